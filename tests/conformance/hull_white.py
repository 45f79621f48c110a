"""A swaption with several exercise dates in the Hull-White model, fitted to the European of each date.

In the model's linear Gaussian form the state x is Normal with mean 0 and a variance that grows with time. A bond
that matures at T and is worth P today is worth P exp(-H x - H² variance / 2) units of the numeraire.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.signal import fftconvolve

from tests.oracle import normal_cdf

_POINTS, _DEVIATIONS = 8001, 8


class Right(NamedTuple):
    time: float
    bonds: list[tuple[float, float, float, float]]
    """The swap that exercise delivers. Each amount grows from one time to a second and is paid at a third, and so is
    worth the first and third bonds' prices over the second's. Its value today comes last."""
    european: float


def _bonds(right, reversion, x, variance):
    """Each bond's H, and its value in a state."""
    exposures = [
        (
            (1 - math.exp(-reversion * start) + math.exp(-reversion * end) - math.exp(-reversion * paid)) / reversion,
            value,
        )
        for start, end, paid, value in right.bonds
    ]
    return [(h, value * np.exp(-h * x - h * h * variance / 2)) for h, value in exposures]


def _swap(right, reversion, x, variance):
    return sum(value for _, value in _bonds(right, reversion, x, variance))


def _european(right, reversion, variance):
    """The swap is worth having on one side of one state."""
    boundary = brentq(lambda x: _swap(right, reversion, x, variance), -0.3, 0.3, xtol=1e-14)
    side = math.copysign(1, _swap(right, reversion, boundary + 0.01, variance))
    bonds = _bonds(right, reversion, 0, 0)
    return sum(worth * normal_cdf(-side * (h * variance + boundary) / math.sqrt(variance)) for h, worth in bonds)


def _variance(right, reversion):
    return brentq(lambda variance: _european(right, reversion, variance) - right.european, 1e-9, 0.02, xtol=1e-16)


def volatility(right, reversion):
    """The short rate's constant volatility at which the model gives the European's value."""
    return math.sqrt(_variance(right, reversion) * 2 * reversion / math.expm1(2 * reversion * right.time))


def early_exercise(rights, reversion):
    """Going back from the last date on one even grid, the holder takes the better of the swap and of waiting."""
    if len(rights) == 1:
        return rights[0].european
    variances = [_variance(right, reversion) if right.time else 0.0 for right in rights]
    states = np.linspace(-1, 1, _POINTS) * _DEVIATIONS * math.sqrt(variances[-1])
    worth = np.zeros(_POINTS)
    for right, variance, before in reversed(list(zip(rights, variances, [0.0, *variances], strict=False))):
        worth = np.maximum(worth, _swap(right, reversion, states, variance))
        if variance > before:
            step = np.exp(-(states**2) / (2 * (variance - before)))
            worth = fftconvolve(worth, step / step.sum(), "same")
    return float(worth[_POINTS // 2])
