"""What the library makes of a given table: the reports that a derived case can name.

`departures` is not among them. It compares a table with the published one, and so proves nothing about either.
"""

import re
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from zaronia_ql.books import reports
from zaronia_ql.books.confirmations import confirmations
from zaronia_ql.books.conversion import convert
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.linear import FXSwapConvention, IndexConvention
from zaronia_ql.curves.meetings import steps
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.dates.serials import from_ql, to_ql
from zaronia_ql.fixings.compounding import compound
from zaronia_ql.fixings.fallback import fallback
from zaronia_ql.market.market import Market
from zaronia_ql.quantlib.indexes import make_index
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import parse_tenor

Terms = Mapping[str, Any]
Cells = Mapping[str, Any]
"""A report's cells, by column."""


def _trade(table: Any, terms: Terms) -> Any:
    if table.kind == "fallback":  # a trade takes this table only as a name or a file
        return {**terms, "cessation_date": table.cessation_date}
    return {**terms, "convention": table}


def _by_column(frame: pd.DataFrame) -> Cells:
    return dict(frame.items())  # type: ignore[arg-type]


def _on_market(report: Callable[[Any, Market], pd.DataFrame]) -> Callable[[Any, Terms, Market], Cells]:
    return lambda table, terms, market: _by_column(report(_trade(table, terms), market))


def _schedule(table: Convention, terms: Terms, _: None) -> Cells:
    return _by_column(reports.schedule(_trade(table, terms)))


def _confirmation(table: Convention, terms: Terms, _: None) -> Cells:
    procedure = confirmations(_trade(table, terms))[0].items.get("Procedure for Exercise")
    return {"exercise_closes": re.findall(r"\d\d:\d\d", procedure or "")}


def _fallback(table: Any, terms: Terms, market: Market) -> Cells:
    rate = fallback(market.fixings(table.index), **terms, convention=table)
    return {name: [cell] for name, cell in vars(rate).items()}


def _loan(table: Any, terms: Terms, market: Market) -> Cells:
    loan = compound(market.fixings("ZARONIA"), **terms, convention=table)
    return {**_by_column(loan.daily), "amount": [loan.amount]}


def _cleared(table: Any, terms: Terms, market: Market) -> Cells:
    """The dates of the trades that a Jibar swap becomes, and the cash that comes with them."""
    trades = convert(terms, market, method="clearing", clearing_rules=table)
    return {**_by_column(reports.schedule(trades)), "compensation": [float(trades["compensation"].sum())]}


def _fx_swap(table: FXSwapConvention, terms: Terms, _: None) -> Cells:
    """The dates on which the USD-CSA curve takes an FX swap's points."""
    return {"value_dates": schedule(roll(table), terms["trade_date"], parse_tenor(terms["tenor"])).dates}


def _index(table: IndexConvention, terms: Terms, _: None) -> Cells:
    """Off the QuantLib index: the deposits of some fixing dates, and the holidays of the first one's year."""
    if table.tenor and None in (table.business_day_convention, table.fixing_lag, table.end_of_month):
        raise InputError(f"{table.name} has a tenor: give it a business_day_convention, fixing_lag and end_of_month")
    calendar, fixings = business_calendar(table.calendar), terms["fixing_dates"]
    index, year = make_index(table, calendar.ql, None), fixings[0].year
    starts = [index.valueDate(to_ql(day)) for day in fixings]
    ends = [index.maturityDate(start) for start in starts]
    closed = index.fixingCalendar().holidayList(to_ql(date(year, 1, 1)), to_ql(date(year, 12, 31)))
    return {
        "currency": [index.currency().code()],
        "holidays": map(from_ql, closed),
        "maturity_date": map(from_ql, ends),
        "year_fraction": map(index.dayCounter().yearFraction, starts, ends),
    }


def _meetings(table: IndexConvention, terms: Terms, _: None) -> Cells:
    return {"first_day_of_the_new_rate": steps(table, (), business_calendar(table.calendar), terms["after"])}


def _rows(table: Convention, _terms: Terms, _: None) -> Cells:
    """For a table that computes nothing."""
    return {name: value if isinstance(value, tuple) else [value] for name, value in table}


REPORTS: Mapping[str, Callable[[Any, Terms, Any], Cells]] = {
    "schedule": _schedule,
    "cashflows": _on_market(reports.cashflows),
    "price": _on_market(reports.price),
    "exercise": _on_market(reports.exercise),
    "calibration": _on_market(reports.calibration),
    "confirmation": _confirmation,
    "fallback": _fallback,
    "loan": _loan,
    "cleared": _cleared,
    "fx_swap": _fx_swap,
    "index": _index,
    "meetings": _meetings,
    "rows": _rows,
}
"""Each takes a table, a case's terms and its market, if it has one."""
