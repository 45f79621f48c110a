"""QuantLib objects whose methods put a market in force before they calculate."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import Any

import QuantLib as ql

Context = Callable[[], AbstractContextManager[None]]

_TAKING_OVER = ("setPricingEngine", "freeze", "add", "subtract")


@cache
def _methods(cls: type) -> list[str]:
    return [name for name in dir(cls) if not name.startswith("_") and callable(getattr(cls, name))]


def guarded(
    native: ql.Observable,
    in_force: Context,
    *,
    cls: type | None = None,
    methods: Iterable[str] = (),
    latest: Callable[[], ql.Instrument] | None = None,
) -> ql.Observable:
    """A second Python object for the same QuantLib one, so that the two make no cycle.

    Args:
        cls: the class that it has, if not the native object's own.
        methods: those to guard, if not all.
        latest: for an instrument that cannot follow its market, the one that answers for it.
            It stops doing so once the user changes the instrument.
    """

    def call(name: str, *arguments: Any, **options: Any) -> Any:
        nonlocal latest
        if name in _TAKING_OVER:
            latest = None
        with in_force():
            answering = latest() if latest else native
            result = getattr(answering if hasattr(answering, name) else native, name)(*arguments, **options)
        return guarded(result, in_force) if isinstance(result, ql.Instrument) else result

    cls = cls or type(native)
    twin: ql.Observable = object.__new__(cls)
    vars(twin).update(vars(native), **{name: partial(call, name) for name in methods or _methods(cls)})
    if hasattr(native, "parts"):
        twin.parts = [(guarded(part, in_force), sign) for part, sign in native.parts]
    return twin
