"""The clearing houses' conversion, and that of swaps with their own terms. Market data is illustrative."""

from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import zaronia_ql as zq
from tests import oracle
from tests.jibar_oracle import CESSATION, cents, quarters
from tests.markets import days
from tests.products.test_jibar import JIBAR, RATES, market, swap
from tests.properties import desk, draws
from zaronia_ql.tables.writer import write

pytestmark = pytest.mark.filterwarnings("ignore:this conversion follows")
BEFORE, LATE = market("2026-05-27"), market("2029-06-01")


def cleared(trades, on=BEFORE, **fields):
    rules = zq.convention("JIBAR-CLEARING", **fields) if fields else None
    return zq.convert(trades, on, method="clearing", clearing_rules=rules)


def test_jibar_stays_to_the_end_and_the_rest_pays_zaronia_and_the_spread_two_days_later():
    rows = cleared(swap(id="a", spread="5bp"))
    assert rows[["id", "product", "action"]].to_numpy().tolist() == [
        ["a-jibar", "jibar_swap", "kept"],
        ["a", "ois", "converted"],
    ]
    flows, periods = zq.cashflows(rows, LATE), quarters(date(2026, 1, 15), 12)[1:]
    assert days(flows.accrual_end) == [end for _, end in periods]
    assert days(flows.payment_date) == [end if start <= CESSATION else oracle.step(end, 2) for start, end in periods]
    rates = [JIBAR.get(s) or oracle.half_up(oracle.acfr(RATES, s, e), 6) + Decimal("0.001619") for s, e in periods]
    assert flows.amount.tolist() == [
        cents(10**8 * (rate + Decimal("0.0005") - Decimal("0.071")) * (end - start).days / 365)
        for rate, (start, end) in zip(rates, periods, strict=True)
    ]
    after = zq.price(rows, BEFORE).npv.sum() + rows.compensation.sum()
    assert after == pytest.approx(zq.price(swap(spread="5bp"), BEFORE).npv[0], abs=0.005)


def test_the_command_says_what_it_follows_and_writes_a_trades_file(cli, write, tmp_path):
    book = write(
        "book.csv",
        "id,product,trade_date,tenor,notional,rate,side\na,jibar_swap,2027-01-15,1Y,9m,7%;7.1%;7.2%;7.3%,pay\n",
    )
    write("market/quotes.csv", "instrument,tenor,quote\nzaronia_ois,2Y,7%\n")
    write("market/fixings/ZARONIA.csv", "date,rate\n2027-01-13,7%\n2027-01-14,7%\n")
    on, new = ("--market", tmp_path / "market", "--as-of", "2027-01-15"), tmp_path / "new.csv"
    result = cli("convert", book, *on, "--method", "clearing", "--output", new)
    assert result.code == 0
    assert "Libor precedents, as no notice for the rand was found" in result.err
    (trade,) = zq.read_trades(new)
    assert (trade.product, trade.rates, trade.spread) == ("ois", (0.07, 0.071, 0.072, 0.073), 0.001619)


def test_a_swap_that_ends_on_jibar_is_left_whole():
    rows = cleared(swap(id="a", tenor="1Y"))
    assert (rows.id.tolist(), rows.action.tolist(), rows.compensation.tolist()) == (["a"], ["kept"], [0])


def test_each_doubtful_point_is_a_field():
    def ois(**fields):
        rows = cleared(swap(), **fields)
        return zq.schedule(rows[rows.action == "converted"])

    assert days(ois(keep_jibar_fixings=False).accrual_start)[0] == date(2026, 7, 15)
    assert (unlagged := ois(payment_lag=0)).payment_date.equals(unlagged.accrual_end)
    on_the_day = ois(lag_fixed_leg=False).eval("same = payment_date == accrual_end").groupby("leg").same.mean()
    assert on_the_day.to_dict() == {"fixed": 1, "floating": 0}
    assert ois(keep_fixed_leg=False).leg.value_counts().to_dict() == {"floating": 8, "fixed": 2}


