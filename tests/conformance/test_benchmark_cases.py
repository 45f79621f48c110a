"""The expected values of the benchmarks' cases are those of a separate calculation, and the library gives them."""

import tomllib
from pathlib import Path

import pytest

import zaronia_ql as zq
from tests.conformance import benchmark_oracle as oracle

FOLDER = Path(zq.__file__).parent / "conformance"


def read(name):
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def figures(document):
    return [(case, figure) for case in document["cases"].values() for figure in case["figures"].values()]


@pytest.mark.parametrize("file", ["benchmarks-overnight", "benchmarks-term"])
def test_the_rates_are_the_separate_calculations(file):
    document = read(file)
    for case, figure in figures(document):
        worked = [oracle.Worked(subject, case).figure(figure) for subject in document["benchmarks"]]
        assert figure["expected"] == (worked if len(set(worked)) > 1 else worked[0]), figure


@pytest.mark.parametrize(
    ("file", "work"), [("benchmarks-errors", oracle.republished), ("averages", oracle.average_figure)]
)
def test_the_errors_and_averages_are_the_separate_calculations(file, work):
    for case, figure in figures(read(file)):
        assert figure["expected"] == work(case, figure), figure


def test_the_separate_calculation_loads_neither_the_library_nor_quantlib(python):
    code = "import sys, tests.conformance.benchmark_oracle; print({'zaronia_ql', 'QuantLib'} & set(sys.modules))"
    assert python(f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r}); {code}") == "set()\n"


def test_the_published_figures_are_the_sarbs(public_data):
    fixings = public_data("SARB-benchmark-data.csv").read_text()
    published = public_data("ZARONIA-Period-Averages-and-Index.csv").read_text().splitlines()
    rows = {line[:10]: line.split(",") for line in published}
    for case, figure in figures(read("averages")):
        if "fixings" in case and "date" in figure:
            assert all(f"{day},ZARONIA,{rate[:-1]}," in fixings for day, rate in case["fixings"].items())
            assert figure["expected"].rstrip("%") == rows[str(figure["date"])][{"1W": 1, "index": 7}[figure["column"]]]


def test_only_what_the_sarb_published_is_said_to_match():
    report = zq.validate().query("source.str.startswith('SARB')")
    assert set(report["status"]) == {"matches", "derived"}
    assert ((report["status"] == "matches") == report["source"].str.endswith("as published")).all()


@pytest.mark.parametrize("name", ["ZARIBOR-BENCHMARK", "TERM-NON-FINANCIAL"])
def test_a_users_table_stands_in_for_the_benchmark_that_it_publishes(write, name):
    assert "failed" not in set(zq.validate(conventions=write("a.toml", f'[MINE]\nbased_on = "{name}"'))["status"])
    report = zq.validate(conventions=write("b.toml", f'[MINE]\nbased_on = "{name}"\ntrim = "25%"'))
    failed = report.query("status == 'failed'")["check"]
    assert set(failed.str.split(",").str[0]) == {name.removesuffix("-BENCHMARK")}
