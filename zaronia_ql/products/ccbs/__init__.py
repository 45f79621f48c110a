"""The USDZAR cross-currency basis swap."""

from zaronia_ql.products.ccbs.build import build
from zaronia_ql.products.ccbs.terms import CCBS
from zaronia_ql.products.ccbs.value import BasisSwaps
from zaronia_ql.products.protocol import Product

PRODUCT = Product(
    terms=CCBS,
    pricer=BasisSwaps,
    build=build,
    synonyms={"xccy": "ccbs"},
    columns={"fx_rate": "fx_rate"},
    rate_is_spread=True,
    notional_currency="USD",
    hedges={"usdzar_basis": "ZAR"},
)
