"""A trade in a large book has the results that it has alone."""

import numpy as np
import pandas as pd
import pytest

import zaronia_ql as zq
from tests.properties import desk

TODAY = desk.DAYS["open"]


def drawn(size, **choices):
    random = np.random.default_rng(1)
    choices = {"trade_date": ["2025-03-31", "2026-02-27", "2026-05-20", str(TODAY)], "side": ["long"]} | choices
    return pd.DataFrame({name: random.choice(np.array(each, object), size) for name, each in choices.items()})


BASIS = {
    "product": ["ccbs"],
    "notional": [1e7, 12_345_678.9],
    "rate": ["10bp", "-5bp", "ATM"],
    "fx_rate": [16.1, 17.12345, None],
}
BOOKS = {
    "basis swaps": drawn(260, **BASIS, tenor=["3M", "7M", "2Y", "12Y"], currency=["ZAR", "USD"]),
    "resetting": drawn(260, **BASIS, tenor=["3M", "2Y", "12Y"], notional_type=["resetting"], fx_resets=[None, "17.2"]),
    "amortising": drawn(
        260,
        product=["ois", "cap", "jibar_swap"],
        tenor=["9M", "1Y", "3Y"],
        notional=["90m;60m;30m", "10m;20m;40m", "40m;30m;20m;10m"],
        rate=["7%", "7.31%"],
        spread=[None, "10bp"],
    ),
    "swaps": drawn(
        1000,
        product=["ois"],
        tenor=["1M", "14M", "3M1Y", "12Y"],
        notional=[1e8, 3e8],
        rate=["7%", "8%"],
        lookback=[None, 5],
    ),
}


def alone(report, book, market, rows):
    frames = [report(book.iloc[[row]], market, errors="collect") for row in rows]
    return pd.concat(frames, ignore_index=True)


@pytest.mark.parametrize("report", [zq.price, zq.cashflows, zq.risk])
@pytest.mark.parametrize("book", BOOKS.values(), ids=BOOKS)
def test_alone_and_together(book, report):
    """Some of each book fail, as they lack an FX rate, or outrun a curve or their notionals."""
    book, market = book.assign(id=[f"T{row}" for row in range(len(book))]), desk.market(TODAY, extrapolate=False)
    rows, together = range(0, len(book), len(book) // 25), report(book, market, errors="collect")
    found, right = together[together.id.isin(book.id[rows])].reset_index(drop=True), alone(report, book, market, rows)
    assert found.error.tolist() == right.error.tolist()
    assert right.error.isna().any()
    for name in right.select_dtypes(float):
        assert found[name].tolist() == pytest.approx(right[name].tolist(), abs=1e-6, nan_ok=True), name


@pytest.mark.parametrize(
    ("terms", "message"),
    [({"rate": "25%"}, "25%"), ({"fx_rate": "0.06"}, "not a USDZAR rate"), ({"fx_rate": "ATM"}, "fx_rate")],
)
def test_one_bad_basis_swap_among_good_ones(terms, message):
    good = {"product": "ccbs", "trade_date": TODAY, "tenor": "2Y", "notional": 1e7, "rate": "10bp", "side": "long"}
    book = pd.DataFrame([good | {"fx_rate": "17"}, good | {"fx_rate": "17"} | terms, good | {"fx_rate": "17.5"}])
    found = zq.price(book, desk.unmoved(TODAY), errors="collect")
    assert found.npv.notna().tolist() == [True, False, True]
    assert message in found.error[1]


@pytest.mark.parametrize("report", [zq.price, zq.gamma])
def test_a_paid_basis_swap_needs_no_spot_beside_one_that_does(report):
    book = [zq.CCBS(trade_date=day, tenor="3M", notional=1e7, rate="10bp") for day in ("2025-04-22", TODAY)]
    quotes = {name: desk.QUOTES[name] for name in ("zaronia_ois", "sofr_ois")}
    found = report(book, zq.Market(TODAY, quotes=quotes), errors="collect")
    assert (found.error[0], found.select_dtypes(float).iloc[0, 0]) == (None, 0)
    assert "usdzar_spot" in found.error[1]
