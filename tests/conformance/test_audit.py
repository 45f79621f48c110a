"""Plain QuantLib objects with one fault each. QuantLib's own values, with and without it, give the effects."""

import gc
from datetime import date

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import markets
from tests.markets import ql_date
from tests.properties import desk, draws
from zaronia_ql.testing import assert_conforms

ACT365, N = ql.Actual365Fixed(), 1e8
RIGHT = {"settlementDays": 0, "paymentLag": 2, "endOfMonth": False}
CENTS = 0.05


def on(day, curves=("ZARONIA", "ZAR_USD_CSA"), **more):
    """Moves QuantLib to the day, and gives a sloping curve and our market on it."""
    today = ql.Settings.instance().evaluationDate = ql_date(day)
    nodes = [today, today + 365, today + 5000], [0.06, 0.07, 0.09]
    curve = ql.YieldTermStructureHandle(ql.ZeroCurve(*nodes, ACT365))
    return curve, zq.Market(day, curves=dict.fromkeys(curves, curve), **more)


def ois(index, tenor="2Y", forward="0D", **settings):
    return ql.MakeOIS(ql.Period(tenor), index, 0.08, ql.Period(forward), nominal=N, **RIGHT | settings)


def as_arguments(mend):
    return eval(f"dict({mend})", {"ql": ql, "zq": zq})


def rows(report):
    return list(zip(report["field"], report["found"], strict=True))


def test_the_defaults_of_make_ois_show_both_lags():
    curve, market = on("2023-03-31")
    plain = ql.MakeOIS(ql.Period("1M"), ql.Zaronia(curve), 0.081234, nominal=N)
    report = zq.audit(plain, trade_date="2023-03-31", market=market)
    assert list(report.columns) == ["field", "found", "expected", "source", "mend", "effect"]
    assert report[["field", "found", "expected", "mend"]].to_numpy().tolist() == [
        ["spot_lag", "2", "0", "settlementDays=0, endOfMonth=True"],  # the right start is a month end
        ["payment_lag", "0", "2", "paymentLag=2"],
    ]
    assert all("Practical guide" in source and "table 5" in source for source in report["source"])
    mended = ql.MakeOIS(ql.Period("1M"), ql.Zaronia(curve), 0.081234, nominal=N, settlementDays=0, paymentLag=2)
    assert mended.overnightLeg()[0].date() == ql.Date(3, 5, 2023)  # the guide's eq. 11
    assert report["effect"].sum() == pytest.approx(plain.NPV() - mended.NPV(), abs=CENTS)
    assert zq.audit(mended, trade_date="2023-03-31").empty


def test_what_only_follows_from_a_wrong_start_is_no_row():
    """Two days late, it starts on May's last business day, and QuantLib then rolls to month ends."""
    curve, market = on("2026-05-27")
    plain = ql.MakeOIS(ql.Period("5Y"), ql.Zaronia(curve), 0.08, nominal=N)
    assert plain.maturityDate() == ql.Date(30, 5, 2031)
    report = zq.audit(plain, market=market)
    assert list(report["field"]) == ["spot_lag", "payment_lag"]
    assert report["effect"].sum() == pytest.approx(plain.NPV() - ois(ql.Zaronia(curve), "5Y").NPV(), abs=CENTS)


