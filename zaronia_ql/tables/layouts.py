"""The columns of each kind of file, and the one that a header names. layouts.toml describes the fields."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache, cached_property
from typing import NamedTuple

from zaronia_ql.tables.headers import has_word, header_words, says, vocabulary, with_notes
from zaronia_ql.values.errors import key

MAPPED, OWN_NAME, SYNONYM, LOOSE = range(4)
"""How a header came to name a column. Of two headers for one column, the earlier way counts."""
LABELS = ("id", "note")
"""Columns that bear on no result."""
_NOT_LAYOUTS = ("abbreviations", "words", "publishers")


class Match(NamedTuple):
    column: str
    rank: int
    note: str


@dataclass(frozen=True, eq=False)
class Layout:
    what: str
    required: Sequence[str] = ()
    optional: Sequence[str] = ()
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    loose: Mapping[str, Sequence[str]] = field(default_factory=dict)
    terms: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cells: Sequence[str] = ()
    known: Sequence[str] = ()
    currency: str | None = None
    across: Sequence[str] = ()
    value: str | None = None
    corner: str | None = None
    implied: Sequence[str] = ()
    reports_empty: bool = False
    all_terms: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    @cached_property
    def _spellings(self) -> list[tuple[str, str, int]]:
        """Each spelling with its column and rank, the best last."""
        ways = ((LOOSE, self.loose), (SYNONYM, self.names), (OWN_NAME, {name: [name] for name in self.columns}))
        return [(each, name, rank) for rank, names in ways for name in self.columns for each in names.get(name, ())]

    @cached_property
    def _by_key(self) -> dict[str, tuple[str, int]]:
        return {key(spelling): (name, rank) for spelling, name, rank in self._spellings}

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], tuple[str, int]]:
        return {_in_any_order(spelling): (name, max(rank, SYNONYM)) for spelling, name, rank in self._spellings}

    @cached_property
    def _good_words(self) -> frozenset[str]:
        phrases = (*vocabulary()["words"]["plain"], *(each for phrases in self.terms.values() for each in phrases))
        return frozenset(word for phrase in phrases for word in phrase.split())

    def match(self, header: str) -> Match | None:
        for name, note in with_notes(header):
            if found := self._by_key.get(key(name)) or self._by_words.get(_in_any_order(name)):
                return Match(*found, note)
        return None

    def knows(self, header: str) -> bool:
        """Whether it is one of the columns that come with such a file, or is a note."""
        return any(fnmatchcase(key(header), "*".join(map(key, each.split("*")))) for each in (*self.known, "note"))

    @cached_property
    def _term_words(self) -> frozenset[str]:
        return frozenset(map(key, self.cells))

    def is_term_word(self, cell: object) -> bool:
        return isinstance(cell, str) and key(cell[:40]) in self._term_words

    def term_in(self, header: str) -> str | None:
        """The term that a header's words point to, where it names no column. `Related Party` is one despite `party`."""

        def is_own(text: str) -> bool:
            return has_word(text, "own", "identifier")

        own = is_own(header)
        for term, phrases in self.terms.items():
            if says(header, filter(is_own, phrases) if own else phrases):
                return term
        return None

    def misspelt(self, header: str, present: Collection[str]) -> str | None:
        """The absent column that an unknown header is a slip or two away from."""
        name = re.sub(r"[(\[].*", "", header[:200])
        if has_word(name, "own", "identifier", "name") or self._good_words.issuperset(header_words(name)):
            return None
        for spelling, (column, rank) in self._by_key.items():
            allowed = 0 if len(spelling) < 4 else 1 if len(spelling) < 8 or rank == SYNONYM else 2
            if (
                rank != LOOSE
                and column not in (*present, *LABELS)
                and 0 < _slips(key(name), spelling, allowed) <= allowed
            ):
                return column
        return None


@cache
def layout(name: str) -> Layout:
    return Layout(**{"what": name} | vocabulary()[name])


@cache
def all_inputs() -> dict[str, Layout]:
    return {key(name): layout(name) for name in vocabulary() if name not in _NOT_LAYOUTS}


@cache
def all_columns() -> frozenset[str]:
    """The keys of the columns that some kind of file has."""
    return frozenset(key(name) for each in all_inputs().values() for name in (*each.columns, *each.names, *each.loose))


def _in_any_order(name: str) -> tuple[str, ...]:
    return tuple(sorted(header_words(name)))


def _slips(a: str, b: str, most: int) -> int:
    """Letters dropped, added, changed or swapped between two words, or any number over `most`."""
    if abs(len(a) - len(b)) > most:
        return most + 1
    table = [[i + j if i * j == 0 else 0 for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i, x in enumerate(a, 1):
        for j, y in enumerate(b, 1):
            table[i][j] = min(table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (x != y))
            if i > 1 and j > 1 and x == b[j - 2] and y == a[i - 2]:
                table[i][j] = min(table[i][j], table[i - 2][j - 2] + 1)
    return table[-1][-1]
