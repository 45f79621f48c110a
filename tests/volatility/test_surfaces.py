from datetime import date

import pandas as pd
import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.markets import QUOTES, built_npv, ql_date, two_curves

TODAY = date(2026, 6, 1)


def table(rows):
    return pd.DataFrame(rows, columns=["instrument", "tenor", "strike", "quote", "model", "decay"][: len(rows[0])])


def trade(product, tenor, rate, **terms):
    terms |= {"product": product, "trade_date": TODAY, "tenor": tenor, "notional": 1e8, "rate": rate}
    return zq.read_trades([terms])[0]


CAPS = [
    ("cap", f"{years}Y", f"ATM{offset:+}bp", 0.008 + 0.0004 * years**0.5 + 2e-8 * offset**2, "normal", "none")
    for years in (1, 2, 3, 5, 10, 15)
    for offset in (-200, -100, 0, 100, 300)
]
MIXED = [
    ("caplet", "3M3M", "ATM", "12%", "black", "linear"),
    ("floor", "1Y", "6.5%", "90bp", "normal", "none"),
    ("cap", "1Y", "8%", "4bp", "premium", None),
    ("cap", "1Y2Y", "ATM", "15%", "black", "none"),
]
SWAPTIONS = [
    (
        "swaption",
        f"{expiry}{length}Y",
        f"ATM{offset:+}bp",
        0.009 + 0.001 * place + length / 1e4 + 4e-6 * offset + 2e-8 * offset**2,
        "normal",
    )
    for place, expiry in enumerate(("3M", "1Y", "5Y"))
    for length in (1, 5, 10)
    for offset in (-200, -100, 0, 100, 200)
]


@pytest.mark.parametrize(
    "rows",
    [
        CAPS,
        MIXED,
        [(*row[:3], row[3] * 15, "black", "linear") for row in CAPS],
        SWAPTIONS,
        [*SWAPTIONS, ("swaption", "2Y2Y", "7%", "14%", "black")],
    ],
)
def test_each_quote_reprices_as_a_trade(rows):
    market = two_curves(TODAY, vols=table(rows))
    names = {"black": "black_vol", "normal": "normal_vol", "premium": "premium_bp"}
    products = [("payer" if row[0] == "swaption" else row[0], *row[1:3]) for row in rows]
    quoted = [
        trade(*each, **{names[row[4]]: row[3]}, decay=(*row, None)[5] or "none")
        for each, row in zip(products, rows, strict=True)
    ]
    from_surface = zq.price([trade(*each) for each in products], market)
    assert from_surface.premium_bp.tolist() == pytest.approx(zq.price(quoted, market).premium_bp.tolist(), abs=1e-6)
    assert zq.vols(market).fit_error.abs().max() < 1e-9


def test_stripping_recovers_known_caplet_volatilities():
    dates = oracle.periods(TODAY, 0, 24, 3)
    one, more = (
        oracle.cap(TODAY, part, 0.07, "normal_vol", vol, 1, discount=0.075)
        for part, vol in ((dates[:4], 0.008), (dates[4:], 0.012))
    )
    per_bp = oracle.flat_discount(0.075, TODAY, date(2026, 6, 3)) / 1e4
    market = two_curves(
        TODAY,
        vols=table(
            [("cap", "1Y", 0.07, one / per_bp, "premium"), ("cap", "2Y", 0.07, (one + more) / per_bp, "premium")]
        ),
    )
    assert zq.explain(trade("floor", "2Y", 0.07), market).vol.tolist() == pytest.approx(
        [0.008] * 4 + [0.012] * 4, abs=1e-12
    )


def test_quotes_that_admit_no_solution_are_all_named():
    rows = [
        ("cap", tenor, strike, vol, "normal")
        for strike in ("7%", "8%")
        for tenor, vol in (("4Y", "150bp"), ("5Y", "60bp"))
    ]
    with pytest.raises(
        zq.InputError, match="ZAR cap 5Y at 7%, ZAR cap 5Y at 8%: no caplet volatility fits it, as it is too low"
    ):
        zq.price(trade("cap", "1Y", 0.07), two_curves(TODAY, vols=table(rows)))


def test_two_quotes_on_one_point_and_a_vol_without_a_model():
    with pytest.raises(zq.InputError, match="sets the same point"):
        zq.vols(
            two_curves(
                TODAY, vols=table([("cap", "1Y", "7%", "90bp", "normal"), ("floor", "1Y", "7%", "95bp", "normal")])
            )
        )
    with pytest.raises(zq.InputError, match="row 1: a volatility needs its model"):
        two_curves(TODAY, vols=table([("cap", "1Y", "7%", "90bp")]))


def test_quotes_under_a_curve_that_the_market_lacks():
    market = zq.Market(TODAY, quotes={"zaronia_ois": QUOTES}, vols=table(CAPS))
    with pytest.raises(zq.InputError, match="give the vols file a column csa"):
        zq.price(trade("cap", "1Y", 0.07, csa="ZAR"), market)


def test_interpolation_and_stated_extrapolation():
    market = two_curves(TODAY, vols=table(SWAPTIONS))
    inside, outside = zq.price(
        [trade("payer", "1Y3Y", "ATM+50bp"), trade("payer", "10Y20Y", "ATM+300bp")], market
    ).itertuples()
    assert (inside.normal_vol, inside.note) == (pytest.approx(0.0103 + 0.00025), None)  # the quotes lie on a parabola
    assert (outside.normal_vol, "extrapolated" in outside.note) == (pytest.approx(0.012 + 0.0016), True)


