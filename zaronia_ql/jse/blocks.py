"""Reads a template as plain tables: its block of expiries by tenors for each strike, and what was typed over."""

import re
from math import isclose
from os import PathLike
from pathlib import Path

from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.tables.grids import Grid, grids
from zaronia_ql.tables.headers import Hints, hints
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import clean, parse_number
from zaronia_ql.values.periods import parse_period

_TITLE = re.compile(r"\bATM(?![a-z]).*?(?= ?(?:\(%\)|\[%\])?$)", re.IGNORECASE)
_Filled = dict[int, Cell]
BOND_VOLS = layout("bond_vols")
"""The sheet of a template that shows the note's step 4."""


def _is_period(cell: object) -> bool:
    try:
        return bool(parse_period(str(cell)))
    except InputError:
        return False


def _is_header(cells: _Filled) -> bool:
    """A label, or a blank, and then mostly tenors: a mistyped one is reported with its cells."""
    _, *rest = cells.values()
    return len(rest) > 1 and sum(map(_is_period, rest)) * 2 > len(rest)


def _filled(row: Cells) -> _Filled:
    tidy = (clean(cell) if isinstance(cell, str) else cell for cell in row)
    return {place: cell for place, cell in enumerate(tidy) if cell not in (None, "")}


def _unfolded(grid: Grid) -> Table | None:
    rows = [(number, cells) for number, row in enumerate(grid.whole(), grid.first_row) if (cells := _filled(row))]
    if not any(_is_header(cells) for _, cells in rows):
        return None
    quotes: list[Cells] = []
    problems: list[str] = []
    title = strike = None
    tenors: _Filled = {}
    date_hints = Hints()
    for number, cells in rows:
        titles = [match[0] for cell in cells.values() if (match := _TITLE.search(str(cell)))]
        if len(titles) > 1:
            raise InputError(f"{grid.name}, row {number}: its blocks stand side by side: put one under another")
        title = titles[0] if titles else title
        (first_place, first), *rest = cells.items()
        if _is_header(cells):
            if title is None:
                problems.append(f"row {number}: the block has no title: put ATM-100, ATM or ATM+100 above it")
            strike, title, tenors = title, None, cells if _is_period(first) else dict(rest)
            if (stated := hints(str(first).partition("(")[2])) and stated.order:
                date_hints = stated
        elif tenors and not titles and rest:
            if first_place >= min(tenors) or any(place not in tenors for place, _ in rest):
                problems.append(f"row {number}: a cell has no tenor above it, or no expiry before it: realign it")
            else:
                quotes.extend((number, first, tenors[place], strike, cell) for place, cell in rest)
    if problems:
        raise InputError("\n".join(f"{grid.name}, {problem}" for problem in problems))
    numbers, *columns = ([quote[place] for quote in quotes] for place in range(5))
    named = dict(zip(("expiry", "tenor", "strike", "vol"), columns, strict=True))
    return Table(grid.name, numbers, named, hints={"expiry": date_hints}, separator=grid.separator)


def read_blocks(path: Path) -> Table | None:
    """A row for each filled cell, with `expiry, tenor, strike, vol`. None if the file has no block."""
    tables = []
    for grid in grids(path):
        if (table := _unfolded(grid)) is not None:
            if grid.separator:
                return table
            tables.append(table)
    if len(tables) > 1:
        raise InputError(f"{' and '.join(table.name for table in tables)} each hold blocks: keep them on one sheet")
    return tables[0] if tables else None


def _number(cell: Cell) -> float | None:
    try:
        return None if cell is None else parse_number(cell, small=True).rate()
    except InputError:  # as for a formula that the program which saved the file has not calculated
        return None


def read_bond_vols(source: object) -> Table | None:
    """None unless this is a workbook with that sheet, by whatever name."""
    if isinstance(source, str | PathLike):
        for grid in grids(Path(source).expanduser()):
            if grid.sheet and any(BOND_VOLS.required[-1] in row for row in grid.rows):
                return read_table(source, BOND_VOLS)
    return None


def typed_over(table: Table) -> Table:
    """The rows of the bond volatilities whose price volatility is not the one that the quotes give."""
    names = ("future_yield", "modified_duration", "yield_vol", "converted_price_vol")
    overridden = []
    for row, (cell, *others) in enumerate(zip(table.cells("price_vol"), *map(table.cells, names), strict=True)):
        ytm, duration, yield_vol, converted = map(_number, others)
        price_vol = _number(cell)
        if cell not in (None, others[-1]) and not (price_vol and converted and isclose(price_vol, converted)):
            overridden.append(row)
        elif yield_vol and not (ytm and duration and converted and isclose(yield_vol * ytm * duration, converted)):
            table.note(row, "it is typed over, and price_vol has not followed: type over that instead", "yield_vol")
    table.raise_problems()
    return table.keep(overridden)
