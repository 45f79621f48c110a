import csv
import math
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import QuantLib as ql
from hypothesis import example, given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import aud, built_npv, days, ql_date

TODAY = date(2026, 6, 1)
MARKET = aud(TODAY)


def trade(product, tenor, rate=0.045, trade_date=TODAY, notional=1e7, **terms):
    terms |= {"product": product, "trade_date": trade_date, "tenor": tenor, "notional": notional, "rate": rate}
    return zq.read_trades([terms | {"currency": "AUD"}])[0]


def test_the_nsw_calendar():
    ours = {day.to_date() for day in zq.calendar("NSW").holidayList(ql.Date(1, 1, 2011), ql.Date(31, 12, 2040))}
    # The package lacks the Tuesday after Easter 2011, on which table F1 has no rate.
    assert ours == {day for day in oracle.NSW if day.weekday() < 5 and day.year <= 2040} | {date(2011, 4, 26)}
    assert ours >= {date(2026, 4, 27), date(2027, 4, 26), date(2026, 8, 3)}
    assert date(2032, 4, 26) not in ours


def test_bbsw_does_not_roll_by_half_months():
    assert zq.index("BBSW3M").maturityDate(ql_date("2026-05-15")).ISO() == "2026-08-17"
    assert zq.index("BBSW3M").name().upper() == ql.Bbsw3M().name().upper()


def test_table_f1_loads_as_it_is_with_no_gap_or_stray_row(public_data):
    market = zq.Market("2019-03-08", fixings=public_data("RBA-f1-data.csv"))
    for name, calendar, last in (("AONIA", "RITS", 0.015), ("BBSW3M", "AUSY", 0.0187), ("BBSW6M", "AUSY", 0.0197)):
        rates = market.fixings(name).by_date
        assert list(map(ql_date, rates)) == list(
            zq.calendar(calendar).businessDayList(ql.Date(4, 1, 2011), ql.Date(7, 3, 2019))
        )
        assert rates[date(2019, 3, 7)] == last
    total_return = zq.compound(market.fixings("AONIA"), "2011-01-04", "2019-03-08").factor * 100
    assert total_return == pytest.approx(123.007990, abs=5e-7)  # the table's own index


@pytest.mark.parametrize("style", ["in_arrears", "in_advance"])
def test_a_collar_settled_on_the_real_bank_bill_rates(public_data, style):
    with public_data("RBA-f1-data.csv").open(encoding="cp1252") as file:
        rows = [row for row in csv.reader(file) if row and row[0][:1].isdigit() and row[10]]
    bills = {datetime.strptime(row[0], "%d-%b-%Y").date(): Decimal(row[10]) / 100 for row in rows}
    expected, principal = [], 25_000_000
    for start, end, _ in oracle.afma_periods(date(2011, 2, 28), 3, 84):
        bbsw, fraction = bills[start], Decimal((end - start).days) / 365
        strike = min(max(bbsw, Decimal("0.02")), Decimal("0.03"))
        in_advance = principal / (1 + strike * fraction) - principal / (1 + bbsw * fraction)
        amount = in_advance if style == "in_advance" else principal * (bbsw - strike) * fraction
        expected.append((start if style == "in_advance" else end, float(oracle.half_up(amount, 2))))
    collar = trade("collar", "7Y", 0.03, "2011-02-28", principal, floor_rate=0.02, settlement_style=style)
    flows = zq.cashflows(collar, zq.Market("2019-03-08", fixings=public_data("RBA-f1-data.csv")))
    assert list(zip(days(flows.payment_date), flows.amount, strict=True)) == expected
    assert min(flows.amount) < 0 < max(flows.amount)


@settings(max_examples=60)
@given(
    st.dates(date(2025, 1, 1), date(2027, 12, 31)).map(lambda day: oracle.following(day, oracle.NSW)),
    st.integers(0, 12),
    st.integers(1, 12),
)
@example(date(2026, 2, 27), 0, 3)
@example(date(2025, 4, 30), 3, 7)
def test_cap_dates_follow_table_3_12(day, forward, quarters):
    dates = zq.schedule(trade("cap", f"{forward}M{3 * quarters}M", trade_date=day))
    expected = oracle.afma_periods(day, forward or 3, 3 * quarters)
    assert (
        list(zip(days(dates.accrual_start), days(dates.accrual_end), days(dates.payment_date), strict=True)) == expected
    )
    assert days(dates.premium_date)[0] == oracle.step(day, 2, oracle.NSW)


