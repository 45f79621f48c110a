from datetime import datetime, time

import pandas as pd
import pytest
from hypothesis import given, strategies as st
from pytest import approx

import zaronia_ql as zq
from zaronia_ql.jse.blend import capped_shares

pytestmark = pytest.mark.filterwarnings("ignore:.*column price_vol. .* is taken as a decimal")

THREE = {"A": 0.2, "B": 0.21, "C": 0.22}
STEP_6 = {"A": 0.07, "B": 0.075, "C": 0.08, "D": 0.0825}


def rules(**changes):
    return zq.convention("JSE-BOND-OPTIONS", **changes)


def excluded(result):
    return result.exclusions[["contributor", "rule"]].to_numpy().tolist()


def override(name, price_vol, moneyness="100%"):
    columns = ["contributor", "bond", "expiry", "moneyness", "price_vol"]
    return pd.DataFrame([(name, "R2030", "2026-08-06", moneyness, price_vol)], columns=columns)


def vol_ratio():
    return 0.08 * zq.bond("R2030").price("2026-08-06", 0.08).modified_duration


def test_the_example_of_step_6_with_and_without_the_cap(run, vols):
    held = {"open_interest": [0, 0, 900, 0]}
    assert vols(run(STEP_6, columns=held, convention=rules(open_interest_cap="100%")))[1] == approx(0.07875)
    capped = run(STEP_6, columns=held)
    assert vols(capped) == approx([0.0675, 0.0775, 0.0975])
    assert list(capped.contributors["weight"]) == approx([0.2, 0.2, 0.4, 0.2])


def test_the_skew_is_blended_with_the_same_weights(run, flat, vols):
    sent = {"A": flat(0.2, -0.01, 0.01), "B": flat(0.21, 0, 0.02), "C": flat(0.22, -0.02, 0)}
    result = run(sent, columns={"open_interest": ["80%", "15%", "5%"]})
    a, b, c = (0.4 / 3 + 0.6 * share for share in (0.5, 0.375, 0.125))
    expected = [a * 0.19 + b * 0.21 + c * 0.2, a * 0.2 + b * 0.21 + c * 0.22, a * 0.21 + b * 0.23 + c * 0.22]
    assert vols(result) == approx(expected)


def test_a_share_that_the_excess_lifts_over_the_cap_is_capped_too():
    assert capped_shares({"A": 70, "B": 25, "C": 5}, 0.4) == approx({"A": 0.4, "B": 0.4, "C": 0.2})


@given(st.lists(st.integers(0, 50), min_size=1, max_size=8), st.sampled_from([0.2, 1 / 3, 0.5, 1]))
def test_capped_shares_sum_to_one_and_keep_their_order(held, cap):
    shares = capped_shares(dict(enumerate(held)), cap)
    assert sum(shares.values()) == approx(1)
    assert max(shares.values()) <= max(cap, 1 / len(held)) + 1e-12
    assert all(shares[a] <= shares[b] + 1e-12 for a in shares for b in shares if held[a] <= held[b])


@pytest.mark.parametrize(
    ("received", "late"),
    [
        ("09:30", False),
        ("09h31", True),
        ("9:30:01", True),
        ("9:15 PM", True),
        ("2026-06-03T07:30:00Z", False),
        ("2026-06-03T08:00:00+00:00", True),
        ("2026/06/04 08:00", True),
        (pd.Timestamp("2026-06-03 09:45"), True),
    ],
)
def test_a_contribution_after_half_past_nine_is_excluded(run, vols, received, late):
    result = run(THREE, columns={"received": ["08:00", "09:00", received]})
    assert excluded(result) == [["C", "late"]] * late
    assert vols(result)[1] == approx(0.205 if late else 0.21)


def test_missing_incomplete_and_one_way_contributions_are_excluded(run, flat, vols):
    sent = {"A": 0.2, "B": 0.21, "C": None, "D": flat(0.22).iloc[1:], "E": flat(0.22, None, None), "F": 0.22}
    result = run(sent, columns={"two_way": [*["yes"] * 5, "no"], "open_interest": [1, 1, 90, 90, 90, 90]})
    assert excluded(result) == [["C", "missing"], ["D", "incomplete"], ["E", "incomplete"], ["F", "one-way"]]
    assert "lacks 1 of 42 points, such as 2026-08-06 1Y ATM-100" in result.exclusions["reason"][1]
    assert vols(result)[1] == approx(0.205)


@pytest.mark.parametrize("saved", [False, True])
def test_last_weeks_levels_are_carried_on_request_at_this_weeks_yields(run, inputs, vols, tmp_path, saved):
    last = run(THREE, overrides=override("C", 0.05, "80%"))
    if saved:
        last.save(tmp_path / "last.xlsx")
    futures = inputs["futures"].assign(**{"yield": 0.085})
    result = run(
        {"A": 0.21, "B": 0.23, "c": None},
        "2026-06-10",
        {"carry": ["yes", "no", "yes"]},
        previous=tmp_path / "last.xlsx" if saved else last,
        futures=futures,
    )
    ratio = 0.085 * zq.bond("R2030").price("2026-08-06", 0.085).modified_duration
    assert vols(result, column="price_vol")[:2] == approx([(0.2 * ratio + 0.22 * ratio + 0.05) / 3, 0.22 * ratio])
    assert list(result.contributors["status"]) == ["counted", "counted", "carried"]
    change = result.changes.iloc[0]
    assert (change["new"], change["old"]) == approx((0.22 * ratio, 0.21 * vol_ratio()))
    assert change["change"] == approx(0.22 * ratio - 0.21 * vol_ratio())


