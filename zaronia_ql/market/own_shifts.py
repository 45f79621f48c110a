"""What shifts do to a user's own curves. Only she can build those, so the quotes are moved, and then put back."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import QuantLib as ql

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.market.inputs import Inputs
from zaronia_ql.market.own_curves import OWN_CURVES, Reading, Readings, differ
from zaronia_ql.market.shifts import Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.observers import is_notifying
from zaronia_ql.quantlib.state import postponed
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.numbers import BASIS_POINT

Shifts = Callable[[Snapshot], list[Shift]]

_NOISE = 1e-10
"""A bootstrap that starts from its last solution gives the same log discount factors to within this."""
_LEAST_FOLLOWING = 0.25
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
"""Seconds after each attempt that another thread has spoilt, in which it can finish its move."""


class _MovedError(Exception):
    """Another thread moved a quote while we had it shifted."""


@dataclass(frozen=True)
class _Mover:
    inputs: Inputs
    base: Snapshot
    horizon: int
    quotes: Mapping[int, ql.SimpleQuote]
    """Those that her curves may follow and that we can move, by their places."""
    relink: Callable[[], None]
    """Brings our handles up to a move, where her curves rest on any."""

    def read(self, sizes: Mapping[int, float], names: Collection[str]) -> Readings:
        """Some of her curves under a move of the quotes."""
        before = {at: self.base.values[at] for at in self.quotes}
        after = {at: value + sizes.get(at, 0.0) for at, value in before.items()}
        self._replace(before, after)
        try:
            self.relink()
            values, readings = self.inputs.own_curves.read(names, self.inputs.reach(self.horizon))
        finally:
            self._replace(after, before)
        # A curve hears of no move while its notice of an earlier one waits in another thread.
        if is_notifying(OWN_CURVES) or any(values[at] != value for at, value in after.items()):
            raise _MovedError
        return readings

    def _replace(self, old: Mapping[int, float], new: Mapping[int, float]) -> None:
        """A quote that someone else has set in the meantime is left as it is."""
        for at, quote in self.quotes.items():
            if new[at] != old[at] and quote.isValid() and quote.value() == old[at]:
                quote.setValue(new[at])

    def rests_on(self) -> dict[str, set[str]]:
        """Whose quotes each of her curves follows. QuantLib cannot say, so each curve's quotes are tried."""
        usable = {name: each for name, each in self.base.own_curves.items() if isinstance(each, Reading)}
        rests_on: dict[str, set[str]] = {name: set() for name in usable}
        kinds = {at: INSTRUMENTS[self.base.data.quotes[at].instrument] for at in self.quotes}
        for curve in {kind.moves for kind in kinds.values()}:
            places = [at for at, kind in kinds.items() if kind.moves == curve]
            for name, moved in self.read(dict.fromkeys(places, BASIS_POINT), usable).items():
                if differ(moved, usable[name], _NOISE):
                    rests_on[name].add(curve)
                    if name == curve and isinstance(moved, Reading) and kinds[places[0]].kind == "rate":
                        _check_followed(name, usable[name], moved)
        return rests_on

    def completed(self, shift: Shift, rests_on: Mapping[str, set[str]]) -> Shift:
        quoted = Shift(quotes=shift.quotes).touches(self.base.data)
        following = [name for name, curves in rests_on.items() if curves & quoted]
        readings = dict(self.read(cast(Mapping[int, float], shift.quotes), following) if following else {})
        for name, curves in rests_on.items():
            places = {at for at in self.base.data.places.get(name, ()) if at in shift.quotes}
            if places and (name not in curves or not places <= self.quotes.keys()):
                readings[name] = InputError(
                    f"we cannot move your {name} curve by the quotes that you gave with it: give the ql.SimpleQuote "
                    "objects that it is built on, a separate one for each tenor, or give none, and have its key rates"
                )
        return replace(shift, own_curves=readings)


def _check_followed(name: str, before: Reading, after: Reading) -> None:
    """With all of a curve's rates a basis point higher, each of its zero rates is too, more or less."""
    rises = before.log_ratios(after)[1:]
    if (rises * DAYS_IN_YEAR / np.arange(1, len(rises) + 1) < _LEAST_FOLLOWING * BASIS_POINT).any():
        warn(f"a part of your {name} curve does not move with the quotes that you gave, and has no risk: give them all")


def _movable(quotes: Mapping[int, object], base: Snapshot) -> dict[int, ql.SimpleQuote]:
    """One that stands in two places cannot be moved in only one."""
    uses = Counter(map(id, quotes.values()))
    plain = {at: quote for at, quote in quotes.items() if isinstance(quote, ql.SimpleQuote)}
    return {at: quote for at, quote in plain.items() if uses[id(quote)] == 1 and not np.isnan(base.values[at])}


def _attempt(inputs: Inputs, horizon: int, shifts: Shifts) -> tuple[Snapshot, list[Shift]]:
    on_ours = inputs.own_curves.rest_on_ours()
    base = inputs.snapshot(horizon)
    if not (quotes := dict(enumerate(inputs.quotes)) if on_ours else inputs.own_quotes):
        return base, shifts(base)
    with postponed() as relink:
        mover = _Mover(inputs, base, horizon, _movable(quotes, base), relink if on_ours else lambda: None)
        base = replace(base, rests_on=mover.rests_on())
        completed = [mover.completed(shift, base.rests_on) for shift in shifts(base)]
    after = inputs.snapshot(horizon).own_curves
    if any(differ(each, after[name], _NOISE) for name, each in base.own_curves.items()):
        raise _MovedError
    return base, completed


def with_shifts(inputs: Inputs, horizon: int, shifts: Shifts | None) -> tuple[Snapshot, list[Shift]]:
    """A snapshot and its shifts, complete with what each does to the user's curves, so that none is read later."""
    if not (shifts and inputs.own_curves.handles):
        base = inputs.snapshot(horizon)
        return base, shifts(base) if shifts else []
    for seconds in _PAUSES:
        with suppress(_MovedError), inputs.in_force():
            return _attempt(inputs, horizon, shifts)
        time.sleep(seconds)
    raise InputError(
        "your curve's quotes kept moving while it was being shifted: move them within `market.activate()`, "
        "which waits for its turn"
    )
