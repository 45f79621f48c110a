"""What every kind of floating leg gives."""

from typing import NamedTuple, Protocol

from zaronia_ql.dates.serials import Floats, Indices, Serials
from zaronia_ql.legs.curve_set import CurveSet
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


class FloatingLeg(Protocol):
    def curves(self, market: CurveSet) -> set[str]:
        """The curves that it may project from."""

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """The span over which each period's rate sets. An option on it runs to the span's end."""

    def surely_covers(self, first: int, last: int, market: CurveSet) -> bool:
        """A quick test, which may err towards no: whether any period between these days has a rate."""

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]: ...
