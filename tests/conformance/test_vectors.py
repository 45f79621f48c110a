"""The test set, held to the plain oracle and to what each trade says that it probes."""

import re
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
import QuantLib as ql

import zaronia_ql as zq
from tests import oracle
from tests.markets import ql_date
from zaronia_ql.products.registry import PRODUCTS
from zaronia_ql.testing import assert_conforms, vectors


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    zq.vectors(path := tmp_path_factory.mktemp("set"))
    return path


def test_it_has_over_a_thousand_standard_trades_of_the_papers_products(folder):
    trades = pd.read_csv(folder / "trades.csv")
    assert len(trades) > 1000 and trades["id"].is_unique
    assert set(trades["product"]) == {name for name in PRODUCTS if not re.match("jibar_.*(cap|floor|swaption)", name)}
    aims = set(trades["probes"].str.partition(":")[0])
    assert aims >= {"month end", "proclaimed holiday", "leap day", "stub", "rounding"}
    assert not any(each.overrides for each in zq.read_trades(folder / "trades.csv"))


def test_its_own_flows_reconcile_and_another_systems_fault_is_named(folder, cli, tmp_path):
    on = ("--market", folder / "market", "--as-of", "2026-05-27")
    assert "--as-of 2026-05-27" in (folder / "README.md").read_text()
    result = cli("reconcile", folder / "trades.csv", folder / "expected.csv", *on)
    assert result.code == 0 and "illustrative" in result.err and "Warning" not in result.err
    swaps = [each.trade for each in vectors("ois", probes="last business day")]
    market = zq.Market.load(folder / "market", "2026-05-27")
    theirs = zq.cashflows([each.replace(end_of_month="last_business_day") for each in swaps], market)
    breaks = zq.reconcile(swaps, theirs, market)
    assert breaks["id"].nunique() > len(swaps) / 3
    assert breaks["cause"].str.contains("end_of_month=last_business_day").all()


def test_a_seed_gives_the_same_files_in_another_process_and_replaces_none(folder, tmp_path, python):
    python(f"import zaronia_ql as zq; zq.vectors({str(tmp_path)!r})")
    names = [path.relative_to(folder) for path in folder.rglob("*.*")]
    assert len(names) > 10 and all((folder / name).read_bytes() == (tmp_path / name).read_bytes() for name in names)
    with pytest.raises(zq.InputError, match=r"trades\.csv, .* would be replaced"):
        zq.vectors(tmp_path, seed=2)
    assert (tmp_path / "trades.csv").read_bytes() == (folder / "trades.csv").read_bytes()


def test_the_rand_swaps_and_caps_have_the_oracles_dates_and_cents(folder):
    fixings = pd.read_csv(folder / "market" / "fixings" / "ZARONIA.csv", dtype=str)
    rates = {date.fromisoformat(day): Decimal(rate) for day, rate in zip(fixings["date"], fixings["rate"], strict=True)}
    expected, settled, ties = pd.read_csv(folder / "expected.csv").query("kind == 'interest'").groupby("id"), 0, 0
    for vector in (each for name in ("ois", "cap", "caplet") for each in vectors(name, currency="ZAR")):
        trade, (forward, length) = vector.trade, vector.trade.parsed_tenor
        periods = oracle.periods(trade.trade_date, forward.months, length.months, 12 if trade.product == "ois" else 3)
        for (start, end, paid), row in zip(periods, expected.get_group(trade.id).itertuples(), strict=True):
            assert (row.accrual_start, row.accrual_end, row.payment_date) == (str(start), str(end), str(paid))
            if row.status == "fixed":
                rate = (
                    oracle.half_up(oracle.acfr(rates, start, end), 6)
                    + Decimal(f"{trade.spread:.10f}")
                    - Decimal(f"{trade.rate:.10f}")
                )
                amount = (
                    Decimal(trade.notional)
                    * (rate if trade.product == "ois" else max(rate, 0))
                    * (end - start).days
                    / 365
                )
                assert row.amount == trade.sign * float(oracle.half_up(amount, 2))
                settled += 1
                if "half a cent" in vector.probes:
                    assert abs(amount) * 100 % 1 == Decimal("0.5")
                    ties += 1
    assert settled > 700 and ties > 30


def test_each_proclaimed_holiday_does_move_a_date():
    for vector in vectors("ois", probes="proclaimed holiday"):
        trade, day = vector.trade, date.fromisoformat(vector.probes.split()[2])
        days = oracle.backward(trade.schedule().effective_date, trade.parsed_tenor.length.months, 12, oracle.ZA - {day})
        without = [(end, oracle.step(end, 2, oracle.ZA - {day})) for end in days[1:]]
        moves_the_start = oracle.plus_months(trade.trade_date, trade.forward_period.months) <= day < days[0]
        assert moves_the_start or without != [period[1:] for period in trade.schedule().periods], vector.probes


@pytest.mark.parametrize("product", sorted({each.trade.product for each in vectors()}))
def test_our_own_builder_conforms_on_the_vectors(product):
    for vector in vectors(product)[:: 12 if product == "ois" else 6]:
        assert_conforms(zq.build(vector.trade, vector.market), vector)


def plain(trade, **settings):
    ql.Settings.instance().evaluationDate = ql_date(trade.trade_date)
    terms = {"nominal": trade.notional, "receiveFixed": trade.side == "short", "settlementDays": 0, "paymentLag": 2}
    return ql.MakeOIS(ql.Period(trade.tenor), zq.index("ZARONIA"), trade.rate, **terms | settings)


def test_a_builder_fails_with_its_audit_or_with_the_term_that_is_not_the_trades():
    vector = vectors("ois", currency="ZAR", probes="stub")[0]
    trade = vector.trade
    assert vector.__name__.startswith(f"{trade.id}-{trade.tenor}") and set(vector.expected["id"]) == {trade.id}
    assert_conforms(plain(trade, endOfMonth=False), vector)
    wrong = {
        r"(?s)payment_lag.*paymentLag=2.*It probes stub": plain(trade, paymentLag=0),
        "It runs from .* and the trade from": plain(trade.replace(tenor="7Y")),
        "its notional is 1,": plain(trade, nominal=1.0),
        "its rate is 0.01,": plain(trade.replace(rate=0.01)),
        "its spread is 0.001,": plain(trade, overnightLegSpread=0.001),
        "its side is": plain(trade, receiveFixed=trade.side == "long"),
        "built from another trade": zq.build(trade.replace(rate=0.01), vector.market),
    }
    for message, built in wrong.items():
        with pytest.raises(AssertionError, match=message):
            assert_conforms(built, vector)
    with pytest.raises(AssertionError, match="lacks 1999-06-02"):
        assert_conforms(ql.SouthAfrica())


def test_a_choice_that_leaves_no_vector_is_refused():
    with pytest.raises(zq.InputError, match="unknown currency among these vectors 'AUD'"):
        vectors("ccbs", currency="AUD")
