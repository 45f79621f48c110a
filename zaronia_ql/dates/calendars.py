"""Business days: of one centre or several, with a user's additions, for QuantLib and for arrays."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache, cached_property, lru_cache

import numpy as np
import QuantLib as ql
from QuantLib import Calendar as QLCalendar

from zaronia_ql.conventions.vocabulary import calendar_name
from zaronia_ql.dates import australia, zajo
from zaronia_ql.dates.serials import (
    DAY_OF_MONTH,
    MONTH,
    MONTH_END,
    SPAN,
    Flags,
    Indices,
    Serials,
    from_serial,
    is_weekday,
    serial,
)
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import runs, some

Holidays = frozenset[tuple[str, date]]
"""A user's additions, as (centre, date). In another system's calendar, the centre may be `OPEN` or `CLOSED`."""
OPEN, CLOSED = "open in every centre", "closed in every centre"
NO_ADDITIONS: Holidays = frozenset()

QL_RULE = {
    "Following": ql.Following,
    "Preceding": ql.Preceding,
    "Modified Following": ql.ModifiedFollowing,
    "Modified Preceding": ql.ModifiedPreceding,
    "Modified Following Bi-Monthly": ql.HalfMonthModifiedFollowing,
    "Unadjusted": ql.Unadjusted,
}
_STOCK = {
    "GBLO": lambda: ql.UnitedKingdom(ql.UnitedKingdom.Settlement),
    "USGS": lambda: ql.UnitedStates(ql.UnitedStates.GovernmentBond),
    "USNY": lambda: ql.UnitedStates(ql.UnitedStates.FederalReserve),
    "SOFR": lambda: ql.UnitedStates(ql.UnitedStates.SOFR),
    "AUSY": ql.Australia,
}
_ALSO_CLOSED_WITH = {"SOFR": "USGS"}
"""SOFR is not fixed on a day when the government bond market is closed."""

_MOST_RANGES = 50


@cache
def _holidays(centre: str) -> frozenset[int]:
    if centre == "ZAJO":
        return frozenset(map(serial, zajo.holidays()))
    if centre == "RITS":
        return frozenset(day for day in _holidays("AUSY") if not australia.is_state_only(from_serial(day)))
    stock = _STOCK[centre]()
    listed = stock.holidayList(ql.Date(serial(zajo.FIRST_DAY)), ql.Date(SPAN - 2))
    # What a user did to QuantLib's shared calendar must not decide ours by the order of two calls.
    days, added, removed = (
        {day.serialNumber() for day in holidays}
        for holidays in (listed, stock.addedHolidays(), stock.removedHolidays())
    )
    ours = set(map(serial, australia.MISSING_FROM_QUANTLIB)) if centre == "AUSY" else set()
    return frozenset((days - added) | removed | ours)


class Calendar:
    """A set of business days. Methods in the plural take and give arrays of serial numbers."""

    def __init__(self, name: str, holidays: frozenset[int], opened: Iterable[int] = ()) -> None:
        self.name = name
        self.holidays = holidays
        self.open: Flags = is_weekday(np.arange(SPAN))
        self.open[list(holidays)] = False
        self.open[list(opened)] = True
        self._days = np.flatnonzero(self.open)
        self._at_or_before: Serials = np.cumsum(self.open) - 1
        self._at_or_after: Serials = self._at_or_before + ~self.open
        self._adjusted: dict[str, Serials] = {}

    def new_ql(self) -> QLCalendar:
        """A QuantLib calendar of its own, which its holder may change."""
        result = ql.BespokeCalendar(self.name)
        result.addWeekend(ql.Saturday)
        result.addWeekend(ql.Sunday)
        for day in self.holidays:
            result.addHoliday(ql.Date(day))
        return result

    @cached_property
    def ql(self) -> QLCalendar:
        return self.new_ql()

    def adjusted(self, days: Serials, rule: str) -> Serials:
        if rule not in self._adjusted:
            self._adjusted[rule] = self._adjust_every_day(rule)
        return self._adjusted[rule][days]

    def _adjust_every_day(self, rule: str) -> Serials:
        days = np.arange(SPAN)
        following = self._days.take(self._at_or_after, mode="clip")
        preceding = self._days.take(self._at_or_before, mode="clip")
        leaves_month = MONTH[following] != MONTH
        leaves_first_half = (DAY_OF_MONTH <= 15) & (DAY_OF_MONTH[following] > 15)
        return {
            "Unadjusted": days,
            "Following": following,
            "Preceding": preceding,
            "Modified Following": np.where(leaves_month, preceding, following),
            "Modified Preceding": np.where(MONTH[preceding] != MONTH, following, preceding),
            "Modified Following Bi-Monthly": np.where(leaves_month | leaves_first_half, preceding, following),
        }[rule]

    def advanced(self, days: Serials, count: int) -> Serials:
        """`count` business days on, or back if negative. Zero days on from a closed day is the next open one."""
        rank = self._at_or_before if count > 0 else self._at_or_after
        return self._days.take(rank[days] + count, mode="clip")

    def number_at_or_before(self, days: Serials | int) -> Indices:
        """Business days are numbered in order. A closed day takes the number of the open one before it."""
        return self._at_or_before[days]

    def number_at_or_after(self, days: Serials | int) -> Indices:
        return self._at_or_after[days]

    def numbered(self, numbers: Indices) -> Serials:
        """The business days that have these numbers."""
        return self._days.take(numbers, mode="clip")

    def last_of_month(self, days: Serials) -> Flags:
        """Whether no business day of the month comes after each date."""
        return days >= self.adjusted(MONTH_END[days], "Preceding")

    def counted(self, starts: Serials, ends: Serials) -> Serials:
        """The business days from each start up to, but not including, its end."""
        return self._at_or_after[ends] - self._at_or_after[starts]

    def open_days(self, first: int, last: int) -> Serials:
        """From `first` to `last`, both included."""
        return self._days[self._at_or_after[first] : self._at_or_before[last] + 1]

    def is_open(self, day: date) -> bool:
        return bool(self.open[serial(day)])

    def adjust(self, day: date, rule: str) -> date:
        return from_serial(self.adjusted(np.array([serial(day)]), rule)[0])

    def advance(self, day: date, count: int) -> date:
        return from_serial(self.advanced(np.array([serial(day)]), count)[0])

    def in_ranges(self, days: Sequence[date]) -> str:
        """Sorted days in words. Three or more with no other open day between them are a range."""
        stretches = runs(days, lambda before, day: self.advance(before, 1) >= day)
        return some([f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in stretches], _MOST_RANGES)

    def business_days(self, first: date, last: date) -> list[date]:
        """The open days from `first` to `last`, both included."""
        return [from_serial(day) for day in self.open_days(serial(first), serial(last)).tolist()]


@lru_cache(maxsize=64)
def business_calendar(name: str, additions: Holidays = NO_ADDITIONS) -> Calendar:
    """The calendar of a name as conventions spell it, such as `ZAJO+GBLO`."""
    centres = name.split("+")
    affected = {CLOSED, *centres, *(_ALSO_CLOSED_WITH.get(centre) for centre in centres)}
    known = frozenset().union(*map(_holidays, centres))
    added, opened = ({serial(day) for centre, day in additions if centre in kind} for kind in (affected, {OPEN}))
    closed = (known | added) - opened
    if changed := sorted((closed ^ known) | opened):  # QuantLib compares bespoke calendars by name
        name += f" with added days {hashlib.sha256(repr(changed).encode()).hexdigest()[:8]}"
    return Calendar(name, closed, opened)


def calendar(name: str, holidays: Iterable[DateLike] = ()) -> ql.Calendar:
    """A QuantLib calendar: ZAJO, GBLO, USGS, USNY, SOFR, AUSY, RITS, or several joined as `ZAJO+GBLO`.

    `holidays` are further closed days. Each call gives a new calendar, so `addHoliday` on it changes no other.
    """
    name = calendar_name(name)
    days = [holidays] if isinstance(holidays, str | date) else holidays
    return business_calendar(name, frozenset((name.split("+")[0], parse_date(day)) for day in days)).new_ql()
