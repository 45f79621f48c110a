import math
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import APRIL_2023, built_npv, flat, flat_curve, history, two_curves

TODAY = date(2026, 6, 1)
MARKET, FLAT = two_curves(TODAY), two_curves(TODAY, discount=0.07)
VOLS = st.one_of(
    st.tuples(st.just("normal_vol"), st.floats(0.005, 0.02)), st.tuples(st.just("black_vol"), st.floats(0.08, 0.4))
)


def option(product="caplet", tenor="0M3M", rate="ATM", trade_date=TODAY, notional=1e8, **terms):
    return zq.CapFloor(product=product, trade_date=trade_date, tenor=tenor, notional=notional, rate=rate, **terms)


@pytest.mark.parametrize(("decay", "value"), [("none", 49_581.92), ("linear", 28_626.13)])
def test_the_anchor_caplet(decay, value):
    caplet = option(normal_vol="100bp", decay=decay)
    row = zq.price(caplet, FLAT).iloc[0]
    assert round(row.npv, 2) == round(built_npv(caplet, FLAT), 2) == value
    assert (row.premium, row.premium_date.date()) == (
        pytest.approx(row.npv * math.exp(0.07 * 2 / 365)),
        date(2026, 6, 3),
    )


@given(
    st.integers(0, 24),
    st.integers(1, 20),
    st.floats(0.055, 0.09),
    VOLS,
    st.sampled_from(["none", "linear"]),
    st.booleans(),
)
def test_equations_11_to_16(forward, quarters, strike, vol, decay, is_cap):
    dates = oracle.periods(TODAY, forward, 3 * quarters, 3)
    expected = 1e8 * oracle.cap(TODAY, dates, strike, *vol, 1 if is_cap else -1, decay=decay, discount=0.075)
    trade = option(
        "cap" if is_cap else "floor", f"{forward}M{3 * quarters}M", strike, decay=decay, side="short", **dict([vol])
    )
    row = zq.price(trade, MARKET).iloc[0]
    assert (-row.npv, -built_npv(trade, MARKET)) == pytest.approx((expected, expected), rel=1e-10, abs=1e-9)
    assert row.premium_bp == pytest.approx(expected * math.exp(0.075 * 2 / 365) / 1e4, rel=1e-10)


@settings(max_examples=50)
@given(st.dates(date(2025, 6, 2), TODAY), st.sampled_from(["1Y", "2Y", "6M3Y"]), st.floats(0.05, 0.09), VOLS)
def test_cap_less_floor_is_the_swap(day, tenor, strike, vol):
    market, terms = (
        two_curves(TODAY, fixings=history()),
        {"trade_date": day, "tenor": tenor, "rate": strike, "spread": 0.001},
    )
    cap, floor, collar, straddle = zq.price(
        [
            option(name, **terms, **dict([vol]), floor_rate=strike if name == "collar" else None)
            for name in ("cap", "floor", "collar", "straddle")
        ],
        market,
    ).npv
    swap = zq.price(zq.OIS(**terms, notional=1e8, accrual_period="3M", csa="USD"), market).npv[0]
    assert (cap - floor, collar, straddle) == pytest.approx((swap, swap, cap + floor), abs=1e-6)


@pytest.mark.parametrize(("quote", "vol"), [("black_vol", 0.3), ("normal_vol", 0.02)])
def test_a_monte_carlo_of_equations_14_and_15_agrees_with_16(quote, vol):
    ((start, end, payment),) = oracle.periods(TODAY, 1, 3, 3)
    accrual, expiry, steps = oracle.years(start, end), oracle.years(TODAY, end), 60
    rates, dt = np.full(100_000, math.expm1(0.07 * accrual) / accrual), expiry / steps
    generator = np.random.default_rng(1)
    for step in range(steps):
        decay = min((expiry - (step + 0.5) * dt) / accrual, 1)
        shocks = decay * vol * math.sqrt(dt) * generator.standard_normal(len(rates))
        rates += shocks * (rates if quote == "black_vol" else 1)
    payoffs = 1e8 * accrual * oracle.flat_discount(0.07, TODAY, payment) * np.maximum(rates - 0.072, 0)
    error = 3 * payoffs.std() / math.sqrt(len(payoffs))
    decayed, undecayed = (
        built_npv(option(tenor="1M3M", rate=0.072, decay=d, **{quote: vol}), FLAT) for d in ("linear", "none")
    )
    assert abs(decayed - payoffs.mean()) < error < abs(undecayed - payoffs.mean()) / 10


