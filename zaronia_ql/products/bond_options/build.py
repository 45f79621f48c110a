"""A bond option as a `ql.VanillaOption` on the bond's forward price, or as what its exercise is worth."""

from functools import partial

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.bond_options.value import BondOptionPricer
from zaronia_ql.products.options.build import composite, matched

_GRID = 400
_SMALLEST_VOL = 1e-7


def _vanilla(option: BondOptionPricer, vol_factor: float, size: float) -> ql.VanillaOption:
    """Two curves make a fixed strike stand for a fixed yield.

    The strike price moves with accrual and coupons. In units of it the strike stands still, the discount
    curve carries its size, and the dividend curve gives the bond's forward price for each day of exercise.
    """
    days, today, expiry = option.days, to_ql(option.market.today), to_ql(option.expiry)
    later = days.days > days.today
    spot, strike = (each.item() for each in option.in_money(option.settles(option.market.as_of)))
    dates = [today, *map(to_ql, days.days[later].tolist()), expiry + 1]
    dividend, discount = (
        ql.YieldTermStructureHandle(ql.DiscountCurve(dates, np.r_[1, each[later], each[-1]].tolist(), TIME))
        for each in (days.forward / spot, days.strike / strike)
    )
    price_vol = vol_factor * max(option.volatility, _SMALLEST_VOL) * float(days.duration.mean())
    vol = ql.BlackConstantVol(today, ql.NullCalendar(), price_vol, TIME)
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
    if len(option.days.days) == 1:
        return _vanilla(option, 1.0, 1.0)
    return matched(partial(_vanilla, option), float(option.option_value[0]))


def build(option: BondOptionPricer, market: LiveMarket, rounded: bool) -> ql.Instrument:
    parts = [(_instrument(option), float(option.trade.sign))] if option.is_open else []
    return composite(parts, (each.flows for each in option.delivered()), option, market)
