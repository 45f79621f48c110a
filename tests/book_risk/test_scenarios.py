import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.book_risk.test_ladders import BOOK, FIXINGS, QUOTES, RATES, TODAY, VOLS, market
from zaronia_ql.dates.calendars import business_calendar


def test_parallel_and_bucket_shifts_are_full_revaluations(write):
    file = write(
        "s.csv",
        "scenario,instrument,tenor,shift\nsteeper,zaronia_ois,,-10bp\nsteeper,zaronia_ois,60M,0.5%\nrand,usdzar_spot,,10%",
    )
    scenarios = [zq.Scenario.bucket("usdzar_basis", "5Y", "20bp"), *zq.Scenario.read(file)]
    steeper = {tenor: rate - 0.001 + 0.005 * (tenor == "5Y") for tenor, rate in RATES.items()}
    markets = [
        market("usdzar_basis", "5Y", 0.002),
        zq.Market(TODAY, quotes=QUOTES | {"zaronia_ois": steeper}, vols=VOLS, fixings=FIXINGS),
        market("usdzar_spot", "spot", 1.7),
    ]
    found, base = zq.scenario_pnl(BOOK, market(), scenarios), zq.price(BOOK, market()).npv
    for scenario, moved in zip(scenarios, markets, strict=True):
        assert found[found.scenario == scenario.name].pnl.tolist() == pytest.approx(
            (zq.price(BOOK, moved).npv - base).tolist(), abs=1e-4
        )


@pytest.mark.parametrize("interpolation", ["log_linear", "monotone_cubic"])
def test_a_cut_moves_only_what_accrues_after_the_meeting(interpolation):
    before, after = (
        zq.OIS(trade_date=TODAY, tenor=dates, notional=1e9, rate="ATM", payment_lag=0)
        for dates in ("2026-05-27/2026-07-24", "2026-07-24/2026-09-25")
    )
    base = market(interpolation=interpolation)
    cut = zq.scenario_pnl([before, after], base, [zq.Scenario.mpc("2026-07-23", "-25bp"), zq.Scenario.mpc(2, "-25bp")])
    expected = 1e9 * base.curve().discount(58 / 365) * -math.expm1(0.0025 * 63 / 365)
    assert cut.pnl.tolist() == pytest.approx([0, 0, expected, expected], abs=1e-5)
    with pytest.raises(zq.InputError, match="not a coming meeting: we know 2026-05-28, 2026-07-23"):
        zq.scenario_pnl(before, base, zq.Scenario.mpc("2026-07-24", "-25bp"))


def quote_history(changes):
    days = business_calendar("ZAJO").business_days(date(2025, 1, 1), date(2026, 5, 27))[-len(changes) - 1 :]
    levels = [sum(changes[:count]) for count in range(len(days))]
    rows = [
        (day, "zaronia_ois", tenor, rate + level)
        for day, level in zip(days, levels, strict=True)
        for tenor, rate in RATES.items()
    ]
    return pd.DataFrame(rows, columns=["date", "instrument", "tenor", "quote"])


RAND = zq.Market(TODAY, quotes={"zaronia_ois": RATES}, fixings=FIXINGS)
CHANGES = [(n * 37 % 101 - 50) / 1e5 for n in range(120)]


def test_a_history_gives_var_and_expected_shortfall():
    pnl = zq.scenario_pnl(BOOK[0], RAND, zq.Scenario.history(quote_history(CHANGES), RAND))
    worst = [
        zq.price(BOOK[0], RAND).npv[0]
        - zq.price(BOOK[0], zq.Market(TODAY, quotes={"zaronia_ois": {t: r + change for t, r in RATES.items()}})).npv[0]
        for change in sorted(CHANGES)[:3]
    ]
    row = zq.value_at_risk(pnl, "98%").iloc[0]  # the tail holds 2.4 scenarios
    assert (row.scenarios, row["var"], row.expected_shortfall) == pytest.approx(
        (120, worst[2], (worst[0] + worst[1] + 0.4 * worst[2]) / 2.4)
    )
    assert zq.value_at_risk(pnl, 0.975)["var"][0] == pytest.approx(worst[2])


def test_a_history_with_a_gap_or_without_some_quotes():
    with pytest.raises(zq.InputError, match="no zaronia_ois 5Y on 2026-05-27"):
        zq.Scenario.history(quote_history(CHANGES)[:-1], RAND)
    with pytest.warns(zq.DataWarning, match="does not move 10 of the market's quotes"):
        assert len(zq.Scenario.history(quote_history(CHANGES), market(), horizon=10)) == 111


