"""Black's model of a bond's forward price, on each day when an option on it can be exercised."""

from dataclasses import dataclass

import numpy as np

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Serials
from zaronia_ql.legs.stacks import interleaved, largest
from zaronia_ql.volatility.formulas import values
from zaronia_ql.volatility.lattice import Payoffs


@dataclass(frozen=True)
class ExerciseDays:
    """One state, the yield's move, drives every day's price. Its volatility is the yield's times that day's duration.

    So each day's European option has its own Black value, and an American is worth at least any of them.
    """

    today: int
    omega: int
    days: Serials
    forward: Floats
    """The bond's price and the strike's are amounts today."""
    strike: Floats
    forward_yield: Floats
    duration: Floats

    def value(self, normal_vols: Floats) -> Floats:
        variances = np.maximum.accumulate(normal_vols**2 * (self.days - self.today) / DAYS_IN_YEAR, axis=-1)
        time_values = values("black", self.forward, self.strike, self.duration * np.sqrt(variances)).time_value
        best = largest(np.maximum(self.omega * (self.forward - self.strike), 0) + time_values)
        if (count := len(self.days)) == 1:
            return best
        amounts, exposures = (
            self.omega * interleaved(self.forward, -self.strike),
            interleaved(self.duration, np.zeros(count)),
        )
        return np.maximum(best, Payoffs(count, np.arange(count).repeat(2), amounts, exposures).value(variances))
