"""Legacy swaps and FRAs on Jibar."""

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.curves.quotes import MarketQuote, tenor_key
from zaronia_ql.products.jibar.build import build
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.jibar.value import JibarPricer
from zaronia_ql.products.protocol import Product


def _is_par_trade(quote: MarketQuote) -> bool:
    """A swap of one period fixes on the index, so it stands for a deposit of that tenor alone."""
    own = INSTRUMENTS[quote.instrument].benchmark.tenor
    return quote.instrument != "jibar_deposit" or tenor_key(quote.tenor) == tenor_key(str(own))


PRODUCT = Product(
    terms=JibarSwap,
    pricer=JibarPricer,
    build=build,
    synonyms={"jibar_irs": "jibar_swap"},
    hedges=dict.fromkeys(("jibar_deposit", "jibar_fra", "jibar_swap"), "ZAR"),
    is_par_trade=_is_par_trade,
    idle_elsewhere=("definitions",),
    columns={"fallback_spread": "spread"},
)
