"""Holds one position to its table."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from zaronia_ql.conformance.auditing import coupons, starts
from zaronia_ql.conformance.auditing.dates import LegDates
from zaronia_ql.conformance.auditing.findings import Finding, Findings, Terms, mend
from zaronia_ql.conformance.auditing.indexes import index_table, known_index
from zaronia_ql.conformance.auditing.objects import Leg, Position
from zaronia_ql.conventions.afma import BermudanConvention
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.linear import CCBSConvention
from zaronia_ql.conventions.options import CapRules, SwaptionConvention, UnderlyingRules
from zaronia_ql.conventions.registry import convention, published
from zaronia_ql.conventions.rules import DateRules
from zaronia_ql.dates.calendars import Holidays, business_calendar
from zaronia_ql.dates.serials import Serials, from_serial, serial
from zaronia_ql.products.swaptions.terms import underlying_rules
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import nearest_period

_ONE_END = "one terminationDate in both schedules"
_ADJUSTED = 7
"""The days by which two rules may adjust one date apart."""


def standard_table(position: Position) -> Convention:
    """The published one for such an instrument on its index."""
    named = [known_index(leg.index) for leg in position.floating]
    if not named:
        raise InputError("it has no index to tell its table by: name that as `convention`")
    index, kind = named[0], position.kind
    family = "JIBAR" if index.name.startswith("JIBAR") else index.currency
    if {each.currency for each in named} == {"USD", "ZAR"}:
        name = "USDZAR-CCBS"
    elif kind == "swaption" and starts.exercise_style(position.owner) == "bermudan":
        name = f"{family}-BERMUDAN"
    elif kind == "cap" and family == "ZAR" and len(position.legs[0].coupons) == 1:
        name = "ZAR-CAPLET"
    elif kind == "swap":
        name = index.swap or ("JIBAR-SWAP" if family == "JIBAR" else "AUD-SWAP-3M" if index.tenor else f"{family}-OIS")
    else:
        name = f"{family}-{'FRN' if kind == 'note' else kind.upper()}"
    if name not in (each.name for each in published()):
        raise InputError(f"we have no table for a {kind} on {index.name}: name the one to hold it to as `convention`")
    table: Convention = convention(name)
    return table


@dataclass(frozen=True)
class Audit:
    position: Position
    table: Convention
    holidays: Holidays
    trade_date: date | None
    likely_dates: tuple[date, ...] = ()
    """Without a trade date, those that a trade which starts within days may have had."""
    by_tenor: bool = True
    """False where its dates are known to have been agreed."""
    paid: Serials | None = None
    """Periods that it once had, where it holds only those that are left: starts, ends and payment dates."""

    @cached_property
    def rules(self) -> DateRules:
        """The table that its legs follow."""
        table, days = self.table, self.position.legs[0].dates
        if isinstance(table, UnderlyingRules):
            length = nearest_period(from_serial(days[0, 0]), from_serial(days[1, -1]))
            try:
                return underlying_rules(table, length)
            except InputError:  # the table leaves the swap's periods to the parties
                own = known_index(self.position.floating[0].index).tenor
                return underlying_rules(table.replace(accrual_period=own), length)
        if not isinstance(table, DateRules) or table.kind == "fx_swap":
            raise InputError(f"{table.name} is no table for an instrument with coupons: name another, or none")
        return table

    @cached_property
    def found(self) -> Findings:
        return Findings(self.rules, self.position.maker, self.holidays)

    @cached_property
    def legs(self) -> list[tuple[str, Leg]]:
        """With their names, the floating ones first."""
        floating, fixed = self.position.floating, self.position.fixed
        if isinstance(self.rules, CCBSConvention):
            currencies = [(own := index_table(leg.index)) and own.currency for leg in floating]
            if fixed or not {*currencies} <= {"USD", "ZAR"} or len({*currencies}) < len(currencies):
                raise InputError(f"{self.rules.name} is for a leg on SOFR and one on ZARONIA: name another table")
            return [*zip(map(str, currencies), floating, strict=True)]
        if len(self.position.legs) - len(floating) > 1 or (len(floating) > 1 and not isinstance(self.rules, CapRules)):
            raise InputError(f"{self.rules.name} has one floating leg and one fixed at most: audit each leg alone")
        return [*(("floating", leg) for leg in floating), *([("fixed", fixed)] if fixed else [])]

    def _traded(self, start: int) -> int | None:
        if self.trade_date:
            if serial(self.trade_date) > start:
                self.found.notes.append(
                    f"It starts before the trade date, {self.trade_date}, so its start is taken as agreed."
                )
            return serial(self.trade_date) if serial(self.trade_date) <= start else None
        calendar = business_calendar(self.rules.calendar, self.holidays)
        for day in self.likely_dates if self.position.kind != "swaption" else ():
            if serial(day) <= start <= serial(calendar.advance(day, starts.LONGEST_SPOT_LAG)):
                self.found.notes.append(f"Its trade date is taken as {day}: give trade_date if it is another.")
                return serial(day)
        self.found.notes.append("Give trade_date to check its start.")
        return None

    def _leg_dates(self, traded: int | None, known: Terms) -> list[LegDates]:
        every = []
        for name, leg in self.legs:
            if any(coupons.on_the_fallback(self.rules, each) for each in leg.coupons):
                self.found.notes.append("Its coupons on the fallback run over their windows, and are not checked.")
                continue
            dates = leg.dates if self.paid is None else np.hstack([self.paid, leg.dates])
            first = dates.item(0, 0) if traded is None else traded
            every.append(LegDates(self.found, self.rules, leg, name, dates, first, self.by_tenor, known))
        return every

    def _standard_start(self, dated: LegDates, traded: int | None) -> int:
        table, start, swaption = self.table, dated.days.item(0), self.position.owner
        if self.position.kind == "swaption" and isinstance(table, BermudanConvention):
            starts.check_notices(self.found, table, dated.rolling, starts.exercise_days(swaption), dated.dates[0])
        elif self.position.kind == "swaption" and isinstance(table, SwaptionConvention):
            expiry = starts.exercise_days(swaption).item(-1)
            return starts.check_expiry(self.found, table, dated.rolling, traded, expiry, start)
        elif dated.reading and "tenor" not in dated.reading.dates:
            self.found.notes.append("Its dates are no whole tenor, so are taken as agreed.")
        elif traded is not None:
            return starts.check_start(self.found, self.rules, dated.rolling, traded, start)
        return start

    def _check_spans(self, every: list[LegDates], right_starts: set[int]) -> None:
        """One leg that starts or ends apart from the other. Ends that only their rules adjust apart have their rows."""
        source, maker = "the legs of a swap run over the same dates", self.position.maker
        for dated in every:
            start, end, last = dated.days.item(0), dated.days.item(-1), max(each.days.item(-1) for each in every)
            if start not in right_starts:
                day = from_serial(max(right_starts))
                cells = f"{from_serial(start)} on the {dated.name} leg", str(day), source, mend("start", maker, day)
                self.found.add(Finding("effective_date", *cells))
            elif last - end > _ADJUSTED:
                cells = f"{from_serial(end)} on the {dated.name} leg", str(from_serial(last)), source, _ONE_END
                self.found.add(Finding("maturity_date", *cells))

    def run(self) -> tuple[list[Finding], Terms]:
        """The faults, and the dates of the trade that has none of them."""
        found, rules = self.found, self.rules
        indexes = [coupons.check_index_name(found, rules, leg, name) for name, leg in self.legs]
        term = next(
            (each.tenor for each in indexes if each and each.tenor and hasattr(rules, "forward_convention")), None
        )
        start = min(leg.dates.item(0, 0) for leg in self.position.legs) if self.paid is None else self.paid.item(0, 0)
        every = self._leg_dates(traded := self._traded(start), {"accrual_period": term} if term else {})
        standard = self._standard_start(min(every, key=lambda each: each.days[0]), traded) if every else start
        self._check_spans(every, {start, standard})
        for dated in every:
            dated.check_periods(standard)
            dated.check_payments()
        for (name, leg), index in zip(self.legs, indexes, strict=True):
            coupons.check_coupons(found, rules, leg, name, self.position.fixed, index)
        if isinstance(rules, CCBSConvention) and len(self.legs) > 1:
            coupons.check_exchanges(found, rules, [leg for _, leg in self.legs])
        if self.position.kind == "swaption" and isinstance(self.table, SwaptionConvention | BermudanConvention):
            starts.check_rights(found, self.table, self.position.owner)
        dates = every[0].reading.dates if every and every[0].reading else self._nearest_dates
        rows = found.rows(len({name for name, _ in self.legs}))
        return rows, dates | ({"effective_date": from_serial(standard)} if standard != start else {})

    @property
    def _nearest_dates(self) -> Terms:
        days = self.position.legs[0].dates
        return {"effective_date": from_serial(days[0, 0]), "maturity_date": from_serial(days[1, -1])}
