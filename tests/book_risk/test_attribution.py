"""`attribution` against `price` and `cashflows` on each date, and against risk. All figures are illustrative."""

import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

import zaronia_ql as zq
from tests import oracle
from tests.market import desk
from tests.markets import flat, flat_curve, history, ql_date

pytestmark = pytest.mark.filterwarnings("ignore:the (quotes|vols) are the same on both dates")

START, END = desk.TODAY, date(2025, 5, 28)
PARTS = ["new_trade", "carry", "rates", "basis", "fx", "volatility", "residual"]
_SOFR_DAYS = pd.bdate_range("2025-01-02", "2025-12-31").date
FIXINGS = history() | {"SOFR": {day: 0.04 for day in _SOFR_DAYS if zq.calendar("SOFR").isBusinessDay(ql_date(day))}}
MOVES = {
    "rates": {"zaronia_ois": 0.001, "sofr_ois": -0.0005, "jibar_swap": 0.0012, "aonia_ois": 0.0003},
    "basis": {"usdzar_basis": 0.0003},
    "fx": {"usdzar_spot": 0.2},
    "volatility": {"vols": 0.05},
}
SWAP = {"product": "ois", "trade_date": "2025-02-14", "tenor": "2Y", "notional": 1e8, "rate": 0.07}


def market(day, *factors, vols=desk.VOLS):
    moves = {name: size for factor in factors for name, size in MOVES[factor].items()}
    quotes = [(name, tenor, value + moves.get(name, 0)) for (name, tenor), value in desk.VALUES.items()]
    scale = 1 + moves.get("vols", 0)
    moved = [row | {name: row[name] * scale for name in row if name.endswith("_vol")} for row in vols]
    return zq.Market(day, quotes=quotes, vols=moved, fixings=FIXINGS)


def npv(book, on):
    return zq.price(book, on).npv.to_numpy()


def test_every_product_adds_up_to_its_change_in_value_with_a_small_residual():
    before, after = market(START), market(END, *MOVES)
    found = zq.attribution(desk.BOOK, before, after)
    assert list(found)[:10] == ["id", "currency", "pnl", *PARTS]
    assert list(found.pnl) == pytest.approx(npv(desk.BOOK, after) - npv(desk.BOOK, before), abs=1e-6)
    assert list(found[PARTS].sum(axis=1)) == pytest.approx(list(found.pnl), abs=1e-6)
    assert (found.residual.abs() <= 1e-3 * found[PARTS].abs().sum(axis=1)).all()
    assert list(found.carry) == pytest.approx(npv(desk.BOOK, market(END)) - npv(desk.BOOK, before), abs=1e-4)


@pytest.mark.parametrize("factor", MOVES)
def test_one_kind_of_move_is_all_in_its_own_part(factor):
    found = zq.attribution(desk.BOOK, market(START), market(END, factor))
    right = npv(desk.BOOK, market(END, factor)) - npv(desk.BOOK, market(END))
    assert np.abs(right).max() > 50 and list(found[factor]) == pytest.approx(right, abs=1e-4)
    assert found[[name for name in PARTS if name not in (factor, "carry")]].abs().max().max() < 1e-4


def test_a_notes_floor_has_its_volatility_part():
    note = SWAP | {"product": "frn", "tenor": "18M", "rate": 0.01, "floor_rate": 0.07, "market_spread": 0.009}
    found = zq.attribution(note, market(START), market(END, "volatility")).iloc[0]
    right = npv(note, market(END, "volatility")) - npv(note, market(END))
    assert right[0] > 1000 and (found.volatility, found.residual) == pytest.approx((right[0], 0), abs=1e-4)


def test_a_bond_that_is_delivered_between_counts_at_its_gain_and_an_earlier_one_not_at_all():
    call = desk.TRADES["bond"].replace(trade_date="2025-02-20", tenor="3M", bond_yield=0.04, exercised="yes")
    before, after = market(date(2025, 5, 21)), market(date(2025, 5, 23))  # it settles on the 22nd
    gain = zq.exercise(call.replace(expiry_rate=0.04), market(date(2025, 5, 20))).settlement_value[0]
    assert zq.attribution(call, before, after).pnl[0] == pytest.approx(gain - npv(call, before)[0])
    assert zq.attribution(call.replace(bond_yield=None), market(START), market(END)).pnl[0] == 0


