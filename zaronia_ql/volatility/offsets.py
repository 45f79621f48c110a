"""Strikes in a table that are distances from the money."""

import re
from contextlib import suppress

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.columns import LARGEST_OFFSET
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.tables.units import SPREAD
from zaronia_ql.values.errors import InputError, some, warn
from zaronia_ql.values.numbers import BASIS_POINT, Unit, parse_number


def _size(cell: Cell, unit: Unit | None) -> float | None:
    """As a decimal. Only its rough size matters, so a bare number is taken in the unit that makes it an offset."""
    with suppress(InputError):
        number = parse_number(cell, small=True)
        return number.rate(
            unit or ("bp" if abs(number.value) >= 20 else "percent" if abs(number.value) >= 0.2 else "decimal")
        )
    return None


def _offsets_in(smile: set[Cell], unit: Unit | None, near_zero: bool) -> set[Cell]:
    """The strikes that are distances from ATM: each small one with a plus sign, and all that lie around zero."""
    sizes = {cell: size for cell in smile if (size := _size(cell, unit)) is not None}
    signed = {cell for cell in sizes if as_text(cell).startswith("+")}
    lowest = min(sizes.values(), default=0)
    if lowest < 0 and (signed or not near_zero):
        return signed | {cell for cell, size in sizes.items() if size <= max(LARGEST_OFFSET, -lowest)}
    small = {cell for cell, size in sizes.items() if size < LARGEST_OFFSET}
    return small if signed and small == sizes.keys() else signed & small


def _are_offsets(table: Table, near_zero: bool) -> list[bool]:
    """For each row, judged with the other strikes of its option."""
    options = list(zip(*map(table.cells, ("instrument", "currency", "expiry", "tenor")), strict=True))
    smiles: dict[object, set[Cell]] = {}
    for option, strike in zip(options, table.cells("strike"), strict=True):
        smiles.setdefault(option, set()).add(strike)
    offsets = {option: _offsets_in(smile, table.hint("strike").unit, near_zero) for option, smile in smiles.items()}
    return [strike in offsets[option] for option, strike in zip(options, table.cells("strike"), strict=True)]


def fill_offsets(table: Table, near_zero: bool) -> None:
    """Write offsets from the money as `ATM+50bp`. Where rates were `near_zero`, a negative strike may be absolute."""
    strikes, in_grid = table.cells("strike"), "strike" in table.from_grid
    column = "offset" if "offset" in table else "strike"
    cells = table.cells(column)
    if column == "offset":  # a strike that is a number is then the one that the offset came to
        wanted = [
            _size(cell, None) is not None and _size(strike, None) is None
            for cell, strike in zip(cells, strikes, strict=True)
        ]
    else:
        bare = {
            cell: match[1]
            for cell in set(cells)
            if in_grid and (match := re.fullmatch(r"(?i)atmf? ?([-+] ?[\d.]+)", cell))
        }
        marks = _are_offsets(table, near_zero)
        offsets = {cell for cell, mark in zip(cells, marks, strict=True) if mark}
        if offsets and not in_grid:
            warn(
                f"{table.name}, column {table.headers['strike']}: {some(sorted(map(as_text, offsets)), 8)} "
                "are taken as offsets from ATM. To say so, write them as ATM+50bp, or name it strike_offset"
            )
        wanted = [mark or cell in bare for cell, mark in zip(cells, marks, strict=True)]
        if not any(wanted):
            return
        table.columns["strike"] = [bare.get(cell, cell) for cell in cells]
    sizes = table.rates(column, [SPREAD if each else None for each in wanted])
    table.units.pop(column, None)
    table.headers.setdefault("strike", table.headers.get(column, "strike"))
    table.columns["strike"] = [
        f"ATM{size / BASIS_POINT:+.12g}bp" if size is not None else cell if strike is None else strike
        for size, cell, strike in zip(sizes, cells, strikes, strict=True)
    ]
    for row, (cell, strike) in enumerate(zip(cells, strikes, strict=True)):
        if column == "offset" and wanted[row] and strike is not None and as_text(strike).upper() not in ("ATM", "ATMF"):
            table.note(
                row, f"the strike {strike} and the offset {cell} both give a distance from ATM: keep one", column
            )
