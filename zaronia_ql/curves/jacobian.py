"""Moves a bootstrapped overnight curve to nearby quotes through its Jacobian, without bootstrapping again."""

from collections.abc import Sequence

import numpy as np

from zaronia_ql.dates.serials import Floats, Indices, Serials
from zaronia_ql.legs.nodes import Nodes

_STEP = 1e-6
_ACCURACY = 2e-15
_MOST_STEPS = 30


class Jacobian:
    """Of par swap rates to the log discount factors of a log-linear curve that has a node for each of them."""

    def __init__(self, nodes: Nodes, swap: Indices, days: Serials, fractions: Floats) -> None:
        """`days` has three rows, each period's start, end and payment, and `swap` says whose period it is."""
        self._nodes, self._swap, self._fractions = nodes, swap, fractions
        knots, self._logs = nodes.arrays
        start, end, self._payment = (
            np.column_stack([np.interp(row, knots, unit) for unit in np.eye(len(knots))]) for row in days
        )
        self._growth = start - end
        steps = _STEP * np.eye(len(knots))[1:]
        slopes = [
            (self._par_rates(self._logs + step) - self._par_rates(self._logs - step)) / (2 * _STEP) for step in steps
        ]
        self._inverse = np.linalg.inv(np.column_stack(slopes))

    def _par_rates(self, logs: Floats) -> Floats:
        discounts = np.exp(self._payment @ logs)
        floating = np.bincount(self._swap, np.expm1(self._growth @ logs) * discounts)
        rates: Floats = floating / np.bincount(self._swap, self._fractions * discounts)
        return rates

    def nodes(self, quotes: Sequence[float]) -> Nodes | None:
        """The curve on which these quotes reprice, or None if they are too far away to reach."""
        logs, wanted = self._logs.copy(), np.array(quotes)
        with np.errstate(all="ignore"):
            for _ in range(_MOST_STEPS):
                misses = wanted - self._par_rates(logs)
                logs[1:] += self._inverse @ misses
                if np.abs(misses).max() < _ACCURACY:
                    return self._nodes.replace(discount_factors=tuple(np.exp(logs).tolist()))
        return None
