"""A note as a `ql.Bond`, on a curve of the discount factors that its market spread gives."""

from dataclasses import replace

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.legs.jibar import DECIMALS
from zaronia_ql.legs.leg import EVER
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.notes.value import Notes
from zaronia_ql.products.swaps.coupons import FloatingCoupons


def _discount_curve(note: Notes) -> ql.YieldTermStructureHandle:
    """It also has the settlement date, which the bond's price is for."""
    held, spread, settles = note.held, note.market_spread, note.settlement_dates.item()
    nodes = {note.market.today: 1.0} | dict(zip(held.day.tolist(), held.factors(spread).tolist(), strict=True))
    if len((traded := note.traded[0]).day):
        nodes.setdefault(settles, nodes[traded.day.item(-1)] / traded.factors(spread).item(-1))
    nodes.setdefault(max(*nodes, settles) + 1, nodes[max(nodes)])
    return ql.YieldTermStructureHandle(
        ql.DiscountCurve([*map(to_ql, sorted(nodes))], [nodes[day] for day in sorted(nodes)], TIME)
    )


def build(note: Notes, market: LiveMarket, rounded: bool) -> ql.Bond:
    """A short position has negative nominals. A floor's expected payoff is in each coupon's spread."""
    trade, coupons, today = note.trade, note.coupons, note.market.today
    periods, unpaid = coupons.periods, coupons.periods.payment > today
    # A paid coupon may lack its fixings: QuantLib asks for them only if its amount is read.
    paid = replace(coupons, periods=periods.take(~unpaid), problems=Problems(), paid_after=EVER)
    spreads = (note.rate() + np.append(np.nan_to_num(paid.floor_payoffs), coupons.floor_payoffs)).round(DECIMALS)
    # QuantLib leaves a coupon whose books are closed out of the NPV too, but the holder on the register has it to come.
    ex_coupon = np.zeros(len(spreads), np.int64)
    ex_coupon[unpaid] = np.where(note.forgone, today, coupons.books_close * (coupons.books_close > today))
    signed = replace(periods, notional=trade.sign * periods.notional)
    flows = FloatingCoupons(trade.rules, signed, spreads, note.market, market, rounded=rounded, ex_coupon=ex_coupon)
    nominal, start, repaid = trade.sign * trade.notional, to_ql(periods.start.item(0)), to_ql(periods.payment.item(-1))
    calendar = trade.roll(note.market.holidays).payment_calendar.ql
    cash = [*flows.coupons, ql.Redemption(nominal, repaid)]
    bond = ql.Bond(trade.rules.settlement_lag, calendar, nominal, repaid, start, cash)
    bond.setPricingEngine(ql.DiscountingBondEngine(_discount_curve(note)))
    return bond
