"""Matches a header row to the columns that a kind of file has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from zaronia_ql.values.days import Order
from zaronia_ql.values.errors import key
from zaronia_ql.values.numbers import Unit, clean

_RATE_UNITS: dict[Unit, str] = {
    "bp": r"(?<![a-z])(bps?|basis points?)(?![a-z])",
    "percent": r"%|(?<![a-z])(pct|per ?cent(age)?)(?![a-z])",
    "decimal": r"(?<![a-z])(decimal|fraction)(?![a-z])",
}
_ORDERS: dict[Order, str] = {
    "day_first": r"(?<![a-z/.-])(dd?\W?mm?\W?y{2,4}|dmy|day first)",
    "month_first": r"(?<![a-z/.-])(mm?\W?dd?\W?y{2,4}|mdy|month first)",
}
_MULTIPLES = {3: r"k|'?000'?s?|thousands?", 6: r"m|mm|mn|mio|millions?", 9: r"bn|billions?"}
_CURRENCY = r"(?:zar|usd|gbp|aud|rands?|r|a?\$|£)?"
_NEUTRAL = r"zar|usd|gbp|aud|rands?|r|a?\$|£|bd|business days|days|iso|y{2,4}\W?mm\W?dd|p\.?a\.?|optional|required|-|"


class Hints(NamedTuple):
    """What a header says of its column beside the name."""

    unit: Unit | None = None
    order: Order | None = None
    exponent: int = 0


def hints(note: str) -> Hints | None:
    """The meaning of a header's bracket, or of a cell in a row of units. None if it has none that we know."""
    note = clean(note).lower().strip("()[] ").removeprefix("in ")
    meaning = Hints(
        next((unit for unit, pattern in _RATE_UNITS.items() if re.search(pattern, note)), None),
        next((order for order, pattern in _ORDERS.items() if re.search(pattern, note)), None),
        next(
            (n for n, word in _MULTIPLES.items() if re.fullmatch(rf"{_CURRENCY}[ ']?(?:{word}) ?{_CURRENCY}", note)), 0
        ),
    )
    return meaning if meaning != Hints() or re.fullmatch(_NEUTRAL, note) else None


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file."""

    what: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    synonyms: dict[str, tuple[str, ...]] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    """Names that are known to be of no use to us, however much they look like a column of ours."""

    @cached_property
    def _names(self) -> dict[str, tuple[str, int]]:
        """Each spelling's column and rank. A column's own name outranks its synonyms."""
        return {
            key(spelling): (name, 0 if spelling == name else 1)
            for name in (*self.required, *self.optional)
            for spelling in (*self.synonyms.get(name, ()), name)
        }

    def match(self, header: str) -> tuple[str, int, str] | None:
        """A header's column, its rank, and the note beside the name: `Rate (%)` and `rate_pct` are `rate`."""
        text = clean(header[:200]).lower().replace("_", " ")
        bracket = re.fullmatch(r"(.*?)[(\[](.*)[)\]]\W*", text, re.DOTALL)
        if "%" not in text and key(text) in self._names:
            return *self._names[key(text)], ""
        if bracket and key(bracket[1]) in self._names:
            return *self._names[key(bracket[1])], bracket[2]
        for gap in re.finditer(r"[ %]", text):
            name, note = text[: gap.start()], text[gap.start() :]
            if key(name) in self._names and len(note.split()) < 3 and hints(note) is not None:
                return *self._names[key(name)], note
        return None

    def misspelt(self, header: str, present: Sequence[str]) -> str | None:
        """The absent column that an unknown header is a slip or two away from."""
        typed = key(re.sub(r"[(\[].*", "", header[:200]))
        if typed in map(key, self.ignored):
            return None
        for spelling, (name, rank) in self._names.items():
            allowed = 0 if len(spelling) < 4 else 1 if len(spelling) < 8 or rank else 2
            if (
                name not in present
                and abs(len(typed) - len(spelling)) <= allowed
                and _slips(typed, spelling) <= allowed
            ):
                return name
        return None


def _slips(a: str, b: str) -> int:
    """Letters dropped, added, changed or swapped between two words."""
    table = [[i + j if i * j == 0 else 0 for j in range(len(b) + 1)] for i in range(len(a) + 1)]
    for i, x in enumerate(a, 1):
        for j, y in enumerate(b, 1):
            table[i][j] = min(table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (x != y))
            if i > 1 and j > 1 and x == b[j - 2] and y == a[i - 2]:
                table[i][j] = min(table[i][j], table[i - 2][j - 2] + 1)
    return table[-1][-1]
