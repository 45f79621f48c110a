"""Trades of one product that differ only in dates and numbers, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Roll, Spans, Timing, schedules
from zaronia_ql.dates.serials import Flags, Floats, Indices, add_months, as_serial, serial
from zaronia_ql.legs.distinct import distinct
from zaronia_ql.legs.periods import Accruals, Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import pick
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import is_fra_style
from zaronia_ql.values.strikes import atm_offset

T = TypeVar("T", bound=AnyTrade, covariant=True)

DATES = ("trade_date", "effective_date", "maturity_date")


def as_number(term: object) -> float:
    """A rate that is written against `ATM` gives its offset."""
    if isinstance(term, str):
        return offset if (offset := atm_offset(term)) is not None else np.nan
    return term if isinstance(term, float) else np.nan


def _timing(trade: AnyTrade) -> list[int]:
    forward, length = trade.parsed_tenor or ((0, 0), (0, 0))
    first, *explicit = (as_serial(getattr(trade, name)) for name in DATES)
    return [first, *forward, *length, *explicit]


def _kind(trade: AnyTrade, row: int) -> object:
    """Equal for trades that can share a batch."""
    terms, tenor = vars(trade), trade.parsed_tenor
    if trade.valued_alone or (trade.length_picks_terms and not tenor):
        return row
    arrays, lists = (*DATES, *trade.numbers), trade.by_period.values()
    shared = [terms[name] for name in type(trade).model_fields if name not in ("id", "tenor", *arrays, *lists)]
    given = [type(terms[name]) for name in arrays] + [bool(terms.get(name)) for name in ("spread", *lists)]
    written = tenor and (bool(trade.forward_period), is_fra_style(str(trade.tenor)), trade.length_picks_terms and tenor)
    return (*shared, *given, written)


def _firsts(counts: Indices) -> Indices:
    firsts: Indices = counts.cumsum() - counts
    return firsts


def _from_each(starts: Indices, counts: Indices) -> Indices:
    """Runs of consecutive numbers, end to end."""
    numbers: Indices = (starts - _firsts(counts)).repeat(counts)
    numbers += np.arange(len(numbers))
    return numbers


class LegTerms(NamedTuple):
    """For a trade whose legs have their own periods: one leg's."""

    roll: Roll
    by_period: tuple[str, ...]
    """The terms whose lists have a value for each of them."""
    noun: str
    """What a message calls them."""


