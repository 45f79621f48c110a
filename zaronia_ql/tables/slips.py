"""Finds the values that lie far from their neighbours, as a slip of the hand does."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

_NEIGHBOURS = 3
"""On each side. Their median stands for them, so that one slip does not put the next value in doubt."""


class Slip(NamedTuple):
    at: int
    neighbours: tuple[int, ...]


def _typical(values: Sequence[float], side: Sequence[int], at: int) -> int:
    """The median of one side. Of two, the nearer in value."""
    if len(side) == _NEIGHBOURS:
        return sorted(side, key=values.__getitem__)[_NEIGHBOURS // 2]
    return min(side, key=lambda other: abs(values[other] - values[at]))


def slips(values: Sequence[float], least: float, allowed: Callable[[int, tuple[int, ...]], float]) -> Iterator[Slip]:
    """The values, of a series in order, that are above or below both sides by more than is allowed.

    A step lies between its two sides, and so is none. A value at an end has one side, and of two values neither can be
    told to be the slip. `allowed` takes the places of the value and its neighbours, and never gives under `least`.
    """
    series = np.asarray(values, float)
    if len(series) < _NEIGHBOURS:
        return
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(series, _NEIGHBOURS, "edge"), 2 * _NEIGHBOURS + 1)
    for at in np.flatnonzero(np.abs(windows - series[:, None]).max(axis=1) > least).tolist():
        sides = range(max(at - _NEIGHBOURS, 0), at), range(at + 1, min(at + 1 + _NEIGHBOURS, len(series)))
        neighbours = tuple(_typical(values, side, at) for side in sides if side)
        gaps = [values[at] - values[other] for other in neighbours]
        if max(min(gaps), -max(gaps)) > max(least, allowed(at, neighbours)):
            yield Slip(at, neighbours)
