"""Our solver and our interpolation give the curves that QuantLib's bootstraps do."""

from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests.curves.test_smooth_curves import CURRENCIES, drawn_curve
from tests.markets import ql_date
from zaronia_ql.dates.serials import serial
from zaronia_ql.legs.nodes import Nodes

TIME = ql.Actual365Fixed()
BOOTSTRAPS = {
    "log_linear": lambda *given: ql.PiecewiseLogLinearDiscount(*given, TIME, ql.IterativeBootstrap(1e-14)),
    "monotone_cubic": lambda *given: ql.GlobalPiecewiseKrugerLogDiscount(*given, TIME, ql.GlobalBootstrap(1e-14)),
}


@pytest.mark.parametrize("interpolation", BOOTSTRAPS)
@pytest.mark.parametrize("seed", range(6))
def test_the_nodes_are_those_of_its_bootstrap(seed, interpolation):
    random, instrument = np.random.default_rng(seed), [*CURRENCIES][seed % 3]
    day = date(2026, 3, 26) + timedelta(seed)  # over a month end, and up to Good Friday
    rates = {
        tenor: f"{rate * 100:.3f}%" for tenor, rate in drawn_curve(random).items() if tenor[:2] not in ("40", "50")
    }
    market = zq.Market(day, quotes={instrument: rates}, interpolation=interpolation)
    with market.activate():
        helpers = [zq.ois_helper(tenor, rate, currency=CURRENCIES[instrument]) for tenor, rate in rates.items()]
        dates, factors = zip(*BOOTSTRAPS[interpolation](ql_date(day), helpers).nodes()[1:], strict=True)
    nodes = market.nodes()
    assert [each.date() for each in nodes.date] == [each.to_date() for each in dates]
    assert nodes.discount_factor.tolist() == pytest.approx(factors, abs=1e-11)


@pytest.mark.parametrize("linear_segments", [None, 0, 1, 4, 7])
def test_between_and_beyond_the_nodes(linear_segments):
    """The forwards change sign, where Kruger's slope is nil."""
    days = np.array([0, 7, 30, 31, 200, 400, 1000, 1400, 3000])
    forwards = np.array([0.01, -0.004, -0.002, 0.02, 0.07, -0.01, 0.03, 0.05])
    factors = np.exp(-np.append(0, (forwards * np.diff(days) / 365).cumsum()))
    dates = [date(2026, 5, 27) + timedelta(each) for each in days.tolist()]
    nodes = Nodes(curve="ZARONIA", dates=dates, discount_factors=factors.tolist(), linear_segments=linear_segments)
    curve, every = nodes.to_ql(extrapolate=True), serial(dates[0]) + np.arange(3500)
    assert nodes.logs.discounts(every) == pytest.approx(
        [curve.discount(ql.Date(day)) for day in every.tolist()], abs=1e-13
    )


@pytest.mark.parametrize(
    ("day", "quotes", "pair"),
    [
        ("2025-08-24", "1W 4.629 3W 4.618 3x6 4.672 6M 4.249 6x9 5.345 10Y 2.384", "3x6 and 6M"),
        ("2026-04-05", "1W 7.017 18M 7.392 1Y1Y 7.565 2Y 7.474 3Y 7.535 7Y 7.632", "1Y1Y and 2Y"),
        ("2026-09-25", "1W 6.993 3M 7.025 9M 7.077 18M 7.023 1Y1Y 6.937 2Y 7.03 10Y 6.851 20Y 6.837", "(1Y1Y|2Y) and"),
    ],
)
def test_a_smooth_curve_through_quotes_that_end_a_day_apart_reprices_them_and_warns(day, quotes, pair):
    rates = {tenor: f"{rate}%" for tenor, rate in zip(quotes.split()[::2], quotes.split()[1::2], strict=True)}
    market = zq.Market(day, quotes={"zaronia_ois": rates}, interpolation="monotone_cubic")
    swaps = [zq.OIS(trade_date=day, tenor=tenor, notional=1e6, rate=rate) for tenor, rate in rates.items()]
    with pytest.warns(zq.DataWarning, match=f"quotes {pair}.* which bends the smooth curve"):
        assert [zq.build(swap, market).NPV() for swap in swaps] == pytest.approx([0] * len(swaps), abs=1e-5)