def test_a_small_move_in_rates_is_the_ladders():
    quotes = {"1Y": 0.071, "2Y": 0.072}
    before, after = (
        zq.Market(day, quotes={"zaronia_ois": {t: q + move for t, q in quotes.items()}}, fixings=FIXINGS)
        for day, move in ((START, 0), (END, 1e-4))
    )
    assert zq.attribution(SWAP, before, after).rates[0] == pytest.approx(zq.risk(SWAP, after).delta.sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("first", "last", "counts"), [(15, 16, True), (13, 20, True), (16, 19, False), (14, 15, False)]
)
def test_a_payment_counts_after_the_start_up_to_the_end(first, last, counts):
    swap = SWAP | {"accrual_period": "3M"}  # it pays on 16 May
    before, after = market(date(2025, 5, first)), market(date(2025, 5, last), "rates")
    acfr = float(oracle.half_up(oracle.acfr(FIXINGS["ZARONIA"], date(2025, 2, 14), date(2025, 5, 14)), 6))
    paid = round(1e8 * (acfr - 0.07) * 89 / 365, 2)
    right = npv(swap, after) - npv(swap, before) + paid * counts
    assert zq.attribution(swap, before, after).pnl[0] == pytest.approx(right[0], abs=1e-6)


@pytest.mark.parametrize("currency", ["ZAR", "USD"])
def test_an_exchange_of_notionals_is_no_profit(currency):
    swap = SWAP | {"product": "ccbs", "trade_date": START, "rate": "ATM", "notional": 1e7, "currency": currency}
    found = zq.attribution(swap, market(START), market(date(2025, 5, 30)))  # R170m is exchanged on the 29th
    assert abs(found.pnl[0]) < 50_000 and found.pnl[0] == pytest.approx(found.carry[0])


def test_a_trade_dealt_since_is_all_new_and_one_dealt_later_is_refused():
    new = SWAP | {"trade_date": END}
    cap = new | {"product": "cap", "tenor": "1Y"}
    book, after = (
        [SWAP, new, cap, cap | {"agreed_premium": 1e5}, new | {"trade_date": "2025-05-29"}],
        market(END, "rates"),
    )
    found = zq.attribution(book, market(START), after, errors="collect")
    assert list(found.new_trade[:4]) == pytest.approx([0, *npv(book[1:4], after)])
    assert list(found.pnl[1:4]) == list(found.new_trade[1:4]) and not found.loc[1:3, PARTS[1:]].any().any()
    assert list(found.note.notna()) == [False, False, True, False, False] and "after the as-of" in found.error[4]


def test_atm_is_the_rate_of_the_day_that_it_was_dealt():
    swap, before, after = SWAP | {"trade_date": START, "rate": "ATM"}, market(START), market(END, "rates")
    assert zq.attribution(swap, before, after).pnl[0] == pytest.approx(npv(swap | {"rate": 0.072}, after)[0], abs=1e-4)


@pytest.mark.parametrize(
    ("terms", "outcome"),
    [
        ({}, {"exercised": "yes"}),
        ({}, {"exercised": "no"}),
        ({"settlement": "cash"}, {"exercised": "yes", "settlement_amount": 250_000.0}),
        ({"exercise_style": "American", "mean_reversion": 0.03}, {"exercised": "yes", "exercise_date": "2025-05-28"}),
        ({"product": "bermudan_swaption", "option_type": "payer"}, {"exercise_date": "2025-05-30"}),
    ],
)
def test_an_option_that_ended_between_was_still_open_at_the_start(terms, outcome):
    open_ = (
        SWAP | {"product": "payer_swaption", "trade_date": "2025-02-28", "tenor": "3M2Y", "normal_vol": 0.01} | terms
    )
    before, after = market(date(2025, 5, 20)), market(date(2025, 6, 6))
    found = zq.attribution(open_ | outcome, before, after)
    right = npv(open_ | outcome, after) + outcome.get("settlement_amount", 0) - npv(open_, before)
    assert found.pnl[0] == pytest.approx(right[0], abs=1e-6) and "own normal_vol" in found.note[0]


