"""Tables of other shapes, brought to a row a value: grids, and two-way quotes."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.tables.headers import Hints, hints, with_notes
from zaronia_ql.tables.labels import label
from zaronia_ql.tables.layouts import Layout
from zaronia_ql.tables.merging import SUFFIXES, merged, with_unit
from zaronia_ql.tables.placing import Given
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.tenors import tenor_in
from zaronia_ql.tables.workbooks import ERROR_CELL
from zaronia_ql.values.errors import InputError, key, shown, warn_of
from zaronia_ql.values.numbers import Number, clean, parse_number
from zaronia_ql.values.words import is_missing

_SIDES = ("bid", "ask")
_WIDE = Decimal("0.35")
"""Of the mid. A basis may be wider than that, and is let be if it is narrow in basis points."""
_NARROW_BP = 15
_TITLE = re.compile(r"[A-Za-z]{3,}\W+[A-Za-z]{3,}")
_POINTS = re.compile(r"(?i)\s*(pips?|points?|pts)$")


def _is_tenor(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)MPC ?\d\d?", text) or tenor_in(text))


def _is_strike(text: str) -> bool:
    with suppress(InputError):
        return (
            key(text) in ("atm", "atmf")
            or not parse_number(re.sub(r"(?i)^atmf? ?(?=[-+])", "", text), small=True).multiple
        )
    return False


def _is_our_index(text: str) -> bool:
    found = label(text)
    return found.plain and bool(found.ours)


def is_index(header: str) -> bool:
    return any(_is_our_index(text) for text, _ in with_notes(header))


_FITS: dict[str, Callable[[str], bool]] = {
    "tenor": _is_tenor,
    "expiry": _is_tenor,
    "strike": _is_strike,
    "index": _is_our_index,
}


class Heading(NamedTuple):
    """What a grid's header says of the cells below it."""

    labels: tuple[tuple[str, str], ...]
    """Each a column, and its cell."""
    column: str
    note: str


def _labels(text: str, layout: Layout, present: Collection[str]) -> tuple[tuple[str, str], ...]:
    """A tenor may stand beside the name of what is quoted, as in `ZARONIA 5Y`."""
    if name := next((name for name in layout.across if name not in present and _FITS[name](text)), None):
        return ((name, text),)
    absent = [name for name in (*layout.implied, "tenor") if name not in present]
    for gap in re.finditer(" ", text) if len(absent) == 2 else ():
        before, after = text[: gap.start()], text[gap.end() :]
        for what, tenor in ((before, after), (after, before)):
            if _is_tenor(tenor) and label(what):
                return (absent[0], what), ("tenor", tenor)
    return ()


def heading(header: str, layout: Layout, present: Collection[str]) -> Heading | None:
    for text, note in ((clean(header[:200]), ""), *with_notes(header)):
        parts = text.split()
        ways = [(parts, str(layout.value))]
        for word, rest in ((parts[-1], parts[:-1]), (parts[0], parts[1:])) if len(parts) > 1 else ():
            if (side := layout.match(word)) and side.column in (*_SIDES, layout.value):
                ways.append((rest, side.column))
        for name, column in ways if hints(note) is not None else ():
            if labels := _labels(" ".join(name), layout, present):
                return Heading(labels, column, note)
    return None


def has_quote_format(present: Collection[str]) -> bool:
    """A column named after its format, such as `normal_vol`, leaves nothing for a bid and an ask to give."""
    return any(name.endswith(("_vol", "_bp")) for name in present)


def is_grid(layout: Layout, present: Collection[str]) -> bool:
    """Whether its values, if it has any, must stand under labels."""
    has_values = has_quote_format(present) or any(name in (layout.value, *_SIDES) for name in present)
    return bool(layout.across) and not has_values


def unfolded(table: Table, grid: Sequence[tuple[Given, Heading]]) -> Table:
    """A row for each row and label. A header that repeats must repeat its values."""
    by_labels: dict[tuple[tuple[str, str], ...], dict[str, Cells]] = {}
    headers: dict[tuple[tuple[str, str], ...], str] = {}
    for given, (labels, column, _) in grid:
        alike = next((each for each in by_labels if _keys(each) == _keys(labels)), labels)
        values = by_labels.setdefault(alike, {})
        both, agree = merged(values.get(column, given.cells), given.cells)
        if not agree:
            raise InputError(
                f"{table.name}: columns {shown(headers[alike])} and {shown(given.header)} both give {column}: keep one"
            )
        values[column] = both
        headers.setdefault(alike, given.header)
    notes = {given.hints(each.note) or Hints() for given, each in grid}
    if len({each.unit for each in notes} - {None}) > 1 or len({tuple(dict(each)) for each in by_labels}) > 1:
        raise InputError(f"{table.name}: the grid's headers are not of one kind and unit: split it, or make them so")
    size, count = len(table), len(by_labels)
    for row, cells in enumerate(zip(*table.columns.values(), *(given.cells for given, _ in grid), strict=True)):
        if len(filled := [cell for cell in cells if cell is not None]) == 1 and _TITLE.match(str(filled[0])):
            raise InputError(f"{table.where(row)}: {shown(filled[0])} starts another grid: give each its own file")
    long = table.keep(row for row in range(size) for _ in range(count))
    above = list(headers.values())
    long.grid_headers = above * size
    for name in dict(next(iter(by_labels))):
        long.columns[name] = [dict(labels)[name] for labels in by_labels] * size
        long.from_grid.add(name)
    for name in dict.fromkeys(each.column for _, each in grid):
        columns = [values.get(name, [None] * size) for values in by_labels.values()]
        long.columns[name] = [
            None if is_missing(c) and c != ERROR_CELL else c for row in zip(*columns, strict=True) for c in row
        ]
        long.headers[name] = above[0] if count == 1 else f"{above[0]} to {above[-1]}"
        long.hints[name] = max(notes, key=lambda each: (bool(each.unit), bool(each.currency)))
        long.from_grid.add(name)
    return long


