"""Reads the table in a file or DataFrame, however it was saved."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from zaronia_ql.tables import limits
from zaronia_ql.tables.cells import Cell, FrameCells, collector_paused, tidy
from zaronia_ql.tables.doubts import settle
from zaronia_ql.tables.finding import COMPLETE, find_header, fit_of
from zaronia_ql.tables.grids import EXTENSIONS
from zaronia_ql.tables.layouts import LOOSE, OWN_NAME, Layout, Match
from zaronia_ql.tables.mapping import Mapper
from zaronia_ql.tables.placing import Given, Placing, lacks
from zaronia_ql.tables.rows import is_data, is_units_row, without_footers
from zaronia_ql.tables.shapes import (
    Heading,
    has_quote_format,
    heading,
    is_grid,
    is_index,
    take_mids,
    take_units,
    unfolded,
)
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.values.errors import InputError, key, warn
from zaronia_ql.values.numbers import clean

TableLike = pd.DataFrame | str | PathLike[str]


def _grid(placing: Placing, left: list[tuple[Given, Match | None]]) -> list[tuple[Given, Heading]]:
    """The columns that stand under labels. An index's own column, or a bid and an ask, outrank a vaguer name."""
    table, layout = placing.table, placing.layout
    rank = placing.ranks.get(str(layout.value), OWN_NAME)
    has_series = "index" in layout.across and any(not lost and is_index(given.header) for given, lost in left)
    has_better = ("bid" in table and "ask" in table) or has_quote_format(table.columns)
    if (rank > OWN_NAME and has_series) or (rank == LOOSE and has_better):
        left.append((placing.release(str(layout.value)), None))
    if not is_grid(layout, table.columns):
        return []
    if layout.corner and not table.columns and left and left[0][0].header == _place(1):
        table.columns[layout.corner] = left.pop(0)[0].cells
    return [
        (given, each) for given, lost in left if not lost and (each := heading(given.header, layout, table.columns))
    ]


def _place(number: int) -> str:
    """Stands for the header of a column that has none."""
    return f"column {number}"


def _placed(table: Table, columns: list[Given], layout: Layout, mapper: Mapper) -> Table:
    """The table with each column in its place, and a row a value."""
    table.header_row = [each.header for each in columns if each.header]
    if mapper.ignores_title(layout):  # and the sheet's name, which is one too
        table.title, table.file_names = (), ("", *table.file_names[1:])
    placing = Placing(table, layout, mapper)
    left = placing.place_named([each._replace(header=each.header or _place(at)) for at, each in enumerate(columns, 1)])
    grid = _grid(placing, left)
    under_labels = {id(given) for given, _ in grid}
    for given, lost in left:
        if id(given) not in under_labels:
            placing.place_other(given, lost, in_grid=bool(grid) and "index" not in layout.across)
    mapper.warn_of_idle_rules(table.unused, layout)
    table = unfolded(table, grid) if grid else table
    if layout.value:
        take_mids(table, layout.value)
        take_units(table, layout.value)
    if missing := [name for name in layout.required if name not in (*table.columns, *layout.implied)]:
        placing.problems.append(lacks(table, layout, missing))
    placing.raise_problems()
    if not len(table) and not table.from_python and not layout.reports_empty:
        warn(f"{table.name} has no rows below its header: export it again if it should have")
    return table


def _even_out(rows: list[list[Cell]], width: int) -> list[int]:
    """Pad or cut each row to the width, in place. Gives the places of those that lost a filled cell."""
    long_rows = []
    for number, row in enumerate(rows):
        if len(row) != width:
            if any(cell is not None for cell in tidy(row[width:])):
                long_rows.append(number)
            rows[number] = [*row[:width], *[None] * (width - len(row))]
    return long_rows


