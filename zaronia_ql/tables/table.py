"""A file's columns as typed values, with every bad cell noted by row and column."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from zaronia_ql.tables.cells import Cell, Cells, Coded, Flags, Floats, blank, coded, optional, plain_numbers
from zaronia_ql.tables.days import DateColumn
from zaronia_ql.tables.headers import Hints
from zaronia_ql.tables.labels import Label, of_title
from zaronia_ql.tables.rates import RateColumn, rate_and_unit
from zaronia_ql.tables.units import Plausible
from zaronia_ql.values.days import Order
from zaronia_ql.values.errors import InputError, listed, notice, shown, warn
from zaronia_ql.values.numbers import Unit, decimal_mark, parse_number

T = TypeVar("T")
_CELLS_FOR_DECIMAL_MARK = 2_000


def as_text(cell: object) -> str:
    """A cell as text. A workbook's 7.0 is `7`, and the apostrophe that guards a formula is dropped."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = str(cell)
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


class Doubt(NamedTuple):
    """A column that is not ours, and may hold a term."""

    header: str
    term: str
    """What its header or its cells point to."""
    cells: Cells
    hints: Hints
    instead_of: str | None = None
    """Our column that it also names, where another header was taken for that."""


@dataclass
class Table:
    """The data rows of a file or DataFrame, by column. A blank cell is None.

    Each typed reader gives a list with None for a blank or bad cell, and notes the bad ones in `problems`.
    A fault of a whole column, such as a unit that cannot be told, raises at once.
    """

    name: str
    row_numbers: Sequence[int]
    columns: dict[str, Any]
    """Each a list of cells, or a DataFrame's `FrameCells`."""
    headers: dict[str, str] = field(default_factory=dict)
    hints: dict[str, Hints] = field(default_factory=dict)
    others: dict[str, Cells] = field(default_factory=dict)
    """The columns that are not ours, by their headers."""
    doubts: list[Doubt] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    """The headers of the user's own columns, until they have been named."""
    header_row: Sequence[str] = ()
    title: Sequence[str] = ()
    """The rows above the header."""
    file_names: Sequence[str] = ()
    """The sheet's name and the file's."""
    from_grid: set[str] = field(default_factory=set)
    """The columns that were a grid's headers and cells."""
    grid_headers: Sequence[str] = ()
    """For those, the header above each row's value."""
    separator: str | None = None
    from_python: bool = False
    problems: dict[int, list[str]] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    """The unit that each rate column's bare numbers were read in."""
    date_order: Order | None = None
    """The day/month order that a column has been found to have."""
    formats_lost: bool = False
    """Whether a bare number may have been shown as a percentage, in a workbook whose formats we cannot see."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    @property
    def label(self) -> Label:
        """The indexes and currencies that the title names."""
        return of_title(self.title)

    def hint(self, column: str) -> Hints:
        return self.hints.get(column, Hints())

    def where(self, row: int, column: str | None = None) -> str:
        header = self.grid_headers[row] if column in self.from_grid else self.headers.get(str(column), column)
        return f"{self.name}, row {self.row_numbers[row]}" + (f", column {header}" if column else "")

    def note(self, row: int, problem: object, column: str | None = None) -> None:
        self.problems.setdefault(row, []).append(f"{self.where(row, column)}: {problem}")

    def note_rows(self, wrong: Flags, problem: str, column: str | None = None) -> None:
        for row in np.flatnonzero(wrong).tolist():
            self.note(row, problem, column)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(listed([text for row in sorted(self.problems) for text in self.problems[row]]))

    def keep(self, rows: Iterable[int]) -> "Table":
        """The table with only some rows."""
        kept = list(rows)

        def cut(columns: dict[str, Cells]) -> dict[str, Cells]:
            return {name: [cells[row] for row in kept] for name, cells in columns.items()}

        numbers = [self.row_numbers[row] for row in kept]
        problems = {new: list(self.problems[old]) for new, old in enumerate(kept) if old in self.problems}
        return replace(
            self,
            row_numbers=numbers,
            columns=cut(self.columns),
            others=cut(self.others),
            doubts=[each._replace(cells=[each.cells[row] for row in kept]) for each in self.doubts],
            grid_headers=[self.grid_headers[row] for row in kept] if self.grid_headers else (),
            problems=problems,
            units={},
        )

    def without_gaps(self, column: str) -> "Table":
        """A grid need not fill every cell."""
        if column not in self.from_grid:
            return self
        return self.keep(
            row for row, cell in enumerate(self.columns[column]) if cell is not None or row in self.problems
        )

    def cells(self, column: str, only: Sequence[bool] | None = None) -> list[Cell]:
        """A column's cells as they came. `only` marks the rows wanted; the others are None."""
        given = self.columns.get(column, [None] * len(self))
        cells = given if isinstance(given, list) else list(given)
        return cells if only is None else [cell if wanted else None for cell, wanted in zip(cells, only, strict=True)]

    def require(self, *columns: str) -> None:
        """Note each blank cell of these columns."""
        for column in columns:
            empty = blank(self.columns.get(column, [None] * len(self)))
            for row in self.problems if self.problems and empty.any() else ():
                empty[row] &= not any(each.startswith(f"{self.where(row, column)}:") for each in self.problems[row])
            self.note_rows(empty, "it is empty: fill it in, or remove the row", column)

    def coded(self, column: str, read: Callable[["Table"], list[Cell]]) -> Coded:
        """A typed reader's result as codes. It runs on the distinct cells alone, unless one of them is bad."""
        if column not in self:
            return Coded(np.zeros(len(self), np.int64), [None])
        codes, distinct = coded(self.columns[column])
        short = replace(
            self, row_numbers=range(len(distinct)), columns={column: distinct}, problems={}, from_grid=set()
        )
        typed = read(short)
        if short.problems:
            read(self)
        self.date_order = short.date_order
        return Coded(codes, typed)

    def parse_rows(self, column: str, chosen: Flags, convert: Callable[[Cell], T]) -> list[tuple[int, T]]:
        """Some rows' cells, converted, with their rows. A bad one is noted and left out."""
        values = self._converted(column, self.cells(column, chosen.tolist()), convert) if chosen.any() else []
        return [(row, value) for row, value in enumerate(values) if value is not None]

    def _converted(self, column: str, cells: Sequence[Hashable], convert: Callable[[Cell], T]) -> list[T | None]:
        """Convert each distinct cell once."""
        results: dict[Hashable, T | None] = {None: None}
        failures: dict[Hashable, str] = {}
        for cell in set(cells) - {None}:
            try:
                results[cell] = convert(cell)
            except ValueError as error:
                results[cell], failures[cell] = None, str(error)
        if failures:
            for row, cell in enumerate(cells):
                if cell in failures:
                    self.note(row, failures[cell], column)
        return [results[cell] for cell in cells]

    def text(self, column: str) -> list[str | None]:
        return self._converted(column, self.cells(column), as_text)

    def parsed(self, column: str, parse: Callable[[str], T], only: Sequence[bool] | None = None) -> list[T | None]:
        """Each cell's text through `parse`, which raises `InputError` for a bad one."""
        return self._converted(column, self.cells(column, only), lambda cell: parse(as_text(cell)))

    def dates(self, column: str, order: Order | None = None) -> list[date | None]:
        """Day/month order comes from the header, the publisher's `order`, or dates that fit only one."""
        cells = self.cells(column)
        written = DateColumn(cells, self.hint(column).order, order, self.name, self.headers.get(column, column))
        self.date_order = self.date_order or written.order
        return self._converted(column, cells, written.convert)

    def dates_of(self, doubt: Doubt) -> list[date | None]:
        """The dates in a column that is not ours. Its other cells are None."""
        name = doubt.header
        return Table(self.name, self.row_numbers, {name: doubt.cells}, hints={name: doubt.hints}).dates(
            name, self.date_order
        )

    @cached_property
    def decimal_mark(self) -> str | None:
        """What the file's own numbers prove the mark to be; failing that, what its separator implies."""
        sample = (cell for cells in self.columns.values() for cell in islice(cells, _CELLS_FOR_DECIMAL_MARK))
        marks = {decimal_mark(cell) for cell in set(sample) if isinstance(cell, str)} - {None}
        if marks:
            return marks.pop() if len(marks) == 1 else None
        return "." if self.separator == "," or self.from_python else None

    @property
    def decimal_comma(self) -> bool:
        """Whether this is a text file whose numbers prove that a comma is its decimal mark."""
        return self.separator is not None and self.decimal_mark == ","

    def basis_points(self, column: str, only: Sequence[bool] | None = None) -> list[float | None]:
        """A premium in basis points, unless its cell or header says percent."""
        unit = self.hint(column).unit or "bp"
        cells = self.cells(column, only)
        return self._converted(column, cells, lambda cell: parse_number(cell, self.decimal_mark).basis_points(unit))

    def _floats(
        self, column: str, wanted: Flags | bool, plain: Floats, parse: Callable[[Cell], tuple[float, T | None]]
    ) -> tuple[Floats, dict[int, T]]:
        """The wanted rows' numbers, and by row the unit or currency that `parse` finds in those that are not plain."""
        values = np.where(wanted, plain, np.nan)
        parsed = self.parse_rows(column, wanted & np.isnan(values) & ~blank(self.columns[column]), parse)
        values[[row for row, _ in parsed]] = [value for _, (value, _) in parsed]
        return values, {row: label for row, (_, label) in parsed if label}

    def amounts(self, column: str, only: Flags | None = None) -> tuple[Floats, dict[int, str]]:
        """Plain numbers and amounts such as `100m` and `R1 000 000`, and by row the currency that a cell names."""
        if column not in self:
            return np.full(len(self), np.nan), {}
        exponent, wanted = self.hint(column).exponent, True if only is None else only

        def parse(cell: Cell) -> tuple[float, str | None]:
            try:
                number = parse_number(cell, None)
            except InputError:
                number = parse_number(cell, self.decimal_mark)
            if number.unit:
                raise InputError(f"{shown(cell)} is a rate: write a plain number")
            return float(number.value if number.multiple else number.value.scaleb(exponent)), number.currency

        plain = np.where(exponent == 0, plain_numbers(self.columns[column], small=False), np.nan)
        return self._floats(column, wanted, plain, parse)

    def numbers(self, column: str, only: Sequence[bool] | None = None) -> list[float | None]:
        return optional(self.amounts(column, None if only is None else np.array(only, bool))[0])

    def rate_array(
        self, column: str, usual: Plausible | Coded, prefer: Unit | None = None, *, published: bool = False
    ) -> Floats:
        """Rates as decimals. `usual` gives their plausible size, for all rows or by row (None skips a row).

        A cell's own `%` or `bp` counts first. Bare numbers share one unit: the header's, or the only one in which they
        are all plausible. `prefer` breaks a tie of decimal and percent. A blank or bad cell is NaN.

        A DataFrame's bare numbers are decimals, with a warning where a file's would not be. A `published` rate
        cannot be of an odd size on purpose, so it is read as a file's is, wherever that has one reading.
        """
        kinds = Coded(np.zeros(len(self), np.int64), [usual]) if isinstance(usual, Plausible) else usual
        if column not in self or not any(kinds.distinct):
            return np.full(len(self), np.nan)
        cells, stated = self.columns[column], self.hint(column).unit
        numbers, units = self._floats(column, kinds.mapped(bool), plain_numbers(cells, small=True), rate_and_unit)
        written = RateColumn(cells, numbers, list(units), kinds)
        for row in written.possible_percent_cells() if self.formats_lost and stated in ("percent", "bp") else ():
            self.note(row, f"{shown(cells[row])} may be a percent cell: save the workbook as xlsx", column)
        # A DataFrame's bare rates are decimals, unless another of its columns has shown that it came from a file.
        as_typed = self.from_python and not stated and set(self.units.values()) <= {"decimal"}
        as_typed = as_typed and bool((np.abs(numbers) < written.limit)[written.bare].all())
        header = self.headers.get(column, column)
        if as_typed and (odd := written.doubtful_decimal(prefer)) is not None:
            as_typed = not (published and written.units() in (["percent"], ["decimal", prefer]))
            if not as_typed and "decimal" in written.units():
                notice(f"{self.name}, column {header}: its numbers are taken as percent, as their publisher gives them")
            if as_typed:
                say = notice if written.low[odd] <= abs(numbers[odd]) <= written.high[odd] else warn
                say(
                    f"{self.where(odd, column)}: {shown(cells[odd])} is taken as a decimal, {numbers[odd]:.4%}. "
                    f"To be sure, write each with its % or bp, or name the column '{header} (decimal)' or '(%)'"
                )
        unit = "decimal" if as_typed else stated
        if written.bare.any():
            unit = self.units[column] = unit or written.only_unit(prefer, self.name, header, self.row_numbers)
        rates, faults = written.decimals(unit or "decimal", stated=bool(stated), trusted=as_typed)
        for row, fault in faults.items():
            self.note(row, fault, column)
        return rates

    def like(self, column: str) -> Unit | None:
        """The unit to prefer for spreads beside this column. Decimal rates go with decimal spreads, but a spread
        beside rates in percent may be in any unit."""
        return "decimal" if self.units.get(column) == "decimal" else None

    def rates(
        self,
        column: str,
        usual: Plausible | Sequence[Plausible | None],
        prefer: Unit | None = None,
        *,
        published: bool = False,
    ) -> list[float | None]:
        kinds = usual if isinstance(usual, Plausible) else coded(usual)
        return optional(self.rate_array(column, kinds, prefer, published=published))
