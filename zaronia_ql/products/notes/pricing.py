"""A note's price from a market spread, and back.

It follows the Money Market Subcommittee's "Floating Rate Note Pricing Specification" (2012).
"""

from dataclasses import dataclass

import numpy as np

from zaronia_ql.dates.serials import Floats, Serials
from zaronia_ql.legs.periods import Arrays
from zaronia_ql.legs.stacks import pick, placed
from zaronia_ql.values.fields import MAX_SPREAD
from zaronia_ql.values.numbers import BASIS_POINT

_MOST_STEPS, _SOLVED = 30, 1e-14


@dataclass(frozen=True)
class Payments(Arrays):
    """What notes pay after a settlement date, and each payment's stretch of time from the one before."""

    day: Serials
    amount: Floats
    """The coupon C(k), and with the last one the nominal."""
    rate: Floats
    """f(k)."""
    years: Floats
    """d(k) / 365."""
    growth_before: Floats
    years_before: Floats
    """For the first payment of a note that has yet to start: the wait until it does, and what money grows by in it."""

    def factors(self, spread: Floats) -> Floats:
        """D(k) = D(k - 1) / (1 + (f(k) + m) d(k) / 365), from D(0) = 1."""
        longest = int(self.rank.max(initial=0)) + 1
        places, margin = self.owner * longest + self.rank, spread[self.owner]
        growth = (self.growth_before + margin * self.years_before) * (1 + (self.rate + margin) * self.years)
        by_note = placed(self.count * longest, [(places, growth)], 1.0)
        so_far = by_note.reshape(*by_note.shape[:-1], self.count, longest).cumprod(axis=-1)
        return np.asarray(1 / pick(so_far.reshape(by_note.shape), places))

    def all_in(self, spread: Floats) -> Floats:
        return self.total(self.amount * self.factors(spread))

    def per_basis_point(self, spread: Floats) -> Floats:
        return (self.all_in(spread + BASIS_POINT) - self.all_in(spread - BASIS_POINT)) / 2

    def spread(self, all_in: Floats) -> Floats:
        """The market spread that gives each all-in amount, by Newton's method. NaN where no market has one."""
        spread = np.zeros(self.count)
        for _ in range(_MOST_STEPS):
            step = (all_in - self.all_in(spread)) / self.per_basis_point(spread) * BASIS_POINT
            spread = np.clip(spread + step, -MAX_SPREAD, MAX_SPREAD)
            if not (np.abs(step) > _SOLVED).any():
                break
        return np.where(np.abs(spread) < MAX_SPREAD, spread, np.nan)
