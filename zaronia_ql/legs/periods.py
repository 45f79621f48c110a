"""Many trades' accrual periods, and their floating rates and discount factors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.rules import SingleIndexRules, TermRules
from zaronia_ql.dates.calendars import Calendar, Holidays
from zaronia_ql.dates.day_counts import day_counter, year_fraction
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial
from zaronia_ql.fixings.acfr import interest
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.jibar import JibarLeg
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED, FloatingLeg
from zaronia_ql.legs.term import TermLeg
from zaronia_ql.values.numbers import exact

_NEAR_A_TIE = 1e-12
"""Far more than the relative error of a product of a few floats."""


@dataclass(frozen=True)
class Arrays:
    """Equally long arrays whose entries each belong to one of `count` trades."""

    count: int
    owner: Indices

    def take(self, chosen: Flags | Indices) -> Self:
        if chosen.dtype == bool and chosen.all():
            return self
        arrays: dict[str, Any] = {
            name: value[chosen]
            for name in self.__dataclass_fields__
            if isinstance(value := getattr(self, name), np.ndarray)
        }
        return replace(self, **arrays)

    def total(self, values: Floats | Flags | Indices) -> Floats:
        """The sum for each trade."""
        return np.bincount(self.owner, values, self.count).astype(float, copy=False)


@dataclass(frozen=True)
class Periods(Arrays):
    start: Serials
    end: Serials
    payment: Serials
    notional: Floats
    fraction: Floats
    day_count: str
    calendar: Calendar

    @property
    def counter(self) -> ql.DayCounter:
        return day_counter(self.day_count, self.calendar)

    def dates(self, at: int) -> AccrualPeriod:
        return AccrualPeriod(*(from_serial(days[at]) for days in (self.start, self.end, self.payment)))

    def exact_fraction(self, at: int) -> Fraction:
        return year_fraction(self.day_count, self.calendar, *self.dates(at)[:2])


@dataclass(frozen=True)
class Leg(Periods):
    """Periods on a market, with their `Rates`. The discount factor of one that is paid is 0."""

    status: Indices
    rate: Floats
    sets_from: Serials
    sets_to: Serials
    fallback_spread: Floats | None
    discount: Floats

    @cached_property
    def weight(self) -> Floats:
        """The value today of one unit of rate."""
        return self.notional * self.fraction * self.discount

    @cached_property
    def annuity(self) -> Floats:
        return self.total(self.weight)

    @cached_property
    def par_rate(self) -> Floats:
        """Eq. 10 of "Market conventions for ZARONIA-based non-linear derivatives". NaN once all is paid."""
        return self.total(self.weight * self.rate) / np.where(self.annuity == 0, np.nan, self.annuity)

    def amounts(self, sign: Floats | float, additions: Sequence[Floats], decimals: int) -> Floats:
        """Interest at the rate plus `additions`: netted, and only then rounded, in the periods that are fixed."""
        scale = self.notional * self.fraction * sign
        amounts: Floats = scale * (self.rate + sum(additions))
        if not len(fixed := np.flatnonzero((self.status == FIXED) & np.isfinite(amounts))):
            return amounts
        units = np.abs(amounts[fixed]) * 10.0**decimals
        amounts[fixed] = np.sign(amounts[fixed]) * np.floor(units + 0.5) / 10.0**decimals + 0.0
        # Floats decide all but the amounts that they cannot tell from a tie.
        doubt = _NEAR_A_TIE * (units + np.abs(scale[fixed]) * 10.0**decimals)
        for at in fixed[np.abs(units % 1 - 0.5) <= doubt].tolist():
            rate = sum((exact(each[at]) for each in additions), exact(self.rate[at]))
            amounts[at] = (
                np.sign(scale[at]) * interest(self.notional[at], rate, self.exact_fraction(at), decimals) + 0.0
            )
        return amounts


def floating_leg(rules: SingleIndexRules | TermRules, holidays: Holidays) -> FloatingLeg:
    """The floating leg of a convention."""
    if isinstance(rules, JibarRules):
        return JibarLeg(rules, holidays)
    return TermLeg(rules.index, holidays) if isinstance(rules, TermRules) else OvernightLeg(rules.acfr_rules, holidays)


def discounted(market: CurveSet, curve: str, days: Serials, owner: Indices, problems: Problems) -> Floats:
    """Discount factors, with 0 for a payment on or before the as-of date."""
    due = days > market.today
    if due.all():
        return problems.of(market.discounts(curve, days), owner)
    factors = np.zeros(len(days))
    factors[due] = problems.of(market.discounts(curve, days[due]), owner[due])
    return factors


def on_market(
    periods: Periods, floating: FloatingLeg, curve: str | None, market: CurveSet, problems: Problems, *, past: bool
) -> Leg:
    """Periods with rates and discount factors. Those already paid are kept, and need fixings, only if `past`.

    Without a curve, the discount factors are NaN.
    """
    kept = periods if past else periods.take(periods.payment > market.today)
    rates = problems.of(floating.rates(kept.start, kept.end, market), kept.owner)
    factors = discounted(market, curve, kept.payment, kept.owner, problems) if curve else np.full(len(kept.end), np.nan)
    return Leg(**vars(kept), **rates._asdict(), discount=factors)
