"""`validate` fails on every trade and index table that differs from the published one in a computing field."""

from datetime import date, time

import pytest

import zaronia_ql as zq
from tests.conformance.mutations import EXAMPLES, fields, is_caught, mutants, survivors
from tests.conformance.wrong_values import others
from zaronia_ql.conventions.registry import KINDS, published

OURS = ("ois", "ccbs", "fx_swap", "cap", "swaption", "term_swap", "term_cap", "term_swaption", "bermudan")
OURS += ("treasury_option", "fallback", "jibar_swap", "jibar_cap", "index", "segment")
OURS += ("jibar_swaption", "clearing", "note", "jibar_note", "loan")
WITH_THE_JSE_AND_THE_BENCHMARKS = ("bond", "bond_option_marks", "overnight_benchmark", "term_benchmark", "averages")

ANY = "any value"
OVERNIGHT = "ZARONIA ZARIBOR ZASFR SOFR SONIA AONIA"
TERM = "BBSW1M BBSW3M BBSW6M JIBAR1M JIBAR3M JIBAR6M JIBAR9M JIBAR12M"
SWAPTIONS = "ZAR-SWAPTION USD-SWAPTION GBP-SWAPTION"
AUD_OPTIONS = "AUD-CAP AUD-SWAPTION AUD-BERMUDAN AUD-BOND-OPTION"
NO_CUT_OFF = (
    f"{SWAPTIONS} {AUD_OPTIONS} ZAR-BERMUDAN ZAR-CAPLET ZAR-CAP ZAR-FORWARD-CAP USD-CAP JIBAR-CAP JIBAR-SWAPTION"
)

NO_NUMBER_SHOWS = {
    # The same rule in other words.
    "an unset CSA is the swap's own currency": [
        ("csa", "ZAR-OIS JIBAR-SWAP JIBAR-FRA", ["ZAR"]),
        ("csa", "USD-OIS", ["USD"]),
        ("csa", "GBP-OIS", ["GBP"]),
        ("csa", "AUD-OIS AUD-SWAP-3M AUD-SWAP-6M", ["AUD"]),
    ],
    "an unset period is the underlying swap's": [
        ("accrual_period", f"{SWAPTIONS} ZAR-BERMUDAN", ["1Y"]),
        ("accrual_period", "JIBAR-SWAPTION", ["3M"]),
    ],
    "a long swap is the same as a short one": [("long_underlying", "JIBAR-SWAPTION", ["JIBAR-SWAP"])],
    "an unset day count is the floating leg's": [
        ("fixed_day_count", "ZAR-OIS GBP-OIS AUD-OIS AUD-SWAP-3M AUD-SWAP-6M JIBAR-SWAP JIBAR-FRA", ["ACT/365 Fixed"]),
        ("fixed_day_count", "USD-OIS", ["ACT/360"]),
    ],
    "the bond market is closed on each of New York's bank holidays": [
        ("spot_calendar", "USD-OIS USD-CAP", ["USGS", None]),
        ("premium_calendar", "USD-CAP USD-SWAPTION", ["USGS"]),
        ("spot_calendar", "USDZAR-CCBS", ["ZAJO+USGS", None]),
        ("payment_calendar", "USDZAR-CCBS", ["ZAJO+USGS", None]),
        ("calendar", "USDZAR-FX-SWAP", ["ZAJO+USGS"]),
        ("spot_calendar", "USDZAR-FX-SWAP", ["ZAJO+USGS"]),
    ],
    "New Year's Day has no fixing": [("cessation_date", "JIBAR-FALLBACK", [date(2027, 1, 1)])],
    "nothing settles between a closed record date and the open day before it": [
        ("record_convention", "AUD-BOND-OPTION", ["Unadjusted"])
    ],
    # Rows that act only with another, which these tables leave out.
    "a cut-off and a late lag act only together, and as a pair they are caught": [
        ("premium_cutoff", NO_CUT_OFF, [time(11)]),
        ("late_premium_lag", NO_CUT_OFF, [4]),
    ],
    "there is no long_underlying to choose": [
        ("short_up_to", f"{SWAPTIONS} ZAR-BERMUDAN JIBAR-SWAPTION", ANY),
        ("long_from", f"{SWAPTIONS} ZAR-BERMUDAN JIBAR-SWAPTION", ANY),
    ],
    "dates that roll from the start have no end-of-month rule": [
        ("end_of_month", "AUD-CAP AUD-SWAP-3M AUD-SWAP-6M JIBAR-SWAP JIBAR-FRA JIBAR-CAP JIBAR-FRN", ANY)
    ],
    "the index lists no policy meetings": [("policy_lag", f"SOFR SONIA AONIA {TERM}", ANY)],
    # Rows that mean nothing for the product.
    "only a rate that is set over a period decays": [("decay", f"{AUD_OPTIONS} ZAR-BERMUDAN", ANY)],
    "the Definitions bring a warning, and no other number": [
        ("definitions", "JIBAR-SWAP JIBAR-FRA JIBAR-CAP JIBAR-SWAPTION", ANY)
    ],
    "an overnight rate runs from its date to the next business day": [
        (field, OVERNIGHT, ANY) for field in ("business_day_convention", "fixing_lag", "end_of_month")
    ],
    "it has one period": [
        ("stub", "USDZAR-FX-SWAP", ANY),
        ("date_generation", "JIBAR-FRA", ["Backward"]),
        ("stub", "JIBAR-FRA", ["long_final"]),
    ],
    "an FX swap settles on its two value dates": [
        (field, "USDZAR-FX-SWAP", ANY) for field in ("payment_lag", "payment_calendar")
    ],
}
"""By reason: a field, its tables, and the wrong values that pass."""
SURVIVE = {
    (name, field): values
    for entries in NO_NUMBER_SHOWS.values()
    for field, names, values in entries
    for name in names.split()
}


