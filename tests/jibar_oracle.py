"""ISDA's fallback, worked day by day in decimals with none of the library's code."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from tests.oracle import acfr, half_up, modified_following, plus_months, step

CESSATION = date(2026, 12, 31)
SPREADS = {1: "0.001142", 3: "0.001619", 6: "0.004323", 9: "0.005830", 12: "0.007410"}


def window(fixing, months, payment):
    """Of all fixing dates up to this one, the latest whose rate is out two business days before payment."""
    for back in range(400):
        start = step(fixing, -2 - back)
        if (end := modified_following(plus_months(start, months))) <= step(payment, -2):
            return start, end
    raise AssertionError("no window")


def fallback_rate(rates, fixing, months, payment):
    start, end = window(fixing, months, payment)
    return half_up(acfr(rates, start, end), 7) + Decimal(SPREADS[months])


def interpolated(values, start, end):
    """For a stub: by calendar days between the two tenors whose ends lie around its own. `values` go by months."""
    points = [((modified_following(plus_months(start, months)) - start).days, values[months]) for months in values]
    days = min(max((end - start).days, points[0][0]), points[-1][0])
    (near, low), (far, high) = next(pair for pair in pairwise(points) if days <= pair[1][0])
    return Decimal(low) + (Decimal(high) - Decimal(low)) * (days - near) / (far - near)


def stub_fallback_rate(rates, start, end):
    compounded = acfr(rates, step(start, -2), step(end, -2))
    return half_up(compounded, 7) + half_up(interpolated(SPREADS, start, end), 7)


def quarters(start, count):
    return list(pairwise(modified_following(plus_months(start, 3 * n)) for n in range(count + 1)))


def cents(amount):
    return float(half_up(amount, 2))
