"""ZARONIA's compounded index and period averages, as the SARB publishes them."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from itertools import accumulate, pairwise
from operator import mul
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.benchmarks import AveragesConvention
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.serials import MONTH_END, Serials, add_months, to_datetime64
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.fixings.reading import FixingsLike, read_histories
from zaronia_ql.reference_rates.columns import serials
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.numbers import exact, round_half_up
from zaronia_ql.values.periods import parse_period


def _index(days: list[date], factors: Sequence[Fraction], rules: AveragesConvention) -> list[float]:
    """Empty before the base date. Each level is rounded as published, and the next grows from the unrounded one."""
    if rules.base_date < days[0]:
        warn(
            f"the index is left empty: it starts on {rules.base_date}, and the fixings on {days[0]}. Add the fixings "
            "between, or give a later published value as the base (--base-date, --base-value)"
        )
        return [math.nan] * len(days)
    if rules.base_date > days[-1]:
        warn(f"the index is left empty: it starts on {rules.base_date}, and the rows end on {days[-1]}")
        return [math.nan] * len(days)
    base = days.index(rules.base_date)
    levels = accumulate(factors[base:], mul, initial=exact(rules.base_value))
    return [math.nan] * base + [float(round_half_up(level, rules.index_decimals)) for level in levels]


def _starts(ends: Serials, tenor: str, rules: AveragesConvention, calendar: Calendar) -> Serials:
    period = parse_period(tenor)
    if period.days:
        return calendar.adjusted(np.maximum(ends - period.days, 0), rules.week_start_convention)
    month_end = (ends == MONTH_END[ends]) & rules.end_of_month
    return calendar.adjusted(add_months(ends, -period.months, month_end), rules.month_start_convention)


def _averages(
    ends: Serials, starts: Serials, factors: Sequence[Fraction], rules: AveragesConvention
) -> Iterator[float]:
    # Products of integers, as one of fractions would be reduced at every step.
    numerators = [factor.numerator for factor in factors]
    denominators = [factor.denominator for factor in factors]
    year = basis(rules.index)
    for last, (start, first) in enumerate(zip(starts.tolist(), np.searchsorted(ends, starts).tolist(), strict=True)):
        if start < ends[0] or first >= last:
            yield math.nan
        else:
            growth = Fraction(math.prod(numerators[first:last]), math.prod(denominators[first:last])) - 1
            yield float(round_half_up(growth * year / (int(ends[last]) - start), rules.average_decimals))


def averages(
    fixings: FixingsLike,
    *,
    convention: str | PathLike[str] | Convention = "ZARONIA-AVERAGES",
    holidays: HolidaysLike = None,
    **overrides: Any,
) -> pd.DataFrame:
    """The compounded index and the 1W to 12M averages, on each business day up to the one after the last fixing.

    A row compounds the fixings before its date. A figure that needs earlier fixings than the history has is empty.
    `overrides` change the convention: `base_date` and `base_value` continue the index from a published value.
    """
    rules = lookup(convention, AveragesConvention).replace(**overrides)
    calendar = business_calendar(index_convention(rules.index).calendar, read_holidays(holidays))
    if not calendar.is_open(rules.base_date):
        raise InputError(f"the base date, {rules.base_date}, is not a business day: give one that has an index")
    given = read_histories(fixings, rules.index).get(rules.index)
    history = given.on_open_days(calendar) if given else None
    if history is None or not history.rates:
        raise InputError(f"there is no {rules.index} fixing on a business day: give {rules.index}'s history")
    days = calendar.business_days(history.rates[0][0], calendar.advance(history.rates[-1][0], 1))
    history.require(days[:-1])
    year = basis(rules.index)
    factors = [1 + exact(history.by_date[day]) * (following - day).days / year for day, following in pairwise(days)]
    ends = serials(days)
    return pd.DataFrame(
        {"date": to_datetime64(ends), "index": _index(days, factors, rules)}
        | {
            tenor: list(_averages(ends, _starts(ends, tenor, rules, calendar), factors, rules))
            for tenor in rules.tenors
        }
    )
