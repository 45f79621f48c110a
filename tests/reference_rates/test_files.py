"""Files in and out, and the commands."""

import gc
import io
import json

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.reference_rates.deals import DAY, flat, frame, on

HEADER = "date,bank,counterparty_type,rate,amount,maturity_date"
NAMES = ("ZARONIA", "ZARIBOR", "ZASFR", "TERM-FINANCIAL", "TERM-NON-FINANCIAL")


def text(rates=("6.5", "6.6", "6.7", "6.8"), amounts=("100000000",) * 4, header=HEADER, separator=","):
    rows = [
        [str(DAY), bank, "commercial_bank", rate, amount, str(on(1))]
        for bank, rate, amount in zip("ABCD", rates, amounts, strict=True)
    ]
    return "\n".join(map(separator.join, [header.split(","), *rows]))


@pytest.mark.parametrize(
    "content",
    [
        text(),
        text(["0.065", "0.066", "0.067", "0.068"]),
        text(["6.500", "660bp", "6.7%", "6.8"], ["100m", "R100 000 000", "1e8", "100000000.00"]),
        text(["6,5", "6,6", "6,7", "6,8"], ["100.000.000,00"] * 4, separator=";"),
        text(amounts=["100"] * 4, header="Trade Date,Bank,Counterparty Type,Rate (%),Nominal (R m),Maturity"),
        text(["650", "660", "670", "680"], header=HEADER.replace("rate", "rate (bp)")),
    ],
)
def test_six_columns_are_enough_however_they_are_written(write, cli, content):
    run = cli("benchmark", write("t.csv", content), "--name", "ZARONIA", "--format", "json")
    row = json.loads(run.out)[0]
    assert (run.code, run.err) == (0, "")
    wanted = {"date": "2026-02-10", "tenor": "ON", "rate": 0.0665, "volume": 4e8, "p10": 0.065, "p90": 0.068}
    assert row == row | wanted | {"method": "normal", "format_version": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(["6.5", "0.066", "6.7", "6.8"]), "not all in one unit"),
        (text(["0.065", "0.066", "0.067", "0.068"], header=HEADER.replace("rate", "rate (%)")), "would be only"),
        (text(header=HEADER.replace("rate", "rate (decimal)")), "would be 650%"),
        (text(["6.5%"] * 3 + ["6,5%"], ["100.000"] * 4, separator=";"), "decimals or thousands"),
        (text(header=HEADER + ",intra_gruop"), "misspelt 'intra_group'"),
        (HEADER, "no transactions"),
        (text(header=HEADER.replace("bank", "who")), "no column bank"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(write, content, message):
    with pytest.raises(zq.InputError, match=message):
        zq.benchmark(write("t.csv", content))
    assert gc.isenabled()


def test_all_bad_rows_are_named_at_once():
    faults = [
        ({"counterparty_type": "comercial bank"}, "did you mean commercial_bank"),
        ({"amount": -5e7}, "above zero"),
        ({"amount": 1e13}, "check its unit"),
        ({"amount": float("inf")}, "not a number"),
        ({"amount": "USD 50m", "currency": "ZAR"}, "it is in USD"),
        ({"bank": None}, "it is empty"),
        ({"rate": "high"}, "not a number"),
        ({"date": "1926-02-10"}, "our calendars run"),
        ({"maturity_date": on(-1)}, "before the transaction starts"),
        ({"settlement_date": on(-1)}, "before the trade date"),
        ({"time": "25:00"}, "not a time of day"),
        ({"time": "23:00Z"}, "that is on 2026-02-11"),
        ({"time": "2026-02-09 10:00"}, "that is on 2026-02-09"),
        ({"intra_group": "maybe"}, "no, yes"),
        ({"id": "X"}, "row 1 has the same id"),
    ]
    with pytest.raises(zq.InputError) as raised:
        zq.benchmark(frame(flat(banks=1, id="X"), *([flat()[0] | change] for change, _ in faults)), "ZARIBOR")
    lines = str(raised.value).splitlines()
    for row, (line, (_, message)) in enumerate(zip(lines, faults, strict=True), 2):
        assert f"row {row}," in line
        assert message in line


def test_a_column_that_may_bear_on_eligibility_stops_the_run():
    with pytest.raises(zq.InputError, match='"related party = intra_group"'):
        zq.benchmark(frame(flat(**{"related party": "yes", "note": "x"})))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "ZARIBOT"}, "did you mean ZARIBOR"),
        ({"name": zq.convention("ZAR-OIS")}, "does not fit here"),
        ({"repo": 6.75}, "a bare rate is a decimal"),
        ({"repo": "absent.csv"}, "cannot read"),
        ({"repo": pd.DataFrame({"date": [DAY] * 2, "repo": [0.07, 0.08]})}, "another rate"),
        ({"repo": pd.DataFrame({"date": [DAY, on(1)], "repo": [0.07, None]})}, "row 2, column repo: it is empty"),
        ({"fras": pd.DataFrame({"date": [DAY], "rate": [0.07]})}, "no FRA rates"),
        ({"history": pd.DataFrame({"date": [DAY] * 2, "rate": [0.07, 0.08]})}, "two ON rates"),
        ({"name": "TERM-FINANCIAL", "history": pd.DataFrame({"date": [DAY], "rate": [0.07]})}, "no column tenor"),
        ({"name": "TERM-FINANCIAL", "spread": "5bp"}, "3M=35bp"),
        ({"spread": 0.15}, "would be 15%"),
        ({"tenors": "3M"}, "unknown tenor"),
        ({"start": on(-1)}, "the transactions begin on"),
        ({"end": on(-1)}, "no business day"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(zq.InputError, match=message):
        zq.benchmark(frame(flat()), **options)


@pytest.mark.parametrize(
    "change",
    [{"max_bank_share": "3/2"}, {"trim": "50%"}, {"time_zone": "Joburg"}, {"tenor_buckets": [["3M", 5], ["1M", 5]]}],
)
def test_a_table_that_cannot_work_is_refused(change):
    with pytest.raises(zq.InputError):
        zq.convention("TERM-FINANCIAL", **change)


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs_and_its_contributions_give_its_rates(cli, name):
    run = cli("benchmark", "--example", "--name", name, "--format", "csv")
    assert (run.code, "illustrative" in run.err) == (0, True)
    rates = pd.read_csv(io.StringIO(run.out), parse_dates=["date"]).dropna(subset="volume").set_index(["date", "tenor"])
    result = zq.Benchmark.example(name)
    parts = result.contributions.eval("weight = volume * kept").eval("earned = weight * rate")
    sums = parts.groupby(["date", "tenor"], sort=False)[["weight", "earned"]].sum()
    assert (sums["earned"] / sums["weight"]).tolist() == pytest.approx(rates["unrounded_rate"].tolist(), rel=1e-14)
    volumes = result.breakdown.groupby(["date", "tenor"], sort=False)["volume"].sum()
    assert volumes.tolist() == pytest.approx(rates["volume"].tolist(), rel=1e-14)


@pytest.mark.parametrize("name", NAMES[:3])
@pytest.mark.parametrize("extension", ["csv", "json", "xlsx"])
def test_the_result_loads_as_fixings(cli, tmp_path, name, extension):
    path = tmp_path / f"result.{extension}"
    assert cli("benchmark", "--example", "--name", name, "--output", path).code == 0
    rates, fixings = zq.Benchmark.example(name).rates, zq.read_fixings(path)
    assert (fixings.index, fixings.by_date) == (name, dict(zip(rates["date"].dt.date, rates["rate"], strict=True)))
    assert zq.read_fixings(rates) == fixings
    assert zq.compound(path, "2026-05-21", "2026-05-22").acfr == rates["rate"][0]
    assert cli("republication", path, path, "--name", name, "--format", "json").out.split() == ["[", "]"]


def test_a_term_result_is_not_taken_for_zaronia():
    with pytest.raises(zq.InputError, match="says 'TERM-FINANCIAL'"):
        zq.read_fixings(zq.Benchmark.example("TERM-FINANCIAL").rates)


def test_the_sarbs_download_serves_as_history(public_data):
    day = pd.Timestamp("2026-05-28").date()
    deals = frame(flat(day=day, banks=3))
    options = {"repo": {"2025-11-21": "6.75%", "2026-05-29": "7%"}, "start": "2026-05-29", "contingency": "2026-05-29"}
    assert zq.benchmark(deals, history=public_data("SARB-benchmark-data.csv"), **options).rates["rate"][0] == 0.0725


@pytest.mark.parametrize("show", ["rates", "breakdown", "audit", "contributions"])
def test_a_day_without_a_rate_exits_with_1(write, cli, show):
    run = cli("benchmark", write("t.csv", text(amounts=["100m"] * 3 + ["1m"])), "--show", show)
    assert (run.code, f"pooling needs the transactions of {on(-1)}" in run.err) == (1, True)


def test_the_commands_options(write, cli):
    path, repo = write("t.csv", text()), write("repo.csv", f"Effective date,Repo rate\n2026-01-01,7\n{on(6)},7.25")
    run = cli("benchmark", path, "--repo", repo, "--spread", "-15bp", "--start", on(6), "--end", on(6))
    assert run.out.splitlines()[2].split()[:6] == [str(on(6)), "ON", "7.100%", "contingency", "substitute", "0"]
    assert "inputs" in cli("benchmark", path, "--repo", repo, "--output", repo).err
    assert "--example" in cli("benchmark").err
    assert "one a tenor" in cli("benchmark", path, "--spread", "1bp", "--spread", "2bp").err
    assert "together" in cli("averages", path, "--base-value", "100").err
    own = write("own.toml", '[MINE]\nbased_on = "ZARONIA-BENCHMARK"\ntrim = "25%"\npercentiles = [50]')
    assert json.loads(cli("benchmark", path, "--name", own, "--format", "json").out)[0]["p50"] == 0.066


def test_help_loads_neither_pandas_nor_quantlib(python):
    code = """
import sys
from zaronia_ql.cli import main
try:
    main(["benchmark", "--help"])
except SystemExit:
    print({"pandas", "QuantLib"} & set(sys.modules))
"""
    assert python(code).endswith("set()\n")
