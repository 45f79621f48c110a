"""A Bermudan as a `ql.NonstandardSwaption` on its calibrated model, or as the swap that exercise delivers."""

from dataclasses import replace

import QuantLib as ql

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.legs.periods import Periods
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.bermudans.native import StandIn, projected_on
from zaronia_ql.products.bermudans.value import Bermudan
from zaronia_ql.products.options.build import Parts, composite, matched
from zaronia_ql.products.swaps.build import delivered_swap
from zaronia_ql.products.swaps.value import swap_curve


def build(option: Bermudan, market: LiveMarket, rounded: bool) -> ql.Instrument:
    trade, rules = option.trade, option.trade.swap_rules

    def swap(periods: Periods, curve: str) -> Parts:
        sign, strike = trade.sign * trade.omega, float(option.strike[0])
        return [(delivered_swap(option, periods, sign, strike, curve, market, rounded), 1.0)]

    parts: Parts = []
    cash = []
    if option.exercised_on and trade.rules.settlement == "cash":
        cash = [each.flows for each in option.delivered()]
    elif option.exercised_on:
        parts = swap(option.delivered_by(option.exercised_on), swap_curve(rules))
    elif option.model and option.model.value[0] >= option.exercise_value[0]:
        stand_in = StandIn.of(option, option.model)
        projection, discount = market.handle(projected_on(option)), market.handle(option.curve)
        if projection.dayCounter() == discount.dayCounter() == TIME:  # the model takes its times from the curves
            stand_in = replace(stand_in, projection=projection, discount=discount)
        parts = [(matched(stand_in.swaption, float(option.model.value[0])), trade.sign)]
    elif option.option_value[0] > 0:
        parts = swap(option.delivered_by(option.market.today), option.curve)
    return composite(parts, cash, option, market)
