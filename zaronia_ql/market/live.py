"""The live edge: QuantLib handles, indexes and quotes that follow a market's latest snapshot.

What is handed out keeps the `Links` alive, and they hold nothing that is handed out. So a built instrument follows
its quotes for as long as it lives, and no cycle runs through QuantLib, where Python could not collect it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.serials import serial
from zaronia_ql.market.inputs import Inputs
from zaronia_ql.market.own_curves import OWN_CURVES, ROLL_CALL
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.guard import guarded
from zaronia_ql.quantlib.indexes import make_index
from zaronia_ql.quantlib.observers import is_clearing_fixings, observe
from zaronia_ql.quantlib.state import borrowed, evaluation_day, fixing_stores, in_force, is_start_of, notify, turn
from zaronia_ql.quantlib.types import Handle, RateIndex, Structure
from zaronia_ql.values.errors import InputError

T = TypeVar("T")
_CURVE_METHODS = ("discount", "zeroRate", "forwardRate", "referenceDate", "maxDate", "maxTime", "timeFromReference")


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
            self.empty(str(error))

    def empty(self, reason: str) -> None:
        self._made_from, self.failure = None, reason
        self.handle.reset()


class Links:
    """Keeps a market's handles on its latest snapshot."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.tick = ql.SimpleQuote(0.0)
        """Counts the moves, for the quotes that Python computes."""
        self.quote_failure: str | None = None
        """Why one of those failed: QuantLib does not pass that on."""
        self._links: dict[Hashable, Link] = {}
        self._snapshot: Snapshot | None = None
        self._own_in_use: set[str] = set()
        observe("quotes", inputs.quotes, self, notify)
        if inputs.own_curves.handles:
            observe(OWN_CURVES, inputs.own_curves.handles.values(), self, notify)

    def advance(self) -> None:
        self.tick.setValue(self.tick.value() + 1)

    def rearm(self) -> None:
        if self._links:
            self.inputs.own_curves.rearm()

    def catch_up(self) -> None:
        self.inputs.own_curves.forget()
        if self._links and self.inputs.own_curves.handles and not self._may_read_own_curves():
            self._snapshot = None
            for link in list(self._links.values()):
                link.empty("your curve could not be read when it last moved: calculate within `market.activate()`")
        else:
            self.refresh()
        self.advance()

    def _may_read_own_curves(self) -> bool:
        """A curve that is sending a notice hears none, so it would keep what it worked out on a borrowed date."""
        return not is_clearing_fixings() and self.inputs.own_curves.starts() <= {self.inputs.latest.today}

    def refresh(self) -> None:
        """Catch up with any move, also one that sent no notice. The caller has the turn.

        A relink may come back here, through a user's observer or curve. That call then does all that is left.
        """
        if self._links and (snapshot := self.inputs.snapshot()) is not self._snapshot:
            for link in list(self._links.values()):
                link.follow(self.inputs.latest, self)
            self._snapshot = snapshot
            self.advance()

    def snapshot(self, horizon: int = 0) -> Snapshot:
        """That of the handles, although another thread may since have moved a quote. Her own curves are always live."""
        if self._snapshot is None or self.inputs.own_curves.handles:
            return self.inputs.snapshot(horizon)
        return self._snapshot

    def linked(self, key: Hashable, new: Callable[[], Link]) -> Handle:
        with turn():
            if (link := self._links.get(key)) is None or link.failure:
                link, snapshot = link or new(), self.inputs.snapshot()
                link.source(snapshot)  # it raises the reason, if there is one
                link.follow(snapshot, self)
                self._links[key], self._snapshot = link, None
                self.rearm()
            if link.failure:
                raise InputError(link.failure)
            return link.handle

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
        """Also where the user has relinked her curves to the date of another market, which she has activated."""
        if (active := in_force()) is None or active is self.inputs.state:
            return active is not None
        if not (starts := self.inputs.own_curves.starts()) == {evaluation_day()} != {self.inputs.latest.today}:
            return False
        with self.inputs.in_force():
            return self.inputs.own_curves.starts() == starts

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """For one calculation of something that was built on the market."""
        with turn(), nullcontext() if (active := self._is_active()) else self.activate():
            for name in () if active else self._own_in_use:
                self.inputs.check_own(name)
            if self._links and self.inputs.have_moved(self._snapshot):  # the notice is still on its way
                self.refresh()
            try:
                yield
            except RuntimeError as error:
                reasons = [link.failure for link in self._links.values() if link.failure]
                if reasons and "empty Handle" in str(error):
                    raise RuntimeError(reasons[0]) from None
                if self.quote_failure and "Python function" in str(error):
                    raise RuntimeError(self.quote_failure) from None
                raise

    def in_force_for(self, name: str, curve: ql.YieldTermStructureHandle) -> AbstractContextManager[None]:
        """Our curve needs that only once emptied. Hers does, unless QuantLib is at the start of the as-of date."""
        is_own = name in self.inputs.own_curves.handles
        ready = curve and (not is_own or is_start_of(self.inputs.latest.today))
        return nullcontext() if ready else self.in_force()


