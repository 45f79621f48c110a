"""Fixed-for-floating swaps as QuantLib's own."""

from typing import Any

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.rules import TermRules
from zaronia_ql.dates.calendars import QL_RULE
from zaronia_ql.dates.day_counts import day_counter, year_fractions
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.market.helpers import fixing_arguments
from zaronia_ql.market.live_market import LiveMarket
from zaronia_ql.pricing.periods import Periods
from zaronia_ql.pricing.problems import Problems
from zaronia_ql.pricing.swaps import swaps
from zaronia_ql.trades.batches import Batch
from zaronia_ql.values.errors import InputError


def ql_schedule(periods: Periods, roll: Roll) -> Any:
    """One trade's dates, given one by one: QuantLib's own end-of-month rule differs from the paper's."""
    days = [ql.Date(day) for day in [int(periods.start[0]), *periods.end.tolist()]]
    rule, period = QL_RULE[roll.rule], ql.Period(roll.months, ql.Months)
    return ql.Schedule(days, roll.calendar.ql, rule, rule, period, ql.DateGeneration.Backward, False)


def ql_swap(
    rules: Any,
    periods: Periods,
    roll: Roll,
    sign: float,
    rate: float,
    market: LiveMarket,
    spread: float = 0.0,
    rounded: bool = False,
) -> Any:
    """One trade's swap, without an engine. A positive `sign` pays fixed."""
    dates, side = ql_schedule(periods, roll), ql.Swap.Payer if sign > 0 else ql.Swap.Receiver
    if isinstance(rules, TermRules):
        if roll.payment_delay or len(set(periods.notional.tolist())) > 1:
            raise InputError("QuantLib's swap on a term rate takes one notional and no payment lag: `price` values it")
        counter, index = day_counter(rules.day_count, roll.calendar), market.index(rules.index)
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
        day_counter(rules.day_count, roll.calendar),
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


def with_engine(instrument: Any, curve: str, market: LiveMarket, *, needed: bool) -> Any:
    """A swap with its discounting engine. One that is all paid needs no curve."""
    instrument.setPricingEngine(
        ql.DiscountingSwapEngine(market.handle(curve) if needed else ql.YieldTermStructureHandle(), False)
    )
    return instrument


def build_swap(batch: Batch[Any], market: LiveMarket, rounded: bool) -> Any:
    trade, problems = batch.lead, Problems()
    found = swaps(batch, market, problems)
    problems.raise_first()
    roll, rate = trade.roll(market.holidays), float(found.fixed_rate[0])
    swap = ql_swap(trade.rules, found.periods, roll, trade.sign, rate, market, trade.spread, rounded)
    return with_engine(swap, found.curve, market, needed=len(found.leg.owner) > 0)
