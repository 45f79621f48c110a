"""A swaption with one or two exercise dates in the Hull-White model, fitted to the European of each date.

In the model's linear Gaussian form the state x is Normal with mean 0 and a variance that grows with time. A bond
that matures at T and is worth P today is worth P exp(-H x - H² variance / 2) units of the numeraire.
"""

import math
from typing import NamedTuple

from tests.oracle import normal_cdf

_POINTS, _DEVIATIONS = 801, 8


class Right(NamedTuple):
    time: float
    bonds: list[tuple[float, float]]
    """The swap that exercise delivers, as bonds: each one's time to maturity, and its value today."""
    european: float


def root(function, low, high):
    rises = function(high) > function(low)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rises else (middle, high)
    return middle


def _bonds(right, reversion, x, variance):
    """Each bond's H, and its value in a state."""
    exposures = [(-math.expm1(-reversion * time) / reversion, value) for time, value in right.bonds]
    return [(h, value * math.exp(-h * x - h * h * variance / 2)) for h, value in exposures]


def _swap(right, reversion, x, variance):
    return sum(value for _, value in _bonds(right, reversion, x, variance))


def _european(right, reversion, variance):
    """Its value as a function of an earlier state and variance. The swap is worth having on one side of one state."""
    boundary = root(lambda x: _swap(right, reversion, x, variance), -1, 1)
    side = math.copysign(1, _swap(right, reversion, boundary + 0.01, variance))

    def value(x, so_far):
        left, bonds = variance - so_far, _bonds(right, reversion, x, so_far)
        return sum(worth * normal_cdf(side * (x - h * left - boundary) / math.sqrt(left)) for h, worth in bonds)

    return value


def _variance(right, reversion):
    return root(lambda variance: _european(right, reversion, variance)(0, 0) - right.european, 1e-8, 0.02)


def volatility(right, reversion):
    """The short rate's constant volatility at which the model gives the European's value."""
    return math.sqrt(_variance(right, reversion) * 2 * reversion / math.expm1(2 * reversion * right.time))


def bermudan(rights, reversion):
    """On the first date the holder takes the better of the swap and the second date's European."""
    if len(rights) == 1:
        return rights[0].european
    first, second = rights
    variance, held = _variance(first, reversion), _european(second, reversion, _variance(second, reversion))
    width, total = 2 * _DEVIATIONS / (_POINTS - 1), 0
    for z in (at * width - _DEVIATIONS for at in range(_POINTS)):
        x = z * math.sqrt(variance)
        total += max(_swap(first, reversion, x, variance), held(x, variance)) * math.exp(-z * z / 2)
    return total * width / math.sqrt(2 * math.pi)
