"""QuantLib objects whose methods put a market in force before they calculate."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import repeat
from operator import methodcaller
from typing import Any

import QuantLib as ql

Context = Callable[[], AbstractContextManager[None]]


@dataclass
class _Rebuilt:
    """For an instrument that cannot follow its market: the one that answers for it, with the user's changes."""

    native: ql.Instrument
    latest: Callable[[], ql.Instrument] | None
    """Built on the market as it stands. None once the user has given the instrument an engine of her own."""
    _answering: ql.Instrument | None = None
    _frozen: bool = False
    _additions: list[Callable[[ql.Instrument], None]] = field(default_factory=list)

    def answering(self) -> ql.Instrument:
        if self.latest and not self._frozen and (latest := self.latest()) is not self._answering:
            self._answering = latest
            for add in self._additions:
                add(latest)
        return self._answering if self.latest else self.native

    def call(self, name: str, *arguments: Any, **options: Any) -> Any:
        method = methodcaller(name, *arguments, **options)
        if name == "setPricingEngine":
            self.latest = None
        answering = self.answering()
        if name in ("freeze", "unfreeze"):
            self._frozen = name == "freeze"
            answering.NPV()
        elif name in ("add", "subtract"):
            self._additions.append(method)
            if answering is not self.native:
                method(self.native)
        return method(answering if hasattr(answering, name) else self.native)

    def part(self, at: int) -> ql.Instrument:
        parts = getattr(self.answering(), "parts", ())
        if [sign for _, sign in parts] != [sign for _, sign in self.native.parts]:
            raise RuntimeError("a move has changed what this instrument is made of: build it again")
        return parts[at][0]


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
        latest: for an instrument that cannot follow its market, one that is built on it as it stands.
    """
    rebuilt = latest and _Rebuilt(native, latest)

    def call(name: str, *arguments: Any, **options: Any) -> Any:
        with in_force():
            result = (partial(rebuilt.call, name) if rebuilt else getattr(native, name))(*arguments, **options)
        return guarded(result, in_force) if isinstance(result, ql.Instrument | ql.TermStructure) else result

    cls = cls or type(native)
    twin: ql.Observable = object.__new__(cls)
    names = tuple(methods) or _methods(cls)
    vars(twin).update(vars(native))
    vars(twin).update(zip(names, map(partial, repeat(call), names), strict=True))
    if hasattr(native, "parts"):
        twin.parts = [
            (guarded(part, in_force, latest=partial(rebuilt.part, at) if rebuilt else None), sign)
            for at, (part, sign) in enumerate(native.parts)
        ]
    return twin
