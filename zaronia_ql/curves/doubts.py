"""A quotes file's other columns and its title, checked against each row's instrument."""

from collections.abc import Sequence
from datetime import date

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import by_row, check_title, settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.tables.tenors import period_in, tenor_in
from zaronia_ql.values.errors import key
from zaronia_ql.values.periods import Tenor
from zaronia_ql.values.words import AT_MATURITY, is_missing, words

_SPOT_DAYS = 7
"""The most calendar days from a trade to its spot date."""


def _starts_so(cell: Cell, start: date | None, day: date | None, tenor: Tenor | None) -> bool:
    """Whether a cell gives the start that the tenor does. A dated tenor has its own."""
    if is_missing(cell) or tenor is None or day is None:
        return True
    if start is None:
        return period_in("spot" if key(cell) in ("t1", "t2") else cell) == tenor.forward_period
    return abs((start - tenor.forward_period.after(day)).days) <= _SPOT_DAYS


def _pays_once_anyway(cell: Cell, tenor: Tenor | None) -> bool:
    return words("frequency").get(key(cell)) == AT_MATURITY and tenor is not None and tenor.length.years <= 1


def settle_quotes(table: Table, instruments: Sequence[str | None], days: Sequence[date | None]) -> None:
    conventions = {name: [INSTRUMENTS[name].rules] for name in set(instruments) if name}
    check_title(table, [each for tables in conventions.values() for each in tables])
    against_conventions = by_row(layout("quotes"), lambda row: conventions.get(str(instruments[row])), instruments)

    def dissent(doubt: Doubt) -> int | None:
        tenors = [*map(tenor_in, table.cells("tenor"))]
        if doubt.term == "start":
            same = map(_starts_so, doubt.cells, table.dates_of(doubt), days, tenors)
            return next((row for row, agrees in enumerate(same) if not agrees), None)
        cells = [None if _pays_once_anyway(*row) else row[0] for row in zip(doubt.cells, tenors, strict=True)]
        return against_conventions(doubt._replace(cells=cells))

    settle(table, layout("quotes"), dissent)
