"""Which reports still stand, after those that correct, withdraw or end others."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import parse_number

ID, _ORIGINAL = "Dissemination Identifier", "Original Dissemination Identifier"
_STANDING = ("NEWT", "MODI", "CORR", "REVI")
"""The actions after which a trade stands. An error withdraws it, and a termination ends it."""
_FLOAT_DIGITS = 15


def _lost_digits(table: Table) -> InputError:
    return InputError(
        f"{table.name}: its identifiers have lost digits, as in a spreadsheet or as floats, so a correction "
        "cannot be matched to its trade: give the file as it was downloaded"
    )


def _named(table: Table, originals: Sequence[Cell], ids: Sequence[str | None]) -> list[str | None]:
    """The identifier that each correction names. Once it has been a float, only its first digits are left to match."""
    known: dict[str, set[str]] = defaultdict(set)
    names: list[str | None] = []
    for cell in originals:
        text = None if cell is None else as_text(cell)
        looks_rounded = text and not (text.isdigit() and text[_FLOAT_DIGITS:].strip("0"))
        if isinstance(cell, float | Decimal) or looks_rounded:
            if not known:
                for each in filter(None, ids):
                    known[_first_digits(each)].add(each)
            if len(near := known[_first_digits(str(text))]) > 1:
                raise _lost_digits(table)
            text = min(near, default=text)
        names.append(text)
    return names


def _first_digits(identifier: str) -> str:
    with suppress(InputError):
        return f"{parse_number(identifier).value:.{_FLOAT_DIGITS - 2}e}"
    return identifier


def standing(table: Table) -> list[int]:
    """The row of each trade's last report, unless that withdraws or ends it."""
    ids, actions = table.text(ID), table.text("Action type")
    originals = _named(table, table.cells(_ORIGINAL), ids)
    amends = {name: original for name, original in zip(ids, originals, strict=True) if original}
    if amends and len({*zip(ids, actions, table.text("Execution Timestamp"), strict=True)}) > len(set(ids)):
        raise _lost_digits(table)

    def first_report(name: str | None) -> str | None:
        seen = set()
        while name in amends and name not in seen:
            seen.add(name)
            name = amends[name]
        return name

    # Identifiers rise with time, and a file's rows are in no order.
    in_order = sorted(range(len(table)), key=lambda row: (bool(originals[row]), str(ids[row]).zfill(30)))
    last = {first_report(ids[row]) if amends else row: row for row in in_order}
    return sorted(row for row in last.values() if str(actions[row]).upper() in _STANDING)
