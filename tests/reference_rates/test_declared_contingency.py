"""Contingency that the administrator declares."""

import json
import pickle
from datetime import timedelta
from fractions import Fraction as F

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.reference_rates.deals import DAY, curve, deal, flat, frame, on, published, trimmed_mean

FULL = frame(*(flat(f"7.{n}", on(n)) for n in range(8)))
CURVE = {"1W": "6.8", "1M": "6.9", "3M": "7.1", "6M": "7.3", "9M": "7.45", "12M": "7.5"}
MARKET = {"repo": {DAY: "7%", on(1): "7.25%"}, "spread": "-10bp"}


def test_a_full_day_is_pooled_and_shows_its_reason():
    rates = zq.benchmark(FULL, contingency={on(1): "system failure"}, **MARKET).rates
    row = rates.iloc[1]
    assert row["rate"] == published(trimmed_mean([("7.1", 400), (F("7.0") + F("0.25"), 400)]))
    assert row[["method", "fallback", "banks"]].tolist() == ["contingency", "pooling", 4]
    assert row[["declared", "note"]].tolist() == ["system failure", "declared: system failure"]
    assert rates["rate"].drop(1).equals(zq.benchmark(FULL).rates["rate"].drop(1))


@pytest.mark.parametrize(
    "given",
    [
        on(1),
        str(on(1)),
        [pd.Timestamp(on(1))],
        {on(1)},
        {on(1): None},
        pd.Series([on(1)]),
        pd.Series({on(1): " "}),
        pd.DatetimeIndex([on(1)]),
        pd.DataFrame({"date": [on(1)]}),
    ],
    ids=lambda given: type(given).__name__,
)
def test_a_date_is_enough_in_any_form(given):
    rates = zq.benchmark(FULL, contingency=given, **MARKET).rates
    assert rates["declared"].dropna().to_dict() == {1: "no reason given"}


def test_declared_and_thin_days_make_one_run():
    deals = frame(flat(), *(flat(day=on(n), banks=4 if n % 2 else 3) for n in range(1, 8)))
    rates = zq.benchmark(deals, contingency=[on(1), on(3), on(5)], **MARKET).rates
    assert rates["fallback"].fillna("").tolist() == ["", *["pooling"] * 5, "substitute", ""]
    assert rates["rate"][6] == 0.0715


def test_declared_days_next_to_the_transactions_need_none_and_no_end():
    rates = zq.benchmark(frame(flat()), contingency={on(1): "outage", on(2): "outage"}, **MARKET).rates
    assert rates["rate"].tolist() == [0.07, 0.0725, 0.0725]
    with pytest.warns(zq.DataWarning, match=f"counted from {on(-5)}"):
        later = zq.benchmark(frame(flat(banks=2)), contingency=[on(-n) for n in range(1, 6)], **MARKET)
    assert later.rates["fallback"].tolist() == ["substitute"]


@pytest.mark.parametrize("day", [on(-2), on(2)])
def test_a_day_out_of_reach_is_reported(day):
    with pytest.warns(zq.DataWarning, match=f"declared on {day}, and the days run from {DAY} to {DAY}"):
        assert len(zq.benchmark(frame(flat()), contingency=day).rates) == 1


def test_a_term_benchmark_for_one_tenor_or_all():
    odd = deal("7.2", 100, maturity_date=DAY + timedelta(59))  # half way from 1M to 3M, where the curve has 7%
    deals = frame(*(curve(on(-n), CURVE) for n in range(1, 6)), curve(DAY, CURVE), [odd])
    fras = pd.DataFrame({"date": [on(-1), DAY]} | dict.fromkeys(("3x6", "6x9", "9x12"), ("7%", "7%")))
    options = {"repo": "7%", "fras": fras, "start": DAY, "errors": "collect"}
    one = pd.DataFrame({"date": [DAY], "tenor": "6m", "reason": "market stress"})
    rates = zq.benchmark(deals, "TERM-FINANCIAL", contingency=one, **options).rates
    assert rates[["fallback", "declared"]].dropna(how="all").T.to_dict("list") == {3: ["level 1", "market stress"]}
    rates = zq.benchmark(deals, "TERM-FINANCIAL", contingency=DAY, **options).rates
    assert rates["fallback"].fillna("").tolist() == ["", "level 2", "level 2", "level 3", "level 3", "level 3"]
    assert rates["rate"].tolist()[1:] == [0.071, 0.073, 0.073, 0.0745, 0.075]


