"""The named choices that convention tables are written in."""

import re
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator

from zaronia_ql.values.errors import choose, key
from zaronia_ql.values.fields import one_of

Centre = Literal["ZAJO", "GBLO", "USGS", "USNY", "SOFR", "AUSY", "RITS"]
_CENTRE_SYNONYMS = {
    "za": "ZAJO",
    "southafrica": "ZAJO",
    "johannesburg": "ZAJO",
    "london": "GBLO",
    "nsw": "AUSY",
    "sydney": "AUSY",
}


def calendar_name(value: object) -> str:
    """One centre, or several joined as `ZAJO+GBLO`: a day is open if it is open in all of them."""
    parts = value if isinstance(value, list | tuple) else re.split(r"[+&,;]| and ", str(value))
    centres = (_CENTRE_SYNONYMS.get(key(part)) or choose("calendar", part, get_args(Centre)) for part in parts)
    return "+".join(dict.fromkeys(centres)) or choose("calendar", "", get_args(Centre))


CalendarName = Annotated[str, BeforeValidator(calendar_name)]

_Currency = Literal["ZAR", "USD", "GBP", "AUD"]
Currency = Annotated[_Currency, one_of("currency", _Currency)]
_Collateral = Literal["ZAR", "USD", "GBP", "AUD", "EUR", "JPY"]
Collateral = Annotated[_Collateral, one_of("currency", _Collateral)]

_Rule = Literal[
    "Following", "Preceding", "Modified Following", "Modified Preceding", "Modified Following Bi-Monthly", "Unadjusted"
]
BusinessDayRule = Annotated[
    _Rule,
    one_of(
        "business day convention",
        _Rule,
        {"MF": "Modified Following", "MODFOLL": "Modified Following", "FOLL": "Following", "none": "Unadjusted"},
    ),
]

_DayCount = Literal["ACT/365 Fixed", "ACT/360", "ACT/ACT ISDA", "30/360", "30/360 US", "30E/360", "Business/252"]
DayCount = Annotated[
    _DayCount,
    one_of(
        "day count",
        _DayCount,
        dict.fromkeys(("ACT/365", "ACT/365F", "Actual/365", "Actual/365 Fixed"), "ACT/365 Fixed")
        | {"Actual/360": "ACT/360", "BUS/252": "Business/252"},
    ),
]

_Generation = Literal["Backward (EOM)", "Backward", "From start"]
DateGeneration = Annotated[_Generation, one_of("date generation", _Generation)]

_MonthEnd = Literal["last_calendar_day", "last_business_day"]
MonthEnd = Annotated[_MonthEnd, one_of("end-of-month test", _MonthEnd)]

_Stub = Literal["short", "long"]
Stub = Annotated[_Stub, one_of("stub", _Stub, {"short-stub": "short", "long-stub": "long"})]

_Averaging = Literal["compounded", "simple"]
Averaging = Annotated[
    _Averaging,
    one_of("averaging", _Averaging, {"compound": "compounded", "geometric": "compounded", "arithmetic": "simple"}),
]