def seasoned_value(today, decay, rate):
    """The April 2023 caplet at 7.55%, R1bn, Normal volatility 100bp, undiscounted."""
    start, end = date(2023, 3, 31), date(2023, 4, 28)
    known = {day: Decimal(text[:-1]) / 100 for day, text in APRIL_2023.items()}
    if today > date(2023, 4, 26):
        return float(oracle.half_up(10**9 * (Decimal("0.075980") - Decimal("0.0755")) * 28 / 365, 2))
    grown = 1 + float(oracle.acfr(known, start, today)) * oracle.years(start, today) if today > start else 1
    left, accrual = oracle.years(today, end), 28 / 365
    time = left if decay == "none" else left**3 / (3 * accrual**2)
    return 1e9 * accrual * oracle.bachelier((grown * math.exp(rate * left) - 1) / accrual, 0.0755, 0.01, time, 1)


@pytest.mark.parametrize("decay", ["none", "linear"])
def test_one_built_caplet_stays_right_as_the_date_and_the_curve_move(decay):
    """Through accruing, the last fixing day (26 April), and fixed but unpaid."""
    caplet = option(
        trade_date="2023-03-31", tenor="1M", rate=0.0755, notional=1e9, normal_vol=0.01, decay=decay, csa="ZAR"
    )
    rate, handle = ql.SimpleQuote(0.07), ql.RelinkableYieldTermStructureHandle()
    handle.linkTo(flat_curve("2023-03-31", rate))
    built = zq.build(caplet, zq.Market("2023-03-31", curves={"ZARONIA": handle}))
    for place, today in enumerate(
        [date(2023, 3, 31), *(date(2023, 4, day) for day in (3, 14, 25, 26, 27, 28)), date(2023, 5, 2)]
    ):
        handle.linkTo(flat_curve(today, rate))
        market = zq.Market(today, curves={"ZARONIA": handle}, fixings=APRIL_2023)
        with market.activate():
            for level in (0.07, 0.075 + place / 1000):
                rate.setValue(level)
                expected = seasoned_value(today, decay, level) * oracle.flat_discount(level, today, date(2023, 5, 3))
                values = (built.NPV(), zq.build(caplet, market).NPV(), zq.price(caplet, market).npv[0])
                # A compounded factor near 1 is good to a few floats' steps, 1e-15: on R1bn that is 1e-6 of a rand.
                assert values == pytest.approx([expected] * 3, rel=1e-10, abs=1e9 * 1e-15), today


def test_the_payoff_uses_the_rounded_acfr_and_needs_no_volatility():
    caplet, market = (
        option(trade_date="2023-03-31", tenor="1M", rate=0.07, notional=1e9),
        two_curves("2023-05-02", fixings=APRIL_2023),
    )
    assert zq.cashflows(caplet, market).amount[0] == 458_739.73
    assert built_npv(caplet, market) == pytest.approx(458_739.73 * math.exp(-0.075 / 365), abs=1e-6)
    assert (
        zq.cashflows(caplet.replace(product="floorlet"), market).amount[0]
        == built_npv(caplet, zq.Market("2023-05-03"))
        == 0
    )


def test_the_instrument_holds_quantlibs_coupons():
    built = zq.build(option("cap", "1Y", 0.07, normal_vol=0.01), MARKET)
    assert [ql.as_capped_floored_overnight_indexed_coupon(each).cap() for each in built.leg(0)] == [0.07] * 4


