"""The indexes and currencies that a title, a header, a cell or a file's name speaks of."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from zaronia_ql.conventions.index_names import index_name, index_names
from zaronia_ql.conventions.indexes import index_convention, indexes
from zaronia_ql.tables.headers import vocabulary
from zaronia_ql.values.errors import key
from zaronia_ql.values.words import spellings, words

_Kind = Literal["index", "family", "foreign", "bare", "currency"]
_LONGEST_NAME = 9
"""In words."""
_LONGEST_LABEL = 300
_FOOTNOTE_MARK = re.compile(r"\[[a-z0-9]\]")


class Label(NamedTuple):
    indexes: frozenset[str] = frozenset()
    """Ours by their names, and others as they are known. A term rate without its tenor stands for every tenor."""
    currencies: frozenset[str] = frozenset()
    """Those that it names apart from its indexes."""
    plain: bool = False
    """Whether it says nothing else."""
    certain: bool = False
    """Whether it names one of our indexes in full, or is plain."""

    def __bool__(self) -> bool:
        return bool(self.indexes or self.currencies)

    @property
    def ours(self) -> frozenset[str]:
        return self.indexes & {each.name for each in indexes()}

    @property
    def all_currencies(self) -> frozenset[str]:
        return self.currencies | {index_convention(name).currency for name in self.ours}

    @property
    def possible(self) -> frozenset[str]:
        """Our indexes that it may mean. A currency beside none of its indexes stands for all of them."""
        open_currencies = self.currencies - {index_convention(name).currency for name in self.ours}
        if self.plain and self.indexes:
            return frozenset() if open_currencies else self.ours
        return self.ours | {each.name for each in indexes() if each.currency in open_currencies}

    def __str__(self) -> str:
        families = {re.sub(r"\d+M$", "", name) if len(self.indexes) > 1 else name for name in self.indexes}
        return " and ".join(sorted(families or self.currencies))


@cache
def _names() -> dict[str, tuple[_Kind, str]]:
    foreign = spellings()["foreign"]
    currencies = (*(each.currency for each in indexes()), *foreign["currency"])
    kinds: dict[_Kind, dict[str, str]] = {
        "currency": {key(name): name for name in currencies} | words("currency"),
        "bare": {key(name): name for name in foreign["label"]},
        "foreign": {key(name): name for name in foreign["index"]},
        "index": index_names() | {key(each.title): each.name for each in indexes()},
        "family": words("index family"),
    }
    return {spelling: (kind, name) for kind, names in kinds.items() for spelling, name in names.items()}


def _parts(tokens: list[str]) -> Iterator[tuple[_Kind | None, str]]:
    """The longest names among the words, and the words between them."""
    at, has_family = 0, any(key(family) in tokens for family in spellings()["index family"])
    while at < len(tokens):
        found: tuple[_Kind | None, str] | None = None
        for end in range(min(at + _LONGEST_NAME, len(tokens)), at, -1):
            found = _names().get("".join(tokens[at:end]))
            if not found and has_family and (name := index_name(" ".join(tokens[at:end]))):
                found = "index", name
            if found:
                break
        yield found or (None, tokens[at])
        at = end


@lru_cache(maxsize=4096)
def label(text: str, *also_plain: str) -> Label:
    """`also_plain` are further words that say nothing here."""
    tokens = re.findall(r"[a-z]+|\d+", _FOOTNOTE_MARK.sub("", text[:_LONGEST_LABEL].lower().replace("€", "e")))
    parts = list(_parts(tokens))
    idle = {*vocabulary()["words"]["label"], *also_plain}
    plain = all(kind or name in idle or name.isdigit() for kind, name in parts)
    named = {name for kind, name in parts if kind in ("index", "foreign") or (kind == "bare" and plain)}
    for family in (name for kind, name in parts if kind == "family"):
        if not any(name.startswith(family) for name in named):
            named |= {each.name for each in indexes() if each.name.startswith(family)}
    currencies = {name for kind, name in parts if kind == "currency"}
    certain = plain or any(kind == "index" for kind, _ in parts)
    return Label(frozenset(named), frozenset(currencies), plain, certain) if named or currencies else Label()


def of_cell(cell: object) -> Label:
    """A screen's ticker ends in `Index`. In a header that word would mean the compounded index instead."""
    return label(cell, "index") if isinstance(cell, str) else Label()


def together(*texts: object) -> Label:
    """Of the cells of a title. `Amounts in USD` and `USD CSA` say nothing of what the file holds."""
    found = [
        each
        for text in texts
        if (each := of_cell(re.sub(r"(?i)\bin [a-z]{3}\b|\b[a-z]+\W(?:csa|collat|discount)", "", str(text))))
    ]
    if len(found) < 2:
        return found[0] if found else Label()
    named, currencies, _, certain = zip(*found, strict=True)
    return Label(frozenset().union(*named), frozenset().union(*currencies), False, any(certain))
