"""Each computing field of the basis swap's and the options' tables, when changed, changes a result."""

from datetime import date

import pytest

import zaronia_ql as zq
from tests import oracle
from tests.markets import flat_curve, ql_date
from tests.products.test_ois_built import CHANGES

TODAY = date(2026, 5, 27)
OTHERS = CHANGES | {
    "calendar": "GBLO",
    "spot_calendar": "GBLO",
    "payment_calendar": "GBLO",
    "spot_lag": 4,
    "usd_day_count": "ACT/365",
    "zar_day_count": "ACT/360",
    "usd_publication_lag": 2,
    "zar_publication_lag": 2,
    "usd_acfr_decimals": 4,
    "zar_acfr_decimals": 4,
    "notional_type": "resetting",
    "notional_exchange": False,
    "exchange_lag": 2,
    "csa": "ZAR",
    "premium_lag": 5,
    "premium_calendar": "USNY",
    "decay": "linear",
    "premium_cutoff": "12:00",
    "late_premium_lag": 4,
    "include_first_period": False,
    "underlying": "USD-OIS",
    "exercise_calendar": "ZAJO",
    "exercise_procedure": "manual",
    "fallback_threshold": "5%",
    "exercise_opens": "08:00",
    "exercise_closes": "12:00",
    "settlement": "physical",
    "cash_settlement_lag": 3,
    "wedge_premium_lag": 0,
}
AFMA_ONLY = ("short_up_to", "long_from", "long_underlying")  # tested with the AUD swaption
DAYS = [
    "2025-02-26",
    "2025-02-27",
    "2025-05-29",
    "2025-02-28",
    "2025-05-22",
    "2025-05-28",
    "2025-05-30",
    "2025-08-29",
    "2025-11-25",
    "2026-05-27",
]
BASES = {
    "USDZAR-CCBS": ({"product": "ccbs", "fx_rate": 18, "rate": 0.001}, ["2M", "7M", "15M"], {}),
    "ZAR-CAP": (
        {"product": "cap", "normal_vol": 0.01, "rate": 0.06},
        ["2M", "7M", "3M1Y"],
        {"spot_lag": 1, "premium_cutoff": "11:00", "late_premium_lag": 3},
    ),
    "ZAR-SWAPTION": (
        {"product": "wedge", "normal_vol": 0.01, "rate": 0.06},
        ["15M1Y", "18M2Y", "2Y15M"],
        {"premium_cutoff": "11:00", "late_premium_lag": 3, "settlement": "cash", "premium_lag": 1},
    ),
}


@pytest.fixture(scope="module")
def market():
    names = {"ZARONIA": "ZAJO", "SOFR": "SOFR", "SONIA": "GBLO"}
    every = oracle.made_up_rates(date(2025, 1, 2), TODAY, closed=())
    fixings = {
        index: {day: rate for day, rate in every.items() if calendar.isBusinessDay(ql_date(day))}
        for index, calendar in ((index, zq.calendar(name)) for index, name in names.items())
    }
    curves = {name: flat_curve(TODAY, 0.05 + at / 100) for at, name in enumerate([*names, "ZAR_USD_CSA"])}
    return zq.Market(TODAY, curves=curves, fixings=fixings, quotes={"usdzar_spot": {"": 18}})


@pytest.mark.parametrize(
    ("name", "field"),
    [(name, field) for name in BASES for field in zq.convention(name).computing_features() if field not in AFMA_ONLY],
)
def test_the_field_changes_a_result(name, field, market):
    terms, tenors, setting = BASES[name]
    standard = zq.convention(name, **setting)
    change = {
        field: OTHERS.get(field)
        if field != "premium_type"
        else {"spot": "forward", "forward": "spot"}[standard.premium_type]
    }
    change |= (
        {"currency": "GBP", "csa": "GBP"} if field == "index" else {"currency": "USD"} if field == "underlying" else {}
    )
    variants = [{}] if name == "USDZAR-CCBS" else [{}, {"trade_time": "11:30"}]
    variants += [{"product": "payer_swaption", **each} for each in variants] * (name == "ZAR-SWAPTION")

    def results(convention):
        trades = [
            terms | {"trade_date": day, "tenor": tenor, "notional": 1e8, "convention": convention} | more
            for day in DAYS
            for tenor in tenors
            for more in variants
        ]
        reports = [report(trades, market, errors="collect") for report in (zq.price, zq.cashflows, zq.exercise)]
        assert reports[0].error.isna().any()
        return [each[each.error.isna()] for each in reports]

    pairs = zip(results(standard), results(standard.replace(**change)), strict=True)
    assert not all(before.equals(after) for before, after in pairs)
