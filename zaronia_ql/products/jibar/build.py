"""Jibar swaps and FRAs as a `ql.Swap` whose floating coupons change kind at cessation."""

import QuantLib as ql

from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.jibar.value import JibarPricer
from zaronia_ql.products.swaps.build import discounting, fixed_leg_coupons, floating_leg_coupons, swap_of_coupons
from zaronia_ql.products.swaps.value import swap_curve
from zaronia_ql.quantlib.coupons import quoted_cash_flow


def _in_advance(fixed: ql.FixedRateCoupon, floating: ql.Coupon, day: int, market: LiveMarket) -> ql.CashFlow:
    """The net amount, discounted at the period's own rate."""
    size = fixed.nominal()
    net = market.quote(lambda: (floating.amount() - fixed.amount()) / (size + floating.amount()))
    return quoted_cash_flow(net, size, day)


def build(pricer: JibarPricer, market: LiveMarket, rounded: bool) -> ql.Swap:
    """A trade that pays in advance has one leg of net amounts."""
    if pricer.trade.rules.pays_in_advance:
        fixed, floating = fixed_leg_coupons(pricer), floating_leg_coupons(pricer, market, rounded).coupons
        periods = zip(fixed, floating, pricer.periods.payment.tolist(), strict=True)
        swap = ql.Swap([[_in_advance(*period, market) for period in periods]], [pricer.trade.sign < 0])
    else:
        swap = swap_of_coupons(pricer, market, rounded)
    return discounting(swap, swap_curve(pricer.trade.rules), pricer.last_payment, market)
