"""The trimmed mean, and what is published with it."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings, strategies as st

import zaronia_ql as zq
from tests.reference_rates.deals import deal, decimal, frame, on, published, spread_over_banks, trimmed_mean

PAIRS = [("6.0", 50), ("6.5", 100), ("6.5", 50), ("7.0", 500), ("7.2", 240), ("9.0", 60)]


def only(deals, name="ZARONIA"):
    return zq.benchmark(frame(deals), name).rates.iloc[0]


def test_both_cuts_are_pro_rata():
    # Of 1 000, 100 go at each end: all of 6.0 and 50 of 6.5; all of 9.0 and 40 of 7.2.
    result = zq.benchmark(frame(spread_over_banks(PAIRS)))
    row = result.rates.iloc[0]
    assert row["unrounded_rate"] == decimal((F("6.5") * 100 + 7 * 500 + F("7.2") * 200) / 800)
    assert row[["tenor", "rate", "volume", "method", "banks"]].tolist() == ["ON", 0.06988, 1e9, "normal", 6]
    assert row[["p10", "p10_volume", "p90", "p90_volume"]].tolist() == [0.065, 150e6, 0.072, 240e6]
    assert row["publication_date"].date() == on(1)
    assert result.audit["kept"].tolist() == [0, 2 / 3, 2 / 3, 1, 5 / 6, 0]
    assert result.audit["fate"].tolist() == ["trimmed", "partly kept", "partly kept", "kept", "partly kept", "trimmed"]


def test_one_level_may_span_both_cuts():
    result = zq.benchmark(frame(spread_over_banks([("5", 20), ("7", 480), ("7", 480), ("8", 20)])))
    assert (result.rates["rate"][0], result.audit["kept"].tolist()) == (0.07, [0, 5 / 6, 5 / 6, 0])


def test_a_percentile_on_a_boundary_is_the_lower_rate():
    row = only(spread_over_banks([("6", 100), ("7", 400), ("7.5", 400), ("8", 100)]))
    assert (row["p10"], row["p90"]) == (0.06, 0.075)


@pytest.mark.parametrize("thousandths", range(6600, 6640))
def test_a_tie_goes_up_and_a_cent_below_it_goes_down(thousandths):
    low, high = thousandths / 1000, (thousandths + 1) / 1000
    tie = [(low, 900_000), (low, 900_000), (high, 900_000), (high, 900_000)]
    assert only(spread_over_banks(tie))["rate"] == (thousandths + 1) / 100_000
    assert only(spread_over_banks([(low, "900000.00000001"), *tie[1:]]))["rate"] == thousandths / 100_000


def test_the_breakdown_by_counterparty():
    corporates = spread_over_banks(PAIRS[:3], counterparty_type="non_financial_corporate")
    table = zq.benchmark(frame(corporates, spread_over_banks(PAIRS)[3:])).breakdown.set_index("counterparty_type")
    assert table["volume"].to_dict() == {
        "non_bank_financial_corporate": 0,
        "non_financial_corporate": 200e6,
        "commercial_bank": 800e6,
        "public_sector": 0,
    }
    assert table["rate"].dropna().tolist() == [published(trimmed_mean(PAIRS[:3])), published(trimmed_mean(PAIRS[3:]))]


def test_the_table_drives_the_calculation():
    own = zq.convention("ZARONIA-BENCHMARK", trim=0, rate_decimals=4, percentiles=[25, 75], min_amount="60m")
    row = only(spread_over_banks(PAIRS), own)
    assert row[["rate", "p25", "p75", "volume"]].tolist() == [0.0713, 0.07, 0.072, 900e6]  # 6 418 / 900


ANY_DAY = zq.convention("ZARONIA-BENCHMARK", min_banks=1, max_bank_share=1)
DEALS = st.lists(
    st.tuples((st.integers(6990, 7010) | st.integers(3000, 12000)).map(lambda n: F(n, 1000)), st.integers(40, 10**5)),
    min_size=1,
    max_size=25,
)


def as_deals(pairs):
    return spread_over_banks([(float(rate), millions) for rate, millions in pairs])


@settings(max_examples=60)
@given(DEALS)
def test_the_rate_is_the_plain_calculations_and_lies_between_the_percentiles(pairs):
    result = zq.benchmark(frame(as_deals(pairs)), ANY_DAY)
    row, audit = result.rates.iloc[0], result.audit
    assert (row["rate"], row["unrounded_rate"]) == (published(trimmed_mean(pairs)), decimal(trimmed_mean(pairs)))
    assert row["p10"] <= row["rate"] <= row["p90"]
    kept = audit["amount"] * audit["kept"]
    assert kept.sum() == pytest.approx(0.8 * row["volume"], rel=1e-13)
    assert kept @ audit["rate"] / kept.sum() == pytest.approx(row["unrounded_rate"], rel=1e-13)


@settings(max_examples=40)
@given(DEALS, st.randoms())
def test_order_and_splitting_change_nothing(pairs, random):
    deals, parts = as_deals(pairs), []
    for each, (rate, millions) in zip(deals, pairs, strict=True):
        first = F(random.randint(20 * 10**8, (millions - 20) * 10**8), 10**8)
        parts += [deal(float(rate), size, each["bank"]) for size in (first, millions - first)]
    random.shuffle(parts)
    assert zq.benchmark(frame(parts), ANY_DAY).rates.equals(zq.benchmark(frame(deals), ANY_DAY).rates)
