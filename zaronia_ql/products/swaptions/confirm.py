"""A swaption's confirmation items."""

import pandas as pd

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.options.confirm import deadline, swap_items, swap_settlement, swap_term
from zaronia_ql.products.protocol import Items
from zaronia_ql.products.swaptions.exercise import has_fallback
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.products.terms import AnyTrade


def confirm(trade: Swaption, dates: pd.DataFrame, shared: Items, holidays: Holidays) -> Items:
    rules, swap, expiry = trade.rules, trade.swap_rules, trade.schedule(holidays).forward_date
    when, term = f"European, on {expiry}", swap_term(dates)
    if trade.is_american and (tenor := trade.parsed_tenor):
        when, term = f"American, up to {expiry}", f"for {tenor.length} from {swap.spot_lag} business day after exercise"
    fallback = ", with fallback exercise" * bool(has_fallback(Batch.of([trade]), holidays)[0])
    procedure, settlement = f"{when} {deadline(rules)}{fallback}", swap_settlement(rules)
    return swap_items(trade, swap, dict(trade.parts), term, procedure, settlement)


def confirmed_as(trade: Swaption, holidays: Holidays) -> dict[str, AnyTrade]:
    """A wedge is confirmed as its two straddles, with the net premium on the first."""
    if trade.product != "wedge":
        return {}
    premium_date, dates = from_serial(trade.premium_day(holidays)), trade.schedule(holidays)
    caps = trade.cap_part().replace(agreed_premium=trade.agreed_premium, premium_date=premium_date)
    if caps.schedule(holidays).effective_date != dates.effective_date:
        caps = caps.replace(tenor=None, effective_date=dates.effective_date, maturity_date=dates.roll_day)
    sold = "short" if trade.sign > 0 else "long"
    swaptions = trade.replace(product="swaption_straddle", side=sold, agreed_premium=0, premium_date=premium_date)
    return {"cap and floor straddle": caps, "swaption straddle": swaptions}
