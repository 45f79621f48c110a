"""Settles once whether the bare numbers in a column of rates are decimals, percent or basis points."""

from collections.abc import Sequence

import numpy as np

from zaronia_ql.tables.cells import Cell, Cells, Coded, Flags, Floats
from zaronia_ql.tables.units import Plausible
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.numbers import EXPONENT, Unit, parse_number

_DECIMAL_OR_PERCENT: list[Unit] = ["decimal", "percent"]
_UNIT_HEADERS = {"decimal": "(decimal)", "percent": "(%)", "bp": "(bp)"}
_DECIMALS = 15
_SKIPPED = Plausible(np.nan, np.nan, np.nan, ())


def _in_unit(bare: Floats, unit: Unit) -> Floats:
    """As decimals, and to the bit what the same digits give with their unit in the cell."""
    if unit == "decimal":
        return bare
    scale = 10.0 ** (_DECIMALS + EXPONENT[unit])
    digits = np.rint(bare * scale)
    return np.where(digits / scale == bare, digits / 10.0**_DECIMALS, bare / 10.0 ** -EXPONENT[unit])


def rate_and_unit(cell: Cell) -> tuple[float, Unit | None]:
    """A rate as a decimal if the cell has its own unit; otherwise the bare number."""
    number = parse_number(cell, small=True)
    if number.currency or number.multiple:
        raise InputError(f"{shown(cell)} is an amount, not a rate")
    return number.rate(), number.unit


class RateColumn:
    """A column's numbers as `rate_and_unit` gives them, beside the size that is `usual` in each row."""

    def __init__(self, cells: Cells, numbers: Floats, rows_with_unit: list[int], usual: Coded) -> None:
        self.cells, self.numbers, self.bare = cells, numbers, np.abs(numbers) > 0
        self.bare[rows_with_unit] = False
        kinds = Coded(usual.codes, [kind or _SKIPPED for kind in usual.distinct])
        self.low, self.high, self.limit = kinds.mapped(lambda kind: kind[:3]).reshape(-1, 3).T
        self.allows = {unit: np.array([unit in k.units for k in kinds.distinct])[kinds.codes] for unit in EXPONENT}

    def _fits(self, unit: Unit) -> Flags:
        """The bare numbers that are of a usual size in this unit."""
        size = np.abs(_in_unit(self.numbers, unit))
        fits: Flags = self.bare & self.allows[unit] & (self.low <= size) & (size <= self.high)
        return fits

    def _fits_by_unit(self) -> dict[Unit, Flags]:
        """Without the units that fit no number."""
        return {unit: fit for unit in EXPONENT if (fit := self._fits(unit)).any()}

    def possible_percent_cells(self) -> list[int]:
        """The rows of a workbook whose number would be as usual if a percent format had scaled it."""
        rows = np.flatnonzero(self.bare & (np.abs(self.numbers) <= self.high) & self.allows["bp"]).tolist()
        return [row for row in rows if not isinstance(self.cells[row], str)]

    def units(self) -> list[Unit]:
        """Those that fit every bare number that any unit fits."""
        fits = self._fits_by_unit()
        telling = np.any(list(fits.values()), axis=0)
        return [unit for unit, fit in fits.items() if fit[telling].all()] if fits else _DECIMAL_OR_PERCENT

    def doubtful_decimal(self, prefer: Unit | None) -> int | None:
        """The first row whose bare number a file would not give as a decimal. A spread may be tiny."""
        size = np.abs(self.numbers)
        odd = self.bare & ((size > self.high) | ((size < self.low) & ~self.allows["bp"]))
        if odd.any():
            return int(odd.argmax())
        may_be_percent = self.bare & (size / 100 >= self.low * (1 - 1e-12))
        if prefer != "decimal" and may_be_percent.any() and may_be_percent[self.bare].all():
            return int(self.bare.argmax())
        return None

    def only_unit(self, prefer: Unit | None, name: str, header: str, row_numbers: Sequence[int]) -> Unit:
        """The one unit in which all bare numbers are usual. `prefer` breaks a tie; the rest words the refusal."""
        shared = self.units()
        if len(shared) == 1:
            return shared[0]
        if prefer and shared == _DECIMAL_OR_PERCENT:
            return prefer
        fits = self._fits_by_unit()
        telling = np.any(list(fits.values()), axis=0)
        if not fits:
            cause = f"{shown(self.cells[int(self.bare.argmax())])} is an unusual size for this rate in any unit"
        elif shared:
            cause = f"{shown(self.cells[int(telling.argmax())])} may be in {' or '.join(sorted(shared))}"
        else:
            rows = dict.fromkeys(int(np.argmax(fit & ~np.all(list(fits.values()), axis=0))) for fit in fits.values())
            examples = " and ".join(f"row {row_numbers[row]} has {shown(self.cells[row])}" for row in rows)
            cause = f"its numbers are not all in one unit: {examples}"
        names = " or ".join(f"'{header} {_UNIT_HEADERS[unit]}'" for unit in sorted(shared))
        mend = f", or name the column {names}" if shared else ""
        raise InputError(f"{name}, column {header}: {cause}. Write each with its % or bp{mend}")

    def decimals(self, unit: Unit, *, stated: bool, trusted: bool) -> tuple[Floats, dict[int, str]]:
        """The rates, and by row why one is NaN: it is over the limit, or bare, of an odd size and not `trusted`."""
        rates = np.where(self.bare, _in_unit(self.numbers, unit), self.numbers)
        refused, tiny = np.abs(rates) >= self.limit, np.abs(rates) < self.low
        # A rate that is tiny in this unit and usual in another is a decimal under a % header. A spread may be tiny.
        odd = tiny & np.any(list(map(self._fits, EXPONENT)), axis=0) if tiny.any() else tiny
        odd = odd & ~self.allows["bp"] if stated else odd | (np.abs(rates) > self.high)
        faults = {}
        for row in np.flatnonzero(refused | (odd & self.bare & (not trusted))).tolist():
            if refused[row]:
                fault = f"{rates[row]:.0%}: check it, and write it with its % or bp"
            else:
                fault = f"{'only ' if tiny[row] else ''}{rates[row]:.4%}: if that is meant, write it with its %"
            faults[row], rates[row] = f"{shown(self.cells[row])} would be {fault}", np.nan
        return rates, faults
