"""Reads another system's cash flows: net or by leg, a row a flow or a row a period."""

import re
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from zaronia_ql.books.book import Book
from zaronia_ql.books.reading import is_fpml
from zaronia_ql.conformance.reconciling.sheets import (
    CURRENCIES,
    DATES,
    FIXED_LEG,
    FLOATING_LEG,
    KINDS,
    LEGS,
    NET,
    NUMBERS,
    STATUSES,
    Sheet,
)
from zaronia_ql.dates.serials import Flags, Floats, Indices, as_serial
from zaronia_ql.fpml.messages import read_fpml_flows
from zaronia_ql.tables.finding import find_header
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.mapping import IGNORE, Mapper, columns
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import Plausible
from zaronia_ql.values.errors import InputError, key, notice, shown, some, warn
from zaronia_ql.values.words import currency_code, spellings, words

_LAYOUT = layout("cash flows")
_RATES = Plausible(0.00005, 0.24)
_DESCRIPTIONS = ("kind", "leg", "direction")
_AMOUNTS = ("amount", "fixed_amount", "floating_amount")
_MOST_NAMED = 10


class Theirs(NamedTuple):
    sheet: Sheet
    ids: list[str]
    """The book's, and then those that only they have."""
    source_row: Indices
    """Each flow's in their file, where one row may hold both legs."""
    is_whole: bool
    """False for FpML, whose `cashflows` are by stream and have no premium."""