@pytest.mark.parametrize(
    ("day", "tenor", "forward", "fault", "field", "found"),
    [
        ("2026-06-10", "2Y", "0D", {"settlementDays": 1}, "spot_lag", "1"),
        ("2026-06-10", "3M", "2M", {"settlementDays": 2}, "spot_lag", "2"),
        ("2026-06-10", "10Y", "0D", {"paymentLag": 5}, "payment_lag", "5"),
        ("2026-05-29", "2M", "0D", {"endOfMonth": True}, "end_of_month", "last_business_day"),
        ("2026-06-30", "1M", "0D", {}, "date_generation", "Backward"),
        ("2026-07-31", "3M", "0D", {"convention": ql.Following}, "business_day_convention", "Following"),
        ("2026-06-10", "2Y", "0D", {"convention": ql.Preceding}, "business_day_convention", "Preceding"),
        ("2026-06-10", "2Y", "0D", {"paymentFrequency": ql.Quarterly}, "accrual_period", "3M"),
        ("2026-06-10", "2Y", "0D", {"paymentFrequency": ql.Once}, "accrual_period", "100Y"),
        (
            "2026-06-10",
            "2Y",
            "0D",
            {"fixedLegPaymentFrequency": ql.Semiannual},
            "accrual_period",
            "6M on the fixed leg",
        ),
        ("2026-06-10", "18M", "0D", {"dateGenerationRule": ql.DateGeneration.Forward}, "stub", "short_final"),
        ("2026-06-10", "2Y", "0D", {"fixedLegDayCount": ql.Actual360()}, "day_count", "ACT/360 on the fixed leg"),
        ("2026-06-10", "2Y", "0D", {"averagingMethod": ql.RateAveraging.Simple}, "averaging", "simple"),
        ("2026-06-10", "1Y", "1M", {"lookbackDays": 5}, "lookback", "5"),
        ("2026-06-10", "1Y", "1M", {"lookbackDays": 2, "applyObservationShift": True}, "observation_shift", "2"),
        ("2026-06-10", "2Y", "0D", {"lockoutDays": 3}, "lockout", "3"),
        ("2026-03-31", "3M", "2M", {}, "business_day_convention", "Following for the forward date"),
    ],
)
def test_one_fault_is_one_row_whose_mend_works(day, tenor, forward, fault, field, found):
    curve, market = on(day)
    index = zq.index("ZARONIA", curve)
    if "convention" in fault:
        fault = fault | {"terminationDateConvention": fault["convention"]}
    swap = ois(index, tenor, forward, **fault)
    report = zq.audit(swap, trade_date=day, market=market)
    assert rows(report) == [(field, found)]
    settings = RIGHT | fault | as_arguments(report["mend"][0])
    if "effectiveDate" in settings:
        del settings["settlementDays"]
    mended = ql.MakeOIS(ql.Period(tenor), index, 0.08, ql.Period(forward), nominal=N, **settings)
    assert zq.audit(mended, trade_date=day).empty
    assert report["effect"][0] == pytest.approx(swap.NPV() - mended.NPV(), abs=CENTS)


def test_many_faults_are_a_row_each_and_their_effects_add_up():
    curve, market = on("2026-06-10")
    faults = {"settlementDays": 2, "paymentLag": 1, "paymentFrequency": ql.Quarterly, "lockoutDays": 2}
    swap = ois(zq.index("ZARONIA", curve), fixedLegDayCount=ql.Actual360(), receiveFixed=True, **faults)
    report = zq.audit(swap, market=market)
    assert set(report["field"]) == {"spot_lag", "payment_lag", "accrual_period", "lockout", "day_count"}
    right = ois(zq.index("ZARONIA", curve), receiveFixed=True)
    assert report["effect"].sum() == pytest.approx(swap.NPV() - right.NPV(), abs=CENTS)


@pytest.mark.parametrize(("day", "tenor"), [("2019-04-08", "1M"), ("2019-04-05", "1M"), ("2018-05-08", "5Y")])
def test_a_missing_holiday_is_one_row_however_many_dates_it_moves(day, tenor):
    curve, market = on(day)
    swap = ois(ql.Zaronia(curve), tenor)
    report = zq.audit(swap, market=market)
    assert rows(report) == [("calendar", "South Africa lacks 2019-05-08")]
    assert 'calendar=zq.calendar("ZAJO")' in report["mend"][0]
    assert report["effect"][0] == pytest.approx(swap.NPV() - ois(zq.index("ZARONIA", curve), tenor).NPV(), abs=CENTS)


def test_a_payment_calendar_of_its_own_moves_only_payments():
    curve, market = on("2026-05-15")
    index = zq.index("ZARONIA", curve)
    swap = ois(index, "1M", paymentCalendar=ql.WeekendsOnly())
    report = zq.audit(swap, market=market)
    assert rows(report) == [("payment_calendar", "weekends only lacks 2026-06-16")]
    assert report["effect"][0] == pytest.approx(swap.NPV() - ois(index, "1M").NPV(), abs=CENTS)


def test_an_index_on_another_day_count_is_one_cause_also_once_it_has_fixings():
    curve, market = on("2026-06-10", fixings=markets.history())
    dates = {"effectiveDate": ql.Date(10, 3, 2026), "paymentLag": 2}
    swaps = []
    for counter in (ql.Actual360(), ACT365):
        index = ql.OvernightIndex("ZARONIA", 0, ql.ZARCurrency(), zq.calendar("ZAJO"), counter, curve)
        known = [row for row in market.fixings().rates if row[0] < market.as_of]
        index.addFixings([ql_date(day) for day, _ in known], [rate for _, rate in known])
        swaps.append(ql.MakeOIS(ql.Period("2Y"), index, 0.08, nominal=N, **dates))
    report = zq.audit(swaps[0], market=market)
    assert rows(report) == [("day_count", "ACT/360")]
    assert report["effect"][0] == pytest.approx(swaps[0].NPV() - swaps[1].NPV(), abs=CENTS)


