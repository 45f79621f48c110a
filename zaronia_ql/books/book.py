"""A book of trades by column, from a file, a DataFrame or a list."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from zaronia_ql.books.columns import in_folder, layout, typed_columns
from zaronia_ql.products.registry import PRODUCTS, product_name
from zaronia_ql.products.terms import AnyTrade, Trade
from zaronia_ql.tables.cells import coded
from zaronia_ql.tables.columns import Column
from zaronia_ql.tables.reader import read_table
from zaronia_ql.tables.table import as_text
from zaronia_ql.values.errors import Errors, Failures, InputError, collects, listed, warn

TradesLike = Any
"""One trade, a list of trades or of mappings, a DataFrame, or a file's path."""

_COLLECT = 'Pass errors="collect" to keep the other trades\' results.'
_SAYS_NOTHING = {"spread": 0.0, "decay": "none", "agreed_premium": 0.0}
"""What a file of mixed products may have in a column that is not a row's own."""


@dataclass(frozen=True)
class Book:
    """A row becomes a trade object only when it is asked for."""

    ids: list[str]
    columns: dict[str, Column]
    failures: Failures
    """The rows that could not be read."""
    trade: Callable[[int], AnyTrade]
    others: dict[str, Sequence[Any]] = field(default_factory=dict)
    """The user's own columns."""

    def product(self, row: int) -> str | None:
        return self.columns["product"].at(row) if self.columns else None

    def listed(self, failures: Failures) -> str:
        return listed([f"trade {self.ids[row]}: {error}" for row, error in sorted(failures.items())])

    def settle(self, failures: Failures, errors: Errors, mend: str = _COLLECT) -> None:
        """Raise for all failed trades at once, unless the caller asked to collect them."""
        if not collects(errors) and failures:
            raise failures[0] if len(self.ids) == 1 else InputError(f"{self.listed(failures)}\n{mend}")


def _ids(given: Iterable[object]) -> list[str]:
    """A trade without an id takes its place in the book."""
    ids = [
        each
        if type(each) is str and each[:1] not in "'"
        else as_text(each)
        if each
        else str(place if each in (None, "") else each)
        for place, each in enumerate(given, 1)
    ]
    if len(set(ids)) < len(ids):
        repeated = [name for name, count in Counter(ids).items() if count > 1]
        warn(f"more than one trade has the id {', '.join(repeated[:20])}: each is valued, so check for repeated rows")
    return ids


def make_trade(terms: Mapping[str, Any]) -> AnyTrade:
    name = product_name(terms.get("product"))
    model = PRODUCTS[name].terms
    own = {
        term: value
        for term, value in terms.items()
        if term in model.terms() or _SAYS_NOTHING.get(term, ...) != (value.lower() if isinstance(value, str) else value)
    }
    own["product"] = name
    return model(**own)


def _from_table(source: pd.DataFrame | str | PathLike[str]) -> Book:
    table = read_table(source, layout())
    if not len(table) and not table.from_python:
        raise InputError(f"{table.name} has a header and no trades: add a row a trade")
    folder = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    ids, columns = _ids(table.cells("id")), typed_columns(table, folder)

    def trade(row: int) -> AnyTrade:
        terms = {name: value for name, column in columns.items() if (value := column.at(row)) is not None}
        terms |= {name: in_folder(value, folder) for name, value in terms.items()}
        try:
            return make_trade(terms | {"id": ids[row]})
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None

    failures = {row: InputError("; ".join(problems)) for row, problems in table.problems.items()}
    return Book(ids, columns, failures, trade, table.others)


def _from_list(given: list[Any]) -> Book:
    if strangers := [type(each).__name__ for each in given if not isinstance(each, Trade | Mapping)]:
        raise InputError(f"give a trade, a list of trades, a DataFrame or a file's path, not {strangers[0]}")
    trades: dict[int, AnyTrade] = {}
    failures: Failures = {}
    for row, each in enumerate(given):
        try:
            trades[row] = each if isinstance(each, Trade) else make_trade(each)
        except InputError as error:
            failures[row] = error
    rows = [vars(trades[row]) if row in trades else {} for row in range(len(given))]
    models = {type(trade) for trade in trades.values()}
    names = {"product"}.union(*(model.model_fields for model in models)) - {"id", "version"}
    columns = {name: Column(coded([row.get(name) for row in rows])) for name in names if len(rows) > 1}
    ids = _ids(each.id if isinstance(each, Trade) else each.get("id") for each in given)
    return Book(ids, columns, failures, trades.__getitem__)


def read_book(source: TradesLike) -> Book:
    if isinstance(source, pd.DataFrame | str | PathLike):
        return _from_table(source)
    return _from_list(
        list(source) if isinstance(source, Iterable) and not isinstance(source, Trade | Mapping) else [source]
    )


def each_trade(book: Book) -> tuple[dict[int, AnyTrade], Failures]:
    trades, failures = {}, dict(book.failures)
    for row in (row for row in range(len(book.ids)) if row not in book.failures):
        try:
            trades[row] = book.trade(row)
        except InputError as error:
            failures[row] = error
    return trades, failures


def all_trades(book: Book) -> list[AnyTrade]:
    trades, failures = each_trade(book)
    if failures:
        raise InputError(book.listed(failures))
    return list(trades.values())


def read_trades(source: TradesLike) -> list[AnyTrade]:
    """The trades of a file, a DataFrame or a list of mappings. Every bad row is named at once."""
    return all_trades(read_book(source))
