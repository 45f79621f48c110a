"""From quotes to nodes, through QuantLib's bootstrap."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import QuantLib as ql

from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import from_ql, to_ql
from zaronia_ql.legs.nodes import Nodes, mixed_interpolation
from zaronia_ql.values.errors import InputError

_ACCURACY = 1e-14
_REPRICING = 1e-10


class Pillar(NamedTuple):
    """A node of a bootstrapped curve, and the quote that fixes it. One that only carries a forward on has none."""

    tenor: str | None
    start: datetime.date
    end: datetime.date
    date: datetime.date
    helper: ql.RateHelper


class Fit(NamedTuple):
    """How one quote came out."""

    tenor: str
    start: date
    end: date
    quote: float
    repriced: float


class Built(NamedTuple):
    nodes: Nodes
    fits: dict[date, Fit]
    """By the date of the node that each quote fixes."""


def refuse_shared_ends(name: str, ends: Sequence[tuple[date, str]]) -> None:
    """Name both quotes, where QuantLib would name neither."""
    clashes = [f"{a} and {b} both end on {day}" for (day, a), (other, b) in pairwise(sorted(ends)) if day == other]
    if clashes:
        raise InputError(f"the {name} quotes {'; '.join(clashes)}: a curve has one node a date, so keep one of them")


def check_repriced(name: str, fits: Iterable[Fit]) -> None:
    if missed := [fit.tenor for fit in fits if not abs(fit.repriced - fit.quote) < _REPRICING]:
        raise InputError(f"no {name} curve reprices the quotes {', '.join(missed)}: check them and their neighbours")


def _curves(as_of: date, helpers: list[ql.RateHelper], linear_segments: int | None) -> Iterator[ql.YieldTermStructure]:
    """Each way to solve it, the quickest first.

    A cubic's nodes all bear on each other, so sweeps of one node at a time can stall, or lose the root. It is then
    solved for all nodes at once.
    """
    today, sweeps = to_ql(as_of), ql.IterativeBootstrap(_ACCURACY)
    if linear_segments is None:
        yield ql.PiecewiseLogLinearDiscount(today, helpers, TIME, sweeps)
    elif not linear_segments:
        yield ql.PiecewiseKrugerLogDiscount(today, helpers, TIME, sweeps)
        yield ql.GlobalPiecewiseKrugerLogDiscount(today, helpers, TIME, ql.GlobalBootstrap(_ACCURACY))
    else:
        mixed = mixed_interpolation(linear_segments)
        yield ql.PiecewiseLogMixedLinearCubicDiscount(today, helpers, TIME, sweeps, mixed)
        at_once = ql.GlobalBootstrap(_ACCURACY)
        yield ql.GlobalPiecewiseLogMixedLinearCubicDiscount(today, helpers, TIME, at_once, [], [], mixed)


def piecewise(
    name: str, as_of: date, pillars: Sequence[Pillar], linear_segments: int | None = None
) -> ql.YieldTermStructure:
    """QuantLib's bootstrapped curve, already calculated."""
    failure = ""
    for curve in _curves(as_of, [each.helper for each in pillars], linear_segments):
        curve.enableExtrapolation()
        try:
            curve.maxDate()
        except RuntimeError as error:
            failure = str(error)
            continue
        if linear_segments is None or all(abs(each.helper.quoteError()) < _REPRICING for each in pillars):
            return curve
    if linear_segments is not None:
        piecewise(name, as_of, pillars)  # only a quote that no curve fits is to blame
        raise InputError(f"no monotone_cubic {name} curve fits the quotes, though a log_linear one does: use that")
    blamed = [each.tenor for each in pillars if each.tenor and f"pillar {each.helper.pillarDate()}" in failure]
    where = f"the {blamed[0]} quote: check it and its neighbours" if blamed else f"the quotes ({failure}): check them"
    raise InputError(f"no {name} curve fits {where}")


def bootstrap(name: str, as_of: date, pillars: Sequence[Pillar], linear_segments: int | None) -> Built:
    """The nodes on which each quote reprices. `linear_segments` is as in `Nodes`."""
    if linear_segments is not None and len(pillars) - linear_segments < 2:
        linear_segments = None  # a cubic needs three nodes
    curve = piecewise(name, as_of, pillars, linear_segments)
    points = list(zip([as_of, *sorted(each.date for each in pillars)], curve.data(), strict=True))
    last_payment = max(pillars, key=lambda each: each.date).helper.latestRelevantDate()
    if linear_segments is None and from_ql(last_payment) > points[-1][0]:
        points.append((from_ql(last_payment), curve.discount(last_payment)))
    fits = {
        each.date: Fit(each.tenor, each.start, each.end, each.helper.quote().value(), each.helper.impliedQuote())
        for each in pillars
        if each.tenor
    }
    check_repriced(name, fits.values())
    dates, factors = zip(*points, strict=True)
    return Built(Nodes(curve=name, dates=dates, discount_factors=factors, linear_segments=linear_segments), fits)
