"""A book whose trades on a rate that is ending are turned into others of the same value."""

from os import PathLike
from typing import Any, Literal

import pandas as pd

from zaronia_ql.books.batches import horizon
from zaronia_ql.books.book import TradesLike, each_trade
from zaronia_ql.books.columns import trades_layout
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.reading import read_book
from zaronia_ql.books.rows import as_row
from zaronia_ql.conventions.jibar import ClearingConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Conversion, Method
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.tables.doubts import EVERY_COLUMN
from zaronia_ql.values.errors import Errors, InputError, choose, notice

_TERMS = ("id", "product", "trade_date", "effective_date", "maturity_date", "notional", "rate", "side")
_RESULTS = ("original_id", "action", "value_before", "value_after", "compensation", "error")


def _method(name: str, add_spread: bool, rules: str | PathLike[str] | ClearingConvention | None) -> Method:
    if name != "clearing":
        if rules is not None:
            raise InputError("clearing rules are for the method clearing: choose that, or leave them out")
        return Method(name == "rate", add_spread, None)
    if rules is None:
        notice(
            "this conversion follows the clearing houses' Libor precedents, as no notice for the rand was found: "
            "check the table JIBAR-CLEARING against your own clearing house's"
        )
    return Method(by_rate=False, add_spread=True, clearing=lookup(rules or "JIBAR-CLEARING", ClearingConvention))


def convert(
    trades: TradesLike,
    market: Market,
    *,
    method: Literal["compensation", "rate", "clearing"] = "compensation",
    add_spread: bool = False,
    errors: Errors = "raise",
    clearing_rules: str | PathLike[str] | ClearingConvention | None = None,
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """The book with its Jibar swaps and FRAs as ZARONIA OIS, as a table that `price` reads.

    Periods that are already fixed stay on Jibar, in rows of their own, and other products stay as they are.
    In each row `value_before` = `value_after` + `compensation`, which the holder receives on the as-of date.
    With `method="rate"` the fixed rate changes instead. `add_spread` puts the fallback spread on the floating leg,
    and keeps the swap's periods and day count. `method="clearing"` does that too, and leaves on Jibar every period
    that fixes up to cessation. It follows the table `JIBAR-CLEARING`, or your own in `clearing_rules`.
    """
    source, book = inputs(market), read_book(trades, EVERY_COLUMN, party, convention)
    how = _method(choose("method", method, ("compensation", "rate", "clearing")), add_spread, clearing_rules)
    trades, failures = each_trade(book)
    batches = {row: Batch.of([trade.replace(id=book.ids[row])], [row]) for row, trade in trades.items()}
    rows: dict[int, list[dict[str, Any]]] = {}
    with source.in_force():
        snapshot = source.snapshot(horizon(batches.values(), market))
        warn_of_no_fallback(book.ids, batches.values(), snapshot)
        for row, batch in batches.items():
            try:
                parts = pricer_of(batch, snapshot, Problems()).convert(how)
                rows[row] = [*map(_as_row, parts or [Conversion(batch.trade)])]
            except InputError as error:
                failures[row] = error
    book.settle(failures, errors)
    rows |= {
        row: [{"id": book.ids[row], "product": book.product(row), "error": str(failures[row])}] for row in failures
    }
    own = {header: cells for header, cells in book.others.items() if header not in (*book.repeats, *_RESULTS)}
    table = [
        {header: cells[row] for header, cells in own.items()} | each | {"original_id": name}
        for row, name in enumerate(book.ids)
        for each in rows[row]
    ]
    if any((match := trades_layout().match(header)) and match.column == "spread" for header in own):
        # Without a spread of its own, a column such as `Margin` would be read back as the spread.
        table = [{"spread": 0.0} | row for row in table]
    further = dict.fromkeys(name for each in table for name in each if name not in (*_TERMS, *_RESULTS))
    return book.noting(failures, pd.DataFrame(table, columns=[*_TERMS, *further, *_RESULTS]))


def _as_row(part: Conversion) -> dict[str, Any]:
    return as_row(part.trade) | {
        name: cell for name, cell in part._asdict().items() if name in _RESULTS and cell is not None
    }
