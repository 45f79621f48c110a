"""The floating rates of periods on an overnight index: settled, accruing or projected."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import Floats, Indices, Serials, from_serial, serial, to_ql
from zaronia_ql.fixings.acfr import acfr, basis, observations
from zaronia_ql.market.helpers import can_telescope, fixing_arguments
from zaronia_ql.values.errors import Failures, InputError, all_or_raise

if TYPE_CHECKING:
    from zaronia_ql.market.live_market import LiveMarket

STATUSES = ("projected", "accruing", "fixed")
PROJECTED, ACCRUING, FIXED = range(3)


class Rates(NamedTuple):
    """Each period's status, and its rate before spread: rounded once it is fixed, and unrounded until then."""

    status: Indices
    rate: Floats


class Ratios(NamedTuple):
    """The periods whose rate is (growth so far x P(near) / P(far) - 1) x `per_year`."""

    rows: Indices
    near: Serials
    far: Serials
    per_year: Floats


@dataclass(frozen=True)
class OvernightLeg:
    rules: AcfrRules
    market: "LiveMarket"

    @property
    def index(self) -> str:
        return self.rules.index

    @property
    def curves(self) -> tuple[str, ...]:
        """The curves that it may project from."""
        return (self.index,)

    @cached_property
    def calendar(self) -> Calendar:
        return self.market.calendar(index_convention(self.index).calendar)

    def last_fixings(self, end: Serials) -> Serials:
        return self.calendar.advanced(end, -1 - self.rules.fixing_lag - self.rules.lockout)

    def status(self, start: Serials, end: Serials, today: int) -> Indices:
        first = self.calendar.advanced(self.calendar.adjusted(start, "Preceding"), -self.rules.fixing_lag)
        return np.where(self.last_fixings(end) < today, FIXED, np.where(first < today, ACCRUING, PROJECTED))

    def volatile(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """The span over which the rate sets. An option on it runs to the span's end."""
        return start, end

    def coupon(self, period: AccrualPeriod, notional: float, **options: Any) -> Any:
        """A `ql.OvernightIndexedCoupon`. `options` are its further arguments."""
        start, end, payment = map(to_ql, period)
        arguments = fixing_arguments(self.rules) | options
        return ql.OvernightIndexedCoupon(payment, notional, start, end, self.market.index(self.index), **arguments)

    def _growth_to_today(self) -> Floats:
        """By serial: the log of what a unit invested on a past day has grown to. NaN behind a gap."""
        key = ("growth", self.index)
        if key not in self.market.settled:
            history, today = self.market.fixings(self.index), self.market.as_of
            days = self.calendar.business_days(min(history.rates[0][0], today), today) if history.rates else []
            past = np.array([serial(day) for day in days if day < today], np.int64)
            rates = np.array([history.by_date.get(day, np.nan) for day in days[: len(past)]])
            growth = np.full(self.market.today + 1, np.nan)
            steps = np.log1p(rates * (self.calendar.advanced(past, 1) - past) / basis(self.index))
            growth[past] = np.cumsum(steps[::-1])[::-1]
            self.market.settled[key] = growth
        found: Floats = self.market.settled[key]
        return found

    def _one(self, start: date, end: date) -> float:
        """Any period: in exact arithmetic if it is fixed, and otherwise by QuantLib's coupon."""
        key, market = (self.rules, start, end), self.market
        if key in market.settled:
            return float(market.settled[key])
        observed, history = observations(start, end, self.rules, self.calendar), market.fixings(self.index)
        history.require(each.fixing_date for each in observed if each.fixing_date < market.as_of)
        if observed[-1].fixing_date < market.as_of:
            return float(market.settled.setdefault(key, float(acfr(observed, self.rules, history).rounded)))
        all_or_raise(market.discounts(self.index, np.array([serial(self.calendar.adjust(end, "Following"))])))
        with market.active():  # telescopic dates are safe here: the coupon is used on one date and dropped
            coupon = self.coupon(AccrualPeriod(start, end, end), 1.0, telescopicValueDates=can_telescope(self.rules))
            return float(coupon.rate())

    def ratios(self, start: Serials, end: Serials, status: Indices) -> Ratios:
        """In a plainly compounded period, what is still to fix grows by a ratio of two discount factors."""
        rules, is_open = self.rules, self.calendar.open
        plain = rules.averaging == "compounded" and not rules.fixing_lag and not rules.lockout
        rows = np.flatnonzero((status != FIXED) & is_open[start] & is_open[end] & plain)
        first, last = start[rows], end[rows]
        return Ratios(rows, np.maximum(first, self._first_unfixed), last, basis(self.index) / (last - first))

    @cached_property
    def _first_unfixed(self) -> int:
        return serial(self.calendar.advance(self.market.as_of, 0))

    def rates(self, start: Serials, end: Serials) -> tuple[Rates, Failures]:
        today = self.market.today
        status, rate = self.status(start, end, today), np.full(len(start), np.nan)
        rows, unfixed, last, per_year = self.ratios(start, end, status)
        (near, _), (far, missing) = (self.market.discounts(self.index, days) for days in (unfixed, last))
        growth, first = near / far, start[rows]
        if len(begun := np.flatnonzero(first < today)):
            growth[begun] *= np.exp(self._growth_to_today()[first[begun]])
        rate[rows] = (growth - 1) * per_year
        failures = {int(rows[at]): error for at, error in missing.items() if first[at] >= today}
        rest = [row for row in np.flatnonzero(np.isnan(rate)).tolist() if row not in failures]
        found: dict[tuple[int, int], float | InputError] = {}
        for row, pair in zip(rest, zip(start[rest].tolist(), end[rest].tolist(), strict=True), strict=True):
            if pair not in found:
                try:
                    found[pair] = self._one(*map(from_serial, pair))
                except InputError as error:
                    found[pair] = error
            if isinstance(result := found[pair], InputError):
                failures[row] = result
            else:
                rate[row] = result
        return Rates(status, rate), failures
