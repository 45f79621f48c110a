"""The live edge: QuantLib handles, indexes and quotes that follow a market's latest snapshot.

What is handed out keeps the `Links` alive, and they hold nothing that is handed out. So a built instrument follows
its quotes for as long as it lives, and no cycle runs through QuantLib, where Python could not collect it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.serials import serial
from zaronia_ql.market.inputs import Inputs
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.guard import guarded
from zaronia_ql.quantlib.indexes import make_index
from zaronia_ql.quantlib.observers import observe
from zaronia_ql.quantlib.state import borrowed, defer, evaluation_day, fixing_stores, in_force, turn
from zaronia_ql.quantlib.types import Handle, RateIndex, Structure
from zaronia_ql.values.errors import InputError

T = TypeVar("T")


@dataclass
class Link:
    """A relinkable handle. It is emptied, never left stale, if its structure cannot be made."""

    handle: Handle
    source: Callable[[Snapshot], Any]
    """What the structure is made from. A snapshot gives the same object for as long as that has not moved."""
    make: Callable[[Any, "Links"], Structure]
    _made_from: object = None
    failure: str | None = None

    def follow(self, snapshot: Snapshot, links: "Links") -> None:
        try:
            if (source := self.source(snapshot)) is not self._made_from:
                structure, self._made_from, self.failure = self.make(source, links), source, None
                self.handle.linkTo(structure)
        except Exception as error:  # nothing may be raised into QuantLib's notice
            self._made_from, self.failure = None, str(error)
            self.handle.reset()


class Links:
    """Keeps a market's handles on its latest snapshot."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.tick = ql.SimpleQuote(0.0)
        """Counts the moves, for the quotes that Python computes."""
        self._links: dict[Hashable, Link] = {}
        self._snapshot: Snapshot | None = None
        self._own_in_use: set[str] = set()
        observe([*inputs.quotes, *inputs.own_curves.handles.values()], self, Links._moved)

    def advance(self) -> None:
        self.tick.setValue(self.tick.value() + 1)

    def _moved(self) -> None:
        with turn():
            if not defer(self._rearm):
                self.inputs.own_curves.forget()
                self.refresh()
                self.advance()

    def _rearm(self) -> None:
        if self._links:
            self.inputs.own_curves.rearm()

    def refresh(self) -> None:
        """Catch up with any move, also one that sent no notice. The caller has the turn."""
        if self._links and (snapshot := self.inputs.snapshot()) is not self._snapshot:
            self._snapshot = snapshot
            for link in list(self._links.values()):
                link.follow(snapshot, self)
            self.advance()

    def linked(self, key: Hashable, new: Callable[[], Link]) -> Handle:
        with turn():
            if (link := self._links.get(key)) is None or link.failure:
                link, snapshot = link or new(), self.inputs.snapshot()
                link.source(snapshot)  # it raises the reason, if there is one
                link.follow(snapshot, self)
            if link.failure:
                raise InputError(link.failure)
            return self._links.setdefault(key, link).handle

    def curve(self, name: str) -> ql.YieldTermStructureHandle:
        """The user's own handle, or ours."""
        if name in self.inputs.own_curves.handles:
            self.inputs.check_own(name)
            self._own_in_use.add(name)
            return self.inputs.own_curves.handles[name]
        extrapolate = self.inputs.data.extrapolate

        def new() -> Link:
            handle = ql.RelinkableYieldTermStructureHandle()
            return Link(handle, lambda market: market.built(name), lambda built, _: built.nodes.to_ql(extrapolate))

        return self.linked(name, new)

    @contextmanager
    def activate(self) -> Iterator[None]:
        with borrowed(self.inputs.state, again=True):
            self.refresh()
            self.advance()
            yield

    def _is_active(self) -> bool:
        """Also where the user has moved her curves on to the date of another market, which she has activated."""
        if (active := in_force()) is None or active is self.inputs.state:
            return active is not None
        starts = {handle.referenceDate().serialNumber() for handle in self.inputs.own_curves.handles.values() if handle}
        return starts == {evaluation_day()} != {serial(self.inputs.data.as_of)}

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """For one calculation of something that was built on the market."""
        with turn(), nullcontext() if (active := self._is_active()) else self.activate():
            for name in () if active else self._own_in_use:
                self.inputs.check_own(name)
            if self.inputs.latest is not self._snapshot:  # a report has seen a move whose notice is on its way
                self.refresh()
            try:
                yield
            except RuntimeError as error:
                reasons = [link.failure for link in self._links.values() if link.failure]
                if reasons and "empty Handle" in str(error):
                    raise RuntimeError(reasons[0]) from None
                raise


class LiveMarket:
    """What builders build on."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.links = inputs, Links(inputs)
        self._handles: dict[str, ql.YieldTermStructureHandle] = {}
        self._indexes: dict[str, RateIndex] = {}
        self._follows_the_date = False

    def handle(self, name: str) -> ql.YieldTermStructureHandle:
        """A curve that cannot be relinked. Whatever holds it, in Python or in QuantLib, keeps it following."""
        curve = self.links.curve(name)
        if name in self.inputs.own_curves.handles:
            return curve
        if name not in self._handles:
            nil = ql.DerivedQuote(ql.makeQuoteHandle(0.0), lambda zero, kept_alive=self.links: zero)
            self._handles[name] = ql.YieldTermStructureHandle(ql.ZeroSpreadedTermStructure(curve, ql.QuoteHandle(nil)))
        return self._handles[name]

    def index(self, name: str) -> RateIndex:
        if name not in self._indexes:
            calendar = business_calendar(index_convention(name).calendar, self.inputs.data.holidays)
            index = make_index(name, calendar.ql, self.handle(name) if name in self.inputs.names else None)
            self._indexes[name] = guarded(index, self.links.in_force, methods=["fixing"])
        return self._indexes[name]

    def today(self) -> int:
        """QuantLib's date while a market is active, as the user may then move it on. Otherwise the market's."""
        return evaluation_day() if in_force() else serial(self.inputs.data.as_of)

    def quote(self, compute: Callable[[], float]) -> ql.QuoteHandle:
        """A quote that is computed again after any move. Python cannot subclass pricers, so they are fed this way."""
        if not self._follows_the_date:
            self._follows_the_date = True
            observe(fixing_stores().values(), self.links, Links.advance)
        tick = ql.QuoteHandle(self.links.tick)
        return ql.QuoteHandle(ql.DerivedQuote(tick, lambda _, kept_alive=self: float(compute())))

    def shared(self, compute: Callable[[Snapshot], T], horizon: int, known: dict[Snapshot, T]) -> Callable[[], T]:
        """A result that is computed again only when the snapshot has changed. `known` has today's."""
        seen = -1.0

        def current() -> T:
            nonlocal known, seen
            with turn():
                if seen != self.links.tick.value():
                    if (snapshot := self.inputs.snapshot(horizon)) not in known:
                        known = {snapshot: compute(snapshot)}
                    seen = self.links.tick.value()
                return next(iter(known.values()))

        return current
