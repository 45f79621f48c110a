"""A trades file's columns that may hold a term, checked against the trades that the other columns give."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from zaronia_ql.books.batches import batches
from zaronia_ql.books.book import Book, conventions_of
from zaronia_ql.dates.calendars import NO_ADDITIONS
from zaronia_ql.dates.serials import Flags, Serials
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch, as_serial
from zaronia_ql.products.registry import product_of
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.cells import Cell, coded
from zaronia_ql.tables.doubts import agrees, states
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.tables.tenors import period_in
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.numbers import EXPONENT, parse_number
from zaronia_ql.values.periods import Period
from zaronia_ql.values.words import is_missing, words

_DATES = {
    "trade_date": ("trade",),
    "effective_date": ("start",),
    "maturity_date": ("end",),
    "forward_period": ("start",),
    "start": ("start", "premium"),
    "end": ("end",),
    "expiry": ("first_expiry", "last_expiry", "end"),
    "date": ("trade",),
    "other": (),
}
"""The trade's dates that a column of each term may repeat."""
_OPTIONS_ALONE = ("settlement", "exercise_style")
"""Terms that mean nothing to the other products."""


def _has_side(trade: AnyTrade, cell: Cell) -> bool:
    """Beside a swaption's side, pay or receive tells its swap."""
    right = {"long": "payer", "short": "receiver"}.get(words("swap side").get(key(cell), ""))
    rights = {*trade.product.split("_"), getattr(trade, "option_type", None)} & {"payer", "receiver"}
    return right in rights if right and rights else words("side", "swap side").get(key(cell)) == trade.side


class _Check:
    """One batch's own terms."""

    def __init__(self, batch: Batch[Any]) -> None:
        self.batch, self.problems = batch, Problems()

    @cached_property
    def _dates(self) -> dict[str, Serials]:
        """Of each trade, or 0. `periods` counts them."""
        batch, size = self.batch, len(self.batch)
        dates = {
            name: np.zeros(size, np.int64)
            for name in ("start", "end", "first_expiry", "last_expiry", "premium", "periods")
        }
        rows = self.problems.noting(
            lambda: product_of(batch.trade).pricer.schedule(batch, NO_ADDITIONS, self.problems), size
        )
        for each in rows or ():
            owner = np.arange(size) if each.owner is None else each.owner
            dates["periods"] += np.bincount(owner, minlength=size)
            last = {"end": each.accrual_end, "last_expiry": each.expiry_date, "premium": each.premium_date}
            first = {"start": each.accrual_start, "first_expiry": each.expiry_date}
            for days_by_name, order in ((last, 1), (first, -1)):  # of a trade's rows, the one written last stays
                for name, days in days_by_name.items():
                    if days is not None:
                        dates[name][owner[::order]] = np.broadcast_to(days, len(owner))[::order]
        return dates | {"trade": batch.timing.trade_date}

    def dates(self, term: str, days: Serials) -> Flags:
        """A date may be given before its adjustment."""
        same, adjusted = np.zeros(len(days), bool), days
        with suppress(InputError):
            roll = self.batch.trade.roll()
            adjusted = roll.calendar.adjusted(days, roll.rule)
        for name in _DATES[term]:
            same |= (days > 0) & ((days == self._dates[name]) | (adjusted == self._dates[name]))
        return same

    def period(self, term: str, period: Period) -> Flags:
        """As the forward period, or as the whole time to the end. A caplet's expiry may be either."""
        timing = self.batch.timing
        forward: Flags = (timing.forward_months == period.months) & (timing.forward_days == period.days)
        forward &= timing.effective_date == 0
        whole: Flags = (timing.forward_months + timing.months == period.months) & (
            timing.forward_days + timing.days == period.days
        )
        if term == "expiry" and period:
            one_fixing = (self._dates["periods"] == 1) & (self._dates["first_expiry"] > 0) & (self._dates["end"] > 0)
            return np.asarray(forward | (whole & ~one_fixing))
        if term == "end":
            return np.asarray(whole | ((timing.months == period.months) & (timing.days == period.days)))
        return forward & (term == "forward_period")

    def number(self, doubt: Doubt, cell: Cell, mark: str | None) -> Flags:
        """A bare rate may be in any unit."""
        try:
            number = parse_number(cell, mark, small=doubt.term != "notional")
        except InputError:
            return np.zeros(len(self.batch), bool)
        scale = 1 if number.multiple else 10**doubt.hints.exponent
        units = [doubt.hints.unit or "decimal"] if doubt.hints.unit or doubt.term == "notional" else list(EXPONENT)
        own = self.batch.numbers.get(doubt.term, np.zeros(len(self.batch)))
        close = np.isclose(own[:, None], [number.rate(unit) * scale for unit in units], 1e-12, 0)
        return np.asarray(close.any(axis=1))

    def cell(self, doubt: Doubt, cell: Cell, mark: str | None) -> Flags | bool:
        """Whether each trade already says what one cell does."""
        trade, term = self.batch.trade, doubt.term
        tables = conventions_of(trade)
        if term in _DATES:
            period = period_in(cell)
            return period is not None and self.period(term, period)
        if term in ("notional", "rate", "spread"):
            return self.number(doubt, cell, mark)
        if term == "side":
            return _has_side(trade, cell)
        return agrees(tables, term, cell) or (term in _OPTIONS_ALONE and not states(tables, term))


class Dissent:
    """Finds the first trade that a column does not agree with. A trade that fails for another reason is passed over."""

    def __init__(self, table: Table, book: Book) -> None:
        self._table, self._book = table, book

    @cached_property
    def _checks(self) -> list[_Check]:
        return [_Check(batch) for batch in batches(self._book)[0]]

    def __call__(self, doubt: Doubt) -> int | None:
        codes, distinct = coded(doubt.cells)
        days = np.zeros(len(codes), np.int64)
        if doubt.term in _DATES:
            days[:] = [*map(as_serial, self._table.dates_of(doubt))]
        differs = np.zeros(len(codes), bool)
        for check in self._checks:
            rows = check.batch.rows
            same = check.dates(doubt.term, days[rows]) if days[rows].any() else np.zeros(len(rows), bool)
            waiting = np.flatnonzero(days[rows] == 0)
            waiting = waiting[np.argsort(codes[rows[waiting]], kind="stable")]
            for alike in np.split(waiting, np.flatnonzero(np.diff(codes[rows[waiting]])) + 1) if len(waiting) else ():
                cell = distinct[codes[rows[alike[0]]]]
                part = check if len(alike) == len(rows) else _Check(check.batch.take(alike))
                same[alike] = is_missing(cell) or part.cell(doubt, cell, self._table.decimal_mark)
                if not same[alike].all():
                    break  # one is enough
            else:
                differs[rows] = ~same & ~check.problems.failed(len(rows))
                continue
            differs[rows[alike[~same[alike]]]] = True
        return int(differs.argmax()) if differs.any() else None
