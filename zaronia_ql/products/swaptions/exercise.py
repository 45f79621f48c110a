"""What exercise of an option on a swap settles for, and which swaptions are exercised without notice."""

from dataclasses import dataclass

import numpy as np

from zaronia_ql.conventions.afma import TermSwaptionConvention
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Timing, schedules
from zaronia_ql.dates.serials import Flags, Floats, Serials, nearest_months
from zaronia_ql.legs.leg import Leg, discounted
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rounding import as_written
from zaronia_ql.legs.stacks import on_any, placed
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.results import Rows, Texts
from zaronia_ql.products.swaps.value import swap_curve
from zaronia_ql.products.swaptions.terms import Swaption

NEEDS_THE_AMOUNT = "its cash settlement was set on the curve of the day of exercise: give settlement_amount"


@dataclass(frozen=True, kw_only=True)
class Exercise(Rows):
    expiry_date: Serials
    exercise_opens: Texts
    exercise_closes: Texts
    rate: Floats
    swap_rate: Floats
    settlement: str
    settlement_date: Serials
    settlement_value: Floats
    fallback: Texts


def settlement_values(
    swaps: Leg, gain: Floats, days: Serials, rules: SwapConvention, market: Snapshot, problems: Problems
) -> Floats:
    """By trade: the payoff of section 7.6 of the non-linear conventions times the notional, to the cent.

    It is AFMA's zero-coupon method too. `gain` is the rate that each of the swap's periods earns, and `days` are
    those of settlement.
    """
    later = np.flatnonzero(on_any(swaps.annuity > 0) & (days > market.today))
    factors = placed(swaps.count, [(later, discounted(market, swap_curve(rules), days[later], later, problems))], 1.0)
    return as_written(gain * swaps.annuity / factors, rules.cash_decimals)


def _on_the_run(batch: Batch[Swaption], holidays: Holidays) -> Flags:
    """Whether each has the dates of a tenor on its table's grid of standard sizes, however it was written."""
    trade, traded, roll = batch.trade, batch.timing.trade_date, batch.trade.roll(holidays)
    own, none = schedules(batch.timing, roll).spans, np.zeros(len(batch), np.int64)
    forward, length = nearest_months(traded, own.forward_date), nearest_months(own.effective_date, own.roll_day)
    quoted = schedules(Timing(traded, forward, none, length, none, none, none), roll).spans
    on_the_grid = [bool(n and trade.rules.standard_size(f"{m}M{n}M")) for m, n in zip(forward, length, strict=True)]
    same: Flags = (quoted.forward_date == own.forward_date) & (quoted.last_end == own.last_end)
    return same & on_the_grid


def has_fallback(batch: Batch[Swaption], holidays: Holidays) -> Flags:
    rules = batch.trade.rules
    if rules.has_fallback and isinstance(rules, TermSwaptionConvention) and rules.fallback_on_the_run_only:
        return _on_the_run(batch, holidays)
    return np.full(len(batch), rules.has_fallback)
