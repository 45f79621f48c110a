"""A market at work: its live quotes, and the curves and indexes that follow them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import AbstractContextManager
from copy import copy
from typing import Any, TypeVar

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.dates.serials import Floats, Serials, from_ql, from_serial, serial
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.market.bootstrap import Built
from zaronia_ql.market.csa_curve import csa_curve
from zaronia_ql.market.data import MarketData
from zaronia_ql.market.indexes import make_index
from zaronia_ql.market.instruments import CURVES, INSTRUMENTS, JIBAR, USD_CSA, instrument_name
from zaronia_ql.market.jibar_curve import jibar_curve
from zaronia_ql.market.live import Live
from zaronia_ql.market.nodes import GRACE_DAYS, read_off
from zaronia_ql.market.ois_curve import OISCurve
from zaronia_ql.market.quotes import MarketQuote, quote_tenor, tenor_key
from zaronia_ql.market.shifts import Shift
from zaronia_ql.market.state import borrowed, state
from zaronia_ql.market.term_curve import term_curve
from zaronia_ql.values.errors import Failures, InputError
from zaronia_ql.values.numbers import parse_rate

T = TypeVar("T")


class LiveMarket:
    def __init__(self, data: MarketData, own_quotes: Mapping[int, Any], own_curves: Mapping[str, Any]) -> None:
        self.data, self.as_of, self.today, self.holidays = data, data.as_of, serial(data.as_of), data.holidays
        self.histories = {each.index: each for each in data.fixings}
        self.state = state(data.as_of, self.histories)
        self.own_curves = dict(own_curves)
        self.settled: dict[Hashable, Any] = {}
        """What no quote can change, and so is worked out once."""
        self._places: dict[str | None, list[int]] = {}
        for at, quote in enumerate(data.quotes):
            self._places.setdefault(INSTRUMENTS[quote.instrument].curve, []).append(at)
        self._given = {nodes.curve: nodes for nodes in data.curves}
        self._quotes = [
            own_quotes[at] if at in own_quotes else ql.SimpleQuote(q.value) for at, q in enumerate(data.quotes)
        ]
        self._live: dict[Hashable, Live[Any]] = {}
        self._indexes: dict[str, Any] = {}
        self._shift: Shift | None = None
        self.names = [name for name in CURVES if name in own_curves or name in self._given or self.places(name)]

    def active(self) -> AbstractContextManager[None]:
        """As `Market.activate`, but free where the market is already active."""
        return borrowed(self.state, again=False)

    def calendar(self, name: str) -> Calendar:
        return business_calendar(name, self.holidays)

    def fixings(self, index: str) -> Fixings:
        return self.histories.get(index) or Fixings(index=index, rates=())

    def index(self, name: str) -> Any:
        if name not in self._indexes:
            curve = self.handle(name) if name in self.names else None
            self._indexes[name] = make_index(name, self.calendar(index_convention(name).calendar).ql, curve)
        return self._indexes[name]

    def places(self, curve: str) -> list[int]:
        """Where a curve's own quotes stand among all quotes."""
        return self._places.get(curve, [])

    def value(self, place: int) -> float:
        """A quote as it now stands."""
        quote, value = self.data.quotes[place], float(self._quotes[place].value())
        try:
            return parse_rate(value) if INSTRUMENTS[quote.instrument].kind in ("rate", "basis") else value
        except InputError as error:
            raise InputError(f"the quote {quote}: {error}") from None

    def current(self, place: int) -> MarketQuote:
        quote, value = self.data.quotes[place], self.value(place)
        return quote if value == quote.value else quote.replace(value=value)

    def current_data(self) -> MarketData:
        """The inputs, with each quote as it now stands."""
        if self.own_curves:
            raise InputError(
                f"QuantLib cannot save your own {', '.join(self.own_curves)} curve: "
                "give it as a table of curve, date, discount_factor"
            )
        return self.data.replace(quotes=tuple(map(self.current, range(len(self._quotes)))))

    def quote(self, instrument: str, tenor: str = "") -> Any:
        name, wanted = instrument_name(instrument), quote_tenor(tenor)
        pairs = [
            (quote, live)
            for quote, live in zip(self.data.quotes, self._quotes, strict=True)
            if quote.instrument == name
        ]
        found = [live for quote, live in pairs if tenor_key(quote.tenor) == tenor_key(wanted)]
        if len(found) > 1:
            raise InputError(f"the market has {len(found)} quotes for {f'{name} {wanted}'.strip()}: keep one")
        if not found:
            mend = f"it has {', '.join(quote.tenor for quote, _ in pairs)}" if pairs else "add it to the quotes"
            raise InputError(f"the market has no quote {f'{name} {wanted}'.strip()}: {mend}")
        return found[0]

    def follow(self, key: Hashable, build: Callable[[], T], inputs: Callable[[], Iterable[Any]], *link: Any) -> Live[T]:
        """The one `Live` of this key. `link` is its handle and snapshot, if it has them."""
        if key not in self._live:
            self._live.setdefault(key, Live(build, inputs(), *link))
        return self._live[key]

    def observables(self, curves: Iterable[str]) -> list[Any]:
        """What to observe, to hear when any of these curves moves."""
        return [
            self.own_curves[n] if n in self.own_curves else self._curve(n).version for n in curves if n in self.names
        ]

    def needs(self, curve: str) -> set[str]:
        """The other curves that a curve is built on."""
        return {need for at in self.places(curve) for need in INSTRUMENTS[self.data.quotes[at].instrument].needs}

    def _curve(self, name: str) -> Live[Built]:
        def inputs() -> list[Any]:
            spot = [
                q for q, each in zip(self._quotes, self.data.quotes, strict=True) if not each.tenor and name == USD_CSA
            ]
            return [*(self._quotes[at] for at in self.places(name)), *spot, *self.observables(self.needs(name))]

        def snapshot(built: Built) -> Any:
            return built.nodes.to_ql(self.data.extrapolate)

        if name in self._live:
            return self._live[name]
        return self.follow(name, lambda: self._build(name), inputs, ql.RelinkableYieldTermStructureHandle(), snapshot)

    def _build(self, name: str) -> Built:
        built = self._from_inputs(name)
        return built._replace(nodes=self._shift.applied(built.nodes)) if self._shift else built

    def _from_inputs(self, name: str) -> Built:
        if name in self._given:
            return Built(self._given[name], {})
        places = self.places(name)
        with self.active():
            if name == USD_CSA:
                return csa_curve([self.current(at) for at in places], self)
            if name == JIBAR:
                return jibar_curve(name, [self.current(at) for at in places], self)
            if index_convention(name).tenor:
                return term_curve(name, [self.current(at) for at in places], self)
            if ("helpers", name) not in self.settled:
                self.settled["helpers", name] = OISCurve(name, [self.data.quotes[at] for at in places], self.data)
            helpers: OISCurve = self.settled["helpers", name]
            return (helpers.moved_to if self._shift else helpers.bootstrap)([self.value(at) for at in places])

    def _check(self, name: str) -> None:
        if name not in self.names:
            instruments = " or ".join(each for each, terms in INSTRUMENTS.items() if terms.curve == name)
            quotes = f"{instruments} quotes, or " if instruments else ""
            other = ". To discount an option on ZARONIA instead, set csa=ZAR" if name == USD_CSA else ""
            raise InputError(f"the market has no {name} curve: add {quotes}its nodes under curves{other}")
        if (name in self.own_curves or name in self._given) and self.places(name):
            raise InputError(f"the market has both quotes and a given curve for {name}: remove one")

    def built(self, name: str) -> Built:
        self._check(name)
        return self._curve(name).result

    def handle(self, name: str) -> Any:
        if name not in self.own_curves:
            return self.built(name) and self._curve(name).handle
        self._check(name)
        handle = self.own_curves[name]
        with self.active():
            if not handle:
                raise InputError(f"your {name} handle is empty: link it to a curve")
            if (start := from_ql(handle.referenceDate())) != self.as_of:
                raise InputError(f"your {name} curve starts on {start}: make its reference date {self.as_of}")
        return handle

    def discounts(self, name: str, days: Serials) -> tuple[Floats, Failures]:
        """Discount factors for dates from the as-of date on."""
        if not len(days):
            return np.empty(0), {}
        try:
            handle = self.handle(name)
        except InputError as error:
            return np.full(len(days), np.nan), dict.fromkeys(range(len(days)), error)
        last = int(days.max())
        if name in self.own_curves:
            factors, end = read_off(handle, days), handle.maxDate().serialNumber()
            reach = last if handle.allowsExtrapolation() else end
        else:
            nodes = self.built(name).nodes
            factors, end = nodes.discounts(days), int(nodes.arrays[0][-1])
            reach = last if self.data.extrapolate else end + GRACE_DAYS
        if last <= reach:
            return factors, {}
        short = InputError(
            f"the {name} curve ends on {from_serial(end)}, before the trade does: "
            "add a longer quote, or allow extrapolation (--extrapolate, or extrapolate=True)"
        )
        return np.where(days > reach, np.nan, factors), dict.fromkeys(np.flatnonzero(days > reach).tolist(), short)

    def moves_with(self, curves: Iterable[str]) -> set[str]:
        """These curves, and those that they are built on."""
        return {each for name in curves for each in (name, *self.needs(name))}

    def require_shiftable(self, curves: Iterable[str]) -> None:
        if own := [name for name in self.own_curves if name in curves]:
            raise InputError(
                f"we cannot shift your own {', '.join(own)} curve: give its quotes, or its nodes as a table"
            )

    def shifted(self, shift: Shift) -> "LiveMarket":
        """A copy with a shift applied. Curves that it does not touch are shared."""
        other = copy(self)
        other._quotes = [
            ql.SimpleQuote(q.value() + shift.quotes[at]) if at in shift.quotes else q
            for at, q in enumerate(self._quotes)
        ]
        if shift.vols:
            moved = (
                q.replace(value=q.value + shift.vols[at]) if at in shift.vols else q
                for at, q in enumerate(self.data.vols)
            )
            other.data = self.data.replace(vols=tuple(moved))
        touched = shift.touches(self.data)
        kept = [name for name in self.names if name not in self.own_curves and not touched & self.moves_with([name])]
        other._live, other._indexes, other._shift = (
            {name: self._live[name] for name in kept if name in self._live},
            {},
            shift,
        )
        return other
