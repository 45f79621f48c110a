import math
import random
from datetime import date, timedelta
from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import example, given, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import APRIL_2023, QUOTES, flat, history

APRIL = zq.OIS(id="apr", trade_date="2023-03-31", tenor="1M", notional=1e6, rate="8.1234%", side="short")
SEASONED = flat("2026-05-27", fixings=history())


def test_a_seasoned_book_on_the_sarbs_download_settles_to_the_cent(public_data, write):
    file, today, pick = public_data("SARB-benchmark-data.csv"), date(2026, 5, 27), random.Random(1)
    rates, lines, expected = oracle.sarb_rates(file), ["id,product,trade_date,tenor,notional,rate,side,spread"], []
    for number in range(300):
        day = oracle.following(date(2022, 4, 28) + timedelta(pick.randrange(1485)))
        forward, months = pick.choice([(0, 1), (0, 6), (2, 3), (9, 3), (0, 12), (0, 18), (0, 30), (0, 60), (12, 24)])
        notional, sign = pick.randrange(1, 5000) * 1_000_003, pick.choice([1, -1])
        fixed, spread = Decimal(pick.randrange(50_000, 90_000)) / 10**6, Decimal(pick.choice([0, 0, 35])) / 10**4
        side = "long" if sign > 0 else "short"
        lines.append(f"{number},ois,{day},{forward}M{months}M,{notional},{fixed},{side},{spread * 100}%")
        for start, end, payment in oracle.periods(day, forward, months):
            if end <= today:
                acfr = oracle.half_up(oracle.acfr(rates, start, end), 6)
                amount = oracle.half_up(sign * notional * (acfr + spread - fixed) * (end - start).days / 365, 2)
                expected.append((str(number), payment, float(acfr), float(amount)))
    market = zq.Market(today, quotes={"zaronia_ois": QUOTES}, fixings=file)
    flows = zq.cashflows(write("book.csv", "\n".join(lines)), market).query("status == 'fixed'")
    assert [(f.id, f.payment_date.date(), f.rate, f.amount) for f in flows.itertuples()] == expected
    assert len(expected) > 300


@pytest.mark.parametrize(
    ("as_of", "status", "days_to_payment"),
    [("2023-04-28", "fixed", 5), ("2023-05-02", "fixed", 1), ("2023-05-03", "fixed", None)],
)
def test_a_fixed_period_is_worth_its_settled_amount_until_it_is_paid(as_of, status, days_to_payment):
    market = flat(as_of, fixings=APRIL_2023)
    flow = zq.cashflows(APRIL, market).iloc[0]
    assert (flow.status, flow.rate, flow.amount, flow.kind, flow.currency) == (
        status,
        0.07598,
        403.05,
        "interest",
        "ZAR",
    )
    expected = 403.05 * math.exp(-0.07 * days_to_payment / 365) if days_to_payment else 0
    assert zq.price(APRIL, market).npv[0] == pytest.approx(expected, abs=1e-10)


def test_the_as_of_days_fixing_is_projected_even_where_the_file_has_it():
    flow = zq.cashflows(APRIL, flat("2023-04-26", fixings=APRIL_2023)).iloc[0]
    factor = 1.005828635169 / (1 + 0.07594 * 2 / 365) * math.exp(0.07 * 2 / 365)
    assert (flow.status, flow.rate) == ("accruing", pytest.approx((factor - 1) * 365 / 28, abs=1e-11))
    assert zq.cashflows(APRIL, flat("2023-03-31", fixings=APRIL_2023)).status[0] == "projected"


@given(
    st.dates(date(2025, 9, 1), date(2026, 5, 27)).map(oracle.following),
    st.sampled_from([{}, {"lookback": 5}, {"shift": 2}]),
    st.integers(0, 3),
    st.booleans(),
)
@example(date(2025, 9, 3), {}, 2, False)  # QuantLib's telescopic dates get this lockout wrong
def test_an_accruing_rate_against_day_by_day_projection(day, lag, lockout, simple):
    today = date(2026, 5, 27)
    known = history()["ZARONIA"]
    spans = {each: (oracle.step(each, 1) - each).days / 365 for each in known if each >= today}
    rates = known | {each: Decimal(math.expm1(0.07 * span) / span) for each, span in spans.items()}
    trade = APRIL.replace(trade_date=day, tenor="1Y", lockout=lockout, averaging="simple" if simple else "compounded")
    trade = trade.replace(lookback=lag.get("lookback", 0), observation_shift=lag.get("shift", 0))
    start, end, _ = oracle.periods(day, 0, 12)[0]
    expected = float(oracle.acfr(rates, start, end, lockout=lockout, simple=simple, **lag))
    flow = zq.cashflows(trade, SEASONED, errors="collect").iloc[0]
    if simple and (lag or lockout):
        assert "cannot project a simple average" in flow.error
    else:
        assert flow.rate == pytest.approx(expected, abs=1e-13)


def test_every_gap_is_named_and_paid_periods_need_no_fixings_for_value():
    gappy = {day: rate for day, rate in APRIL_2023.items() if day.day not in (4, 20)}
    for call in (zq.price, zq.cashflows, zq.build):
        with pytest.raises(zq.MissingFixingsError, match="2023-04-04, 2023-04-20"):
            call(APRIL, flat("2023-04-26", fixings=gappy))
    assert zq.price(APRIL, zq.Market("2023-06-01")).npv[0] == 0


def test_at_the_money():
    market, today = flat("2026-06-01"), APRIL.replace(trade_date="2026-06-01", tenor="1Y", rate="ATM+50bp")
    row = zq.price(today, market).iloc[0]
    assert (row.atm_rate, row.rate) == pytest.approx((math.expm1(0.07), math.expm1(0.07) + 0.005), abs=1e-14)
    assert zq.cashflows(today, market).amount[0] == pytest.approx(5000)
    with pytest.raises(zq.InputError, match="needs the market of the trade date"):
        zq.price(APRIL.replace(rate="ATM"), flat("2023-04-26", fixings=APRIL_2023))


def test_a_failed_trade_keeps_its_row_and_has_no_number():
    book = [APRIL, APRIL.replace(id="late", trade_date="2024-01-02"), {"id": "odd", "product": "future"}]
    result = zq.price(book, flat("2023-03-31"), errors="collect")
    assert result.id.tolist() == ["apr", "late", "odd"]
    assert result.npv.notna().tolist() == result.error.isna().tolist() == [True, False, False]
    with pytest.raises(zq.InputError, match=r"(?s)trade late: .*after the as-of date.*trade odd: unknown product"):
        zq.price(book, flat("2023-03-31"))


def test_an_empty_book_has_the_columns():
    result = zq.price([], flat("2023-03-31"))
    assert isinstance(result, pd.DataFrame)
    assert {"id", "npv", "atm_rate", "error"} <= set(result.columns)
