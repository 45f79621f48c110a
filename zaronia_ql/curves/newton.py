"""Newton's method for a system of equations, on one market or on each of a stack at once."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from zaronia_ql.dates.serials import Floats

Misses = Callable[[Floats], Floats]
"""As many figures as it is given, and all are zero at the solution. It must take any number of axes before the last."""

_BUMP = 1e-7
_SOLVED, _NOISE = 1e-14, 1e-11
"""A step that is too small to matter, and one that may be all rounding."""
_MOST_STEPS, _MOST_JACOBIANS = 80, 16
_QUICK, _QUICK_ON_A_STACK = 0.03, 0.3
"""The share of an error that a step may leave. A stack's Jacobians cost far more, so it keeps them longer."""


def inverse_jacobian(misses: Misses, point: Floats) -> Floats:
    """From one evaluation, on a stack of the point and of each unknown bumped."""
    count = point.shape[-1]
    bumps = _BUMP * np.eye(count + 1, count).reshape(count + 1, *[1] * (point.ndim - 1), count)
    values = misses(point + bumps)
    return np.linalg.inv(np.moveaxis(values[:-1] - values[-1], 0, -1) / _BUMP)


def _step(inverse: Floats, miss: Floats) -> tuple[Floats, Floats]:
    """And its length, which measures the error in the unknowns whatever the equations' units."""
    step = -(miss @ inverse.T if inverse.ndim == 2 else (inverse @ miss[..., None])[..., 0])
    return step, np.abs(step).max(axis=-1, keepdims=True)


def solve(misses: Misses, point: Floats, inverse: Floats | None = None) -> Floats | None:
    """The solution near a point, or None if any market has none that can be reached.

    A Jacobian is kept for as long as its steps gain quickly, so a small move needs only the one that is given. A step
    that leads further away is tried again at half its length.
    """
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        miss, share, jacobians, quick = misses(point), np.ones(1), 0, _QUICK if point.ndim == 1 else _QUICK_ON_A_STACK
        for _ in range(_MOST_STEPS):
            if inverse is None:
                if (jacobians := jacobians + 1) > _MOST_JACOBIANS:
                    return None
                inverse = inverse_jacobian(misses, point)
            step, error = _step(inverse, miss)
            if (error < _SOLVED).all():
                return point + step
            tried = point + share * step
            then = misses(tried)
            left = _step(inverse, then)[1]
            nearer, slow, in_the_noise = left < error, ~(left < quick * error), error < _NOISE
            point, miss = np.where(nearer, tried, point), np.where(nearer, then, miss)
            if ((left < _SOLVED) | (slow & in_the_noise)).all():
                return point + _step(inverse, miss)[0]
            already_halving = ~nearer & (share < 1)
            if (slow & ~in_the_noise & ~already_halving).any():
                inverse = None
            share = np.where(nearer | in_the_noise, 1.0, share / 2)
    return None
