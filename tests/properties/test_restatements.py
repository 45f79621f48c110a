"""One trade written another way is the same trade."""

import pytest

import zaronia_ql as zq
from tests.properties import desk, draws


@pytest.mark.parametrize("product", [each for each in draws.PRODUCTS if each != "bermudan_swaption"])
def test_a_trade_given_by_its_dates_has_the_departures_of_its_tenor(product):
    compared = 0
    for as_of, draw in draws.draws(f"dates {product}", 16):
        trade = draws.trade(product, as_of, draw, seasoned=False)
        rows = zq.schedule(trade)
        dates = {"maturity_date": rows.expiry_date[0]} if "bond" in product else {}
        dates = dates or {"effective_date": trade.schedule().effective_date, "maturity_date": trade.schedule().roll_day}
        premium = {"premium_date": rows.premium_date[0]} if "premium_date" in rows else {}
        by_dates = draws.changed(trade, tenor=None, **dates | premium)
        if by_dates is not trade and zq.schedule(by_dates).equals(rows):
            assert set(zq.departures(by_dates).feature) == set(zq.departures(trade).feature), trade
            compared += 1
    assert compared > 8


def _floating_periods(trades):
    rows = zq.schedule(trades)
    return rows[rows.leg == "floating"].reset_index(drop=True) if "leg" in rows else rows


def test_with_the_spread_a_converted_swap_keeps_its_periods_and_nearly_its_value():
    compared = 0
    for _, draw in draws.draws("convert", 48):
        as_of = desk.DAYS["after Jibar"]
        swap, market = draws.trade("jibar_swap", as_of, draw), desk.unmoved(as_of)
        rows = zq.convert(swap, market, add_spread=True)
        if len(new := rows[rows.action == "converted"]):
            periods, old = _floating_periods(new), _floating_periods(swap)
            closed_start = swap.rules.forward_convention == "Unadjusted"  # which an OIS adjusts
            columns = ["accrual_end", "notional", *([] if closed_start else ["accrual_start", "year_fraction"])]
            assert periods[columns].equals(old[columns].tail(len(periods)).reset_index(drop=True)), swap
            whole_periods = (periods.days / 30.4 - int(swap.rules.accrual_period[:-1])).abs().max() < 0.3
            if whole_periods and not swap.rules.pays_in_advance:  # otherwise the fallback's window is another
                assert abs(new.compensation.sum()) < 2e-4 * swap.notional, swap
                compared += 1
    assert compared > 12
