"""Step 4 of the note: from swaption yield volatilities to all-in price volatilities for each bond future."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.jse import BondOptionConvention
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
        self.futures, self._months = list(futures), rules.tenor_months
        self.expiries = sorted({future.expiry for future in self.futures})
        self._durations = {day: [curve.duration(day, months) for months in self._months] for day in self.expiries}

    def levels(self, contribution: Contribution, strikes: Sequence[float]) -> Levels:
        """Linear in modified duration between the swap tenors, and flat outside them.

        An override replaces one price volatility, and its yield volatility is then the one that it implies.
        """
        levels = {}
        for future in self.futures:
            for moneyness in strikes:
                node = future.node(moneyness)
                if override := contribution.overrides.get(node):
                    levels[node] = Level(override / future.vol_ratio, override, True)
                else:
                    vols = [contribution.quotes[future.expiry, months, moneyness] for months in self._months]
                    vol = float(np.interp(future.interpolation_duration, self._durations[future.expiry], vols))
                    levels[node] = Level(vol, vol * future.vol_ratio, False)
        return levels
