"""Runs a book's batches through a calculation, and lays the results out as one DataFrame in the book's order."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.books.batches import batches, horizon
from zaronia_ql.books.book import Book, TradesLike
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.books.reading import read_book
from zaronia_ql.dates.serials import Indices, to_datetime64
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.products.results import Rows
from zaronia_ql.values.errors import Errors, Failures

Columns = dict[str, Any]
"""An array or one shared value a column."""

_TEXT = ("id", "product", "currency", "kind", "status", "note", "error", "feature", "standard", "trade")


def _column(name: str, parts: list[tuple[Indices, Columns]], order: Indices | None) -> Any:
    is_date = name.endswith(("_date", "_start", "_end"))
    given = [np.asarray(columns[name]) for _, columns in parts if name in columns]
    is_text = name in _TEXT or any(each.dtype.kind in "OUb" for each in given)
    kind = object if is_text else np.int64 if is_date else float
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
        cells = {"error": np.array([str(error) for error in failures.values()], object)}
        if "product" in columns:
            cells["product"] = np.array([book.product(row) for row in failures], object)
        parts = [*parts, (np.array(list(failures)), cells)]
    rows = np.concatenate([np.empty(0, np.int64), *(each for each, _ in parts)])
    order = None
    if sort_by or (np.diff(rows) < 0).any():
        within = [np.asarray(_column(sort_by, parts, None))] if sort_by else []
        order = np.lexsort([*within, rows])
    names = dict.fromkeys([*columns, *(name for _, each in parts for name in each if name != "error"), "error"])
    ids = pd.Series(np.fromiter(book.ids, object, len(book.ids))[rows if order is None else rows[order]], dtype=object)
    laid_out = {name: ids if name == "id" else _column(name, parts, order) for name in names}
    return book.noting(failures, pd.DataFrame(laid_out, copy=False))


def tabulate(
    book: Book,
    batched: tuple[list[Batch[Any]], Failures],
    calculate: Callable[[Batch[Any], Problems], Sequence[Rows]],
    columns: Sequence[str],
    errors: Errors,
    sort_by: str | None = None,
) -> pd.DataFrame:
    parts, failures = list[tuple[Indices, Columns]](), dict(batched[1])
    for batch in batched[0]:
        problems = Problems()
        results = problems.noting(partial(calculate, batch, problems), len(batch)) or ()
        tables = [(np.arange(len(batch)) if rows.owner is None else rows.owner, rows.columns()) for rows in results]
        for owner, cells in tables:
            for name in {"npv", "amount"} & cells.keys():
                problems.where_not_finite(cells[name], owner)
        failures |= problems.by_row(batch.rows)
        shared = {name: getattr(batch.trade, name) for name in ("product", "currency") if name in columns}
        for owner, cells in tables:
            kept = ~problems.failed(len(batch))[owner] if problems else slice(None)
            parts.append(
                (batch.rows[owner[kept]], shared | {name: v[kept] if np.ndim(v) else v for name, v in cells.items()})
            )
    book.settle(failures, errors)
    return lay_out(book, parts, failures, columns, sort_by)


def report(
    trades: TradesLike,
    market: Market,
    measure: Callable[[Pricer[Any]], Sequence[Rows]],
    columns: Sequence[str],
    errors: Errors,
    party: str | None,
    *,
    past: bool = False,
) -> pd.DataFrame:
    """A measure of each trade, on one snapshot. With the `past`, each trade's rows are in order of payment."""
    source, book = inputs(market), read_book(trades, party=party)
    batched = batches(book)
    with source.in_force():
        snapshot = source.snapshot(horizon(batched[0], market))
        warn_of_no_fallback(book.ids, batched[0], snapshot)

        def calculate(batch: Batch[Any], problems: Problems) -> Sequence[Rows]:
            return measure(pricer_of(batch, snapshot, problems, past=past))

        return tabulate(book, batched, calculate, columns, errors, "payment_date" if past else None)
