"""Borrows QuantLib's global date, settings and fixings, one thread at a time, and gives them back."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple, Protocol

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention, indexes
from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.quantlib.indexes import make_index
from zaronia_ql.quantlib.observers import Alarm
from zaronia_ql.quantlib.types import RateIndex

# An option is alive on its expiry day, a payment on the as-of date is past, and that day's fixing is projected.
_FLAGS = {"includeReferenceDateEvents": True, "includeTodaysCashFlows": False, "enforcesTodaysHistoricFixings": False}


class State(NamedTuple):
    """All that is global in QuantLib and bears on a value. A date of None follows the clock."""

    evaluation_date: ql.Date | None
    flags: Mapping[str, bool | None]
    fixings: Mapping[str, tuple[ql.DateVector, ql.DoubleVector]]


class Listener(Protocol):
    """What keeps handles on a market."""

    def catch_up(self) -> None: ...

    def rearm(self) -> None:
        """Be ready for the next notice."""


class _Borrowing:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.current: State | None = None
        self.waiting: set[Listener] | None = None
        """Those that have heard of the changes that we are making."""


_borrowing = _Borrowing()
if hasattr(os, "register_at_fork"):  # a child must not wait on a lock that another thread held
    os.register_at_fork(after_in_child=lambda: setattr(_borrowing, "lock", threading.RLock()))


def turn() -> AbstractContextManager[object]:
    """This thread's turn at QuantLib."""
    return _borrowing.lock


def in_force() -> State | None:
    """The state that is borrowed."""
    return _borrowing.current


def evaluation_day() -> int:
    return int(ql.Settings.instance().evaluationDate.serialNumber())


@cache
def fixing_stores() -> dict[str, RateIndex]:
    """An index of each name that takes a fixing on any day, so that a user's own can always be put back.

    Each notifies its observers of a change in its fixings, and in the evaluation date.
    """
    return {each.name: make_index(each.name, ql.NullCalendar(), None) for each in indexes()}


def is_start_of(day: int) -> bool:
    """Whether that is QuantLib's date, and no rate has been fixed on it."""
    today = ql.Date(day)
    return evaluation_day() == day and not any(store.hasHistoricalFixing(today) for store in fixing_stores().values())


@cache
def _tampering() -> Alarm:
    return Alarm(fixing_stores().values())


def state(as_of: date, histories: Mapping[str, Fixings], use_as_of_fixing: bool = False) -> State:
    """The state on a date. An overnight rate is published the day after its date, and a term rate on it."""
    last = {name: as_of - timedelta(not (use_as_of_fixing or index_convention(name).tenor)) for name in histories}
    known = {name: [row for row in history.rates if row[0] <= last[name]] for name, history in histories.items()}
    vectors = {
        name: (ql.DateVector([to_ql(day) for day, _ in rows]), ql.DoubleVector([rate for _, rate in rows]))
        for name, rows in known.items()
        if rows
    }
    return State(to_ql(as_of), _FLAGS, vectors)


def _follows_clock(settings: ql.Settings) -> bool:
    """Whether no evaluation date is set. Only the notice that resetting it sends can tell."""
    if settings.evaluationDate != ql.Date.todaysDate():
        return False
    alarm = Alarm([ql.FlatForward(0, ql.NullCalendar(), 0.0, TIME)])
    settings.resetEvaluationDate()
    return not alarm.rang


def _flags() -> dict[str, bool | None]:
    return {name: getattr(ql.Settings.instance(), name) for name in _FLAGS}


def _capture() -> State:
    series = {name: store.timeSeries() for name, store in fixing_stores().items()}
    day = None if _follows_clock(ql.Settings.instance()) else ql.Date(evaluation_day())
    return State(day, _flags(), {name: (each.dates(), each.values()) for name, each in series.items() if len(each)})


def _apply(wanted: State) -> None:
    settings = ql.Settings.instance()
    for name, value in wanted.flags.items():
        setattr(settings, name, value)
    if wanted.evaluation_date is None:
        settings.resetEvaluationDate()
    else:
        settings.evaluationDate = wanted.evaluation_date
    for name, store in fixing_stores().items():
        store.clearFixings()
        if name in wanted.fixings:
            store.addFixings(*wanted.fixings[name])


def notify(listener: Listener) -> None:
    """Of a move. While we make changes of our own, it is told later."""
    with turn():
        if _borrowing.waiting is None:
            listener.catch_up()
        else:
            _borrowing.waiting.add(listener)


@contextmanager
def _holding_notices() -> Iterator[set[Listener]]:
    outer = _borrowing.waiting
    _borrowing.waiting = set()
    try:
        yield _borrowing.waiting
    finally:
        _borrowing.waiting = outer


@contextmanager
def postponed() -> Iterator[Callable[[], None]]:
    """For many moves of quotes. Listeners catch up once at the end, and whenever what this gives is called."""
    with turn(), _holding_notices() as waiting:

        def catch_up() -> None:
            while waiting:
                waiting.pop().catch_up()

        try:
            yield catch_up
        finally:
            catch_up()


@contextmanager
def _switching() -> Iterator[None]:
    """No snapshot depends on QuantLib's state, so listeners have nothing to catch up with when we change it."""
    _borrowing.current = None  # a user's observer may calculate while the state is half set
    with _holding_notices() as waiting:
        yield
    for listener in waiting:
        listener.rearm()


@contextmanager
def borrowed(wanted: State, *, again: bool = False) -> Iterator[None]:
    """Put a state in force, and the earlier one back on exit. Other threads wait their turn.

    It costs nothing where the state is in force and untouched, unless it is wanted `again`.
    """
    with _borrowing.lock:
        outer, tampered, saved = _borrowing.current, _tampering().rang, None
        if outer is wanted and not again and not tampered and _flags() == wanted.flags:
            yield
            return
        try:
            with _switching():
                saved = _capture()
                _apply(wanted)
            _borrowing.current, _tampering().rang = wanted, False
            yield
        finally:
            try:
                with _switching():
                    if saved:
                        _apply(saved)
            finally:
                _borrowing.current, _tampering().rang = outer, tampered
