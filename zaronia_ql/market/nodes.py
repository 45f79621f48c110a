"""Curves as plain nodes, the `curves` file, and the QuantLib curve through them."""

import math
from collections import defaultdict
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

import numpy as np
import QuantLib as ql
from pydantic import BeforeValidator, model_validator

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.serials import SPAN, Floats, Serials, serial, to_ql
from zaronia_ql.market.instruments import curve_name
from zaronia_ql.tables.dated import on_date, says_illustrative
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.values.days import LAST_YEAR
from zaronia_ql.values.errors import InputError, choose
from zaronia_ql.values.fields import Date, Whole, one_of
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import MAX_RATE, parse_number

_Interpolation = Literal["log_linear", "monotone_cubic"]
Interpolation = Annotated[_Interpolation, one_of("interpolation", _Interpolation)]

GRACE_DAYS = 14
"""How far a curve's last forward runs on unasked. Lags and calendars end trades of one tenor days apart."""

_LAYOUT = Layout(
    "curves",
    ("curve", "date", "discount_factor"),
    ("interpolation", "as_of", "note"),
    {
        "curve": ("curve_name", "name"),
        "date": ("node_date", "pillar", "pillar_date", "maturity"),
        "discount_factor": ("df", "discount"),
    },
    ("quote",),
)


def mixed_interpolation(linear_segments: int) -> Any:
    """Linear in log discount over the first segments, then Kruger's monotone cubic."""
    cubic = ql.CubicInterpolation
    return ql.LogMixedLinearCubic(linear_segments, ql.MixedInterpolation.SplitRanges, cubic.Kruger, False)


class Nodes(Frozen):
    """A curve's discount factors, from 1 on the as-of date."""

    curve: Annotated[str, BeforeValidator(curve_name)]
    dates: tuple[Date, ...]
    discount_factors: tuple[float, ...]
    linear_segments: Whole | None = None
    """For a smooth curve, how many first segments stay log-linear. None for a log-linear curve."""

    @model_validator(mode="after")
    def _usable(self) -> "Nodes":
        if len(self.dates) < 2 or len(self.dates) != len(self.discount_factors):
            raise InputError(f"the {self.curve} curve needs a discount factor on a date after the as-of date")
        for (start, before), (end, after) in pairwise(zip(self.dates, self.discount_factors, strict=True)):
            if end <= start or min(before, after) <= 0:
                raise InputError(f"the {self.curve} curve needs rising dates and positive discount factors: see {end}")
            if abs(forward := math.log(before / after) * DAYS_IN_YEAR / (end - start).days) >= MAX_RATE:
                raise InputError(
                    f"the {self.curve} curve implies a rate of {forward:.0%} from {start} to {end}: "
                    "check the discount factors or quotes around those dates"
                )
        return self

    @cached_property
    def arrays(self) -> tuple[Serials, Floats]:
        """The dates as serial numbers, and the logs of the discount factors."""
        return np.array([serial(day) for day in self.dates]), np.log(self.discount_factors)

    @cached_property
    def _daily(self) -> Floats:
        days, logs = self.arrays
        return interpolated(days, logs, self.linear_segments, np.arange(days[0], days[-1] + 1))

    def discounts(self, days: Serials) -> Floats:
        """The discount factors of dates from the first node on. Many at once are read from a table of every day."""
        knots, logs = self.arrays
        if 4 * len(days) > knots[-1] - knots[0] and days.max() <= knots[-1]:
            return self._daily.take(days - int(knots[0]))
        return interpolated(knots, logs, self.linear_segments, days)

    def interpolation(self, node: int) -> str:
        """How the curve reaches a node from the one before."""
        return "log_linear" if self.linear_segments is None or node <= self.linear_segments else "monotone_cubic"

    def to_ql(self, extrapolate: bool) -> Any:
        """It reaches `GRACE_DAYS` beyond the last node. One more node would bend a smooth curve, so that runs on."""
        dates, factors = [to_ql(day) for day in self.dates], list(self.discount_factors)
        if self.linear_segments is None and self.dates[-1].year < LAST_YEAR:
            daily = (factors[-1] / factors[-2]) ** (1 / (dates[-1] - dates[-2]))
            dates, factors = [*dates, dates[-1] + GRACE_DAYS], [*factors, factors[-1] * daily**GRACE_DAYS]
        curve = ql_curve(dates, factors, self.linear_segments)
        if extrapolate or self.linear_segments is not None:
            curve.enableExtrapolation()
        return curve


