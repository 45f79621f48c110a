"""A benchmark's rates from its transactions."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Self

import pandas as pd

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.reference_rates.declarations import ContingencyLike, read_declarations
from zaronia_ql.reference_rates.determination import determine
from zaronia_ql.reference_rates.eligibility import screen
from zaronia_ql.reference_rates.ledger import Determination, Ledger
from zaronia_ql.reference_rates.market_rates import RepoLike, SpreadLike, read_market_rates
from zaronia_ql.reference_rates.published import (
    CONTINGENCY,
    BenchmarkLike,
    benchmark_convention,
    by_day,
    read_published,
    tenor_named,
)
from zaronia_ql.reference_rates.reports import (
    audit_table,
    breakdown_table,
    contributions_table,
    named_days,
    rates_table,
)
from zaronia_ql.reference_rates.transactions import EXAMPLE_FOLDER, read_transactions
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import Errors, InputError, collects, listed, warn
from zaronia_ql.values.fields import several
from zaronia_ql.values.saved import Saved


@dataclass(frozen=True, eq=False)
class Benchmark(Saved):
    """A benchmark over a run of days."""

    convention: BenchmarkConvention = field(repr=False)
    rates: pd.DataFrame
    """A row a day and tenor: the rate, its volume and percentiles, and the method."""
    _ledger: Ledger = field(repr=False)
    _shown: Sequence[Determination] = field(repr=False)

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        """The rate and volume of each counterparty type."""
        return breakdown_table(self._ledger, self._shown)

    @cached_property
    def audit(self) -> pd.DataFrame:
        """A row a transaction: the rule that excluded it, or the share of it that its own day's rate kept."""
        return audit_table(self._ledger)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """A row for each transaction in each rate, as contingency moved and split it. Weights are volume x kept."""
        return contributions_table(self._ledger, self._shown)

    def _saved(self) -> dict[str, object]:
        """Its tables, and not the workings behind them."""
        return {name: getattr(self, name) for name in ("convention", "rates", "breakdown", "audit", "contributions")}

    @classmethod
    def _from_saved(cls, saved: dict[str, object]) -> Self:
        restored = object.__new__(cls)
        vars(restored).update(saved)
        return restored

    @staticmethod
    def example(name: BenchmarkLike = "ZARONIA") -> "Benchmark":
        """From the illustrative transactions, repo rate and FRAs that ship with the library."""
        market = EXAMPLE_FOLDER / "market-rates.csv"
        return benchmark(EXAMPLE_FOLDER / "transactions.csv", name, repo=market, fras=market)


def _extended(day: date, step: int, declared: Collection[date], calendar: Calendar) -> date:
    """The last of the declared days that follow `day` in a row, or with a step of -1 the first of those before it."""
    while (following := calendar.advance(day, step)) in declared:
        day = following
    return day


def _report(ledger: Ledger, shown: Sequence[Determination], closes: date) -> None:
    """Warn of what the rates assume, also where that lies in a day or tenor that is not shown.

    A day after the last transaction that was asked for, and shows that it has none, is no surprise.
    """
    asked_for = {each.day for each in shown if each.day > closes}
    if gaps := sorted({day for each in shown for day in each.gaps} - asked_for):
        first, *later = gaps
        days = f"{len(later):,} later business day{'s' * (len(later) > 1)}"
        more = f" or {days} ({named_days(later, ledger.calendar)})" if later else ""
        warn(
            f"there are no transactions on {first}{more}, so contingency applies: add any that are missing, "
            "or declare it (--contingency)"
        )
    for caveat in dict.fromkeys(caveat for each in shown if each.outcome for caveat in each.caveats):
        warn(caveat)


def benchmark(
    transactions: TableLike,
    name: BenchmarkLike = "ZARONIA",
    *,
    repo: RepoLike = None,
    fras: TableLike | None = None,
    spread: SpreadLike | None = None,
    history: TableLike | None = None,
    start: DateLike = None,
    end: DateLike = None,
    tenors: str | Sequence[str] = (),
    holidays: HolidaysLike = None,
    errors: Errors = "raise",
    contingency: ContingencyLike = None,
) -> Benchmark:
    """Determine a benchmark on every business day from the first transaction to the last.

    Args:
        transactions: a file or DataFrame with `date, bank, counterparty_type, rate, amount, maturity_date`.
        name: ZARONIA, ZARIBOR, ZASFR, TERM-FINANCIAL or TERM-NON-FINANCIAL, or your own convention.
        repo: the repo rate, or a table of `date, repo` with the date from which each rate applies.
        fras: a table of `date, 3x6, 6x9, 9x12`, for level 3.
        spread: the substitute rate's long-term spread over repo. A term benchmark takes a mapping by tenor.
        history: published rates, as `date, tenor, rate, method`, for levels 1 and 2 and to count contingency days.
            A day that an earlier result shows as `declared` stays so.
        start: the first day to report. Earlier transactions still serve contingency.
        end: the last day to report. By default that of the last transaction, or a declared day just after it.
        tenors: the tenors to report. The others still serve contingency.
        errors: `collect` keeps the row of a day that has no rate, with the reason in `error`.
        contingency: the days on which contingency is declared, as for a technical failure: a date or several, a
            mapping from date to reason, or a table of `date, reason`, with `tenor` if it is not for every tenor.
    """
    collect = collects(errors)
    convention = benchmark_convention(name)
    wanted = [tenor_named(tenor, convention) for tenor in several(tenors)] or convention.tenors
    calendar = business_calendar(convention.calendar, read_holidays(holidays))
    market = read_market_rates(repo, fras, spread, convention)
    earlier = {} if history is None else by_day(read_published(history, convention))
    deals = read_transactions(transactions, convention)
    opens, closes = from_serial(deals.day.min()), from_serial(deals.day.max())
    declared = read_declarations(contingency, convention, calendar)
    declared_days = {day for day, _ in declared}
    closes = _extended(closes, 1, declared_days, calendar)
    first = opens if start is None else parse_date(start)
    last = closes if end is None else parse_date(end)
    if calendar.advance(first, 0) < opens:
        raise InputError(f"the transactions begin on {opens}, after the start, {first}: add earlier ones, or move it")
    if not calendar.business_days(first, last):
        raise InputError(f"there is no business day from {first} to {last}: check the dates")
    reach = _extended(opens, -1, declared_days, calendar), max(last, closes)
    if strays := [day for day in declared_days if not reach[0] <= day <= reach[1]]:
        warn(
            f"contingency is declared on {named_days(strays, calendar)}, and the days run from {opens} to {reach[1]}: "
            "check the date, or give a later end (--end)"
        )
    recorded = {mark: row.declared for mark, row in earlier.items() if row.declared and row.method == CONTINGENCY}
    screening = screen(deals, convention, calendar)
    ledger = Ledger(convention, calendar, deals, screening, market, earlier, recorded | declared)
    determine(ledger, opens, max(last, closes))  # the audit has every transaction, whatever is shown
    shown = [each for each in ledger.determined.values() if first <= each.day <= last and each.tenor in wanted]
    rates = rates_table(ledger, shown)
    if not collect and len(failed := rates["error"].dropna()):
        raise InputError(f'{listed(list(failed))}\nPass errors="collect" to keep the other rates.')
    _report(ledger, shown, closes)
    return Benchmark(convention, rates, ledger, shown)
