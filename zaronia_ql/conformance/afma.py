"""AFMA's one worked figure, and its formulas and date table on cases of our own."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import QuantLib as ql

from zaronia_ql.books.reports import cashflows, price, schedule
from zaronia_ql.conformance.figures import RULE_ONLY, Example, Figure, Histories, figures, worked_numbers
from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.market.market import Market
from zaronia_ql.products.caps.terms import CapFloor

PAPER = "AFMA conventions"


def _figures(name: str, case: Mapping[str, Any], computed: Mapping[str, Any], note: str) -> Iterator[Figure]:
    return (
        replace(each, note=note, place=None, derived=note == RULE_ONLY)
        for each in figures(PAPER, name, case, computed, {})
    )


def _quotation(case: Mapping[str, Any], table: Any, _: Histories) -> Iterator[Figure]:
    """The premium in basis points at which the library's premium in money is the paper's."""
    cap = CapFloor(**case["trade"], convention=table, premium_bp=1)
    curve = ql.FlatForward(to_ql(cap.trade_date), 0.04, TIME)
    per_bp = price(cap, Market(cap.trade_date, curves={"AONIA": curve, "BBSW3M": curve}))["premium"].iloc[0]
    yield from _figures(
        "A$10,000 on A$10m", case, {"premium_bp": case["premium"] / float(per_bp)}, "the paper prints the result"
    )


def _payment(name: str, case: Mapping[str, Any], table: Any, _: Histories) -> Iterator[Figure]:
    cap = CapFloor(**case["trade"], convention=table)
    period = cap.schedule().periods[0]
    flow = cashflows(cap, Market(period.payment, fixings={cap.rules.index: {period.start: case["bbsw"]}})).iloc[0]
    yield from _figures(
        name, case, {"amount": float(flow["amount"]), "payment_date": flow["payment_date"].date()}, RULE_ONLY
    )


def _dates(name: str, case: Mapping[str, Any], table: Any, _: Histories) -> Iterator[Figure]:
    rows = schedule(case["trade"] | {"notional": 1, "rate": 0, "convention": table})
    first = rows.iloc[0]
    computed = {column: first[column] for column in ("expiry_date", "premium_date", "payment_date")}
    computed |= {
        "start_date": first["accrual_start"],
        "first_roll_date": first["accrual_end"],
        "end_date": rows["accrual_end"].max(),
    }
    yield from _figures(
        name, case, {column: day.date() for column, day in computed.items() if column in case}, RULE_ONLY
    )


def examples() -> Iterator[Example]:
    cases = worked_numbers("afma.toml")
    yield Example(PAPER, "quotation", "AUD-CAP", partial(_quotation, cases["quotation"]))
    for group, check in (("payments", _payment), ("dates", _dates)):
        for name, case in cases[group].items():
            yield Example(PAPER, name, case.get("convention", "AUD-CAP"), partial(check, name, case))
