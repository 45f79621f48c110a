"""Columns that several of a calibration's files have: moments, sizes and rates."""

from dataclasses import replace
from datetime import date, datetime, time

import numpy as np

from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import Plausible
from zaronia_ql.values.errors import InputError, shown, warn
from zaronia_ql.values.times import on_clock, split_time

YIELD_VOLS = Plausible(0.02, 1.5, 3.0)
PRICE_VOLS = Plausible(0.0001, 0.6)


def _day_and_clock(text: str) -> tuple[str, time]:
    if parts := split_time(text):
        return parts
    raise InputError(f"{shown(text)} has no time of day: write it as 09:15 or 2026-05-27 09:15")


def moments(table: Table, column: str, zone: str, day: date | None = None) -> list[datetime | None]:
    """Moments on the clock of `zone`. A time without a date is on `day`, and is refused if there is none."""
    written = [parts or ("", None) for parts in table.parsed(column, _day_and_clock)]
    days = replace(table, columns={column: [text or None for text, _ in written]}).dates(column)
    local: list[datetime | None] = []
    for row, ((text, clock), written_day) in enumerate(zip(written, days, strict=True)):
        if clock and not text and not day:
            table.note(row, "it has no date: write it as 2026-05-26 14:30", column)
        on = written_day if text else day
        local.append(on_clock(datetime.combine(on, clock), zone) if on and clock else None)
    return local


def sizes(table: Table, column: str) -> list[float | None]:
    """Numbers that cannot be negative."""
    numbers = table.numbers(column)
    table.note_rows(np.array(numbers, float) < 0, "it is negative: give its size, without a sign", column)
    return numbers


def positive_rates(table: Table, column: str, usual: Plausible, ours: bool = False) -> list[float | None]:
    """Yields or volatilities. In a table that we saved, a bare number is a decimal."""
    rates = table.rates(column, usual, prefer="decimal" if ours else None)
    table.note_rows(np.array(rates, float) <= 0, "it must be above zero: correct it", column)
    if not ours and (odd := [(row, rate) for row, rate in enumerate(rates) if rate and 0 < rate < usual.low]):
        (row, rate), more = odd[0], f", as are {len(odd) - 1:,} more" if odd[1:] else ""
        warn(f"{table.where(row)}: the {column} is {rate:.4%}, below the usual {usual.low:.2%}{more}: check its unit")
    return rates


def sound_rows(table: Table, *columns: Cells) -> list[tuple[Cell, ...]]:
    """The number and values of each row in which no problem has been noted."""
    return [(row, *values) for row, values in enumerate(zip(*columns, strict=True)) if row not in table.problems]
