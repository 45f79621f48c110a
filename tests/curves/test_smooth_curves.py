"""A monotone cubic fits every curve of a real shape, and the swaps that it was built on are at par on it."""

from datetime import date

import numpy as np
import pytest

import zaronia_ql as zq
from zaronia_ql.values.periods import parse_period

TENORS = "1W 2W 3W 1M 2M 3M 4M 5M 6M 9M 1Y 18M 2Y 3Y 4Y 5Y 7Y 10Y 12Y 15Y 20Y 25Y 30Y 40Y 50Y".split()  # noqa: SIM905
CURRENCIES = {"zaronia_ois": "ZAR", "sofr_ois": "USD", "sonia_ois": "GBP"}


def drawn_curve(random):
    """Svensson's form: a level, a slope and two humps, with a dealer's noise. It may be negative at the front."""
    tenors = [tenor for tenor in TENORS if random.random() < 0.8]
    years = np.array([parse_period(tenor).years for tenor in tenors])
    near, far = years / random.uniform(0.3, 4), years / random.uniform(8, 20)
    slope, long_slope = -np.expm1(-near) / near, -np.expm1(-far) / far
    rates = random.uniform(0.01, 0.08) + random.uniform(-0.03, 0.03) * slope
    rates += random.uniform(-0.04, 0.04) * (slope - np.exp(-near)) + random.uniform(0, 0.02) * (
        long_slope - np.exp(-far)
    )
    return dict(zip(tenors, np.round(rates + random.normal(0, 1e-4, len(years)), 5), strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_drawn_curves(seed):
    random, day = np.random.default_rng(seed), date(2025, 3, 12)
    for instrument in [*CURRENCIES] * 4:
        rates = drawn_curve(random)
        if instrument == "zaronia_ois" and seed % 2:  # flat between meetings, and smooth after them
            front, *_ = rates.values()
            rates = {"MPC0": front, "MPC1": front} | {t: r for t, r in rates.items() if parse_period(t).months > 5}
        quotes = {instrument: {tenor: f"{rate * 100:.3f}%" for tenor, rate in rates.items()}}
        market = zq.Market(day, quotes=quotes, interpolation="monotone_cubic")
        spot = {tenor: rate for tenor, rate in rates.items() if "MPC" not in tenor}
        swaps = [
            zq.OIS(trade_date=day, tenor=tenor, notional=1e6, rate="ATM", currency=CURRENCIES[instrument])
            for tenor in spot
        ]
        assert zq.price(swaps, market).atm_rate.tolist() == pytest.approx(list(spot.values()), abs=1e-10)


def test_a_quote_is_blamed_only_where_no_curve_fits_it():
    quotes = {"zaronia_ois": {"1Y": "7%", "5Y": "7%", "10Y": "7%", "12Y": "39%"}}
    with pytest.warns(zq.DataWarning, match="12Y"), pytest.raises(zq.InputError, match="fits the 12Y quote"):
        zq.Market("2026-05-27", quotes=quotes, interpolation="monotone_cubic").nodes()
