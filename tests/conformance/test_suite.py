import pytest

import zaronia_ql as zq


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
    with pytest.raises(zq.InputError, match="no worked example would test GBP-OIS"):
        zq.validate(conventions="GBP-OIS")


def test_a_users_own_results(write):
    text = """example,accrual_start,accrual_end,payment_date,acfr,amount
SSSP,2023-03-31,2023-04-28,2023-05-02,7.5980%,403.01
SSMP,2022-10-27,2023-04-28,2023-05-03,,
"""
    report = zq.validate(against=write("mine.csv", text))
    failed = report.query("status == 'failed'").set_index("check").difference.to_dict()
    assert failed == {"SSSP: cash flow": -0.04, "SSSP: payment date": -1, "SSMP: periods": -2}
    assert (report.status == "matches").sum() == 7
