import io
import json
import re

import pandas as pd
import pytest


@pytest.fixture
def folder(cli, tmp_path):
    assert cli("jse-marks", "--template", tmp_path / "day").code == 0
    return tmp_path / "day"


@pytest.mark.parametrize(
    "given",
    [
        "--settle 2005-08-26 --yield 7.5%",
        "--settle 2005-08-26 --yield 7.5",
        "--trade-date 2005-08-23 --yield 0.075",
        "--settle 2005-08-26 --clean 131.64846",
        "--settle 2005-08-26 --all-in 133,54709",
    ],
)
def test_bond_gives_the_specifications_example(cli, given):
    (row,) = json.loads(cli("bond", "r186", *given.split(), "--format", "json").out)
    assert (row["ytm"], row["all_in"], row["clean"], row["accrued"]) == (0.075, 133.54709, 131.64846, 1.89863)
    assert round(row["modified_duration"], 5) == 9.79015


def test_bond_adds_a_row_for_the_forward(cli):
    given = "R186 --settle 2006-06-08 --yield 7.15% --forward 2006-06-29 --repo 6.5%"
    assert re.search(r"(?s)140\.65075.*135\.91927", cli("bond", *given.split()).out)


def test_the_list_of_bonds_loads_again_as_ones_own(cli, tmp_path):
    assert cli("bond", "--output", tmp_path / "bonds.csv").code == 0
    run = cli("bond", "R2030", "--bonds", tmp_path / "bonds.csv", "--settle", "2016-03-03", "--yield", "9.7%")
    assert "87.15471" in run.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bond R186 --yield 7%", "--settle DATE"),
        ("bond --settle 2020-01-02", "name the bond"),
        ("bond R186 --settle 2020-01-02 --yield 7% --repo 7%", "needs both"),
        ("bond R186 --settle 2020-01-02 --yield high", "not a number"),
        ("jse-marks", "try --example"),
        ("jse-marks nowhere --as-of 2026-06-03", "not a folder"),
        ("jse-marks --example --ad-hoc --marks-only", "one of --ad-hoc"),
        ("jse-marks --example --ad-hoc", "has no requests"),
    ],
)
def test_unusable_input_exits_with_2(cli, arguments, message):
    run = cli(*arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_the_example_prints_surface_changes_and_marks(cli):
    run = cli("jse-marks", "--example")
    assert run.code == 0
    assert re.search(r"(?s)Surface.*R206 +80%.* 9\.750%.*Changes.*16\.550%.*Marks.*P4", run.out)
    assert "illustrative" in run.err


def test_one_table_goes_to_standard_output_alone(cli):
    changes = pd.read_csv(io.StringIO(cli("jse-marks", "--example", "--show", "changes", "--format", "csv").out))
    assert changes.loc[0, ["expiry", "bond", "old"]].tolist() == ["2013-05-02", "R206", 0.0041]


def test_a_later_releases_workbook_is_no_previous(cli, folder, tmp_path, monkeypatch):
    book = tmp_path / "week.xlsx"
    monkeypatch.setattr("zaronia_ql.tables.writer.FORMAT_VERSION", 2)
    assert cli("jse-marks", folder, "--as-of", "2013-04-17", "--output", book).code == 0
    run = cli("jse-marks", folder, "--as-of", "2013-04-24", "--previous", book)
    assert run.code == 2
    assert "week.xlsx: format version 2 is not one that this release reads (1)" in run.err


def test_one_weeks_workbook_is_the_next_weeks_previous(cli, folder, tmp_path):
    book = tmp_path / "week.xlsx"
    assert cli("jse-marks", folder, "--as-of", "2013-04-17", "--output", book).code == 0
    assert list(pd.read_excel(book, sheet_name=None, engine="calamine"))[:4] == [
        "surface",
        "changes",
        "marks",
        "exclusions",
    ]
    (folder / "contributions" / "Template.csv").unlink()
    (folder / "contributors.csv").write_text("contributor,open_interest,carry\nTemplate,0,yes\n")
    run = cli("jse-marks", folder, "--as-of", "2013-04-24", "--previous", book, "--show", "changes", "--format", "json")
    assert "Set aside: Template, missing" in run.err
    assert [abs(row["change"]) < 1e-5 for row in json.loads(run.out)] == [True] * 12  # only the curve's date moved
    assert (
        "one of this command's inputs"
        in cli("jse-marks", folder, "--as-of", "2013-04-24", "--previous", book, "-o", book).err
    )


@pytest.mark.parametrize("options", ["", "--format csv", "--show marks"])
def test_a_failed_position_exits_with_1(cli, write, options):
    file = write("own.csv", "id,bond,expiry,type,strike,contracts\n[red]X,R186,2013-08-01,call,7%,1")
    run = cli("jse-marks", "--example", "--positions", file, *options.split())
    assert (run.code, run.err.count("Failed: [red]X")) == (1, 1)


def test_a_misspelt_file_is_reported(cli, folder):
    (folder / "overides.csv").write_text("x")
    assert "misspelt overrides" in cli("jse-marks", folder, "--as-of", "2013-04-17").err


def test_the_calendar_lists_a_year(cli):
    days = json.loads(cli("jse-marks", "--calendar", "2026", "--format", "json").out)
    assert (sum(day["weekly"] for day in days), sum(day["month_end"] for day in days)) == (52, 12)


def test_help_imports_neither_pandas_nor_quantlib(python):
    code = "import sys, zaronia_ql.cli.jse; print({'pandas', 'QuantLib'} & set(sys.modules))"
    assert python(code).strip() == "set()"
