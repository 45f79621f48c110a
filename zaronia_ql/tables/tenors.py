"""Forward periods: in a column of their own, and in tenors that have two readings."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from zaronia_ql.tables.cells import Cell, coded
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.periods import Period, Tenor, parse_period, parse_tenor

_ONE_LENGTH = re.compile(r"(?i)\d+ ?y(?:rs?|ears?)? ?\d+ ?m[a-z]*")


def tenor_in(cell: Cell) -> Tenor | None:
    with suppress(InputError):
        return parse_tenor(str(cell))
    return None


def period_in(cell: Cell) -> Period | None:
    """`Spot` and `No` are a period of no length."""
    if key(cell) in ("spot", "no", "n", "false", "none", "0"):
        return Period()
    with suppress(InputError):
        return parse_period(str(cell))
    return None


def take_forward_periods(table: Table, leads: Callable[[str, Cell], bool], kind: str = "instrument") -> None:
    """Put a period to the start, which has a column of its own, before the tenor.

    `leads` says whether a column in doubt holds one, from its term and the row's cell under `kind`.
    """

    def joined(term: str, cell: Cell, of_kind: Cell, text: Cell) -> Cell:
        forward, tenor = period_in(cell), tenor_in(text)
        in_weeks_or_months = forward and not forward.days % 7  # a few days may be a lag, in business days
        is_wanted = in_weeks_or_months and tenor and not tenor.forward_period and leads(term, of_kind)
        return f"{forward}x{tenor}" if is_wanted else text

    for doubt in table.doubts if "tenor" in table else ():
        if any(leads(doubt.term, each) for each in coded(table.columns[kind]).distinct):
            rows = list(zip(doubt.cells, table.cells(kind), table.cells("tenor"), strict=True))
            tenors = {row: joined(doubt.term, *row) for row in set(rows)}
            table.columns["tenor"] = [tenors[row] for row in rows]


def doubtful_forwards(table: Table, ladders: Sequence[object], tenors: Sequence[str | None]) -> Iterator[str]:
    """A screen writes `1Y6M` for 18 months, and a dealer for a forward start.

    It is in doubt in a ladder of spot quotes, unless a plain forward start of its length shows what is meant.
    `ladders` names each row's ladder, or is None where its tenor cannot be in doubt.
    """
    rows = {pair: row for row, pair in reversed(list(enumerate(zip(ladders, tenors, strict=True)))) if all(pair)}
    quoted = {(ladder, str(text)): tenor for ladder, text in rows if (tenor := tenor_in(text))}
    doubtful = {pair for pair, tenor in quoted.items() if _ONE_LENGTH.fullmatch(pair[1]) and tenor.length.months < 12}
    plain = {
        (ladder, tenor.forward_period and tenor.length)
        for (ladder, text), tenor in quoted.items()
        if (ladder, text) not in doubtful
    }
    for ladder, text in sorted(doubtful, key=lambda pair: rows[pair]):
        forward, length = quoted[ladder, text]
        if (ladder, Period()) in plain and (ladder, length) not in plain:
            yield (
                f"{table.where(rows[ladder, text], 'tenor')}: {text} among spot quotes is taken as {length} "
                f"starting in {forward}. Write {forward}x{length} for that, "
                f"or {forward.months + length.months}M for a spot start"
            )
