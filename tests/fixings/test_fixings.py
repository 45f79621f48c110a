from datetime import date

import pandas as pd
import pytest
from hypothesis import given, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import APRIL_2023, days

RATES = oracle.made_up_rates(date(2025, 1, 2), date(2026, 12, 31))
HISTORY = zq.Fixings(index="ZARONIA", rates=RATES)


def test_table_6_day_by_day():
    result = zq.compound(APRIL_2023, "2023-03-31", "2023-04-28")
    assert (round(result.factor, 12), result.acfr) == (1.005828635169, 0.07598)
    assert result.daily.days.tolist() == [3, 1, 1, 1, 5, 1, 1, 1, 3, 1, 1, 1, 1, 3, 1, 1, 2]
    assert days(result.daily.publication_date) == days(result.daily.end)
    assert result.daily.factor.iloc[-1] == result.factor


@given(
    st.dates(date(2025, 2, 1), date(2026, 5, 1)).map(oracle.following),
    st.integers(6, 130),
    st.sampled_from([{}, {"lookback": 5}, {"shift": 2}]),
    st.integers(0, 4),
    st.booleans(),
)
def test_each_adjustment_against_decimal_arithmetic(start, length, lag, lockout, simple):
    end = oracle.step(start, length)
    expected = oracle.acfr(RATES, start, end, lockout=lockout, simple=simple, **lag)
    result = zq.compound(
        HISTORY,
        start,
        end,
        lookback=lag.get("lookback", 0),
        observation_shift=lag.get("shift", 0),
        lockout=lockout,
        averaging="simple" if simple else "compounded",
    )
    assert result.unrounded_acfr == pytest.approx(float(expected), abs=1e-16)
    assert result.acfr == float(oracle.half_up(expected, 6))


def test_a_tie_rounds_up():
    rates = {"2026-06-01": "7.001%", "2026-06-02": "7%", "2026-06-03": "7%", "2026-06-04": "7%"}
    assert zq.compound(rates, "2026-06-01", "2026-06-05", averaging="simple").acfr == 0.070003  # 7.00025%


@pytest.mark.parametrize("sign", [1, -1])
def test_half_a_cent_on_part_of_a_rounding_unit_rounds_up(sign):
    """A day at 7.0015% is 191.82 a million, and a quarter of that is 47.955."""
    terms = {"convention": "ZAR-FRN", "lookback": 0, "rounding_unit": "1m", "notional": sign * 250_000}
    assert zq.compound({"2026-05-26": "7.0015%"}, "2026-05-26", "2026-05-27", **terms).amount == sign * 47.96


def test_the_coupon_that_standard_bank_paid_on_sbsz01(public_data):
    file = public_data("SARB-benchmark-data.csv")
    result = zq.compound(file, "2025-05-26", "2025-08-26", lookback=5, spread="1.02%", notional="R756m")
    assert result.amount == 15_570_691.99


def test_the_new_york_feds_download_gives_table_10(public_data):
    result = zq.compound(public_data("SOFR.csv"), "2023-03-31", "2023-06-30")
    assert (result.index, round(result.factor, 12), result.acfr) == ("SOFR", 1.012626155092, 0.0499496)


def test_the_web_api_has_two_gaps_and_a_saturday(public_data):
    with pytest.warns(zq.DataWarning, match="2026-05-02"), pytest.raises(zq.MissingFixingsError) as error:
        zq.compound(public_data("SARB-web-api.json"), "2026-05-04", "2026-11-13")
    assert error.value.gaps == {"ZARONIA": (date(2026, 7, 15), date(2026, 7, 16))}


def test_a_download_with_other_benchmarks_and_a_republished_rate(write):
    text = """Report Data:
Date,Benchmark Name,Rate,Publication Type
2026-05-27,ZASFR,6.900,Standard
2026-05-27,ZARONIA,6.610,Standard
2026-05-27,ZARONIA,6.650,Republished
2022-10-28,ZARONIA_PROXY,6.1,Standard
"""
    assert zq.read_fixings(write("x.csv", text)).by_date == {date(2022, 10, 28): 0.061, date(2026, 5, 27): 0.0665}


def test_repeats_are_fine_and_conflicts_are_not(write):
    first = write("a.csv", "date,rate\n2026-05-26,6.613\n2026-05-26,6.613\n")
    assert len(zq.read_fixings([first, write("b.csv", "date,rate\n2026-05-26,0.06613\n")]).rates) == 1
    with pytest.raises(zq.InputError, match=r"2026-05-26: 6.61300% in a.csv, row 2 and 6.61400% in c.csv, row 2"):
        zq.read_fixings([first, write("c.csv", "date,rate\n2026-05-26,6.614\n")])


def test_a_closed_day_is_reported_and_not_used():
    with pytest.warns(zq.DataWarning, match="2023-04-07"):
        assert zq.compound(APRIL_2023 | {"2023-04-07": "9%"}, "2023-03-31", "2023-04-28").acfr == 0.07598


@pytest.mark.parametrize("rate", [float("nan"), 7.579])
def test_what_quantlib_would_accept_is_refused(rate):
    with pytest.raises(zq.InputError):
        zq.Fixings(index="ZARONIA", rates={"2023-04-04": rate})


def test_sofr_near_zero_needs_its_unit(write):
    with pytest.raises(zq.InputError, match="may be in decimal or percent"):
        zq.read_fixings(write("SOFR.csv", "date,rate\n2021-06-01,0.05\n"))
    assert zq.read_fixings(write("SOFR.csv", "date,rate\n2023-06-01,0.05\n")).rates[0][1] == 0.05
    assert zq.read_fixings(write("SOFR.csv", "date,rate (%)\n2021-06-01,0.05\n")).rates[0][1] == 0.0005


def test_a_series_and_a_frame_round_trip():
    assert zq.read_fixings(pd.Series(RATES, name="zaronia")) == zq.read_fixings(HISTORY.to_frame()) == HISTORY


def test_a_file_of_another_index_is_not_taken(write):
    with pytest.raises(zq.InputError, match="are for SOFR"):
        zq.read_fixings(write("sofr 2023.csv", "date,rate\n2023-06-01,5.05\n"), "ZARONIA")
