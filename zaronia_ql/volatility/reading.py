"""Reads the `vols` file."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.tables.cells import coded
from zaronia_ql.tables.columns import strikes
from zaronia_ql.tables.dated import on_date, says_illustrative
from zaronia_ql.tables.doubts import by_row, check_title, in_currency, settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.placing import lacks
from zaronia_ql.tables.reader import TableLike, read_unsettled
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.tenors import warn_of_two_readings
from zaronia_ql.tables.units import BLACK_VOL, NORMAL_VOL, is_near_zero, rate_level
from zaronia_ql.values.errors import InputError, key, unknown, warn_of
from zaronia_ql.values.periods import parse_period, parse_tenor, respelt
from zaronia_ql.values.words import currency_code, words
from zaronia_ql.volatility.offsets import fill_offsets
from zaronia_ql.volatility.quotes import QUOTE_FORMATS, VolQuote
from zaronia_ql.volatility.shapes import fill_from_title, say_which_way_round, take_expiries
from zaronia_ql.volatility.slips import far_vols

_LAYOUT = layout("vols")
_SPOT_STARTING = ("cap", "floor", "cap_floor_straddle")


def _model(text: str) -> str:
    if key(text) not in words("model"):
        raise unknown("model", text, ("black", "normal", "premium"))
    return words("model")[key(text)]


def _values(table: Table) -> list[dict[str, float]]:
    """Each row's quotes by format: `quote` under its `model`, and any in a column named after a format."""
    models = table.parsed("model", _model)
    by_format: list[dict[str, float]] = [{} for _ in models]
    for name, usual in zip(QUOTE_FORMATS, (BLACK_VOL, NORMAL_VOL, None), strict=True):
        for column, rows in (("quote", [model == name for model in models]), (name, [True] * len(table))):
            cells = (
                table.rates(column, [usual if row else None for row in rows])
                if usual
                else table.basis_points(column, rows)
            )
            for row, value in enumerate(cells):
                if value is not None:
                    by_format[row][name] = value
    for row, (cell, quotes) in enumerate(zip(table.cells("quote"), by_format, strict=True)):
        if row in table.problems:
            continue
        if cell is not None and models[row] is None:
            table.note(row, "a volatility needs its model: put black or normal in a column named model")
        elif len(quotes) != 1:
            table.note(row, f"give one quote, under quote or under one of {', '.join(QUOTE_FORMATS)}")
    return by_format


def _tenor(expiry: str | None, tenor: str) -> str:
    if not expiry or key(expiry) in ("spot", "0") or not parse_period(expiry):
        return tenor
    if parse_tenor(tenor).forward_period:
        raise InputError(f"the expiry {expiry} and the tenor {tenor} both give a forward period: keep one")
    return f"{respelt(expiry)}{respelt(tenor)}"


def _currencies(table: Table) -> list[str]:
    return [currency_code(each or "ZAR") for each in table.text("currency")]


def _table(source: TableLike | list[Mapping[str, object]], as_of: date) -> Table:
    """The day's rows, one a quote. Other columns, and the title, must agree with each row's currency."""
    table, _ = read_unsettled(pd.DataFrame(source) if isinstance(source, list) else source, _LAYOUT)
    table = on_date(table, as_of).without_gaps("quote")
    fill_from_title(table)
    take_expiries(table)
    if "instrument" not in table:
        raise InputError(f"{table.name}: {lacks(table, _LAYOUT, ['instrument'])}")
    currencies = _currencies(table)
    indexes = {each: in_currency(each) for each in set(currencies)}
    if "ZAR" in indexes:  # rand volatilities are ZARONIA's, and those of Jibar are no stand-in for them
        indexes["ZAR"] = [currency_index("ZAR")]
    check_title(table, [index for each in indexes.values() for index in each])
    settle(table, _LAYOUT, by_row(_LAYOUT, lambda row: indexes[currencies[row]], currencies))
    say_which_way_round(table)
    fill_offsets(table, any(is_near_zero(currency_index(each), as_of) for each in indexes))
    return table


def read_vols(source: TableLike | list[Mapping[str, object]], as_of: date) -> tuple[list[VolQuote], bool]:
    """The day's quotes, and whether they are illustrative."""
    table = _table(source, as_of)
    table.require(*_LAYOUT.required, *(["strike"] if "strike" in table else []))
    text = {name: table.text(name) for name in ("instrument", "currency", "expiry", "tenor", "decay", "csa")}
    levels = [rate_level(currency_index(currency), as_of) for currency in _currencies(table)]
    column, values, quotes = strikes(table, "strike", coded(levels)), _values(table), []
    text["strike"] = [column.at(row) for row in range(len(table))]
    for row in (row for row in range(len(table)) if row not in table.problems):
        terms = {name: cells[row] for name, cells in text.items() if cells[row] is not None}
        ((form, value),) = values[row].items()
        try:
            tenor = _tenor(terms.pop("expiry", None), str(terms.pop("tenor")))
            quotes.append(VolQuote(**terms, tenor=tenor, format=form, value=value))
        except InputError as error:
            table.note(row, error)
    table.raise_problems()
    caps = [
        quote.currency if quote.instrument in _SPOT_STARTING and not text["expiry"][row] else None
        for row, quote in enumerate(quotes)
    ]
    places = (table.where(row, "quote" if table.from_grid else None) for row in range(len(table)))
    warn_of_two_readings(table, caps, [quote.tenor for quote in quotes])
    warn_of(far_vols(dict(zip(places, quotes, strict=True))))
    return quotes, says_illustrative(table)
