from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle


def dates(trade_date, tenor=None, **terms):
    swap = zq.OIS(trade_date=trade_date, tenor=tenor, notional=1, rate=0.07, **terms)
    return [str(day) for day in swap.schedule().dates]


@settings(max_examples=500)
@given(
    st.dates(date(2020, 1, 1), date(2026, 12, 31)).map(oracle.following),
    st.integers(0, 24),
    st.integers(1, 130),
    st.sampled_from([1, 3, 6, 12]),
)
def test_backward_eom_as_the_paper_states_it(day, forward, months, every):
    swap = zq.OIS(trade_date=day, tenor=f"{forward}M{months}M", notional=1, rate=0, accrual_period=f"{every}M")
    assert list(swap.schedule().periods) == oracle.periods(day, forward, months, every)


def test_end_of_month_needs_the_last_calendar_day():
    assert dates("2026-05-29", "2M")[-1] == "2026-07-29"
    assert dates("2026-05-29", "2M", end_of_month="last_business_day")[-1] == "2026-07-31"
    assert dates("2026-06-30", "1M")[-1] == "2026-07-31"
    assert dates("2026-06-30", "1M", date_generation="Backward")[-1] == "2026-07-30"
    assert dates("2026-06-30", "1M3M")[0] == "2026-07-30"  # the forward date has no such rule


def test_stubs():
    assert dates("2022-10-27", "2.5Y") == ["2022-10-27", "2023-04-28", "2024-04-29", "2025-04-29"]
    assert dates("2022-10-27", "2.5Y", stub="long") == ["2022-10-27", "2024-04-29", "2025-04-29"]
    assert dates("2022-10-27", "6M", stub="long") == ["2022-10-27", "2023-04-28"]


@pytest.mark.parametrize(
    ("start", "end", "stub", "expected"),
    [
        ("2022-10-27", "2025-04-27", "short", ["2023-04-28", "2024-04-29", "2025-04-29"]),
        ("2022-10-27", "2025-04-27", "long", ["2024-04-29", "2025-04-29"]),
        ("2023-04-28", "2024-04-29", "short", ["2024-04-29"]),  # a year, already adjusted
        ("2026-06-10", "2027-06-15", "short", ["2026-06-15", "2027-06-15"]),
        ("2026-06-15", "2027-06-10", "short", ["2027-06-10"]),
        ("2026-08-31", "2029-02-28", "short", ["2027-02-26", "2028-02-29", "2029-02-28"]),
    ],
)
def test_explicit_dates(start, end, stub, expected):
    assert dates("2022-01-03", effective_date=start, maturity_date=end, stub=stub) == [start, *expected]


def test_a_swap_never_starts_before_its_trade_date_or_ends_on_its_start():
    assert dates("2026-05-31", "1M") == ["2026-06-01", "2026-07-01"]
    assert dates("2026-05-29", "ON") == ["2026-05-29", "2026-06-01"]


def test_a_spot_lag_counts_from_a_trade_date_that_is_a_holiday():
    assert dates("2026-05-25", "1M", currency="USD")[0] == "2026-05-27"  # Memorial Day


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"trade_date": "2026-01-05", "maturity_date": "2025-01-06"}, "must end after"),
        ({"trade_date": "2026-01-05", "tenor": "1Y", "maturity_date": "2028-01-05"}, "disagree"),
        ({"trade_date": "1990-01-05", "tenor": "1Y"}, "1995"),
        ({"trade_date": "2026-01-05", "tenor": "99Y99Y"}, "runs past"),
        ({"trade_date": "2026-01-05", "tenor": "1Y1Y", "effective_date": "2027-01-05"}, "keep one"),
    ],
)
def test_impossible_dates(terms, message):
    with pytest.raises(zq.InputError, match=message):
        dates(**terms)


def test_a_proclaimed_day_moves_the_dates():
    swap = zq.OIS(trade_date="2026-12-04", tenor="1M", notional=1, rate=0.07)
    row = zq.schedule(swap, holidays={"ZAJO": ["2027-01-04"]}).iloc[0]
    assert (row.accrual_end.date(), row.payment_date.date()) == (date(2027, 1, 5), date(2027, 1, 7))
