"""A trade as a row of a trades file."""

from datetime import date
from typing import Any

import pandas as pd

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact

_ALWAYS = ("id", "product", "trade_date", "notional", "rate", "side")
_RATES = ("rates", "spreads", "floor_rates")
_ADDED = ("mean_reversion", "cash_settlement_lag")
"""Rows that a convention of release 0.1.0 may lack. Its trades take the standard's."""


def _cell(name: str, value: object) -> object:
    if isinstance(value, tuple):
        return ";".join(f"{float(exact(each) * 100)!r}%" if name in _RATES else str(each) for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return pd.Timestamp(value) if isinstance(value, date) else value


def as_row(trade: AnyTrade) -> dict[str, Any]:
    """The terms that are not defaults. A convention of the user's own becomes overrides of the standard one."""
    fields = type(trade).model_fields
    terms = {
        name: value
        for name, field in fields.items()
        if (value := getattr(trade, name)) != field.default or name in _ALWAYS
    }
    changes = dict(terms.pop("overrides", ()))
    if isinstance(trade.convention, Convention):
        standard = lookup(trade.standard_convention, Convention)
        own = {name: getattr(trade.rules, name, None) for name in standard.computing_features()}
        lacking = {name for name in _ADDED if own.get(name) is None and name not in dict(trade.rules.sources)}
        changes = {name: own[name] for name in own if name not in lacking and own[name] != getattr(standard, name)}
        if terms.pop("convention").kind != standard.kind:
            raise InputError(f"a row cannot hold the convention {trade.rules.name}: leave this trade out")
    usual = lookup(terms.get("convention") or trade.standard_convention, Convention)
    changes = {name: value for name, value in changes.items() if value is not None or getattr(usual, name) is not None}
    if emptied := [name for name, value in changes.items() if value is None]:
        raise InputError(f"a row cannot say that {', '.join(emptied)} is not set: leave this trade out")
    return {name: _cell(name, value) for name, value in (terms | changes).items()}
