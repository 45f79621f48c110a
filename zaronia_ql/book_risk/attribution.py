"""Why a book's value changed between two dates."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.books.batches import batches, horizon
from zaronia_ql.books.book import TradesLike
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.frames import Shape, tabulate
from zaronia_ql.books.reading import read_book
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import totals
from zaronia_ql.market.blends import FACTORS, Blends
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.products.results import Rows
from zaronia_ql.values.errors import Errors, InputError, notice
from zaronia_ql.volatility.quotes import VolQuote

FIGURES = ("pnl", "new_trade", "carry", *FACTORS, "residual")
_MODEL = ("interpolation", "sabr_beta", "use_as_of_fixing")
_Vols = tuple[VolQuote, ...]


@dataclass(frozen=True, kw_only=True)
class _Parts(Rows):
    pnl: Floats
    new_trade: Floats | float = 0.0
    carry: Floats | float = 0.0
    rates: Floats | float = 0.0
    basis: Floats | float = 0.0
    fx: Floats | float = 0.0
    volatility: Floats | float = 0.0
    residual: Floats | float = 0.0
    note: str | None


@dataclass(frozen=True)
class _Change:
    """Its batches have their places in a whole one as their rows, by which `problems` goes too."""

    start: Snapshot
    end: Snapshot
    blends: Callable[[frozenset[str], _Vols, _Vols], Blends]
    problems: Problems

    def _noting(self, batch: Batch[Any], where: str, calculate: Callable[[Problems], Any]) -> Any:
        own = Problems()
        result = own.noting(partial(calculate, own), len(batch))
        for row, error in own.by_row(batch.rows).items():
            self.problems.add(row, InputError(f"{where}: {error}") if where else error)
        return result

    def _opening(self, batch: Batch[Any], problems: Problems) -> Floats:
        values = np.empty(len(batch))
        for part in pricer_of(replace(batch, rows=np.arange(len(batch))), self.start, problems).without_hindsight():
            values[part.rows] = pricer_of(part, self.start, own := Problems()).npv()
            problems.update(own.by_row(part.rows))
        return values

    def _closing(self, batch: Batch[Any], market: Snapshot, problems: Problems) -> Floats:
        """The value on the later date, with what was paid since the earlier."""
        worth = pricer_of(batch, market, problems).npv()
        for flows in pricer_of(batch, market, problems, paid_after=self.start.today).proceeds():
            paid = flows.paid_between(self.start.today + 1, self.end.today)
            worth = worth + totals(paid.owner, paid.amount, len(batch))
        return worth + 0.0

    def of_new(self, batch: Batch[Any]) -> list[_Parts]:
        worth = self._noting(batch, "", partial(self._closing, batch, self.end))
        knows_cost = pricer_of(batch, self.end, Problems()).knows_cost()
        note = None if knows_cost else "its terms do not say what it cost, so its whole value counts"
        return [] if worth is None else [_Parts(owner=batch.rows, pnl=worth, new_trade=worth, note=note)]

    def of_held(self, batch: Batch[Any]) -> list[_Parts]:
        on_start = f"on {self.start.as_of}"
        with self.start.in_force():
            agreed = self._noting(batch, on_start, lambda own: pricer_of(batch, self.start, own).agreed())
            opening = agreed and self._noting(agreed, on_start, partial(self._opening, agreed))
        closing = agreed and self._noting(agreed, "", partial(self._closing, agreed, self.end))
        if opening is None or closing is None:
            return []
        where = f"on {self.end.as_of}, with quotes of {self.start.as_of}"
        parts = self._noting(agreed, where, partial(self._parts, agreed, opening, closing))
        return [parts] if parts else []

    def _parts(self, batch: Batch[Any], opening: Floats, closing: Floats, problems: Problems) -> _Parts:
        """A factor's part is the mean of its effects when it moves first and when it moves last."""
        before, after = (pricer_of(batch, market, Problems()) for market in (self.start, self.end))
        blends = self.blends(frozenset(after.curves()), before.held_vols(), after.held_vols())

        @cache
        def worth(later: frozenset[str]) -> Floats:
            return closing if later == blends.moved else self._closing(batch, blends.with_later(later), problems)

        pnl, rolled = closing - opening, worth(frozenset())
        parts = {"carry": rolled - opening} | {
            each: (worth(frozenset([each])) - rolled + closing - worth(blends.moved - {each})) / 2
            for each in sorted(blends.moved)
        }
        return _Parts(owner=batch.rows, pnl=pnl, residual=pnl - sum(parts.values()), note=_on_marks(after), **parts)


def _on_marks(pricer: Pricer[Any]) -> str | None:
    """One file has one day's marks. A volatility or spread can serve for another day, and a price cannot."""
    if not (marks := [name for name in pricer.marks if getattr(pricer.trade, name) is not None]):
        return None
    held = pricer.struck().trade
    for name in (name for name in marks if getattr(held, name) is None):
        notice(
            f"a trade's own {name} is one day's, so its pnl misses the market's move and may count a payment as a "
            "gain: give its volatility or market_spread instead"
        )
    return f"both dates use its own {' and '.join(marks)}"


def _as_read(market: Snapshot) -> dict[str, object]:
    """What each file gave. A spot rate alone may well stand still."""
    quotes = [*map(market.quote, range(len(market.values)))]
    return {
        "quotes": quotes if market.data.places else [],
        "curves": [(nodes.curve, nodes.dates[1:], nodes.discount_factors) for nodes in market.data.curves],
        "vols": market.data.vols,
    }


def _check(start: Snapshot, end: Snapshot) -> None:
    if start.as_of > end.as_of:
        raise InputError(f"the start, {start.as_of}, is after the end, {end.as_of}: swap them")
    for (name, before), after in zip(_as_read(start).items(), _as_read(end).values(), strict=True):
        if before and before == after and start.as_of < end.as_of:
            column = "as_of" if name == "curves" else "date"
            notice(f"the {name} are the same on both dates: give each date's own rows, with a column {column}")
    for name in (name for name in _MODEL if getattr(start.data, name) != getattr(end.data, name)):
        notice(f"the two markets differ in {name}, and its effect is in carry: give both the same")


def attribution(
    trades: TradesLike,
    start: Market,
    end: Market,
    *,
    by: str = "id",
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """`pnl`: the change in each trade's `npv` from one market to a later one, with the cash paid between, in parts.

    `new_trade` is all of it for a trade dealt after the start. `carry` is what the passing days give, with their
    fixings, if every quote stays as it was. `rates`, `basis`, `fx` and `volatility` are from the moves in those
    quotes, by full revaluation, and `residual` is the rest. `by` totals by any column of the trades.
    """
    sources, book = (inputs(start), inputs(end)), read_book(trades, [by], party, convention, carried=by == "id")
    batched = batches(book)
    first, last = (
        each.snapshot(horizon(batched[0], market)) for each, market in zip(sources, (start, end), strict=True)
    )
    _check(first, last)
    warn_of_no_fallback(book.ids, batched[0], last)
    blends = cache(partial(Blends, first, last))

    def calculate(batch: Batch[Any], problems: Problems) -> list[_Parts]:
        change, numbered = _Change(first, last, blends, problems), replace(batch, rows=np.arange(len(batch)))
        is_new = batch.timing.trade_date > first.today
        kinds = ((change.of_new, is_new), (change.of_held, ~is_new))
        return [parts for explain, chosen in kinds if chosen.any() for parts in explain(numbered.take(chosen))]

    shape = Shape(("id", "currency", *FIGURES, "note"), carries=True, totals=FIGURES)
    with last.in_force():
        return tabulate(book, batched, calculate, shape, errors, by)
