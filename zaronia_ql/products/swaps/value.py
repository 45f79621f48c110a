"""Fixed-for-floating swaps on a market."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.leg import Leg, floating_leg, on_market, to_date
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FloatingLeg
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.results import Flows, PeriodRows, Value
from zaronia_ql.products.swaps.dates import swap_periods
from zaronia_ql.products.swaps.terms import Swap

S = TypeVar("S", bound=Swap[Any])


def swap_curve(rules: SwapConvention) -> str:
    """The curve that discounts a swap. One that an option delivers leaves the option's collateral behind."""
    return discount_curve(rules.currency, rules.csa)


def swap_curves(rules: SwapConvention, market: Snapshot) -> set[str]:
    return {swap_curve(rules), *floating_leg(rules, market.holidays).curves(market)}


class Paid(NamedTuple):
    """A leg's amounts, or both legs' net, signed for the holder."""

    leg: Leg
    amounts: Floats
    name: str | None = None
    fixed_rates: Floats | None = None

    @property
    def flows(self) -> Flows:
        flows = replace(Flows.interest(self.leg, self.amounts), leg=self.name)
        return flows if self.fixed_rates is None else replace(flows, rate=self.fixed_rates)


def settled(
    floating: Leg,
    fixed: Leg | None,
    sign: Floats | int,
    rates: Floats,
    decimals: int,
    spreads: Sequence[Floats] = (),
    gearing: float = 1.0,
) -> list[Paid]:
    """Round the ACFR, add the spread, net, and only then round to the cent. With a `fixed` leg, each is rounded."""
    if fixed is None:
        return [Paid(floating, sign * floating.amounts([*spreads, -rates], decimals, gearing))]
    return [
        Paid(fixed, -sign * fixed.amounts([rates], decimals), "fixed", rates),
        Paid(floating, sign * floating.amounts(spreads, decimals, gearing), "floating"),
    ]


class SwapPricer(Pricer[S]):
    @classmethod
    def accrual_periods(cls, batch: Batch[S], holidays: Holidays, problems: Problems) -> tuple[Periods, Periods | None]:
        return swap_periods(batch, holidays, problems)

    @classmethod
    def schedule(cls, batch: Batch[S], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        floating, fixed = cls.accrual_periods(batch, holidays, problems)
        if fixed is None:
            return [PeriodRows.of(floating)]
        return [replace(PeriodRows.of(fixed), leg="fixed"), replace(PeriodRows.of(floating), leg="floating")]

    @cached_property
    def dated(self) -> tuple[Periods, Periods | None]:
        return self.accrual_periods(self.batch, self.market.holidays, self.problems)

    @property
    def periods(self) -> Periods:
        """The floating leg's."""
        return self.dated[0]

    @property
    def last_payment(self) -> int:
        return max(int(each.accruals.payment.max()) for each in self.dated if each)

    def _on_market(self, periods: Periods, floating: FloatingLeg | None) -> Leg:
        settling = self.paid_after is not None and not isinstance(self.trade.rate, str)  # which needs no discount curve
        curve = None if settling else swap_curve(self.trade.rules)
        return on_market(periods, floating, curve, self.market, self.problems, self.paid_after)

    @cached_property
    def leg(self) -> Leg:
        periods, rules = self.periods, self.trade.rules
        if rules.compounds_spread:
            periods = periods.compounding(self.batch.by_period("spread", periods))
        return self._on_market(periods, floating_leg(rules, self.market.holidays))

    @cached_property
    def fixed_leg(self) -> Leg:
        """The floating leg itself, where the two are netted."""
        return self.leg if (own := self.dated[1]) is None else self._on_market(own, None)

    @property
    def is_level(self) -> bool:
        """Whether each period pays the same net rate over the floating one, so that sums by trade are enough."""
        trade, rules = self.trade, self.trade.rules
        special = rules.fixed_leg or rules.compounds_spread or rules.pays_in_advance
        return not (special or trade.rates or trade.spreads or trade.gearing != 1)

    def _spreads(self, leg: Leg) -> Floats:
        return self.batch.by_period("spread", leg) * (not self.trade.rules.compounds_spread)

    @cached_property
    def spreads(self) -> Floats:
        """By floating period, what is added to its geared rate."""
        return self._spreads(self.leg)

    @cached_property
    def atm_rate(self) -> Floats:
        """The one fixed rate at which the unpaid periods are worth nothing."""
        if self.is_level:
            return self.leg.par_rate + self.batch.numbers["spread"]
        floating = self.trade.gearing * self.leg.floating + self.leg.total(self.leg.weight * self.spreads)
        return floating / np.where(self.fixed_leg.annuity == 0, np.nan, self.fixed_leg.annuity)

    @cached_property
    def fixed_rate(self) -> Floats:
        return self.in_numbers("rate", lambda: self.atm_rate)

    @cached_property
    def fixed_rates(self) -> Floats:
        """By fixed period."""
        return self.batch.by_period("rate", self.fixed_leg, self.fixed_rate)

    def _settled(self, floating: Leg, fixed: Leg | None) -> list[Paid]:
        trade, rates = self.trade, self.batch.by_period("rate", fixed or floating, self.fixed_rate)
        spreads = [self._spreads(floating)]
        return settled(floating, fixed, trade.sign, rates, trade.rules.cash_decimals, spreads, trade.gearing)

    @cached_property
    def paid(self) -> list[Paid]:
        if self.fixed_leg is not self.leg:
            return self._settled(self.leg, self.fixed_leg)
        return self._settled(self.leg, self.leg.as_fixed() if self.by_leg else None)

    def accrued(self) -> Floats:
        rules, market = self.trade.rules, self.market
        if rules.pays_in_advance:
            return np.zeros(len(self.batch))
        floating = to_date(self.leg, floating_leg(rules, market.holidays), market)
        fixed = None if self.fixed_leg is self.leg else to_date(self.fixed_leg, None, market)
        return sum((each.leg.total(each.amounts) for each in self._settled(floating, fixed)), np.zeros(1))

    def cashflows(self) -> list[Flows]:
        return [each.flows for each in self.paid]

    def npv(self) -> Floats:
        if not self.is_level:
            return sum((each.leg.total(each.amounts * each.leg.discount) for each in self.paid), np.zeros(1))
        additions = [self.batch.numbers["spread"], -self.fixed_rate]
        return self.trade.sign * self.leg.worth(additions, self.trade.rules.cash_decimals) + 0.0

    def check(self) -> None:
        """Swaps that lie well within the market's fixings and curves need not be valued to tell."""
        accruals, rules, market = self.periods.accruals, self.trade.rules, self.market
        first, last = int(accruals.start.min()), int(max(accruals.end.max(), accruals.payment.max()))
        projects = self.is_level and floating_leg(rules, market.holidays).surely_covers(first, last, market)
        if isinstance(self.trade.rate, str) or not projects or not market.reaches(swap_curve(rules), last):
            super().check()

    def width(self) -> int:
        """A level leg is summed by trade, and needs no array by period."""
        return 3 * len(self.batch) if self.is_level else 5 * sum(len(each.owner) for each in self.dated if each)

    def value(self) -> Value:
        return Value(npv=self.npv(), rate=self.fixed_rate, atm_rate=self.atm_rate)

    def curves(self) -> set[str]:
        return swap_curves(self.trade.rules, self.market)
