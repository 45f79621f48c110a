"""Moments on a benchmark's own clock."""

from datetime import date, datetime, time
from typing import NamedTuple

from zaronia_ql.values.days import readings
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.times import on_clock, split_time


class Moment(NamedTuple):
    """A time of day, with the date and the zone that were written beside it."""

    days: tuple[date, ...]
    """Each date that was or may have been meant: `02/03/2026` has two."""
    clock: time

    def local(self, default: date, zone: str) -> list[datetime]:
        """Each reading as the clocks of `zone` show it. A time alone is on `default`."""
        return [on_clock(datetime.combine(day, self.clock), zone) for day in self.days or (default,)]


def find_moment(text: str) -> Moment | None:
    """The time of day that ends a text, to the second, with any date before it."""
    if not (parts := split_time(text)):
        return None
    day, clock = parts
    try:
        return Moment(tuple(sorted(set(readings(day).values()))) if day else (), clock.replace(microsecond=0))
    except InputError:
        return None


def parse_moment(text: str) -> Moment:
    if moment := find_moment(text):
        return moment
    raise InputError(f"{shown(text)} is not a time of day: write it as 09:30")
