"""Jibar swaps and FRAs on a market."""

from functools import cached_property

import numpy as np

from zaronia_ql.conventions.jibar import JibarSwapConvention
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import nearest_months
from zaronia_ql.fixings.acfr import interest
from zaronia_ql.legs.leg import Leg
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.legs.stacks import on_first
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.jibar.conversion import converted
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.protocol import Conversion, Method
from zaronia_ql.products.swaps.value import Paid, SwapPricer
from zaronia_ql.values.errors import notice
from zaronia_ql.values.numbers import exact
from zaronia_ql.values.periods import parse_period


def _notice_other_lengths(fras: Periods, rules: JibarSwapConvention) -> None:
    for months in np.unique(nearest_months(fras.start, fras.end)).tolist():
        if months != parse_period(rules.accrual_period).months and not rules.interpolates_stubs:
            notice(
                f"an FRA of about {months}M is valued on {rules.index}: "
                "set index and accrual_period to its own rate's, or stub_rate to interpolated"
            )


class JibarPricer(SwapPricer[JibarSwap]):
    @classmethod
    def accrual_periods(
        cls, batch: Batch[JibarSwap], holidays: Holidays, problems: Problems
    ) -> tuple[Periods, Periods | None]:
        periods, fixed = super().accrual_periods(batch, holidays, problems)
        if batch.trade.product == "jibar_fra":
            problems.where(
                np.bincount(periods.owner, minlength=len(batch)) > 1,
                f"an FRA has one period of {batch.trade.rules.accrual_period}: check its dates, "
                "set accrual_period and index, or use jibar_swap",
            )
        return periods, fixed

    @cached_property
    def leg(self) -> Leg:
        if self.trade.product == "jibar_fra":
            _notice_other_lengths(self.periods, self.trade.rules)
        return super().leg

    @cached_property
    def paid(self) -> list[Paid]:
        """In advance, the net interest is discounted over the period at its floating rate and spread."""
        if not self.trade.rules.pays_in_advance:
            return super().paid
        leg, gearing, spread, fixed = self.leg, self.trade.gearing, self.spreads, self.fixed_rates
        rate = gearing * leg.rate + spread
        amounts = leg.notional * leg.fraction * (rate - fixed) / (1 + rate * leg.fraction)
        for at in np.flatnonzero((leg.status == FIXED) & np.isfinite(on_first(amounts))).tolist():
            floating = exact(gearing) * exact(on_first(leg.rate)[at]) + exact(spread[at])
            net = (floating - exact(fixed[at])) / (1 + floating * (fraction := leg.exact_fraction(at)))
            amounts[..., at] = interest(leg.notional[at], net, fraction, self.trade.rules.cash_decimals)
        return [Paid(leg, float(self.trade.sign) * amounts)]

    def convert(self, method: Method) -> list[Conversion]:
        return converted(self, method)
