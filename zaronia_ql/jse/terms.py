"""A bond's terms, and the coupon dates that follow from them."""

import re
from calendar import monthrange
from datetime import date, timedelta
from itertools import pairwise
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field, model_validator

from zaronia_ql.conventions.jse import BondConvention, BooksClosedDays
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.values.days import parse_date
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.fields import Date, Rate, Version
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import clean
from zaronia_ql.values.saved import FORMAT_VERSION

STANDARD = "JSE-BOND"
FACE = 100
"""Prices are for this much nominal."""
COUPONS_A_YEAR = 2
_PERIOD_MONTHS = 12 // COUPONS_A_YEAR
_COMMON_YEAR = 2001


def _on(month_day: str, year: int) -> date:
    return date.fromisoformat(f"{year}-{month_day}")


def _month_day(text: str) -> str:
    numeric = re.fullmatch(r"\d\d-\d\d", text)
    try:
        return f"{parse_date(f'{_COMMON_YEAR}-{text}' if numeric else f'{text} {_COMMON_YEAR}'):%m-%d}"
    except InputError:
        raise InputError(f"{shown(text)} is not a day of every year: write it as 06-21 or 21 Jun") from None


def month_days(value: object) -> tuple[str, ...]:
    """Two days of the year, from `06-21 12-21`, `21 Jun; 21 Dec` or a pair."""
    parts = re.split(r"\s*[;,|&]\s*| and |(?<=\d) +(?=\d)", clean(value)) if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != COUPONS_A_YEAR:
        raise InputError(f"{shown(value)} is not two days of the year: write them as 06-21 12-21")
    return tuple(sorted(_month_day(str(part)) for part in parts))


def _convention(value: Any) -> Any:
    return value if isinstance(value, dict) else lookup(value, BondConvention)


MonthDays = Annotated[tuple[str, ...], BeforeValidator(month_days)]


class CouponPeriod(NamedTuple):
    start: date
    end: date
    books_close: date
    """A settlement on or after this day is without the period's coupon."""


class BondTerms(Frozen):
    version: Version = FORMAT_VERSION
    code: Annotated[str, Field(min_length=1)]
    coupon: Annotated[Rate, Field(ge=0)]
    """The yearly coupon, paid in two halves."""
    maturity: Date
    """The day to which the bond is priced: the middle one, where it is redeemed in thirds."""
    coupon_dates: MonthDays | None = None
    """The two coupon days of the year. Needed only where the maturity leaves a doubt."""
    books_closed: MonthDays | None = None
    """The two days of the year on which the books close."""
    books_closed_days: BooksClosedDays | None = None
    """Or the calendar days from the closing of the books to each coupon."""
    source: str = ""
    convention: Annotated[BondConvention, BeforeValidator(_convention)] = Field(
        default_factory=lambda: lookup(STANDARD, BondConvention), repr=False
    )

    @model_validator(mode="after")
    def _dates_agree(self) -> "BondTerms":
        days = self._coupon_days()
        first, second = (_on(day, _COMMON_YEAR) for day in days)
        shorter = min(first, second, key=lambda day: day.day)
        same_day = first.day == second.day or shorter.day == monthrange(_COMMON_YEAR, shorter.month)[1]
        if second.month - first.month != _PERIOD_MONTHS or not same_day or f"{self.maturity:%m-%d}" not in days:
            raise InputError(
                f"coupon dates {' and '.join(days)} must be six months apart, with the maturity, {self.maturity}, "
                "on one of them"
            )
        if self.books_closed and self.books_closed_days is not None:
            raise InputError("give books_closed or books_closed_days, not both")
        for period in self.periods(date(self.maturity.year - 2, 1, 1)):
            if period.end - period.books_close > period.books_close - period.start:
                raise InputError(
                    f"the books would close on {period.books_close} for the coupon of {period.end}, in the first half "
                    "of its period: check books_closed or books_closed_days"
                )
        return self

    def _coupon_days(self) -> tuple[str, ...]:
        if self.coupon_dates:
            return self.coupon_dates
        month, day = self.maturity.month, self.maturity.day
        other = (month + _PERIOD_MONTHS - 1) % 12 + 1
        length, other_length = (monthrange(_COMMON_YEAR, each)[1] for each in (month, other))
        if day == length < other_length:
            raise InputError(
                f"a bond that matures on {self.maturity} may pay its other coupon on {other:02}-{day} or on "
                f"{other:02}-{other_length}: give coupon_dates, as in '{month:02}-{day} {other:02}-{other_length}'"
            )
        return month_days((f"{month:02}-{day:02}", f"{other:02}-{min(day, other_length):02}"))

    def _books_close(self, coupon: date) -> date:
        if self.books_closed:
            days = (_on(day, year) for day in self.books_closed for year in (coupon.year - 1, coupon.year))
            return max(day for day in days if day <= coupon)
        own = self.books_closed_days
        return coupon - timedelta(self.convention.books_closed_days if own is None else own)

    def periods(self, since: date) -> list[CouponPeriod]:
        """The coupon periods that end after a day. Their dates never move for holidays or leap years."""
        if since >= self.maturity:
            raise InputError(f"{self.code} matures on {self.maturity}, so it has no price on {since}: check the date")
        days = self._coupon_days()
        dates = [_on(day, year) for year in range(since.year - 1, self.maturity.year + 1) for day in days]
        return [
            CouponPeriod(start, end, self._books_close(end))
            for start, end in pairwise(dates)
            if since < end <= self.maturity
        ]
