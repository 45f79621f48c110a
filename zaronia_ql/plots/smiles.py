"""Volatility by strike."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from zaronia_ql.market.market import Market
from zaronia_ql.plots.canvas import PERCENT, canvas, market_title, shades
from zaronia_ql.plots.quoted import expiry_label, in_units, length_label, surfaces, vol_label
from zaronia_ql.values.numbers import BASIS_POINT
from zaronia_ql.volatility.smiles import CapletSurface, Smile, Surface

_LEGEND_ROWS = 12
_POINTS = 60


class _Panel(NamedTuple):
    surface: Surface
    title: str
    strike_label: str
    strike_scale: float
    smiles: dict[int, Smile]
    """By expiry."""


def _panels(surface: Surface) -> Iterator[_Panel]:
    if isinstance(surface, CapletSurface):
        smiles = dict(zip(surface.pillars.tolist(), surface.smiles, strict=True))
        yield _Panel(surface, "Stripped caplets", "Strike (%)", PERCENT, smiles)
        return
    for length in sorted({length for smiles in surface.smiles.values() for length in smiles}):
        smiles = {expiry: each[length] for expiry, each in sorted(surface.smiles.items()) if length in each}
        title = f"Swaptions on the {length_label(length)} swap"
        yield _Panel(surface, title, "Strike less forward rate (bp)", 1 / BASIS_POINT, smiles)


def plot_smiles(market: Market, product: str | None = None, currency: str | None = None) -> Figure:
    """The smile of each expiry: a panel for the stripped caplets, and one for each length of swap.

    `product` is `cap` or `swaption`; by default, all that the market quotes. Dots are the smile's points, and a
    SABR fit has none.
    """
    code, quoted = surfaces(market, product, currency)
    panels = [panel for surface in quoted for panel in _panels(surface)]
    figure, axes = canvas(market_title(f"{code} volatility smiles", market), len(panels), height=3.6)
    for each, (surface, title, strike_label, scale, smiles) in zip(axes, panels, strict=True):
        for colour, (expiry, smile) in zip(shades(len(smiles)), smiles.items(), strict=True):
            strikes = np.union1d(smile.strikes, np.linspace(smile.strikes[0], smile.strikes[-1], _POINTS))
            dots = {"marker": "" if smile.sabr else ".", "markevery": np.isin(strikes, smile.strikes).tolist()}
            vols, label = in_units(surface, smile.at(strikes)[0]), expiry_label(market.as_of, expiry)
            each.plot(strikes * scale, vols, color=colour, label=label, **dots)
        fitted = ", SABR" * any(smile.sabr for smile in smiles.values())
        each.set(title=title + fitted, xlabel=strike_label, ylabel=vol_label(surface))
        columns = 1 + (len(smiles) - 1) // _LEGEND_ROWS
        each.legend(title="Expiry", loc="upper left", bbox_to_anchor=(1, 1), ncols=columns, frameon=False)
    return figure
