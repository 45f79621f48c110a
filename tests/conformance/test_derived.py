import pytest

import zaronia_ql as zq
from tests.conformance import cases
from zaronia_ql.conformance.figures import Figure


def failures(name, **changes):
    report = zq.validate(conventions=zq.convention(name, **changes))
    return report.query("status == 'failed'").set_index("check")


def test_the_shipped_file_is_the_separate_calculations():
    assert cases.FILE.read_text(encoding="utf-8") == cases.text(), "run python -m tests.conformance.cases"


def test_that_calculation_uses_neither_the_library_nor_quantlib(python):
    code = f"""
import sys
sys.path.insert(0, {str(cases.FILE.parents[2])!r})
from tests.conformance import cases
cases.text()
print(sorted({{"zaronia_ql", "QuantLib"}} & sys.modules.keys()))
"""
    assert python(code).strip() == "[]"


def test_no_derived_figure_passes_for_a_printed_one():
    report = zq.validate()
    ours = report[report.note.str.startswith("worked by a separate calculation")]
    assert len(ours) == sum(len(case["expected"]) for each in cases.worked().values() for case in each)
    assert set(ours.status) == {"derived"}
    assert ours.check.is_unique


@pytest.mark.parametrize(("computed", "status"), [(10.1, "derived"), (10.3, "failed")])
def test_a_derived_figure_with_a_tolerance(computed, status):
    assert Figure("", "", "10.0", computed, tolerance=0.2, derived=True).status == status


def test_a_column_that_differs_gives_each_wrong_cell():
    """From Friday 30 January 2026, the other reading of the end-of-month rule moves only July's roll."""
    failed = failures("ZAR-CAP", end_of_month="last_business_day")
    row = failed.loc["ZAR-CAP, from a last business day: payment date 2"]
    assert (row.printed, row.computed, row.difference) == ("2026-08-03", "2026-08-04", 1)
    assert sum("from a last business day" in check for check in failed.index) == 1


def test_a_column_of_another_length_says_so():
    row = failures("ZAR-CAP", accrual_period="6M").loc["ZAR-CAP, from a last business day: payment date, how many"]
    assert (row.printed, row.computed) == ("4", "2")


def test_a_table_on_which_a_case_cannot_run_fails_with_the_reason():
    assert "give it a business_day_convention" in failures("SOFR", tenor="3M").note.iloc[0]
