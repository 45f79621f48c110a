"""Runs a book's batches through a calculation, and lays the results out as one DataFrame in the book's order."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from zaronia_ql.analytics.flows import Columns
from zaronia_ql.dates.serials import Indices, to_datetime64
from zaronia_ql.market.live_market import LiveMarket
from zaronia_ql.pricing.periods import check_traded
from zaronia_ql.pricing.problems import Problems
from zaronia_ql.trades.batches import Batch, batches
from zaronia_ql.trades.book import Book, TradesLike, read_book
from zaronia_ql.values.errors import Failures, InputError, collects, listed

Errors = Literal["raise", "collect"]
Calculation = Callable[[Batch[Any], Problems], list[Columns]]

_COLLECT = 'Pass errors="collect" to keep the other trades\' results.'
_TEXT = ("id", "product", "currency", "kind", "status", "note", "error", "feature", "standard", "trade")
_TRADES_AT_ONCE = 50_000
"""Trades in one pass. More would not be quicker, and would need more memory."""


def run(batch: Batch[Any], calculate: Callable[[Batch[Any], Problems], Any]) -> tuple[Any, Problems]:
    """A calculation's result, or None if it failed for every trade."""
    problems = Problems()
    try:
        with np.errstate(invalid="ignore", divide="ignore"):  # a failed trade's numbers are NaN, and are dropped
            return calculate(batch, problems), problems
    except (InputError, RuntimeError) as error:  # QuantLib raises RuntimeError
        for trade in range(len(batch)):
            problems.add(trade, error if isinstance(error, InputError) else InputError(str(error)))
        return None, problems


def in_passes(found: Sequence[Batch[Any]]) -> list[Batch[Any]]:
    return [
        batch if len(batch) <= _TRADES_AT_ONCE else batch.take(slice(first, first + _TRADES_AT_ONCE))
        for batch in found
        for first in range(0, len(batch), _TRADES_AT_ONCE)
    ]


def settle_failures(book: Book, failures: Failures, errors: Errors, mend: str = _COLLECT) -> None:
    """Raise for all failed trades at once, unless the caller asked to collect them."""
    if not collects(errors) and failures:
        if len(book.ids) == 1:
            raise failures[0]
        raise InputError(
            listed([f"trade {book.ids[row]}: {error}" for row, error in sorted(failures.items())]) + f"\n{mend}"
        )


def _column(name: str, parts: list[tuple[Indices, Columns]], order: Indices | None) -> Any:
    is_date = name.endswith(("_date", "_start", "_end"))
    given = [np.asarray(columns[name]) for _, columns in parts if name in columns]
    kind = (
        object if name in _TEXT or any(each.dtype.kind in "OUb" for each in given) else np.int64 if is_date else float
    )
    values = np.full(sum(len(rows) for rows, _ in parts), {object: None, float: np.nan, np.int64: 0}[kind], kind)
    first = 0
    for rows, columns in parts:
        if name in columns:
            values[first : first + len(rows)] = columns[name]
        first += len(rows)
    values = values if order is None else values[order]
    if is_date:
        return np.where(values > 0, to_datetime64(values), np.datetime64("NaT")).astype("datetime64[s]")
    return pd.array(values, "Int64") if name == "days" else pd.Series(values, dtype=kind, copy=False)


def lay_out(
    book: Book,
    parts: list[tuple[Indices, Columns]],
    failures: Failures,
    columns: Sequence[str],
    sort_by: str | None = None,
) -> pd.DataFrame:
    """`columns` always stand, in order; a product's further ones follow; `error` comes last."""
    if failures:
        failed = np.array(list(failures))
        known = {
            name: np.array([book.product(row) for row in failures], object) for name in ("product",) if name in columns
        }
        parts = [*parts, (failed, known | {"error": np.array([str(error) for error in failures.values()], object)})]
    rows = np.concatenate([np.empty(0, np.int64), *(each for each, _ in parts)])
    order = None
    if sort_by or (np.diff(rows) < 0).any():
        order = (
            np.lexsort((np.asarray(_column(sort_by, parts, None)), rows))
            if sort_by
            else np.argsort(rows, kind="stable")
        )
    names = dict.fromkeys([*columns, *(name for _, each in parts for name in each if name != "error"), "error"])
    ids = pd.Series(np.array(book.ids, object)[rows if order is None else rows[order]], dtype=object)
    return pd.DataFrame({name: ids if name == "id" else _column(name, parts, order) for name in names}, copy=False)


def report(
    trades: TradesLike,
    columns: Sequence[str],
    calculate: Calculation,
    errors: Errors,
    market: LiveMarket | None = None,
    sort_by: str | None = None,
) -> pd.DataFrame:
    book = read_book(trades)
    found, failures = batches(book)
    parts: list[tuple[Indices, Columns]] = []

    def checked(batch: Batch[Any], problems: Problems) -> list[Columns]:
        if market:
            check_traded(batch, market, problems)
        return calculate(batch, problems)

    for batch in in_passes(found):
        results, problems = run(batch, checked)
        for result in results or ():
            for name in {"npv", "amount"} & result.keys():
                problems.where(
                    ~np.isfinite(np.atleast_1d(result[name])),
                    "it has no finite value: check its terms",
                    result.get("owner"),
                )
        failures |= {int(batch.rows[trade]): error for trade, error in problems.items()}
        shared = {name: getattr(batch.lead, name) for name in ("product", "currency") if name in columns}
        for result in results or ():
            owner = result.pop("owner", np.arange(len(batch)))
            kept = ~problems.failed(len(batch))[owner] if problems else slice(None)
            parts.append(
                (batch.rows[owner[kept]], shared | {name: v[kept] if np.ndim(v) else v for name, v in result.items()})
            )
    settle_failures(book, failures, errors)
    return lay_out(book, parts, failures, columns, sort_by)
