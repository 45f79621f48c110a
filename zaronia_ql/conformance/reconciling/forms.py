"""Tells, trade by trade, whether their file has its flows net, by leg, or summed by payment."""

import numpy as np
import pandas as pd

from zaronia_ql.conformance.reconciling.sheets import DATES, FIXED_LEG, FLOATING_LEG, LEGS, NET, Sheet
from zaronia_ql.dates.serials import Flags, Indices

SUMMED = 0
"""In a trade's forms, whose other places are those of `LEGS`."""


def _seconds(sheet: Sheet, count: int) -> Indices:
    """By trade, the rows that share their date with another and do not simply repeat it."""
    day = np.where(sheet.has("payment_date"), sheet.payment_date, np.maximum(sheet.accrual_end, sheet.accrual_start))
    rows = pd.DataFrame({"trade": sheet.trade, "day": day, "amount": sheet.amount})
    is_second = rows.duplicated(["trade", "day"]) & ~(rows.duplicated() & sheet.has("amount"))
    return np.bincount(sheet.trade[is_second], minlength=count)


def _seem_apart(theirs: Sheet, net: Sheet, legs: Sheet, count: int) -> Flags:
    """Whether over half the dates that would have two rows by leg do.

    That tells nothing of a trade whose net flows share dates too, as a wedge's do.
    """
    rows, netted, apart = (np.bincount(each.trade, minlength=count) for each in (theirs, net, legs))
    dated = np.bincount(theirs.trade, np.any([theirs.has(name) for name in DATES], axis=0), count) > 0
    more = np.where(dated, _seconds(theirs, count), rows - netted)
    seem: Flags = (2 * more > np.minimum(apart - netted, rows // 2)) & (apart > netted) & (_seconds(net, count) == 0)
    return seem


def _agreeing(theirs: Sheet, ours: Sheet, count: int) -> Indices:
    """By trade, how many of their amounts we have too, whatever their dates and signs."""
    hers, own = (pd.MultiIndex.from_arrays([each.trade, np.abs(each.amount).round(2)]) for each in (theirs, ours))
    return np.bincount(theirs.trade[hers.isin(own) & (np.abs(theirs.amount) > 0)], minlength=count)


def forms_of(theirs: Sheet, net: Sheet, legs: Sheet, count: int) -> Flags:
    """Rows that name both legs, or a net amount, say so. Otherwise the amounts do, and then the rows' number."""
    forms = np.zeros((count, len(LEGS)), bool)
    forms[theirs.trade, theirs.leg] = True
    named, is_net = forms[:, [FIXED_LEG, FLOATING_LEG]], forms[:, NET].copy()
    as_net, as_legs, as_sums = (_agreeing(theirs, each, count) for each in (net, legs, net.summed()))
    seem_apart = np.where(
        as_legs == as_net, named.any(axis=1) | _seem_apart(theirs, net, legs, count), as_legs > as_net
    )
    by_leg = ~is_net & (named.all(axis=1) | seem_apart)
    forms[~is_net, FIXED_LEG] = forms[~is_net, FLOATING_LEG] = by_leg[~is_net]
    forms[:, NET], forms[:, SUMMED] = ~by_leg, ~by_leg & (as_sums > as_net)
    return forms