@pytest.mark.parametrize("style", ["in_arrears", "in_advance"])
@pytest.mark.parametrize(("product", "omega"), [("cap", 1), ("floor", -1)])
@pytest.mark.parametrize(("quote", "vol"), [("normal_vol", 0.009), ("black_vol", 0.2)])
def test_each_settlement_is_valued_on_its_own_date(style, product, omega, quote, vol):
    level = ql.SimpleQuote(0.04)
    market, cap = aud(TODAY, level), trade(product, "2Y", 0.046, settlement_style=style, **{quote: vol})
    built, expected = zq.build(cap, market), 0
    level.setValue(0.045)
    for start, end, _ in oracle.afma_periods(TODAY, 3, 24):
        accrual = oracle.years(start, end)
        forward = math.expm1(0.045 * accrual) / accrual
        payoff = 1e7 * accrual * oracle.FORMULAS[quote](forward, 0.046, vol, oracle.years(TODAY, start), omega)
        in_advance = oracle.flat_discount(0.04, TODAY, start) / (1 + forward * accrual) / (1 + 0.046 * accrual)
        expected += payoff * (in_advance if style == "in_advance" else oracle.flat_discount(0.04, TODAY, end))
    with market.activate():
        assert (zq.price(cap, market).npv[0], built.NPV()) == pytest.approx([expected] * 2, rel=1e-10)


def test_at_the_money_is_the_structures_swap_rate():
    rate, _ = oracle.swap_rate(TODAY, oracle.afma_periods(TODAY, 3, 36), 0.045, 0.04)
    trades = [trade(name, "3Y", "ATM", normal_vol=0.009) for name in ("cap", "floor")]
    result = zq.price([*trades, trades[0].replace(settlement_style="in_advance")], MARKET)
    assert result.rate.tolist() == pytest.approx([rate] * 3, abs=1e-14)
    assert result.npv[0] == pytest.approx(result.npv[1])


def test_the_as_of_days_bbsw_is_used_if_it_is_there():
    caplet = trade("caplet", "3M", 0.04, normal_vol=0.009)
    for fixings, status, rate in (
        ({"BBSW3M": {"2026-09-02": 0.05}}, "fixed", 0.05),
        (None, "projected", math.expm1(0.045 * 91 / 365) * 365 / 91),
    ):
        market = aud("2026-09-02", fixings=fixings)
        flow = zq.cashflows(caplet, market).iloc[0]
        assert (flow.status, flow.amount) == (status, pytest.approx(1e7 * (rate - 0.04) * 91 / 365, abs=0.005))
        assert built_npv(caplet, market) == pytest.approx(zq.price(caplet, market).npv[0], abs=1e-7)
    with pytest.raises(zq.MissingFixingsError, match="no BBSW3M fixing for 2026-09-02"):
        zq.price(caplet, aud("2026-09-03"))


@pytest.mark.parametrize(
    ("length", "every", "level", "terms"),
    [(36, 3, 0.045, {}), (48, 6, 0.047, {}), (42, 6, 0.047, {"accrual_period": "6M"})],
)
def test_swaptions(length, every, level, terms):
    rate, annuity = oracle.swap_rate(TODAY, oracle.afma_periods(TODAY, 12, length, every), level, 0.04)
    value = 1e7 * annuity * oracle.bachelier(rate, 0.045, 0.009, 1, 1)
    payer = trade("payer", f"1Y{length}M", normal_vol=0.009, **terms)
    variants = [payer, payer.replace(premium_type="forward"), payer.replace(premium_type="forward", settlement="cash")]
    result, paid = zq.price(variants, MARKET), [date(2026, 6, 3), date(2027, 6, 1), date(2027, 6, 2)]
    assert [*result.npv, *(built_npv(each, MARKET) for each in variants)] == pytest.approx([value] * 6, rel=1e-10)
    assert days(result.premium_date) == paid
    assert result.premium.tolist() == pytest.approx([value / oracle.flat_discount(0.04, TODAY, day) for day in paid])


