"""Jibar swaps and FRAs on a market."""

from functools import cached_property

import numpy as np

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import Floats
from zaronia_ql.fixings.acfr import interest
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.legs.stacks import on_first
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.jibar.conversion import converted
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.protocol import Conversion
from zaronia_ql.products.swaps.value import SwapPricer
from zaronia_ql.values.numbers import exact


class JibarPricer(SwapPricer[JibarSwap]):
    @classmethod
    def accrual_periods(cls, batch: Batch[JibarSwap], holidays: Holidays, problems: Problems) -> Periods:
        rules = batch.trade.rules
        dates, periods = batch.periods(rules.day_count, holidays, problems)
        problems.where(
            (dates.period_count > 1) & (batch.trade.product == "jibar_fra"),
            f"an FRA has one period of {rules.accrual_period}: check its dates, "
            "set accrual_period and index, or use jibar_swap",
        )
        return periods

    @cached_property
    def net_amounts(self) -> Floats:
        """In advance, the net interest is discounted over the period at its floating rate and spread."""
        if not self.trade.rules.pays_in_advance:
            return super().net_amounts
        leg = self.leg
        spread, fixed = self.batch.numbers["spread"][leg.owner], self.fixed_rate[leg.owner]
        rate = leg.rate + spread
        amounts = leg.notional * leg.fraction * (rate - fixed) / (1 + rate * leg.fraction)
        for at in np.flatnonzero((leg.status == FIXED) & np.isfinite(on_first(amounts))).tolist():
            floating, fraction = exact(on_first(leg.rate)[at]) + exact(spread[at]), leg.exact_fraction(at)
            net = (floating - exact(fixed[at])) / (1 + floating * fraction)
            amounts[..., at] = interest(leg.notional[at], net, fraction, self.trade.rules.cash_decimals)
        return float(self.trade.sign) * amounts

    def npv(self) -> Floats:
        if not self.trade.rules.pays_in_advance:
            return super().npv()
        return self.leg.total(self.net_amounts * self.leg.discount)

    def width(self) -> int:
        return 5 * len(self.periods.owner) if self.trade.rules.pays_in_advance else super().width()

    def convert(self, *, by_rate: bool, add_spread: bool) -> list[Conversion]:
        return converted(self, by_rate=by_rate, add_spread=add_spread)
