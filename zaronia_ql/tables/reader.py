"""Finds the table in a file or DataFrame, however it was saved."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from zaronia_ql.tables import limits
from zaronia_ql.tables.cells import Cells, FrameCells, collector_paused, tidy
from zaronia_ql.tables.grids import EXTENSIONS, Grid, grids
from zaronia_ql.tables.headers import Hints, Layout, hints
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, key, shown, warn
from zaronia_ql.values.numbers import clean, parse_number

TableLike = pd.DataFrame | str | PathLike[str]
VERSION_COLUMN = limits.VERSION_NAME
_TITLE_ROWS = 60
_FOOTNOTE = re.compile(r"(?:sources?|notes?|disclaimer) ?:|©|copyright\b|\*+ ?[a-z]{2,} [a-z]", re.IGNORECASE)


class _Header(NamedTuple):
    """A row as the header of a layout."""

    complete: bool
    """Whether it has every required column."""
    columns: int
    grid: Grid
    at: int
    layout: Layout


def _columns_in(row: Cells, layout: Layout) -> set[str]:
    return {match[0] for cell in row[: limits.MAX_COLUMNS] if isinstance(cell, str) and (match := layout.match(cell))}


def _is_caption(row: Cells) -> bool:
    """A label and its value above the table, such as `Date, 2026-05-27`, which could pass for a header."""
    cells = [cell for cell in tidy(row[: limits.MAX_COLUMNS]) if cell is not None]
    return len(cells) == 2 and bool(re.match(r"\d|[A-Za-z]{3,9},? \d", str(cells[1])))


def _best_header(grid: Grid, layouts: Sequence[Layout]) -> _Header:
    """The first row that has all of a layout's columns; failing that, the row that comes closest."""
    headers = []
    for layout in layouts:
        for at, row in enumerate(grid.rows[:_TITLE_ROWS]):
            names = _columns_in(row, layout)
            headers.append(_Header(names.issuperset(layout.required), len(names), grid, at, layout))
    if complete := [header for header in headers if header.complete]:
        return min(complete, key=lambda header: _is_caption(grid.rows[header.at]))
    return max(reversed(headers), key=lambda header: (header.columns, -header.at))


def _find_header(path: Path, layouts: Sequence[Layout]) -> _Header:
    headers = [_best_header(grid, layouts) for grid in grids(path) if grid.rows]
    if not headers:
        raise InputError(f"{path.name} is empty: export it again")
    on_sheets = [header for header in headers if header.complete and header.grid.sheet]
    named = [header for header in on_sheets if key(header.grid.sheet) == key(header.layout.what)]
    if len(on_sheets) > 1 and not named:
        raise InputError(
            f"{' and '.join(header.grid.name for header in on_sheets)} could each be the {layouts[0].what}: "
            f"name the right sheet '{layouts[0].what}'"
        )
    return max(named or headers, key=lambda header: (header.complete, header.columns))


def _name_columns(table: Table, header: Cells, columns: Sequence[Cells], layout: Layout, units: Cells) -> None:
    matches = {at: match for at, cell in enumerate(header) if cell is not None and (match := layout.match(str(cell)))}
    problems = []
    taken: dict[str, int] = {}
    for at, (name, rank, note) in sorted(matches.items(), key=lambda item: item[1][1]):
        if name in taken:
            if matches[taken[name]][1] == rank and columns[at] != columns[taken[name]]:
                problems.append(
                    f"columns {shown(header[taken[name]])} and {shown(header[at])} both give {name}: keep one"
                )
            continue
        taken[name] = at
        table.columns[name], table.headers[name] = columns[at], clean(str(header[at]))
        meaning = hints(note or str(units[at] or ""))
        if meaning is None:
            problems.append(
                f"column {shown(header[at])} has a unit or note that we do not know: use %, bp, decimal or none"
            )
        table.hints[name] = meaning or Hints()
    for at, cell in enumerate(header):
        if at in taken.values() or cell is None:
            continue
        if key(cell) == key(VERSION_COLUMN):
            for version in set(columns[at]) - {None}:
                limits.check_format(table.name, version)
        elif meant := layout.misspelt(str(cell), list(taken)):
            problems.append(
                f"column {shown(cell)} looks like a misspelt '{meant}': correct it, or give it a name of its own"
            )
        else:
            table.others[clean(str(cell))] = columns[at]
    if missing := [name for name in layout.required if name not in taken]:
        problems.append(
            f"it has no column {', '.join(missing)}. A file of {layout.what} needs a header row with "
            f"{', '.join(layout.required)}; this has {shown(', '.join(str(cell) for cell in header if cell))}"
        )
    if problems:
        raise InputError("\n".join(f"{table.name}: {problem}" for problem in problems))