def test_between_three_and_four_years_the_user_must_say():
    book = [
        {"product": "payer", "trade_date": TODAY, "tenor": tenor, "notional": 1, "rate": 0.04, "currency": "AUD"}
        for tenor in ("1Y3Y", "1Y42M", "1Y4Y")
    ]
    rows = zq.schedule(book, errors="collect")
    assert rows.groupby("id").size().tolist() == [12, 1, 8]
    assert "set accrual_period to 3M or 6M" in rows.error[12]


def test_cash_settlement_on_a_panels_average():
    expiry, paid = date(2027, 6, 1), date(2027, 6, 2)
    _, annuity = oracle.swap_rate(paid, oracle.afma_periods(TODAY, 12, 24), 0.045, 0.04)
    amount = round(1e7 * annuity * (0.05 - 0.045), 2)
    payer, market = trade("payer", "1Y2Y", settlement="cash", expiry_rate="4.9%; 5%; 5.1%"), aud(expiry)
    flow, row = zq.cashflows(payer, market).iloc[0], zq.exercise(payer, market).iloc[0]
    assert (flow.amount, flow.payment_date.date(), row.settlement_value, row.fallback) == (amount, paid, amount, "no")
    assert row.exercise_closes.astimezone(UTC) == datetime(2027, 6, 1, 0, tzinfo=UTC)
    assert (zq.price(payer, market).npv[0], built_npv(payer, market)) == pytest.approx(
        [amount * math.exp(-0.04 / 365)] * 2
    )
    with pytest.raises(zq.InputError, match="give settlement_amount"):
        zq.cashflows(payer, aud("2027-07-01"))
    assert zq.cashflows(payer.replace(settlement_amount=amount), aud("2027-07-01")).amount[0] == amount


def test_a_wedges_premium_is_paid_at_expiry():
    wedge = trade("wedge", "1Y2Y", "ATM", normal_vol=0.009)
    result = zq.price([wedge, wedge.replace(settlement="cash")], MARKET)
    assert days(result.premium_date) == [date(2027, 6, 1), date(2027, 6, 2)]
    parts = zq.price(
        [trade(name, "1Y2Y", result.rate[0], normal_vol=0.009) for name in ("straddle", "swaption_straddle")], MARKET
    )
    assert (result.npv[0], built_npv(wedge, MARKET)) == pytest.approx([parts.npv[0] - parts.npv[1]] * 2)


@settings(max_examples=15)
@given(st.dates(date(2026, 1, 1), date(2028, 12, 31)), st.sampled_from(["log_linear", "monotone_cubic"]))
def test_bbsw_quotes_reprice_on_aonia_discounting(day, interpolation):
    quotes = {"1Y": 0.042, "2Y": 0.043, "5Y": 0.046, "10Y": 0.048}
    market = zq.Market(
        day,
        quotes={
            "aonia_ois": {t: r - 0.002 for t, r in quotes.items()} | {"12Y": 0.047},
            "bbsw3m_swap": quotes,
            "bbsw6m_swap": quotes,
        },
        interpolation=interpolation,
    )
    discount = market.curve("AONIA")
    for name, every in (("BBSW3M", 3), ("BBSW6M", 6)):
        for tenor, quote in quotes.items():
            periods, curve = (
                [tuple(map(ql_date, each)) for each in oracle.afma_periods(day, 0, 12 * int(tenor[:-1]), every)],
                market.curve(name),
            )
            net = sum(
                (curve.discount(a) / curve.discount(b) - 1 - quote * (b - a) / 365) * discount.discount(b)
                for a, b, _ in periods
            )
            assert net == pytest.approx(0, abs=1e-10)
    swap = zq.OIS(trade_date=day, tenor="5Y", notional=1, rate=0.044, currency="AUD")
    assert zq.price(swap, market).npv[0] == pytest.approx(0, abs=1e-10)


def test_aud_surfaces():
    rows = [{"instrument": "cap", "tenor": f"{n}Y", "normal_vol": 0.008 + n / 1e4} for n in (1, 3)]
    rows += [{"instrument": "swaption", "tenor": f"1Y{n}Y", "normal_vol": 0.009 + n / 1e4} for n in (2, 5)]
    market = aud(TODAY, vols=[row | {"currency": "AUD"} for row in rows])
    assert zq.price(
        [trade("cap", "3Y", "ATM"), trade("payer", "1Y5Y", "ATM")], market
    ).normal_vol.tolist() == pytest.approx([0.0083, 0.0095])
    with market.activate():
        assert zq.vol_handle(market, "swaption", "AUD").volatility(1.0, 2.0, 0.05) == pytest.approx(0.0092)


