"""What is known while a run of days is determined: the inputs, and the rates so far."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.serials import serial
from zaronia_ql.reference_rates.eligibility import Screening
from zaronia_ql.reference_rates.market_rates import MarketRates, MissingInputError
from zaronia_ql.reference_rates.pools import Pool, Rows
from zaronia_ql.reference_rates.published import Published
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
    error: str | None = None


@dataclass(frozen=True)
class Ledger:
    convention: BenchmarkConvention
    calendar: Calendar
    deals: Transactions
    screening: Screening
    market: MarketRates
    history: Mapping[tuple[date, str], Published]
    determined: dict[tuple[date, str], Determination] = field(default_factory=dict)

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

    def _published(self, day: date, tenor: str) -> Fraction | None:
        if (row := self.history.get((day, tenor))) and row.rate is not None:
            return row.rate
        ours = self.determined.get((day, tenor))
        return self.rounded(ours.outcome.rate) if ours and ours.outcome else None

    def published(self, days: Iterable[date], tenors: Iterable[str]) -> dict[tuple[date, str], Fraction]:
        """Earlier days' rates: the history's where it has them, and otherwise those determined here."""
        wanted = sorted(days)
        known: dict[tuple[date, str], Fraction] = {}
        missing: dict[str, list[str]] = {}
        for tenor in tenors:
            rates = {day: self._published(day, tenor) for day in wanted}
            known |= {(day, tenor): rate for day, rate in rates.items() if rate is not None}
            if absent := ", ".join(str(day) for day, rate in rates.items() if rate is None):
                missing.setdefault(absent, []).append(tenor)
        if missing:
            parts = (f"the published {', '.join(names)} rates of {absent}" for absent, names in missing.items())
            raise MissingInputError(f"{', and '.join(parts)} (--history)")
        return known
