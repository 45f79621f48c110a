"""The made-up markets of the derived cases: flat curves, and fixings that go round a short list."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple, Self

import pandas as pd

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.market.market import Market

_CURVE_YEARS = 30


class Illustration(NamedTuple):
    """All that a market is made from."""

    as_of: date
    usdzar_spot: float
    curves: tuple[tuple[str, float], ...]
    """Each curve's rate: continuous, ACT/365 Fixed."""
    fixings: tuple[tuple[str, tuple[float, ...]], ...]
    """Each index's list. A day's fixing is the entry at the day's ordinal, counted round the list."""
    since: date

    @classmethod
    def of(cls, inputs: Mapping[str, Any], as_of: date, fixings: Sequence[str] = (), since: date | None = None) -> Self:
        """From the file's `market`, with these indexes' fixings from `since`."""
        lists = tuple((index, tuple(inputs["fixings"][index])) for index in fixings)
        return cls(as_of, inputs["usdzar_spot"], tuple(inputs["curves"].items()), lists, since or as_of)


def _history(index: str, rates: Sequence[float], first: date, last: date) -> Fixings:
    days = business_calendar(index_convention(index).calendar).business_days(first, last)
    return Fixings(index=index, rates=tuple((day, rates[day.toordinal() % len(rates)]) for day in days))


@lru_cache(maxsize=64)
def market(made: Illustration) -> Market:
    """Many cases share one, and none changes it."""
    end = made.as_of + timedelta(_CURVE_YEARS * DAYS_IN_YEAR)
    nodes = [(name, end, math.exp(-rate * _CURVE_YEARS), "illustrative") for name, rate in made.curves]
    return Market(
        made.as_of,
        quotes={"usdzar_spot": {"": made.usdzar_spot}},
        curves=pd.DataFrame(nodes, columns=["curve", "date", "discount_factor", "note"]),
        fixings=[_history(index, rates, made.since, made.as_of) for index, rates in made.fixings] or None,
    )
