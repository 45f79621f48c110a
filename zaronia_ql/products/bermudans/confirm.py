"""A Bermudan's confirmation items."""

import pandas as pd

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.products.bermudans.terms import BermudanSwaption
from zaronia_ql.products.options.confirm import dates_text, deadline, swap_items, swap_settlement, swap_term
from zaronia_ql.products.protocol import Items


def confirm(trade: BermudanSwaption, dates: pd.DataFrame, shared: Items, holidays: Holidays) -> Items:
    notices = dates["expiry_date"]
    window = f"American, from {dates_text(notices[:1])} to {trade.last_exercise_date or notices.max():%Y-%m-%d}"
    when = window if trade.rules.exercise_style == "american" else f"Bermudan, on {dates_text(notices)}"
    procedure, settlement = f"{when} {deadline(trade.rules)}", swap_settlement(trade.rules)
    return swap_items(trade, trade.swap_rules, [trade.omega], swap_term(dates), procedure, settlement)
