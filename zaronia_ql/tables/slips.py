"""Finds the values that lie far from their neighbours, as a slip of the hand does."""

from collections.abc import Callable, Sequence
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


def slips(values: Sequence[float], least: float, allowed: Callable[[int, tuple[int, ...]], float]) -> list[Slip]:
    """The values, of a series in order, that are above or below both sides by more than is allowed.

    A step lies between its two sides, and so is none. A value at an end is judged by the nearest one that is no slip.
    Of two values, neither can be told to be the slip. `allowed` takes the places of the value and its neighbours.
    """
    series, last = np.asarray(values, float), len(values) - 1
    if last < 2 or np.abs(np.diff(series)).max() * _NEIGHBOURS <= least:
        return []

    def is_far(at: int, neighbours: tuple[int, ...]) -> bool:
        gaps = [values[at] - values[other] for other in neighbours]
        gap = max(min(gaps), -max(gaps))
        return gap > least and gap > allowed(at, neighbours)

    found = {}
    steps = np.convolve(np.abs(np.diff(series)), np.ones(_NEIGHBOURS))[: last - 1]  # the way to each from three before
    for at in (np.flatnonzero(steps > least) + 1).tolist():
        sides = range(max(at - _NEIGHBOURS, 0), at), range(at + 1, min(at + _NEIGHBOURS, last) + 1)
        if is_far(at, neighbours := tuple(_typical(values, side, at) for side in sides)):
            found[at] = neighbours
    for at, inwards in ((0, range(1, last)), (last, range(last - 1, 0, -1))):
        nearest = next((other for other in inwards if other not in found), None)
        if nearest is not None and is_far(at, (nearest,)):
            found[at] = (nearest,)
    return [Slip(*each) for each in sorted(found.items())]
