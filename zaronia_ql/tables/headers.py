"""What a header says: its words, and the unit, date order or currency beside them."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from zaronia_ql.values.days import Order
from zaronia_ql.values.errors import key
from zaronia_ql.values.numbers import Unit, clean
from zaronia_ql.values.words import spellings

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
_CURRENCIES = {"ZAR": r"zar|rands?|r", "USD": r"usd|\$", "GBP": r"gbp|£", "AUD": r"aud|a\$"}
_CURRENCIES |= {name: name.lower() for name in spellings()["foreign"]["currency"]}
_CURRENCY = f"({'|'.join(_CURRENCIES.values())})?"
_NEUTRAL = r"bd|business days|days|iso|y{2,4}\W?mm\W?dd|p\.?a\.?|optional|required|-|"


class Hints(NamedTuple):
    """What a header says of its column beside the name."""

    unit: Unit | None = None
    order: Order | None = None
    exponent: int = 0
    currency: str | None = None


@lru_cache(maxsize=1024)
def hints(note: str) -> Hints | None:
    """The meaning of a header's bracket, or of a cell in a row of units. None if it has none that we know."""
    note = clean(note).lower().strip("()[] ").removeprefix("in ")
    if re.search(r"(/|per |a )day", note):  # a daily volatility is in no unit of ours
        return None
    scaled = {
        n: re.fullmatch(rf"{_CURRENCY}[ ']?(?:{word})(?: | of )?{_CURRENCY}", note) for n, word in _MULTIPLES.items()
    }
    exponent, match = next(((n, match) for n, match in scaled.items() if match), (0, None))
    symbol = (match[1] or match[2] or "") if match else note
    meaning = Hints(
        next((unit for unit, pattern in _RATE_UNITS.items() if re.search(pattern, note)), None),
        next((order for order, pattern in _ORDERS.items() if re.search(pattern, note)), None),
        exponent,
        next((name for name, pattern in _CURRENCIES.items() if re.fullmatch(pattern, symbol)), None),
    )
    return meaning if meaning != Hints() or re.fullmatch(_NEUTRAL, note) else None


def with_notes(header: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header into a name and a note: `Rate (%)` and `rate_pct` are `rate`."""
    text = clean(header[:200]).replace("_", " ")
    if "%" not in text:
        yield text, ""
    if bracket := re.fullmatch(r"(.*?)[(\[](.*)[)\]]\W*", text, re.DOTALL):
        yield bracket[1], bracket[2]
    first, _, rest = text.partition(" ")
    if len(first) == len("ZAR") and (meaning := hints(first)) and meaning.currency:
        yield rest, first
    for gap in re.finditer(r"[ %]", text):
        name, note = text[: gap.start()], text[gap.start() :]
        if len(note.split()) < 3 and hints(note) is not None:
            yield name, note


def known_note(header: str) -> str:
    """The first of a header's notes that has a meaning, or none."""
    return next((note for _, note in with_notes(header) if note and hints(note)), "")


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("layouts.toml").read_text("utf-8"))


@cache
def _in_full() -> dict[str, str]:
    return {short: word for word, each in vocabulary()["abbreviations"].items() for short in each}


@lru_cache(maxsize=4096)
def header_words(header: str) -> tuple[str, ...]:
    """Its words, in lower case and in full: `FltLegFreq` is float, frequency."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[a-z]{3})(?=\d)", " ", clean(header[:200]))
    return tuple(word for each in re.findall(r"[^\W_]+", parted.lower()) for word in _in_full().get(each, each).split())


def says(header: str, phrases: Iterable[str]) -> bool:
    """Whether a header has one of these words or phrases. A long one also counts within a word: `floatspread`."""
    spaced = f" {' '.join(header_words(header))} "
    run_together = spaced.count(" ") == 2
    return any(f" {each} " in spaced or (run_together and len(each) > 5 and key(each) in spaced) for each in phrases)


def has_word(header: str, *kinds: str) -> bool:
    """Of one of the lists under `words` in layouts.toml."""
    return any(says(header, vocabulary()["words"][kind]) for kind in kinds)
