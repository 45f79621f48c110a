from datetime import date

import numpy as np
import pandas as pd
import pytest

import zaronia_ql as zq
from tests.markets import history

TODAY = date(2026, 5, 27)
RATES = {"3M": 0.068, "1Y": 0.071, "2Y": 0.072, "5Y": 0.074}
QUOTES = {
    "zaronia_ois": RATES,
    "sofr_ois": {"1Y": 0.037, "5Y": 0.038},
    "usdzar_spot": {"": 17.0},
    "usdzar_fx_swap": {"3M": 0.135},
    "usdzar_basis": {"1Y": 0.0002, "5Y": 0.0015},
    "aonia_ois": {"1Y": 0.041, "5Y": 0.043},
    "bbsw3m_swap": {"1Y": 0.042, "5Y": 0.045},
}
VOLS = [
    {"instrument": "cap", "tenor": f"{n}Y", "strike": k, "normal_vol": 0.008 + n / 2e3 + k / 50}
    for n in (1, 4)
    for k in (0.06, 0.09)
]
VOLS += [{"instrument": "swaption", "tenor": f"1Y{n}Y", "strike": 0.075, "black_vol": 0.14 + n / 100} for n in (1, 3)]
FIXINGS = history(date(2025, 1, 2), TODAY)
SHARED = {"trade_date": TODAY, "notional": 1e8, "side": "long"}
BOOK = [
    SHARED | terms
    for terms in (
        {"product": "ois", "tenor": "4Y", "rate": 0.07},
        {"product": "ois", "tenor": "3Y", "rate": 0.075, "trade_date": "2025-05-26", "side": "short", "spread": 0.001},
        {"product": "ois", "tenor": "1Y2Y", "rate": 0.07, "lookback": 5},
        {"product": "ois", "tenor": "3Y", "rate": 0.06, "csa": "USD"},
        {"product": "ccbs", "tenor": "3Y", "rate": 0.003, "fx_rate": 17.5},
        {"product": "cap", "tenor": "3Y", "rate": 0.075, "trade_date": "2026-01-15"},
        {"product": "payer_swaption", "tenor": "1Y2Y", "rate": 0.074},
        {"product": "floor", "tenor": "2Y", "rate": 0.044, "currency": "AUD", "normal_vol": 0.009},
    )
]


def market(instrument=None, tenor=None, size=0.0, vols=VOLS, **options):
    """A market built from nothing, with one quote bumped."""
    quotes = {
        name: {t: q + size * ((name, t or "spot") == (instrument, tenor)) for t, q in each.items()}
        for name, each in QUOTES.items()
    }
    return zq.Market(TODAY, quotes=quotes, vols=vols, fixings=FIXINGS, **options)


@pytest.mark.parametrize("interpolation", ["log_linear", "monotone_cubic"])
def test_delta_agrees_with_central_bump_and_rebootstrap(interpolation):
    ladder = zq.risk(BOOK, market(interpolation=interpolation)).pivot(
        index="id", columns=["instrument", "tenor"], values="delta"
    )
    largest = ladder.abs().max(axis=1).to_numpy()
    for bucket in ((name, tenor or "spot") for name, each in QUOTES.items() for tenor in each):
        up, down = (zq.price(BOOK, market(*bucket, size, interpolation=interpolation)).npv for size in (1e-4, -1e-4))
        assert (np.abs(ladder[bucket].fillna(0).to_numpy() - (up - down) / 2) <= 1e-4 * largest).all(), bucket
    assert ladder.loc["1"].count() == len(RATES)


def test_what_was_struck_at_the_money_stays_struck():
    open_terms = [
        SHARED | {"product": "ois", "tenor": "2Y", "rate": "ATM", "lookback": 1},
        SHARED | {"product": "collar", "tenor": "2Y", "rate": "ATM+50bp", "floor_rate": "ATM-50bp"},
        SHARED | {"product": "cap", "tenor": "2Y", "rate": 0.07, "premium_bp": 90},
        SHARED | {"product": "ccbs", "tenor": "2Y", "rate": "ATM"},
    ]
    today = zq.price(open_terms, market())
    fixed = [terms | {"rate": rate} for terms, rate in zip(open_terms, today.rate, strict=True)]
    fixed[1]["floor_rate"], fixed[3]["fx_rate"] = today.atm_rate[1] - 0.005, 17.0
    fixed[2] |= {"premium_bp": None, "normal_vol": today.normal_vol[2]}
    ladder = zq.risk(open_terms, market())
    assert ladder.delta.tolist() == pytest.approx(zq.risk(fixed, market()).delta.tolist(), abs=1e-5)
    assert (ladder.groupby("id").delta.apply(lambda deltas: deltas.abs().max()) > 1000).all()


def test_a_par_swap_has_its_annuity_on_its_own_quote():
    swap = zq.OIS(trade_date=TODAY, tenor="2Y", notional=1e8, rate=0.072)
    annuity = zq.price(swap.replace(rate=0.0719), market()).npv[0]
    assert zq.risk(swap, market()).delta.tolist() == pytest.approx([0, 0, annuity, 0], rel=1e-7, abs=1e-6)


