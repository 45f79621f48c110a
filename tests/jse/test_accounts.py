"""A member's open interest is the sum over its client accounts. All inputs are illustrative."""

import pandas as pd
import pytest
from pytest import approx

import zaronia_ql as zq

THREE = {"A": 0.2, "B": 0.21, "C": 0.22}
NAMES = pd.DataFrame({"contributor": list(THREE)})
ROWS = [("A", "House", 120), ("a", "Fund 1", 80), ("B", "House", 199), ("C", "House", 101), ("Z", "House", 500)]


def accounts(*rows):
    return pd.DataFrame(list(rows or ROWS), columns=["member", "account", "open_interest"])


@pytest.fixture
def ask(run):
    def calibrate(member, **sizes):
        asked = pd.DataFrame({"member": [member], "received": "2026-06-05 10:00"} | sizes)
        options = {"kind": "ad_hoc", "previous": run(THREE), "requests": asked}
        return run(THREE, "2026-06-08", contributors=NAMES, accounts=accounts(), **options)

    return calibrate


def test_weights_take_each_members_sum(run):
    result = run(THREE, contributors=NAMES, accounts=accounts())
    assert list(result.contributors["open_interest"]) == [200, 199, 101]
    assert list(result.contributors["weight"]) == approx([0.4 / 3 + 0.6 * held / 500 for held in (200, 199, 101)])
    assert list(result.checks.query("met")["subject"]) == ["A", "B", "C", "Z"]  # Z is on the limit


def test_the_cap_and_the_limit_apply_to_the_sum(run):
    split = accounts(("A", "Fund 1", 35), ("A", "Fund 2", 35), ("B", "House", 20), ("C", "House", 10))
    with pytest.warns(zq.DataWarning, match="A holds 70.00% of the market's open interest"):
        result = run(THREE, contributors=NAMES, accounts=split)
    assert list(result.contributors["weight"]) == approx([0.4 / 3 + 0.6 * share for share in (1 / 2, 1 / 3, 1 / 6)])
    assert result.checks[["subject", "met"]].to_numpy().tolist() == [["A", False], ["B", True], ["C", True]]


def test_a_member_may_ask_on_the_sum_of_its_accounts(ask):
    assert ask("A").checks.loc[0, ["check", "met"]].tolist() == ["open interest", True]
    assert ask("A", open_interest=200, market_open_interest=1000).checks["met"][0]
    assert ask("C", planned_trade=250).checks.query("check == 'planned trade'")["met"].item()
    with pytest.raises(zq.InputError, match=r"19\.90% of the market"):
        ask("B")


def test_a_client_cannot_ask_and_a_request_cannot_contradict_the_accounts(ask):
    with pytest.raises(zq.InputError, match="no member 'Fund 1'"):
        ask("Fund 1")
    with pytest.raises(zq.InputError, match="it is 300, and the accounts sum to 199"):
        ask("B", open_interest=300)


def test_a_third_party_needs_no_account_and_a_history_gives_the_days(run):
    history = pd.concat(
        [accounts(*ROWS[:3], (*ROWS[4][:2], 1)).assign(date=day) for day in ("2026-05-27", "2026-06-03")]
    )
    result = run(THREE, contributors=NAMES.assign(role=["member", "member", "third party"]), accounts=history)
    assert list(result.contributors["open_interest"]) == [200, 199, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"accounts": None}, "no column open_interest: add it, or give the market's accounts"),
        ({"accounts": accounts(*ROWS[:3])}, "no member 'C'.*with 0 if it holds none"),
        ({"accounts": accounts(*ROWS, ("A", "fund 1", 5))}, "row 6: A's account fund 1 is in an earlier row"),
        ({"accounts": accounts(*ROWS, ("A", "Sub-total", 200))}, "'Sub-total' would count the accounts above it"),
        ({"accounts": accounts(*ROWS, ("Grand Total", "All", 1000))}, "'Grand Total' would count the accounts"),
        ({"accounts": accounts(*ROWS, ("A", "Fund 2", -5))}, "it is negative"),
        ({"accounts": accounts(*ROWS, (None, "Fund 2", 5))}, "column member: it is empty"),
        ({"accounts": accounts(("A", "House", 0))}, "holds no open interest"),
        ({"contributors": NAMES.assign(open_interest=[120, 199, None])}, "it is 120, and the accounts sum to 200"),
        ({"contributors": NAMES.assign(role="third party")}, "a third party holds no open interest"),
    ],
)
def test_bad_accounts_are_refused(run, options, message):
    with pytest.raises(zq.InputError, match=message):
        run(THREE, **{"contributors": NAMES, "accounts": accounts()} | options)


def test_a_column_that_may_net_the_accounts_stops_the_run(run):
    with pytest.raises(zq.InputError, match="column side: 'short': it may be a term"):
        run(THREE, contributors=NAMES, accounts=accounts().assign(side="short"))
