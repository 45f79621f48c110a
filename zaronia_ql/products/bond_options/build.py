"""A bond option as a `ql.VanillaOption` on the bond's forward price, or as what its exercise is worth."""

import numpy as np
import QuantLib as ql
from scipy.optimize import brentq

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.bond_options.value import BondOptionPricer
from zaronia_ql.products.options.build import composite

_GRID = 400
_SMALLEST_VOL = 1e-7


def _vanilla(option: BondOptionPricer, duration: float, size: float = 1.0) -> ql.VanillaOption:
    """Two curves make a fixed strike stand for a fixed yield.

    The strike price moves with accrual and coupons. In units of it the strike stands still, the discount
    curve carries its size, and the dividend curve gives the bond's forward price for each day of exercise.
    """
    days, today, expiry = option.days, to_ql(option.market.today), to_ql(option.expiry)
    later, (spot, strike) = days.days > days.today, option.in_money(option.settles(option.market.as_of))
    dates = [today, *map(to_ql, days.days[later].tolist()), expiry + 1]
    dividend, discount = (
        ql.YieldTermStructureHandle(ql.DiscountCurve(dates, np.r_[1, each[later], each[-1]].tolist(), TIME))
        for each in (days.forward / spot, days.strike / strike)
    )
    vol = ql.BlackConstantVol(today, ql.NullCalendar(), max(option.volatility, _SMALLEST_VOL) * duration, TIME)
    curves = (dividend, discount, ql.BlackVolTermStructureHandle(vol))
    process = ql.BlackScholesMertonProcess(ql.makeQuoteHandle(size * spot), *curves)
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if days.omega > 0 else ql.Option.Put, size * strike)
    early = len(days.days) > 1
    vanilla = ql.VanillaOption(payoff, ql.AmericanExercise(today, expiry) if early else ql.EuropeanExercise(expiry))
    vanilla.setPricingEngine(
        ql.FdBlackScholesVanillaEngine(process, _GRID, _GRID) if early else ql.AnalyticEuropeanEngine(process)
    )
    return vanilla


def _instrument(option: BondOptionPricer) -> ql.VanillaOption:
    """QuantLib's process cannot follow a duration that shortens. An American gets the one that gives its value.

    Where none does, as deep in the money, the option's size makes up the rest.
    """
    durations, value = option.days.duration, float(option.option_value[0])
    if len(durations) == 1:
        return _vanilla(option, durations[0])

    def miss(duration: float) -> float:
        return float(_vanilla(option, duration).NPV() - value)

    low, high = durations.min() / 2, durations.max() * 2
    duration = brentq(miss, low, high, rtol=1e-4) if miss(low) < 0 < miss(high) else durations[-1]
    near = miss(duration) + value
    return _vanilla(option, duration, value / near if min(value, near) > 0 else 1.0)


def build(option: BondOptionPricer, market: LiveMarket, rounded: bool) -> ql.Instrument:
    parts = [(_instrument(option), float(option.trade.sign))] if option.is_open else []
    return composite(parts, (each.flows for each in option.delivered()), option, market)
