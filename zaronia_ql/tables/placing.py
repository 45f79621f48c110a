"""Gives each column of an input its place: as one of the layout's, as the user's own, or as one in doubt."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from zaronia_ql.tables import limits
from zaronia_ql.tables.cells import Cell, Cells, blank
from zaronia_ql.tables.headers import Hints, hints, is_users_own, with_notes
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.layouts import LABELS, LOOSE, OWN_NAME, Layout, Match
from zaronia_ql.tables.mapping import IGNORE, Mapper
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.values.days import readings
from zaronia_ql.values.errors import InputError, key, listed, shown
from zaronia_ql.values.numbers import parse_number
from zaronia_ql.values.periods import parse_period
from zaronia_ql.values.words import is_missing, spellings, words

_SAMPLE = 1_000
"""Filled cells by which a column's kind is judged."""


class Given(NamedTuple):
    """A column as the input has it."""

    header: str
    cells: Cells
    unit: str = ""
    """Its cell in a row of units."""

    def hints(self, note: str | None = None) -> Hints | None:
        """Without a `note`, the header's own if it has one that we know."""
        if note is None:
            note = next((each for _, each in with_notes(self.header) if each and hints(each)), "")
        return hints(note or self.unit)

    def sample(self) -> list[Cell]:
        return list(dict.fromkeys(islice((cell for cell in self.cells if not is_missing(cell)), _SAMPLE)))


def _value(cell: Cell) -> Decimal | str:
    """Equal for two spellings of one value."""
    with suppress(InputError):
        return Decimal(repr(parse_number(cell).rate()))
    return key(cell)


def merged(first: Cells, second: Cells) -> Cells | None:
    """Two columns as one, unless they disagree in a row that both fill."""
    if first == second:
        return first
    pairs = list(zip(first, second, strict=True))
    if any(a is not None and b is not None and a != b and _value(a) != _value(b) for a, b in set(pairs)):
        return None
    return [b if a is None else a for a, b in pairs]


def _names_an_index(sample: Sequence[Cell]) -> bool:
    return 2 * sum(bool(found.indexes) and found.plain for found in map(of_cell, sample)) >= len(sample) > 0


def _term_of_cell(cell: Cell) -> str | None:
    """The term that a cell's form points to."""
    text = str(cell)
    if (found := of_cell(cell)) and found.plain:
        return "index" if found.indexes else "currency"
    if key(text) in (*words("day count"), *map(key, spellings()["day count"])):
        return "day_count"
    if len(text) > 3 and text.isalpha() and key(text) in words("frequency"):
        return "accrual_period"
    with suppress(InputError):
        return "other" if isinstance(cell, str) and parse_number(cell).unit else None
    with suppress(InputError):
        return "other" if parse_period(text).months else None
    with suppress(ValueError):
        return "date" if readings(cell, year_last=True) else None
    return None


def _term_of_cells(sample: Sequence[Cell], layout: Layout) -> str | None:
    """Only an index or a currency counts in every kind of file that has one."""
    if layout.all_terms:
        terms = {_term_of_cell(cell) for cell in sample[:20]}
        return terms.pop() if len(terms) == 1 else None
    if layout.currency or "currency" in (*layout.terms, *layout.columns):
        if _names_an_index(sample):
            return "index"
        return "currency" if all(_term_of_cell(cell) == "currency" for cell in sample[:20]) else None
    return None


