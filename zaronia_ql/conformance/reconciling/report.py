"""The table of breaks."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.books.batches import batches, horizon
from zaronia_ql.books.book import Book, TradesLike
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.reading import is_fpml, read_book
from zaronia_ql.conformance.reconciling.causes import MISSING, UNEXPLAINED, Search, break_cells
from zaronia_ql.conformance.reconciling.matching import EXTRA, FIELDS, Comparison, Scope, compare
from zaronia_ql.conformance.reconciling.ours import Change, Ours
from zaronia_ql.conformance.reconciling.sheets import DATES, NUMBERS, WORDS, Sheet
from zaronia_ql.conformance.reconciling.theirs import Theirs, read_theirs
from zaronia_ql.dates.serials import from_serial, paid_between
from zaronia_ql.market.data import EXAMPLE_DATE
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import Errors, Failures, InputError, some, warn
from zaronia_ql.values.numbers import parse_amount

COLUMNS = ("id", "accrual_start", "field", "ours", "theirs", "difference", "cause", "payment_date", "flow", "status")
COMPARED, WITH_AMOUNTS = "compared", "with_amounts"
"""The keys, in the report's `attrs`, of how many of their flows it went through, and how many had an amount."""
_MOST_NAMED = 20
_DIFFERENCE_DECIMALS = {"rate": 12, "notional": 6, "amount": 6}

Row = dict[str, Any]


def _cell(sheet: Sheet, field: str, at: int) -> Any:
    value = getattr(sheet, field).item(at)
    if field in WORDS:
        return WORDS[field][value]
    if field in DATES:
        return from_serial(value) if value else None
    return value + 0.0 if np.isfinite(value) else None


def _about(sheet: Sheet, at: int) -> Row:
    flow = " ".join(filter(None, (_cell(sheet, name, at) for name in ("currency", "leg", "kind"))))
    cells = {name: _cell(sheet, name, at) for name in ("accrual_start", "payment_date", "status")}
    return cells | {"trade": sheet.trade.item(at), "flow": flow or None}


def _breaks(search: Search, source_rows: list[int]) -> Iterator[Row]:
    """`difference` is theirs less ours."""
    ours, theirs, pair, broken, missing = search.found
    seen: set[object] = set()
    for row, column in np.argwhere(break_cells(broken)).tolist():
        field, at = FIELDS[column], pair.item(row)
        cause = search.causes.get((theirs.trade.item(row), (row, column)), UNEXPLAINED)
        if column == EXTRA:
            yield _about(theirs, row) | {
                "field": "extra period",
                "theirs": _cell(theirs, "amount", row),
                "cause": cause,
            }
            continue
        own, other = _cell(ours, field, at), _cell(theirs, field, row)
        if (same := (source_rows[row], field, own, other)) not in seen:  # one cell of theirs may serve both legs
            seen.add(same)
            gap = round(float(getattr(theirs, field)[row] - getattr(ours, field)[at]), _DIFFERENCE_DECIMALS.get(field))
            cells = {"field": field, "ours": own, "theirs": other, "difference": None if field in WORDS else gap}
            yield _about(ours, at) | cells | {"cause": cause}
    for at in np.flatnonzero(missing).tolist():
        cause = search.causes.get((ours.trade.item(at), MISSING), UNEXPLAINED)
        yield _about(ours, at) | {"field": "missing period", "ours": _cell(ours, "amount", at), "cause": cause}


def _frame(rows: list[Row], book: Book, ids: list[str], failures: Failures) -> pd.DataFrame:
    rows = rows + [{"trade": trade, "error": str(error)} for trade, error in failures.items()]
    rows.sort(key=lambda row: (row["trade"], str(row.get("payment_date") or row.get("accrual_start"))))
    cells = {name: [row.get(name) for row in rows] for name in (*COLUMNS, "error")}
    cells["id"] = [ids[row["trade"]] for row in rows]
    kinds = dict.fromkeys(DATES, "datetime64[s]") | {"difference": "float"}
    frame = pd.DataFrame({name: pd.Series(column, dtype=kinds.get(name, "object")) for name, column in cells.items()})
    return book.noting(failures, frame)


def _unknown(found: Comparison, lacking: Failures) -> Failures:
    """The trades of which they give a figure that the market does not let us work out."""
    own = found.beside
    needed = [np.isinf(getattr(own, name)) & found.broken[:, FIELDS.index(name)] for name in NUMBERS]
    return {trade: lacking[trade] for trade in np.unique(own.trade[np.any(needed, axis=0)]).tolist()}


def _scope(theirs: Theirs, tolerance: float | str, settled_only: bool, window: tuple[DateLike, DateLike]) -> Scope:
    first, last = paid_between(*window)
    if not 0 <= (amount := parse_amount(tolerance)) < np.inf:
        raise InputError("the tolerance is an amount of money from zero up, such as 0.01")
    amounts = theirs.sheet.amount[theirs.sheet.has("amount")]
    return Scope(amount, settled_only, first, last, theirs.is_whole, not (amounts.size and amounts.all()))


def reconcile(
    trades: TradesLike,
    theirs: TableLike,
    market: Market | None = None,
    *,
    tolerance: float | str = 0.0,
    settled_only: bool = False,
    paid_from: DateLike = None,
    paid_to: DateLike = None,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row for each break between our cash flows and another system's, with the `cause` that reproduces their figure.

    Args:
        theirs: a file or DataFrame of `id` and any columns of `cashflows`, net or by leg; or FpML with `cashflows`.
            Empty cells are not compared.
        market: needed only for the figures that rest on it.
        tolerance: the difference in an amount, beyond half a cent, that is no break.
        settled_only: compare rates and amounts only once they are fixed, as for a system with its own curves.
        paid_from: with `paid_to`, the payment dates that their file covers. Our other flows are not missing from it.
    """
    book = read_book(trades, (), party if is_fpml(trades) or not is_fpml(theirs) else None, convention)
    if repeated := [name for name, count in Counter(book.ids).items() if count > 1]:
        raise InputError(f"flows are matched by id, and several trades have {some(repeated, _MOST_NAMED)}: rename them")
    other = read_theirs(theirs, book, party)
    batched, failures = batches(book)
    scope = _scope(other, tolerance, settled_only, (paid_from, paid_to))
    if market is None:
        traded = [from_serial(batch.timing.trade_date.max()) for batch in batched]
        market = Market(max(traded, default=EXAMPLE_DATE))
    with inputs(market).in_force():
        snapshot = inputs(market).snapshot(horizon(batched, market))
        warn_of_no_fallback(book.ids, batched, snapshot)
        ours = Ours.of(batched, snapshot, other.sheet, len(other.ids))
        sheet = ours.sheet(np.arange(len(book.ids)), Change())
        failures |= ours.failures | _unknown(compare(sheet, other.sheet, scope), ours.lacking)
        book.settle(failures, errors)
        own, kept = (~np.isin(each.trade, list(failures)) for each in (sheet, other.sheet))
        search = Search(ours, compare(sheet.take(own), other.sheet.take(kept), scope), scope)
        search.run()
    if not other.is_whole and (silent := np.setdiff1d(sheet.trade[own], other.sheet.trade).tolist()):
        warn(f"not compared, as their messages have no cashflows: {some([book.ids[at] for at in silent], _MOST_NAMED)}")
    report = _frame([*_breaks(search, other.source_row[kept].tolist())], book, other.ids, failures)
    report.attrs = {COMPARED: int(kept.sum()), WITH_AMOUNTS: int(other.sheet.has("amount")[kept].sum())}
    return report
