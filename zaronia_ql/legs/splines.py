"""Piecewise polynomials, for one market or a stack."""

from typing import NamedTuple, Self

import numpy as np

from zaronia_ql.dates.serials import Floats, Serials
from zaronia_ql.legs.stacks import along, joined


def steps(values: Floats) -> Floats:
    return values[..., 1:] - values[..., :-1]


class Spline(NamedTuple):
    """A piece starts at each knot. The last one is a straight line."""

    knots: Floats
    coefficients: tuple[Floats, ...]
    """Of the powers of the distance from the knot, from the highest down."""

    @classmethod
    def linear(cls, knots: Floats, values: Floats) -> Self:
        chords = steps(values) / steps(knots)
        return cls(knots, (np.concatenate([chords, chords[..., -1:]], axis=-1), values))

    @classmethod
    def hermite(cls, knots: Floats, values: Floats, leaving: Floats, arriving: Floats) -> Self:
        """Cubics that leave each knot, and arrive at the next, with these slopes."""
        widths = steps(knots)
        chords = steps(values) / widths
        cubic, square = (leaving + arriving - 2 * chords) / widths**2, (3 * chords - 2 * leaving - arriving) / widths
        return cls(knots, (joined([cubic, 0.0]), joined([square, 0.0]), joined([leaving, arriving[..., -1:]]), values))

    def at(self, points: Floats | Serials) -> Floats:
        """Of points from the first knot on."""
        if self.knots.ndim == 1:
            piece = self.knots[1:].searchsorted(points, "right")
        else:
            piece = (points[..., None] >= self.knots[..., None, 1:]).sum(axis=-1)
        distance, (highest, *lower) = points - along(self.knots, piece), self.coefficients
        values = along(highest, piece)
        for coefficient in lower:
            values = values * distance
            values += along(coefficient, piece)
        return values