def test_carrying_needs_last_weeks_contributions(run):
    sent, carry, last = THREE | {"C": None}, {"carry": "yes"}, run(THREE)
    for previous in (None, last.surface):
        with pytest.raises(zq.InputError, match=r"C's last levels.*no earlier contributions"):
            run(sent, "2026-06-10", carry, previous=previous)
    with pytest.warns(zq.DataWarning), pytest.raises(zq.InputError, match="one was due on 2026-06-10"):
        run(sent, "2026-06-17", carry, previous=last)
    result = run(sent, "2026-06-10", carry, previous=run(sent))
    assert "previous calibration does not exist" in result.exclusions["reason"][0]


@pytest.mark.parametrize(("level", "out"), [(0.2399, False), (0.24, True), (0.18, True), (0.1801, False)])
def test_three_vols_from_the_median_is_an_outlier(run, vols, level, out):
    result = run({"A": 0.21, "B": 0.21, "C": level})
    assert excluded(result) == [["C", "outlier"]] * out
    assert vols(result)[1] == approx(0.21 if out else (0.42 + level) / 3)


def test_one_outlying_point_takes_out_the_contribution_or_its_expiry(run, flat, vols):
    table = flat(0.22)
    table.loc[0, "vol"] = 0.3
    whole = run(THREE | {"C": table})
    assert whole.exclusions["reason"][0] == "2026-08-06 1Y ATM-100 is 30.00%, 10.00% from the median of 20.00%"
    assert vols(whole, expiry="2026-11-05")[1] == approx(0.205)
    part = run(THREE | {"C": table}, convention=rules(outlier_scope="expiry"))
    assert (vols(part)[1], vols(part, expiry="2026-11-05")[1]) == approx((0.205, 0.21))


def test_an_override_replaces_one_price_vol(run, vols):
    result = run(THREE, overrides=override("A", 0.215 * vol_ratio()))
    assert vols(result) == approx([0.2, 0.215, 0.23])
    assert vols(result, "R2040") == approx([0.2, 0.21, 0.23])
    assert result.conversions["overridden"].sum() == 1


def test_an_override_cannot_pass_the_outlier_test_by(run, vols):
    result = run(THREE, overrides=override("A", 0.3 * vol_ratio()))
    assert "the override of R2030 2026-08-06 at 100%" in result.exclusions["reason"][0]
    assert vols(result)[1] == approx(0.215)


def test_a_newcomer_counts_after_four_unbroken_weeks(run, vols):
    roles, result, counted = {"role": ["member", "member", "newcomer"]}, None, []
    weeks = ["06-03", "06-10", "06-17", "06-24", "06-30", "07-01", "07-08", "07-15"]
    for day in weeks:
        result = run(THREE | ({"C": None} if day == "06-10" else {}), f"2026-{day}", roles, previous=result)
        counted.append(vols(result)[1] == approx(0.21))
    assert counted == [False] * 7 + [True]  # 10 June breaks the run, and the month end is no week
    assert result.contributors["impact"][2] == approx(
        result.conversions.query("bond == 'R2040'").pipe(_largest) * 0.005
    )


def _largest(conversions):
    return (conversions["price_vol"] / conversions["yield_vol"]).max()


def test_a_newcomer_on_trial_does_not_move_the_median(run):
    columns = {"role": ["member", "member", "newcomer", "newcomer"], "weeks": 3}
    assert excluded(run({"A": 0.2, "B": 0.2, "C": 0.3, "D": 0.3}, columns=columns)) == [
        ["C", "newcomer"],
        ["D", "newcomer"],
    ]


def test_a_limit_on_a_newcomers_impact(run):
    columns = {"role": ["member", "member", "newcomer"], "weeks": 4}
    assert excluded(run(THREE, columns=columns)) == []
    assert excluded(run(THREE, columns=columns, convention=rules(newcomer_max_impact="0.1%"))) == [["C", "newcomer"]]


def test_a_third_party_moves_the_level_and_leaves_the_skew(run, flat, vols):
    sent = THREE | {"C": flat(0.22, None, None).drop(columns="strike")}
    columns = {
        "role": ["member", "member", "third party"],
        "open_interest": [5, 5, None],
        "received": ["9:00", "9:00", "11:00"],
    }
    level = 0.4 * 0.21 + 0.6 * 0.205
    assert vols(run(sent, columns=columns)) == approx([level - 0.01, level, level + 0.02])
    shown = run(sent, columns=columns, convention=rules(third_parties_count=False))
    assert (vols(shown)[1], excluded(shown)) == (approx(0.205), [["C", "third party"]])


