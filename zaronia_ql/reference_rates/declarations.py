"""Contingency that the administrator declares, whatever the day's transactions.

Sections 4.3.1 and 5.3.1 allow it for a technical failure or market stress, and 9.3 requires it where publication
is delayed beyond the time for republication.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.reference_rates.columns import names_table
from zaronia_ql.reference_rates.published import Mark, tenor_named
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.values.days import parse_date
from zaronia_ql.values.errors import InputError, shown

ContingencyLike = Any
"""A date, a mapping from dates to reasons, a file or DataFrame of `date, reason, tenor`, or a list of these."""

_LAYOUT = layout("contingency days")
_NO_REASON = "no reason given"
_CLOSED = "is not a business day: declare the day of the transactions that it affects"

_Declaration = tuple[date, str | None, str | None]
"""The day, the tenor unless it is all of them, and the reason."""


def _from_table(source: TableLike, convention: BenchmarkConvention, calendar: Calendar) -> Iterator[_Declaration]:
    table = read_filled(source, _LAYOUT)
    days, tenors = table.dates("date"), table.parsed("tenor", lambda text: tenor_named(text, convention))
    for row, day in enumerate(days):
        if day and not calendar.is_open(day):
            table.note(row, f"{day} {_CLOSED}", "date")
    table.raise_problems()
    return ((day, tenor, reason) for day, tenor, reason in zip(days, tenors, table.text("reason"), strict=True) if day)


def _from_date(given: object, reason: object, calendar: Calendar) -> _Declaration:
    try:
        day = parse_date(given)
    except InputError as error:
        raise InputError(f"contingency takes dates, or a file of date, reason: {error}") from None
    if not calendar.is_open(day):
        raise InputError(f"contingency: {day} {_CLOSED}")
    if not isinstance(reason, str | None):
        raise InputError(f"contingency: the reason for {day} is {shown(reason)}: write it in words")
    return day, None, reason and reason.strip()


def _gather(source: ContingencyLike, convention: BenchmarkConvention, calendar: Calendar) -> Iterator[_Declaration]:
    if names_table(source):
        yield from _from_table(source, convention, calendar)
    elif isinstance(source, Mapping) or (isinstance(source, pd.Series) and source.index.dtype.kind != "i"):
        yield from (_from_date(day, reason, calendar) for day, reason in source.items())
    elif pd.api.types.is_list_like(source):
        for each in source:
            yield from _gather(each, convention, calendar)
    elif source is not None:
        yield _from_date(source, None, calendar)


def read_declarations(source: ContingencyLike, convention: BenchmarkConvention, calendar: Calendar) -> dict[Mark, str]:
    """The reason for each day and tenor that is declared."""
    reasons: dict[Mark, list[str | None]] = {}
    for day, tenor, reason in _gather(source, convention, calendar):
        for each in [tenor] if tenor else convention.tenors:
            reasons.setdefault((day, each), []).append(reason)
    return {mark: ", ".join(dict.fromkeys(filter(None, given))) or _NO_REASON for mark, given in reasons.items()}
