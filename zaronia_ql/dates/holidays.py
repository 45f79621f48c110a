"""Reads a user's additions to the calendars."""

from collections.abc import Mapping
from datetime import date
from os import PathLike
from typing import Any

import pandas as pd

from zaronia_ql.conventions.vocabulary import calendar_name
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import read_table
from zaronia_ql.values.days import parse_date
from zaronia_ql.values.errors import InputError

HolidaysLike = Any
"""A file or DataFrame of `calendar, date`, or a mapping from a calendar's name to its added dates."""

_LAYOUT = layout("holidays")


def read_holidays(source: HolidaysLike) -> Holidays:
    if source is None or isinstance(source, frozenset):
        return source or frozenset()
    if isinstance(source, Mapping):
        rows = [
            (calendar_name(name), parse_date(day))
            for name, days in source.items()
            for day in ([days] if isinstance(days, str | date) else days)
        ]
    elif isinstance(source, pd.DataFrame | str | PathLike):
        table = read_table(source, _LAYOUT)
        table.require("calendar", "date")
        names, days = table.parsed("calendar", calendar_name), table.dates("date")
        table.raise_problems()
        rows = [(name, day) for name, day in zip(names, days, strict=True) if name and day]
    else:
        raise InputError('give holidays with their calendar, as in {"ZAJO": ["2027-01-04"]}, or as a file')
    return frozenset((centre, day) for name, day in rows for centre in name.split("+"))
