"""The SARB's benchmark methodology, which prints no numbers, on illustrative transactions of our own."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from zaronia_ql.conformance.figures import RULE_ONLY, Example, Figure, Histories, Value, worked_numbers
from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.reference_rates.benchmark import benchmark
from zaronia_ql.reference_rates.republication import republication
from zaronia_ql.values.errors import InputError

PAPER = "SARB benchmark methodology"
_FILES = ("benchmarks-overnight.toml", "benchmarks-term.toml")

_Case = Mapping[str, Any]
_Measure = Callable[[_Case], Value]
"""What the library gives for one of a case's figures."""


def _transactions(case: _Case, usual: Mapping[str, str]) -> pd.DataFrame:
    """A deal's terms are its own, or else its group's, or else those usual for the benchmark."""
    deals = [{**usual, **group, **deal} for group in case["transactions"] for deal in group["deals"]]
    return pd.DataFrame(deals).drop(columns="deals")


def _declared(case: _Case, table: BenchmarkConvention) -> dict[object, str]:
    calendar = business_calendar(table.calendar)
    spans = case.get("declared", ())
    return {day: span["reason"] for span in spans for day in calendar.business_days(span["first"], span["last"])}


def _from_rates(rates: pd.DataFrame, figure: _Case) -> Value:
    """A column's cell, or its sum over the tenors. `layout` and `days` sum up the whole table."""
    column = figure["column"]
    if "tenor" in figure:
        rates = rates[rates["tenor"] == figure["tenor"]]
    if "date" in figure:
        rates = rates[rates["date"] == pd.Timestamp(figure["date"])]
    if column == "layout":
        percentiles = rates.filter(regex=r"^p\d+$")
        return f"{rates['benchmark'].iloc[0]}: {' '.join(rates['tenor'].unique())}; {' '.join(map(str, percentiles))}"
    if column == "days":
        days = rates["date"][rates["rate"].notna()]
        return f"{len(days)}, to {days.max().date()}"
    if column not in rates or rates[column].isna().all():
        return "none"
    if column == "publication_date":
        return pd.Timestamp(rates[column].iloc[0]).date()
    return str(rates[column].iloc[0]) if column == "fallback" else float(rates[column].sum())


def _determined(case: _Case, usual: Mapping[str, str], table: BenchmarkConvention) -> _Measure:
    tables = {name: pd.DataFrame(case[name]) for name in ("fras", "history") if name in case}
    if "history" in tables:
        tables["history"] = tables["history"].melt(["date", "method"], var_name="tenor", value_name="rate")
    result = benchmark(
        _transactions(case, usual),
        table,
        repo=case.get("repo"),
        fras=tables.get("fras"),
        spread=case.get("spread"),
        history=tables.get("history"),
        tenors=case.get("tenors", ()),
        errors="collect",
        contingency=_declared(case, table),
    )
    return partial(_from_rates, result.rates)


def _republished(case: _Case, table: BenchmarkConvention, figure: _Case) -> Value:
    errors = pd.DataFrame(figure["errors"]).assign(tenor=table.tenors[0])
    try:
        result = republication(errors.assign(rate=case["published"]), errors, table)
    except InputError:
        return "refused"
    return " ".join("yes" if each else "no" for each in result.errors["republished"])


def _figures(
    name: str, case: _Case, place: int, subject: _Case, table: BenchmarkConvention, _: Histories
) -> Iterator[Figure]:
    measure = (
        _determined(case, subject["usual"], table) if "transactions" in case else partial(_republished, case, table)
    )
    for check, figure in case["figures"].items():
        section, expected = (
            entry[place] if isinstance(entry, list) else entry for entry in (figure["at"], figure["expected"])
        )
        source = f"{PAPER}, section {section}"
        yield Figure(source, f"{name}: {check}", expected, measure(figure), derived=True, note=RULE_ONLY)


def examples() -> Iterator[Example]:
    errors = worked_numbers("benchmarks-errors.toml")["cases"]
    for document in map(worked_numbers, _FILES):
        for place, subject in enumerate(document["benchmarks"]):
            for title, case in (document["cases"] | errors).items():
                name = f"{subject['name']}, {title}"
                yield Example(PAPER, name, subject["table"], partial(_figures, name, case, place, subject))
