"""Gives each column of an input its place: as one of the layout's, as the user's own, or as one in doubt."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from zaronia_ql.tables import limits
from zaronia_ql.tables.cells import Cell, Cells, blank, coded
from zaronia_ql.tables.forms import form_of, reads_as, term_of
from zaronia_ql.tables.headers import Hints, has_word, hints, known_note
from zaronia_ql.tables.layouts import LABELS, LOOSE, OWN_NAME, Layout, Match
from zaronia_ql.tables.mapping import IGNORE, Mapper
from zaronia_ql.tables.merging import merged, with_unit
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.values.errors import InputError, key, listed, shown
from zaronia_ql.values.words import is_missing

_SAMPLE = 1_000


class Given(NamedTuple):
    """A column as the input has it."""

    header: str
    cells: Cells
    unit: str = ""
    """Its cell in a row of units."""

    def hints(self, note: str | None = None) -> Hints | None:
        """Without a `note`, the header's own if it has one that we know."""
        if note is None:
            note = known_note(self.header)
        return hints(note or self.unit)

    def sample(self) -> list[Cell]:
        """Its distinct values."""
        return [cell for cell in coded(self.cells).distinct[:_SAMPLE] if not is_missing(cell)]


class Placing:
    """Fills a table in, a column at a time."""

    def __init__(self, table: Table, layout: Layout, mapper: Mapper) -> None:
        self.table, self.layout, self.mapper = table, layout, mapper
        self.problems: list[str] = []
        self.ranks: dict[str, int] = {}
        """How each column that has been taken was named."""

    def _term(self, given: Given, *, by_header: bool = True) -> str | None:
        return term_of(given.header, given.sample(), given.hints() or Hints(), self.layout, by_header=by_header)

    def _match(self, columns: Sequence[Given]) -> list[Match | None]:
        matches = self.mapper.matches([each.header for each in columns], self.layout)
        named = [match.column for match in matches if match]
        for at, (given, match) in enumerate(zip(columns, matches, strict=True)):
            own = self.layout.match(given.header) if match and match.column == IGNORE else None
            if own and own.column in self.layout.required and own.column not in named:
                matches[at] = own  # the rule is for another input
            elif (
                match
                and match.column == "id"
                and match.rank > OWN_NAME
                and self._term(given, by_header=False) == "index"
            ):
                matches[at] = None
        return matches

    def place_named(self, columns: Sequence[Given]) -> list[tuple[Given, Match | None]]:
        """Take the columns whose headers are ours. Gives the others, each with any column that it lost to another."""
        matches = self._match(columns)
        named = [match.column for match in matches if match]

        def order(at: int) -> tuple[bool, int, bool]:
            """An empty column yields to any other. Pay and receive yield to buy and sell, which suit every product."""
            if (match := matches[at]) is None or named.count(match.column) == 1:
                return False, 0, False
            given = columns[at]
            return bool(blank(given.cells).all()), match.rank, key(given.header).startswith(("pay", "pr"))

        left = []
        for at in sorted(range(len(columns)), key=order):
            given, match = columns[at], matches[at]
            if match and match.column == IGNORE:
                self.table.others[given.header] = given.cells
            elif not match or not self._take(given, match):
                left.append(at)
        return [(columns[at], matches[at]) for at in sorted(left)]

    def _yields(self, given: Given, match: Match) -> bool:
        """Whether a second name for a column is likelier to mean something else."""
        if match.column in LABELS:
            return True
        form = form_of(given.sample(), given.hints() or Hints(), self.layout)
        if match.rank > self.ranks[match.column] and match.column.endswith("date") and form != "date":
            return True
        is_checked = match.column in self.layout.terms and reads_as(match.column, form)
        return match.rank == LOOSE > self.ranks[match.column] and not is_checked

    def _take(self, given: Given, match: Match) -> bool:
        table, name, meaning = self.table, match.column, given.hints(match.note)
        if name not in table:
            if meaning is None:
                self.problems.append(
                    f"column {shown(given.header)} has a unit or note that we do not know: use %, bp, decimal or none"
                )
            table.columns[name], table.headers[name], table.hints[name] = given.cells, given.header, meaning or Hints()
            self.ranks[name] = match.rank
            return True
        if blank(given.cells).all() or self._yields(given, match):
            return False
        first, second, agree = table.columns[name], given.cells, False
        if meaning and meaning._replace(unit=None) == table.hints[name]._replace(unit=None):
            units = (table.hints[name].unit, meaning.unit)
            if units[0] != units[1] and not table.formats_lost:
                first, second = (
                    [with_unit(cell, unit) for cell in cells]
                    for cells, unit in zip((first, second), units, strict=True)
                )
                table.hints[name], units = meaning._replace(unit=None), (None, None)
            if units[0] == units[1]:
                table.columns[name], agree = merged(first, second)
        if not agree and match.rank == self.ranks[name] and name not in self.layout.terms:
            self.problems.append(
                f"columns {shown(table.headers[name])} and {shown(given.header)} both give {name}: keep one"
            )
            return True
        return agree

    def release(self, name: str) -> Given:
        """Give up a column that was taken."""
        del self.table.hints[name]
        return Given(self.table.headers.pop(name), self.table.columns.pop(name))

    def place_other(self, given: Given, lost: Match | None, *, in_grid: bool = False) -> None:
        """A column that is not ours is carried. It is also named, or put in doubt, unless it is empty or known."""
        table, layout, header, sample = self.table, self.layout, given.header, given.sample()
        if key(header) == key(limits.VERSION_NAME):
            for version in sample:
                limits.check_format(table.name, version)
            return
        if sample or header not in table.others:
            table.others[header] = given.cells
        if layout.knows(header) and self._term(given, by_header=False) not in ("index", "word"):
            return
        if not lost and (meant := layout.misspelt(header, table.columns)):
            self.problems.append(
                f"column {shown(header)} looks like a misspelt '{meant}': correct it. {how_to_map(header, meant)}"
            )
        if not sample:
            return
        if lost and self._yields(given, lost):
            term, lost = self._term(given, by_header=False), None
            term = term if term in ("index", "word") else None
        elif lost and lost.column in layout.terms:
            term = lost.column
        else:
            term = self._term(given)
            if term in table.columns.keys() - {"index", "currency"} and not layout.all_terms:
                term = None
            elif (
                in_grid
                and not term
                and form_of(sample, Hints(), layout) in ("number", "rate")
                and not has_word(header, "own")
            ):
                term = "other"  # it may be a label that we cannot read
        if term:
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
    """A line of mappings cannot hold every mark, and needs none."""
    header = " ".join(re.sub(r'[][=;"#]', " ", header).split())
    return (
        f'Say what it is with --columns "{header} = {column or "COLUMN"}", or leave it out with "{header} = {IGNORE}"'
    )
