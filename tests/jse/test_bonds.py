import csv
import json
import pickle
from datetime import date, timedelta
from decimal import Decimal

import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given, strategies as st
from pytest import approx

import zaronia_ql as zq
from zaronia_ql.jse.catalogue import catalogue

BONDS = st.sampled_from(sorted(catalogue())).map(zq.bond)
YIELDS = st.integers(100, 2300).map(lambda bp: bp / 1e4)
DAYS_LEFT = st.one_of(st.integers(1, 400), st.integers(1, 6000))
ISMA = ql.ActualActual(ql.ActualActual.ISMA)


def test_the_specifications_first_example():
    price = zq.bond("R186").price("2005-08-26", "7.5%", nominal="1.5m")
    assert (price.all_in, price.clean, price.accrued) == (133.54709, 131.64846, 1.89863)
    assert (price.all_in_consideration, price.clean_consideration) == (2003206.35, 1974726.90)
    assert price.interest_consideration == 28479.45
    assert price.modified_duration == approx(9.79015150634829, rel=1e-13)


def test_the_published_examples_match_to_their_digits(public_data):
    examples = json.loads(public_data("jse-bond-examples.json").read_text(), parse_float=Decimal)
    renamed = {"all_in_unrounded": "unrounded_all_in", "clean_unrounded": "unrounded_clean"}
    renamed["accrued_unrounded"] = "unrounded_accrued"
    steps = ("bond", "settle", "ytm_pct", "nominal", "n", "days_accrued", "broken_period")
    for case in [examples["spec_example_1"], *examples["quantsa_spot"]]:
        price = zq.bond(case["bond"]).price(case["settle"], f"{case['ytm_pct']}%", nominal=case.get("nominal"))
        for name in case.keys() - steps:
            digit = 10.0 ** case[name].as_tuple().exponent
            assert getattr(price, renamed.get(name, name)) == approx(float(case[name]), abs=digit / 2, rel=5e-15), name
    case = examples["spec_example_2"]
    implied = zq.bond(case["bond"]).price(case["settle"], all_in=case["all_in"])
    assert implied.ytm == float(case["implied_yield_pct"] / 100)
    case = examples["quantsa_forward_not_rechecked"]
    bond = zq.bond(case["bond"])
    for settle, forward, expected in case["cases"]:
        carried = bond.forward(bond.price(settle, f"{case['ytm_pct']}%"), forward, f"{case['repo_pct']}%")
        assert carried.unrounded_all_in == approx(float(expected), abs=5e-9)


def test_the_exchanges_daily_marks(public_data):
    rows = list(csv.DictReader(public_data("jse-bond-marks.csv").read_text().splitlines()))
    names = {name: name for name in ("all_in", "clean", "accrued", "duration", "delta", "convexity")}
    names |= {"mod_duration": "modified_duration", "rpbp": "rands_per_point"}
    assert len(rows) == 16
    for row in rows:
        bond = zq.bond(row["code"])
        price = bond.price(bond.settlement_date(row["trade_date"]), f"{row['mtm_yield']}%")
        for theirs, ours in names.items():
            assert getattr(price, ours) == approx(float(row[theirs]), abs=1e-4), (row["code"], theirs)


def test_the_terms_are_the_published_ones(public_data):
    for row in csv.DictReader(public_data("jse-bond-terms.csv").read_text().splitlines()):
        bond = zq.bond(row["code"])
        assert bond.coupon == approx(float(row["coupon_pct"]) / 100)
        year = bond.periods(date(2011, 1, 1))[:2]
        for column, ours in {
            "pricing_maturity": str(bond.maturity),
            "coupon_dates_mmdd": " ".join(f"{each.end:%m-%d}" for each in year),
            "books_closed_mmdd": " ".join(f"{each.books_close:%m-%d}" for each in year),
        }.items():
            assert row[column] in ("", ours)


@pytest.mark.parametrize(
    ("settle", "days", "ex"),
    [("2026-07-20", 170, False), ("2026-07-21", -10, True), ("2026-07-30", -1, True), ("2026-07-31", 0, False)],
)
def test_the_books_close_ten_days_before_a_coupon(settle, days, ex):
    price = zq.bond("R2030").price(settle, 0.08)
    assert (price.unrounded_accrued, price.ex_coupon) == (approx(8 * days / 365), ex)


