"""Periods on a market: their floating rates, discount factors, amounts and value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load on first use

from zaronia_ql.conventions.jibar import JibarRules, JibarSwapConvention
from zaronia_ql.conventions.rules import SingleIndexRules, TermRules
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.jibar import InterpolatedStubs, JibarLeg, StubsOnTheIndex
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.periods import Accruals, Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import ACCRUING, FIXED, FloatingLeg, Rates, combined
from zaronia_ql.legs.rounding import RELATIVE_ERROR, Place, rounded
from zaronia_ql.legs.stacks import on_first, pick, placed, totals
from zaronia_ql.legs.term import TermLeg
from zaronia_ql.values.errors import Failures
from zaronia_ql.values.numbers import exact

EVER = 0
"""A day before every payment."""


class Priced(NamedTuple):
    rates: Rates
    discount: Floats


@dataclass(frozen=True)
class Leg(Periods):
    """Periods on a market. The discount factor of one that is paid is 0."""

    by_accrual: Priced

    @cached_property
    def status(self) -> Indices:
        return self.by_accrual.rates.status[self.place]

    @cached_property
    def rate(self) -> Floats:
        return pick(self.by_accrual.rates.rate, self.place)

    @cached_property
    def sets_from(self) -> Serials:
        return self.by_accrual.rates.sets_from[self.place]

    @cached_property
    def sets_to(self) -> Serials:
        return self.by_accrual.rates.sets_to[self.place]

    @cached_property
    def fallback_spread(self) -> Floats | None:
        return None if (spread := self.by_accrual.rates.fallback_spread) is None else spread[self.place]

    @cached_property
    def discount(self) -> Floats:
        return pick(self.by_accrual.discount, self.place)

    @cached_property
    def weight(self) -> Floats:
        """The value today of one unit of rate."""
        return self.notional * self.fraction * self.discount

    def as_fixed(self) -> "Leg":
        """The fixed leg that is paid on the same days."""
        return replace(self, by_accrual=self.by_accrual._replace(rates=_no_rates(self.accruals)))

    @cached_property
    def _firsts(self) -> Indices:
        """Where each trade's periods start, and the last one's end."""
        return np.append(0, np.bincount(self.owner, minlength=self.count).cumsum())

    def _summed(self, amounts: Floats, prices: Floats) -> Floats:
        """By trade, each period's amount times the price of its accrual.

        On a stack that is a product of matrices, so that no array has an entry for each period on each market.
        """
        if prices.ndim == 1 or amounts.ndim > 1:
            return self.total(amounts * pick(prices, self.place))
        by_trade = scipy.sparse.csr_array((amounts, self.place, self._firsts), (self.count, prices.shape[-1]))
        return np.asarray(by_trade @ prices.T).T

    @cached_property
    def annuity(self) -> Floats:
        return self._summed(self.notional, self.accruals.fraction * self.by_accrual.discount)

    @cached_property
    def floating(self) -> Floats:
        """By trade, the value today of the interest at its rates."""
        rates, discount = self.by_accrual
        return self._summed(self.notional, self.accruals.fraction * rates.rate * discount)

    @cached_property
    def par_rate(self) -> Floats:
        """Eq. 10 of "Market conventions for ZARONIA-based non-linear derivatives". NaN once all is paid."""
        return self.floating / np.where(self.annuity == 0, np.nan, self.annuity)

    @cached_property
    def _fixed(self) -> Indices:
        return np.flatnonzero((self.by_accrual.rates.status == FIXED)[self.place])

    def _settled(self, additions: Sequence[Floats], decimals: int, gearing: float = 1.0) -> tuple[Floats, Floats]:
        """Each fixed period's interest at its geared rate plus its `additions`, before and after rounding."""
        accrual, notional = self.place[self._fixed], pick(self.notional, self._fixed)
        floating, added = on_first(self.by_accrual.rates.rate)[accrual], [*map(on_first, additions)]
        rates, size = [gearing * floating, *added], notional * self.accruals.fraction[accrual]

        def exactly(place: Place) -> Fraction:
            rate = sum((exact(each[place[-1]]) for each in added), exact(gearing) * exact(floating[place[-1]]))
            return exact(notional[place]) * rate * self.exact_fraction(self._fixed[place[-1]])

        interest = size * sum(rates)
        return interest, rounded(interest, decimals, RELATIVE_ERROR * size * sum(map(np.abs, rates)), exactly)

    def amounts(self, additions: Sequence[Floats], decimals: int, gearing: float = 1.0) -> Floats:
        """Interest at the geared rate plus `additions`: netted, and only then rounded, where it is fixed."""
        amounts: Floats = self.notional * self.fraction * (gearing * self.rate + sum(additions))
        if len(self._fixed):
            own = [pick(each, self._fixed) for each in additions]
            amounts[..., self._fixed] = self._settled(own, decimals, gearing)[1]
        return amounts

    def worth(self, additions: Sequence[Floats], decimals: int) -> Floats:
        """By trade, the value today of those `amounts`, where each trade has the same additions in all periods."""
        worth: Floats = self.floating + sum(additions) * self.annuity
        if not len(self._fixed):
            return worth
        owner, discount = self.owner[self._fixed], pick(self.by_accrual.discount, self.place[self._fixed])
        interest, settled = self._settled([each[owner] for each in additions], decimals)
        return worth + totals(owner, (settled - interest) * discount, self.count)


