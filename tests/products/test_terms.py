import pickle

import numpy as np
import pytest

import zaronia_ql as zq

TERMS = {"trade_date": "2026-05-27", "tenor": "5Y", "notional": 1e8, "rate": "7.25%", "side": "long"}


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"rate": "atm - 0.5%", "notional": np.array([5.0, 4, 3, 2, 1]), "payment_lag": "1", "calendar": "zajo+gblo"},
        {"convention": zq.convention("ZAR-OIS", lookback=5), "tenor": "2026-06-01/2027-06-01"},
    ],
)
def test_a_trade_goes_through_json_and_pickle(more):
    swap = zq.OIS(**TERMS | more)
    for copy in (zq.OIS.model_validate_json(swap.model_dump_json()), pickle.loads(pickle.dumps(swap)), swap.replace()):
        assert (copy, copy.rules, hash(copy)) == (swap, swap.rules, hash(swap))


@pytest.mark.filterwarnings("error")
def test_pricing_leaves_a_trade_with_its_own_convention_as_easy_to_save():
    swap = zq.OIS(**TERMS, convention=zq.convention("ZAR-OIS", lookback=4))
    before = swap.model_dump_json()
    zq.price(swap, zq.Market.example())
    assert swap.model_dump_json() == before


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"rate": 7.25}, "write '7.25%'"),
        ({"rate": "ATM+50"}, "sign and a unit"),
        ({"notional": -1}, "`side` gives the direction"),
        ({"side": "lnog"}, "did you mean long"),
        ({"paymnt_lag": 0}, "did you mean payment_lag"),
        ({"index": "SOFR"}, "set its currency to USD"),
        ({"currency": "USD", "convention": "ZAR-OIS"}, "a convention for ZAR"),
        ({"convention": "ZAR-CAP"}, "does not fit here"),
        ({"lookback": 2, "observation_shift": 5}, "give one of them"),
        ({"tenor": None}, "give a tenor"),
    ],
)
def test_bad_terms(more, message):
    with pytest.raises(zq.InputError, match=message):
        zq.OIS(**TERMS | more)


def test_departures():
    assert zq.departures([zq.OIS(**TERMS | {"tenor": t}) for t in ("1Y", "12M", "3x6", "0M5Y")]).empty
    bespoke = zq.OIS(**TERMS | {"tenor": "2Y5Y", "rate": 0.07123456}, payment_lag=0, spread="10bp")
    found = zq.departures(bespoke).set_index("feature")
    assert set(found.index) == {"payment_lag", "rate", "spread", "tenor", "forward_period", "swap_tenor"}
    assert found.loc["payment_lag", ["standard", "trade"]].tolist() == ["2", "0"]


def test_a_file_with_overrides_notionals_and_its_own_convention(write):
    write("desk.toml", '[NOTE]\nbased_on = "ZAR-OIS"\nlookback = 5')
    text = "product,trade_date,tenor,notional,rate,side,payment_lag,convention\n"
    text += "ois,2026-05-27,2Y,2m;1m,7%,pay,0,\nois,2026-05-27,2Y,1m,7%,pay,,desk.toml\n"
    first, second = zq.read_trades(write("trades.csv", text))
    assert (first.id, first.notionals, first.rules.payment_lag) == ("1", (2e6, 1e6), 0)
    assert (second.rules.lookback, second.rules.payment_lag) == (5, 2)


def test_repeated_ids_are_reported():
    with pytest.warns(zq.DataWarning, match="the id a"):
        assert len(zq.schedule([zq.OIS(id="a", **TERMS)] * 2)) == 10
