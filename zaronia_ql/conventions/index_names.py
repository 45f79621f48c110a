"""The index that a name spells: its own, a publisher's code, or one of ISDA's."""

import re
from functools import cache, lru_cache
from typing import Any, get_args

from pydantic import BeforeValidator

from zaronia_ql.conventions.registry import published
from zaronia_ql.values.errors import choose, key
from zaronia_ql.values.periods import parse_period
from zaronia_ql.values.words import words

_TENOR = re.compile(r"(?<!\d)\d{1,2}[ -]?(?:months?|mths?|mo|m|years?|y)(?![a-z])", re.IGNORECASE)


@cache
def index_names() -> dict[str, str]:
    """Each index, by the keys of its name and aliases."""
    tables = (each for each in published() if each.kind == "index")
    return {key(name): index.name for index in tables for name in (index.name, *index.aliases)}


@lru_cache(maxsize=1024)
def index_name(text: str) -> str | None:
    """A term rate may also be named by its family and a tenor, in either order."""
    if key(text) in index_names():
        return index_names()[key(text)]
    tenor, family = _TENOR.search(text), words("index family").get(key(_TENOR.sub("", text, count=1)))
    if not tenor or not family:
        return None
    months = parse_period(tenor[0].replace("-", "")).months
    return index_names().get(key(f"{family}{months}M"))


def one_index_of(what: str, literal: Any) -> BeforeValidator:
    """As `one_of`. The published tables use the indexes' own names, so they load without looking one up."""
    names = get_args(literal)
    return BeforeValidator(
        lambda given: given if given in names else choose(what, index_name(str(given)) or given, names)
    )