def test_february_coupons_stay_on_the_28th_in_a_leap_year():
    assert zq.bond("R213").price("2028-02-29", 0.08).unrounded_accrued == approx(7 / 365)


def test_the_last_period_earns_simple_interest():
    bond = zq.bond("R186")
    assert bond.price("2026-06-21", 0.07).unrounded_all_in == approx(105.25 / (1 + 0.07 * 183 / 365), rel=1e-14)
    assert bond.price("2026-12-14", 0.07).unrounded_all_in == approx(100 / (1 + 0.07 * 7 / 365), rel=1e-14)
    compounded = zq.bond("R186", convention=zq.convention("JSE-BOND", last_period="compounded"))
    assert compounded.price("2026-06-21", 0.07).unrounded_all_in == approx(105.25 / 1.035, rel=1e-14)


def test_a_bond_at_its_coupon_rate_is_at_par_on_a_coupon_date():
    assert zq.bond("R2053").price("2026-09-30", "11.625%").all_in == 100


@given(BONDS, DAYS_LEFT, YIELDS)
def test_prices_add_up_and_give_their_yield_back(bond, days, ytm):
    settle = bond.maturity - timedelta(days)
    price = bond.price(settle, ytm)
    assert Decimal(str(price.all_in)) == Decimal(str(price.clean)) + Decimal(str(price.accrued))
    assert bond.price(settle, all_in=price.unrounded_all_in).ytm == ytm
    assert bond.price(settle, clean=price.unrounded_clean).ytm == ytm
    assert bond.price(settle, all_in=price.all_in).all_in == price.all_in


@given(BONDS, DAYS_LEFT, YIELDS)
def test_risk_is_the_slope_and_curvature_of_the_price(bond, days, ytm):
    settle, step = bond.maturity - timedelta(days), 1e-5
    down, price, up = (bond.price(settle, ytm + each) for each in (-step, 0, step))
    slope = (up.unrounded_all_in - down.unrounded_all_in) / (2 * step)
    assert price.modified_duration == approx(-slope / price.unrounded_all_in, rel=1e-6)
    assert price.rands_per_point == approx(-slope, rel=1e-6)
    assert price.convexity == approx((up.delta - down.delta) * 100 / (2 * step) / price.unrounded_all_in, rel=1e-5)


@given(BONDS, st.integers(185, 6000), YIELDS)
def test_quantlibs_dirty_price_is_the_all_in_price_before_the_last_period(bond, days, ytm):
    settle = bond.maturity - timedelta(days)
    twin, day = bond.to_ql(), ql.Date.from_date(settle)
    price = bond.price(settle, ytm)
    assert twin.dirtyPrice(ytm, ISMA, ql.Compounded, ql.Semiannual, day) == approx(price.unrounded_all_in, rel=1e-12)
    rate = ql.InterestRate(ytm, ISMA, ql.Compounded, ql.Semiannual)
    assert ql.BondFunctions.duration(twin, rate, ql.Duration.Modified, day) == approx(price.modified_duration)
    assert ql.BondFunctions.convexity(twin, rate, day) == approx(price.convexity)


def test_quantlibs_clean_price_differs():
    bond = zq.bond("R2030")
    theirs = bond.to_ql().cleanPrice(0.097, ISMA, ql.Compounded, ql.Semiannual, ql.Date(3, 3, 2016))
    assert (round(theirs, 5), bond.price("2016-03-03", 0.097).clean) == (87.15278, 87.15471)


def test_a_forward_price_deducts_each_coupon_whose_books_close_on_the_way():
    bond = zq.bond("R2030")
    spot = bond.price("2026-06-01", 0.08)
    grown = spot.all_in * (1 + 0.07 * 238 / 365)
    coupons = 4 * (1 + 0.07 * 178 / 365) + 4 / (1 + 0.07 * 6 / 365)
    assert bond.forward(spot, "2027-01-25", 0.07).unrounded_all_in == approx(grown - coupons, rel=1e-14)
    assert bond.forward(spot, "2026-06-01", 0.07).all_in == spot.all_in