def ql_curve(dates: list[Any], factors: list[float], linear_segments: int | None) -> Any:
    if linear_segments is None:
        return ql.DiscountCurve(dates, factors, TIME)
    if not linear_segments:
        return ql.KrugerLogDiscountCurve(dates, factors, TIME)
    return ql.LogMixedLinearCubicDiscountCurve(
        dates, factors, TIME, ql.NullCalendar(), mixed_interpolation(linear_segments)
    )


def read_off(curve: Any, days: Serials) -> Floats:
    """A QuantLib curve's discount factors, with each distinct date asked for once."""
    distinct, places = np.unique(days, return_inverse=True)
    return np.array([curve.discount(ql.Date(day), True) for day in distinct.tolist()], float)[places]


def interpolated(nodes: Serials, logs: Floats, linear_segments: int | None, days: Serials) -> Floats:
    """The discount factors of the curve through these log discount factors, as QuantLib's curve gives them."""
    if linear_segments is not None:
        return read_off(
            ql_curve([ql.Date(day) for day in nodes.tolist()], np.exp(logs).tolist(), linear_segments), days
        )
    last_slope = (logs[-1] - logs[-2]) / (nodes[-1] - nodes[-2])
    factors: Floats = np.exp(
        np.interp(days, np.append(nodes, SPAN), np.append(logs, logs[-1] + last_slope * (SPAN - nodes[-1])))
    )
    return factors


def _nodes(name: str, rows: dict[date, tuple[float, str]], as_of: date) -> Nodes:
    first = min(rows)
    starts_later = first > as_of and rows[first][0] == 1 and any(factor != 1 for factor, _ in rows.values())
    if first < as_of or starts_later:
        raise InputError(f"the {name} curve is of {first}, and the as-of date is {as_of}: give that day's curve")
    if rows.setdefault(as_of, (1.0, "log_linear"))[0] != 1:
        raise InputError(f"the {name} curve's discount factor on the as-of date, {as_of}, must be 1")
    days = sorted(rows)
    kinds = [rows[day][1] for day in days[1:]]
    if kinds != sorted(kinds):
        raise InputError(f"the {name} curve's log_linear nodes must come before its monotone_cubic ones")
    linear = kinds.count("log_linear") if "monotone_cubic" in kinds else None
    return Nodes(
        curve=name, dates=tuple(days), discount_factors=tuple(rows[day][0] for day in days), linear_segments=linear
    )


def _discount_factor(text: str) -> float:
    number = parse_number(text, small=True)
    if not 0 < number.rate() < 2 or number.currency:
        raise InputError(f"{text} is not a discount factor: write it as 0.93")
    return number.rate()


def read_curves(source: TableLike, as_of: date) -> tuple[list[Nodes], bool]:
    """Each curve's nodes, and whether they are illustrative. An `as_of` column may hold a history."""
    table = on_date(read_table(source, _LAYOUT), as_of, "as_of")
    table.require(*_LAYOUT.required)
    columns = (
        table.parsed("curve", curve_name),
        table.dates("date"),
        table.parsed("discount_factor", _discount_factor),
        table.parsed("interpolation", lambda text: choose("interpolation", text, get_args(_Interpolation))),
    )
    curves: dict[str, dict[date, tuple[float, str]]] = defaultdict(dict)
    for row, (name, day, factor, kind) in enumerate(zip(*columns, strict=True)):
        if name and day and factor and curves[name].setdefault(day, (factor, kind or "log_linear"))[0] != factor:
            table.note(row, f"{name} has a second discount factor for {day}: remove one")
    table.raise_problems()
    try:
        return [_nodes(name, rows, as_of) for name, rows in curves.items()], says_illustrative(table)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