class Placing:
    """Fills a table in, a column at a time."""

    def __init__(self, table: Table, layout: Layout, mapper: Mapper) -> None:
        self.table, self.layout, self.mapper = table, layout, mapper
        self.problems: list[str] = []
        self._ranks: dict[str, int] = {}

    def place_named(self, columns: Sequence[Given]) -> list[tuple[Given, Match | None]]:
        """Take the columns whose headers are ours. Gives the others, each with any column that it lost to another."""
        matches = [self.mapper.match(each.header, self.layout) for each in columns]
        named = [match.column for match in matches if match]
        for at, (given, match) in enumerate(zip(columns, matches, strict=True)):
            self.mapper.check(given.header, self.layout)
            own = self.layout.match(given.header) if match and match.column == IGNORE else None
            if own and own.column in self.layout.required and own.column not in named:
                matches[at] = own  # the rule is for another input
            elif match and match.column in LABELS and match.rank > OWN_NAME and self._holds_indexes(given):
                matches[at] = None

        def order(at: int) -> tuple[bool, int]:
            match = matches[at]
            return (
                (named.count(match.column) > 1 and bool(blank(columns[at].cells).all()), match.rank)
                if match
                else (True, 0)
            )

        left = []
        for at in sorted(range(len(columns)), key=order):
            given, match = columns[at], matches[at]
            if match and match.column == IGNORE:
                self.table.others[given.header] = given.cells
            elif not match or not self._take(given, match):
                left.append(at)
        return [(columns[at], matches[at]) for at in sorted(left)]

    def _holds_indexes(self, given: Given) -> bool:
        return not is_users_own(given.header) and _names_an_index(given.sample()[:20])

    def _take(self, given: Given, match: Match) -> bool:
        table, name, meaning = self.table, match.column, given.hints(match.note)
        if name not in table:
            if meaning is None:
                self.problems.append(
                    f"column {shown(given.header)} has a unit or note that we do not know: use %, bp, decimal or none"
                )
            table.columns[name], table.headers[name], table.hints[name] = given.cells, given.header, meaning or Hints()
            self._ranks[name] = match.rank
            return True
        if match.rank == LOOSE > self._ranks[name] or blank(given.cells).all():
            return False
        both = merged(table.columns[name], given.cells) if meaning == table.hints[name] else None
        if both is not None and name not in LABELS:
            table.columns[name] = both
        elif both is None and match.rank == self._ranks[name] and name not in (*LABELS, *self.layout.terms):
            self.problems.append(
                f"columns {shown(table.headers[name])} and {shown(given.header)} both give {name}: keep one"
            )
        else:
            return False
        return True

    def place_other(self, given: Given, lost: Match | None) -> None:
        """A column that is not ours is carried. It is also named, or put in doubt, unless it is empty or known."""
        table, layout, header = self.table, self.layout, given.header
        if key(header) == key(limits.VERSION_NAME):
            for version in given.sample():
                limits.check_format(table.name, version)
            return
        sample = given.sample()
        if sample or header not in table.others:
            table.others[header] = given.cells
        if layout.knows(header) and not _names_an_index(sample):
            return
        if not lost and (meant := layout.misspelt(header, table.columns)):
            self.problems.append(
                f"column {shown(header)} looks like a misspelt '{meant}': correct it. {how_to_map(header, meant)}"
            )
        if not sample:
            return
        if lost and (lost.rank == LOOSE or lost.column in LABELS):
            term = "index" if _names_an_index(sample) and not is_users_own(header) else None
        elif lost and lost.column in layout.terms:
            term = lost.column
        else:
            term = layout.term_in(header) or (None if is_users_own(header) else _term_of_cells(sample, layout))
        if term and (layout.all_terms or term not in table or term in ("index", "currency")):
            table.doubts.append(Doubt(header, term, given.cells, given.hints() or Hints(), lost and lost.column))
        else:
            table.unused.append(header)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(listed([f"{self.table.name}: {problem}" for problem in self.problems]))


def lacks(table: Table, layout: Layout, missing: Sequence[str]) -> str:
    return (
        f"it has no column {', '.join(missing)}. A file of {layout.what} needs a header row with "
        f"{', '.join(layout.required)}; this has {shown(', '.join(table.header_row))}. "
        f'Where one has another name, say so with --columns "Its Name = {missing[0]}"'
    )


def how_to_map(header: str, column: str | None) -> str:
    return (
        f'Say what it is with --columns "{header} = {column or "COLUMN"}", or leave it out with "{header} = {IGNORE}"'
    )
