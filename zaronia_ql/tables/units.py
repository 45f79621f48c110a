"""The usual size of each kind of rate, by which `rates.py` tells the unit of bare numbers."""

from datetime import date
from typing import NamedTuple

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.values.fields import MAX_BLACK_VOL, MAX_NORMAL_VOL, MAX_SPREAD
from zaronia_ql.values.numbers import MAX_RATE, Unit

_NEAR_ZERO = 0.00005


class Plausible(NamedTuple):
    """The sizes that a kind of rate usually has, as decimals, and the size from which it is refused."""

    low: float
    high: float
    limit: float = MAX_RATE
    units: tuple[Unit, ...] = ("decimal", "percent")


SPREAD = Plausible(0.0001, 0.05, MAX_SPREAD, ("decimal", "percent", "bp"))
BLACK_VOL = Plausible(0.021, 2.0, MAX_BLACK_VOL)
NORMAL_VOL = Plausible(0.00051, 0.05, MAX_NORMAL_VOL, ("decimal", "percent", "bp"))


def is_near_zero(index: IndexConvention, day: date | None) -> bool:
    return day is not None and index.near_zero_until is not None and day <= index.near_zero_until


def rate_level(index: IndexConvention, day: date | None = None) -> Plausible:
    """The usual size of an index, and of swap rates and strikes on it, at a date."""
    low, high = index.usual_range
    return Plausible(_NEAR_ZERO if is_near_zero(index, day) else low, high)


def rand_level() -> Plausible:
    """The usual size of any rand interest rate."""
    return rate_level(index_convention("ZARONIA"))
