import math
import pickle
from datetime import date, timedelta

import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import example, given, settings, strategies as st

import zaronia_ql as zq
from tests import oracle
from tests.markets import QUOTES, flat_curve, ql_date

TODAY = date(2026, 5, 27)
MEETINGS = {"MPC0": 0.066, "MPC1": 0.0685, "MPC2": 0.0702, "1Y": 0.071, "2Y": 0.072, "5Y": 0.074, "10Y": 0.078}


def market(quotes=QUOTES, day=TODAY, instrument="zaronia_ois", **options):
    return zq.Market(day, quotes={instrument: quotes}, **options)


def swaps(quotes, day=TODAY, **terms):
    return [zq.OIS(trade_date=day, tenor=tenor, notional=1, rate=rate, **terms) for tenor, rate in quotes.items()]


def forward(curve, day):
    return math.log(curve.discount(ql_date(day)) / curve.discount(ql_date(day) + 1)) * 365


@settings(max_examples=60)
@given(
    st.dates(date(2023, 1, 1), date(2028, 12, 31)),
    st.sampled_from(["log_linear", "monotone_cubic"]),
    st.sampled_from([("ZAR", "zaronia_ois"), ("USD", "sofr_ois"), ("GBP", "sonia_ois")]),
)
@example(date(2024, 2, 29), "log_linear", ("ZAR", "zaronia_ois"))
@example(date(2023, 2, 28), "monotone_cubic", ("ZAR", "zaronia_ois"))
@example(date(2026, 5, 29), "log_linear", ("ZAR", "zaronia_ois"))
@example(date(2026, 5, 31), "log_linear", ("ZAR", "zaronia_ois"))
@example(date(2023, 3, 30), "log_linear", ("USD", "sofr_ois"))  # the 3Y ends on Good Friday
@example(date(2026, 4, 1), "log_linear", ("USD", "sofr_ois"))  # all start on Good Friday
def test_each_quote_traded_as_a_swap_reprices(day, interpolation, kind):
    built = market(day=day, instrument=kind[1], interpolation=interpolation)
    result = zq.price(swaps(QUOTES, day, currency=kind[0]), built)
    assert (result.atm_rate - result.rate).abs().max() < 1e-10
    assert result.npv.abs().max() < 1e-10


def test_forward_starting_quotes():
    quotes = {"1M": 0.068, "3M": 0.069, "1x4": 0.0695, "3M3M": 0.07, "6M3M": 0.071, "21M3M": 0.073, "1Y5Y": 0.075}
    assert zq.price(swaps(quotes), market(quotes)).atm_rate.tolist() == pytest.approx(list(quotes.values()), abs=1e-10)


@pytest.mark.parametrize("interpolation", ["log_linear", "monotone_cubic"])
@pytest.mark.parametrize("front", ["MPC0", "ON"])
def test_forwards_step_on_the_day_after_each_meeting(interpolation, front):
    quotes = {front if tenor == "MPC0" else tenor: rate for tenor, rate in MEETINGS.items()}
    built = market(quotes, interpolation=interpolation)
    steps = [TODAY, date(2026, 5, 29), date(2026, 7, 24), date(2026, 9, 25)]  # 24 September is a holiday
    for start, end, rate in zip(steps, steps[1:], MEETINGS.values(), strict=False):
        length = 1 if start == TODAY and front == "ON" else (end - start).days
        daily = [forward(built.curve(), start + timedelta(n)) for n in range((end - start).days)]
        assert daily == pytest.approx([math.log1p(rate * length / 365) * 365 / length] * len(daily), abs=1e-10)
    assert zq.price(swaps({"2026-05-29/2026-07-24": 0.0685, "5Y": 0.074}), built).npv.abs().max() < 1e-10


def test_a_curve_of_meetings_alone_reaches_its_last_payment():
    built = market({"ON": 0.066, "2026-05-29/2026-07-24": 0.0685})
    assert zq.price(swaps({"2026-05-29/2026-07-24": 0.07}), built).atm_rate[0] == pytest.approx(0.0685, abs=1e-12)


def test_a_users_meetings_and_a_quote_between_them():
    quotes, day = {"MPC0": 0.07, "MPC1": 0.071}, date(2026, 12, 21)
    with pytest.raises(zq.InputError, match="file named meetings"):
        market(quotes, day).curve()
    with pytest.warns(zq.DataWarning, match="2M end between meetings"):
        nodes = market(quotes | {"2M": 0.0705}, day, meetings=["2027-01-28", "2027-03-25"]).nodes()
    assert [str(stamp.date()) for stamp in nodes.date[:3]] == ["2027-01-29", "2027-02-22", "2027-03-30"]


def test_the_smooth_curve_has_continuous_positive_forwards():
    def daily(interpolation):
        curve = market(interpolation=interpolation).curve()
        return pd.Series([forward(curve, TODAY + timedelta(n)) for n in range(400, 10_000)])

    smooth = daily("monotone_cubic")
    assert smooth.min() > 0
    assert smooth.diff().abs().max() < 1e-4 < daily("log_linear").diff().abs().max()