def test_an_agreed_premium_is_a_dated_cash_flow():
    plain = option("cap", "1Y", 0.07, normal_vol=0.01)
    paid = plain.replace(agreed_premium="R250 000")
    flows = zq.cashflows(paid, MARKET)
    assert (flows.kind[0], flows.amount[0], flows.payment_date[0].date()) == ("premium", -250_000, date(2026, 6, 3))
    expected = zq.price(plain, MARKET).npv[0] - 250_000 * math.exp(-0.075 * 2 / 365)
    discounted = sum(f.amount * oracle.flat_discount(0.075, TODAY, f.payment_date.date()) for f in flows.itertuples())
    assert (zq.price(paid, MARKET).npv[0], built_npv(paid, MARKET), discounted) == pytest.approx([expected] * 3)


def test_usd_and_gbp_caps_follow_table_1():
    day = date(2026, 7, 1)
    market = flat(day, 0.04, ("SOFR", "SONIA"))
    usd, gbp = (option("cap", "1Y", 0.04, day, currency=name, normal_vol=0.01) for name in ("USD", "GBP"))
    first = (
        zq.schedule([usd, gbp, gbp.replace(trade_time="10:59"), gbp.replace(trade_time="11:30")]).groupby("id").first()
    )
    assert first[["accrual_start", "accrual_end", "payment_date", "premium_date"]].astype(str).to_numpy().tolist() == [
        ["2026-07-06", "2026-10-06", "2026-10-08", "2026-07-06"],  # the bond market is closed on Friday 3 July
        *[["2026-07-01", "2026-10-01", "2026-10-01", "2026-07-01"]] * 2,
        ["2026-07-01", "2026-10-01", "2026-10-01", "2026-07-02"],
    ]
    caplet = usd.replace(product="caplet", tenor="3M")
    forward = math.expm1(0.04 * 92 / 365) * 360 / 92
    expected = 1e8 * 92 / 360 * math.exp(-0.04 * 99 / 365) * oracle.bachelier(forward, 0.04, 0.01, 97 / 365, 1)
    assert (zq.price(caplet, market).npv[0], built_npv(caplet, market)) == pytest.approx([expected] * 2, rel=1e-10)
    assert built_npv(gbp, market) == pytest.approx(zq.price(gbp, market).npv[0], rel=1e-10)


@pytest.mark.parametrize(
    "terms",
    [
        {"lookback": 2},
        {"averaging": "simple"},
        {"lockout": 2},
        {"day_count": "ACT/360"},
        {"include_first_period": False},
        {"notional": [4e8, 3e8, 2e8, 1e8]},
    ],
    ids=str,
)
def test_bespoke_caps_build_as_they_price(terms):
    market = two_curves(TODAY, fixings=history())
    collar = option("collar", "1Y", 0.075, "2026-04-15", floor_rate=0.068, black_vol=0.2, **terms)
    assert built_npv(collar, market) == pytest.approx(zq.price(collar, market).npv[0], rel=1e-10)


def test_greeks_against_differences_of_the_formula():
    ((start, end, payment),) = oracle.periods(TODAY, 6, 3, 3)
    accrual = oracle.years(start, end)
    forward, scale = math.expm1(0.07 * accrual) / accrual, -1e8 * accrual * oracle.flat_discount(0.075, TODAY, payment)
    for quote, vol, unit in (("normal_vol", 0.01, 1e-4), ("black_vol", 0.15, 0.01)):

        def value(bump=0.0, more_vol=0.0, days=0, quote=quote, vol=vol):
            return scale * oracle.FORMULAS[quote](
                forward + bump, 0.072, vol + more_vol, oracle.years(TODAY, end) - days / 365, -1
            )

        row = zq.explain(option("floorlet", "6M3M", 0.072, side="short", **{quote: vol}), MARKET).iloc[0]
        assert (row.forward, row.time, row.vol, row.value) == pytest.approx(
            (forward, oracle.years(TODAY, end), vol, value())
        )
        assert row.delta == pytest.approx((value(1e-6) - value(-1e-6)) * 50, rel=1e-6)
        assert row.gamma == pytest.approx((value(1e-5) - 2 * value() + value(-1e-5)) * 100, rel=1e-5)
        assert row.vega == pytest.approx((value(more_vol=unit / 100) - value(more_vol=-unit / 100)) * 50, rel=1e-6)
        assert row.theta == pytest.approx(value(days=1) - value(), rel=1e-9)


