"""A small market of every kind of curve, and a trade of every product. All figures are illustrative."""

from datetime import date

import QuantLib as ql

import zaronia_ql as zq
from tests.markets import history, ql_date

TODAY = date(2025, 5, 27)  # far from the clock, so that QuantLib's own date gives nothing right
QUOTES = {
    "zaronia_ois": {"3M": 0.068, "1Y": 0.071, "2Y": 0.072, "4Y": 0.074},
    "sofr_ois": {"1Y": 0.037, "4Y": 0.038},
    "usdzar_spot": {"": 17.0},
    "usdzar_basis": {"1Y": 0.0002, "4Y": 0.0015},
    "aonia_ois": {"1Y": 0.041, "2Y": 0.043},
    "jibar_swap": {"1Y": 0.073, "2Y": 0.0745},
}
VALUES = {(name, tenor): value for name, each in QUOTES.items() for tenor, value in each.items()}
VOLS = [{"instrument": "cap", "tenor": f"{n}Y", "strike": 0.07, "black_vol": 0.12 + n / 100} for n in (1, 2)]
VOLS += [{"instrument": "swaption", "tenor": "1Y1Y", "strike": k, "normal_vol": k / 7} for k in (0.06, 0.08)]
FIXINGS = zq.Fixings(index="ZARONIA", rates=history(date(2025, 1, 2), TODAY)["ZARONIA"])
_BOND = {"coupon": 0.04, "bond_maturity": "2033-04-21", "bond_yield": 0.044, "normal_vol": 0.009}
BOOK = zq.read_trades(
    {"id": name, "trade_date": TODAY, "notional": 1e8, "rate": 0.072} | terms
    for name, terms in {
        "swap": {"product": "ois", "tenor": "3Y", "trade_date": "2025-02-14"},
        "lookback": {"product": "ois", "tenor": "3M3M", "lookback": 5},
        "basis": {"product": "ccbs", "tenor": "3Y", "rate": 0.001, "fx_rate": 17.2, "notional": 1e7},
        "cap": {"product": "cap", "tenor": "18M", "trade_date": "2025-04-15"},
        "payer": {"product": "payer_swaption", "tenor": "1Y1Y"},
        "bermudan": {"product": "bermudan_swaption", "tenor": "1Y2Y", "option_type": "payer"},
        "bond": {"product": "bond_call", "tenor": "6M", "rate": 0.044, **_BOND},
        "fra": {"product": "jibar_fra", "tenor": "6x9"},
    }.items()
)
TRADES = {trade.id: trade for trade in BOOK}


def live_quotes(values=VALUES):
    return {key: ql.SimpleQuote(value) for key, value in values.items()}


def bootstrapped(quotes, kind=ql.PiecewiseLogLinearDiscount, *, floating=False):
    """A quant's own ZARONIA curve. A floating one starts on QuantLib's evaluation date."""
    helpers = [zq.ois_helper(t, q, trade_date=TODAY) for (name, t), q in quotes.items() if name == "zaronia_ois"]
    start = (0, ql.NullCalendar()) if floating else (ql_date(TODAY),)
    return kind(*start, helpers, ql.Actual365Fixed())


def market(quotes=VALUES, curve=None, *, with_its_quotes=True, **more):
    """On our own ZARONIA curve, or on the given one."""
    rows = [(*key, quote) for key, quote in quotes.items() if with_its_quotes or key[0] != "zaronia_ois"]
    curves = None if curve is None else {"ZARONIA": curve}
    return zq.Market(TODAY, quotes=rows, curves=curves, vols=VOLS, fixings=FIXINGS, **more)


def npvs(market, book=BOOK):
    return zq.price(book, market).npv.to_numpy()
