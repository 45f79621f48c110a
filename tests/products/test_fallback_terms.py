"""Interpolated stubs, swaptions and Definitions across Jibar's cessation. Market data is illustrative."""

import warnings
from datetime import date
from decimal import Decimal

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.jibar_oracle import SPREADS, fallback_rate, interpolated, quarters, stub_fallback_rate
from tests.markets import flat_curve
from tests.products.test_jibar import FIXINGS, JIBAR, RATES, cap, market, quoted, swap

TENORS = {1: Decimal("0.06813"), 3: JIBAR[date(2026, 3, 17)], 6: Decimal("0.07442"), 9: Decimal("0.07617")}


def with_tenors(*months):
    others = [zq.Fixings(index=f"JIBAR{n}M", rates={"2026-03-17": float(TENORS[n])}) for n in months]
    return zq.Market("2027-01-08", curves={"ZARONIA": flat_curve("2027-01-08")}, fixings=[*FIXINGS, *others])


@pytest.mark.parametrize("end", [date(2026, 3, 31), date(2026, 5, 8), date(2026, 7, 21), date(2026, 10, 21)])
def test_a_stub_on_jibar_lies_between_two_tenors(end):
    start, fixed = date(2026, 3, 17), with_tenors(1, 6, 9)
    trade = swap(trade_date=start, tenor=None, first_regular_date=end, maturity_date=oracle.plus_months(end, 6))
    rates = zq.cashflows(trade.replace(stub_rate="interpolated"), fixed).rate.tolist()
    assert rates[0] == float(oracle.half_up(interpolated(TENORS, start, end), 5))
    assert [float(TENORS[3]), *rates[1:]] == zq.cashflows(trade, fixed).rate.tolist()
    with fixed.activate():
        assert ql.as_coupon(zq.build(trade.replace(stub_rate="interpolated"), fixed).leg(1)[0]).rate() == rates[0]


def test_a_stub_names_the_tenor_that_it_lacks():
    with pytest.raises(zq.MissingFixingsError, match="no JIBAR1M fixing for 2026-03-17"):
        zq.cashflows(swap(trade_date="2026-03-17", tenor="5M", stub_rate="interpolated"), with_tenors(6))


@pytest.mark.parametrize(
    ("stub", "end"), [("short_final", "2027-07-28"), ("short_final", "2027-09-02"), ("long_final", "2027-09-02")]
)
def test_a_stub_on_the_fallback_compounds_over_its_own_days(stub, end):
    trade = swap(tenor=None, maturity_date=end, stub=stub, stub_rate="interpolated")
    *_, before, last = zq.cashflows(trade, market("2027-12-01")).itertuples()
    start = last.accrual_start.date()
    assert last.rate == float(stub_fallback_rate(RATES, start, date.fromisoformat(end)))
    assert before.rate == float(fallback_rate(RATES, before.accrual_start.date(), 3, start))
    assert zq.fallback(FIXINGS[0], start, stub_end=end).rate == last.rate


def test_the_doubtful_points_of_a_stub_are_fields():
    def stub(**fields):
        return zq.fallback(FIXINGS[0], "2027-02-01", stub_end="2027-02-15", **fields)

    assert (stub().spread, stub(stub_spread="index").spread) == (float(SPREADS[1]), float(SPREADS[3]))
    assert stub(stub_spread="interpolated from zero").spread == round(0.001142 * 13 / 27, 7)
    assert (stub(stub_shift=5).start, stub(stub_shift=5).end) == (date(2027, 1, 25), date(2027, 2, 8))
    assert stub(stub_shift=0).end == date(2027, 2, 11)  # so that it is known in time


def test_the_observation_day_is_on_the_payments_calendars():
    """5 July 2027 is closed in New York, so a payment on the 7th is observed on the 2nd."""
    trade = swap(trade_date="2027-04-07", tenor="3M", payment_calendar="ZAJO+USNY")
    right = oracle.half_up(oracle.acfr(RATES, date(2027, 4, 2), date(2027, 7, 2)), 7) + Decimal(SPREADS[3])
    assert zq.cashflows(trade, market("2027-12-01")).rate.tolist() == [float(right)]


def swaption(**terms):
    usual = {"product": "jibar_payer_swaption", "trade_date": "2026-05-27", "tenor": "3M2Y", "notional": 1e8}
    return zq.Swaption(**usual | {"rate": "7.3%", "normal_vol": "90bp"} | terms)


