"""Risk and scenarios on a user's own QuantLib curve, against moving that curve by hand."""

import math
import multiprocessing
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests.market import desk
from tests.market.desk import BOOK, TODAY, TRADES, npvs
from tests.markets import flat, flat_curve, ql_date

KEYS = ["1M", "3M", "6M", "9M", *(f"{n}Y" for n in (*range(1, 11), 12, 15, 20, 25, 30))]
RAND = [trade for trade in BOOK if trade.id != "bond"]


def cubic(quotes):
    return desk.bootstrapped(quotes, ql.PiecewiseLogCubicDiscount)


def alone(curve):
    return desk.market(curve=curve, with_its_quotes=False)


def spreaded(curve, sizes):
    """QuantLib's own key-rate shift: zero rates, linear between the key dates."""
    spreads = [ql.makeQuoteHandle(sizes.get(tenor, 0.0)) for tenor in KEYS]
    dates = [ql_date(TODAY) + ql.Period(tenor) for tenor in KEYS]
    shifted = ql.PiecewiseZeroSpreadedTermStructure(ql.YieldTermStructureHandle(curve), spreads, dates)
    shifted.enableExtrapolation()
    return shifted


def test_key_rate_deltas_are_those_of_quantlibs_spreaded_curve():
    curve = cubic(desk.live_quotes())
    ladder = zq.risk(RAND, alone(curve)).query("instrument == 'ZARONIA'").pivot(index="id", columns="tenor").delta
    assert set(ladder) == set(KEYS)
    for tenor in ("1M", "9M", "1Y", "2Y", "3Y", "10Y"):
        up, down = (npvs(alone(spreaded(curve, {tenor: size})), RAND) for size in (1e-4, -1e-4))
        assert ladder[tenor][[trade.id for trade in RAND]].tolist() == pytest.approx((up - down) / 2, abs=0.01), tenor


def test_key_rates_of_any_curve_add_up_to_its_parallel_shift(cli):
    market, swap = desk.market(), TRADES["swap"]
    ladder = zq.risk(swap, market, key_rates=True)
    up, down = zq.scenario_pnl(swap, market, [zq.Scenario.parallel(size, "ZARONIA") for size in (1e-4, -1e-4)]).pnl
    assert (set(ladder.instrument), ladder.tenor.tolist()) == ({"ZARONIA"}, KEYS)
    assert ladder.delta.sum() == pytest.approx((up - down) / 2, rel=1e-7)
    assert ladder.delta.tolist() == pytest.approx(zq.risk(swap, alone(market.curve())).delta.tolist(), abs=1e-6)
    assert "ZAR,ZAR_USD_CSA,5Y," in cli("risk", "--example", "--key-rates", "--by", "currency", "--format", "csv").out


def test_par_deltas_are_those_of_moving_her_quotes():
    quotes = desk.live_quotes()
    market = desk.market(quotes, cubic(quotes))
    ladder = zq.risk(RAND, market).query("instrument == 'zaronia_ois'").pivot(index="id", columns="tenor").delta
    assert {key: quote.value() for key, quote in quotes.items()} == desk.VALUES
    for tenor, rate in desk.QUOTES["zaronia_ois"].items():
        moved = (desk.VALUES | {("zaronia_ois", tenor): rate + size} for size in (1e-4, -1e-4))
        up, down = (npvs(alone(cubic(desk.live_quotes(values))), RAND) for values in moved)
        assert ladder[tenor][[trade.id for trade in RAND]].tolist() == pytest.approx((up - down) / 2, abs=0.01), tenor


def test_her_quotes_hedge_and_follow_a_history():
    quotes = desk.live_quotes()
    market, swap = desk.market(quotes, desk.bootstrapped(quotes)), TRADES["swap"]
    assert zq.hedge(swap, market).notional.tolist() == pytest.approx(zq.hedge(swap, desk.market()).notional, abs=2)
    rows = [
        (day, *key, value + up) for day, up in (("2025-05-26", 0), (TODAY, 1e-3)) for key, value in desk.VALUES.items()
    ]
    history = pd.DataFrame(rows, columns=["date", "instrument", "tenor", "quote"])
    found, expected = (
        zq.scenario_pnl(swap, each, zq.Scenario.history(history, each)) for each in (market, desk.market())
    )
    assert found.pnl[0] == pytest.approx(expected.pnl[0], abs=0.01)
    with pytest.warns(zq.DataWarning, match="does not move ZARONIA"):
        zq.Scenario.history(history, alone(flat_curve(TODAY)))


