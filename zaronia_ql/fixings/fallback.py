"""The rate that replaces a Jibar fixing: ZARONIA compounded over Jibar's tenor, plus a spread."""

from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.jibar import JIBAR_MONTHS, FallbackConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.conventions.vocabulary import calendar_name
from zaronia_ql.dates.calendars import Calendar, Holidays, business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.serials import Serials, add_months, from_serial, serial
from zaronia_ql.fixings.compounding import compound
from zaronia_ql.fixings.reading import FixingsLike
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import MAX_SPREAD
from zaronia_ql.values.numbers import exact, parse_rate, round_half_up
from zaronia_ql.values.periods import parse_period
from zaronia_ql.values.saved import Saved


def _calendar(rules: FallbackConvention, holidays: Holidays) -> Calendar:
    return business_calendar(index_convention(rules.index).calendar, holidays)


def _tenor_end(rules: FallbackConvention, tenor: str, start: Serials, calendar: Calendar) -> Serials:
    return calendar.adjusted(add_months(start, parse_period(tenor).months), rules.business_day_convention)


def windows(
    rules: FallbackConvention, tenor: str, fixing: Serials, observation_day: Serials, holidays: Holidays
) -> tuple[Serials, Serials]:
    """The start and end of each fixing's compounding.

    A rate is published on its window's end. Where that is after the observation day, which counts back from the
    payment on the payment's calendar, ISDA takes the rate of the latest earlier fixing date that is known in time.
    """
    calendar = _calendar(rules, holidays)
    start = calendar.advanced(fixing, -rules.offset_lag)
    while (late := (end := _tenor_end(rules, tenor, start, calendar)) > observation_day).any():
        start = np.where(late, calendar.advanced(start, -1), start)
    return start, end


def stub_windows(
    rules: FallbackConvention, start: Serials, end: Serials, observation_day: Serials, holidays: Holidays
) -> tuple[Serials, Serials]:
    """An interpolated stub's own dates, moved back by the shift, or further if its rate would be known too late."""
    calendar = _calendar(rules, holidays)
    first, last = calendar.number_at_or_before(start), calendar.number_at_or_after(end)
    back = np.maximum(rules.stub_shift, last - calendar.number_at_or_before(observation_day))
    return calendar.numbered(first - back), calendar.numbered(last - back)


def tenor_shares(
    rules: FallbackConvention, start: int, end: int, holidays: Holidays, *, from_zero: bool = False
) -> dict[int, Fraction]:
    """The one or two tenors, in months, between whose ends a stub's lies, and their weights by calendar days.

    Beyond them all the nearest counts alone, unless the line runs `from_zero`, which stands for overnight.
    """
    calendar = _calendar(rules, holidays)
    ends = calendar.adjusted(add_months(np.array([start]), np.array(JIBAR_MONTHS)), rules.business_day_convention)
    tenors = [(start + 1, 0)] * from_zero + list(zip(ends.tolist(), JIBAR_MONTHS, strict=True))
    near, shorter = max((each for each in tenors if each[0] <= end), default=tenors[0])
    far, longer = min((each for each in tenors if each[0] >= end), default=tenors[-1])
    if shorter == longer:
        return {shorter: Fraction(1)}
    return {shorter: Fraction(far - end, far - near), longer: Fraction(end - near, far - near)}


def stub_spread(rules: FallbackConvention, tenor: str, start: int, end: int, holidays: Holidays) -> float:
    """An interpolated stub's, rounded as the compounded rate is. `tenor` is the trade's."""
    if rules.stub_spread == "index":
        return rules.spread(tenor)
    shares = tenor_shares(rules, start, end, holidays, from_zero=rules.stub_spread == "interpolated from zero")
    between = sum((share * exact(rules.spread(f"{months}M")) for months, share in shares.items() if months), Fraction())
    return float(round_half_up(between, rules.acfr_decimals))


