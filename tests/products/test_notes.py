"""Floating rate notes, against a day-by-day calculation. Market data is illustrative, unless it is the SARB's."""

import math
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.jibar_oracle import cents, fallback_rate, quarters
from tests.markets import QUOTES, days, flat, history
from tests.products import test_jibar as jibar

RATES, ISSUED = history()["ZARONIA"], date(2025, 11, 28)
PERIODS = quarters(ISSUED, 6)


def note(**terms):
    return zq.FloatingRateNote(**{"trade_date": ISSUED, "tenor": "18M", "notional": 957e6, "rate": "95bp"} | terms)


def on(as_of, **more):
    return flat(as_of, fixings=history(), **more)


def acfr(start, end):
    return oracle.half_up(oracle.acfr(RATES, start, end, lookback=5), 6)


def interest(start, end, rate=None):
    return cents(957 * 10**6 * ((rate or acfr(start, end)) + Decimal("0.0095")) * (end - start).days / 365)


def test_coupons_and_one_repayment():
    flows = zq.cashflows(note(), on("2027-12-01"))
    assert flows.kind.tolist() == ["interest"] * 6 + ["notional"]
    assert days(flows.payment_date) == [*(end for _, end in PERIODS), PERIODS[-1][1]]
    assert flows.amount.tolist() == [*(interest(*period) for period in PERIODS), 957e6]
    assert zq.cashflows(note(side="sell"), on("2027-12-01")).amount.tolist() == (-flows.amount).tolist()


def test_sbsz01s_first_coupon_on_the_whole_issue_and_per_million(public_data):
    file, terms = (
        public_data("SARB-benchmark-data.csv"),
        {"trade_date": "2025-05-26", "notional": "756m", "rate": "1.02%"},
    )
    market = zq.Market("2025-08-26", fixings=file)
    coupons = [
        zq.cashflows(note(tenor="3M", **terms, **unit), market).amount[0] for unit in ({}, {"rounding_unit": "1m"})
    ]
    assert coupons == [15_570_691.99, 15_570_689.40]
    per_million = {"convention": "ZAR-FRN", "rounding_unit": "1m"}
    period = zq.compound(file, "2025-05-26", "2025-08-26", spread="1.02%", notional="756m", **per_million)
    assert period.amount == coupons[1]
    assert set(zq.validate(fixings=file).query("check.str.startswith('SBSZ01')").status) == {"matches"}


def test_validate_has_the_three_prices_and_claims_no_coupon_without_fixings():
    report = zq.validate()
    assert set(report.query("status == 'matches'").computed) >= {"1000000.00", "1009287.36", "997596.38"}
    assert set(report.query("check.str.startswith('SBSZ01')").status) == {"not checkable"}


@pytest.mark.parametrize(
    "terms", [{}, {"index": "JIBAR3M"}, {"observation_shift": 5}, {"day_count": "30/360"}], ids=str
)
def test_at_its_own_margin_a_new_note_is_at_par(terms):
    value = zq.price(note(trade_date="2026-05-27", **terms), jibar.market("2026-05-27")).iloc[0]
    assert value.npv == pytest.approx(957e6, abs=0.005)
    assert [value.all_in_price, value.clean_price, value.accrued] == pytest.approx([100, 100, 0])
    assert "at its own margin" in value.note


def test_a_note_that_starts_later_is_par_on_that_day():
    value = zq.price(note(trade_date="2026-05-27", tenor="6M1Y", clean_price=100), on("2026-05-27")).iloc[0]
    wait = 184 / 365
    assert (value.market_spread, value.settlement_date.date()) == (pytest.approx(0.0095), date(2026, 11, 27))
    assert value.npv == pytest.approx(957e6 / (math.exp(0.07 * wait) + 0.0095 * wait), abs=1e-4)


def test_a_lockout_does_not_reach_the_interest_of_a_periods_first_days():
    values = zq.price([note(lockout=2), note()], on("2026-03-02"))
    assert values.accrued.tolist() == [interest(PERIODS[1][0], date(2026, 3, 2))] * 2


def test_accrued_interest_compounds_up_to_the_day():
    value = zq.price(note(side="sell"), on("2026-04-15")).iloc[0]
    assert value.accrued == -interest(PERIODS[1][0], date(2026, 4, 15))
    assert value.all_in_price - value.clean_price == pytest.approx(-value.accrued / 9.57e6)


