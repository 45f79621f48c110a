"""Legs with their own terms, terms by period, gearing and a compounded spread. Market data is illustrative."""

import random
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.jibar_oracle import cents
from tests.markets import QUOTES, days, flat, history, ql_date, two_curves

RATES, START = history()["ZARONIA"], date(2025, 3, 17)
LATE, SEASONED = (flat(day, fixings=history()) for day in ("2027-06-01", "2026-01-20"))
QUARTERS, YEARS = oracle.periods(START, 0, 24, 3), oracle.periods(START, 0, 24, 12)


def swap(**terms):
    return zq.OIS(
        **{"trade_date": START, "tenor": "2Y", "notional": 1e8, "rate": "7.1%", "accrual_period": "3M"} | terms
    )


def acfr(start, end, rates=RATES, **variant):
    return oracle.half_up(oracle.acfr(rates, start, end, **variant), 6)


def test_legs_apart_are_each_rounded_and_paid_on_their_own_days():
    trade = swap(fixed_accrual_period="1Y", fixed_day_count="ACT/360", fixed_payment_lag=0, notional="90m;60m")
    flows = zq.cashflows(trade, LATE)
    fixed, floating = (flows[flows.leg == leg] for leg in ("fixed", "floating"))
    assert days(fixed.payment_date) == [end for _, end, _ in YEARS]
    assert fixed.rate.tolist() == [0.071] * 2
    assert fixed.amount.tolist() == [
        cents(-size * Decimal("0.071") * (end - start).days / 360)
        for size, (start, end, _) in zip((9 * 10**7, 6 * 10**7), YEARS, strict=True)
    ]
    assert days(floating.payment_date) == [paid for *_, paid in QUARTERS]
    assert floating.amount.tolist() == [
        cents((9 - at // 4 * 3) * 10**7 * acfr(start, end) * (end - start).days / 365)
        for at, (start, end, _) in enumerate(QUARTERS)
    ]
    assert zq.schedule(trade).leg.value_counts().to_dict() == {"floating": 8, "fixed": 2}


def test_a_fixed_leg_that_only_repeats_the_floating_one_is_net_and_standard():
    same = swap(accrual_period="1Y", fixed_accrual_period="12M", fixed_day_count="ACT/365", fixed_payment_lag=2)
    assert zq.cashflows(same, LATE).equals(zq.cashflows(swap(accrual_period="1Y"), LATE))
    assert zq.departures(same).empty


def test_legs_apart_are_a_quantlib_swap_of_two_schedules():
    trade = swap(trade_date="2026-01-20", fixed_accrual_period="1Y", fixed_day_count="30/360")
    calendar, rule, start = zq.calendar("ZAJO"), ql.ModifiedFollowing, ql_date("2026-01-20")
    fixed, floating = (
        ql.MakeSchedule(start, start + ql.Period("2Y"), ql.Period(each), calendar=calendar, convention=rule)
        for each in ("1Y", "3M")
    )
    with SEASONED.activate():
        terms = (0.071, ql.Thirty360(ql.Thirty360.BondBasis), [1e8], floating, SEASONED.index(), 0.0, 2)
        theirs = ql.OvernightIndexedSwap(ql.Swap.Payer, [1e8], fixed, *terms)
        theirs.setPricingEngine(ql.DiscountingSwapEngine(SEASONED.curve()))
        value, built = zq.price(trade, SEASONED).iloc[0], zq.build(trade, SEASONED)
        assert value.npv == pytest.approx(theirs.NPV(), abs=0.01)
        assert [value.atm_rate, built.fairRate()] == pytest.approx([theirs.fairRate()] * 2, abs=1e-12)


def test_rates_and_spreads_by_period_with_gearing():
    rates, spreads = [Decimal(700 + 5 * at) / 10**4 for at in range(8)], [Decimal(at - 2) / 10**4 for at in range(8)]
    trade = swap(rate=[*map(float, rates)], spread=[*map(float, spreads)], gearing=0.75, side="receive")
    assert zq.cashflows(trade, LATE).amount.tolist() == [
        cents(-(10**8) * (Decimal("0.75") * acfr(start, end) + spread - rate) * (end - start).days / 365)
        for (start, end, _), rate, spread in zip(QUARTERS, rates, spreads, strict=True)
    ]
    assert set(zq.departures(trade).feature) >= {"rate", "spread", "gearing"}


@pytest.mark.parametrize("variant", [{}, {"lookback": 5}, {"observation_shift": 2}, {"lockout": 2}], ids=str)
def test_a_compounded_spread_is_added_to_each_fixing(variant):
    own = {name.removeprefix("observation_"): value for name, value in variant.items()}
    spreads = [Decimal("0.01")] * 4 + [Decimal("0.0125")] * 4
    trade = swap(spread=[*map(float, spreads)], spread_method="compounded", **variant)
    right = [
        acfr(start, end, {day: rate + spread for day, rate in RATES.items()}, **own)
        for (start, end, _), spread in zip(QUARTERS, spreads, strict=True)
    ]
    assert zq.cashflows(trade, LATE).rate.tolist() == [*map(float, right)]
    alone = zq.compound(history(), *QUARTERS[0][:2], spread="1%", spread_method="compounded", **variant)
    assert alone.rate == float(right[0])
    assert zq.build(trade, SEASONED).NPV() == pytest.approx(zq.price(trade, SEASONED).npv[0], abs=1e-4)


def test_quantlibs_own_compounded_spread_is_dropped_from_a_projection():
    start = ql_date("2026-03-02")
    with SEASONED.activate():
        terms = (start + 91, 1e8, start, start + 91, SEASONED.index())
        with_spread = ql.OvernightIndexedCoupon(*terms, spread=0.01, compoundSpread=True)
        assert with_spread.rate() == pytest.approx(ql.OvernightIndexedCoupon(*terms).rate())


@pytest.mark.parametrize(
    "terms",
    [{"gearing": -1.5}, {"fixed_accrual_period": "1Y"}, {"spread": "1%", "spread_method": "compounded"}],
    ids=str,
)
def test_at_the_money_is_worth_nothing(terms):
    assert zq.price(swap(trade_date="2026-01-20", rate="ATM", **terms), SEASONED).npv[0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("product", ["cap", "collar"])
def test_strikes_by_period_are_caplets_of_their_own(product):
    market, strikes, spreads = two_curves("2026-01-20"), [0.068, 0.07, 0.074], [0.0, 0.001, -0.002]
    shared = {"product": product, "trade_date": "2026-01-20", "notional": 1e8, "normal_vol": "90bp"}
    floors = [{"floor_rate": each} if product == "collar" else {} for each in ([0.06, 0.065, 0.07], 0.06, 0.065, 0.07)]
    whole = zq.CapFloor(tenor="9M", rate=strikes, spread=spreads, **shared, **floors[0])
    parts = [
        zq.CapFloor(effective_date=start, maturity_date=end, rate=strike, spread=spread, **shared, **floor)
        for (start, end), strike, spread, floor in zip(
            pairwise(whole.schedule().dates), strikes, spreads, floors[1:], strict=True
        )
    ]
    assert zq.price(whole, market).npv[0] == pytest.approx(zq.price(parts, market).npv.sum(), abs=1e-6)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"rate": "7%;7.1%"}, "2 rates for 8 periods"),
        ({"spread": "1bp;2bp", "fixed_accrual_period": "1Y"}, "2 spreads for 8 floating periods"),
        ({"notional": [1e8] * 8, "fixed_accrual_period": "1Y"}, "8 notionals for 2 fixed periods"),
        ({"rate": "ATM;7%"}, "'ATM' is not a number"),
        ({"rates": [0.08] * 8}, "rates start at 8%, but the rate is 7.1%"),
        ({"gearing": 150}, "write 150% as 1.5"),
        ({"spread_method": "compounded", "averaging": "simple"}, "compounds nothing"),
        ({"spread_method": "compounded", "gearing": 2}, "would be geared"),
    ],
)
def test_terms_that_cannot_be(terms, message):
    with pytest.raises(zq.InputError, match=message):
        zq.schedule(swap(**terms))


