"""ZARONIA's compounded index and averages: figures that the SARB published, and longer periods on our own fixings."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from zaronia_ql.conformance.figures import Example, Figure, Histories, Value, worked_numbers
from zaronia_ql.conventions.benchmarks import AveragesConvention
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.reference_rates.averages import averages
from zaronia_ql.values.numbers import exact, parse_rate

SOURCE = "SARB index and averages"
_INDEX = "ZARONIA"


def _fixings(case: Mapping[str, Any]) -> Fixings:
    if "fixings" in case:
        rates = [(date.fromisoformat(day), parse_rate(rate)) for day, rate in case["fixings"].items()]
    else:
        made_up = case["illustrative"]
        first, step = (exact(parse_rate(made_up[name])) for name in ("first_rate", "daily_change"))
        days = business_calendar(index_convention(_INDEX).calendar).business_days(made_up["first"], made_up["last"])
        rates = [(day, float(first + step * count)) for count, day in enumerate(days)]
    return Fixings(index=_INDEX, rates=tuple(rates))


def _from_table(frame: pd.DataFrame, figure: Mapping[str, Any]) -> Value:
    if figure["column"] == "layout":
        return " ".join(frame.columns[1:])
    cells = frame[frame["date"] == pd.Timestamp(figure["date"])].get(figure["column"], pd.Series()).dropna()
    return float(cells.iloc[0]) if len(cells) else "none"


def _figures(name: str, case: Mapping[str, Any], table: AveragesConvention, _: Histories) -> Iterator[Figure]:
    frame = averages(_fixings(case), convention=table, **case.get("base", {}))
    derived = "illustrative" in case
    note = "the SARB prints no rule; the case is ours" if derived else "from the published fixings"
    for check, figure in case["figures"].items():
        source = f"{SOURCE}, {'inferred rules' if derived else 'as published'}"
        yield Figure(
            source, f"{name}: {check}", figure["expected"], _from_table(frame, figure), derived=derived, note=note
        )


def examples() -> Iterator[Example]:
    for name, case in worked_numbers("averages.toml")["cases"].items():
        yield Example(SOURCE, name, "ZARONIA-AVERAGES", partial(_figures, name, case))