def _is_units_row(row: Cells) -> bool:
    return all(
        cell is None
        or (isinstance(cell, str) and not any(map(str.isdigit, cell.replace("000", ""))) and hints(cell) is not None)
        for cell in row
    )


def _is_footer(row: Cells) -> bool:
    """A footnote alone in its row, or a total: its label, some blanks, and nothing else but numbers."""
    label, *rest = [cell for cell in row if cell is not None]
    if key(label) in ("total", "totals", "grandtotal"):
        return None in row and all(map(_is_number, rest))
    return not rest and bool(_FOOTNOTE.match(str(label)))


def _is_number(cell: object) -> bool:
    try:
        parse_number(cell)
    except InputError:
        return False
    return True


@collector_paused()
def _from_file(path: Path, layouts: Sequence[Layout]) -> tuple[Table, Layout]:
    *_, grid, at, layout = _find_header(path, layouts)
    rows = grid.whole()
    header = tidy(rows[at])
    while header and header[-1] is None:
        header.pop()
    width = len(header)
    limits.check_size(grid.name, len(rows), width)
    body, first_row, long_rows = rows[at + 1 :], grid.first_row + at + 1, set()
    for number, row in enumerate(body):
        if len(row) != width:
            if grid.separator and any(cell is not None for cell in tidy(row[width:])):
                long_rows.add(number)
            body[number] = [*row[:width], *[None] * (width - len(row))]
    columns = [tidy([row[place] for row in body]) for place in range(width)]
    kept = [
        n
        for n, first in enumerate(columns[0] if columns else ())
        if (first is not None and first != header[0]) or _is_data(tidy(body[n]), header)
    ]
    # A header cell that is merged down over the row of units repeats there.
    units = [
        None if cell == name else cell
        for cell, name in zip(tidy(body[kept[0]]) if kept else header, header, strict=True)
    ]
    if kept and _is_units_row(units):
        kept.pop(0)
    else:
        units = [None] * width
    while kept and _is_footer(tidy(body[kept[-1]])):
        last = kept.pop()
        label = next(cell for cell in tidy(body[last]) if cell is not None)
        warn(f"{grid.name}, row {first_row + last}: {shown(label)} is taken as a footer, and not read")
    if len(kept) < len(body):
        columns = [[cells[number] for number in kept] for cells in columns]
    numbers = [first_row + number for number in kept]
    table = Table(grid.name, numbers, {}, preamble=[tidy(row) for row in rows[:at]], separator=grid.separator)
    table.formats_lost = grid.formats_lost
    _name_columns(table, header, columns, layout, units)
    if long_rows:
        problem = f"it has more cells than the header: put quotes around a value that contains {grid.separator!r}"
        table.note_rows(np.isin(kept, list(long_rows)), problem)
    return table, layout


def _is_data(row: Cells, header: Cells) -> bool:
    """Neither an empty row nor the header again, as where two downloads were joined."""
    return row != header and any(cell is not None for cell in row)


def _from_frame(frame: pd.DataFrame, layouts: Sequence[Layout]) -> tuple[Table, Layout]:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif isinstance(frame.index, pd.DatetimeIndex) and "date" not in map(key, frame.columns):
        frame = frame.rename_axis("date").reset_index()
    header = [str(name) for name in frame.columns]
    layout = next((each for each in layouts if _columns_in(header, each).issuperset(each.required)), layouts[-1])
    table = Table(f"the {layout.what} table", range(1, len(frame) + 1), {}, from_python=True)
    columns = [FrameCells(series) for _, series in frame.items()]
    _name_columns(table, header, columns, layout, [None] * len(header))
    return table, layout


def read_any(source: TableLike, layouts: Sequence[Layout]) -> tuple[Table, Layout]:
    """A file's or DataFrame's table, in the first of several layouts that it fits."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, layouts)
    if not isinstance(source, str | PathLike):
        raise InputError(f"give the {layouts[-1].what} as a DataFrame or a file's path, not {type(source).__name__}")
    return _from_file(Path(source).expanduser(), layouts)


def read_table(source: TableLike, layout: Layout) -> Table:
    """A file's or DataFrame's table, with its columns under the layout's names."""
    return read_any(source, [layout])[0]


def read_filled(source: TableLike, layout: Layout, *if_present: str) -> Table:
    """As `read_table`, with each blank noted in the required columns, and in these optional ones."""
    table = read_table(source, layout)
    table.require(*layout.required, *(column for column in if_present if column in table))
    return table


def table_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold a table, without hidden files and spreadsheets' lock files."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.is_file() and path.suffix.lower() in EXTENSIONS and not path.name.startswith((".", "~$"))
    )
