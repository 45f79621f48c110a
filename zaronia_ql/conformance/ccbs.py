"""Section 10 of the practical guide, through a built cross-currency swap."""

from collections.abc import Iterator
from typing import Any

import QuantLib as ql

from zaronia_ql.books.build import build
from zaronia_ql.conformance.figures import Example, Figure, Histories, worked_numbers
from zaronia_ql.conformance.guide import PAPER, curve_with_factor, example_figures, leg_dates
from zaronia_ql.curves.instruments import USD_CSA
from zaronia_ql.market.market import Market
from zaronia_ql.products.ccbs.terms import CCBS
from zaronia_ql.values.numbers import exact, round_half_up

_INDEXES = {"USD": "SOFR", "ZAR": "ZARONIA"}


def _coupons(swap: Any, leg: int) -> list[Any]:
    return [coupon for coupon in map(ql.as_overnight_indexed_coupon, swap.leg(leg)) if coupon]


def _legs(table: Any, downloads: Histories) -> Iterator[Figure]:
    example = worked_numbers("ccbs.toml")
    trade = CCBS(**example["trade"], convention=table)
    curves = {
        index: curve_with_factor(
            trade.trade_date, leg["days"][0][0], leg["days"][-1][1], float(leg["factor"]["printed"])
        )
        for index, leg in ((index, example[currency]) for currency, index in _INDEXES.items())
    }
    market = Market(
        trade.trade_date, curves=curves | {USD_CSA: curves["ZARONIA"]}, quotes={"usdzar_spot": {"": trade.fx_rate}}
    )
    swap = build(trade, market, rounded=True)
    unadjusted = build(trade.replace(business_day_convention="Unadjusted"), market)
    for leg, (currency, index) in enumerate(_INDEXES.items()):
        coupons = _coupons(swap, leg)
        with market.activate():
            first, amount = coupons[0], coupons[0].amount()
        rate = amount / first.nominal() / first.accrualPeriod()
        computed = leg_dates(coupons) | {
            "unadjusted_end": leg_dates(_coupons(unadjusted, leg))["accrual_end"],
            "notional": first.nominal(),
            "factor": None,
            "acfr": rate - first.spread(),
            "net_rate": rate,
            "amount": float(round_half_up(exact(-amount if swap.payer(leg) else amount), trade.rules.cash_decimals)),
        }
        yield from example_figures(f"CCBS {currency}", example[currency], computed, first, index, downloads)


def examples() -> Iterator[Example]:
    yield Example(f"{PAPER}, section 10", "CCBS", "USDZAR-CCBS", _legs)