@pytest.mark.parametrize(
    ("quotes", "message"),
    [
        ({"12M": 0.07, "1Y": 0.07}, "12M and 1Y both end on 2027-05-27"),
        ({"4M": 0.07, "1M3M": 0.07, "3x6": 0.07, "6M": 0.07}, "3x6 and 6M"),
        ({"MPC1": 0.07}, "MPC0 or ON"),
        ({"10Y": "7%", "12Y": "39%"}, "fits the 12Y quote"),
        ({"2026-05-01/2026-06-01": 0.07}, "starts before the as-of date"),
    ],
)
def test_quotes_that_make_no_curve(quotes, message):
    with pytest.raises(zq.InputError, match=message):
        market(quotes).curve()


def test_live_quotes_move_a_built_swap():
    own = ql.SimpleQuote(0.07)
    built = market({"1Y": own, "5Y": 0.074})
    one, five = (zq.build(swap, built) for swap in swaps({"1Y": 0.07, "5Y": 0.07}))
    built.quote("zaronia_ois", "60M").setValue(0.08)
    with built.activate():
        own.setValue(0.065)
        assert (one.fairRate(), five.fairRate()) == pytest.approx((0.065, 0.08), abs=1e-12)
        own.setValue(6.5)
        with pytest.raises(RuntimeError):
            one.NPV()
        with pytest.raises(zq.InputError, match="zaronia_ois 1Y"):
            built.curve()
        own.setValue(0.06)
        assert one.fairRate() == pytest.approx(0.06, abs=1e-12)


@pytest.mark.parametrize("interpolation", ["log_linear", "monotone_cubic"])
@pytest.mark.parametrize("quotes", [QUOTES, MEETINGS])
def test_a_saved_curve_reloads_exactly(tmp_path, interpolation, quotes):
    from zaronia_ql.tables.writer import write

    built = market(quotes, interpolation=interpolation)
    write(tmp_path / "curves.csv", {"curves": built.nodes()})
    days = [ql_date(TODAY) + n for n in range(0, 3600, 17)]
    for copy in (
        zq.Market.load(tmp_path, TODAY),
        zq.Market(TODAY, curves=built.nodes()),
        pickle.loads(pickle.dumps(built)),
    ):
        assert [copy.curve().discount(day) for day in days] == [built.curve().discount(day) for day in days]
    with pytest.raises(zq.InputError, match="no rows for 2026-05-26"):
        zq.Market.load(tmp_path, "2026-05-26")


def test_beyond_the_last_node_only_on_request():
    swap = swaps({"10Y": 0.07})
    with pytest.raises(zq.InputError, match="ends on 2031-05-29"):
        zq.price(swap, market({"5Y": 0.07}))
    assert zq.price(swap, market({"5Y": 0.07}, extrapolate=True)).atm_rate[0] == pytest.approx(0.07, abs=1e-6)


def test_a_users_curve_must_be_of_the_day():
    with pytest.raises(zq.InputError, match="starts on 2026-05-29"):
        zq.Market(TODAY, curves={"ZARONIA": flat_curve("2026-05-29")}).curve()


def test_helpers_in_a_quants_own_bootstrap():
    ql.Settings.instance().evaluationDate = ql_date("2023-02-28")
    quotes = {tenor: ql.SimpleQuote(rate) for tenor, rate in QUOTES.items()}
    helpers = [zq.ois_helper(tenor, quote, trade_date="2023-02-28") for tenor, quote in quotes.items()]
    curve = ql.PiecewiseLogLinearDiscount(0, ql.NullCalendar(), helpers, ql.Actual365Fixed())
    own = zq.Market("2023-02-28", curves={"ZARONIA": curve})
    quotes["5Y"].setValue(0.0761)
    expected = [quote.value() for quote in quotes.values()]
    assert zq.price(swaps(QUOTES, "2023-02-28"), own).atm_rate.tolist() == pytest.approx(expected, abs=1e-10)


@settings(max_examples=200)
@given(st.integers(2023 * 12, 2027 * 12), st.integers(0, 4), st.integers(0, 3), st.integers(1, 50))
def test_a_helper_has_the_papers_dates_around_month_ends(month, back, forward_months, months):
    day = oracle.following(date(month // 12, month % 12 + 1, 1) - timedelta(back))
    swap = zq.ois_helper(f"{forward_months}M{months}M", 0.07, trade_date=day).swap()
    dates = [(c.accrualStartDate(), c.accrualEndDate(), c.date()) for c in map(ql.as_coupon, swap.overnightLeg())]
    assert dates == [tuple(map(ql_date, period)) for period in oracle.periods(day, forward_months, months)]


def test_a_helper_refuses_terms_that_it_would_get_wrong():
    with pytest.raises(zq.InputError, match="cannot follow"):
        zq.ois_helper("30M", 0.07, trade_date=TODAY, stub="long")
