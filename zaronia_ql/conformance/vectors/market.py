"""The test set's illustrative market, in tables that any system can load without a bootstrap."""

import math
from datetime import date, timedelta
from random import Random

import pandas as pd

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.instruments import USD_CSA
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.market.data import EXAMPLE_DATE
from zaronia_ql.market.market import Market
from zaronia_ql.values.periods import Period

AS_OF = EXAMPLE_DATE
FIRST_TRADE = date(2016, 1, 4)
LEVELS = {"ZARONIA": 0.07, "JIBAR3M": 0.072, "SOFR": 0.036, "SONIA": 0.04, "BBSW3M": 0.043, "BBSW6M": 0.045}
"""Where each index's fixings wander, and its curve starts."""
USDZAR = 16.5

_CURVES = LEVELS | {"AONIA": 0.041, USD_CSA: 0.071}
_NODE_YEARS = (1, 2, 5, 10, 20)
_SLOPE = 0.0004
_DAILY_MOVE, _PULL = 0.0006, 0.02
"""Far more than a real rate moves, so that one wrong day shows in the cents."""
_NOTE = {"note": "illustrative"}


def _fixings(index: str, seed: int) -> pd.DataFrame:
    """They include the as-of day's, which an overnight leg must not use."""
    draw, level = Random(f"{seed} {index}"), LEVELS[index]
    calendar = business_calendar(index_convention(index).calendar)
    rate, rows = level, []
    for day in calendar.business_days(FIRST_TRADE - timedelta(31), AS_OF):
        rate += _PULL * (level - rate) + _DAILY_MOVE * (2 * draw.random() - 1)
        rows.append({"date": day, "index": index, "rate": round(rate, 5)} | _NOTE)
    return pd.DataFrame(rows)


def _nodes() -> pd.DataFrame:
    rows = []
    for name, level in _CURVES.items():
        for years in _NODE_YEARS:
            day = Period(12 * years).after(AS_OF)
            factor = round(math.exp(-(level + _SLOPE * years) * (day - AS_OF).days / DAYS_IN_YEAR), 10)
            rows.append(
                {"curve": name, "date": day, "discount_factor": factor, "interpolation": "log_linear", "as_of": AS_OF}
                | _NOTE
            )
    return pd.DataFrame(rows)


def market_tables(seed: int) -> dict[str, pd.DataFrame]:
    """By their files' names within a market folder."""
    spot = {"instrument": "usdzar_spot", "tenor": "spot", "quote": USDZAR, "date": AS_OF} | _NOTE
    return {"quotes": pd.DataFrame([spot]), "curves": _nodes()} | {
        f"fixings/{index}": _fixings(index, seed) for index in LEVELS
    }


def as_market(tables: dict[str, pd.DataFrame]) -> Market:
    fixings = [table for name, table in tables.items() if name.startswith("fixings/")]
    return Market(AS_OF, quotes=tables["quotes"], curves=tables["curves"], fixings=fixings)
