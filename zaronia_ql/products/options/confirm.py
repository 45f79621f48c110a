"""An option's terms in the words of a confirmation."""

from collections.abc import Iterable

import pandas as pd

from zaronia_ql.conventions.afma import BermudanConvention, TreasuryOptionConvention
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.conventions.options import SwaptionConvention, UnderlyingRules
from zaronia_ql.products.protocol import Items
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.volatility.formulas import CALL


def percent(rate: float | str | None) -> str | None:
    """`ATM` is not a rate that two parties can confirm."""
    return f"{rate * 100:.10g}%" if isinstance(rate, float) else None


def dates_text(days: Iterable[pd.Timestamp]) -> str:
    return ", ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in days if pd.notna(day)))


def money(trade: AnyTrade, *amounts: float | None) -> str | None:
    return None if None in amounts else f"{trade.currency} " + "; ".join(f"{amount:,.2f}" for amount in amounts)


def deadline(rules: UnderlyingRules | TreasuryOptionConvention) -> str:
    return f"by {rules.exercise_closes:%H:%M} {rules.time_zone}"


def after_exercise(lag: int | None) -> str:
    return f"{lag} business {'day' if lag == 1 else 'days'} after exercise"


def swap_settlement(rules: SwaptionConvention | BermudanConvention) -> str:
    cash = f"Cash, zero coupon method, {after_exercise(rules.cash_settlement_lag)}"
    return cash if rules.settlement == "cash" else "Physical"


def swap_term(dates: pd.DataFrame) -> str:
    return f"from {dates_text(dates['accrual_start'][:1])} to {dates_text(dates['accrual_end'][-1:])}"


def swap_items(
    trade: AnyTrade, swap: SwapConvention, sides: Iterable[int], term: str, procedure: str, settlement: str
) -> Items:
    """Of an option on a swap, in which the buyer may pay (a call) or receive (a put)."""
    rate = percent(trade.rate)
    details = (
        f"The buyer {' or '.join('pays' if omega == CALL else 'receives' for omega in sides)} {rate} "
        f"against {swap.index} on {money(trade, trade.notional)}, {term}, "
        f"every {swap.accrual_period}, {swap.day_count}, {swap.business_day_convention}, {swap.calendar}"
    )
    return {
        "Procedure for Exercise": procedure,
        "Settlement Terms": settlement,
        "Underlying Swap Transaction": rate and details,
    }
