"""Volatility by strike, and the surfaces that are made of such smiles."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.serials import Flags, Floats, Serials
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.formulas import QL_MODEL, Model
from zaronia_ql.volatility.strips import Strip

SAME_STRIKE = 1e-9
_SABR_STEP = 0.0005
_SABR_PARAMETERS = 3


class Sabr(NamedTuple):
    alpha: float
    beta: float
    nu: float
    rho: float


class Smile(NamedTuple):
    """Straight lines between points, and flat beyond them."""

    strikes: Floats
    vols: Floats
    sabr: Sabr | None = None

    def at(self, strikes: Floats) -> tuple[Floats, Flags]:
        """The volatilities, and whether each is extrapolated."""
        outside = (strikes < self.strikes[0] - SAME_STRIKE) | (strikes > self.strikes[-1] + SAME_STRIKE)
        return np.interp(strikes, self.strikes, self.vols), outside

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
            0.4,
            0.0,
            betaIsFixed=True,
            vegaWeighted=False,
            volatilityType=QL_MODEL[model],
        )
        sabr = Sabr(fit.alpha(), beta, fit.nu(), fit.rho())
        steps = np.arange(np.ceil(self.strikes[0] / _SABR_STEP), self.strikes[-1] / _SABR_STEP) * _SABR_STEP
        grid = np.unique(np.round(np.concatenate([steps, self.strikes]), 12))
        sampled = [ql.sabrVolatility(origin + k, forward, years, *sabr, QL_MODEL[model]) for k in grid.tolist()]
        return Smile(grid, np.array(sampled), sabr)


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

    def vols(self, expiry: Serials, strike: Floats) -> tuple[Floats, Flags]:
        bucket = np.minimum(np.searchsorted(self.pillars, expiry), len(self.pillars) - 1)
        vols, outside = np.empty(len(expiry)), np.empty(len(expiry), bool)
        for at, smile in enumerate(self.smiles):
            rows = bucket == at
            vols[rows], outside[rows] = smile.at(strike[rows])
        return vols, outside | (expiry > self.pillars[-1])

    def of(self, strip: Strip) -> tuple[Floats, Flags]:
        return self.vols(strip.expiry, strip.strike)

    def smile(self, expiry: int, length: float) -> Smile:
        return self.smiles[int(np.searchsorted(self.pillars, expiry))]


@dataclass(frozen=True)
class SwaptionCube:
    """Smiles by offset from the forward rate: linear in swap length within an expiry, then linear in expiry."""

    model: Model
    smiles: dict[int, dict[float, Smile]]
    decay: str = "none"

    def vols(self, expiry: Serials, length: Floats, offset: Floats) -> tuple[Floats, Flags]:
        expiries = sorted(self.smiles)
        by_expiry, outside = _shares(np.array(expiries, float), expiry.astype(float))
        vols = np.zeros(len(expiry))
        for day, share in zip(expiries, by_expiry, strict=True):
            if not len(rows := np.flatnonzero(share)):
                continue
            lengths = sorted(self.smiles[day])
            by_length, beyond = _shares(np.array(lengths), length[rows])
            outside[rows] |= beyond
            for years, part in zip(lengths, by_length, strict=True):
                if len(own := rows[part > 0]):
                    on_smile, far = self.smiles[day][years].at(offset[own])
                    vols[own] += share[own] * part[part > 0] * on_smile
                    outside[own] |= far
        return vols, outside

    def of(self, strip: Strip) -> tuple[Floats, Flags]:
        return self.vols(strip.expiry, strip.length, strip.strike - strip.forward)

    def smile(self, expiry: int, length: float) -> Smile:
        return self.smiles[expiry][length]


Surface = CapletSurface | SwaptionCube
"""`vols` and `of` give volatilities, and whether each is extrapolated. `smile` is that of a quoted option."""
