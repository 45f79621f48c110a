"""`validate` fails on a benchmark's table, or the averages', in which any one computing field is wrong."""

from datetime import time
from typing import get_args

import pytest

import zaronia_ql as zq
from tests.conformance.mutations import fields, mutants, survivors
from zaronia_ql.conventions.benchmarks import Collateral, CounterpartyType, Instrument, MarketRate

pytestmark = pytest.mark.filterwarnings("ignore::zaronia_ql.DataWarning")

FIELDS = fields("overnight_benchmark", "term_benchmark", "averages")
NO_NUMBER_SHOWS = {}
"""The reason, by (table, field), for a field that no figure can show. Every field of these tables has a figure."""


def one_more_or_less(items, known):
    return [[each for each in known if (each in items) != (each == changed)] for changed in known]


def with_entry(pairs, tenor, value):
    """The pairs with that tenor's value changed, added or, if it is empty, dropped."""
    entries = dict(pairs) | {tenor: value}
    return [(each, entries[each]) for each in ("1W", "1M", "2M", "3M", "6M", "9M", "12M") if entries.get(each)]


def buckets(table):
    pairs, adjustments = table.tenor_buckets, table.prior_date_adjustments
    resized = [with_entry(pairs, tenor, days + by) for tenor, days in pairs for by in (-1, 1)]
    dropped = [
        {
            "tenor_buckets": with_entry(pairs, tenor, None),
            "prior_date_adjustments": with_entry(adjustments, tenor, None),
        }
        for tenor in table.tenors
    ]
    return [*resized, *dropped, with_entry(pairs, "2M", 5)]


def adjustments(table):
    pairs = table.prior_date_adjustments
    changed = [
        with_entry(pairs, tenor, other)
        for tenor, names in pairs
        for other in one_more_or_less(names, get_args(MarketRate))
    ]
    return [*changed, *(with_entry(pairs, tenor, None) for tenor, _ in pairs), with_entry(pairs, "1W", ["repo"])]


def hours(table):
    if not table.hours:
        return [(time(0, 1), time(23, 59)), (time(0), time(23, 58))]
    return [(), (time(6, 59), time(23, 59)), (time(7, 1), time(23, 59)), (time(7), time(23, 58))]


OTHERS = {
    "published_as": lambda table: ["SABOR"],
    "calendar": lambda table: ["GBLO", "USNY", "ZAJO+GBLO", "ZAJO+USGS"],
    "time_zone": lambda table: ["UTC", "Europe/London", "Africa/Nairobi"],
    "instruments": lambda table: one_more_or_less(table.instruments, get_args(Instrument)),
    "collateral": lambda table: one_more_or_less(table.collateral, get_args(Collateral)),
    "counterparty_types": lambda table: one_more_or_less(table.counterparty_types, get_args(CounterpartyType)),
    "hours": hours,
    "min_amount": lambda table: [table.min_amount - 0.01, table.min_amount + 0.01],
    "min_ascribed_amount": lambda table: [table.min_ascribed_amount - 0.01, table.min_ascribed_amount + 0.02],
    "percentiles": lambda table: [[10], [90], [10, 50, 90], [11, 90], [10, 89]],
    "max_bank_share": lambda table: ["0.666", "0.667"],
    "substitute_period": lambda table: ["2M", "4M", "13W"],
    "tenor_buckets": buckets,
    "prior_date_adjustments": adjustments,
    "tenors": lambda table: one_more_or_less(table.tenors, ("1W", "1M", "2M", "3M", "6M", "9M", "12M")),
}


@pytest.mark.parametrize(("name", "field"), FIELDS)
def test_a_wrong_value_fails_unless_no_number_can_show_it(name, field):
    others = OTHERS[field](zq.convention(name)) if field in OTHERS else ()
    unseen = mutants(name, field, others) if (name, field) in NO_NUMBER_SHOWS else []
    assert survivors(name, field, others) == [getattr(table, field) for table in unseen]
