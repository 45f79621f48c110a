"""The columns of a trades file, read into the types that trades take."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.conventions.registry import convention
from zaronia_ql.tables.cells import Coded, Flags, Floats, blank, coded, coded_pairs, is_numeric
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import BLACK_VOL, NORMAL_VOL, SPREAD, rate_level
from zaronia_ql.trades.base import parse_strike
from zaronia_ql.trades.products import PRODUCTS, product_name
from zaronia_ql.values.errors import InputError

_REQUIRED = ("product", "trade_date", "notional", "rate", "side")
_SYNONYMS = {
    "id": ("trade_id", "deal_id", "trade", "deal", "ref", "reference", "trade_ref"),
    "product": ("type", "product_type", "trade_type", "instrument"),
    "trade_date": ("transaction_date", "deal_date", "traded"),
    "tenor": ("term",),
    "notional": ("nominal", "principal", "notional_amount", "amount"),
    "rate": ("fixed_rate", "strike", "swap_rate", "cap_rate"),
    "side": ("direction", "position", "pay_receive", "pay_rec", "buy_sell", "long_short"),
    "currency": ("ccy",),
    "spread": ("margin", "floating_spread"),
    "effective_date": ("start_date", "start", "effective"),
    "maturity_date": ("end_date", "end", "maturity", "termination_date"),
    "observation_shift": ("obs_shift",),
    "lookback": ("lookback_days",),
    "lockout": ("lockout_days", "rate_cutoff"),
    "payment_lag": ("payment_delay", "pay_lag"),
    "accrual_period": ("frequency", "payment_frequency"),
    "floor_rate": ("floor_strike",),
    "black_vol": ("lognormal_vol", "black_volatility"),
    "normal_vol": ("bachelier_vol", "normal_volatility"),
}
_UNCLEAR = {
    "vol": "a volatility needs its model: name the column black_vol or normal_vol",
    "volatility": "a volatility needs its model: name the column black_vol or normal_vol",
    "premium": "name the column premium_bp for today's quote, or agreed_premium for the amount that is paid",
}
_USERS_OWN = ("trader", "team", "date", "data", "name", "note", "notes", "size", "site", "account", "count", "rating")
_SPREADS = ("spread", "fallback_threshold", "fallback_spread")
_LEVELS = ("floor_rate", "coupon", "bond_yield", "repo_rate")
_AMOUNTS = ("agreed_premium", "settlement_amount", "premium_per_million")


@cache
def layout() -> Layout:
    names = dict.fromkeys(name for each in PRODUCTS.values() for name in each.terms() if name not in _REQUIRED)
    return Layout("trades", _REQUIRED, (*names, *_UNCLEAR), _SYNONYMS, _USERS_OWN)


class Column(NamedTuple):
    """One term of every trade: its numbers where it has them, and its other values by code."""

    values: Coded
    numbers: Floats | None = None

    def at(self, row: int) -> Any:
        value = self.values.at(row)
        return (
            value
            if value is not None or self.numbers is None or np.isnan(self.numbers[row])
            else float(self.numbers[row])
        )


def _texts(
    table: Table, column: str, chosen: Callable[[Any], bool], parse: Callable[[Any], Any]
) -> tuple[Coded, Flags]:
    """Those cells of a column of numbers that are something else, such as `ATM` or a list; and their rows."""
    if column not in table or is_numeric(table.columns[column]):
        return Coded(np.zeros(len(table), np.int64), [None]), np.zeros(len(table), bool)
    codes, distinct = coded(table.columns[column])
    marks = np.array([chosen(cell) for cell in distinct])
    kept = [cell for cell, mark in zip(distinct, marks, strict=True) if mark]
    found = dict(table.parse_rows(column, marks[codes], parse))
    parsed = {codes[row]: value for row, value in found.items()}
    values = [parsed.get(code) for code in np.flatnonzero(marks).tolist()]
    return Coded(np.where(marks, np.cumsum(marks) - 1, len(kept))[codes], [*values, None]), marks[codes]


def _skipping(usual: Coded, rows: Flags) -> Coded:
    return Coded(np.where(rows, len(usual.distinct), usual.codes), [*usual.distinct, None])


def strikes(table: Table, column: str, usual: Coded) -> Column:
    """A column of rates that may also say `ATM`."""
    texts, rows = _texts(table, column, lambda cell: isinstance(cell, str) and cell[:3].upper() == "ATM", parse_strike)
    basis = usual.mapped(lambda kind: kind is SPREAD)
    rates = table.rate_array(column, _skipping(usual, rows | basis))
    if basis.any():  # a basis is often in bp beside rates in percent, so its unit is settled apart
        units = dict(table.units)
        rates = np.where(basis, table.rate_array(column, _skipping(usual, rows | ~basis), table.like(column)), rates)
        table.units |= units
    return Column(texts, rates)


def _lists(table: Table, column: str) -> tuple[Coded, Flags]:
    """The cells that hold several values. They are left for the trade to read."""

    def unchanged(cell: Any) -> Any:
        if any(table.hints[column]):
            raise InputError("a list cannot take its unit from the header: write each value with its own")
        return cell

    return _texts(
        table, column, lambda c: isinstance(c, tuple) or (isinstance(c, str) and (";" in c or "|" in c)), unchanged
    )


def _money(table: Table, column: str, currency: Callable[[int], str]) -> Column:
    lists, rows = _lists(table, column)
    amounts, named = table.amounts(column, ~rows)
    for row in (row for row, name in named.items() if name != currency(row)):
        table.note(row, f"it is in {named[row]}, but this trade's is in {currency(row)}", column)
    return Column(lists, amounts)


def _levels(products: Coded, currencies: Coded, days: Coded) -> Coded:
    """The usual size of each trade's rate: a basis, or its currency's rates at the time."""
    pairs = coded_pairs(currencies, days)
    usual = [rate_level(currency_index(currency), day) for currency, day in pairs.distinct]
    return Coded(np.where(products.mapped(lambda name: name == "ccbs"), len(usual), pairs.codes), [*usual, SPREAD])


def _currency(product: str | None, given: str | None, own: Any, folder: Path) -> str:
    """The currency that a row's trade will have. A bad cell is for the trade to name."""
    if own and not given:
        with suppress(InputError):
            given = getattr(
                own if isinstance(own, Convention) else convention(in_folder(own, folder)), "currency", None
            )
    return (given or PRODUCTS[product or "ois"].default_currency).upper()


