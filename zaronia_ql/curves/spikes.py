"""Warns where two quotes that end days apart bend a smooth curve far beyond those days."""

from collections.abc import Iterator

import numpy as np

from zaronia_ql.curves.solver import Built
from zaronia_ql.values.numbers import BASIS_POINT

_SHORT, _MUCH_LONGER = 14, 5
"""A segment's days, and how many times as long a neighbour is."""
_SPIKE = 30 * BASIS_POINT


def spikes(built: Built) -> Iterator[str]:
    """A cubic takes its slope at a node from the segments on both sides, however short one of them is."""
    nodes, fits = built
    if nodes.linear_segments is None:
        return
    lengths, forwards = np.diff(nodes.logs.days), nodes.logs.forwards
    for at in range(max(nodes.linear_segments, 1), len(lengths)):
        beside, (start, end) = [each for each in (at - 1, at + 1) if each < len(lengths)], nodes.dates[at : at + 2]
        is_short = lengths[at] <= _SHORT and _MUCH_LONGER * lengths[at] < lengths[beside].min()
        if is_short and np.abs(forwards[beside] - forwards[at]).min() > _SPIKE and {start, end} <= fits.keys():
            yield (
                f"the {nodes.curve} quotes {fits[start].tenor} and {fits[end].tenor} imply {forwards[at]:.2%} from "
                f"{start} to {end}, which bends the smooth curve on both sides: keep one of them"
            )
