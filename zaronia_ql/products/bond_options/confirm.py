"""A bond option's confirmation items."""

import pandas as pd

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.products.bond_options.terms import BondOption
from zaronia_ql.products.options.confirm import after_exercise, dates_text, deadline, money, percent
from zaronia_ql.products.protocol import Items
from zaronia_ql.volatility.formulas import CALL


def confirm(trade: BondOption, dates: pd.DataFrame, shared: Items, holidays: Holidays) -> Items:
    rules, rate = trade.rules, percent(trade.rate)
    when = "up to" if rules.exercise_style == "american" else "on"
    how = "Physical delivery" if rules.settlement == "physical" else "Cash, par method"
    bond = f"{money(trade, trade.notional)} of the {percent(trade.coupon)} bond due {trade.bond_maturity}"
    return {
        "Option Style": rules.exercise_style.capitalize(),
        "Option Type": "Call" if trade.omega == CALL else "Put",
        "Procedure for Exercise": f"Notice {when} {dates_text(dates['expiry_date'])} {deadline(rules)}",
        "Settlement Terms": f"{how}, {after_exercise(rules.settlement_lag)}",
        "Underlying Bond": rate and f"{bond}, at a yield of {rate}",
    }
