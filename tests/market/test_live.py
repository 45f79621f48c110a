"""The live edge: what is built follows its market, and keeps alive what it needs."""

import gc
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests.market import desk
from tests.market.desk import BOOK, TODAY, TRADES, VALUES, npvs
from tests.markets import flat_curve, ql_date
from zaronia_ql.curves.solver import Equations

FOUR_YEARS = ("zaronia_ois", "4Y")
MOVED = VALUES | {FOUR_YEARS: 0.077, ("zaronia_ois", "1Y"): 0.069, ("aonia_ois", "1Y"): 0.05}
LATER = ql_date("2028-03-01")


def move(quotes):
    for key, value in MOVED.items():
        quotes[key].setValue(value)


@pytest.mark.parametrize("own", [False, True])
def test_every_product_follows_its_quotes_outside_activate_and_after_its_market_has_gone(own):
    quotes = desk.live_quotes()
    market = desk.market(quotes, desk.bootstrapped(quotes) if own else None)
    built = [zq.build(trade, market) for trade in BOOK]
    del market
    gc.collect()
    before = [each.NPV() for each in built]
    move(quotes)
    after = [each.NPV() for each in built]
    assert before == pytest.approx(npvs(desk.market()), abs=0.01)
    assert after == pytest.approx(npvs(desk.market(MOVED)), abs=0.01)
    assert min(abs(a - b) for a, b in zip(before, after, strict=True)) > 1


@pytest.mark.parametrize(("own", "with_its_quotes"), [(False, True), (True, True), (True, False)])
def test_a_curve_that_only_quantlib_holds_still_follows(own, with_its_quotes):
    quotes = desk.live_quotes()
    market = desk.market(quotes, desk.bootstrapped(quotes) if own else None, with_its_quotes=with_its_quotes)
    hers = ql.ImpliedTermStructure(market.curve("ZAR_USD_CSA"), ql_date(TODAY))
    del market
    gc.collect()
    move(quotes)
    assert hers.discount(LATER) == pytest.approx(desk.market(MOVED).curve("ZAR_USD_CSA").discount(LATER), abs=1e-11)


@pytest.mark.parametrize(("family", "point"), [("cap", ("2026-11-27", 0.07)), ("swaption", ("2026-05-27", "1Y", 0.07))])
def test_a_volatility_handle_follows_outside_activate(family, point):
    quotes, (day, *rest) = desk.live_quotes(), point
    where = (ql_date(day), *(ql.Period(each) if isinstance(each, str) else each for each in rest))
    handle = zq.vol_handle(desk.market(quotes), family)
    gc.collect()
    move(quotes)
    with (fresh := desk.market(MOVED)).activate():
        expected = zq.vol_handle(fresh, family).blackVariance(*where)
    assert handle.blackVariance(*where) == pytest.approx(expected, rel=1e-10)
    assert not hasattr(handle, "linkTo")


def test_a_dropped_market_is_freed_without_the_collector_and_builds_nothing_more(monkeypatch):
    quotes = desk.live_quotes()
    gc.collect()
    gc.disable()
    try:
        market = desk.market(quotes)
        built = [zq.build(trade, market).NPV() for trade in BOOK], zq.vol_handle(market, "swaption")
        zq.risk(TRADES["basis"], market)
        links = weakref.ref(market._live.links)
        del market, built
        assert links() is None
    finally:
        gc.enable()
    monkeypatch.setattr(ql, "PiecewiseLogLinearDiscount", lambda *_: pytest.fail("a curve was built"))
    move(quotes)


def test_a_move_builds_each_curve_once_however_many_shifts_came_before(monkeypatch):
    market, made, make = desk.market(), [], Equations.solved
    swap = zq.build(TRADES["basis"], market)
    zq.risk(BOOK[:5], market)
    monkeypatch.setattr(Equations, "solved", lambda curve, quotes: made.append(curve.name) or make(curve, quotes))
    market.quote(*FOUR_YEARS).setValue(0.075)
    assert swap.NPV() == pytest.approx(npvs(market, TRADES["basis"])[0], abs=1e-4)
    assert made == ["ZARONIA", "ZAR_USD_CSA"]


def test_our_handle_cannot_be_relinked_and_hers_moves_both_price_and_build():
    assert not hasattr(desk.market().curve(), "linkTo")
    handle = ql.RelinkableYieldTermStructureHandle(flat_curve(TODAY, 0.07))
    market = desk.market(curve=handle, with_its_quotes=False)
    built = [zq.build(trade, market) for trade in BOOK]
    market.curve().linkTo(flat_curve(TODAY, 0.08))
    expected = npvs(desk.market(curve=flat_curve(TODAY, 0.08), with_its_quotes=False))
    assert npvs(market) == pytest.approx(expected, abs=1e-6)
    assert [each.NPV() for each in built] == pytest.approx(expected, abs=0.01)
    handle.linkTo(flat_curve("2025-05-28"))
    for value in (built[0].NPV, lambda: npvs(market, BOOK[0])):
        with pytest.raises(zq.InputError, match="starts on 2025-05-28"):
            value()


