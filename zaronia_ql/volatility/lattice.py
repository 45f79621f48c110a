"""Options with several days of exercise, on one Gaussian state.

The state x starts at 0 and has independent Normal steps. On a day when its variance is v, what exercise delivers is
worth, in today's money, a sum of terms `amount * exp(-exposure * x - exposure**2 * v / 2)`. Each term has its amount
as its mean, so today's forward values hold exactly.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # its subpackages load on first use

from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.periods import Arrays
from zaronia_ql.legs.stacks import distinct_markets, markets_of, pick

_DEVIATIONS = 8.0
_CELLS = np.array([128, 192, 256, 384, 512, 1024])
_GRIDS = [np.linspace(-_DEVIATIONS, _DEVIATIONS, cells + 1) for cells in _CELLS]
"""Each has the states of any day, in that day's standard deviations."""
_NEARLY = 0.95
_CELLS_A_STEP, _CELLS_A_GROWTH = 3.0, 24.0
"""The least that span a standard deviation of the step between two days, and a term's growth by the factor e."""
_FARTHEST, _HALVINGS, _NEWTON_STEPS = 12.0, 7, 3
_LEAST_VARIANCE, _LEAST_STEP, _NEGLIGIBLE = 1e-24, 1e-3, 100.0
_LARGEST_LOADING = 4.5
_FINE = 16
_MARGIN = 24
"""Points over which a B-spline's weights forget the ends of an array."""
_AT_ONCE = 16_000
"""So many states fit in the processor's cache."""
_HERMITE = np.array([[0, 0, 12, 0, 0, 0], [1, -8, 0, 8, -1, 0], [-2, 15, -28, 20, -6, 1], [1, -7, 16, -16, 7, -1]]) / 12
"""From six points' values to a cubic between the middle two, with a five-point slope at each, so none jumps."""


@dataclass(frozen=True)
class Payoffs(Arrays):
    """The terms of each of `count` days of exercise, in the days' order."""

    amount: Floats
    exposure: Floats

    def _loading(self, variances: Floats) -> Floats:
        """Each term's exposure to one standard deviation."""
        return self.exposure * pick(np.sqrt(np.maximum(variances, _LEAST_VARIANCE)), self.owner)

    def _at_the_money(self, loading: Floats) -> Floats:
        """Each day's state, by halving and then by Newton's steps, which alone lose their way at far strikes."""
        size, first = self.amount * np.exp(-(loading**2) / 2), self.owner.searchsorted(np.arange(self.count))

        def terms(states: Floats) -> Floats:
            return np.asarray(size * np.exp(-loading * pick(states, self.owner)))

        def by_day(values: Floats) -> Floats:
            return np.asarray(np.add.reduceat(values, first, -1))

        low = np.full(self.count, -_FARTHEST)
        pays_below = by_day(terms(low)) > 0
        for width in _FARTHEST / 2 ** np.arange(_HALVINGS):
            low = low + width * ((by_day(terms(low + width)) > 0) == pays_below)
        states = low + width / 2
        for _ in range(_NEWTON_STEPS):
            worth, slope = by_day(each := terms(states)), -by_day(each * loading)
            states = np.clip(states - worth / np.where(slope == 0, np.inf, slope), low, low + width)
        return np.asarray(states)

    def time_values(self, variances: Floats) -> Floats:
        """Of the European option on each day, by Jamshidian's decomposition at the state where it is at the money."""
        loading = self._loading(variances)
        boundary = pick(self._at_the_money(loading), self.owner) + loading
        above, below = (np.abs(self.total(self.amount * scipy.special.ndtr(side * boundary))) for side in (-1, 1))
        return np.minimum(above, below)  # the side that is out of the money

    def fit_the_grid(self, variances: Floats) -> bool:
        """A term's weight lies around the state that is its loading, which must be well within the grid."""
        return bool(np.abs(self._loading(variances)).max() <= _LARGEST_LOADING)

    def value(self, variances: Floats) -> Floats:
        """Of the right to exercise on any one of the days, as a single figure. Variances must not fall."""
        markets, variances = markets_of([self.amount, self.exposure, variances]), np.maximum(variances, _LEAST_VARIANCE)
        ratio = np.sqrt(np.minimum(variances[..., :-1] / variances[..., 1:], 1))
        distinct, places = distinct_markets([self.amount, self._loading(variances), ratio], markets or (1,))
        fineness, values = _fineness(*distinct[1:]), np.zeros(len(distinct[0]))
        for place, grid in enumerate(_GRIDS):
            share, size = 1 - np.abs(fineness - place), _AT_ONCE // len(grid)
            rows = np.flatnonzero(share > 0)
            for lot in (rows[first : first + size] for first in range(0, len(rows), size)):
                values[lot] += share[lot] * self._induction(grid, *(each[lot] for each in distinct))
        return values[places].reshape(*markets, 1)

    def _induction(self, grid: Floats, amount: Floats, loading: Floats, ratio: Floats) -> Floats:
        """Backward from the last day. Each array has a row a market."""
        first = np.searchsorted(self.owner, np.arange(self.count + 1))
        worth = np.zeros((len(amount), len(grid)))
        for day in reversed(range(self.count)):
            own = slice(first[day], first[day + 1])
            worth = _the_greater(_exercised(amount[:, own], loading[:, own], grid), worth)
            if day:
                worth = _expected(worth, ratio[:, day - 1, None], grid)
        return np.asarray(worth @ np.exp(-(grid**2) / 2) * _spacing(grid) / math.sqrt(2 * math.pi))


