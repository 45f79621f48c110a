"""A trades file's columns that may hold a term, checked against the trades that the other columns give."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from zaronia_ql.books.batches import batches
from zaronia_ql.books.book import Book
from zaronia_ql.books.says import conventions_of, has_leg, trade_says
from zaronia_ql.conventions.base import Convention
from zaronia_ql.dates.calendars import NO_ADDITIONS
from zaronia_ql.dates.serials import DAY_OF_MONTH, Flags, Floats, Serials, add_months, as_serial
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.registry import product_of
from zaronia_ql.tables.cells import Cell, coded
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.tables.tenors import period_in
from zaronia_ql.values.answers import NO, YES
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
    "tenor": (),
    "expiry": ("first_expiry", "last_expiry", "end"),
    "agreed_premium": ("premium",),
    "date": ("trade",),
}
"""The trade's dates that a column of each term may repeat."""
_NUMBERS = ("notional", "rate", "spread", "agreed_premium", "roll")
_AMOUNTS = ("notional", "agreed_premium")
_MOST_WORDS = 1_000
_LAG_DAYS = 5
"""The most by which a spot lag and closed days move a start from its forward date."""


class _Check:
    """One batch's own terms. Each method says for each of its trades whether that agrees."""

    def __init__(self, batch: Batch[Any]) -> None:
        self.batch, self.problems = batch, Problems()

    @cached_property
    def _dates(self) -> dict[str, Serials]:
        """Of each trade, or 0. `periods` counts them."""
        batch, size = self.batch, len(self.batch)
        names = ("start", "end", "first_expiry", "last_expiry", "premium", "periods")
        dates = {name: np.zeros(size, np.int64) for name in names}
        pricer = product_of(batch.trade).pricer
        for each in self.problems.noting(lambda: pricer.schedule(batch, NO_ADDITIONS, self.problems), size) or ():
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
            same |= (days == self._dates[name]) | (adjusted == self._dates[name])
        return same

    def numbers(self, doubt: Doubt, readings: Floats) -> Flags:
        """`readings` has a row a trade, and each way to read its cell. The other leg's rate or spread is 0."""
        batch, term = self.batch, doubt.term
        name = "rate" if term == "spread" and product_of(batch.trade).rate_is_spread else term
        if doubt.hints.currency not in (None, product_of(batch.trade).notional_currency or batch.trade.currency):
            return np.asarray(readings[:, 0] == 0)
        if term == "roll":
            end = np.where(batch.timing.maturity_date > 0, batch.timing.maturity_date, self._dates["start"])
            own = DAY_OF_MONTH[end].astype(float)
        elif name in ("rate", "spread") and not has_leg(batch.trade, doubt.header, fixed=name == "rate"):
            own = np.zeros(len(batch))
        else:
            own = batch.numbers.get(name, np.full(len(batch), getattr(batch.trade, name, None) or 0.0))
        return np.asarray(np.isclose(own[:, None], readings, 1e-12, 0).any(axis=1))

    def _period(self, term: str, period: Period) -> Flags:
        """As the time to the start, or to the end. A caplet's expiry may be either."""
        timing = self.batch.timing

        def spans(start: Serials, end: Serials) -> Flags:
            return np.asarray(np.abs(add_months(start, period.months) + period.days - end) <= _LAG_DAYS)

        start, end = self._dates["start"], self._dates["end"]
        if term in ("end", "tenor"):
            return spans(start, end) | (spans(timing.trade_date, end) & (term == "end"))
        if term == "expiry" and period:
            expiry = self._dates["last_expiry"]
            one_fixing = (self._dates["periods"] == 1) & (expiry > 0) & (end > 0)
            to_the_end = spans(timing.trade_date, np.where(end > 0, end, expiry)) & ~one_fixing
            return np.asarray(spans(timing.trade_date, start) | to_the_end)
        return spans(timing.trade_date, start) & (term in ("forward_period", "start"))

    def word(self, doubt: Doubt, cell: Cell) -> Flags | bool:
        term, word = doubt.term, key(cell)
        if term in _DATES and (period := period_in(cell, in_days=False)) is not None and term != "agreed_premium":
            return self._period(term, period)
        if term == "accrual_period" and (period := period_in(words("frequency").get(word, cell))):
            span = self._dates["end"] - self._dates["start"]  # any period that covers a lone one gives the same
            is_whole = (self._dates["periods"] == 1) & (span <= period.years * 366 + _LAG_DAYS)
            return np.asarray(is_whole | trade_says(self.batch.trade, term, cell, doubt.header))
        if term == "roll" and word in ("eom", *YES, *NO):  # the rule matters only to a start at a month's end
            at_month_end = DAY_OF_MONTH[self._dates["start"] + 1] == 1
            has_rule = self.batch.trade.roll().end_of_month is not None
            return np.asarray(at_month_end & has_rule if word == "eom" else ~at_month_end | (has_rule == (word in YES)))
        return trade_says(self.batch.trade, term, cell, doubt.header)


def _readings(doubt: Doubt, mark: str | None) -> Callable[[Cell], list[float]]:
    """A bare rate may be in any unit, and the amount that is paid may be negative. Text gives NaN."""

    def read(cell: Cell) -> list[float]:
        try:
            number = parse_number(cell, mark, small=doubt.term not in _AMOUNTS)
        except InputError:
            return [np.nan] * len(EXPONENT)
        if doubt.term in _AMOUNTS:
            return [abs(number.rate()) * (1 if number.multiple else 10**doubt.hints.exponent)] * len(EXPONENT)
        return [number.rate(doubt.hints.unit or unit) for unit in EXPONENT]

    return read


class Dissent:
    """Finds the first trade that a column does not agree with. A trade that fails for another reason is passed over."""

    def __init__(self, table: Table, book: Book) -> None:
        self._table, self._book = table, book

    @cached_property
    def _checks(self) -> list[_Check]:
        return [_Check(batch) for batch in batches(self._book)[0]]

    def conventions(self) -> list[Convention]:
        return [table for check in self._checks for table in conventions_of(check.batch.trade)]

    def __call__(self, doubt: Doubt) -> int | None:
        cells, size = coded(doubt.cells), len(doubt.cells)
        days = np.array([*map(as_serial, self._table.dates_of(doubt))]) if doubt.term in _DATES else np.zeros(size, int)
        read = _readings(doubt, self._table.decimal_mark)
        numbers = cells.mapped(read) if doubt.term in _NUMBERS else np.full((size, 1), np.nan)
        filled, differs = ~cells.mapped(is_missing), np.zeros(size, bool)
        for check in self._checks:
            rows = check.batch.rows
            is_date, is_number = days[rows] > 0, ~np.isnan(numbers[rows, 0])
            same = ~filled[rows]
            if is_date.any():
                same |= is_date & check.dates(doubt.term, days[rows])
            if is_number.any():
                same |= is_number & check.numbers(doubt, numbers[rows])
            for code in np.unique(cells.codes[rows][filled[rows] & ~is_date & ~is_number])[:_MOST_WORDS].tolist():
                same |= (cells.codes[rows] == code) & check.word(doubt, cells.distinct[code])
            differs[rows] = ~same & ~check.problems.failed(len(rows))
        return int(differs.argmax()) if differs.any() else None
