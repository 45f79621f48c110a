"""The rules that the test set probes, each with a way to tell a trade whose dates rest on it."""

from calendar import isleap
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from zaronia_ql.conformance.vectors.market import AS_OF, FIRST_TRADE
from zaronia_ql.dates import zajo
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.schedules import Roll, Schedule
from zaronia_ql.values.periods import Period

_DAY = timedelta(1)
_FRIDAY = 4


class Dated(NamedTuple):
    trade_date: date
    dates: Schedule
    roll: Roll

    @property
    def calendar(self) -> Calendar:
        return self.roll.calendar


class Probe(NamedTuple):
    name: str
    days: Callable[[Calendar], list[date]]
    """Those to aim a trade's start or end at."""
    rule: Callable[[Dated], str | None]
    """In words, if the trade does probe it."""
    needs_a_stub: bool = False


def _every_day() -> Iterator[date]:
    return (FIRST_TRADE + _DAY * days for days in range((AS_OF - FIRST_TRADE).days + 1))


def _is_month_end(day: date) -> bool:
    return (day + _DAY).day == 1


def _is_last_open(day: date, calendar: Calendar) -> bool:
    return calendar.is_open(day) and calendar.advance(day, 1).month != day.month


def _from_a_month_end(trade: Dated) -> str | None:
    start = trade.dates.effective_date
    ends = "are month ends" if trade.dates.end_of_month else "keep that day of the month"
    return (
        f"it starts on {start}, the last day of its month, and its period ends {ends}" if _is_month_end(start) else None
    )


def _from_a_last_business_day(trade: Dated) -> str | None:
    start = trade.dates.effective_date
    if _is_last_open(start, trade.calendar) and not _is_month_end(start):
        return f"it starts on {start}, which is its month's last business day and no month end"
    return None


def _rolls_back(trade: Dated) -> str | None:
    meant, end = trade.dates.roll_day, trade.dates.end
    return f"its roll-day {meant} is closed, and moves back to stay in its month" if end < meant else None


def _spanning(days: list[date], trade: Dated) -> date | None:
    """One of these days that moves a date of the trade."""
    dates = trade.dates
    starts_at_spot = dates.effective_date - trade.trade_date < 7 * _DAY
    spans = [(trade.trade_date, dates.effective_date)] if starts_at_spot else []
    spans += [(dates.roll_day, dates.end), *((each.end, each.payment) for each in dates.periods)]
    return next((day for day in days for first, last in spans if min(first, last) <= day <= max(first, last)), None)


def _proclaimed(calendar: Calendar) -> list[date]:
    return [day for day in zajo.proclaimed() if day >= FIRST_TRADE and "ZAJO" in calendar.name]


def _on_a_proclaimed_day(trade: Dated) -> str | None:
    day = _spanning(_proclaimed(trade.calendar), trade)
    return f"{day} is closed ({zajo.holidays()[day]}), which moves a date" if day else None


def _holidays(calendar: Calendar) -> list[date]:
    return [day for day in _every_day() if day.weekday() <= _FRIDAY and not calendar.is_open(day)]


def _over_a_holiday(trade: Dated) -> str | None:
    first = trade.dates.end - 4 * _DAY
    near = (first + _DAY * days for days in range(10))
    day = _spanning([day for day in near if day.weekday() <= _FRIDAY and not trade.calendar.is_open(day)], trade)
    return f"{day} is closed in {trade.calendar.name}, which moves its end or its payment" if day else None


def _around_leap_days(_: Calendar) -> list[date]:
    return [day for day in _every_day() if day.month == 2 and day.day >= 28 and isleap(day.year)]


def _on_a_leap_day(trade: Dated) -> str | None:
    days = (trade.dates.effective_date, trade.dates.roll_day)
    day = next((day for day in days if isleap(day.year) and day.month == 2 and day.day >= 28), None)
    return f"it starts or rolls on {day}, in a February of 29 days" if day else None


def _with_a_stub(trade: Dated) -> str | None:
    first = trade.dates.periods[0]
    is_short = first.end < Period(trade.roll.months).after(first.start) - 7 * _DAY and len(trade.dates.periods) > 1
    return (
        f"its periods count back from the roll-day, which leaves a short first one to {first.end}" if is_short else None
    )


def _running(trade: Dated) -> str | None:
    accruing = any(each.start < AS_OF < each.end for each in trade.dates.periods)
    if trade.trade_date == AS_OF:
        return "it is dealt on the as-of date, on which a term rate is known and an overnight rate is not"
    return (
        "a period is accruing on the as-of date, on which a term rate is known and an overnight rate is not"
        if accruing
        else None
    )


PROBES = (
    Probe("month end", lambda _: [*filter(_is_month_end, _every_day())], _from_a_month_end),
    Probe(
        "last business day",
        lambda days: [day for day in _every_day() if _is_last_open(day, days)],
        _from_a_last_business_day,
    ),
    Probe(
        "modified following",
        lambda days: [day for day in _every_day() if day.day > 28 and not days.is_open(day)],
        _rolls_back,
    ),
    Probe("proclaimed holiday", _proclaimed, _on_a_proclaimed_day),
    Probe("holiday", _holidays, _over_a_holiday),
    Probe("leap day", _around_leap_days, _on_a_leap_day),
    Probe("stub", lambda _: [*_every_day()], _with_a_stub, needs_a_stub=True),
    Probe("as-of day", lambda _: [AS_OF - _DAY * days for days in (0, 0, 9, 23, 51)], _running),
)
