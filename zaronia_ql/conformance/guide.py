"""What the practical guide's examples share: reading its figures off built QuantLib coupons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

import QuantLib as ql

from zaronia_ql.conformance.figures import Figure, Histories, figures
from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import from_ql, to_ql
from zaronia_ql.fixings.compounding import compound
from zaronia_ql.fixings.history import MissingFixingsError

PAPER = "Practical guide"
_LABELS = {"acfr": "ACFR", "amount": "cash flow", "factor": "capitalisation factor"}


def curve_with_factor(as_of: date, start: date, end: date, factor: float) -> Any:
    """A curve that grows by a printed factor over its period. It stands in for fixings that the guide omits."""
    points = {as_of: 1.0, start: 1.0, end: 1 / factor}
    curve = ql.DiscountCurve([to_ql(day) for day in points], list(points.values()), TIME)
    curve.enableExtrapolation()
    return curve


def leg_dates(leg: Sequence[Any]) -> dict[str, Any]:
    """The dates and day counts of a leg of overnight coupons. The counts are the first period's."""
    days = leg[0].interestDates()
    return {
        "periods": len(leg),
        "accrual_start": [from_ql(coupon.accrualStartDate()) for coupon in leg],
        "accrual_end": [from_ql(coupon.accrualEndDate()) for coupon in leg],
        "payment_date": [from_ql(coupon.date()) for coupon in leg],
        "first_business_day": from_ql(days[0]),
        "business_days": len(days),
        "calendar_days": leg[0].accrualDays(),
    }


def _sub_periods(name: str, example: Mapping[str, Any], coupon: Any) -> Iterator[Figure]:
    ours = {from_ql(start): (from_ql(end), end - start) for start, end in pairwise(coupon.interestDates())}
    source, errata = f"{PAPER}, table {example['table']}", example.get("misprinted_days", {})
    rows = [row for row in example["days"] if str(row[0]) not in errata]
    agree = sum(ours.get(start) == (end, days) for start, end, days, _ in rows)
    yield Figure(source, f"{name}: printed overnight periods with our dates and days", len(rows), agree)
    for start, end, days, _ in example["days"]:
        if str(start) in errata:
            check = f"{name}: days from {start} to {end}"
            note = "the printed factor uses the right count"
            yield Figure(source, check, days, ours.get(start, (None, None))[1], right=errata[str(start)], note=note)


def _omitted_factor(figure: Figure, example: Mapping[str, Any], index: str, downloads: Histories) -> Figure:
    """A factor whose table omits rows is checked only on a download that has the rates which it does print."""
    history, note = downloads.get(index), "the table omits most rows"
    start, end = example["days"][0][0], example["days"][-1][1]
    try:
        factor = compound(history, start, end).factor if history else None
    except MissingFixingsError:
        factor = None
    if history is None or factor is None:
        return replace(figure, computed=None, checkable=False, note=f"{note}; give {index} fixings to compute it")
    differing = sum(f"{history.by_date[day]:.3%}" != rate for day, _, _, rate in example["days"])
    if differing:
        note += f", and {differing} of the {len(example['days'])} that it prints differ from these fixings"
    return replace(
        figure, computed=factor, checkable=not differing, note=note if differing else "from the given fixings"
    )


def example_figures(
    name: str, example: Mapping[str, Any], computed: Mapping[str, Any], coupon: Any, index: str, downloads: Histories
) -> Iterator[Figure]:
    for figure in figures(PAPER, name, example, computed, _LABELS):
        column = figure.place[2] if figure.place else ""
        if not example["complete"] and column == "factor":
            yield _omitted_factor(figure, example, index, downloads)
        elif not example["complete"] and column in ("acfr", "net_rate", "amount"):
            yield replace(figure, note="from the printed factor")
        else:
            yield figure
    yield from _sub_periods(name, example, coupon)
