"""Many trades' accrual periods, and their floating rates and discount factors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import QuantLib as ql
import scipy  # its subpackages load on first use

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.rules import SingleIndexRules, TermRules
from zaronia_ql.dates.calendars import Calendar, Holidays
from zaronia_ql.dates.day_counts import day_counter, year_fraction
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import SPAN, Flags, Floats, Indices, Serials, from_serial
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.jibar import JibarLeg
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED, FloatingLeg, Rates
from zaronia_ql.legs.rounding import RELATIVE_ERROR, Place, rounded
from zaronia_ql.legs.stacks import on_first, pick, placed, totals
from zaronia_ql.legs.term import TermLeg
from zaronia_ql.values.errors import Failures
from zaronia_ql.values.numbers import exact

_FEW = 200
"""Among fewer periods, the search for those with the same dates costs more than it saves."""


@dataclass(frozen=True)
class Arrays:
    """Equally long arrays whose entries each belong to one of `count` trades."""

    count: int
    owner: Indices

    def take(self, chosen: Flags | Indices) -> Self:
        if chosen.dtype == bool and chosen.all():
            return self
        arrays: dict[str, Any] = {
            name: pick(value, chosen)
            for name in self.__dataclass_fields__
            if isinstance(value := getattr(self, name), np.ndarray)
        }
        return replace(self, **arrays)

    def total(self, values: Floats | Flags | Indices) -> Floats:
        """The sum for each trade."""
        return totals(self.owner, values, self.count)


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


class Distinct(NamedTuple):
    """The figures of each period whose dates no earlier one has. A book has far fewer of those than periods."""

    rates: Rates
    discount: Floats


@dataclass(frozen=True)
class Leg(Periods):
    """Periods on a market, with their `Rates`. The discount factor of one that is paid is 0."""

    distinct: Distinct
    place: Indices
    """Each period's among the distinct ones."""

    @cached_property
    def status(self) -> Indices:
        return self.distinct.rates.status[self.place]

    @cached_property
    def rate(self) -> Floats:
        return pick(self.distinct.rates.rate, self.place)

    @cached_property
    def sets_from(self) -> Serials:
        return self.distinct.rates.sets_from[self.place]

    @cached_property
    def sets_to(self) -> Serials:
        return self.distinct.rates.sets_to[self.place]

    @cached_property
    def fallback_spread(self) -> Floats | None:
        return None if (spread := self.distinct.rates.fallback_spread) is None else spread[self.place]

    @cached_property
    def discount(self) -> Floats:
        return pick(self.distinct.discount, self.place)

    @cached_property
    def weight(self) -> Floats:
        """The value today of one unit of rate."""
        return self.notional * self.fraction * self.discount

    def _summed(self, amounts: Floats, prices: Floats) -> Floats:
        """By trade, each period's amount times the price of its distinct period.

        On a stack that is a product of matrices, so that no array has an entry for each period on each market.
        """
        if prices.ndim == 1 or amounts.ndim > 1:
            return self.total(amounts * pick(prices, self.place))
        firsts = self.owner.searchsorted(np.arange(self.count + 1))
        by_trade = scipy.sparse.csr_array((amounts, self.place, firsts), (self.count, prices.shape[-1]))
        return np.asarray(by_trade @ prices.T).T

    @cached_property
    def annuity(self) -> Floats:
        return self._summed(self.notional * self.fraction, self.distinct.discount)

    @cached_property
    def par_rate(self) -> Floats:
        """Eq. 10 of "Market conventions for ZARONIA-based non-linear derivatives". NaN once all is paid."""
        floating = self._summed(self.notional * self.fraction, self.distinct.rates.rate * self.distinct.discount)
        return floating / np.where(self.annuity == 0, np.nan, self.annuity)

    def _known(self, sign: Floats | float, additions: Sequence[Floats], decimals: int) -> tuple[Floats, Floats]:
        """Each period's amount for a unit of rate, and the amount that needs no projected rate."""
        scale = self.notional * self.fraction * sign
        amounts: Floats = scale * sum(additions, np.zeros(1))
        if len(fixed := (self.status == FIXED).nonzero()[0]):
            rates = [
                on_first(self.distinct.rates.rate)[self.place[fixed]],
                *(on_first(each)[fixed] for each in additions),
            ]
            size = pick(scale, fixed)

            def exactly(place: Place) -> Fraction:
                *market, at = place
                notional = exact(self.notional[(*market, fixed[at])]) * int(np.sign(size[place]))
                return notional * sum(exact(each[at]) for each in rates) * self.exact_fraction(fixed[at])

            error = RELATIVE_ERROR * np.abs(size) * sum(map(np.abs, rates))
            amounts[..., fixed] = rounded(size * sum(rates), decimals, error, exactly)
        return scale, amounts

    @property
    def _projected(self) -> Floats:
        return np.where(self.distinct.rates.status == FIXED, 0.0, self.distinct.rates.rate)

    def amounts(self, sign: Floats | float, additions: Sequence[Floats], decimals: int) -> Floats:
        """Interest at the rate plus `additions`: netted, and only then rounded, in the periods that are fixed."""
        scale, known = self._known(sign, additions, decimals)
        return known + scale * pick(self._projected, self.place)

    def worth(self, sign: Floats | float, additions: Sequence[Floats], decimals: int) -> Floats:
        """By trade, the value today of those `amounts`."""
        (scale, known), discount = self._known(sign, additions, decimals), self.distinct.discount
        return self._summed(known, discount) + self._summed(scale, self._projected * discount)


