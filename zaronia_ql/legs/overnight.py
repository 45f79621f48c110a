"""The floating rates of periods on an overnight index: settled, accruing or projected."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.calendars import Calendar, Holidays, business_calendar
from zaronia_ql.dates.serials import Floats, Indices, Serials, from_serial, serial
from zaronia_ql.fixings.acfr import acfr, basis, observations
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.rates import ACCRUING, FIXED, PROJECTED, Rates
from zaronia_ql.quantlib.coupons import check_projectable
from zaronia_ql.values.errors import Failures, InputError


class Ratios(NamedTuple):
    """The periods whose rate is (growth so far x P(near) / P(far) - 1) x `per_year`."""

    rows: Indices
    near: Serials
    far: Serials
    per_year: Floats


@dataclass(frozen=True)
class OvernightLeg:
    rules: AcfrRules
    holidays: Holidays

    @cached_property
    def calendar(self) -> Calendar:
        return business_calendar(index_convention(self.rules.index).calendar, self.holidays)

    def curves(self, market: CurveSet) -> set[str]:
        return {self.rules.index}

    def _first_fixing(self, start: Serials) -> Serials:
        return self.calendar.advanced(self.calendar.adjusted(start, "Preceding"), -self.rules.fixing_lag)

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """The observation window. A lookback or shift moves it back, and a lockout ends it sooner."""
        early = self.rules.fixing_lag + self.rules.lockout
        first = self._first_fixing(start) if self.rules.fixing_lag else start
        return first, self.calendar.advanced(end, -early) if early else end

    def _status(self, start: Serials, end: Serials, today: int) -> Indices:
        last_fixing = self.calendar.advanced(end, -1 - self.rules.fixing_lag - self.rules.lockout)
        return np.where(last_fixing < today, FIXED, np.where(self._first_fixing(start) < today, ACCRUING, PROJECTED))

    def _log_growth(self, market: CurveSet) -> Floats:
        """By serial: the log of what a unit invested on a past day has grown to. NaN behind a gap."""
        history, today = market.fixings(self.rules.index), market.as_of
        days = self.calendar.business_days(min(history.rates[0][0], today), today) if history.rates else []
        past = np.array([serial(day) for day in days if day < today], np.int64)
        rates = np.array([history.by_date.get(day, np.nan) for day in days[: len(past)]])
        daily = np.log1p(rates * (self.calendar.advanced(past, 1) - past) / basis(self.rules.index))
        growth = np.full(market.today + 1, np.nan)
        growth[past] = np.cumsum(daily[::-1])[::-1]
        return growth

    def _published(self, start: date, end: date, market: CurveSet) -> float | tuple[Floats, Serials, Serials]:
        """A fixed period's rate, in exact arithmetic. Of any other: its fixings so far, fixing dates and weights."""
        observed = observations(start, end, self.rules, self.calendar)
        history = market.fixings(self.rules.index)
        past = [each.fixing_date for each in observed if each.fixing_date < market.as_of]
        history.require(past)
        if len(past) == len(observed):
            return float(acfr(observed, self.rules, history).rounded)
        check_projectable(self.rules)
        fixing_days, days = np.array([(serial(each.fixing_date), each.days) for each in observed]).T
        return np.array([history.by_date[day] for day in past]), fixing_days[len(past) :], days

    def _day_by_day(self, start: int, end: int, market: CurveSet) -> float:
        """Any period's ACFR, with the curve's overnight forwards for the fixings that are to come."""
        dates, year = (from_serial(start), from_serial(end)), basis(self.rules.index)
        published = market.once((self.rules, start, end), lambda: self._published(*dates, market))
        if isinstance(published, float):
            return published
        fixings, coming, days = published
        following = self.calendar.advanced(coming, 1)
        near, far = market.factors(self.rules.index, np.append(coming, following)).reshape(2, -1)
        earned = np.append(fixings, (near / far - 1) * year / (following - coming)) * days / year
        interest = earned.sum() if self.rules.averaging == "simple" else np.expm1(np.log1p(earned).sum())
        return float(interest * year / days.sum())

    def ratios(self, start: Serials, end: Serials, status: Indices, market: CurveSet) -> Ratios:
        """In a plainly compounded period, what is still to fix grows by a ratio of two discount factors."""
        rules, is_open = self.rules, self.calendar.open
        plain = rules.averaging == "compounded" and not rules.fixing_lag and not rules.lockout
        rows = np.flatnonzero((status != FIXED) & is_open[start] & is_open[end] & plain)
        first = start[rows]
        last = end[rows]
        unfixed = self.calendar.adjusted(np.array(market.today), "Following")
        return Ratios(rows, np.maximum(first, unfixed), last, basis(rules.index) / (last - first))

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        index, today = self.rules.index, market.today
        status, rate = self._status(start, end, today), np.full(len(start), np.nan)
        rows, unfixed, last, per_year = self.ratios(start, end, status, market)
        (near, _), (far, missing) = (market.discounts(index, days) for days in (unfixed, last))
        growth, first = near / far, start[rows]
        if len(begun := np.flatnonzero(first < today)):
            growth[begun] *= np.exp(market.once(("growth", index), lambda: self._log_growth(market))[first[begun]])
        rate[rows] = (growth - 1) * per_year
        failures = {int(rows[at]): error for at, error in missing.items() if first[at] >= today}
        by_dates: dict[tuple[int, int], list[int]] = {}
        for row in np.flatnonzero(np.isnan(rate)).tolist():
            if row not in failures:
                by_dates.setdefault((start.item(row), end.item(row)), []).append(row)
        for dates, alike in by_dates.items():
            try:
                rate[alike] = self._day_by_day(*dates, market)
            except InputError as error:
                failures |= dict.fromkeys(alike, error)
        return Rates(status, rate, *self.setting(start, end)), failures