@pytest.mark.parametrize("extension", ["csv", "json", "xlsx"])
def test_a_saved_result_keeps_its_declared_days_for_a_later_run(cli, tmp_path, extension):
    FULL.to_csv(deals := tmp_path / "deals.csv", index=False)
    flags = [f"--contingency={on(n)}=link down" for n in range(1, 6)]
    saved = tmp_path / f"rates.{extension}"
    assert cli("benchmark", deals, "--repo", "7%", *flags, "-o", saved).code == 0
    later = frame(flat("7.4", on(4)), flat("7.5", on(5)), flat("7.6", on(6), 2))
    rates = zq.benchmark(later, history=saved, start=on(5), **MARKET).rates
    assert rates[["fallback", "rate"]].to_numpy().tolist() == [["pooling", 0.0745], ["substitute", 0.0715]]
    assert rates["declared"][0] == "link down"
    assert zq.read_fixings(saved).by_date[on(5)] == 0.0745


def test_a_declared_day_that_had_transactions_is_not_left_out_unnoticed():
    deals = frame(flat(), flat("7.2", on(2), 2))
    had_none = zq.benchmark(frame(flat()), contingency=on(1), **MARKET).rates
    assert zq.benchmark(deals, history=had_none, **MARKET).rates["volume"].tolist() == [400e6, 400e6, 600e6]
    had_some = zq.benchmark(FULL[:8], contingency=on(1), **MARKET).rates
    with pytest.raises(zq.InputError, match=f"pooling needs the transactions of {on(1)}"):
        zq.benchmark(deals, history=had_some, **MARKET)


def test_a_pickle_keeps_the_reason():
    result = zq.benchmark(FULL, contingency={on(1): "outage"}, **MARKET)
    assert pickle.loads(pickle.dumps(result)).rates["declared"][1] == "outage"


def test_a_rate_that_is_withdrawn_for_contingency_is_republished():
    first = zq.benchmark(FULL[:8]).rates
    second = zq.benchmark(FULL[:4], contingency={on(1): "corrupt feed"}, repo="7%", history=first).rates
    errors = zq.republication(first, second, found_at="11:00").errors
    assert errors[["error_bp", "rate", "footnote"]].to_numpy().tolist() == [
        [10, 0.07, "revised: the previous day's rate"]
    ]


def test_a_tenor_that_had_no_rate_is_no_error_to_republish():
    deals = frame(curve(on(-1), CURVE), curve(DAY, CURVE))
    rates = zq.benchmark(deals, "TERM-FINANCIAL", contingency=DAY, repo="7%", errors="collect").rates
    assert rates["rate"].isna().any()
    assert zq.republication(rates, rates, "TERM-FINANCIAL").errors.empty


def test_the_command_takes_dates_reasons_and_files(cli, write, tmp_path):
    FULL.to_csv(deals := tmp_path / "deals.csv", index=False)
    log = write("log.csv", f"Date;Reason\n{on(3):%d %b %Y};late, past noon")
    flags = ["--contingency", on(1), "--contingency", f"{on(2)}=a=b", "--contingency", log, "--repo", "7%"]
    rows = json.loads(cli("benchmark", deals, *flags, "--format", "json").out)
    assert [row["declared"] for row in rows[:5]] == [None, "no reason given", "a=b", "late, past noon", None]
    assert "declared: late, past noon" in cli("benchmark", deals, *flags).out
    assert "inputs" in cli("benchmark", deals, *flags, "--output", log).err


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("2026-02-14", "2026-02-14 is not a business day"),
        (pd.DataFrame({"date": ["2026-02-14"]}), "row 1, column date: 2026-02-14 is not a business day"),
        ("system failure", "contingency takes dates, or a file"),
        (True, "contingency takes dates, or a file"),
        ({on(1): False}, "write it in words"),
        ("absent.csv", "cannot read"),
        (pd.DataFrame({"date": [on(1)], "tenor": "3M"}), "unknown tenor of ZARONIA"),
        (pd.DataFrame({"date": [on(1), None], "reason": "outage"}), "row 2, column date: it is empty"),
    ],
)
def test_a_bad_declaration(given, message):
    with pytest.raises(zq.InputError, match=message):
        zq.benchmark(FULL, contingency=given)


def test_a_column_that_might_change_a_declaration_stops_the_run():
    with pytest.raises(zq.InputError, match=r"column until: .* may be a term"):
        zq.benchmark(FULL, contingency=pd.DataFrame({"date": [on(1)], "until": on(3)}), **MARKET)


def test_a_normal_rate_in_the_history_is_set_aside_by_a_later_declaration():
    without_3m = {tenor: rate for tenor, rate in CURVE.items() if tenor != "3M"}
    deals = frame(
        *(curve(on(n), CURVE) for n in range(6)), curve(on(6), CURVE | {"3M": "7.6"}), curve(on(7), without_3m)
    )
    first = zq.benchmark(deals, "TERM-FINANCIAL", end=on(6)).rates
    options = {"contingency": pd.DataFrame({"date": [on(6)], "tenor": "3M"}), "start": on(6), "tenors": "3M"}
    alone, after = (zq.benchmark(deals, "TERM-FINANCIAL", history=each, **options).rates for each in (None, first))
    assert after["rate"].tolist() == alone["rate"].tolist() == pytest.approx([0.071] * 2, abs=5e-5)