def test_rounding_shows_only_where_it_is_to_other_decimals():
    curve, _ = on("2026-06-10")
    index = zq.index("ZARONIA", curve)
    assert rows(zq.audit(ois(index, roundingPrecision=4))) == [("acfr_decimals", "4")]
    rounded, unrounded = zq.audit(ois(index, roundingPrecision=6)), zq.audit(ois(index))
    assert rounded.empty and unrounded.empty
    assert "acfr_decimals" in set(unrounded.attrs["not_revealed"]) - set(rounded.attrs["not_revealed"])


def test_telescopic_dates_are_a_row_once_they_have_run_out():
    curve, _ = on("2026-06-10")
    swap = ois(zq.index("ZARONIA", curve), telescopicValueDates=True)
    assert zq.audit(swap).empty and "telescopic" in repr(zq.audit(swap))
    ql.Settings.instance().evaluationDate = ql.Date(10, 7, 2026)
    assert list(zq.audit(swap)["mend"]) == ["telescopicValueDates=False"]


def test_what_is_not_revealed_is_said_apart_from_the_rows():
    curve, _ = on("2026-06-10")
    report = zq.audit(ois(zq.index("ZARONIA", curve), "3M", "6M", settlementDays=2))
    assert report.empty
    assert {"spot_lag", "cash_decimals"} <= set(report.attrs["not_revealed"])
    assert all("Give trade_date" in text and "spot_lag" in text for text in (repr(report), report._repr_html_()))


def test_agreed_dates_are_no_fault_and_dates_that_no_rule_gives_are():
    curve, _ = on("2026-06-10")
    index = zq.index("ZARONIA", curve)
    dates = {"effectiveDate": ql.Date(12, 6, 2026), "terminationDate": ql.Date(3, 11, 2028), "paymentLag": 2}
    assert zq.audit(ql.MakeOIS(ql.Period("1Y"), index, 0.08, **dates), trade_date="2026-06-10").empty
    odd = ql.Schedule([ql.Date(10, 6, 2026), ql.Date(1, 9, 2026), ql.Date(17, 2, 2027), ql.Date(10, 6, 2027)])
    leg = ql.OvernightLeg([N], odd, index, paymentLag=2, paymentCalendar=zq.calendar("ZAJO"))
    assert list(zq.audit(leg)["field"]) == ["date_generation"]


def schedule(start, end, tenor="3M", calendar=None, rule=ql.ModifiedFollowing):
    calendar = calendar or zq.calendar("ZAJO")
    return ql.Schedule(
        ql_date(start), ql_date(end), ql.Period(tenor), calendar, rule, rule, ql.DateGeneration.Backward, False
    )


def test_an_overnight_leg_alone():
    curve, market = on("2026-06-10")
    dates, index = schedule("2026-06-10", "2028-06-10", "1Y"), zq.index("ZARONIA", curve)
    leg, right = (ql.OvernightLeg([N], dates, index, spreads=[0.001], paymentLag=lag) for lag in (0, 2))
    report = zq.audit(leg, market=market)
    assert rows(report) == [("payment_lag", "0")]
    gap = ql.CashFlows.npv(leg, curve, False) - ql.CashFlows.npv(right, curve, False)
    assert report["effect"][0] == pytest.approx(gap, abs=CENTS)
    compounding = ql.OvernightLeg([N], dates, index, spreads=[0.001], paymentLag=2, compoundSpreadDaily=True)
    assert rows(zq.audit(compounding)) == [("spread_method", "compounded")]
    assert {"accrual_period", "lookback", "payment_lag"} == set(zq.audit(right, convention="ZAR-FRN")["field"])


def fixed_leg(start="2027-06-10", end="2029-06-10", nominal=N, **settings):
    return ql.FixedRateLeg(schedule(start, end, "1Y"), ACT365, [nominal], [0.08], **{"paymentLag": 2} | settings)


def overnight_leg(curve, start="2027-06-10", end="2029-06-10", nominal=N, **settings):
    dates, index = schedule(start, end, "1Y"), zq.index("ZARONIA", curve)
    return ql.OvernightLeg([nominal], dates, index, **{"paymentLag": 2} | settings)


