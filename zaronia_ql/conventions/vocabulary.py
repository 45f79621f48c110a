"""The named choices that convention tables are written in."""

import re
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator

from zaronia_ql.values.errors import choose, key
from zaronia_ql.values.fields import one_of
from zaronia_ql.values.words import words

Centre = Literal["ZAJO", "GBLO", "USGS", "USNY", "SOFR", "AUSY", "RITS"]


def calendar_name(value: object) -> str:
    """One centre, or several joined as `ZAJO+GBLO`: a day is open if it is open in all of them."""
    parts = value if isinstance(value, list | tuple) else re.split(r"[+&,;]| and ", str(value))
    centres = (words("calendar").get(key(part)) or choose("calendar", part, get_args(Centre)) for part in parts)
    return "+".join(dict.fromkeys(centres)) or choose("calendar", "", get_args(Centre))


CalendarName = Annotated[str, BeforeValidator(calendar_name)]

_Currency = Literal["ZAR", "USD", "GBP", "AUD"]
Currency = Annotated[_Currency, one_of("currency", _Currency)]
_Collateral = Literal["ZAR", "USD", "GBP", "AUD", "EUR", "JPY"]
Collateral = Annotated[_Collateral, one_of("currency", _Collateral)]

_Rule = Literal[
    "Following", "Preceding", "Modified Following", "Modified Preceding", "Modified Following Bi-Monthly", "Unadjusted"
]
BusinessDayRule = Annotated[_Rule, one_of("business day convention", _Rule)]

_DayCount = Literal["ACT/365 Fixed", "ACT/360", "ACT/ACT ISDA", "30/360", "30/360 US", "30E/360", "Business/252"]
DayCount = Annotated[_DayCount, one_of("day count", _DayCount)]

_Generation = Literal["Backward (EOM)", "Backward", "From start"]
DateGeneration = Annotated[_Generation, one_of("date generation", _Generation)]

_MonthEnd = Literal["last_calendar_day", "last_business_day"]
MonthEnd = Annotated[_MonthEnd, one_of("end-of-month test", _MonthEnd)]

_Stub = Literal["short", "long", "short_final", "long_final"]
Stub = Annotated[_Stub, one_of("stub", _Stub)]

_SpreadMethod = Literal["simple, added after compounding", "compounded"]
SpreadMethod = Annotated[_SpreadMethod, one_of("spread method", _SpreadMethod)]

_Averaging = Literal["compounded", "simple"]
Averaging = Annotated[_Averaging, one_of("averaging", _Averaging)]
