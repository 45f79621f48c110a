"""A market's curves as a table of nodes, which is also a `curves` file."""

import math
from typing import Any

import pandas as pd

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.market.live_market import LiveMarket
from zaronia_ql.tables.reader import VERSION_COLUMN
from zaronia_ql.values.saved import FORMAT_VERSION

_COLUMNS = (
    "curve",
    "tenor",
    "date",
    "discount_factor",
    "zero_rate",
    "quote",
    "repriced",
    "start",
    "end",
    "interpolation",
)


def _rows(market: LiveMarket, name: str) -> list[dict[str, Any]]:
    nodes, fits = market.built(name)
    return [
        {
            "curve": name,
            "date": day,
            "discount_factor": factor,
            "zero_rate": -math.log(factor) * DAYS_IN_YEAR / (day - market.as_of).days,
            "interpolation": nodes.interpolation(at),
        }
        | (fits[day]._asdict() if day in fits else {})
        for at, (day, factor) in enumerate(zip(nodes.dates, nodes.discount_factors, strict=True))
        if at
    ]


def node_report(market: LiveMarket) -> pd.DataFrame:
    rows = [row for name in market.names if name not in market.own_curves for row in _rows(market, name)]
    frame = pd.DataFrame(rows, columns=_COLUMNS).astype({"quote": float, "repriced": float})
    dates = {name: pd.to_datetime(frame[name]) for name in ("date", "start", "end")}
    note = {"note": "illustrative"} if market.data.illustrative else {}
    return frame.assign(**dates, as_of=pd.Timestamp(market.as_of), **{VERSION_COLUMN: FORMAT_VERSION}, **note)
