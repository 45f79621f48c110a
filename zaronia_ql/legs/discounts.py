"""Discount factors between a curve's nodes, as QuantLib's curves give them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Flags, Floats, Serials, from_serial
from zaronia_ql.legs.splines import Spline, steps
from zaronia_ql.legs.stacks import joined, on_any, pick
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import MAX_RATE

Discounts = Callable[[Serials], Floats]
"""A curve's discount factors on some days."""
_WORTH_A_TABLE = 0.25
"""Of a curve's days. A book that asks for as many asks for more."""


def _kruger(chords: Floats) -> Floats:
    """The slope at each node: the harmonic mean of the chords beside it, or none where they differ in sign."""
    if chords.shape[-1] == 1:
        return chords.repeat(2, axis=-1)
    before, after = chords[..., :-1], chords[..., 1:]
    alike = before * after > 0
    inner = 2 * before * after * alike / np.where(alike, before + after, 1)
    first, last = (3 * chords[..., :1] - inner[..., :1]) / 2, (3 * chords[..., -1:] - inner[..., -1:]) / 2
    return np.concatenate([first, inner, last], axis=-1)


@dataclass(frozen=True, eq=False)
class LogDiscounts:
    """The logs of a curve's discount factors on its nodes' days. Beyond the last, its forward rate runs on."""

    days: Serials
    logs: Floats
    linear_segments: int | None = None
    """For a smooth curve, how many first segments stay linear. None where all do."""

    @cached_property
    def _spline(self) -> Spline:
        knots, linear = self.days.astype(float), self.linear_segments
        if linear is None or linear >= len(knots) - 1:
            return Spline.linear(knots, self.logs)
        chords = steps(self.logs) / steps(knots)
        straight, slopes = chords[..., :linear], _kruger(chords[..., linear:])
        return Spline.hermite(
            knots, self.logs, joined([straight, slopes[..., :-1]]), joined([straight, slopes[..., 1:]])
        )

    @cached_property
    def _daily(self) -> Floats:
        return np.exp(self._spline.at(np.arange(self.days[0], self.days[-1] + 1)))

    def discounts(self, days: Serials) -> Floats:
        """Of days from the first node on. Many at once make a table of every day, which then serves all."""
        has_table = "_daily" in vars(self) or len(days) > _WORTH_A_TABLE * (self.days[-1] - self.days[0])
        if has_table and days.max(initial=0) <= self.days[-1]:
            return pick(self._daily, days - self.days[0])
        return np.exp(self._spline.at(days))

    @cached_property
    def forwards(self) -> Floats:
        return -steps(self.logs) * DAYS_IN_YEAR / np.diff(self.days)

    @property
    def absurd(self) -> Flags:
        """The segments with a forward rate that no market has."""
        return on_any(np.abs(self.forwards) >= MAX_RATE)

    def check(self, name: str) -> None:
        if self.absurd.any():
            at = int(self.absurd.argmax())
            rate = max(self.forwards[..., at].flat, key=abs)
            start, end = map(from_serial, self.days[at : at + 2])
            raise InputError(
                f"the {name} curve implies a rate of {rate:.0%} from {start} to {end}: "
                "check the discount factors or quotes around those dates"
            )
