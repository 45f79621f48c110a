"""The days on which a central bank's policy rate can step."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from os import PathLike

import pandas as pd

from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError

_LAYOUT = layout("meetings")
LONGEST_GAP_DAYS = 100
_MOVED_BY = timedelta(weeks=3)


def read_meetings(source: TableLike | Iterable[DateLike]) -> tuple[date, ...]:
    """The SARB's announcement dates, from a file, a DataFrame or a list."""
    if not isinstance(source, pd.DataFrame | str | PathLike):
        return tuple(sorted(set(map(parse_date, source))))
    table = read_table(source, _LAYOUT)
    days = table.dates("date")
    table.raise_problems()
    return tuple(sorted(set(filter(None, days))))


def steps(index: IndexConvention, own: Sequence[date], calendar: Calendar, as_of: date) -> list[date]:
    """The days after `as_of` from which a new policy rate applies: the index's lag after each announcement.

    A user's dates replace ours from the first of them to the last.
    """
    if not index.policy_meetings or index.policy_lag is None:
        raise InputError(f"we have no meeting dates for {index.name}: give the tenor as 2026-06-18/2026-07-30")
    ours = [day for day in index.policy_meetings if not own or not _within(day, own)]
    later = [step for day in sorted({*ours, *own}) if (step := calendar.advance(day, index.policy_lag)) > as_of]
    # A long gap means meetings that nobody has listed, and the numbers after it would be wrong.
    gaps = [(b - a).days > LONGEST_GAP_DAYS for a, b in zip([as_of, *later], later, strict=False)]
    return later[: gaps.index(True)] if any(gaps) else later


def _within(day: date, own: Sequence[date]) -> bool:
    """Also a meeting that the user has moved by up to three weeks, at either end of their list."""
    return own[0] - _MOVED_BY <= day <= own[-1] + _MOVED_BY


def too_few(later_steps: Sequence[date]) -> str:
    """What every feature says when it lacks a meeting."""
    known = f"only {len(later_steps)}, the last in {later_steps[-1]:%B %Y}" if later_steps else "none"
    return (
        f"of the coming MPC dates we know {known}. Add a file named meetings.csv to the market's folder, with the line "
        "'date' and then a line for each of the SARB's announcement dates, as in '2026-11-19'. "
        "In Python, give Market(meetings=[...])"
    )


def meeting_period(number: int, later_steps: Sequence[date], spot: date) -> tuple[date, date]:
    """`MPC0` runs from spot to the next step, `MPC1` from there to the one after, and so on."""
    if number >= len(later_steps):
        raise InputError(f"MPC{number} ends at coming meeting {number + 1}, and {too_few(later_steps)}")
    return later_steps[number - 1] if number else spot, later_steps[number]
