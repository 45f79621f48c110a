"""Reads publishers' downloads and plain `date, rate` files as fixings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from zaronia_ql.conventions.indexes import currency_index, index_convention, indexes
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import read_any, table_files
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import rate_level
from zaronia_ql.values.days import Order
from zaronia_ql.values.errors import InputError, key, listed, shown
from zaronia_ql.values.numbers import Unit

FixingsLike = Any
"""`Fixings`, a file or folder, a DataFrame, a Series or mapping by date, a mapping by index, or a list of these."""


_JIBAR = "jibar"
"""Alone it means the 3-month rate. Beside other words, one of them may be another tenor."""


class _Publisher(NamedTuple):
    layout: Layout
    """Its first column holds the dates."""
    series: str | None
    """The column that names each row's index. None where each index has a column of its own."""
    unit: Unit | None = None
    order: Order | None = None


_Fixing = tuple[str, date, float, str]
"""Index, date, rate, and the place that gave them."""


@cache
def _names() -> dict[str, str]:
    return {key(name): index.name for index in indexes() for name in (index.name, *index.aliases)}


def _publishers() -> list[_Publisher]:
    plain = Layout(
        "fixings",
        ("date", "rate"),
        ("index",),
        {
            "date": ("fixing_date", "effective_date", "value_date", "reset_date", "start_date", "period", "day"),
            "rate": ("fixing", "value", "fixing_rate", *_names(), *(f"{name} rate" for name in _names())),
            "index": ("benchmark", "benchmark_name", "reference_rate", "ref_rate", "rate_type", "timeseries"),
        },
    )
    sarb = Layout("fixings", ("date", "benchmark_name", "rate"), ("publication_type",))
    sarb_api = Layout("fixings", ("date", "timeseries", "rate"), (), {"date": ("period",), "rate": ("value",)})
    fed = Layout("fixings", ("date", "rate_type", "rate"), (), {"date": ("effective_date",)})
    # The RBA's table F1 has a column a series, under a row of series ids.
    rba = Layout("fixings", ("series_id",), tuple(name for name in _names() if name.startswith("firmm")))
    return [
        _Publisher(rba, None, "percent", "day_first"),
        _Publisher(sarb, "benchmark_name", "percent"),
        _Publisher(sarb_api, "timeseries", "percent"),
        _Publisher(fed, "rate_type", order="month_first"),
        _Publisher(plain, "index"),
    ]


def _index_in(text: str) -> str | None:
    """The one index that a file's name or a header mentions."""
    words = re.findall(r"[a-z]+\d?|\d+[a-z]?", text.lower())
    spans = {"".join(words[at : at + length]) for at in range(len(words)) for length in (1, 2, 3)}
    spans |= {word.rstrip("0123456789") for word in words}
    named = list({_names()[span] for span in spans - {_JIBAR} if span in _names()})
    return named[0] if len(named) == 1 else None


def _series(table: Table, column: str, file_name: str, index: str | None, default: str | None) -> list[str | None]:
    """Each row's index, or None for a benchmark that we do not use."""
    if column in table:
        table.require(column)
        given = table.text(column)
        names = [_names().get(key(name)) for name in given]
        if given and not any(names):
            known = ", ".join(each.name for each in indexes())
            raise InputError(f"{table.name} has rates for {shown(given[0])}, and none for {known}")
        return names
    name = _index_in(table.headers["rate"]) or _index_in(file_name) or index
    labels = [label for label in map(key, (table.headers["rate"], file_name)) if _JIBAR in label]
    if labels and not name:
        if not default or not default.startswith("JIBAR"):
            default = _names()[_JIBAR] if all(re.fullmatch(f"{_JIBAR}(rates?|fixings?)?", e) for e in labels) else None
        if default is None:
            raise InputError(f"{table.name} does not say which Jibar it holds: name it as in JIBAR3M.csv")
    name = name or default
    if name is None:
        raise InputError(
            f"{table.name} does not say whose fixings it holds: name it after its index, as in ZARONIA.csv"
        )
    return [name] * len(table)


def _rows(source: FixingsLike, index: str | None, default: str | None) -> Iterable[_Fixing]:
    publishers = _publishers()
    table, layout = read_any(source, [each.layout for each in publishers])
    _, series, unit, order = next(each for each in publishers if each.layout is layout)
    if series:
        names = {"rate": _series(table, series, "" if table.from_python else Path(source).stem, index, default)}
    else:
        names = {column: [_names()[column]] * len(table) for column in table.columns if column in layout.optional}
    table.require(layout.required[0])
    days, kinds = table.dates(layout.required[0], order), table.text("publication_type")
    for column in names:
        rows = list(zip(names[column], days, strict=True))
        levels = [rate_level(index_convention(name), day) if name else None for name, day in rows]
        # A publisher's file that a spreadsheet has turned into decimals no longer has the publisher's unit.
        rates = table.rates(column, levels, prefer=unit)
        republished = {mark for mark, kind in zip(rows, kinds, strict=True) if key(kind) == "republished"}
        for row, ((name, day), rate, kind) in enumerate(zip(rows, rates, kinds, strict=True)):
            if name and day and rate is not None and ((name, day) not in republished or key(kind) == "republished"):
                yield name, day, rate, table.where(row)
    table.raise_problems()


def _gather(source: FixingsLike, index: str | None, default: str | None) -> Iterable[_Fixing]:
    if isinstance(source, Fixings):
        yield from ((source.index, day, rate, "the given fixings") for day, rate in source.rates)
    elif isinstance(source, Mapping) and all(key(name) in _names() for name in source):
        for name, each in source.items():
            yield from _gather(each, _names()[key(name)], default)
    elif isinstance(source, Mapping | pd.Series):
        label = str(getattr(source, "name", ""))
        named = _names().get(key(label)) or _index_in(label)
        yield from _rows(pd.DataFrame(list(source.items()), columns=["date", "rate"]), named or index, default)
    elif isinstance(source, list | tuple):
        for each in source:
            yield from _gather(each, index, default)
    elif isinstance(source, str | PathLike) and Path(source).is_dir():
        yield from _gather(table_files(Path(source)), index, default)
    else:
        yield from _rows(source, index, default)


def read_histories(source: FixingsLike, default: str | None = None) -> dict[str, Fixings]:
    """Every index's history in the source. `default` is the index of rows that name none."""
    if isinstance(source, Fixings) and source.rates:
        return {source.index: source}
    seen: dict[str, dict[date, tuple[float, str]]] = defaultdict(dict)
    conflicts = []
    for name, day, rate, where in _gather(source, None, default):
        first, first_place = seen[name].setdefault(day, (rate, where))
        if round(first - rate, 14):
            conflicts.append(
                f"{name} has two fixings for {day}: {first:.5%} in {first_place} and {rate:.5%} in {where}. "
                "Remove the wrong one"
            )
    if conflicts:
        raise InputError(listed(conflicts))
    return {
        name: Fixings(index=name, rates=tuple((day, rate) for day, (rate, _) in rows.items()))
        for name, rows in seen.items()
    }


def read_fixings(source: FixingsLike, index: str | None = None) -> Fixings:
    """One index's history, from the SARB's, New York Fed's or RBA's download, or from `date, rate` rows.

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
