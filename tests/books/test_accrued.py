"""`accrued` and `clean_value`, against the plain formulas and QuantLib's coupons. All fixings are illustrative."""

from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.markets import flat, history, ql_date

RATES = history()["ZARONIA"]
START, TODAY = date(2025, 2, 14), date(2025, 5, 27)
CURVES = ("ZARONIA", "ZAR_USD_CSA", "JIBAR3M", "SOFR")


def trade(product="ois", **terms):
    return {"product": product, "trade_date": START, "tenor": "2Y", "notional": 1e8, "rate": 0.07} | terms


def priced(terms, day=TODAY, **fixings):
    market = flat(day, curves=CURVES, fixings={"ZARONIA": RATES, **fixings}, quotes={"usdzar_spot": {"spot": 17.0}})
    return zq.price(terms, market).iloc[0]


def interest(rate, start=START, end=TODAY, notional=1e8, year=365):
    return notional * float(rate) * (end - start).days / year


@pytest.mark.parametrize(("side", "sign"), [("pay", 1), ("receive", -1)])
@pytest.mark.parametrize(
    ("terms", "rules"),
    [
        ({}, {}),
        ({"lookback": 5, "spread": 0.0025}, {"lookback": 5}),
        ({"observation_shift": 2}, {"shift": 2}),
        ({"averaging": "simple"}, {"simple": True}),
        ({"lockout": 3}, {}),  # it is still to come
    ],
)
def test_a_swap_accrues_its_fixings_so_far_less_its_fixed_rate(terms, rules, side, sign):
    row = priced(trade(side=side, **terms))
    net = float(oracle.acfr(RATES, START, TODAY, **rules)) + terms.get("spread", 0) - 0.07
    assert row.accrued == pytest.approx(sign * interest(net), abs=1e-6)
    assert row.clean_value == pytest.approx(row.npv - row.accrued, abs=1e-9)


def test_days_of_a_lockout_that_have_passed_repeat_its_fixing():
    day = oracle.step(date(2025, 5, 14), -1)
    right = interest(oracle.acfr(RATES, START, day, lockout=2) - Decimal("0.07"), end=day)
    assert priced(trade(tenor="3M", lockout=3), day).accrued == pytest.approx(right, abs=1e-6)


def test_it_is_what_quantlibs_coupons_have_accrued():
    swap, market = zq.OIS(**trade()), flat(TODAY, fixings={"ZARONIA": RATES})
    with market.activate():
        built = zq.build(swap, market)
        fixed, floating = (ql.CashFlows.accruedAmount(built.leg(at), False, ql_date(TODAY)) for at in (0, 1))
    assert zq.price(swap, market).accrued[0] == pytest.approx(floating - fixed, abs=1e-6)


def test_a_period_that_has_ended_counts_until_it_is_paid():
    end, next_day, paid = date(2025, 5, 14), date(2025, 5, 15), date(2025, 5, 16)
    swap = trade(accrual_period="3M")
    settled = interest(oracle.half_up(oracle.acfr(RATES, START, end), 6) - Decimal("0.07"), end=end)

    def running(day):
        return interest(oracle.acfr(RATES, end, day) - Decimal("0.07"), end, day)

    assert priced(swap, end).accrued == pytest.approx(settled, abs=0.005)
    assert priced(swap, next_day).accrued == pytest.approx(settled + running(next_day), abs=0.005)
    assert priced(swap, paid).accrued == pytest.approx(running(paid), abs=1e-6)


def test_legs_with_their_own_periods_and_steps_accrue_apart():
    swap = trade(tenor="1Y", accrual_period="3M", fixed_accrual_period="1Y", fixed_day_count="ACT/360", gearing=2)
    end = date(2025, 5, 14)
    right = interest(2 * oracle.acfr(RATES, end, TODAY), end) - interest(0.07, year=360)
    assert priced(swap).accrued == pytest.approx(right, abs=1e-6)


def test_a_jibar_period_accrues_its_own_fixing():
    reset = date(2025, 5, 14)
    row = priced(trade("jibar_swap"), JIBAR3M={START: 0.075, reset: 0.073})
    assert row.accrued == pytest.approx(interest(0.073 - 0.07, reset), abs=1e-6)


@pytest.mark.parametrize(("product", "strike", "omega"), [("cap", 0.06, 1), ("floor", 0.08, -1), ("cap", 0.08, 1)])
def test_a_caplet_accrues_what_it_would_pay_so_far(product, strike, omega):
    row, reset = priced(trade(product, rate=strike, normal_vol=0.01, side="short")), date(2025, 5, 14)
    payoff = max(omega * (float(oracle.acfr(RATES, reset, TODAY)) - strike), 0)
    assert row.accrued == pytest.approx(-interest(payoff, reset), abs=1e-6)


def test_an_exercised_swaption_accrues_as_its_swap():
    option = priced(trade("receiver_swaption", tenor="1M2Y", exercised="yes"))
    assert option.accrued == pytest.approx(priced(trade(tenor="1M2Y", side="receive")).accrued) and option.accrued


def test_a_basis_swap_accrues_both_legs_in_rand():
    days = pd.bdate_range("2025-01-02", TODAY).date
    sofr = {day: 0.0 for day in days if zq.calendar("SOFR").isBusinessDay(ql_date(day))}
    terms = trade("ccbs", trade_date="2025-04-07", rate=0.001, notional=1e7, fx_rate=18.0)
    start = date(2025, 4, 9)
    right = -interest(float(oracle.acfr(RATES, start, TODAY)) + 0.001, start, notional=18e7)
    assert priced(terms, SOFR=sofr).accrued == pytest.approx(right, abs=1e-6)


@pytest.mark.parametrize(
    "terms",
    [
        trade(trade_date=TODAY),
        trade(tenor="6M1Y"),
        trade(tenor="1M"),
        trade("jibar_fra", tenor="6x9"),
        trade("payer_swaption", tenor="1Y2Y", normal_vol=0.01, agreed_premium=1e5),
    ],
)
def test_nothing_accrues_before_the_start_or_after_the_last_payment(terms):
    row = priced(terms)
    assert row.accrued == 0 and row.clean_value == row.npv
