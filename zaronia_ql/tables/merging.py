"""Two columns for one term, made one."""

import re
from contextlib import suppress

from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.numbers import Unit, clean, parse_number
from zaronia_ql.values.words import is_missing

SUFFIXES = {"percent": "%", "bp": "bp"}
_FIGURE = re.compile(r"(?i)((?:^|[;|]|atmf?)\s*-\W*)?(\d+)")
"""A run of digits, after its minus sign if it has one. The dashes of a date are none."""


def with_unit(cell: Cell, unit: Unit | None) -> Cell:
    """A bare number with the unit that its header or row gives it. No rate is a decimal of 1 or more."""
    with suppress(InputError):
        if unit and cell is not None and not (number := parse_number(cell, small=True)).unit:
            if unit != "decimal":
                return f"{number.value:f}{SUFFIXES[unit]}"
            return f"{number.value * 100:f}%" if abs(number.value) < 1 else cell
    return cell


def _value(cell: Cell) -> object:
    """Equal for two spellings of one value. A key alone would make `1.5Y` of `15Y`, and `ATM-50bp` of `ATM+50bp`."""
    with suppress(InputError):
        return parse_number(cell).rate()
    return key(cell), [(bool(minus), digits) for minus, digits in _FIGURE.findall(clean(str(cell)))]


def merged(first: Cells, second: Cells) -> tuple[Cells, bool]:
    """The first with its gaps filled from the second, and whether they agree wherever both are filled."""
    if first == second:
        return first, True
    pairs = list(zip(first, second, strict=True))
    agree = all(is_missing(a) or is_missing(b) or a == b or _value(a) == _value(b) for a, b in set(pairs))
    return [b if is_missing(a) and not is_missing(b) else a for a, b in pairs], agree
