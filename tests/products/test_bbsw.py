from datetime import date

import pytest

import zaronia_ql as zq
from tests import markets, oracle

TODAY = date(2026, 5, 27)
TERMS = {"trade_date": TODAY, "tenor": "2Y", "notional": 1e8, "rate": 0.045}


@pytest.mark.parametrize(("terms", "every", "forward"), [({}, 3, 0.045), ({"index": "BBSW6M"}, 6, 0.047)])
def test_its_dates_are_afmas_and_its_value_is_the_sum_of_its_periods(terms, every, forward):
    swap, periods = zq.BBSWSwap(**TERMS | terms), oracle.afma_periods(TODAY, 0, 24, every)
    assert [tuple(each) for each in swap.schedule().periods] == periods
    rate, annuity = oracle.swap_rate(TODAY, periods, forward, 0.04)
    assert zq.price(swap, markets.aud(TODAY))["npv"][0] == pytest.approx(1e8 * (rate - 0.045) * annuity, abs=0.01)
    assert zq.departures(swap).empty


def test_a_jibar_table_is_refused():
    with pytest.raises(zq.InputError, match="use the product jibar_swap"):
        zq.BBSWSwap(**TERMS, convention="JIBAR-SWAP")


@pytest.mark.parametrize(("product", "tenor"), [("bbsw_swap", "1Y"), ("cap", "1Y"), ("payer_swaption", "1Y1Y")])
def test_a_files_definitions_are_passed_over_on_a_product_that_is_not_on_jibar(product, tenor):
    row = TERMS | {"product": product, "tenor": tenor}
    assert zq.read_trades([row | {"definitions": "2021"}]) == zq.read_trades([row])
