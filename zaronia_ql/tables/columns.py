"""Columns of rates or amounts in which some cells are something else: `ATM`, or a list."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from zaronia_ql.tables.cells import Coded, Flags, Floats, coded, is_numeric
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.tables.units import SPREAD
from zaronia_ql.values.errors import InputError, shown, warn
from zaronia_ql.values.fields import several
from zaronia_ql.values.numbers import BASIS_POINT, parse_number
from zaronia_ql.values.strikes import parse_strike

LARGEST_OFFSET = 0.0301
"""A strike below this may be a distance from the money."""
_LARGEST_DECIMAL = 0.24
_ROWS_LOOKED_AT = 1_000


class Column(NamedTuple):
    """One term of every trade: its numbers where it has them, and its other values by code."""

    values: Coded
    numbers: Floats | None = None

    def at(self, row: int) -> Any:
        value = self.values.at(row)
        if value is not None or self.numbers is None or np.isnan(self.numbers[row]):
            return value
        return float(self.numbers[row])


def _texts(
    table: Table, column: str, chosen: Callable[[object], bool], parse: Callable[[str], object]
) -> tuple[Coded, Flags]:
    """Those cells of a column of numbers that are something else, such as `ATM` or a list; and their rows."""
    if column not in table or is_numeric(table.columns[column]):
        return Coded(np.zeros(len(table), np.int64), [None]), np.zeros(len(table), bool)
    codes, distinct = coded(table.columns[column])
    marks = np.array([chosen(cell) for cell in distinct])
    kept = [cell for cell, mark in zip(distinct, marks, strict=True) if mark]
    by_row = dict(table.parse_rows(column, marks[codes], parse))
    parsed = {codes[row]: value for row, value in by_row.items()}
    values = [parsed.get(code) for code in np.flatnonzero(marks).tolist()]
    return Coded(np.where(marks, np.cumsum(marks) - 1, len(kept))[codes], [*values, None]), marks[codes]


def _skipping(usual: Coded, rows: Flags) -> Coded:
    return Coded(np.where(rows, len(usual.distinct), usual.codes), [*usual.distinct, None])


def _warn_of_offsets(table: Table, column: str, rates: Floats) -> None:
    """A small strike in basis points is likelier to be a distance from the money."""
    for row in np.flatnonzero(rates < LARGEST_OFFSET)[:_ROWS_LOOKED_AT].tolist():
        cell = table.columns[column][row]
        if "bp" in str(cell).lower() or table.hint(column).unit == "bp":
            offset = f"ATM{rates[row] / BASIS_POINT:+g}bp"
            warn(
                f"{table.where(row, column)}: {shown(cell)} is taken as a rate of {rates[row]:.2%}. "
                f"For an offset from the money, write {offset}"
            )
            return


def strikes(table: Table, column: str, usual: Coded) -> Column:
    """A column of rates that may also say `ATM`, or list a rate a period."""
    texts, rows = _texts(
        table,
        column,
        lambda cell: _is_list(cell) or (isinstance(cell, str) and cell[:3].upper() == "ATM"),
        lambda cell: _with_units(table, column, cell, _LARGEST_DECIMAL) if _is_list(cell) else parse_strike(cell),
    )
    basis = usual.mapped(lambda kind: kind is SPREAD)
    rates = table.rate_array(column, _skipping(usual, rows | basis))
    _warn_of_offsets(table, column, np.where(basis, np.nan, rates))
    if basis.any():  # a basis is often in bp beside rates in percent, so its unit is settled apart
        units = dict(table.units)
        rates = np.where(basis, table.rate_array(column, _skipping(usual, rows | ~basis), table.like(column)), rates)
        table.units |= units
    return Column(texts, rates)


def _is_list(cell: object) -> bool:
    return isinstance(cell, tuple) or (isinstance(cell, str) and (";" in cell or "|" in cell))


def _listed(table: Table, column: str, cell: object) -> object:
    """Several values are left for the trade to read."""
    if any(table.hint(column)._replace(currency=None)):
        raise InputError("a list cannot take its unit from the header: write each value with its own")
    return as_text(cell) if isinstance(cell, str) else cell


def _lists(table: Table, column: str) -> tuple[Coded, Flags]:
    return _texts(table, column, _is_list, partial(_listed, table, column))


def _with_units(table: Table, column: str, cell: object, least_in_doubt: float) -> object:
    """A list is not read by its column's other rows, so a bare number in it that may be percent is refused."""
    listed = _listed(table, column, cell)
    numbers = [parse_number(each, small=True) for each in several(listed)]
    if any(not each.unit and abs(each.value) > least_in_doubt for each in numbers):
        raise InputError("write each value of a list with its unit, as in 7%;7.25% or 10bp;15bp")
    return listed


def spreads(table: Table, column: str) -> Column:
    least = SPREAD.high if table.from_python else 0.0
    lists, rows = _texts(table, column, _is_list, partial(_with_units, table, column, least_in_doubt=least))
    usual = _skipping(Coded(np.zeros(len(table), np.int64), [SPREAD]), rows) if rows.any() else SPREAD
    return Column(lists, table.rate_array(column, usual, table.like("rate")))


def rate_lists(table: Table, column: str, usual: Coded) -> Column:
    lists, rows = _lists(table, column)
    return Column(lists, table.rate_array(column, _skipping(usual, rows)))


def money(table: Table, column: str, currency: Callable[[int], str]) -> Column:
    lists, rows = _lists(table, column)
    amounts, named = table.amounts(column, ~rows)
    if in_header := table.hint(column).currency:
        named = dict.fromkeys(np.flatnonzero(rows | (np.nan_to_num(amounts) != 0)).tolist(), in_header) | named
    for row in (row for row, name in named.items() if name != currency(row)):
        if named[row] == "$":
            table.note(row, "$ is the sign of several currencies: write USD or AUD, or leave it out", column)
        else:
            table.note(row, f"it is in {named[row]}, but this trade's is in {currency(row)}", column)
    return Column(lists, amounts)