@dataclass(frozen=True)
class FallbackRate(Saved):
    """The fallback rate for one Jibar fixing, and the days that made it."""

    tenor: str
    fixing_date: date
    payment_date: date
    record_date: date
    """The fixing date whose rate is used: an earlier one, where the rate would be known too late."""
    start: date
    end: date
    factor: float
    acfr: float
    """ZARONIA compounded from `start` to `end`, rounded."""
    unrounded_acfr: float
    spread: float
    rate: float
    """The rounded ACFR plus the spread."""
    daily: pd.DataFrame = field(repr=False, compare=False)
    """A row an overnight sub-period."""

    def to_frame(self) -> pd.DataFrame:
        """The result as one row."""
        row = {name: value for name, value in vars(self).items() if name != "daily"}
        return pd.DataFrame([{name: pd.Timestamp(v) if isinstance(v, date) else v for name, v in row.items()}])


def fallback(
    fixings: FixingsLike,
    fixing_date: DateLike,
    tenor: str = "3M",
    *,
    payment_date: DateLike | None = None,
    spread: float | str | None = None,
    convention: str | PathLike[str] | FallbackConvention = "JIBAR-FALLBACK",
    holidays: HolidaysLike = None,
    payment_calendar: str | None = None,
    stub_end: DateLike | None = None,
    **overrides: Any,
) -> FallbackRate:
    """The fallback rate for a Jibar fixing date, from ZARONIA's fixings. Dates before cessation work too.

    `payment_date` is one tenor after the fixing by default. `spread` replaces the table's, which is second-hand.
    `payment_calendar`, such as `ZAJO+USNY`, counts the days back from the payment, if they are not ZARONIA's.
    `stub_end` makes it an interpolated stub, from the fixing date to that day, on which it is then paid by default.
    `overrides` change the table's other rows, such as `acfr_decimals`.
    """
    rules = lookup(convention, FallbackConvention).replace(**overrides)
    day = parse_date(fixing_date)
    published, additions = rules.spread(tenor), read_holidays(holidays)
    calendar, fixing = _calendar(rules, additions), np.array([serial(day)])
    if not calendar.is_open(day):
        raise InputError(f"{day} is not a business day, so Jibar has no fixing on it: give the adjusted date")
    paying = business_calendar(calendar_name(payment_calendar), additions) if payment_calendar else calendar
    last = np.array([serial(parse_date(stub_end))]) if stub_end else _tenor_end(rules, tenor, fixing, calendar)
    if last <= fixing:
        raise InputError(f"the stub's end, {from_serial(last[0])}, must come after the fixing date, {day}")
    paid = parse_date(payment_date) if payment_date else from_serial(paying.advanced(last, 0)[0])
    if paid < day:
        raise InputError(f"the payment date, {paid}, is before the fixing date, {day}: check both")
    observation_day = paying.advanced(np.array([serial(paid)]), -rules.observation_lag)
    if stub_end:
        window = stub_windows(rules, fixing, last, observation_day, additions)
        published = stub_spread(rules, tenor, fixing.item(), last.item(), additions)
    else:
        window = windows(rules, tenor, fixing, observation_day, additions)
    start, end = (from_serial(each[0]) for each in window)
    margin = published if spread is None else parse_rate(spread, MAX_SPREAD)
    compounded = compound(
        fixings, start, end, index=rules.index, spread=margin, holidays=additions, acfr_decimals=rules.acfr_decimals
    )
    return FallbackRate(
        tenor=f"{parse_period(tenor).months}M",
        fixing_date=day,
        payment_date=paid,
        record_date=calendar.advance(start, rules.stub_shift if stub_end else rules.offset_lag),
        start=start,
        end=end,
        factor=compounded.factor,
        acfr=compounded.acfr,
        unrounded_acfr=compounded.unrounded_acfr,
        spread=margin,
        rate=compounded.rate,
        daily=compounded.daily,
    )
