import math
from datetime import UTC, date, datetime

import holidays
import pytest
import QuantLib as ql
from hypothesis import given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import built_npv, days, flat, history, ql_date, two_curves

TODAY = date(2026, 6, 1)
MARKET = two_curves(TODAY, fixings=history())
BOTH_CENTRES = oracle.ZA | set(holidays.UK(subdiv="ENG", years=range(2020, 2040)))


def swaption(product="payer_swaption", tenor="1Y5Y", rate=0.0725, trade_date=TODAY, **terms):
    return zq.Swaption(product=product, trade_date=trade_date, tenor=tenor, notional=1e8, rate=rate, **terms)


def test_the_anchor_swaption():
    market, payer = two_curves(TODAY, discount=0.07), swaption(normal_vol="100bp")
    row = zq.price(payer, market).iloc[0]
    assert (round(row.npv, 2), round(row.premium, 2), row.premium_date.date()) == (
        1_517_598.41,
        1_627_636.71,
        date(2027, 6, 1),
    )
    assert isinstance(zq.build(payer, market), ql.Swaption)
    assert round(built_npv(payer, market), 2) == 1_517_598.41
    implied = zq.price(swaption(premium_bp=162.763671), market).normal_vol[0]  # read as spot, it would be 107bp
    assert implied == pytest.approx(0.01, abs=1e-10)


@settings(max_examples=60)
@given(
    st.integers(1, 120),
    st.integers(1, 10),
    st.floats(0.06, 0.085),
    st.sampled_from([("normal_vol", 0.012), ("black_vol", 0.2)]),
)
def test_equations_10_17_and_18_and_parity(months, length, strike, vol):
    expiry = oracle.modified_following(oracle.plus_months(TODAY, months), BOTH_CENTRES)
    rate, annuity = oracle.swap_rate(TODAY, oracle.periods(expiry, 0, 12 * length), discount=0.075)
    payer, receiver = (
        1e8 * annuity * oracle.FORMULAS[vol[0]](rate, strike, vol[1], oracle.years(TODAY, expiry), omega)
        for omega in (1, -1)
    )
    trades = [
        swaption(name, f"{months}M{length}Y", strike, **dict([vol]))
        for name in ("payer", "receiver", "swaption_straddle")
    ]
    result = zq.price(trades, MARKET)
    assert result.npv.tolist() == pytest.approx([payer, receiver, payer + receiver], rel=1e-10)
    assert [built_npv(each.replace(side="short"), MARKET) for each in trades] == pytest.approx(-result.npv, rel=1e-10)
    assert result.premium[0] == pytest.approx(payer / oracle.flat_discount(0.075, TODAY, expiry), rel=1e-10)
    swap = zq.OIS(trade_date=TODAY, effective_date=expiry, tenor=f"{length}Y", notional=1e8, rate=strike, csa="USD")
    assert result.npv[0] - result.npv[1] == pytest.approx(zq.price(swap, MARKET).npv[0], abs=1e-6)


def test_a_built_swaption_follows_the_curve_and_the_date():
    rate = ql.SimpleQuote(0.07)
    market = two_curves(TODAY, rate)
    built = zq.build(swaption(normal_vol=0.01), market)
    forward, annuity = oracle.swap_rate(TODAY, oracle.periods(TODAY, 12, 60), 0.08, 0.075)
    with market.activate():
        built.NPV()
        rate.setValue(0.08)
        ql.Settings.instance().evaluationDate = ql_date("2026-12-01")
        assert built.NPV() == pytest.approx(
            1e8 * annuity * oracle.bachelier(forward, 0.0725, 0.01, 182 / 365, 1), rel=1e-10
        )


def test_expiry_avoids_a_london_holiday():
    dates = zq.schedule(swaption(trade_date="2026-04-24", tenor="1M1Y"))  # 25 May is the spring bank holiday
    assert str(dates.expiry_date[0].date()) == str(dates.accrual_start[0].date()) == "2026-05-26"
    dates = zq.schedule(swaption(tenor="1Y", effective_date="2026-08-31"))
    assert (str(dates.expiry_date[0].date()), str(dates.accrual_start[0].date())) == ("2026-08-28", "2026-08-31")


def test_usd_and_gbp_swaptions_follow_table_2():
    market = flat(TODAY, 0.04, ("SOFR", "SONIA"))
    trades = [swaption(rate=0.04, currency=name, normal_vol=0.01) for name in ("USD", "GBP")]
    first = zq.schedule(trades).groupby("id").first()[["expiry_date", "accrual_start", "premium_date"]]
    assert first.astype(str).to_numpy().tolist() == [["2027-06-01", "2027-06-03", "2027-06-03"], ["2027-06-01"] * 3]
    assert [built_npv(each, market) for each in trades] == pytest.approx(zq.price(trades, market).npv, rel=1e-10)
    closes = [each.astimezone(UTC).hour for each in zq.exercise(trades, market).exercise_closes]
    assert closes == [15, 10]


def test_a_wedge_is_two_straddles_with_a_spot_premium():
    wedge = swaption("wedge", "1Y2Y", "ATM", normal_vol=0.01, agreed_premium=1e5)
    strike, annuity = oracle.swap_rate(TODAY, oracle.periods(TODAY, 12, 24), discount=0.075)
    caps = sum(
        oracle.cap(TODAY, oracle.periods(TODAY, 12, 24, 3), strike, "normal_vol", 0.01, w, discount=0.075)
        for w in (1, -1)
    )
    value, to_premium = (
        1e8 * (caps - 2 * annuity * oracle.bachelier(strike, strike, 0.01, 1, 1)),
        math.exp(-0.075 * 2 / 365),
    )
    row = zq.price(wedge, MARKET).iloc[0]
    assert (row.premium, row.premium_date.date()) == (pytest.approx(value / to_premium, rel=1e-10), date(2026, 6, 3))
    assert (row.npv, built_npv(wedge, MARKET)) == pytest.approx([value - 1e5 * to_premium] * 2, rel=1e-10)
    assert len(zq.schedule(wedge)) == 2 + 8


