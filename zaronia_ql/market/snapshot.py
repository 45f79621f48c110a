"""A market at one instant. It never changes, observes nothing, and is all that a report reads."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.csa import csa_equations, fx_dates
from zaronia_ql.curves.fx_quotes import parse_fx_rate
from zaronia_ql.curves.instruments import CURVES, INSTRUMENTS, JIBAR, USD_CSA
from zaronia_ql.curves.jibar import jibar_equations
from zaronia_ql.curves.ois import OISQuotes, ois_equations
from zaronia_ql.curves.quotes import Fixing, MarketQuote
from zaronia_ql.curves.solver import Built, Equations
from zaronia_ql.curves.spikes import spikes
from zaronia_ql.curves.term import term_equations
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import SPAN, Floats, Serials, serial, to_ql
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.legs.curve_set import Curve, CurveSet
from zaronia_ql.legs.discounts import LogDiscounts
from zaronia_ql.legs.nodes import GRACE_DAYS
from zaronia_ql.legs.stacks import joined
from zaronia_ql.market.data import MarketData
from zaronia_ql.market.own_curves import Reading, Readings, differ
from zaronia_ql.market.shifts import Shift, Size
from zaronia_ql.quantlib.state import State, borrowed, state, turn
from zaronia_ql.values.errors import Failures, InputError, warn_of
from zaronia_ql.values.numbers import parse_rate

T = TypeVar("T")
VOLS = "vols"
"""Stands beside the curves' names for what depends on the volatility quotes."""


class _Derived(NamedTuple):
    inputs: set[str]
    result: Any


