"""The words that people write for a value, from words.toml."""

import tomllib
from functools import cache
from pathlib import Path

from zaronia_ql.values.errors import choose, key

AT_MATURITY = "100Y"
"""The frequency of a trade with one period."""


@cache
def spellings() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def words(*kinds: str) -> dict[str, str]:
    """The value that each word of these kinds means, by the word's key."""
    return {key(word): value for kind in kinds for value, each in spellings().get(kind, {}).items() for word in each}


def named(kind: str, text: object, what: str | None = None) -> str:
    """The value of a kind that the text spells. `what` is its name in a refusal."""
    return words(kind).get(key(text)) or choose(what or kind, text, spellings()[kind])


def currency_code(text: str) -> str:
    """The code for a word such as `sterling`. Other text is taken as a code, for its reader to check."""
    return words("currency").get(key(text), text.upper())


def is_missing(cell: object) -> bool:
    """A blank, or a publisher's mark for no value."""
    return cell is None or (isinstance(cell, str) and cell.upper() in _missing())


@cache
def _missing() -> frozenset[str]:
    return frozenset(mark.upper() for mark in spellings()["missing"]["value"])
