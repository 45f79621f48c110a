"""Trades' accrual periods, with their payment, expiry and premium dates."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zaronia_ql.books.book import TradesLike
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.reports import schedule
from zaronia_ql.dates.holidays import HolidaysLike
from zaronia_ql.plots.canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PALE_BLUE,
    RED,
    canvas,
    date_axis,
    legend_below,
    literal,
    nothing_to_plot,
)

_MOST_ROWS = 40
_MARKS = (  # column, label, marker, colour, and distance below the bar
    ("payment_date", "Payment", "^", GREEN, 0.27),
    ("expiry_date", "Expiry", "v", RED, -0.27),
    ("premium_date", "Premium", "D", ORANGE, 0.0),
)


def _is_schedule(given: object) -> bool:
    return isinstance(given, pd.DataFrame) and {"id", "accrual_start", "accrual_end", "payment_date"} <= set(given)


def _by_period(periods: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    dates = periods[["accrual_start", "accrual_end", "payment_date"]].itertuples(index=False)
    labels = [f"{start:%Y-%m-%d} to {end:%Y-%m-%d}, paid {paid:%Y-%m-%d}" for start, end, paid in dates]
    return periods.assign(row=np.arange(len(periods))), labels


def _by_trade(periods: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    rows, ids = pd.factorize(periods["id"])
    return periods.assign(row=rows)[rows < _MOST_ROWS], [literal(each) for each in ids[:_MOST_ROWS]]


def _draw(axes: Axes, periods: pd.DataFrame) -> None:
    if len(accruing := periods.dropna(subset="accrual_start")):
        start, end = accruing["accrual_start"].to_numpy(), accruing["accrual_end"].to_numpy()
        axes.barh(accruing["row"], end - start, 0.32, start, color=PALE_BLUE, edgecolor=BLUE, label="Accrual period")
    for column, label, marker, colour, offset in _MARKS:
        if column in periods and len(marked := periods.dropna(subset=column).drop_duplicates(["id", column])):
            axes.plot(marked[column].to_numpy(), marked["row"] + offset, marker, color=colour, ms=5, label=label)


def plot_timeline(
    trades: TradesLike, *, holidays: HolidaysLike = None, party: str | None = None, convention: ConventionsLike = None
) -> Figure:
    """Accrual periods and payment, expiry and premium dates: a row a trade, or for one trade a row a period.

    It also takes the table that `schedule` gave. Of a larger book it shows the first 40 trades.
    """
    given = trades if _is_schedule(trades) else schedule(trades, holidays=holidays, party=party, convention=convention)
    periods = given.dropna(subset="payment_date")
    if periods.empty:
        raise nothing_to_plot("there are no dates to plot", given, "give at least one trade")
    count, total = periods["id"].nunique(), given["id"].nunique()
    single = total == 1 and len(periods) <= _MOST_ROWS and periods["accrual_start"].notna().all()
    shown, labels = _by_period(periods) if single else _by_trade(periods)
    part = f"{min(count, _MOST_ROWS)} of " * (min(count, _MOST_ROWS) < total)
    subject = f"trade {literal(periods['id'].iloc[0])}" if total == 1 else f"{part}{total:,} trades"
    figure, (axes,) = canvas(f"Accrual and payment dates of {subject}", height=1.3 + 0.36 * len(labels))
    axes.use_sticky_edges = False
    _draw(axes, shown)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(ylim=(len(labels) - 0.4, -0.6), ylabel="Period" if single else "Trade")
    axes.grid(visible=False, axis="y")
    date_axis(axes)
    legend_below(figure, axes)
    return figure
