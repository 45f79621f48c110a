"""Zero and forward curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.instruments import USD_CSA, curve_name
from zaronia_ql.curves.meetings import LONGEST_GAP_DAYS, steps, too_few
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import SPAN, Floats, Serials, serial, to_datetime64
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.plots.canvas import GREY, PERCENT, canvas, date_axis, legend_below, market_title
from zaronia_ql.values.errors import InputError, notice
from zaronia_ql.values.fields import several

_RAND_CURVES = ("ZARONIA", USD_CSA)
_OWN_CURVE_YEARS = 30
"""A user's QuantLib curve may have no end."""
_LEAST_SPAN = 0.1
"""In percent. On a narrower axis, a flat curve would show its rounding errors."""


class _Rates(NamedTuple):
    """By calendar day: the forward rate over it, and the zero rate to its end."""

    days: Serials
    forward: Floats
    zero: Floats


def _rates(market: Snapshot, name: str) -> _Rates:
    most = market.today + _OWN_CURVE_YEARS * DAYS_IN_YEAR if name in market.own_curves else SPAN
    days = np.arange(market.today, min(market.curve(name).end, most) + 1)
    growth = -np.log(market.factors(name, days)) * DAYS_IN_YEAR * PERCENT
    return _Rates(days[:-1], np.diff(growth), growth[1:] / (days[1:] - market.today))


def _chosen(market: Snapshot, curves: str | Sequence[str] | None) -> list[str]:
    if curves:
        return list(dict.fromkeys(map(curve_name, several(curves))))
    if not market.names:
        raise InputError("the market has no curve to plot: add quotes or curves")
    return [name for name in market.names if name in _RAND_CURVES] or market.names


def _mark_meetings(axes: Axes, market: Snapshot, last: int) -> None:
    """Up to the `last` day that is drawn. Where the dates run out before it, the figure says so."""
    index = index_convention("ZARONIA")
    known = steps(index, market.data.meetings, market.calendar(index.calendar), market.as_of)
    days = np.array([market.today, *(day for day in map(serial, known) if day <= last), last])
    dates = to_datetime64(days)
    for day in dates[1:-1]:
        axes.axvline(day, color=GREY, linestyle=":", linewidth=1.2, label="MPC decision takes effect")
    if not known or serial(known[-1]) + LONGEST_GAP_DAYS < last:
        axes.axvspan(*dates[-2:], color=GREY, alpha=0.12, linewidth=0, label="MPC dates unknown: add meetings.csv")
    if not known:
        notice(f"the plot has no MPC lines, as {too_few(known)}")


def _rate_axis(axes: Axes) -> None:
    low, high = axes.get_ylim()
    margin = max(_LEAST_SPAN - (high - low), 0) / 2
    axes.set(ylim=(low - margin, high + margin), ylabel="Rate (%, continuous, ACT/365)")


def plot_curves(market: Market, curves: str | Sequence[str] | None = None) -> Figure:
    """Zero rates and one-day forward rates, and the first year's forwards beside the SARB's MPC dates.

    `curves` are names. By default they are the rand curves, or all in a market that has none of those.
    """
    snapshot = inputs(market).snapshot(serial(market.as_of) + _OWN_CURVE_YEARS * DAYS_IN_YEAR)
    names = _chosen(snapshot, curves)
    figure, (whole, front) = canvas(market_title("Zero and forward curves", market), 2, height=4.4)
    for at, name in enumerate(names):
        days, forward, zero = _rates(snapshot, name)
        years, colour = (days - snapshot.today) / DAYS_IN_YEAR, f"C{at}"
        whole.plot(years + 1 / DAYS_IN_YEAR, zero, color=colour, linestyle="--", label=f"{name} zero")
        for axes, times in ((whole, years), (front, to_datetime64(days[:DAYS_IN_YEAR]))):
            axes.step(times, forward[: len(times)], where="post", color=colour, linewidth=1.3, label=f"{name} forward")
    if set(names) & set(_RAND_CURVES):
        _mark_meetings(
            front, snapshot, min(snapshot.today + DAYS_IN_YEAR, max(snapshot.curve(name).end for name in names))
        )
    whole.set(title="Whole curve", xlabel="Years")
    front.set(title="One-day forwards in the first year")
    _rate_axis(whole)
    _rate_axis(front)
    date_axis(front)
    legend_below(figure, whole, front)
    return figure
