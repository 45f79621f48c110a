"""Totals, the user's own columns, payments due, `today`, and a desk's table for a whole file."""

import io
from datetime import date

import pandas as pd
import pytest

import zaronia_ql as zq
from tests import oracle
from tests.markets import days, flat, history
from zaronia_ql.conformance.vectors.folder import drawn

TODAY = date(2025, 5, 27)
BOOK = """id,product,trade_date,tenor,notional,rate,side,currency,book,counterparty
a,ois,2025-02-14,1Y,100m,7%,pay,ZAR,flow,007
b,ois,2025-02-14,3M,50m,7.1%,receive,ZAR,prop,Bank B
c,ois,2025-05-27,2Y,10m,4%,pay,USD,flow,Bank B
d,ois,2025-03-03,2Y,70m,7.2%,receive,ZAR,flow,
"""
MARKET = flat(TODAY, curves=("ZARONIA", "SOFR", "ZAR_USD_CSA"), fixings=history())
SWAP = {"product": "ois", "trade_date": TODAY, "tenor": "1Y", "notional": 1e8, "rate": 0.07, "side": "long"}
CAP = SWAP | {"product": "cap", "normal_vol": 0.01}


@pytest.fixture
def book(write):
    return write("book.csv", BOOK)


@pytest.fixture
def desk(write):
    return write("desk.toml", '[DESK-OIS]\nbased_on = "ZAR-OIS"\npayment_lag = 0\n')


def test_own_columns_follow_as_they_were_written(book):
    values, flows = zq.price(book, MARKET), zq.cashflows(book, MARKET)
    assert list(values)[-5:] == ["error", "accrued", "clean_value", "book", "counterparty"]
    assert list(values.counterparty) == ["007", "Bank B", "Bank B", None]
    assert list(flows.book) == ["flow", "prop", "flow", "flow", "flow", "flow"]


def test_an_own_column_never_takes_the_place_of_ours_and_stays_on_a_failed_row():
    book = pd.DataFrame([SWAP | {"NPV": 1.0, "error": "theirs"}, SWAP | {"tenor": "?", "NPV": 2.0, "error": "too"}])
    with pytest.warns(zq.DataWarning, match="not used: .*, except to label the result"):
        values = zq.price(book, MARKET, errors="collect")
    assert list(values.trade_NPV) == [1, 2] and list(values.trade_error) == ["theirs", "too"]
    assert list(values.error.notna()) == [False, True] and values.trade_NPV.dtype == float


def test_a_book_that_is_named_after_an_index_is_still_carried():
    assert zq.price(pd.DataFrame([SWAP | {"book": "ZARONIA", "desk": "OIS"}]), MARKET).iloc[0, -2:].tolist() == [
        "ZARONIA",
        "OIS",
    ]


def test_totals_add_the_trades_and_never_two_currencies(book):
    each, totals = zq.price(book, MARKET).set_index("id"), zq.price(book, MARKET, by="Book")
    assert list(totals) == ["book", "currency", "trades", "npv", "accrued", "clean_value"]
    for row, ids in zip(totals.sort_values(["book", "currency"]).itertuples(), ("c", "ad", "b"), strict=True):
        own = each.loc[[*ids]]
        assert (row.trades, row.currency) == (len(ids), own.currency.iloc[0])
        assert [row.npv, row.accrued] == pytest.approx([own.npv.sum(), own.accrued.sum()])
    assert zq.price(book, MARKET, by="counterparty").trades.sum() == 4  # a blank is a group too
    assert list(zq.price(SWAP, MARKET, by="product")["product"]) == ["ois"]


def test_a_total_leaves_no_trade_out(write):
    book = write("book.csv", BOOK + "e,ois,2024-09-03,2Y,70m,7.2%,pay,ZAR,flow,\n")
    with pytest.raises(zq.InputError, match=r"(?s)trade e: .*A total would leave them out"):
        zq.price(book, MARKET, by="book", errors="collect")
    with pytest.raises(zq.InputError, match="did you mean book"):
        zq.price(book, MARKET, by="books")


def test_legs_are_each_rounded_and_come_to_the_net(book):
    legs, net = zq.cashflows(book, MARKET, legs=True), zq.cashflows(book, MARKET)
    start, end = date(2025, 2, 14), date(2025, 5, 14)
    acfr = float(oracle.half_up(oracle.acfr(history()["ZARONIA"], start, end), 6))
    right = {"fixed": round(5e7 * 0.071 * 89 / 365, 2), "floating": round(-5e7 * acfr * 89 / 365, 2)}
    assert dict(legs.loc[legs.id == "b", ["leg", "amount"]].values) == right
    assert list(legs.groupby(["id", "payment_date"]).amount.sum()) == pytest.approx(list(net.amount), abs=0.0101)


def test_a_range_includes_both_its_days(book):
    due = zq.cashflows(book, MARKET, paid_from="2025-05-16", paid_to="2026-02-18")
    assert list(zip(due.id, days(due.payment_date), strict=True)) == [
        ("a", date(2026, 2, 18)),
        ("b", date(2025, 5, 16)),
    ]
    assert zq.cashflows(book, MARKET, paid_from="2025-05-17", paid_to="2026-02-17").empty
    with pytest.raises(zq.InputError, match="swap the dates"):
        zq.cashflows(book, MARKET, paid_from="2026-01-01", paid_to="2025-01-01")