@pytest.mark.parametrize(
    ("fixed", "floating", "field", "found"),
    [
        ({}, {"inArrears": False}, "lookback", "a rate that is set over another period"),
        ({}, {"spreads": [0.01], "compoundSpreadDaily": True}, "spread_method", "compounded"),
        ({}, {"roundingPrecision": 2}, "acfr_decimals", "2"),
        ({"compounding": ql.Continuous}, {}, "rate", "a fixed rate that compounds"),
        ({"start": "2027-06-14", "end": "2029-06-14"}, {}, "effective_date", "2027-06-14 on the fixed leg"),
        ({}, {"start": "2027-06-14", "end": "2029-06-14"}, "effective_date", "2027-06-14 on the floating leg"),
        ({"end": "2028-06-10"}, {}, "maturity_date", "2028-06-12 on the fixed leg"),
    ],
)
def test_a_fault_that_no_trade_of_ours_can_have_is_a_row_without_an_effect(fixed, floating, field, found):
    curve, market = on("2026-06-10")
    assert zq.audit(ql.Swap(fixed_leg(), overnight_leg(curve)), trade_date="2026-06-10").empty
    report = zq.audit(ql.Swap(fixed_leg(**fixed), overnight_leg(curve, **floating)), market=market)
    assert rows(report) == [(field, found)]
    assert report["effect"].isna().all() and f"No effect is given for {field}" in repr(report)


@pytest.mark.parametrize(
    ("floating", "why"),
    [
        ({"nominal": N / 2}, "its legs have different notionals"),
        ({"nominal": -N}, "both its legs are paid the same way"),
        ({"floors": [0.07]}, "its coupons have a cap or a floor"),
        ({"gearings": [1, 2]}, "its gearing changes"),
    ],
)
def test_the_effects_are_never_those_of_another_trade(floating, why):
    curve, market = on("2026-06-10")
    swap = ql.Swap(fixed_leg(paymentLag=0), overnight_leg(curve, paymentLag=0, **floating))
    report = zq.audit(swap, market=market)
    assert list(report["field"]) == ["payment_lag"]
    assert report["effect"].isna().all() and why in repr(report)


@pytest.mark.parametrize("fault", [{"paymentDayCounter": ql.Actual360()}, {"lookbackDays": 0}])
def test_a_notes_effect_is_on_the_curve(fault):
    curve, market = on("2026-06-10")
    dates, index = schedule("2026-09-10", "2028-09-10"), zq.index("ZARONIA", curve)
    hers, right = (
        ql.Bond(0, zq.calendar("ZAJO"), dates[0], ql.OvernightLeg([N], dates, index, spreads=[0.01], **settings))
        for settings in ({"lookbackDays": 5} | fault, {"lookbackDays": 5})
    )
    gap = ql.CashFlows.npv(hers.cashflows(), curve, False) - ql.CashFlows.npv(right.cashflows(), curve, False)
    assert zq.audit(hers, market=market)["effect"].tolist() == [pytest.approx(gap, abs=CENTS)]


@pytest.mark.parametrize(
    ("day", "tenor", "fault", "found"),
    [
        ("2027-01-29", "5Y", {"settlementDays": 2}, "2"),
        ("2026-05-27", "2Y", {"terminationDateConvention": ql.Unadjusted}, "Unadjusted for the last date"),
        ("2026-05-27", "2Y", {"terminationDateConvention": ql.Preceding}, "Preceding for the last date"),
        ("2026-05-27", "2Y", {"dateGenerationRule": ql.DateGeneration.Zero}, "100Y"),
    ],
)
def test_a_mend_brings_on_no_other_fault(day, tenor, fault, found):
    curve, _ = on(day)
    settings, index = {"settlementDays": 0, "paymentLag": 2} | fault, zq.index("ZARONIA", curve)
    report = zq.audit(ql.MakeOIS(ql.Period(tenor), index, 0.08, **settings))
    assert list(report["found"]) == [found]
    assert zq.audit(ql.MakeOIS(ql.Period(tenor), index, 0.08, **settings | as_arguments(report["mend"][0]))).empty


def test_a_schedules_own_terms_are_not_guessed_at():
    curve, _ = on("2026-10-30")
    rules = dict.fromkeys(("convention", "terminationDateConvention"), ql.Following)
    report = zq.audit(ois(zq.index("ZARONIA", curve), "18M", endOfMonth=True, **rules))
    assert "business_day_convention" in set(report["field"]) and not {"accrual_period", "stub"} & set(report["field"])


