"""QuantLib's OIS rate helper, with the dates of the swap that is traded."""

import QuantLib as ql

from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.dates.calendars import QL_RULE
from zaronia_ql.dates.day_counts import day_counter
from zaronia_ql.dates.schedules import Roll, Schedule
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.quantlib.coupons import fixing_arguments
from zaronia_ql.quantlib.indexes import curve_handle
from zaronia_ql.quantlib.types import CurveLike


def dated_helper(
    dates: Schedule,
    roll: Roll,
    rules: OISConvention,
    quote: ql.QuoteHandle,
    index: ql.OvernightIndex,
    *,
    at_maturity: bool,
    discount_curve: CurveLike | None = None,
) -> ql.OISRateHelper:
    """QuantLib generates a helper's periods itself. From the roll-day, its rule gives ours."""
    single = len(dates.periods) == 1
    return ql.OISRateHelper.forDates(
        to_ql(dates.effective_date),
        to_ql(dates.periods[0].end if single else dates.roll_day),
        quote,
        index,
        curve_handle(discount_curve),
        False,  # telescopic dates go wrong once the evaluation date moves on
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
