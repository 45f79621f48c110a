"""Every product, with any overrides and at any age: `price` is the built instrument's value, alone or in a book."""

import re

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.properties import desk, draws
from zaronia_ql.products.registry import PRODUCTS

REFUSALS = re.compile(
    "QuantLib cannot project a simple average with a lookback, lockout or shift"
    r"|a lockout of \d+ needs more than|Lockout period cannot"
    "|QuantLib has no instrument for the product (jibar_)?(payer|receiver)_swaption on these terms"
    "|QuantLib's swap on a term rate takes one notional and no payment lag"
)
"""All that we may refuse of these trades."""


def rounding(trade, as_of):
    """What a built swap may differ by: it rounds no rate or amount, and `price` rounds those that are fixed."""
    flows = zq.cashflows(trade, desk.unmoved(as_of), errors="collect")
    fixed = flows[(flows.status == "fixed") & (flows.kind == "interest") & (flows.payment_date > pd.Timestamp(as_of))]
    rules = getattr(trade, "swap_rules", trade.rules)
    decimals = [value for name, value in rules if name.endswith("acfr_decimals")]
    decimals += [7] * (getattr(trade, "gearing", 1) != 1)  # the fallback's
    cash = 0.5 * trade.notional / (getattr(rules, "rounding_unit", None) or trade.notional)
    if not decimals or isinstance(trade, zq.CapFloor):
        return cash * len(fixed) * (not isinstance(trade, zq.CapFloor))
    years = (fixed.accrual_end - fixed.accrual_start).dt.days / 360
    in_value_currency = 18 if trade.product == "ccbs" else abs(getattr(trade, "gearing", 1))
    return float((in_value_currency * (cash + trade.notional * years * 0.5 * 10.0 ** -min(decimals))).sum())


def test_every_product_and_computing_field_is_drawn():
    assert draws.PRODUCTS.keys() == PRODUCTS.keys()
    for product in PRODUCTS.values():
        fields = set(product.terms.terms()) - {*product.terms.model_fields, "premium_per_million"}
        assert fields <= draws.OVERRIDES.keys()


@pytest.mark.parametrize("product", draws.PRODUCTS)
def test_price_is_the_built_instruments_value(product):
    samples, compared = draws.draws(product, 24), 0
    for as_of, draw in samples:
        trade, market = draws.trade(product, as_of, draw), desk.unmoved(as_of)
        try:
            price, built = zq.price(trade, market).npv[0], zq.build(trade, market).NPV()
        except zq.InputError as error:
            assert REFUSALS.search(str(error)), (as_of, trade)
        else:
            assert built == pytest.approx(price, abs=0.01 + rounding(trade, as_of)), (as_of, trade)
            compared += 1
    assert compared > 0.75 * len(samples)


@pytest.mark.parametrize("day", desk.DAYS)
def test_a_book_gives_each_trade_its_own_value_and_the_other_side_the_opposite(day):
    as_of, book = desk.DAYS[day], []
    for product in draws.PRODUCTS:
        for _, draw in draws.draws(f"{product} {day}", 1):
            trade = draws.trade(product, as_of, draw)
            like = (draws.changed(trade, tenor=tenor) for tenor in draws.PRODUCTS[product][0][:2])
            book += [trade, *like, draws.changed(trade, rate=trade.rate + 0.001)]
    market = desk.unmoved(as_of)
    alone = pd.concat([zq.price(trade, market, errors="collect") for trade in book])
    together = zq.price(book, market, errors="collect")
    assert together.npv.tolist() == pytest.approx(alone.npv.tolist(), abs=1e-6, nan_ok=True)
    assert together.npv.notna().mean() > 0.75
    other = [trade.replace(side="short" if trade.side == "long" else "long") for trade in book]
    opposite = -zq.price(other, market, errors="collect").npv
    assert opposite.tolist() == pytest.approx(together.npv.tolist(), abs=1e-6, nan_ok=True)
