"""Seeded trades of every product, with overrides in combination, at any stage of their lives.

`ZARONIA_QL_DRAWS=50` draws fifty times as many.
"""

import os
import random
from contextlib import suppress
from datetime import timedelta

import zaronia_ql as zq
from tests.properties import desk

SCALE = int(os.environ.get("ZARONIA_QL_DRAWS", "1"))
_RULES = ["Following", "Preceding", "Modified Following", "Modified Preceding", "Modified Following Bi-Monthly"]
_RULES += ["Unadjusted"]
_DAY_COUNTS = ["ACT/365 Fixed", "ACT/360", "ACT/ACT ISDA", "30/360", "30/360 US", "30E/360", "Business/252"]
_CALENDARS = ["ZAJO", "ZAJO+GBLO", "ZAJO+USNY", "GBLO", "USGS", "AUSY"]
_LAGS = [0, 1, 2, 5]
OVERRIDES = {
    **dict.fromkeys(("calendar", "spot_calendar", "payment_calendar"), _CALENDARS),
    **dict.fromkeys(("premium_calendar", "exercise_calendar"), _CALENDARS),
    **dict.fromkeys(("business_day_convention", "forward_convention", "expiry_convention"), _RULES),
    **dict.fromkeys(("coupon_convention", "record_convention"), _RULES),
    **dict.fromkeys(("day_count", "usd_day_count", "zar_day_count"), _DAY_COUNTS),
    **dict.fromkeys(("spot_lag", "payment_lag", "exchange_lag", "premium_lag", "late_premium_lag"), _LAGS),
    **dict.fromkeys(("cash_settlement_lag", "wedge_premium_lag", "physical_premium_lag", "cash_premium_lag"), _LAGS),
    **dict.fromkeys(("notice_period", "settlement_lag"), _LAGS),
    **dict.fromkeys(("lookback", "lockout", "observation_shift"), (1, 2, 5, 10)),
    **dict.fromkeys(("publication_lag", "usd_publication_lag", "zar_publication_lag"), (2, 3)),
    **dict.fromkeys(("acfr_decimals", "usd_acfr_decimals", "zar_acfr_decimals"), (5, 9)),
    **dict.fromkeys(("notional_exchange", "include_first_period", "fallback_on_the_run_only"), (False,)),
    **dict.fromkeys(("premium_cutoff", "exercise_opens", "exercise_closes"), ("10:30",)),
    "accrual_period": ["1M", "3M", "6M", "1Y"],
    "date_generation": ["Backward (EOM)", "Backward", "From start"],
    "end_of_month": ["last_calendar_day", "last_business_day"],
    "stub": ["short", "long", "short_final", "long_final"],
    "fixed_accrual_period": ["1M", "3M", "6M", "1Y"],
    "fixed_day_count": _DAY_COUNTS,
    "fixed_payment_lag": _LAGS,
    "spread_method": ["compounded"],
    "stub_rate": ["interpolated"],
    "stub_decimals": [7],
    "definitions": ["2021", "2006 amended"],
    "floor_applies_to": ["coupon"],
    "books_closed_days": [0, 5, 25],
    "rounding_unit": [25e6],
    "running_rate": ["period"],
    "averaging": ["simple"],
    "cash_decimals": [0, 3],
    "price_decimals": [5],
    "csa": ["ZAR", "USD"],
    "index": [{"index": name, "accrual_period": "6M"} for name in ("BBSW6M", "JIBAR6M")],
    "notional_type": ["resetting"],
    "premium_type": ["spot", "forward"],
    "decay": ["linear"],
    "spot_start_period": ["0M", "6M"],
    "settlement_style": ["in_advance", "in_arrears"],
    "fallback": ["ZAR-JIBAR-FALLBACK"],
    "fallback_spread": ["25bp"],
    "cessation_date": ["2026-03-31", "2026-10-30"],
    "underlying": ["AUD-SWAP-6M", "AUD-OIS"],
    "long_underlying": ["AUD-SWAP-3M"],
    "short_up_to": ["1Y"],
    "long_from": ["2Y"],
    "exercise_procedure": ["manual"],
    "fallback_threshold": ["0bp", "50bp"],
    "settlement": ["cash"],
    "exercise_style": ["american"],
    "mean_reversion": [0, 0.1],
    "at_the_money": ["forward"],
    "record_days": [0, 15],
}
"""Other values of each computing field. A mapping sets fields that go together."""

