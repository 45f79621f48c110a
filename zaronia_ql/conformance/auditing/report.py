"""The audit of one QuantLib object, as a table."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import QuantLib as ql

from zaronia_ql.conformance.auditing import indexes
from zaronia_ql.conformance.auditing.checks import Audit, standard_table
from zaronia_ql.conformance.auditing.effects import effects
from zaronia_ql.conformance.auditing.findings import Finding, Findings
from zaronia_ql.conformance.auditing.helpers import check_bare_helper
from zaronia_ql.conformance.auditing.holdings import holdings
from zaronia_ql.conformance.auditing.objects import positions
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.conventions.options import UnderlyingRules
from zaronia_ql.conventions.registry import convention as find_convention
from zaronia_ql.conventions.vocabulary import calendar_name
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.quantlib.state import evaluation_day, turn
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.markup import html_table

COLUMNS = ("field", "found", "expected", "source", "mend")
NOT_REVEALED, NOTES = "not_revealed", "notes"
_DAYS_AFTER = 400
"""A user's curve is read this far beyond the object's last date."""


class AuditReport(pd.DataFrame):
    """A DataFrame that shows its cells whole, and below them what the object did not reveal."""

    def _remarks(self) -> list[str]:
        hidden = ", ".join(self.attrs.get(NOT_REVEALED, ()))
        return [*([f"Not revealed: {hidden}."] if hidden else []), *self.attrs.get(NOTES, ())]

    def _cells(self) -> Iterator[list[str]]:
        for row in self.itertuples(index=False):
            yield [
                ("" if np.isnan(cell) else f"{cell:z,.2f}") if isinstance(cell, float) else str(cell) for cell in row
            ]

    @property
    def _verdict(self) -> str:
        return f"{len(self)} departure{'s' * (len(self) > 1)}" if len(self) else "No departure in what it reveals"

    def __repr__(self) -> str:
        lines = [self._verdict]
        for row in self._cells():
            lines += [
                row[0],
                *(f"  {name:9}{cell}" for name, cell in zip(self.columns[1:], row[1:], strict=True) if cell),
            ]
        return "\n".join([*lines, *self._remarks()])

    def _repr_html_(self) -> str:
        return html_table(self._verdict, list(self.columns) if len(self) else [], self._cells(), self._remarks())


@dataclass
class _Outcome:
    effects: dict[tuple[str, ...], float] = field(default_factory=dict)
    """By row. Parts that have one fault share its row."""
    hidden: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, findings: list[Finding], amounts: list[float] | None = None) -> None:
        for each, amount in zip(findings, amounts or [np.nan] * len(findings), strict=True):
            row = tuple(getattr(each, name) for name in COLUMNS)
            self.effects[row] = self.effects.get(row, 0.0) + amount

    def unseen(self, found: Findings | None, *tables: Convention) -> None:
        rows = (name for table in tables for name in table.computing_features() if getattr(table, name) is not None)
        self.hidden += [name for name in rows if name not in (*(found.revealed if found else ()), "underlying")]
        self.notes += found.notes if found else []

    def report(self, with_effect: bool) -> AuditReport:
        report = AuditReport(list(self.effects), columns=list(COLUMNS), dtype=object)
        if with_effect:
            report["effect"] = np.array(list(self.effects.values()), float)
        report.attrs = {NOT_REVEALED: tuple(dict.fromkeys(self.hidden)), NOTES: tuple(dict.fromkeys(self.notes))}
        return report


def _table(given: Any) -> Convention | None:
    if given is None or isinstance(given, Convention):
        return given
    if not isinstance(given, str | PathLike):
        raise InputError(f"give a convention, its name or its TOML file, not {type(given).__name__}")
    table: Convention = find_convention(given)
    return table


def _calendar_or_table(given: Any) -> Convention | str | None:
    if isinstance(given, str):
        with suppress(InputError):
            return calendar_name(given)
    return _table(given)


def _index_of(table: Convention | None, index: ql.IborIndex) -> IndexConvention:
    if table is None or isinstance(table, IndexConvention):
        return table or indexes.known_index(index)
    if not hasattr(table, "index"):
        raise InputError(f"{table.name} names no one index: give the index's own name as `convention`")
    return index_convention(table.index)


def _of_built(audit: Audit, trade: AnyTrade, holidays: Holidays) -> Audit | None:
    """What `build` made may hold only the periods that are left, or a stand-in for the swap that it would deliver."""
    position, is_dated = audit.position, bool(trade.effective_date or trade.maturity_date)
    if position.kind == "swaption":
        stands_in = position.floating[0].index.fixingCalendar() == ql.NullCalendar()
        return None if stands_in else replace(audit, by_tenor=not is_dated)
    if isinstance(trade.rules, UnderlyingRules):
        return None
    whole = trade.schedule(holidays).serials
    paid = whole[:, whole[1] <= min(leg.dates[0, 0] for leg in position.legs)]
    return replace(audit, by_tenor=not is_dated, paid=paid if paid.size and not position.fixed else None)


def _audits(given: object, table: Convention | None, day: date | None, market: Market | None) -> Iterator[Audit]:
    trade: AnyTrade | None = getattr(given, "_trade", None)
    source = market or (vars(given)["market"] if trade else None)
    holidays = source.holidays if source else NO_ADDITIONS
    likely = (from_serial(evaluation_day()), *([market.as_of] if market else []))
    for position in positions(given):
        if trade is None:
            yield Audit(position, table or standard_table(position), holidays, day, likely)
        else:
            audit = Audit(
                position, table or find_convention(trade.standard_convention), holidays, day or trade.trade_date
            )
            yield from filter(None, [_of_built(audit, trade, holidays)])


def _of_instrument(given: object, table: Convention | None, day: date | None, market: Market | None) -> _Outcome:
    outcome, audits = _Outcome(), [*_audits(given, table, day, market)]
    if (trade := getattr(given, "_trade", None)) and not audits:
        outcome.unseen(None, table or find_convention(trade.standard_convention))
        outcome.notes.append("It holds no coupons of its trade to check: `departures` takes the trade itself.")
    elif not audits:
        raise InputError(
            f"audit takes a QuantLib swap, leg, cap, swaption, note, rate helper, index or calendar, and finds no "
            f"coupons in this {type(given).__name__}: for a trade of ours, use `departures`"
        )
    for audit in audits:
        findings, dates = audit.run()
        outcome.unseen(audit.found, *dict.fromkeys([audit.table, audit.rules]))
        if market is None or not findings:
            outcome.add(findings)
            continue
        try:
            held = holdings(audit)  # hers are read before the market's date is put in force
            with inputs(market).in_force():
                snapshot = inputs(market).snapshot(int(audit.position.legs[0].dates.max()) + _DAYS_AFTER)
                amounts, notes = effects(held, dates, findings, snapshot, audit.trade_date)
        except InputError as error:
            amounts, notes = [], [f"No effect is given: {error}"]
        outcome.add(findings, [audit.position.size * each for each in amounts])
        outcome.notes += notes
    return outcome


def audit(
    quantlib_object: Any, *, trade_date: DateLike = None, convention: Any = None, market: Market | None = None
) -> pd.DataFrame:
    """A row for each cause by which your own QuantLib object leaves its convention, with the argument that mends it.

    It takes a swap, a leg, a cap or capped leg, a swaption, a note, a rate helper, an index or a calendar, and changes
    neither that nor QuantLib's state. The terms that the object does not reveal are in `attrs["not_revealed"]`.

    Args:
        trade_date: needed to check the start. For a trade that starts within days, QuantLib's date is the default.
        convention: a table, its name or its TOML file, in place of the published one for the object's index.
        market: adds `effect`, the object's value less what it would be without that fault. Its holidays count too.
    """
    day, outcome = None if trade_date is None else parse_date(trade_date), _Outcome()
    holidays = NO_ADDITIONS if market is None else inputs(market).data.holidays
    with turn():
        if isinstance(quantlib_object, ql.Calendar):
            outcome.add(indexes.check_calendar(quantlib_object, _calendar_or_table(convention), holidays))
        elif isinstance(quantlib_object, ql.Index) and (index := ql.as_iborindex(quantlib_object)):
            found = Findings(table := _index_of(_table(convention), index), "leg", holidays)
            indexes.check_index(found, index, table)
            outcome.add(found.rows(1))
        elif isinstance(quantlib_object, ql.RateHelper) and not positions(quantlib_object):
            found = check_bare_helper(
                quantlib_object, _table(convention), day or from_serial(evaluation_day()), holidays
            )
            outcome.add(found.rows(1))
            outcome.unseen(found, found.table)
        else:
            outcome = _of_instrument(quantlib_object, _table(convention), day, market)
    return outcome.report(market is not None)
