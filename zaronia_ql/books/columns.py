"""The columns of a trades file, read into the types that trades take."""

from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.conventions.registry import convention
from zaronia_ql.products.protocol import ColumnKind
from zaronia_ql.products.registry import PRODUCTS, product_name
from zaronia_ql.products.terms import AnyTrade, Trade
from zaronia_ql.tables.cells import Coded, blank, coded_pairs
from zaronia_ql.tables.columns import Column, money, rate_lists, strikes
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import BLACK_VOL, NORMAL_VOL, SPREAD, rate_level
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
_SHARED: dict[str, ColumnKind] = {"spread": "spread", "notionals": "amount", "agreed_premium": "amount"}
_VOLS = {"black_vol": BLACK_VOL, "normal_vol": NORMAL_VOL}


def layout() -> Layout:
    return _layout(tuple(product.terms for product in PRODUCTS.values()))


@cache
def _layout(products: tuple[type[AnyTrade], ...]) -> Layout:
    names = (name for terms in products for name in terms.terms() if name not in _REQUIRED)
    return Layout("trades", _REQUIRED, (*dict.fromkeys(names), *_UNCLEAR), _SYNONYMS, _USERS_OWN)


def _levels(products: Coded, currencies: Coded, days: Coded) -> Coded:
    """The usual size of each trade's rate: a basis, or its currency's rates at the time."""
    pairs = coded_pairs(currencies, days)
    usual = [rate_level(currency_index(currency), day) for currency, day in pairs.distinct]
    return Coded(
        np.where(products.mapped(lambda name: bool(name) and PRODUCTS[name].rate_is_spread), len(usual), pairs.codes),
        [*usual, SPREAD],
    )


def _currency(product: str | None, given: str | None, own: str | Convention | None, folder: Path) -> str:
    """The currency that a row's trade will have. A bad cell is for the trade to name."""
    if own and not given:
        with suppress(InputError):
            given = getattr(
                own if isinstance(own, Convention) else convention(in_folder(own, folder)), "currency", None
            )
    return (given or (PRODUCTS[product].terms if product else Trade).default_currency).upper()


def in_folder(term: Any, folder: Path) -> Any:
    """A term that names a TOML file takes its path from the trades file's folder."""
    return str(folder / term) if isinstance(term, str) and ".toml" in term.lower() else term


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
    levels = _levels(products, currencies, columns["trade_date"].values)
    none = Coded(np.zeros(len(table), np.int64), [None])

    def notional_currency(row: int) -> str:
        return (products.at(row) and PRODUCTS[products.at(row)].notional_currency) or str(currencies.at(row))

    columns |= {"product": Column(products), "rate": strikes(table, "rate", levels)}
    columns["notional"] = money(table, "notional", notional_currency)
    kind_of = _SHARED | {name: kind for product in PRODUCTS.values() for name, kind in product.columns.items()}
    for name in (name for name in table.columns if name not in (*columns, *_UNCLEAR, "id")):
        match kind_of.get(name, name):
            case "spread":
                columns[name] = Column(none, table.rate_array(name, SPREAD, table.like("rate")))
            case "rate":
                columns[name] = strikes(table, name, levels)
            case "rates":
                columns[name] = rate_lists(table, name, levels)
            case "amount":
                columns[name] = money(table, name, currencies.at)
            case "black_vol" | "normal_vol":
                columns[name] = Column(none, table.rate_array(name, _VOLS[name]))
            case "premium_bp":
                columns[name] = Column(none, np.array(table.basis_points(name), float))
            case _:
                read = Table.cells if name == "convention" else Table.text
                columns[name] = Column(table.coded(name, partial(read, column=name)))
    return columns
