"""Batches of trades, prepared once so that they can be valued on many snapshots."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from zaronia_ql.books.batches import batches, horizon
from zaronia_ql.books.book import Book, TradesLike
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.reading import read_book
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import on_each
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.own_shifts import Shifts, with_shifts
from zaronia_ql.market.shifts import Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.values.errors import Failures, InputError

Figure = Callable[[Pricer[Any]], Floats]
"""One a trade."""
Mix = Callable[[Floats], Floats]
"""From a row a market to a row a result, such as the difference between two markets."""

_MARKETS_AT_ONCE = 256
_NUMBERS_AT_ONCE = 10_000_000
"""In one pass over a stack. It bounds the memory, and larger passes are no quicker."""


@dataclass(frozen=True)
class Markets:
    """Shifts of one snapshot, each with its name if a message should give that."""

    base: Snapshot
    shifts: Sequence[Shift]
    names: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.shifts)

    @cached_property
    def snapshot(self) -> Snapshot:
        """It is a stack, unless there is one shift."""
        return self.base.stacked(self.shifts) if len(self) > 1 else self.base.shifted(self.shifts[0])

    @cached_property
    def halves(self) -> list["Markets"]:
        parts = (slice(len(self) // 2), slice(len(self) // 2, None))
        return [Markets(self.base, self.shifts[part], self.names[part]) for part in parts]


def _npv(pricer: Pricer[Any]) -> Floats:
    return pricer.npv()


def _worked_out(batch: Batch[Any], market: Snapshot, figure: Figure) -> tuple[Floats, Problems]:
    problems = Problems()
    figures = problems.noting(lambda: figure(pricer_of(batch, market, problems)), len(batch))
    figures = np.full(len(batch), np.nan) if figures is None else figures
    problems.where_not_finite(figures)
    return figures, problems


@dataclass(frozen=True)
class Position:
    """A batch with its strikes and volatilities fixed at today's, so that a shift moves only the market."""

    batch: Batch[Any]
    curves: set[str]
    """All that its value depends on, and that those are built on."""
    vol_places: list[int]
    width: int | None
    """As its pricer gives it."""

    def problems(self, market: Snapshot) -> Problems:
        """A trade that has no value today has no risk either, whether or not a shift touches it."""
        return _worked_out(self.batch, market, _npv)[1]

    def _on(self, markets: Markets, figure: Figure, known: Callable[[], Problems], problems: Problems) -> Floats:
        """A row a market. A stack that fails more trades than are `known` to fail today is halved, to find why."""
        if len(markets) == 1 or (self.width is not None and len(markets) <= _MARKETS_AT_ONCE):
            figures, found = _worked_out(self.batch, markets.snapshot, figure)
            new = {trade: error for trade, error in found.items() if trade not in known()}
            if len(markets) == 1 or not new:
                for trade, error in new.items():
                    problems.setdefault(trade, InputError(f"{markets.names[0]}: {error}") if markets.names else error)
                problems.update(known() if found else {})
                return on_each(figures, (len(markets),))
        return np.concatenate([self._on(half, figure, known, problems) for half in markets.halves])

    def figures(self, markets: Markets, mix: Mix, problems: Problems, figure: Figure = _npv) -> Floats:
        """A row a trade, and a column for each row that `mix` makes.

        Trades go through the stack a part at a time. Those of one day go together, as they share most of their dates.
        """

        def of(part: Position, own: Problems) -> Floats:
            return mix(part._on(markets, figure, cache(partial(part.problems, markets.base)), own)).T

        passes = math.ceil((self.width or 0) * min(len(markets), _MARKETS_AT_ONCE) / _NUMBERS_AT_ONCE)
        if passes <= 1:
            return of(self, problems)
        by_day, parts = self.batch.timing.trade_date.argsort(kind="stable"), []
        for trades in np.array_split(by_day, min(passes, len(by_day))):
            parts.append(of(replace(self, batch=self.batch.take(trades)), own := Problems()))
            problems.update(own.by_row(trades))
        return np.concatenate(parts)[by_day.argsort()]


def _position(batch: Batch[Any], market: Snapshot, problems: Problems) -> Position | None:
    pricer = pricer_of(batch, market, problems)
    struck, curves, width = pricer.struck(), market.behind(pricer.curves()), pricer.width()
    return None if problems else Position(struck, curves, pricer.vol_places(), width)


@dataclass(frozen=True)
class Holdings:
    """A book on one snapshot, with the shifts that a report asked for."""

    book: Book
    market: Snapshot
    shifts: list[Shift]
    positions: list[Position]
    failures: Failures
    """Why the other trades cannot be struck."""

    def of(self, trades: TradesLike) -> "Holdings":
        """Another book on the same snapshot and shifts."""
        book = read_book(trades)
        with self.market.in_force():
            return Holdings(book, self.market, self.shifts, *_positions(*batches(book), self.market))


def holdings(
    trades: TradesLike,
    market: Market,
    shifts: Shifts | None = None,
    least: int = 0,
    by: str = "id",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> Holdings:
    """This is all that a risk report reads of the market. The snapshot reaches the day `least` at least."""
    source, book = inputs(market), read_book(trades, [by], party, convention)
    waiting, failures = batches(book)
    snapshot, completed = with_shifts(source, max(horizon(waiting, market), least), shifts)
    warn_of_no_fallback(book.ids, waiting, snapshot)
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
