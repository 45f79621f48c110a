"""The floating rates of periods on an overnight index: settled, accruing or projected.

Each overnight sub-period earns its rate times its days. Compounding adds up the logs of one plus those, and averaging
adds them up as they are. So a period is the difference of two running sums, whatever its length, with a correction for
the few sub-periods at its ends that are cut short or locked out.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.calendars import Calendar, Holidays, business_calendar
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial, serial
from zaronia_ql.fixings.acfr import Observation, acfr, basis, observations
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.discounts import Discounts
from zaronia_ql.legs.rates import ACCRUING, FIXED, PROJECTED, Rates
from zaronia_ql.legs.rounding import Place, rounded
from zaronia_ql.legs.stacks import on_any, pick, placed
from zaronia_ql.quantlib.coupons import check_projectable
from zaronia_ql.values.errors import Failures, InputError

_RATE_ERROR = 1e-12
"""Well over what running sums leave in a rate."""


class _Odd(NamedTuple):
    """One sub-period of each of some periods, which the running sums do not cover."""

    rows: Indices
    fixing: Indices
    days: Serials


class _Observed(NamedTuple):
    """What periods observe. Fixings go by the numbers of their business days."""

    first: Indices
    last: Indices
    run_from: Indices
    run_to: Indices
    """Up to this one, each fixing counts for its usual days."""
    odd: list[_Odd]
    days: Serials
    """Those that the rate is annualised over."""


class _Past(NamedTuple):
    """The fixings from the one numbered `first` up to the as-of date."""

    first: int
    rates: Floats
    running: Floats
    gaps: Indices
    """How many are missing, before each and after the last."""


class Projection(NamedTuple):
    """Periods' rates as a function of the index's curve. They are NaN where the period has failed."""

    status: Indices
    rates: Callable[[Discounts], Floats]
    failures: Failures


@dataclass(frozen=True)
class OvernightLeg:
    rules: AcfrRules
    holidays: Holidays

    @cached_property
    def calendar(self) -> Calendar:
        return business_calendar(index_convention(self.rules.index).calendar, self.holidays)

    @cached_property
    def _year(self) -> int:
        return basis(self.rules.index)

    @property
    def _compounds(self) -> bool:
        return self.rules.averaging != "simple"

    @property
    def _delay(self) -> int:
        """Business days from a fixing to the sub-period whose days it counts for."""
        return 0 if self.rules.observation_shift else self.rules.lookback

    def curves(self, market: CurveSet) -> set[str]:
        return {self.rules.index}

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """The observation window. A lookback or shift moves it back, and a lockout ends it sooner."""
        lag, calendar = self.rules.fixing_lag, self.calendar
        first = calendar.advanced(calendar.adjusted(start, "Preceding"), -lag) if lag else start
        return first, calendar.advanced(end, -early) if (early := lag + self.rules.lockout) else end

    def surely_covers(self, first: int, last: int, market: CurveSet) -> bool:
        rules, calendar, past = self.rules, self.calendar, self._past(market)
        earliest = int(calendar.number_at_or_before(first)) - rules.fixing_lag - past.first
        published = past.gaps.take(earliest, mode="clip") == past.gaps[-1]
        following = int(calendar.numbered(calendar.number_at_or_after(last)))
        return published and rules.projectable and not rules.lockout and market.reaches(rules.index, following)

    def _observed(self, start: Serials, end: Serials) -> _Observed:
        """As `observations`, for many periods."""
        rules, calendar, day = self.rules, self.calendar, self.calendar.numbered
        first = calendar.number_at_or_before(start) - rules.fixing_lag
        stop = calendar.number_at_or_after(end) - rules.fixing_lag
        last = stop - 1 - rules.lockout
        if rules.observation_shift:
            start, end = day(first), day(stop)
        starts_closed, odd = ~calendar.open[start], []
        run_from = first + starts_closed
        run_to = np.maximum(stop - (rules.lockout or ~calendar.open[end]), run_from)
        at_the_end = (run_to + later for later in range(rules.lockout or 1))
        for chosen, number in ((starts_closed, first), *((number < stop, number) for number in at_the_end)):
            if len(rows := chosen.nonzero()[0]):
                weighed = number[rows] + self._delay
                days = np.minimum(day(weighed + 1), end[rows]) - np.maximum(day(weighed), start[rows])
                odd.append(_Odd(rows, np.minimum(number, last)[rows], days))
        return _Observed(first, last, run_from, run_to, odd, end - start)

    def _earned(self, rates: Floats, days: Serials) -> Floats:
        interest = (rates + self.rules.spread if self.rules.spread else rates) * (days / self._year)
        return np.log1p(interest) if self._compounds else interest

    def _running(self, first: int, rates: Floats) -> Floats:
        """The sums of what the fixings from a number on have earned, from none of them to all."""
        days = self.calendar.numbered(np.arange(rates.shape[-1] + 1) + first + self._delay)
        running = np.zeros((*rates.shape[:-1], len(days)), order="F")
        np.cumsum(self._earned(rates, days[1:] - days[:-1]), axis=-1, out=running[..., 1:])
        return running

    def _past(self, market: CurveSet) -> _Past:
        return market.once(self.rules, lambda: self._summed_up(market))

    def _summed_up(self, market: CurveSet) -> _Past:
        """It starts one fixing before the history does, so that any period which needs an earlier one has a gap."""
        history, index = market.fixings(self.rules.index).rates, self.rules.index
        unfixed = int(self.calendar.number_at_or_after(market.first_unfixed(index)))
        first = min(int(self.calendar.number_at_or_after(serial(history[0][0]))) if history else unfixed, unfixed) - 1
        rates = market.published(index, self.calendar.numbered(np.arange(first, unfixed)))
        missing = np.isnan(rates)
        return _Past(first, rates, self._running(first, np.where(missing, 0, rates)), np.append(0, missing.cumsum()))

    def _so_far(self, observed: _Observed, unfixed: int, market: CurveSet) -> Floats:
        """What the published fixings have earned. NaN where one is missing."""
        past = self._past(market)
        first, stop = (np.minimum(each, unfixed) - past.first for each in (observed.run_from, observed.run_to))
        earned = past.running.take(stop, mode="clip") - past.running.take(first, mode="clip")
        gaps = past.gaps.take(stop, mode="clip") - past.gaps.take(first, mode="clip")
        earned[(gaps > 0) | (observed.first <= past.first)] = np.nan
        for rows, fixing, days in observed.odd:
            known = fixing < unfixed
            earned[rows[known]] += self._earned(past.rates.take(fixing[known] - past.first, mode="clip"), days[known])
        return earned

    def _growth(self, first: Indices, stop: Indices, discounts: Discounts) -> Floats:
        """From some business days to others, by their numbers."""
        factors = discounts(self.calendar.numbered(np.concatenate([first, stop])))
        return factors[..., : len(first)] / factors[..., len(first) :]

    def _forwards(self, fixings: Indices, discounts: Discounts) -> Floats:
        days = self.calendar.numbered(fixings + 1) - self.calendar.numbered(fixings)
        return (self._growth(fixings, fixings + 1, discounts) - 1) * (self._year / days)

    def _to_come(self, first: Indices, stop: Indices, discounts: Discounts) -> Floats:
        """What runs of the curve's forwards earn. Compounded for their own days, all but the ends cancel."""
        if self._compounds and not self._delay and not self.rules.spread:
            return np.log(self._growth(first, stop, discounts))
        earliest = int(first.min())
        running = self._running(earliest, self._forwards(np.arange(earliest, stop.max()), discounts))
        return pick(running, stop - earliest) - pick(running, first - earliest)

    def _annualised(self, earned: Floats, days: Serials) -> Floats:
        rates: Floats = (np.expm1(earned) if self._compounds else earned) * (self._year / days)
        return rates

    def _observations(self, start: int, end: int) -> list[Observation]:
        return observations(from_serial(start), from_serial(end), self.rules, self.calendar)

    def _refusals(self, start: Serials, end: Serials, refused: Flags, market: CurveSet) -> Failures:
        failures: Failures = {}
        for row in refused.nonzero()[0].tolist():
            try:
                days = (each.fixing_date for each in self._observations(start[row], end[row]))
                market.fixings(self.rules.index).require(day for day in days if day < market.as_of)
                check_projectable(self.rules)
            except InputError as error:
                failures[row] = error
        return failures

    def _settled(self, start: Serials, end: Serials, rates: Floats, market: CurveSet) -> Floats:
        def exactly(place: Place) -> Fraction:
            observed = self._observations(start.item(place), end.item(place))
            return acfr(observed, self.rules, market.fixings(self.rules.index)).unrounded

        return rounded(rates, self.rules.decimals, _RATE_ERROR, exactly)

    def projection(self, start: Serials, end: Serials, market: CurveSet, first_unfixed: int) -> Projection:
        observed, unfixed = self._observed(start, end), int(self.calendar.number_at_or_after(first_unfixed))
        status = np.where(observed.last < unfixed, FIXED, np.where(observed.first < unfixed, ACCRUING, PROJECTED))
        so_far, is_fixed, size = self._so_far(observed, unfixed, market), status == FIXED, len(start)
        refused = np.isnan(so_far) | (observed.last < observed.first) | (~is_fixed & (not self.rules.projectable))
        known, rows = np.full(size, np.nan), (~(is_fixed | refused)).nonzero()[0]
        if len(fixed := (is_fixed & ~refused).nonzero()[0]):
            unrounded = self._annualised(so_far[fixed], observed.days[fixed])
            known[fixed] = self._settled(start[fixed], end[fixed], unrounded, market)
        first, stop = (np.maximum(each[rows], unfixed) for each in (observed.run_from, observed.run_to))
        odd = [
            _Odd(rows.searchsorted(each.rows[coming]), each.fixing[coming], each.days[coming])
            for each in observed.odd
            if (coming := (each.fixing >= unfixed) & ~refused[each.rows]).any()
        ]

        def rates(discounts: Discounts) -> Floats:
            if not len(rows):
                return known
            earned = self._to_come(first, stop, discounts) + so_far[rows]
            for each in odd:
                earned[..., each.rows] += self._earned(self._forwards(each.fixing, discounts), each.days)
            projected = self._annualised(earned, observed.days[rows])
            return projected if len(rows) == size else placed(size, [(fixed, known[fixed]), (rows, projected)])

        return Projection(status, rates, self._refusals(start, end, refused, market))

    def rates_to_date(self, start: Serials, end: Serials, market: CurveSet) -> Floats:
        """Of periods that are running: the unrounded rate over their days before the as-of date."""
        rates, unfixed = np.empty(len(start)), int(self.calendar.number_at_or_after(market.today))
        locked = np.maximum(self.rules.lockout - (self.calendar.number_at_or_after(end) - unfixed), 0)
        for days in np.unique(locked).tolist():  # of the lockout, that have passed
            leg, own = OvernightLeg(replace(self.rules, lockout=days), self.holidays), locked == days
            observed = leg._observed(start[own], np.full(own.sum(), market.today))
            rates[own] = leg._annualised(leg._so_far(observed, unfixed, market), observed.days)
        return rates

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        status, rates, failures = self.projection(start, end, market, market.first_unfixed(self.rules.index))
        lacking: Failures = {}

        def discounts(days: Serials) -> Floats:
            factors, failed = market.discounts(self.rules.index, days)
            lacking.update(failed)
            return factors

        rate = rates(discounts)
        if lacking:  # the curve has one reason for all days
            unprojected = np.flatnonzero(on_any(np.isnan(rate))).tolist()
            failures = dict.fromkeys(unprojected, next(iter(lacking.values()))) | failures
        return Rates(status, rate, *self.setting(start, end)), failures
