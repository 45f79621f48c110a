"""Curves as plain nodes, and the QuantLib curve through them."""

from functools import cached_property
from itertools import pairwise

import numpy as np
import QuantLib as ql
from pydantic import model_validator

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import serial, to_ql
from zaronia_ql.legs.discounts import LogDiscounts
from zaronia_ql.values.days import LAST_YEAR
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import Date, Whole
from zaronia_ql.values.frozen import Frozen

GRACE_DAYS = 14
"""How far a curve's last forward runs on unasked. Lags and calendars end trades of one tenor days apart."""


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
        self.logs.check(self.curve)
        return self

    @cached_property
    def logs(self) -> LogDiscounts:
        days = np.array([serial(day) for day in self.dates])
        return LogDiscounts(days, np.log(self.discount_factors), self.linear_segments)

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
        curve = _ql_curve(dates, factors, self.linear_segments)
        if extrapolate or self.linear_segments is not None:
            curve.enableExtrapolation()
        return curve


def _ql_curve(dates: list[ql.Date], factors: list[float], linear_segments: int | None) -> ql.YieldTermStructure:
    if linear_segments is None:
        return ql.DiscountCurve(dates, factors, TIME)
    if not linear_segments:
        return ql.KrugerLogDiscountCurve(dates, factors, TIME)
    mixed = ql.LogMixedLinearCubic(
        linear_segments, ql.MixedInterpolation.SplitRanges, ql.CubicInterpolation.Kruger, False
    )
    return ql.LogMixedLinearCubicDiscountCurve(dates, factors, TIME, ql.NullCalendar(), mixed)
