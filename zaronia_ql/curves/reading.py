"""Reads the `quotes` file."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from datetime import date
from os import PathLike
from typing import Any

import pandas as pd
import QuantLib as ql

from zaronia_ql.curves.doubts import settle_quotes
from zaronia_ql.curves.dtcc.swaps import REPORTS
from zaronia_ql.curves.dtcc.tables import as_quotes
from zaronia_ql.curves.fx_quotes import parse_fx_rate, parse_points, points_in_rand
from zaronia_ql.curves.instruments import INSTRUMENTS, instrument_name
from zaronia_ql.curves.quotes import MarketQuote, quote_tenor, tenor_key
from zaronia_ql.curves.slips import far_quotes, wide_quotes
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays
from zaronia_ql.quantlib.types import LiveQuote
from zaronia_ql.tables.cells import Cell, tidy
from zaronia_ql.tables.dated import on_date, says_illustrative
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.placing import lacks
from zaronia_ql.tables.reader import read_unsettled
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.tenors import names_a_period, period_in, prefix_tenors, warn_of_two_readings
from zaronia_ql.tables.units import SPREAD, rate_level
from zaronia_ql.values.errors import InputError, warn_of
from zaronia_ql.values.periods import Tenor, parse_tenor

QuotesLike = Any
"""A file, a DataFrame, rows of (instrument, tenor, quote), or a mapping by instrument and then tenor."""

_LAYOUT = layout("quotes")


def _fill_instrument(table: Table) -> None:
    """An index with one quoted instrument stands for it, in a column, the title or the file's name."""
    column = next((each.cells for each in table.doubts if each.term == "index"), None)
    named = next(
        (found for found in (table.label, *map(of_cell, table.file_names)) if found.indexes and found.plain), None
    )
    if column is None and not (named and len(named.indexes) == 1):
        raise InputError(f"{table.name}: {lacks(table, _LAYOUT, ['instrument'])}")
    table.columns["instrument"] = list(column) if column is not None else [str(named)] * len(table)


def quotes_table(source: QuotesLike, holidays: Holidays) -> Table:
    if isinstance(source, Mapping):
        if not all(hasattr(each, "items") for each in source.values()):
            raise InputError('give quotes by instrument and then tenor, as in {"zaronia_ois": {"1Y": 0.07}}')
        source = [(name, tenor, quote) for name, each in source.items() for tenor, quote in each.items()]
    if not isinstance(source, pd.DataFrame | str | PathLike):
        rows = list(source)
        if rows and not isinstance(rows[0], Mapping):
            if any(not isinstance(row, Sized) or len(row) != len(_LAYOUT.required) for row in rows):
                raise InputError("give each quote as (instrument, tenor, quote)")
            columns = dict(zip(_LAYOUT.required, map(tidy, zip(*rows, strict=True)), strict=True))
            return Table("the quotes table", range(1, len(rows) + 1), columns, from_python=True)
        source = pd.DataFrame(rows, columns=None if rows else list(_LAYOUT.required))
    table, found = read_unsettled(source, REPORTS, _LAYOUT)
    if found is REPORTS:
        return as_quotes(table, holidays)
    if "instrument" not in table:
        _fill_instrument(table)
    for doubt in table.doubts:
        if doubt.term == "start" and names_a_period(doubt.header):
            prefix_tenors(table, [period_in(cell, in_days=False) for cell in doubt.cells])
    return table


def _marks(table: Table) -> Iterator[tuple[Cell, ...]]:
    return zip(*map(table.cells, _LAYOUT.required), strict=True)


def read_quotes(
    source: QuotesLike, as_of: date, holidays: Holidays = NO_ADDITIONS
) -> tuple[list[MarketQuote], dict[int, LiveQuote], bool]:
    """The day's quotes; the user's own QuantLib quotes by their place among them; whether they are illustrative."""
    whole = quotes_table(source, holidays)
    day = on_date(whole, as_of)
    table = day.without_gaps("quote")
    if len(table) < len(day):
        quoted = {mark[:2] for mark in _marks(whole) if mark[2] is not None}
        gaps = (row for row, mark in enumerate(_marks(day)) if mark[2] is None and mark[:2] in quoted)
        warn_of(f"{day.where(row, 'quote')}: it is empty, so the curve has no such quote" for row in gaps)
    return *typed_quotes(table, [as_of] * len(table)), says_illustrative(table)


def _warn_of_slips(
    table: Table, quotes: Sequence[MarketQuote], days: Sequence[date | None], spot: float | None
) -> None:
    rows = []
    for row, (quote, day) in enumerate(zip(quotes, days, strict=True)):
        kind = INSTRUMENTS[quote.instrument].kind
        if day and kind != "spot":
            years = parse_tenor(quote.tenor).length.years * (spot or 1) if kind == "points" else 1
            rows.append((row, day, quote.instrument, quote.tenor, quote.value / years))
    ladders = [quote.instrument for quote in quotes]
    warn_of_two_readings(table, ladders, [quote.tenor for quote in quotes])
    warn_of([*far_quotes(table, rows), *wide_quotes(table, rows)])


def typed_quotes(table: Table, days: Sequence[date | None]) -> tuple[list[MarketQuote], dict[int, LiveQuote]]:
    cells = table.columns["quote"]
    live = {row: cell for row, cell in enumerate(cells) if isinstance(cell, ql.Quote | ql.QuoteHandle)}
    table.require("instrument", "quote")
    names, tenors = table.parsed("instrument", instrument_name), table.parsed("tenor", quote_tenor)
    settle_quotes(table, names, days)
    kinds = [INSTRUMENTS[name].kind if name and row not in live else None for row, name in enumerate(names)]
    for row, name in enumerate(names):
        if not name or INSTRUMENTS[name].kind == "spot" or row in table.problems:
            continue
        if not (tenor := tenors[row]):
            table.note(row, f"a {name} quote needs its tenor", "tenor")
        elif INSTRUMENTS[name].kind == "points" and not isinstance(tenor_key(tenor), Tenor):
            table.note(row, f"a {name} quote needs a tenor such as 3M, and not dates or meetings: change it", "tenor")
    levels = [
        rate_level(INSTRUMENTS[str(name)].benchmark, day) if kind == "rate" else None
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
    _warn_of_slips(table, quotes, days, spot)
    return quotes, live
