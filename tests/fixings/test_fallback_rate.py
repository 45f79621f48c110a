import json
from datetime import date

import pytest

import zaronia_ql as zq
from tests import oracle
from tests.jibar_oracle import SPREADS, fallback_rate, window

RATES = oracle.made_up_rates(date(2026, 1, 2), date(2028, 6, 30))
FIXINGS = zq.Fixings(index="ZARONIA", rates={day: float(rate) for day, rate in RATES.items()})


@pytest.mark.parametrize("months", SPREADS)
def test_on_the_real_history_it_matches_decimal_arithmetic(public_data, months):
    path = public_data("SARB-benchmark-data.csv")
    rates, history, moved = oracle.sarb_rates(path), zq.read_fixings(path), 0
    for day in [day for day in sorted(rates) if date(2022, 9, 1) < day < date(2025, 5, 1)][::7]:
        payment = oracle.modified_following(oracle.plus_months(day, months))
        found = zq.fallback(history, day, f"{months}M")
        assert (found.start, found.end) == window(day, months, payment)
        assert found.rate == float(fallback_rate(rates, day, months, payment))
        moved += found.record_date < day
    assert moved > 5


def test_a_rate_that_is_known_too_late_gives_way_to_an_earlier_days():
    # Tuesday 5 January starts on 31 December, and ends on 31 March: three business days before 5 April.
    assert zq.fallback(FIXINGS, "2027-01-05").record_date == date(2027, 1, 5)
    # Friday 8 January's would end on 6 April. Paid on 7 April, it must end by 5 April.
    late = zq.fallback(FIXINGS, "2027-01-08", payment_date="2027-04-07")
    assert (late.record_date, late.start, late.end) == (date(2027, 1, 7), date(2027, 1, 5), date(2027, 4, 5))


def test_the_table_says_that_it_is_second_hand_and_can_be_overridden(write):
    table = zq.convention("JIBAR-FALLBACK")
    assert table.cessation_date == date(2026, 12, 31)
    assert all("second-hand" in str(table.source(f"spread_{months}m")) for months in SPREADS)
    own = write("own.toml", '[MINE]\nbased_on = "JIBAR-FALLBACK"\nspread_3m = "20bp"\n')
    for given in ({"spread": "20bp"}, {"spread_3m": 0.002}, {"convention": own}):
        found = zq.fallback(FIXINGS, "2027-01-15", **given)
        assert found.rate - found.acfr == pytest.approx(0.002, abs=1e-15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fixing_date": "2027-01-16"}, "not a business day"),
        ({"tenor": "2M"}, "no 2M rate"),
        ({"payment_date": "2027-01-14"}, "before the fixing date"),
        ({"fixing_date": "2028-06-01"}, "no ZARONIA fixing for 2028-07"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(zq.InputError, match=message):
        zq.fallback(FIXINGS, **{"fixing_date": "2027-01-15"} | arguments)


def test_the_command_shows_it_day_by_day(cli, write):
    file = write("ZARONIA.csv", FIXINGS.to_frame().to_csv(index=False))
    arguments = ("fallback", file, "--fixing-date", "2027-01-15", "--format", "json")
    (row,), daily = json.loads(cli(*arguments).out), json.loads(cli(*arguments, "--daily").out)
    assert row["rate"] == float(fallback_rate(RATES, date(2027, 1, 15), 3, date(2027, 4, 15)))
    assert (daily[0]["start"], daily[-1]["end"], daily[-1]["factor"]) == ("2027-01-13", "2027-04-13", row["factor"])


@pytest.mark.parametrize(
    ("name", "header", "index"),
    [
        ("JIBAR.csv", "rate", "JIBAR3M"),
        ("JIBAR3M.csv", "rate", "JIBAR3M"),
        ("rates.csv", "Jibar", "JIBAR3M"),
        ("JIBAR6M.csv", "Jibar", "JIBAR6M"),
        ("Jibar 12 month.csv", "rate", "JIBAR12M"),
        ("rates.csv", "1M Jibar", "JIBAR1M"),
    ],
)
def test_a_file_says_which_jibar_it_holds(write, name, header, index):
    assert zq.read_fixings(write(name, f"date,{header}\n2026-10-15,7.0\n")).index == index


def test_a_jibar_of_unclear_tenor_is_not_guessed(write):
    with pytest.raises(zq.InputError, match="which Jibar"):
        zq.read_fixings(write("six-month jibar.csv", "date,rate\n2026-10-15,7.0\n"))
