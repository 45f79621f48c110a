"""Two ways to hear from QuantLib that are safe beside threads and the garbage collector.

QuantLib crashes if an observer is destroyed while it is being notified, as Python may do to one that runs Python code.
"""

import traceback
import weakref
from collections.abc import Callable, Iterable
from functools import partial
from itertools import repeat

import QuantLib as ql

_notices_running: list[str] = []
"""The subject of each, in any thread."""
_retired: list[ql.Observer] = []
_CLEARING = {ql.IndexManager.clearHistories.__code__, ql.Index.clearFixings.__code__}


class Alarm:
    """Notes that something has moved, and runs no Python code to do so."""

    def __init__(self, observables: Iterable[ql.Observable]) -> None:
        self._heard: set[bool] = set()
        self._observer = ql.Observer(partial(self._heard.add, True))
        for each in observables:
            self._observer.registerWith(each)

    @property
    def rang(self) -> bool:
        return True in self._heard

    @rang.setter
    def rang(self, rang: bool) -> None:
        if rang:
            self._heard.add(True)
        else:
            self._heard.clear()


def observe(subject: str, observables: Iterable[ql.Observable], owner: object, method: Callable[..., None]) -> None:
    """Call `method(owner)` whenever one of them moves, for as long as the owner lives."""

    def notice(reference: weakref.ref[object]) -> None:  # Python cannot collect a cycle that runs through QuantLib
        if (alive := reference()) is not None:
            method(alive)

    for _ in range(len(_retired)):
        if _retired and not _notices_running:  # with no call between the test and the act, no other thread runs
            del _retired[-1]
    # Built-ins do the counting, since a thread can lose its turn on entering or leaving a Python function.
    starts, ends = (map(count, repeat(subject)) for count in (_notices_running.append, _notices_running.remove))
    observer = ql.Observer(partial(next, zip(starts, map(notice, repeat(weakref.ref(owner))), ends, strict=False)))
    for each in observables:
        observer.registerWith(each)
    weakref.finalize(owner, _retired.append, observer)


def is_notifying(subject: str) -> bool:
    return subject in _notices_running


def is_clearing_fixings() -> bool:
    """Whether this notice comes from that. QuantLib sends it first, and crashes if the fixings change meanwhile."""
    return any(frame.f_code in _CLEARING for frame, _ in traceback.walk_stack(None))
