"""What notes pay: their coupons with any floor, and the interest that has accrued."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from zaronia_ql.conventions.cash import NoteConvention
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.jibar import DECIMALS, JibarLeg
from zaronia_ql.legs.leg import EVER, Leg, floating_leg, on_market
from zaronia_ql.legs.periods import Accruals, Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.legs.rounding import RELATIVE_ERROR, Place, as_written, rounded
from zaronia_ql.legs.stacks import on_first, pick, placed
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.caps.value import Caps
from zaronia_ql.products.notes.terms import FloatingRateNote
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.values.errors import notice
from zaronia_ql.values.numbers import exact
from zaronia_ql.volatility.formulas import PUT
from zaronia_ql.volatility.strips import Quoted, Strip

NO_VOLATILITY = "its floor has no time value: give it a normal_vol, or the market cap volatilities"


def between(periods: Periods, start: Serials, end: Serials) -> Periods:
    """The same periods, over other dates."""
    accruals = Accruals.of(start, end, periods.payment, periods.day_count, periods.calendar)
    dated = (np.arange(len(start)), accruals, periods.day_count, periods.calendar)
    return Periods(periods.count, periods.owner, periods.notional, *dated)


@dataclass(frozen=True)
class Coupons:
    batch: Batch[FloatingRateNote]
    periods: Periods
    market: Snapshot
    problems: Problems
    paid_after: int | None

    def on_market(self, periods: Periods, paid_after: int | None = EVER) -> Leg:
        """A note is discounted on its own rates, and so on no curve."""
        floating = floating_leg(self.batch.trade.rules, self.market.holidays)
        return on_market(periods, floating, None, self.market, self.problems, paid_after)

    def _of_some_days(self, parts: Periods) -> Leg:
        """Of parts of periods, which have no lockout of their own."""
        rules = self.batch.trade.rules
        if isinstance(rules, NoteConvention) and rules.lockout:
            return replace(self, batch=self.batch.with_terms(lockout=0)).on_market(parts)
        return self.on_market(parts)

    @cached_property
    def leg(self) -> Leg:
        return self.on_market(self.periods, self.paid_after)

    @cached_property
    def books_close(self) -> Serials:
        """By period. It is the payment date itself where the books never close."""
        leg, days = self.leg, self.batch.trade.rules.books_closed_days
        closing = leg.calendar.adjusted(leg.accruals.unadjusted_end[leg.place] - days, "Preceding")
        return np.minimum(closing, leg.payment) if days else leg.payment

    def is_ex(self, settlement: Serials) -> Flags:
        """The coupons that stay with the seller, if each note settles on its day."""
        days = settlement[self.leg.owner]
        return (self.books_close <= days) & (days < self.leg.payment)

    def _floors(self, owner: Indices) -> Floats:
        """On the index's rate."""
        trade, margin = self.batch.trade, self.batch.numbers["rate"][owner]
        if trade.floor_rate is None:
            return np.full(len(owner), -np.inf)
        return (trade.floor_rate - margin * (trade.rules.floor_applies_to == "coupon")).round(DECIMALS)

    @property
    def surface(self) -> MarketSurface | None:
        """The one that values its floor, if the market has it and the note carries no volatility."""
        trade = self.batch.trade
        surface = Caps.surface(self.market, trade.rules.currency)
        return surface if trade.floor_rate is not None and trade.normal_vol is None and surface.places else None

    @property
    def lacks_volatility(self) -> bool:
        return self.batch.trade.floor_rate is not None and self.batch.trade.normal_vol is None and not self.surface

    @cached_property
    def floorlets(self) -> Quoted:
        """As a cap's are, those on Jibar's fallback are on ZARONIA, with the spread taken off the strike."""
        leg, today, ones = self.leg, self.market.today, np.ones(len(self.leg.owner))
        spread = 0.0 if leg.fallback_spread is None else leg.fallback_spread
        strip = Strip(
            count=leg.count,
            owner=leg.owner,
            source=np.arange(len(ones)),
            position=ones,
            omega=PUT * ones,
            weight=leg.notional * leg.fraction,
            forward=leg.rate - spread,
            strike=self._floors(leg.owner) - spread,
            sets_from=leg.sets_from,
            expiry=leg.sets_to,
            live=(leg.status != FIXED) & (leg.sets_to > today),
            length=0 * ones,
        )
        if surface := self.surface:
            return surface.quoted(strip, self.problems)
        if self.lacks_volatility and strip.live.any():
            notice(f"a note is valued as if {NO_VOLATILITY}")
        vols = self.batch.numbers.get("normal_vol", np.zeros(leg.count))
        return Quoted(strip, "normal", "none", pick(vols, leg.owner), today)

    @cached_property
    def floored_rates(self) -> Floats:
        """Before the margin. Until a rate is fixed, it is the one to expect."""
        if self.batch.trade.floor_rate is None:
            return self.leg.rate
        return np.maximum(self.leg.rate, self._floors(self.leg.owner)) + self.floorlets.values.time_value

    @property
    def floor_payoffs(self) -> Floats:
        """What a floor adds to each period's rate."""
        return self.floored_rates - self.leg.rate

    def _interest(self, periods: Periods, rates: Floats, is_fixed: Flags) -> Floats:
        """At these rates plus the margin. What is fixed is rounded, on the whole holding or on each unit of it."""
        rules, margin = self.batch.trade.rules, self.batch.numbers["rate"][periods.owner]
        amounts: Floats = periods.notional * periods.fraction * (rates + margin)
        fixed, rate = np.flatnonzero(is_fixed), on_first(rates)
        unit = np.full(len(margin), rules.rounding_unit) if rules.rounding_unit else periods.notional

        def exactly(place: Place) -> Fraction:
            at = fixed[place[-1]]
            return exact(unit[at]) * (exact(rate[at]) + exact(margin[at])) * periods.exact_fraction(at)

        size = (unit * periods.fraction)[fixed]
        error = RELATIVE_ERROR * size * (np.abs(rate) + np.abs(margin))[fixed]
        per_unit = rounded(size * (rate + margin)[fixed], rules.cash_decimals, error, exactly)
        amounts[..., fixed] = as_written(per_unit * (periods.notional / unit)[fixed], rules.cash_decimals)
        return amounts

    @cached_property
    def amounts(self) -> Floats:
        return self._interest(self.leg, self.floored_rates, self.leg.status == FIXED)

    def accrued(self, days: Serials, is_ex: Flags) -> Floats:
        """By note, the unpaid interest up to its day. Where it is ex coupon, that whole coupon is taken off.

        An overnight rate is compounded up to the day, until its period ends. A term rate, or its fallback, is the
        whole period's.
        """
        leg, day = self.leg, days[self.leg.owner]
        running = (leg.start < day) & (day < leg.payment)
        own = leg.take(running)
        so_far = between(own, own.start, np.minimum(day[running], own.end))
        rate, status = own.rate, own.status
        if isinstance(self.batch.trade.rules, NoteConvention):
            part, within = self._of_some_days(so_far), so_far.end < own.end
            rate, status = np.where(within, part.rate, rate), np.where(within, part.status, status)
        earned = self._interest(so_far, np.maximum(rate, self._floors(own.owner)), status == FIXED)
        return so_far.total(earned) - leg.total(is_ex * self.amounts)

    def discount_rates(self, days: Serials) -> Floats:
        """By period, f(k) for settlement on each note's day."""
        leg, rules, day = self.leg, self.batch.trade.rules, days[self.leg.owner]
        if rules.running_rate == "period":
            return leg.rate
        running = (leg.start < day) & (day < leg.end)
        if isinstance(rules, NoteConvention):
            own = leg.take(running)
            left = self._of_some_days(between(own, day[running], own.end)).rate
        else:
            jibar = JibarLeg(rules, self.market.holidays)
            first = jibar.overnight.calendar.advanced(day, -rules.fallback_rules.offset_lag)
            running &= (leg.sets_from < first) & (first < leg.sets_to)  # a period on Jibar has no window
            window = jibar.overnight.rates(first[running], leg.sets_to[running], self.market)
            left = self.problems.of(window, leg.owner[running]).rate + jibar.spread
        return placed(len(day), [(slice(None), leg.rate), (running, left)])