def test_a_move_that_sends_no_notice_is_seen_too():
    rate, handle = ql.SimpleQuote(0.07), ql.RelinkableYieldTermStructureHandle()
    handle.linkTo(flat_curve(TODAY, rate), False)
    market = desk.market(curve=handle, with_its_quotes=False)
    npvs(market)
    rate.setValue(0.08)
    assert npvs(market) == pytest.approx(npvs(desk.market(curve=flat_curve(TODAY, 0.08), with_its_quotes=False)))


def test_a_handle_ends_where_the_curve_does_unless_it_may_extrapolate():
    with pytest.raises(RuntimeError, match="past max curve"):
        desk.market().curve().discount(ql_date("2040-01-03"))
    assert 0 < desk.market(extrapolate=True).curve().discount(ql_date("2040-01-03")) < 0.5


def test_a_bad_quote_is_named_and_leaves_the_other_curves():
    market = desk.market()
    swap, bond = (zq.build(TRADES[name], market) for name in ("swap", "bond"))
    market.quote(*FOUR_YEARS).setValue(7.4)
    with pytest.raises(RuntimeError, match="the quote zaronia_ois 4Y"):
        swap.NPV()
    market.quote(*FOUR_YEARS).reset()
    with pytest.raises(zq.InputError, match="zaronia_ois 4Y: it has no value"):
        npvs(market, TRADES["swap"])
    assert bond.NPV() == pytest.approx(npvs(desk.market(), TRADES["bond"])[0])


def test_fixings_and_settings_changed_within_activate_reach_no_report():
    market = desk.market()
    with market.activate():
        zq.index("ZARONIA").addFixing(ql_date(TODAY), 0.2)
        ql.Settings.instance().evaluationDate = LATER
        within = npvs(market)
        assert zq.index("ZARONIA").hasHistoricalFixing(ql_date(TODAY))
    assert within.tolist() == npvs(market).tolist() == npvs(desk.market()).tolist()


def test_an_engine_of_her_own_stays_on_a_bermudan():
    market, trade = desk.market(), TRADES["bermudan"].replace(csa="ZAR", rate=0.05)
    option = zq.build(trade, market)
    no_volatility = ql.Gsr(market.curve(), [], [ql.makeQuoteHandle(1e-6)], [ql.makeQuoteHandle(0.0)], 4.0)
    option.setPricingEngine(ql.Gaussian1dNonstandardSwaptionEngine(no_volatility))
    market.quote("usdzar_spot").setValue(18)
    swap = zq.OIS(trade_date=TODAY, tenor="1Y2Y", notional=1e8, rate=0.05)
    assert option.NPV() == pytest.approx(npvs(market, swap)[0], abs=1)
    assert npvs(market, trade)[0] > option.NPV() + 1000


@pytest.mark.parametrize("own", [False, True])
def test_scenarios_are_of_the_market_on_entry(own):
    quotes = desk.live_quotes()
    market, scenario = desk.market(quotes, desk.bootstrapped(quotes) if own else None), zq.Scenario.parallel("50bp")

    class Moving(ThreadPoolExecutor):
        def submit(self, *task):
            move(quotes)
            return super().submit(*task)

    with Moving(1) as executor:
        found = zq.scenario_pnl(BOOK[:5], market, scenario, executor=executor).pnl
    assert found.tolist() == pytest.approx(zq.scenario_pnl(BOOK[:5], desk.market(), scenario).pnl.tolist(), abs=0.01)


def test_a_floating_curve_stays_on_the_markets_date_and_keeps_no_trace_of_it():
    quotes, fresh = desk.live_quotes(), desk.market(MOVED)
    curve = desk.bootstrapped(quotes, floating=True)
    market = desk.market(quotes, curve, with_its_quotes=False)
    handles = {name: market.curve(name) for name in ("ZARONIA", "ZAR_USD_CSA")}
    hers, option = ql.ImpliedTermStructure(handles["ZAR_USD_CSA"], ql_date(TODAY)), zq.build(TRADES["payer"], market)
    with zq.Market("2025-05-20").activate():
        curve.discount(LATER)
        move(quotes)
        alike = desk.bootstrapped(desk.live_quotes(MOVED), floating=True)
        assert curve.discount(LATER) == pytest.approx(alike.discount(LATER), abs=1e-10)
        with pytest.raises(RuntimeError, match="empty Handle"):
            hers.discount(LATER)
        assert option.NPV() == pytest.approx(npvs(fresh, TRADES["payer"])[0], abs=0.01)
    for name, handle in handles.items():
        assert handle.discount(LATER) == pytest.approx(fresh.curve(name).discount(LATER), abs=1e-10)


