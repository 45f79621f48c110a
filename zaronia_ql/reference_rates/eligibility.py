"""Which transactions count for a benchmark, and at which tenor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from zaronia_ql.conventions.benchmarks import BenchmarkConvention, OvernightBenchmarkConvention, TermBenchmarkConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.serials import MONTH_END, Serials, add_months
from zaronia_ql.reference_rates import columns as c
from zaronia_ql.reference_rates.transactions import Transactions, minute_of
from zaronia_ql.tables.cells import Flags
from zaronia_ql.values.errors import warn
from zaronia_ql.values.periods import parse_period

_ROWS_NAMED = 5


@dataclass(frozen=True)
class Screening:
    rules: tuple[str, ...]
    """The rules in the order in which they are tried, by their rows in the convention's table."""
    failed: c.Codes
    """The first rule that each transaction fails, or `BLANK`."""
    tenor: c.Codes
    """An eligible transaction's tenor, or `BLANK`."""
    off_tenor: Flags
    """Whether it fails on its maturity alone."""


def tenor_dates(starts: Serials, tenor: str, convention: TermBenchmarkConvention, calendar: Calendar) -> Serials:
    period = parse_period(tenor)
    month_end = (starts == MONTH_END[starts]) & (convention.end_of_month and not period.days)
    ends = np.minimum(add_months(starts, period.months, month_end) + period.days, len(MONTH_END) - 1)
    return calendar.adjusted(ends, convention.business_day_convention)


def _tenors(deals: Transactions, convention: BenchmarkConvention, calendar: Calendar) -> tuple[str, c.Codes]:
    """The rule on maturity, and each transaction's tenor by it. Where buckets overlap, the shorter tenor has it."""
    if isinstance(convention, OvernightBenchmarkConvention):
        due = calendar.advanced(deals.settlement, convention.maturity_days)
        return "maturity_days", np.where(deals.maturity == due, 0, c.BLANK)
    assert isinstance(convention, TermBenchmarkConvention)
    within = []
    for tenor, days in convention.tenor_buckets:
        due = tenor_dates(deals.settlement, tenor, convention, calendar)
        first, last = calendar.advanced(due, -days), calendar.advanced(due, days)
        within.append((first <= deals.maturity) & (deals.maturity <= last))
    return "tenor_buckets", np.select(within, list(range(len(within))), c.BLANK)


def _failures(deals: Transactions, rules: BenchmarkConvention, calendar: Calendar) -> dict[str, Flags]:
    excused = (rules.intra_group == "included") | deals.prime_broking & (rules.intra_group == "prime_broking_only")
    out_of_hours = np.zeros(len(deals), np.bool_)
    if rules.hours:
        first, last = map(minute_of, rules.hours)
        out_of_hours = (deals.minute != c.BLANK) & ((deals.minute < first) | (deals.minute > last))
    return {
        "rejected": deals.rejected,
        "calendar": ~calendar.open[deals.day],
        "currency": deals.foreign,
        "sarb_operations_excluded": deals.sarb_operation & rules.sarb_operations_excluded,
        "collateral": ~c.COLLATERAL.among(deals.collateral, rules.collateral),
        "instruments": ~c.INSTRUMENTS.among(deals.instrument, rules.instruments),
        "fixed_rate_only": deals.floating & rules.fixed_rate_only,
        "borrowing_only": deals.lending & rules.borrowing_only,
        "counterparty_types": ~c.COUNTERPARTIES.among(deals.counterparty, rules.counterparty_types),
        "intra_group": deals.related & ~excused,
        "hours": out_of_hours,
        "max_settlement_lag": deals.settlement > calendar.advanced(deals.day, rules.max_settlement_lag),
        "min_amount": deals.amount < rules.min_amount,
    }


def _report(rows: NDArray[np.int64], what: str) -> None:
    if len(rows):
        more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
        named = ", ".join(map(str, rows[:_ROWS_NAMED].tolist()))
        warn(f"transactions that {what} are excluded: check the dates in row {named}{more}")


def screen(deals: Transactions, convention: BenchmarkConvention, calendar: Calendar) -> Screening:
    """Sections 2.2.1, 3.2.1, 4.2.1, 5.2.2 and 6.2.2, and the administrator's own exclusions of 7.2."""
    maturity_rule, tenor = _tenors(deals, convention, calendar)
    failures = _failures(deals, convention, calendar) | {maturity_rule: tenor == c.BLANK}
    failed = np.select(list(failures.values()), list(range(len(failures))), c.BLANK)
    off_tenor = failed == len(failures) - 1
    _report(deals.row_numbers[failures["calendar"]], "are dated on a closed day")
    if isinstance(convention, OvernightBenchmarkConvention):
        _report(deals.row_numbers[off_tenor & ~calendar.open[deals.maturity]], "mature on a closed day")
    return Screening(tuple(failures), failed, np.where(failed == c.BLANK, tenor, c.BLANK), off_tenor)
