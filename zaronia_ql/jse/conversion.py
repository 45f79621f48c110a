"""Step 4 of the note: from swaption yield volatilities to all-in price volatilities for each bond future."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.contributions import Contribution
from zaronia_ql.jse.futures import Future, Node
from zaronia_ql.jse.swap_curve import SwapCurve


class Level(NamedTuple):
    """One contributor's volatilities for one future and strike."""

    yield_vol: float
    price_vol: float
    overridden: bool


Levels = dict[Node, Level]


class Conversion:
    """The day's futures and swap durations, which every contribution is converted on."""

    def __init__(self, futures: Iterable[Future], curve: SwapCurve, rules: BondOptionConvention) -> None:
        self.futures, self.curve, self.rules = list(futures), curve, rules
        self.expiries = sorted({future.expiry for future in self.futures})
        tenors = rules.tenor_months
        durations = {day: [curve.duration(day, months) for months in tenors] for day in self.expiries}
        self._weights = {
            future.node(ATM): {
                months: weight
                for months, unit in zip(tenors, np.eye(len(tenors)), strict=True)
                if (weight := float(np.interp(future.interpolation_duration, durations[future.expiry], unit)))
            }
            for future in self.futures
        }

    def weights(self, future: Future) -> dict[int, float]:
        """Each tenor's share in a bond's yield volatility: linear in modified duration, and flat outside the swaps."""
        return self._weights[future.node(ATM)]

    def level(self, contribution: Contribution, future: Future, moneyness: float) -> Level | None:
        """None if a quote that it needs is missing. An override's yield volatility is the one that it implies."""
        if override := contribution.overrides.get(future.node(moneyness)):
            return Level(override / future.vol_ratio, override, True)
        weights = {(future.expiry, months, moneyness): weight for months, weight in self.weights(future).items()}
        if not weights.keys() <= contribution.quotes.keys():
            return None
        vol = sum(weight * contribution.quotes[point] for point, weight in weights.items())
        return Level(vol, vol * future.vol_ratio, False)

    def levels(self, contribution: Contribution, strikes: Sequence[float]) -> Levels:
        return {
            future.node(moneyness): level
            for future in self.futures
            for moneyness in strikes
            if (level := self.level(contribution, future, moneyness))
        }
