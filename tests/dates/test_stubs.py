"""Stubs at either end, against QuantLib's schedules."""

import itertools
from datetime import date, timedelta

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests.markets import ql_date


def ours(start, **terms):
    swap = zq.OIS(trade_date="2026-01-02", effective_date=start, notional=1, rate=0, accrual_period="3M", **terms)
    return [str(day) for day in swap.schedule().dates]


def quantlibs(start, end, generation, first=None, last=None):
    rule, regular = ql.ModifiedFollowing, (ql_date(each) if each else ql.Date() for each in (first, last))
    dates = ql.Schedule(
        ql_date(start), ql_date(end), ql.Period("3M"), zq.calendar("ZAJO"), rule, rule, generation, False, *regular
    )
    return [day.ISO() for day in dates.dates()]


def test_a_final_stub_counts_on_from_the_start():
    for offset, length in itertools.product(range(0, 365, 11), (20, 100, 290, 500)):
        start = date(2026, 1, 5) + timedelta(offset)
        end = start + timedelta(length)
        short = quantlibs(start, end, ql.DateGeneration.Forward)
        terms = {"maturity_date": end, "date_generation": "Backward"}
        assert ours(start, stub="short_final", **terms) == short
        assert ours(start, stub="long_final", **terms) == (short[:-2] + short[-1:] if len(short) > 2 else short)


def test_a_final_stub_keeps_the_end_of_month_rule():
    ends = ["2026-04-30", "2026-07-31", "2026-10-30", "2026-12-15"]
    assert ours("2026-04-30", maturity_date="2026-12-15", stub="Short Final") == ends
    assert ours("2026-04-30", tenor="7M", stub="long_final") == ["2026-04-30", "2026-07-31", "2026-11-30"]


@pytest.mark.parametrize(
    ("first", "last", "generation"),
    [
        ("2026-08-15", "2027-05-15", ql.DateGeneration.Backward),
        ("2026-04-02", None, ql.DateGeneration.Forward),
        (None, "2027-02-11", ql.DateGeneration.Backward),
    ],
)
def test_agreed_regular_dates(first, last, generation):
    terms = {"maturity_date": "2027-06-23", "first_regular_date": first, "last_regular_date": last}
    assert ours("2026-03-10", **terms) == quantlibs("2026-03-10", "2027-06-23", generation, first, last)


def test_regular_dates_on_the_trades_own_ends_make_no_stub():
    terms = {"first_regular_date": "2026-03-14", "last_regular_date": "2027-03-14"}  # a Saturday and a Sunday
    assert ours("2026-03-14", tenor="1Y", **terms) == ours("2026-03-14", tenor="1Y")


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("2026-04-15", "2026-12-01", "whole periods of 3M apart"),
        ("2026-03-01", None, "must lie within it"),
        (None, "2028-01-01", "must lie within it"),
        ("2026-10-15", "2026-04-15", "in order"),
        ("2027-06-01", None, "must lie within it"),
    ],
)
def test_regular_dates_that_cannot_be(first, last, message):
    with pytest.raises(zq.InputError, match=message):
        ours("2026-03-10", tenor="1Y", first_regular_date=first, last_regular_date=last)


@pytest.mark.parametrize(
    ("first", "maturity"), [("2026-06-30", "2027-12-31"), ("2026-02-28", "2026-11-28"), ("2026-02-28", "2027-05-30")]
)
@pytest.mark.parametrize("generation", ["Backward (EOM)", "From start"])
def test_a_first_regular_date_in_a_short_month_keeps_the_maturitys_roll(first, maturity, generation):
    start, terms = date.fromisoformat(first) - timedelta(40), {"maturity_date": maturity, "date_generation": generation}
    assert ours(start, first_regular_date=first, **terms) == ours(start, **terms)


def test_a_maturity_on_a_closed_day_is_the_roll_though_it_adjusts_onto_the_starts():
    """Saturday 30 June 2029 becomes Monday 2 July."""
    terms = {"maturity_date": "2029-06-30", "accrual_period": "1M", "business_day_convention": "Following"}
    swap = zq.OIS(trade_date="2029-05-02", notional=1, rate=0, **terms)
    assert swap.schedule().dates == [date(2029, 5, 2), date(2029, 5, 30), date(2029, 7, 2)]