@pytest.mark.parametrize(("as_of", "tenor"), [("2026-05-27", "3M2Y"), ("2027-02-10", "1Y2Y")])
def test_a_payer_less_a_receiver_is_the_jibar_swap(as_of, tenor):
    on, payer = market(as_of), swaption(tenor=tenor, fallback_spread="20bp")
    values = zq.price([payer, payer.replace(product="jibar_receiver_swaption")], on).npv
    forward = swap(trade_date="2026-05-27", tenor=tenor, rate="7.3%", fallback_spread="20bp")
    assert values[0] - values[1] == pytest.approx(zq.price(forward, on).npv[0], abs=1e-6)


@pytest.mark.parametrize(
    "terms", [{}, {"product": "payer_swaption", "underlying": "JIBAR-SWAP", "csa": "ZAR"}], ids=str
)
def test_the_built_swaption_is_on_the_fallback_and_follows_the_quotes(terms):
    on, option = quoted("2027-02-10"), swaption(tenor="1Y2Y", **terms)
    built, before = zq.build(option, on), zq.price(option, on).npv[0]
    assert isinstance(built, ql.Swaption)
    assert built.NPV() == pytest.approx(before, abs=1e-5)
    on.quote("zaronia_ois", "2Y").setValue(0.076)
    assert built.NPV() == pytest.approx(zq.price(option, on).npv[0], abs=1e-5)
    assert abs(built.NPV() - before) > 1000


def test_exercise_delivers_the_swap_with_its_fallback():
    option, late = swaption(exercised="yes"), market("2029-06-01")
    rates = [JIBAR.get(start) or fallback_rate(RATES, start, 3, end) for start, end in quarters(date(2026, 8, 27), 8)]
    assert zq.cashflows(option, late).rate.tolist() == [*map(float, rates)]
    on = market("2027-02-10")
    assert zq.build(option, on).NPV() == pytest.approx(zq.price(option, on).npv[0], abs=0.01)


def test_zaronias_volatilities_stand_in_and_say_so():
    vols = [{"instrument": "payer_swaption", "tenor": "1Y2Y", "strike": "ATM", "normal_vol": "90bp", "csa": "ZAR"}]
    values = zq.price([swaption(normal_vol=None), swaption()], market("2026-05-27", vols=vols))
    assert values.npv[0] == pytest.approx(values.npv[1])
    assert "stand in for Jibar's" in values.note[0]


def test_a_bermudan_on_jibar_is_built_after_cessation():
    terms = {"trade_date": "2027-02-10", "tenor": "1Y1Y", "notional": 1e8, "rate": "7.3%", "normal_vol": "90bp"}
    option, on = (
        zq.BermudanSwaption(option_type="payer", underlying="JIBAR-SWAP", csa="ZAR", **terms),
        quoted("2027-02-10"),
    )
    assert zq.build(option, on).NPV() == pytest.approx(zq.price(option, on).npv[0], abs=0.01)


@pytest.mark.parametrize("make", [swap, cap, swaption])
@pytest.mark.parametrize("report", [zq.price, zq.cashflows, zq.risk, zq.gamma, zq.convert, zq.build])
def test_an_unamended_trade_is_valued_only_with_a_warning(make, report):
    with pytest.warns(zq.DataWarning, match="trade old: unamended under the 2006 Definitions, it has no fallback"):
        report(make(id="old", definitions="2006 unamended"), market("2026-05-27"))


def test_only_the_trades_that_outlive_jibar_without_a_fallback_are_named(write):
    rows = ["short,jibar_swap,6M,2006 unamended", "old,jibar_swap,2Y,2006 unamended", "vague,jibar_swap,2Y,ISDA 2006"]
    rows += ["adhered,jibar_swap,2Y,2006 amended", "new,jibar_swap,2Y,2021", "ois,ois,2Y,2006"]
    text = "id,product,tenor,ISDA Definitions,trade_date,notional,rate,side\n"
    book = write("book.csv", text + "".join(f"{row},2026-05-27,1m,7%,pay\n" for row in rows))
    with pytest.warns(zq.DataWarning) as caught:
        values = zq.price(book, market("2026-05-27"))
    assert [line.partition(":")[0] for line in str(caught[0].message).splitlines()] == ["trade old", "trade vague"]
    assert values.npv[1:5].nunique() == 1


