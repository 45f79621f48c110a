"""The periods of a swap's two legs."""

from dataclasses import replace
from typing import Any

import numpy as np

from zaronia_ql.conventions.linear import SwapRules
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import SPAN
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch, LegTerms
from zaronia_ql.products.swaps.terms import Swap
from zaronia_ql.values.periods import parse_period


def pays_fixed_less_often(rules: SwapRules) -> bool:
    return rules.fixed_months > parse_period(rules.accrual_period).months


def _fixed_roll(trade: Swap[Any], holidays: Holidays) -> Roll:
    floating, rules = trade.roll(holidays), trade.rules
    later = rules.fixed_lag - rules.payment_lag
    return floating._replace(months=rules.fixed_months, payment_delay=floating.payment_delay + later)


def _on_notionals_of(other: Periods, periods: Periods) -> Periods:
    """Each period with the notional that the other leg has on its first day."""
    running = np.searchsorted(other.owner * SPAN + other.start, periods.owner * SPAN + periods.start, "right") - 1
    return replace(periods, notional=other.notional[running]) if len(other.owner) else periods


def swap_periods(batch: Batch[Swap[Any]], holidays: Holidays, problems: Problems) -> tuple[Periods, Periods | None]:
    """The floating leg's, and the fixed leg's if it has its own. Notionals go by the leg that pays less often."""
    trade, rules = batch.trade, batch.trade.rules
    if not rules.fixed_leg:
        return batch.periods(rules.day_count, holidays, problems)[1], None
    by_fixed = pays_fixed_less_often(rules)
    floating_terms = LegTerms(trade.roll(holidays), ("spread", *["notional"] * (not by_fixed)), "floating periods")
    fixed_terms = LegTerms(_fixed_roll(trade, holidays), ("rate", *["notional"] * by_fixed), "fixed periods")
    floating = batch.periods(rules.day_count, holidays, problems, floating_terms)[1]
    fixed = batch.periods(rules.fixed_day_count or rules.day_count, holidays, problems, fixed_terms)[1]
    floating = floating.take(~problems.failed(len(batch))[floating.owner])
    if not batch.listed("notional"):
        return floating, fixed
    return (_on_notionals_of(fixed, floating), fixed) if by_fixed else (floating, _on_notionals_of(floating, fixed))