class LiveMarket:
    """What builders build on."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.links = inputs, Links(inputs)
        self._handles: dict[str, ql.YieldTermStructureHandle] = {}
        self._indexes: dict[str, RateIndex] = {}
        self._follows_the_date = False

    def handle(self, name: str) -> ql.YieldTermStructureHandle:
        """Hers, or ours, which cannot be relinked. Whatever holds it, in Python or in QuantLib, keeps it following."""
        curve, own = self.links.curve(name), self.inputs.own_curves.handles
        if name not in self._handles:
            handle = curve
            if name not in own:
                nil = ql.DerivedQuote(ql.QuoteHandle(ROLL_CALL), lambda _, kept_alive=self.links: 0.0)
                handle = ql.YieldTermStructureHandle(ql.ZeroSpreadedTermStructure(curve, ql.QuoteHandle(nil)))
            in_force = partial(self.links.in_force_for, name, curve)
            self._handles[name] = guarded(handle, in_force, methods=_CURVE_METHODS) if own else handle
        return self._handles[name]

    def index(self, name: str) -> RateIndex:
        if name not in self._indexes:
            calendar = business_calendar(index_convention(name).calendar, self.inputs.data.holidays)
            index = make_index(name, calendar.ql, self.handle(name) if name in self.inputs.names else None)
            self._indexes[name] = guarded(index, self.links.in_force, methods=["fixing", "pastFixing"])
        return self._indexes[name]

    def today(self) -> int:
        """QuantLib's date while a market is active, as the user may then move it on. Otherwise the market's."""
        return evaluation_day() if in_force() else serial(self.inputs.data.as_of)

    def quote(self, compute: Callable[[], float]) -> ql.QuoteHandle:
        """A quote that is computed again after any move. Python cannot subclass pricers, so they are fed this way."""
        if not self._follows_the_date:
            self._follows_the_date = True
            observe("fixings", fixing_stores().values(), self.links, Links.advance)

        def value(_: float) -> float:
            try:
                return float(compute())
            except InputError as error:
                self.links.quote_failure = str(error)
                raise

        return ql.QuoteHandle(ql.DerivedQuote(ql.QuoteHandle(self.links.tick), value))

    def shared(self, compute: Callable[[Snapshot], T], horizon: int, known: dict[Snapshot, T]) -> Callable[[], T]:
        """A result that is computed again only when the snapshot has changed. `known` has today's."""
        seen = -1.0

        def current() -> T:
            nonlocal known, seen
            with turn():
                if seen != self.links.tick.value():
                    if (snapshot := self.links.snapshot(horizon)) not in known:
                        known = {snapshot: compute(snapshot)}
                    seen = self.links.tick.value()
                return next(iter(known.values()))

        return current
