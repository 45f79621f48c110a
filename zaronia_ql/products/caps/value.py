"""Caps and floors on a market."""

from fractions import Fraction
from functools import cached_property
from typing import TypeVar

import numpy as np

from zaronia_ql.conventions.options import CapConvention
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Spans
from zaronia_ql.dates.serials import Floats, Indices
from zaronia_ql.fixings.acfr import interest
from zaronia_ql.legs.jibar import DECIMALS
from zaronia_ql.legs.leg import Leg, discounted, floating_leg, on_market, to_date
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.legs.stacks import on_first, pick
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.caps.terms import CapFloor
from zaronia_ql.products.options.strips import OPTIONLET_WIDTH, Optionlets, StripPricer, StripValue, optionlet_sides
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.value import STAND_IN_VOLS
from zaronia_ql.products.results import PeriodRows, Texts, add_note
from zaronia_ql.values.numbers import exact
from zaronia_ql.volatility.formulas import CALL
from zaronia_ql.volatility.strips import Strip

Number = TypeVar("Number", Floats, float, Fraction)


def advance_factor(rate: Number, strike: Number, fraction: Number) -> Number:
    """What turns a payoff in arrears into AFMA's payoff discounted in advance (its section 5.2.4)."""
    return 1 / ((1 + rate * fraction) * (1 + strike * fraction))


