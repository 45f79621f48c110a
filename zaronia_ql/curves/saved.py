"""Curves as a table of nodes: the `curves` file, and the report that can be read as one."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np
import pandas as pd

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.instruments import INTERPOLATIONS, curve_name
from zaronia_ql.curves.slips import off_the_curve
from zaronia_ql.curves.solver import Built
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.legs.nodes import Nodes
from zaronia_ql.tables.dated import on_date, says_illustrative
from zaronia_ql.tables.doubts import by_row, check_title, in_currency, settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.limits import VERSION_NAME
from zaronia_ql.tables.reader import TableLike, read_unsettled
from zaronia_ql.values.errors import InputError, choose, warn_of
from zaronia_ql.values.numbers import parse_number
from zaronia_ql.values.saved import FORMAT_VERSION

_COLUMNS = ("curve", "tenor", "date", "discount_factor", "zero_rate", "quote", "repriced", "start", "end")
_LAYOUT = layout("curves")
_FIRST_JUDGED_DAYS = 28


def _nodes(name: str, rows: dict[date, tuple[float, str]], as_of: date) -> Nodes:
    first = min(rows)
    starts_later = first > as_of and rows[first][0] == 1 and any(factor != 1 for factor, _ in rows.values())
    if first < as_of or starts_later:
        raise InputError(f"the {name} curve is of {first}, and the as-of date is {as_of}: give that day's curve")
    if rows.setdefault(as_of, (1.0, "log_linear"))[0] != 1:
        raise InputError(f"the {name} curve's discount factor on the as-of date, {as_of}, must be 1")
    days = sorted(rows)
    kinds = [rows[day][1] for day in days[1:]]
    if kinds != sorted(kinds):
        raise InputError(f"the {name} curve's log_linear nodes must come before its monotone_cubic ones")
    linear = kinds.count("log_linear") if "monotone_cubic" in kinds else None
    return Nodes(
        curve=name, dates=tuple(days), discount_factors=tuple(rows[day][0] for day in days), linear_segments=linear
    )


def _discount_factor(text: str) -> float:
    number = parse_number(text, small=True)
    if not 0 < number.rate() < 2 or number.currency:
        raise InputError(f"{text} is not a discount factor: write it as 0.93")
    return number.rate()


def _indexes(curve: str) -> list[Convention]:
    """Its own, or those of both currencies of a curve such as `ZAR_USD_CSA`."""
    return (
        [index_convention(curve)]
        if index_name(curve)
        else [each for name in curve.split("_") for each in in_currency(name)]
    )


def _odd_nodes(nodes: Nodes) -> list[date]:
    """Factors of the first days are too near 1 to give a zero rate, unless they have many decimals."""
    days, logs = nodes.logs.days, nodes.logs.logs
    later = np.flatnonzero(days - days[0] >= _FIRST_JUDGED_DAYS)
    years = (days[later] - days[0]) / DAYS_IN_YEAR
    return [nodes.dates[later[at]] for at, _ in off_the_curve(years.tolist(), (-logs[later] / years).tolist())]


def read_curves(source: TableLike, as_of: date) -> tuple[list[Nodes], bool]:
    """Each curve's nodes, and whether they are illustrative. An `as_of` column may hold a history."""
    table = on_date(read_unsettled(source, _LAYOUT)[0], as_of, "as_of")
    table.require(*_LAYOUT.required)
    columns = (
        table.parsed("curve", curve_name),
        table.dates("date"),
        table.parsed("discount_factor", _discount_factor),
        table.parsed("interpolation", lambda text: choose("interpolation", text, INTERPOLATIONS)),
    )
    indexes = {name: _indexes(name) for name in set(columns[0]) if name}
    check_title(table, [index for each in indexes.values() for index in each], by_index=False)
    settle(table, _LAYOUT, by_row(_LAYOUT, lambda row: indexes.get(str(columns[0][row])), columns[0]))
    curves: dict[str, dict[date, tuple[float, str]]] = defaultdict(dict)
    for row, (name, day, factor, kind) in enumerate(zip(*columns, strict=True)):
        if name and day and factor and curves[name].setdefault(day, (factor, kind or "log_linear"))[0] != factor:
            table.note(row, f"{name} has a second discount factor for {day}: remove one")
    table.raise_problems()
    try:
        given = [_nodes(name, rows, as_of) for name, rows in curves.items()]
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
    rows = {mark: row for row, mark in enumerate(zip(*columns[:2], strict=True))}
    warn_of(
        f"{table.where(rows[nodes.curve, day])}: the {nodes.curve} zero rate to {day} is far from others: check it"
        for nodes in given
        for day in _odd_nodes(nodes)
    )
    return given, says_illustrative(table)


def _rows(built: Built) -> Iterator[dict[str, object]]:
    nodes, fits = built
    for at, (day, factor) in list(enumerate(zip(nodes.dates, nodes.discount_factors, strict=True)))[1:]:
        zero_rate = -math.log(factor) * DAYS_IN_YEAR / (day - nodes.dates[0]).days
        row = {"curve": nodes.curve, "date": day, "discount_factor": factor, "zero_rate": zero_rate}
        yield row | {"interpolation": nodes.interpolation(at)} | (fits[day]._asdict() if day in fits else {})


def node_table(curves: Iterable[Built], as_of: date, *, illustrative: bool) -> pd.DataFrame:
    frame = pd.DataFrame([row for built in curves for row in _rows(built)], columns=[*_COLUMNS, "interpolation"])
    frame = frame.astype({"quote": float, "repriced": float})
    dates = {name: pd.to_datetime(frame[name]) for name in ("date", "start", "end")}
    note = {"note": "illustrative"} if illustrative else {}
    return frame.assign(**dates, as_of=pd.Timestamp(as_of), **{VERSION_NAME: FORMAT_VERSION}, **note)
