"""A market's inputs as they move, and the snapshots that are taken of them."""

from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import replace

import numpy as np
import QuantLib as ql

from zaronia_ql.curves.instruments import CURVES, INSTRUMENTS
from zaronia_ql.curves.quotes import latest_end
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.market.data import MarketData
from zaronia_ql.market.own_curves import OwnCurves, Reading, Readings, differ
from zaronia_ql.market.shifts import Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.reading import QuoteReader
from zaronia_ql.quantlib.state import borrowed, turn, unobserved
from zaronia_ql.quantlib.types import LiveQuote
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.numbers import BASIS_POINT

_LAGS = 366
"""Days by which a user's curve is read beyond a trade's nominal end: more than any spot and payment lags."""
_NOISE = 1e-10
"""A bootstrap that starts from its last solution gives the same log discount factors to within this."""
_LEAST_FOLLOWING = 0.25
_ATTEMPTS = 5


class _MovedError(Exception):
    """Another thread moved a quote while we had it shifted."""


class Inputs:
    def __init__(
        self,
        data: MarketData,
        own_quotes: Mapping[int, LiveQuote],
        own_curves: Mapping[str, ql.YieldTermStructureHandle],
    ) -> None:
        self.data, self._own_quotes = data, own_quotes
        self.quotes = [
            own_quotes[at] if at in own_quotes else ql.SimpleQuote(q.value) for at, q in enumerate(data.quotes)
        ]
        self.latest = Snapshot.of(data, tuple(quote.value for quote in data.quotes), {})
        self._reader = QuoteReader(self.quotes)
        self.own_curves = OwnCurves(own_curves, self._reader, self.latest.today)
        self.state = self.latest.state
        self.names = [name for name in CURVES if name in own_curves or name in self.latest.names]
        # Our curves and surfaces that rest on the user's read them as far as their own quotes run.
        resting = [name for name, needs in data.needs.items() if name not in own_curves and needs & own_curves.keys()]
        tenors = {data.quotes[at].tenor for name in resting for at in data.places[name]}
        tenors |= {quote.tenor for quote in data.vols if own_curves}
        self._least_horizon = max(latest_end(tenor, data.as_of) for tenor in {"", *tenors})
        self._doubled = {
            name: InputError(
                f"the market has both quotes and a given curve for {name}: remove one, "
                "or give the ql.SimpleQuote objects that your curve is built on"
            )
            for name in own_curves
            if not own_quotes.keys() >= set(data.places.get(name, ()))
        }

    def in_force(self) -> AbstractContextManager[None]:
        """A report's turn at QuantLib, so that its bootstraps and engines need not each borrow the date."""
        return borrowed(self.state)

    def snapshot(self, horizon: int = 0) -> Snapshot:
        """The market as it now stands, for trades that end by `horizon`."""
        with turn():
            if self.own_curves.handles:
                with self.in_force():
                    values, readings = self.own_curves.latest(self._reach(horizon))
                self.latest = self.latest.succeeded(values, {**readings, **self._doubled})
            else:
                self.latest = self.latest.succeeded(self._reader.read({})[0], self.latest.own_curves)
            return self.latest

    def check_own(self, name: str) -> None:
        """Raise what a report would, if the user's curve of this name is unusable."""
        with self.in_force():
            if isinstance(problem := self._doubled.get(name) or self.own_curves.extent(name), InputError):
                raise copy(problem)

    def _reach(self, horizon: int) -> int:
        return max(horizon, self._least_horizon) + _LAGS

    def with_shifts(
        self, horizon: int, shifts: Callable[[Snapshot], list[Shift]] | None
    ) -> tuple[Snapshot, list[Shift]]:
        """A snapshot and its shifts, complete with what each does to the user's curves, so that none is read later."""
        if not (shifts and self.own_curves.handles and self._own_quotes):
            return (base := self.snapshot(horizon)), shifts(base) if shifts else []
        with self.in_force():
            for _ in range(_ATTEMPTS):
                base = self.snapshot(horizon)
                try:
                    base = replace(base, rests_on=self._rests_on(base, horizon))
                    completed = [self._completed(shift, base, horizon) for shift in shifts(base)]
                except _MovedError:
                    continue
                after = self.snapshot(horizon).own_curves
                if not any(differ(each, after[name], _NOISE) for name, each in base.own_curves.items()):
                    return base, completed
        raise InputError(
            "your curve's quotes kept moving while it was being shifted: move them within `market.activate()`, "
            "which waits for its turn"
        )

    def _moved(self, base: Snapshot, sizes: Mapping[int, float], names: Collection[str], horizon: int) -> Readings:
        """The user's curves under a move of her quotes, which are then put back: only she can build those curves."""
        before = {at: base.values[at] for at in sizes if isinstance(self._own_quotes.get(at), ql.SimpleQuote)}
        after = {at: value + sizes[at] for at, value in before.items()}
        with unobserved():
            self._replace(before, after)
            try:
                values, readings = self.own_curves.read(names, self._reach(horizon))
            finally:
                self._replace(after, before)
        if any(values[at] != after.get(at, base.values[at]) for at in self._own_quotes if self._is_plain(at, base)):
            raise _MovedError
        return readings

    def _is_plain(self, place: int, base: Snapshot) -> bool:
        return isinstance(self.quotes[place], ql.SimpleQuote) and not np.isnan(base.values[place])

    def _replace(self, old: Mapping[int, float], new: Mapping[int, float]) -> None:
        """A quote that someone else has set in the meantime is left as it is."""
        for at, value in new.items():
            if self.quotes[at].isValid() and self.quotes[at].value() == old[at]:
                self.quotes[at].setValue(value)

    def _rests_on(self, base: Snapshot, horizon: int) -> dict[str, set[str]]:
        """Whose quotes each of the user's curves follows. QuantLib cannot say, so each curve's quotes are tried."""
        usable = {name: each for name, each in base.own_curves.items() if isinstance(each, Reading)}
        rests_on: dict[str, set[str]] = {name: set() for name in usable}
        kinds = {at: INSTRUMENTS[self.data.quotes[at].instrument] for at in self._own_quotes}
        for curve in {kind.moves for kind in kinds.values()}:
            places = [at for at, kind in kinds.items() if kind.moves == curve]
            for name, moved in self._moved(base, dict.fromkeys(places, BASIS_POINT), usable, horizon).items():
                if differ(moved, usable[name], _NOISE):
                    rests_on[name].add(curve)
                    if name == curve and isinstance(moved, Reading) and kinds[places[0]].kind == "rate":
                        _check_followed(name, usable[name], moved)
        return rests_on

    def _completed(self, shift: Shift, base: Snapshot, horizon: int) -> Shift:
        quoted = Shift(quotes=shift.quotes).touches(self.data)
        following = [name for name, curves in base.rests_on.items() if curves & quoted]
        readings = dict(self._moved(base, shift.quotes, following, horizon) if following else {})
        for name, curves in base.rests_on.items():
            places = [at for at in self.data.places.get(name, ()) if at in shift.quotes]
            if places and (name not in curves or not all(self._is_plain(at, base) for at in places)):
                readings[name] = InputError(
                    f"we cannot move your {name} curve by the quotes that you gave with it: give the ql.SimpleQuote "
                    "objects that it is built on, or give none, and have its key rates"
                )
        return replace(shift, own_curves=readings)


def _check_followed(name: str, before: Reading, after: Reading) -> None:
    """With all of a curve's rates a basis point higher, each of its zero rates is too, more or less."""
    rises = before.log_ratios(after)[1:]
    if (rises * DAYS_IN_YEAR / np.arange(1, len(rises) + 1) < _LEAST_FOLLOWING * BASIS_POINT).any():
        warn(f"a part of your {name} curve does not move with the quotes that you gave, and has no risk: give them all")