def floating_leg(rules: SingleIndexRules | TermRules, holidays: Holidays) -> FloatingLeg:
    """The floating leg of a convention."""
    if isinstance(rules, JibarRules):
        return JibarLeg(rules, holidays)
    return TermLeg(rules.index, holidays) if isinstance(rules, TermRules) else OvernightLeg(rules.acfr_rules, holidays)


def _no_rates(accruals: Accruals) -> Rates:
    """A fixed leg has no rate beside its trades' own."""
    start = accruals.start
    return Rates(np.full(len(start), FIXED), np.zeros(len(start)), start, start)


def _parts(floating: FloatingLeg, accruals: Accruals) -> list[tuple[Flags, FloatingLeg]]:
    """The leg that sets each accrual's rate. Stubs, and compounded spreads, may each set theirs otherwise."""
    match floating:
        case JibarLeg(JibarSwapConvention(interpolates_stubs=True) as rules, holidays):
            return [(~accruals.is_stub, floating), (accruals.is_stub, InterpolatedStubs(rules, holidays))]
        case JibarLeg(any_rules, holidays) if accruals.is_stub.any():
            return [(~accruals.is_stub, floating), (accruals.is_stub, StubsOnTheIndex(any_rules, holidays))]
        case OvernightLeg(acfr, holidays) if accruals.spread is not None:
            spreads = np.unique(accruals.spread).tolist()
            return [(accruals.spread == s, OvernightLeg(replace(acfr, spread=s), holidays)) for s in spreads]
    return [(np.ones(len(accruals.start), bool), floating)]


def _rates(floating: FloatingLeg | None, accruals: Accruals, market: CurveSet) -> tuple[Rates, Failures]:
    if floating is None:
        return _no_rates(accruals), {}
    start, end, parts = accruals.start, accruals.end, _parts(floating, accruals)
    if len(parts) == 1:
        return parts[0][1].rates(start, end, market)
    return combined(len(start), [(chosen, leg.rates(start[chosen], end[chosen], market)) for chosen, leg in parts])


def to_date(leg: Leg, floating: FloatingLeg | None, market: CurveSet) -> Leg:
    """Those of its periods that have begun, cut off at the as-of date: their amounts are the accrued interest.

    A running period on an overnight rate takes its fixings so far. Any other keeps the whole period's rate.
    """
    accruals, rates, today = leg.accruals, leg.by_accrual.rates, market.today
    running, rate = (accruals.start < today) & (today < accruals.end), rates.rate.copy()
    for chosen, part in _parts(floating, accruals) if floating else ():
        if isinstance(part, OvernightLeg) and (own := chosen & running).any():
            rate[own] = part.rates_to_date(accruals.start[own], accruals.end[own], market)
    end, fraction = np.where(running, today, accruals.end), accruals.fraction.copy()
    fraction[running] = year_fractions(leg.day_count, leg.calendar, accruals.start[running], end[running])
    so_far = rates._replace(rate=rate, status=np.where(running, ACCRUING, rates.status))
    begun = leg.take((accruals.start < today)[leg.place])
    cut = accruals._replace(end=end, fraction=fraction)
    return replace(begun, accruals=cut, by_accrual=leg.by_accrual._replace(rates=so_far))


def _discounts(market: CurveSet, curve: str, days: Serials) -> tuple[Floats, Failures]:
    if len(due := (days > market.today).nonzero()[0]) == len(days):
        return market.discounts(curve, days)
    factors, failures = market.discounts(curve, days[due])
    return placed(len(days), [(due, factors)], 0.0), {int(due[at]): error for at, error in failures.items()}


def discounted(market: CurveSet, curve: str, days: Serials, owner: Indices, problems: Problems) -> Floats:
    """Discount factors, with 0 for a payment on or before the as-of date."""
    return problems.of(_discounts(market, curve, days), owner)


def on_market(
    periods: Periods,
    floating: FloatingLeg | None,
    curve: str | None,
    market: CurveSet,
    problems: Problems,
    paid_after: int | None = None,
) -> Leg:
    """The periods that are paid after a day, by default the as-of date, with their rates and discount factors.

    Without a `floating` leg it is a fixed one. Without a curve, the discount factors are NaN.
    """
    is_wanted = periods.accruals.payment > (market.today if paid_after is None else paid_after)
    kept = periods if is_wanted.all() else periods.take(is_wanted[periods.place])
    accruals, place = kept.accruals, kept.place
    in_use = np.zeros(len(accruals.start), bool)
    in_use[place] = True
    if not in_use.all():
        accruals, place = accruals.take(in_use), (in_use.cumsum() - 1)[place]
    rates, unset = _rates(floating, accruals, market)
    factors, lacking = _discounts(market, curve, accruals.payment) if curve else (accruals.fraction * np.nan, {})
    for failures in filter(None, (unset, lacking)):
        for at in np.flatnonzero(np.isin(place, list(failures))).tolist():
            problems.lacks(kept.owner.item(at), failures[place.item(at)])
    dated = (kept.count, kept.owner, kept.notional, place, accruals, kept.day_count, kept.calendar)
    return Leg(*dated, Priced(rates, factors), number=kept.number)