def test_a_reset_since_the_start_is_not_known_at_the_start():
    swap = SWAP | {"product": "ccbs", "rate": 0.001, "notional": 1e7, "fx_rate": 17.2, "notional_type": "resetting"}
    before, after = market(date(2025, 5, 13)), market(date(2025, 5, 16))
    found = zq.attribution(swap | {"fx_resets": "17.0"}, before, after)
    assert found.pnl[0] == pytest.approx((npv(swap | {"fx_resets": "17.0"}, after) - npv(swap, before))[0], abs=1e-6)


def test_a_premium_that_moves_with_rates_at_one_volatility_has_no_volatility_part():
    cap = SWAP | {"product": "cap", "trade_date": "2025-04-15", "tenor": "1Y"}

    def in_premiums(day, *factors):
        quoted = cap | {"trade_date": day, "normal_vol": 0.009}
        premium = zq.price(quoted, market(day, *factors)).premium_bp[0]
        return market(day, *factors, vols=[{"instrument": "cap", "tenor": "1Y", "strike": 0.07, "premium_bp": premium}])

    found = zq.attribution(cap, in_premiums(START), in_premiums(END, "rates")).iloc[0]
    assert found.rates > 10_000 and abs(found.volatility) < 0.01 and abs(found.residual) < 0.01


@pytest.mark.parametrize(
    "tenors", [("MPC0", "MPC1", "MPC2"), ("2025-05-27/2025-05-30", "2025-05-30/2025-08-01", "2025-08-01/2025-09-19")]
)
def test_quotes_between_meetings_keep_their_dates_over_a_meeting(tenors):
    before = zq.Market(
        START, quotes={"zaronia_ois": dict(zip(tenors, (0.074, 0.0715, 0.069), strict=True))}, fixings=FIXINGS
    )
    after = zq.Market("2025-06-02", quotes={"zaronia_ois": {"MPC0": 0.0715, "MPC1": 0.069}}, fixings=FIXINGS)
    found = zq.attribution(SWAP | {"tenor": "6M"}, before, after).iloc[0]
    assert abs(found.rates) < 1e-4 and found.carry == pytest.approx(found.pnl)


def test_a_users_own_curves_keep_their_zero_rates_and_a_csa_curve_its_spread():
    def on(day, rate, spread):
        curves = {"ZARONIA": flat_curve(day, rate), "ZAR_USD_CSA": flat_curve(day, rate + spread)}
        return zq.Market(day, curves=curves, fixings=FIXINGS)

    swap, before = SWAP | {"csa": "USD", "rate": 0.05}, on(START, 0.07, 0.002)
    rates, basis = (zq.attribution(swap, before, on(END, *each)).iloc[0] for each in ((0.075, 0.002), (0.07, 0.004)))
    assert rates.carry == pytest.approx((npv(swap, on(END, 0.07, 0.002)) - npv(swap, before))[0])
    assert (rates.basis, basis.rates) == pytest.approx((0, 0), abs=1e-4) and min(rates.rates, -basis.basis) > 1000


def test_saved_curves_give_the_same_pnl_and_nearly_the_same_parts():
    quoted = [market(START), market(END, "rates")]
    saved = [zq.Market(each.as_of, curves=each.nodes(), fixings=FIXINGS) for each in quoted]
    found, right = (zq.attribution(SWAP, *pair).iloc[0] for pair in (saved, quoted))
    assert found.pnl == pytest.approx(right.pnl) and found.rates == pytest.approx(right.rates, rel=0.01)


def test_it_runs_over_jibars_last_day():
    fixings = history() | {
        "JIBAR3M": {date(2026, 11, 16): 0.072, date(2026, 12, 30): 0.0725, date(2026, 12, 31): 0.0725}
    }
    ois = {"zaronia_ois": {"3M": 0.069, "1Y": 0.07, "3Y": 0.072}}
    before = zq.Market("2026-12-30", quotes=ois | {"jibar_deposit": {"3M": 0.0725}}, fixings=fixings)
    after = zq.Market("2027-01-04", quotes=ois, fixings=fixings)
    swaps = [SWAP | {"product": "jibar_swap", "trade_date": day} for day in ("2026-11-16", "2026-12-30")]
    found = zq.attribution(swaps, before, after)
    assert list(found.carry) == pytest.approx(npv(swaps, after) - npv(swaps, before), abs=1e-4)


