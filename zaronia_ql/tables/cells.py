"""A column's cells in forms that stay quick at a million rows."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Cell = Any
"""Text, a number, a date or a time as a file or DataFrame holds it, or None for a blank."""
Cells = Sequence[Cell]
"""A column or a row."""
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
_MAY_BE_THOUSANDS = 1000
_SPACES = " \t\r\n\xa0\u200b\ufeff"


class Coded(NamedTuple):
    """A column as codes into its distinct cells."""

    codes: NDArray[np.int64]
    distinct: list[Cell]

    def mapped(self, convert: Callable[[Cell], object]) -> Any:
        """An array of each row's result, with each distinct cell converted once."""
        return np.array([convert(cell) for cell in self.distinct])[self.codes]

    def at(self, row: int) -> Cell:
        return self.distinct[self.codes[row]]

    def tolist(self) -> list[Cell]:
        return np.fromiter(self.distinct, object, len(self.distinct))[self.codes].tolist()  # type: ignore[no-any-return]


def _factorized(values: "pd.Series[Cell] | NDArray[np.object_]") -> Coded:
    codes, distinct = pd.factorize(values)
    return Coded(np.where(codes < 0, len(distinct), codes), [*distinct.tolist(), None])


def is_text_without(cells: Cells, characters: str) -> bool:
    """Whether all are text, and none is empty or has one of these. It is far quicker than a look at each."""
    try:
        text = "".join(cells)
    except TypeError:
        return False
    return not any(each in text for each in characters) and all(cells)


def tidy(cells: Cells) -> list[Cell]:
    """Trimmed cells, with None for blanks."""
    return [
        (cell.strip(_SPACES) or None) if type(cell) is str else str(cell) if type(cell) is bool else cell
        for cell in cells
    ]


def _hashable(cell: Cell) -> Cell:
    try:
        hash(cell)
    except TypeError:
        return ";".join(map(str, cell)) if pd.api.types.is_list_like(cell) else str(cell)
    return cell


class FrameCells(Sequence[Cell]):
    """A DataFrame's column. It becomes a list only if someone reads it cell by cell."""

    def __init__(self, series: "pd.Series[Cell]") -> None:
        self.series = series

    @cached_property
    def coded(self) -> Coded:
        try:
            codes, distinct = _factorized(self.series)
        except TypeError:  # a cell holds a list, such as an amortising trade's notionals
            codes, distinct = _factorized(self.series.map(_hashable))
        return Coded(codes, tidy(distinct))

    @cached_property
    def cells(self) -> list[Cell]:
        """Factorizing pays only where cells repeat, which ids do not."""
        if "coded" in vars(self) or self.series.dtype == object:
            return self.coded.tolist()
        if is_text_without(cells := np.asarray(self.series, object).tolist(), _SPACES):
            return cells  # type: ignore[no-any-return]
        return tidy(np.where(self.series.isna(), None, self.series.to_numpy(object)).tolist())  # type: ignore[call-overload]

    def cell(self, row: int) -> Cell:
        """One cell, without making the list."""
        value = self.series.array[row]
        return None if pd.isna(value) is True else tidy([value])[0]

    def __len__(self) -> int:
        return len(self.series)

    def __getitem__(self, at: int | slice) -> Cell:
        return self.cells[at]

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrameCells) and self.cells == other.cells


def coded(cells: Cells) -> Coded:
    """The last of the distinct cells is None, whether or not a row is blank."""
    return cells.coded if isinstance(cells, FrameCells) else _factorized(np.fromiter(cells, object, len(cells)))


def coded_pairs(first: Coded, second: Coded) -> Coded:
    codes, distinct = pd.factorize(first.codes * len(second.distinct) + second.codes)
    pairs = (divmod(each, len(second.distinct)) for each in distinct.tolist())
    return Coded(codes, [(first.distinct[a], second.distinct[b]) for a, b in pairs])


def coded_rows(columns: Sequence[Coded]) -> Coded:
    """Each distinct row of several columns, as a tuple."""
    rows = Coded(np.zeros(len(columns[0].codes), np.int64), [()])
    for column in columns:
        if len(column.distinct) > 1:
            codes, pairs = coded_pairs(rows, column)
        else:
            codes, pairs = rows.codes, [(row, column.distinct[0]) for row in rows.distinct]
        rows = Coded(codes, [(*row, cell) for row, cell in pairs])
    return rows


def is_numeric(cells: Cells) -> bool:
    return isinstance(cells, FrameCells) and cells.series.dtype.kind in "fiu"


def blank(cells: Cells) -> Flags:
    if isinstance(cells, FrameCells):
        return np.asarray(cells.series.isna() if is_numeric(cells) else cells.coded.mapped(lambda cell: cell is None))
    if None not in cells:
        return np.zeros(len(cells), bool)
    return np.fromiter((cell is None for cell in cells), bool, len(cells))


def _float(cell: Cell) -> float:
    try:
        return float(cell) if type(cell) in (float, int) or (type(cell) is str and "_" not in cell) else np.nan
    except (ValueError, OverflowError):
        return np.nan


def plain_numbers(cells: Cells, *, small: bool) -> Floats:
    """The cells that are numbers with one reading and no unit. The others are NaN, and need the full parser.

    Unless they are known to be `small`, 1.500 and its like are left out: they may be thousands.
    """
    if isinstance(cells, FrameCells) and is_numeric(cells):
        values, small = cells.series.to_numpy(float, na_value=np.nan), True
    elif isinstance(cells, FrameCells):
        values = cells.coded.mapped(_float)
    else:
        values = np.fromiter(map(_float, cells), float, len(cells))
    return np.where(np.isfinite(values) & (small | (np.abs(values) >= _MAY_BE_THOUSANDS)), values, np.nan)


def optional(values: Floats) -> list[float | None]:
    """None for each NaN."""
    return [None if value != value else value for value in values.tolist()]


@contextmanager
def collector_paused() -> Iterator[None]:
    """A file's rows hold no cycles, and searching millions of them for some would double the time to read it."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()