_SWAPS = ["1M", "7M", "1Y", "18M", "3Y", "2M3M", "1Y2Y", "2W"]
_CAPS = ["6M", "1Y", "14M", "2Y", "3M1Y"]
_SWAPTIONS = ["1M1Y", "3M2Y", "6M18M", "1Y4Y", "2W1Y"]
_EVERY = tuple(desk.LEVELS)
PRODUCTS = {
    "ois": (_SWAPS, _EVERY),
    "ccbs": (["3M", "7M", "2Y", "3M1Y"], ("ZAR", "USD")),
    "jibar_swap": (["6M", "14M", "2Y", "3M1Y"], ("ZAR",)),
    "bbsw_swap": (["6M", "14M", "2Y", "3M1Y"], ("AUD",)),
    "jibar_fra": (["1x4", "3x6", "9x12"], ("ZAR",)),
    **dict.fromkeys(("caplet", "floorlet"), (["3M", "1M3M", "6M3M"], _EVERY)),
    **dict.fromkeys(("cap", "floor", "collar", "cap_floor_straddle"), (_CAPS, _EVERY)),
    **dict.fromkeys(("jibar_cap", "jibar_floor"), (_CAPS, ("ZAR",))),
    **dict.fromkeys(("payer_swaption", "receiver_swaption", "swaption_straddle", "wedge"), (_SWAPTIONS, _EVERY)),
    **dict.fromkeys(("jibar_payer_swaption", "jibar_receiver_swaption"), (_SWAPTIONS, ("ZAR",))),
    "jibar_swaption_straddle": (_SWAPTIONS, ("ZAR",)),
    "frn": (["6M", "14M", "2Y", "3M1Y"], ("ZAR",)),
    "bermudan_swaption": (["1Y2Y", "3M1Y", "2Y"], ("ZAR", "AUD")),
    **dict.fromkeys(("bond_call", "bond_put"), (["1M", "3M", "9M"], ("AUD",))),
}
"""Each one's tenors and currencies."""


def draws(name, count):
    """Some (as-of date, random source), the same in every run."""
    days = list(desk.DAYS.values())
    return [(days[at % len(days)], random.Random(f"{name} {at}")) for at in range(count * SCALE)]


def changed(trade, **terms):
    """With these terms, if they make a trade that has dates."""
    with suppress(zq.InputError):
        zq.schedule(other := trade.replace(**terms))
        return other
    return trade


def _plain(product, as_of, draw, seasoned):
    tenors, currencies = PRODUCTS[product]
    currency, age = draw.choice(currencies), draw.choice([0, draw.randrange(12), draw.randrange(500)]) * seasoned
    rate = round(desk.LEVELS[currency] + draw.uniform(-0.01, 0.01), 5)
    terms = {"product": product, "currency": currency, "trade_date": as_of - timedelta(age), "rate": rate}
    terms |= {"tenor": draw.choice(tenors), "notional": 1e8, "side": draw.choice(["long", "short"])}
    if product == "ccbs":
        terms |= {"rate": 0.001, "fx_rate": 17.1234, "notional": 1e7}
    elif product == "frn":
        quote = draw.choice([{}, {"market_spread": 0.007}, {"all_in_price": 100.05}, {"clean_price": 99.98}])
        terms |= {"rate": 0.0102} | quote | draw.choice([{}, {"index": "JIBAR3M"}])
        terms |= draw.choice([{}, {"floor_rate": rate}])
    elif product == "collar":
        terms["floor_rate"] = rate - 0.005
    elif product == "bermudan_swaption":
        terms["option_type"] = draw.choice(["payer", "receiver"])
    elif product.startswith("bond"):
        maturity = as_of + timedelta(draw.choice([400, 700, 3500]) + draw.randrange(180))
        terms |= {"coupon": 0.0425, "bond_maturity": maturity, "bond_yield": 0.045, "normal_vol": 0.009}
    return zq.read_trades([terms])[0]


