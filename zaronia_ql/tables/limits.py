"""How large an input file may be, and of which format version."""

from zaronia_ql.values.errors import InputError
from zaronia_ql.values.saved import check_version

MAX_BYTES = 500_000_000
MAX_JSON_BYTES = 200_000_000
MAX_XLS_BYTES = 60_000_000
"""These two forms take many times their size in memory, and are loaded at one go."""
MAX_JSON_RECORDS = 2_000_000
MAX_JSON_VALUES = 15_000_000
MAX_XLS_CELLS = 8_000_000
MAX_LINE_BYTES = 1_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 60_000_000
MAX_SPARSE_CELLS = 1_000_000
"""The limit for a sheet on which under one cell in a hundred is filled."""
VERSION_NAME = "format_version"
"""The column, or the custom property of a workbook, that states the version."""


def check_size(name: str, rows: int, columns: int, so_far: str = "") -> None:
    for size, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise InputError(
                f"{name} has {so_far}{size:,} {what}, over the limit of {limit:,}: split it, or clear stray cells"
            )


def check_extent(name: str, rows: int, columns: int, filled: int) -> None:
    """A sheet is read as a rectangle, so one stray cell far away costs as much as every cell before it."""
    if rows * columns > max(MAX_SPARSE_CELLS, 100 * filled):
        raise InputError(
            f"{name} reaches row {rows:,} and column {columns:,}, over the limit of {MAX_SPARSE_CELLS:,} cells for a "
            "sheet that is nearly empty: clear the stray cells (Ctrl+End finds the last)"
        )
    check_size(name, rows, columns)


def check_format(name: str, version: object) -> None:
    try:
        check_version(version)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
