"""The model of an interest rate index's table."""

from typing import Annotated, Literal

from zaronia_ql.conventions.base import DESCRIBES, Convention
from zaronia_ql.conventions.vocabulary import BusinessDayRule, CalendarName, Currency, DayCount
from zaronia_ql.values.fields import BusinessDays, Date, PeriodText, Rate


class IndexConvention(Convention):
    """An interest rate index."""

    kind: Literal["index"] = "index"
    currency: Currency
    """The index's currency."""
    calendar: CalendarName
    """The days that have a fixing."""
    day_count: DayCount
    """The day count on which a fixing accrues."""
    tenor: PeriodText | None = None
    """The length of a term rate. An overnight rate has none."""
    swap: Annotated[str | None, DESCRIBES] = None
    """The convention of swaps on this index."""
    usual_range: Annotated[tuple[Rate, Rate], DESCRIBES]
    """The levels by which a file's bare numbers are told to be percent or decimals."""
    near_zero_until: Annotated[Date | None, DESCRIBES] = None
    """Up to this date the index may also have been just above zero."""
    policy_meetings: Annotated[tuple[Date, ...], DESCRIBES] = ()
    """The days on which the central bank announces its policy rate."""
    policy_lag: BusinessDays | None = None
    """Business days from such an announcement to the first day of the new rate."""
    business_day_convention: BusinessDayRule | None = None
    """How a term rate's end moves from a closed day."""
    fixing_lag: BusinessDays | None = None
    """Business days from a term rate's fixing to the start of its period."""
    end_of_month: bool | None = None
    """Whether a term rate that starts on a month's last business day also ends on one."""