def test_a_surface_on_one_contributor_warns_and_on_none_fails(run):
    with pytest.warns(zq.DataWarning, match="rests on one contributor"):
        run({"A": 0.2, "B": None})
    with pytest.raises(zq.InputError, match=r"(?s)no contribution is left.*A: .*median.*B: .*median"):
        run({"A": 0.2, "B": 0.3})


def test_the_change_report_lists_futures_that_are_new_or_gone(run):
    old = pd.DataFrame({"bond": ["r2030", "R2030"], "expiry": ["2026-08-06", "2026-05-07"], "price_vol": "5%"})
    changes = run(THREE, previous=old).changes
    assert changes["change"][0] == approx(0.21 * vol_ratio() - 0.05)
    assert changes[["new", "old", "change"]].isna().sum().tolist() == [1, 3, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"as_of": "2026-06-04"}, "nearest are on 2026-06-03 and 2026-06-10"),
        ({"as_of": "2026-06-16"}, "not a business day"),
        ({"columns": {"received": ["09:00", None, "09:00"]}}, "B has a contribution and no time"),
        ({"columns": {"received": "2026-05-27 09:00"}}, "before the template"),
        ({"columns": {"received": "2026-06-03"}}, "no time of day"),
        ({"columns": {"open_interest": [1, None, -1]}}, "(?s)row 2.*write 0.*row 3.*negative"),
        ({"columns": {"open_interest": ["50%", "2000", "0"]}}, "other rows give a share"),
        ({"columns": {"open_interest": 1, "role": "third_party"}}, "holds no open interest"),
        ({"columns": {"carry": "perhaps"}}, "neither yes nor no"),
        ({"columns": {"contributor": ["A", "B", "b"]}}, "earlier row too"),
        ({"columns": {"contributor": ["A", "B", "D"]}}, "unknown contributor 'C'"),
        ({"overrides": override("A", 0.05, "90%")}, "not one of 80%, 100%, 120%"),
        ({"overrides": override("A", 0.05).assign(expiry="2026-08-05")}, "no R2030 future"),
        ({"overrides": override("A", 0.05), "contributions": {}}, "go with no contribution"),
        ({"swap_curve": None}, "has no swap_curve"),
        ({"position": "x.csv"}, "did you mean positions"),
    ],
)
def test_bad_input_is_refused_with_its_cause(run, options, message):
    with pytest.raises(zq.InputError, match=message):
        run(THREE, **options)


def test_the_same_days_result_is_no_previous_one(run):
    with pytest.raises(zq.InputError, match="not before 2026-06-03"):
        run(THREE, previous=run(THREE))


@pytest.mark.parametrize("change", [{"moneyness": ["80%", "100%"]}, {"tenors": ["2Y", "1Y"]}, {"open_interest_cap": 0}])
def test_an_unusable_convention_is_refused(change):
    with pytest.raises(zq.InputError, match=next(iter(change))):
        rules(**change)


def test_passing_over_a_month_end_warns_and_an_empty_surface_is_refused(run):
    last = run(THREE, "2026-05-27")
    with pytest.warns(zq.DataWarning, match="month end's of 2026-05-29"):
        run(THREE, previous=last)
    with pytest.raises(zq.InputError, match="holds no volatilities"):
        run(THREE, previous=last.surface.head(0))


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"contribution_deadline": "09:10"}, "late"),
        ({"time_zone": "Asia/Dubai"}, "late"),
        ({"newcomer_weeks": 5}, "newcomer"),
        ({"outlier_distance": "1.5%"}, "outlier"),
    ],
)
def test_the_convention_drives_the_screening(run, change, rule):
    sent = THREE | {"C": 0.225}
    columns = {"received": ["09:00", "09:00", "07:20Z"], "role": ["member", "member", "newcomer"], "weeks": 4}
    assert excluded(run(sent, columns=columns)) == []
    assert excluded(run(sent, columns=columns, convention=rules(**change))) == [["C", rule]]


def test_times_of_day_in_a_workbook(run, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    times = {"A": time(9, 30), "B": datetime(2026, 6, 3, 9, 30), "C": time(9, 30, 1)}
    for row in [("Contributor", "Open interest", "Received"), *((name, 10, at) for name, at in times.items())]:
        book.active.append(row)
    book.save(tmp_path / "contributors.xlsx")
    assert excluded(run(THREE, contributors=tmp_path / "contributors.xlsx")) == [["C", "late"]]


def test_a_newcomer_cannot_earn_its_weeks_by_carrying_one_contribution(run, vols):
    """The note's rules 5 and 7 on who qualifies: four weeks continuously, and no once-off contributions."""
    columns = {"role": ["member", "member", "newcomer"], "carry": ["no", "no", "yes"]}
    result = run(THREE, columns=columns)
    for day in ("06-10", "06-17", "06-24", "06-30", "07-01"):
        result = run(THREE | {"C": None}, f"2026-{day}", columns, previous=result)
        assert (result.contributors["weeks"][2], vols(result)[1]) == (0, approx(0.205))
