"""The USDZAR basis swap as a QuantLib cross-currency swap, assembled from coupons on our dates."""

import numpy as np
import QuantLib as ql

from zaronia_ql.curves.csa import fx_dates
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.ccbs.value import CURVES, BasisSwaps
from zaronia_ql.products.swaps.build import discounting
from zaronia_ql.products.swaps.coupons import check_roundable
from zaronia_ql.quantlib.coupons import overnight_coupon, window_notional
from zaronia_ql.quantlib.indexes import ql_currency


def _leg(swap: BasisSwaps, currency: str, fx: ql.FxResetPricer, market: LiveMarket, rounded: bool) -> list[ql.CashFlow]:
    """As its lender sees it. Each period lends its notional at its start, and has it back at its end."""
    periods, acfr, count = swap.periods[currency], swap.acfr_rules[currency], len(swap.reset_days)
    known = swap.notionals[currency][swap.is_set | (currency == "ZAR")].tolist()
    zar_notional = swap.zar_notional.item(0)
    options = {
        "spread": 0.0 if currency == "USD" else swap.basis.item(),
        "roundingPrecision": acfr.decimals if rounded else None,
    }
    index = market.index(acfr.index)
    nominals = known + [1.0] * (count - len(known))  # a coupon whose notional is yet to reset is scaled below
    scales = [window_notional(1.0, periods.fraction[at], periods.dates(at), index) for at in range(count)]
    coupons = [
        overnight_coupon(periods.dates(at), nominals[at] * scales[at], index, acfr, **options) for at in range(count)
    ]
    days = [to_ql(day) for day in swap.exchange_days(np.append(periods.start, periods.end[-1])).tolist()]
    steps = zip([0.0, *known], [*known, 0.0], days, strict=False)
    exchanges = [ql.SimpleCashFlow(repaid - lent, day) for repaid, lent, day in steps if repaid != lent]
    for at in range(len(known), count):
        reset = ql.FxReset(to_ql(swap.reset_days[at]), to_ql(swap.value_days[at]))
        coupons[at] = ql.FxResetCoupon(coupons[at], zar_notional * scales[at], reset)
        coupons[at].setFxResetPricer(fx)
        for day, resets in ((days[at], (None, reset)), (days[at + 1], (reset, None))):
            exchanges.append(ql.FxResetNotionalExchange(day, zar_notional, *resets))
            exchanges[-1].setFxResetPricer(fx)
    flows = coupons + exchanges if swap.trade.rules.notional_exchange else coupons
    return sorted(flows, key=lambda flow: flow.date().serialNumber())


def build(swap: BasisSwaps, market: LiveMarket, rounded: bool) -> ql.Swap:
    """Leg 0 is in USD and leg 1 in ZAR. The NPV is in the trade's `currency`."""
    if not swap.is_unpaid[0]:
        return discounting(ql.Swap([[]], [False]), CURVES["USD"], 0, market)
    trade, spot_date = swap.trade, to_ql(fx_dates(swap.market).effective_date)
    if rounded and isinstance(trade.rate, float):  # one struck at the money has no settled amounts yet
        check_roundable(trade.rate, swap.acfr_rules["ZAR"].decimals)
    usd, zar = ((ql_currency(name), market.handle(curve)) for name, curve in CURVES.items())
    spot = market.quote(lambda: float(market.links.snapshot().spot_rate()))
    fx = ql.DiscountingFxResetPricer(zar[0], usd[0], zar[1], usd[1], spot, False, spot_date)
    legs = [_leg(swap, currency, fx, market, rounded) for currency in CURVES]
    built = ql.ConstNotionalCrossCurrencySwap(legs, [trade.sign < 0, trade.sign > 0], [usd[0], zar[0]])
    inverse = ql.QuoteHandle(ql.DerivedQuote(spot, lambda rate: 1 / rate))
    sides = (*zar, *usd, spot) if trade.currency == "ZAR" else (*usd, *zar, inverse)
    built.setPricingEngine(
        ql.DiscountingConstNotionalCrossCurrencySwapEngine(*sides, False, ql.Date(), ql.Date(), spot_date)
    )
    return built
