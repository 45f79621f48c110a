"""An illustrative book, valued by zaronia-ql and by ORE. docs/peers.md has the method."""

import re

import pytest

import zaronia_ql as zq
from tests.peers import bermudan, book, compare, ore, page, reconcile

CENT = 0.01
BERMUDAN_BP = compare.BP * book.BERMUDAN.terms["notional"]


def each(deals):
    return pytest.mark.parametrize("deal", deals, ids=lambda deal: deal.name)


def to_the_cent(value):
    return pytest.approx(value, abs=CENT, rel=0)


@each([*book.SWAPS, book.UNPAID, *book.CAPS])
def test_ore_makes_the_same_dates_from_the_rules(deal):
    ours = zq.schedule(deal.trade)[["accrual_start", "accrual_end", "payment_date"]].astype(str)
    unpaid = ours[ours["payment_date"] > book.AS_OF.isoformat()].to_numpy().tolist()
    coupons = compare.ore_results()[deal.name].flows.query("FlowType.str.startswith('Interest')")
    legs = [
        leg[["AccrualStartDate", "AccrualEndDate", "PayDate"]].to_numpy().tolist()
        for _, leg in coupons.groupby("LegNo")
    ]
    assert legs == [unpaid] * (1 if deal.kind is zq.CapFloor else 2)


@each([*book.SWAPS, *book.SWAPTIONS])
def test_a_swap_or_swaption_has_ores_value_and_deltas(deal):
    value, deltas = compare.values().loc[deal.name], compare.deltas().loc[deal.name]
    assert value["ours"] == to_the_cent(value["ore"])
    assert deltas["ours"].to_dict() == to_the_cent(deltas["ore"].to_dict())


def test_a_fixed_and_unpaid_period_differs_by_its_rounding():
    value = compare.values().loc[book.UNPAID.name]
    rounding = reconcile.rounding(compare.ore_results()[book.UNPAID.name].flows)
    assert abs(rounding) > 1
    assert value["ours"] == to_the_cent(value["ore"] + rounding)


@each(book.CAPS)
def test_the_papers_formula_gives_ores_cap_at_ores_time_and_ours_at_the_papers(deal):
    value, flows = compare.values().loc[deal.name], compare.ore_results()[deal.name].flows
    assert value["ore"] == to_the_cent(reconcile.cap_value(deal, flows, reconcile.last_fixing))
    assert value["ours"] == to_the_cent(reconcile.cap_value(deal, flows, reconcile.period_end))


@each([book.UNPAID, *book.CAPS])
def test_deltas_are_ores_once_reconciled_as_the_value_is(deal):
    deltas = compare.deltas().loc[deal.name]
    assert deltas["ours"].to_dict() == to_the_cent(deltas["reconciled"].to_dict())


def test_the_bermudans_coterminal_swaptions_have_ores_values():
    ours = zq.calibration(book.BERMUDAN.trade, book.market())["market_value"]
    assert ours.tolist() == to_the_cent(bermudan.coterminals()[0].tolist())


def test_ores_grid_has_converged():
    assert bermudan.fitted(bermudan.GRID // 2).npv == pytest.approx(bermudan.fitted().npv, abs=0.002 * BERMUDAN_BP)


def test_the_bermudan_is_within_a_hundredth_of_a_basis_point_of_ores():
    value = compare.bermudan_value().loc[book.BERMUDAN.name]
    assert value["ours"] == pytest.approx(value["reconciled"], abs=0.01 * BERMUDAN_BP)


def test_a_trade_that_ore_cannot_value_stops_the_comparison():
    before_the_fixings = book.UNPAID._replace(terms=book.UNPAID.terms | {"lookback": 30})
    with pytest.raises(RuntimeError, match=r"missing .* fixing"):
        ore.run(ore.Job([before_the_fixings]))


def test_the_page_is_current():
    """A figure may round the other way on another platform, so figures are held to a cent."""
    figure = re.compile(r"-?[\d,]+\.\d\d(?= \|)")
    shown, current = page.parts()[1], page.results()
    cents = [[int(re.sub("[,.]", "", found)) for found in figure.findall(text)] for text in (shown, current)]
    advice = "docs/peers.md is out of date: run python -m tests.peers.page"
    assert figure.sub("", shown) == figure.sub("", current), advice
    assert cents[0] == pytest.approx(cents[1], abs=1, rel=0), advice
