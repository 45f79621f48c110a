"""Habits of other systems that no term of ours can say."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from zaronia_ql.books.says import conventions_of
from zaronia_ql.conformance.reconciling.ours import Rework, Run
from zaronia_ql.conformance.reconciling.sheets import CURRENCIES, FIXED_LEG, INTEREST, SETTLED, Sheet
from zaronia_ql.conventions.linear import CCBSConvention
from zaronia_ql.conventions.rules import AcfrRules, SingleIndexRules
from zaronia_ql.dates.serials import Floats
from zaronia_ql.products.registry import product_of
from zaronia_ql.products.terms import AnyTrade

UNROUNDED_CASH = {"cash_decimals": 8}
_MOST_DECIMALS = 12
_NOISE = 4
"""The decimals of a unit beyond which floating point decides nothing."""


def overnight_rules(trade: AnyTrade, currency: int) -> AcfrRules | None:
    """Those of its flows in one currency, unless they are on a term rate."""
    rules = conventions_of(trade)[-1]
    if isinstance(rules, CCBSConvention):
        return rules.usd_acfr_rules if CURRENCIES[currency] == "USD" else rules.zar_acfr_rules
    return rules.acfr_rules if isinstance(rules, SingleIndexRules) else None


def unrounded_acfr(trade: AnyTrade) -> dict[str, Any]:
    names = [name for name in trade.rules.computing_features() if name.endswith("acfr_decimals")]
    return dict.fromkeys(names, _MOST_DECIMALS) | UNROUNDED_CASH


def _to_places(figures: Floats, decimals: Floats | int, whole: Callable[[Floats], Floats]) -> Floats:
    return whole(np.round(figures * 10.0**decimals, _NOISE)) / 10.0**decimals


def amounts_rounded(whole: Callable[[Floats], Floats]) -> Rework:
    def rework(run: Run) -> Sheet:
        sheet = run.with_terms(**UNROUNDED_CASH).sheet()
        cents = _to_places(sheet.amount, run.batch.trade.rules.cash_decimals, whole)
        return sheet._replace(amount=np.where(sheet.status == SETTLED, cents, sheet.amount))

    return rework


def acfr_truncated(run: Run) -> Sheet:
    """An amount is a straight line in its rate, and two runs give two points of that."""
    trade = run.batch.trade
    rounded, exact = (run.with_terms(**terms).sheet() for terms in (UNROUNDED_CASH, unrounded_acfr(trade)))
    decimals = [rules.decimals if (rules := overnight_rules(trade, at)) else 0 for at in range(len(CURRENCIES))]
    moves = np.isfinite(exact.rate) & (exact.rate != rounded.rate)
    rate = np.where(moves, _to_places(exact.rate, np.array(decimals)[exact.currency], np.trunc), rounded.rate)
    with np.errstate(invalid="ignore", divide="ignore"):
        change = (exact.amount - rounded.amount) * (rate - rounded.rate) / (exact.rate - rounded.rate)
    return rounded._replace(rate=rate, amount=rounded.amount + np.where(moves, change, 0))


def legs_rounded_apart(run: Run) -> Sheet:
    return run.sheet(legs_rounded=True)


def rate_with_spread(run: Run) -> Sheet:
    sheet, batch = run.sheet(), run.batch
    is_margin, order = product_of(batch.trade).rate_is_spread, batch.rows.argsort()
    spreads = batch.numbers.get("rate" if is_margin else "spread", np.zeros(len(batch)))
    carries = (sheet.leg != FIXED_LEG) & ((sheet.currency == CURRENCIES.index("ZAR")) | (not is_margin))
    return sheet._replace(rate=sheet.rate + carries * spreads[order[batch.rows[order].searchsorted(sheet.trade)]])


def last_day_as_end(run: Run) -> Sheet:
    sheet = run.sheet()
    return sheet._replace(accrual_end=sheet.accrual_end - sheet.has("accrual_end"))


def dates_alone(run: Run) -> Sheet:
    """For a system whose schedules are on other days than its index: a period that stays put keeps our figures."""
    sheet, own = run.sheet(), replace(run, market=run.our_market).sheet()
    if sheet.size != own.size:
        return sheet
    stays = (sheet.accrual_start == own.accrual_start) & (sheet.accrual_end == own.accrual_end) & (own.kind == INTEREST)
    return sheet._replace(rate=np.where(stays, own.rate, sheet.rate), amount=np.where(stays, own.amount, sheet.amount))
