"""Rate helpers that have the same dates as the swaps that are traded."""

from typing import Any

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.calendars import QL_RULE, business_calendar
from zaronia_ql.dates.day_counts import day_counter
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.schedules import Roll, Schedule
from zaronia_ql.dates.serials import from_ql, to_ql
from zaronia_ql.market.indexes import curve_handle, make_index
from zaronia_ql.trades.ois import OIS
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import parse_rate


def quote_handle(quote: Any) -> Any:
    """A handle from a handle, a `ql.Quote` or a rate. QuantLib's own stay live."""
    if isinstance(quote, ql.QuoteHandle):
        return quote
    return ql.QuoteHandle(quote if isinstance(quote, ql.Quote) else ql.SimpleQuote(parse_rate(quote)))


def fixing_arguments(rules: AcfrRules) -> dict[str, Any]:
    """Averaging, lookback, lockout and shift, as QuantLib's coupons, swaps and helpers name them."""
    if rules.averaging == "simple" and (rules.fixing_lag or rules.lockout):
        raise InputError(
            "QuantLib cannot project a simple average with a lookback, lockout or shift: use compounded "
            "averaging. `compound` gives such a period's rate once it is fixed"
        )
    return {
        "averagingMethod": ql.RateAveraging.Simple if rules.averaging == "simple" else ql.RateAveraging.Compound,
        "lookbackDays": rules.fixing_lag or ql.nullInt(),
        "lockoutDays": rules.lockout,
        "applyObservationShift": bool(rules.observation_shift),
    }


def can_telescope(rules: AcfrRules) -> bool:
    """Whether QuantLib's telescopic dates give the right rate. With a lockout they can miss a day, silently."""
    unshifted_lookback = rules.lookback and not rules.observation_shift
    return rules.averaging == "compounded" and not unshifted_lookback and not rules.lockout


def dated_helper(
    dates: Schedule,
    roll: Roll,
    rules: OISConvention,
    quote: Any,
    index: Any,
    *,
    at_maturity: bool,
    telescopic: bool,
    discount_curve: Any = None,
) -> Any:
    """QuantLib generates a helper's periods itself. From the roll-day, its rule gives ours."""
    single = len(dates.periods) == 1
    return ql.OISRateHelper.forDates(
        to_ql(dates.effective_date),
        to_ql(dates.periods[0].end if single else dates.roll_day),
        quote,
        index,
        curve_handle(discount_curve),
        telescopic and can_telescope(rules.acfr_rules),
        roll.payment_delay,
        paymentFrequency=ql.Once if single else ql.Period(roll.months, ql.Months).frequency(),
        paymentCalendar=roll.payment_calendar.ql,
        pillar=ql.Pillar.MaturityDate if at_maturity else ql.Pillar.LastRelevantDate,
        endOfMonth=dates.end_of_month and not single,
        fixedCalendar=roll.calendar.ql,
        overnightCalendar=roll.calendar.ql,
        convention=QL_RULE[roll.rule],
        fixedDayCount=day_counter(rules.day_count, roll.calendar),
        **fixing_arguments(rules.acfr_rules),
    )


def _same_dates(helper: Any, dates: Schedule) -> bool:
    swap = helper.swap()
    return all(
        [(c.accrualStartDate(), c.accrualEndDate(), c.date()) for c in map(ql.as_coupon, leg)]
        == [tuple(map(to_ql, period)) for period in dates.periods]
        for leg in (swap.fixedLeg(), swap.overnightLeg())
    )


def ois_helper(
    tenor: str,
    quote: Any,
    *,
    trade_date: DateLike = None,
    discount_curve: Any = None,
    holidays: HolidaysLike = None,
    **terms: Any,
) -> Any:
    """A `ql.OISRateHelper` with the dates of the OIS of this tenor, for a bootstrap of your own.

    `quote` is a rate, or a QuantLib quote that stays live. `trade_date` is QuantLib's evaluation date by
    default; the helper keeps its dates when that moves. A tenor of two dates, `2026-05-29/2026-07-24`, puts
    the pillar on the second, so that forwards step at meetings. `terms` are as for `OIS`: `currency`,
    `convention`, and overrides.
    """
    day = from_ql(ql.Settings.instance().evaluationDate) if trade_date is None else trade_date
    swap = OIS(trade_date=day, tenor=tenor, notional=1, rate=0, **terms)
    added, index_terms = read_holidays(holidays), index_convention(swap.rules.index)
    dates = swap.schedule(added)
    bespoke = InputError(
        f"QuantLib's rate helper cannot follow these terms for {tenor}: it takes a short stub, no spread, "
        "one notional, the index's day count, and an accrual period that divides a year"
    )
    if swap.rules.day_count != index_terms.day_count or swap.spread or swap.notionals:
        raise bespoke
    index = make_index(index_terms.name, business_calendar(index_terms.calendar, added).ql, None)
    arguments = {"at_maturity": swap.tenor is None, "telescopic": False, "discount_curve": discount_curve}
    try:
        helper = dated_helper(dates, swap.roll(added), swap.rules, quote_handle(quote), index, **arguments)
    except RuntimeError as error:
        raise bespoke from error
    if not _same_dates(helper, dates):
        raise bespoke
    return helper
