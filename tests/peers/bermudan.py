"""The Bermudan in ORE's linear Gaussian model, which is Hull and White's, fitted to the co-terminal swaptions.

ORE's own calibration fits stand-ins for them, which have no payment lag, and accrue from each exercise date to the
trade's last payment date. So the model is fitted again here, until ORE's grid gives ORE's Bachelier value for each
swaption that the trade really holds.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

import zaronia_ql as zq
from tests import oracle
from tests.peers import ore
from tests.peers.book import AS_OF, BERMUDAN
from tests.peers.ore_trades import engines

GRID = 120
"""Points to a standard deviation."""
_MOST_PASSES, _FITS = 6, 0.5
"""The fit ends when each co-terminal swaption is within this many rand."""

_MONTHS = 12 * (BERMUDAN.roll_day.year - BERMUDAN.start.year)
_EXPIRIES = oracle.backward(BERMUDAN.start, _MONTHS, 12)[:-1]
_TIMES = np.array([oracle.years(AS_OF, day) for day in _EXPIRIES])
_MODEL = {"Reversion": BERMUDAN.terms["mean_reversion"], "ReversionType": "HullWhite", "VolatilityType": "Hagan"}


class Valued(NamedTuple):
    npv: float
    europeans: np.ndarray
    """The co-terminal swaptions' values on the same grid."""
    variances: np.ndarray
    """Of the model's state, at each expiry."""


def _run(model, grid):
    job = ore.Job([BERMUDAN], engines=engines(_MODEL | model | {"Tolerance": 1e-8}, grid), details=True)
    return ore.run(job)[0][BERMUDAN.name]


def _series(result, key):
    return np.array([float(result.details[key.format(place)]) for place in range(len(_EXPIRIES))])


@cache
def coterminals():
    """ORE's Bachelier value of each, and its vega times its volatility."""
    terms = BERMUDAN.terms | {"product": f"{BERMUDAN.terms['option_type']}_swaption"}
    deals = [BERMUDAN._replace(name=str(day), kind=zq.Swaption, start=day, terms=terms) for day in _EXPIRIES]
    [results] = ore.run(ore.Job(deals, details=True))
    rows = [(results[deal.name].npv, float(results[deal.name].details["vega"]) * terms["normal_vol"]) for deal in deals]
    return np.array(rows).T


@cache
def calibrated_by_ore():
    result = _run({"Calibration": "Bootstrap", "CalibrationStrategy": "CoterminalDealStrike", "Volatility": 0.01}, GRID)
    variances = np.cumsum(_series(result, "lgmCalibrationModelAlphas[{}]") ** 2 * np.diff(_TIMES, prepend=0))
    return Valued(result.npv, _series(result, "europeanOptionNpv_{}"), variances)


def _with_variances(variances, grid):
    vols = np.sqrt(np.diff(variances, prepend=0) / np.diff(_TIMES, prepend=0))
    steps = {"Volatility": ",".join(map(str, vols)), "VolatilityTimes": ",".join(map(str, _TIMES[:-1]))}
    result = _run({"Calibration": "None", "CalibrationStrategy": "None", **steps}, grid)
    return Valued(result.npv, _series(result, "europeanOptionNpv_{}"), variances)


@cache
def fitted(grid=GRID):
    """Newton's method on each expiry's standard deviation, from ORE's calibration."""
    values, vegas = coterminals()
    valued = calibrated_by_ore()
    for _ in range(_MOST_PASSES):
        valued = _with_variances(valued.variances * (1 + (values - valued.europeans) / vegas) ** 2, grid)
        if np.abs(valued.europeans - values).max() < _FITS:
            return valued
    raise RuntimeError(f"ORE's model misses the co-terminal swaptions by {valued.europeans - values}")
