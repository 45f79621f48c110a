"""`validate` fails on a JSE table with any one value wrong, and on a figure of step 4 that is a tenth out."""

from dataclasses import replace

import pytest

import zaronia_ql as zq
from tests.conformance.mutations import EXAMPLES, fields, is_caught, survivors

CALENDARS = ["GBLO", "USNY", "AUSY", "ZAJO+GBLO", "ZAJO+USNY"]
TENORS = zq.convention("JSE-BOND-OPTIONS").tenors
OTHERS = {
    "calendar": CALENDARS,
    "time_zone": ["UTC", "Europe/London", "Europe/Berlin", "Africa/Nairobi"],
    "tenors": [
        *([tenor for tenor in TENORS if tenor != dropped] for dropped in TENORS),
        [*TENORS, "15Y"],
        [*TENORS[:5], "6Y", "10Y"],
    ],
    "strike_offsets": [["-50bp", "0bp", "50bp"], ["-100bp", "0bp", "200bp"]],
    "moneyness": [["90%", "100%", "110%"], ["79%", "100%", "120%"], ["80%", "100%", "121%"]],
    "strike_step": ["0.05%", "0.125%", "0.5%"],
    "jibar_period": ["1M", "6M", "1Y"],
    # A limit above the 0.2% by which the example's newcomer moves the surface would exclude nobody.
    "newcomer_max_impact": ["0.01%", "0.1%"],
    "open_interest_weight": ["0%", "40%", "100%"],
    "open_interest_cap": ["100%"],
    "bond_convention": ["JSE-BOND-OPTIONS"],
}
NO_NUMBER_SHOWS = {}
"""Each (table, field) that no figure can depend on, with the reason. Every field of these tables shows in one."""
FIELDS = fields("bond", "bond_option_marks")


@pytest.mark.parametrize("name", ["JSE-BOND", "JSE-BOND-OPTIONS"])
def test_the_published_table_passes(name):
    assert not is_caught(zq.convention(name))


@pytest.mark.filterwarnings("ignore:.*tenors .* are not used")
@pytest.mark.parametrize(("name", "field"), FIELDS)
def test_a_wrong_value_fails_unless_no_number_shows_it(name, field):
    passing = survivors(name, field, OTHERS.get(field, ()))
    assert bool(passing) == ((name, field) in NO_NUMBER_SHOWS), passing


@pytest.mark.parametrize("row", ["price_decimals = 4", 'last_period = "compounded"'])
def test_marks_on_another_bond_formula_fail(write, row):
    file = write("bonds.toml", f'[OWN]\nbased_on = "JSE-BOND"\n{row}\n')
    assert is_caught(zq.convention("JSE-BOND-OPTIONS", bond_convention=str(file)))


def test_validate_fails_without_the_cap():
    report = zq.validate(conventions=zq.convention("JSE-BOND-OPTIONS", open_interest_cap="100%"))
    assert "blend: ATM vol, capped" in set(report.query("status == 'failed'")["check"])


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_a_figure_of_step_4_fails_when_either_side_is_a_tenth_out(factor):
    (example,) = (each for each in EXAMPLES if (each.table, each.name) == ("JSE-BOND-OPTIONS", "step 4"))
    figures = list(example.run(zq.convention(example.table), {}))
    assert (len(figures), {figure.status for figure in figures}) == (96, {"approximate"})
    for figure in figures:
        assert replace(figure, computed=figure.computed * factor).status == "failed", figure.check
        assert replace(figure, printed=f"{float(figure.printed[:-1]) * factor:.2f}%").status == "failed", figure.check