def test_scenarios_on_top_of_her_curve_also_in_other_processes():
    swap = zq.OIS(trade_date=TODAY, tenor="2025-08-01/2025-09-19", notional=1e9, rate="ATM", payment_lag=0)
    scenarios = [zq.Scenario.parallel("1%"), zq.Scenario.bucket("ZARONIA", "3M", "1%"), zq.Scenario.mpc(2, "-25bp")]
    struck = swap.replace(rate=math.expm1(0.07 * 49 / 365) * 365 / 49)
    curves = [flat_curve(TODAY, 0.08), spreaded(flat_curve(TODAY), {"3M": 0.01})]
    expected = [npvs(zq.Market(TODAY, curves={"ZARONIA": curve}), struck)[0] for curve in curves]
    expected.append(1e9 * math.exp(-0.07 * 66 / 365) * -math.expm1(0.0025 * 49 / 365))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert zq.scenario_pnl(swap, flat(TODAY), scenarios, executor=pool).pnl.tolist() == pytest.approx(expected)


def test_a_curve_of_hers_that_rests_on_another_moves_with_it_once():
    def two_curves(values, given):
        quotes = desk.live_quotes(values)
        zaronia = ql.YieldTermStructureHandle(desk.bootstrapped(quotes))
        curves = {"ZARONIA": zaronia, "ZAR_USD_CSA": ql.ZeroSpreadedTermStructure(zaronia, ql.makeQuoteHandle(0.002))}
        rows = [(*key, quote) for key, quote in quotes.items() if given and key[0] == "zaronia_ois"]
        return zq.Market(TODAY, quotes=rows or None, curves=curves)

    swap = zq.OIS(trade_date=TODAY, tenor="3Y", notional=1e8, rate=0.05, csa="USD")
    higher = {key: value + 0.01 for key, value in desk.VALUES.items()}
    expected = npvs(two_curves(higher, False), swap) - npvs(two_curves(desk.VALUES, False), swap)
    found = zq.scenario_pnl(swap, two_curves(desk.VALUES, True), zq.Scenario.parallel("1%")).pnl
    assert found.tolist() == pytest.approx(expected, abs=0.01)


def test_quotes_that_are_not_her_curves_are_refused_and_too_few_are_warned_of():
    quotes, swap = desk.live_quotes(), TRADES["swap"]
    curve = desk.bootstrapped(quotes)
    with pytest.raises(zq.InputError, match=r"give the ql\.SimpleQuote objects"):
        npvs(desk.market(curve=curve), swap)
    for others in (desk.live_quotes(), {key: ql.QuoteHandle(quote) for key, quote in quotes.items()}):
        with pytest.raises(zq.InputError, match="cannot move your ZARONIA curve"):
            zq.risk(swap, desk.market(others, curve))
    with pytest.warns(zq.DataWarning, match="a part of your ZARONIA curve does not move"):
        zq.risk(swap, desk.market({key: quote for key, quote in quotes.items() if key[1] != "3M"}, curve))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (zq.Scenario.bucket("zaronia_ois", "2Y", "1bp"), "shift a key rate of ZARONIA"),
        (zq.Scenario.bucket("ZARONIA", "18M", "1bp"), "18M is not a key rate"),
        (zq.Scenario.parallel("1bp", "SONIA"), "no SONIA curve"),
    ],
)
def test_a_shift_that_has_nothing_to_move_is_refused(scenario, message):
    with pytest.raises(zq.InputError, match=message):
        zq.scenario_pnl(TRADES["swap"], alone(flat_curve(TODAY)), scenario)


def test_a_long_trade_after_a_short_one_reads_her_curve_further():
    rate = ql.SimpleQuote(0.07)
    market, long = flat(TODAY, rate), zq.OIS(trade_date=TODAY, tenor="20Y40Y", notional=1e8, rate=0.05)
    for level in (0.07, 0.06):
        rate.setValue(level)
        npvs(market, long.replace(tenor="1M"))
        flows = zq.cashflows(long, market)
        years = [(flows[name] - pd.Timestamp(TODAY)).dt.days / 365 for name in ("accrual_start", "accrual_end")]
        assert flows.rate.tolist() == pytest.approx(np.expm1(level * (years[1] - years[0])) / (years[1] - years[0]))


def test_her_curve_of_another_day_count_gives_every_product_the_same_value():
    expected = npvs(alone(flat_curve(TODAY, 0.07)), RAND)
    market = alone(ql.FlatForward(ql_date(TODAY), 0.07 * 360 / 365, ql.Actual360()))
    assert npvs(market, RAND) == pytest.approx(expected, abs=0.01)
    assert [zq.build(trade, market).NPV() for trade in RAND] == pytest.approx(expected, abs=0.01)


def over(curve, spread=None):
    return ql.ZeroSpreadedTermStructure(curve, ql.QuoteHandle(spread or ql.SimpleQuote(0.002)))


