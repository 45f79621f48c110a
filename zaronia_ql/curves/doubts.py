"""A quotes file's other columns and its title, checked against each row's instrument."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cache

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import by_row, check_title, settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.tables.tenors import period_in, tenor_in
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.periods import Period, Tenor, parse_period
from zaronia_ql.values.words import AT_MATURITY, is_missing, words


def _starts_so(cell: Cell, start: date | None, day: date | None, forward: Period | None, name: str | None) -> bool:
    """Whether a cell gives the start that a forward period does under the convention. A dated tenor has its own."""
    if is_missing(cell) or forward is None or day is None or name is None:
        return True
    rules = roll(INSTRUMENTS[name].rules)
    if start is None:
        lag = re.fullmatch(r"t(\d+)", key(cell))
        return (not lag or int(lag[1]) == rules.spot_lag) and period_in("spot" if lag else cell) == forward
    tenor = Tenor(forward, parse_period("1Y"))  # the length moves no start
    with suppress(InputError):
        return schedule(rules, day, tenor).effective_date == schedule(rules, day, tenor, start).effective_date
    return False


def _pays_once_anyway(cell: Cell, tenor: Tenor | None, name: str | None) -> bool:
    """A swap does if it is no longer than its convention's period, and an FX swap does up to a year."""
    if words("frequency").get(key(cell)) != AT_MATURITY or tenor is None or name is None:
        return False
    quoted = INSTRUMENTS[name]
    return tenor.length.years <= parse_period("1Y" if quoted.kind == "points" else quoted.rules.accrual_period).years


def settle_quotes(table: Table, instruments: Sequence[str | None], days: Sequence[date | None]) -> None:
    conventions = {name: [INSTRUMENTS[name].rules] for name in set(instruments) if name}
    check_title(table, [each for tables in conventions.values() for each in tables])
    against_conventions = by_row(layout("quotes"), lambda row: conventions.get(str(instruments[row])), instruments)

    def dissent(doubt: Doubt) -> int | None:
        tenors = [*map(tenor_in, table.cells("tenor"))]
        if doubt.term == "start":
            forwards = [tenor.forward_period if tenor else None for tenor in tenors]
            same = map(cache(_starts_so), doubt.cells, table.dates_of(doubt), days, forwards, instruments)
            return next((row for row, agrees in enumerate(same) if not agrees), None)
        rows = zip(doubt.cells, tenors, instruments, strict=True)
        cells = [None if _pays_once_anyway(*row) else row[0] for row in rows]
        return against_conventions(doubt._replace(cells=cells))

    settle(table, layout("quotes"), dissent)
