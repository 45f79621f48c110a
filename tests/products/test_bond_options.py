import math
from datetime import UTC, date, datetime

import pytest
import QuantLib as ql
from hypothesis import given, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import aud, built_npv, days, ql_date
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.products.bond_options.bonds import TreasuryBond

TODAY, MATURITY = date(2026, 6, 1), date(2036, 3, 21)
MARKET = aud(TODAY)
BOND = TreasuryBond(0.0425, MATURITY, zq.convention("AUD-BOND-OPTION"), business_calendar("AUSY"))


def option(product="bond_call", rate=0.048, tenor="6M", **terms):
    terms = {"coupon": "4.25%", "bond_maturity": MATURITY, "bond_yield": "4.8%", "trade_date": TODAY} | terms
    return zq.BondOption(product=product, tenor=tenor, notional=1e7, rate=rate, **terms)


def quantlib_price(settle, bond_yield):
    dates = ql.Schedule(
        ql.Date(21, 3, 2020),
        ql_date(MATURITY),
        ql.Period("6M"),
        ql.NullCalendar(),
        ql.Unadjusted,
        ql.Unadjusted,
        ql.DateGeneration.Backward,
        False,
    )
    counter = ql.ActualActual(ql.ActualActual.ISMA)
    bond = ql.FixedRateBond(
        0,
        100,
        dates,
        [0.0425],
        counter,
        ql.Unadjusted,
        100,
        ql.Date(),
        ql.NullCalendar(),
        ql.Period("7D"),
        ql.NullCalendar(),
    )
    return bond.dirtyPrice(bond_yield, counter, ql.Compounded, ql.Semiannual, ql_date(settle))


@given(
    st.dates(date(2026, 1, 1), date(2035, 3, 1)).map(lambda day: oracle.following(day, oracle.NSW)), st.floats(0, 0.1)
)
def test_the_basic_and_ex_interest_formulae_against_quantlib(settle, bond_yield):
    for day in (settle, oracle.following(settle.replace(month=9, day=12 + settle.day % 10, year=2030), oracle.NSW)):
        assert BOND.price(day, bond_yield) == pytest.approx(quantlib_price(day, bond_yield), abs=1e-10)


def test_the_near_maturing_formulae():
    assert BOND.price(date(2035, 9, 17), 0.04) == pytest.approx(102.125 / (1 + 0.04 * 186 / 365))
    assert BOND.price(date(2036, 3, 17), 0.04) == pytest.approx(100 / (1 + 0.04 * 4 / 365))


@pytest.mark.parametrize(("product", "omega"), [("bond_call", 1), ("bond_put", -1)])
def test_a_european_is_black_on_the_forward_price(product, omega):
    spot, settle = date(2026, 6, 3), date(2026, 12, 3)
    carried = quantlib_price(spot, 0.048) - 2.125 * oracle.flat_discount(0.04, spot, date(2026, 9, 21))
    forward, trade = carried / oracle.flat_discount(0.04, spot, settle), option(product, 0.047, normal_vol=0.009)
    forward_yield = zq.price(trade.replace(rate="ATMF"), MARKET).rate[0]
    assert quantlib_price(settle, forward_yield) == pytest.approx(forward, abs=1e-10)
    duration = (
        (quantlib_price(settle, forward_yield - 1e-6) - quantlib_price(settle, forward_yield + 1e-6)) / 2e-6 / forward
    )
    value = (
        1e5
        * oracle.flat_discount(0.04, TODAY, settle)
        * oracle.black(forward, quantlib_price(settle, 0.047), 0.009 * duration, 183 / 365, omega)
    )
    row = zq.price(trade, MARKET).iloc[0]
    assert (row.npv, built_npv(trade, MARKET)) == pytest.approx([value] * 2, rel=1e-8)
    assert row.premium_per_million == pytest.approx(value / 10 * math.exp(0.04 * 3 / 365), rel=1e-8)
    assert isinstance(zq.build(trade, MARKET), ql.VanillaOption)
    assert zq.price(option(product, 0.047, premium_per_million=row.premium_per_million), MARKET).normal_vol[
        0
    ] == pytest.approx(0.009, rel=1e-9)


def test_at_the_money_is_spot_unless_forward_is_asked_for():
    spot, call, put = zq.price(
        [option(rate="ATM", black_vol=0.2), *(option(n, "ATMF", black_vol=0.2) for n in ("bond_call", "bond_put"))],
        MARKET,
    ).itertuples()
    assert (spot.rate, call.npv) == (0.048, pytest.approx(put.npv))


def test_an_american_deep_in_the_money_is_worth_exercising_now():
    intrinsic = (
        1e5
        * (quantlib_price(date(2026, 6, 3), 0.048) - quantlib_price(date(2026, 6, 3), 0.08))
        * math.exp(-0.04 * 2 / 365)
    )
    european = option(rate=0.08, normal_vol=0.005)
    american = european.replace(exercise_style="american")
    assert zq.price(european, MARKET).npv[0] < 0.99 * intrinsic
    assert (zq.price(american, MARKET).npv[0], built_npv(american, MARKET)) == pytest.approx([intrinsic] * 2, rel=1e-3)


