"""What each fault is worth: the standard trade is given her faults one after another, and valued each time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from zaronia_ql.books.says import conventions_of
from zaronia_ql.conformance.auditing.findings import Finding, Terms
from zaronia_ql.conformance.auditing.periods import with_calendar
from zaronia_ql.conformance.changes import their_market
from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays, business_calendar
from zaronia_ql.dates.day_counts import ACTUAL_BASIS
from zaronia_ql.dates.serials import Floats
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import PRODUCTS, pricer_of
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError


@dataclass(frozen=True)
class _Faults:
    """Those that have been put in so far."""

    terms: Terms
    days: dict[str, Holidays] = field(default_factory=dict)
    day_counts: dict[str, str] = field(default_factory=dict)

    def with_one(self, finding: Finding) -> "_Faults":
        uses = {use: days | self.days.get(use, NO_ADDITIONS) for use, days in finding.days.items()}
        counts = dict([finding.day_count_of] if finding.day_count_of else [])
        return _Faults(self.terms | (finding.terms or {}), self.days | uses, self.day_counts | counts)

    def market(self, ours: Snapshot) -> Snapshot:
        """An index on another day count projects the same amounts, and earns more or less on each fixing."""
        market = their_market(ours, self.days.get("index", NO_ADDITIONS))
        histories = dict(market.histories)
        for index, name in self.day_counts.items():
            if name not in ACTUAL_BASIS:
                raise InputError(f"we cannot compound on {name}")
            rates = tuple((day, rate * basis(index) / ACTUAL_BASIS[name]) for day, rate in market.fixings(index).rates)
            histories[index] = Fixings.model_construct(index=index, rates=rates)
        return ours.restated(market.holidays, histories)

    def trade(self, own: Terms, holidays: Holidays) -> AnyTrade:
        model, terms = PRODUCTS[own["product"]].terms, own | self.terms
        idle = {"gearing": 1.0, "spread": 0.0, "decay": "linear"}
        trade = model(**{name: v for name, v in terms.items() if name in model.terms() or idle.get(name, ...) != v})
        rolling, table = trade.roll(holidays), vars(conventions_of(trade)[-1])
        paid_on = business_calendar(
            table["payment_calendar"] or table["calendar"], holidays | self.days.get("payment_calendar", NO_ADDITIONS)
        )
        hers = with_calendar(
            rolling, business_calendar(table["calendar"], holidays | self.days.get("calendar", NO_ADDITIONS))
        )
        # No term can give a trade one calendar of her own for its periods, and another for its payments.
        object.__setattr__(trade, "roll", lambda _=None: hers._replace(payment_calendar=paid_on))
        return trade


def _on_the_curve(note: Pricer[Any]) -> Floats:
    """A note's own price is discounted on its terms, so a fault in those would cancel out."""
    curve = currency_index(note.trade.currency).name
    return np.array(sum(each.amount @ note.market.factors(curve, each.payment_date) for each in note.cashflows()))


def _value(held: list[Terms], faults: _Faults, market: Snapshot) -> float:
    total, hers = 0.0, faults.market(market)
    for terms in held:
        batch, problems = Batch.of([faults.trade(terms, market.holidays)]), Problems()
        pricer = pricer_of(batch, hers, problems)
        npv = problems.noting(partial(_on_the_curve, pricer) if terms["product"] == "frn" else pricer.npv, 1)
        problems.raise_first()
        total += float(np.ravel(npv if npv is not None else np.nan)[0])
    return total


def effects(
    held: list[Terms], dates: Terms, findings: Sequence[Finding], market: Snapshot, trade_date: date | None
) -> tuple[list[float], list[str]]:
    """Each fault's, given those before it, so that they add up to the whole. Also why any is not known."""
    faults = _Faults(dates | {"trade_date": min(trade_date or market.as_of, market.as_of, dates["effective_date"])})
    value, amounts, notes = _value(held, faults, market), [], []
    for finding in findings:
        try:
            if finding.terms is None:
                raise InputError("no trade of ours has such a term")
            with_it = faults.with_one(finding)
            value_with_it = _value(held, with_it, market)
            amounts.append(value_with_it - value)
            faults, value = with_it, value_with_it
        except InputError as error:
            amounts.append(np.nan)
            notes.append(f"No effect is given for {finding.field}: {error}")
    return amounts, notes
