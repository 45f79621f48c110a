"""Day counts by their names in the convention tables."""

from datetime import date
from fractions import Fraction

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.serials import Floats, Serials, to_ql

ACTUAL_BASIS = {"ACT/365 Fixed": 365, "ACT/360": 360}
"""Days in a year, for the day counts that count actual days over a fixed year."""

_COUNTERS = {
    "ACT/365 Fixed": ql.Actual365Fixed(),
    "ACT/360": ql.Actual360(),
    "ACT/ACT ISDA": ql.ActualActual(ql.ActualActual.ISDA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30/360 US": ql.Thirty360(ql.Thirty360.USA),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
}
_LARGEST_DENOMINATOR = 365 * 366

TIME = _COUNTERS["ACT/365 Fixed"]
"""The time axis of curves and volatilities. It is no trade's day count."""
DAYS_IN_YEAR = ACTUAL_BASIS["ACT/365 Fixed"]


def day_counter(name: str, calendar: Calendar) -> ql.DayCounter:
    """QuantLib's day counter. Only Business/252 uses the calendar."""
    return _COUNTERS[name] if name in _COUNTERS else ql.Business252(calendar.ql)


def year_fractions(name: str, calendar: Calendar, starts: Serials, ends: Serials) -> Floats:
    if name in ACTUAL_BASIS:
        return (ends - starts) / ACTUAL_BASIS[name]
    pairs = list(zip(starts.tolist(), ends.tolist(), strict=True))
    counter = day_counter(name, calendar)
    fractions = {pair: counter.yearFraction(ql.Date(pair[0]), ql.Date(pair[1])) for pair in set(pairs)}
    return np.array([fractions[pair] for pair in pairs], float)


def year_fraction(name: str, calendar: Calendar, start: date, end: date) -> Fraction:
    """The year fraction as an exact ratio, for amounts that are rounded to the cent."""
    if name in ACTUAL_BASIS:
        return Fraction((end - start).days, ACTUAL_BASIS[name])
    fraction = day_counter(name, calendar).yearFraction(to_ql(start), to_ql(end))
    return Fraction(fraction).limit_denominator(_LARGEST_DENOMINATOR)
