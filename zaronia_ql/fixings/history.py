"""An index's published fixings."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property, lru_cache
from typing import Annotated

import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.values.errors import InputError, listed, warn
from zaronia_ql.values.fields import Date, Rate, Version
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.saved import FORMAT_VERSION


@lru_cache(maxsize=256)
def _in_ranges(index: str, days: tuple[date, ...]) -> str:
    return business_calendar(index_convention(index).calendar).in_ranges(days)


class MissingFixingsError(InputError):
    """Fixings that a calculation needs are not in the history. `gaps` has them all, by index."""

    __module__ = "zaronia_ql"

    def __init__(self, gaps: Mapping[str, Iterable[date]]) -> None:
        self.gaps = {index: tuple(sorted(set(days))) for index, days in gaps.items()}
        super().__init__(self.gaps)

    def __str__(self) -> str:
        missing = "; ".join(f"no {index} fixing for {_in_ranges(index, days)}" for index, days in self.gaps.items())
        return f"{missing}. Add the published rates to the fixings, or a closed day to the holidays"

    def joined(self, other: "MissingFixingsError | None" = None, *more: "MissingFixingsError") -> "MissingFixingsError":
        """One error with the gaps of all."""
        gaps: dict[str, set[date]] = {}
        for error in (self, other or self, *more):
            for index, days in error.gaps.items():
                gaps.setdefault(index, set()).update(days)
        return MissingFixingsError(gaps)


class Fixings(Frozen):
    """An index's rates by the date on which each starts to accrue, as decimals."""

    version: Version = FORMAT_VERSION
    index: Annotated[str, BeforeValidator(lambda name: index_convention(name).name)]
    rates: Annotated[
        tuple[tuple[Date, Rate], ...],
        BeforeValidator(lambda rates: tuple(rates.items()) if hasattr(rates, "items") else rates),
        Field(repr=False),
    ]
    """Pairs of date and rate, or a mapping. Identical repeats are dropped; conflicting ones are refused."""

    @model_validator(mode="after")
    def _one_rate_a_day(self) -> "Fixings":
        first: dict[date, float] = {}
        conflicts = [
            f"{self.index} has two fixings for {day}, {first[day]:.5%} and {rate:.5%}: remove the wrong one"
            for day, rate in self.rates
            if round(first.setdefault(day, rate) - rate, 14)
        ]
        if conflicts:
            raise InputError(listed(conflicts))
        object.__setattr__(self, "rates", tuple(sorted(first.items())))
        return self

    @cached_property
    def by_date(self) -> Mapping[date, float]:
        """Each date's rate."""
        return dict(self.rates)

    def require(self, days: Iterable[date]) -> None:
        """Raise, naming every one of these days that has no fixing."""
        if missing := [day for day in days if day not in self.by_date]:
            raise MissingFixingsError({self.index: missing})

    def on_open_days(self, calendar: Calendar) -> "Fixings":
        """Without the rows on closed days, which are reported."""
        closed = [day for day, _ in self.rates if not calendar.is_open(day)]
        if not closed:
            return self
        warn(f"{self.index} fixings on days when the market is closed are not used: {calendar.in_ranges(closed)}")
        return Fixings(index=self.index, rates=tuple(row for row in self.rates if calendar.is_open(row[0])))

    def to_frame(self) -> pd.DataFrame:
        """A row a fixing: `date, index, rate`."""
        days = pd.to_datetime([day for day, _ in self.rates])
        return pd.DataFrame({"date": days, "index": self.index, "rate": [rate for _, rate in self.rates]})
