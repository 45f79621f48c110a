"""The one statement of the date rules, for one trade or an array of them.

They follow section 7.2 of "Market conventions for ZARONIA-based non-linear derivatives".
"""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.dates import zajo
from zaronia_ql.dates.calendars import NO_ADDITIONS, Calendar, Holidays, business_calendar
from zaronia_ql.dates.serials import (
    LAST,
    MONTH,
    MONTH_END,
    Flags,
    Indices,
    Serials,
    add_months,
    as_serial,
    from_serial,
    nearest_months,
    serial,
)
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
    final_stub: bool
    shared_months: int
    """The months that each leg's period is a multiple of. Its legs find their one roll-day by these."""
    regular: tuple[int, int] = (0, 0)
    """A trade's own dates between which its periods are regular, or 0."""

    def at_month_end(self, days: Serials) -> Flags:
        """Whether the end-of-month rule applies to periods from these days."""
        if self.end_of_month == "last_business_day":
            return self.calendar.last_of_month(days)
        at_end: Flags = (days == MONTH_END[days]) & (self.end_of_month is not None)
        return at_end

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
        long_stub=rules.stub.startswith("long"),
        final_stub=rules.stub.endswith("final"),
        shared_months=rules.shared_months,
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
    """The dates of many trades. From `trade` on, the arrays have an entry a period, in the trades' order."""

    spans: Spans
    end_of_month: Flags
    problems: dict[int, str]
    trade: Serials
    start: Serials
    end: Serials
    payment: Serials
    unadjusted_end: Serials
    is_stub: Flags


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


def _anchor(timing: Timing, effective: Serials) -> Serials:
    """An explicit effective date sets the day of the month, even where it is itself a closed day."""
    return np.where(timing.effective_date > 0, timing.effective_date, effective)


def _roll_day(timing: Timing, effective: Serials, rules: Roll) -> tuple[Serials, Flags, Serials]:
    """Step 1. Also whether the end-of-month rule applies, and the length in months (0 if it is not whole)."""
    anchor = _anchor(timing, effective)
    end_of_month = rules.at_month_end(anchor) & (timing.days == 0)
    months, maturity = timing.months, timing.maturity_date
    if maturity.any():
        # A maturity that is whole periods away, before or after adjustment, is no reason for a stub.
        # Only an open day can have been adjusted out of its month.
        apart = np.where(
            rules.calendar.open[maturity], nearest_months(anchor, maturity), MONTH[maturity] - MONTH[anchor]
        )
        whole = np.rint(apart / rules.shared_months).astype(np.int64) * rules.shared_months
        regular = rules.calendar.adjusted(add_months(anchor, whole, end_of_month), rules.rule)
        odd = (months + timing.days == 0) & ((whole < 1) | (regular != rules.calendar.adjusted(maturity, rules.rule)))
        months = np.where((months + timing.days == 0) & ~odd, whole, months)
        end_of_month &= ~odd | rules.at_month_end(maturity)
        maturity = np.where(end_of_month, MONTH_END[maturity], maturity)
    by_tenor = np.minimum(add_months(anchor, months, end_of_month) + timing.days, LAST + 1)
    return np.where(months + timing.days > 0, by_tenor, maturity), end_of_month, months


class _Ends(NamedTuple):
    """An entry a period."""

    trade: Indices
    unadjusted: Serials
    is_stub: Flags

    def take(self, chosen: Flags | Indices) -> "_Ends":
        return _Ends._make(each[chosen] for each in self)


def _counted(whole: Indices, odd: Flags, rules: Roll) -> tuple[Indices, Indices, Indices, Flags]:
    """By period: its trade, its number from 1, how many come after it, and whether it is the stub."""
    count = np.maximum(whole if rules.long_stub else whole + odd, 1)
    trade = np.repeat(np.arange(len(count)), count)
    left = (np.cumsum(count) - 1)[trade] - np.arange(len(trade))
    number = count[trade] - left
    return trade, number, left, odd[trade] & (left == 0 if rules.final_stub else number == 1)


def _ends(timing: Timing, effective: Serials, rolls: tuple[Serials, Flags, Serials], rules: Roll) -> _Ends:
    """Steps 0 and 2: whole periods back from the roll-day, or on from the start if the stub is a final one."""
    (roll_day, end_of_month, months), anchor = rolls, _anchor(timing, effective)
    if rules.final_stub:
        origin, step, end_of_month = anchor, rules.months, rules.at_month_end(anchor)
        goal = rules.calendar.adjusted(roll_day, rules.rule)
    else:
        origin, step, goal = roll_day, -rules.months, effective
    whole, odd = months // rules.months, months % rules.months > 0
    if not months.all():
        most = (MONTH[roll_day] - MONTH[anchor if rules.final_stub else effective]) // rules.months
        reached = rules.calendar.adjusted(add_months(origin, most * step, end_of_month), rules.rule)
        whole = np.where(months > 0, whole, most - ((reached - goal) * step > 0))
        odd = np.where(months > 0, odd, reached != goal)
    trade, number, left, is_stub = _counted(whole, odd, rules)
    if rules.final_stub:
        regular = add_months(anchor[trade], number * step, end_of_month[trade])
        return _Ends(trade, np.where(left > 0, regular, roll_day[trade]), is_stub)
    unadjusted = add_months(roll_day[trade], left * step, end_of_month[trade])
    if rules.from_start:  # a short month on the way must not pull the earlier ends back with it
        unadjusted = np.where(months[trade] > 0, add_months(anchor[trade], months[trade] + left * step), unadjusted)
    return _Ends(trade, unadjusted, is_stub)


