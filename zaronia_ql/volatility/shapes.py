"""What a table of volatilities leaves to its title or its other columns: instrument, model, currency and strikes."""

import re
from contextlib import suppress
from typing import Any

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import currency_in_title
from zaronia_ql.tables.headers import Hints, hints, says, vocabulary
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.tables.tenors import names_a_period, period_in
from zaronia_ql.tables.units import SPREAD
from zaronia_ql.values.errors import InputError, notice, shown, some, warn
from zaronia_ql.values.numbers import BASIS_POINT, Unit, parse_number
from zaronia_ql.values.words import words

_SWAPTIONS = {"payer": "payer_swaption", "receiver": "receiver_swaption", "straddle": "swaption_straddle"}
_CAPS = ("cap", "caplet", "floor", "floorlet")
_BEYOND_US = re.compile(r"(?i)atmf? ?[-+] ?\d|strike\W*\d|[-+]\d+ ?bp|\d ?%|\bshift|/ ?day|daily vol")
"""In a title: a strike, or another kind of volatility."""
_LARGEST_OFFSET = 0.0301


def _one(found: set[Any]) -> Any:
    return found.pop() if len(found) == 1 else None


def _instrument(said: set[str]) -> str | None:
    if "swaption" in said:
        kinds = said & _SWAPTIONS.keys()
        return None if said & set(_CAPS) else _one({_SWAPTIONS[kind] for kind in kinds}) if kinds else "swaption"
    kinds = said & set(_CAPS)
    if "straddle" in said:
        return "cap_floor_straddle" if kinds & {"cap", "floor"} else None
    return "cap" if kinds == {"cap", "floor"} and "premium" not in said else _one(kinds)  # they share a volatility


def fill_from_title(table: Table) -> None:
    """Only where the table has no such column, and only from a line that says nothing else."""
    lines = [re.sub(r"(?i)log\W?normal", "lognormal", line) for line in (*table.title, *table.file_names)]
    for line in lines[: len(table.title) + 1]:
        if (found := _BEYOND_US.search(line)) and ("strike" not in table or not re.search(r"\d", found[0])):
            raise InputError(
                f"{table.name}: we cannot take {shown(line)} from a title. Give a strike in a column, and yearly "
                'volatilities without a shift. If they are so, pass the title over with --columns "title = ignore"'
            )
    known = {*words("model"), *vocabulary()["words"]["label"]}
    said: set[str] = set()
    units: set[Unit | None] = set()
    for line in lines:
        own = {word if word in known else word.removesuffix("s") for word in re.findall(r"[a-z]+", line.lower())}
        if all(word in known or of_cell(word) for word in own):
            said |= {word.removesuffix("s") for word in own}
            units |= {(hints(line) or Hints()).unit}
    implied = {
        "instrument": _instrument(said),
        "model": _one({words("model")[word] for word in said & words("model").keys()}),
    }
    if "quote" in table and not table.hint("quote").unit and ("quote" in table.from_grid or "model" not in table):
        table.hints["quote"] = Hints(_one(units - {None}))
    for name, value in implied.items():
        if value and name not in table:
            table.columns[name] = [value] * len(table)
    stated = next((each.cells for each in table.doubts if each.term in ("index", "currency")), None)
    if "currency" not in table and stated is not None:
        table.columns["currency"] = [_one(set(of_cell(cell).all_currencies)) for cell in stated]
    elif "currency" not in table and (currency := currency_in_title(table)):
        table.columns["currency"] = [currency] * len(table)


def say_which_way_round(table: Table) -> None:
    """A grid's corner of `Tenor`, or of nothing, may be the name of its rows or of its columns."""
    across = next((name for name in ("expiry", "tenor") if name in table.from_grid), None)
    down = {"expiry": "tenor", "tenor": "expiry"}.get(str(across))
    corner = table.headers.get(str(down), "")
    if down == "tenor" and not says(corner, ["swap", "underlying", "tail", "expiry"]):
        warn(
            f"{table.name}: its rows are taken as swap tenors, and its columns as expiries. "
            f"Name column {corner} 'Swap tenor' or 'Expiry'"
        )
    elif down == "expiry" and down in table and not corner:
        notice(f"{table.name}: its rows are taken as expiries, and its columns as swap tenors")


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
        return signed | {cell for cell, size in sizes.items() if size <= max(_LARGEST_OFFSET, -lowest)}
    small = {cell for cell, size in sizes.items() if size < _LARGEST_OFFSET}
    return small if signed and small == sizes.keys() else signed & small


def _are_offsets(table: Table, near_zero: bool) -> list[bool]:
    """For each row, judged with the other strikes of its option."""
    options = list(zip(*map(table.cells, ("instrument", "currency", "expiry", "tenor")), strict=True))
    smiles: dict[object, set[Cell]] = {}
    for option, strike in zip(options, table.cells("strike"), strict=True):
        smiles.setdefault(option, set()).add(strike)
    offsets = {option: _offsets_in(smile, table.hint("strike").unit, near_zero) for option, smile in smiles.items()}
    return [strike in offsets[option] for option, strike in zip(options, table.cells("strike"), strict=True)]


def take_expiries(table: Table) -> None:
    """Periods under a header such as `Fwd`. Beside a column of expiries, such a column is something else."""
    for doubt in [each for each in table.doubts if each.term == "period"]:
        if "expiry" in table:
            table.unused.append(doubt.header)
        elif names_a_period(doubt.header) and all(period_in(cell) is not None for cell in doubt.cells if cell):
            table.columns["expiry"], table.headers["expiry"] = doubt.cells, doubt.header
        else:
            continue
        table.doubts = [each for each in table.doubts if each is not doubt]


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
