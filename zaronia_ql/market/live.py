"""The live edge: the QuantLib handles, indexes and quotes that a market hands out."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.serials import serial
from zaronia_ql.market.inputs import Inputs
from zaronia_ql.market.links import Links
from zaronia_ql.market.own_curves import ROLL_CALL
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.guard import guarded
from zaronia_ql.quantlib.indexes import make_index
from zaronia_ql.quantlib.observers import observe
from zaronia_ql.quantlib.state import evaluation_day, fixing_stores, in_force, turn
from zaronia_ql.quantlib.types import RateIndex
from zaronia_ql.values.errors import InputError

T = TypeVar("T")
_CURVE_METHODS = ("discount", "zeroRate", "forwardRate", "referenceDate", "maxDate", "maxTime", "timeFromReference")


class LiveMarket:
    """What builders build on."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.links = inputs, Links(inputs)
        self._handles: dict[str, ql.YieldTermStructureHandle] = {}
        self._indexes: dict[str, RateIndex] = {}
        self._follows_the_date = False

    def handle(self, name: str) -> ql.YieldTermStructureHandle:
        """The user's own, or ours, which cannot be relinked. Whatever holds it, even in QuantLib, keeps it live."""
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
