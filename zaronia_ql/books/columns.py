"""The columns of a trades file, read into the types that trades take."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from zaronia_ql.books.currencies import read_currencies
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.conventions.registry import convention
from zaronia_ql.curves.fx_quotes import parse_fx_rate
from zaronia_ql.products.protocol import ColumnKind
from zaronia_ql.products.registry import PRODUCTS, product_name
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.cells import Coded, blank, coded, coded_pairs
from zaronia_ql.tables.columns import Column, money, rate_lists, spreads, strikes
from zaronia_ql.tables.layouts import Layout, layout
from zaronia_ql.tables.merging import with_unit
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import BLACK_VOL, NORMAL_VOL, SPREAD, rate_level
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.numbers import parse_price

_UNCLEAR = {
    "vol": "a volatility needs its model: name the column black_vol or normal_vol",
    "volatility": "a volatility needs its model: name the column black_vol or normal_vol",
    "premium": "name the column premium_bp for today's quote, or agreed_premium for the amount that is paid",
}
_SHARED: dict[str, ColumnKind] = {"spread": "spread", "spreads": "spread", "rates": "rate", "floor_rates": "rate"}
_SHARED |= {"notionals": "amount", "agreed_premium": "amount"}
_SCALE = re.compile(r"(?i)\b(?:thousand|million|billion)s?\b|'000|\b(?:r|zar|usd) ?'?(?:m|mn|bn)\b")
_VOLS = {"black_vol": BLACK_VOL, "normal_vol": NORMAL_VOL}


def trades_layout() -> Layout:
    return _layout(tuple(product.terms for product in PRODUCTS.values()))


@cache
def _layout(products: tuple[type[AnyTrade], ...]) -> Layout:
    shared = layout("trades")
    names = (name for terms in products for name in terms.terms() if name not in shared.required)
    return replace(shared, optional=(*dict.fromkeys(names), *shared.optional))


def _levels(currencies: Coded, days: Coded) -> Coded:
    """The usual size of each trade's rates: its currency's at the time."""
    pairs = coded_pairs(currencies, days)
    return Coded(pairs.codes, [rate_level(currency_index(currency), day) for currency, day in pairs.distinct])


def _or_spreads(levels: Coded, products: Coded) -> Coded:
    """That of `rate`, which for some products is a basis or a margin."""
    is_spread = products.mapped(lambda name: bool(name) and PRODUCTS[name].rate_is_spread)
    return Coded(np.where(is_spread, len(levels.distinct), levels.codes), [*levels.distinct, SPREAD])


def in_folder(term: Any, folder: Path) -> Any:
    """A term that names a TOML file takes its path from the trades file's folder."""
    return str(folder / term) if isinstance(term, str) and ".toml" in term.lower() else term


def _check_scale(table: Table, notionals: Column) -> None:
    """A title's `R millions` may be about the notionals or about other columns, so it is not applied."""
    line = next(filter(_SCALE.search, table.title), None)
    if (
        line
        and not table.hint("notional").exponent
        and notionals.numbers is not None
        and (notionals.numbers < 1e6).any()
    ):
        raise InputError(
            f"{table.name}: its title says {shown(line)}. Name the column '{table.headers['notional']} (m)' or '(k)', "
            'or pass the title over with --columns "title = ignore"'
        )


def _parsed(table: Table, column: str, parse: Callable[[str], float]) -> list[float | str | None]:
    """A cell that is none stays as it is, for its trade to name."""

    def read(text: str | None) -> float | str | None:
        with suppress(InputError):
            return text and parse(text)
        return text

    return [*map(read, table.text(column))]


def typed_columns(table: Table, folder: Path) -> dict[str, Column]:
    """Each column in the type that a trade takes, with units and date order settled for the whole column."""
    if "tenor" not in table and "maturity_date" not in table:
        raise InputError(f"{table.name} has no column tenor: add it, or give maturity_date")
    table.require(*layout("trades").required)
    for name in _UNCLEAR.keys() & table.columns.keys():
        for row in np.flatnonzero(~blank(table.columns[name])).tolist():
            table.note(row, _UNCLEAR[name], name)
    products = table.coded("product", lambda cells: cells.parsed("product", product_name))
    given, currencies = read_currencies(
        table, products, lambda own: own if isinstance(own, Convention) else convention(in_folder(own, folder))
    )
    dates = [name for name in table.columns if name.endswith(("_date", "_maturity"))]
    columns = {name: Column(table.coded(name, partial(Table.dates, column=name))) for name in dates}
    levels = _levels(currencies, columns["trade_date"].values)
    none = Coded(np.zeros(len(table), np.int64), [None])

    def notional_currency(row: int) -> str:
        return (products.at(row) and PRODUCTS[products.at(row)].notional_currency) or str(currencies.at(row))

    columns |= {"product": Column(products), "rate": strikes(table, "rate", _or_spreads(levels, products))}
    columns |= {"currency": Column(given)} if any(given.distinct) or "currency" in table else {}
    columns["notional"] = money(table, "notional", notional_currency)
    _check_scale(table, columns["notional"])
    kind_of = _SHARED | {name: kind for product in PRODUCTS.values() for name, kind in product.columns.items()}
    for name in (name for name in table.columns if name not in (*columns, *_UNCLEAR, "id", "notional_currency")):
        match kind_of.get(name, name):
            case "spread":
                columns[name] = spreads(table, name)
            case "rate":
                columns[name] = strikes(table, name, levels)
            case "rates":
                columns[name] = rate_lists(table, name, levels)
            case "amount":
                columns[name] = money(table, name, currencies.at)
            case "fx_rate" | "price" as kind:
                parse = parse_fx_rate if kind == "fx_rate" else parse_price
                columns[name] = Column(table.coded(name, partial(_parsed, column=name, parse=parse)))
            case "black_vol" | "normal_vol":
                columns[name] = Column(none, table.rate_array(name, _VOLS[name]))
            case "gearing" if unit := table.hint(name).unit:
                columns[name] = Column(coded([with_unit(cell, unit) for cell in table.cells(name)]))
            case "premium_bp":
                columns[name] = Column(none, np.array(table.basis_points(name), float))
            case _:
                read = Table.cells if name == "convention" else Table.text
                columns[name] = Column(table.coded(name, partial(read, column=name)))
    return columns
