import pytest

import zaronia_ql as zq
from zaronia_ql.conventions.likeness import nearest
from zaronia_ql.conventions.registry import published


def test_the_papers_numbers():
    report = zq.validate()
    assert "failed" not in set(report.status)
    matched = set(report.query("status == 'matches'").computed)
    assert matched >= {"1.005459371855", "1.005828635169", "403.05", "-1544.59", "-5392.73", "18", "62", "124"}
    erratum = report.set_index("check").loc["SSMP: first business day"]
    assert (erratum.printed, erratum.computed, erratum.status) == ("2023-10-27", "2022-10-27", "erratum")


def test_factors_with_omitted_rows_are_not_claimed(public_data):
    checks = ["FSSP: capitalisation factor", "SSMP: capitalisation factor"]
    assert zq.validate().set_index("check").computed[checks].tolist() == ["", ""]
    report = zq.validate(fixings=public_data("SARB-benchmark-data.csv")).set_index("check").loc[checks]
    assert report.computed.tolist() == ["1.018931542982", "1.035323161849"]
    assert set(report.status) == {"not checkable"}


@pytest.mark.parametrize(
    "wrong",
    [
        {"payment_lag": 0},
        {"spot_lag": 2},
        {"date_generation": "Backward"},
        {"business_day_convention": "Following"},
        {"stub": "long"},
        {"acfr_decimals": 8},
        {"averaging": "simple"},
        {"day_count": "ACT/360"},
        {"calendar": "GBLO"},
        {"lookback": 1},
        {"cash_decimals": 0},
    ],
    ids=str,
)
def test_a_wrong_convention_fails(wrong):
    assert "failed" in set(zq.validate(conventions=zq.convention("ZAR-OIS", **wrong)).status)


def test_the_basis_swap_and_its_errata(public_data):
    report = zq.validate(fixings=public_data("SOFR.csv"))
    assert set(report.query("status == 'matches'").computed) >= {"63", "61", "12626.15", "-360337.86", "1.012626155092"}
    errata = report.query("status == 'erratum'")
    assert set(zip(errata.printed, errata.computed, strict=True)) >= {("2024-01-02", "2024-01-03"), ("5", "4")}


@pytest.mark.parametrize(
    "wrong", [{"payment_calendar": "ZAJO"}, {"usd_acfr_decimals": 6}, {"usd_day_count": "ACT/365"}]
)
def test_a_wrong_basis_swap_convention_fails(wrong):
    assert "failed" in set(zq.validate(conventions=zq.convention("USDZAR-CCBS", **wrong)).status)


def test_afmas_figures_say_whether_the_paper_prints_them():
    afma = zq.validate().query("source.str.startswith('AFMA')")
    assert set(afma.status) == {"matches", "derived"}
    assert afma.query("status == 'matches'").printed.tolist() == ["10"]
    assert "failed" in set(
        zq.validate(conventions=zq.convention("AUD-CAP", forward_convention="Modified Following")).status
    )


def test_a_convention_that_no_example_uses_does_not_pass():
    with pytest.raises(zq.InputError, match="no worked example would test AONIA-CAP"):
        zq.validate(conventions=zq.convention("GBP-CAP", name="AONIA-CAP", currency="AUD", index="AONIA"))


@pytest.mark.parametrize("table", published(), ids=lambda table: table.name)
def test_a_desks_table_stands_in_for_the_one_that_it_is_based_on(table, write):
    own = zq.convention(write("desk.toml", f'[DESK]\nbased_on = "{table.name}"'))
    twin = {"ZASFR": "ZARIBOR"}  # the same in every value and source
    assert nearest(own).name == twin.get(table.name, table.name)


@pytest.mark.parametrize(
    ("base", "rows"),
    [
        ("ZAR-CAP", "payment_lag = 1\nlookback = 5\ncsa = 'ZAR'"),
        ("JIBAR6M", "fixing_lag = 2"),
        ("JIBAR-FRA", "stub = 'short'"),  # one row from the swap too
    ],
)
def test_a_changed_table_runs_the_examples_of_its_base(base, rows, write):
    report = zq.validate(conventions=write("desk.toml", f'[DESK]\nbased_on = "{base}"\n{rows}'))
    assert set(report.query("status == 'failed'").table) == {"DESK"}
    assert {check.split(",")[0] for check in report.query("table == 'DESK'").check} == {base}


def test_two_tables_for_one_place_are_both_run():
    wrong, right = zq.convention("ZAR-CAP", name="WRONG", payment_lag=1), zq.convention("ZAR-CAP", name="RIGHT")
    report = zq.validate(conventions=[wrong, right])
    assert set(report.query("status == 'failed'").table) == {"WRONG"}
    assert "RIGHT" in set(report.table)


def test_a_terminal_sums_up_the_derived_figures_and_a_pipe_has_them_all(cli, write, monkeypatch):
    desk = write("desk.toml", '[DESK]\nbased_on = "ZAR-CAP"\npremium_lag = 3')
    report = zq.validate(conventions=desk)
    failed, derived = (report.query(f"status == '{status}'") for status in ("failed", "derived"))
    piped = cli("validate", "--convention", desk)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    screen = cli("validate", "--convention", desk)
    assert (piped.code, screen.code) == (1, 1)
    assert piped.out.count(" derived ") == len(derived)
    assert screen.out.count(" derived ") == derived.table.nunique()
    assert piped.out.count(" failed ") == screen.out.count(" failed ") == len(failed)
    assert len(cli("validate", "--convention", desk, "--format", "csv").out.splitlines()) == len(report) + 1


def test_a_users_own_results(write):
    text = """example,accrual_start,accrual_end,payment_date,acfr,amount
SSSP,2023-03-31,2023-04-28,2023-05-02,7.5980%,403.01
SSMP,2022-10-27,2023-04-28,2023-05-03,,
"""
    report = zq.validate(against=write("mine.csv", text))
    failed = report.query("status == 'failed'").set_index("check").difference.to_dict()
    assert failed == {"SSSP: cash flow": -0.04, "SSSP: payment date": -1, "SSMP: periods": -2}
    assert (report.status == "matches").sum() == 7
