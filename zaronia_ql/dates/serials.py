"""Dates as QuantLib's serial numbers, so that one rule serves one trade or a million.

This is the one boundary between Python's dates and QuantLib's.
"""

from datetime import date
from functools import lru_cache

import numpy as np
import QuantLib as ql
from numpy.typing import NDArray

from zaronia_ql.values.days import LAST_YEAR, SERIAL_ZERO, DateLike, parse_date
from zaronia_ql.values.errors import InputError

Serials = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

_ZERO = SERIAL_ZERO.toordinal()
_ZERO_64 = np.datetime64(SERIAL_ZERO, "D")


def serial(day: date) -> int:
    return day.toordinal() - _ZERO


def as_serial(day: date | None) -> int:
    return serial(day) if day else 0


def from_serial(number: int) -> date:
    return date.fromordinal(int(number) + _ZERO)


def is_weekday(days: Serials | int) -> Flags:
    return np.asarray(days % 7 > 1)  # serial 0 is a Saturday


def to_datetime64(serials: Serials) -> NDArray[np.datetime64]:
    return (serials + _ZERO_64.astype(np.int64)).astype("datetime64[D]")


@lru_cache(maxsize=65536)
def to_ql(day: date | int) -> ql.Date:
    """From a date or its serial number."""
    return ql.Date(serial(day) if isinstance(day, date) else int(day))


def from_ql(day: ql.Date) -> date:
    return from_serial(day.serialNumber())


LAST = serial(date(LAST_YEAR - 1, 12, 31))
"""The last date that a trade may reach. The year after it leaves room for lags."""
SPAN = serial(date(LAST_YEAR, 12, 31)) + 1

_FIRST_MONTH = np.datetime64("1899-12")
MONTH = (to_datetime64(np.arange(SPAN)).astype("datetime64[M]") - _FIRST_MONTH).astype(np.int64)
"""Each serial's month, counted from December 1899."""
_MONTHS = _FIRST_MONTH + np.arange(MONTH[-1] + 2).astype("timedelta64[M]")
_MONTH_START = (_MONTHS.astype("datetime64[D]") - _ZERO_64).astype(np.int64)
DAY_OF_MONTH = np.arange(SPAN) - _MONTH_START[MONTH] + 1
MONTH_END = _MONTH_START[MONTH + 1] - 1


def add_months(days: Serials, months: Serials | int, to_month_end: Flags | bool = False) -> Serials:
    """A day that the month lacks becomes its last. A result beyond QuantLib's range stops at its edge."""
    month = np.maximum(np.minimum(MONTH[days] + months, MONTH[-1]), 1)
    last = _MONTH_START[month + 1] - 1
    moved: Serials = np.minimum(_MONTH_START[month] + DAY_OF_MONTH[days] - 1 + 31 * to_month_end, last)
    return moved


def nearest_months(start: Serials, end: Serials) -> Serials:
    """The whole months that come closest to each span."""
    return np.rint((end - start) * 12 / 365.25).astype(np.int64)


def paid_between(first: DateLike, last: DateLike) -> tuple[int, int]:
    """A range of payment dates, which is open at an end that is None."""
    start, end = (edge if day is None else serial(parse_date(day)) for day, edge in ((first, 0), (last, SPAN)))
    if start > end:
        raise InputError(f"the first payment date, {from_serial(start)}, is after the last: swap the dates")
    return start, end
