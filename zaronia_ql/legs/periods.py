"""Many trades' accrual periods."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.day_counts import day_counter, year_fraction, year_fractions
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial
from zaronia_ql.legs.stacks import pick, totals


@dataclass(frozen=True)
class Arrays:
    """Equally long arrays whose entries each belong to one of `count` trades."""

    count: int
    owner: Indices

    def take(self, chosen: Flags | Indices) -> Self:
        if chosen.dtype == bool:
            if chosen.all():
                return self
            chosen = chosen.nonzero()[0]
        arrays: dict[str, Any] = {
            name: pick(value, chosen)
            for name in self.__dataclass_fields__
            if isinstance(value := getattr(self, name), np.ndarray)
        }
        return replace(self, **arrays)

    def total(self, values: Floats | Flags | Indices) -> Floats:
        """The sum for each trade."""
        return totals(self.owner, values, self.count)

    @cached_property
    def rank(self) -> Indices:
        """How many of its trade's entries come before each one."""
        return np.arange(len(self.owner)) - self.owner.searchsorted(self.owner)

    @cached_property
    def is_last(self) -> Flags:
        """Whether each entry ends those of its trade."""
        return np.diff(self.owner, append=-1).astype(bool)


class Accruals(NamedTuple):
    """The dates and year fractions that periods share."""

    start: Serials
    end: Serials
    payment: Serials
    fraction: Floats
    unadjusted_end: Serials
    is_stub: Flags
    spread: Floats | None = None
    """Where a spread is compounded with the fixings, and so is part of the rate."""

    @classmethod
    def of(cls, start: Serials, end: Serials, payment: Serials, day_count: str, calendar: Calendar) -> Self:
        """Regular periods, on the days that they were meant to have."""
        return cls(start, end, payment, year_fractions(day_count, calendar, start, end), end, np.zeros(len(end), bool))

    def take(self, chosen: Flags | Indices) -> "Accruals":
        return Accruals._make(each if each is None else each[chosen] for each in self)


@dataclass(frozen=True)
class Periods(Arrays):
    notional: Floats
    place: Indices
    """Each one's among the accruals."""
    accruals: Accruals
    day_count: str
    calendar: Calendar
    number: Indices | None = field(default=None, kw_only=True)
    """Each one's within its trade, from 0, where the trades have terms by period."""

    def compounding(self, spreads: Floats) -> Self:
        """With a spread each that is compounded. Periods then share an accrual only if they share that too."""
        pairs, place = np.unique([self.place, spreads], axis=1, return_inverse=True)
        accruals = self.accruals.take(pairs[0].astype(np.int64))._replace(spread=pairs[1])
        return replace(self, place=place.ravel(), accruals=accruals)

    @cached_property
    def start(self) -> Serials:
        return self.accruals.start[self.place]

    @cached_property
    def end(self) -> Serials:
        return self.accruals.end[self.place]

    @cached_property
    def payment(self) -> Serials:
        return self.accruals.payment[self.place]

    @cached_property
    def fraction(self) -> Floats:
        return self.accruals.fraction[self.place]

    @cached_property
    def is_stub(self) -> Flags:
        return self.accruals.is_stub[self.place]

    @property
    def counter(self) -> ql.DayCounter:
        return day_counter(self.day_count, self.calendar)

    def dates(self, at: int) -> AccrualPeriod:
        return AccrualPeriod(*(from_serial(days[self.place[at]]) for days in self.accruals[:3]))

    def exact_fraction(self, at: int) -> Fraction:
        return year_fraction(self.day_count, self.calendar, *self.dates(at)[:2])
