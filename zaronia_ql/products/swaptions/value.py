"""European swaptions on a market: as options, and as what they become from expiry on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Schedules
from zaronia_ql.dates.serials import MONTH, Flags, Floats, Serials, from_serial
from zaronia_ql.legs.periods import Leg, Periods, discounted, floating_leg, on_market
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.caps.terms import CapFloor
from zaronia_ql.products.caps.value import Caps
from zaronia_ql.products.options.strips import Optionlets, StripPricer, optionlet_sides
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.value import Payments, on_the_clock
from zaronia_ql.products.results import Flows, PeriodRows, Rows, Texts
from zaronia_ql.products.swaps.value import swap_curve, swap_curves
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.values.numbers import exact, round_half_up
from zaronia_ql.volatility.strips import Strip

_FLOAT_NOISE = 1e-13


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


def _wedge_caps(batch: Batch[Swaption], strike: Floats) -> Batch[CapFloor]:
    """The cap and floor straddles of a batch of wedges."""
    numbers = {name: each for name, each in batch.numbers.items() if name != "agreed_premium"}
    numbers |= {"rate": strike, "spread": np.zeros(len(batch))}
    return Batch(batch.trade.cap_part().replace(rate=0), batch.rows, batch.timing, numbers)


class Swaptions(StripPricer[Swaption]):
    """The leg and the strip have only the swaptions that are still open: not expired, exercised or lapsed."""

    family, terms = "swaption", Swaption

    @classmethod
    def resolve(cls, batch: Batch[Swaption], holidays: Holidays, problems: Problems) -> tuple[Schedules, Periods]:
        return batch.periods(batch.trade.swap_rules.day_count, holidays, problems)

    @classmethod
    def schedule(cls, batch: Batch[Swaption], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        dates, periods = cls.resolve(batch, holidays, problems)
        premium = batch.trade.premium_dates(batch.timing.trade_date, dates.forward_date, holidays)
        rows = [PeriodRows.of(periods, dates.forward_date[periods.owner], premium)]
        if batch.trade.product == "wedge":
            (caps,) = Caps.schedule(_wedge_caps(batch, batch.numbers["rate"]), holidays, problems)
            rows.append(replace(caps, premium_date=premium[caps.owner]))
        return rows

    @property
    def expiry(self) -> Serials:
        return self.dated[0].forward_date

    @cached_property
    def is_open(self) -> Flags:
        trade, expiry, today = self.trade, self.expiry, self.market.today
        early = expiry < self.batch.timing.trade_date
        self.problems.where(early, "it expires before its trade date: check effective_date")
        decided = trade.exercised is not None or bool(trade.expiry_rate) or trade.settlement_amount is not None
        self.problems.where(decided & (expiry > today), "it has not expired yet: leave out what happened at expiry")
        return (expiry >= today) & (not decided)

    def _swaps(self, chosen: Flags, curve: str, *, past: bool = False) -> Leg:
        periods, floating = self.dated[1], floating_leg(self.trade.swap_rules, self.market.holidays)
        return on_market(periods.take(chosen[periods.owner]), floating, curve, self.market, self.problems, past=past)

    @cached_property
    def leg(self) -> Leg:
        return self._swaps(self.is_open, self.curve)

    @cached_property
    def strip(self) -> Strip:
        dates, trades = self.dated[0], np.flatnonzero(self.is_open)
        rows, omega, position = optionlet_sides(self.trade.parts, len(trades))
        owner = trades[rows]
        return Strip(
            count=len(self.batch),
            owner=owner,
            source=owner,
            position=position,
            omega=omega,
            weight=position * self.leg.annuity[owner],
            forward=self.leg.par_rate[owner],
            strike=self.strike[owner],
            sets_from=self.expiry[owner],
            expiry=self.expiry[owner],
            live=self.expiry[owner] > self.market.today,
            length=(MONTH[dates.roll_day] - MONTH[dates.effective_date])[owner] / 12,
        )

    @cached_property
    def wedge_caps(self) -> list[Caps]:
        if self.trade.product != "wedge":
            return []
        return [Caps(_wedge_caps(self.batch, self.strike), self.market, self.problems, self.past)]

    @property
    def parts(self) -> list[StripPricer[Any]]:
        return [self, *self.wedge_caps]

    def expected(self) -> Floats:
        """The swap's periods each earn the expected payoff, as a rate."""
        payoff = self.strip.total(self.strip.position * self.quoted.payoff)
        return self.leg.notional * self.leg.fraction * payoff[self.leg.owner]

    def other_curves(self) -> set[str]:
        caps = (each.curves() for each in self.wedge_caps)
        return swap_curves(self.trade.swap_rules, self.market).union(*caps)

    def surfaces(self) -> list[MarketSurface]:
        return [part.surface(self.market, self.trade.rules.currency) for part in self.parts]

    def explain(self) -> list[Optionlets]:
        strip, dates = self.strip, self.dated[0]
        start, end = dates.effective_date, dates.end[np.cumsum(np.bincount(dates.trade)) - 1]
        to_expiry = discounted(self.market, self.curve, strip.expiry, strip.owner, self.problems)
        discount, value = np.where(strip.live, to_expiry, 1.0), strip.weight * self.quoted.payoff
        own = self._optionlets(("payer", "receiver"), start[strip.owner], end[strip.owner], discount, value, True)
        return [own, *(rows for caps in self.wedge_caps for rows in caps.explain())]

    def _fallback(self, swap_rate: Floats, strike: Floats) -> Floats:
        """The call or put that is exercised without notice, or 0."""
        rules, gain = self.trade.rules, swap_rate - strike
        threshold = rules.fallback_threshold - _FLOAT_NOISE
        sides = [np.where((omega * gain >= threshold) & (gain != 0), omega, 0.0) for omega, _ in self.trade.parts]
        return np.sum(sides, axis=0) if rules.has_fallback else np.zeros(len(gain))

    @cached_property
    def outcome(self) -> Floats:
        """For each closed trade, the call or put that was exercised; 0 for one that lapsed or is still open."""
        trade, rules, closed = self.trade, self.trade.rules, ~self.is_open
        if trade.exercised_as is not None:
            return np.where(closed, trade.exercised_as, 0.0)
        # An amount is agreed only in order to settle, and so is a rate where settlement is in cash.
        if trade.settlement_amount is not None or (trade.expiry_rate and rules.settlement == "cash"):
            return np.where(closed, trade.parts[0][0], 0.0)
        if trade.expiry_rate and rules.has_fallback:
            return closed * self._fallback(np.full(len(closed), np.mean(trade.expiry_rate)), self.strike)
        mend = "say whether it was exercised"
        if rules.has_fallback:
            mend += ", or give expiry_rate for the fallback rule to decide"
        self.problems.where(closed, lambda at: f"it expired on {from_serial(self.expiry[at])}: {mend}")
        return np.zeros(len(closed))

    @cached_property
    def settlement_dates(self) -> Serials:
        rules = self.trade.rules
        lag = rules.cash_settlement_lag if rules.settlement == "cash" else 0
        return self.market.calendar(rules.calendar).advanced(self.expiry, lag)

    def _settlement(self, chosen: Flags, strike: Floats) -> tuple[Floats, Floats]:
        """The swap rate, and the payoff of section 7.6 of the non-linear conventions times the notional, to the cent.

        It is for trades that expire on or after the as-of date. The rate is `expiry_rate`'s mean, or else the curve's.
        """
        trade, curve, trades = self.trade, swap_curve(self.trade.swap_rules), np.flatnonzero(chosen)
        leg = self._swaps(chosen, curve)
        days = self.settlement_dates[trades]
        factors = np.ones(len(chosen))
        rate = np.full(len(chosen), np.mean(trade.expiry_rate)) if trade.expiry_rate else leg.par_rate
        to_settlement = discounted(self.market, curve, days, trades, self.problems)
        factors[trades] = np.where(days > self.market.today, to_settlement, 1.0)
        payoff = sum(np.maximum(omega * (rate - strike), 0) for omega, _ in trade.parts) * leg.annuity / factors
        decimals = trade.swap_rules.cash_decimals
        cents = [
            float(round_half_up(exact(each), decimals)) if np.isfinite(each) else np.nan for each in payoff.tolist()
        ]
        return rate, np.array(cents)

    @property
    def holding(self) -> int:
        """1 where the holder has bought the swaption, and -1 where she has sold it."""
        return self.trade.sign * self.trade.parts[0][1]

    def cash_settlement(self) -> Flows:
        days, agreed, today = self.settlement_dates, self.trade.settlement_amount, self.market.today
        chosen = (self.outcome != 0) & (self.past | (days > today))
        amounts = np.full(len(chosen), np.nan if agreed is None else agreed)
        if agreed is None:
            late = chosen & (self.expiry < today)
            self.problems.where(
                late, "its cash settlement was set on the curve of its expiry date: give settlement_amount"
            )
            _, amounts = self._settlement(chosen & ~late, self.strike)
        owner = np.flatnonzero(chosen)
        return Flows(owner=owner, kind="interest", payment_date=days[owner], amount=self.holding * amounts[owner])

    def delivered(self) -> list[Payments]:
        if self.is_open.all():
            return []
        if self.trade.rules.settlement == "cash":
            return [self.discounted(self.cash_settlement())]
        rules = self.trade.swap_rules
        leg = self._swaps(self.outcome != 0, swap_curve(rules), past=self.past)
        amounts = leg.amounts(self.holding * self.outcome[leg.owner], [-self.strike[leg.owner]], rules.cash_decimals)
        return [Payments(Flows.interest(leg, amounts), leg.discount)]

    def exercise(self) -> list[Exercise]:
        batch = self.batch.with_terms(exercised=None, expiry_rate=(), settlement_amount=None)
        undecided = Swaptions(batch, self.market, self.problems)
        rules, expiry, is_open, strike = self.trade.rules, self.expiry, undecided.is_open, undecided.strike
        self.problems.where(~is_open, lambda at: f"it expired on {from_serial(expiry[at])}: use that day's market")
        rate, amount = self._settlement(is_open, strike)
        rows = Exercise(
            expiry_date=expiry,
            exercise_opens=on_the_clock(expiry, rules.exercise_opens, rules.time_zone),
            exercise_closes=on_the_clock(expiry, rules.exercise_closes, rules.time_zone),
            rate=strike,
            swap_rate=rate,
            settlement=rules.settlement,
            settlement_date=self.settlement_dates,
            settlement_value=self.holding * amount + 0.0,
            fallback=np.array(["no", "payer", "receiver"], object)[self._fallback(rate, strike).astype(int)],
        )
        return [rows]
