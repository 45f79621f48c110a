"""A Bermudan as a `ql.NonstandardSwaption` on its calibrated model, or as the swap that exercise delivers."""

from dataclasses import replace

import QuantLib as ql

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.legs.periods import Periods
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.bermudans.value import Bermudan
from zaronia_ql.products.options.build import Parts, composite
from zaronia_ql.products.swaps.build import discounting, ql_swap
from zaronia_ql.products.swaps.value import swap_curve


def build(option: Bermudan, market: LiveMarket, rounded: bool) -> ql.Instrument:
    trade, rules = option.trade, option.trade.swap_rules

    def swap(periods: Periods, curve: str) -> Parts:
        roll, strike = trade.roll(option.market.holidays), float(option.strike[0])
        native = ql_swap(rules, periods, roll, trade.sign * trade.omega, strike, market, rounded=rounded)
        return [(discounting(native, curve, periods.payment[-1], market), 1.0)]

    parts: Parts = []
    if option.delivered_swap:
        parts = swap(option.delivered_swap, swap_curve(rules))
    elif option.later.any() and (option.later.all() or option.holding_value >= option.exercise_value):
        model, projection, discount = option.model, market.handle(rules.index), market.handle(option.curve)
        if projection.dayCounter() == discount.dayCounter() == TIME:  # the model takes its times from the curves
            model = replace(model, projection=projection, discount=discount)
        parts = [(model.bermudan(option.calibrated.vols), trade.sign)]
    elif option.exercise_value > 0:
        parts = swap(option.swap_from(int(option.starts[0])), option.curve)
    return composite(parts, [], option, market)
