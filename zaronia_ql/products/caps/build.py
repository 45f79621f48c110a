"""Caps and floors as a `ql.Swap` of capped or floored coupons, each with its own pricer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.options import CapConvention
from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import Floats, from_serial, to_ql
from zaronia_ql.fixings.acfr import interest
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.caps.value import Caps, advance_factor
from zaronia_ql.products.options.build import cash_leg, live_vols, unpaid
from zaronia_ql.products.swaps.build import discounting
from zaronia_ql.quantlib.coupons import overnight_coupon, quoted_cash_flow, term_coupon, term_pricer, window_notional
from zaronia_ql.quantlib.state import evaluation_day
from zaronia_ql.values.numbers import exact, round_half_up
from zaronia_ql.volatility.formulas import CALL, QL_MODEL, values

_OVERNIGHT_PRICERS = {
    "simple": ql.BlackAveragingOvernightIndexedCouponPricer,
    "compounded": ql.BlackCompoundingOvernightIndexedCouponPricer,
}


class _Optionlet(NamedTuple):
    """An optionlet's coupons, and what they fall short of its true amount by, as things now stand."""

    coupons: list[ql.FloatingRateCoupon]
    shortfall: Callable[[], float]


@dataclass(frozen=True)
class _Builder:
    """Of the optionlet at one place in a trade's strip."""

    caps: Caps
    at: int
    vols: Callable[[], Floats]
    market: LiveMarket

    @cached_property
    def row(self) -> int:
        return int(self.caps.strip.source[self.at])

    @property
    def bounds(self) -> tuple[float, float]:
        """QuantLib's cap and floor."""
        strike, none = float(self.caps.strip.strike[self.at]), ql.nullDouble()
        return (strike, none) if self.caps.strip.omega[self.at] == CALL else (none, strike)

    def deviation(self) -> float:
        strip, at = self.caps.strip, self.at
        years = strip.time(self.market.today(), self.caps.quoted.decay)[at]
        return float(self.vols()[at]) * math.sqrt(years) if strip.live[at] else 0.0

    def volatility(self, last_fixing: int) -> ql.OptionletVolatilityStructureHandle:
        """QuantLib's option runs to the last fixing date. Scaled, its volatility gives the paper's variance."""

        def scaled() -> float:
            days = last_fixing - evaluation_day()
            return self.deviation() / math.sqrt(days / DAYS_IN_YEAR) if days > 0 else 0.0

        vol, model = self.market.quote(scaled), QL_MODEL[self.caps.quoted.model]
        constant = ql.ConstantOptionletVolatility(0, ql.NullCalendar(), ql.Following, vol, TIME, model)
        return ql.OptionletVolatilityStructureHandle(constant)

    def settled(self, rate: Fraction) -> float:
        strip, leg = self.caps.strip, self.caps.leg
        payoff = max(int(strip.omega[self.at]) * (rate - exact(strip.strike[self.at])), Fraction())
        return interest(
            leg.notional[self.row], payoff, leg.exact_fraction(self.row), self.caps.trade.rules.cash_decimals
        )

    def overnight(self, acfr: AcfrRules, window: AccrualPeriod) -> _Optionlet:
        """The option alone. QuantLib's lacks time value on the last fixing day, and the rounding after it."""
        leg, index = self.caps.leg, self.market.index(acfr.index)
        nominal = window_notional(leg.notional[self.row], leg.fraction[self.row], window, index)
        underlying = overnight_coupon(window, nominal, index, acfr)
        coupon = ql.CappedFlooredOvernightIndexedCoupon(underlying, *self.bounds, True)
        last_fixing = underlying.fixingDate().serialNumber()
        coupon.setPricer(_OVERNIGHT_PRICERS[acfr.averaging](self.volatility(last_fixing), True))

        def shortfall() -> float:
            if self.market.today() < last_fixing:
                return 0.0
            rate = underlying.rate()
            if self.market.today() > last_fixing or leg.status[self.row] == FIXED:
                return self.settled(round_half_up(exact(rate), acfr.decimals)) - float(coupon.amount())
            strike, deviation = self.caps.strip.strike[[self.at]], np.array([self.deviation()])
            time_value = values(self.caps.quoted.model, np.array([rate]), strike, deviation).time_value[0]
            return float(nominal * coupon.accrualPeriod() * time_value)

        return _Optionlet([coupon], shortfall)

    def term(self) -> _Optionlet:
        """A capped or floored coupon less a plain one. QuantLib's lack the cents, and discounting in advance."""
        leg, strip, trade, at = self.caps.leg, self.caps.strip, self.caps.trade, self.at
        period = leg.dates(self.row)
        index = self.market.index(trade.rules.index)
        fraction = float(leg.fraction[self.row])
        spread = self.caps.spreads.item(self.row)
        strike = float(strip.strike[at]) + spread
        signed = float(strip.omega[at] * leg.notional[self.row])

        def size_at(rate: float) -> float:
            if not trade.rules.pays_in_advance:
                return signed
            return signed * advance_factor(rate + spread, strike, fraction)

        size = size_at(float(strip.forward[at]))
        plain = term_coupon(period, size, index, leg.counter)
        bounded = term_coupon(period, -size, index, leg.counter, self.bounds)
        volatility = self.volatility(plain.fixingDate().serialNumber())
        over_tenor = isinstance(trade.rules, JibarRules) and bool(leg.is_stub[self.row])
        for coupon in (plain, bounded):
            coupon.setPricer(term_pricer(volatility, over_tenor=over_tenor))

        def shortfall() -> float:
            rate, amount = plain.rate(), float(plain.amount() + bounded.amount())
            if not index.hasHistoricalFixing(plain.fixingDate()) or self.market.today() < strip.expiry[at]:
                return amount * (size_at(rate) / size - 1)
            if trade.rules.pays_in_advance:
                return 0.0  # it is paid on the day that it fixes
            return self.settled(exact(rate)) - amount

        return _Optionlet([plain, bounded], shortfall)

    def build(self) -> _Optionlet:
        rules, leg, period = self.caps.trade.rules, self.caps.leg, self.caps.leg.dates(self.row)
        if isinstance(rules, CapConvention):
            return self.overnight(rules.acfr_rules, period)
        window = period._replace(start=from_serial(leg.sets_from[self.row]), end=from_serial(leg.sets_to[self.row]))
        if isinstance(rules, JibarRules) and window.start < window.end:
            return self.overnight(rules.fallback_rules.acfr_rules, window)
        return self.term()


