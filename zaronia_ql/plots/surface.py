"""Volatility surfaces as heat maps."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zaronia_ql.dates.serials import Floats
from zaronia_ql.market.market import Market
from zaronia_ql.plots.canvas import PERCENT, canvas, market_title
from zaronia_ql.plots.quoted import expiry_label, in_units, length_label, surfaces, vol_label
from zaronia_ql.volatility.smiles import CapletSurface, SwaptionCube

_MOST_STRIKES = 8
_MOST_NUMBERED = 20
"""The most columns across the figure whose cells have room for their numbers."""


class _Grid(NamedTuple):
    title: str
    across: str
    columns: list[str]
    expiries: list[int]
    vols: Floats
    """A row an expiry."""


def _caplets(surface: CapletSurface) -> _Grid:
    strikes = np.unique(np.concatenate([smile.strikes for smile in surface.smiles]).round(12))
    if len(strikes) > _MOST_STRIKES:
        strikes = np.linspace(strikes[0], strikes[-1], _MOST_STRIKES).round(4)
    vols = np.array([smile.at(strikes)[0] for smile in surface.smiles])
    columns = [f"{strike * PERCENT:.3g}" for strike in strikes]
    return _Grid("Stripped caplets", "Strike (%)", columns, surface.pillars.tolist(), vols)


def _swaptions(cube: SwaptionCube) -> _Grid:
    expiries = sorted(cube.smiles)
    lengths = np.unique([length for each in cube.smiles.values() for length in each])
    vols = np.array([cube.vols(np.full(len(lengths), day), lengths, np.zeros(len(lengths)))[0] for day in expiries])
    return _Grid("At-the-money swaptions", "Length of swap", [*map(length_label, lengths)], expiries, vols)


def _number_cells(axes: Axes, vols: Floats) -> None:
    middle = (vols.min() + vols.max()) / 2
    for (row, column), vol in np.ndenumerate(vols):
        colour = "white" if vol > middle else "black"
        axes.text(column, row, f"{vol:.1f}", ha="center", va="center", color=colour, fontsize="small")


def plot_surface(market: Market, product: str | None = None, currency: str | None = None) -> Figure:
    """Caplet volatilities by expiry and strike, and at-the-money swaption volatilities by expiry and length.

    `product` is `cap` or `swaption`; by default, all that the market quotes.
    """
    code, quoted = surfaces(market, product, currency)
    figure, panels = canvas(market_title(f"{code} volatility surface{'s' * (len(quoted) > 1)}", market), len(quoted))
    for axes, surface in zip(panels, quoted, strict=True):
        grid = _caplets(surface) if isinstance(surface, CapletSurface) else _swaptions(surface)
        vols = in_units(surface, grid.vols)
        figure.colorbar(axes.imshow(vols, cmap="Blues", aspect="auto", origin="lower"), label=vol_label(surface))
        if len(grid.columns) * len(quoted) <= _MOST_NUMBERED:
            _number_cells(axes, vols)
        axes.set_xticks(range(len(grid.columns)), grid.columns)
        axes.set_yticks(range(len(grid.expiries)), [expiry_label(market.as_of, day) for day in grid.expiries])
        axes.set(title=grid.title, xlabel=grid.across, ylabel="Expiry")
        axes.grid(visible=False)
    return figure
