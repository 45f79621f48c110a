"""The overnight indexed swap."""

from zaronia_ql.products.ois.build import build
from zaronia_ql.products.ois.terms import OIS
from zaronia_ql.products.protocol import Product
from zaronia_ql.products.swaps.value import SwapPricer

PRODUCT = Product(
    terms=OIS,
    pricer=SwapPricer,
    build=build,
    synonyms=dict.fromkeys(("zaronia_ois", "overnight_indexed_swap", "overnight_index_swap"), "ois"),
    hedges={"zaronia_ois": "ZAR", "sofr_ois": "USD", "sonia_ois": "GBP", "aonia_ois": "AUD"},
)
