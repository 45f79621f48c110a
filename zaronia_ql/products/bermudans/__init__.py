"""Bermudan and American swaptions."""

from zaronia_ql.products.bermudans.build import build
from zaronia_ql.products.bermudans.confirm import confirm
from zaronia_ql.products.bermudans.terms import BermudanSwaption
from zaronia_ql.products.bermudans.value import Bermudan
from zaronia_ql.products.protocol import Product

PRODUCT = Product(
    terms=BermudanSwaption,
    pricer=Bermudan,
    build=build,
    follows_quotes=False,
    expires_at_start=True,
    synonyms=dict.fromkeys(("bermudan", "bermuda_swaption"), "bermudan_swaption"),
    columns={"expiry_rate": "rates", "settlement_amount": "amount"},
    confirm=confirm,
)