def test_a_scenario_that_leaves_no_curve_is_named():
    with pytest.raises(zq.InputError, match=r"in scenario zaronia_ois 5Y \+6000bp: no ZARONIA curve fits"):
        zq.scenario_pnl(BOOK[0], RAND, [zq.Scenario.parallel("1bp"), zq.Scenario.bucket("zaronia_ois", "5Y", "60%")])


def executors():
    distributed = pytest.importorskip("distributed")
    yield ThreadPoolExecutor(2)
    yield ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_port": 0,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


def test_any_executor_gives_the_same_results():
    book = [*BOOK[:3], BOOK[5] | {"normal_vol": 0.01, "csa": "ZAR"}]
    scenarios = zq.Scenario.history(quote_history(CHANGES), RAND)
    expected = zq.scenario_pnl(book, RAND, scenarios)
    for executor in executors():
        with executor:
            assert zq.scenario_pnl(book, RAND, scenarios, executor=executor).equals(expected)


def test_the_command(cli, write):
    trades = write("t.csv", "id,product,trade_date,tenor,notional,rate,side\na,ois,2026-05-27,5Y,100m,7.4%,long")
    result = cli("scenarios", trades, "--example", "--parallel", "25bp", "--mpc", "2=-25bp")
    assert (result.code, "all +25bp" in result.out, "MPC 2 -25bp" in result.out) == (0, True, True)
    history = write("h.csv", quote_history(CHANGES[:20]).to_csv(index=False))
    assert "expected_shortfall" in cli("scenarios", trades, "--example", "--history", history, "--var", "95%").out


def shifts(write, *rows, header="shift"):
    lines = "".join(f"\ns,{row}" for row in rows)
    return [
        size for _, _, size in zq.Scenario.read(write("s.csv", f"scenario,instrument,tenor,{header}{lines}"))[0].shifts
    ]


@pytest.mark.parametrize("text", ["100 pips", "100pts", "R0.01", "0.01", "100bp"])
def test_forward_points_shift_as_a_quotes_file_gives_them(write, text):
    assert shifts(write, "zaronia_ois,,25", f"usdzar_fx_swap,3M,{text}") == [0.0025, 0.01]
    assert zq.Scenario.bucket("usdzar_fx_swap", "3M", text).shifts[0][2] == 0.01


def test_a_unit_in_the_header_holds_for_fx_rows_too(write):
    rows = ("usdzar_fx_swap,3M,100", "usdzar_fx_swap,1M,R0.02", "usdzar_spot,,500")
    assert shifts(write, *rows, header="shift (bp)") == [0.01, 0.02, 0.05]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("usdzar_fx_swap,3M,100", "may be pips or rand"),
        ("usdzar_spot,,0.1", "spot moves by a share of itself"),
        ("usdzar_spot,,10", "spot moves by a share of itself"),
        ("usdzar_spot,,R0.50", "spot moves by a share of itself"),
    ],
)
def test_an_fx_shift_that_has_two_readings_is_refused(write, row, message):
    with pytest.raises(zq.InputError, match=f"row 3, column shift: .*{message}"):
        shifts(write, "zaronia_ois,,25", row)


def test_meeting_0_is_not_taken_for_the_next():
    swap = zq.OIS(trade_date="2026-05-27", tenor="1Y", notional=1e8, rate=0.07)
    with pytest.raises(zq.InputError, match="meetings count from 1"):
        zq.scenario_pnl(swap, zq.Market.example(), zq.Scenario(name="cut", shifts=[("mpc", 0, "-25bp")]))


@pytest.mark.parametrize("meeting", [1, "2027-01-28"])
def test_without_mpc_dates_it_shows_the_file_to_write_and_that_file_mends_it(meeting, write):
    swap = zq.OIS(trade_date="2026-12-24", tenor="1Y", notional=1e8, rate=0.07)
    folder = write("market/quotes.csv", "instrument,tenor,quote\nzaronia_ois,1Y,7%\n").parent
    cut = zq.Scenario.mpc(meeting, "-25bp")
    with pytest.raises(zq.InputError, match=r"we know none\. Add a file named meetings\.csv .* the line 'date'"):
        zq.scenario_pnl(swap, zq.Market.load(folder, "2026-12-24"), cut)
    write("market/meetings.csv", "date\n2027-01-28\n")  # an illustrative date
    pnl = zq.scenario_pnl(swap, zq.Market.load(folder, "2026-12-24"), cut).pnl[0]
    assert pnl == pytest.approx(-1e8 * 0.0025 * 329 / 365, rel=0.005)
