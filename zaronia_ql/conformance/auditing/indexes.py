"""Checks a calendar or an index, alone or as a leg uses it."""

from contextlib import suppress
from typing import get_args

import QuantLib as ql

from zaronia_ql.conformance.auditing.findings import Finding, Findings, differences, in_words, mend
from zaronia_ql.conformance.auditing.objects import day_count_name, in_months, rule_name
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import currency_index, index_convention, indexes
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.conventions.registry import published
from zaronia_ql.conventions.vocabulary import Centre, calendar_name
from zaronia_ql.dates import zajo
from zaronia_ql.dates.calendars import Holidays, business_calendar
from zaronia_ql.dates.serials import LAST, is_weekday, serial
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import Period

ALL_DAYS = serial(zajo.FIRST_DAY), LAST
_RECOGNISED = 0.75
"""The share of a centre's holidays that a calendar must get right to be taken for it."""


def index_table(index: ql.IborIndex) -> IndexConvention | None:
    """The one of ours that an index stands for: by its name, or else by its currency and tenor."""
    currency = "" if index.currency().empty() else index.currency().code()
    months, family = in_months(index.tenor()), index.familyName()
    if name := index_name(f"{family} {months}M" if months else family):
        return index_convention(name) if bool(index_convention(name).tenor) == bool(months) else None
    if of_cell(family).indexes or index.tenor() not in (ql.Period(1, ql.Days), ql.Period(months, ql.Months)):
        return None
    own = [each for each in indexes() if each.currency == currency and each.tenor == (f"{months}M" if months else None)]
    return (own[0] if months else currency_index(currency)) if own else None


def known_index(index: ql.IborIndex) -> IndexConvention:
    if not (table := index_table(index)):
        raise InputError(f"we have no table for the index {index.name()}: name the one to hold it to as `convention`")
    return table


def check_in_use(found: Findings, index: ql.IborIndex, table: IndexConvention, span: tuple[int, int]) -> None:
    """What bears on the coupons of a span: its days, and its currency."""
    calendar, how = index.fixingCalendar(), mend("index", found.maker, table.name)
    days = differences(calendar, table.calendar, found.holidays, *span)
    found.calendar("index", calendar.name(), days, table, "calendar", how)
    currency = "none" if index.currency().empty() else index.currency().code()
    found.check("currency", currency, table=table, mend=how, terms={})


def check_index(found: Findings, index: ql.IborIndex, table: IndexConvention) -> None:
    how = mend("index", found.maker, table.name)
    check_in_use(found, index, table, ALL_DAYS)
    found.check("day_count", day_count_name(index.dayCounter()), mend=how)
    found.check("tenor", f"{months}M" if (months := in_months(index.tenor())) else None, mend=how)
    if table.tenor:
        found.check("fixing_lag", index.fixingDays(), mend=how)
        found.check("business_day_convention", rule_name(index.businessDayConvention()), mend=how)
        found.check("end_of_month", index.endOfMonth(), mend=how)
    elif index.fixingDays():
        source = "an overnight rate runs from the day of its fixing"
        found.add(Finding("fixing_lag", str(index.fixingDays()), "0", source, how))
    found.revealed |= {"calendar", "policy_lag"}


def _nearest(calendar: ql.Calendar, holidays: Holidays) -> str:
    """By its name, or by its days. One that is like no centre's is held to Johannesburg's."""
    with suppress(InputError):
        return calendar_name(calendar.name().partition(" with ")[0])
    joint: set[str] = {name for table in published() for row, name in table if row.endswith("calendar") and name}
    names: list[str] = [*get_args(Centre), *sorted(joint - {*get_args(Centre)})]
    wrong = {name: len(differences(calendar, name, holidays, *ALL_DAYS)) for name in names}
    best = min(names, key=wrong.__getitem__)
    closed = sum(map(is_weekday, business_calendar(best).holidays))
    return best if wrong[best] <= (1 - _RECOGNISED) * closed else names[0]


def check_calendar(calendar: ql.Calendar, against: Convention | str | None, holidays: Holidays) -> list[Finding]:
    """`against` is a table, or the name of a calendar."""
    if calendar.empty():
        raise InputError("this ql.Calendar is empty: give one such as ql.SouthAfrica()")
    if isinstance(against, Convention) and not getattr(against, "calendar", None):
        raise InputError(f"{against.name} names no calendar: give a table that does, or a name such as ZAJO")
    name = vars(against)["calendar"] if isinstance(against, Convention) else against or _nearest(calendar, holidays)
    tables = (
        [against] if isinstance(against, Convention) else sorted(published(), key=lambda each: each.name != "ZAR-OIS")
    )
    rows = (each.source(row) for each in tables for row, value in each if row.endswith("calendar") and value == name)
    law = "Public Holidays Act 36 of 1994, and its proclamations" * ("ZAJO" in name)
    source = "; ".join(filter(None, [str(next(rows, "")), law])) or f"our calendar {name}"
    days = differences(calendar, name, holidays, *ALL_DAYS)
    found = f"{calendar.name()} {in_words(days)}"
    return [Finding("calendar", found, name, source, f'zq.calendar("{name}") in its place')] if days else []


def tenor_of(index: ql.IborIndex) -> str:
    return str(Period(in_months(index.tenor())))