@pytest.mark.parametrize(
    ("terms", "market", "message"),
    [
        ({"normal_vol": 0.01}, flat(TODAY), "no ZAR_USD_CSA curve.*csa=ZAR"),
        ({}, MARKET, "no ZAR cap volatilities"),
        ({"vol": 0.01}, MARKET, "needs its model"),
        ({"black_vol": 0.2, "normal_vol": 0.01}, MARKET, "keep one"),
        ({"normal_vol": 100}, MARKET, "a bare rate is a decimal"),
        ({"black_vol": 0.2, "rate": 0}, MARKET, "above zero.*quote a Normal"),
        ({"black_vol": 0.2, "rate": 0.01}, two_curves(TODAY, -0.001), "above zero.*quote a Normal"),
        ({"premium_bp": 1, "rate": 0.05}, MARKET, r"outside its bounds.*intrinsic value, 51\.0"),
        ({"premium_bp": 5000}, MARKET, "outside its bounds"),
        ({"normal_vol": 0.01, "tenor": "1Y"}, MARKET, "has one period"),
        ({"product": "collar", "floor_rate": 0.09, "normal_vol": 0.01}, MARKET, "must not be above"),
    ],
)
def test_messages(terms, market, message):
    for call in (zq.price, zq.build):
        with pytest.raises(zq.InputError, match=message):
            call(option(**terms), market)


def test_a_collars_buyer_may_receive_the_net_premium():
    collar = option("collar", "2Y", 0.09, floor_rate=0.075, normal_vol=0.01, agreed_premium=-5e5)
    assert zq.cashflows(collar, MARKET).amount[0] == 5e5
    with pytest.raises(zq.InputError, match="not below zero"):
        option(agreed_premium=-1)


@pytest.mark.parametrize("decay", ["none", "linear"])
@pytest.mark.parametrize(
    ("terms", "window"),
    [
        ({"observation_shift": 5}, (date(2026, 8, 25), date(2026, 11, 24))),
        ({"lookback": 5}, (date(2026, 8, 25), date(2026, 11, 24))),
        ({"lockout": 5}, (date(2026, 9, 1), date(2026, 11, 24))),
        ({"lookback": 2, "lockout": 3}, (date(2026, 8, 28), date(2026, 11, 24))),
    ],
    ids=str,
)
def test_a_caplets_option_runs_on_its_observation_window(terms, window, decay):
    today = date(2026, 6, 1)
    caplet = zq.CapFloor(
        product="caplet", trade_date=today, tenor="3M3M", notional=1e8, rate=0.07, normal_vol=0.01, decay=decay, **terms
    )
    market = two_curves(today)
    row = zq.explain(caplet, market).iloc[0]
    time = oracle.years(today, window[1]) - oracle.years(*window) * 2 / 3 * (decay == "linear")
    assert (row.expiry_date.date(), row.time) == (window[1], pytest.approx(time))
    assert zq.schedule(caplet).expiry_date[0] == row.expiry_date
    assert built_npv(caplet, market) == pytest.approx(row.annuity * oracle.bachelier(row.forward, 0.07, 0.01, time, 1))


@pytest.mark.parametrize("averaging", ["simple", "compounded"])
def test_another_day_count_scales_a_built_cap(averaging):
    market, terms = two_curves("2026-06-01"), {"tenor": "2Y", "notional": 1e8, "rate": 0.07, "normal_vol": 0.009}
    cap = zq.CapFloor(product="cap", trade_date=market.as_of, averaging=averaging, **terms)
    assert built_npv(cap.replace(day_count="ACT/360"), market) == pytest.approx(built_npv(cap, market) * 365 / 360)
