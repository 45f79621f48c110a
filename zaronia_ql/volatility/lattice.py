"""Options with several days of exercise, on one Gaussian state.

The state x starts at 0 and has independent Normal steps. On a day when its variance is v, what exercise delivers is
worth, in today's money, a sum of terms `amount * exp(-exposure * x - exposure**2 * v / 2)`. Each term has its amount
as its mean, so today's forward values hold exactly.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # its subpackages load on first use
from scipy.special import ndtr

from zaronia_ql.dates.serials import Flags, Floats
from zaronia_ql.legs.periods import Arrays

_DEVIATIONS = 8.0
_GRID, _STEP = np.linspace(-_DEVIATIONS, _DEVIATIONS, 1025, retstep=True)
"""The states on any day, in that day's standard deviations."""
_FARTHEST, _HALVINGS = 12.0, 24
_LEAST_VARIANCE = 1e-24


@dataclass(frozen=True)
class Payoffs(Arrays):
    """The terms of each of `count` days of exercise, in the days' order."""

    amount: Floats
    exposure: Floats

    def _terms(self, variances: Floats) -> Floats:
        """Each term's exposure to one standard deviation."""
        return self.exposure * np.sqrt(np.maximum(variances, _LEAST_VARIANCE))[self.owner]

    def time_values(self, variances: Floats) -> Floats:
        """Of the European option on each day, by Jamshidian's decomposition at the state where it is at the money."""
        loading = self._terms(variances)

        def pays(states: Floats) -> Flags:
            return self.total(self.amount * np.exp(-loading * states[self.owner] - loading**2 / 2)) > 0

        at_the_money = np.full(self.count, -_FARTHEST)
        pays_below = pays(at_the_money)
        for step in _FARTHEST / 2 ** np.arange(_HALVINGS):  # Newton's steps lose their way at far strikes
            at_the_money += step * (pays(at_the_money + step) == pays_below)
        boundary = at_the_money[self.owner] + loading
        above, below = (np.abs(self.total(self.amount * ndtr(side * boundary))) for side in (-1, 1))
        return np.minimum(above, below)  # the side that is out of the money

    def value(self, variances: Floats) -> float:
        """Of the right to exercise on any one of the days, by backward induction. Variances must not fall."""
        loading, deviation = self._terms(variances), np.sqrt(np.maximum(variances, _LEAST_VARIANCE))
        first = np.searchsorted(self.owner, np.arange(self.count + 1))
        worth = np.zeros(len(_GRID))
        for day in reversed(range(self.count)):
            own = slice(first[day], first[day + 1])
            exercised = np.exp(-np.outer(_GRID, loading[own]) - loading[own] ** 2 / 2) @ self.amount[own]
            worth = _the_greater(exercised, worth)
            if day:
                worth = _expected(worth, deviation[day - 1] / deviation[day])
        return float(worth @ np.exp(-(_GRID**2) / 2) * _STEP / math.sqrt(2 * math.pi))


def _the_greater(exercised: Floats, held: Floats) -> Floats:
    """With Euler and Maclaurin's correction where the two cross, so that sums over the grid do not see the corner.

    Without it the value would ripple as the boundary passes the grid's points, and gamma would read the ripple.
    """
    worth, gain = np.maximum(exercised, held), exercised - held
    cell = np.flatnonzero((gain[:-1] > 0) != (gain[1:] > 0))
    rise = gain[cell + 1] - gain[cell]
    part = -gain[cell] / rise
    correction = np.abs(rise) * (part**2 - part + 1 / 6) / 2
    worth[cell] += correction * (1 - part)
    worth[cell + 1] += correction * part
    return worth


def _expected(worth: Floats, ratio: float) -> Floats:
    """On the grid of an earlier day, whose standard deviation is `ratio` of this one's."""
    if ratio >= 1:
        return worth
    step = math.sqrt(1 - ratio**2) / _STEP
    smoothed = scipy.ndimage.gaussian_filter1d(worth, step, mode="nearest", truncate=_DEVIATIONS)
    return scipy.interpolate.CubicSpline(_GRID, smoothed)(_GRID * ratio)
