"""Fixed-for-floating swaps as QuantLib's own."""

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.conventions.rules import TermRules
from zaronia_ql.dates.calendars import QL_RULE
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import serial, to_ql
from zaronia_ql.legs.periods import Periods
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.quantlib.coupons import fixing_arguments
from zaronia_ql.quantlib.indexes import curve_handle
from zaronia_ql.values.errors import InputError


def ql_schedule(periods: Periods, roll: Roll) -> ql.Schedule:
    """One trade's dates, given one by one: QuantLib's own end-of-month rule differs from the paper's."""
    days = [to_ql(day) for day in [int(periods.start[0]), *periods.end.tolist()]]
    rule, period = QL_RULE[roll.rule], ql.Period(roll.months, ql.Months)
    return ql.Schedule(days, roll.calendar.ql, rule, rule, period, ql.DateGeneration.Backward, False)


def ql_swap(
    rules: SwapConvention,
    periods: Periods,
    roll: Roll,
    sign: float,
    rate: float,
    market: LiveMarket,
    spread: float = 0.0,
    rounded: bool = False,
) -> ql.FixedVsFloatingSwap:
    """One trade's swap, without an engine. A positive `sign` pays fixed."""
    dates, side = ql_schedule(periods, roll), ql.Swap.Payer if sign > 0 else ql.Swap.Receiver
    if isinstance(rules, TermRules):
        if roll.payment_delay or len(set(periods.notional.tolist())) > 1:
            raise InputError("QuantLib's swap on a term rate takes one notional and no payment lag: `price` values it")
        counter, index = periods.counter, market.index(rules.index)
        return ql.VanillaSwap(
            side, float(periods.notional[0]), dates, rate, counter, dates, index, spread, counter, ql.Following, False
        )
    fixing = fixing_arguments(rules.acfr_rules)
    # QuantLib accrues the floating leg on the index's day count. Scaled nominals give another one's amounts.
    own = year_fractions(index_convention(rules.index).day_count, roll.calendar, periods.start, periods.end)
    return ql.OvernightIndexedSwap(
        side,
        periods.notional.tolist(),
        dates,
        rate,
        periods.counter,
        (periods.notional * (periods.fraction / own)).tolist(),
        dates,
        market.index(rules.index),
        spread,
        roll.payment_delay,
        ql.Following,
        roll.payment_calendar.ql,
        False,  # telescopic dates go wrong once the evaluation date moves on
        fixing["averagingMethod"],
        fixing["lookbackDays"],
        fixing["lockoutDays"],
        fixing["applyObservationShift"],
        rules.acfr_decimals if rounded else None,
    )


def discounting(swap: ql.Swap, curve: str, last_payment: int, market: LiveMarket) -> ql.Swap:
    """A swap with its engine. One that is all paid needs no curve."""
    unpaid = last_payment > serial(market.inputs.data.as_of)
    swap.setPricingEngine(ql.DiscountingSwapEngine(market.handle(curve) if unpaid else curve_handle(None), False))
    return swap
