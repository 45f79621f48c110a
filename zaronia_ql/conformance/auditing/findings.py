"""What an audit finds, as it goes along."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.objects import Maker
from zaronia_ql.conventions.base import Convention, display
from zaronia_ql.conventions.linear import OF_EACH_LEG, SwapRules
from zaronia_ql.dates.calendars import CLOSED, OPEN, Holidays, business_calendar
from zaronia_ql.dates.serials import from_serial, serial, to_ql
from zaronia_ql.values.errors import some

Terms = dict[str, Any]
_MOST_DAYS = 30
_FRIDAY = 4


class Finding(NamedTuple):
    field: str
    found: str
    expected: str
    source: str
    mend: str
    terms: Terms | None = None
    """What gives the standard trade this fault, so that it can be valued. None where nothing can."""
    days: Mapping[str, Holidays] = MappingProxyType({})
    """Her days, for each use of a calendar: `calendar`, `payment_calendar` or `index`."""
    day_count_of: tuple[str, str] | None = None
    """An index, and the day count that she gave it."""


@cache
def _mends() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("mends.toml").read_text("utf-8"))


def in_quantlib(value: object) -> str:
    """A convention's value as her code would write it."""
    if isinstance(value, date):
        return f"ql.Date({value.day}, {value.month}, {value.year})"
    return str(_mends()["values"].get(str(value), value))


def mend(key: str, maker: Maker, value: object, **more: object) -> str:
    ways = _mends()[key]
    return str(ways.get(maker, ways["any"])).format(in_quantlib(value), **more)


def differences(calendar: ql.Calendar, name: str, holidays: Holidays, first: int, last: int) -> Holidays:
    """The days of a span on which her calendar is not ours of this name."""
    span, closed = np.arange(first, last + 1), calendar.holidayList(to_ql(first), to_ql(last))
    # Serial 0 is a Saturday, which is QuantLib's weekday 7.
    is_weekend = np.array([calendar.isWeekend(weekday or ql.Saturday) for weekday in range(7)])
    hers = np.setdiff1d(span[~is_weekend[span % 7]], [day.serialNumber() for day in closed])
    ours = business_calendar(name, holidays).open_days(first, last)
    changes = {OPEN: np.setdiff1d(hers, ours), CLOSED: np.setdiff1d(ours, hers)}
    return frozenset((state, from_serial(day)) for state, days in changes.items() for day in days.tolist())


def between(days: Holidays, first: int, last: int) -> Holidays:
    return frozenset(each for each in days if first <= serial(each[1]) <= last)


def in_words(days: Holidays) -> str:
    opened, closed = (sorted(day for each, day in days if each == state) for state in (OPEN, CLOSED))
    lists = {"lacks": [day for day in opened if day.weekday() <= _FRIDAY], "also closes": closed}
    parts = [f"{verb} {some([*map(str, each)], _MOST_DAYS)}" for verb, each in lists.items() if each]
    return "; ".join(["is open at weekends"] * (len(lists["lacks"]) < len(opened)) + parts)


@dataclass
class Findings:
    """Of one position."""

    table: Convention
    maker: Maker
    holidays: Holidays
    revealed: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    on_her_days: Terms = field(default_factory=dict)
    """The dates that her calendar gives the trade, where it moves its start."""
    from_her_start: Terms = field(default_factory=dict)
    """Departures that only follow from a wrong start, and so are valued with it."""
    _calendars: dict[tuple[str, frozenset[str]], Finding] = field(default_factory=dict)
    _by_leg: dict[tuple[str, str], dict[str | None, Finding]] = field(default_factory=dict)

    def add(self, finding: Finding, leg: str | None = None) -> None:
        self._by_leg.setdefault((finding.field, finding.found), {}).setdefault(leg, finding)

    def check(
        self, name: str, found: object, leg: str | None = None, table: Convention | None = None, **more: Any
    ) -> None:
        """One row of a table. The fixed leg goes by its own row, where the table has one."""
        table, own = table or self.table, f"fixed_{name}"
        row = own if leg == "fixed" and getattr(table, own, None) is not None else name
        self.revealed |= {name, row}
        if found != (expected := getattr(table, row)):
            key = own if leg == "fixed" and own in _mends() else name.removeprefix("usd_").removeprefix("zar_")
            cells = {"terms": {name: found}, **more, "mend": more.get("mend") or mend(key, self.maker, expected)}
            self.add(Finding(row, display(found), display(expected), str(table.source(row)), **cells), leg)

    def calendar(self, use: str, hers: str, days: Holidays, table: Convention, row: str, how: str) -> None:
        """One calendar of hers is one cause, whatever she uses it for. `how` mends this use."""
        given = row if getattr(table, row) else "calendar"
        name = getattr(table, given)
        if days:
            key = hers, frozenset(name.split("+"))
            known = self._calendars.get(key) or Finding(row, "", name, str(table.source(given)), "", {})
            uses = {**known.days, use: days | known.days.get(use, frozenset())}
            found = " ".join(filter(None, [hers, in_words(frozenset().union(*uses.values()))]))
            mends = "; ".join(dict.fromkeys([*filter(None, known.mend.split("; ")), how]))
            self._calendars[key] = known._replace(found=found, mend=mends, days=uses)

    def _of_one_leg(self, finding: Finding, leg: str) -> Finding:
        name, terms = finding.field.removeprefix("fixed_"), None
        if finding.terms == {}:
            terms = finding.terms
        elif finding.terms and name in OF_EACH_LEG and isinstance(self.table, SwapRules):
            own, value = f"fixed_{name}", finding.terms[name]
            stays = getattr(self.table, name) if getattr(self.table, own) is None else getattr(self.table, own)
            terms = {own: value} if leg == "fixed" else {name: value, own: stays}
        return finding._replace(found=f"{finding.found} on the {leg} leg", terms=terms)

    def rows(self, legs: int) -> list[Finding]:
        """A fault that each of so many `legs` has is one row."""
        rows = [*self._calendars.values()]
        for by_leg in self._by_leg.values():
            if None in by_leg or len(by_leg) >= legs:
                mends = ", ".join(dict.fromkeys(each.mend for each in by_leg.values()))
                first = next(iter(by_leg.values()))
                if on_index := next((each for each in by_leg.values() if each.day_count_of), None):
                    first = on_index._replace(terms={"fixed_day_count": first.found} if "fixed" in by_leg else {})
                rows.append(first._replace(mend=mends))
            else:
                rows += [self._of_one_leg(each, str(leg)) for leg, each in by_leg.items()]
        if rows and rows[0].days:
            rows[0] = rows[0]._replace(terms=self.on_her_days)
        return [
            each._replace(terms=each.terms | self.from_her_start)
            if each.terms and "effective_date" in each.terms
            else each
            for each in rows
        ]