def _with_overrides(trade, draw):
    fields = trade.rules.computing_features()
    for field in draw.sample(fields, draw.choice([0, 2, 4, 7])):
        value = draw.choice(OVERRIDES[field])
        if (
            field != "csa"
            or trade.currency == "ZAR"
            or (trade.currency == "AUD" and value == "USD" and _is_option(trade))
        ):
            trade = changed(trade, **value if isinstance(value, dict) else {field: value})
    return trade


def _is_option(trade):
    return "agreed_premium" in trade.terms()


def _with_own_terms(trade, draw):
    rows = zq.schedule(trade)
    legs = [rows[rows.leg == leg] for leg in ("fixed", "floating")] if "leg" in rows else [rows, rows]
    (fixed, floating), count = map(len, legs), min(map(len, legs))
    choices = [
        {"gearing": draw.choice([0.5, 1.25, -1])},
        {"rates": [trade.rate + at / 5000 for at in range(fixed)]},
        {"spreads": [0.0025 - at / 2000 for at in range(floating)], "spread": 0.0025},
        {"spread": 0.0025},
        {"notionals": [trade.notional * (1 - at / 2 / count) for at in range(count)]},
        {"first_regular_date": trade.trade_date + timedelta(130)},
        {"last_regular_date": trade.trade_date + timedelta(170)},
        {"agreed_premium": 123_456.78},
        {"trade_time": "11:30"},
        {"repo_rate": 0.041},
        {"normal_vol": 0.0095, "black_vol": None},
        {"black_vol": 0.16, "normal_vol": None},
    ]
    for terms in choices:
        if terms.keys() <= set(trade.terms()) and draw.random() < 0.25:
            trade = changed(trade, **terms)
    return trade


def _with_its_past(trade, as_of, draw):
    """What a seasoned trade must say: its FX resets, and whether it was exercised."""
    if trade.product == "ccbs":
        tries = (changed(trade, fx_resets=[17.3 - at / 10 for at in range(count)]) for count in range(30))
        return next((each for each in tries if "fx_resets" not in (_error(each, as_of) or "")), trade)
    if "exercised" not in trade.terms():
        return trade
    expiries = [day.date() for day in zq.schedule(trade)["expiry_date"].dropna()]
    expiries = expiries if trade.product == "bermudan_swaption" else expiries[:1]
    passed, in_cash = [day for day in expiries if day <= as_of], trade.rules.settlement == "cash"
    if trade.rules.exercise_style == "american" and draw.random() < 0.4:
        early = trade.trade_date + (as_of - trade.trade_date) * draw.choice([0.5, 1])
        exercised = changed(trade, exercise_date=early, **_settled(trade, in_cash))
        if not _error(exercised, as_of):
            return exercised
    if not passed or (expiries[-1] >= as_of and draw.random() < 0.5):
        return trade
    if expiries[-1] <= as_of and draw.random() < 0.3:
        return trade.replace(exercised="no")
    if trade.product == "bermudan_swaption":
        return trade.replace(exercise_date=draw.choice(passed), **_settled(trade, in_cash))
    side = draw.choice(["payer", "receiver"]) if trade.product.endswith(("straddle", "wedge")) else "yes"
    return trade.replace(exercised=side, **_settled(trade, in_cash))


def _settled(trade, in_cash):
    return {} if not in_cash else {"expiry_rate": 0.046} if "bond" in trade.product else {"settlement_amount": 54_321}


def _error(trade, as_of):
    return zq.price(trade, desk.unmoved(as_of), errors="collect")["error"][0]


def trade(product, as_of, draw, *, seasoned=True):
    drawn = _with_own_terms(_with_overrides(_plain(product, as_of, draw, seasoned), draw), draw)
    return _with_its_past(drawn, as_of, draw) if seasoned else drawn


def standard(product, as_of, draw):
    """One with no override, at any stage of its life."""
    return _with_its_past(_plain(product, as_of, draw, True), as_of, draw)
