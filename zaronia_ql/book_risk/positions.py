"""Batches of trades, prepared once so that they can be valued on many snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from zaronia_ql.books.batches import batches, horizon
from zaronia_ql.books.book import Book, TradesLike
from zaronia_ql.books.reading import read_book
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.own_shifts import Shifts, with_shifts
from zaronia_ql.market.shifts import Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Revaluation
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.values.errors import Failures


@dataclass(frozen=True)
class Position:
    """A batch with its strikes and volatilities fixed at today's, so that a shift moves only the market."""

    batch: Batch[Any]
    curves: set[str]
    """All that its value depends on, and that those are built on."""
    vol_places: list[int]
    revaluation: Revaluation | None

    def values(self, markets: Sequence[Snapshot], mix: Floats, totals: csr_array | None, problems: Problems) -> Floats:
        """A row a trade, or a row of `totals`. `mix` has a row a market, and makes the columns from their values."""
        if self.revaluation:
            return self.revaluation(markets, mix, totals)
        values = np.column_stack([pricer_of(self.batch, market, problems).npv() for market in markets]) @ mix
        return values if totals is None else np.asarray(totals @ values)


def _position(batch: Batch[Any], market: Snapshot, problems: Problems) -> Position | None:
    pricer = pricer_of(batch, market, problems)
    pricer.npv()  # a trade that has no value today has no risk either, whether or not a shift touches it
    if problems:
        return None
    quick = pricer.revaluation()
    return Position(batch if quick else pricer.struck(), market.behind(pricer.curves()), pricer.vol_places(), quick)


@dataclass(frozen=True)
class Holdings:
    """A book on one snapshot, with the shifts that a report asked for."""

    book: Book
    market: Snapshot
    shifts: list[Shift]
    positions: list[Position]
    failures: Failures
    """Why the other trades cannot be valued today."""

    def of(self, trades: TradesLike) -> "Holdings":
        """Another book on the same snapshot and shifts."""
        book = read_book(trades)
        with self.market.in_force():
            return Holdings(book, self.market, self.shifts, *_positions(*batches(book), self.market))


def holdings(
    trades: TradesLike, market: Market, shifts: Shifts | None = None, least: int = 0, by: str = "id"
) -> Holdings:
    """This is all that a risk report reads of the market. The snapshot reaches the day `least` at least."""
    source, book = inputs(market), read_book(trades, [by])
    waiting, failures = batches(book)
    snapshot, completed = with_shifts(source, max(horizon(waiting, market), least), shifts)
    with snapshot.in_force():
        return Holdings(book, snapshot, completed, *_positions(waiting, failures, snapshot))


def _positions(waiting: list[Batch[Any]], failures: Failures, market: Snapshot) -> tuple[list[Position], Failures]:
    prepared = []
    while waiting:
        batch, problems = waiting.pop(), Problems()
        position = problems.noting(partial(_position, batch, market, problems), len(batch))
        failures = failures | problems.by_row(batch.rows)
        if position and not problems:
            prepared.append(position)
        elif len(problems) < len(batch):
            waiting.append(batch.take(~problems.failed(len(batch))))
    return prepared, failures