def in_folder(own: Any, folder: Path) -> Any:
    """A trade's convention, with a TOML file's path taken from the trades file's folder."""
    return folder / own if isinstance(own, str) and ".toml" in own.lower() else own


def typed_columns(table: Table, folder: Path) -> dict[str, Column]:
    """Each column in the type that a trade takes, with units and date order settled for the whole column."""
    if "tenor" not in table and "maturity_date" not in table:
        raise InputError(f"{table.name} has no column tenor: add it, or give maturity_date")
    table.require(*_REQUIRED)
    for name in _UNCLEAR.keys() & table.columns.keys():
        for row in np.flatnonzero(~blank(table.columns[name])).tolist():
            table.note(row, _UNCLEAR[name], name)
    products = table.coded("product", lambda cells: cells.parsed("product", product_name))
    named = coded_pairs(
        table.coded("currency", partial(Table.text, column="currency")),
        table.coded("convention", partial(Table.cells, column="convention")),
    )
    codes, kinds = coded_pairs(products, named)
    currencies = Coded(codes, [_currency(product, given, own, folder) for product, (given, own) in kinds])
    dates = [name for name in table.columns if name.endswith(("_date", "_maturity"))]
    columns = {name: Column(table.coded(name, partial(Table.dates, column=name))) for name in dates}
    levels, none = (
        _levels(products, currencies, columns["trade_date"].values),
        Coded(np.zeros(len(table), np.int64), [None]),
    )
    columns |= {"product": Column(products), "rate": strikes(table, "rate", levels)}
    columns["notional"] = _money(
        table, "notional", lambda row: "USD" if products.at(row) == "ccbs" else currencies.at(row)
    )
    for name in (name for name in table.columns if name not in (*columns, *_UNCLEAR, "id")):
        if name in _SPREADS:
            columns[name] = Column(none, table.rate_array(name, SPREAD, table.like("rate")))
        elif name in _LEVELS:
            columns[name] = strikes(table, name, levels)
        elif name in _AMOUNTS or name == "notionals":
            columns[name] = _money(table, name, currencies.at)
        elif name == "expiry_rate":
            lists, rows = _lists(table, name)
            columns[name] = Column(lists, table.rate_array(name, _skipping(levels, rows)))
        elif name in ("black_vol", "normal_vol"):
            columns[name] = Column(none, table.rate_array(name, BLACK_VOL if name == "black_vol" else NORMAL_VOL))
        elif name == "premium_bp":
            columns[name] = Column(none, np.array(table.basis_points(name), float))
        else:
            columns[name] = Column(
                table.coded(name, partial(Table.cells if name == "convention" else Table.text, column=name))
            )
    return columns
