"""Fixed-for-floating swaps as QuantLib's own."""

from typing import Any

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.conventions.rules import TermRules
from zaronia_ql.dates.calendars import QL_RULE
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import serial, to_ql
from zaronia_ql.legs.periods import Periods
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.swaps.coupons import FloatingCoupons, check_roundable, fixed_coupons
from zaronia_ql.products.swaps.value import SwapPricer, swap_curve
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
    *,
    fixed: Periods | None = None,
    index: ql.IborIndex | None = None,
) -> ql.FixedVsFloatingSwap:
    """One trade's swap, without an engine. A positive `sign` pays fixed. `index` stands in for a term rate."""
    dates, side = ql_schedule(periods, roll), ql.Swap.Payer if sign > 0 else ql.Swap.Receiver
    if isinstance(rules, TermRules):
        if roll.payment_delay or len(set(periods.notional.tolist())) > 1:
            raise InputError("QuantLib's swap on a term rate takes one notional and no payment lag: `price` values it")
        counter, index = periods.counter, index or market.index(rules.index)
        return ql.VanillaSwap(
            side, float(periods.notional[0]), dates, rate, counter, dates, index, spread, counter, ql.Following, False
        )
    if rounded:
        check_roundable(spread, rules.acfr_decimals)
    fixing = fixing_arguments(rules.acfr_rules)
    # QuantLib accrues the floating leg on the index's day count. Scaled nominals give another one's amounts.
    index_fraction = year_fractions(index_convention(rules.index).day_count, roll.calendar, periods.start, periods.end)
    return ql.OvernightIndexedSwap(
        side,
        (fixed or periods).notional.tolist(),
        ql_schedule(fixed, roll) if fixed else dates,
        rate,
        (fixed or periods).counter,
        (periods.notional * (periods.fraction / index_fraction)).tolist(),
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


def swap_of_coupons(pricer: SwapPricer[Any], market: LiveMarket, rounded: bool) -> ql.Swap:
    """Without an engine. Leg 0 is fixed and leg 1 floats. Leg 2 has what a compounded spread adds to that."""
    trade, fixed = pricer.trade, fixed_leg_coupons(pricer)
    floating = floating_leg_coupons(pricer, market, rounded)
    legs = [fixed, floating.coupons, *([floating.spread_compounding()] if trade.rules.compounds_spread else [])]
    return ql.Swap(legs, [(trade.sign > 0) == (leg is fixed) for leg in legs])


def build_of_coupons(pricer: SwapPricer[Any], market: LiveMarket, rounded: bool) -> ql.Swap:
    swap = swap_of_coupons(pricer, market, rounded)
    return discounting(swap, swap_curve(pricer.trade.rules), pricer.last_payment, market)


def fixed_leg_coupons(pricer: SwapPricer[Any]) -> list[ql.FixedRateCoupon]:
    periods = pricer.dated[1] or pricer.periods
    return fixed_coupons(periods, pricer.batch.by_period("rate", periods, pricer.fixed_rate))


def floating_leg_coupons(pricer: SwapPricer[Any], market: LiveMarket, rounded: bool) -> FloatingCoupons:
    trade, spreads = pricer.trade, pricer.batch.by_period("spread", pricer.periods)
    return FloatingCoupons(trade.rules, pricer.periods, spreads, pricer.market, market, trade.gearing, rounded)


def delivered_swap(
    option: Pricer[Any], periods: Periods, sign: float, rate: float, curve: str, market: LiveMarket, rounded: bool
) -> ql.Swap:
    """The swap that an option delivers, with its engine.

    `ql.VanillaSwap` has no payment lag, and one on Jibar changes its kind of coupon at cessation.
    """
    rules, count = option.trade.swap_rules, len(periods.owner)
    if isinstance(rules, JibarRules) or (isinstance(rules, TermRules) and rules.payment_lag):
        floating = FloatingCoupons(rules, periods, np.zeros(count), option.market, market, rounded=rounded).coupons
        swap = ql.Swap([fixed_coupons(periods, np.full(count, rate)), floating], [bool(sign > 0), bool(sign < 0)])
    else:
        swap = ql_swap(rules, periods, option.trade.roll(option.market.holidays), sign, rate, market, rounded=rounded)
    return discounting(swap, curve, periods.payment[-1], market)


def discounting(swap: ql.Swap, curve: str, last_payment: int, market: LiveMarket) -> ql.Swap:
    """A swap with its engine. One that is all paid needs no curve."""
    unpaid = last_payment > serial(market.inputs.data.as_of)
    swap.setPricingEngine(ql.DiscountingSwapEngine(market.handle(curve) if unpaid else curve_handle(None), False))
    return swap
