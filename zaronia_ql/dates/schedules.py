"""The one statement of the date rules, for one trade or an array of them.

They follow section 7.2 of "Market conventions for ZARONIA-based non-linear derivatives".
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.dates import zajo
from zaronia_ql.dates.calendars import NO_ADDITIONS, Calendar, Holidays, business_calendar
from zaronia_ql.dates.serials import LAST, MONTH, MONTH_END, Flags, Indices, Serials, add_months, from_serial, serial
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import Period, Tenor, parse_period


class Roll(NamedTuple):
    """A convention's date rules, with their calendars looked up."""

    forward_calendar: Calendar
    forward_rule: str
    spot_calendar: Calendar
    spot_lag: int
    calendar: Calendar
    rule: str
    months: int
    end_of_month: str | None
    long_stub: bool
    payment_calendar: Calendar
    payment_delay: int
    from_start: bool
    default_forward_months: int
    pays_in_advance: bool

    def payment_dates(self, start: Serials, end: Serials) -> Serials:
        """Section 7.5."""
        return self.payment_calendar.advanced(start if self.pays_in_advance else end, self.payment_delay)


def roll(rules: DateRules, holidays: Holidays = NO_ADDITIONS, forward_calendar: str | None = None) -> Roll:
    calendar = business_calendar(rules.calendar, holidays)

    def named(name: str | None) -> Calendar:
        return business_calendar(name, holidays) if name else calendar

    return Roll(
        forward_calendar=named(forward_calendar),
        forward_rule=rules.forward_rule,
        spot_calendar=named(rules.spot_calendar),
        spot_lag=rules.spot_lag,
        calendar=calendar,
        rule=rules.business_day_convention,
        months=parse_period(rules.accrual_period).months,
        end_of_month=rules.end_of_month if rules.date_generation == "Backward (EOM)" else None,
        long_stub=rules.stub == "long",
        payment_calendar=named(rules.payment_calendar),
        payment_delay=rules.payment_delay,
        from_start=rules.date_generation == "From start",
        default_forward_months=rules.default_forward_months,
        pays_in_advance=rules.pays_in_advance,
    )


class Timing(NamedTuple):
    """When trades start and end, an array a term. An explicit date is 0 where none is given."""

    trade_date: Serials
    forward_months: Serials
    forward_days: Serials
    months: Serials
    days: Serials
    effective_date: Serials
    maturity_date: Serials


class Spans(NamedTuple):
    """An entry a trade."""

    forward_date: Serials
    effective_date: Serials
    roll_day: Serials
    last_end: Serials
    period_count: Indices


@dataclass(frozen=True)
class Schedules:
    """The dates of many trades. The last four arrays have an entry a period, in the trades' order."""

    spans: Spans
    end_of_month: Flags
    problems: dict[int, str]
    trade: Serials
    start: Serials
    end: Serials
    payment: Serials


class AccrualPeriod(NamedTuple):
    start: date
    end: date
    payment: date


class Schedule(NamedTuple):
    """The dates of one trade."""

    forward_date: date
    effective_date: date
    roll_day: date
    end_of_month: bool
    periods: tuple[AccrualPeriod, ...]

    @property
    def end(self) -> date:
        return self.periods[-1].end

    @property
    def dates(self) -> list[date]:
        """The effective date and each period's end."""
        return [self.effective_date, *(period.end for period in self.periods)]

    @property
    def serials(self) -> Serials:
        """Three rows: the periods' starts, ends and payment dates."""
        return np.array([list(map(serial, period)) for period in self.periods]).T


def _no_earlier(days: Serials, floor: Serials, calendar: Calendar, rule: str) -> Serials:
    """Adjust by the rule, but go forward where that would pass back over `floor`."""
    adjusted = calendar.adjusted(days, rule)
    return np.where(adjusted < floor, calendar.adjusted(days, "Following"), adjusted)


def _start(timing: Timing, rules: Roll) -> tuple[Serials, Serials]:
    unadjusted, waits = timing.trade_date, timing.forward_months + timing.forward_days > 0
    if rules.default_forward_months or waits.any():
        months = np.where(waits, timing.forward_months, rules.default_forward_months)
        unadjusted = add_months(timing.trade_date, months) + timing.forward_days
    unadjusted = np.minimum(unadjusted, LAST + 1)
    forward = _no_earlier(unadjusted, timing.trade_date, rules.forward_calendar, rules.forward_rule)
    if rules.spot_lag:
        # A spot lag counts from the trade date itself, also where that is a holiday in one centre.
        forward = np.where(unadjusted == timing.trade_date, unadjusted, forward)
    effective = rules.spot_calendar.advanced(forward, rules.spot_lag) if rules.spot_lag else forward
    if timing.effective_date.any():
        given = rules.calendar.adjusted(timing.effective_date, rules.rule)
        before = rules.spot_calendar.advanced(given, -rules.spot_lag) if rules.spot_lag else given
        if rules.forward_calendar is not rules.calendar:  # an expiry has business days of its own
            before = rules.forward_calendar.adjusted(before, "Preceding")
        explicit = timing.effective_date > 0
        return np.where(explicit, before, forward), np.where(explicit, given, effective)
    return forward, effective