@pytest.mark.parametrize(
    "terms", [{}, {"index": "JIBAR3M"}, {"settlement_lag": 3}, {"floor_rate": "7%", "normal_vol": "1%"}], ids=str
)
@pytest.mark.parametrize("as_of", ["2026-04-03", "2026-04-15", "2026-05-27", "2026-11-28", "2027-02-10"])
def test_a_price_gives_back_its_spread_and_the_quantlib_bonds(terms, as_of):
    market, trade = jibar.market(as_of), note(market_spread="60bp", **terms)
    value = zq.price(trade, market).iloc[0]
    for name in ("all_in_price", "clean_price"):
        back = zq.price(note(**terms, **{name: value[name]}), market).iloc[0]
        assert back.market_spread == pytest.approx(0.006, abs=1e-12)
    wider = zq.price(trade.replace(market_spread="61bp"), market).npv[0]
    assert value.spread_delta == pytest.approx(wider - value.npv, rel=2e-4)
    bond = zq.build(trade, market)
    assert isinstance(bond, ql.Bond)
    assert bond.NPV() == pytest.approx(value.npv, abs=0.005)
    if as_of not in (
        "2026-05-27",
        "2026-11-28",
    ):  # when the books are closed, QuantLib has one coupon for holder and buyer
        assert bond.dirtyPrice() == pytest.approx(value.all_in_price, abs=1e-9)
        assert "floor_rate" in terms or bond.cleanPrice() == pytest.approx(value.clean_price, abs=2e-3)


def test_while_the_books_are_closed_the_coupon_is_the_registered_holders():
    coupon, before, closed = interest(*PERIODS[1]), on("2026-05-26"), on("2026-05-27")
    held, cum = zq.price(note(), closed).iloc[0], zq.price(note(), before).iloc[0]
    assert held.clean_price == pytest.approx(cum.clean_price, abs=1e-3)
    assert held.all_in_price < held.clean_price < cum.all_in_price
    assert held.npv - held.all_in_price * 9.57e6 == pytest.approx(coupon, rel=3e-4)
    bought = note(trade_date="2026-05-27", effective_date=ISSUED)
    value = zq.price(bought, closed).iloc[0]
    assert value.npv == pytest.approx(held.all_in_price * 9.57e6)
    assert value.accrued == pytest.approx(held.accrued - coupon)
    assert zq.build(bought, closed).NPV() == pytest.approx(value.npv, abs=0.005)
    assert date(2026, 5, 28) not in days(zq.cashflows(bought, closed).payment_date)


def test_the_books_close_by_the_coupons_unadjusted_date():
    """Sunday 28 February 2027 is paid on Friday the 26th, and the 27th moves back to that day too."""
    value = zq.price(note(), on("2027-02-25")).iloc[0]
    assert value.all_in_price > value.clean_price


@pytest.mark.parametrize("terms", [{}, {"floor_applies_to": "coupon"}], ids=str)
def test_a_floor_bounds_each_fixed_period(terms):
    rates = [acfr(*period) for period in PERIODS]
    floor_rate = sorted(rates)[3]
    trade = note(floor_rate=float(floor_rate + Decimal("0.0095") * bool(terms)), **terms)
    right = [interest(*period, max(rate, floor_rate)) for period, rate in zip(PERIODS, rates, strict=True)]
    assert zq.cashflows(trade, on("2027-12-01")).amount.tolist()[:-1] == right
    with (market := on("2027-12-01")).activate():
        coupons = zq.build(trade, market, rounded=True).cashflows()[:-1]
        assert [each.amount() for each in coupons] == pytest.approx(right, abs=0.005)


@pytest.mark.parametrize("vol", [{"normal_vol": "90bp"}, {}], ids=str)
def test_a_floor_adds_the_floorlets_to_the_coupons(vol):
    market, dates = zq.Market.example(), {"trade_date": "2026-05-27", "tenor": "2Y"}
    floor = zq.CapFloor(product="floor", notional=957e6, rate="7%", lookback=5, payment_lag=0, **dates, **vol)
    floored, plain = (
        zq.cashflows(note(**dates, **terms), market).amount for terms in ({"floor_rate": "7%", **vol}, {})
    )
    assert (floored - plain).tolist()[:-1] == pytest.approx(zq.cashflows(floor, market).amount.tolist(), abs=1e-5)
    assert zq.vega(note(**dates, floor_rate="7%", **vol), market).vega.sum() > 0


@pytest.mark.parametrize("report", [zq.price, zq.cashflows, zq.risk, zq.build])
def test_a_floor_without_a_volatility_says_so(report):
    with pytest.warns(zq.DataWarning, match="floor has no time value"):
        report(note(floor_rate=0), on("2026-04-15"))


def test_a_jibar_note_runs_through_cessation():
    trade = note(convention="JIBAR-FRN")
    rates = [jibar.JIBAR.get(start) or fallback_rate(jibar.RATES, start, 3, end) for start, end in PERIODS]
    flows = zq.cashflows(trade, jibar.market("2027-12-01"))
    assert flows.amount.tolist()[:-1] == [interest(*period, rate) for period, rate in zip(PERIODS, rates, strict=True)]
    assert "ISDA's fallback stands in" in zq.price(trade, jibar.market("2026-12-21")).note[0]


