"""A book in arrays gives what each of its trades gives alone, and what QuantLib gives for it."""

from datetime import date

import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given, settings, strategies as st

import zaronia_ql as zq
from tests.markets import history, two_curves

TODAY = date(2026, 5, 27)
MARKET = two_curves(TODAY, fixings=history())
TRADES = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(
            [("ois", t) for t in ("1M", "3x6", "18M", "5Y")]
            + [
                ("cap", "2Y"),
                ("floor", "6M1Y"),
                ("caplet", "1M3M"),
                ("payer_swaption", "2Y3Y"),
                ("receiver_swaption", "18M1Y"),
            ]
        ),
        "trade_date": st.dates(date(2025, 3, 1), TODAY),
        "notional": st.integers(1, 2000).map(lambda millions: millions * 1e6),
        "rate": st.integers(60_000, 85_000).map(lambda rate: rate / 1e6),
        "side": st.sampled_from(["long", "short"]),
    }
)


def frame(rows):
    terms = [{"product": row["kind"][0], "tenor": row["kind"][1], **row} for row in rows]
    return pd.DataFrame([each | ({} if each["product"] == "ois" else {"normal_vol": 0.01}) for each in terms]).drop(
        columns="kind"
    )


@settings(max_examples=15)
@given(st.lists(TRADES, min_size=20, max_size=30))
def test_arrays_and_builders_agree_to_a_cent_a_period(rows):
    book = frame(rows)
    values, flows = zq.price(book, MARKET).npv, zq.cashflows(book, MARKET).groupby("id", sort=False)
    with MARKET.activate():
        for trade, value, (_, own) in zip(zq.read_trades(book), values, flows, strict=True):
            built, periods = zq.build(trade, MARKET), list(own.itertuples())
            if trade.product == "ois":
                rounded = zq.build(trade, MARKET, rounded=True)
                for at, flow in enumerate(periods):
                    swap = rounded if flow.status == "fixed" else built
                    assert flow.amount == pytest.approx(
                        trade.sign * (swap.overnightLeg()[at].amount() - swap.fixedLeg()[at].amount()), abs=0.01
                    )
                    assert flow.payment_date.date() == ql.as_coupon(swap.fixedLeg()[at]).date().to_date()
            if trade.product != "ois" or not any(
                f.status == "fixed" and f.payment_date.date() > TODAY for f in periods
            ):
                assert built.NPV() == pytest.approx(value, abs=0.01)


@pytest.mark.parametrize(
    "fault",
    [
        {"notional": -1.0},
        {"notional": 0.0},
        {"notional": 1e16},
        {"tenor": "5Q"},
        {"tenor": "1x5"},
        {"tenor": "5Y"},
        {"side": "pay"},
        {"normal_vol": -0.01},
        {"black_vol": 0.2},
        {"spread": 0.01},
        {"agreed_premium": -1.0},
        {"effective_date": "2027-01-04"},
        {"premium_date": "2020-01-02"},
        {"trade_date": "2026-06-01"},
        {"trade_date": "1990-06-01"},
        {"rate": "ATM", "trade_date": "2026-01-05"},
    ],
    ids=str,
)
def test_a_bad_row_among_good_ones_fails_as_it_does_alone(fault):
    good = {
        "product": "payer_swaption",
        "trade_date": "2026-05-27",
        "tenor": "1Y5Y",
        "notional": 1e6,
        "rate": 0.07,
        "side": "long",
        "normal_vol": 0.01,
    }
    with pytest.raises(zq.InputError) as alone:
        zq.price(good | fault, MARKET)
    for place in (0, 2):
        rows = [good] * 3
        rows[place] = good | fault
        result = zq.price(pd.DataFrame(rows), MARKET, errors="collect")
        assert result.error[place].endswith(str(alone.value))
        assert result.npv.drop(place).tolist() == [zq.price(good, MARKET).npv[0]] * 2


def test_a_settled_tie_rounds_up_in_a_book():
    """R36.50 for one day at 5% more than the fixed rate is exactly half a cent."""
    terms = {"product": "ois", "trade_date": "2026-05-25", "tenor": "ON", "rate": 0.02, "side": "long"}
    book = pd.DataFrame([terms | {"notional": 36.5 * count} for count in range(1, 200, 2)])
    amounts = zq.cashflows(book, zq.Market("2026-06-01", fixings={"2026-05-25": 0.07})).amount
    assert amounts.tolist() == [cents / 100 for cents in range(1, 101)]


def test_a_bond_options_own_schedule_points_to_the_report():
    bond = {"coupon": 0.04, "bond_maturity": "2036-03-21"}
    option = zq.BondOption(product="bond_call", trade_date=TODAY, tenor="3M", notional=1e6, rate=0.04, **bond)
    with pytest.raises(zq.InputError, match=r"no periods: zq.schedule\(option\)"):
        option.schedule()
