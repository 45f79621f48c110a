"""Compounds a history of fixings over one period, day by day."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from itertools import accumulate
from os import PathLike
from typing import Any

import pandas as pd

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.cash import LoanConvention, NoteRules
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.conventions.rules import AcfrRules, SingleIndexRules
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.dates.day_counts import year_fraction
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.fixings.acfr import Observation, acfr, basis, interest, observations
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.fixings.loans import loan
from zaronia_ql.fixings.reading import FixingsLike, read_fixings
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.fields import MAX_SPREAD
from zaronia_ql.values.numbers import exact, parse_amount, parse_rate, round_half_up
from zaronia_ql.values.saved import Saved

_OVERRIDES = (
    "lookback",
    "lockout",
    "observation_shift",
    "averaging",
    "acfr_decimals",
    "cash_decimals",
    "day_count",
    "publication_lag",
    "spread_method",
    "rounding_unit",
)
_FOR_LOANS = ("floor", "floor_applies_to", "daily_rate_decimals", "round_each_day")
ConventionLike = str | PathLike[str] | Convention | None
Rules = SingleIndexRules | LoanConvention


@dataclass(frozen=True)
class Compounding(Saved):
    """A period's realised rate, rounded and unrounded, and the days that made it."""

    index: str
    start: date
    end: date
    factor: float
    """What one unit grows to."""
    acfr: float
    """The annualised cumulative floating rate, rounded as the convention says."""
    unrounded_acfr: float
    rate: float
    """The rounded ACFR plus the spread."""
    amount: float | None
    """The interest at `rate` on the notional, to the cent, if a notional was given. A loan's is its days' sum."""
    daily: pd.DataFrame = field(repr=False, compare=False)
    """A row an overnight sub-period, as in the practical guide's table 6."""

    def to_frame(self) -> pd.DataFrame:
        """The result as one row."""
        row = {name: value for name, value in vars(self).items() if name != "daily" and value is not None}
        return pd.DataFrame([row | {"start": pd.Timestamp(self.start), "end": pd.Timestamp(self.end)}])


def _daily(
    observed: list[Observation], rules: AcfrRules, fixings: Fixings, calendar: Calendar, lag: int
) -> pd.DataFrame:
    rates = [fixings.by_date[each.fixing_date] for each in observed]
    fractions = [Fraction(each.days, basis(rules.index)) for each in observed]
    factors = [
        1 + (exact(rate) + exact(rules.spread)) * fraction for rate, fraction in zip(rates, fractions, strict=True)
    ]
    so_far = accumulate(factors, (lambda a, b: a + b - 1) if rules.averaging == "simple" else (lambda a, b: a * b))
    return pd.DataFrame(
        {
            "index": fixings.index,
            "rate": rates,
            "start": pd.to_datetime([each.start for each in observed]),
            "end": pd.to_datetime([each.end for each in observed]),
            "fixing_date": pd.to_datetime([each.fixing_date for each in observed]),
            "publication_date": pd.to_datetime([calendar.advance(each.fixing_date, lag) for each in observed]),
            "days": [each.days for each in observed],
            "year_fraction": list(map(float, fractions)),
            "overnight_factor": list(map(float, factors)),
            "factor": list(map(float, so_far)),
        }
    )


def _convention(name: ConventionLike, fixings: FixingsLike, index: str | None) -> tuple[Rules, Fixings]:
    if name is None:
        history = read_fixings(fixings, index)
        terms = index_convention(history.index)
        if terms.tenor or not terms.swap:
            raise InputError(f"{terms.name} is not an overnight rate that swaps compound: name one as the index")
        return lookup(terms.swap, OISConvention), history
    table = lookup(name, Convention)
    if not isinstance(table, SingleIndexRules | LoanConvention):
        raise InputError(f"{table.name} compounds no one overnight rate: use one such as ZAR-OIS, ZAR-FRN or ZAR-LOAN")
    if index and index_convention(index).name != table.index:
        raise InputError(f"{table.name} is on {table.index}, not {index}: leave out the index")
    return table, read_fixings(fixings, table.index)


def _overridden(table: Rules, overrides: dict[str, Any]) -> Rules:
    if isinstance(table, LoanConvention):
        return table.replace(**overrides)
    if idle := [name for name in overrides if name in _FOR_LOANS]:
        raise InputError(f"{', '.join(idle)} is for a loan: set the convention to ZAR-LOAN")
    changed = table.replace(**overrides)
    if idle := [name for name in overrides if name not in _OVERRIDES]:
        raise InputError(f"{', '.join(idle)} plays no part in compounding: use {', '.join(_OVERRIDES)}")
    return changed


def _coupon(table: SingleIndexRules, notional: float, rate: Fraction, fraction: Fraction) -> float:
    """A note's may be rounded on each unit of the holding."""
    if not isinstance(table, NoteRules) or not table.rounding_unit:
        return interest(notional, rate, fraction, table.cash_decimals)
    per_unit = interest(table.rounding_unit, rate, fraction, table.cash_decimals)
    units = exact(notional) / exact(table.rounding_unit)
    return float(round_half_up(exact(per_unit) * units, table.cash_decimals))


def compound(
    fixings: FixingsLike,
    start: DateLike,
    end: DateLike,
    *,
    index: str | None = None,
    spread: float | str = 0.0,
    notional: float | str | None = None,
    holidays: HolidaysLike = None,
    convention: ConventionLike = None,
    principal: Mapping[Any, float | str] | None = None,
    **overrides: Any,
) -> Compounding:
    """The ACFR from `start` to `end`, by the convention of the index's swaps, or by another such as `ZAR-LOAN`.

    `overrides` change that convention: `lookback`, `lockout`, `observation_shift`, `averaging`, `spread_method`,
    `acfr_decimals`, `cash_decimals`, `day_count` and `publication_lag`, a note's `rounding_unit`, or any row of a
    loan's, such as `floor`. For a loan, `principal` has the new balance by the date from which it is owed.
    """
    first, last = parse_date(start), parse_date(end)
    if last <= first:
        raise InputError(f"the end, {last}, must come after the start, {first}")
    table, history = _convention(convention, fixings, index)
    table, margin = _overridden(table, overrides), exact(parse_rate(spread, MAX_SPREAD))
    calendar = business_calendar(index_convention(history.index).calendar, read_holidays(holidays))
    for day in (first, last):
        if not calendar.is_open(day):
            warn(f"{day} is not a {history.index} business day. It is used as given, not adjusted")
    history = history.on_open_days(calendar)
    compounded_margin = margin if table.spread_method == "compounded" else Fraction()
    added = margin - compounded_margin
    rules = replace(table.acfr_rules, spread=float(compounded_margin))
    observed = observations(first, last, rules, calendar)
    size = None if notional is None else parse_amount(notional)
    if isinstance(table, LoanConvention):
        result, amount, columns = loan(observed, table, history, calendar, margin, size, principal)
    elif principal is not None:
        raise InputError("a principal that changes is for a loan: set the convention to ZAR-LOAN")
    else:
        result, columns = acfr(observed, rules, history), {}
        fraction = year_fraction(table.day_count, calendar, first, last)
        amount = None if size is None else _coupon(table, size, result.rounded + added, fraction)
    daily = _daily(observed, rules, history, calendar, table.publication_lag).assign(**columns)
    return Compounding(
        index=history.index,
        start=first,
        end=last,
        factor=float(result.factor),
        acfr=float(result.rounded),
        unrounded_acfr=float(result.unrounded),
        rate=float(result.rounded + added),
        amount=amount,
        daily=daily,
    )
