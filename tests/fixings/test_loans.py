"""A loan's interest, against a day-by-day calculation. The fixings are illustrative."""

import csv
from datetime import date
from decimal import Decimal

import pytest

import zaronia_ql as zq
from tests import oracle
from tests.cash_oracle import loan_days
from tests.jibar_oracle import cents
from tests.markets import history

RATES, START, END = history()["ZARONIA"], date(2026, 3, 17), date(2026, 6, 17)
OWED = {START: 250_000_000, date(2026, 4, 7): 175_000_000, date(2026, 5, 4): 0, date(2026, 5, 29): 40_000_000}


def loan(**terms):
    return zq.compound(history(), START, END, **{"convention": "ZAR-LOAN", "spread": "210bp"} | terms)


@pytest.mark.parametrize("floor", [None, Decimal("0.07")])
@pytest.mark.parametrize("shift", [False, True])
def test_each_line_and_the_total(floor, shift):
    result = loan(principal=OWED, floor=floor, observation_shift=shift)
    cumulative, daily, interest = zip(
        *loan_days(RATES, START, END, OWED, Decimal("0.021"), floor=floor, shift=shift), strict=True
    )
    assert result.daily.cumulative_rate.tolist() == [*map(float, cumulative)]
    assert result.daily.daily_rate.tolist() == pytest.approx([*map(float, daily)], abs=1e-15)
    assert result.daily.interest.tolist() == pytest.approx([*map(float, interest)], abs=1e-8)
    assert result.amount == cents(sum(interest))
    growth, span = result.daily.eval("1 + rate_used * observation_days / 365"), result.daily.observation_days.cumsum()
    assert ((growth.cumprod() - 1) * 365 / span).round(6).tolist() == [*map(float, cumulative)]
    lines = result.daily.eval("principal * (daily_rate + spread) * days / 365")
    assert lines.cumsum().tolist() == pytest.approx(result.daily.accrued.tolist())


@pytest.mark.parametrize("method", ["simple", "compounded"])
def test_a_constant_principal_pays_the_compounded_coupon(method):
    terms = {"spread": "210bp", "notional": "123456789", "spread_method": method}
    ours, coupon = loan(**terms), zq.compound(history(), START, END, lookback=5, **terms)
    assert (ours.acfr, ours.rate, ours.amount) == (coupon.acfr, coupon.rate, coupon.amount)


def test_each_recalled_point_is_a_field():
    assert zq.convention("ZAR-LOAN").source("daily_rate_decimals").reading.startswith("recalled")
    plain = loan(principal=OWED).daily
    by_day = loan(principal=OWED, round_each_day=True)
    assert by_day.amount == float(sum(oracle.half_up(Decimal(each), 2) for each in plain.interest))
    rounded = [float(oracle.half_up(Decimal(f"{each:.12f}"), 4)) for each in plain.daily_rate]
    assert loan(daily_rate_decimals=4).daily.daily_rate.tolist() == rounded
    floored = loan(floor="7%", floor_applies_to="cumulative rate").daily
    assert floored.cumulative_rate.tolist() == plain.cumulative_rate.clip(lower=0.07).tolist()
    assert floored.rate_used.equals(plain.rate)


def test_a_notes_convention_gives_its_coupon():
    assert zq.compound(history(), START, END, convention="ZAR-FRN").acfr == float(
        oracle.half_up(oracle.acfr(RATES, START, END, lookback=5), 6)
    )


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"principal": {"2026-04-07": "1m"}}, "give the principal on 2026-03-17 too"),
        ({"notional": "2m", "principal": {"2026-04-06": "1m"}}, "2026-04-06, which is no business day"),
        ({"notional": "2m", "principal": {END: "1m"}}, "outside the period"),
        ({"notional": "2m", "principal": {"2026-04-07": "-1m"}}, "give the new balance"),
        ({"notional": "2m", "principal": {"2026-04-07": "R+1m"}}, "give the new balance"),
        ({"notional": "-2m"}, "leave out its sign"),
        ({"notional": "2m", "principal": {START: "1m"}}, "differ"),
        ({"notional": "2m", "principal": {"2026-04-07": "1m", "7 Apr 2026": "3m"}}, "given twice"),
        ({"principal": "2m"}, "give the principal by date"),
        ({"convention": None, "floor": 0}, "floor is for a loan"),
        ({"convention": None, "principal": OWED}, "set the convention to ZAR-LOAN"),
        ({"convention": "JIBAR-SWAP"}, "compounds no one overnight rate"),
        ({"index": "SOFR"}, "ZAR-LOAN is on ZARONIA"),
        ({"lockout": 2}, "unknown field of ZAR-LOAN"),
    ],
    ids=str,
)
def test_terms_that_cannot_be(terms, message):
    with pytest.raises(zq.InputError, match=message):
        loan(**terms)


def test_the_command(cli, write):
    file = write("ZARONIA.csv", "date,rate\n" + "".join(f"{day},{rate * 100}%\n" for day, rate in RATES.items()))
    changes = [part for day, owed in OWED.items() for part in ("--principal", f"{day}={owed}")]
    command = ("compound", file, "--start", START, "--end", END, "--convention", "ZAR-LOAN", "--spread", "2.1%")
    result = cli(*command, *changes, "--floor", "7%", "--observation-shift", "--format", "csv")
    (row,) = csv.DictReader(result.out.splitlines())
    right = loan_days(RATES, START, END, OWED, Decimal("0.021"), floor=Decimal("0.07"), shift=True)
    assert float(row["amount"]) == cents(sum(each[2] for each in right))
    assert "2026-04-15=80m" in cli(*command, "--principal", "80m").err