def _is_odd(start: Serials, end: Serials, rules: Roll) -> Flags:
    """Whether neither date, as it is meant, lies one period from the other."""

    def reaches(origin: Serials, months: int, goal: Serials) -> Flags:
        rolled, adjusted = add_months(origin, months, rules.at_month_end(origin)), rules.calendar.adjusted
        return np.asarray(adjusted(rolled, rules.rule) == adjusted(goal, rules.rule))

    return ~(reaches(start, rules.months, end) | reaches(end, -rules.months, start))


def _joined(parts: list[_Ends]) -> _Ends:
    every = _Ends._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return every.take(np.argsort(every.trade, kind="stable"))


def _regular_ends(between: Timing, rules: Roll) -> _Ends:
    """From one date to another. Each leg takes its ends from one series of rolls, so that two legs never roll apart."""
    start, end, (first, _) = between.effective_date, between.maturity_date, rules.regular
    rolls = end, rules.at_month_end(start) & rules.at_month_end(end), np.zeros_like(end)
    shared = rules._replace(months=rules.shared_months, long_stub=False)
    effective = rules.calendar.adjusted(start, rules.rule)
    back, on = (_ends(between, effective, rolls, shared._replace(final_stub=final)) for final in (False, True))
    # The later date sets the day of the month if the earlier one fits it, as 30 June fits rolls on the 31st.
    odd = back.trade[back.is_stub]
    odd = odd if first else np.setdiff1d(odd, on.trade[on.is_stub])
    series = _joined([back.take(~np.isin(back.trade, odd)), on.take(np.isin(on.trade, odd))])
    size, has_stub = np.bincount(series.trade), np.bincount(series.trade, series.is_stub) > 0
    every = rules.months // rules.shared_months
    whole, rest = np.divmod(size - has_stub, every)
    trade, number, left, is_stub = _counted(whole, has_stub | (rest > 0), rules._replace(final_stub=bool(first)))
    later = np.where(left > 0, size[trade] - number * every, 0) if first else left * every
    return _Ends(trade, series.unadjusted[(np.cumsum(size) - 1)[trade] - later], is_stub)


def _around_regular(timing: Timing, effective: Serials, roll_day: Serials, rules: Roll) -> tuple[_Ends, dict[int, str]]:
    """The regular periods as a trade of their own, and a stub before or after them where the dates leave one."""
    (first, last), none, adjust = rules.regular, np.zeros_like(effective), rules.calendar.adjusted
    start, end = none + (first or _anchor(timing, effective)), none + (last or roll_day)
    starts, ends, maturity = (adjust(days, rules.rule) for days in (start, end, roll_day))
    before, after = np.flatnonzero((starts > effective) & (first > 0)), np.flatnonzero(ends < maturity)
    opening = _Ends(before, start[before], _is_odd(_anchor(timing, effective), start, rules)[before])
    regular = _regular_ends(Timing(timing.trade_date, none, none, none, none, start, end), rules)
    closing = _Ends(after, roll_day[after], _is_odd(end, roll_day, rules)[after])
    uneven = regular.trade[regular.is_stub & bool(first and last)]
    outside = np.flatnonzero(((starts < effective) & (first > 0)) | (ends > maturity) | (ends <= starts))
    problems = dict.fromkeys(map(int, uneven), f"its two regular dates must be whole periods of {rules.months}M apart")
    problems |= dict.fromkeys(map(int, outside), "its regular dates must lie within it, and in order")
    return _joined([opening, regular, closing]), problems


def _problems(timing: Timing, effective: Serials, roll_day: Serials, maturity: Serials, rules: Roll) -> dict[int, str]:
    given = timing.maturity_date
    checks = [
        (
            np.minimum(timing.trade_date, effective) < serial(zajo.FIRST_DAY),
            f"our calendars start in {zajo.FIRST_DAY.year}",
        ),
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
    roll_day, end_of_month, _ = rolls = _roll_day(timing, effective, rules)
    if any(rules.regular):
        ends, problems = _around_regular(timing, effective, roll_day, rules)
    else:
        ends, problems = _ends(timing, effective, rolls, rules), {}
    count = np.bincount(ends.trade)
    last = np.cumsum(count) - 1
    end = _no_earlier(ends.unadjusted, effective[ends.trade] + 1, rules.calendar, rules.rule)  # step 3
    start = np.empty_like(end)
    start[1:] = end[:-1]
    start[last - count + 1] = effective
    problems |= _problems(timing, effective, roll_day, end[last], rules)
    spans, payment = Spans(forward, effective, roll_day, end[last], count), rules.payment_dates(start, end)
    return Schedules(spans, end_of_month, problems, ends.trade, start, end, payment, ends.unadjusted, ends.is_stub)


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
    explicit = as_serial(effective_date), as_serial(maturity_date)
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
