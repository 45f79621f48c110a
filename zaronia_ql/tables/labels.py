"""The indexes and currencies that a title, a header, a cell or a file's name speaks of."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from zaronia_ql.conventions.index_names import index_name, index_names
from zaronia_ql.conventions.indexes import index_convention, indexes
from zaronia_ql.tables.headers import says, vocabulary
from zaronia_ql.values.errors import key
from zaronia_ql.values.words import spellings, words

_Kind = Literal["index", "family", "foreign", "bare", "currency"]
_LONGEST_NAME = 9
"""In words."""
_LONGEST_LABEL = 300
_LONGEST_CODE = 4
_WORD = re.compile(r"[a-z]+|\d+")
_IDLE_MARKS = re.compile(r"\[[a-z0-9]\]|(?<![a-z0-9])(?:o/n|1d)(?![a-z0-9])")
"""Footnote marks, and the tenor of an overnight rate."""
_DERIVED = re.compile(r"\d\W?(?:[dwm]|days?|weeks?|months?)\W+(?:\w+\W+){0,2}av(?:era)?g|percentile|sofr\d\d?\b")
_NOT_HELD = re.compile(r"(?i)\bin [a-z]{1,3}\b|\b[a-z]+\W(?:csa|collat|discount)|\b(?:\w+ed|run) by\b.*")
_ASIDES = ("reporting", "base", "p l", "pnl", "trader", "user")


class Label(NamedTuple):
    indexes: frozenset[str] = frozenset()
    """Ours by their names, and others as they are known. A term rate without its tenor stands for every tenor."""
    currencies: frozenset[str] = frozenset()
    """Those that it names apart from its indexes."""
    plain: bool = False
    """Whether it says nothing else."""
    certain: bool = False
    """Whether it names one of our indexes in full, or is plain."""
    derived: bool = False
    """Whether it is of an average or a percentile, and not of the rate itself."""

    def __bool__(self) -> bool:
        return bool(self.indexes or self.currencies)

    @property
    def is_named(self) -> bool:
        """By more than an everyday word, such as `Prime`."""
        return bool(self.currencies or self.indexes - set(spellings()["foreign"]["label"]))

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
def _currencies() -> frozenset[str]:
    return frozenset([*(each.currency for each in indexes()), *spellings()["foreign"]["currency"]])


@cache
def _names() -> dict[str, tuple[_Kind, str]]:
    foreign = spellings()["foreign"]
    kinds: dict[_Kind, dict[str, str]] = {
        "currency": {key(name): name for name in _currencies()} | words("currency"),
        "bare": {key(name): name for name in foreign["label"]},
        "foreign": {key(name): name for name in foreign["index"]},
        "index": index_names() | {key(each.title): each.name for each in indexes()},
        "family": words("index family"),
    }
    return {spelling: (kind, name) for kind, names in kinds.items() for spelling, name in names.items()}


def _parts(tokens: list[str]) -> Iterator[tuple[_Kind | None, str]]:
    """The longest names among the words, and the words between them. A short code is one word: `in R` is no INR."""
    at, has_family = 0, any(key(family) in tokens for family in spellings()["index family"])
    while at < len(tokens):
        found: tuple[_Kind | None, str] | None = None
        for end in range(min(at + _LONGEST_NAME, len(tokens)), at, -1):
            joined = "".join(tokens[at:end])
            found = _names().get(joined) if end == at + 1 or len(joined) > _LONGEST_CODE else None
            if not found and has_family and (name := index_name(" ".join(tokens[at:end]))):
                found = "index", name
            if found:
                break
        # A currency's everyday name is as likely to be part of a bank's.
        is_word = found and (found[0] == "bare" or (found[0] == "currency" and key(found[1]) != joined))
        yield ("bare" if is_word else found[0], found[1]) if found else (None, tokens[at])
        at = end


@lru_cache(maxsize=4096)
def label(text: str, *also_plain: str) -> Label:
    """`also_plain` are further words that say nothing here."""
    lower = _IDLE_MARKS.sub(" ", text[:_LONGEST_LABEL].lower().replace("€", "e").replace("usdzar", "usd zar"))
    parts = list(_parts(_WORD.findall(lower)))
    idle = {*vocabulary()["words"]["label"], *also_plain}
    plain = all(kind or name in idle or name.isdigit() for kind, name in parts)
    derived = bool(_DERIVED.search(lower))
    kinds = ("index", "foreign", "family", "currency", *["bare"] * plain)
    names = {name for kind, name in parts if kind in kinds}
    if "Sonia" in text and not plain and not re.search(r"(?i)sonia\W+(rate|fixing|ois|swap)", text):  # somebody's name
        names.discard("SONIA")
    currencies = names & _currencies()
    families = names & spellings()["index family"].keys()
    named = names - currencies - families
    for family in (each for each in families if not any(name.startswith(each) for name in named)):
        named |= {each.name for each in indexes() if each.name.startswith(family)}
    certain = plain or any(kind == "index" and name in named for kind, name in parts)
    return Label(frozenset(named), frozenset(currencies), plain and not derived, certain, derived) if names else Label()


def of_cell(cell: object) -> Label:
    """A screen's ticker ends in `Index`. In a header that word would mean the compounded index instead."""
    return label(cell, "index") if isinstance(cell, str) else Label()


def is_name_alone(cell: object) -> bool:
    """Not `ZARONIA + 25`, though a title may have a date in it and be plain."""
    text = _IDLE_MARKS.sub(" ", str(cell)[:_LONGEST_LABEL].lower())
    return of_cell(cell).plain and not any(
        kind is None and name.isdigit() for kind, name in _parts(_WORD.findall(text))
    )


def of_title(rows: Iterable[str]) -> Label:
    """`Amounts in USD`, `USD CSA`, `Reporting currency: USD` and `Trader: Sonia` say nothing of what a file holds."""
    telling = (row for row in rows if not says(row, _ASIDES) or of_cell(row).certain > of_cell(row).plain)
    found = [each for row in telling if (each := of_cell(_NOT_HELD.sub("", row)))]
    if len(found) < 2:
        return found[0] if found else Label()
    named, currencies, plain, certain, derived = zip(*found, strict=True)
    together = Label(frozenset().union(*named), frozenset().union(*currencies), False, any(certain), all(derived))
    return together._replace(plain=all(plain) and len(together.all_currencies) == 1)