@pytest.mark.parametrize("make", [swap, cap])
@pytest.mark.parametrize(("stub", "end"), [("short_final", "2026-11-25"), ("long_final", "2027-02-25")])
def test_a_stub_on_the_index_is_projected_as_the_regular_period_of_its_day(make, stub, end):
    on = quoted(
        "2026-05-27", [("jibar_deposit", "3M", 0.07), ("jibar_fra", "3x6", 0.0725), ("jibar_fra", "6x9", 0.075)]
    )
    trade = make(tenor=None, maturity_date=end, stub=stub)
    assert zq.cashflows(trade, on).rate.iloc[-1] == zq.cashflows(make(tenor="1Y"), on).rate.iloc[-1]
    assert zq.build(trade, on).NPV() == pytest.approx(zq.price(trade, on).npv[0], abs=0.01)


def test_a_quoted_swap_with_a_stub_reprices():
    on = quoted("2026-05-28", [("jibar_deposit", "3M", 0.07), ("jibar_swap", "7M", 0.073)])
    assert zq.price(swap(trade_date="2026-05-28", tenor="7M"), on).atm_rate[0] == pytest.approx(0.073, abs=1e-10)


def test_a_product_that_cannot_warn_refuses_its_definitions():
    terms = {"product": "frn", "trade_date": "2026-05-27", "tenor": "2Y", "notional": 1, "rate": 0, "index": "JIBAR3M"}
    with pytest.raises(zq.InputError, match="whatever its definitions"):
        zq.read_trades([terms | {"definitions": "2006 unamended"}])
    assert swap(definitions="ISDA 2021 v13").rules.definitions == "2021"
    with pytest.raises(zq.InputError, match="2021 unamended"):
        swap(definitions="ISDA 2021 v12")


@pytest.mark.parametrize("end", ["2027-05-25", "2027-06-25"])
def test_a_trades_own_spread_holds_in_an_interpolated_stub(end):
    terms = {"effective_date": "2027-02-01", "tenor": None, "maturity_date": end, "stub_rate": "interpolated"}
    stub = zq.cashflows(swap(fallback_spread="50bp", **terms), market("2027-12-01")).iloc[0]
    window = (oracle.step(day.date(), -2) for day in (stub.accrual_start, stub.accrual_end))
    assert stub.rate == float(oracle.half_up(oracle.acfr(RATES, *window), 7) + Decimal("0.005"))


@pytest.mark.parametrize("regular", [{"first_regular_date": "2027-05-25"}, {"last_regular_date": "2028-02-25"}])
def test_a_whole_period_beside_a_regular_date_is_no_stub(regular):
    trade = swap(effective_date="2027-02-25", tenor="15M", stub_rate="interpolated")
    assert zq.cashflows(trade.replace(**regular), market("2029-06-01")).equals(
        zq.cashflows(trade.replace(stub_rate="index"), market("2029-06-01"))
    )


@pytest.mark.parametrize(("tenor", "months"), [("1x2", 1), ("3x7", 4)])
def test_an_fra_that_is_not_its_indexs_length_says_so(tenor, months):
    fra, on = swap(product="jibar_fra", trade_date="2026-05-27", tenor=tenor), market("2026-05-27")
    with pytest.warns(zq.DataWarning, match=f"an FRA of about {months}M is valued on JIBAR3M: set index"):
        zq.price(fra, on)
    with warnings.catch_warnings(record=True) as caught:
        zq.price([fra.replace(stub_rate="interpolated"), fra.replace(tenor="1x4")], on)
    assert not caught


def test_a_fixed_period_after_cessation_needs_no_fallback():
    trade = swap(trade_date="2026-05-27", tenor="9M", fixed_accrual_period="1M", definitions="2006 unamended")
    assert zq.price(trade, market("2026-05-27")).error.isna().all()  # a warning would be raised


def test_an_unamended_trade_is_seen_under_any_header(write):
    text = "product,trade_date,tenor,notional,rate,side,{}\njibar_swap,2026-05-27,2Y,1m,7%,pay,2006 unamended\n"
    assert zq.read_trades(write("a.csv", text.format("Governing Definitions")))[0].rules.definitions == "2006 unamended"
    with pytest.raises(zq.InputError, match="'2006 unamended': it may be a term"):
        zq.read_trades(write("b.csv", text.format("ISDA Version")))
