"""European swaptions on a market: as options, and as what they become from expiry on."""

from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Spans, Timing
from zaronia_ql.dates.serials import MONTH, Flags, Floats, Serials, from_serial, serial
from zaronia_ql.legs.leg import Leg, discounted, floating_leg, on_market
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import pick
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.caps.terms import CapFloor
from zaronia_ql.products.caps.value import Caps
from zaronia_ql.products.options.strips import OPTIONLET_WIDTH, Optionlets, StripPricer, optionlet_sides
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.value import STAND_IN_VOLS, Delivery, Payments, on_the_clock
from zaronia_ql.products.results import Flows, PeriodRows, Texts, add_note
from zaronia_ql.products.swaps.value import swap_curve, swap_curves
from zaronia_ql.products.swaptions.exercise import NEEDS_THE_AMOUNT, Exercise, has_fallback, settlement_values
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.strips import Strip

_FLOAT_NOISE = 1e-13
_EXPIRES_EARLY = "it expires before its trade date: check effective_date"


def _wedge_caps(batch: Batch[Swaption], dates: Spans, strike: Floats) -> Batch[CapFloor]:
    """The cap and floor straddles of a batch of wedges. They start with the swaps, whatever moved the expiry."""
    numbers = {name: each for name, each in batch.numbers.items() if name != "agreed_premium"}
    numbers |= {"rate": strike, "spread": np.zeros(len(batch))}
    given = batch.timing.effective_date
    timing = batch.timing._replace(effective_date=np.where(given > 0, given, dates.effective_date))
    return Batch(batch.trade.cap_part().replace(rate=0), batch.rows, timing, numbers)


def expiring_on(american: Batch[Swaption], days: Serials) -> Batch[Swaption]:
    """One trade as several, each with a swap of the whole tenor from notice on one of these days."""
    none = np.zeros(len(days), np.int64)
    copies = american.take(none)
    return replace(copies, timing=Timing(days, none, none, copies.timing.months, copies.timing.days, none, none))


def _exercised_early(batch: Batch[Swaption], day: date, holidays: Holidays) -> Batch[Swaption]:
    """An American that was exercised is the European that expired on that day."""
    trade = batch.trade
    expiry = trade.schedule(holidays).forward_date
    if not trade.trade_date <= day <= expiry or not trade.roll(holidays).forward_calendar.is_open(day):
        raise InputError(f"exercise_date must be a business day from {trade.trade_date} to its expiry on {expiry}")
    return batch if day == expiry else expiring_on(batch, np.array([serial(day)]))