@dataclass(frozen=True, eq=False)
class Snapshot(CurveSet):
    """Curves and surfaces are worked out from its values when first needed, so only those that are used must build."""

    data: MarketData
    values: tuple[float, ...]
    """Each of the data's quotes, at this instant and before any shift."""
    own_curves: Readings
    rests_on: Mapping[str, set[str]] = field(default_factory=dict)
    """For a user's curve, the curves whose quotes it was seen to follow."""
    _shift: Shift = field(default_factory=Shift)
    _base: "Snapshot | None" = None
    _derived: dict[Hashable, _Derived] = field(default_factory=dict)

    @classmethod
    def of(cls, data: MarketData, values: tuple[float, ...], own_curves: Readings) -> "Snapshot":
        return cls(data.as_of, data.holidays, {each.index: each for each in data.fixings}, {}, data, values, own_curves)

    def __reduce__(self) -> tuple[object, ...]:
        """For another process, which makes its own shifts and builds its own curves."""
        return Snapshot.of, (self.data, self.values, self.own_curves)

    def shifted(self, shift: Shift) -> "Snapshot":
        """Another snapshot, which shares what the shift does not touch."""
        return replace(self, own_curves={**self.own_curves, **shift.own_curves}, _shift=shift, _base=self, _derived={})

    def restated(self, holidays: Holidays, histories: Mapping[str, Fixings]) -> "Snapshot":
        """As another system has it: the same curves and surfaces, with its own calendars and fixings."""
        return replace(self, holidays=holidays, histories=histories, _once={}, _base=self, _derived={})

    def stacked(self, shifts: Sequence[Shift]) -> "Snapshot":
        """One snapshot of several shifted markets. Whatever a shift moves has a row for each: see `legs.stacks`."""
        return self.shifted(Shift.stack(shifts, self.own_curves))

    def unmoved(self, curves: Iterable[str]) -> "Snapshot":
        """With these curves as they stood before its shift. If the shift left them alone, that is itself."""
        if self._base is None or not self._touched & self.behind(curves):
            return self
        vols = Shift(vols=self._shift.vols, markets=self._shift.markets)
        return self._base.shifted(vols) if vols.vols else self._base

    def succeeded(self, values: tuple[float, ...], own_curves: Readings) -> "Snapshot":
        """The snapshot of a later instant. It keeps what was derived from values that are still the same."""
        if values == self.values and own_curves is self.own_curves:
            return self
        pairs = zip(self.data.quotes, values, self.values, strict=True)
        moved = {INSTRUMENTS[quote.instrument].moves for quote, now, before in pairs if now != before}
        moved |= {name for name, reading in own_curves.items() if differ(reading, self.own_curves.get(name))}
        if not moved and all(_last(each) <= _last(self.own_curves[name]) for name, each in own_curves.items()):
            return self
        kept = {
            key: each for key, each in dict(self._derived).items() if not each.inputs & moved and key not in own_curves
        }
        return replace(self, values=values, own_curves=own_curves, _derived=kept)

    @property
    def state(self) -> State:
        return self.once("state", lambda: state(self.as_of, self.histories, self.data.use_as_of_fixing))

    def first_unfixed(self, index: str) -> int:
        return self.today + (self.data.use_as_of_fixing and self.as_of in self.fixings(index).by_date)

    def in_force(self) -> AbstractContextManager[None]:
        """QuantLib's engines take the date from its globals, so those are set from the snapshot."""
        return borrowed(self.state)

    @cached_property
    def names(self) -> list[str]:
        """The curves that it has."""
        return [
            name for name in CURVES if name in self.own_curves or name in self.data.given or name in self.data.places
        ]

    @cached_property
    def _needs(self) -> dict[str, set[str]]:
        return self.data.needs | {name: self.rests_on.get(name, set()) for name in self.own_curves}

    def behind(self, curves: Iterable[str]) -> set[str]:
        """These curves, and all that they are built on."""
        names = set(curves)
        more = {need for name in names for need in self._needs.get(name, ())}
        return names if more <= names else self.behind(names | more)

    @cached_property
    def unquoted(self) -> list[str]:
        """The user's curves that came without quotes, or with only spreads over a curve that did."""
        kinds = (INSTRUMENTS[quote.instrument] for quote in self.data.quotes)
        rated = {kind.moves for kind in kinds if kind.kind == "rate"}
        return [name for name in self.own_curves if name not in self.data.places or not rated & self.behind([name])]

    @cached_property
    def _touched(self) -> set[str]:
        return self._shift.touches(self.data) | ({VOLS} if self._shift.vols else set())

    def derived(self, key: Hashable, inputs: Iterable[str], compute: Callable[["Snapshot"], T]) -> T:
        """What follows from the quotes behind some curves, worked out once. So is the error, where it fails."""
        if key not in self._derived:
            behind = self.behind(inputs)
            try:
                base = None if self._touched & behind else self._base
                with turn():
                    result: object = base.derived(key, behind, compute) if base else compute(self)
            except InputError as error:
                result = copy(error)  # without its traceback, which holds on to the caller's objects
            self._derived[key] = _Derived(behind, result)
        if isinstance(result := self._derived[key].result, InputError):
            raise copy(result)
        return cast(T, result)

    def quote(self, place: int) -> MarketQuote:
        quote, value = self.data.quotes[place], self.values[place]
        return quote if value == quote.value else quote.replace(value=self.value(place))

    def value(self, place: int) -> float:
        """A quote's value before any shift."""
        return self._checked(place, self.values[place])

    def _checked(self, place: int, value: float) -> float:
        """As a file's would be."""
        quote = self.data.quotes[place]
        try:
            if math.isnan(value):
                raise InputError("it has no value: set one")
            return parse_rate(value) if INSTRUMENTS[quote.instrument].kind in ("rate", "basis") else value
        except InputError as error:
            raise InputError(f"the quote {quote}: {error}") from None

    def _shifted(self, place: int) -> Size:
        moved = self.values[place] + self._shift.quotes.get(place, 0.0)
        for extreme in _extremes(moved):
            self._checked(place, extreme)
        return moved

    def vol_values(self, places: Iterable[int]) -> Floats:
        return joined([self.data.vols[at].value + self._shift.vols.get(at, 0.0) for at in places])

    def spot_rate(self) -> Size:
        """Rand per dollar, for delivery on the spot date."""
        spot = self._shifted(self.once("spot", lambda: self.data.place("usdzar_spot")))
        for extreme in _extremes(spot):
            parse_fx_rate(extreme)
        return spot

    def forward_fx(self, days: Serials) -> tuple[Floats, Failures]:
        """Rand per dollar for delivery on these days, and why some have none. Spot is for the spot date."""
        spot_date = np.array([serial(fx_dates(self).effective_date)])
        try:
            carry = self.factors("SOFR", spot_date) / self.factors(USD_CSA, spot_date)
            today = self.spot_rate() / carry
        except InputError as error:
            return np.full(len(days), np.nan), dict.fromkeys(range(len(days)), error)
        (usd, no_usd), (zar, no_zar) = (self.discounts(name, days) for name in ("SOFR", USD_CSA))
        return today * usd / zar, no_zar | no_usd

    def built(self, name: str) -> Built:
        """A curve that is not the user's own, as nodes, before any shift."""
        return (self._base or self).derived(("nodes", name), [name], lambda market: market._build(name))

    def _build(self, name: str) -> Built:
        if name not in self.names:
            instruments = " or ".join(each for each, terms in INSTRUMENTS.items() if terms.curve == name)
            quotes = f"{instruments} quotes, or " if instruments else ""
            other = ". To discount an option on ZARONIA instead, set csa=ZAR" if name == USD_CSA else ""
            raise InputError(f"the market has no {name} curve: add {quotes}its nodes under curves{other}")
        if name in self.data.given and name in self.data.places:
            raise InputError(f"the market has both quotes and a given curve for {name}: remove one")
        if name in self.data.given:
            return Built(self.data.given[name], {})
        built = self._equations(name).solved(self._quotes(name))
        warn_of(spikes(built))
        return built

    def _equations(self, name: str) -> Equations:
        return self.derived(("equations", name), [name], lambda market: market._set_out(name))

    def _set_out(self, name: str) -> Equations:
        quotes = [self.data.quotes[at] for at in self.data.places[name]]
        smooth = self.data.interpolation == "monotone_cubic"
        if name == USD_CSA:
            return csa_equations(quotes, self, self.spot_rate, smooth=smooth)
        if name == JIBAR:
            return jibar_equations(name, quotes, self)
        if index_convention(name).tenor:
            return term_equations(name, quotes, self, smooth=smooth)
        swaps = OISQuotes(name, quotes, self, self.data.meetings)  # which need no other curve
        return self.once(("equations", name), lambda: ois_equations(swaps, smooth=smooth))

    def _quotes(self, name: str) -> Floats:
        """What each of a curve's equations must come to. Quotes go by identity, since a file may repeat one."""
        values = {id(self.data.quotes[at]): self._shifted(at) for at in self.data.places[name]}

        def wanted(quote: MarketQuote | None) -> Size:
            return 0.0 if quote is None else quote.value if isinstance(quote, Fixing) else values[id(quote)]

        return joined([wanted(pillar.quote) for pillar in self._equations(name).pillars])

    def _logs(self, name: str) -> LogDiscounts:
        """A shifted curve is solved from its base's, through that one's Jacobian."""
        logs, base = self.built(name).nodes.logs, self._base
        if base is None or name in self.data.given:
            return self._shift.of_nodes(name, logs)
        inverse = base.derived(("jacobian", name), [name], lambda each: each._equations(name).inverse_jacobian(logs))
        return self._equations(name).moved(self._quotes(name), logs, inverse, self._shift.markets)

    def curve(self, name: str) -> Curve:
        return self.derived(name, [name], lambda market: market._shift.on_top(name, market._plain(name), market.as_of))

    def _plain(self, name: str) -> Curve:
        if isinstance(reading := self.own_curves.get(name), InputError):
            raise copy(reading)
        if reading:
            return Curve(reading.discounts, min(reading.end, reading.last), reading.last, "its enableExtrapolation()")
        logs = self._logs(name)
        end = int(logs.days[-1])
        return Curve(logs.discounts, end, SPAN if self.data.extrapolate else end + GRACE_DAYS)

    def ql_curve(self, name: str, last: int) -> ql.YieldTermStructureHandle:
        """A copy for QuantLib's engines. It is the same curve up to `last` at least, and then runs on."""
        curve = self.curve(name)
        if name in self.own_curves or self._base:
            days = np.arange(self.today, min(last, curve.reach) + 1)
            copied = ql.DiscountCurve([*map(to_ql, days.tolist())], curve.discounts(days).tolist(), TIME)
            copied.enableExtrapolation()
            return ql.YieldTermStructureHandle(copied)
        return ql.YieldTermStructureHandle(self.built(name).nodes.to_ql(extrapolate=True))


def _extremes(values: Size) -> tuple[float, ...]:
    return (float(values.min()), float(values.max())) if isinstance(values, np.ndarray) else (values,)


def _last(reading: Reading | InputError) -> int:
    return reading.last if isinstance(reading, Reading) else 0
