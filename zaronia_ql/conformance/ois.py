"""Sections 3 and 6 to 8 of the practical guide, through built `ql.OvernightIndexedSwap`s."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import QuantLib as ql

from zaronia_ql.books.build import build
from zaronia_ql.books.reports import cashflows
from zaronia_ql.conformance.figures import Example, Figure, Histories, worked_numbers
from zaronia_ql.conformance.guide import PAPER, curve_with_factor, example_figures, leg_dates
from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.market.market import Market
from zaronia_ql.products.ois.terms import OIS
from zaronia_ql.values.numbers import exact, round_half_up


def _first_period(trade: OIS, market: Market) -> dict[str, float]:
    with market.activate():
        plain, swap = build(trade, market), build(trade, market, rounded=True)
        unrounded, coupon = (ql.as_overnight_indexed_coupon(each.leg(1)[0]) for each in (plain, swap))
        net = trade.sign * (coupon.amount() - swap.leg(0)[0].amount())
        scale = coupon.nominal() * coupon.accrualPeriod()
        return {
            "factor": 1 + unrounded.rate() * unrounded.accrualPeriod(),
            "acfr": coupon.amount() / scale,
            "net_rate": net / scale,
            "amount": float(round_half_up(exact(net), trade.rules.cash_decimals)),
        }


def _example(name: str, example: Mapping[str, Any], table: Any, downloads: Histories) -> Iterator[Figure]:
    trade = OIS(**example["trade"], convention=table)
    start, end = example["days"][0][0], example["days"][-1][1]
    curve = curve_with_factor(trade.trade_date, start, end, float(example["factor"]["printed"]))
    before = Market(trade.trade_date, curves={"ZARONIA": curve})
    fixings = {"ZARONIA": {row[0]: row[3] for row in example["days"]}}
    after = Market(end, curves={"ZARONIA": ql.FlatForward(to_ql(end), 0.0, TIME)}, fixings=fixings)
    leg, unadjusted = (
        [ql.as_overnight_indexed_coupon(coupon) for coupon in build(each, before).leg(1)]
        for each in (trade, trade.replace(business_day_convention="Unadjusted"))
    )
    computed = leg_dates(leg) | _first_period(trade, after if example["complete"] else before)
    computed |= {"forward_date": trade.schedule().forward_date, "unadjusted_end": leg_dates(unadjusted)["accrual_end"]}
    yield from example_figures(name, example, computed, leg[0], "ZARONIA", downloads)
    if example["complete"] and "amount" in example:
        source = f"{PAPER}, {example['amount']['at']}"
        settled = float(cashflows(trade, after)["amount"].iloc[0])
        yield Figure(source, f"{name}: cash flow as `cashflows` settles it", example["amount"]["printed"], settled)


def examples() -> Iterator[Example]:
    for name, example in worked_numbers("ois.toml").items():
        yield Example(f"{PAPER}, section {example['section']}", name, "ZAR-OIS", partial(_example, name, example))
