"""Properties of the parsers, and of how a column's unit and date order are settled. The seed is in conftest."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import example, given, strategies as st

from zaronia_ql import InputError
from zaronia_ql.tables.headers import hints
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import Plausible
from zaronia_ql.values.days import parse_date
from zaronia_ql.values.numbers import parse_amount, parse_basis_points, parse_rate
from zaronia_ql.values.periods import parse_period, parse_tenor

PIECES = [*"0123456789.,-+/ %()eRxYMDWkT:'²٣\xa0−", "bp", "bn", "2026", "999", "May", "e999"]
NEAR_MISSES = st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
DAYS = st.dates(date(1995, 1, 1), date(2089, 12, 31))
RAND_RATES = Plausible(0.005, 0.24)


def column(cells, note=""):
    return Table("t.csv", range(len(cells)), {"x": cells}, hints={"x": hints(note)})


@pytest.mark.parametrize("parse", [parse_tenor, parse_period, parse_date, parse_rate, parse_amount, parse_basis_points])
@given(NEAR_MISSES)
def test_any_text_gives_a_value_or_a_message(parse, text):
    with suppress(InputError):
        parse(text)


@given(st.integers() | st.floats() | st.decimals())
@example(10**400)
@example(Decimal("sNaN"))
def test_any_number_gives_a_value_or_a_message(number):
    for parse in (parse_rate, parse_amount, parse_basis_points):
        with suppress(InputError):
            parse(number)


@given(st.integers(1, 600), st.integers(1, 600))
def test_an_fra_runs_from_its_first_month_to_its_second(start, length):
    assert parse_tenor(f"{start}x{start + length}") == ((start, 0), (length, 0))


@given(st.integers(1, 400), st.sampled_from(["Y", " yrs", " Years"]), st.sampled_from(".,"))
def test_quarters_of_a_year_are_whole_months(quarters, unit, mark):
    assert parse_tenor(f"{quarters / 4:g}{unit}".replace(".", mark)).length == (3 * quarters, 0)


@given(st.integers(101, 10**9))
def test_no_tenor_is_over_a_century(years):
    with pytest.raises(InputError):
        parse_tenor(f"{years}Y")


@given(st.integers(1, 10**6), st.sampled_from([("k", 10), ("m", 10**4), (" bn", 10**7)]), st.sampled_from(["", "R"]))
def test_a_multiple_scales_exactly(hundredths, multiple, symbol):
    text = f"{symbol}{hundredths // 100}.{hundredths % 100:02}{multiple[0]}"
    assert (parse_amount(text), parse_amount(f"({text})")) == (hundredths * multiple[1], -hundredths * multiple[1])


@given(st.lists(DAYS, min_size=1, max_size=4), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"]))
def test_a_column_of_dates_is_read_right_unless_it_has_two_readings(days, form):
    table = column([day.strftime(form) for day in days])
    if any(day.day > 12 for day in days) or all(day.day == day.month for day in days):
        assert table.dates("x") == days
    else:
        with pytest.raises(InputError, match="the day or the month first"):
            table.dates("x")


@given(DAYS, st.sampled_from([("%d/%m/%y", "dd/mm/yy"), ("%m/%d/%y", "mm/dd/yy"), ("%m-%d-%Y", "month first")]))
def test_a_header_settles_the_order(day, form):
    assert column([day.strftime(form[0])], form[1]).dates("x") == [day]


@given(
    st.lists(st.integers(500, 24_000), min_size=1, max_size=4),
    st.sampled_from([("", 5), ("", 3), ("decimal", 5), ("%", 3), ("in bps", 1)]),
    st.sampled_from(".,"),
)
def test_a_column_of_usual_rates_is_the_same_in_any_unit(counts, unit, mark):
    table = column([f"{Decimal(count).scaleb(-unit[1]):f}".replace(".", mark) for count in counts], unit[0])
    assert table.rates("x", RAND_RATES) == [count / 100_000 for count in counts]


@given(st.integers(500, 24_000), st.integers(500, 24_000))
def test_percent_beside_decimals_is_refused(first, second):
    with pytest.raises(InputError, match="not all in one unit"):
        column([str(first / 1000), str(second / 100_000)]).rates("x", RAND_RATES)
