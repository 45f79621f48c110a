"""Caplets, floorlets, caps, floors, collars and straddles."""

from zaronia_ql.products.caps.build import build
from zaronia_ql.products.caps.confirm import confirm
from zaronia_ql.products.caps.terms import SYNONYMS, CapFloor
from zaronia_ql.products.caps.value import Caps
from zaronia_ql.products.protocol import Product

PRODUCT = Product(
    terms=CapFloor, pricer=Caps, build=build, synonyms=SYNONYMS, columns={"floor_rate": "rate"}, confirm=confirm
)