def test_a_start_a_week_ahead_is_no_spot_lag():
    curve, _ = on("2026-05-27")
    assert (
        "a week from spot" in repr(report := zq.audit(ois(zq.index("ZARONIA", curve), forward="1W"))) and report.empty
    )


def test_assert_conforms_takes_no_other_trade_for_the_one_asked_for():
    curve, _ = on("2026-06-10")
    terms = {"trade_date": "2026-06-10", "tenor": "12M2Y", "notional": N, "rate": 0.08}
    swap, cap = zq.OIS(**terms), zq.CapFloor(product="cap", **terms)
    dates, index = schedule("2027-06-10", "2029-06-10"), zq.index("ZARONIA", curve)
    quarterly = ql.OvernightLeg([N], dates, index, paymentLag=2)
    right = [
        (ql.Swap(fixed_leg(), overnight_leg(curve)), swap),
        (overnight_leg(curve), swap),
        (ql.Cap(quarterly, [0.08]), cap),
        (ql.OvernightLeg([N], dates, index, paymentLag=2, caps=[0.08], nakedOption=True), cap),
        (ql.Collar(quarterly, [0.08], [0.06]), cap.replace(product="collar", floor_rate=0.06)),
    ]
    for given, trade in right:
        assert_conforms(given, trade)
    wrong = [
        (ql.Swap(fixed_leg(), overnight_leg(curve, nominal=1.0)), swap, "different notionals"),
        (ql.Swap(fixed_leg(), overnight_leg(curve, gearings=[2])), swap, "its gearing is 2,"),
        (ql.Swap(fixed_leg(nominal=-N), overnight_leg(curve, nominal=-N)), swap, "its side is short"),
        (ql.Swap([fixed_leg(), overnight_leg(curve)], [True, True]), swap, "paid the same way"),
        (overnight_leg(curve, spreads=[0.01]), swap, "its spread is 0.01,"),
        (zq.calendar("ZAJO"), swap, "has no coupons"),
        (index, swap, "has no coupons"),
        (ql.Cap(quarterly, [0.01]), cap, "its rate is 0.01,"),
        (ql.Cap(quarterly, [0.08]), cap.replace(side="short"), "its side is long"),
        (ql.Floor(quarterly, [0.08]), cap, "it holds floor, and the trade is cap"),
        (ql.OvernightLeg([N], dates, index, paymentLag=2, caps=[0.08]), cap, "it holds cap and ois"),
        (quarterly, cap, "no whole trade of ZAR-"),
        (right[0][0], zq.Swaption(product="payer_swaption", **terms), "no whole trade of ZAR-SWAPTION"),
    ]
    for given, trade, message in wrong:
        with pytest.raises(AssertionError, match=message):
            assert_conforms(given, trade)
    assert_conforms(
        swaption(curve, "2027-06-10", "2027-06-10"), zq.Swaption(product="payer_swaption", **terms | {"tenor": "12M5Y"})
    )


def test_a_leg_shows_a_calendar_that_it_does_not_keep():
    curve, _ = on("2019-04-08")
    dates = schedule("2019-04-08", "2019-05-08", calendar=ql.SouthAfrica())
    assert rows(zq.audit(ql.OvernightLeg([N], dates, ql.Zaronia(curve), paymentLag=2))) == [
        ("calendar", "South Africa lacks 2019-05-08")
    ]


def capped(index, effective, nominal=N, **settings):
    leg = ql.OvernightLeg(
        [nominal],
        schedule("2026-09-10", "2027-09-10"),
        index,
        **{"paymentLag": 2, "caps": [0.075], "nakedOption": True} | settings,
    )
    vol = ql.ConstantOptionletVolatility(0, ql.NullCalendar(), ql.Following, 0.01, ACT365, ql.Normal)
    ql.setCouponPricer(
        leg, ql.BlackCompoundingOvernightIndexedCouponPricer(ql.OptionletVolatilityStructureHandle(vol), effective)
    )
    return leg


def test_a_capped_leg_shows_its_pricers_decay():
    curve, market = on("2026-06-10")
    index = zq.index("ZARONIA", curve)
    decaying, flat = capped(index, False), capped(index, True)
    assert zq.audit(flat, trade_date="2026-06-10").empty
    report = zq.audit(decaying, market=market)
    assert rows(report) == [("decay", "linear")]
    gap = ql.CashFlows.npv(decaying, curve, False) - ql.CashFlows.npv(flat, curve, False)
    assert report["effect"][0] == pytest.approx(gap, rel=0.03)  # QuantLib's option time is a day shorter
    assert list(zq.audit(capped(index, True, dailyCapFloor=True))["mend"]) == ["dailyCapFloor=False"]


