import pandas as pd
import pytest
from pytest import approx

import zaronia_ql as zq

LAST_WEEK = {"A": 0.2, "B": 0.21, "C": 0.22}
MONDAY, FRIDAY = "2026-06-08", "2026-06-05 15:00"


def requests(*members, received=FRIDAY, **sizes):
    return pd.DataFrame({"member": list(members), "received": received} | sizes)


@pytest.fixture
def ad_hoc(run):
    def calibrate(sent=LAST_WEEK, as_of=MONDAY, **options):
        defaults = {"kind": "ad_hoc", "previous": run(LAST_WEEK), "requests": requests("A", "B")}
        return run(sent, as_of, **defaults | options)

    return calibrate


def test_new_atm_levels_stand_on_last_weeks_skew_and_the_silent_are_carried(ad_hoc, flat, vols):
    sent = {"A": flat(0.23, None, None), "B": flat(0.24, 0.02, -0.02), "C": None}
    result = ad_hoc(sent)
    assert vols(result) == approx([0.22, 0.23, 0.25])
    assert list(result.contributors["status"]) == ["counted", "counted", "carried"]
    assert list(result.contributors["weeks"]) == [1, 1, 1]


def test_a_late_contributor_is_taken_as_unchanged(ad_hoc, vols):
    result = ad_hoc(LAST_WEEK | {"C": 0.235}, columns={"received": ["09:00", "09:00", "09:31"]})
    assert vols(result)[1] == approx(0.21)


def test_the_next_week_can_carry_an_ad_hoc_contribution(ad_hoc, run, flat, vols):
    previous = ad_hoc({name: flat(0.25, None, None) for name in "ABC"})
    result = run(dict.fromkeys("ABC"), "2026-06-10", {"carry": "yes"}, previous=previous)
    assert vols(result) == approx([0.24, 0.25, 0.27])


@pytest.mark.parametrize(
    ("asked", "ground"),
    [
        (requests("A", "b"), "contributors asking"),
        (requests("Z", open_interest=200, market_open_interest=1000), "open interest"),
        (requests("Z", planned_trade=250, market_open_interest=1000), "planned trade"),
    ],
)
def test_who_may_ask(ad_hoc, asked, ground):
    assert list(ad_hoc(requests=asked).checks.query("met")["check"]) == [ground]


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        (requests("A", "A"), "1 asked in time, where 2"),
        (requests("A", "Z"), "1 asked in time"),
        (requests("Z", open_interest=199, market_open_interest=1000), "19.90% of the market"),
        (requests("Z", planned_trade=249, market_open_interest=1000), "19.94% of the market"),
        (requests("A", "B", received="2026-06-05 15:01"), "after 2026-06-05 15:00"),
        (requests("A", "B", received="2026-06-08 08:00"), "after 2026-06-05 15:00"),
        (requests("A", "B", received="2026-06-01 10:00"), "2026-06-03 has answered it"),
        (requests("A", "B", received="14:00"), "it has no date"),
        (requests("Z", open_interest=200), "give the whole market's"),
    ],
)
def test_who_may_not(ad_hoc, asked, reason):
    with pytest.raises(zq.InputError, match=reason):
        ad_hoc(requests=asked)


def test_it_needs_last_weeks_skew_and_a_day_of_its_own(ad_hoc, run):
    with (
        pytest.warns(zq.DataWarning, match="exclusions are not known"),
        pytest.raises(zq.InputError, match="previous surface has none for R2030 2026-08-06"),
    ):
        ad_hoc(previous=run(LAST_WEEK).surface.query("moneyness == 1"))
    with pytest.raises(zq.InputError, match="one was due on 2026-06-10"):
        ad_hoc(as_of="2026-06-11")
    with pytest.raises(zq.InputError, match="has a scheduled calibration"):
        ad_hoc(as_of="2026-06-10")


@pytest.mark.parametrize(
    ("series", "levels", "met"),
    [
        ("USDZAR", [18, 18, 18, 18.54], []),
        ("USD/ZAR", [18, 18, 18, 18.55], ["rand move in a day"]),
        ("EURZAR", [20, 19.6, 19.3, 19], []),
        ("EURZAR", [20, 19.6, 19.3, 18.99], ["rand move over days"]),
        ("R2030", ["8%", "8.15%", "8.25%", "8.1%"], []),
        ("R2030", ["8%", "8%", "8%", "7.84%"], ["yield move in a day"]),
        ("R2030", ["8%", "8.13%", "8.26%", "8.2%"], ["yield move over days"]),
    ],
)
def test_a_move_is_material_only_beyond_its_limit(run, series, levels, met):
    days = ["2026-01-05", "2026-05-28", "2026-05-29", "2026-06-01", "2026-06-02"]
    table = pd.DataFrame({"date": days, "series": series, "level": ["9%" if "R2" in series else 9, *levels]})
    assert list(run(LAST_WEEK, levels=table).checks.query("met")["check"]) == met


def test_large_trades_are_material(run):
    trades = pd.DataFrame(
        [
            ("06-02", 2500, None),
            ("06-01", 2501, None),
            ("05-29", None, "250m"),
            ("05-28", None, "251m"),
            ("05-26", 9000, None),
        ],
        columns=["date", "contracts", "nominal"],
    )
    result = run(LAST_WEEK, trades=trades.assign(date="2026-" + trades["date"]))
    assert list(result.checks.query("met")["subject"]) == ["2026-06-01", "2026-05-28"]


def test_an_ad_hoc_calibration_with_no_material_change_warns(ad_hoc):
    with pytest.warns(zq.DataWarning, match="no material change"):
        ad_hoc(trades=pd.DataFrame({"date": ["2026-06-05"], "contracts": [10]}))


@pytest.mark.parametrize("change", [{"request_contributors": 3}, {"request_deadline": "14:00"}, {"request_lag": 2}])
def test_the_convention_drives_who_may_ask(ad_hoc, change):
    with pytest.raises(zq.InputError, match="no request allows"):
        ad_hoc(convention=zq.convention("JSE-MARKS", **change))