def _keys(labels: tuple[tuple[str, str], ...]) -> list[str]:
    return [cell.lower().replace(" ", "") for _, cell in labels]


def _side(cell: Cell, mark: str | None) -> tuple[Number, str]:
    """Its number, and the word for pips if it has one."""
    bare = _POINTS.sub("", cell) if isinstance(cell, str) else cell
    return parse_number(bare, mark, small=not mark), "" if bare == cell else " pips"


def _mid(bid: Cell, ask: Cell, mark: str | None) -> tuple[Cell, bool]:
    """Written as the two sides are, so that it is read as they would be; and whether they are too far apart."""
    if is_missing(bid) or is_missing(ask):
        raise InputError("it has one side alone: give both bid and ask, or the mid")
    (low, low_points), (high, points) = _side(bid, mark), _side(ask, mark)
    if (low[1:], low_points) != (high[1:], points):
        raise InputError(f"{shown(bid)} and {shown(ask)} are not written in one unit")
    mid: Decimal = (low.value + high.value) / 2
    suffix = SUFFIXES.get(str(low.unit), points)
    width = abs(high.value - low.value) * (100 if low.unit == "percent" else 1)
    is_wide = abs(high.value - low.value) > abs(mid) * _WIDE and (
        width > _NARROW_BP or not (low.unit or low.value * high.value)
    )
    return f"{low.currency or ''}{mid:f}e0{suffix}" if suffix or low.currency else float(mid), is_wide


def take_mids(table: Table, column: str) -> None:
    """Fill a column from `bid` and `ask` where it is blank, and from a cell such as `7.03/7.07`."""
    sides = [name for name in _SIDES if name in table and (column in table or not has_quote_format(table.columns))]
    if sides and column not in table:
        if len({table.hint(name).unit for name in sides} - {None}) > 1:
            raise InputError(f"{table.name}: its bid and ask are in two units: write them in one")
        table.headers[column] = table.headers[sides[0]]
        table.hints[column] = max((table.hint(name) for name in sides), key=lambda each: bool(each.unit))
        table.from_grid |= {column} if table.from_grid else set()
    elif column not in table:
        table.unused += [table.headers[name] for name in _SIDES if name in table]
        return
    elif any(table.hint(name).unit != table.hint(column).unit for name in sides):
        sides = []  # it has its own mid
    cells = table.cells(column)
    two_way = {cell for cell in cells if isinstance(cell, str) and re.fullmatch(r"[^/]*\d[^/]*/[^/]*\d[^/]*", cell)}
    if not sides and not two_way:
        return
    bids, asks = (list(table.cells(name)) for name in _SIDES)
    table.columns[column] = cells = list(cells)
    wide = []
    for row, cell in enumerate(cells):
        try:
            if cell in two_way:
                bids[row], asks[row] = _parted(cell)
            elif not sides or cell is not None or (is_missing(bids[row]) and is_missing(asks[row])):
                continue
            cells[row], is_wide = _mid(bids[row], asks[row], table.decimal_mark)
            if is_wide:
                wide.append(f"{table.where(row, column)}: {bids[row]} and {asks[row]} are far apart: check them")
        except InputError as error:
            table.note(row, error, column)
    for name, side in zip(_SIDES, (bids, asks), strict=True):
        table.columns[name], table.hints[name] = side, table.hint(name if sides else column)
    warn_of(wide)


def _parted(cell: str) -> tuple[str, str]:
    """The unit may stand once, at the end. A dealer's `7.03/07` or `1225/75` has the ask's last digits alone."""
    bid, ask = (part.strip() for part in cell.split("/"))
    digits = [len(re.sub(r"\D", "", each)) for each in (bid, ask)]
    if re.match(r"0\d", ask) or (digits[1] < digits[0] and not re.search(r"[.,]\d", ask) and bid[0] != "-"):
        raise InputError(f"{shown(cell)} is not a bid and an ask: write both in full, with as many decimals")
    unit = re.sub(r".*\d", "", ask)
    return bid + unit if bid[-1].isdigit() else bid, ask


def take_units(table: Table, value: str) -> None:
    """A column that gives each row's unit, such as `bp`, lends it to that row's bare number."""
    for doubt in [each for each in table.doubts if each.term == "unit"]:
        units = {
            cell: hints(str(cell)) for cell in set(doubt.cells) if not is_missing(cell) and not _POINTS.match(str(cell))
        }
        if not table.formats_lost and None not in units.values():
            table.doubts.remove(doubt)
            for column in (name for name in table.columns if name == value or has_quote_format([name])):
                pairs = zip(table.cells(column), doubt.cells, strict=True)
                table.columns[column] = [with_unit(cell, (units.get(unit) or Hints()).unit) for cell, unit in pairs]