def test_a_curve_given_as_nodes_has_a_delta_to_each_zero_rate():
    nodes = pd.DataFrame({"curve": "ZARONIA", "date": ["2027-05-27", "2028-05-27"], "discount_factor": [0.93, 0.86]})
    swap = zq.OIS(trade_date=TODAY, tenor="1Y", notional=1e8, rate=1 / 0.93 - 1, payment_lag=0)
    assert zq.risk(swap, zq.Market(TODAY, curves=nodes)).delta.tolist() == pytest.approx([1e4, 0], abs=1e-3)


def test_vega_by_quote():
    found = zq.vega(BOOK, market())
    assert found.groupby("id").size().to_dict() == {"6": 4, "7": 2, "8": 1}
    for at, quote in enumerate(VOLS):
        name, unit, trade = ("normal_vol", 1e-4, 5) if at < 4 else ("black_vol", 0.01, 6)
        up, down = (
            zq.price(BOOK[trade], market(vols=[*VOLS[:at], quote | {name: quote[name] + size}, *VOLS[at + 1 :]])).npv[0]
            for size in (unit / 10, -unit / 10)
        )
        assert found.vega[at] == pytest.approx((up - down) * 5, rel=1e-4)
    assert found.vega[6] == pytest.approx(zq.explain(BOOK[7], market()).vega.sum(), rel=1e-6)


def test_parallel_gamma():
    def value(size):
        quotes = {
            n: {t: q + size * n.endswith(("ois", "m_swap")) for t, q in each.items()} for n, each in QUOTES.items()
        }
        return zq.price(BOOK, zq.Market(TODAY, quotes=quotes, vols=VOLS, fixings=FIXINGS)).npv

    found, (up, base, down) = zq.gamma(BOOK, market()), map(value, (1e-4, 0, -1e-4))
    assert found.delta.tolist() == pytest.approx(((up - down) / 2).tolist(), abs=1e-4)
    assert found.gamma.tolist() == pytest.approx((up + down - 2 * base).tolist(), abs=1e-4)


def test_the_hedge_flattens_the_book():
    book = [*BOOK[:7], BOOK[4] | {"currency": "USD"}]
    with pytest.warns(zq.DataWarning, match="leaves the delta to usdzar_fx_swap, usdzar_spot"):
        hedge = zq.hedge(book[:7], market())
    before, after = (zq.risk(each, market(), by="currency") for each in (book[:7], [*book[:7], *zq.read_trades(hedge)]))
    rand = after.query("currency == 'ZAR'").set_index(["instrument", "tenor"]).delta
    assert rand[["zaronia_ois", "usdzar_basis"]].abs().max() < 1e-6 * before.delta.abs().max()
    in_dollars = after.query("currency == 'USD'").set_index(["instrument", "tenor"]).delta
    assert (rand["sofr_ois"] + 17 * in_dollars["sofr_ois"]).abs().max() < 1e-3 * rand["sofr_ois"].abs().max()
    assert zq.price(hedge, market()).npv.abs().max() < 0.01


def test_totals_by_any_column_keep_currencies_apart():
    frame = pd.DataFrame(BOOK).assign(Desk=["a", "b"] * 4)
    each = zq.risk(frame, market())
    expected = (
        each.assign(Desk=each.id.map(lambda name: "ba"[int(name) % 2]))
        .groupby(["Desk", "currency", "instrument", "tenor"])
        .delta.sum()
    )
    totals = zq.risk(frame, market(), by="desk").set_index(["Desk", "currency", "instrument", "tenor"]).delta
    assert totals.to_dict() == pytest.approx(expected.to_dict(), abs=1e-6)


def test_a_failed_trade_keeps_a_row_and_stops_a_total():
    book = [BOOK[0], BOOK[0] | {"tenor": "10Y"}, BOOK[0] | {"tenor": "1Y"}]
    found = zq.risk(book, market(), errors="collect")
    assert (found.id.tolist(), found.delta.isna().sum()) == ([*"111123333"], 1)
    assert "curve ends on" in found.error[4]
    with pytest.raises(zq.InputError, match="A total would leave them out"):
        zq.risk(book, market(), by="currency", errors="collect")


def test_the_command(cli, write):
    trades = write("t.csv", "id,product,trade_date,tenor,notional,rate,side\na,ois,2026-05-27,5Y,100m,7.4%,long")
    assert cli("risk", trades, "--example", "--format", "csv").out.startswith("id,currency,instrument,tenor,delta")
    assert "25 rows that round to zero" in cli("risk", trades, "--example").err
    assert "5Y,100000000.0,0.074,short" in cli("risk", trades, "--example", "--show", "hedge", "--format", "csv").out


def test_a_par_basis_swap_is_hedged_by_itself_at_any_spot():
    odd_spot = zq.Market(TODAY, quotes=QUOTES | {"usdzar_spot": {"": 16.50437}})
    with pytest.warns(zq.DataWarning, match="leaves the delta"):
        hedge = zq.hedge(zq.CCBS(tenor="5Y", rate=0.0015, **SHARED), odd_spot)
    assert hedge[["id", "notional", "side"]].to_numpy().tolist() == [["usdzar_basis 5Y", 1e8, "short"]]