@dataclass(frozen=True)
class Batch(Generic[T]):
    """Trades that share every term of `trade` but those held here as arrays.

    All of them give the same terms, so one check of `trade` and the checks on each column cover them all.
    """

    trade: T
    rows: Indices
    """Their places in the book."""
    timing: Timing
    numbers: dict[str, Floats]
    """Where `trade` is struck at the money, `rate` holds the offsets from it. A list by period is a tuple a trade."""

    @staticmethod
    def of(trades: Sequence[AnyTrade], rows: Sequence[int] = (0,)) -> "Batch[Any]":
        """Of trades that the caller knows to be alike."""
        names = [name for name in trades[0].numbers if vars(trades[0])[name] is not None]
        numbers = {name: np.array([as_number(vars(trade)[name]) for trade in trades]) for name in names}
        for name in filter(vars(trades[0]).get, trades[0].by_period.values()):
            numbers[name] = np.fromiter((vars(trade)[name] for trade in trades), object, len(trades))
        return Batch(trades[0], np.array(rows), Timing(*np.array([*map(_timing, trades)]).T), numbers)

    @staticmethod
    def gathered(trades: Mapping[int, AnyTrade]) -> "list[Batch[Any]]":
        """Of any trades, by their places."""
        alike: dict[object, list[int]] = {}
        for row, trade in trades.items():
            alike.setdefault(_kind(trade, row) if len(trades) > 1 else row, []).append(row)
        return [Batch.of([trades[row] for row in rows], rows) for rows in alike.values()]

    def __len__(self) -> int:
        return len(self.rows)

    def with_terms(self, **terms: object) -> "Batch[T]":
        """With some terms changed: an array gives each trade its own, and anything else is shared."""
        arrays = {name: each for name, each in terms.items() if isinstance(each, np.ndarray)}
        kept = {name: each for name, each in self.numbers.items() if name not in terms}
        first = {name: float(np.nan_to_num(each[0])) for name, each in arrays.items()}  # NaN if that trade has failed
        trade = self.trade.replace(**terms | first)
        return Batch(trade, self.rows, self.timing, kept | arrays)

    def take(self, chosen: Flags | Indices | slice) -> "Batch[T]":
        numbers = {name: values[chosen] for name, values in self.numbers.items()}
        return Batch(self.trade, self.rows[chosen], Timing(*(each[chosen] for each in self.timing)), numbers)

    @property
    def horizon(self) -> int:
        """A day by which all its trades have ended, give or take their lags."""
        timing, start = self.timing, np.maximum(self.timing.trade_date, self.timing.effective_date)
        months = timing.forward_months + timing.months + getattr(self.trade.rules, "default_forward_months", 0)
        ends = np.maximum(add_months(start, months) + timing.forward_days + timing.days, timing.maturity_date)
        return max(int(ends.max()), *(serial(day) for day in vars(self.trade).values() if isinstance(day, date)))

    def listed(self, name: str) -> bool:
        """Whether its trades give a term period by period."""
        return self.trade.by_period.get(name) in self.numbers

    def by_period(self, name: str, periods: Periods, constant: Floats | None = None) -> Floats:
        """A term in each of some periods. `constant` is its value by trade, where that is not one of the `numbers`."""
        if not self.listed(name) or periods.number is None:
            return pick(self.numbers[name] if constant is None else constant, periods.owner)
        given = self.numbers[self.trade.by_period[name]]
        firsts = _firsts(np.array([*map(len, given)]))
        values: Floats = np.concatenate(given).take(firsts[periods.owner] + periods.number, mode="clip")
        return values

    def _count(self, plural: str, counts: Indices, periods: str, problems: Problems) -> None:
        lengths = np.array([*map(len, self.numbers[plural])])
        problems.where(
            counts != lengths,
            lambda at: f"there are {lengths[at]} {plural} for {counts[at]} {periods}: give one a period",
        )

    def periods(
        self, day_count: str, holidays: Holidays, problems: Problems, leg: LegTerms | None = None
    ) -> tuple[Spans, Periods]:
        """The trades' dates, and the periods of those that have usable ones."""
        roll, terms, noun = leg or LegTerms(self.trade.roll(holidays), tuple(self.trade.by_period), "periods")
        examples, timing = distinct(self.timing)
        dates = schedules(Timing(*(each[examples] for each in self.timing)), roll)
        for trade in np.flatnonzero(np.isin(timing, list(dates.problems))).tolist() if dates.problems else ():
            problems.add(trade, InputError(dates.problems[timing[trade]]))
        spans = Spans(*(each[timing] for each in dates.spans))
        kinds, accrual = distinct([dates.start, dates.unadjusted_end, dates.is_stub])
        start, end = dates.start[kinds], dates.end[kinds]
        fraction = year_fractions(day_count, roll.calendar, start, end)
        accruals = Accruals(
            start, end, dates.payment[kinds], fraction, dates.unadjusted_end[kinds], dates.is_stub[kinds]
        )
        counts, lists = spans.period_count, [*filter(self.listed, terms)]
        place = accrual[_from_each(_firsts(dates.spans.period_count)[timing], counts)]
        owner, notional = np.arange(len(self)).repeat(counts), self.numbers["notional"].repeat(counts)
        number = _from_each(np.zeros_like(counts), counts) if lists else None
        periods = Periods(len(self), owner, notional, place, accruals, day_count, roll.calendar, number=number)
        for name in lists:
            self._count(self.trade.by_period[name], counts, noun, problems)
        if "notional" in lists:
            periods = replace(periods, notional=self.by_period("notional", periods))
        return spans, periods.take(~problems.failed(len(self))[owner]) if problems else periods
