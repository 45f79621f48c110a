"""A swaption's confirmation items."""

import pandas as pd

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.options.confirm import after_exercise, deadline, swap_items, swap_settlement, swap_term
from zaronia_ql.products.protocol import Items
from zaronia_ql.products.swaptions.exercise import has_fallback
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.products.terms import AnyTrade


def confirm(trade: Swaption, dates: pd.DataFrame, shared: Items, holidays: Holidays) -> Items:
    rules, swap, expiry = trade.rules, trade.swap_rules, trade.schedule(holidays).forward_date
    when, term = f"European, on {expiry}", swap_term(dates)
    if trade.is_american and (tenor := trade.parsed_tenor):
        when, term = f"American, up to {expiry}", f"for {tenor.length} from {after_exercise(swap.spot_lag)}"
    fallback = ", with fallback exercise" if has_fallback(Batch.of([trade]), holidays)[0] else ""
    procedure, settlement = f"{when} {deadline(rules)}{fallback}", swap_settlement(rules)
    return swap_items(trade, swap, dict(trade.parts), term, procedure, settlement)


def confirmed_as(trade: Swaption, holidays: Holidays) -> dict[str, AnyTrade]:
    """A wedge is confirmed as its two straddles. The net premium is on the one whose buyer pays it."""
    if trade.product != "wedge":
        return {}
    premium_date, dates = from_serial(trade.premium_day(holidays)), trade.schedule(holidays)
    net = trade.agreed_premium
    for_caps, for_swaptions = (0, -net) if net is not None and net < 0 else (net, 0)
    caps = trade.cap_part().replace(agreed_premium=for_caps, premium_date=premium_date)
    if caps.schedule(holidays).effective_date != dates.effective_date:
        caps = caps.replace(tenor=None, effective_date=dates.effective_date, maturity_date=dates.roll_day)
    sold = "short" if trade.sign > 0 else "long"
    swaptions = trade.replace(
        product="swaption_straddle", side=sold, agreed_premium=for_swaptions, premium_date=premium_date
    )
    return {"cap and floor straddle": caps, "swaption straddle": swaptions}
