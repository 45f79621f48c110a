"""An ad-hoc calibration moves the surface by what is new, and by nothing else. All inputs are illustrative."""

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st
from pytest import approx

import zaronia_ql as zq
from tests.jse.conftest import flat_surface

pytestmark = pytest.mark.filterwarnings("ignore:.*column price_vol. .* is taken as a decimal")

WEDNESDAY, FRIDAY, MONDAY = "2026-06-03", "2026-06-05", "2026-06-08"
ASKED = {FRIDAY: "2026-06-04 14:00", MONDAY: "2026-06-05 14:00"}
PANEL = {"A": 0.2, "B": 0.21, "C": 0.205}
WILD_WING = flat_surface(0.22, up=0.08)
WILD_EXPIRY = flat_surface(0.22).assign(vol=lambda table: table["vol"].mask(table.index == 0, 0.3))
OVERRIDE = pd.DataFrame({"contributor": ["D"], "bond": "R2030", "expiry": "2026-08-06", "moneyness": 1})


def fourth(**columns):
    """The contributors' columns, where only the fourth is out of the ordinary."""
    usual = {"role": "member", "received": "09:00", "two_way": "yes", "weeks": 0, "open_interest": 100, "carry": "no"}
    return {name: [usual[name]] * 3 + [value] for name, value in ({"open_interest": 900} | columns).items()}


def rules(**changes):
    return {"convention": zq.convention("JSE-MARKS", **changes)}


CASES = {
    "outlier": (0.3, fourth(), {}),
    "outlying wing": (WILD_WING, fourth(), {}),
    "outlying expiry": (WILD_EXPIRY, fourth(), rules(outlier_scope="expiry")),
    "outlying override": (0.22, fourth(), {"overrides": OVERRIDE.assign(moneyness=0.8, price_vol=0.1)}),
    "override": (0.22, fourth(), {"overrides": OVERRIDE.assign(price_vol=0.05)}),
    "missing": (None, fourth(), {}),
    "late": (0.22, fourth(received="09:45"), {}),
    "incomplete wing": (flat_surface(0.22).iloc[1:], fourth(), {}),
    "one-way": (0.22, fourth(two_way="no"), {}),
    "newcomer": (0.22, fourth(role="newcomer", weeks=1), {}),
    "newcomer in its fourth week": (0.22, fourth(role="newcomer", weeks=3), {}),
    "newcomer with a material skew": (
        flat_surface(0.205, up=0.045),
        fourth(role="newcomer", weeks=4),
        rules(newcomer_max_impact="0.2%"),
    ),
    "third party": (flat_surface(0.22, None, None), fourth(role="third_party", open_interest=0), {}),
    "third party with part of a skew": (flat_surface(0.22, None), fourth(role="third_party", open_interest=0), {}),
    "third party with an outlying wing": (WILD_WING, fourth(role="third_party", open_interest=0), {}),
}


@pytest.fixture
def ad_hoc(run):
    def calibrate(sent, previous, as_of=FRIDAY, columns=None, **options):
        asked = pd.DataFrame({"member": ["A", "B"], "received": ASKED[as_of]})
        return run(sent, as_of, columns, kind="ad_hoc", previous=previous, requests=asked, **options)

    return calibrate


def price_vols(result):
    return list(result.surface["price_vol"])


@pytest.mark.parametrize("repeated", [False, True], ids=["silent", "sent again"])
@pytest.mark.parametrize("case", CASES)
def test_nothing_new_leaves_the_surface_twice_running(run, ad_hoc, case, repeated):
    sent, columns, options = CASES[case]
    result = weekly = run(PANEL | {"D": sent}, WEDNESDAY, columns, **options)
    answers = PANEL | {"D": sent} if repeated else dict.fromkeys("ABCD")
    columns = {name: cells for name, cells in columns.items() if name not in ("received", "two_way")}
    options = {name: value for name, value in options.items() if repeated or name != "overrides"}
    for day in (FRIDAY, MONDAY):
        result = ad_hoc(answers, result, day, columns, **options)
        assert price_vols(result) == approx(price_vols(weekly), abs=1e-12)
        assert list(result.contributors["weight"]) == approx(list(weekly.contributors["weight"]))


