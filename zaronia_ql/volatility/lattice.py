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
from zaronia_ql.legs.stacks import distinct_markets, markets_of, pick

_DEVIATIONS = 8.0
_GRID, _STEP = np.linspace(-_DEVIATIONS, _DEVIATIONS, 1025, retstep=True)
"""The states on any day, in that day's standard deviations."""
_FARTHEST, _HALVINGS = 12.0, 24
_LEAST_VARIANCE, _LEAST_STEP, _NEGLIGIBLE = 1e-24, 1e-3, 100.0
_SMOOTH_STEP = 3.0
"""In grid points. From it on, a Normal density on the grid has the continuous one's transform."""
_LARGEST_LOADING = 4.5
_FINE = 32
_MARGIN = 32
"""Points over which a B-spline's weights forget the ends of an array."""
_AT_ONCE = 16
"""So many markets' grids fit in the processor's cache."""


@dataclass(frozen=True)
class Payoffs(Arrays):
    """The terms of each of `count` days of exercise, in the days' order."""

    amount: Floats
    exposure: Floats

    def _loading(self, variances: Floats) -> Floats:
        """Each term's exposure to one standard deviation."""
        return self.exposure * pick(np.sqrt(np.maximum(variances, _LEAST_VARIANCE)), self.owner)

    def time_values(self, variances: Floats) -> Floats:
        """Of the European option on each day, by Jamshidian's decomposition at the state where it is at the money."""
        loading = self._loading(variances)
        size, first = self.amount * np.exp(-(loading**2) / 2), self.owner.searchsorted(np.arange(self.count))

        def pays(states: Floats) -> Flags:
            return np.asarray(np.add.reduceat(size * np.exp(-loading * pick(states, self.owner)), first, -1) > 0)

        at_the_money = np.full(self.count, -_FARTHEST)
        pays_below = pays(at_the_money)
        for step in _FARTHEST / 2 ** np.arange(_HALVINGS):  # Newton's steps lose their way at far strikes
            at_the_money = at_the_money + step * (pays(at_the_money + step) == pays_below)
        boundary = pick(at_the_money, self.owner) + loading
        above, below = (np.abs(self.total(self.amount * ndtr(side * boundary))) for side in (-1, 1))
        return np.minimum(above, below)  # the side that is out of the money

    def fit_the_grid(self, variances: Floats) -> bool:
        """A term's weight lies around the state that is its loading, which must be well within the grid."""
        return bool(np.abs(self._loading(variances)).max() <= _LARGEST_LOADING)

    def value(self, variances: Floats) -> Floats:
        """Of the right to exercise on any one of the days, as a single figure. Variances must not fall."""
        markets = markets_of([self.amount, self.exposure, variances])
        deviation = np.sqrt(np.maximum(variances, _LEAST_VARIANCE))
        distinct, places = distinct_markets([self.amount, self._loading(variances), deviation], markets or (1,))
        lots = (slice(first, first + _AT_ONCE) for first in range(0, len(distinct[0]), _AT_ONCE))
        values = np.concatenate([self._induction(*(each[lot] for each in distinct)) for lot in lots])
        return values[places].reshape(*markets, 1)

    def _induction(self, amount: Floats, loading: Floats, deviation: Floats) -> Floats:
        """Backward from the last day. Each array has a row a market."""
        first = np.searchsorted(self.owner, np.arange(self.count + 1))
        worth = np.zeros((len(amount), len(_GRID)))
        for day in reversed(range(self.count)):
            own = slice(first[day], first[day + 1])
            worth = _the_greater(_exercised(amount[:, own], loading[:, own]), worth)
            if day:
                worth = _expected(worth, np.minimum(deviation[:, day - 1, None] / deviation[:, day, None], 1))
        return np.asarray(worth @ np.exp(-(_GRID**2) / 2) * _STEP / math.sqrt(2 * math.pi))


def _exercised(amount: Floats, loading: Floats) -> Floats:
    """The sum of the terms in each state. A state is a coarse one plus a fine step, so few exponentials give all."""
    coarse = amount[:, None] * np.exp(-_GRID[::_FINE, None] * loading[:, None] - loading[:, None] ** 2 / 2)
    fine = np.exp(-loading[..., None] * (_STEP * np.arange(_FINE)))
    return np.asarray(coarse @ fine).reshape(len(amount), -1)[:, : len(_GRID)]


def _the_greater(exercised: Floats, held: Floats) -> Floats:
    """With Euler and Maclaurin's correction where the two cross, so that sums over the grid do not see the corner.

    Without it the value would ripple as the boundary passes the grid's points, and gamma would read the ripple.
    """
    worth, gain = np.maximum(exercised, held), exercised - held
    market, cell = np.diff(gain > 0).nonzero()
    rise = gain[market, cell + 1] - gain[market, cell]
    part = -gain[market, cell] / rise
    correction = np.abs(rise) * (part**2 - part + 1 / 6) / 2
    worth[market, cell] += correction * (1 - part)
    worth[market, cell + 1] += correction * part
    return worth


def _bell(deviations: Floats) -> Floats:
    return np.exp(-np.minimum(deviations**2 / 2, _NEGLIGIBLE))


def _expected(worth: Floats, ratio: Floats) -> Floats:
    """On the grid of an earlier day, whose standard deviation is `ratio` of this one's.

    One Fourier transform both averages over the Normal step and gives the result as a sum of cubic B-splines.
    """
    step = np.maximum(np.sqrt(1 - ratio**2) / _STEP, _LEAST_STEP)
    reach = math.ceil(_DEVIATIONS * step.max()) + _MARGIN
    size = scipy.fft.next_fast_len(len(_GRID) + 2 * reach, real=True)
    frequency = 2 * np.pi * scipy.fft.rfftfreq(size)
    if step.min() >= _SMOOTH_STEP:
        kernel = _bell(frequency * step)
    else:
        kernel = 2 * scipy.fft.rfft(_bell(np.arange(reach) / step), size).real - 1  # its middle counts once
        kernel /= kernel[:, :1]
    padded = worth[:, (np.arange(size) - reach).clip(0, len(_GRID) - 1)]
    splines = scipy.fft.irfft(scipy.fft.rfft(padded) * (kernel * (3 / (2 + np.cos(frequency)))), size)
    position = (_GRID * ratio + _DEVIATIONS) / _STEP + reach
    cell = position.astype(np.int64)
    t, first = position - cell, cell - 1 + size * np.arange(len(worth))[:, None]
    a, b, c, d = (splines.ravel()[at:].take(first) for at in range(4))
    return np.asarray(((a + 4 * b + c) + t * (3 * (c - a) + t * (3 * (a - 2 * b + c) + t * (d - a + 3 * (b - c))))) / 6)