def test_a_shifted_volatility_is_not_taken_for_blacks():
    curve, _ = on("2026-06-10")
    curves, quotes = (
        dict.fromkeys(("ZARONIA", "ZAR_USD_CSA"), curve),
        [{"instrument": "cap", "tenor": "2Y", "normal_vol": 0.01}],
    )
    late, right = (capped(zq.index("ZARONIA", curve), True, paymentLag=lag) for lag in (9, 2))
    gap = ql.CashFlows.npv(late, curve, False) - ql.CashFlows.npv(right, curve, False)
    shifted = ql.ConstantOptionletVolatility(
        0, ql.NullCalendar(), ql.Following, 0.01, ACT365, ql.ShiftedLognormal, 0.93
    )
    handle = ql.OptionletVolatilityStructureHandle(shifted)  # which is about 100bp of Normal volatility
    ql.setCouponPricer(late, ql.BlackCompoundingOvernightIndexedCouponPricer(handle, True))
    market = zq.Market("2026-06-10", curves=curves, vols=quotes)
    assert zq.audit(late, market=market)["effect"][0] == pytest.approx(gap, rel=0.01)


@pytest.mark.parametrize(
    "settings", [{}, {"nominal": -N}, {"nakedOption": False}, {"floors": [0.06]}, {"caps": [], "floors": [0.07]}]
)
def test_a_capped_legs_effect_has_the_sign_of_what_it_holds(settings):
    curve, market = on("2026-06-10")
    late, right = (capped(zq.index("ZARONIA", curve), True, paymentLag=lag, **settings) for lag in (9, 2))
    gap = ql.CashFlows.npv(late, curve, False) - ql.CashFlows.npv(right, curve, False)
    assert zq.audit(late, market=market)["effect"][0] == pytest.approx(gap, rel=0.01)


def swaption(curve, expiry, start, *settlement, **settings):
    terms = {"effectiveDate": ql_date(start), "paymentLag": 2, "endOfMonth": False} | settings
    swap = ql.MakeOIS(ql.Period("5Y"), zq.index("ZARONIA", curve), 0.08, nominal=N, **terms)
    option = ql.Swaption(swap, ql.EuropeanExercise(ql_date(expiry)), *settlement)
    option.setPricingEngine(ql.BachelierSwaptionEngine(curve, ql.makeQuoteHandle(0.01)))
    return option


@pytest.mark.parametrize(
    ("expiry", "start", "settings", "field"),
    [
        ("2027-05-03", "2027-05-03", {}, "exercise_calendar"),  # a bank holiday in London
        ("2027-05-04", "2027-05-06", {}, "spot_lag"),
        ("2027-05-04", "2027-05-04", {"paymentLag": 0}, "payment_lag"),
    ],
)
def test_a_swaption(expiry, start, settings, field):
    curve, market = on("2026-11-03")
    hers, right = swaption(curve, expiry, start, **settings), swaption(curve, "2027-05-04", "2027-05-04")
    assert zq.audit(right, trade_date="2026-11-03").empty
    report = zq.audit(hers, trade_date="2026-11-03", market=market)
    assert list(report["field"]) == [field]
    assert report["effect"][0] == pytest.approx(hers.NPV() - right.NPV(), abs=1)


def test_a_swaptions_settlement_and_style():
    curve, _ = on("2026-11-03")
    cash = swaption(curve, "2027-05-04", "2027-05-04", ql.Settlement.Cash, ql.Settlement.CollateralizedCashPrice)
    assert rows(zq.audit(cash)) == [("settlement", "cash")]
    assert zq.audit(cash, convention=zq.convention("ZAR-SWAPTION", settlement="cash")).empty
    swap = cash.underlying()
    starts = [ql.as_coupon(flow).accrualStartDate() for flow in swap.fixedLeg()]
    assert zq.audit(ql.Swaption(swap, ql.BermudanExercise(starts))).empty
    early = ql.BermudanExercise([zq.calendar("ZAJO").advance(day, -2, ql.Days) for day in starts])
    assert rows(zq.audit(ql.Swaption(swap, early))) == [("notice_period", "2")]


