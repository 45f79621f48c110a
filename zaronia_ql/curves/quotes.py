"""Market quotes as plain data."""

import re
from collections.abc import Hashable
from datetime import date
from functools import lru_cache
from typing import Annotated

from pydantic import BeforeValidator

from zaronia_ql.curves.instruments import instrument_name
from zaronia_ql.curves.meetings import LONGEST_GAP_DAYS
from zaronia_ql.dates.serials import serial
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.numbers import clean
from zaronia_ql.values.periods import dated_tenor, parse_tenor, respelt


@lru_cache(maxsize=1024)
def meeting_number(tenor: str) -> int | None:
    """The n of a tenor written `MPCn`."""
    match = re.fullmatch(r"MPC ?(\d{1,2})", clean(tenor).upper())
    return int(match[1]) if match else None


def quote_tenor(text: object) -> str:
    """A quote's tenor in one spelling: a traded tenor, `MPC1`, two dates, or none for a spot rate."""
    return _spelt(clean(str(text)))


@lru_cache(maxsize=1024)
def _spelt(text: str) -> str:
    if text.upper() in ("", "SPOT", "SP", "0D", "0M", "-"):
        return ""
    if dates := dated_tenor(text):
        return f"{dates[0]}/{dates[1]}"
    if (number := meeting_number(text)) is not None:
        return f"MPC{number}"
    parse_tenor(text)
    return respelt(text)


def tenor_key(tenor: str) -> Hashable:
    """Equal for two spellings of one tenor, such as `12M` and `1Y`."""
    try:
        return parse_tenor(tenor)
    except InputError:
        return tenor


def latest_end(tenor: str, as_of: date) -> int:
    """A day by which a quoted trade has ended, give or take its lags."""
    if dates := dated_tenor(tenor):
        return serial(dates[1])
    if (number := meeting_number(tenor)) is not None:
        return serial(as_of) + (number + 1) * LONGEST_GAP_DAYS
    return serial(as_of) + sum(round(part.years * 366) for part in (parse_tenor(tenor) if tenor else ()))


class MarketQuote(Frozen):
    instrument: Annotated[str, BeforeValidator(instrument_name)]
    tenor: Annotated[str, BeforeValidator(quote_tenor)]
    value: float

    def __str__(self) -> str:
        return f"{self.instrument} {self.tenor}".strip()


class Fixing(MarketQuote):
    """A published rate that stands in for a quote. No shift moves it."""
