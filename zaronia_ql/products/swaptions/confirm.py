"""A European swaption's confirmation items."""

from datetime import date

import pandas as pd

from zaronia_ql.products.options.confirm import dates_text, deadline, swap_items
from zaronia_ql.products.protocol import Items
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.products.terms import AnyTrade


def confirm(trade: Swaption, dates: pd.DataFrame, shared: Items) -> Items:
    rules, expiry = trade.rules, dates_text(dates["expiry_date"])
    procedure = f"European, on {expiry} {deadline(rules)}" + ", with fallback exercise" * rules.has_fallback
    cash = f"Cash, zero coupon method, {rules.cash_settlement_lag} business day after exercise"
    settlement = cash if rules.settlement == "cash" else "Physical"
    return swap_items(trade, trade.swap_rules, dict(trade.parts), dates, procedure, settlement)


def confirmed_as(trade: Swaption, premium_date: date) -> dict[str, AnyTrade]:
    """A wedge is confirmed as its two straddles, with the net premium on the first."""
    if trade.product != "wedge":
        return {}
    caps = trade.cap_part().replace(agreed_premium=trade.agreed_premium, premium_date=premium_date)
    sold = "short" if trade.sign > 0 else "long"
    swaptions = trade.replace(product="swaption_straddle", side=sold, agreed_premium=0, premium_date=premium_date)
    return {"cap and floor straddle": caps, "swaption straddle": swaptions}