@pytest.mark.filterwarnings("ignore::zaronia_ql.DataWarning")  # a wrong table may put a date on a closed day
@pytest.mark.parametrize(("name", "field"), fields(*OURS))
def test_a_wrong_value_fails_unless_no_number_can_show_it(name, field, tmp_path):
    wrong = others(zq.convention(name), field, tmp_path)
    allowed = SURVIVE.get((name, field), [])
    if allowed == ANY:
        allowed = [getattr(table, field) for table in mutants(name, field, wrong)]
    assert set(survivors(name, field, wrong)) == set(allowed)


def test_the_exceptions_name_real_fields():
    assert SURVIVE.keys() <= set(fields(*OURS))


@pytest.mark.parametrize("table", [each for each in published() if each.kind in OURS], ids=lambda each: each.name)
def test_the_published_table_itself_passes(table):
    """Otherwise every wrong one would seem to be caught."""
    assert not is_caught(table)


def test_every_published_table_has_an_example():
    assert {example.table for example in EXAMPLES} == {each.name for each in published()}


def test_every_kind_of_table_is_mutated():
    assert sorted((*OURS, *WITH_THE_JSE_AND_THE_BENCHMARKS)) == sorted(KINDS)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("AUD-CAP", {"business_day_convention": "Following"}),
        ("ZAR-OIS", {"end_of_month": "last_business_day"}),
        ("ZAR-CAP", {"end_of_month": "last_business_day"}),
        ("ZAR-CAP", {"decay": "linear"}),
        ("ZAR-SWAPTION", {"csa": "ZAR"}),
        ("ZAR-SSMP", {"standard_tenors": ["2Y", "5Y"]}),
    ],
    ids=str,
)
def test_validate_itself_fails_and_only_on_that_table(name, change):
    failed = zq.validate(conventions=zq.convention(name, **change)).query("status == 'failed'")
    assert set(failed.table) == {name}
