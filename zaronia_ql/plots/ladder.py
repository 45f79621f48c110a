"""A book's delta or vega, tenor by tenor."""

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from zaronia_ql.market.data import CAPTION
from zaronia_ql.plots.canvas import BLUE, GREY, RED, canvas, literal, nothing_to_plot
from zaronia_ql.values.errors import InputError


class _Panel(NamedTuple):
    instrument: str
    currency: str
    format: str = ""
    """That of a volatility's quotes. A delta has none."""


_Ladders = dict[_Panel, "pd.Series[float]"]
_NEGLIGIBLE = 0.001
"""A share of the largest bar: in its panel for a tenor, and in its currency for a panel."""
_MOST_LEVEL_LABELS = 8
_MOST_LABELS = 32


def _measure(risk: pd.DataFrame) -> str:
    columns = set(risk.columns) if isinstance(risk, pd.DataFrame) else set()
    for name in ("delta", "vega"):
        if {name, "currency", "instrument", "tenor"} <= columns:
            return name
    raise InputError("a ladder needs currency, instrument, tenor and delta or vega: give the table of `risk` or `vega`")


def _ladders(risk: pd.DataFrame, measure: str) -> _Ladders:
    """Totals by tenor, for each instrument, currency and quote format."""
    keys = [name for name in _Panel._fields if name in risk]
    groups = risk.dropna(subset=measure).fillna({"tenor": ""}).groupby(keys, sort=False)
    return {_Panel(*map(str, key)): rows.groupby("tenor", sort=False)[measure].sum() for key, rows in groups}


def _material(ladders: _Ladders) -> _Ladders:
    """Without those whose own scale would make rounding look like risk."""
    sizes = {key: each.abs().max() for key, each in ladders.items()}
    return {
        key: each
        for key, each in ladders.items()
        if sizes[key] >= _NEGLIGIBLE * max(size for other, size in sizes.items() if other.currency == key.currency)
    }


def _draw(axes: Axes, ladder: "pd.Series[float]") -> None:
    places, every = range(len(ladder)), 1 + (len(ladder) - 1) // _MOST_LABELS
    axes.bar(places, ladder.to_numpy(), color=[RED if value < 0 else BLUE for value in ladder], snap=False)
    axes.axhline(0, color=GREY, linewidth=0.8)
    rotation = 90 if len(ladder) > _MOST_LEVEL_LABELS else 0
    axes.set_xticks(places[::every], [*map(literal, ladder.index[::every])], rotation=rotation, fontsize="small")
    axes.set_xlim(min(-0.7, len(ladder) / 2 - 3.5), max(len(ladder) - 0.3, len(ladder) / 2 + 2.5))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.grid(visible=False, axis="x")


def plot_ladder(risk: pd.DataFrame) -> Figure:
    """The table of `risk` or `vega`, totalled over its trades and strikes: a panel an instrument and currency.

    A tenor whose bar would be too small to see is left out, and still counts in the total.
    """
    measure = _measure(risk)
    if not (every := _ladders(risk, measure)):
        raise nothing_to_plot(f"there is no {measure} to plot", risk, "no trade depends on such a quote")
    ladders = _material(every)
    failed = int(risk["error"].notna().sum()) if "error" in risk else 0
    title = f"{measure.capitalize()} ladder {risk.attrs.get(CAPTION, '')}".strip()
    title += f" (incomplete: {failed:,} failed)" * bool(failed)
    figure, panels = canvas(title, len(ladders), height=3.0 if len(ladders) > 2 else 4.0)
    for axes, ((instrument, currency, form), ladder) in zip(panels, ladders.items(), strict=True):
        _draw(axes, ladder[ladder.abs() >= _NEGLIGIBLE * ladder.abs().max()])
        unit = "+1% of volatility" if form == "black_vol" else "+1bp"
        heading = f"{literal(instrument)}: total {currency} {ladder.sum():z,.0f}"
        axes.set(title=heading, xlabel="Tenor", ylabel=f"{currency} for {unit}")
    if small := [f"{literal(key.instrument)} in {key.currency}" for key in every if key not in ladders]:
        note = f"Not drawn, as under {_NEGLIGIBLE:.1%} of the currency's largest bar: {', '.join(small)}"
        figure.supxlabel(note, fontsize="small", wrap=True)
    return figure
