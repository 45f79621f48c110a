"""What a table of volatilities leaves to its title or its other columns: instrument, model, currency and strikes."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import currency_in_title
from zaronia_ql.tables.headers import Hints, header_words, hints
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.tables.units import SPREAD
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.numbers import BASIS_POINT, parse_number
from zaronia_ql.values.words import words

_INSTRUMENTS = ("swaption", "cap", "caplet", "floor", "floorlet")


def _one(found: set[Any]) -> Any:
    return found.pop() if len(found) == 1 else None


def fill_from_title(table: Table) -> None:
    """Only where the table has no such column."""
    said = {word for text in (*table.title, *table.file_names) for word in header_words(str(text))}
    instruments = {name for name in _INSTRUMENTS if said & {name, f"{name}s"}}
    implied = {
        "instrument": _one(instruments - {"floor"} if "cap" in instruments else instruments),
        "model": _one({words("model")[word] for word in said if word in words("model")}),
    }
    for name, value in implied.items():
        if value and name not in table:
            table.columns[name] = [value] * len(table)
    if "quote" in table.from_grid and not table.hint("quote").unit:
        notes = (hints(note) for text in table.title for note in re.findall(r"\((.*?)\)", str(text)))
        table.hints["quote"] = Hints(_one({each.unit for each in notes if each and each.unit}))
    stated = next((each.cells for each in table.doubts if each.term in ("index", "currency")), None)
    if "currency" not in table and stated is not None:
        table.columns["currency"] = [_one(set(of_cell(cell).all_currencies)) for cell in stated]
    elif "currency" not in table and (currency := currency_in_title(table)):
        table.columns["currency"] = [currency] * len(table)


def _size(cell: Cell) -> tuple[float, str | None] | None:
    with suppress(InputError):
        number = parse_number(cell, small=True)
        return float(number.value), number.unit
    return None


def _are_offsets(table: Table, cells: Sequence[Cell], near_zero: bool) -> bool:
    """A strike with a plus sign is one. So are strikes around zero in a grid, or in basis points."""
    sizes = [each for each in map(_size, set(cells)) if each]
    in_bp = all((unit or table.hint("strike").unit) == "bp" or not size for size, unit in sizes)
    signed = any(as_text(cell).startswith("+") for cell in set(cells))
    return signed or (not near_zero and any(size < 0 for size, _ in sizes) and (in_bp or "strike" in table.from_grid))


def fill_offsets(table: Table, near_zero: bool) -> None:
    """Write offsets from the money as `ATM+50bp`. Where rates were `near_zero`, a negative strike may be absolute."""
    strikes = table.cells("strike")
    column = "offset" if "offset" in table else "strike"
    if column == "strike":
        if not _are_offsets(table, strikes, near_zero):
            return
        if "strike" not in table.from_grid:
            warn(
                f"{table.name}, column {table.headers['strike']}: its numbers are taken as offsets from ATM. "
                "To say so, name it strike_offset"
            )
    cells = table.cells(column)
    # Beside a column of offsets, a strike that is a number is the one that the offset came to.
    wanted = [
        _size(cell) is not None and (column == "strike" or _size(strike) is None)
        for cell, strike in zip(cells, strikes, strict=True)
    ]
    offsets = table.rates(column, [SPREAD if each else None for each in wanted])
    table.units.pop(column, None)
    table.columns["strike"] = [
        f"ATM{offset / BASIS_POINT:+.12g}bp" if offset is not None else cell if strike is None else strike
        for offset, cell, strike in zip(offsets, cells, strikes, strict=True)
    ]
    for row, (cell, strike) in enumerate(zip(cells, strikes, strict=True)):
        if column == "offset" and wanted[row] and strike is not None and as_text(strike).upper() not in ("ATM", "ATMF"):
            table.note(
                row, f"the strike {strike} and the offset {cell} both give a distance from ATM: keep one", column
            )
    table.headers.setdefault("strike", table.headers.get(column, "strike"))