@collector_paused()
def _from_file(path: Path, layouts: Sequence[Layout]) -> tuple[Table, Layout]:
    mapper = Mapper(path)
    found = find_header(path, layouts, mapper)
    grid, at, layout = found.grid, found.at, found.layout
    rows = grid.whole()
    header = tidy(rows[at])
    while grid.separator and header and header[-1] is None:  # in text, a cell beyond the header is its row's fault
        header.pop()
    width = len(header)
    limits.check_size(grid.name, len(rows), width)
    body, first_row = rows[at + 1 :], grid.first_row + at + 1
    long_rows = _even_out(body, width)
    columns = [tidy([row[place] for row in body]) for place in range(width)]
    kept = [
        n
        for n, first in enumerate(columns[0] if columns else ())
        if (first is not None and first != header[0]) or is_data(tidy(body[n]), header)
    ]
    # A header cell that is merged down over the row of units repeats there.
    units = [
        None if cell == name else cell
        for cell, name in zip(tidy(body[kept[0]]) if kept else header, header, strict=True)
    ]
    if kept and is_units_row(units):
        kept.pop(0)
    else:
        units = [None] * width
    size = without_footers(
        len(kept), lambda n: tidy(body[kept[n]]), lambda n: f"{grid.name}, row {first_row + kept[n]}"
    )
    del kept[size:]
    if len(kept) < len(body):
        columns = [[cells[number] for number in kept] for cells in columns]
    title = [*grid.title, *(" ".join(as_text(cell) for cell in tidy(row) if cell is not None) for row in rows[:at])]
    table = Table(grid.name, [first_row + number for number in kept], {}, title=title, separator=grid.separator)
    table.formats_lost, table.file_names = grid.formats_lost, (grid.sheet, path.stem)
    if long_rows:
        problem = f"it has more cells than the header: put quotes around a value that contains {grid.separator!r}"
        table.note_rows(np.isin(kept, long_rows), problem)
    given = [
        Given("" if name is None else " ".join(clean(as_text(name)).split()), cells, str(unit or ""))
        for name, cells, unit in zip(header, columns, units, strict=True)
        if name is not None or any(cell is not None for cell in cells)
    ]
    return _placed(table, given, layout, mapper), layout


def _frame_header(frame: pd.DataFrame) -> list[str]:
    """As the file had it, where pandas has read one: it numbers a repeat, as in `Date.1`, and names a blank."""
    names = [" ".join(map(as_text, name)) if isinstance(name, tuple) else as_text(name) for name in frame.columns]
    repeated = (re.fullmatch(r"(.*[^\d\s])\.\d+", name) for name in names)
    return [
        "" if name.startswith("Unnamed: ") else match[1] if match and match[1] in names else clean(name)
        for name, match in zip(names, repeated, strict=True)
    ]


def _from_frame(frame: pd.DataFrame, layouts: Sequence[Layout]) -> tuple[Table, Layout]:
    mapper = Mapper(None)
    frame = frame.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif isinstance(frame.index, pd.DatetimeIndex) and "date" in {*layouts[-1].columns} - {*map(key, frame.columns)}:
        frame = frame.rename_axis("date").reset_index()
    header = _frame_header(frame)
    layout = next((each for each in layouts[:-1] if fit_of(header, each, mapper)[0] == COMPLETE), layouts[-1])
    if layout.corner and frame.index.dtype.kind == "O" and not any(mapper.match(name, layout) for name in header):
        frame, header = frame.rename_axis(layout.corner).reset_index(), [layout.corner, *header]
    name = f"the {layout.what} table"
    columns = [FrameCells(series) for _, series in frame.items()]
    size = without_footers(len(frame), lambda n: [cells.cell(n) for cells in columns], lambda n: f"{name}, row {n + 1}")
    given = [
        Given(each, FrameCells(cells.series[:size]) if size < len(frame) else cells)
        for each, cells in zip(header, columns, strict=True)
    ]
    return _placed(Table(name, range(1, size + 1), {}, from_python=True), given, layout, mapper), layout


def read_unsettled(source: TableLike, *layouts: Layout) -> tuple[Table, Layout]:
    """The table, in the first layout that it fits or else the last. The caller must `settle` its other columns."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, layouts)
    if not isinstance(source, str | PathLike):
        raise InputError(f"give the {layouts[-1].what} as a DataFrame or a file's path, not {type(source).__name__}")
    return _from_file(Path(source).expanduser(), layouts)


def read_table(source: TableLike, layout: Layout) -> Table:
    """A file's or DataFrame's table, with its columns under the layout's names."""
    table, _ = read_unsettled(source, layout)
    settle(table, layout)
    return table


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
