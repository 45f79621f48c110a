"""Whatever was done to a market, and in whatever order, it gives what a fresh one does."""

import gc
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import settings, strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import zaronia_ql as zq
from tests.market import desk
from tests.markets import ql_date

KEYS, NAMES = st.sampled_from(list(desk.VALUES)), st.sampled_from(list(desk.TRADES))
STEPS = st.sampled_from([-0.001, 0.0, 0.0005])
REPORTS = {
    "price": lambda trade, market: zq.price(trade, market).npv,
    "risk": lambda trade, market: zq.risk(trade, market).delta,
    "gamma": lambda trade, market: zq.gamma(trade, market).delta,
    "cut": lambda trade, market: zq.scenario_pnl(trade, market, zq.Scenario.mpc(1, "-25bp")).pnl,
}
WORK = st.tuples(st.sampled_from(list(REPORTS)), NAMES).filter(lambda work: work != ("risk", "bermudan"))
SOON, LATER = ql_date("2026-08-03"), ql_date("2027-02-01")


@cache
def fresh(values, report, name):
    """Always on our own bootstrap, which has the same helpers and interpolation as the user's."""
    return REPORTS[report](desk.TRADES[name], desk.market(dict(values))).to_numpy()


@cache
def fresh_factor(values, curve):
    return desk.market(dict(values)).curve(curve).discount(SOON)


def same(found, expected):
    return np.allclose(found, expected, rtol=0, atol=0.01)


class Session(RuleBasedStateMachine):
    @initialize(own_curve=st.sampled_from([None, None, "fixed", "floating"]))
    def start(self, own_curve):
        self.values, self.quotes, self.built, self.indexes = dict(desk.VALUES), desk.live_quotes(), {}, []
        self.curve = desk.bootstrapped(self.quotes, floating=own_curve == "floating") if own_curve else None
        self.handles = {}
        self.new_market()

    @property
    def now(self):
        return tuple(self.values.items())

    @rule()
    def new_market(self):
        """The old one is dropped, and what was built on it is kept."""
        self.market = desk.market(self.quotes, self.curve)

    @rule()
    def collect(self):
        gc.collect()

    @rule(key=KEYS, step=STEPS, active=st.booleans())
    def move(self, key, step, active):
        self.values[key] = desk.VALUES[key] + step
        with self.market.activate() if active else nullcontext():
            self.quotes[key].setValue(self.values[key])

    @rule(key=KEYS)
    def break_and_mend(self, key):
        self.quotes[key].setValue(-7.0)
        zq.price(desk.BOOK, self.market, errors="collect")
        self.quotes[key].setValue(self.values[key])

    @rule(day=st.sampled_from(["2020-01-06", "2025-05-27", "2030-01-07"]))
    def set_quantlibs_date_and_fixings(self, day):
        ql.Settings.instance().evaluationDate = ql_date(day)
        zq.index("ZARONIA").addFixing(ql_date(desk.TODAY), 0.2, True)

    @rule()
    def clear_quantlibs_fixings(self):
        ql.IndexManager.instance().clearHistories()

    @rule(name=st.sampled_from(["ZARONIA", "ZAR_USD_CSA", "JIBAR3M"]))
    def take_a_curve(self, name):
        self.handles[name] = self.market.curve(name)

    @rule(name=NAMES)
    def build(self, name):
        self.built[name] = zq.build(desk.TRADES[name], self.market)
        self.indexes = [self.market.index()]

    @rule(work=WORK)
    def report(self, work):
        assert same(REPORTS[work[0]](desk.TRADES[work[1]], self.market), fresh(self.now, *work))

    @rule(work=WORK, key=KEYS, step=STEPS)
    def move_in_one_thread_and_report_in_others(self, work, key, step):
        before, self.values[key] = self.now, desk.VALUES[key] + step
        market, built = self.market, list(self.built.items())
        with ThreadPoolExecutor(3) as pool:
            report = pool.submit(REPORTS[work[0]], desk.TRADES[work[1]], market)
            values = pool.submit(lambda: [each.NPV() for _, each in built])
            pool.submit(self.quotes[key].setValue, self.values[key]).result()
        assert any(same(report.result(), fresh(each, *work)) for each in (before, self.now))
        for (name, _), value in zip(built, values.result(), strict=True):
            assert any(same(value, fresh(each, "price", name)) for each in (before, self.now)), name

    @precondition(lambda self: self.built)
    @rule()
    def value_within_another_market(self):
        with zq.Market("2026-01-15").activate():
            self.what_was_built_is_as_a_fresh_market_has_it()

    @invariant()
    def what_was_built_is_as_a_fresh_market_has_it(self):
        for name, handle in self.handles.items():  # first, as an instrument's methods would bring them up to date
            assert handle.discount(SOON) == pytest.approx(fresh_factor(self.now, name), abs=1e-10), name
        for name, instrument in self.built.items():
            assert same(instrument.NPV(), fresh(self.now, "price", name)), name
        for index in self.indexes:
            assert index.fixing(LATER) == pytest.approx(desk.market(self.values).index().fixing(LATER), abs=1e-9)

    @invariant()
    def the_quotes_are_as_the_user_left_them(self):
        assert {key: quote.value() for key, quote in self.quotes.items()} == self.values

    def teardown(self):
        ql.Settings.instance().resetEvaluationDate()
        ql.IndexManager.instance().clearHistories()


TestAnyOrder = Session.TestCase
TestAnyOrder.settings = settings(settings.get_profile("seeded"), max_examples=16, stateful_step_count=20)
