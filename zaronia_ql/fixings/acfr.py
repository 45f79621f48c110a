"""A period's annualised cumulative floating rate (ACFR), in exact arithmetic.

The formulas are those of sections 7.4 and 7.5 of "Market conventions for ZARONIA-based non-linear derivatives".
"""

import math
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.day_counts import ACTUAL_BASIS
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, round_half_up


class Observation(NamedTuple):
    """One overnight sub-period: the fixing that it earns, and for how many days."""

    start: date
    end: date
    fixing_date: date
    days: int


class Acfr(NamedTuple):
    factor: Fraction
    unrounded: Fraction
    rounded: Fraction


def observations(start: date, end: date, rules: AcfrRules, calendar: Calendar) -> list[Observation]:
    """A period's overnight sub-periods. One that starts on a day without a fixing earns the fixing before."""
    first, last = calendar.adjust(start, "Preceding"), calendar.adjust(end, "Following")
    lag = rules.fixing_lag
    days = calendar.business_days(calendar.advance(first, -lag), last)
    accrual = [start, *days[lag + 1 : -1], end]
    count = len(accrual) - 1
    if rules.lockout >= count:
        raise InputError(
            f"a lockout of {rules.lockout} needs more than the {count} fixings from {start} to {end}: shorten it"
        )
    weighed = days if rules.observation_shift else accrual
    return [
        Observation(
            accrual[j], accrual[j + 1], days[min(j, count - 1 - rules.lockout)], (weighed[j + 1] - weighed[j]).days
        )
        for j in range(count)
    ]


def basis(index: str) -> int:
    """Days in the year on which an index's fixings accrue."""
    return ACTUAL_BASIS[index_convention(index).day_count]


def acfr(observed: Sequence[Observation], rules: AcfrRules, fixings: Fixings) -> Acfr:
    """The rate of a fully fixed period. It is annualised over the days that the fixings were weighted by."""
    fixings.require(each.fixing_date for each in observed)
    year, spread = basis(rules.index), exact(rules.spread)
    earned = [(exact(fixings.by_date[each.fixing_date]) + spread) * Fraction(each.days, year) for each in observed]
    if rules.averaging == "simple":
        factor = 1 + sum(earned, Fraction())
    else:
        factor = Fraction(
            math.prod(e.denominator + e.numerator for e in earned), math.prod(e.denominator for e in earned)
        )
    unrounded = (factor - 1) * year / sum(each.days for each in observed)
    return Acfr(factor, unrounded, round_half_up(unrounded, rules.decimals))


def interest(notional: float, rate: Fraction, year_fraction: Fraction, decimals: int) -> float:
    """A settled amount: the one rounding comes after spread and netting."""
    return float(round_half_up(exact(notional) * rate * year_fraction, decimals))
