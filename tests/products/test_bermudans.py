from datetime import date

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.markets import aud, built_npv, days, flat, flat_curve, history, ql_date, two_curves

TODAY = date(2026, 6, 1)
RAND, DOLLARS = two_curves(TODAY, fixings=history()), aud(TODAY)


def bermudan(tenor="1Y4Y", rate=0.0725, option_type="payer", trade_date=TODAY, **terms):
    return zq.BermudanSwaption(
        trade_date=trade_date, tenor=tenor, notional=1e7, rate=rate, option_type=option_type, **terms
    )


def europeans(trade, market, **terms):
    rows, end = zq.schedule(trade), trade.schedule().roll_day
    shared = {
        "product": trade.option_type,
        "trade_date": TODAY,
        "notional": 1e7,
        "rate": trade.rate,
        "currency": trade.currency,
    }
    shared |= {"maturity_date": end, "accrual_period": trade.swap_rules.accrual_period}
    return zq.price([shared | {"effective_date": start} | terms for start in rows.accrual_start], market).npv


@pytest.mark.parametrize("option_type", ["payer", "receiver"])
@pytest.mark.parametrize(
    ("currency", "market", "rate"), [("ZAR", RAND, 0.0725), ("ZAR", RAND, 0.09), ("AUD", DOLLARS, 0.047)]
)
def test_one_date_is_the_european_and_more_are_worth_more(option_type, currency, market, rate):
    trade = bermudan(rate=rate, option_type=option_type, currency=currency, normal_vol=0.01)
    values = europeans(trade, market, normal_vol=0.01)
    once = trade.replace(last_exercise_date=zq.schedule(trade).expiry_date[0])
    assert (built_npv(once, market), zq.price(once, market).npv[0]) == pytest.approx([values[0]] * 2, rel=1e-7)
    assert values.max() < zq.price(trade, market).npv[0] < values.sum()
    assert built_npv(trade, market) == pytest.approx(zq.price(trade, market).npv[0], rel=1e-12)
    report = zq.calibration(trade, market)
    assert report.market_value.tolist() == pytest.approx(values.tolist(), rel=1e-10)
    assert report.model_value.tolist() == pytest.approx(values.tolist(), rel=1e-9)


def test_quantlibs_hull_white_grid_agrees():
    """Hull-White makes the market's volatilities, and values the Bermudan by finite differences."""
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    curve = ql.YieldTermStructureHandle(flat_curve(TODAY, 0.045))
    model, counter = ql.HullWhite(curve, 0.03, 0.01), ql.Actual365Fixed()
    trade = bermudan("1Y8Y", 0.046, currency="AUD", last_exercise_date="2031-06-01")  # each swap is half-yearly
    rows = zq.schedule(trade)
    starts, expiries = (
        [*map(ql_date, rows.accrual_start), ql_date(rows.accrual_end.iloc[-1])],
        list(map(ql_date, rows.expiry_date.dropna())),
    )

    def value(first, exercise):
        dates = ql.Schedule(starts[first:])
        swap = ql.VanillaSwap(
            ql.Swap.Payer, 1e7, dates, 0.046, counter, dates, zq.index("BBSW6M", curve), 0, counter, ql.Following
        )
        swaption = ql.Swaption(swap, ql.BermudanExercise(exercise))
        swaption.setPricingEngine(ql.FdHullWhiteSwaptionEngine(model, 200, 200))
        return swaption.NPV()

    paid = oracle.flat_discount(0.045, TODAY, date(2026, 6, 3)) * 1e3
    vols = [
        {
            "instrument": "swaption",
            "currency": "AUD",
            "tenor": f"{12 + 6 * at}M{96 - 6 * at}M",
            "strike": 0.046,
            "premium_bp": value(at, [day]) / paid,
        }
        for at, day in enumerate(expiries)
    ]
    market = flat(TODAY, 0.045, ("AONIA", "BBSW3M", "BBSW6M"), vols=vols)
    assert zq.price(trade, market).npv[0] == pytest.approx(value(0, expiries), rel=5e-3)


def test_notice_and_first_exercise():
    rows = zq.schedule(bermudan("2Y8Y", currency="AUD"))
    expected = oracle.afma_periods(TODAY, 0, 120, 6)[4:]
    assert days(rows.accrual_start) == [start for start, _, _ in expected]
    assert days(rows.expiry_date) == [oracle.step(start, -1, oracle.NSW) for start, _, _ in expected]
    assert len(zq.schedule(bermudan("10Y", currency="AUD"))) == 19


def test_american_exercise_is_worth_more():
    trade = bermudan("1Y2Y", normal_vol=0.01)
    american = trade.replace(exercise_style="american")
    value = zq.price(american, RAND).npv[0]
    assert zq.price(trade, RAND).npv[0] < value == pytest.approx(built_npv(american, RAND), rel=1e-12)


def test_on_an_exercise_date_it_is_worth_at_least_the_swap():
    trade = bermudan("1Y2Y", 0.03, trade_date="2025-05-30", normal_vol=0.01).replace(tenor="2Y", effective_date=TODAY)
    swap = zq.price(zq.OIS(trade_date=TODAY, tenor="2Y", notional=1e7, rate=0.03, csa="USD"), RAND).npv[0]
    assert (zq.price(trade, RAND).npv[0], built_npv(trade, RAND)) == pytest.approx([swap] * 2)


def test_after_exercise_it_is_the_swap():
    trade = bermudan("1Y2Y", trade_date="2025-02-03", exercise_date="2026-02-03", side="short")
    swap = zq.OIS(trade_date="2026-02-03", tenor="2Y", notional=1e7, rate=0.0725, side="receive")
    assert (zq.price(trade, RAND).npv[0], built_npv(trade, RAND)) == pytest.approx([zq.price(swap, RAND).npv[0]] * 2)
    assert zq.cashflows(trade, RAND).amount.tolist() == pytest.approx(zq.cashflows(swap, RAND).amount.tolist())


def test_a_model_that_cannot_fit_says_so():
    vols = [
        {"instrument": "swaption", "tenor": tenor, "normal_vol": vol}
        for tenor, vol in (("1Y2Y", 0.02), ("2Y1Y", 0.005))
    ]
    assert "cannot fit" in zq.price(bermudan("1Y2Y"), two_curves(TODAY, vols=vols)).note[0]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"tenor": "1Y"}, "no roll on which to exercise"),
        ({"tenor": "1Y18M"}, "between two rolls"),
        ({"trade_date": "2025-02-03", "tenor": "1Y1Y"}, "give exercise_date, or set exercised to no"),
        ({"trade_date": "2025-02-03", "exercise_date": "2026-02-04"}, "not one of its exercise dates"),
        ({"exercised": "no"}, "can be exercised until"),
    ],
)
def test_messages(terms, message):
    with pytest.raises(zq.InputError, match=message):
        zq.price(bermudan(normal_vol=0.01, **terms), RAND)


def test_one_date_is_the_european_of_the_same_tenor():
    terms = {
        "trade_date": TODAY,
        "tenor": "2Y2Y",
        "notional": 1e7,
        "rate": 0.045,
        "currency": "AUD",
        "normal_vol": 0.01,
    }
    european = zq.price(zq.Swaption(product="payer", **terms), DOLLARS).npv[0]
    once = zq.BermudanSwaption(option_type="payer", last_exercise_date="2028-06-01", **terms)
    assert zq.price(once, DOLLARS).npv[0] == pytest.approx(european, rel=1e-7)
