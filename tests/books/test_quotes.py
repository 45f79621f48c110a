from datetime import date

import pytest
from hypothesis import assume, given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import two_curves

TODAY = date(2026, 6, 1)
MARKET = two_curves(TODAY)
FORMATS = ["premium_bp", "black_vol", "normal_vol"]


@settings(max_examples=60)
@given(
    st.sampled_from(
        [
            ("caplet", "0M3M"),
            ("floorlet", "21M3M"),
            ("cap", "15Y"),
            ("floor", "6M2Y"),
            ("straddle", "3Y"),
            ("payer", "1M1Y"),
            ("receiver", "10Y10Y"),
        ]
    ),
    st.integers(-300, 400),
    st.floats(0.02, 0.6),
    st.sampled_from(["none", "linear"]),
)
def test_each_format_gives_the_other_two(kind, offset, vol, decay):
    terms = {
        "product": kind[0],
        "tenor": kind[1],
        "trade_date": TODAY,
        "notional": 1e8,
        "rate": f"ATM{offset:+}bp",
        "decay": decay,
    }
    first, intrinsic = (zq.price(terms | {"black_vol": each}, MARKET).iloc[0] for each in (vol, 0))
    assume(
        first.premium_bp - intrinsic.premium_bp > 1e-5 * first.premium_bp + 1e-200
    )  # else no volatility is determined
    for name in FORMATS:
        again = zq.price(terms | {name: first[name]}, MARKET).iloc[0]
        assert again[FORMATS].tolist() == pytest.approx(first[FORMATS].tolist(), rel=1e-9)


def test_with_and_without_decay_give_one_premium():
    caplet = zq.CapFloor(product="caplet", trade_date=TODAY, tenor="0M3M", notional=1e8, rate="ATM", normal_vol="100bp")
    plain, decayed = zq.quote(caplet, MARKET).itertuples()
    assert (plain.normal_vol, decayed.normal_vol, decayed.premium_bp) == pytest.approx(
        (0.01, 0.01 * 3**0.5, plain.premium_bp)
    )
    rate, time = plain.atm_rate, 92 / 365
    assert oracle.black(rate, rate, plain.black_vol, time, 1) == pytest.approx(
        oracle.bachelier(rate, rate, 0.01, time, 1), rel=1e-12
    )


def test_a_premium_without_a_black_volatility_says_so():
    floor = zq.CapFloor(product="floor", trade_date=TODAY, tenor="10Y", notional=1e8, rate=0, normal_vol=0.02)
    row = zq.price(floor, MARKET).iloc[0]
    assert (row.premium > 0, row.black_vol != row.black_vol, row.note) == (
        True,
        True,
        "no Black volatility gives this premium",
    )


def test_the_brokers_grid():
    grid = zq.quote_grid("caplet", MARKET, normal_vol="100bp").set_index(["tenor", "strike"])
    assert len(grid) == 10 * 13
    cell = grid.loc["3M3M", "ATM-75bp"]
    value = oracle.cap(
        TODAY, oracle.periods(TODAY, 3, 3, 3), cell.atm_rate - 0.0075, "normal_vol", 0.01, 1, discount=0.075
    )
    assert cell.premium_bp == pytest.approx(1e4 * value / oracle.flat_discount(0.075, TODAY, date(2026, 6, 3)))
    assert len(zq.quote_grid("cap", MARKET, convention="ZAR-FORWARD-CAP", black_vol=0.2)) == 150 * 13


def test_the_quote_and_grid_commands(cli):
    flat = ["--flat-rate", "7%", "--as-of", TODAY]
    assert (
        "1,627,636.71"
        in cli("quote", "payer_swaption", "1Y5Y", "--strike", "7.25%", "--normal-vol", "100bp", *flat).out
    )
    assert "needs its model" in cli("quote", "cap", "5Y", "--vol", "15%", *flat).err
    assert "+300bp" in cli("grid", "cap", "--example", "--show", "normal_vol").out


def test_quotes_in_a_trades_file_in_the_papers_units(write):
    text = """product,trade_date,tenor,notional,rate,side,black_vol,normal_vol,premium_bp,decay,spread,csa
cap,2026-06-01,1Y,1m,7,long,15,,,none,0,USD
cap,2026-06-01,1Y,1m,ATM,long,,100,,linear,,
payer_swaption,2026-06-01,1Y1Y,1m,7.25,long,,,35.5,none,0,ZAR
ois,2026-06-01,1Y,1m,7.25,long,,,,none,0,ZAR
"""
    first, second, third, _ = zq.read_trades(write("t.csv", text))
    assert (first.black_vol, second.normal_vol, second.rules.decay, third.premium_bp) == (0.15, 0.01, "linear", 35.5)
    with pytest.raises(zq.InputError, match="column vol: a volatility needs its model"):
        zq.read_trades(write("t.csv", text.replace("black_vol", "vol")))
