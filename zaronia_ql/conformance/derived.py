"""Runs the cases of derived.toml: rules for which the papers print no number, worked by a separate calculation."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Any

import pandas as pd

from zaronia_ql.conformance.figures import Example, Figure, Histories, Value, worked_numbers
from zaronia_ql.conformance.illustrative import Illustration, market
from zaronia_ql.conformance.table_reports import REPORTS
from zaronia_ql.values.errors import InputError

_MOST_CELLS_SHOWN = 4
_LABELS = {"npv": "NPV", "atm_rate": "ATM rate", "premium_bp": "premium in bp"}


def _value(cell: Any) -> Value:
    """A report's cell as a case writes it. A time of day keeps its offset from UTC."""
    if pd.isna(cell):
        return "none"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "minutes") if cell.tzinfo else cell.date()
    return cell if isinstance(cell, date | int | float) else str(cell)


def _in_brief(cells: Sequence[object]) -> str:
    if len(cells) > _MOST_CELLS_SHOWN:
        return f"{cells[0]}, ..., {cells[-1]} ({len(cells)} in all)"
    return ", ".join(map(str, cells))


def _column(like: Figure, expected: Sequence[Value], computed: Sequence[Value]) -> list[Figure]:
    """One figure for a column that agrees, and otherwise one for each cell that does not."""
    if len(computed) != len(expected):
        count = f"{like.check}, how many"
        return [replace(like, check=count, printed=len(expected), computed=len(computed), tolerance=None)]
    cells = [
        replace(like, check=like.check + (f" {place}" if len(expected) > 1 else ""), printed=right, computed=ours)
        for place, (right, ours) in enumerate(zip(expected, computed, strict=True), 1)
    ]
    if failed := [cell for cell in cells if cell.status == "failed"]:
        return failed
    if len(cells) == 1:
        return cells
    return [replace(like, printed=_in_brief(expected), computed=_in_brief(expected), tolerance=None)]


def _cells(case: Mapping[str, Any], inputs: Mapping[str, Any], table: Any) -> Mapping[str, Any]:
    """The case's report on this table, by column. A case may expect that the library refuses its trade."""
    given = market(Illustration.of(inputs, **case["market"])) if "market" in case else None
    try:
        return {"refused": ["no"], **REPORTS[case["report"]](table, case.get("terms", {}), given)}
    except InputError:
        if "refused" not in case["expected"]:
            raise
        return {"refused": ["yes"]}


def _figures(
    name: str, case: Mapping[str, Any], inputs: Mapping[str, Any], table: Any, _: Histories
) -> Iterator[Figure]:
    """A list is compared with a whole column, and a single value with its first cell."""
    cells, tolerance = _cells(case, inputs, table), case.get("tolerance")
    note = "worked by a separate calculation" + (f", to within {tolerance:g}" if tolerance else "")
    for column, expected in case["expected"].items():
        check = f"{name}: {_LABELS.get(column, column.replace('_', ' '))}"
        like = Figure(case["source"], check, "", None, tolerance=tolerance, derived=True, note=note)
        computed = [_value(cell) for cell in cells.get(column, ())]
        if isinstance(expected, list):
            yield from _column(like, expected, computed)
        else:
            yield from _column(like, [expected], computed[:1])


def examples() -> Iterator[Example]:
    tables = worked_numbers("derived.toml")
    inputs = tables.pop("market")
    for table, cases in tables.items():
        for case in cases:
            name = f"{table}, {case['name']}"
            yield Example(case["source"], name, table, partial(_figures, name, case, inputs))
