"""The figure that every plot is drawn on, and the look that they share."""

import io
import math
from typing import Any

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from zaronia_ql.market.market import Market, inputs
from zaronia_ql.values.errors import InputError, listed

PERCENT = 100
BLUE, ORANGE, GREEN, RED, GREY, PALE_BLUE = "#1f6fb2", "#e07b1a", "#2a8f5a", "#c23b3b", "#8a8a8a", "#9cc3e4"
_WIDTH = 10
_LONGEST_LABEL = 40
_LEGEND_COLUMNS = 4


class Plot(Figure):
    """A figure that a notebook shows without pyplot's help."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def canvas(title: str, panels: int = 1, *, columns: int = 2, height: float = 4.0) -> tuple[Figure, list[Axes]]:
    """A titled figure and its panels, row by row. `height` is a row's, in inches."""
    columns = min(columns, panels)
    rows = math.ceil(panels / columns)
    figure = Plot(figsize=(_WIDTH, rows * height + 0.4), layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle(title, fontweight="bold")
    axes = [figure.add_subplot(rows, columns, at + 1) for at in range(panels)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="#e6e6e6")
        each.set_axisbelow(True)
    return figure, axes


def market_title(subject: str, market: Market) -> str:
    return f"{subject} {inputs(market).data.caption}"


def literal(text: object) -> str:
    """A user's text as a label: cut to fit, and never read as a formula."""
    whole = " ".join(str(text).split())
    return (whole if len(whole) <= _LONGEST_LABEL else f"{whole[: _LONGEST_LABEL - 1]}…").replace("$", r"\$")


def shades(count: int) -> list[Any]:
    """Colours for lines that have an order, from dark to light."""
    return [colormaps["viridis"](0.88 * at / max(count - 1, 1)) for at in range(count)]


def date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=4, maxticks=9)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    axes.set_xlabel("Date")


def legend_below(figure: Figure, *panels: Axes) -> None:
    """One legend for these panels, with each label once."""
    marks = {label: mark for each in panels for mark, label in zip(*each.get_legend_handles_labels(), strict=True)}
    columns = math.ceil(len(marks) / math.ceil(len(marks) / _LEGEND_COLUMNS))
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=columns, frameon=False)


def nothing_to_plot(what: str, report: pd.DataFrame, otherwise: str) -> InputError:
    """The error for a report with no usable row. It gives the report's own failures, if it has any."""
    failures = list(report["error"].dropna().unique()) if "error" in report else []
    return InputError(f"{what}: {listed(failures) or otherwise}")
