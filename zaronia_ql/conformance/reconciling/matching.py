"""Pairs their flows with ours, also where dates are off, and finds the cells that differ."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zaronia_ql.conformance.reconciling.sheets import CURRENCIES, DATES, KINDS, LEGS, NET, NUMBERS, SETTLED, Sheet
from zaronia_ql.dates.serials import SPAN, Flags, Floats, Indices

FIELDS = (*DATES, "currency", "status", *NUMBERS, "extra")
EXTRA = FIELDS.index("extra")

_NEIGHBOURS = np.arange(-6, 6)
"""Which of our flows, in order of date, are looked at around each of theirs."""
_NEAR_DAYS = 10
"""A flow is paired only if some date lies within this of ours, or within half our period."""
_HALF_A_CENT = 0.005
_RATE_DECIMALS = np.arange(6, 11)
"""A rate that is written to this many decimals agrees with any that rounds to it."""

# What a difference costs a pairing, in days.
_OTHER_CURRENCY, _NO_SUCH_DATE, _OTHER_LEG, _OTHER_AMOUNT, _OTHER_SIGN, _ONE_PLACE = 100, 50, 20, 5, 0.5, 1e-4


class Scope(NamedTuple):
    """What counts as a break."""

    tolerance: float = 0.0
    settled_only: bool = False
    paid_from: int = 0
    paid_to: int = SPAN
    is_whole: bool = True
    """Otherwise a leg, or a kind of flow, of which they have nothing is not missing."""
    lists_zeros: bool = True
    """Otherwise a payment of nothing is not missing."""


class Comparison(NamedTuple):
    ours: Sheet
    theirs: Sheet
    pair: Indices
    """For each of their flows, the place of ours, or -1."""
    broken: Flags
    """A row for each of their flows, and a column a field. All are broken for an extra one."""
    missing: Flags
    """For each of our flows."""

    @property
    def beside(self) -> Sheet:
        """Our flow for each of theirs. That of an extra one is empty."""
        blank = Sheet.of(np.zeros(1, np.int64))
        return Sheet._make(np.append(*each)[self.pair] for each in zip(self.ours, blank, strict=True))


def _rank(sheet: Sheet) -> Indices:
    return np.arange(sheet.size) - sheet.trade.searchsorted(sheet.trade)


def _neighbours(ours: Sheet, theirs: Sheet) -> Iterator[tuple[Indices, Indices]]:
    """Each of their flows is placed among ours by its first date, or else both by its order and by its size."""

    def around(rows: Flags, own: Indices, other: Indices) -> tuple[Indices, Indices]:
        width = max(SPAN, ours.size + theirs.size)
        order = (keys := ours.trade * width + own).argsort(kind="stable")
        places = keys[order].searchsorted((theirs.trade * width + other)[rows])[:, None] + _NEIGHBOURS
        return np.flatnonzero(rows).repeat(len(_NEIGHBOURS)), order.take(places.ravel(), mode="clip")

    waiting = np.ones(theirs.size, bool)
    for field in DATES:
        if (rows := waiting & theirs.has(field)).any():
            yield around(
                rows, np.where(ours.has(field), getattr(ours, field), ours.payment_date), getattr(theirs, field)
            )
        waiting = waiting & ~rows
    if waiting.any():
        sizes = np.unique(np.abs(np.append(ours.amount, theirs.amount)), return_inverse=True)[1]
        yield around(waiting, _rank(ours), _rank(theirs))
        yield around(waiting, sizes[: ours.size], sizes[ours.size :])


def _apart(own: Floats, other: Floats) -> Floats:
    """From 0 for equal sizes to 1. Where either is not known, it is 0."""
    sizes: Floats = np.nan_to_num(np.abs(np.abs(own) - np.abs(other)) / (np.abs(own) + np.abs(other)))
    return sizes


def _costs(own: Sheet, other: Sheet) -> Floats:
    """Of pairs of flows of one trade. It is infinite for two that cannot be one."""
    gaps = np.array([np.abs(getattr(own, name) - getattr(other, name)) for name in DATES])
    stated = np.array([other.has(name) for name in DATES])
    both = stated & np.array([own.has(name) for name in DATES])
    days = np.where(both, gaps, stated * _NO_SUCH_DATE).sum(axis=0) / np.maximum(stated.sum(axis=0), 1)
    reach = np.maximum((own.accrual_end - own.accrual_start) / 2, _NEAR_DAYS)
    is_near = (both & (gaps <= reach)).any(axis=0) | ~stated.any(axis=0)
    leg = np.where(other.leg == NET, 0, other.leg)
    fits = ((other.kind == 0) | (other.kind == own.kind)) & ((other.leg == 0) | (own.leg == 0) | (own.leg == leg))
    costs = days + _OTHER_CURRENCY * (other.has("currency") & (own.currency != other.currency))
    costs += _OTHER_LEG * ((other.leg > 0) & (own.leg != leg)) + _OTHER_SIGN * (own.amount * other.amount < 0)
    costs += _OTHER_AMOUNT * sum(_apart(getattr(own, name), getattr(other, name)) for name in NUMBERS)
    return np.where(is_near & fits, costs, np.inf)


def _paired(ours: Sheet, theirs: Sheet) -> Indices:
    """The cheapest pairs first. Each round takes those that are the best left to both their flows."""
    pair, taken = np.full(theirs.size, -1), np.zeros(ours.size, bool)
    if not (ours.size and theirs.size):
        return pair
    other, own = map(np.concatenate, zip(*_neighbours(ours, theirs), strict=True))
    other, own = (each[ours.trade[own] == theirs.trade[other]] for each in (other, own))
    costs = _costs(ours.take(own), theirs.take(other)) + _ONE_PLACE * np.abs(_rank(ours)[own] - _rank(theirs)[other])
    order = costs.argsort(kind="stable")[: np.isfinite(costs).sum()]
    other, own = other[order], own[order]
    while len(own):
        best = np.intersect1d(np.unique(other, return_index=True)[1], np.unique(own, return_index=True)[1])
        pair[other[best]], taken[own[best]] = own[best], True
        left = (pair[other] < 0) & ~taken[own]
        other, own = other[left], own[left]
    return pair


def amount_tolerance(own: Sheet, scope: Scope) -> Floats:
    """Half a cent, so that an unrounded amount agrees with its cents, and a little for floating point."""
    noise = np.minimum(1e-12 * np.nan_to_num(np.fmax(own.notional, np.abs(own.amount)), posinf=0), _HALF_A_CENT / 2)
    tolerance: Floats = _HALF_A_CENT + 1e-6 + noise + scope.tolerance
    return tolerance


def _rate_tolerance(rates: Floats) -> Floats:
    units = 10.0**-_RATE_DECIMALS
    is_written_to = np.abs(rates[:, None] / units - np.rint(rates[:, None] / units)) * units < 1e-15
    tolerance: Floats = np.where(is_written_to, units / 2, 0).max(axis=1) + 1e-10
    return tolerance


def is_compared(figure: str, own: Sheet, scope: Scope) -> Flags:
    return own.has(figure) & (own.status == SETTLED) if scope.settled_only else own.has(figure)


def _differs(field: str, own: Sheet, other: Sheet, scope: Scope) -> Flags:
    gap = np.abs(getattr(own, field) - getattr(other, field))
    if field not in NUMBERS:
        return np.asarray(own.has(field) & other.has(field) & (gap > 0))
    of_money = scope if field == "amount" else scope._replace(tolerance=0.0)
    differs: Flags = gap > (_rate_tolerance(other.rate) if field == "rate" else amount_tolerance(own, of_money))
    return differs & is_compared(field, own, scope)


def _expected(ours: Sheet, theirs: Sheet, scope: Scope) -> Flags:
    """Which of our flows their file should have."""
    due: Flags = (ours.payment_date >= scope.paid_from) & (ours.payment_date <= scope.paid_to)
    due &= (ours.amount != 0) | scope.lists_zeros
    if scope.is_whole:
        return due
    streams = [(each.trade * len(KINDS) + each.kind) * len(CURRENCIES) + each.currency for each in (ours, theirs)]
    own, listed = (stream * len(LEGS) for stream in streams)
    return due & np.isin(own + ours.leg, [listed, listed + theirs.leg])


def compare(ours: Sheet, theirs: Sheet, scope: Scope) -> Comparison:
    """Both are in the order of their trades."""
    with np.errstate(invalid="ignore", divide="ignore"):
        pair = _paired(ours, theirs)
        missing, broken = _expected(ours, theirs, scope), np.ones((theirs.size, len(FIELDS)), bool)
        missing[pair[pair >= 0]] = False
        own, other = ours.take(pair[pair >= 0]), theirs.take(pair >= 0)
        differences = [_differs(field, own, other, scope) for field in FIELDS[:EXTRA]]
    broken[pair >= 0] = np.array([*differences, np.zeros(own.size, bool)]).T
    return Comparison(ours, theirs, pair, broken, missing)
