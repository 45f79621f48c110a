"""AFMA's rules for other collateral, fallback exercise and a wedge's confirmation."""

from datetime import date

import pytest

import zaronia_ql as zq
from tests import oracle
from tests.markets import aud, built_npv, days, flat_curve

TODAY = date(2026, 6, 1)
DEALT = {"currency": "AUD", "trade_date": TODAY, "notional": 1e8, "rate": 0.045}


def wedge_premium_bp(discount):
    """1Y2Y at a Normal volatility of 90bp, on BBSW at 4.5%. It is paid at expiry."""
    periods, expiry = oracle.afma_periods(TODAY, 12, 24), date(2027, 6, 1)
    rate, annuity = oracle.swap_rate(TODAY, periods, 0.045, discount)

    def straddle(forward, day):
        return sum(oracle.bachelier(forward, 0.045, 0.009, oracle.years(TODAY, day), omega) for omega in (1, -1))

    single = (oracle.swap_rate(TODAY, [period], 0.045, discount) for period in periods)
    caplets = sum(
        weight * straddle(forward, start) for (forward, weight), (start, _, _) in zip(single, periods, strict=True)
    )
    return 1e4 * (caplets - annuity * straddle(rate, expiry)) / oracle.flat_discount(discount, TODAY, expiry)


@pytest.mark.parametrize("csa", ["USD", "EUR"])
def test_a_wedge_under_other_collateral_shows_its_adjustment(csa):
    rates = {"AONIA": 0.04, "BBSW3M": 0.045, f"AUD_{csa}_CSA": 0.036}
    market = zq.Market(TODAY, curves={name: flat_curve(TODAY, rate) for name, rate in rates.items()})
    wedge = zq.Swaption(product="wedge", tenor="1Y2Y", normal_vol=0.009, csa=csa, **DEALT)
    row = zq.price(wedge, market).iloc[0]
    assert row.premium_bp == pytest.approx(wedge_premium_bp(0.036), rel=1e-10)
    assert row.csa_adjustment_bp == pytest.approx(wedge_premium_bp(0.036) - wedge_premium_bp(0.04), rel=1e-8)
    assert built_npv(wedge, market) == pytest.approx(row.npv)
    assert "csa_adjustment_bp" not in zq.price(wedge.replace(csa="AUD"), market)
    with pytest.raises(zq.InputError, match=f"no AUD_{csa}_CSA curve: add its nodes"):
        zq.price(wedge, aud(TODAY))


@pytest.mark.parametrize(
    ("terms", "applies"),
    [
        ({"tenor": "1Y2Y"}, True),
        ({"effective_date": "2027-06-02", "maturity_date": "2029-06-04"}, True),
        ({"tenor": "9M2Y"}, False),
        ({"tenor": "1Y6Y"}, False),
        ({"effective_date": "2027-06-10", "tenor": "2Y"}, False),
        ({"tenor": "1Y2Y", "settlement": "cash"}, False),
        ({"tenor": "9M2Y", "fallback_on_the_run_only": False}, True),
    ],
    ids=str,
)
def test_fallback_exercise_is_for_physical_swaptions_on_the_run(terms, applies):
    payer = zq.Swaption(product="payer", **DEALT | {"rate": 0.03} | terms)
    assert zq.exercise(payer, aud(TODAY)).fallback[0] == ("payer" if applies else "no")
    assert ("fallback" in zq.confirmations(payer)[0].items["Procedure for Exercise"]) == applies


def test_in_one_book_only_the_swaption_off_the_run_must_say_whether_it_was_exercised():
    terms = DEALT | {"product": "payer", "expiry_rate": 0.05}
    book = [
        terms | {"trade_date": day, "tenor": tenor} for day, tenor in (("2026-03-02", "3M2Y"), ("2026-04-02", "2M2Y"))
    ]
    found = zq.price(book, aud("2026-06-02"), errors="collect")
    assert (found.error[0], found.error[1]) == (None, "it expired on 2026-06-02: say whether it was exercised")


def test_a_standard_wedge_is_confirmed_as_standard():
    wedge = zq.Swaption(product="wedge", tenor="1Y2Y", agreed_premium=2e5, **DEALT)

    def departing(trade):
        return [[each for each in part.remarks if "Not standard" in each] for part in zq.confirmations(trade)]

    assert departing(wedge) == [[], []]
    assert departing(wedge.replace(notional=7e7))[0] == [
        "Not standard: notional is 70,000,000 (standard: 100,000,000)."
    ]


@pytest.mark.parametrize(("net", "premiums"), [(2e5, ("200,000.00", "0.00")), (-2e5, ("0.00", "200,000.00"))])
def test_a_wedges_premium_is_confirmed_on_the_straddle_whose_buyer_pays_it(net, premiums):
    wedge = zq.Swaption(product="wedge", tenor="1Y2Y", agreed_premium=net, **DEALT)
    caps, swaptions = (each.items for each in zq.confirmations(wedge, party="Us", counterparty="Them"))
    assert (caps["Fixed Rate Payer"], caps["Fixed Amount"]) == ("Us", f"AUD {premiums[0]}")
    assert (swaptions["Buyer"], swaptions["Premium"]) == ("Them", f"AUD {premiums[1]}")


def test_a_payment_in_advance_takes_an_agreed_lag_and_calendar():
    caplet = zq.CapFloor(product="caplet", tenor="3M", settlement_style="in_advance", **DEALT)
    assert days(zq.schedule([caplet, caplet.replace(payment_lag=2)]).payment_date) == [
        date(2026, 9, 2),
        date(2026, 9, 4),
    ]
    fra = zq.JibarSwap(product="jibar_fra", trade_date="2026-08-26", tenor="3x6", notional=1e8, rate=0.07)
    assert days(zq.schedule(fra.replace(payment_calendar="ZAJO+USNY")).payment_date) == [date(2026, 11, 27)]


@pytest.mark.parametrize(("product", "tenor"), [("payer", "2Y2Y"), ("wedge", "1Y2Y"), ("cap", "2Y")])
def test_at_the_money_under_other_collateral_is_the_trade_at_that_strike(product, tenor):
    rates = {"AONIA": 0.04, "BBSW3M": 0.045, "AUD_USD_CSA": 0.036}
    market = zq.Market(TODAY, curves={name: flat_curve(TODAY, rate) for name, rate in rates.items()})
    terms = DEALT | {"product": product, "tenor": tenor, "rate": "ATM", "normal_vol": 0.009, "csa": "USD"}
    stale, row = zq.price([terms | {"trade_date": "2026-05-29"}, terms], market, errors="collect").itertuples()
    struck = zq.price([terms | {"rate": row.rate}], market).iloc[0]
    assert (row.npv, row.csa_adjustment_bp) == pytest.approx((struck.npv, struck.csa_adjustment_bp))
    assert "ATM needs the market of the trade date" in stale.error


@pytest.mark.parametrize("exercised", [{}, {"exercise_date": "2026-07-15"}], ids=["open", "exercised"])
def test_an_american_is_confirmed_with_its_expiry_and_its_swaps_tenor(exercised):
    american = zq.Swaption(product="payer", tenor="6M5Y", exercise_style="american", **DEALT, **exercised)
    items = zq.confirmations(american)[0].items
    assert items["Procedure for Exercise"].startswith("American, up to 2026-12-01 ")
    assert ", for 5Y from 1 business day after exercise, " in items["Underlying Swap Transaction"]
