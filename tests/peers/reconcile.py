"""Where ORE's rules differ from the papers': its value worked again by the papers', from its own cash flows.

Every rate, date and discount factor here is ORE's. Nothing comes from the library.
"""

from datetime import date
from decimal import Decimal

import zaronia_ql as zq
from tests import oracle
from tests.peers.book import AS_OF


def option_time(start, end, decay):
    """Eq. 13 of the non-linear conventions. With decay it is eq. 15 squared and integrated, which is eq. 16 for a
    period that has not begun.
    """
    if decay == "none":
        return oracle.years(AS_OF, end)
    decays_from = max(start, AS_OF)
    return oracle.years(AS_OF, decays_from) + oracle.years(decays_from, end) ** 3 / oracle.years(start, end) ** 2 / 3


def period_end(end):
    """Where the paper's option time ends."""
    return end


def last_fixing(end):
    """Where ORE's ends: see `optionletRateGlobal` in its QuantExt/qle/cashflows/blackovernightindexedcouponpricer.cpp.

    That has `option_time`'s two formulas, on the coupon's first and last fixing dates.
    """
    return oracle.step(end, -1)


def cap_value(deal, flows, expiry):
    """Eq. 11 and 12 as a value today. `expiry` gives the end of a caplet's option time from the end of its period."""
    terms, value = deal.terms, 0.0
    quote = "black_vol" if "black_vol" in terms else "normal_vol"
    omega = {"cap": 1, "floor": -1}[terms["product"]]
    for flow in flows.itertuples():
        start, end = date.fromisoformat(flow.AccrualStartDate), date.fromisoformat(flow.AccrualEndDate)
        time = option_time(start, expiry(end), terms["decay"])
        option = oracle.FORMULAS[quote](flow.fixingValue, terms["rate"], terms[quote], time, omega)
        value += terms["notional"] * flow.Accrual * flow.DiscountFactor * option
    return value if terms["side"] == "long" else -value


def rounding(flows):
    """What an OIS gains when a fixed period's rate is rounded to six decimals, and its net amount to the cent."""
    gain = 0.0
    for _, period in flows[flows["AccrualEndDate"] <= AS_OF.isoformat()].groupby("PayDate"):
        fixed, floating = period.sort_values("LegNo").itertuples()
        rate = float(oracle.half_up(Decimal(floating.Coupon), 6))
        net = oracle.half_up(Decimal(fixed.Amount + floating.Amount * rate / floating.Coupon), 2)
        gain += (float(net) - fixed.Amount - floating.Amount) * fixed.DiscountFactor
    return gain


def by_the_papers(deal, result):
    if deal.kind is zq.CapFloor:
        return cap_value(deal, result.flows, period_end)
    return result.npv + (rounding(result.flows) if deal.kind is zq.OIS else 0.0)
