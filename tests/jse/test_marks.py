import math
from statistics import NormalDist

import pandas as pd
import pytest
from pytest import approx

import zaronia_ql as zq

pytestmark = pytest.mark.filterwarnings("ignore:.*column price_vol. .* is taken as a decimal")

DELIVERY = "2026-08-12"  # three business days after 6 August, as the 10th is a holiday
SKEW = pd.DataFrame(
    {"bond": "R2030", "expiry": "2026-08-06", "moneyness": [0.8, 1, 1.2], "price_vol": [0.04, 0.05, 0.07]}
)


def positions(**columns):
    standard = {"bond": "R2030", "expiry": "2026-08-06", "type": ["call", "put"], "strike": 0.08, "contracts": 10}
    return pd.DataFrame(standard | columns)


@pytest.fixture
def mark(inputs):
    def marks(table, as_of="2026-06-04", **options):
        given = {"futures": inputs["futures"], "previous": SKEW, "positions": table} | options
        return zq.jse_marks(as_of=as_of, kind="marks_only", **given).marks

    return marks


@pytest.mark.parametrize(("strike", "vol"), [(0.05, 0.04), (0.076, 0.0475), (0.08, 0.05), (0.088, 0.06), (0.11, 0.07)])
def test_marks_are_blacks_formula_on_the_skew(mark, strike, vol):
    future, price = (zq.bond("R2030").price(DELIVERY, each).all_in for each in (0.08, strike))
    root, normal = math.sqrt(63 / 365), NormalDist()
    d1 = math.log(future / price) / (vol * root) + vol * root / 2
    premium = future * normal.cdf(d1) - price * normal.cdf(d1 - vol * root)
    call, put = mark(positions(strike=strike, contracts=[10, -3])).to_dict("records")
    assert (call["price_vol"], call["future_price"], call["strike_price"]) == approx((vol, future, price))
    assert (call["premium"], put["premium"]) == approx((premium, premium - future + price), abs=1e-10)
    assert (call["value"], put["value"]) == approx((10_000 * call["premium"], -3_000 * put["premium"]))
    assert (call["delta"], put["position_delta"]) == approx((normal.cdf(d1), 3 * normal.cdf(-d1)))
    assert call["vega"] == approx(10_000 * future * normal.pdf(d1) * root / 100)


def test_a_call_gains_when_yields_fall(mark, inputs):
    lower = mark(positions(), futures=inputs["futures"].assign(**{"yield": 0.078}))
    assert list(lower["value"] > mark(positions())["value"]) == [True, False]


def test_a_strike_may_be_an_all_in_price_and_a_side_gives_the_sign(mark):
    price = zq.bond("R2030").price(DELIVERY, 0.085).all_in
    by_price = mark(positions(strike=None, strike_price=price, side=["sell", "long"]))
    assert list(by_price["value"]) == approx(list(mark(positions(strike=0.085, contracts=[-10, 10]))["value"]))


def test_the_skew_can_stand_on_the_rounded_strikes(mark):
    rules = zq.convention("JSE-MARKS", skew_axis="strike")
    assert mark(positions(strike=0.095), convention=rules)["price_vol"][0] == approx(0.07)  # 9.6% rounds to 9.5%


def test_on_its_expiry_day_an_option_is_worth_its_intrinsic_value(mark):
    future, price = (zq.bond("R2030").price(DELIVERY, each).all_in for each in (0.08, 0.085))
    marks = mark(positions(strike=0.085), "2026-08-06")
    assert marks[["premium", "delta", "vega"]].to_numpy().tolist() == [approx([future - price, 1, 0]), [0, 0, 0]]


def test_a_bad_position_keeps_its_row_with_the_reason_and_no_number(mark, write):
    rows = {
        "R2030,2026-08-06,C,8.25,,10": None,
        "R2030,2026-05-07,call,8.25,,10": "has expired",
        "R2040,2026-08-06,call,8.25,,10": "no skew for R2040",
        "R186,2026-08-06,call,8.25,,10": "unknown bond with a future",
        "R2030,2026-08-06,straddle,8.25,,10": "unknown type",
        "R2030,2026-08-06,call,98.25,,10": "would be 98%",
        "R2030,2026-08-06,call,,28.5,10": "put a yield under strike",
        "R2030,2026-08-06,call,8.25,99,10": "give either strike",
        "R2030,2026-08-06,call,8.25,,1.5": "no whole number",
    }
    file = write("positions.csv", "\n".join(["bond,expiry,type,strike,strike_price,contracts", *rows]))
    marks = mark(file, errors="collect")
    assert list(marks["value"].notna()) == [reason is None for reason in rows.values()]
    assert all(reason in error for reason, error in zip(rows.values(), marks["error"], strict=True) if reason)
    with pytest.raises(zq.InputError, match=r"(?s)row 3.*row 10"):
        mark(file)


def test_a_short_side_with_a_minus_sign_is_refused(mark):
    with pytest.raises(zq.InputError, match="both a side and a negative"):
        mark(positions(side="short", contracts=-10))


def test_a_saved_surface_marks_as_the_calibration_did(run, mark, tmp_path):
    result = run({"A": 0.2}, positions=positions(strike=0.083))
    result.surface.to_csv(tmp_path / "surface.csv", index=False)
    again = mark(positions(strike=0.083), "2026-06-03", previous=tmp_path / "surface.csv")
    pd.testing.assert_frame_equal(again, result.marks)
    with pytest.warns(zq.DataWarning, match="a calibration was due on 2026-06-10"):
        mark(positions(), "2026-06-11", previous=result)


def test_the_convention_drives_the_contract(mark):
    rules = zq.convention("JSE-MARKS", contract_nominal="1m", delivery_lag=0, option_day_count="ACT/360")
    future = zq.bond("R2030").price("2026-08-06", 0.08).all_in
    at_the_money = future * (2 * NormalDist().cdf(0.05 * math.sqrt(63 / 360) / 2) - 1)
    assert mark(positions(), convention=rules)["value"][0] == approx(10 * 10_000 * at_the_money)
