"""Finds a table's header: in which sheet or on which separator, in which row, and of which layout."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from zaronia_ql.tables import limits
from zaronia_ql.tables.cells import Cells, tidy
from zaronia_ql.tables.grids import Grid, grids
from zaronia_ql.tables.layouts import Layout
from zaronia_ql.tables.mapping import Mapper
from zaronia_ql.tables.shapes import heading, is_grid
from zaronia_ql.tables.table import as_text
from zaronia_ql.values.errors import InputError, key

_TITLE_ROWS = 60
PARTIAL, RESHAPED, COMPLETE = range(3)
"""Whether a header has a layout's required columns: not all, all once its shape and title are read, or all."""


class Header(NamedTuple):
    fit: int
    columns: int
    grid: Grid
    at: int
    layout: Layout


def fit_of(row: Cells, layout: Layout, mapper: Mapper) -> tuple[int, int]:
    """How well a row serves as a layout's header, and how many of its cells do."""
    cells = tidy(row[: limits.MAX_COLUMNS])
    matches = {at: mapper.match(cell, layout) for at, cell in enumerate(cells) if isinstance(cell, str)}
    names = {match.column for match in matches.values() if match}
    if names.issuperset(layout.required):
        return COMPLETE, len(names)
    others = [as_text(cell) for at, cell in enumerate(cells) if cell is not None and not matches.get(at)]
    given = names | {*layout.implied, *[layout.value] * names.issuperset(("bid", "ask"))}
    bare_corner = not names and layout.corner and cells[:1] == [None]
    if (names or bare_corner) and is_grid(layout, names):
        present = names or {str(layout.corner)}
        found = [each for text in others if (each := heading(text, layout, present))]
        if found and (names or len(found) == len(others)):
            given |= {*present, layout.value, *dict(found[0].labels)}
            return RESHAPED if given.issuperset(layout.required) else PARTIAL, len(names) + len(found)
    return RESHAPED if given.issuperset(layout.required) else PARTIAL, len(names)


def _is_caption(row: Cells) -> bool:
    """A label and its value above the table, such as `Date, 2026-05-27`, which could pass for a header."""
    cells = [cell for cell in tidy(row[: limits.MAX_COLUMNS]) if cell is not None]
    return len(cells) == 2 and bool(re.match(r"\d|[A-Za-z]{3,9},? \d", str(cells[1])))


def _best_header(grid: Grid, layouts: Sequence[Layout], mapper: Mapper) -> Header:
    """The first row that has all of a layout's columns; failing that, the row that comes closest."""
    headers = []
    for at, row in enumerate(grid.rows[:_TITLE_ROWS]):
        for layout in layouts:
            headers.append(Header(*fit_of(row, layout, mapper), grid, at, layout))
            if headers[-1].fit == COMPLETE and not _is_caption(row):
                return headers[-1]
    return max(headers, key=lambda header: (header.fit, header.columns, header.layout is layouts[-1], -header.at))


def find_header(path: Path, layouts: Sequence[Layout], mapper: Mapper) -> Header:
    headers = [_best_header(grid, layouts, mapper) for grid in grids(path) if grid.rows]
    if not headers:
        raise InputError(f"{path.name} is empty: export it again")
    best = max(RESHAPED, *(header.fit for header in headers))
    named = [each for each in headers if each.fit and key(each.grid.sheet) == key(each.layout.what)]
    on_sheets = [header for header in headers if header.fit == best and header.grid.sheet]
    if len(on_sheets) > 1 and not named:
        raise InputError(
            f"{' and '.join(header.grid.name for header in on_sheets)} could each be the {layouts[-1].what}: "
            f"name the right sheet '{layouts[-1].what}'"
        )
    return max(named or headers, key=lambda header: (header.fit, header.columns))
