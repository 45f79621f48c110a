"""What every kind of floating leg gives."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.stacks import placed
from zaronia_ql.values.errors import Failures

STATUSES = ("projected", "accruing", "fixed")
PROJECTED, ACCRUING, FIXED = range(3)


class Rates(NamedTuple):
    """By period. The rate is before the trade's spread: rounded once it is fixed, and unrounded until then."""

    status: Indices
    rate: Floats
    sets_from: Serials
    sets_to: Serials
    fallback_spread: Floats | None = None
    """On Jibar: the part of the rate that is the fallback's spread."""


def combined(size: int, parts: Sequence[tuple[Flags, tuple[Rates, Failures]]]) -> tuple[Rates, Failures]:
    """The rates of periods of which each part has some."""
    status, sets_from, sets_to = np.zeros((3, size), np.int64)
    spreads: list[tuple[Flags, Floats]] = []
    failures: Failures = {}
    for chosen, (own, failed) in parts:
        status[chosen], sets_from[chosen], sets_to[chosen] = own.status, own.sets_from, own.sets_to
        spreads += [] if own.fallback_spread is None else [(chosen, own.fallback_spread)]
        rows = np.flatnonzero(chosen)
        failures |= {int(rows[at]): error for at, error in failed.items()}
    rate = placed(size, [(chosen, own.rate) for chosen, (own, _) in parts])
    return Rates(status, rate, sets_from, sets_to, placed(size, spreads, 0.0) if spreads else None), failures


class FloatingLeg(Protocol):
    def curves(self, market: CurveSet) -> set[str]:
        """The curves that it may project from."""

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """The span over which each period's rate sets. An option on it runs to the span's end."""

    def surely_covers(self, first: int, last: int, market: CurveSet) -> bool:
        """A quick test, which may err towards no: whether any period between these days has a rate."""

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]: ...
