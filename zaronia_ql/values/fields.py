"""Pydantic field types that take values as people write them."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, Field

from zaronia_ql.values.days import parse_date
from zaronia_ql.values.errors import InputError, choose, key, shown
from zaronia_ql.values.numbers import parse_amount, parse_basis_points, parse_number, parse_rate
from zaronia_ql.values.periods import parse_period, parse_tenor, respelt
from zaronia_ql.values.saved import check_version
from zaronia_ql.values.words import words

MAX_SPREAD = 0.2
MAX_AMOUNT = 1e15
MAX_BLACK_VOL = 5.0
MAX_NORMAL_VOL = 0.1
_DAYS = re.compile(r"^t ?\+|(?<=\d) ?(?:bd|d|(?:business )?days?)$")


def one_of(what: str, literal: Any, synonyms: Mapping[str, str] | None = None) -> BeforeValidator:
    """Takes the values of a `Literal` in any letter case and punctuation, their words, and further synonyms."""
    own = {word: value for word, value in words(what).items() if value in get_args(literal)}
    others = own | {key(name): value for name, value in (synonyms or {}).items()}
    return BeforeValidator(lambda given: others.get(key(given)) or choose(what, given, get_args(literal)))


def _whole(value: object) -> int:
    number = parse_number(_DAYS.sub("", value.lower()) if isinstance(value, str) else value)
    if number.unit or number.value != int(number.value):
        raise InputError(f"{shown(value)} is not a whole number")
    return int(number.value)


def _period(value: object) -> str:
    text = respelt(str(value))
    parse_period(text)
    return text


def parse_frequency(value: object) -> str:
    """A period, which may be written as `Quarterly`."""
    return words("frequency").get(key(value)) or _period(value)


def _tenor(value: object) -> str:
    text = respelt(str(value))
    parse_tenor(text)
    return text


def several(value: Any) -> Any:
    if isinstance(value, str):
        return tuple(part.strip() for part in value.replace("|", ";").split(";") if part.strip())
    return value.tolist() if hasattr(value, "tolist") else value


Date = Annotated[date, BeforeValidator(parse_date)]
Rate = Annotated[float, BeforeValidator(lambda value: parse_rate(value))]
Spread = Annotated[float, BeforeValidator(lambda value: parse_rate(value, MAX_SPREAD))]
Amount = Annotated[float, Field(gt=-MAX_AMOUNT, lt=MAX_AMOUNT), BeforeValidator(parse_amount)]
BlackVol = Annotated[float, Field(ge=0), BeforeValidator(lambda value: parse_rate(value, MAX_BLACK_VOL))]
NormalVol = Annotated[float, Field(ge=0), BeforeValidator(lambda value: parse_rate(value, MAX_NORMAL_VOL))]
BasisPoints = Annotated[float, Field(ge=0), BeforeValidator(parse_basis_points)]
Whole = Annotated[int, Field(ge=0), BeforeValidator(_whole)]
BusinessDays = Annotated[int, Field(ge=0, le=60), BeforeValidator(_whole)]
Decimals = Annotated[int, Field(ge=0, le=12), BeforeValidator(_whole)]
PeriodText = Annotated[str, BeforeValidator(_period)]
Frequency = Annotated[str, BeforeValidator(parse_frequency)]
TenorText = Annotated[str, BeforeValidator(_tenor)]
Version = Annotated[int, BeforeValidator(check_version)]
SEVERAL = BeforeValidator(several)
"""For a tuple field: also takes an array, or text with `;` or `|` between the values."""


def choices(field: Any) -> tuple[Any, ...]:
    """The values of an annotated `Literal`."""
    return get_args(get_args(field)[0])
