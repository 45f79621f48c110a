"""Our cash flows in the form that theirs have, net or by leg, as we work them out or as another system might."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np

from zaronia_ql.conformance.changes import their_market
from zaronia_ql.conformance.reconciling.forms import SUMMED, forms_of
from zaronia_ql.conformance.reconciling.sheets import FIXED_LEG, FLOATING_LEG, INTEREST, NET, SETTLED, WORDS, Sheet
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays
from zaronia_ql.dates.serials import Flags, Indices
from zaronia_ql.legs.leg import EVER
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.products.results import Flows
from zaronia_ql.values.errors import Failures, InputError

Rework = Callable[["Run"], Sheet]


@dataclass(frozen=True)
class Change:
    """A way in which another system may differ from ours."""

    cause: str = ""
    terms: tuple[tuple[str, Any], ...] = ()
    days: Holidays = NO_ADDITIONS
    stale: tuple[tuple[str, date], ...] = ()
    rework: Rework | None = None
    """For what no term can say. It makes the flows out of other runs."""
    sign: int = 1

    def __and__(self, other: "Change") -> "Change":
        terms, rework = tuple(dict(self.terms + other.terms).items()), self.rework or other.rework
        cause = " and ".join(filter(None, [self.cause, other.cause]))
        return Change(cause, terms, self.days | other.days, self.stale + other.stale, rework, self.sign * other.sign)


class _Forgiving(Problems):
    """A market with no curve can still give dates and settled amounts."""

    def __init__(self) -> None:
        self.lacking = Problems()

    def lacks(self, trade: int, error: InputError) -> None:
        self.lacking.add(trade, error)


def _sheet(flows: Flows, batch: Batch[Any], problems: _Forgiving) -> Sheet:
    columns = {name: cells for name, cells in vars(flows).items() if name in Sheet._fields}
    columns |= {"currency": flows.currency or batch.trade.currency, "status": flows.status + 1}
    columns |= {name: WORDS[name].index(columns[name]) for name in ("kind", "leg", "currency")}
    sheet = Sheet.of(batch.rows[flows.owner], **columns)
    unknown = problems.lacking.failed(len(batch))[flows.owner] & ((sheet.status != SETTLED) | np.isnan(sheet.amount))
    sheet.amount[unknown] = np.inf
    sheet.rate[unknown & (sheet.kind == INTEREST)] = np.inf
    sheet.notional[unknown & (sheet.kind == INTEREST) & np.isnan(sheet.notional)] = np.inf
    problems.where(np.isnan(sheet.amount), "it has no finite value: check its terms", flows.owner)
    return sheet


@dataclass(frozen=True)
class Run:
    """One batch on one market."""

    batch: Batch[Any]
    market: Snapshot
    our_market: Snapshot
    forms: Flags
    """For each trade of the book, the forms in which their file has it."""

    def with_terms(self, **terms: object) -> Self:
        return replace(self, batch=self.batch.with_terms(**terms))

    def flows(self, *, by_leg: bool, problems: _Forgiving | None = None) -> Sheet:
        problems = _Forgiving() if problems is None else problems
        pricer = pricer_of(self.batch, self.market, problems, paid_after=EVER, by_leg=by_leg)
        sheets = [
            _sheet(each, self.batch, problems) for each in problems.noting(pricer.cashflows, len(self.batch)) or ()
        ]
        whole = Sheet.joined(sheets)
        return whole.take(~np.isin(whole.trade, self.batch.rows[list(problems)])) if problems else whole

    def sheet(self, *, legs_rounded: bool = False) -> Sheet:
        """In their form. `legs_rounded` rounds each leg before the two are netted."""
        forms, parts = self.forms[self.batch.rows], []
        if forms[:, NET].any():
            net = self.flows(by_leg=legs_rounded).netted()
            is_summed = self.forms[net.trade, SUMMED]
            parts += [net.take(self.forms[net.trade, NET] & ~is_summed), net.take(is_summed).summed()]
        if forms[:, [FIXED_LEG, FLOATING_LEG]].any():
            legs = self.flows(by_leg=True)
            parts.append(
                legs.take(np.where(legs.leg > 0, self.forms[legs.trade, legs.leg], ~self.forms[legs.trade, NET]))
            )
        return Sheet.joined(parts)


@dataclass(frozen=True)
class Ours:
    batches: list[Batch[Any]]
    market: Snapshot
    forms: Flags
    failures: Failures
    lacking: Failures
    """Why some of the other trades' figures are not known."""

    @classmethod
    def of(cls, batches: list[Batch[Any]], market: Snapshot, theirs: Sheet, count: int) -> Self:
        failures, lacking, net, legs = Failures(), Failures(), [], []
        for batch in batches:
            run, problems = Run(batch, market, market, np.empty(0, bool)), _Forgiving()
            net.append(run.flows(by_leg=False, problems=problems).netted())
            legs.append(run.flows(by_leg=True))
            failures |= problems.by_row(batch.rows)
            lacking |= problems.lacking.by_row(batch.rows)
        return cls(batches, market, forms_of(theirs, Sheet.joined(net), Sheet.joined(legs), count), failures, lacking)

    def among(self, trades: Indices) -> Iterator[Batch[Any]]:
        chosen = np.zeros(len(self.forms), bool)
        chosen[trades] = True
        return (batch.take(kept) for batch in self.batches if (kept := chosen[batch.rows]).any())

    def sheet(self, trades: Indices, change: Change) -> Sheet:
        """A trade that cannot take the change has no rows."""
        market, parts = their_market(self.market, change.days, change.stale), []
        for batch in self.among(trades):
            with suppress(InputError):
                run = Run(
                    batch.with_terms(**dict(change.terms)) if change.terms else batch, market, self.market, self.forms
                )
                parts.append((change.rework or Run.sheet)(run))
        whole = Sheet.joined(parts)
        return whole._replace(amount=change.sign * whole.amount)