def _roll_day(timing: Timing, effective: Serials, rules: Roll) -> tuple[Serials, Flags, Serials]:
    """Step 1. Also whether the end-of-month rule applies, and the length in months (0 if it is not whole)."""
    at_end: Callable[[Serials], Flags] = (
        rules.calendar.last_of_month
        if rules.end_of_month == "last_business_day"
        else lambda days: (days == MONTH_END[days]) & (rules.end_of_month is not None)
    )
    # An explicit effective date sets the day of the month even where it is itself a closed day.
    anchor = np.where(timing.effective_date > 0, timing.effective_date, effective)
    end_of_month = at_end(anchor) & (timing.days == 0)
    months, maturity = timing.months, timing.maturity_date
    if maturity.any():
        # A maturity that is whole periods away, before or after adjustment, is no reason for a stub.
        whole = np.rint((MONTH[maturity] - MONTH[anchor]) / rules.months).astype(np.int64) * rules.months
        regular = rules.calendar.adjusted(add_months(anchor, whole, end_of_month), rules.rule)
        odd = (months + timing.days == 0) & ((whole < 1) | (regular != rules.calendar.adjusted(maturity, rules.rule)))
        months = np.where((months + timing.days == 0) & ~odd, whole, months)
        end_of_month &= ~odd | at_end(maturity)
        maturity = np.where(end_of_month, MONTH_END[maturity], maturity)
    by_tenor = np.minimum(add_months(anchor, months, end_of_month) + timing.days, LAST + 1)
    return np.where(months + timing.days > 0, by_tenor, maturity), end_of_month, months


def _period_count(effective: Serials, roll_day: Serials, end_of_month: Flags, months: Serials, rules: Roll) -> Serials:
    """Step 0: whole periods, and one more for a short stub."""
    whole, stub = months // rules.months, months % rules.months > 0
    if not months.all():
        back = (MONTH[roll_day] - MONTH[effective]) // rules.months
        reached = rules.calendar.adjusted(add_months(roll_day, -back * rules.months, end_of_month), rules.rule)
        whole = np.where(months > 0, whole, back - (reached < effective))
        stub = np.where(months > 0, stub, reached != effective)
    return np.maximum(whole if rules.long_stub else whole + stub, 1)


def _problems(timing: Timing, effective: Serials, roll_day: Serials, maturity: Serials, rules: Roll) -> dict[int, str]:
    given = timing.maturity_date
    checks = [
        (np.minimum(timing.trade_date, effective) < serial(zajo.FIRST_DAY), "our calendars start in 1995"),
        (roll_day > LAST, f"it runs past {from_serial(LAST)}, the last date that we can use"),
        (np.minimum(roll_day, maturity) <= effective, "it must end after it starts"),
    ]
    if given.any():
        disagree = (given > 0) & (given != roll_day) & (rules.calendar.adjusted(given, rules.rule) != maturity)
        checks.append((disagree, "the tenor and maturity_date disagree, so give one of them"))
    return {
        int(row): f"the trade runs from {from_serial(effective[row])} to {from_serial(roll_day[row])}: {reason}"
        for failed, reason in reversed(checks)
        if failed.any()
        for row in np.flatnonzero(failed)
    }


def schedules(timing: Timing, rules: Roll) -> Schedules:
    """Backward (EOM) date generation, and the payment lag of section 7.5."""
    forward, effective = _start(timing, rules)
    roll_day, end_of_month, months = _roll_day(timing, effective, rules)
    count = _period_count(effective, roll_day, end_of_month, months, rules)
    trade = np.repeat(np.arange(len(count)), count)
    last = np.cumsum(count) - 1
    periods_left = last[trade] - np.arange(len(trade))
    unadjusted = add_months(roll_day[trade], -periods_left * rules.months, end_of_month[trade])  # step 2
    if rules.from_start:  # a short month on the way must not pull the earlier ends back with it
        anchor = np.where(timing.effective_date > 0, timing.effective_date, effective)[trade]
        unadjusted = np.where(
            months[trade] > 0, add_months(anchor, months[trade] - periods_left * rules.months), unadjusted
        )
    end = _no_earlier(unadjusted, effective[trade] + 1, rules.calendar, rules.rule)  # step 3
    start = np.empty_like(end)
    start[1:] = end[:-1]
    start[last - count + 1] = effective
    payment = rules.payment_dates(start, end)
    problems = _problems(timing, effective, roll_day, end[last], rules)
    return Schedules(
        Spans(forward, effective, roll_day, end[last], count), end_of_month, problems, trade, start, end, payment
    )


@lru_cache(maxsize=4096)
def schedule(
    rules: Roll,
    trade_date: date,
    tenor: Tenor | None,
    effective_date: date | None = None,
    maturity_date: date | None = None,
) -> Schedule:
    """The dates of one trade."""
    forward, length = tenor or (Period(), Period())
    explicit = (serial(day) if day else 0 for day in (effective_date, maturity_date))
    dates = schedules(Timing(*np.array([serial(trade_date), *forward, *length, *explicit])[:, None]), rules)
    if dates.problems:
        raise InputError(dates.problems[0])
    columns = (map(from_serial, days.tolist()) for days in (dates.start, dates.end, dates.payment))
    return Schedule(
        from_serial(dates.spans.forward_date[0]),
        from_serial(dates.spans.effective_date[0]),
        from_serial(dates.spans.roll_day[0]),
        bool(dates.end_of_month[0]),
        tuple(map(AccrualPeriod, *columns)),
    )
