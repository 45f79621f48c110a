"""Numbers, amounts and rates from text, and exact half-up rounding."""

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Literal, NamedTuple

from zaronia_ql.values.errors import InputError, shown

Unit = Literal["decimal", "percent", "bp"]
EXPONENT: dict[Unit, int] = {"decimal": 0, "percent": -2, "bp": -4}
MAX_RATE = 1.0
_LEAST_PRICE, _MOST_PRICE = 2, 500
BASIS_POINT = 1e-4

_UNITS: dict[str, Unit] = {"%": "percent", "pct": "percent", "bp": "bp", "bps": "bp"}
_MULTIPLES = {"k": 3, "m": 6, "mm": 6, "mn": 6, "mio": 6, "million": 6, "b": 9, "bn": 9, "billion": 9}
_CURRENCIES = {"r": "ZAR", "us$": "USD", "a$": "AUD", "£": "GBP"}
_SYMBOL = r"zar|usd|gbp|aud|us\$|a\$|r|\$|£"
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_SYMBOL})? ?(?P<late_sign>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' _]*\d)?\.?)(?:e(?P<exponent>[-+]?\d{1,3}))?"
    rf" ?(?P<suffix>{'|'.join([*_UNITS, *_MULTIPLES])})? ?(?P<after>{_SYMBOL})?(?P<minus>-?)"
)
_PLAIN = re.compile(r"-?(?:\d{1,18}|(?:0|\d{4,18})\.\d{1,30}|\d{1,3}\.(?:\d{1,2}|\d{4,30}))", re.ASCII)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"\d{1,3}([.,' _])\d{3}(?:\1\d{3})*")


class Number(NamedTuple):
    """A number as written: its digits, and the unit or currency that stood beside them."""

    value: Decimal
    unit: Unit | None = None
    currency: str | None = None
    multiple: bool = False

    def rate(self, unit: Unit = "decimal") -> float:
        """As a decimal rate. `unit` applies where the number has none of its own."""
        return float(self.value.scaleb(EXPONENT[self.unit or unit]))

    def basis_points(self, unit: Unit = "bp") -> float:
        if self.currency or self.multiple:
            raise InputError("it is an amount: give basis points of the notional")
        return float(self.value.scaleb(EXPONENT[self.unit or unit] - EXPONENT["bp"]))


def clean(text: str) -> str:
    """Text without typographic variants of digits, spaces and dashes, trimmed."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
        text = re.sub("[\u200b-\u200f\u2060\ufeff\u00ad]", "", text)
        text = re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2019", "'")
    return text.strip()


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number's spelling proves, if it proves one."""
    match = _NUMBER.fullmatch(clean(text).lower().strip("()")) if len(text) < 60 else None
    if not match or _EITHER.fullmatch(digits := match["digits"]):
        return None
    mark = _last_mark(digits)
    whole = digits.rpartition(mark)[0] if mark else ""
    return mark if mark and (not whole or whole.isdigit() or _GROUPED.fullmatch(whole)) else None


def _last_mark(digits: str) -> str | None:
    marks = re.findall("[.,]", digits)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def _plain_digits(digits: str, mark: str | None) -> str | None:
    whole, _, fraction = digits.rpartition(mark) if mark else (digits, "", "")
    if whole and not whole.isdigit() and not _GROUPED.fullmatch(whole):
        return None
    fraction = fraction.replace(" ", "")
    if fraction and not fraction.isdigit():
        return None
    return re.sub(r"\D", "", whole) + (f".{fraction}" if fraction else "")


def _is_finite(value: Real | Decimal) -> bool:
    try:
        return math.isfinite(value)
    except (OverflowError, ValueError):
        return False


def parse_number(value: object, mark: str | None = ".", *, small: bool = False) -> Number:
    """A number from a Python value or from text in any common locale.

    `1,500` and `1.500` each have two readings. `mark` is the decimal mark that decides; with None they
    are refused. `small` says that the value cannot run to thousands, as a rate cannot.
    """
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, Real | Decimal) or not _is_finite(value):
            raise InputError(f"{shown(value)} is not a number")
        return Number(Decimal(repr(float(value))))
    if _PLAIN.fullmatch(value):
        return Number(Decimal(value))
    text = clean(value).lower()
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text) if len(text) < 60 else None
    signs = [bracketed, *(match[part] == "-" for part in ("sign", "late_sign", "minus"))] if match else []
    if not match or sum(signs) > 1:
        raise InputError(f"{shown(value)} is not a number")
    digits, suffix = match["digits"], match["suffix"] or ""
    point = _last_mark(digits)
    if _EITHER.fullmatch(digits) and not (small or suffix in _UNITS or match["exponent"]):
        if mark is None:
            raise InputError(
                f"{shown(value)} may have decimals or thousands: write it without a thousands separator, "
                "or with two or four decimals"
            )
        point = point if point == mark else None
    plain = _plain_digits(digits, point)
    if not plain:
        raise InputError(f"{shown(value)} is not a number: its digits are not grouped in threes")
    number = Decimal(f"{'-' * any(signs)}{plain}e{int(match['exponent'] or 0) + _MULTIPLES.get(suffix, 0)}")
    if not math.isfinite(number):
        raise InputError(f"{shown(value)} is too large")
    symbol = match["before"] or match["after"]
    currency = _CURRENCIES.get(symbol, symbol.upper()) if symbol else None
    return Number(number, _UNITS.get(suffix), currency, suffix in _MULTIPLES)


def parse_rate(value: object, limit: float = MAX_RATE) -> float:
    """A rate as a decimal. A bare number is a decimal; text may carry `%` or `bp`."""
    if type(value) is float and abs(value) < limit:
        return value
    number = parse_number(value, small=True)
    if number.currency or number.multiple:
        raise InputError(f"{shown(value)} is an amount, not a rate")
    if abs(number.rate()) >= limit:
        mend = (
            f"it must be under {limit:.0%}, so check it"
            if number.unit
            else f"a bare rate is a decimal, so write '{number.value}%' or bp"
        )
        raise InputError(f"{shown(value)} would be {number.rate():.0%}: {mend}")
    return number.rate()


def parse_basis_points(value: object) -> float:
    """A number of basis points. Text may say `bp`, or give `%`."""
    return parse_number(value).basis_points()


def parse_price(value: object) -> float:
    """A price per 100 of nominal, which may be written with `%`."""
    number = parse_number(value, small=True)
    if number.currency or number.multiple or number.unit == "bp" or not _LEAST_PRICE < number.value < _MOST_PRICE:
        raise InputError(f"{shown(value)} is not a price per 100 of nominal: write par as 100")
    return float(number.value)


def parse_amount(value: object) -> float:
    """An amount of money, such as `100m` or `R1 000 000`."""
    number = parse_number(value)
    if number.unit:
        raise InputError(f"{shown(value)} is a rate, not an amount")
    return float(number.value)


@lru_cache(maxsize=8192)
def exact(value: float) -> Fraction:
    """The decimal that a float stands for, without binary noise: 7.579 / 100 gives 0.07579."""
    return Fraction(Decimal(f"{value:.15g}"))


def round_half_up(value: Fraction, decimals: int) -> Fraction:
    """Round exactly. A tie goes away from zero, so both sides of a trade get the same cents."""
    scale = 10**decimals
    units = math.floor(abs(value) * scale + Fraction(1, 2))
    return Fraction(units if value >= 0 else -units, scale)