def test_own_bonds_come_from_terms_or_a_file(write):
    own = zq.bond("X31", coupon="9%", maturity="2031-06-30", coupon_dates="30 Jun, 31 Dec", books_closed_days=5)
    file = write(
        "own.csv", "Bond;Coupon;Maturity;Coupon dates;Books closed\nX31;9,0;2031/06/30;06-30 12-31;06-25 12-26"
    )
    for each in (own, zq.bond("x31", bonds=file)):
        assert each.price("2026-12-25", 0.09).unrounded_accrued == approx(9 * 178 / 365)
        assert each.price("2026-12-26", 0.09).unrounded_accrued == approx(-9 * 5 / 365)
    assert pickle.loads(pickle.dumps(own)) == zq.Bond.model_validate_json(own.model_dump_json()) == own


def test_own_terms_replace_the_governments():
    own = pd.DataFrame({"code": ["r206"], "coupon": [0.09], "maturity": ["2014-01-15"]})
    assert zq.bond("R206", bonds=own).price("2013-01-15", 0.09).all_in == 100


def test_a_file_of_bonds_names_every_bad_row(write):
    file = write("own.csv", "code,coupon,maturity\nA,9%,2031-02-28\nB,x,2031-01-15\nC,9%,2031-01-15\nC,8%,2031-01-15")
    with pytest.raises(zq.InputError, match=r"(?s)row 2.*08-28 or on 08-31.*row 3.*not a number.*row 5.*other terms"):
        zq.bond("C", bonds=file)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: zq.bond("R2031"), "unknown bond 'R2031'.*coupon and maturity"),
        (lambda: zq.bond("R186", cupon=0.1), "did you mean coupon"),
        (lambda: zq.bond("R186", maturity="2027-12-20"), "on one of them"),
        (lambda: zq.bond("R186", coupon_dates="05-21 12-21"), "six months apart"),
        (lambda: zq.bond("R186", books_closed="06-22 12-22"), "the books would close"),
        (lambda: zq.bond("R186", books_closed="06-11 12-11", books_closed_days=10), "not both"),
        (lambda: zq.bond("X", coupon=0.1, maturity="2032-02-29"), "not a day of every year"),
        (lambda: zq.bond("R186", convention="ZAR-OIS"), "use JSE-BOND"),
        (lambda: zq.bond("R186").price("2026-12-21", 0.07), "matures on 2026-12-21"),
        (lambda: zq.bond("R186").price("2020-01-02", 7.5), "write '7.5%'"),
        (lambda: zq.bond("R186").price("2020-01-02"), "give one of"),
        (lambda: zq.bond("R186").price("2020-01-02", 0.07, clean=100), "give one of"),
        (lambda: zq.bond("R186").price("2020-01-02", all_in=1.05), "per 100 of nominal"),
        (lambda: (b := zq.bond("R186")).forward(b.price("2020-01-02", 0.07), "2020-01-01", 0.07), "is before"),
        (lambda: zq.bond("R213").forward(zq.bond("R186").price("2020-01-02", 0.07), "2020-02-03", 0.07), "for R213"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, message):
    with pytest.raises(zq.InputError, match=message):
        call()


def test_an_unusual_yield_is_priced_with_a_warning():
    with pytest.warns(zq.DataWarning, match="50.0000%, outside the usual"):
        assert zq.bond("R2030").price("2029-07-31", 0.5).unrounded_all_in == approx(104 / (1 + 0.5 * 184 / 365))


def test_the_convention_drives_lag_books_and_rounding():
    rules = zq.convention("JSE-BOND", settlement_lag=1, books_closed_days=0, price_decimals=2, point_nominal=100)
    bond = zq.bond("R186", convention=rules)
    assert bond.settlement_date("2018-12-14") == date(2018, 12, 18)
    assert bond.settlement_date("2018-12-14", {"ZAJO": ["2018-12-18"]}) == date(2018, 12, 19)
    assert not bond.price("2018-12-20", 0.09).ex_coupon
    price = bond.price("2005-08-26", 0.075)
    assert (price.all_in, price.rands_per_point) == (133.55, approx(0.130744625769))