@pytest.mark.parametrize("lender", ["the same market", "another on her quotes"])
def test_her_curve_on_one_of_ours_moves_with_our_quotes(lender):
    swap, handle = TRADES["swap"].replace(rate=0.05, csa="USD"), ql.RelinkableYieldTermStructureHandle()
    rates = desk.QUOTES["zaronia_ois"]
    given = rates if lender == "the same market" else {tenor: ql.SimpleQuote(rate) for tenor, rate in rates.items()}
    market = zq.Market(TODAY, quotes={"zaronia_ois": given}, curves={"ZAR_USD_CSA": handle}, fixings=desk.FIXINGS)
    handle.linkTo(over((market if given is rates else zq.Market(TODAY, quotes={"zaronia_ois": given})).curve()))

    def fresh(tenor, size):
        ours = desk.market(desk.VALUES | {("zaronia_ois", tenor): rates[tenor] + size}).curve()
        curves = {"ZARONIA": ours, "ZAR_USD_CSA": over(ours)}
        return npvs(zq.Market(TODAY, curves=curves, fixings=desk.FIXINGS), swap)[0]

    expected = [(fresh(tenor, 1e-4) - fresh(tenor, -1e-4)) / 2 for tenor in rates]
    ladder = zq.risk(swap, market).query("instrument == 'zaronia_ois'")
    assert ladder.delta.tolist() == pytest.approx(expected, abs=0.01)
    assert npvs(market, swap)[0] == pytest.approx(fresh("1Y", 0), abs=0.01)


def test_a_curve_that_is_given_with_only_its_spread_keeps_its_rate_risk():
    swap, spread = zq.OIS(trade_date=TODAY, tenor="3Y", notional=1e8, rate=0.05, csa="USD"), ql.SimpleQuote(0.002)

    def market(rate, **quotes):
        zaronia = ql.YieldTermStructureHandle(flat_curve(TODAY, rate))
        return zq.Market(TODAY, curves={"ZARONIA": zaronia, "ZAR_USD_CSA": over(zaronia, spread)}, **quotes)

    hers = market(0.07, quotes={"usdzar_basis": {"3Y": spread}})
    pnl = zq.scenario_pnl(swap, hers, zq.Scenario.parallel("1%")).pnl
    assert pnl.tolist() == pytest.approx(npvs(market(0.08), swap) - npvs(hers, swap), abs=0.01)
    deltas = zq.risk(swap, hers).groupby("instrument").delta.sum()
    parallel = (npvs(market(0.0701), swap) - npvs(market(0.0699), swap))[0] / 2
    assert deltas["ZARONIA"] + deltas["ZAR_USD_CSA"] == pytest.approx(parallel, abs=0.01)
    assert deltas["usdzar_basis"] == pytest.approx(deltas["ZAR_USD_CSA"], abs=0.01)


def test_the_hedge_is_flat_and_at_par_where_her_quotes_are_not_par_rates():
    zeros = {tenor: ql.SimpleQuote(rate) for tenor, rate in desk.QUOTES["zaronia_ois"].items()}
    dates = [ql_date(TODAY) + ql.Period(tenor) for tenor in zeros]
    nil = ql.YieldTermStructureHandle(flat_curve(TODAY, 0.0))
    nil.enableExtrapolation()
    curve = ql.PiecewiseZeroSpreadedTermStructure(nil, [*map(ql.QuoteHandle, zeros.values())], dates)
    curve.enableExtrapolation()
    market = zq.Market(TODAY, curves={"ZARONIA": curve}, quotes={"zaronia_ois": zeros})
    swap = zq.OIS(trade_date=TODAY, tenor="1Y2Y", notional=1e9, rate=0.07)
    hedge = zq.hedge(swap, market)
    assert zq.risk([swap, *zq.read_trades(hedge)], market, by="currency").delta.abs().max() < 0.01
    assert zq.price(hedge, market).npv.abs().max() < 0.01


def test_a_quote_in_two_places_and_a_short_curve_say_how_to_mend_them():
    quotes = desk.live_quotes()
    quotes["zaronia_ois", "2Y"] = quotes["zaronia_ois", "1Y"]
    market = desk.market(quotes, desk.bootstrapped(quotes), extrapolate=True)
    with pytest.raises(zq.InputError, match="a separate one for each tenor"), pytest.warns(zq.DataWarning):
        zq.risk(TRADES["swap"], market)
    with pytest.raises(zq.InputError, match="enableExtrapolation"):
        npvs(market, TRADES["swap"].replace(tenor="10Y"))


def test_her_curve_is_not_shifted_while_its_notice_waits_in_another_thread():
    quotes, swap, spread = desk.live_quotes(), TRADES["swap"], ql.SimpleQuote(0.0)
    market = desk.market(quotes, over(ql.YieldTermStructureHandle(desk.bootstrapped(quotes)), spread))
    feed = threading.Thread(target=spread.setValue, args=[0.001])
    with market.activate():
        feed.start()
        while not spread.value():
            time.sleep(0.001)
        with pytest.raises(zq.InputError, match="kept moving"):
            zq.risk(swap, market)
    feed.join()
    assert {key: quote.value() for key, quote in quotes.items()} == desk.VALUES
    assert zq.risk(swap, market).delta.sum() == pytest.approx(zq.gamma(swap, market).delta[0], rel=1e-6)