@pytest.mark.parametrize(("measure", "column"), [(zq.risk, "delta"), (zq.vega, "vega")])
@pytest.mark.parametrize("book", [BOOK[5:], pd.DataFrame(BOOK[5:]), BOOK[6]], ids=["list", "frame", "one"])
def test_totals_by_tenor_are_by_the_trades_own(measure, column, book):
    totals, alone = measure(book, market(), by="tenor").query("trade_tenor == '1Y2Y'"), measure(BOOK[6], market())
    assert (list(totals.tenor), list(totals[column])) == (list(alone.tenor), pytest.approx(list(alone[column])))


def test_gamma_warns_where_a_smile_turns_flat():
    payer = zq.Swaption(product="payer", tenor="1Y5Y", rate="ATM+400bp", id="wing", **SHARED)
    with pytest.warns(zq.DataWarning, match="gamma of trade wing is mostly the corner"):
        zq.gamma([payer, payer.replace(rate="ATM+390bp", id="near")], zq.Market.example())


@pytest.mark.parametrize("tenor", ["1M5Y", "1Y5Y", "2Y10Y"])
@pytest.mark.parametrize("strike", ["ATM", "ATM+20bp", "ATM-30bp"])
def test_gamma_on_the_smile_is_near_sabrs(tenor, strike):
    payer = zq.Swaption(product="payer", tenor=tenor, rate=strike, **SHARED)
    smooth, sabr = (zq.gamma(payer, zq.Market.example(sabr_beta=beta)).gamma[0] for beta in (None, 0.5))
    assert smooth == pytest.approx(sabr, rel=0.05)


def test_black_quotes_held_as_normal_give_the_normal_delta():
    payer = zq.Swaption(product="payer", tenor="1Y3Y", rate=0.075, **SHARED)
    as_normal = payer.replace(normal_vol=zq.price(payer, market()).normal_vol[0])
    deltas = [zq.gamma(each, market(held_vol="normal")).delta[0] for each in (payer, as_normal)]
    assert deltas[0] == pytest.approx(deltas[1], rel=1e-9)
    assert zq.gamma(payer, market()).delta[0] == pytest.approx(
        zq.gamma(payer.replace(black_vol=0.17), market()).delta[0]
    )


JIBAR_QUOTES = {"jibar_deposit": {"3M": 0.0702}, "jibar_fra": {"3x6": 0.0721}, "jibar_swap": {"1Y": 0.072}}
JIBAR_BOOK = [
    SHARED | {"product": "jibar_swap", "tenor": "2M3Y", "rate": 0.073},
    SHARED | {"product": "jibar_fra", "tenor": "1x4", "rate": 0.07, "side": "short", "notional": 5e8},
]


def test_the_hedge_trades_jibar_too():
    on_jibar = zq.Market(TODAY, quotes={"zaronia_ois": RATES} | JIBAR_QUOTES)
    hedge = zq.hedge(JIBAR_BOOK, on_jibar)
    assert hedge[hedge.id.str.startswith("jibar")][["id", "product"]].to_numpy().tolist() == [
        ["jibar_deposit 3M", "jibar_swap"],
        ["jibar_fra 3x6", "jibar_fra"],
        ["jibar_swap 1Y", "jibar_swap"],
    ]
    assert zq.risk([*JIBAR_BOOK, *zq.read_trades(hedge)], on_jibar, by="currency").delta.abs().max() < 1e-3
    assert zq.price(hedge, on_jibar).npv.abs().max() < 0.01


def test_the_hedge_trades_no_quote_that_is_unused_or_already_fixed():
    quotes = {"zaronia_ois": RATES} | JIBAR_QUOTES | {"jibar_swap": {"1Y": 0.072, "2Y": 0.08, "20Y": 0.08}}
    fixed = zq.Market(TODAY, quotes=quotes, fixings=zq.Fixings(index="JIBAR3M", rates={TODAY: 0.0702}))
    with (
        pytest.warns(zq.DataWarning, match="are not used"),
        pytest.warns(zq.DataWarning, match="to jibar_deposit 3M: no"),
    ):
        hedge = zq.hedge(JIBAR_BOOK, fixed)
    assert [each for each in hedge.id if "jibar" in each] == ["jibar_fra 3x6", "jibar_swap 1Y"]
    left = zq.risk([*JIBAR_BOOK, *zq.read_trades(hedge)], fixed, by="currency").query("abs(delta) > 1e-3")
    assert left.instrument.tolist() == ["jibar_deposit"]


def test_a_deposit_of_another_tenor_than_jibars_is_not_traded():
    quotes = {"zaronia_ois": RATES} | JIBAR_QUOTES | {"jibar_deposit": {"1M": 0.069, "3M": 0.0702}}
    with pytest.warns(zq.DataWarning, match="to jibar_deposit 1M: no"):
        hedge = zq.hedge(JIBAR_BOOK, zq.Market(TODAY, quotes=quotes))
    assert [each for each in hedge.id if "deposit" in each] == ["jibar_deposit 3M"]