class Caps(StripPricer[CapFloor]):
    family, terms = "cap", CapFloor

    @classmethod
    def resolve(cls, batch: Batch[CapFloor], holidays: Holidays, problems: Problems) -> tuple[Spans, Periods]:
        """The periods that carry an option."""
        trade, rules = batch.trade, batch.trade.rules
        dates, periods = batch.periods(rules.day_count, holidays, problems)
        counts = dates.period_count
        if trade.is_single:
            mend = "use cap or floor, or set accrual_period"
            problems.where(counts > 1, f"a {trade.product} has one period of {rules.accrual_period}: {mend}")
        if not rules.include_first_period:
            problems.where(counts == 1, "its only period is left out: set include_first_period")
            periods = periods.take(periods.start != dates.effective_date[periods.owner])
        return dates, periods

    @classmethod
    def schedule(cls, batch: Batch[CapFloor], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        """A caplet's option ends when its rate is set."""
        dates, periods = cls.resolve(batch, holidays, problems)
        _, expiry = floating_leg(batch.trade.rules, holidays).setting(periods.start, periods.end)
        return [PeriodRows.of(periods, expiry, cls.premium_days(batch, dates, holidays))]

    @cached_property
    def leg(self) -> Leg:
        floating = floating_leg(self.trade.rules, self.market.holidays)
        return on_market(self.dated[1], floating, self.curve, self.market, self.problems, self.paid_after)

    @cached_property
    def atm_rate(self) -> Floats:
        """The rate of a swap on the same periods, which pays in arrears."""
        swap = self.leg
        if not (self.trade.rules.pays_in_advance or self.trade.spreads):
            return swap.par_rate + self.batch.numbers["spread"]
        weight = swap.weight
        if self.trade.rules.pays_in_advance:
            at_end = discounted(self.market, self.curve, swap.end, swap.owner, self.problems) * (swap.discount > 0)
            weight = swap.notional * swap.fraction * at_end
        return swap.total(weight * (swap.rate + self.spreads)) / swap.total(weight)

    @cached_property
    def spreads(self) -> Floats:
        """By period of the leg."""
        return self.batch.by_period("spread", self.leg)

    @cached_property
    def floor_strike(self) -> Floats:
        return self.in_numbers("floor_rate", lambda: self.atm_rate)

    def _strikes(self, omega: Floats) -> Floats:
        """Each optionlet's, as it was agreed."""
        caps = self.batch.by_period("rate", self.leg, self.strike)
        if self.trade.floor_rate is None:
            return pick(caps, self._period)
        floors = self.batch.by_period("floor_rate", self.leg, self.floor_strike)
        message = "a collar's floor_rate must not be above its cap's rate: swap them"
        self.problems.where(floors > caps, message, self.leg.owner)
        return np.where(omega == CALL, pick(caps, self._period), pick(floors, self._period))

    @cached_property
    def _period(self) -> Indices | slice:
        """Each optionlet's, in the leg."""
        parts = len(self.trade.parts)
        return np.tile(np.arange(len(self.leg.owner)), parts) if parts > 1 else slice(None)

    @cached_property
    def strip(self) -> Strip:
        """On the index's rate alone: the trade's spread, and a fallback's, are taken off the strike."""
        leg = self.leg
        rows, omega, position = optionlet_sides(self.trade.parts, len(leg.owner))
        period = self._period
        owner, forward, weight = leg.owner[period], pick(leg.rate, period), position * pick(leg.weight, period)
        spread, agreed = self.spreads[period], self._strikes(omega)
        if self.trade.rules.pays_in_advance:
            weight = weight * advance_factor(forward + spread, agreed, leg.fraction[period])
        strike = agreed - spread
        if leg.fallback_spread is not None:
            forward = forward - leg.fallback_spread[period]
            strike = (strike - leg.fallback_spread[period]).round(DECIMALS)
        return Strip(
            count=leg.count,
            owner=owner,
            source=rows,
            position=position,
            omega=omega,
            weight=weight,
            forward=forward,
            strike=strike,
            sets_from=leg.sets_from[period],
            expiry=leg.sets_to[period],
            live=((leg.status != FIXED) & (leg.sets_to > self.market.today))[period],
            length=np.zeros(len(owner)),
        )

    @cached_property
    def payoffs(self) -> Floats:
        """What each caplet pays its buyer: settled to the cent once it is fixed, and expected until then."""
        strip, leg, decimals = self.strip, self.leg, self.trade.rules.cash_decimals
        amounts: Floats = (leg.notional * leg.fraction)[strip.source] * self.quoted.payoff
        fixed = np.flatnonzero((leg.status[strip.source] == FIXED) & np.isfinite(on_first(amounts)))
        if self.trade.rules.pays_in_advance:
            spread = self.spreads[strip.source]
            rates, strikes = strip.forward + spread, strip.strike + spread
            amounts *= advance_factor(rates, strikes, leg.fraction[strip.source])
            for at in fixed.tolist():
                rate = exact(on_first(rates)[at])
                strike = exact(strikes[at])
                fraction = leg.exact_fraction(strip.source[at])
                in_arrears = max(int(strip.omega[at]) * (rate - strike), Fraction())
                payoff = in_arrears * advance_factor(rate, strike, fraction)
                amounts[..., at] = interest(leg.notional[strip.source[at]], payoff, fraction, decimals)
        elif len(fixed):
            settled = leg.take(strip.source[fixed])
            less = [-strip.strike[fixed], *([] if settled.fallback_spread is None else [-settled.fallback_spread])]
            amounts[..., fixed] = np.maximum(strip.omega[fixed] * settled.amounts(less, decimals), 0)
        return amounts

    @property
    def optionlet_values(self) -> Floats:
        return self.strip.position * self.payoffs * pick(self.leg.discount, self._period)

    def width(self) -> int:
        return OPTIONLET_WIDTH * len(self.dated[1].owner) * len(self.trade.parts)

    def expected(self) -> Floats:
        return np.bincount(self.strip.source, self.strip.position * self.payoffs, len(self.leg.owner)).astype(float)

    def other_curves(self) -> set[str]:
        return floating_leg(self.trade.rules, self.market.holidays).curves(self.market)

    def surfaces(self) -> list[MarketSurface]:
        return [self.surface(self.market, self.trade.rules.currency)]

    def accrued(self) -> Floats:
        """A running caplet accrues what it would pay on its rate so far. One that has ended accrues its payoff."""
        rules, leg, today = self.trade.rules, self.leg, self.market.today
        begun = np.flatnonzero(leg.start[self.strip.source] < today)
        if rules.pays_in_advance or not len(begun):
            return np.zeros(len(self.batch))
        strip = self.strip.take(begun)
        so_far = to_date(leg, floating_leg(rules, self.market.holidays), self.market)
        so_far = so_far.take(np.flatnonzero(leg.start < today).searchsorted(strip.source))
        rate = so_far.rate if so_far.fallback_spread is None else so_far.rate - so_far.fallback_spread
        running = so_far.notional * so_far.fraction * np.maximum(strip.omega * (rate - strip.strike), 0)
        amounts = np.where(so_far.status == FIXED, self.payoffs[begun], running)
        return self.trade.sign * strip.total(strip.position * amounts)

    def agreed(self) -> Batch[CapFloor]:
        batch = super().agreed()
        return batch.with_terms(floor_rate=self.floor_strike) if isinstance(self.trade.floor_rate, str) else batch

    def _note(self, notes: Texts) -> None:
        super()._note(notes)
        if self.quoted.edges_passed is not None and self.leg.fallback_spread is not None:
            strip = self.strip
            add_note(notes, strip.owner[strip.live & (strip.sets_from == strip.expiry)], STAND_IN_VOLS)

    def quotes(self) -> list[StripValue]:
        """On a compounded rate, also with decay."""
        return [*super().quotes(), *([self.value("linear")] if isinstance(self.trade.rules, CapConvention) else [])]

    def explain(self) -> list[Optionlets]:
        strip, periods = self.strip, self.leg.take(self.strip.source)
        kinds = ("caplet", "floorlet")
        return [
            self._optionlets(kinds, periods.start, periods.end, periods.discount, self.optionlet_values, strip.live)
        ]
