"""All that a leg needs: a date, curves, fixings and calendars."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from zaronia_ql.dates.calendars import Calendar, Holidays, business_calendar
from zaronia_ql.dates.serials import Floats, Serials, from_serial, serial
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.legs.discounts import Discounts
from zaronia_ql.values.errors import Failures, InputError, all_or_raise

T = TypeVar("T")


class Curve(NamedTuple):
    """Discount factors from the as-of date on."""

    discounts: Discounts
    end: int
    reach: int
    """The last day on which it may be read: its end, or later where it extrapolates."""
    how_to_extrapolate: str = "--extrapolate, or extrapolate=True"


@dataclass(frozen=True, eq=False)
class CurveSet(ABC):
    as_of: date
    holidays: Holidays
    histories: Mapping[str, Fixings]
    _once: dict[Hashable, Any]

    @abstractmethod
    def curve(self, name: str) -> Curve: ...

    @cached_property
    def today(self) -> int:
        return serial(self.as_of)

    def calendar(self, name: str) -> Calendar:
        return business_calendar(name, self.holidays)

    def fixings(self, index: str) -> Fixings:
        return self.histories.get(index) or Fixings(index=index, rates=())

    def first_unfixed(self, index: str) -> int:
        """The day from which an overnight index is projected. The as-of day's fixing comes out on the next."""
        return self.today

    def published(self, index: str, days: Serials) -> Floats:
        """An index's fixings of these days, up to the as-of date. NaN where there is none."""

        def by_day() -> Floats:
            known = [row for row in self.fixings(index).rates if row[0] <= self.as_of]
            rates = np.full(self.today + 1, np.nan)
            rates[[serial(day) for day, _ in known]] = [rate for _, rate in known]
            return rates

        return self.once(("published", index), by_day)[days]

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """What no quote or curve can change, and so is worked out once for a market and all its shifts."""
        if key not in self._once:
            self._once[key] = compute()
        return cast(T, self._once[key])

    def discounts(self, name: str, days: Serials) -> tuple[Floats, Failures]:
        """Discount factors for dates from the as-of date on, and why some have none."""
        if not len(days):
            return np.empty(0), {}
        try:
            curve = self.curve(name)
        except InputError as error:
            return np.full(len(days), np.nan), dict.fromkeys(range(len(days)), error)
        if days.max() <= curve.reach:
            return curve.discounts(days), {}
        short = InputError(
            f"the {name} curve ends on {from_serial(curve.end)}, before the trade does: "
            f"add a longer quote, or allow extrapolation ({curve.how_to_extrapolate})"
        )
        beyond = days > curve.reach
        return np.where(beyond, np.nan, curve.discounts(days)), dict.fromkeys(np.flatnonzero(beyond).tolist(), short)

    def reaches(self, name: str, day: int) -> bool:
        try:
            return day <= self.curve(name).reach
        except InputError:
            return False

    def factors(self, name: str, days: Serials) -> Floats:
        """As `discounts`, for a caller that needs them all."""
        return all_or_raise(self.discounts(name, days))
