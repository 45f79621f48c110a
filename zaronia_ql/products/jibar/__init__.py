"""Legacy swaps and FRAs on Jibar."""

from zaronia_ql.products.jibar.build import build
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.jibar.value import JibarPricer
from zaronia_ql.products.protocol import Product

PRODUCT = Product(
    terms=JibarSwap,
    pricer=JibarPricer,
    build=build,
    synonyms={"jibar_irs": "jibar_swap"},
    hedges=dict.fromkeys(("jibar_deposit", "jibar_fra", "jibar_swap"), "ZAR"),
    columns={"fallback_spread": "spread"},
)