def test_a_new_value_takes_the_place_of_a_list():
    assert swap(spread=[0, 0.005] * 4).replace(spread=0) == swap()


@pytest.mark.parametrize("cells", ["7%,0.1;0.15", "0.5;0.6,0", "7.1%;0.8,0"])
def test_a_files_list_needs_its_units(write, cells):
    text = f"product,trade_date,tenor,notional,side,rate,spread\nois,2026-01-20,2Y,1m,pay,{cells}\n"
    with pytest.raises(zq.InputError, match="each value of a list with its unit"):
        zq.read_trades(write("trades.csv", text))


@pytest.mark.parametrize(
    "terms",
    [{"gearing": 2}, {"spread_method": "compounded"}, {"spread": "12.345bp"}, {"spread": "12.345bp;10bp" + ";0bp" * 6}],
    ids=str,
)
def test_what_quantlib_would_round_otherwise_is_refused(terms):
    with pytest.raises(zq.InputError, match="leave out rounded"):
        zq.build(swap(**terms), SEASONED, rounded=True)


def test_the_as_of_days_fixing_counts_once_it_is_asked_for():
    start, end, _ = QUARTERS[2]
    last = oracle.step(end, -1)
    period = swap(effective_date=start, maturity_date=end, tenor=None)
    caplet = zq.CapFloor(
        product="caplet", trade_date=start, tenor="3M", notional=1e8, rate="6%", normal_vol="1%", csa="ZAR"
    )
    markets = [
        zq.Market(last, quotes={"zaronia_ois": QUOTES}, fixings=history(), use_as_of_fixing=use)
        for use in (False, True)
    ]
    assert [zq.cashflows(period, market).status[0] for market in markets] == ["accruing", "fixed"]
    assert markets[0].nodes().equals(markets[1].nodes())
    market = zq.Market.from_json(markets[1].to_json())
    assert zq.cashflows(period, market).rate[0] == float(acfr(start, end))
    for trade in (period, caplet):
        assert zq.build(trade, market, rounded=True).NPV() == pytest.approx(zq.price(trade, market).npv[0], abs=0.005)
    unpublished = flat(last, fixings=history(last=oracle.step(last, -1)), use_as_of_fixing=True)
    assert zq.cashflows(period, unpublished).status.tolist() == ["accruing"]


