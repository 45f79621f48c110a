"""A change to a market's inputs, for risk and scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Serials, serial
from zaronia_ql.legs.curve_set import Curve
from zaronia_ql.legs.nodes import Nodes
from zaronia_ql.market.data import MarketData
from zaronia_ql.market.own_curves import Readings
from zaronia_ql.values.periods import parse_period

KEY_TENORS = ("1M", "3M", "6M", "9M", *(f"{years}Y" for years in (*range(1, 11), 12, 15, 20, 25, 30)))


@dataclass(frozen=True)
class Shift:
    quotes: Mapping[int, float] = field(default_factory=dict)
    """Added to quotes, by their places."""
    vols: Mapping[int, float] = field(default_factory=dict)
    """Added to volatility quotes, by their places."""
    nodes: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """Added to the continuous zero rates of a given curve's nodes, by their places."""
    key_rates: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """Added to any curve's continuous zero rates, by key tenor: linear between two, and flat beyond the ends."""
    steps: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """Added to any curve's continuous forward rates from a day on, by its serial number."""
    own_curves: Readings = field(default_factory=dict)
    """The user's curves that follow `quotes`, as they stand after the move."""

    def touches(self, data: MarketData) -> set[str]:
        """The curves whose own inputs it changes."""
        quoted = {INSTRUMENTS[data.quotes[at].instrument].moves for at in self.quotes}
        return quoted | {*self.nodes, *self.key_rates, *self.steps, *self.own_curves}

    def of_nodes(self, nodes: Nodes) -> Nodes:
        if not (sizes := self.nodes.get(nodes.curve)):
            return nodes
        days, logs = nodes.arrays
        logs = logs - np.array([sizes.get(at, 0.0) for at in range(len(days))]) * (days - days[0]) / DAYS_IN_YEAR
        return nodes.replace(discount_factors=tuple(np.exp(logs).tolist()))

    def on_top(self, name: str, curve: Curve, as_of: date) -> Curve:
        key_rates, steps = self.key_rates.get(name, {}), self.steps.get(name, {})
        if not key_rates and not steps:
            return curve
        key_days = [serial(parse_period(tenor).after(as_of)) for tenor in KEY_TENORS]
        sizes = [key_rates.get(tenor, 0.0) for tenor in KEY_TENORS]

        def discounts(days: Serials) -> Floats:
            added = np.interp(days, key_days, sizes) * (days - serial(as_of))
            added += sum(size * np.maximum(days - step, 0) for step, size in steps.items())
            factors: Floats = curve.discounts(days) * np.exp(-added / DAYS_IN_YEAR)
            return factors

        return curve._replace(discounts=discounts)
