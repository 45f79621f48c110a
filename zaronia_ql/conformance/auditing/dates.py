"""Checks a leg's periods and payment dates."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.findings import Finding, Findings, Terms, between, differences, mend
from zaronia_ql.conformance.auditing.objects import ONE_PERIOD, Leg
from zaronia_ql.conformance.auditing.periods import Reading, read_periods, with_calendar
from zaronia_ql.conformance.changes import unchecked
from zaronia_ql.conventions.linear import SwapRules
from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.dates.calendars import NO_ADDITIONS, Calendar, Holidays, business_calendar
from zaronia_ql.dates.schedules import Roll, roll
from zaronia_ql.dates.serials import Serials, from_serial, serial
from zaronia_ql.values.errors import some

_MARGIN = 10
"""Days around a date within which a holiday can move it."""
_ROLLED = 3
"""The days by which a date is usually adjusted, at most."""
_LONGEST_LAG = 10
_MOST_SHOWN = 4
_SHOWN_BY_PERIODS = ("calendar", "business_day_convention", "accrual_period", "date_generation", "end_of_month", "stub")


@dataclass(frozen=True)
class LegDates:
    found: Findings
    table: DateRules
    leg: Leg
    name: str
    dates: Serials
    """Three rows: the starts, ends and payment dates."""
    first_day: int
    """Its trade date, or its start where that is not known."""
    by_tenor: bool
    known: Terms
    """Rows that follow from a cause already found."""

    @cached_property
    def rules(self) -> DateRules:
        """The table as this leg has it, as if it were the only one."""
        own = self.table.fixed_leg if self.name == "fixed" and isinstance(self.table, SwapRules) else {}
        return unchecked(self.table, **self.known | own | {"fixed_accrual_period": None})

    @property
    def days(self) -> Serials:
        return np.append(self.dates[0, 0], self.dates[1])

    def _differences(self, calendar: ql.Calendar, name: str) -> Holidays:
        span = min(self.first_day, self.days[0]) - _MARGIN, self.dates.max() + _MARGIN
        return differences(calendar, name, self.found.holidays, int(span[0]), int(span[1]))

    def _calendars(self, revealed: ql.Calendar | None, name: str) -> list[tuple[str, Holidays]]:
        """Her calendar's name and its differences. Where it is not kept, the likely ones, with ours first."""
        if revealed:
            return [(revealed.name(), self._differences(revealed, name))]
        likely = [*([self.leg.index.fixingCalendar()] if self.leg.index else []), ql.WeekendsOnly()]
        names = [each.name() for each in likely[:-1]] + [""]
        others = zip(names, (self._differences(each, name) for each in likely), strict=True)
        return [("", NO_ADDITIONS), *(each for each in others if each[1])]

    def _made(self, name: str, days: Holidays) -> Calendar:
        return business_calendar(name, self.found.holidays | days)

    @cached_property
    def _schedule_calendars(self) -> list[tuple[str, Holidays]]:
        return self._calendars(self.leg.calendar, self.table.calendar)

    @cached_property
    def reading(self) -> Reading | None:
        if not np.array_equal(self.dates[0, 1:], self.dates[1, :-1]):
            return None
        calendars = [self._made(self.table.calendar, days) for _, days in self._schedule_calendars]
        return read_periods(self.leg, self.days, self.rules, calendars, self.found.holidays, by_tenor=self.by_tenor)

    @property
    def _calendar(self) -> tuple[str, Holidays]:
        return self._schedule_calendars[self.reading.calendar if self.reading else 0]

    @property
    def rolling(self) -> Roll:
        """The table's rules on her calendar."""
        return with_calendar(roll(self.rules, self.found.holidays), self._made(self.table.calendar, self._calendar[1]))

    def _report_calendar(self, row: str, hers: tuple[str, Holidays], days: Holidays) -> None:
        how = mend(row, self.found.maker, getattr(self.table, row) or self.table.calendar)
        self.found.calendar(row, hers[0], days, self.table, row, how)

    def _check_row(self, name: str, value: str, start: int) -> None:
        """`start` is the one that the table gives."""
        found, rolling, starts = self.found, self.rolling, np.array([self.days[0], start])
        hers_is_last, is_last = rolling.calendar.last_of_month(starts)
        if name in ("end_of_month", "date_generation") and hers_is_last and not is_last:
            found.from_her_start[name] = value
        elif name in ("end_of_month", "date_generation") and hers_is_last:
            found.check(name, value, self.name, mend=mend("end_of_month", found.maker, rolling.at_month_end(starts)[1]))
        elif name == "stub" and "final" in value and self.table.stub == "short":
            found.check(name, value, self.name, mend=mend("stub", found.maker, "Backward"))
        elif name in ("stub", "end_of_month", "date_generation"):
            found.check(name, value, self.name, mend=mend("dates", found.maker, None))
        elif name == "accrual_period" and self.leg.frequency == ONE_PERIOD:
            ways = mend(name, found.maker, self.rules.accrual_period), mend("stub", found.maker, "Backward")
            found.check(name, value, self.name, mend=", ".join(ways))
        else:
            found.check(name, value, self.name)

    def check_periods(self, start: int) -> None:
        found, hers = self.found, self._calendar
        found.revealed |= {*_SHOWN_BY_PERIODS, "fixed_accrual_period", "include_first_period"}
        in_life = between(hers[1], min(self.first_day, self.days[0]), self.days[-1] + _ROLLED)
        near = frozenset(each for each in hers[1] if np.abs(self.days - serial(each[1])).min() <= _ROLLED)
        self._report_calendar("calendar", hers, in_life if self.leg.calendar else near)
        if self.leg.end_rule not in (None, self.leg.rule, self.rules.business_day_convention):
            found.check("business_day_convention", f"{self.leg.end_rule} for the last date", self.name, terms=None)
        if self.reading is None and self.leg.rule:
            found.check("business_day_convention", self.leg.rule, self.name, terms=None)
        if self.reading is None:
            days = some([str(from_serial(day)) for day in self.days.tolist()], _MOST_SHOWN)
            cells = (
                self.table.date_generation,
                str(self.table.source("date_generation")),
                mend("dates", found.maker, None),
            )
            found.add(Finding("date_generation", f"dates that no rule gives: {days}", *cells), self.name)
            return
        for name, value in self.reading.changes.items():
            self._check_row(name, value, start)

    def _payment_delay(
        self, calendars: list[tuple[str, Holidays]], name: str, origin: Serials
    ) -> tuple[int, int] | None:
        """The lag and the calendar that give her payment dates. Another lag is likelier than a calendar of no name."""
        usual = self.rules.payment_delay

        def doubt(each: tuple[int, int]) -> tuple[int, ...]:
            lag, at = each
            return bool(at) and not calendars[at][0], lag != usual, at

        for lag, at in sorted(itertools.product(range(_LONGEST_LAG + 1), range(len(calendars))), key=doubt):
            if np.array_equal(self._made(name, calendars[at][1]).advanced(origin, lag), self.dates[2]):
                return lag, at
        return None

    def check_payments(self) -> None:
        found, rules, (start, end, paid) = self.found, self.rules, self.dates
        name, how = rules.payment_calendar or rules.calendar, mend("payment_lag", found.maker, rules.payment_delay)
        found.revealed |= {"payment_calendar", "publication_lag", "usd_publication_lag", "zar_publication_lag"}
        in_advance = bool((paid < end).all() and (paid <= start + _MARGIN).all())
        if hasattr(rules, "settlement_style"):
            found.check("settlement_style", "in_advance" if in_advance else "in_arrears")
        calendars = self._calendars(self.leg.payment_calendar, name)
        if not self.leg.payment_calendar and self._calendar[1] and name == rules.calendar:
            calendars.insert(0, self._calendar)
        origin = start if in_advance and hasattr(rules, "settlement_style") else end
        delay = (
            self._payment_delay(calendars, name, origin)
            if self.leg.payment_delay is None
            else (self.leg.payment_delay, 0)
        )
        if delay is None:
            lags = self._made(name, NO_ADDITIONS).counted(end, paid)
            found.check(
                "payment_lag", f"from {lags.min()} to {lags.max()} business days", self.name, mend=how, terms=None
            )
            return
        hers = calendars[delay[1]]
        spanned = frozenset(each for each in hers[1] if ((origin <= serial(each[1])) & (serial(each[1]) <= paid)).any())
        self._report_calendar("payment_calendar", hers, spanned)
        found.check("payment_lag", delay[0] - rules.payment_delay + rules.payment_lag, self.name, mend=how)
