"""The test set as tables, and as a folder."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import get_args

import pandas as pd

from zaronia_ql.books.reports import cashflows
from zaronia_ql.conformance.vectors.market import AS_OF, FIRST_TRADE, as_market, market_tables
from zaronia_ql.conformance.vectors.ties import rounding_trades
from zaronia_ql.conformance.vectors.trades import bond_options, dated_trades
from zaronia_ql.conventions.vocabulary import Centre
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.serials import from_serial, is_weekday, serial
from zaronia_ql.market.market import Market
from zaronia_ql.tables.limits import VERSION_NAME
from zaronia_ql.tables.writer import to_csv, write_folder
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.saved import FORMAT_VERSION

_FIRST_COLUMNS = ("id", "product", "currency", "trade_date", "tenor", "notional", "rate", "side")


@dataclass(frozen=True)
class TestSet:
    seed: int

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return market_tables(self.seed)

    @cached_property
    def market(self) -> Market:
        return as_market(self.tables)

    @cached_property
    def trades(self) -> pd.DataFrame:
        rows = pd.DataFrame(
            [*dated_trades(self.seed), *bond_options(self.seed), *rounding_trades(self.seed, self.market)]
        )
        rows["id"] = [f"V{number:04}" for number in range(1, len(rows) + 1)]
        return rows[[*_FIRST_COLUMNS, *rows.columns.difference([*_FIRST_COLUMNS, "probes"], sort=False), "probes"]]

    @cached_property
    def expected(self) -> pd.DataFrame:
        return cashflows(self.trades, self.market).drop(columns=["error", "probes"])

    def calendars(self) -> pd.DataFrame:
        first, last = serial(date(FIRST_TRADE.year - 1, 12, 1)), serial(self.expected["payment_date"].max().date())
        days = ((name, day) for name in get_args(Centre) for day in sorted(business_calendar(name).holidays))
        rows = [(name, from_serial(day)) for name, day in days if first <= day <= last and is_weekday(day)]
        return pd.DataFrame(rows, columns=["calendar", "date"])


@lru_cache(maxsize=2)
def drawn(seed: int) -> TestSet:
    if not isinstance(seed, int):
        raise InputError(f"the seed is a whole number, not {type(seed).__name__}")
    return TestSet(seed)


def vectors(folder: str | PathLike[str], *, seed: int = 1) -> pd.DataFrame:
    """Write a test set that any system can book: `trades.csv`, an illustrative `market/`, and `expected.csv`.

    It gives the trades, whose column `probes` says which rule each one tests. The market is that of 2026-05-27.
    The same seed gives the same files, and no file is replaced.
    """
    made = drawn(seed)
    tables = {"trades": made.trades, "expected": made.expected, "calendars": made.calendars()}
    tables |= {f"market/{name}": table for name, table in made.tables.items()}
    files = {f"{name}.csv": to_csv(table.assign(**{VERSION_NAME: FORMAT_VERSION})) for name, table in tables.items()}
    files["README.md"] = Path(__file__).with_name("README.md").read_text("utf-8").format(seed=seed, as_of=AS_OF)
    write_folder(Path(folder).expanduser(), {name: text.encode() for name, text in files.items()})
    return made.trades.copy()
