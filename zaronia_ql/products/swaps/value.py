"""Fixed-for-floating swaps on a market."""

from functools import cached_property
from typing import Any, TypeVar

from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.periods import Leg, Periods, floating_leg, on_market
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
    def _netted(self) -> tuple[float, list[Floats], int]:
        """Round the ACFR, add the spread, net, and only then round to the cent."""
        owner, spread = self.leg.owner, self.batch.numbers["spread"]
        additions = [each[owner] for each in (spread, -self.fixed_rate) if each.any()]
        return self.trade.sign, additions, self.trade.rules.cash_decimals

    @cached_property
    def net_amounts(self) -> Floats:
        return self.leg.amounts(*self._netted)

    def cashflows(self) -> list[Flows]:
        return [Flows.interest(self.leg, self.net_amounts)]

    def npv(self) -> Floats:
        return self.leg.worth(*self._netted)

    def width(self) -> int:
        return len(self.batch)

    def value(self) -> Value:
        return Value(npv=self.npv(), rate=self.fixed_rate, atm_rate=self.atm_rate)

    def curves(self) -> set[str]:
        return swap_curves(self.trade.rules, self.market)
