"""A rate and its warnings are the same whatever is reported, and a level that cannot give one passes on."""

import random
import re
import warnings
from datetime import timedelta

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.reference_rates.deals import DAY, MONTHS, curve, deal, due, flat, frame, on, open_days

CURVE = {"1W": "6.8", "1M": "6.9", "3M": "7.1", "6M": "7.3", "9M": "7.45", "12M": "7.5"}
DAYS = [on(n) for n in range(20)]
MARKET = {
    "repo": {"2026-01-01": "6.75%", on(7): "7%", on(12): "6.5%"},
    "fras": pd.DataFrame({"date": DAYS} | {fra: [0.07 + n / 1e4 for n in range(20)] for fra in ("3x6", "6x9", "9x12")}),
}


def without(*tenors):
    return {tenor: rate for tenor, rate in CURVE.items() if tenor not in tenors}


def warned(transactions, name="ZARONIA", **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = zq.benchmark(transactions, name, **options)
    return result, [str(each.message) for each in caught]


def missing_days(messages):
    text = next((each for each in messages if each.startswith("there are no transactions")), "")
    spans = re.findall(r"(\d{4}-\d\d-\d\d)(?: to (\S{10}))?", text)
    return {day for first, last in spans for day in open_days(first, last or first)}


def drawn_day(draw, day, name, thin):
    """Each tenor has enough banks or, with the chance `thin`, too few. Some deposits mature between the tenors."""
    ends = [due(day, tenor) for tenor in MONTHS] if name != "ZARONIA" else [on(DAYS.index(day) + 1)]
    banks = [(end, bank) for end in ends for bank in "ABCD"[: draw.randrange(3) if draw.random() < thin else 4]]
    odd = [(day + timedelta(draw.choice([15, 59, 130, 230, 321])), "E")] * (name != "ZARONIA" and draw.random() < 0.4)
    return [
        deal(f"{draw.uniform(6, 8):.2f}", draw.randint(80, 150), bank, day, maturity_date=end)
        for end, bank in banks + odd
    ]


def drawn(seed):
    """A benchmark's name, its options, each day's transactions, and some days to leave out."""
    draw, name = random.Random(seed), ("ZARONIA", "TERM-FINANCIAL")[seed % 2]
    thin = draw.choice([0.5, 0.9] if name == "ZARONIA" else [0.15, 0.4, 0.7])
    days = {day: drawn_day(draw, day, name, 0 if day in (DAYS[0], DAYS[-1]) else thin) for day in DAYS}
    spread = "-10bp" if name == "ZARONIA" else dict.fromkeys(MONTHS, "20bp")
    options = MARKET | {"spread": spread, "errors": "collect", "contingency": draw.sample(DAYS[1:], seed % 3)}
    if seed % 4 < 3:
        before = [(on(-n), tenor, 0.07, "normal") for n in range(1, 6) for tenor in tenors_of(name)]
        options["history"] = pd.DataFrame(before, columns=["date", "tenor", "rate", "method"])
    return draw, name, options, days, set(draw.sample(DAYS[1:-1], 2))


def tenors_of(name):
    return ["ON"] if name == "ZARONIA" else list(MONTHS)


@pytest.mark.parametrize("seed", range(16))
def test_any_days_and_tenors_give_the_full_runs_rows_and_together_its_warnings(seed):
    draw, name, options, days, lost = drawn(seed)
    deals = frame(*(rows for day, rows in days.items() if day not in lost))
    full, all_warnings = warned(deals, name, **options)
    cut, tenors = draw.randrange(1, len(DAYS)), draw.sample(tenors_of(name), len(tenors_of(name)))
    parts = [(DAYS[:cut], tenors), (DAYS[cut:], tenors[:2]), (DAYS[cut:], tenors[2:] or tenors)]
    messages = []
    for span, some in parts:
        part, said = warned(deals, name, start=span[0], end=span[-1], tenors=some, **options)
        messages.append(said)
        for table in ("rates", "breakdown", "contributions"):
            whole = getattr(full, table)
            same = whole[whole["date"].dt.date.isin(span) & whole["tenor"].isin(some)]
            assert getattr(part, table).to_csv(index=False) == same.to_csv(index=False)
        pd.testing.assert_frame_equal(part.audit, full.audit)
    assert set().union(*map(missing_days, messages)) == missing_days(all_warnings)
    assert {each for said in messages for each in said if not missing_days([each])} == {
        each for each in all_warnings if not missing_days([each])
    }


@pytest.mark.parametrize("seed", range(24))
def test_a_missing_day_is_named_by_every_rate_that_it_would_change(seed):
    draw, name, options, days, lost = drawn(seed)
    day = min(lost - set(options["contingency"]) or set(DAYS[1:-1]) - set(options["contingency"]))
    whole = warned(frame(*(days | {day: drawn_day(draw, day, name, 0)}).values()), name, **options)[0].rates
    deals = frame(*(days | {day: []}).values())
    rates = warned(deals, name, **options)[0].rates
    changed = rates[(rates["date"].dt.date > day) & rates["rate"].notna() & (rates["rate"] != whole["rate"])]
    assert [row for row in changed.itertuples() if str(day) not in row.note] == []
    for row in changed.tail(1).itertuples():
        assert day in missing_days(warned(deals, name, start=row.date, end=row.date, tenors=row.tenor, **options)[1])


def test_only_the_missing_days_that_a_rate_rests_on_are_named():
    deals = frame(flat(), flat("7.1", on(3), 2), flat("7.2", on(4), 2), flat("7.3", on(6), 2))
    named = {
        n: missing_days(warned(deals, repo="7%", spread="5bp", start=on(n), end=on(n))[1]) for n in (2, 3, 4, 6, 7)
    }
    assert named == {
        2: {on(1), on(2)},
        3: {on(1), on(2)},
        4: set(),  # pooled with the day before, which has transactions
        6: {on(1), on(2), on(5)},  # the substitute, only if those three were thin
        7: {on(1), on(2), on(5)},  # its own day is after the last transaction, and was asked for
    }


def test_what_an_earlier_rate_assumes_is_said_of_a_rate_that_rests_on_it():
    first, second, third = (pd.Timestamp(f"2026-{day}").date() for day in ("05-28", "05-29", "06-01"))
    deals = frame(curve(first, CURVE), curve(second, without("1M", "3M")), curve(third, without("1M", "3M")))
    with pytest.warns(zq.DataWarning, match="taken to have held on 2026-05-28"):
        zq.benchmark(deals, "TERM-FINANCIAL", repo="7%", start=third)


def test_a_start_on_the_closed_days_before_the_transactions():
    assert zq.benchmark(frame(flat(day=on(-1))), start="2026-02-07").rates["date"].dt.date.tolist() == [on(-1)]


def history(methods):
    return pd.DataFrame({"date": map(on, methods), "rate": 0.07, "method": methods.values()})


def test_a_missing_day_that_was_published_as_normal_is_asked_for():
    deals = frame(flat(), flat("7.1", on(2), 2))
    with pytest.raises(zq.InputError, match=f"pooling needs the transactions of {on(1)}"):
        zq.benchmark(deals, repo="7%", start=on(2), history=history({1: "normal"}))


@pytest.mark.parametrize(("banks", "method", "fallback"), [(4, "contingency", "substitute"), (2, "normal", "pooling")])
def test_the_published_method_counts_where_the_transactions_give_another(banks, method, fallback):
    deals = frame(flat(), *(flat(day=on(n), banks=banks if n == 3 else 2) for n in range(1, 7)))
    with pytest.warns(zq.DataWarning, match=f"{on(3)} counts as {method}, as in the history"):
        result = zq.benchmark(deals, repo="7%", spread="5bp", start=on(6), history=history({3: method}))
    assert result.rates["fallback"].tolist() == [fallback]


NO_WEEK = [*(curve(on(-n), CURVE) for n in range(2, 7)), curve(on(-1), without("1W"))]
"""Six days, of which the last has no 1W rate."""


def one_month(*days, **options):
    options = {"repo": "7%", "start": DAY, "tenors": "1M"} | options
    return zq.benchmark(frame(*days), "TERM-FINANCIAL", **options).rates.iloc[0]


@pytest.mark.parametrize("days", [NO_WEEK, NO_WEEK[:1] + NO_WEEK[-1:]], ids=["five days", "two days"])
def test_level_1_passes_on_after_a_day_that_had_no_rate(days):
    """No history could complete its five days, so none is asked for."""
    row = one_month(*days, curve(DAY, without("1M")))
    assert (row["fallback"], row["rate"]) == ("level 3", 0.069)
    assert f"{on(-1)} had no 1W rate" in row["note"]


def test_level_2_ascribes_what_the_last_curve_allows():
    below, above = (deal(rate, 100, maturity_date=DAY + timedelta(days)) for rate, days in [("9", 17), ("7.2", 59)])
    assert one_month(*NO_WEEK, curve(DAY, without("1M")), [below])["fallback"] == "level 3"
    row = one_month(*NO_WEEK, curve(DAY, without("1M")), [below, above])
    # 59 days is half way from 1M to 3M, where the last curve has 7%.
    assert row[["fallback", "rate", "volume"]].tolist() == ["level 2", 0.071, 50e6]
    week = one_month(*NO_WEEK, curve(DAY, without("1W")), [below], tenors="1W", errors="collect")
    assert "no level applies: an earlier rate" in week["error"]


def test_a_rate_that_a_missing_day_sent_to_level_3_names_that_day():
    with pytest.warns(zq.DataWarning, match=f"no transactions on {on(-3)}, so"):
        row = one_month(*(curve(on(-n), CURVE) for n in (1, 2, 4, 5)), curve(DAY, without("1M")))
    assert row["fallback"] == "level 3"


@pytest.mark.parametrize("extension", ["csv", "json", "xlsx"])
def test_a_saved_result_says_which_rates_there_never_were(cli, tmp_path, extension):
    frame(*NO_WEEK).to_csv(deals := tmp_path / "deals.csv", index=False)
    cli("benchmark", deals, "--name", "TERM-FINANCIAL", "--output", saved := tmp_path / f"rates.{extension}")
    later = [curve(on(0), CURVE), curve(on(1), without("1M"))]
    assert one_month(*later, history=saved, start=on(1))["fallback"] == "level 3"


def test_a_rate_that_the_history_only_lacks_is_asked_for():
    rates = zq.benchmark(frame(*NO_WEEK), "TERM-FINANCIAL", errors="collect").rates
    later = [curve(on(0), CURVE), curve(on(1), without("1M"))]
    for lacking in rates.dropna(subset="rate"), rates.assign(error="level 2 needs the published 1W rates"):
        with pytest.raises(zq.InputError, match=f"level 1 needs the published 1W rates of {on(-1)}"):
            one_month(*later, history=lacking, start=on(1))
    with pytest.warns(zq.DataWarning, match=f"1W rate of {on(-1)} is empty, so none is taken as published"):
        assert one_month(*later, history=rates[["date", "tenor", "rate"]], start=on(1))["fallback"] == "level 3"


def test_an_input_that_an_earlier_rate_lacks_is_asked_for_and_no_level_is_skipped():
    days = [*(curve(on(-n), CURVE) for n in range(2, 7)), curve(on(-1), without("12M")), curve(DAY, without("9M"))]
    with pytest.raises(zq.InputError, match=rf"level 1 needs .* Before that, {on(-1)} 12M: level 3 needs the 3x6 FRA"):
        one_month(*days, tenors="9M")