def test_the_premium_is_at_t_plus_3_or_an_earlier_expiry():
    assert days(zq.schedule([option(), option(tenor="1D")]).premium_date) == [date(2026, 6, 4), date(2026, 6, 2)]


def test_delivery_and_cash_on_the_par_method():
    market, settle = aud("2026-12-01"), date(2026, 12, 3)
    at_strike, at_market = (round(quantlib_price(settle, each), 3) * 1e5 for each in (0.048, 0.045))
    delivered, cash = option(exercised="yes", bond_yield=0.045), option(settlement="cash", expiry_rate=0.045)
    flows = zq.cashflows([delivered, cash], market)
    assert (flows.amount.tolist(), days(flows.payment_date)) == (
        pytest.approx([-at_strike, at_market - at_strike]),
        [settle] * 2,
    )
    values = [*zq.price([delivered, cash], market).npv, built_npv(cash, market)]
    assert values == pytest.approx([(at_market - at_strike) * math.exp(-0.04 * 2 / 365)] * 3)
    row = zq.exercise(cash, market).iloc[0]
    assert (row.exercise_closes.astimezone(UTC), row.settlement_value) == (
        datetime(2026, 12, 1, 4, tzinfo=UTC),
        flows.amount[1],
    )


def test_on_its_expiry_day_it_is_worth_its_intrinsic_value():
    market, settle = aud("2026-12-01"), date(2026, 12, 3)
    expected = 1e5 * (quantlib_price(settle, 0.045) - quantlib_price(settle, 0.048)) * math.exp(-0.04 * 2 / 365)
    assert (
        zq.price(option(bond_yield=0.045), market).npv[0],
        built_npv(option(bond_yield=0.045), market),
    ) == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({}, "needs its own quote"),
        ({"normal_vol": 0.01, "bond_yield": None}, "give bond_yield"),
        ({"premium_per_million": 1, "rate": 0.06}, "outside its bounds"),
        ({"trade_date": "2025-06-02"}, "say whether it was exercised"),
        ({"tenor": "10Y"}, "before the bond matures"),
        ({"currency": "ZAR"}, "jse-marks"),
    ],
)
def test_messages(terms, message):
    with pytest.raises(zq.InputError, match=message):
        zq.price(option(**terms), MARKET)


def test_a_market_yield_at_expiry_is_no_notice_of_delivery():
    with pytest.raises(zq.InputError, match="say whether it was exercised"):
        zq.price(option(expiry_rate=0.06), aud("2026-12-02"))


def test_a_row_without_a_currency_is_read_in_its_products_own(write):
    text = "product,trade_date,tenor,notional,rate,side,coupon,bond_maturity\n"
    text += "bond_call,2021-05-27,3M,A$10m,0.70,long,0.25,2025-11-21"
    (trade,) = zq.read_trades(write("t.csv", text))
    assert (trade.rate, trade.coupon) == (0.007, 0.0025)


@pytest.mark.parametrize("quote", [{"normal_vol": 0.009}, {"black_vol": 0.2}])
def test_an_american_on_a_short_bond_is_worth_more_than_each_shorter_european(quote):
    """The bond's duration halves over the option's life."""
    american = option(tenor="1Y", bond_maturity="2028-04-21", exercise_style="american", **quote)
    europeans = [american.replace(tenor=f"{months}M", exercise_style="european") for months in range(1, 13)]
    value = zq.price(american, MARKET).npv[0]
    assert zq.price(europeans, MARKET).npv.max() < value == pytest.approx(built_npv(american, MARKET))


def test_exercise_settles_an_american_from_the_day_of_its_early_exercise():
    early = option(exercise_style="american", exercise_date="2026-09-01", settlement="cash", expiry_rate=0.045)
    row, settle = zq.exercise(early, aud("2026-09-01")).iloc[0], date(2026, 9, 3)
    at_strike, at_market = (round(quantlib_price(settle, each), 3) * 1e5 for each in (0.048, 0.045))
    assert (row.settlement_date.date(), row.settlement_value) == (settle, pytest.approx(at_market - at_strike))
    with pytest.raises(zq.InputError, match="exercised on 2026-09-01: use that day's market"):
        zq.exercise(early, aud("2026-09-02"))
    with pytest.raises(zq.InputError, match="must be a business day, and 2026-08-29 is not"):
        zq.price(early.replace(exercise_date="2026-08-29"), aud("2026-09-01"))


def test_a_forward_premium_keeps_its_lag():
    assert days(zq.schedule(option(premium_type="forward")).premium_date) == [date(2026, 12, 4)]
