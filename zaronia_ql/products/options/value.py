"""An option's premium, and what the option and its exercise are worth."""

from abc import abstractmethod
from dataclasses import dataclass
from datetime import datetime, time
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

import numpy as np

from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.dates.serials import Flags, Floats, Serials, from_serial
from zaronia_ql.legs.leg import Leg, discounted, floating_leg, to_date
from zaronia_ql.legs.stacks import totals
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.terms import Option
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.results import Flows, Texts, Value
from zaronia_ql.products.swaps.value import Paid, settled
from zaronia_ql.values.numbers import BASIS_POINT
from zaronia_ql.volatility.quotes import QUOTE_FORMATS, VolQuote

O = TypeVar("O", bound=Option[Any])  # noqa: E741
STAND_IN_VOLS = "ZARONIA's volatilities stand in for Jibar's"
EXTRAPOLATED = "the volatility is extrapolated, flat, beyond the quotes"
_OUTCOME = {"exercised", "exercise_date", "expiry_rate", "settlement_amount"}


@dataclass(frozen=True, kw_only=True)
class OptionValue(Value):
    premium: Floats
    """What the long side would pay for the option on `premium_date`."""
    premium_bp: Floats
    premium_date: Serials


class Payments(NamedTuple):
    flows: Flows
    discount: Floats


class Delivery(NamedTuple):
    """The swaps that exercise has delivered. `sign` is by trade, and a positive one pays the strike."""

    leg: Leg
    rules: SwapConvention
    sign: Floats
    strike: Floats

    def paid(self, *, by_leg: bool = False) -> list[Paid]:
        leg, fixed = self.leg, self.leg.as_fixed() if by_leg else None
        return settled(leg, fixed, self.sign[leg.owner], self.strike[leg.owner], self.rules.cash_decimals)


def on_the_clock(days: Serials, clock: time | None, zone: str) -> Texts:
    """A time of day on each of these days, with its zone."""
    return np.array([clock and datetime.combine(from_serial(day), clock, ZoneInfo(zone)) for day in days], object)


class OptionPricer(Pricer[O]):
    marks: ClassVar[tuple[str, ...]] = QUOTE_FORMATS

    @property
    @abstractmethod
    def premium_dates(self) -> Serials: ...

    @property
    @abstractmethod
    def option_value(self) -> Floats:
        """Today's, to the long side, of what is still an option."""

    @abstractmethod
    def other_curves(self) -> set[str]:
        """Those that it depends on beside its discount curve and its surfaces'."""

    def surfaces(self) -> list[MarketSurface]:
        """Those that it takes its volatilities from, if it carries no quote."""
        return []

    def curves(self) -> set[str]:
        surfaces = [] if self.trade.quote_format else self.surfaces()
        return {self.curve}.union(self.other_curves(), *(surface.curves() for surface in surfaces))

    def vol_places(self) -> list[int]:
        return [] if self.trade.quote_format else [at for surface in self.surfaces() for at in surface.places]

    def held_vols(self) -> tuple[VolQuote, ...]:
        return () if self.trade.quote_format else tuple(quote for each in self.surfaces() for quote in each.held())

    @property
    def delivery(self) -> Delivery | None:
        return None

    def delivered(self) -> list[Payments]:
        """What exercise has turned it into."""
        swaps = self.delivery
        return [Payments(each.flows, swaps.leg.discount) for each in swaps.paid(by_leg=self.by_leg)] if swaps else []

    def accrued(self) -> Floats:
        if not (swaps := self.delivery):
            return np.zeros(len(self.batch))
        leg = to_date(swaps.leg, floating_leg(swaps.rules, self.market.holidays), self.market)
        return leg.total(swaps._replace(leg=leg).paid()[0].amounts)

    def knows_cost(self) -> bool:
        return self.trade.agreed_premium is not None

    def undecided(self, chosen: Flags) -> list[Batch[O]]:
        """The batch in parts, where the chosen trades no longer say how they ended."""
        if not chosen.any():
            return [self.batch]
        fields = type(self.trade).model_fields
        reopened = self.batch.take(chosen).with_terms(**{name: fields[name].default for name in _OUTCOME & {*fields}})
        return [each for each in (reopened, self.batch.take(~chosen)) if len(each)]

    @property
    def curve(self) -> str:
        return discount_curve(self.trade.rules.currency, self.trade.rules.csa)

    def discounted(self, flows: Flows) -> Payments:
        return Payments(flows, discounted(self.market, self.curve, flows.payment_date, flows.owner, self.problems))

    @cached_property
    def premium_discount(self) -> Floats:
        """P(t, t*) of eq. 11 and P(t, T0) of eq. 17. Once the premium date is past, the premium is today's value."""
        days, trades = self.premium_dates, np.arange(len(self.batch))
        return np.where(days > self.market.today, discounted(self.market, self.curve, days, trades, self.problems), 1.0)

    def agreed_premium(self) -> list[Flows]:
        if (amounts := self.batch.numbers.get("agreed_premium")) is None:
            return []
        owner, days = np.arange(len(amounts)), self.premium_dates
        return [Flows(owner=owner, kind="premium", payment_date=days, amount=-self.trade.sign * amounts)]

    def npv(self) -> Floats:
        npv = self.trade.sign * self.option_value + 0.0
        for flows, discount in [*map(self.discounted, self.agreed_premium()), *self.delivered()]:
            npv = npv + totals(flows.owner, flows.amount * discount, len(self.batch))
        return npv

    def _value(self, strike: Floats, atm_rate: Floats | float | None) -> OptionValue:
        npv, premium = self.npv(), self.option_value / self.premium_discount + 0.0
        premium_bp = premium / self.batch.numbers["notional"] / BASIS_POINT
        return OptionValue(
            npv=npv,
            rate=strike,
            atm_rate=atm_rate,
            premium=premium,
            premium_bp=premium_bp,
            premium_date=self.premium_dates,
        )

    def struck(self) -> Batch[O]:
        """A quoted premium is held as today's Normal volatility."""
        batch = super().struck()
        if self.trade.premium_bp is None:
            return batch
        return batch.with_terms(premium_bp=None, normal_vol=np.nan_to_num(self.quoted_normal_vol()))

    def quoted_normal_vol(self) -> Floats:
        raise NotImplementedError
