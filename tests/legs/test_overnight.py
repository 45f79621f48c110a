"""Running sums give each period the rate that its days, taken one by one, do."""

import math
import random
from datetime import date, timedelta

import pandas as pd
import pytest

import zaronia_ql as zq
from tests import oracle
from tests.markets import flat, history, ql_date

TODAY = date(2026, 5, 27)
FIXINGS, ZAJO = zq.Fixings(index="ZARONIA", rates=history(last=TODAY)["ZARONIA"]), zq.calendar("ZAJO")
OPEN = [day for day in (date(2024, 12, 1) + timedelta(n) for n in range(1200)) if ZAJO.isBusinessDay(ql_date(day))]
TERMS = [
    {},
    {"lookback": 5},
    {"observation_shift": 2},
    {"lockout": 3},
    {"lookback": 2, "lockout": 1},
    {"observation_shift": 5, "lockout": 2},
    {"averaging": "simple"},
]


def fixing(at):
    day, following = OPEN[at : at + 2]
    growth = oracle.flat_discount(0.07, TODAY, day) / oracle.flat_discount(0.07, TODAY, following)
    return FIXINGS.by_date[day] if day < TODAY else (growth - 1) * 365 / (following - day).days


def day_by_day(start, end, lookback=0, observation_shift=0, lockout=0, averaging="compounded"):
    first = max(at for at, day in enumerate(OPEN) if day <= start)
    places, lag = [at for at in range(first, len(OPEN)) if OPEN[at] < end], lookback + observation_shift
    spans = [
        (OPEN[at - lag], OPEN[at - lag + 1]) if observation_shift else (max(OPEN[at], start), min(OPEN[at + 1], end))
        for at in places
    ]
    days = [(after - before).days for before, after in spans]
    earned = [fixing(min(at, places[-1] - lockout) - lag) * n / 365 for at, n in zip(places, days, strict=True)]
    return (sum(earned) if averaging == "simple" else math.prod(1 + each for each in earned) - 1) * 365 / sum(days)


def periods(count):
    """Past, running and future, from and to any day, open or closed."""
    draw = random.Random(1)
    starts = [TODAY + timedelta(draw.randrange(-120, 60)) for _ in range(count)]
    return pd.DataFrame(
        {"effective_date": starts, "maturity_date": [day + timedelta(draw.randrange(12, 130)) for day in starts]}
    )


@pytest.mark.parametrize("terms", TERMS, ids=str)
def test_any_period(terms):
    shared = {"product": "ois", "trade_date": "2026-01-05", "notional": 1e6, "rate": 0.07, "side": "long"}
    book = periods(300).assign(**shared, business_day_convention="Unadjusted", **terms)
    flows = zq.cashflows(book, flat(TODAY, fixings=FIXINGS))
    assert set(flows.status) == {"fixed", "accruing", "projected"}
    for row in flows.itertuples():
        rate = day_by_day(row.accrual_start.date(), row.accrual_end.date(), **terms)
        assert row.rate == pytest.approx(round(rate, 6) if row.status == "fixed" else rate, abs=1e-12)


def test_an_average_on_a_tie_rounds_up_after_years_of_fixings():
    """Two days' mean has a seventh decimal of 5 whenever their sixth decimals differ by an odd number."""
    pairs = [(a, b, c) for a, b, c in zip(OPEN[25:360], OPEN[26:], OPEN[27:], strict=False) if (c - a).days == 2]
    rates = {day: (70_000 + at) / 1e6 for at, day in enumerate(OPEN) if day < TODAY}
    book = pd.DataFrame([(a, a, c) for a, _, c in pairs], columns=["trade_date", "effective_date", "maturity_date"])
    book = book.assign(product="ois", notional=1e6, rate=0.07, side="long", averaging="simple")
    flows = zq.cashflows(book, flat(TODAY, fixings=zq.Fixings(index="ZARONIA", rates=rates)))
    assert flows.rate.tolist() == [rates[second] for _, second, _ in pairs]


@pytest.mark.parametrize("terms", TERMS, ids=str)
def test_a_gap_fails_only_the_periods_that_observe_it(terms):
    gap, shared = date(2026, 4, 15), {"product": "ois", "trade_date": "2026-01-05", "notional": 1e6, "rate": 0.07}
    book = periods(300).assign(**shared, side="long", **terms)
    rates = FIXINGS.by_date
    others = [{**rates, gap: rates[gap] + 0.02}, rates, {day: rate for day, rate in rates.items() if day != gap}]
    moved, whole, without = (
        zq.cashflows(book, flat(TODAY, fixings=zq.Fixings(index="ZARONIA", rates=each)), errors="collect")
        for each in others
    )
    observes = (moved.rate - whole.rate).abs() > 1e-9
    assert without.error.notna().tolist() == observes.tolist()
    assert without.error[observes].str.contains(f"no ZARONIA fixing for {gap}").all()
    assert 20 < observes.sum() < 280