def build(caps: Caps, market: LiveMarket, rounded: bool) -> ql.Swap:
    """A leg for each part (cap, floor), then one of any agreed premium and the adjustment."""
    premium, strip, leg = unpaid(caps.agreed_premium(), caps.market.today), caps.strip, caps.leg
    if not len(strip.owner):
        return cash_leg(premium, caps.curve, market)
    vols, curve, last = live_vols(caps, market), market.handle(caps.curve), int(leg.payment.max())
    optionlets = [_Builder(caps, at, vols, market).build() for at in range(len(strip.owner))]
    signs = caps.trade.sign * strip.position
    days = leg.payment[strip.source].tolist()
    size = float(leg.notional.max())

    def adjustment() -> float:
        """Carried to the last payment date, so that one cash flow serves every period."""
        due = (each for each in zip(optionlets, signs, days, strict=True) if each[2] > market.today())
        value = sum(sign * optionlet.shortfall() * curve.discount(to_ql(day)) for optionlet, sign, day in due)
        return float(value / curve.discount(to_ql(last)) / size)

    parts = [optionlets[first : first + len(leg.owner)] for first in range(0, len(optionlets), len(leg.owner))]
    legs = [[coupon for optionlet in part for coupon in optionlet.coupons] for part in parts]
    extras = [*premium, quoted_cash_flow(market.quote(adjustment), size, last)]
    pays = [caps.trade.sign * position < 0 for _, position in caps.trade.parts]
    return discounting(ql.Swap([*legs, extras], [*pays, False]), caps.curve, last, market)
