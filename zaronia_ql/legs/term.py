"""The floating rates of periods on a term index, which is fixed as a period starts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import Calendar, Holidays, business_calendar
from zaronia_ql.dates.serials import Serials, add_months, from_serial
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.fixings.history import MissingFixingsError
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.rates import FIXED, PROJECTED, Rates
from zaronia_ql.legs.stacks import placed
from zaronia_ql.values.errors import Failures
from zaronia_ql.values.periods import parse_period


@dataclass(frozen=True)
class TermLeg:
    index: str
    holidays: Holidays

    @cached_property
    def calendar(self) -> Calendar:
        return business_calendar(index_convention(self.index).calendar, self.holidays)

    def curves(self, market: CurveSet) -> set[str]:
        return {self.index}

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        lag = index_convention(self.index).fixing_lag or 0
        fixing = self.calendar.advanced(self.calendar.adjusted(start, "Preceding"), -lag)
        return fixing, fixing

    def tenor_ends(self, start: Serials) -> Serials:
        """Where the index's own deposit ends, for periods from these days."""
        terms, first = index_convention(self.index), self.calendar.adjusted(start, "Preceding")
        ends = add_months(first, parse_period(str(terms.tenor)).months)
        return self.calendar.adjusted(ends, str(terms.business_day_convention))

    def surely_covers(self, first: int, last: int, market: CurveSet) -> bool:
        return False

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        """The as-of day's fixing is used if the history has it. A projection spans the period's own dates.

        Where those are closed for the index, it widens to the open days around them, as QuantLib's does.
        """
        fixing, _ = self.setting(start, end)
        rate, due = np.full(len(start), np.nan), fixing <= market.today
        rate[due] = market.published(self.index, fixing[due])
        status = np.where((fixing < market.today) | ~np.isnan(rate), FIXED, PROJECTED)
        gaps = np.flatnonzero((status == FIXED) & np.isnan(rate)).tolist()
        failures: Failures = {row: MissingFixingsError({self.index: [from_serial(fixing[row])]}) for row in gaps}
        rows = np.flatnonzero(status == PROJECTED)
        first, last = self.calendar.adjusted(start[rows], "Preceding"), self.calendar.adjusted(end[rows], "Following")
        (near, _), (far, missing) = (market.discounts(self.index, days) for days in (first, last))
        forwards = (near / far - 1) * (basis(self.index) / (last - first))
        rate = placed(len(start), [(slice(None), rate), (rows, forwards)])
        return Rates(status, rate, fixing, fixing), failures | {int(rows[at]): error for at, error in missing.items()}
