"""Rounds arrays half up, to the same result as exact arithmetic."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from zaronia_ql.dates.serials import Floats
from zaronia_ql.values.numbers import exact, round_half_up

RELATIVE_ERROR = 1e-13
"""Well over that of a product of a few floats, each of which stands for a decimal of 15 digits."""

Place = tuple[int, ...]


def rounded(values: Floats, decimals: int, error: Floats | float, exactly: Callable[[Place], Fraction]) -> Floats:
    """Floats decide all but the values within their `error` of a tie. Those are worked out `exactly`."""
    scale = 10.0**decimals
    units = np.abs(values) * scale
    result: Floats = np.sign(values) * np.floor(units + 0.5) / scale
    for place in zip(*np.nonzero(np.abs(units % 1 - 0.5) <= error * scale), strict=True):
        result[place] = float(round_half_up(exactly(place), decimals))
    return result + 0.0


def as_written(amounts: Floats, decimals: int) -> Floats:
    """Each amount is taken as the decimal that it prints as."""
    return rounded(amounts, decimals, RELATIVE_ERROR * np.abs(amounts), lambda place: exact(amounts[place]))
