"""Two ways to hear from QuantLib that are safe beside threads and the garbage collector.

QuantLib crashes if an observer is destroyed while it is being notified, as Python may do to one that runs Python code.
"""

import weakref
from collections.abc import Callable, Iterable
from functools import partial

import QuantLib as ql

_notices_running: list[None] = []
_retired: list[ql.Observer] = []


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
        self._heard.add(True) if rang else self._heard.clear()


def observe(observables: Iterable[ql.Observable], owner: object, method: Callable[..., None]) -> None:
    """Call `method(owner)` whenever one of them moves, for as long as the owner lives."""
    reference = weakref.ref(owner)  # Python cannot collect a cycle that runs through QuantLib

    def notice() -> None:
        _notices_running.append(None)
        try:
            if (alive := reference()) is not None:
                method(alive)
        finally:
            alive = None  # if that was the last reference, the observer retires while this notice still counts
            _notices_running.pop()

    if not _notices_running:
        _retired.clear()
    observer = ql.Observer(notice)
    for each in observables:
        observer.registerWith(each)
    weakref.finalize(owner, _retired.append, observer)