def test_risk_holds_the_spread_that_a_price_gives():
    market = zq.Market("2026-04-15", quotes={"zaronia_ois": QUOTES}, fixings=history())
    quoted = note(clean_price=99)
    held = note(market_spread=zq.price(quoted, market).market_spread[0])
    assert zq.risk(quoted, market).delta.tolist() == pytest.approx(zq.risk(held, market).delta.tolist())
    assert zq.risk(held, market).delta.abs().sum() > 100


def test_a_redeemed_note_is_worth_nothing_and_has_no_price():
    value = zq.price(note(clean_price=100), on("2027-12-01")).iloc[0]
    assert (value.npv, value.accrued, pd.isna(value.clean_price)) == (0, 0, True)
    assert zq.build(note(), on("2027-12-01")).NPV() == 0


def test_a_file_of_notes_beside_a_swap(write):
    text = """id,product,trade_date,tenor,notional,rate,side,market_spread,Clean Price,floor_rate,normal_vol,index
a,frn,2025-11-28,18M,957m,95bp,buy,60bp,,,,
b,Floating Rate Note,2025-11-28,18M,957m,95bp,buy,,100.25,6.5,90bp,
c,frn,2025-11-28,18M,957m,95bp,sell,-5bp,,,,Jibar 3M
d,ois,2025-11-28,1Y,1m,7%,pay,,,,,
e,frn,2025-11-28,18M,957m,95bp,buy,70bp,,,,
"""
    notes = [note(market_spread=0.006), note(clean_price=100.25, floor_rate=0.065, normal_vol=0.009)]
    notes += [note(side="sell", market_spread=-0.0005, index="JIBAR3M"), note(market_spread=0.007)]
    market = jibar.market("2026-04-15")
    values = zq.price(write("book.csv", text), market).query("product == 'frn'")
    assert values.npv.tolist() == pytest.approx([zq.price(each, market).npv[0] for each in notes], abs=1e-5)


def test_a_price_beside_swaps_alone_is_the_users_own_column(write):
    text = "product,trade_date,tenor,notional,rate,side,Dirty Price\nois,2026-04-15,1Y,1m,7%,pay,0.3\n"
    with pytest.warns(zq.DataWarning, match="not used: column 'Dirty Price'"):
        assert len(zq.read_trades(write("book.csv", text))) == 1


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"rate": "ATM"}, "rate is its margin"),
        ({"market_spread": 0.01, "clean_price": 100}, "two quotes for one note"),
        ({"all_in_price": 1.0017}, "not a price per 100"),
        ({"all_in_price": 40}, "no market spread within 20% gives a price of 40"),
        ({"normal_vol": "90bp"}, "give floor_rate"),
        ({"index": "JIBAR3M", "lookback": 5}, "unknown field of JIBAR-FRN 'lookback'"),
        ({"spread": "95bp"}, "its margin is its rate"),
        (
            {"trade_date": "2026-04-14", "tenor": "2026-01-16/2026-04-16", "settlement_lag": 3},
            "settles on 2026-04-17, when it is already repaid",
        ),
        ({"index": "SOFR"}, "SOFR is an index for USD"),
    ],
)
def test_terms_that_cannot_be(terms, message):
    with pytest.raises(zq.InputError, match=message):
        zq.price(note(**terms), on("2026-04-15"))


def test_on_the_fallback_a_note_at_its_own_margin_has_no_more_risk_than_its_two_days_lag():
    """Two days' interest on R957m is R524 a basis point. At the whole period's rate it is many times that."""
    market, trade = jibar.quoted("2027-04-14"), note(index="JIBAR3M", tenor="3Y")
    assert abs(zq.gamma(trade, market).delta[0]) < 957e6 * 2 / 365 * 1e-4
    assert zq.gamma(trade.replace(running_rate="period"), market).delta[0] > 4000


def test_an_ended_period_has_accrued_its_coupon():
    trade, market = note(lookback=0, lockout=5, payment_lag=2), on("2026-05-28")
    assert zq.price(trade, market).accrued[0] == zq.cashflows(trade, market).amount[1]


def test_a_price_that_would_settle_after_repayment_is_said_to_be_unused():
    value = zq.price(note(tenor="6M", clean_price=90, settlement_lag=3), on("2026-05-26")).iloc[0]
    assert (value.market_spread, "repaid before a price would settle" in value.note) == (0.0095, True)


def test_a_whole_coupon_in_place_of_the_margin_is_noticed():
    with pytest.warns(zq.DataWarning, match="rate of 8.1713% is taken as its margin"):
        zq.price(note(rate="8.1713%"), on("2026-04-15"))


def test_half_a_cent_on_part_of_a_rounding_unit_rounds_up():
    """A day at 7.0015% is 191.82 a million, and a quarter of that is 47.955."""
    terms = {"trade_date": "2026-05-26", "tenor": "ON", "notional": 250_000, "rate": 0, "lookback": 0}
    market = zq.Market("2026-05-28", fixings={"ZARONIA": {"2026-05-26": "7.0015%"}})
    assert zq.cashflows(note(**terms, rounding_unit="1m", books_closed_days=0), market).amount[0] == 47.96
