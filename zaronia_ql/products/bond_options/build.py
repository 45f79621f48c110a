"""A bond option as a `ql.VanillaOption` on the bond's forward price, or as what its exercise is worth."""

import QuantLib as ql

from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.bond_options.value import BondOptionPricer
from zaronia_ql.products.options.build import composite


def build(option: BondOptionPricer, market: LiveMarket, rounded: bool) -> ql.Instrument:
    parts = [(option.instrument(option.volatility), float(option.trade.sign))] if option.is_open else []
    return composite(parts, (each.flows for each in option.delivered()), option, market)
