"""Made-up transactions, and the methodology's arithmetic written a second time in plain fractions."""

from datetime import date, timedelta
from fractions import Fraction
from math import floor

import pandas as pd

from tests import oracle

DAY = date(2026, 2, 10)
"""A Tuesday, with no holiday or MPC meeting near it."""
BANKS = "ABCDEFGH"
MONTHS = {"1W": 0, "1M": 1, "3M": 3, "6M": 6, "9M": 9, "12M": 12}


def on(count):
    """The business day this many after `DAY`."""
    return oracle.step(DAY, count)


def open_days(first, last):
    return [day for day in pd.date_range(first, last).date if oracle.is_open(day)]


def due(day, tenor):
    months = MONTHS[tenor]
    end = oracle.plus_months(day, months, (day + timedelta(1)).day == 1) if months else day + timedelta(7)
    return oracle.modified_following(end)


def deal(rate="7", millions=100, bank="A", day=DAY, **columns):
    """`rate` is in percent. It is overnight, with a bank, unless `columns` say otherwise."""
    usual = {"counterparty_type": "commercial_bank", "maturity_date": oracle.step(day, 1)}
    return (
        {"date": day, "bank": bank, "rate": f"{rate}%", "amount": float(Fraction(millions) * 10**6)} | usual | columns
    )


def spread_over_banks(pairs, day=DAY, **columns):
    """Each (rate, millions) at a bank of its own."""
    return [deal(rate, millions, BANKS[n % 8], day, **columns) for n, (rate, millions) in enumerate(pairs)]


def flat(rate="7", day=DAY, banks=4, **columns):
    return spread_over_banks([(rate, 100)] * banks, day, **columns)


def curve(day, rates, **columns):
    """Three banks at each tenor's rate."""
    return [
        each for tenor, rate in rates.items() for each in flat(rate, day, 3, maturity_date=due(day, tenor), **columns)
    ]


def frame(*groups):
    return pd.DataFrame([each for group in groups for each in group])


def trimmed_mean(pairs):
    """Of (rate, volume): take a tenth of the volume off the bottom, then off the top, a deal at a time."""
    rows = sorted([Fraction(rate), Fraction(volume)] for rate, volume in pairs)
    tenth = sum(volume for _, volume in rows) / 10
    for end in (rows, rows[::-1]):
        left = tenth
        for row in end:
            cut = min(left, row[1])
            row[1] -= cut
            left -= cut
    return sum(rate * volume for rate, volume in rows) / (8 * tenth)


def decimal(percent):
    return float(Fraction(percent) / 100)


def published(percent):
    """Three decimals in percent, half up, as a decimal."""
    return floor(Fraction(percent) * 1000 + Fraction(1, 2)) / 100_000