@pytest.mark.parametrize("case", ["outlying expiry", "incomplete wing", "override"])
@pytest.mark.parametrize("form", ["workbook", "folder", "in the day's folder"])
def test_a_saved_calibration_keeps_its_verdicts(run, ad_hoc, tmp_path, case, form):
    sent, columns, options = CASES[case]
    weekly = run(PANEL | {"D": sent}, WEDNESDAY, columns, **options)
    if form == "folder":
        for name, table in weekly.sheets().items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        previous = {"previous": tmp_path}
    else:
        weekly.save(tmp_path / "previous.xlsx")
        previous = {"previous": tmp_path / "previous.xlsx"} if form == "workbook" else {"folder": tmp_path}
    asked = pd.DataFrame({"member": ["A", "B"], "received": ASKED[FRIDAY]})
    result = run(PANEL | {"D": sent}, FRIDAY, columns, kind="ad_hoc", requests=asked, **options | previous)
    assert price_vols(result) == approx(price_vols(weekly), abs=1e-12)


@pytest.mark.filterwarnings("ignore:part or all of the surface")
@settings(max_examples=25, deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(16, 26), st.integers(0, 6), st.integers(0, 9), st.booleans()), max_size=3))
def test_nothing_new_leaves_any_surface(run, ad_hoc, others):
    drawn = {f"X{place}": each for place, each in enumerate(others)}
    sent = dict.fromkeys("ABCD", 0.21) | {name: flat_surface(x[0] / 100, up=x[1] / 100) for name, x in drawn.items()}
    columns = {"open_interest": [1] * 4 + [each[2] for each in others]}
    weekly = run(sent, WEDNESDAY, columns)
    answers = dict.fromkeys(sent) | {name: sent[name] for name, each in drawn.items() if each[3]}
    assert price_vols(ad_hoc(answers, weekly, FRIDAY, columns)) == approx(price_vols(weekly), abs=1e-12)


def test_an_outlier_still_holds_its_place_in_the_median(run, ad_hoc, vols):
    """Without D, the median would fall to 19% and put out C, which has not moved."""
    weekly = run({"A": 0.18, "B": 0.19, "C": 0.225, "D": 0.3})
    result = ad_hoc(dict.fromkeys("ABCD") | {"A": 0.183}, weekly)
    assert list(result.contributors["status"]) == ["counted", "carried", "carried", "excluded"]
    assert vols(result)[1] == approx(vols(weekly)[1] + 0.001)


@pytest.mark.parametrize("case", ["outlier", "outlying wing", "missing", "late", "incomplete wing"])
def test_new_levels_are_judged_afresh_and_the_skew_stays(run, ad_hoc, vols, case):
    weekly = run(PANEL | {"D": CASES[case][0]}, WEDNESDAY, CASES[case][1])
    result = ad_hoc(dict.fromkeys("ABC") | {"D": flat_surface(0.225, 0.05, 0.05)}, weekly)
    level = (0.2 + 0.21 + 0.205 + 0.225) / 4
    assert vols(result) == approx([level - 0.01, level, level + 0.02])


def test_levels_that_the_others_have_left_behind_are_an_outlier(run, ad_hoc, vols):
    result = ad_hoc({"A": 0.25, "B": 0.26, "C": None}, run(PANEL))
    assert vols(result)[1] == approx(0.255)


@pytest.mark.parametrize(("fault", "level"), [("late", 0.22), ("incomplete wing", 0.215)])
def test_levels_for_which_older_ones_stood_count_if_their_fault_is_mended(run, ad_hoc, vols, fault, level):
    sent, columns, _ = CASES[fault]
    month_end = run(PANEL | {"D": 0.215}, "2026-05-29")
    weekly = run(PANEL | {"D": sent}, WEDNESDAY, columns | {"carry": "yes"}, previous=month_end)
    assert vols(ad_hoc(PANEL | {"D": sent}, weekly))[1] == approx((0.615 + level) / 4)


