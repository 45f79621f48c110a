"""How a trade differs from the market's standard one, apart from how it is written down."""

from collections.abc import Iterable, Iterator
from datetime import date
from types import SimpleNamespace
from typing import Any, NamedTuple

from zaronia_ql.conventions.base import Convention, display
from zaronia_ql.conventions.linear import OF_EACH_LEG
from zaronia_ql.values.periods import Period, nearest_period, parse_period

_WEEK = 7
_LONGEST_IN_WEEKS = 4 * _WEEK
_STANDS_FOR = {"spot_calendar": "calendar", "payment_calendar": "calendar", "csa": "currency"}
_STANDS_FOR |= {f"fixed_{name}": name for name in OF_EACH_LEG}
"""The row that counts where one is not set."""


class Departure(NamedTuple):
    """One way in which a trade is not the market's standard one."""

    feature: str
    standard: str
    trade: str


def _meaning(table: object, name: str) -> object:
    """Equal for two ways to write one value, such as `12M` and `1Y`."""
    value = getattr(table, name, None)
    if value is None and name in _STANDS_FOR:
        value = getattr(table, _STANDS_FOR[name], None)
    if isinstance(value, str) and name.endswith("calendar"):
        return set(value.split("+"))
    return parse_period(value) if isinstance(value, str) and name.endswith("_period") else value


def of_table(own: Convention, standard: Convention) -> Iterator[Departure]:
    for name in standard.computing_features():
        follows = name.startswith("fixed_") and _meaning(own, name) == _meaning(own, _STANDS_FOR[name])
        if _meaning(own, name) != _meaning(standard, name) and not follows:
            yield Departure(name, display(getattr(standard, name)), display(getattr(own, name, None)))


def needed(overrides: Iterable[tuple[str, Any]], own: Convention, standard: Convention) -> dict[str, Any]:
    """Those overrides without which the standard table would mean something else."""
    kept: dict[str, Any] = {}
    for name, value in sorted(overrides, key=lambda each: each[0] in _STANDS_FOR):
        if _meaning(own, name) != _meaning(SimpleNamespace(**dict(standard) | kept), name):
            kept[name] = value
    return kept


def periods_between(start: date, end: date) -> list[Period]:
    """The periods that a dealer may have named for a span, give or take its lags and adjustments."""
    days = (end - start).days
    weeks = [Period(days=count) for count in range(_WEEK, min(days, _LONGEST_IN_WEEKS) + _WEEK, _WEEK)]
    return [each for each in (nearest_period(start, end), *weeks, Period(days=int(days < _WEEK))) if each]
