"""The lattice against independent values, the American into a swap of fixed tenor, and a Bermudan's cash settlement."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

import zaronia_ql as zq
from tests import oracle
from tests.markets import aud, built_npv, days, flat_curve, history, ql_date, two_curves
from zaronia_ql.volatility.lattice import Payoffs

TODAY = date(2026, 6, 1)
RAND = two_curves(TODAY, fixings=history())
DEALT = {"trade_date": TODAY, "notional": 1e8}


def npv(trade, market=RAND):
    return zq.price(trade, market).npv[0]


def test_the_lattice_gives_quantlibs_bermudan_put_on_a_share():
    """Quarterly exercise on a share at 100, struck at 105, with 6% interest and 25% volatility."""
    dates = [ql_date(TODAY) + 91 * quarter for quarter in range(1, 9)]
    times = np.arange(1, 9) * 91 / 365
    amounts = np.column_stack([105 * np.exp(-0.06 * times), np.full(8, -100.0)]).ravel()
    found = Payoffs(8, np.arange(8).repeat(2), amounts, np.tile([0.0, 1.0], 8)).value(0.25**2 * times)
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    vol = ql.BlackVolTermStructureHandle(
        ql.BlackConstantVol(ql_date(TODAY), ql.NullCalendar(), 0.25, ql.Actual365Fixed())
    )
    process = ql.BlackScholesProcess(ql.makeQuoteHandle(100), ql.YieldTermStructureHandle(flat_curve(TODAY, 0.06)), vol)
    put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, 105), ql.BermudanExercise(dates))
    put.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, 4000, 1500))
    assert found == pytest.approx(put.NPV(), rel=3e-5)


def put_of_two_days(variances):
    """On a share at 100, for 105 on the first day or 101 on the second, all in today's money.

    Exercise on seven earlier days never pays. With so many days, the coarse grids are used too.
    """
    earlier = variances[..., :1] * 0.5 ** np.arange(7, 0, -1)
    amounts, exposures = np.append(np.tile([-1.0, 0], 7), [105, -100, 101, -100]), np.tile([0.0, 1.0], 9)
    return Payoffs(9, np.arange(9).repeat(2), amounts, exposures).value(np.concatenate([earlier, variances], axis=-1))


@pytest.mark.parametrize("first", [0.01, 0.04, 0.07, 0.08, 0.085, 0.088, 0.0895])
def test_every_grid_gives_the_integral_of_the_greater_of_exercise_and_blacks_value(first):
    def share(state):
        return 100 * np.exp(state * first**0.5 - first / 2)

    def held(state):
        return ql.blackFormula(ql.Option.Put, 101, share(state), (0.09 - first) ** 0.5)

    corner = brentq(lambda state: 105 - share(state) - held(state), -9, 9)
    right, _ = quad(lambda x: max(105 - share(x), held(x)) * norm.pdf(x), -9, 9, points=[corner], epsabs=1e-11)
    assert put_of_two_days(np.array([first, 0.09])) == pytest.approx(right, rel=2e-6)


def test_the_value_does_not_jump_from_one_grid_to_the_next():
    """A jump would show in a vega, which divides by a very small bump."""
    firsts = np.linspace(0.07, 0.088, 9001)
    values = put_of_two_days(np.column_stack([firsts, np.full(len(firsts), 0.09)])).ravel()
    assert np.abs(np.diff(values, 3)).max() < 1e-7


@pytest.mark.parametrize("omega", [1, -1])
@pytest.mark.parametrize("strike", [40, 96, 97.5, 99.9, 100, 100.1, 104, 250])
def test_a_days_time_value_is_blacks_also_between_the_median_and_the_forward(omega, strike):
    day = Payoffs(1, np.zeros(2, int), omega * np.array([100.0, -strike]), np.array([1.0, 0.0]))
    out_of_the_money = ql.Option.Call if strike > 100 else ql.Option.Put
    assert day.time_values(np.array([0.09])) == pytest.approx([ql.blackFormula(out_of_the_money, strike, 100, 0.3)])


@pytest.mark.parametrize("side", ["payer", "receiver"])
def test_a_bermudan_is_convex_in_its_strike_through_the_money(side):
    terms = {"option_type": side, "tenor": "2Y8Y", "normal_vol": 0.012, **DEALT}
    forward = zq.price(zq.BermudanSwaption(rate="ATM", **terms), RAND).atm_rate[0]
    found = zq.price([zq.BermudanSwaption(rate=forward + at * 1e-4, **terms) for at in range(-25, 26)], RAND)
    bends = np.diff(found.npv, 2)
    assert 0 < bends.min() <= bends.max() < 1.5 * bends.min()
    assert found.note.isna().all()


@pytest.mark.parametrize("reversion", [0, 0.03])
@pytest.mark.parametrize("strike", [-0.01, 0.02, 0.13, 0.16, 0.25])
@pytest.mark.parametrize("side", ["payer", "receiver"])
def test_at_far_strikes_a_right_to_a_long_swap_is_bounded_by_its_europeans(side, strike, reversion):
    terms = {"rate": strike, "normal_vol": 0.01, "mean_reversion": reversion, **DEALT}
    for trade in (
        zq.BermudanSwaption(option_type=side, tenor="1Y30Y", **terms),
        zq.Swaption(product=side, tenor="2M30Y", exercise_style="american", **terms),
    ):
        fit, row = zq.calibration(trade, RAND), zq.price(trade, RAND).iloc[0]
        assert fit.model_value[:5].tolist() == pytest.approx(fit.market_value[:5].tolist(), abs=1)
        out_of_the_money = (fit.forward < strike).all() if side == "payer" else (fit.forward > strike).all()
        most = fit.model_value.sum() if out_of_the_money else 1.01 * fit.market_value.max()
        assert fit.market_value.max() - 1e-6 <= row.npv <= most + 1


def test_quantlibs_gaussian_engine_converges_on_a_bermudans_value():
    """On the calibrated model as it is, without the match that `build` makes. Its 64 points are 0.1bp low."""
    trade = zq.BermudanSwaption(option_type="receiver", tenor="1Y9Y", rate=0.07, normal_vol=0.01, **DEALT)
    fit, built = zq.calibration(trade, RAND), zq.build(trade, RAND)
    with RAND.activate():
        steps, vols = [*map(ql_date, fit.expiry_date[:-1])], [*map(ql.makeQuoteHandle, fit.model_vol)]
        model = ql.Gsr(RAND.curve("ZAR_USD_CSA"), steps, vols, [ql.makeQuoteHandle(0.03)], 11.0)
        built.setPricingEngine(ql.Gaussian1dNonstandardSwaptionEngine(model, 320))
        assert built.NPV() == pytest.approx(npv(trade), abs=200)


def test_a_bermudans_gamma_does_not_ripple_with_its_strike():
    market = zq.Market(TODAY, quotes={"zaronia_ois": {"1Y": 0.07, "10Y": 0.078}})
    terms = {"option_type": "payer", "tenor": "1Y9Y", "normal_vol": 0.01, "csa": "ZAR", **DEALT}
    gammas = zq.gamma([zq.BermudanSwaption(rate=0.08 + at * 2e-5, **terms) for at in range(8)], market).gamma
    assert gammas.max() - gammas.min() < 0.02 * gammas.mean()


def american(**terms):
    shared = {"product": "payer_swaption", "tenor": "1Y2Y", "rate": 0.07, "normal_vol": 0.01, **DEALT}
    return zq.Swaption(**shared | {"exercise_style": "american"} | terms)


def test_each_day_of_an_american_delivers_the_whole_tenor():
    fit = zq.calibration(american(tenor="1M2Y"), RAND)
    assert days(fit.expiry_date) == [
        day for day in (TODAY + oracle.DAY * n for n in range(1, 31)) if oracle.is_open(day)
    ]
    for row in fit.itertuples():
        rate, annuity = oracle.swap_rate(TODAY, oracle.periods(row.expiry_date.date(), 0, 24), discount=0.075)
        value = 1e8 * annuity * oracle.bachelier(rate, 0.07, 0.01, oracle.years(TODAY, row.expiry_date.date()), 1)
        assert (row.market_value, row.model_value) == pytest.approx([value] * 2, rel=1e-9)


def test_without_volatility_an_american_is_the_best_days_swap():
    window = (TODAY + oracle.DAY * n for n in range(31))
    swaps = (
        oracle.swap_rate(TODAY, oracle.periods(day, 0, 24), discount=0.075) for day in filter(oracle.is_open, window)
    )
    best = max(1e8 * (rate - 0.02) * annuity for rate, annuity in swaps)
    assert npv(american(tenor="1M2Y", rate=0.02, normal_vol=0)) == pytest.approx(best, rel=1e-9)


def test_an_exercised_american_is_the_swap_from_that_day():
    trade = american(trade_date="2026-02-02", exercise_date="2026-04-08", side="short")
    swap = zq.OIS(trade_date="2026-04-08", tenor="2Y", notional=1e8, rate=0.07, side="receive")
    assert (npv(trade), built_npv(trade, RAND)) == pytest.approx([npv(swap)] * 2)
    assert days(zq.schedule(trade).premium_date)[0] == date(2027, 2, 2)  # a forward premium stays at the expiry


def test_a_file_may_mix_american_and_european_swaptions(write):
    rows = "".join(
        f"\npayer,2026-06-01,3M2Y,100m,7%,long,100bp,{style}" for style in ("American", "european", "american")
    )
    found = zq.price(
        write("t.csv", "product,trade_date,tenor,notional,rate,side,normal_vol,exercise_style" + rows), RAND
    )
    assert found.npv[0] == found.npv[2] == npv(american(tenor="3M2Y")) > found.npv[1]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"product": "swaption_straddle"}, "give each payer and receiver on its own"),
        ({"tenor": None, "effective_date": "2027-06-01", "maturity_date": "2029-06-01"}, "needs its swap's tenor"),
        ({"normal_vol": None, "premium_bp": 80}, "give a volatility"),
        ({"exercise_style": "european", "exercise_date": TODAY}, "for an American option"),
        ({"trade_date": "2025-02-03"}, "say whether it was exercised"),
        ({"trade_date": "2026-02-02", "exercise_date": "2026-04-04"}, "must be a business day"),
        ({"exercise_date": "2026-06-02"}, "after the as-of date"),
        ({"mean_reversion": None}, "give mean_reversion"),
    ],
)
def test_what_an_american_refuses(terms, message):
    with pytest.raises(zq.InputError, match=message):
        npv(american(**terms))


CASH = {"currency": "AUD", "trade_date": "2025-05-30", "notional": 1e7, "rate": 0.04, "settlement": "cash"}


def test_a_bermudan_settles_in_cash_by_the_zero_coupon_method():
    """Notice on Monday 1 June is for the swap from the 2nd, and the cash is paid that day."""
    trade = zq.BermudanSwaption(option_type="payer", tenor="1Y2Y", exercise_date=TODAY, expiry_rate="4.6%;4.8%", **CASH)
    periods, market = oracle.afma_periods(TODAY, 0, 24), aud(TODAY)
    annuity = sum(oracle.years(s, e) * oracle.flat_discount(0.04, date(2026, 6, 2), paid) for s, e, paid in periods)
    amount = round(1e7 * 0.007 * annuity, 2)
    flows, row = zq.cashflows(trade, market), zq.exercise(trade, market).iloc[0]
    assert (flows.amount.tolist(), days(flows.payment_date)) == ([amount], [date(2026, 6, 2)])
    assert (row.settlement_value, row.settlement) == (amount, "cash")
    assert (npv(trade, market), built_npv(trade, market)) == pytest.approx([amount * np.exp(-0.04 / 365)] * 2)
    assert zq.confirmations(trade)[0].items["Settlement Terms"].startswith("Cash, zero coupon method, 1 business day")


def test_a_bermudans_cash_needs_the_agreed_amount_after_the_day_of_notice():
    trade = zq.BermudanSwaption(option_type="payer", tenor="1Y2Y", exercise_date=TODAY, side="short", **CASH)
    later = aud("2026-06-10")
    with pytest.raises(zq.InputError, match="give settlement_amount"):
        zq.cashflows(trade, later)
    assert zq.cashflows(trade.replace(settlement_amount=5e4), later).amount.tolist() == [-5e4]
    assert npv(trade, later) == 0


def test_until_notice_cash_and_delivery_are_worth_the_same():
    trade = zq.BermudanSwaption(option_type="payer", tenor="2Y2Y", normal_vol=0.01, **CASH)
    assert npv(trade, aud(TODAY)) == npv(trade.replace(settlement="physical"), aud(TODAY))
    assert zq.exercise(trade, aud(TODAY)).empty


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("vol", ["500bp", "700bp"])
def test_a_volatility_beyond_the_grid_is_refused(vol):
    terms = {"trade_date": "2026-05-27", "tenor": "5Y25Y", "notional": 1e8, "rate": "7.4%", "mean_reversion": 0}
    with pytest.raises(zq.InputError, match="too high for the model"):
        zq.price(zq.BermudanSwaption(option_type="payer", normal_vol=vol, **terms), zq.Market.example())