class Swaptions(StripPricer[Swaption]):
    """The leg and the strip have only the swaptions that are still open: not expired, exercised or lapsed."""

    family, terms = "swaption", Swaption

    @classmethod
    def resolve(cls, batch: Batch[Swaption], holidays: Holidays, problems: Problems) -> tuple[Spans, Periods]:
        if day := batch.trade.exercise_date:
            batch = _exercised_early(batch, day, holidays)
        return batch.periods(batch.trade.swap_rules.day_count, holidays, problems)

    @classmethod
    def premium_days(cls, batch: Batch[Swaption], dates: Spans, holidays: Holidays) -> Serials:
        """Early exercise does not move a forward premium."""
        trade = batch.trade
        return (
            np.array([trade.premium_day(holidays)])
            if trade.is_american
            else super().premium_days(batch, dates, holidays)
        )

    @classmethod
    def schedule(cls, batch: Batch[Swaption], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        dates, periods = cls.resolve(batch, holidays, problems)
        premium = cls.premium_days(batch, dates, holidays)
        rows = [PeriodRows.of(periods, dates.forward_date[periods.owner], premium)]
        if batch.trade.product == "wedge":
            (caps,) = Caps.schedule(_wedge_caps(batch, dates, batch.numbers["rate"]), holidays, problems)
            rows.append(replace(caps, premium_date=premium[caps.owner]))
        return rows

    @property
    def expiry(self) -> Serials:
        return self.dated[0].forward_date

    @cached_property
    def is_open(self) -> Flags:
        trade, expiry, today = self.trade, self.expiry, self.market.today
        self.problems.where(expiry < self.batch.timing.trade_date, _EXPIRES_EARLY)
        self.problems.where(
            trade.is_decided & (expiry > today),
            "its exercise_date is after the as-of date: leave it out"
            if trade.exercise_date
            else "it has not expired yet: leave out what happened at expiry",
        )
        return (expiry >= today) & (not trade.is_decided)

    def _swaps(self, chosen: Flags, curve: str, paid_after: int | None = None) -> Leg:
        periods, floating = self.dated[1], floating_leg(self.trade.swap_rules, self.market.holidays)
        return on_market(periods.take(chosen[periods.owner]), floating, curve, self.market, self.problems, paid_after)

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
            weight=position * pick(self.leg.annuity, owner),
            forward=pick(self.leg.par_rate, owner),
            strike=pick(self.strike, owner),
            sets_from=self.expiry[owner],
            expiry=self.expiry[owner],
            live=self.expiry[owner] > self.market.today,
            length=(MONTH[dates.roll_day] - MONTH[dates.effective_date])[owner] / 12,
        )

    @cached_property
    def wedge_caps(self) -> list[Caps]:
        if self.trade.product != "wedge":
            return []
        return [Caps(_wedge_caps(self.batch, self.dated[0], self.strike), self.market, self.problems, self.paid_after)]

    @property
    def parts(self) -> list[StripPricer[Any]]:
        return [self, *self.wedge_caps]

    def expected(self) -> Floats:
        """The swap's periods each earn the expected payoff, as a rate."""
        payoff = self.strip.total(self.strip.position * self.quoted.payoff)
        return self.leg.notional * self.leg.fraction * payoff[self.leg.owner]

    def width(self) -> int:
        """With the swaps that were delivered, and a wedge's caps."""
        delivered = 5 * int(np.count_nonzero(~self.is_open[self.dated[1].owner]))
        own = OPTIONLET_WIDTH * len(self.batch) * len(self.trade.parts)
        return own + delivered + sum(each.width() for each in self.wedge_caps)

    def other_curves(self) -> set[str]:
        caps = (each.curves() for each in self.wedge_caps)
        return swap_curves(self.trade.swap_rules, self.market).union(*caps)

    def surfaces(self) -> list[MarketSurface]:
        return [part.surface(self.market, self.trade.rules.currency) for part in self.parts]

    def _note(self, notes: Texts) -> None:
        super()._note(notes)
        if self.quoted.edges_passed is not None and self.trade.is_on_jibar:
            add_note(notes, self.strip.owner[self.strip.live], STAND_IN_VOLS)

    def explain(self) -> list[Optionlets]:
        strip, dates = self.strip, self.dated[0]
        start, end = dates.effective_date, dates.last_end
        to_expiry = discounted(self.market, self.curve, strip.expiry, strip.owner, self.problems)
        discount, value = np.where(strip.live, to_expiry, 1.0), self.optionlet_values
        own = self._optionlets(("payer", "receiver"), start[strip.owner], end[strip.owner], discount, value, True)
        return [own, *(rows for caps in self.wedge_caps for rows in caps.explain())]

    @cached_property
    def has_fallback(self) -> Flags:
        return has_fallback(self.batch, self.market.holidays)

    def _fallback(self, swap_rate: Floats, strike: Floats) -> Floats:
        """The call or put that is exercised without notice, or 0."""
        rules, gain = self.trade.rules, swap_rate - strike
        threshold = rules.fallback_threshold - _FLOAT_NOISE
        sides = [np.where((omega * gain >= threshold) & (gain != 0), omega, 0.0) for omega, _ in self.trade.parts]
        return np.where(self.has_fallback, np.sum(sides, axis=0), 0.0)

    @cached_property
    def outcome(self) -> Floats:
        """For each closed trade, the call or put that was exercised; 0 for one that lapsed or is still open."""
        trade, rules, closed = self.trade, self.trade.rules, ~self.is_open
        if trade.exercised_as is not None:
            return np.where(closed, trade.exercised_as, 0.0)
        # An amount is agreed only in order to settle, and so is a rate where settlement is in cash.
        if trade.settlement_amount is not None or (trade.expiry_rate and rules.settlement == "cash"):
            return np.where(closed, trade.parts[0][0], 0.0)
        if not closed.any():
            return np.zeros(len(closed))
        mend = ("say whether it was exercised", ", or give expiry_rate for the fallback rule to decide")
        self.problems.where(
            closed & ~(self.has_fallback & bool(trade.expiry_rate)),
            lambda at: f"it expired on {from_serial(self.expiry[at])}: {''.join(mend[: 1 + self.has_fallback[at]])}",
        )
        rate = np.mean(trade.expiry_rate) if trade.expiry_rate else np.nan
        return closed * self._fallback(np.full(len(closed), rate), self.strike)

    @cached_property
    def settlement_dates(self) -> Serials:
        rules = self.trade.rules
        lag = rules.cash_settlement_lag if rules.settlement == "cash" else 0
        return self.market.calendar(rules.calendar).advanced(self.expiry, lag)

    def _settlement(self, chosen: Flags, strike: Floats) -> tuple[Floats, Floats]:
        """The swap rate, and what the side that was exercised, or else the one in the money, settles for.

        It is for trades that expire on or after the as-of date. The rate is `expiry_rate`'s mean, or else the curve's.
        """
        trade, swaps = self.trade, self._swaps(chosen, swap_curve(self.trade.swap_rules))
        rate = np.full(len(chosen), np.mean(trade.expiry_rate)) if trade.expiry_rate else swaps.par_rate
        sides = dict(trade.parts) if trade.exercised_as is None else [trade.exercised_as]
        gain = np.sum([np.maximum(omega * (rate - strike), 0) for omega in sides], axis=0)
        return rate, settlement_values(swaps, gain, self.settlement_dates, trade.swap_rules, self.market, self.problems)

    @property
    def holding(self) -> int:
        """1 where the holder has bought the swaption, and -1 where she has sold it."""
        return self.trade.sign * self.trade.parts[0][1]

    def cash_settlement(self) -> Flows:
        days, agreed, today = self.settlement_dates, self.trade.settlement_amount, self.market.today
        chosen = (self.outcome != 0) & self.is_wanted(days)
        amounts = np.full(len(chosen), np.nan if agreed is None else agreed)
        if agreed is None:
            late = chosen & (self.expiry < today)
            self.problems.where(late, NEEDS_THE_AMOUNT)
            _, amounts = self._settlement(chosen & ~late, self.strike)
        owner = np.flatnonzero(chosen)
        return Flows(owner=owner, kind="interest", payment_date=days[owner], amount=self.holding * pick(amounts, owner))

    @cached_property
    def delivery(self) -> Delivery | None:
        if self.is_open.all() or self.trade.rules.settlement == "cash":
            return None
        rules = self.trade.swap_rules
        leg = self._swaps(self.outcome != 0, swap_curve(rules), self.paid_after)
        return Delivery(leg, rules, self.holding * self.outcome, self.strike)

    def delivered(self) -> list[Payments]:
        if self.trade.rules.settlement == "cash" and not self.is_open.all():
            return [self.discounted(self.cash_settlement())]
        return super().delivered()

    def accrued(self) -> Floats:
        return sum((caps.accrued() for caps in self.wedge_caps), super().accrued())

    def without_hindsight(self) -> list[Batch[Swaption]]:
        return self.undecided(self.trade.is_decided & (self.expiry > self.market.today))

    def exercise(self) -> list[Exercise]:
        rules, expiry, agreed = self.trade.rules, self.expiry, self.trade.settlement_amount
        self.problems.where(expiry < self.batch.timing.trade_date, _EXPIRES_EARLY)
        ahead = expiry >= self.market.today
        self.problems.where(~ahead, lambda at: f"it expired on {from_serial(expiry[at])}: use that day's market")
        strike = self.in_numbers("rate", lambda: self._swaps(ahead, self.curve).par_rate)
        rate, amount = self._settlement(ahead, strike)
        rows = Exercise(
            expiry_date=expiry,
            exercise_opens=on_the_clock(expiry, rules.exercise_opens, rules.time_zone),
            exercise_closes=on_the_clock(expiry, rules.exercise_closes, rules.time_zone),
            rate=strike,
            swap_rate=rate,
            settlement=rules.settlement,
            settlement_date=self.settlement_dates,
            settlement_value=self.holding * (amount if agreed is None else np.full(len(amount), agreed)) + 0.0,
            fallback=np.array(["no", "payer", "receiver"], object)[self._fallback(rate, strike).astype(int)],
        )
        return [rows]
