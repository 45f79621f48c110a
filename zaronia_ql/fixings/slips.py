"""Finds the fixings that lie far from those of the days around them."""

from collections.abc import Iterator, Mapping
from datetime import date

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.tables.slips import slips
from zaronia_ql.values.numbers import BASIS_POINT

_SPIKE = 30 * BASIS_POINT
"""How far a real fixing lies beyond the days on both sides, as at a month end."""
_SPIKE_WHILE_VOLATILE = 350 * BASIS_POINT
_POLICY_MOVE = 110 * BASIS_POINT
"""The first and last fixings may be on the other side of one."""
_DAILY_DRIFT = 2 * BASIS_POINT
_USUAL_GAP_DAYS = 7


def far_fixings(index: str, rows: Mapping[date, tuple[float, str]]) -> Iterator[str]:
    """`rows` has each day's rate, and the place that gave it."""
    days, volatile_until = sorted(rows), index_convention(index).volatile_until or date.min
    rates = [rows[day][0] for day in days]

    def allowed(at: int, neighbours: tuple[int, ...]) -> float:
        gap = max(abs((days[other] - days[at]).days) for other in neighbours)
        spike = _SPIKE_WHILE_VOLATILE if days[at] <= volatile_until else _SPIKE if len(neighbours) > 1 else _POLICY_MOVE
        return spike + _DAILY_DRIFT * max(gap - _USUAL_GAP_DAYS, 0)

    for at, neighbours in slips(rates, _SPIKE, allowed):
        beside = " and ".join(f"{rates[other]:.3%} on {days[other]}" for other in neighbours)
        yield f"{rows[days[at]][1]}: {index} on {days[at]} is {rates[at]:.3%}, far from {beside}: check it"