def test_rate_helpers():
    curve, market = on("2026-06-10")
    plain = ql.OISRateHelper(2, ql.Period("2Y"), 0.07, ql.Zaronia())
    for helper in (plain, ql.RateHelperVector([plain])[0]):
        assert list(zq.audit(helper)["mend"]) == ["settlementDays=0", "paymentLag=2"]
    swaps = [ql.MakeOIS(ql.Period("2Y"), ql.Zaronia(curve), 0.07, nominal=1e6, **each) for each in ({}, RIGHT)]
    assert zq.audit(plain, market=market)["effect"].sum() == pytest.approx(swaps[0].NPV() - swaps[1].NPV(), abs=0.001)
    assert zq.audit(ql.OISRateHelper(0, ql.Period("2Y"), 0.07, ql.Zaronia(), paymentLag=2)).empty
    for tenor in ("1M", "30M", "2M3M", "2026-06-12/2026-07-24"):
        assert zq.audit(zq.ois_helper(tenor, 0.07), trade_date="2026-06-10").empty
    fra = ql.FraRateHelper(0.07, 3, 6, 2, ql.SouthAfrica(), ql.ModifiedFollowing, False, ACT365)
    assert list(zq.audit(fra, convention="JIBAR-FRA")["mend"]) == ["fixingDays=0"]
    with pytest.raises(zq.InputError, match="reveals no index: name its table"):
        zq.audit(fra)


def test_a_jibar_swap_that_outlives_jibar():
    curve, market = on("2026-06-10", curves=("ZARONIA", "JIBAR3M"))
    terms = {"fixedLegTenor": ql.Period("3M"), "fixedLegDayCount": ACT365, "nominal": N}
    short, long = (
        ql.MakeVanillaSwap(ql.Period(t), zq.index("JIBAR3M", curve), 0.08, ql.Period("0D"), **terms)
        for t in ("6M", "2Y")
    )
    assert zq.audit(short).empty
    report = zq.audit(long, market=market)
    assert list(report["field"]) == ["cessation_date"]
    ours = zq.price(zq.JibarSwap(trade_date="2026-06-10", tenor="2Y", notional=N, rate=0.08), market)["npv"][0]
    assert report["effect"][0] == pytest.approx(long.NPV() - ours, abs=CENTS)


def test_quantlibs_own_basis_swap():
    curve, _ = on("2026-06-10")
    dates = schedule("2026-06-12", "2027-06-12", calendar=zq.calendar("ZAJO+USGS"))
    usd, zar = (
        (1e6, ql.USDCurrency(), dates, ql.Sofr(curve), 0, 1),
        (17e6, ql.ZARCurrency(), dates, ql.Zaronia(curve), 0.001, 1),
    )
    assert rows(zq.audit(ql.ConstNotionalCrossCurrencyBasisSwap(*usd, *zar))) == [("payment_lag", "0")]
    assert zq.audit(ql.ConstNotionalCrossCurrencyBasisSwap(*usd, *zar, 2, 2)).empty


MISSING = "1999-06-02, 1999-12-31, 2000-01-03, 2006-03-01, 2008-05-02, "
MISSING += "2011-05-18, 2011-12-27, 2014-05-07, 2016-12-27, 2019-05-08"


def test_calendars_and_indexes():
    for given in (ql.SouthAfrica(), ql.Zaronia(), ql.Jibar(ql.Period("6M"))):
        assert rows(zq.audit(given)) == [("calendar", f"South Africa lacks {MISSING}")]
    assert rows(zq.audit(ql.Australia())) == [
        ("calendar", "Australia settlement lacks 2011-04-26, 2026-04-27, 2027-04-26")
    ]
    assert set(zq.audit(ql.Bbsw3M())["field"]) == {"calendar", "business_day_convention", "end_of_month"}
    for given in (
        zq.calendar("ZAJO+GBLO"),
        ql.UnitedKingdom(),
        ql.Sofr(),
        ql.Sonia(),
        zq.index("ZARONIA"),
        zq.index("BBSW6M"),
    ):
        assert zq.audit(given).empty
    assert zq.audit(ql.UnitedKingdom(), convention="ZAJO")["expected"][0] == "ZAJO"
    assert "is open at weekends" in zq.audit(ql.NullCalendar())["found"][0]
    odd = ql.OvernightIndex("my rate", 2, ql.ZARCurrency(), zq.calendar("ZAJO"), ql.Actual360())
    assert rows(zq.audit(odd)) == [("day_count", "ACT/360"), ("fixing_lag", "2")]


