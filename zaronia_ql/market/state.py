"""Borrows QuantLib's global date, settings and fixings, one thread at a time, and gives them back."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention, indexes
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.market.indexes import make_index

# An option is alive on its expiry day, a payment on the as-of date is past, and that day's fixing is projected.
_FLAGS = {"includeReferenceDateEvents": True, "includeTodaysCashFlows": False, "enforcesTodaysHistoricFixings": False}


class State(NamedTuple):
    """All that is global in QuantLib and bears on a value. A date of None follows the clock."""

    evaluation_date: Any
    flags: Mapping[str, bool | None]
    fixings: Mapping[str, tuple[Any, Any]]


class _Borrowing:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.current: State | None = None
        self.switching = False


_borrowing = _Borrowing()
if hasattr(os, "register_at_fork"):  # a child must not wait on a lock that another thread held
    os.register_at_fork(after_in_child=lambda: setattr(_borrowing, "lock", threading.RLock()))


@cache
def _stores() -> dict[str, Any]:
    """An index of each name that takes a fixing on any day, so that a user's own can always be put back."""
    return {each.name: make_index(each.name, ql.NullCalendar(), None) for each in indexes()}


def state(as_of: date, histories: Mapping[str, Fixings]) -> State:
    """The state on a date. An overnight rate is published the day after its date, and a term rate on it."""
    known = {
        name: [row for row in history.rates if row[0] < as_of or (row[0] == as_of and index_convention(name).tenor)]
        for name, history in histories.items()
    }
    vectors = {
        name: (ql.DateVector([to_ql(day) for day, _ in rows]), ql.DoubleVector([rate for _, rate in rows]))
        for name, rows in known.items()
        if rows
    }
    return State(to_ql(as_of), _FLAGS, vectors)


def _follows_clock(settings: Any) -> bool:
    """Whether no evaluation date is set. Only the notice that resetting it sends can tell."""
    if settings.evaluationDate != ql.Date.todaysDate():
        return False
    notices: list[None] = []
    moving, observer = (
        ql.FlatForward(0, ql.NullCalendar(), 0.0, ql.Actual360()),
        ql.Observer(lambda: notices.append(None)),
    )
    observer.registerWith(moving)
    settings.resetEvaluationDate()
    return not notices


def _capture() -> State:
    settings = ql.Settings.instance()
    series = {name: store.timeSeries() for name, store in _stores().items()}
    return State(
        None if _follows_clock(settings) else ql.Date(settings.evaluationDate.serialNumber()),
        {name: getattr(settings, name) for name in _FLAGS},
        {name: (each.dates(), each.values()) for name, each in series.items() if len(each)},
    )


def _apply(wanted: State) -> None:
    settings = ql.Settings.instance()
    for name, value in wanted.flags.items():
        setattr(settings, name, value)
    if wanted.evaluation_date is None:
        settings.resetEvaluationDate()
    else:
        settings.evaluationDate = wanted.evaluation_date
    for name, store in _stores().items():
        store.clearFixings()
        if name in wanted.fixings:
            store.addFixings(*wanted.fixings[name])


@contextmanager
def _switching() -> Iterator[None]:
    before, _borrowing.switching = _borrowing.switching, True
    try:
        yield
    finally:
        _borrowing.switching = before


@contextmanager
def borrowed(wanted: State, *, again: bool = True) -> Iterator[None]:
    """Put a state in force, and the earlier one back on exit. Other threads wait their turn.

    Without `again`, a state that is already in force is not loaded a second time.
    """
    with _borrowing.lock:
        outer = _borrowing.current
        if not again and outer is wanted and ql.Settings.instance().evaluationDate == wanted.evaluation_date:
            yield
            return
        with _switching():
            saved = _capture()
        try:
            with _switching():
                _apply(wanted)
            _borrowing.current = wanted
            yield
        finally:
            _borrowing.current = outer
            with _switching():
                _apply(saved)


def observer(callback: Callable[[], None]) -> Any:
    """A QuantLib observer that is deaf to the notices that borrowing and giving back send."""

    def notice() -> None:
        with _borrowing.lock:
            if not _borrowing.switching:
                callback()

    return ql.Observer(notice)
