"""Market quotes as plain data, and the `quotes` file."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from os import PathLike
from typing import Annotated, Any

import pandas as pd
import QuantLib as ql
from pydantic import BeforeValidator

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.fx_quotes import parse_fx_rate, parse_points, points_in_rand
from zaronia_ql.curves.instruments import INSTRUMENTS, instrument_name
from zaronia_ql.curves.meetings import LONGEST_GAP_DAYS
from zaronia_ql.dates.serials import serial
from zaronia_ql.quantlib.types import LiveQuote
from zaronia_ql.tables.cells import tidy
from zaronia_ql.tables.dated import on_date, says_illustrative
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import SPREAD, rate_level
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import clean
from zaronia_ql.values.periods import dated_tenor, parse_tenor, respelt

QuotesLike = Any
"""A file, a DataFrame, rows of (instrument, tenor, quote), or a mapping by instrument and then tenor."""

_LAYOUT = Layout(
    "quotes",
    ("instrument", "tenor", "quote"),
    ("date", "note"),
    {
        "instrument": ("type", "instrument_type"),
        "tenor": ("term", "maturity"),
        "quote": ("rate", "mid", "value", "par_rate", "price"),
        "date": ("as_of", "as_of_date", "quote_date"),
        "note": ("notes", "source", "comment"),
    },
    ("name", "data"),
)


@lru_cache(maxsize=1024)
def meeting_number(tenor: str) -> int | None:
    """The n of a tenor written `MPCn`."""
    match = re.fullmatch(r"MPC ?(\d{1,2})", clean(tenor).upper())
    return int(match[1]) if match else None


def quote_tenor(text: object) -> str:
    """A quote's tenor in one spelling: a traded tenor, `MPC1`, two dates, or none for a spot rate."""
    return _spelt(clean(str(text)))


@lru_cache(maxsize=1024)
def _spelt(text: str) -> str:
    if text.upper() in ("", "SPOT", "SP", "0D", "0M", "-"):
        return ""
    if dates := dated_tenor(text):
        return f"{dates[0]}/{dates[1]}"
    if (number := meeting_number(text)) is not None:
        return f"MPC{number}"
    parse_tenor(text)
    return respelt(text)


def tenor_key(tenor: str) -> Hashable:
    """Equal for two spellings of one tenor, such as `12M` and `1Y`."""
    try:
        return parse_tenor(tenor)
    except InputError:
        return tenor


def latest_end(tenor: str, as_of: date) -> int:
    """A day by which a quoted trade has ended, give or take its lags."""
    if dates := dated_tenor(tenor):
        return serial(dates[1])
    if (number := meeting_number(tenor)) is not None:
        return serial(as_of) + (number + 1) * LONGEST_GAP_DAYS
    return serial(as_of) + sum(round(part.years * 366) for part in (parse_tenor(tenor) if tenor else ()))


class MarketQuote(Frozen):
    instrument: Annotated[str, BeforeValidator(instrument_name)]
    tenor: Annotated[str, BeforeValidator(quote_tenor)]
    value: float

    def __str__(self) -> str:
        return f"{self.instrument} {self.tenor}".strip()


def _table(source: QuotesLike) -> Table:
    if isinstance(source, pd.DataFrame | str | PathLike):
        return read_table(source, _LAYOUT)
    if isinstance(source, Mapping):
        if not all(hasattr(each, "items") for each in source.values()):
            raise InputError('give quotes by instrument and then tenor, as in {"zaronia_ois": {"1Y": 0.07}}')
        source = [(name, tenor, quote) for name, each in source.items() for tenor, quote in each.items()]
    rows = list(source)
    if not rows or isinstance(rows[0], Mapping):
        return read_table(pd.DataFrame(rows, columns=None if rows else _LAYOUT.required), _LAYOUT)
    if any(len(row) != len(_LAYOUT.required) for row in rows):
        raise InputError("give each quote as (instrument, tenor, quote)")
    columns = dict(zip(_LAYOUT.required, map(tidy, zip(*rows, strict=True)), strict=True))
    return Table("the quotes table", range(1, len(rows) + 1), columns, from_python=True)


def read_quotes(source: QuotesLike, as_of: date) -> tuple[list[MarketQuote], dict[int, LiveQuote], bool]:
    """The day's quotes; the user's own QuantLib quotes by their place among them; whether they are illustrative."""
    table = on_date(_table(source), as_of)
    return *_quotes(table, [as_of] * len(table)), says_illustrative(table)


def read_history(source: QuotesLike) -> dict[date, list[MarketQuote]]:
    """A quotes file with a `date` column, by date."""
    table = _table(source)
    if "date" not in table:
        raise InputError(f"{table.name} has no column date, and so holds no history")
    table.require("date")
    days, by_date = table.dates("date"), defaultdict(list)
    for day, quote in zip(days, _quotes(table, days)[0], strict=True):
        if day:
            by_date[day].append(quote)
    return dict(sorted(by_date.items()))


def _quotes(table: Table, days: Sequence[date | None]) -> tuple[list[MarketQuote], dict[int, LiveQuote]]:
    cells = table.columns["quote"]
    live = {row: cell for row, cell in enumerate(cells) if isinstance(cell, ql.Quote | ql.QuoteHandle)}
    table.require("instrument", "quote")
    names, tenors = table.parsed("instrument", instrument_name), table.parsed("tenor", quote_tenor)
    kinds = [INSTRUMENTS[name].kind if name and row not in live else None for row, name in enumerate(names)]
    for row, name in enumerate(names):
        if name and INSTRUMENTS[name].kind != "spot" and not tenors[row] and row not in table.problems:
            table.note(row, f"a {name} quote needs its tenor", "tenor")
    levels = [
        rate_level(index_convention(str(INSTRUMENTS[str(name)].curve)), day) if kind == "rate" else None
        for name, kind, day in zip(names, kinds, days, strict=True)
    ]
    rates = table.rates("quote", levels)
    bases = [SPREAD if kind == "basis" else None for kind in kinds]
    spreads = table.rates("quote", bases, prefer=table.like("quote")) if "basis" in kinds else rates
    spots = table.parsed("quote", parse_fx_rate, [kind == "spot" for kind in kinds])
    points = table.parsed(
        "quote", lambda text: parse_points(text, table.decimal_comma), [kind == "points" for kind in kinds]
    )
    table.raise_problems()
    values = [
        live[row].value() if row in live else next(filter(None, readings), 0.0)
        for row, readings in enumerate(zip(rates, spreads, spots, strict=True))
    ]
    spot = next((value for name, value in zip(names, values, strict=True) if name == "usdzar_spot"), None)
    in_rand = points_in_rand(
        table.name, {row: (str(tenors[row]), each) for row, each in enumerate(points) if each}, spot
    )
    quotes = [
        MarketQuote(instrument=name, tenor="" if name == "usdzar_spot" else tenor, value=in_rand.get(row, value))
        for row, (name, tenor, value) in enumerate(zip(names, tenors, values, strict=True))
    ]
    return quotes, live
