import math
from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import APRIL_2023, flat, flat_curve, history, ql_date

APRIL = zq.OIS(trade_date="2023-03-31", tenor="1M", notional=1e6, rate="8.1234%", side="short")
SEASONED = flat("2026-05-27", fixings=history())
CHANGES = {
    "calendar": "ZAJO+GBLO",
    "spot_calendar": "USNY",
    "payment_calendar": "USNY",
    "spot_lag": 2,
    "business_day_convention": "Following",
    "accrual_period": "6M",
    "date_generation": "Backward",
    "end_of_month": "last_business_day",
    "stub": "long",
    "payment_lag": 3,
    "averaging": "simple",
    "lookback": 2,
    "lockout": 2,
    "observation_shift": 2,
    "cash_decimals": 0,
    "index": "SONIA",
    "day_count": "ACT/360",
    "publication_lag": 2,
    "acfr_decimals": 4,
    "csa": "USD",
    "spread_method": "compounded",
    "fixed_accrual_period": "6M",
    "fixed_day_count": "30/360",
    "fixed_payment_lag": 0,
}


def coupons(swap):
    return [ql.as_overnight_indexed_coupon(each) for each in swap.overnightLeg()]


def test_the_dates_that_makeois_gets_wrong():
    swap = zq.build(APRIL, flat("2023-03-31"))
    assert isinstance(swap, ql.OvernightIndexedSwap)
    coupon = coupons(swap)[0]
    assert [d.ISO() for d in (coupon.accrualStartDate(), coupon.accrualEndDate(), coupon.date())] == [
        "2023-03-31",
        "2023-04-28",
        "2023-05-03",
    ]


@pytest.mark.parametrize("field", zq.convention("ZAR-OIS").computing_features())
def test_each_computing_field_changes_the_built_swap(field):
    sonia = dict.fromkeys(zq.calendar("GBLO").businessDayList(ql.Date(1, 1, 2025), ql.Date(1, 6, 2026)), 0.04)
    curves = {
        name: flat_curve("2026-05-27", r) for name, r in (("ZARONIA", 0.07), ("SONIA", 0.04), ("ZAR_USD_CSA", 0.08))
    }
    market = zq.Market("2026-05-27", curves=curves, fixings=history() | {"SONIA": sonia})
    standard = zq.convention("ZAR-OIS", spot_lag=int(field == "spot_calendar"))
    changed = standard.replace(**{field: CHANGES[field]}, currency="GBP" if field == "index" else "ZAR")

    def fingerprint(convention):
        found = []
        for day, tenor in (
            ("2025-02-28", "15M"),
            ("2025-05-30", "2Y"),
            ("2025-05-23", "1Y"),
            ("2025-04-30", "1Y"),
            ("2025-08-29", "2Y"),
        ):
            trade = zq.OIS(trade_date=day, tenor=tenor, notional=1e6, rate=0.07, spread=0.01, convention=convention)
            if field == "cash_decimals":  # QuantLib's coupons have no cents: this one acts at settlement
                found += zq.cashflows(trade, market).amount.tolist()
            with market.activate():
                found.append(zq.build(trade, market).NPV())
                floating = zq.build(trade, market, rounded=field != "spread_method").leg(1)
                found += [(c.accrualEndDate(), c.date(), c.amount()) for c in map(ql.as_coupon, floating)]
        return found

    assert fingerprint(changed) != fingerprint(standard)


@given(
    st.dates(date(2025, 3, 1), date(2026, 5, 27)),
    st.sampled_from(["1M", "6M", "2M3M", "1Y", "18M", "5Y", "1Y5Y"]),
    st.sampled_from([{}, {"lookback": 5}, {"observation_shift": 3}, {"lockout": 2}, {"averaging": "simple"}]),
    st.sampled_from([{}, {"day_count": "30/360"}, {"payment_lag": 0}, {"business_day_convention": "Unadjusted"}]),
)
def test_the_built_swap_agrees_with_price(day, tenor, fixing, accrual):
    trade = zq.OIS(
        trade_date=day, tenor=tenor, notional=1e9, rate=0.072, spread="15bp", side="receive", **fixing, **accrual
    )
    row, flows = zq.price(trade, SEASONED).iloc[0], zq.cashflows(trade, SEASONED)
    unpaid = ((flows.status == "fixed") & (flows.payment_date > "2026-05-27")).any()
    with SEASONED.activate():
        assert zq.build(trade, SEASONED).NPV() == pytest.approx(row.npv, abs=1e9 * 5.1e-7 if unpaid else 1e-4)
        for coupon, flow in zip(coupons(zq.build(trade, SEASONED)), flows.itertuples(), strict=True):
            assert coupon.rate() - 0.0015 == pytest.approx(
                flow.rate, abs=5.0001e-7 if flow.status == "fixed" else 1e-13
            )


