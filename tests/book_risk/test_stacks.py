"""All shifts at once give what a fresh market gives for each, however the work is divided."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import zaronia_ql as zq
from tests.properties import desk, draws
from tests.properties.test_greeks import BP, assert_close, drawn_book, in_other_formats, values
from zaronia_ql.book_risk import positions
from zaronia_ql.curves.solver import Equations

TODAY = desk.DAYS["open"]
EVERY = [(name, tenor) for name, each in desk.QUOTES.items() for tenor in each]
MARKETS = {
    "log_linear": {},
    "monotone_cubic": {"interpolation": "monotone_cubic"},
    "sabr": {"sabr_beta": 0.5},
    "a strike at the money, which a shift carries over its neighbour": {
        "vols": [*desk.VOLS, {"instrument": "cap", "tenor": "1Y", "strike": "ATM", "normal_vol": 0.00795}]
    },
}


@pytest.fixture(scope="module")
def book():
    return drawn_book("stacks", TODAY, list(draws.PRODUCTS))


def drawn_moves(count, size):
    random = np.random.default_rng(1)
    sizes = random.normal(0, size, (count, 1)) + random.normal(0, size / 10, (count, len(EVERY)))
    return [
        {quote: each for quote, each in zip(EVERY, row, strict=True) if quote[1] != "spot"} for row in sizes.tolist()
    ]


def as_scenarios(moves):
    return [
        zq.Scenario(name=str(at), shifts=[(*quote, size) for quote, size in each.items()])
        for at, each in enumerate(moves)
    ]


@pytest.mark.parametrize("options", MARKETS.values(), ids=MARKETS)
def test_deltas_and_far_scenarios(book, options):
    market, base = desk.market(TODAY, **options), values(book, TODAY, **options)
    ladder = zq.risk(book, market).set_index("id")
    largest = ladder.delta.abs().groupby("id").max()
    for name, tenor in [("zaronia_ois", "2Y"), ("sofr_ois", "8Y"), ("usdzar_basis", "2Y"), ("aonia_ois", "3M")]:
        up, down = (values(book, TODAY, moves={(name, tenor): size}, **options) for size in (BP, -BP))
        assert_close(ladder.query("instrument == @name and tenor == @tenor").delta, (up - down) / 2, largest)
    moves = drawn_moves(4, 0.006)
    pnl = zq.scenario_pnl(book, market, as_scenarios(moves)).set_index("id")
    for at, each in enumerate(moves):
        assert_close(pnl[pnl.scenario == str(at)].pnl, values(book, TODAY, moves=each, **options) - base, largest)


@pytest.mark.parametrize("form", ["black_vol", "premium_bp"])
def test_vega_to_quotes_in_other_formats(book, form):
    vols, unit = (
        in_other_formats(TODAY, draws.draws("stacks", 1)[0][1], [form]),
        {"black_vol": 0.01, "premium_bp": 1}[form],
    )
    options = [
        draws.changed(each, normal_vol=None, black_vol=None)
        for each in book
        if "normal_vol" in each.terms() and "bond" not in each.product
    ]
    vega = zq.vega(options, desk.market(TODAY, vols=vols)).set_index("id")
    in_rand, largest = vega[vega.currency == "ZAR"], vega.vega.abs().groupby("id").max()
    for at in (1, 3, 7, 11):
        quote, strike = vols[at], vols[at]["strike"]
        up, down = (
            values(options, TODAY, vols=[*vols[:at], quote | {form: quote[form] + size * unit}, *vols[at + 1 :]])
            for size in (0.01, -0.01)
        )
        row = (in_rand.tenor == quote["tenor"]) & (in_rand.strike == (strike if at > 5 else f"{strike * 100:g}%"))
        assert_close(in_rand[row].vega, (up - down) * 50, largest)
        assert (up - down).abs().max() > 0.01


def test_no_product_is_valued_shift_by_shift(book, monkeypatch):
    """The cliff that a timed test would show, counted instead."""
    calls, worked_out, solved = Counter(), positions._worked_out, Equations.solved
    monkeypatch.setattr(positions, "_worked_out", lambda *given: calls.update([given[0].rows[0]]) or worked_out(*given))
    monkeypatch.setattr(Equations, "solved", lambda *given: calls.update([given[0].name]) or solved(*given))
    scenarios = as_scenarios(drawn_moves(40, 0.003))
    for report in (zq.risk, zq.vega, lambda *given: zq.scenario_pnl(*given, scenarios)):
        calls.clear()
        report(book, desk.market(TODAY))
        assert set(calls.values()) == {1}


def test_small_passes_give_the_same_figures(monkeypatch):
    terms = {
        "product": ["ois", "cap", "payer_swaption", "jibar_swap"] * 5,
        "tenor": [f"{n % 3 + 1}M{n // 7 + 1}Y" for n in range(20)],
    }
    book = pd.DataFrame(terms).assign(
        trade_date=TODAY, notional=1e8, rate=np.linspace(0.06, 0.08, 20).round(5), side="long"
    )
    market, scenarios = desk.unmoved(TODAY), as_scenarios(drawn_moves(9, 0.003))

    def figures():
        return [*zq.risk(book, market).delta, *zq.scenario_pnl(book, market, scenarios, by="product").pnl]

    whole = figures()
    monkeypatch.setattr(positions, "_NUMBERS_AT_ONCE", 50)
    monkeypatch.setattr(positions, "_MARKETS_AT_ONCE", 4)
    assert figures() == pytest.approx(whole, abs=1e-4)


def test_one_scenario_fails_one_trade_and_a_trade_without_a_value_keeps_its_own_reason():
    shared = {"product": "cap", "trade_date": TODAY, "notional": 1e8, "rate": 0.04, "currency": "USD", "black_vol": 0.2}
    book = [shared | {"tenor": "1Y"}, shared | {"tenor": "1Y", "rate": -0.01}, shared | {"tenor": "5Y1Y"}]
    crash = zq.Scenario(name="crash", shifts=[("sofr_ois", "3M", "-4%")])
    scenarios = as_scenarios(drawn_moves(20, 0.001))
    found = zq.scenario_pnl(book, desk.unmoved(TODAY), [*scenarios[:13], crash, *scenarios[13:]], errors="collect")
    errors = found.dropna(subset="error").set_index("id").error
    assert errors["1"].startswith("in scenario crash: a Black volatility needs a forward and a strike above zero")
    assert errors["2"].startswith("a Black volatility needs")
    alone = zq.scenario_pnl(book[2], desk.unmoved(TODAY), scenarios)
    assert found.query("id == '3' and scenario != 'crash'").pnl.tolist() == pytest.approx(alone.pnl.tolist(), abs=1e-6)


@pytest.mark.parametrize("report", [zq.risk, zq.vega, zq.gamma])
def test_a_trade_without_a_value_has_no_risk(report):
    book = [zq.OIS(trade_date=day, tenor="5Y", notional=1e8, rate=0.07) for day in (TODAY, "2026-01-05")]
    found = report(book, zq.Market(TODAY, quotes={"zaronia_ois": {"5Y": 0.07}}), errors="collect")
    assert found.dropna(subset="error").id.tolist() == ["2"]
    assert "no ZARONIA fixing" in found.error.iloc[-1]


def test_passes_by_trade_date_give_each_trade_its_own_figures_or_error(monkeypatch):
    days = ["2026-05-20", "2025-03-31", str(TODAY), "2026-02-27"] * 3
    book = pd.DataFrame({"id": [*"abcdefghijkl"], "trade_date": days, "tenor": ["2Y"] * 9 + ["40Y", "3Y", "5Y"]})
    book = book.assign(product="ois", notional=np.arange(1, 13) * 1e7, rate=0.07, side="long")
    market = desk.market(TODAY, extrapolate=False)
    alone = pd.concat([zq.risk(book.iloc[[row]], market, errors="collect") for row in range(12)], ignore_index=True)
    monkeypatch.setattr(positions, "_NUMBERS_AT_ONCE", 50)
    together = zq.risk(book, market, errors="collect")
    assert together.dropna(subset="error").id.tolist() == ["j"]
    pd.testing.assert_frame_equal(together, alone, atol=1e-6)
