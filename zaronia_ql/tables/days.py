"""Settles once whether a column's dates have the day or the month first."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from zaronia_ql.tables.cells import Cell
from zaronia_ql.values.days import SERIAL_ZERO, Order, readings
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.numbers import clean

_SERIAL_DATES = range(30_000, 110_000)


def date_readings(cell: object, year_last: bool) -> dict[Order | None, date]:
    whole = (
        clean(str(cell)).replace(",", ".").partition(".")[0] if isinstance(cell, str | int | float | Decimal) else ""
    )
    if whole.isascii() and whole.isdigit() and len(whole) in (5, 6) and int(whole) in _SERIAL_DATES:
        return {None: SERIAL_ZERO + timedelta(int(whole))}
    return readings(whole if len(whole) == 8 and whole.isdigit() else cell, year_last=year_last)


class DateColumn:
    """The order is the one that is `stated`, or that some date fits alone, or the `usual` one."""

    def __init__(
        self, cells: Iterable[Cell], stated: Order | None, usual: Order | None, name: str, header: str
    ) -> None:
        self._year_last, self._meanings = bool(stated), {}
        for cell in set(cells) - {None}:
            with suppress(ValueError):  # `convert` raises it, for each row
                self._meanings[cell] = date_readings(cell, self._year_last)
        ordered = {cell: days for cell, days in self._meanings.items() if None not in days}
        proofs = {next(iter(days)): cell for cell, days in ordered.items() if len(days) == 1}
        self.order = stated or (next(iter(proofs)) if len(proofs) == 1 else usual)
        doubtful = [cell for cell, days in ordered.items() if len(set(days.values())) > 1]
        if self.order is None and (doubtful or len(proofs) > 1):
            cause = (
                f"{shown(proofs['day_first'])} has the day first and {shown(proofs['month_first'])} the month"
                if proofs
                else f"{shown(min(doubtful))} may have the day or the month first"
            )
            raise InputError(
                f"{name}, column {header}: {cause}. Write dates as 2026-05-27, or name the column "
                f"'{header} (dd/mm/yyyy)' or '{header} (mm/dd/yyyy)'"
            )

    def convert(self, cell: Cell) -> date:
        days = self._meanings.get(cell) or date_readings(cell, self._year_last)
        if self.order and None not in days and self.order not in days:
            raise InputError(f"{shown(cell)} is not a date with the {self.order.replace('_', ' ')}")
        return days.get(self.order) or next(iter(days.values()))
