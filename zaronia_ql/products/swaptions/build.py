"""European swaptions as `ql.Swaption`s, and what they become after expiry."""

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.legs.leg import Leg
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.caps.build import build as build_caps
from zaronia_ql.products.options.build import Parts, composite, live_vols
from zaronia_ql.products.swaps.build import delivered_swap, discounting, ql_swap
from zaronia_ql.products.swaps.value import swap_curve
from zaronia_ql.products.swaptions.value import Swaptions


def _with_fallback(leg: Leg) -> ql.IborIndex:
    """`ql.Swaption` takes one index for all periods. This one has Jibar's forwards, and then the fallback's."""
    growth = 1 + leg.rate * (leg.end - leg.start) / DAYS_IN_YEAR
    days, factors = np.append(leg.start[0], leg.end), np.append(1, 1 / growth.cumprod())
    curve = ql.DiscountCurve([*map(to_ql, days.tolist())], factors.tolist(), TIME)
    curve.enableExtrapolation()  # QuantLib also reads it on the payment dates, for a figure that it does not use
    terms = (ql.Period(1, ql.Days), 0, ql.ZARCurrency(), ql.NullCalendar(), ql.Unadjusted, False, TIME)
    return ql.IborIndex("Jibar with its fallback", *terms, ql.YieldTermStructureHandle(curve))


def _underlying(pricer: Swaptions, omega: float, market: LiveMarket) -> ql.Swap:
    trade, periods = pricer.trade, pricer.dated[1]
    roll, strike = trade.roll(pricer.market.holidays), float(pricer.strike[0])
    index = _with_fallback(pricer.leg) if trade.is_on_jibar else None
    swap = ql_swap(trade.swap_rules, periods, roll, omega, strike, market, index=index)
    return discounting(swap, pricer.curve, periods.payment[-1], market)


def _options(pricer: Swaptions, market: LiveMarket) -> Parts:
    trade, vols, is_live, parts = pricer.trade, live_vols(pricer, market), pricer.strip.live[0], []
    engine = ql.BachelierSwaptionEngine if pricer.quoted.model == "normal" else ql.BlackSwaptionEngine
    method = ql.Settlement.PhysicalCleared if trade.rules.cleared else ql.Settlement.PhysicalOTC
    cash = (ql.Settlement.Cash, ql.Settlement.CollateralizedCashPrice)
    settlement = cash if trade.rules.settlement == "cash" else (ql.Settlement.Physical, method)
    exercise = ql.EuropeanExercise(to_ql(pricer.expiry[0]))
    vol = market.quote(lambda: vols()[0] if is_live else 0.0)
    for omega, position in trade.parts:
        swaption = ql.Swaption(_underlying(pricer, omega, market), exercise, *settlement)
        swaption.setPricingEngine(engine(market.handle(pricer.curve), vol))
        parts.append((swaption, float(trade.sign * position)))
    return parts


def build(pricer: Swaptions, market: LiveMarket, rounded: bool) -> ql.Instrument:
    parts = _options(pricer, market) if pricer.is_open[0] else []
    cash = []
    if not parts and pricer.trade.rules.settlement == "cash":
        cash = [pricer.cash_settlement()]
    elif not parts and (omega := pricer.outcome[0]):
        terms = (pricer.dated[1], pricer.holding * omega, float(pricer.strike[0]), swap_curve(pricer.trade.swap_rules))
        parts = [(delivered_swap(pricer, *terms, market, rounded), 1.0)]
    parts += [(build_caps(caps, market, rounded), 1.0) for caps in pricer.wedge_caps]
    return composite(parts, cash, pricer, market)