def test_an_amortising_swap_on_a_flat_curve():
    today, notionals = date(2026, 5, 27), [3e8, 2e8, 1e8]
    expected = sum(
        notional
        * (math.expm1(0.07 * (end - start).days / 365) - 0.0725 * (end - start).days / 365)
        * math.exp(-0.07 * (payment - today).days / 365)
        for notional, (start, end, payment) in zip(notionals, oracle.periods(today, 6, 36), strict=True)
    )
    trade = zq.OIS(trade_date=today, tenor="6M3Y", notional=notionals, rate=0.0725, side="pay")
    with SEASONED.activate():
        assert zq.build(trade, SEASONED).NPV() == pytest.approx(expected, abs=1e-5)
    assert zq.price(trade, SEASONED).npv[0] == pytest.approx(expected, abs=1e-5)
    with pytest.raises(zq.InputError, match="3 notionals for 2 periods"):
        zq.build(trade.replace(tenor="2Y"), SEASONED)


def test_projections_are_not_rounded_so_a_tiny_bump_gives_the_true_dv01():
    rate = ql.SimpleQuote(0.07)
    market = flat("2026-06-01", rate)
    with market.activate():
        swap = zq.build(zq.OIS(trade_date="2026-06-01", tenor="1Y", notional=1e9, rate="ATM"), market)
        rate.setValue(0.07 + 1e-6)
        assert swap.NPV() * 100 == pytest.approx(1e5 * math.exp(0.07) * math.exp(-0.07 * 367 / 365), rel=1e-5)


def test_a_built_swap_stays_right_when_the_date_moves_on():
    swap = zq.build(APRIL, flat("2023-03-31"))
    with flat("2023-04-28", fixings=APRIL_2023).activate():
        assert round(coupons(swap)[0].amount(), 2) == 5828.64


def test_rounded_on_request():
    market = flat("2023-04-28", fixings=APRIL_2023)
    with market.activate():
        assert coupons(zq.build(APRIL, market, rounded=True))[0].amount() == pytest.approx(75_980 * 28 / 365, abs=1e-9)


def test_numpy_scalars_and_a_copied_schedule():
    trade = zq.OIS(trade_date=np.datetime64("2026-05-27"), tenor="1Y", notional=np.int64(100), rate=np.float32(0.0625))
    dates = trade.schedule().dates
    assert zq.build(trade, SEASONED).fixedRate() == 0.0625
    assert dates == [date(2026, 5, 27), date(2027, 5, 27)]


@pytest.mark.parametrize(("name", "stock"), [("ZARONIA", ql.Zaronia), ("SOFR", ql.Sofr)])
def test_an_index_projects_and_shares_quantlibs_name(name, stock):
    ql.Settings.instance().evaluationDate = ql_date("2026-06-01")
    index = zq.index(name, flat_curve("2026-06-01"))
    assert index.name() == stock().name()
    assert index.fixing(ql_date("2026-06-02")) == pytest.approx(
        math.expm1(0.07 / 365) * (360 if name == "SOFR" else 365)
    )


@pytest.mark.parametrize("days", [7, 8, 20])
def test_a_long_observation_shift_is_valued_as_quantlib_does_on_every_date(days):
    trade = zq.OIS(trade_date=SEASONED.as_of, tenor="3M5Y", notional=1e8, rate=0.07, observation_shift=days)
    assert zq.price(trade, SEASONED).npv[0] == pytest.approx(zq.build(trade, SEASONED).NPV(), abs=1e-4)


def test_a_paid_swap_that_quantlib_cannot_build_says_so():
    swap = zq.OIS(trade_date="2026-01-31", tenor="2W", notional=1e8, rate="7%", lockout=10)
    with pytest.raises(zq.InputError, match=r"QuantLib cannot build it \(Lockout"):
        zq.build(swap, zq.Market.example())
