"""A cap's or floor's confirmation items."""

import pandas as pd

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.products.caps.terms import CapFloor
from zaronia_ql.products.options.confirm import dates_text, money, percent
from zaronia_ql.products.protocol import Items
from zaronia_ql.volatility.formulas import CALL, PUT

_NOT_DISCOUNTED = "FRA Yield Discounting will not apply. State this where the 2006 ISDA Definitions govern."


def _by_period(trade: CapFloor, term: str) -> str | None:
    listed = getattr(trade, trade.by_period[term])
    return "; ".join(str(percent(each)) for each in listed) if listed else percent(getattr(trade, term))


def confirm(trade: CapFloor, dates: pd.DataFrame, shared: Items, holidays: Holidays) -> Items:
    rules, kinds = trade.rules, dict(trade.parts)
    strikes: Items = {}
    if CALL in kinds:
        strikes["Cap Rate"] = _by_period(trade, "rate")
    if PUT in kinds:
        strikes["Floor Rate"] = _by_period(trade, "rate" if trade.floor_rate is None else "floor_rate")
    sells_floor = f", and {shared['Buyer']} under the floor" if trade.product == "collar" and shared["Buyer"] else ""
    spread = f" plus {_by_period(trade, 'spread')}" if trade.spread or trade.spreads else ""
    return strikes | {
        "Fixed Rate Payer": shared["Buyer"],
        "Fixed Amount": shared["Premium"],
        "Fixed Rate Payer Payment Date": shared["Premium Payment Date"],
        "Floating Rate Payer": shared["Seller"] and shared["Seller"] + sells_floor,
        "Notional Amount and Currency": money(trade, *(trade.notionals or [trade.notional])),
        "Effective Date": dates_text(dates["accrual_start"][:1]),
        "Termination Date": dates_text(dates["accrual_end"][-1:]),
        "Reset Dates": f"{dates_text(dates['expiry_date'])}, on {rules.index}{spread}",
        "Payment Dates": dates_text(dates["payment_date"]),
        "Business Day Convention": f"{rules.business_day_convention}, {rules.calendar}",
        "Day Count Fraction": rules.day_count,
        "Remark": None if rules.pays_in_advance else _NOT_DISCOUNTED,
    }
