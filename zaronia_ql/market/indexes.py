"""QuantLib indexes on our calendars."""

from typing import Any

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.calendars import QL_RULE, business_calendar
from zaronia_ql.dates.day_counts import day_counter
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.values.errors import InputError

_NO_CURVE = ql.YieldTermStructureHandle()


def curve_handle(curve: Any) -> Any:
    """A handle from a handle, a term structure or None."""
    if curve is None:
        return _NO_CURVE
    if isinstance(curve, ql.YieldTermStructure):
        return ql.YieldTermStructureHandle(curve)
    if not isinstance(curve, ql.YieldTermStructureHandle):
        raise InputError(f"a curve is a ql.YieldTermStructure or its handle, not {type(curve).__name__}")
    return curve


def ql_currency(code: str) -> Any:
    return getattr(ql, f"{code}Currency")()


def make_index(name: str, calendar: Any, curve: Any) -> Any:
    terms = index_convention(name)
    counter = day_counter(terms.day_count, business_calendar(terms.calendar))
    if terms.tenor:  # QuantLib's own BBSW rolls by half months, which AFMA's periods do not
        family, period = terms.name.removesuffix(terms.tenor), ql.Period(terms.tenor)
        return ql.IborIndex(
            family,
            period,
            terms.fixing_lag,
            ql_currency(terms.currency),
            calendar,
            QL_RULE[str(terms.business_day_convention)],
            terms.end_of_month,
            counter,
            curve_handle(curve),
        )
    return ql.OvernightIndex(terms.name, 0, ql_currency(terms.currency), calendar, counter, curve_handle(curve))


def index(name: str, curve: Any = None, *, holidays: HolidaysLike = None) -> Any:
    """ZARONIA, SOFR, SONIA or AONIA as a `ql.OvernightIndex`, or BBSW3M as a `ql.IborIndex`, projecting from `curve`.

    It has the name of QuantLib's own index, and so shares its fixings, but its calendar is ours.
    """
    calendar = business_calendar(index_convention(name).calendar, read_holidays(holidays))
    return make_index(name, calendar.new_ql(), curve)
