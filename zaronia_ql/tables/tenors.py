"""Forward periods: in a column of their own, and in tenors that have two readings."""

import re
from collections.abc import Sequence
from contextlib import suppress

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.headers import header_words, vocabulary
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, key, listed, notice, warn
from zaronia_ql.values.periods import Period, Tenor, parse_period, parse_tenor

_ONE_LENGTH = re.compile(r"(?i)\d+ ?y(?:rs?|ears?)? ?[-/]? ?\d+ ?m[a-z]*")


def tenor_in(cell: Cell) -> Tenor | None:
    with suppress(InputError):
        return parse_tenor(str(cell))
    return None


def period_in(cell: Cell, *, in_days: bool = True) -> Period | None:
    """`Spot`, `T+0` and `No` are a period of no length. A few days may be a lag, which counts business days."""
    if key(cell) in ("spot", "t0", "no", "n", "false", "none", "0") and cell is not None:
        return Period()
    with suppress(InputError):
        period = parse_period(str(cell))
        return period if in_days or not period.days % 7 else None
    return None


def names_a_period(header: str) -> bool:
    """As `Period To Start` does, and `Forward Exposure`, with its 3M of money, does not."""
    return set(header_words(header)) <= set(vocabulary()["words"]["period"])


def prefix_tenors(table: Table, forward_periods: Sequence[Period | None]) -> None:
    """Put each row's forward period before its tenor, unless that has one."""
    rows = list(zip(forward_periods, table.cells("tenor"), strict=True))
    joined = {
        (forward, text): f"{forward}x{tenor}"
        if forward and (tenor := tenor_in(text)) and not tenor.forward_period
        else text
        for forward, text in set(rows)
    }
    if "tenor" in table:
        table.columns["tenor"] = [joined[row] for row in rows]


def warn_of_two_readings(table: Table, ladders: Sequence[object], tenors: Sequence[str]) -> None:
    """A screen writes `1Y6M` for 18 months, and a dealer for a forward start. Among spot quotes it is named.

    `ladders` names each row's ladder, or is None where its tenor cannot be in doubt.
    """
    rows = {pair: row for row, pair in reversed(list(enumerate(zip(ladders, tenors, strict=True)))) if all(pair)}
    quoted = {pair: tenor for pair in rows if (tenor := tenor_in(pair[1]))}
    doubtful = {pair for pair, tenor in quoted.items() if _ONE_LENGTH.fullmatch(pair[1]) and tenor.length.months < 12}
    others = {
        (pair[0], tenor.forward_period and tenor.length) for pair, tenor in quoted.items() if pair not in doubtful
    }
    problems = {}
    for ladder, text in sorted(doubtful, key=rows.__getitem__):
        forward, length = quoted[ladder, text]
        if (ladder, Period()) in others:
            problem = (
                f"{table.where(rows[ladder, text], 'tenor')}: {text} among spot quotes is taken as {length} starting "
                f"in {forward}. Write {forward}x{length} for that, or {forward.months + length.months}M for spot"
            )
            problems[problem] = (ladder, length) in others  # it continues a ladder of forward starts
    if problems:
        (notice if all(problems.values()) else warn)(listed(problems))
