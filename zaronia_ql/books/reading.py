"""Reads a book from a file, a DataFrame or a list."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeGuard

import pandas as pd

from zaronia_ql.books.batches import batches
from zaronia_ql.books.book import Book, TradesLike, all_trades, make_trade
from zaronia_ql.books.columns import in_folder, trades_layout, typed_columns
from zaronia_ql.books.desk import ConventionsLike, Desk
from zaronia_ql.books.doubts import Dissent
from zaronia_ql.books.gathering import gather
from zaronia_ql.curves.dtcc.swaps import REPORTS
from zaronia_ql.curves.dtcc.tables import as_trades
from zaronia_ql.products.terms import AnyTrade, Trade
from zaronia_ql.tables.cells import Cells, blank, coded, is_text_without
from zaronia_ql.tables.columns import Column
from zaronia_ql.tables.doubts import check_title, settle
from zaronia_ql.tables.headers import has_word
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.reader import read_unsettled
from zaronia_ql.tables.table import as_text
from zaronia_ql.values.errors import InputError, warn


def _id(cell: object, place: int) -> str:
    return as_text(cell) if cell else str(place if cell in (None, "") else cell)


def _ids(given: list[Any]) -> list[str]:
    """A trade without an id takes its place in the book."""
    as_they_are = is_text_without(given, "'") and set(map(type, given)) == {str}
    ids = given if as_they_are else [_id(each, place) for place, each in enumerate(given, 1)]
    if len(set(ids)) < len(ids):
        repeated = [name for name, count in Counter(ids).items() if count > 1]
        warn(f"more than one trade has the id {', '.join(repeated[:20])}: each is valued, so check for repeated rows")
    return ids


def _is_own(header: str, cells: Cells, checked: frozenset[str]) -> bool:
    """A column is no label if it says a term again, or is an empty one of ours."""
    is_of_a_term = header in checked or (header in trades_layout().columns and blank(cells).all())
    return not is_of_a_term or has_word(header, "own")


def _from_table(source: pd.DataFrame | str | PathLike[str], used: Sequence[str], desk: Desk, carried: bool) -> Book:
    table, layout = read_unsettled(source, REPORTS, trades_layout())
    if not len(table) and not table.from_python:
        raise InputError(f"{table.name} has a header and no trades: add a row a trade")
    table = as_trades(table) if layout is REPORTS else table
    gather(table)
    folder = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    ids, columns = _ids(table.cells("id")), typed_columns(table, folder)

    def trade(row: int) -> AnyTrade:
        terms = {name: value for name, column in columns.items() if (value := column.at(row)) is not None}
        terms |= {name: in_folder(value, folder) for name, value in terms.items()}
        try:
            return make_trade(terms | {"id": ids[row]}, desk, table.headers)
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None

    failures = {row: InputError("; ".join(problems)) for row, problems in table.problems.items()}
    by_header = {header: table.columns[name] for name, header in table.headers.items()} | table.others
    checked = frozenset(doubt.header for doubt in table.doubts)
    own = {name: cells for name, cells in table.others.items() if _is_own(name, cells, checked)}
    book = Book(ids, columns, failures, trade, own, by_header, checked)
    dissent = Dissent(table, book)
    if table.label or any(map(of_cell, table.file_names)):
        check_title(table, dissent.conventions())
    settle(table, trades_layout(), dissent, used, carried=carried)
    return book


def _made(given: AnyTrade | Mapping[str, Any], desk: Desk) -> tuple[object, AnyTrade | InputError]:
    name = given.id if isinstance(given, Trade) else given.get("id")
    try:
        return name, desk.applied(given) if isinstance(given, Trade) else make_trade(given, desk)
    except InputError as error:
        return name, error


def _from_list(given: list[Any], desk: Desk) -> Book:
    if strangers := [type(each).__name__ for each in given if not isinstance(each, Trade | Mapping)]:
        raise InputError(f"give a trade, a list of trades, a DataFrame or a file's path, not {strangers[0]}")
    return _from_trades([_made(each, desk) for each in given])


def _from_trades(given: Sequence[tuple[object, AnyTrade | InputError]]) -> Book:
    """From each one's id, and the trade or the reason why there is none."""
    trades = {row: each for row, (_, each) in enumerate(given) if isinstance(each, Trade)}
    failures = {row: each for row, (_, each) in enumerate(given) if isinstance(each, InputError)}
    rows = [vars(trades[row]) if row in trades else {} for row in range(len(given))]
    models = {type(trade) for trade in trades.values()}
    names = {"product"}.union(*(model.model_fields for model in models)) - {"id", "version"}
    columns = {name: Column(coded([row.get(name) for row in rows])) for name in names if len(rows) > 1}
    return Book(_ids([name for name, _ in given]), columns, failures, trades.__getitem__)


def is_fpml(source: object) -> TypeGuard[str | PathLike[str]]:
    """Whether it is the path of an .xml file, or of a folder."""
    path = Path(source).expanduser() if isinstance(source, str | PathLike) and str(source) else None
    return path is not None and (path.suffix.lower() == ".xml" or path.is_dir())


def read_book(
    source: TradesLike,
    used: Sequence[str] = (),
    party: str | None = None,
    convention: ConventionsLike = None,
    *,
    carried: bool = False,
) -> Book:
    """`used` are the user's own columns that the caller reads. The rest are named in a warning, `carried` or not."""
    desk = Desk(convention)
    if is_fpml(source):
        from zaronia_ql.fpml.messages import read_fpml

        if desk:
            raise InputError("an FpML message states all its own terms: leave the convention out")
        return _from_trades(read_fpml(source, party))
    if party is not None:
        raise InputError(
            "party says whose side of an FpML message we are on: leave it out, as these trades have a side"
        )
    if isinstance(source, pd.DataFrame | str | PathLike):
        book = _from_table(source, used, desk, carried)
    else:
        is_several = isinstance(source, Iterable) and not isinstance(source, Trade | Mapping)
        book = _from_list(list(source) if is_several else [source], desk)
    if desk:
        desk.check(batch.trade for batch in batches(book)[0])
    return book


def read_trades(source: TradesLike, *, party: str | None = None, convention: ConventionsLike = None) -> list[AnyTrade]:
    """The trades of a file, a DataFrame, a list of mappings, or FpML. Every bad row is named at once.

    Args:
        party: whose side of an FpML message we are on. By default, the first party's.
        convention: a desk's own tables, for every trade that they fit and that names no convention of its own.
    """
    return all_trades(read_book(source, (), party, convention))