def test_quantlibs_structures_return_the_same_volatilities():
    market = zq.Market(
        TODAY,
        quotes={"zaronia_ois": QUOTES},
        vols=table([*CAPS, *((*row, None) for row in SWAPTIONS)]).assign(csa="ZAR"),
    )
    optionlets, cube = zq.vol_handle(market, "cap"), zq.vol_handle(market, "swaption")
    with market.activate():
        for level in (0.076, 0.07):
            market.quote("zaronia_ois", "5Y").setValue(level)
            for row in zq.explain(
                [trade("cap", "20Y", strike, csa="ZAR") for strike in (0.01, 0.0777, 0.2)], market
            ).itertuples():
                assert optionlets.volatility(ql_date(row.expiry_date), row.strike) == pytest.approx(row.vol, abs=1e-12)
            for _, tenor, strike, vol, _ in SWAPTIONS:
                row = zq.explain(trade("payer", tenor, strike, csa="ZAR"), market).iloc[0]
                length = ql.Period(tenor[2:])
                assert cube.volatility(ql_date(row.expiry_date), length, row.strike) == pytest.approx(vol, abs=1e-6)
    assert optionlets.volatilityType() == cube.volatilityType() == ql.Normal


def test_built_options_follow_the_surface_when_a_quote_moves():
    market = zq.Market.example()
    terms = {"trade_date": market.as_of, "notional": 1e8, "rate": 0.08}
    trades = [
        zq.CapFloor(product="collar", tenor="4Y", floor_rate=0.065, **terms),
        zq.Swaption(product="wedge", tenor="1Y4Y", **terms),
    ]
    built = [zq.build(each, market) for each in trades]
    with market.activate():
        before = [each.NPV() for each in built]
        market.quote("zaronia_ois", "4Y").setValue(0.075)
        after = [each.NPV() for each in built]
    assert after == pytest.approx(zq.price(trades, market).npv.tolist(), rel=1e-10)
    assert after[0] > before[0] + 1e5


@pytest.mark.parametrize(
    ("model", "kind", "alpha"), [("normal", ql.Normal, 0.04), ("black", ql.ShiftedLognormal, 0.04)]
)
def test_sabr_recovers_the_parameters_behind_its_quotes(model, kind, alpha):
    rate, _ = oracle.swap_rate(TODAY, oracle.periods(TODAY, 12, 60), discount=0.075)
    strikes = [rate + offset / 100 for offset in (-3, -2, -1, 0, 1, 2, 3)]
    rows = [
        ("swaption", "1Y5Y", k, ql.sabrVolatility(k, rate, 1.0, alpha, 0.5, 0.45, 0.3, kind), model) for k in strikes
    ]
    fit = zq.vols(two_curves(TODAY, vols=table(rows), sabr_beta=0.5))
    assert fit[["alpha", "beta", "nu", "rho"]].iloc[0].tolist() == pytest.approx([alpha, 0.5, 0.45, 0.3], rel=1e-3)
    assert (fit.fit_error / fit.quote).abs().max() < 1e-4


def test_sabr_reports_its_errors_and_prices_from_its_fit():
    market = two_curves(TODAY, vols=table(CAPS), sabr_beta=0.5)
    fit, cap = zq.vols(market), trade("cap", "1Y", "ATM")
    assert 1e-6 < fit.fit_error.abs().max() < 1e-3
    assert zq.price(cap, market).normal_vol[0] == pytest.approx(CAPS[2][3] + fit.fit_error[2])
    assert built_npv(cap, market) == pytest.approx(zq.price(cap, market).npv[0], rel=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
def test_quotes_that_only_rise_give_a_smile_that_only_rises(sign):
    quotes = {-400: 0.0090, -25: 0.0100, 0: 0.0102, 25: 0.0103, 400: 0.0110}
    rows = [("swaption", "1Y5Y", f"ATM{sign * k:+}bp", v, "normal") for k, v in quotes.items()]
    payers = [trade("payer", "1Y5Y", f"ATM{sign * k:+}bp") for k in range(-400, 401, 20)]
    assert zq.price(payers, two_curves(TODAY, vols=table(rows))).normal_vol.is_monotonic_increasing


def test_uneven_quotes_do_not_make_the_smile_swing():
    quotes = {-200: 0.0100, 0: 0.0101, 1: 0.0106, 200: 0.0107}
    market = two_curves(
        TODAY, vols=table([("swaption", "1Y5Y", f"ATM{k:+}bp", v, "normal") for k, v in quotes.items()])
    )
    vols = zq.price([trade("payer", "1Y5Y", f"ATM{k:+}bp") for k in range(-200, 201, 10)], market).normal_vol
    assert 0.0099 < vols.min() < vols.max() < 0.0108  # a plain spline would swing by 200bp


def test_the_cube_takes_expiries_in_weeks_beside_months():
    quotes = {"4W": 0.008, "1M": 0.0085, "78W": 0.011}
    rows = [{"instrument": "swaption", "tenor": f"{each}x5Y", "normal_vol": vol} for each, vol in quotes.items()]
    cube = zq.vol_handle(zq.Market.example(vols=rows), "swaption")
    expiries = ql.Date(24, 6, 2026), ql.Date(29, 6, 2026), ql.Date(24, 11, 2027)
    found = [cube.volatility(day, ql.Period("5Y"), 0.075) for day in expiries]
    assert found == pytest.approx([*quotes.values()], abs=1e-6)
