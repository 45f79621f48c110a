"""The rows of a table that hold no data: units, repeats of the header, totals and footnotes."""

import re
from collections.abc import Callable

from zaronia_ql.tables.cells import Cells
from zaronia_ql.tables.headers import hints
from zaronia_ql.values.errors import InputError, shown, warn
from zaronia_ql.values.numbers import parse_number

_FOOTNOTE = re.compile(
    r"(?:sources?|notes?|disclaimer) ?:|©|copyright\b|\*+ ?[a-z]{2,} [a-z]|\[[a-z]\] ?[a-z]", re.IGNORECASE
)
_CURRENCY = "zar|usd|gbp|aud"
_TOTAL = re.compile(
    rf"(?:(?:grand|net|book|{_CURRENCY}) ?)?(?:(?:sub\W?)?totals?|totaal|sum|average|avg|mean|count)"
    rf"(?:\W|\d|trades?|deals?|rows?|notional|nominal|amount|zaronia|jibar|sofr|{_CURRENCY})*",
    re.IGNORECASE,
)


def is_data(row: Cells, header: Cells) -> bool:
    """Neither an empty row nor the header again, as where two downloads were joined."""
    return row != header and any(cell is not None for cell in row)


def is_units_row(row: Cells) -> bool:
    return all(
        cell is None
        or (isinstance(cell, str) and not any(map(str.isdigit, cell.replace("000", ""))) and hints(cell) is not None)
        for cell in row
    )


def _is_figure(cell: object) -> bool:
    try:
        parse_number(cell)
    except InputError:
        return bool(re.fullmatch(rf"(?i){_CURRENCY}|\d+ (?:trade|deal|row)s?", str(cell)))
    return True


def _is_footer(filled: Cells) -> bool:
    """A footnote alone in its row, or a total: its label, and nothing else but figures."""
    label, *rest = filled
    if _TOTAL.fullmatch(str(label)[:100]):
        return all(map(_is_figure, rest))
    return not rest and bool(_FOOTNOTE.match(str(label)))


def without_footers(count: int, row_at: Callable[[int], Cells], where: Callable[[int], str]) -> int:
    """How many of the rows stay. Each closing footer is named."""
    while count:
        if filled := [cell for cell in row_at(count - 1) if cell is not None]:
            if not _is_footer(filled):
                break
            warn(f"{where(count - 1)}: {shown(filled[0])} is taken as a footer, and not read")
        count -= 1
    return count
