"""Jibar swaps and FRAs as a `ql.Swap` whose floating coupons change kind at cessation."""

from collections.abc import Iterator

import QuantLib as ql

from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import from_serial, to_ql
from zaronia_ql.legs.jibar import JibarLeg
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.jibar.value import JibarPricer
from zaronia_ql.products.swaps.build import discounting
from zaronia_ql.products.swaps.value import swap_curve
from zaronia_ql.quantlib.coupons import overnight_coupon, quoted_cash_flow, term_coupon, window_notional


def _floating_coupons(pricer: JibarPricer, market: LiveMarket, rounded: bool) -> Iterator[ql.FloatingRateCoupon]:
    trade, periods, counter = pricer.trade, pricer.periods, pricer.periods.counter
    leg = JibarLeg(trade.rules, pricer.market.holidays)
    acfr = leg.overnight.rules
    for at, (first, last) in enumerate(zip(*leg.setting(periods.start, periods.end), strict=True)):
        period, notional = periods.dates(at), float(periods.notional[at])
        period = period._replace(payment=max(period.payment, period.end))
        if first == last:
            coupon = term_coupon(period, notional, market.index(trade.rules.index), counter, spread=trade.spread)
            coupon.setPricer(ql.BlackIborCouponPricer())
            yield coupon
        else:
            window = AccrualPeriod(from_serial(first), from_serial(last), period.payment)
            decimals = acfr.decimals if rounded or last <= pricer.market.today else None
            options = {"spread": leg.spread + trade.spread, "roundingPrecision": decimals}
            index = market.index(acfr.index)
            nominal = window_notional(notional, periods.fraction[at], window, index)
            yield overnight_coupon(window, nominal, index, acfr, **options)


def _in_advance(
    fixed: ql.FixedRateCoupon, floating: ql.FloatingRateCoupon, day: int, market: LiveMarket
) -> ql.CashFlow:
    """The net amount, discounted at the period's own rate."""
    fraction, size = fixed.accrualPeriod(), fixed.nominal()
    rate = market.quote(lambda: (floating.amount() - fixed.amount()) / (1 + floating.rate() * fraction) / size)
    return quoted_cash_flow(rate, size, day)


def build(pricer: JibarPricer, market: LiveMarket, rounded: bool) -> ql.Swap:
    """Leg 0 is fixed and leg 1 floats. A trade that pays in advance has one leg of net amounts."""
    trade, rate, counter = pricer.trade, float(pricer.fixed_rate[0]), pricer.periods.counter
    floating = list(_floating_coupons(pricer, market, rounded))
    fixed = []
    for at, coupon in enumerate(floating):
        start, end, _ = map(to_ql, pricer.periods.dates(at))
        fixed.append(ql.FixedRateCoupon(coupon.date(), float(pricer.periods.notional[at]), rate, counter, start, end))
    if trade.rules.pays_in_advance:
        periods = zip(fixed, floating, pricer.periods.payment.tolist(), strict=True)
        swap = ql.Swap([[_in_advance(*period, market) for period in periods]], [trade.sign < 0])
    else:
        swap = ql.Swap([fixed, floating], [trade.sign > 0, trade.sign < 0])
    return discounting(swap, swap_curve(trade.rules), pricer.periods.payment[-1], market)
