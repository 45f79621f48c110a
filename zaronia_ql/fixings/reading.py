"""Reads publishers' downloads and plain `date, rate` files as fixings."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import currency_index, index_convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.fixings.series import Claim, claim, series
from zaronia_ql.fixings.slips import far_fixings
from zaronia_ql.tables.doubts import settle
from zaronia_ql.tables.headers import known_note, vocabulary
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import read_unsettled, table_files
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import rate_level
from zaronia_ql.tables.workbooks import ERROR_CELL
from zaronia_ql.values.days import Order
from zaronia_ql.values.errors import InputError, key, listed, shown, warn_of
from zaronia_ql.values.numbers import Unit
from zaronia_ql.values.words import is_missing

FixingsLike = Any
"""`Fixings`, a file or folder, a DataFrame, a Series or mapping by date, a mapping by index, or a list of these."""


_LAYOUT = layout("fixings")
_Fixing = tuple[str, date, float, str]
"""Index, date, rate, and the place that gave them."""


def _publishers_habits(table: Table) -> tuple[Unit | None, Order | None]:
    """The unit and the order of dates to prefer, where a publisher's headers show whose download it is."""
    headers = {key(header) for header in table.header_row}
    for each in vocabulary()["publishers"].values():
        if all(any(header.endswith(key(mark)) for header in headers) for mark in each["headers"]):
            return each.get("unit"), each.get("order")
    return None, None


def _report_empty_rates(
    table: Table, names: Sequence[str | None], days: Sequence[date | None], empty: Sequence[bool]
) -> None:
    """Not those of closed days, nor those before one of a grid's series starts or after it ends."""
    spans: dict[str | None, list[date]] = defaultdict(list)
    for name, day, is_empty in zip(names, days, empty, strict=True):
        spans[name] += [day] if day and not is_empty else []
    ends = {name: (min(each), max(each)) if each else (date.max, date.min) for name, each in spans.items()}
    problems = []
    for row in (row for row, is_empty in enumerate(empty) if is_empty):
        name, day = names[row], days[row]
        if name and day and business_calendar(index_convention(name).calendar).is_open(day):
            if table.columns["rate"][row] == ERROR_CELL:
                table.note(row, f"{ERROR_CELL!r} is not a number", "rate")
            elif len(ends) == 1 or not table.from_grid or ends[name][0] < day < ends[name][1]:
                problems.append(f"{table.where(row)}: {name} has no rate for {day}, a business day: fill it in")
    warn_of(problems)


def _rows(source: FixingsLike, claims: Sequence[Claim], default: str | None) -> Iterable[_Fixing]:
    table, _ = read_unsettled(source, _LAYOUT)
    names = series(table, claims, default)
    settle(table, _LAYOUT)
    unit, order = _publishers_habits(table)
    table.require("date")
    days, kinds = table.dates("date", order), table.text("publication_type")
    empty = [*map(is_missing, table.cells("rate"))]
    if any(empty):
        _report_empty_rates(table, names, days, empty)
    rows = list(zip(names, days, strict=True))
    levels = [
        rate_level(index_convention(name), day) if name and not is_empty else None
        for (name, day), is_empty in zip(rows, empty, strict=True)
    ]
    # A publisher's file that a spreadsheet has turned into decimals no longer has the publisher's unit.
    rates = table.rates("rate", levels, prefer=unit, published=True)
    table.raise_problems()
    republished = {mark for mark, kind in zip(rows, kinds, strict=True) if key(kind) == "republished"}
    for row, ((name, day), rate, kind) in enumerate(zip(rows, rates, kinds, strict=True)):
        if name and day and rate is not None and ((name, day) not in republished or key(kind) == "republished"):
            yield name, day, rate, table.where(row)


def _gather(source: FixingsLike, claims: Sequence[Claim], default: str | None) -> Iterable[_Fixing]:
    if isinstance(source, Fixings):
        if wrong := [each.says for each in claims if source.index not in each.possible]:
            raise InputError(f"the fixings are {source.index}'s, and {wrong[0]}: mend the wrong one")
        yield from ((source.index, day, rate, "the given fixings") for day, rate in source.rates)
    elif isinstance(source, Mapping) and all(index_name(str(name)) for name in source):
        for name, each in source.items():
            index = str(index_name(name))
            yield from _gather(each, [*claims, Claim(f"its key says {index}", frozenset([index]))], index)
    elif isinstance(source, Mapping | pd.Series):
        name = str(getattr(source, "name", None) or "")
        note = f" ({known.strip()})" if (known := known_note(name)) else ""
        named = [claim(f"the name {shown(name)}", found)] if (found := of_cell(name)) else []
        source = source.to_timestamp() if isinstance(getattr(source, "index", None), pd.PeriodIndex) else source  # type: ignore[union-attr]
        yield from _rows(
            pd.DataFrame(list(source.items()), columns=["date", f"rate{note}"]), [*claims, *named], default
        )
    elif isinstance(source, list | tuple):
        for each in source:
            yield from _gather(each, claims, default)
    elif isinstance(source, str | PathLike) and Path(source).is_dir():
        yield from _gather(table_files(Path(source)), claims, default)
    else:
        yield from _rows(source, claims, default)


def read_histories(source: FixingsLike, default: str | None = None) -> dict[str, Fixings]:
    """Every index's history in the source. `default` is the index of rows that name none."""
    if isinstance(source, Fixings) and source.rates:
        return {source.index: source}
    seen: dict[str, dict[date, tuple[float, str]]] = defaultdict(dict)
    conflicts = []
    for name, day, rate, where in _gather(source, (), default):
        first, first_place = seen[name].setdefault(day, (rate, where))
        if round(first - rate, 14):
            conflicts.append(
                f"{name} has two fixings for {day}: {first:.5%} in {first_place} and {rate:.5%} in {where}. "
                "Remove the wrong one"
            )
    if conflicts:
        raise InputError(listed(conflicts))
    warn_of([problem for name, rows in seen.items() for problem in far_fixings(name, rows)])
    return {
        name: Fixings(index=name, rates=tuple((day, rate) for day, (rate, _) in rows.items()))
        for name, rows in seen.items()
    }


def read_fixings(source: FixingsLike, index: str | None = None) -> Fixings:
    """One index's history, from a publisher's download, or from `date, rate` rows.

    `index` picks one of several. Rows that name no index, in a file that names none, are ZARONIA's.
    """
    wanted = index_convention(index).name if index else None
    if isinstance(source, Fixings) and wanted in (None, source.index):
        return source
    histories = read_histories(source, wanted or "ZARONIA")
    # A download with several of one currency's rates stands for that currency's overnight index.
    overnight = [name for name in histories if currency_index(index_convention(name).currency).name == name]
    main = overnight or list(histories)
    name = wanted or (main[0] if len(main) == 1 else None)
    if not histories:
        raise InputError("there are no fixings below the header: download or export them again")
    if name not in histories:
        which = "that" if len(histories) == 1 else "one"
        raise InputError(f"the fixings are for {' and '.join(histories)}: name {which} as the index")
    return histories[name]