def test_failures_name_their_date_and_spare_the_rest():
    late = {"ZARONIA": {day: rate for day, rate in FIXINGS["ZARONIA"].items() if day >= date(2025, 3, 3)}}
    book = [SWAP, SWAP | {"trade_date": "2025-03-03"}]
    found = zq.attribution(book, flat(START, fixings=late), flat(END, fixings=FIXINGS), errors="collect")
    assert found.error[0].startswith("on 2025-05-27: ") and list(found.pnl.isna()) == [True, False]
    with pytest.raises(zq.InputError, match="swap them"):
        zq.attribution(book, market(END), market(START))


def test_the_command_reads_both_dates_from_one_folder_and_totals(cli, write):
    rows = [f"{day},zaronia_ois,2Y,{rate}\n" for day, rate in ((START, "7.2%"), (END, "7.3%"))]
    folder = write("market/quotes.csv", "date,instrument,tenor,quote\n" + "".join(rows)).parent
    write("market/fixings/ZARONIA.csv", "date,rate\n2025-05-27,7.1%\n")
    trades = "".join(f"{name},ois,2025-05-27,2Y,100m,7.2%,pay,flow\n" for name in "ab")
    book = write("book.csv", "id,product,trade_date,tenor,notional,rate,side,book\n" + trades)
    arguments = ["attribution", book, "--market", folder, "--start", START, "--end", END, "--format", "csv"]
    each, total = (pd.read_csv(io.StringIO(cli(*arguments, *more).out)) for more in ((), ("--by", "book")))
    assert each.pnl[0] == pytest.approx(npv(book, zq.Market.load(folder, END))[0], abs=1e-4)  # dealt at par
    assert list(each.book) == ["flow"] * 2 and total.rates[0] == pytest.approx(each.rates.sum())


def test_quotes_without_dates_are_remarked_on():
    with pytest.warns(zq.DataWarning, match="the quotes are the same on both dates"):
        zq.attribution(SWAP, market(START), market(END, "volatility"))


def test_curves_without_dates_and_two_models_are_remarked_on():
    nodes = pd.DataFrame({"curve": ["ZARONIA"], "date": ["2028-01-03"], "discount_factor": [0.83]})
    with pytest.warns(zq.DataWarning, match="the curves are the same on both dates: .* a column as_of"):
        zq.attribution(SWAP, *(zq.Market(day, curves=nodes, fixings=FIXINGS) for day in (START, END)))
    with pytest.warns(zq.DataWarning, match="differ in use_as_of_fixing"):
        zq.attribution(SWAP, flat(START, fixings=FIXINGS), flat(END, fixings=FIXINGS, use_as_of_fixing=True))


def test_a_total_passes_its_trades_notes_on():
    note = SWAP | {"id": "N1", "product": "frn", "trade_date": END, "rate": 0.01}
    with pytest.warns(zq.DataWarning, match="within the totals, trade N1: its terms do not say what it cost"):
        zq.attribution([SWAP, note], market(START), market(END, *MOVES), by="currency")


@pytest.mark.parametrize(
    "terms", [{"product": "cap", "premium_bp": 80.0}, {"product": "frn", "rate": 0.01, "all_in_price": 101.0}]
)
def test_a_price_for_both_dates_draws_a_warning(terms):
    with pytest.warns(zq.DataWarning, match="is one day's, so its pnl misses the market's move"):
        zq.attribution(SWAP | terms, market(START), market(END, *MOVES))


@pytest.mark.parametrize("saved", [0, 1])
def test_one_dates_curves_may_be_saved_and_the_others_quoted(saved):
    cap, pair = SWAP | {"product": "cap", "normal_vol": 0.01}, [market(START), market(END, "rates", "basis")]
    right = zq.attribution(cap, *pair).iloc[0]
    pair[saved] = zq.Market(pair[saved].as_of, curves=pair[saved].nodes(), fixings=FIXINGS)
    found = zq.attribution(cap, *pair).iloc[0]
    assert found.pnl == pytest.approx(right.pnl) and found.rates == pytest.approx(right.rates, rel=0.02)
    assert found.basis == pytest.approx(right.basis, rel=0.1) and abs(found.residual) < 1
