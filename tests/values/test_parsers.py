from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given, strategies as st

from zaronia_ql import InputError
from zaronia_ql.values.days import parse_date
from zaronia_ql.values.numbers import exact, parse_amount, parse_number, parse_rate, round_half_up
from zaronia_ql.values.periods import parse_tenor


@pytest.mark.parametrize(
    ("text", "forward", "months", "days"),
    [
        ("1M", 0, 1, 0),
        ("2.5Y", 0, 30, 0),
        ("2,5 years", 0, 30, 0),
        ("2M3M", 2, 3, 0),
        ("0M5Y", 0, 60, 0),
        ("1Yx5Y", 12, 60, 0),
        ("1y × 5y", 12, 60, 0),
        ("3x6", 3, 3, 0),
        ("21X24", 21, 3, 0),
        ("2W", 0, 0, 14),
        ("O/N", 0, 0, 1),
    ],
)
def test_tenors_as_traders_write_them(text, forward, months, days):
    assert parse_tenor(text) == ((forward, 0), (months, days))


@pytest.mark.parametrize("text", ["", "5", "0M", "6x3", "1.3M", "-1Y", "9999Y", "1Y2Y3Y", "five"])
def test_bad_tenors(text):
    with pytest.raises(InputError):
        parse_tenor(text)


@given(st.integers(0, 240), st.integers(1, 600), st.sampled_from(["{}M{}M", "{}m x {}m", "{} months {} months"]))
def test_a_tenor_round_trips(forward, length, form):
    tenor = parse_tenor(form.format(forward, length))
    assert (tenor.forward_period.months, tenor.length.months) == (forward, length)
    assert parse_tenor(str(tenor)) == tenor


@pytest.mark.parametrize(
    "value",
    [
        "2026-05-27",
        "27/05/2026",
        "5/27/2026",
        "27 Mei 2026",
        "Wednesday, May 27th, 2026",
        "2026-05-27T00:00:00",
        datetime(2026, 5, 27, 23, 59),
        pd.Timestamp("2026-05-27 00:30", tz="Africa/Johannesburg"),
        np.datetime64("2026-05-27T10:00:00.000000000"),
        ql.Date(27, 5, 2026),
    ],
)
def test_dates_of_every_type(value):
    assert parse_date(value) == date(2026, 5, 27)


@given(
    st.dates(date(1995, 1, 1), date(2089, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d-%b-%Y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%d%b%Y"]),
)
def test_a_date_round_trips(day, form):
    assert parse_date(day.strftime(form)) == day


@pytest.mark.parametrize("value", ["03/04/2026", "2026-02-30", "01/02/03", pd.NaT, None, 5, "0001-01-01", ql.Date()])
def test_bad_or_ambiguous_dates(value):
    with pytest.raises(InputError):
        parse_date(value)


@pytest.mark.parametrize(
    "text", ["100m", "R100 000 000", "100,000,000.00", "ZAR 0,1bn", "1e8", "100.000.000", "100'000k"]
)
def test_amounts(text):
    assert parse_amount(text) == 1e8


@given(
    st.decimals(-(10**11), 10**11, places=2),
    st.sampled_from([(",", "."), (" ", ","), ("\xa0", ","), (".", ","), ("", ","), ("'", ".")]),
)
def test_a_number_round_trips_in_any_locale(number, marks):
    text = f"{number:,.2f}".translate(dict(zip(map(ord, ",."), marks, strict=True)))
    assert parse_number(text, None).value == number


@given(st.integers(-5000, 40_000), st.sampled_from([("%", 3), (" bp", 1), ("", 5)]))
def test_a_rate_is_the_same_in_any_unit(count, unit):
    assert parse_rate(f"{Decimal(count).scaleb(-unit[1])}{unit[0]}") == count / 100_000


@pytest.mark.parametrize("value", [7.25, "7.25", float("nan"), "inf", True, "100m", "1,2,3", "--1%", "7%%"])
def test_bad_rates(value):
    with pytest.raises(InputError):
        parse_rate(value)


def test_ties_round_away_from_zero():
    assert round_half_up(exact(0.07123456), 6) == Fraction("0.071235")  # the non-linear paper, section 7.5
    assert [round_half_up(exact(x), 2) for x in (2.675, -2.675)] == [Fraction("2.68"), Fraction("-2.68")]
    assert exact(7.579 / 100) == Fraction("0.07579")
