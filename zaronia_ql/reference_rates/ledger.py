"""What is known while a run of days is determined: the inputs, and the rates so far."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.serials import serial
from zaronia_ql.reference_rates.eligibility import Screening
from zaronia_ql.reference_rates.market_rates import MarketRates, MissingInputError
from zaronia_ql.reference_rates.pools import Pool, Rows
from zaronia_ql.reference_rates.published import CONTINGENCY, NORMAL, Mark, Published
from zaronia_ql.reference_rates.transactions import Transactions
from zaronia_ql.values.numbers import exact, round_half_up


class Outcome(NamedTuple):
    """An unrounded rate, and the transactions that it is the mean of, if it is one."""

    rate: Fraction
    pool: Pool | None = None
    trim: Fraction = Fraction()


@dataclass(frozen=True)
class Determination:
    """How one day's rate at one tenor came about, or why there is none."""

    day: date
    tenor: str
    own: Pool
    """The day's eligible transactions."""
    banks: int
    trigger: str | None
    """Why contingency applies. None on a normal day."""
    outcome: Outcome | None = None
    fallback: str | None = None
    caveats: tuple[str, ...] = ()
    """What it assumes, or an earlier rate that it rests on does."""
    error: str | None = None
    gaps: frozenset[date] = frozenset()
    """The days missing from the transactions that it rests on, its own included."""
    unpublished: tuple[Mark, ...] = ()
    """Earlier rates that a level would have used, and that were never published."""
    needs: str | None = None
    """The input for want of which there is no rate. None if there is a rate, or if the methodology gives none."""

    @property
    def method(self) -> str:
        return CONTINGENCY if self.trigger else NORMAL


@dataclass
class Grounds:
    """What a rate rests on, gathered while the fallbacks are tried. The fields become its `Determination`'s."""

    caveats: list[str] = field(default_factory=list)
    gaps: set[date] = field(default_factory=set)
    unpublished: list[Mark] = field(default_factory=list)
    needs: str | None = None

    def rest_on(self, earlier: Determination) -> None:
        self.caveats += earlier.caveats
        self.gaps |= earlier.gaps
        self.needs = self.needs or earlier.needs


@dataclass(frozen=True)
class Ledger:
    convention: BenchmarkConvention
    calendar: Calendar
    deals: Transactions
    screening: Screening
    market: MarketRates
    history: Mapping[Mark, Published]
    declared: Mapping[Mark, str] = field(default_factory=dict)
    """The reason for each contingency that the administrator declared."""
    determined: dict[Mark, Determination] = field(default_factory=dict)

    @cached_property
    def _by_day(self) -> tuple[Rows, Rows]:
        order = np.argsort(self.deals.day, kind="stable")
        return order, self.deals.day[order]

    def rows_on(self, day: date) -> Rows:
        order, days = self._by_day
        first, last = np.searchsorted(days, [serial(day), serial(day) + 1])
        return order[first:last]

    def trimmed(self, pool: Pool) -> Outcome:
        trim = exact(self.convention.trim)
        return Outcome(pool.mean(trim), pool, trim)

    def rounded(self, rate: Fraction) -> Fraction:
        return round_half_up(rate, self.convention.rate_decimals)

    def published_method(self, mark: Mark) -> str | None:
        """As far as it is known without the transactions."""
        if mark in self.declared:
            return CONTINGENCY
        return self.history[mark].method if mark in self.history else None

    def _standing(self, mark: Mark) -> Published | None:
        """The history's row, unless it is a normal rate that a declaration has since set aside."""
        row = self.history.get(mark)
        return None if row and row.method == NORMAL and mark in self.declared else row

    def had_transactions(self, mark: Mark) -> bool:
        """Whether the history shows that there were some, unless a declaration has since set that rate aside."""
        row = self.history.get(mark)
        return bool(row and row.method == self.published_method(mark) and (row.method == NORMAL or row.had_banks))

    def _rate(self, mark: Mark, grounds: Grounds) -> Fraction | None:
        """The history's rate where it has one, and otherwise the one determined here."""
        if (row := self._standing(mark)) and row.rate is not None:
            return row.rate
        if ours := self.determined.get(mark):
            grounds.rest_on(ours)
        return self.rounded(ours.outcome.rate) if ours and ours.outcome else None

    def _is_unpublished(self, mark: Mark) -> bool:
        """Whether there never was such a rate, as against one that we lack the inputs for."""
        row, ours = self._standing(mark), self.determined.get(mark)
        if (row and (row.rate is not None or row.method == NORMAL)) or (ours and ours.outcome):
            return False
        return bool((ours and not ours.needs) or (row and row.has_no_rate))

    def were_published(self, days: Iterable[date], tenors: Iterable[str], grounds: Grounds) -> bool:
        """False if one of these rates never was, so that no input could complete them."""
        unpublished = [mark for mark in product(sorted(days), tenors) if self._is_unpublished(mark)]
        grounds.unpublished += unpublished
        for day, tenor in unpublished:
            if (ours := self.determined.get((day, tenor))) and not ours.needs:
                grounds.rest_on(ours)
            elif not self.history[day, tenor].error:
                grounds.caveats.append(f"the history's {tenor} rate of {day} is empty, so none is taken as published")
        return not unpublished

    def published(self, days: Iterable[date], tenors: Iterable[str], grounds: Grounds) -> dict[Mark, Fraction]:
        """Earlier days' rates. Any that we lack are asked for."""
        wanted = sorted(days)
        known: dict[Mark, Fraction] = {}
        missing: dict[str, list[str]] = {}
        for tenor in tenors:
            rates = {day: self._rate((day, tenor), grounds) for day in wanted}
            known |= {(day, tenor): rate for day, rate in rates.items() if rate is not None}
            if absent := ", ".join(str(day) for day, rate in rates.items() if rate is None):
                missing.setdefault(absent, []).append(tenor)
        if missing:
            parts = (f"the published {', '.join(names)} rates of {absent}" for absent, names in missing.items())
            raise MissingInputError(f"{', and '.join(parts)} (--history; an empty rate there says that there was none)")
        return known
