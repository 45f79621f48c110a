"""Fixed-for-floating swaps on a market."""

from functools import cached_property
from typing import Any, TypeVar

from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.leg import Leg, floating_leg, on_market
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.results import Flows, PeriodRows, Value
from zaronia_ql.products.terms import SpreadTrade

S = TypeVar("S", bound=SpreadTrade[Any])


def swap_curve(rules: SwapConvention) -> str:
    """The curve that discounts a swap. One that an option delivers leaves the option's collateral behind."""
    return discount_curve(rules.currency, rules.csa)


def swap_curves(rules: SwapConvention, market: Snapshot) -> set[str]:
    return {swap_curve(rules), *floating_leg(rules, market.holidays).curves(market)}


class SwapPricer(Pricer[S]):
    @classmethod
    def accrual_periods(cls, batch: Batch[S], holidays: Holidays, problems: Problems) -> Periods:
        return batch.periods(batch.trade.rules.day_count, holidays, problems)[1]

    @classmethod
    def schedule(cls, batch: Batch[S], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        return [PeriodRows.of(cls.accrual_periods(batch, holidays, problems))]

    @cached_property
    def periods(self) -> Periods:
        return self.accrual_periods(self.batch, self.market.holidays, self.problems)

    @cached_property
    def leg(self) -> Leg:
        rules, market = self.trade.rules, self.market
        settling = self.past and not isinstance(self.trade.rate, str)  # which needs no discount curve
        curve, floating = swap_curve(rules), floating_leg(rules, market.holidays)
        return on_market(self.periods, floating, None if settling else curve, market, self.problems, past=self.past)

    @cached_property
    def atm_rate(self) -> Floats:
        return self.leg.par_rate + self.batch.numbers["spread"]

    @cached_property
    def fixed_rate(self) -> Floats:
        return self.in_numbers("rate", lambda: self.atm_rate)

    @property
    def _additions(self) -> list[Floats]:
        return [self.batch.numbers["spread"], -self.fixed_rate]

    @cached_property
    def net_amounts(self) -> Floats:
        """Round the ACFR, add the spread, net, and only then round to the cent."""
        additions = [each[self.leg.owner] for each in self._additions]
        return self.trade.sign * self.leg.amounts(additions, self.trade.rules.cash_decimals)

    def cashflows(self) -> list[Flows]:
        return [Flows.interest(self.leg, self.net_amounts)]

    def npv(self) -> Floats:
        return self.trade.sign * self.leg.worth(self._additions, self.trade.rules.cash_decimals) + 0.0

    def check(self) -> None:
        """Swaps that lie well within the market's fixings and curves need not be valued to tell."""
        accruals, rules, market = self.periods.accruals, self.trade.rules, self.market
        first, last = int(accruals.start.min()), int(max(accruals.end.max(), accruals.payment.max()))
        projects = floating_leg(rules, market.holidays).surely_covers(first, last, market)
        if isinstance(self.trade.rate, str) or not projects or not market.reaches(swap_curve(rules), last):
            super().check()

    def width(self) -> int:
        """A leg is summed by trade, and needs no array by period."""
        return 3 * len(self.batch)

    def value(self) -> Value:
        return Value(npv=self.npv(), rate=self.fixed_rate, atm_rate=self.atm_rate)

    def curves(self) -> set[str]:
        return swap_curves(self.trade.rules, self.market)
