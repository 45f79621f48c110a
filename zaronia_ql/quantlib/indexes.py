"""QuantLib indexes on our calendars, and handles for what they and instruments are built on."""

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.dates.calendars import QL_RULE, business_calendar
from zaronia_ql.dates.day_counts import day_counter
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.quantlib.types import CurveLike, LiveQuote, RateIndex
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import parse_rate

_NO_CURVE = ql.YieldTermStructureHandle()


def curve_handle(curve: CurveLike | None) -> ql.YieldTermStructureHandle:
    """A handle from a handle, a term structure or None."""
    if curve is None:
        return _NO_CURVE
    if isinstance(curve, ql.YieldTermStructure):
        return ql.YieldTermStructureHandle(curve)
    if not isinstance(curve, ql.YieldTermStructureHandle):
        raise InputError(f"a curve is a ql.YieldTermStructure or its handle, not {type(curve).__name__}")
    return curve


def quote_handle(quote: LiveQuote | float | str) -> ql.QuoteHandle:
    """A handle from a handle, a `ql.Quote` or a rate. QuantLib's own stay live."""
    if isinstance(quote, ql.QuoteHandle):
        return quote
    return ql.QuoteHandle(quote if isinstance(quote, ql.Quote) else ql.SimpleQuote(parse_rate(quote)))


def ql_currency(code: str) -> ql.Currency:
    return getattr(ql, f"{code}Currency")()


def make_index(name: str | IndexConvention, calendar: ql.Calendar, curve: CurveLike | None) -> RateIndex:
    terms, handle = index_convention(name) if isinstance(name, str) else name, curve_handle(curve)
    currency = ql_currency(terms.currency)
    counter = day_counter(terms.day_count, business_calendar(terms.calendar))
    if not terms.tenor:
        return ql.OvernightIndex(terms.name, 0, currency, calendar, counter, handle)
    # QuantLib's own BBSW rolls by half months, which AFMA's periods do not.
    family, tenor = terms.name.removesuffix(terms.tenor), ql.Period(terms.tenor)
    rule = QL_RULE[str(terms.business_day_convention)]
    return ql.IborIndex(family, tenor, terms.fixing_lag, currency, calendar, rule, terms.end_of_month, counter, handle)


def index(name: str, curve: CurveLike | None = None, *, holidays: HolidaysLike = None) -> RateIndex:
    """ZARONIA, SOFR, SONIA or AONIA as a `ql.OvernightIndex`, or BBSW3M as a `ql.IborIndex`, projecting from `curve`.

    It has the name of QuantLib's own index, and so shares its fixings, but its calendar is ours.
    """
    calendar = business_calendar(index_convention(name).calendar, read_holidays(holidays))
    return make_index(name, calendar.new_ql(), curve)
