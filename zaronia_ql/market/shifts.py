"""A change to a market's inputs, for risk and scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self, TypeVar

import numpy as np

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Serials, serial
from zaronia_ql.legs.curve_set import Curve
from zaronia_ql.legs.discounts import LogDiscounts
from zaronia_ql.legs.splines import Spline
from zaronia_ql.legs.stacks import joined
from zaronia_ql.market.data import MarketData
from zaronia_ql.market.own_curves import Readings, stacked
from zaronia_ql.values.periods import parse_period

KEY_TENORS = ("1M", "3M", "6M", "9M", *(f"{years}Y" for years in (*range(1, 11), 12, 15, 20, 25, 30)))

Size = float | Floats
"""On a stack, a column with a row a market."""
K = TypeVar("K")


def _columns(sizes: Sequence[Mapping[K, Size]]) -> dict[K, Size]:
    keys = dict.fromkeys(key for each in sizes for key in each)
    table = np.array([[each.get(key, 0.0) for each in sizes] for key in keys])
    return {key: column[:, None] for key, column in zip(keys, table, strict=True)}


def _by_curve(sizes: Sequence[Mapping[str, Mapping[K, Size]]]) -> dict[str, dict[K, Size]]:
    return {
        name: _columns([each.get(name, {}) for each in sizes]) for name in {name for each in sizes for name in each}
    }


@dataclass(frozen=True)
class Shift:
    quotes: Mapping[int, Size] = field(default_factory=dict)
    """Added to quotes, by their places."""
    vols: Mapping[int, Size] = field(default_factory=dict)
    """Added to volatility quotes, by their places."""
    nodes: Mapping[str, Mapping[int, Size]] = field(default_factory=dict)
    """Added to the continuous zero rates of a given curve's nodes, by their places."""
    key_rates: Mapping[str, Mapping[str, Size]] = field(default_factory=dict)
    """Added to any curve's continuous zero rates, by key tenor: linear between two, and flat beyond the ends."""
    steps: Mapping[str, Mapping[int, Size]] = field(default_factory=dict)
    """Added to any curve's continuous forward rates from a day on, by its serial number."""
    own_curves: Readings = field(default_factory=dict)
    """The user's curves that follow `quotes`, as they stand after the move."""
    markets: tuple[int, ...] = ()
    """The axis that it adds to what it moves: none, unless it is a stack of shifts."""

    @classmethod
    def stack(cls, shifts: Sequence[Self], own_curves: Readings) -> Self:
        """Several shifts side by side. `own_curves` are the user's before any of them."""
        moved = {name for each in shifts for name in each.own_curves}
        return cls(
            quotes=_columns([each.quotes for each in shifts]),
            vols=_columns([each.vols for each in shifts]),
            nodes=_by_curve([each.nodes for each in shifts]),
            key_rates=_by_curve([each.key_rates for each in shifts]),
            steps=_by_curve([each.steps for each in shifts]),
            own_curves={
                name: stacked([each.own_curves.get(name, own_curves[name]) for each in shifts]) for name in moved
            },
            markets=(len(shifts),),
        )

    def touches(self, data: MarketData) -> set[str]:
        """The curves whose own inputs it changes."""
        quoted = {INSTRUMENTS[data.quotes[at].instrument].moves for at in self.quotes}
        return quoted | {*self.nodes, *self.key_rates, *self.steps, *self.own_curves}

    def of_nodes(self, name: str, given: LogDiscounts) -> LogDiscounts:
        if not (sizes := self.nodes.get(name)):
            return given
        added = joined([sizes.get(at, 0.0) for at in range(len(given.days))])
        moved = replace(given, logs=given.logs - added * (given.days - given.days[0]) / DAYS_IN_YEAR)
        moved.check(name)
        return moved

    def on_top(self, name: str, curve: Curve, as_of: date) -> Curve:
        key_rates, steps = self.key_rates.get(name, {}), self.steps.get(name, {})
        if not key_rates and not steps:
            return curve
        key_days = np.array([serial(parse_period(tenor).after(as_of)) for tenor in KEY_TENORS], float)
        sizes = Spline.linear(key_days, joined([key_rates.get(tenor, 0.0) for tenor in KEY_TENORS]))

        def discounts(days: Serials) -> Floats:
            added = sizes.at(days.clip(key_days[0], key_days[-1])) * (days - serial(as_of))
            added = added + sum(size * np.maximum(days - step, 0) for step, size in steps.items())
            factors: Floats = curve.discounts(days) * np.exp(-added / DAYS_IN_YEAR)
            return factors

        return curve._replace(discounts=discounts)