def test_payments_before_the_range_need_no_fixings():
    old = SWAP | {"trade_date": "2020-03-02", "tenor": "6Y"}
    assert days(zq.cashflows(old, MARKET, paid_from=TODAY).payment_date) == [date(2026, 3, 4)]
    with pytest.raises(zq.MissingFixingsError):
        zq.cashflows(old, MARKET, paid_to="2021-12-31")


def test_every_product_gives_the_same_payments_within_a_range():
    made = drawn(1)
    book = made.trades.drop(columns="probes").iloc[::5]
    whole = zq.cashflows(book, made.market)
    due = zq.cashflows(book, made.market, paid_from="2024-01-01", paid_to="2026-12-31")
    right = whole[whole.payment_date.between("2024-01-01", "2026-12-31")]
    assert len(due) > 100 and due[["id", "amount"]].values.tolist() == right[["id", "amount"]].values.tolist()


def test_today_is_the_computers_date_but_no_cell_of_a_file(cli, write):
    quotes = write("market/quotes.csv", "instrument,tenor,quote\nzaronia_ois,1Y,7%\n")
    result = cli("curve", "--market", quotes.parent, "--as-of", "today", "--format", "csv")
    assert set(pd.read_csv(io.StringIO(result.out)).as_of) == {str(date.today())}
    with pytest.raises(zq.InputError, match="'today' is not a date"):
        zq.schedule(write("book.csv", BOOK.replace("2025-03-03", "today")))


def lags(periods):
    return list((periods.payment_date - periods.accrual_end).dt.days)


@pytest.mark.parametrize("form", [list, pd.DataFrame, zq.read_trades])
def test_a_desks_table_yields_to_a_rows_own_convention_and_overrides(desk, form):
    book = form([SWAP, SWAP | {"payment_lag": 1}, SWAP | {"convention": "ZAR-OIS"}])
    assert lags(zq.schedule(book, convention=desk)) == [0, 1, 2]  # from a Wednesday


def test_it_fits_only_its_own_kind_and_currency_and_says_so(desk):
    with pytest.warns(zq.DataWarning, match="fit no table of DESK-OIS, and follow USD-OIS, ZAR-CAP"):
        trades = zq.read_trades([SWAP, SWAP | {"currency": "USD"}, CAP], convention=desk)
    assert [each.rules.name for each in trades] == ["DESK-OIS", "USD-OIS", "ZAR-CAP"]
    with pytest.raises(zq.InputError, match="no trade fits DESK-OIS, as they follow ZAR-CAP"):
        zq.price(CAP, MARKET, convention=desk)


def test_a_file_of_several_tables_gives_each_product_its_own(write):
    tables = {"OIS": "ZAR-OIS", "CAP": "ZAR-CAP", "FRA": "JIBAR-FRA", "SIX": "AUD-SWAP-6M"}
    text = "".join(f'[{name}]\nbased_on = "{base}"\ncash_decimals = 0\n' for name, base in tables.items())
    fra, aud = SWAP | {"product": "jibar_fra", "tenor": "3x6"}, SWAP | {"product": "bbsw_swap"}
    book = [SWAP, CAP, CAP | {"product": "caplet", "tenor": "3M3M"}, fra, SWAP | {"product": "jibar_swap"}]
    with pytest.warns(zq.DataWarning, match="and follow AUD-SWAP-3M, JIBAR-SWAP"):
        trades = zq.read_trades([*book, aud, aud | {"index": "BBSW6M"}], convention=write("desk.toml", text))
    assert [each.rules.name for each in trades] == ["OIS", "CAP", "CAP", "FRA", "JIBAR-SWAP", "AUD-SWAP-3M", "SIX"]


def test_a_table_stands_for_the_one_that_it_is_based_on_though_it_is_more_like_another(write):
    own = write("desk.toml", '[FRA]\nbased_on = "JIBAR-FRA"\nsettlement_style = "in_arrears"\n')
    assert zq.read_trades(SWAP | {"product": "jibar_fra", "tenor": "3x6"}, convention=own)[0].rules.name == "FRA"


def test_two_tables_for_one_product_are_refused(desk):
    with pytest.raises(zq.InputError, match="both take the place of ZAR-OIS"):
        zq.schedule(SWAP, convention=[desk, zq.convention("ZAR-OIS", payment_lag=1)])


@pytest.mark.parametrize(
    "command",
    [
        "price",
        "cashflows",
        "risk",
        "risk --show gamma",
        "risk --show hedge",
        "scenarios --parallel 1%",
        "convert",
        "schedule",
        "departures",
    ],
)
def test_each_command_gives_what_the_same_table_in_a_column_would(command, desk, write, cli):
    rows = "id,product,trade_date,tenor,notional,rate,side{}\na,ois,2026-05-27,5Y,1bn,6%,pay{}\n"
    plain, named = write("plain.csv", rows.format("", "")), write("named.csv", rows.format(",convention", ",desk.toml"))
    arguments = [*command.split(), "--example", "--format", "csv"]
    applied = cli(*arguments, plain, "--convention", desk)
    assert applied.code == 0 and applied.out == cli(*arguments, named).out != cli(*arguments, plain).out


def test_a_column_that_repeats_a_term_is_checked_against_the_desks_table():
    book = pd.DataFrame([SWAP | {"Fixed Day Count": "ACT/360", "Float Day Count": "ACT/360"}])
    (trade,) = zq.read_trades(book, convention=zq.convention("ZAR-OIS", day_count="ACT/360"))
    assert trade.rules.day_count == "ACT/360"
