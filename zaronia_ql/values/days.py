"""Dates from text and from the date types of Python, NumPy, pandas and QuantLib."""

import re
from datetime import date, datetime, timedelta
from typing import Any, Literal

from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.numbers import clean

DateLike = Any
"""ISO text, `date`, `datetime`, `Timestamp`, `datetime64` or `ql.Date`."""

Order = Literal["day_first", "month_first"]
SERIAL_ZERO = date(1899, 12, 30)
"""Day 0 of both spreadsheets and QuantLib."""
FIRST_YEAR, LAST_YEAR = 1901, 2199

_MONTHS = (
    "january february march april may june july august september october november december",
    "januarie februarie maart april mei junie julie augustus september oktober november desember",
)
_MONTH = {
    name[:length]: number for names in _MONTHS for number, name in enumerate(names.split(), 1) for length in (3, 4, 9)
} | {"mrt": 3}
_TIME = re.compile(r"[t ]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|sast|[-+]\d\d:?(?:\d\d)?)?$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})")
_DAY_NAME = re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[-/. ]*([a-z]{3,9})[-/., ]*(\d{4}|\d\d)")
_NAME_DAY = re.compile(r"([a-z]{3,9})[-/. ]+(\d{1,2})(?:st|nd|rd|th)?[-/., ]+(\d{4})")
_YEAR_NAME = re.compile(r"(\d{4})[-/. ]+([a-z]{3,9})[-/. ]+(\d{1,2})")


def _year(digits: str) -> int:
    """Two digits are a year from 1990 to 2089."""
    year = int(digits)
    if len(digits) != 2:
        return year
    return year + (2000 if year < 90 else 1900)


def _candidates(text: str, year_last: bool) -> dict[Order | None, tuple[int, int, int]]:
    text = _WEEKDAY.sub("", _TIME.sub("", clean(text).lower()))
    if match := _NUMERIC.fullmatch(text):
        first, second, third = match[1], int(match[3]), match[4]
        if len(first) == 4:
            return {None: (int(first), second, int(third))}
        if len(third) == 4 or (year_last and len(third) == 2):
            return {"day_first": (_year(third), second, int(first)), "month_first": (_year(third), int(first), second)}
        if len(first) < 3 and len(third) == 2:
            raise InputError(
                f"{shown(text)} may have the year first or last: write it as 2026-05-27, "
                "or end its column's name with (dd/mm/yy) or (mm/dd/yy)"
            )
    elif re.fullmatch(r"\d{8}", text):
        return {None: (int(text[:4]), int(text[4:6]), int(text[6:]))}
    elif match := _DAY_NAME.fullmatch(text):
        return {None: (_year(match[3]), _MONTH.get(match[2], 0), int(match[1]))}
    elif match := _NAME_DAY.fullmatch(text):
        return {None: (int(match[3]), _MONTH.get(match[1], 0), int(match[2]))}
    elif match := _YEAR_NAME.fullmatch(text):
        return {None: (int(match[1]), _MONTH.get(match[2], 0), int(match[3]))}
    return {}


def readings(value: object, *, year_last: bool = False) -> dict[Order | None, date]:
    """Each date that a value can mean, by day/month order. The key is None where order plays no part.

    `27/05/26` has a reading only where the year is known to be last.
    """
    by_order: dict[Order | None, date] = {}
    if type(value).__name__ == "datetime64":
        value = str(value)
    if isinstance(value, datetime):
        if value == value:  # pandas' NaT is a datetime that differs from itself
            by_order[None] = date(value.year, value.month, value.day)  # the day on its own clock
    elif isinstance(value, date):
        by_order[None] = value
    elif hasattr(value, "serialNumber"):
        by_order[None] = SERIAL_ZERO + timedelta(value.serialNumber())
    elif isinstance(value, str) and len(value) < 60:
        for order, (year, month, day) in _candidates(value, year_last).items():
            try:
                by_order[order] = date(year, month, day)
            except ValueError:
                continue
    if not by_order:
        raise InputError(f"{shown(value)} is not a date: write it as 2026-05-27")
    if not all(FIRST_YEAR <= day.year <= LAST_YEAR for day in by_order.values()):
        raise InputError(f"{shown(value)} is outside the years {FIRST_YEAR} to {LAST_YEAR}: check it")
    return by_order


def parse_date(value: DateLike) -> date:
    """One date, or `today` by the computer's clock. Text that reads both day first and month first is refused."""
    if type(value) is date and FIRST_YEAR <= value.year <= LAST_YEAR:
        return value
    if isinstance(value, str) and value.strip().lower() == "today":
        return date.today()
    first, *others = sorted(set(readings(value).values()))
    if others:
        raise InputError(f"{shown(value)} may be {first} or {others[0]}: write it in that form")
    return first