def _described(table: Table) -> list[set[str]]:
    """By row, the words that we know in its kind, leg and direction."""
    known = words("cash flow") | {key(name): str(name) for name in (*spellings()["cash flow"], *CURRENCIES[1:-1])}
    descriptions = [table.text(name) for name in _DESCRIPTIONS]
    meanings: dict[str | None, set[str]] = {None: set()}
    for name, cells in zip(_DESCRIPTIONS, descriptions, strict=True):
        texts = sorted(set(filter(None, cells)))
        for text in texts:
            parts = map(key, re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", text))
            meanings[text] = {known[part] for part in parts if part in known}
        if strange := [shown(text) for text in texts if not meanings[text]]:
            place = f"{table.name}, column {table.headers[name]}"
            notice(f"{place}: not understood: {some(strange, _MOST_NAMED)}. Those rows are matched by their figures")
    return [set().union(*map(meanings.__getitem__, cells)) for cells in zip(*descriptions, strict=True)]


def _coded(described: list[set[str]], names: Sequence[str | None]) -> Indices:
    return np.array([max((at for at, name in enumerate(names) if name in each), default=0) for each in described], int)


def _currencies(table: Table, described: list[set[str]], in_cells: dict[str, dict[int, str]]) -> Indices:
    """`in_cells` has those written beside each column's amounts. A row that names two has another than ours."""
    codes = _coded(described, CURRENCIES)
    in_headers = [table.hint(name).currency for name in in_cells]
    for row, cell in enumerate(table.text("currency")):
        beside = [own.get(row) or header for own, header in zip(in_cells.values(), in_headers, strict=True)]
        if names := {currency_code(name) for name in (cell, *beside) if name}:
            name = names.pop()
            codes[row] = CURRENCIES.index(name) if name in CURRENCIES and not names else len(CURRENCIES) - 1
    return codes


def _statuses(table: Table) -> Indices:
    cells = [cell and key(cell) for cell in table.text("status")]
    if set(cells) <= set(STATUSES):
        return np.array([*map(STATUSES.index, cells)], int)
    notice(f"{table.name}: not used: column {shown(table.headers['status'])}, whose words are not ours")
    return np.zeros(len(cells), np.int64)


def _signed(table: Table, amounts: dict[str, Floats], described: list[set[str]]) -> dict[str, Floats]:
    """Amounts without a minus take their signs from `pay` and `receive`. Beside both legs, that is the fixed's."""
    said = np.array([("receive" in each) - ("pay" in each) for each in described], float)
    of_fixed = np.where(["floating" in each for each in described], -said, said)
    signs = {"amount": said, "fixed_amount": of_fixed, "floating_amount": -of_fixed}
    if not any((amounts[name] < 0).any() for name in _AMOUNTS):
        if any((signs[name] * amounts[name] < 0).any() for name in _AMOUNTS):
            notice(f"{table.name}: no amount has a minus, so each takes its sign from the row's pay or receive")
        return {name: np.where(signs[name] < 0, -amounts[name], amounts[name]) for name in _AMOUNTS}
    if (against := said * amounts["amount"] < 0).any():
        ids = some(list(dict.fromkeys(np.array(table.text("id"))[against])), _MOST_NAMED)
        warn(f"{table.name}: pay or receive is against the amount's sign for {ids}. The signs are used: check them")
    return amounts


def _stating(sheet: Sheet, table: Table) -> Flags:
    """A row with nothing to compare stands for no flow."""
    stating = np.any([sheet.has(name) for name in (*DATES, *NUMBERS)], axis=0)
    if not stating.any():
        raise InputError(f"{table.name} has nothing to compare: give rows with some of {', '.join((*DATES, *NUMBERS))}")
    if not stating.all():
        notice(f"{table.name}: not used: {(~stating).sum():,} rows that have no date or figure")
    if any(name in table for name in _AMOUNTS) and not sheet.has("amount").any():
        notice(f"{table.name}: its amounts are all empty, so none is compared")
    return np.asarray(stating)


def _by_leg(sheet: Sheet, own: dict[str, Floats], table: Table) -> tuple[Sheet, Indices]:
    """A row that has a column for each leg becomes a flow a leg, and one more for any net amount."""
    rows, is_fixed = np.arange(sheet.size), sheet.leg == FIXED_LEG
    rate = np.where(is_fixed, own["fixed_rate"], own["floating_rate"])
    if (np.abs(sheet.rate - rate) > 0).any():
        notice(f"{table.name}: not used: column {shown(table.headers['rate'])}, in the rows that give their leg's rate")
    sheet = sheet._replace(rate=np.where(np.isnan(rate), sheet.rate, rate))
    fixed = sheet._replace(leg=np.full_like(rows, FIXED_LEG), rate=own["fixed_rate"], amount=own["fixed_amount"])
    floating = sheet._replace(leg=np.full_like(rows, FLOATING_LEG), amount=own["floating_amount"])
    is_split = fixed.has("amount") | floating.has("amount")
    fixed = fixed._replace(status=np.zeros_like(rows))
    net = sheet._replace(leg=np.where(is_split, NET, sheet.leg))
    if "fixed_rate" in table and not (is_fixed | fixed.has("amount")).any():
        notice(f"{table.name}: not used: column {shown(table.headers['fixed_rate'])}, as no row has the fixed leg")
    parts = [(net, ~is_split | sheet.has("amount")), (fixed, fixed.has("amount")), (floating, floating.has("amount"))]
    whole = Sheet._make(map(np.concatenate, zip(*(each.take(kept) for each, kept in parts), strict=True)))
    return whole.take(whole.order), np.concatenate([rows[kept] for _, kept in parts])[whole.order]


def _header_row(source: TableLike) -> Iterable[object]:
    if isinstance(source, str | PathLike):
        path = Path(source).expanduser()
        header = find_header(path, [_LAYOUT], Mapper(path))
        return header.grid.rows[header.at]
    return source.columns if isinstance(source, pd.DataFrame) else ()


def _carried(source: TableLike, book: Book) -> list[str]:
    """The book's own columns that stand after `error`, as `cashflows` puts them. Even a `Leg` there is only a label."""
    names = [key(str(cell)) for cell in _header_row(source)] if book.others else []
    after_error = names[names.index("error") + 1 :] if "error" in names else []
    return [header for header in book.others if key(header) in after_error]


def read_theirs(source: TableLike, book: Book, party: str | None) -> Theirs:
    given = pd.DataFrame(read_fpml_flows(source, party)) if is_fpml(source) else source
    with columns(dict.fromkeys(_carried(given, book), IGNORE)):
        table = read_table(given, _LAYOUT)
    table.require("id")
    names, described = table.text("id"), _described(table)
    dates: dict[str, Any] = {name: [*map(as_serial, table.dates(name))] for name in DATES}
    rates = {name: table.rate_array(name, _RATES, "decimal") for name in ("rate", "fixed_rate", "floating_rate")}
    amounts = {name: table.amounts(name) for name in (*_AMOUNTS, "notional")}
    table.raise_problems()
    signed = _signed(table, {name: amounts[name][0] for name in _AMOUNTS}, described)
    places = {name: at for at, name in enumerate(dict.fromkeys([*book.ids, *map(str, names)]))}
    sheet = Sheet.of(
        np.array([places[str(name)] for name in names], np.int64),
        kind=_coded(described, KINDS),
        leg=_coded(described, LEGS),
        currency=_currencies(table, described, {name: each[1] for name, each in amounts.items()}),
        status=_statuses(table),
        rate=rates["rate"],
        notional=np.abs(amounts["notional"][0]),
        amount=signed["amount"],
        **dates,
    )
    sheet, source_row = _by_leg(sheet, rates | signed, table)
    kept = _stating(sheet, table)
    return Theirs(sheet.take(kept), list(places), source_row[kept], not is_fpml(source))