def test_a_markets_added_holidays_count():
    market = zq.Market("2026-06-10", holidays={"ZAJO": ["2027-01-04"]})
    assert rows(zq.audit(zq.calendar("ZAJO"), market=market)) == [("calendar", "ZAJO lacks 2027-01-04")]


@pytest.mark.parametrize("product", draws.PRODUCTS)
def test_whatever_build_makes_of_a_standard_trade_shows_nothing(product):
    for as_of, draw in draws.draws(f"audit {product}", 8):
        trade = draws.standard(product, as_of, draw)
        built = zq.build(trade, desk.unmoved(as_of))
        assert zq.audit(built).empty, trade
        assert zq.audit(built, trade_date=trade.trade_date, market=desk.unmoved(as_of)).empty, trade


@pytest.mark.parametrize(
    "override",
    [
        {"payment_lag": 0},
        {"spot_lag": 2},
        {"lookback": 5},
        {"lockout": 2},
        {"accrual_period": "6M"},
        {"day_count": "ACT/360"},
    ],
)
def test_it_reads_what_build_made_from_the_object_too(override):
    market = zq.Market.example()
    trade = zq.OIS(trade_date="2026-05-27", tenor="1M2Y", notional=N, rate=0.08)
    built = zq.build(trade.replace(**override), market)
    report = zq.audit(built, market=market)
    assert list(report["field"]) == list(override)
    assert report["effect"][0] == pytest.approx(built.NPV() - zq.build(trade, market).NPV(), abs=CENTS)
    assert zq.audit(built, convention=zq.convention("ZAR-OIS", **override)).empty


def test_it_leaves_the_object_and_quantlib_as_they_were():
    curve, _ = on("2026-06-10")
    index = ql.Zaronia(curve)
    index.addFixing(ql.Date(9, 6, 2026), 0.0712)
    swap = ql.MakeOIS(ql.Period("2Y"), index, 0.08, nominal=N)
    value, settings = swap.NPV(), ql.Settings.instance()
    before = settings.evaluationDate, settings.includeReferenceDateEvents, ql.SouthAfrica().addedHolidays()
    assert zq.audit(swap, trade_date="2026-06-10", market=zq.Market.example())["effect"].notna().all()
    gc.collect()
    assert (settings.evaluationDate, settings.includeReferenceDateEvents, ql.SouthAfrica().addedHolidays()) == before
    assert index.timeSeries().values() == (0.0712,)
    swap.recalculate()
    assert swap.NPV() == value


def test_an_effect_that_the_market_cannot_give_is_blank_and_says_why():
    curve, _ = on("2026-06-10")
    report = zq.audit(ois(ql.Zaronia(curve), paymentLag=0), market=zq.Market(date(2026, 6, 10)))
    assert report["effect"].isna().all()
    assert "the market has no ZARONIA curve" in repr(report)


@pytest.mark.parametrize(
    ("given", "convention", "message"),
    [
        (lambda: "5Y", None, "finds no coupons in this str"),
        (lambda: zq.OIS(trade_date="2026-06-10", tenor="1Y", notional=1, rate=0), None, "use `departures`"),
        (ql.Estr, None, "no table for the index ESTR"),
        (lambda: ois(ql.Estr()), None, "no table for the index ESTR"),
        (lambda: ois(ql.FedFunds()), None, "no table for the index FedFunds"),
        (lambda: ois(ql.Zaronia()), "JSE-BOND", "no table for an instrument with coupons"),
        (lambda: ois(ql.Zaronia()), "USDZAR-CCBS", "a leg on SOFR and one on ZARONIA"),
    ],
)
def test_what_it_cannot_judge_is_refused(given, convention, message):
    with pytest.raises(zq.InputError, match=message):
        zq.audit(given(), convention=convention)


def test_another_index_under_a_named_table_is_a_row():
    on("2026-06-10")
    assert "index" in set(zq.audit(ois(ql.Sonia()), convention="ZAR-OIS")["field"])


def test_a_list_of_equal_figures_is_the_same_trade_as_the_one_figure():
    curve, _ = on("2026-06-10")
    trade = zq.OIS(trade_date="2026-06-10", tenor="2Y", notionals=[N, N], rates=[0.08, 0.08], side="pay")
    assert_conforms(ois(ql.Zaronia(curve)), trade)
    with pytest.raises(AssertionError, match="its notional is 100000000, and the trade's is 100000000, 50000000"):
        assert_conforms(ois(ql.Zaronia(curve)), trade.replace(notionals=[N, N / 2]))
