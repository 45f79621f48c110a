"""Curves as plain nodes, and the QuantLib curve through them."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
import QuantLib as ql
from pydantic import model_validator

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.serials import Floats, Serials, serial, to_ql
from zaronia_ql.values.days import LAST_YEAR
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import Date, Whole
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import MAX_RATE

GRACE_DAYS = 14
"""How far a curve's last forward runs on unasked. Lags and calendars end trades of one tenor days apart."""


def mixed_interpolation(linear_segments: int) -> ql.LogMixedLinearCubic:
    """Linear in log discount over the first segments, then Kruger's monotone cubic."""
    cubic = ql.CubicInterpolation
    return ql.LogMixedLinearCubic(linear_segments, ql.MixedInterpolation.SplitRanges, cubic.Kruger, False)


class Nodes(Frozen):
    """A curve's discount factors, from 1 on the as-of date."""

    curve: str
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

    def to_ql(self, extrapolate: bool) -> ql.YieldTermStructure:
        """It reaches `GRACE_DAYS` beyond the last node. One more node would bend a smooth curve, so that runs on."""
        dates, factors = [to_ql(day) for day in self.dates], list(self.discount_factors)
        if self.linear_segments is None and self.dates[-1].year < LAST_YEAR:
            daily = (factors[-1] / factors[-2]) ** (1 / (dates[-1] - dates[-2]))
            dates = [*dates, dates[-1] + GRACE_DAYS]
            factors = [*factors, factors[-1] * daily**GRACE_DAYS]
        curve = ql_curve(dates, factors, self.linear_segments)
        if extrapolate or self.linear_segments is not None:
            curve.enableExtrapolation()
        return curve


def ql_curve(dates: list[ql.Date], factors: list[float], linear_segments: int | None) -> ql.YieldTermStructure:
    if linear_segments is None:
        return ql.DiscountCurve(dates, factors, TIME)
    if not linear_segments:
        return ql.KrugerLogDiscountCurve(dates, factors, TIME)
    return ql.LogMixedLinearCubicDiscountCurve(
        dates, factors, TIME, ql.NullCalendar(), mixed_interpolation(linear_segments)
    )


def interpolated(nodes: Serials, logs: Floats, linear_segments: int | None, days: Serials) -> Floats:
    """The discount factors of the curve through these log discount factors, as QuantLib's curve gives them."""
    if linear_segments is not None:
        curve = ql_curve([*map(to_ql, nodes.tolist())], np.exp(logs).tolist(), linear_segments)
        distinct, places = np.unique(days, return_inverse=True)
        return np.array([curve.discount(to_ql(day), True) for day in distinct.tolist()], float)[places]
    on_curve = np.interp(days, nodes, logs)
    if days.max(initial=0) > nodes[-1]:
        on_curve += (logs[-1] - logs[-2]) / (nodes[-1] - nodes[-2]) * np.maximum(days - nodes[-1], 0)
    factors: Floats = np.exp(on_curve)
    return factors
