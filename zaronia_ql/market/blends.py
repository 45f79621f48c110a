"""The markets between two dates: all on the later one, each with some inputs as they stood on the earlier."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zaronia_ql.curves.instruments import CURVES, HOME_CURVES, INSTRUMENTS
from zaronia_ql.curves.meetings import steps
from zaronia_ql.curves.quotes import MarketQuote, meeting_number
from zaronia_ql.dates.serials import SPAN
from zaronia_ql.market.own_curves import Reading
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import dated_tenor
from zaronia_ql.volatility.quotes import VolQuote

FACTORS = RATES, BASIS, FX, VOLATILITY = "rates", "basis", "fx", "volatility"
_OF_KIND = {"rate": RATES, "basis": BASIS, "points": BASIS, "spot": FX}


class _Inputs(NamedTuple):
    """One date's, by the factor that they belong to."""

    quotes: Mapping[str, set[MarketQuote]]
    curves: Mapping[str, Reading]
    """Those that no quotes build."""
    vols: tuple[VolQuote, ...]

    def of(self, factor: str) -> object:
        if factor == VOLATILITY:
            return set(self.vols)
        return self.quotes[factor], {name: each for name, each in self.curves.items() if _factor(name) == factor}


def _factor(curve: str) -> str:
    return BASIS if curve in HOME_CURVES else RATES


def _rolled(quote: MarketQuote, start: Snapshot, end: Snapshot) -> Iterator[MarketQuote]:
    """As the later date would write it. A tenor keeps its length, and a period between two meetings its dates."""
    if (number := meeting_number(quote.tenor)) is not None:
        index = INSTRUMENTS[quote.instrument].benchmark
        coming = steps(index, start.data.meetings, start.calendar(index.calendar), start.as_of)
        if (number := number - sum(day <= end.as_of for day in coming)) >= 0:
            yield quote.replace(tenor=f"MPC{number}")
    elif not (dates := dated_tenor(quote.tenor)):
        yield quote
    elif dates[1] > end.as_of:
        yield quote.replace(tenor=f"{max(dates[0], end.as_of)}/{dates[1]}")


@dataclass(frozen=True)
class Blends:
    start: Snapshot
    end: Snapshot
    curves: Collection[str]
    """Those that are needed."""
    start_vols: tuple[VolQuote, ...]
    end_vols: tuple[VolQuote, ...]
    _made: dict[frozenset[str], Snapshot] = field(default_factory=dict)

    @cached_property
    def _needed(self) -> set[str]:
        """A curve may be given on one date, and built on others on the other."""
        return self.start.behind(self.curves) | self.end.behind(self.curves)

    def _inputs(self, market: Snapshot, vols: tuple[VolQuote, ...], as_curves: Collection[str] = ()) -> _Inputs:
        """A curve that is not built from quotes keeps its zero rate to each term."""
        needed, later = self._needed, self.end.today - market.today
        curves, quotes = {}, {factor: set[MarketQuote]() for factor in FACTORS}
        for name in needed & {*market.own_curves, *market.data.given, *as_curves}:
            curve = market.curve(name)
            days = np.arange(market.today, min(curve.reach, SPAN - later - 1) + 1)
            curves[name] = Reading(self.end.today, curve.end + later, curve.discounts(days))
        for at, quote in enumerate(market.data.quotes):
            if (kind := INSTRUMENTS[quote.instrument]).moves in needed and kind.curve not in curves:
                quotes[_OF_KIND[kind.kind]].update(_rolled(market.quote(at), market, self.end))
        return _Inputs(quotes, curves, vols)

    def _carried(self, *as_curves: str) -> _Inputs:
        """So does a curve whose quotes build none on the later date, as Jibar's once it has ceased."""
        inputs = self._inputs(self.start, self.start_vols, as_curves)
        rolled = self._snapshot(dict.fromkeys(FACTORS, inputs))
        for name in (name for name in CURVES if name in self._needed and name not in as_curves):
            if _has(self.start, name) and not _has(rolled, name):
                return self._carried(*as_curves, name)
        return inputs

    @cached_property
    def _before(self) -> _Inputs:
        return self._carried()

    @cached_property
    def _after(self) -> _Inputs:
        return self._inputs(self.end, self.end_vols)

    @cached_property
    def moved(self) -> frozenset[str]:
        """The factors whose inputs differ."""
        return frozenset(factor for factor in FACTORS if self._before.of(factor) != self._after.of(factor))

    def _snapshot(self, inputs: Mapping[str, _Inputs]) -> Snapshot:
        quotes = sorted((quote for factor, each in inputs.items() for quote in each.quotes[factor]), key=str)
        curves = {n: c for factor, each in inputs.items() for n, c in each.curves.items() if _factor(n) == factor}
        data = self.end.data.replace(quotes=tuple(quotes), curves=(), vols=inputs[VOLATILITY].vols)
        return Snapshot.of(data, tuple(quote.value for quote in quotes), curves)

    def with_later(self, factors: frozenset[str]) -> Snapshot:
        """With these factors as on the later date. A given curve under foreign collateral is a spread over its home."""
        if factors == self.moved:
            return self.end
        if factors not in self._made:
            market = self._snapshot({each: self._after if each in factors else self._before for each in FACTORS})
            curves = dict(market.own_curves)
            for name, own in curves.items() if (BASIS in factors) != (RATES in factors) else ():
                if isinstance(own, Reading) and (home := HOME_CURVES.get(name)) in market.names:
                    source = self.end if BASIS in factors else self.with_later(frozenset())
                    days = np.arange(own.first, own.last + 1)
                    move = market.curve(home).discounts(days) / source.curve(home).discounts(days)
                    curves[name] = replace(own, factors=own.factors * move)
            self._made[factors] = replace(market, own_curves=curves)
        return self._made[factors]


def _has(market: Snapshot, curve: str) -> bool:
    try:
        market.curve(curve)
    except InputError:
        return False
    return True
