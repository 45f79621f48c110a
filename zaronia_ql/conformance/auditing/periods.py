"""The fewest changes to a table's date rules that give a leg's periods."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from zaronia_ql.conformance.auditing.findings import Terms
from zaronia_ql.conformance.auditing.objects import ONE_PERIOD, Leg
from zaronia_ql.conformance.changes import unchecked
from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.conventions.vocabulary import BusinessDayRule, DateGeneration, MonthEnd, Stub
from zaronia_ql.dates.calendars import QL_RULE, Calendar, Holidays
from zaronia_ql.dates.schedules import Roll, Timing, roll, schedules
from zaronia_ql.dates.serials import Serials, from_serial
from zaronia_ql.products.departures import periods_between
from zaronia_ql.values.fields import choices
from zaronia_ql.values.periods import Period, parse_period

_MOST_CHANGES = 3
_AROUND = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4])
"""Days from an adjusted date to the one that was meant."""
_ROWS: dict[str, tuple[str, ...]] = {
    "accrual_period": ("1M", "2M", "3M", "4M", "6M", "1Y", ONE_PERIOD),
    "end_of_month": choices(MonthEnd),
    "date_generation": choices(DateGeneration),
    "stub": choices(Stub),
    "business_day_convention": choices(BusinessDayRule),
}


class Reading(NamedTuple):
    """One way to get a leg's periods."""

    changes: Terms
    dates: Terms
    """Its `effective_date`, and its `tenor` or `maturity_date`."""
    calendar: int
    """Which of the calendars that were tried."""


def with_calendar(rolling: Roll, calendar: Calendar) -> Roll:
    """Her calendar serves wherever the table's own does."""
    uses: dict[str, Any] = {name: calendar for name, each in rolling._asdict().items() if each is rolling.calendar}
    return rolling._replace(**uses)


def _by_tenor(days: Serials) -> tuple[Timing, list[Terms]]:
    start = from_serial(days[0])
    lengths = periods_between(start, from_serial(days[-1])) or [Period(days=1)]
    same, none = np.full(len(lengths), days[0]), np.zeros(len(lengths), np.int64)
    timing = Timing._make([same, none, none, *np.array(lengths).T, same, none])
    return timing, [{"effective_date": start, "tenor": str(length)} for length in lengths]


def _by_dates(days: Serials) -> tuple[Timing, list[Terms]]:
    starts, ends = (each.ravel() for each in np.meshgrid(days[0] + _AROUND, days[-1] + _AROUND, indexing="ij"))
    starts, ends = starts[starts < ends], ends[starts < ends]
    none, spans = np.zeros_like(starts), zip(map(from_serial, starts), map(from_serial, ends), strict=True)
    timing = Timing(starts, none, none, none, none, starts, ends)
    return timing, [{"effective_date": start, "maturity_date": end} for start, end in spans]


def _giving(days: Serials, timing: Timing, rolling: Roll, leg: Leg) -> int | None:
    """The first of the timings that has these days as its start and its periods' ends."""
    made, slack = schedules(timing, rolling), np.zeros(len(days) - 1)
    slack[-1] = _AROUND.max() * (leg.end_rule not in (None, leg.rule))  # no table has a rule for the last date alone
    for at in np.flatnonzero((made.spans.effective_date == days[0]) & (made.spans.period_count == len(days) - 1)):
        if at not in made.problems and (np.abs(made.end[made.trade == at] - days[1:]) <= slack).all():
            return int(at)
    return None


def _own_rule(leg: Leg) -> str | None:
    return leg.rule if leg.rule in QL_RULE else None


def _changes(rules: DateRules, leg: Leg, count: int) -> Iterator[Terms]:
    """Where the leg keeps its schedule's terms, no others are tried."""

    def differs(name: str, value: str) -> bool:
        own = getattr(rules, name)
        return bool(parse_period(value) != parse_period(own) if name == "accrual_period" else value != own)

    told = {"accrual_period": leg.frequency, "stub": leg.stub, "business_day_convention": _own_rule(leg)}
    possible = _ROWS | {name: (value,) for name, value in told.items() if value}
    rows = [[(name, value) for value in values if differs(name, value)] for name, values in possible.items()]
    for chosen in itertools.combinations(rows, count):
        yield from map(dict, itertools.product(*chosen))


def read_periods(
    leg: Leg, days: Serials, rules: DateRules, calendars: list[Calendar], holidays: Holidays, *, by_tenor: bool
) -> Reading | None:
    """A whole tenor with some changes counts before agreed dates with none, or any fault could pass as agreed.

    Any calendar but the first counts as a change, and the likeliest.
    """
    known = {"business_day_convention": rule} if (rule := _own_rule(leg)) else {}
    rules = unchecked(rules, **known)
    places = [*range(1, len(calendars)), 0]
    for timings_of in (_by_tenor, _by_dates) if by_tenor else (_by_dates,):
        timing, dates = timings_of(days)
        for count, place in itertools.product(range(_MOST_CHANGES + 1), places):
            rows_changed = count - 1 if place else count
            for changes in _changes(rules, leg, rows_changed) if rows_changed >= 0 else ():
                rolling = with_calendar(roll(unchecked(rules, **changes), holidays), calendars[place])
                if (at := _giving(days, timing, rolling, leg)) is not None:
                    return Reading(known | changes, dates[at], place)
    return None
