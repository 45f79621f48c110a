"""Keeps a market's relinkable handles on its latest snapshot.

What is handed out keeps the `Links` alive, and they hold nothing that is handed out. So a built instrument follows
its quotes for as long as it lives, and no cycle runs through QuantLib, where Python could not collect it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import QuantLib as ql

from zaronia_ql.market.inputs import Inputs
from zaronia_ql.market.own_curves import OWN_CURVES
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.observers import is_clearing_fixings, observe
from zaronia_ql.quantlib.state import borrowed, evaluation_day, in_force, is_start_of, notify, turn
from zaronia_ql.quantlib.types import Handle, Structure
from zaronia_ql.values.errors import InputError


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
    """The one observer of a market's quotes and of the user's curves."""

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
        elif self._links and self.inputs.snapshot() is not self._snapshot:
            # Whatever was built hears of the move from the date or the tick, before any relink. QuantLib's swaption
            # engines crash if an observer calculates them while their curve's handle is sending its notice.
            with self.inputs.in_force():
                self.advance()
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
        starts = self.inputs.own_curves.starts()
        if starts != {evaluation_day()} or starts == {self.inputs.latest.today}:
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
        """As `in_force`, for a reading of one curve.

        Ours needs that only once emptied. The user's does, unless QuantLib is at the start of the as-of date.
        """
        is_own = name in self.inputs.own_curves.handles
        ready = curve and (not is_own or is_start_of(self.inputs.latest.today))
        return nullcontext() if ready else self.in_force()