def test_the_exclusions_say_that_the_verdict_is_the_earlier_one(run, ad_hoc):
    first = ad_hoc(dict.fromkeys("ABCD"), run(PANEL | {"D": WILD_WING}))
    (reason,) = ad_hoc(dict.fromkeys("ABCD"), first, MONDAY).exclusions.query("rule == 'outlier'")["reason"]
    assert reason.startswith("as in the previous calibration, 2026-08-06 1Y ATM+100 is 30.00%")


@pytest.mark.parametrize(("day", "options"), [("2026-06-30", {}), ("2026-06-26", {"kind": "ad_hoc"})])
def test_a_newcomers_fourth_week_runs_to_the_next_weekly_calibration(run, vols, day, options):
    columns = fourth(role="newcomer", weeks=3, open_interest=100)
    asked = pd.DataFrame({"member": ["A", "B"], "received": "2026-06-25 10:00"})
    sent = PANEL | {"D": 0.225}
    result = run(
        sent, day, columns, previous=run(PANEL | {"D": 0.22}, "2026-06-24", columns), requests=asked, **options
    )
    assert vols(result)[1] == approx(0.205)
    if not options:
        assert vols(run(sent, "2026-07-01", columns, previous=result))[1] == approx(0.21)


def test_a_contributor_cannot_be_left_off_the_list(run, ad_hoc):
    with pytest.raises(zq.InputError, match="asks all contributors, and the previous one counted C"):
        ad_hoc(dict.fromkeys("AB"), run(PANEL))


def test_a_folder_of_inputs_is_no_previous_calibration(run, tmp_path):
    with pytest.raises(zq.InputError, match="has no file named surface"):
        run(PANEL, previous=tmp_path)


def test_a_new_override_on_levels_that_were_late_is_screened_afresh(run, ad_hoc):
    sent, override = PANEL | {"D": 0.22}, OVERRIDE.assign(price_vol=0.05)
    late = run(sent, WEDNESDAY, {"received": ["09:00"] * 3 + ["09:45"]})
    on_time = run(sent, WEDNESDAY, overrides=override)
    assert on_time.exclusions.empty
    found, wanted = (each.surface.query("moneyness == 1") for each in (ad_hoc(sent, late, overrides=override), on_time))
    assert list(found["price_vol"]) == approx(list(wanted["price_vol"]))


def test_a_wings_override_outlasts_new_atm_levels(run, ad_hoc, inputs):
    weekly = run(PANEL | {"D": 0.22}, WEDNESDAY, overrides=OVERRIDE.assign(moneyness=1.2, price_vol=0.055))
    moved = ad_hoc(PANEL | {"D": 0.2201}, weekly)
    templates = zq.jse_templates(as_of="2026-06-10", previous=moved, contributors=moved.contributors, **inputs)
    assert templates.query("overridden")[["contributor", "price_vol"]].values.tolist() == [["D", 0.055]]


def test_a_newcomer_that_misses_a_month_end_is_still_in_its_fourth_week(run):
    columns, asked = (
        fourth(role="newcomer", weeks=3),
        pd.DataFrame({"member": ["A", "B"], "received": "2026-06-01 14:00"}),
    )
    fourth_week = run(PANEL | {"D": 0.22}, "2026-05-27", columns)
    month_end = run(PANEL | {"D": None}, "2026-05-29", columns, previous=fourth_week)
    answered = run(PANEL | {"D": 0.221}, "2026-06-02", columns, kind="ad_hoc", previous=month_end, requests=asked)
    assert answered.exclusions[["contributor", "rule"]].values.tolist() == [["D", "newcomer"]]
    assert run(PANEL | {"D": 0.221}, WEDNESDAY, columns, previous=answered).exclusions.empty


def test_a_previous_without_a_record_of_a_newcomers_weeks_warns(run):
    surface = run(PANEL, "2026-06-03").surface
    with pytest.warns(UserWarning, match="no record of the weeks of D"):
        run(PANEL | {"D": 0.22}, "2026-06-10", fourth(role="newcomer"), previous=surface)
