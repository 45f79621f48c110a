"""Another system's tables, calendars and fixings, as changes to ours."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, TypeVar, cast

from zaronia_ql.conventions.base import Convention
from zaronia_ql.dates.calendars import OPEN, Holidays
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.market.snapshot import Snapshot

C = TypeVar("C", bound=Convention)


def _repeating(history: Fixings, days: Iterable[date]) -> Fixings:
    """With the fixing before each of these days on it too."""
    rates = list(history.rates)
    for day in sorted(days):
        if at := bisect_left(rates, (day,)):
            rates[at : at + (day in history.by_date)] = [(day, rates[at - 1][1])]
    return Fixings.model_construct(index=history.index, rates=tuple(rates))


def their_market(market: Snapshot, days: Holidays, stale: Iterable[tuple[str, date]] = ()) -> Snapshot:
    """`days` are opened or closed. On one that is opened, and on a `stale` one, the last fixing is repeated."""
    opened, stale, histories = [day for state, day in days if state == OPEN], set(stale), dict(market.histories)
    for index, history in histories.items():
        repeats = [day for day in opened if day not in history.by_date] + [day for name, day in stale if name == index]
        histories[index] = _repeating(history, repeats) if repeats else history
    return market.restated(market.holidays | days, histories) if days or stale else market


def unchecked(table: C, **rows: object) -> C:
    """A table with other values, which need not go together."""
    construct: Callable[..., Any] = table.model_construct
    return cast(C, construct(**dict(table) | rows))
