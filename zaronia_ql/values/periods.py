"""Lengths of time, and tenors as traders write them."""

import re
from calendar import monthrange
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from zaronia_ql.values.days import FIRST_YEAR, LAST_YEAR, parse_date
from zaronia_ql.values.errors import InputError, key, shown
from zaronia_ql.values.numbers import clean
from zaronia_ql.values.words import words

MAX_YEARS = 100

_LENGTH = r"(\d{1,6}(?:[.,]\d{1,6})?) ?(d(?:ays?)?|w(?:ks?|eeks?)?|m(?:o|ths?|onths?)?|y(?:rs?|ears?)?)"
_ONE = re.compile(_LENGTH)
_TWO = re.compile(rf"{_LENGTH} ?[x×*/-]? ?{_LENGTH}")
_DATED_TENOR = re.compile(r"(\d{4}-\d\d-\d\d) ?(?:/|to) ?(\d{4}-\d\d-\d\d)")
_FRA = re.compile(r"(\d{1,4}) ?[x×*] ?(\d{1,4})")
_ISO = re.compile(r"P(?:(\d{1,4})Y(\d{1,4})M|(\d{1,6}[DWMY]))")
_PRODUCT = re.compile(r"^(?:FRA|OIS|IRS|SWAP) ?(?=\d)|(?<=.) ?(?:FRA|OIS|IRS|SWAP)$")
_SCREEN_UNIT = re.compile(r"(?<=\d) ?([DWMY])(?:(?<=D)YS?|(?<=M)(?:OS|ON|NTHS?))(?![A-Z])")


class Period(NamedTuple):
    """A whole number of months, or of calendar days."""

    months: int = 0
    days: int = 0

    def __bool__(self) -> bool:
        return bool(self.months or self.days)

    def __str__(self) -> str:
        if self.days:
            return f"{self.days}D" if self.days % 7 else f"{self.days // 7}W"
        return f"{self.months}M" if self.months % 12 or not self.months else f"{self.months // 12}Y"

    @property
    def years(self) -> float:
        """The nominal length, for ordering and interpolation; not a day count."""
        return self.months / 12 + self.days / 365

    def after(self, day: date, times: int = 1) -> date:
        """`day` plus this period `times` over. A day that the month lacks becomes the month's last."""
        year, month = divmod(day.year * 12 + day.month - 1 + self.months * times, 12)
        if not FIRST_YEAR < year < LAST_YEAR:
            raise InputError(f"{day} plus {self} falls in {year}, outside QuantLib's dates: check both")
        moved = date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
        return moved + timedelta(self.days * times)


class Tenor(NamedTuple):
    """A forward period, which is zero for a spot start, and the length that follows it."""

    forward_period: Period
    length: Period

    def __str__(self) -> str:
        return f"{self.forward_period or ''}{self.length}"


def nearest_period(start: date, end: date) -> Period:
    """The whole months that come closest to the span between two dates."""
    return Period(months=round((end - start).days * 12 / 365.25))


def _period(count: str, unit: str, text: str) -> Period:
    size = Fraction(count.replace(",", ".")) * {"d": 1, "w": 7, "m": 1, "y": 12}[unit[0]]
    if size.denominator != 1:
        raise InputError(f"{shown(text)} is no whole number of months or days: write it as 30M, or give dates")
    period = Period(days=int(size)) if unit[0] in "dw" else Period(months=int(size))
    if period.years > MAX_YEARS:
        raise InputError(f"{shown(text)} is longer than the limit of {MAX_YEARS} years")
    return period


@lru_cache(maxsize=4096)
def respelt(text: str) -> str:
    """A tenor in capitals, without the spellings of screens (`1 DY`, `SW`, `3x6 FRA`) and of ISO 8601 (`P1Y6M`)."""
    text = _SCREEN_UNIT.sub(r"\1", _PRODUCT.sub("", clean(text).upper()))
    if iso := _ISO.fullmatch(text):
        return iso[3] or f"{12 * int(iso[1]) + int(iso[2])}M"
    if text not in ("ON", "O/N"):  # these stay as they are written
        text = words("period").get(key(text), text)
    return re.sub(r"X|(?<=\d)V(?=\d+$)", "x", text)


@lru_cache(maxsize=1024)
def parse_period(text: str) -> Period:
    """One length of time, such as `1W`, `3M` or `2.5Y`. `ON` is one day."""
    match = _ONE.fullmatch(words("period").get(key(text), respelt(text)).lower())
    if not match:
        raise InputError(f"{shown(text)} is not a period: write it as 1W, 3M or 2.5Y")
    return _period(match[1], match[2], text)


def dated_tenor(text: object) -> tuple[date, date] | None:
    """The two dates of a tenor written as `2026-05-29/2026-07-24`."""
    match = _DATED_TENOR.fullmatch(clean(text)) if isinstance(text, str) else None
    return (parse_date(match[1]), parse_date(match[2])) if match else None


def is_fra_style(text: str) -> bool:
    return bool(_FRA.fullmatch(respelt(text).lower()))


@lru_cache(maxsize=4096)
def parse_tenor(text: str) -> Tenor:
    """`5Y` starts spot. `2M3M` and `1Yx5Y` give the forward period first. The FRA's `3x6` is `3M3M`."""
    lower = respelt(text).lower()
    if match := _FRA.fullmatch(lower):
        start, end = int(match[1]), int(match[2])
        if end <= start:
            raise InputError(f"{shown(text)} ends before it starts: 3x6 runs from month 3 to month 6")
        tenor = Tenor(_period(match[1], "m", text), _period(str(end - start), "m", text))
    elif match := _TWO.fullmatch(lower):
        tenor = Tenor(_period(match[1], match[2], text), _period(match[3], match[4], text))
    elif _ONE.fullmatch(lower) or key(lower) in words("period"):
        tenor = Tenor(Period(), parse_period(text))
    else:
        raise InputError(f"{shown(text)} is not a tenor: write it as 1M, 2.5Y, 2M3M, 1Yx5Y or 3x6")
    if not tenor.length:
        raise InputError(f"{shown(text)} has no length: write it as 1M, 2.5Y, 2M3M, 1Yx5Y or 3x6")
    return tenor