@pytest.mark.parametrize("clear", [ql.IndexManager.instance().clearHistories, zq.index("ZARONIA").clearFixings])
def test_clearing_quantlibs_fixings_reaches_her_curve_and_not_the_market(clear):
    quotes = desk.live_quotes()
    curve = desk.bootstrapped(quotes)
    market = desk.market(quotes, curve)
    swap = zq.build(TRADES["basis"], market)
    with market.activate():
        zq.index("ZARONIA").addFixing(ql_date(TODAY), 0.2)
        clear()
        assert not zq.index("ZARONIA").hasHistoricalFixing(ql_date(TODAY))
        assert curve.discount(ql_date(TODAY) + 1) == pytest.approx(desk.market().curve().discount(ql_date(TODAY) + 1))
    move(quotes)
    assert swap.NPV() == pytest.approx(npvs(desk.market(MOVED), TRADES["basis"])[0], abs=0.01)


@pytest.mark.parametrize("active", [False, True])
@pytest.mark.parametrize("name", ["swap", "basis", "cap", "payer", "bermudan"])
def test_an_observer_may_read_the_instrument_that_notifies_it(name, active):
    market, seen = desk.market(), []
    built = zq.build(TRADES[name], market)
    observer = ql.Observer(lambda: seen.append(built.NPV()))
    observer.registerWith(built)
    with market.activate() if active else nullcontext():
        built.NPV()
        market.quote("zaronia_ois", "2Y").setValue(0.075)
        last = seen[-1]
    observer.unregisterWith(built)
    assert [last, built.NPV()] == pytest.approx(npvs(market, TRADES[name]).repeat(2), abs=0.01)


def test_an_observer_that_calculates_during_a_report_leaves_no_handle_shifted():
    quotes = desk.live_quotes()
    market = desk.market(quotes, desk.bootstrapped(quotes))
    swap, handle = zq.build(TRADES["basis"], market), market.curve("ZAR_USD_CSA")
    observer = ql.Observer(swap.NPV)
    observer.registerWith(quotes[FOUR_YEARS])
    zq.scenario_pnl(TRADES["basis"], market, zq.Scenario.parallel("1%"))
    observer.unregisterWith(quotes[FOUR_YEARS])
    assert handle.discount(LATER) == pytest.approx(desk.market().curve("ZAR_USD_CSA").discount(LATER), abs=1e-10)


@pytest.mark.parametrize("name", ["bermudan", "bond"])
def test_an_option_that_is_built_again_keeps_its_parts_its_additions_and_a_freeze(name):
    quotes, trade = desk.live_quotes(), TRADES[name].replace(side="short")
    option = zq.build(trade, desk.market(quotes))
    option.add(ql.Stock(ql.makeQuoteHandle(1000.0)))
    move(quotes)
    moved, back = (npvs(desk.market(values), trade)[0] for values in (MOVED, VALUES))
    assert sum(part.NPV() * sign for part, sign in option.parts) == pytest.approx(moved, abs=0.01)
    option.freeze()
    for key, value in VALUES.items():
        quotes[key].setValue(value)
    assert option.NPV() == pytest.approx(moved + 1000, abs=0.01)
    option.unfreeze()
    assert option.NPV() == pytest.approx(back + 1000, abs=0.01)


def test_a_bad_quote_behind_a_volatility_is_named():
    market = desk.market()
    cap = zq.build(TRADES["cap"].replace(csa="ZAR"), market)
    market.quote("usdzar_basis", "1Y").setValue(7.0)
    with pytest.raises(RuntimeError, match="the quote usdzar_basis 1Y"):
        cap.NPV()


_FEED = """
import sys, threading
import zaronia_ql as zq
from tests.market import desk

quotes, key, done = desk.live_quotes(), ("zaronia_ois", "2Y"), threading.Event()
levels = (0.072, 0.075)
trades = [desk.TRADES[name] for name in ("swap", "basis", "cap")]
right = [desk.npvs(desk.market(desk.VALUES | {key: level}), trades) for level in levels]

def feed():
    while not done.is_set():
        for level in levels:
            quotes[key].setValue(level)

sys.setswitchinterval(1e-5)
thread = threading.Thread(target=feed, daemon=True)
thread.start()
for at in [0] * 200 + [1, 2] * 10:
    value = zq.build(trades[at], desk.market(quotes)).NPV()
    assert min(abs(value - each[at]) for each in right) < 0.01, (value, right)
done.set()
thread.join()
"""


def test_markets_come_and_go_while_a_feed_sets_their_quotes(pytestconfig):
    """In a process of its own, as an observer that is destroyed during a notice crashes the interpreter."""
    result = subprocess.run([sys.executable, "-c", _FEED], cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
