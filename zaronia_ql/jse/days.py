"""The days of scheduled calibrations."""

from datetime import date, timedelta
from os import PathLike
from typing import get_args

import pandas as pd

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.jse import BondOptionConvention, Weekday
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError

ConventionLike = str | PathLike[str] | Convention
STANDARD = "JSE-BOND-OPTIONS"
_MARGIN = timedelta(21)
"""Further than a holiday moves a calibration, and than two calibrations lie apart."""


class Days:
    """The calibration days of a convention, on a calendar with a user's holidays."""

    def __init__(self, rules: BondOptionConvention, holidays: HolidaysLike = None) -> None:
        self.rules = rules
        self.holidays = read_holidays(holidays)
        self.calendar: Calendar = business_calendar(rules.calendar, self.holidays)

    def weekly(self, first: date, last: date) -> list[date]:
        start = first - _MARGIN
        start += timedelta((get_args(Weekday).index(self.rules.weekday) - start.weekday()) % 7)
        unadjusted = (start + timedelta(days) for days in range(0, (last + _MARGIN - start).days, 7))
        moved = {self.calendar.adjust(day, self.rules.business_day_convention) for day in unadjusted}
        return sorted(day for day in moved if first <= day <= last)

    def month_ends(self, first: date, last: date) -> list[date]:
        days = self.calendar.business_days(first, last) if self.rules.month_end_calibration else []
        return [day for day in days if self.calendar.advance(day, 1).month != day.month]

    def scheduled(self, first: date, last: date) -> list[date]:
        return sorted({*self.weekly(first, last), *self.month_ends(first, last)})

    def last_weekly_before(self, day: date) -> date:
        return self.weekly(day - _MARGIN, day - timedelta(1))[-1]

    def around(self, day: date) -> tuple[date, date]:
        """The last scheduled calibration up to a day, and the first from it on."""
        return self.scheduled(day - _MARGIN, day)[-1], self.scheduled(day, day + _MARGIN)[0]


def jse_calibration_days(
    start: DateLike, end: DateLike, *, holidays: HolidaysLike = None, convention: ConventionLike = STANDARD
) -> pd.DataFrame:
    """The JSE's scheduled calibrations from `start` to `end`: `date, weekday, weekly, month_end`."""
    first, last = parse_date(start), parse_date(end)
    if last < first:
        raise InputError(f"the end, {last}, is before the start, {first}: swap them")
    days = Days(lookup(convention, BondOptionConvention), holidays)
    weekly, month_ends = set(days.weekly(first, last)), set(days.month_ends(first, last))
    rows = [(pd.Timestamp(day), f"{day:%A}", day in weekly, day in month_ends) for day in sorted(weekly | month_ends)]
    return pd.DataFrame(rows, columns=["date", "weekday", "weekly", "month_end"])
