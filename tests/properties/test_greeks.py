"""Risk is the difference between two fresh markets, whatever the trade, and whatever the quotes' format."""

import warnings

import numpy as np
import pandas as pd
import pytest

import zaronia_ql as zq
from tests.properties import desk, draws

pytestmark = pytest.mark.filterwarnings("ignore:the gamma of trade")  # a drawn strike may lie on a smile's edge
BP = 1e-4
RATES = [(name, tenor) for name, each in desk.QUOTES.items() for tenor in each if "usdzar" not in name]


def drawn_book(name, as_of, products):
    """Those that have a value. Early exercise is revalued day by day, so its windows are kept short."""
    trades = [draws.trade(product, as_of, draw) for product in products for _, draw in draws.draws(name + product, 1)]
    quick = [
        each for each in trades if getattr(each.rules, "exercise_style", "") != "american" or "M" in each.tenor[:2]
    ]
    valued = zq.price(quick, desk.unmoved(as_of), errors="collect")
    return [_held(each, valued.iloc[at]).replace(id=at) for at, each in enumerate(quick) if pd.notna(valued.npv[at])]


def _held(trade, value):
    """Risk holds a note's market spread, where a fresh market would hold its price."""
    if trade.product != "frn":
        return trade
    return trade.replace(all_in_price=None, clean_price=None, market_spread=value.market_spread)


def values(book, as_of, **changes):
    return zq.price(book, desk.market(as_of, **changes)).set_index("id").npv


def assert_close(found, right, scale):
    """To a ten-thousandth of each trade's largest figure."""
    miss = (found.reindex(right.index, fill_value=0) - right).abs()
    assert (miss <= 1e-4 * scale.reindex(right.index, fill_value=0) + 1e-3).all(), miss.idxmax()


@pytest.mark.parametrize("at", range(len(desk.DAYS)), ids=list(desk.DAYS))
def test_deltas_gamma_vega_and_scenarios_are_fresh_markets_differences(at):
    as_of, draw = draws.draws("greeks", len(desk.DAYS))[at]
    book, market = drawn_book(str(as_of), as_of, list(draws.PRODUCTS)[at % 2 :: 2]), desk.unmoved(as_of)
    base, ladder = values(book, as_of), zq.risk(book, market).set_index("id")
    largest = ladder.delta.abs().groupby("id").max()
    every = [(name, tenor) for name, each in desk.QUOTES.items() for tenor in each]
    for name, tenor in draw.sample(every, min(4 * draws.SCALE, len(every))):
        up, down = (values(book, as_of, moves={(name, tenor): size}) for size in (BP, -BP))
        assert_close(ladder.query("instrument == @name and tenor == @tenor").delta, (up - down) / 2, largest)

    up, down, far = (values(book, as_of, moves=dict.fromkeys(RATES, s), shift=s) for s in (BP, -BP, 40 * BP))
    gamma = zq.gamma(book, market).set_index("id")
    assert_close(gamma.delta, (up - down) / 2, largest)
    assert_close(gamma.gamma, up + down - 2 * base, gamma.gamma.abs())
    assert_close(zq.scenario_pnl(book, market, zq.Scenario.parallel("40bp")).set_index("id").pnl, far - base, largest)

    options = [each for each in book if "normal_vol" in each.terms() and not each.quote_format][::2]
    vega = zq.vega(options, market).groupby("id").vega.sum()
    up, down = (
        values(options, as_of, vols=[quote | {"normal_vol": quote["normal_vol"] + size} for quote in desk.VOLS])
        for size in (BP / 100, -BP / 100)
    )
    assert_close(vega, (up - down) * 50, vega.abs())


def in_other_formats(as_of, draw, formats):
    """The desk's quotes, each in one of these formats."""
    quotes = pd.DataFrame(desk.VOLS)
    trades = quotes.rename(columns={"instrument": "product", "strike": "rate"}).assign(trade_date=as_of, notional=1e8)
    priced = zq.price(trades.to_dict("records"), desk.unmoved(as_of))
    chosen = [draw.choice(formats) for _ in desk.VOLS]
    return [
        {name: value for name, value in quote.items() if name != "normal_vol"} | {form: priced[form][at]}
        for at, (quote, form) in enumerate(zip(desk.VOLS, chosen, strict=True))
    ]


@pytest.mark.parametrize(
    ("formats", "held_vol"),
    [
        (["premium_bp"], None),
        (["premium_bp", "normal_vol"], None),
        (["premium_bp", "normal_vol", "black_vol"], "normal"),
        (["premium_bp", "normal_vol", "black_vol"], "black"),
    ],
    ids=str,
)
def test_the_same_quotes_in_any_format_give_the_same_risk(formats, held_vol):
    as_of, draw = draws.draws("formats", len(desk.DAYS))[len(formats) + len(held_vol or "") % 5]
    products = ["cap", "collar", "floorlet", "jibar_floor", "payer_swaption", "wedge", "bermudan_swaption"]
    book = [draws.changed(each, normal_vol=None, black_vol=None) for each in drawn_book("formats", as_of, products)]
    markets = [
        desk.market(as_of, vols=v, held_vol=held_vol) for v in (desk.VOLS, in_other_formats(as_of, draw, formats))
    ]
    scenario = zq.Scenario.parallel("50bp")
    with warnings.catch_warnings(action="ignore", category=zq.DataWarning):  # a hedge leaves the delta to spot
        for measure in (
            lambda market: zq.price(book, market).npv,
            lambda market: zq.risk(book, market).delta,
            lambda market: zq.gamma(book, market).gamma,
            lambda market: zq.scenario_pnl(book, market, scenario).pnl,
            lambda market: zq.hedge(book[:2], market).notional,
        ):
            right, found = map(measure, markets)
            assert found.tolist() == pytest.approx(right.tolist(), abs=1e-6 * np.abs(right).max())
            assert np.abs(right).max() > 1
