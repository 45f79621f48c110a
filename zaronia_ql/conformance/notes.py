"""Floating rate notes: an announced ZARONIA coupon, and the prices of the 2012 specification."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise
from typing import Any

import pandas as pd

from zaronia_ql.books.reports import cashflows, price
from zaronia_ql.conformance.figures import Example, Figure, Histories, figures, worked_numbers
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.fixings.history import MissingFixingsError
from zaronia_ql.market.market import Market
from zaronia_ql.products.notes.terms import FloatingRateNote
from zaronia_ql.values.numbers import parse_rate

PAPER = "Floating Rate Note Pricing Specification"
_NOMINAL = 1e6
_LABELS = {"all_in": "all-in price", "clean": "clean price", "accrued": "accrued interest"}


def _announced(case: Mapping[str, Any], table: Any, downloads: Histories) -> Iterator[Figure]:
    first = FloatingRateNote(**case["trade"] | {"maturity_date": case["paid"]}, convention=table)
    try:
        coupon = cashflows(first, Market(case["paid"], fixings=downloads.get("ZARONIA"))).iloc[0]
        ours, note = {"rate": float(coupon["rate"]) + float(first.rate), "amount": float(coupon["amount"])}, ""
    except MissingFixingsError:
        ours, note = {}, "give the SARB's ZARONIA fixings of May to August 2025 to compute it"
    for name, label in (("rate", "rate"), ("amount", "interest")):
        check = f"SBSZ01: first coupon's {label}"
        yield Figure(case["source"], check, case[name], ours.get(name), checkable=bool(ours), note=note)


def _market(case: Mapping[str, Any]) -> Market:
    """A Jibar curve that has the case's forward in each of the published note's periods."""
    trade = FloatingRateNote(**case["trade"], notional=_NOMINAL, convention="JIBAR-FRN")
    days, factor, nodes = [case["as_of"], *trade.schedule().dates[1:]], 1.0, []
    for (start, end), rate in zip(pairwise(days), [case["reset"], *case["forwards"]], strict=True):
        factor /= 1 + parse_rate(rate) * (end - start).days / DAYS_IN_YEAR
        nodes.append(("JIBAR3M", end, factor))
    curves = pd.DataFrame(nodes, columns=["curve", "date", "discount_factor"])
    return Market(case["as_of"], curves=curves, fixings={"JIBAR3M": {trade.trade_date: case["reset"]}})


def _priced(name: str, case: Mapping[str, Any], table: Any, _: Histories) -> Iterator[Figure]:
    trade, market = FloatingRateNote(**case["trade"], notional=_NOMINAL, convention=table), _market(case)
    value, coupons = price(trade, market).iloc[0], cashflows(trade, market).query("kind == 'interest'")
    computed = {
        "coupon": coupons["amount"].tolist(),
        "payment_date": coupons["payment_date"].dt.date.tolist(),
        "accrued": float(value["accrued"]),
        "all_in": float(value["all_in_price"]) * _NOMINAL / 100,
        "clean": float(value["clean_price"]) * _NOMINAL / 100,
    }
    yield from figures(PAPER, f"note {name}", case, computed, _LABELS)


def examples() -> Iterator[Example]:
    cases = worked_numbers("notes.toml")
    yield Example(cases["announced"]["source"], "SBSZ01", "ZAR-FRN", partial(_announced, cases["announced"]))
    for name, case in cases["priced"].items():
        yield Example(PAPER, f"note {name}", "JIBAR-FRN", partial(_priced, name, case))
