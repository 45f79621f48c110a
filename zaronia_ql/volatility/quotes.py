"""Cap and swaption quotes as plain data, and the `vols` file."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal

import pandas as pd

from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.conventions.options import Decay
from zaronia_ql.conventions.vocabulary import Collateral, Currency
from zaronia_ql.tables.cells import coded
from zaronia_ql.tables.columns import strikes
from zaronia_ql.tables.dated import on_date, says_illustrative
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import BLACK_VOL, NORMAL_VOL, rate_level
from zaronia_ql.values.errors import InputError, key, unknown
from zaronia_ql.values.fields import TenorText, one_of
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.periods import parse_period, parse_tenor
from zaronia_ql.values.strikes import Strike

_Instrument = Literal[
    "cap",
    "floor",
    "caplet",
    "floorlet",
    "cap_floor_straddle",
    "payer_swaption",
    "receiver_swaption",
    "swaption_straddle",
]
Family = Literal["cap", "swaption"]
QUOTE_FORMATS = ("black_vol", "normal_vol", "premium_bp")
_MODELS = dict.fromkeys(("black", "lognormal", "blackvol"), "black_vol")
_MODELS |= dict.fromkeys(("normal", "bachelier", "normalvol"), "normal_vol")
_MODELS |= dict.fromkeys(("premium", "premiumbp"), "premium_bp")
_LAYOUT = Layout(
    "vols",
    ("instrument", "tenor"),
    ("currency", "expiry", "strike", "quote", "model", *QUOTE_FORMATS, "decay", "csa", "date", "note"),
    {
        "instrument": ("product", "type"),
        "expiry": ("forward_period", "option_tenor", "start"),
        "quote": ("vol", "volatility", "value"),
        "model": ("vol_type", "quote_type"),
        "strike": ("rate",),
        "currency": ("ccy",),
        "date": ("as_of",),
        "note": ("notes", "source", "comment"),
    },
    ("name", "data"),
)


class VolQuote(Frozen):
    instrument: Annotated[_Instrument, one_of("instrument", _Instrument, {"swaption": "payer_swaption"})]
    currency: Currency = "ZAR"
    tenor: TenorText
    """The forward period or expiry, and the length after it."""
    strike: Strike = "ATM"
    format: Literal["black_vol", "normal_vol", "premium_bp"]
    value: float
    decay: Decay | None = None
    csa: Collateral | None = None

    @property
    def family(self) -> Family:
        return "swaption" if "swaption" in self.instrument else "cap"

    @property
    def strike_text(self) -> str:
        return self.strike if isinstance(self.strike, str) else f"{self.strike * 100:g}%"

    def __str__(self) -> str:
        return f"{self.currency} {self.instrument} {self.tenor} at {self.strike_text}"


def _model(text: str) -> str:
    if key(text) not in _MODELS:
        raise unknown("model", text, ("black", "normal", "premium"))
    return _MODELS[key(text)]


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
    return f"{expiry}{tenor}"


def read_vols(source: TableLike | list[Mapping[str, object]], as_of: date) -> tuple[list[VolQuote], bool]:
    """The day's quotes, and whether they are illustrative."""
    table = on_date(read_table(pd.DataFrame(source) if isinstance(source, list) else source, _LAYOUT), as_of)
    table.require(*_LAYOUT.required, *(["strike"] if "strike" in table else []))
    text = {name: table.text(name) for name in ("instrument", "currency", "expiry", "tenor", "decay", "csa")}
    levels = [rate_level(currency_index(str(c).upper()), as_of) for c in text["currency"]]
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
    return quotes, says_illustrative(table)
