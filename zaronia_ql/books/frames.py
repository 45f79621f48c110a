"""Runs a book's batches through a calculation, and lays the results out as one DataFrame in the book's order."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from zaronia_ql.books.batches import batches, horizon
from zaronia_ql.books.book import Book
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.books.grouping import Grouping, apart_from
from zaronia_ql.dates.serials import Indices, to_datetime64
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.products.results import Rows
from zaronia_ql.values.errors import Errors, Failures, notice

Columns = dict[str, Any]
"""An array or one shared value a column."""

_TEXT = ("id", "product", "currency", "kind", "status", "note", "error", "leg", "feature", "standard", "trade")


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
        return np.where(values > 0, to_datetime64(values), np.datetime64("NaT", "D")).astype("datetime64[s]")
    return pd.array(values, "Int64") if name == "days" else pd.Series(values, dtype=kind, copy=False)


class Shape(NamedTuple):
    """A report's columns: its `first`, any further ones of a product, `error`, and its `last`."""

    first: Sequence[str]
    last: Sequence[str] = ()
    """Those added since a release, which leave the older ones in their places."""
    sort_by: str | None = None
    """What orders a trade's rows."""
    carries: bool = False
    """Whether the user's own columns follow."""
    totals: Sequence[str] = ()
    """Those that can be added up."""


def lay_out(book: Book, parts: list[tuple[Indices, Columns]], failures: Failures, shape: Shape) -> pd.DataFrame:
    if failures:
        cells = {"error": np.array([str(error) for error in failures.values()], object)}
        if "product" in shape.first:
            cells["product"] = np.array([book.product(row) for row in failures], object)
        parts = [*parts, (np.array(list(failures)), cells)]
    rows = np.concatenate([np.empty(0, np.int64), *(each for each, _ in parts)])
    order = None
    if shape.sort_by or (np.diff(rows) < 0).any():
        within = [np.asarray(_column(shape.sort_by, parts, None))] if shape.sort_by else []
        order = np.lexsort([*within, rows])
        rows = rows[order]

    def by_trade(cells: Sequence[Any]) -> pd.Series:
        return pd.Series(np.fromiter(cells, object, len(cells))[rows], dtype=object)

    last = ("error", *shape.last)
    names = dict.fromkeys([*shape.first, *(name for _, each in parts for name in each if name not in last), *last])
    laid_out = {name: by_trade(book.ids) if name == "id" else _column(name, parts, order) for name in names}
    for header, own in book.others.items() if shape.carries else ():
        labels = by_trade(own)
        laid_out[apart_from(header, [*laid_out])] = labels if str in set(map(type, own)) else labels.infer_objects()
    return book.noting(failures, pd.DataFrame(laid_out, copy=False))


def _in_groups(grouping: Grouping, batch: Batch[Any], cells: Columns) -> Columns:
    """Of a report with a row a trade."""
    codes, names = grouping.of(batch)
    return cells | {"group": np.array(names, object)[codes], "trades": 1}


def _pass_on_notes(book: Book, parts: list[tuple[Indices, Columns]]) -> None:
    """A total has no row for what its trades' figures rest on."""
    notes = {
        int(row): note
        for rows, cells in parts
        if "note" in cells
        for row, note in zip(rows, np.broadcast_to(cells["note"], len(rows)), strict=True)
        if note
    }
    if notes:
        notice(f"within the totals, {book.listed(notes)}")


def tabulate(
    book: Book,
    batched: tuple[list[Batch[Any]], Failures],
    calculate: Callable[[Batch[Any], Problems], Sequence[Rows]],
    shape: Shape,
    errors: Errors,
    by: str = "id",
) -> pd.DataFrame:
    parts, failures, grouping = list[tuple[Indices, Columns]](), dict(batched[1]), Grouping(book, by)
    is_totalled = by != "id" and grouping.column != "id"
    for batch in batched[0]:
        problems = Problems()
        results = problems.noting(partial(calculate, batch, problems), len(batch)) or ()
        tables = [(np.arange(len(batch)) if rows.owner is None else rows.owner, rows.columns()) for rows in results]
        for owner, cells in tables:
            for name in {"amount", "npv", *shape.totals} & cells.keys():
                problems.where_not_finite(np.broadcast_to(cells[name], len(owner)), owner)
        failures |= problems.by_row(batch.rows)
        shared = {name: getattr(batch.trade, name) for name in ("product", "currency") if name in shape.first}
        for owner, cells in tables:
            kept = ~problems.failed(len(batch))[owner] if problems else slice(None)
            own = shared | {name: each[kept] if np.ndim(each) else each for name, each in cells.items()}
            parts.append(
                (batch.rows[owner[kept]], _in_groups(grouping, batch.take(owner[kept]), own) if is_totalled else own)
            )
    if is_totalled:
        totals = grouping.totals([cells for _, cells in parts], failures, (), ("trades", *shape.totals))
        _pass_on_notes(book, parts)
        return totals
    book.settle(failures, errors)
    return lay_out(book, parts, failures, shape)


def report(
    book: Book,
    market: Market,
    measure: Callable[[Pricer[Any]], Sequence[Rows]],
    shape: Shape,
    errors: Errors,
    by: str = "id",
    *,
    paid_after: int | None = None,
    by_leg: bool = False,
) -> pd.DataFrame:
    """A measure of each trade, on one snapshot."""
    source, batched = inputs(market), batches(book)
    with source.in_force():
        snapshot = source.snapshot(horizon(batched[0], market))
        warn_of_no_fallback(book.ids, batched[0], snapshot)

        def calculate(batch: Batch[Any], problems: Problems) -> Sequence[Rows]:
            return measure(pricer_of(batch, snapshot, problems, paid_after=paid_after, by_leg=by_leg))

        return tabulate(book, batched, calculate, shape, errors, by)