def test_standard_sizes():
    table = zq.convention("AUD-SWAPTION")
    assert [table.standard_size(t) for t in ("1M1Y", "2Y3Y", "12M15Y", "10Y30Y", "9M5Y")] == [
        200e6,
        75e6,
        15e6,
        10e6,
        None,
    ]
    assert (zq.convention("AUD-CAP").standard_size("4Y"), zq.convention("AUD-BERMUDAN").standard_size("2Y8Y")) == (
        35e6,
        10e6,
    )
    found = zq.departures([trade("payer", "1Y5Y", notional=50e6), trade("payer", "1Y5Y"), trade("payer", "9M5Y")])
    assert found.standard.tolist() == ["50,000,000", "none: the tenor is off the grid of sizes"]


def test_confirmations(write, cli):
    text = """\
id,product,trade_date,tenor,notional,rate,side,currency,agreed_premium,counterparty,floor_rate,coupon,bond_maturity
a,collar,2026-06-01,1Y,200m,5%,long,AUD,10000,Bank B,4%,,
b,payer_swaption,2026-06-01,1Y5Y,50m,ATM,short,AUD,,,,,
c,bond_put,2026-06-01,3M,10m,4.5%,long,AUD,5000,Bank B,,4.25%,2036-03-21
d,wedge,2026-06-01,1Y2Y,100m,4.5%,long,AUD,5000,Bank B,,,
"""
    collar, payer, put, *wedge = zq.confirmations(
        write("t.csv", text), party="Bank A", master_agreement_date="2020-01-15"
    )
    assert (len(collar.items), collar.missing, put.missing, len(put.items), len(wedge)) == (15, (), (), 11, 2)
    assert [collar.items[name] for name in ("Fixed Rate Payer", "Cap Rate", "Floor Rate", "Effective Date")] == [
        "Bank A",
        "5%",
        "4%",
        "2026-09-02",
    ]
    assert "FRA Yield Discounting will not apply" in str(collar)
    assert "FRA Yield" not in str(zq.confirmations(trade("cap", "1Y", settlement_style="in_advance"))[0])
    assert (payer.items["Seller"], payer.missing) == ("Bank A", ("Buyer", "Premium", "Underlying Swap Transaction"))
    result = cli("confirm", write("t.csv", text))
    assert (result.code, "Missing: Date of ISDA Master Agreement" in result.out) == (1, True)


def test_a_period_and_an_index_of_two_lengths_are_refused():
    with pytest.raises(zq.InputError, match="BBSW3M is the rate for 3M, and the accrual_period is 6M"):
        trade("cap", "1Y", accrual_period="6M")
    assert len(zq.schedule(trade("cap", "1Y", accrual_period="6M", index="BBSW6M"))) == 2


def test_a_trades_own_premium_terms_count():
    trades = [
        trade("payer", "1Y2Y", premium_type="forward", premium_lag=2),
        trade("wedge", "1Y2Y", premium_type="spot"),
    ]
    assert days(zq.schedule(trades).groupby("id").first().premium_date) == [date(2027, 6, 3), date(2026, 6, 3)]


def test_a_wedge_is_not_confirmed_to_pay_its_premium_on_an_added_holiday():
    terms = {"trade_date": TODAY, "tenor": "1Y1Y", "notional": 1e8, "rate": 0.045, "agreed_premium": 5000}
    parts = zq.confirmations(zq.Swaption(product="wedge", currency="AUD", **terms), holidays={"AUSY": ["2027-06-01"]})
    # The expiry moves to Wednesday 2 June, and the forward premium with it.
    assert parts[0].items["Fixed Rate Payer Payment Date"] == parts[1].items["Premium Payment Date"] == "2027-06-02"


def test_one_underlying_for_every_length_takes_any_accrual_period():
    terms = {"currency": "AUD", "trade_date": "2026-05-27", "tenor": "1Y2Y", "notional": 1e7, "rate": 0.04}
    swaps = {"underlying": "AUD-OIS", "long_underlying": "AUD-OIS", "accrual_period": "3M"}
    assert len(zq.schedule(zq.Swaption(product="payer_swaption", **terms, **swaps))) == 8