def _spacing(grid: Floats) -> float:
    return 2 * _DEVIATIONS / (len(grid) - 1)


def _fineness(loading: Floats, ratio: Floats) -> Floats:
    """By market, the place of the coarsest grid that is fine enough: days a year apart need less than days in a row.

    Where a grid is nearly too coarse, the next takes over by degrees, so that no bump sees the value jump.
    """
    step = np.maximum(np.sqrt(1 - ratio**2).min(axis=-1, initial=1), _LEAST_STEP)
    needed = 2 * _DEVIATIONS * np.maximum(_CELLS_A_STEP / step, _CELLS_A_GROWTH * np.abs(loading).max(axis=-1))
    needed = np.maximum(needed, _NEARLY * _CELLS[-1] / (ratio.shape[-1] + 1))  # a few days cost little on a fine grid
    taken_over = (needed[:, None] / _CELLS[:-1] - _NEARLY) / (1 - _NEARLY)
    return np.asarray(taken_over.clip(0, 1).sum(axis=-1))


def _exercised(amount: Floats, loading: Floats, grid: Floats) -> Floats:
    """The sum of the terms in each state. A state is a coarse one plus a fine step, so few exponentials give all."""
    coarse = amount[:, None] * np.exp(-grid[::_FINE, None] * loading[:, None] - loading[:, None] ** 2 / 2)
    fine = np.exp(-loading[..., None] * (_spacing(grid) * np.arange(_FINE)))
    return np.asarray(coarse @ fine).reshape(len(amount), -1)[:, : len(grid)]


def _the_greater(exercised: Floats, held: Floats) -> Floats:
    """With Euler and Maclaurin's correction where the two cross, so that sums over the grid do not see the corner.

    Without it the value would ripple as the boundary passes the grid's points, and gamma would read the ripple.
    """
    worth, gain = np.maximum(exercised, held), exercised - held
    pays = gain > 0
    market, cell = np.divmod(np.flatnonzero(pays[:, 2:-3] != pays[:, 3:-2]), gain.shape[-1] - 5)
    around = market[:, None], cell[:, None] + np.arange(6)
    np.add.at(worth, around, _corrections(gain[around]))
    return worth


def _corrections(gains: Floats) -> Floats:
    """For six points in a row, of which the middle two have the corner between them. A row a corner.

    A sum of gain times weight falls short of its integral by Bernoulli's polynomials of the corner's place, times that
    product's first and second derivatives there. The weight and its slope are read from the same points.
    """
    a, b, c, d = _HERMITE @ gains.T
    t = a / (a - gains[:, 3])
    for _ in range(2):
        slope = b + t * (2 * c + 3 * d * t)
        t = np.clip(t - (a + t * (b + t * (c + t * d))) / np.where(slope == 0, np.inf, slope), 0, 1)
    slope, bend = b + t * (2 * c + 3 * d * t), 2 * c + 6 * d * t
    second, third = (t * (t - 1) + 1 / 6) / 2, -t * (t - 0.5) * (t - 1) / 6
    of_weight, of_its_slope = second * slope + third * bend, 2 * third * slope
    by_power = [of_weight * t**n + of_its_slope * n * t ** max(n - 1, 0) for n in range(4)]
    return np.asarray(np.sign(gains[:, 3:4] - gains[:, 2:3]) * (np.transpose(by_power) @ _HERMITE))


def _bell(deviations: Floats) -> Floats:
    return np.exp(-np.minimum(deviations**2 / 2, _NEGLIGIBLE))


def _expected(worth: Floats, ratio: Floats, grid: Floats) -> Floats:
    """On the grid of an earlier day, whose standard deviation is `ratio` of this one's.

    One Fourier transform both averages over the Normal step and gives the result as a sum of cubic B-splines.
    """
    step = np.maximum(np.sqrt(1 - ratio**2) / _spacing(grid), _LEAST_STEP)
    reach = math.ceil(_DEVIATIONS * step.max()) + _MARGIN
    size = scipy.fft.next_fast_len(len(grid) + 2 * reach, real=True)
    frequency = 2 * np.pi * scipy.fft.rfftfreq(size)
    if step.min() >= _CELLS_A_STEP:  # a Normal density on the grid then has the continuous one's transform
        kernel = _bell(frequency * step)
    else:
        kernel = 2 * scipy.fft.rfft(_bell(np.arange(reach) / step), size).real - 1  # its middle counts once
        kernel /= kernel[:, :1]
    padded = worth[:, (np.arange(size) - reach).clip(0, len(grid) - 1)]
    splines = scipy.fft.irfft(scipy.fft.rfft(padded) * (kernel * (3 / (2 + np.cos(frequency)))), size)
    position = (grid * ratio + _DEVIATIONS) / _spacing(grid) + reach
    cell = position.astype(np.int64)
    t, first = position - cell, cell - 1 + size * np.arange(len(worth))[:, None]
    a, b, c, d = (splines.ravel()[at:].take(first) for at in range(4))
    return np.asarray(((a + 4 * b + c) + t * (3 * (c - a) + t * (3 * (a - 2 * b + c) + t * (d - a + 3 * (b - c))))) / 6)