def test_on_its_expiry_day_it_is_worth_its_intrinsic_value():
    payer, dates = swaption(trade_date="2025-12-01", tenor="6M2Y", rate=0.07), oracle.periods(TODAY, 0, 24)
    rate, annuity = oracle.swap_rate(TODAY, dates, discount=0.075)
    assert (zq.price(payer, MARKET).npv[0], built_npv(payer, MARKET)) == pytest.approx(
        [1e8 * annuity * (rate - 0.07)] * 2
    )
    row = zq.exercise(payer, MARKET).iloc[0]
    cleared_rate, cleared_annuity = oracle.swap_rate(TODAY, dates)
    assert row.settlement_value == round(1e8 * cleared_annuity * (cleared_rate - 0.07), 2)
    assert [each.astimezone(UTC) for each in (row.exercise_opens, row.exercise_closes)] == [
        datetime(2026, 6, 1, hour, tzinfo=UTC) for hour in (7, 9)
    ]
    assert row.fallback == "payer"


@pytest.mark.parametrize(
    ("terms", "side"),
    [
        ({"exercised": True}, "pay"),
        ({"exercised": "no"}, None),
        ({"expiry_rate": "7.1%"}, "pay"),  # on the threshold
        ({"expiry_rate": "7.0999%"}, None),
        ({"expiry_rate": "7.05%", "fallback_threshold": "5bp"}, "pay"),
        ({"expiry_rate": "6.5%"}, None),
        ({"product": "receiver", "exercised": "yes", "side": "short"}, "pay"),
        ({"product": "swaption_straddle", "expiry_rate": "6.5%"}, "receive"),
        ({"product": "swaption_straddle", "exercised": "payer"}, "pay"),
    ],
)
def test_after_expiry_it_is_the_swap_or_nothing(terms, side):
    trade = swaption(trade_date="2025-01-06", tenor="1M2Y", rate=0.07, **terms)
    swap = zq.OIS(trade_date="2025-02-06", tenor="2Y", notional=1e8, rate=0.07, side=side or "pay")
    expected = zq.price(swap, MARKET).npv[0] if side else 0
    assert (zq.price(trade, MARKET).npv[0], built_npv(trade, MARKET)) == pytest.approx([expected] * 2)
    assert zq.cashflows(trade, MARKET).amount.tolist() == (zq.cashflows(swap, MARKET).amount.tolist() if side else [])


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"trade_date": "2025-01-06", "tenor": "1M2Y"}, "expired on 2025-02-06: say whether it was exercised"),
        ({"exercised": "yes"}, "has not expired yet"),
        ({"tenor": "1x5"}, "as in 1Y5Y"),
        ({"tenor": "5Y"}, "needs its expiry"),
        ({"product": "swaption_straddle", "exercised": "yes"}, "payer or receiver"),
        ({"exercised": "receiver"}, "cannot be exercised as a receiver"),
    ],
)
def test_messages(terms, message):
    with pytest.raises(zq.InputError, match=message):
        zq.price(swaption(normal_vol=0.01, **terms), MARKET)


@pytest.mark.parametrize(("side", "pays"), [("payer", False), ("receiver", True), ("no", False)])
def test_a_cash_straddle_settles_for_the_side_that_was_exercised(side, pays):
    market = two_curves(today := date(2026, 6, 2))
    terms = {"trade_date": "2026-03-02", "tenor": "3M3Y", "notional": 1e8, "rate": 0.075, "settlement": "cash"}
    straddle = zq.Swaption(product="swaption_straddle", exercised=side, expiry_rate=0.072, **terms)
    amount = round(1e8 * 0.003 * oracle.swap_rate(today, oracle.periods(today, 0, 36))[1], 2) * pays
    assert zq.cashflows(straddle, market).amount.sum() == zq.exercise(straddle, market).settlement_value[0] == amount


def test_a_wedges_caplets_start_with_its_swap_before_a_london_holiday():
    """Monday 31 May 2027 is open in Johannesburg alone."""
    rows = zq.schedule(zq.Swaption(product="wedge", trade_date="2026-05-29", tenor="1Y1Y", notional=1e8, rate=0.07))
    assert days(rows.accrual_start[:2]) == [date(2027, 5, 28)] * 2
    assert days(rows.accrual_end.iloc[[0, -1]]) == [date(2028, 5, 29)] * 2


def test_its_swap_may_have_its_own_payment_lag():
    """A payer less a receiver is the swap."""
    market, terms = zq.Market.example(), {"trade_date": "2026-05-27", "tenor": "1Y5Y", "notional": 1e8, "rate": 0.06}
    payer = zq.Swaption(product="payer_swaption", normal_vol=0.01, csa="ZAR", payment_lag=9, **terms)
    book = [payer, payer.replace(product="receiver_swaption"), zq.OIS(payment_lag=9, **terms)]
    call, put, swap = zq.price(book, market)["npv"]
    assert call - put == pytest.approx(swap, abs=0.01)
    assert ["payment_lag", "2", "9"] in zq.departures(payer)[["feature", "standard", "trade"]].to_numpy().tolist()
