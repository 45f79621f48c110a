"""Volatility by strike, and the surfaces that are made of such smiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.splines import Spline, steps
from zaronia_ql.legs.stacks import joined, pick, placed, totals
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.formulas import QL_MODEL, Model
from zaronia_ql.volatility.strips import Strip

SAME_STRIKE = 1e-9
_SABR_STEP = 0.0005
_SABR_PARAMETERS = 3
_FIRST_NU, _FIRST_RHO = 0.4, 0.0
"""Where QuantLib's SABR fit starts its search."""


class Sabr(NamedTuple):
    alpha: float
    beta: float
    nu: float
    rho: float


@dataclass(frozen=True)
class Smile:
    """A smooth curve through points, and flat beyond them. A corner at a point would be read as gamma."""

    strikes: Floats
    vols: Floats
    sabr: Sabr | None = None

    @cached_property
    def _curve(self) -> Spline:
        """Each point has the slope of the parabola through it and its neighbours.

        Hyman's limit, three times the flatter chord and no sign that neither has, keeps uneven quotes from making
        the curve swing.
        """
        widths = steps(self.strikes)
        chords = steps(self.vols) / widths
        if chords.shape[-1] == 1:
            return Spline.linear(self.strikes, self.vols)
        bends = steps(chords) / (widths[..., :-1] + widths[..., 1:])
        first = chords[..., :1] - bends[..., :1] * widths[..., :1]
        slopes = joined([first, chords + joined([bends, bends[..., -1:]]) * widths])
        beside = np.array([joined([chords[..., :1], chords]), joined([chords, chords[..., -1:]])])
        limit = 3 * np.abs(beside).min(axis=0)
        slopes = slopes.clip(-limit * (beside < 0).any(axis=0), limit * (beside > 0).any(axis=0))
        return Spline.hermite(self.strikes, self.vols, slopes[..., :-1], slopes[..., 1:])

    def at(self, strikes: Floats) -> tuple[Floats, Flags]:
        """The volatilities, and whether each is extrapolated."""
        low, high = self.strikes[..., :1], self.strikes[..., -1:]
        within = np.minimum(np.maximum(strikes, low), high)
        vols = self._curve.at(within) if self.strikes.shape[-1] > 1 else self.vols * np.ones(strikes.shape)
        return np.maximum(vols, 0), np.abs(strikes - within) > SAME_STRIKE

    def fitted(self, model: Model, forward: float, years: float, beta: float, origin: float = 0.0) -> "Smile":
        """QuantLib's SABR fit, sampled finely over the same range. `origin` is the rate that strikes count from."""
        if len(self.strikes) < _SABR_PARAMETERS:
            return self
        if min(forward, origin + self.strikes[0]) <= 0:
            raise InputError("SABR needs forwards and strikes above zero: leave out sabr_beta, or those quotes")
        level = float(np.interp(forward - origin, self.strikes, self.vols))
        alpha = level * forward ** ((1 if model == "black" else 0) - beta)
        strikes, vols = ql.Array((origin + self.strikes).tolist()), ql.Array(self.vols.tolist())
        fit = ql.SABRInterpolation(
            strikes,
            vols,
            years,
            forward,
            alpha,
            beta,
            _FIRST_NU,
            _FIRST_RHO,
            betaIsFixed=True,
            vegaWeighted=False,
            volatilityType=QL_MODEL[model],
        )
        sabr = Sabr(fit.alpha(), beta, fit.nu(), fit.rho())
        fine = np.arange(np.ceil(self.strikes[0] / _SABR_STEP), self.strikes[-1] / _SABR_STEP) * _SABR_STEP
        grid = np.unique(np.round(np.concatenate([fine, self.strikes]), 12))
        sampled = [ql.sabrVolatility(origin + k, forward, years, *sabr, QL_MODEL[model]) for k in grid.tolist()]
        return Smile(grid, np.array(sampled), sabr)


@dataclass(frozen=True)
class Smiles:
    """A smile for each market of a stack, where they do not fit in one array."""

    each: Sequence[Smile]

    def at(self, strikes: Floats) -> tuple[Floats, Flags]:
        rows = np.broadcast_to(strikes, (len(self.each), strikes.shape[-1]))
        vols, beyond = zip(*(smile.at(row) for smile, row in zip(self.each, rows, strict=True)), strict=True)
        return np.array(vols), np.array(beyond)


def _shares(knots: Floats, points: Floats) -> tuple[list[Floats], Flags]:
    """Each knot's weight in linear interpolation that is flat at both ends, and where it runs flat."""
    weights = [np.interp(points, knots, np.arange(len(knots)) == at) for at in range(len(knots))]
    return weights, (points < knots[0]) | (points > knots[-1])


@dataclass(frozen=True)
class CapletSurface:
    """A smile holds for the caplets that expire after the pillar before it, up to and on its own."""

    model: Model
    decay: str
    pillars: Serials
    smiles: tuple[Smile, ...]

    def vols(self, expiry: Serials, strike: Floats) -> tuple[Floats, Indices]:
        bucket = np.minimum(np.searchsorted(self.pillars, expiry), len(self.pillars) - 1)
        vols, edges = [], []
        for at, smile in enumerate(self.smiles):
            if len(rows := (bucket == at).nonzero()[0]):
                on_smile, far = smile.at(pick(strike, rows))
                vols.append((rows, on_smile))
                edges.append((rows, far))
        return placed(len(expiry), vols), placed(len(expiry), edges).astype(np.int64) + (expiry > self.pillars[-1])

    def of(self, strip: Strip) -> tuple[Floats, Indices]:
        return self.vols(strip.expiry, strip.strike)

    def smile(self, expiry: int, length: float) -> Smile:
        return self.smiles[int(np.searchsorted(self.pillars, expiry))]


@dataclass(frozen=True)
class SwaptionCube:
    """Smiles by offset from the forward rate: linear in swap length within an expiry, then linear in expiry."""

    model: Model
    smiles: dict[int, dict[float, Smile]]
    decay: str = "none"

    def vols(self, expiry: Serials, length: Floats, offset: Floats) -> tuple[Floats, Indices]:
        expiries = sorted(self.smiles)
        by_expiry, outside = _shares(np.array(expiries, float), expiry.astype(float))
        edges, options, vols, beyond_smiles = outside.astype(np.int64), [], [], []
        for day, share in zip(expiries, by_expiry, strict=True):
            if not len(rows := np.flatnonzero(share)):
                continue
            lengths = sorted(self.smiles[day])
            by_length, beyond = _shares(np.array(lengths), length[rows])
            edges[rows] += beyond
            for years, part in zip(lengths, by_length, strict=True):
                if len(own := rows[part > 0]):
                    on_smile, far = self.smiles[day][years].at(pick(offset, own))
                    options.append(own)
                    vols.append(share[own] * part[part > 0] * on_smile)
                    beyond_smiles.append(far)
        owner, count = np.concatenate(options), len(expiry)
        return totals(owner, joined(vols), count), edges + totals(owner, joined(beyond_smiles), count).astype(np.int64)

    def of(self, strip: Strip) -> tuple[Floats, Indices]:
        return self.vols(strip.expiry, strip.length, strip.strike - strip.forward)

    def smile(self, expiry: int, length: float) -> Smile:
        return self.smiles[expiry][length]


Surface = CapletSurface | SwaptionCube
"""`vols` and `of` give volatilities, and how many edges of the quotes each is beyond. `smile` is a quoted option's."""