@pytest.mark.parametrize(("floating", "fixed"), [("3M", "1Y"), ("1Y", "3M"), ("6M", "9M")])
def test_both_legs_roll_on_one_day_whether_or_not_the_maturity_is_adjusted(floating, fixed):
    for start in (date(2026, 1, 5) + oracle.DAY * 7 * week for week in range(40)):
        by_tenor = swap(trade_date=start, tenor="27M", accrual_period=floating, fixed_accrual_period=fixed)
        adjusted = by_tenor.replace(tenor=None, maturity_date=by_tenor.schedule().end)
        assert zq.schedule(adjusted).equals(zq.schedule(by_tenor))


@pytest.mark.parametrize("terms", [{"accrual_period": "1M"}, {"fixed_accrual_period": "1M"}], ids=str)
def test_a_maturity_that_is_adjusted_into_the_next_month_keeps_a_monthly_roll(terms):
    """Saturday 30 September 2028 becomes Monday 2 October."""
    by_tenor = swap(trade_date="2026-09-30", business_day_convention="Following", **terms)
    assert zq.schedule(by_tenor.replace(tenor=None, maturity_date="2028-10-02")).equals(zq.schedule(by_tenor))


def test_no_dates_make_two_legs_roll_days_apart():
    """A leg that did would take each of the other's notionals a whole period late."""
    draw = random.Random(1)

    def near_a_month_end(months):
        return oracle.plus_months(date(2026, 1, 1), months) - oracle.DAY * draw.choice([1, 1, 2, 3, 17])

    for _ in range(400):
        floating, fixed = draw.sample(["1M", "3M", "4M", "6M", "1Y"], 2)
        start, first, last, end = (near_a_month_end(months + draw.randrange(3)) for months in (2, 5, 28, 31))
        trade = swap(
            **{"trade_date": "2026-01-02", "tenor": None, "effective_date": start, "maturity_date": end},
            **draw.choice([{}, {"first_regular_date": first}, {"last_regular_date": last}]),
            accrual_period=floating,
            fixed_accrual_period=fixed,
            date_generation=draw.choice(["Backward (EOM)", "Backward", "From start"]),
            stub=draw.choice(["short", "long", "short_final", "long_final"]),
        )
        ends = sorted(set(days(zq.schedule(trade).accrual_end)))[:-1]
        assert min((later - earlier).days for earlier, later in pairwise(ends)) > 20, trade


def test_both_legs_take_the_maturitys_roll_from_a_first_regular_date_that_fits_it():
    terms = {"trade_date": "2026-08-19", "tenor": None, "maturity_date": "2027-11-30", "date_generation": "Backward"}
    rows = zq.schedule(swap(first_regular_date="2026-08-31", fixed_accrual_period="6M", **terms))
    ends = [date(2026, 8, 31), date(2027, 2, 26), date(2027, 8, 30), date(2027, 11, 30)]
    assert days(rows[rows.leg == "fixed"].accrual_end) == ends
