"""The derived figures are what a separate calculation gives. Neither it nor this file imports the library."""

import tomllib
from pathlib import Path

from tests.conformance import jse_oracle as oracle

FOLDER = Path(__file__).parents[2] / "zaronia_ql" / "conformance"


def read(file):
    return tomllib.loads((FOLDER / file).read_text())


def test_each_figure_is_its_rule_worked_through():
    document = read("jse_rules.toml")
    compared = 0
    for case, worked in oracle.figures(document):
        stated = {name: figure["printed"] for name, figure in case["figures"].items()}
        assert {name: oracle.written(worked[name], like) for name, like in stated.items()} == stated
        compared += len(stated)
    assert compared == (FOLDER / "jse_rules.toml").read_text().count("printed = ")


def test_the_capped_blend_of_step_6():
    case = read("jse.toml")["step_6"]
    assert oracle.written(oracle.step_6(case), case["capped"]) == case["capped"]


def test_the_calculation_is_a_separate_one(python):
    code = f"import sys; sys.path.insert(0, {str(FOLDER.parents[1])!r}); import tests.conformance.jse_oracle"
    assert python(f"{code}; print({{'zaronia_ql', 'QuantLib'}} & set(sys.modules))").strip() == "set()"