@pytest.mark.parametrize("as_of", ["2026-05-27", "2027-02-10"])
@pytest.mark.parametrize(
    "terms",
    [
        {"trade_date": "2026-04-15", "rate": "7%;7.2%;7.4%", "notional": "90m;60m;30m"},
        {"trade_date": "2026-02-18", "tenor": None, "maturity_date": "2028-08-05", "side": "receive"},
    ],
    ids=str,
)
def test_a_fixed_period_that_spans_the_change_is_kept_whole_by_an_overlay(as_of, terms):
    trade = swap(fixed_accrual_period="1Y", **terms)
    rows = cleared(trade, market(as_of), payment_lag=0)
    assert rows.action.tolist()[-2:] == ["overlay", "converted"]
    old, new = (zq.cashflows(each, LATE).query(f"payment_date > '{as_of}'") for each in (trade, rows))
    fixed = [each.query("leg == 'fixed'")[["payment_date", "amount"]].to_numpy().tolist() for each in (old, new)]
    assert fixed[0] == fixed[1]
    on_jibar = [each[each.accrual_start <= str(CESSATION)].groupby("payment_date").amount.sum() for each in (old, new)]
    assert on_jibar[1].tolist() == pytest.approx(on_jibar[0].tolist(), abs=1e-6)


def test_rolls_on_the_30th_from_one_february_to_the_next():
    trade = swap(trade_date="2025-05-30", tenor="33M")
    ends = days(zq.schedule(trade).accrual_end)
    assert days(zq.schedule(cleared(trade)).accrual_end) == [end for end in ends if end > BEFORE.as_of]


@pytest.mark.parametrize("method", ["clearing", "compensation", "rate"])
def test_any_swap_keeps_its_value_and_in_clearing_its_periods(method, tmp_path):
    for as_of, draw in draws.draws(f"cleared {method}", 32):
        trade, on = draws.trade("jibar_swap", as_of, draw), desk.unmoved(as_of)
        rows = zq.convert(trade, on, method=method)
        rows.to_csv(file := tmp_path / "new.csv", index=False)
        after = zq.price(file, on).npv.sum() + rows.compensation.sum()
        assert after == pytest.approx(zq.price(trade, on).npv[0], abs=0.51 * 10**-trade.rules.cash_decimals), trade
        assert method != "rate" or abs(rows.compensation.sum()) < 0.2
        if method == "clearing":
            kept = rows[(rows.action == "converted") | ("overlay" not in set(rows.action))]
            old, new = (_unpaid_floating(zq.schedule(each), as_of) for each in (trade, kept))
            assert old == new, trade


def _unpaid_floating(periods, as_of):
    floating = periods[periods.leg != "fixed"] if "leg" in periods else periods
    return floating[floating.accrual_start > pd.Timestamp(as_of)][["accrual_end", "notional"]].to_numpy().tolist()


@pytest.mark.parametrize("method", [{"method": "clearing"}, {"add_spread": True}], ids=str)
@pytest.mark.parametrize(
    ("as_of", "terms"),
    [
        ("2027-04-15", {"index": "JIBAR6M", "accrual_period": "6M", "fixed_accrual_period": "3M"}),
        ("2026-12-31", {"trade_date": "2026-06-25", "fixed_accrual_period": "6M", "payment_lag": 5}),
    ],
)
def test_the_new_lag_neither_repeats_a_fixed_coupon_nor_loses_one(method, as_of, terms):
    trade, on = swap(**terms), market(as_of)
    old, new = (
        zq.schedule(each).query(f"leg == 'fixed' and payment_date > '{as_of}'")
        for each in (trade, zq.convert(trade, on, **method))
    )
    assert len(old) > 3
    assert new.drop(columns="id").to_numpy().tolist() == old.drop(columns="id").to_numpy().tolist()


def test_a_new_rate_does_not_make_up_for_earlier_fixed_interest():
    trade = swap(trade_date="2026-05-15", tenor="1Y", fixed_accrual_period="1Y")
    rows = zq.convert(trade, market("2027-02-16"), method="rate")
    assert rows.query("action == 'converted'").rate.item() == pytest.approx(trade.rate - 0.001619 / 4, abs=1e-4)


def test_a_list_that_starts_below_zero_is_read_back(tmp_path):
    rows = cleared(swap(trade_date="2027-01-15", tenor="6M", spread="-50bp;-40bp"), market("2027-01-15"))
    write(file := tmp_path / "new.csv", {"convert": rows})
    assert zq.read_trades(file)[0].spreads == (-0.003381, -0.002381)