def floating_leg(rules: SingleIndexRules | TermRules, holidays: Holidays) -> FloatingLeg:
    """The floating leg of a convention."""
    if isinstance(rules, JibarRules):
        return JibarLeg(rules, holidays)
    return TermLeg(rules.index, holidays) if isinstance(rules, TermRules) else OvernightLeg(rules.acfr_rules, holidays)


def _discounts(market: CurveSet, curve: str, days: Serials) -> tuple[Floats, Failures]:
    if len(due := (days > market.today).nonzero()[0]) == len(days):
        return market.discounts(curve, days)
    factors, failures = market.discounts(curve, days[due])
    return placed(len(days), [(due, factors)], 0.0), {int(due[at]): error for at, error in failures.items()}


def discounted(market: CurveSet, curve: str, days: Serials, owner: Indices, problems: Problems) -> Floats:
    """Discount factors, with 0 for a payment on or before the as-of date."""
    return problems.of(_discounts(market, curve, days), owner)


def _distinct(periods: Periods) -> tuple[Indices, Serials, Serials, Serials]:
    """Each period's place among the distinct ones, and their starts, ends and payment dates."""
    if len(periods.start) < _FEW:
        return np.arange(len(periods.start)), periods.start, periods.end, periods.payment
    place, dates = pd.factorize((periods.start * SPAN + periods.end) * SPAN + periods.payment)
    return place, dates // SPAN**2, dates // SPAN % SPAN, dates % SPAN


def on_market(
    periods: Periods, floating: FloatingLeg, curve: str | None, market: CurveSet, problems: Problems, *, past: bool
) -> Leg:
    """Periods with rates and discount factors. Those already paid are kept, and need fixings, only if `past`.

    Without a curve, the discount factors are NaN.
    """
    kept = periods if past else periods.take(periods.payment > market.today)
    place, start, end, payment = _distinct(kept)
    rates, unset = floating.rates(start, end, market)
    factors, lacking = _discounts(market, curve, payment) if curve else (np.full(len(end), np.nan), {})
    for failures in filter(None, (unset, lacking)):
        for at in np.flatnonzero(np.isin(place, list(failures))).tolist():
            problems.add(kept.owner.item(at), failures[place.item(at)])
    return Leg(**vars(kept), distinct=Distinct(rates, factors), place=place)
