"""The trimmed, volume-weighted mean of section 4.2.2.2, in exact arithmetic.

Rates and volumes are Python's unbounded integers over one denominator a pool, so no tie is lost to floating point.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zaronia_ql.reference_rates.transactions import CENTS, Transactions
from zaronia_ql.tables.cells import Flags, Floats

RATE_SCALE = 10**15
"""A float below 1 holds this many decimals without error."""

Integers = NDArray[Any]
Rows = NDArray[np.int64]


class _Levels(NamedTuple):
    """Each distinct rate, with its number of transactions, its volume, and the volume up to and including it."""

    rates: Integers
    counts: NDArray[np.int64]
    volumes: Integers
    reached: Integers


@dataclass(frozen=True)
class Pool:
    """Transactions from the lowest rate to the highest."""

    rows: Rows
    rates: Integers
    volumes: Integers
    rate_scale: int = RATE_SCALE
    volume_scale: int = CENTS

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, wanted: Flags | Rows) -> "Pool":
        return replace(self, rows=self.rows[wanted], rates=self.rates[wanted], volumes=self.volumes[wanted])

    def shifted(self, change: Fraction) -> "Pool":
        """With `change` added to every rate."""
        scale = math.lcm(self.rate_scale, change.denominator)
        return replace(self, rates=self.rates * (scale // self.rate_scale) + int(change * scale), rate_scale=scale)

    @cached_property
    def _levels(self) -> _Levels:
        starts = np.flatnonzero(np.concatenate([[True], self.rates[1:] != self.rates[:-1]]))
        volumes = np.add.reduceat(self.volumes, starts)
        return _Levels(self.rates[starts], np.diff(starts, append=len(self)), volumes, np.cumsum(volumes))

    @property
    def volume(self) -> Fraction:
        return Fraction(self.volumes.sum(), self.volume_scale)

    def _kept(self, trim: Fraction) -> Integers:
        """Each level's volume between the two cuts, times the trim's denominator."""
        reached = self._levels.reached
        low, high = reached[-1] * trim.numerator, reached[-1] * (trim.denominator - trim.numerator)
        edges: Integers = np.minimum(np.maximum(reached * trim.denominator, low), high)
        return np.diff(edges, prepend=np.array([low], object))

    def mean(self, trim: Fraction) -> Fraction:
        kept = self._kept(trim)
        return Fraction(np.dot(kept, self._levels.rates), kept.sum() * self.rate_scale)

    def shares_kept(self, trim: Fraction) -> Floats:
        """A cut that falls within a level takes the same share of each transaction at it."""
        shares = self._kept(trim) / (self._levels.volumes * trim.denominator)
        return np.repeat(shares.astype(np.float64), self._levels.counts)

    def percentile(self, percent: int) -> tuple[Fraction, Fraction]:
        """The lowest rate at which that share of the volume is reached, and the volume at that rate."""
        levels = self._levels
        at = np.searchsorted(levels.reached, math.ceil(Fraction(levels.reached[-1] * percent, 100)))
        return Fraction(levels.rates[at], self.rate_scale), Fraction(levels.volumes[at], self.volume_scale)

    def largest_share(self, owners: NDArray[np.int64]) -> tuple[int, int, Fraction]:
        """The number of owners, the one with the most volume, and its share. `owners` is by row of the file."""
        distinct, places = np.unique(owners[self.rows], return_inverse=True)
        totals = np.zeros(len(distinct), object)
        np.add.at(totals, places, self.volumes)
        return len(distinct), int(distinct[totals.argmax()]), Fraction(totals.max(), totals.sum())


def pool_of(deals: Transactions, rows: Rows) -> Pool:
    rows = rows[np.argsort(deals.rate[rows], kind="stable")]
    rates, volumes = (
        np.rint(values[rows] * scale).astype(np.int64).astype(object)
        for values, scale in ((deals.rate, RATE_SCALE), (deals.amount, CENTS))
    )
    return Pool(rows, rates, volumes)


def joined(pools: Sequence[Pool]) -> Pool:
    """One pool, in order of rate, of parts that need not be."""
    rate_scale = math.lcm(*(pool.rate_scale for pool in pools))
    volume_scale = math.lcm(*(pool.volume_scale for pool in pools))
    whole = Pool(
        np.concatenate([pool.rows for pool in pools]),
        np.concatenate([pool.rates * (rate_scale // pool.rate_scale) for pool in pools]),
        np.concatenate([pool.volumes * (volume_scale // pool.volume_scale) for pool in pools]),
        rate_scale,
        volume_scale,
    )
    return whole.only(np.argsort(whole.rates, kind="stable"))
