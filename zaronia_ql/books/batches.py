"""Groups a book into batches of trades that differ only in dates and numbers."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.books.book import Book
from zaronia_ql.dates.schedules import Timing
from zaronia_ql.dates.serials import Flags, Floats, Indices, as_serial
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.products.batch import DATES, Batch, as_number
from zaronia_ql.products.registry import PRODUCTS
from zaronia_ql.tables.cells import Coded
from zaronia_ql.tables.columns import Column
from zaronia_ql.values.errors import Failures, InputError
from zaronia_ql.values.fields import MAX_AMOUNT, MAX_SPREAD
from zaronia_ql.values.periods import is_fra_style, parse_tenor

_TRADES_AT_ONCE = 50_000
"""Trades in one batch. More would not be quicker, and would need more memory."""


def _tenor_parts(text: str | None) -> tuple[int, ...]:
    """Forward months and days, then months and days. Text that only a trade can judge gives -1."""
    try:
        forward, length = parse_tenor(text) if text else ((0, 0), (0, 0))
    except InputError:
        return (-1, -1, -1, -1)
    return (*forward, *length)


def _groups(keys: list[Indices | Flags], size: int) -> Iterator[Indices]:
    combined = np.zeros(size, np.int64)
    for key in keys:
        if key.any():
            combined = pd.factorize(combined * (int(key.max()) + 1) + key)[0]
    order = np.argsort(combined, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(combined[order])) + 1)


def _key(column: Column) -> Indices:
    """Equal for rows with equal values."""
    codes = column.values.codes
    return (
        codes if column.numbers is None else codes + len(column.values.distinct) * (pd.factorize(column.numbers)[0] + 1)
    )


def _arrays(book: Book) -> tuple[Timing, dict[str, Floats], list[Indices | Flags], Flags]:
    """The varying terms; the keys by which trades differ in other ways; and the rows to be judged one by one."""
    columns, none = book.columns, Coded(np.zeros(len(book.ids), np.int64), [None])

    def mapped(name: str, convert: Callable[[Any], Any]) -> Any:
        return (columns[name].values if name in columns else none).mapped(convert)

    first, effective, maturity = (mapped(name, as_serial) for name in DATES)
    timing = Timing._make([first, *np.ascontiguousarray(mapped("tenor", _tenor_parts).T), effective, maturity])
    alone: Flags = (timing.months < 0) | mapped("product", lambda name: not name)
    models = [PRODUCTS[name].terms for name in columns["product"].values.distinct if name]
    varying = [
        name
        for name in columns
        if any(name in each.numbers for each in models)
        and all(name in each.numbers for each in models if name in each.model_fields)
    ]
    keys: list[Indices | Flags] = [
        _key(column) for name, column in columns.items() if name not in (*DATES, *varying, "tenor")
    ]
    keys += [
        days > 0
        for days in (effective, maturity, timing.months + timing.days, timing.forward_months + timing.forward_days)
    ]
    keys.append(mapped("tenor", lambda text: bool(text) and is_fra_style(text)))
    lists = {plural for each in models for plural in each.by_period.values()}
    for name in {"premium_date", *lists} & columns.keys():  # these are checked against the row's date or number
        alone |= mapped(name, bool) | (columns[name].numbers is not None and ~np.isnan(columns[name].numbers))  # type: ignore[arg-type]
    numbers = {}
    for name in varying:
        values = mapped(name, as_number)
        given = mapped(name, lambda cell: cell is not None)
        plain = columns[name].numbers
        if plain is not None:
            values, given = np.where(given, values, plain), given | ~np.isnan(plain)
        signed = name == "rate" or name.endswith("spread")  # any other number below zero is left to its trade to judge
        usual = np.isfinite(values) if signed else (values > 0) & (values < MAX_AMOUNT)
        alone |= given & ~usual
        keys += [given, mapped(name, lambda cell: isinstance(cell, str)), (values != 0) & (name == "spread")]
        numbers[name] = values
    if "rate" in numbers:
        is_spread = mapped("product", lambda name: name in PRODUCTS and PRODUCTS[name].rate_is_spread)
        alone |= is_spread & (np.abs(numbers["rate"]) >= MAX_SPREAD)
    return timing, numbers, keys, alone


def _like(first: Batch[Any], rows: Indices, timing: Timing, numbers: Mapping[str, Floats]) -> Batch[Any]:
    """Rows of the book, with the terms that the first of them has. A blank spread is none."""
    own = {
        name: numbers[name][rows] if name in numbers else one.repeat(len(rows)) for name, one in first.numbers.items()
    }
    own |= {"spread": np.nan_to_num(own["spread"])} if "spread" in own else {}
    return Batch(first.trade, rows, Timing(*(each[rows] for each in timing)), own)


def batches(book: Book) -> tuple[list[Batch[Any]], Failures]:
    """The book's batches, and the rows that are no trade, with the error that each would give alone."""
    size, failures, batches = len(book.ids), dict(book.failures), []
    alone = np.ones(size, bool)
    if size > 1:
        timing, numbers, keys, alone = _arrays(book)
        alone[list(failures)] = True
        groups = [rows for rows in _groups([*keys, alone], size) if not alone[rows[0]]]
        for rows in groups:
            try:
                first = Batch.of([book.trade(int(rows[0]))])
            except InputError:
                alone[rows] = True
                continue
            months = timing.months[rows]
            if first.trade.valued_alone:
                alone[rows] = True
            elif first.trade.length_picks_terms and months.min() < months.max():
                groups += [rows[alike] for alike in _groups([months], len(rows))]
            elif first.trade.length_picks_terms and not months[0]:
                alone[rows] = True
            else:
                passes = np.split(rows, range(_TRADES_AT_ONCE, len(rows), _TRADES_AT_ONCE))
                batches += [_like(first, some, timing, numbers) for some in passes]
    checked = {}
    for row in (row for row in np.flatnonzero(alone).tolist() if row not in book.failures):
        try:
            checked[row] = book.trade(row)
        except InputError as error:
            failures[row] = error
    return batches + Batch.gathered(checked), failures


def horizon(batches: Iterable[Batch[Any]], market: Market) -> int:
    """How far a snapshot must read the user's own curves. Without any, it is not worked out."""
    return max((batch.horizon for batch in batches if inputs(market).own_curves.handles), default=0)
