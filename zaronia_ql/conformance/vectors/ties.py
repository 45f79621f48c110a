"""Draws the trades whose cents rest on rounding, and on the order of a formula's steps."""

import math
from collections.abc import Iterator
from datetime import timedelta
from fractions import Fraction
from random import Random
from typing import Any

import pandas as pd

from zaronia_ql.books.reports import cashflows
from zaronia_ql.conformance.vectors.market import AS_OF, FIRST_TRADE
from zaronia_ql.conformance.vectors.trades import Row, pick, plain_terms
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.day_counts import year_fraction
from zaronia_ql.market.market import Market
from zaronia_ql.values.numbers import exact, parse_rate, round_half_up

_CANDIDATES, _EACH = 1500, 30
_FINE = {"acfr_decimals": 10}
_LARGEST_STEP = 50_000_000


def _fraction(period: Any, rules: Any) -> Fraction:
    start, end = period.accrual_start.date(), period.accrual_end.date()
    return year_fraction(rules.day_count, business_calendar(rules.calendar), start, end)


def _half_cent_notional(row: Row, period: Any, rules: Any) -> float | None:
    """The whole notional next above the row's on which the period pays an exact half cent, if there is one."""
    fraction = _fraction(period, rules)
    half_cents = (exact(period.rate) - exact(parse_rate(row["rate"]))) * fraction * 2 * 10**rules.cash_decimals
    step = half_cents.denominator
    if half_cents.numerator % 2 == 0 or step > _LARGEST_STEP:
        return None
    return float(step * (math.ceil(row["notional"] / step) | 1))


def _rounds_otherwise_by_leg(row: Row, period: Any, rules: Any) -> bool:
    size = exact(row["notional"]) * _fraction(period, rules)
    floating, fixed = (size * exact(rate) for rate in (period.rate, parse_rate(row["rate"])))
    cents = [round_half_up(each, rules.cash_decimals) for each in (floating, fixed, floating - fixed)]
    return cents[0] - cents[1] != cents[2]


def _candidates(draw: Random, rules: Any) -> list[Row]:
    days = business_calendar(rules.calendar).business_days(FIRST_TRADE, AS_OF - timedelta(200))
    dated = (
        {"trade_date": pick(draw, days), "tenor": pick(draw, ("1M", "2M", "3M", "6M"))} for _ in range(_CANDIDATES)
    )
    return [plain_terms(draw, "ois", rules.currency) | each for each in dated]


def rounding_trades(seed: int, market: Market) -> Iterator[Row]:
    """Settled swaps of one period. Of many, those are kept that lie on a tie, or nearest to one."""
    rules = convention("ZAR-OIS")
    rows = _candidates(draw := Random(f"{seed} ties"), rules)
    periods = list(cashflows(pd.DataFrame(rows), market).itertuples())
    unrounded = cashflows(pd.DataFrame(rows).assign(**_FINE), market)["rate"].to_numpy() * 10**rules.acfr_decimals
    nearest = sorted(range(len(rows)), key=lambda at: abs(round(unrounded[at] % 1, 6) - 0.5))
    for at in nearest[:_EACH]:
        rate = f"{unrounded[at] / 10**rules.acfr_decimals:.8%}"
        yield rows[at] | {"probes": f"rounding: its ACFR of {rate} is next to a tie at {rules.acfr_decimals} decimals"}
    others = [(rows[at], periods[at]) for at in sorted(nearest[_EACH:])]
    ties = [(row, size) for row, period in others[0::3] if (size := _half_cent_notional(row, period, rules))]
    for row, size in ties[: 2 * _EACH]:
        yield row | {
            "notional": size,
            "probes": "rounding: its amount is a tie at half a cent, which goes away from zero",
        }
    for row in [row for row, period in others[1::3] if _rounds_otherwise_by_leg(row, period, rules)][:_EACH]:
        yield row | {"probes": "rounding: the legs are netted first, and rounding each would give another cent"}
    for row, _ in others[2::3][:_EACH]:
        spread = f"{pick(draw, range(1001, 9999, 2)) / 100}bp"
        yield row | {"spread": spread, "probes": "spread: it is added after compounding, and earns no interest"}
