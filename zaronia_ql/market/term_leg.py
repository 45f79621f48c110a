"""The floating rates of periods on a term index, which is fixed on the day that a period starts."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import Indices, Serials, from_serial, to_ql
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.fixings.history import MissingFixingsError
from zaronia_ql.market.legs import FIXED, PROJECTED, Rates, Ratios
from zaronia_ql.values.errors import Failures

if TYPE_CHECKING:
    from zaronia_ql.market.live_market import LiveMarket


@dataclass(frozen=True)
class TermLeg:
    index: str
    market: "LiveMarket"

    @property
    def curves(self) -> tuple[str, ...]:
        """The curves that it may project from."""
        return (self.index,)

    @cached_property
    def calendar(self) -> Calendar:
        return self.market.calendar(index_convention(self.index).calendar)

    def volatile(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        fixing = self.calendar.adjusted(start, "Preceding")
        return fixing, fixing

    def coupon(
        self,
        period: AccrualPeriod,
        notional: float,
        counter: Any,
        bounds: tuple[float, float] | None = None,
        spread: float = 0.0,
    ) -> Any:
        """A `ql.IborCoupon`, or with a cap and floor, a `ql.CappedFlooredIborCoupon`."""
        start, end, payment = map(to_ql, period)
        terms = (payment, notional, start, end, 0, self.market.index(self.index), 1.0, spread)
        if bounds:
            return ql.CappedFlooredIborCoupon(*terms, *bounds, start, end, counter)
        return ql.IborCoupon(*terms, start, end, counter)

    def ratios(self, start: Serials, end: Serials, status: Indices) -> Ratios:
        rows = np.flatnonzero(status == PROJECTED)
        first, last = (self.calendar.adjusted(days[rows], "Preceding") for days in (start, end))
        return Ratios(rows, first, last, basis(self.index) / (last - first))

    def rates(self, start: Serials, end: Serials) -> tuple[Rates, Failures]:
        """The as-of day's fixing is used if the history has it. A projection spans the period's own dates."""
        market, (fixing, _) = self.market, self.volatile(start, end)
        history, rate = market.fixings(self.index).by_date, np.full(len(start), np.nan)
        known = np.flatnonzero(fixing <= market.today)
        rate[known] = [history.get(from_serial(day), np.nan) for day in fixing[known].tolist()]
        status = np.where((fixing < market.today) | ~np.isnan(rate), FIXED, PROJECTED)
        gaps = np.flatnonzero((status == FIXED) & np.isnan(rate)).tolist()
        failures: Failures = {row: MissingFixingsError({self.index: [from_serial(fixing[row])]}) for row in gaps}
        rows, first, last, per_year = self.ratios(start, end, status)
        (near, _), (far, missing) = (market.discounts(self.index, days) for days in (first, last))
        rate[rows] = (near / far - 1) * per_year
        return Rates(status, rate), failures | {int(rows[at]): error for at, error in missing.items()}
