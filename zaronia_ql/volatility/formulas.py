"""The Black and Bachelier formulas on arrays, and their inverses.

Equation numbers are those of "Market conventions for ZARONIA-based non-linear derivatives". Values are split
into intrinsic and time value, because only the time value says anything of the volatility.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
import QuantLib as ql
import scipy  # its subpackages load on first use

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Indices, Serials
from zaronia_ql.values.fields import MAX_BLACK_VOL, MAX_NORMAL_VOL
from zaronia_ql.values.numbers import BASIS_POINT

Model = Literal["black", "normal"]
MAX_VOL: dict[Model, float] = {"black": MAX_BLACK_VOL, "normal": MAX_NORMAL_VOL}
VOL_UNIT: dict[Model, float] = {"normal": BASIS_POINT, "black": 0.01}
QL_MODEL: dict[Model, int] = {"normal": ql.Normal, "black": ql.ShiftedLognormal}
CALL, PUT = 1, -1
_TINY = 1e-150
_ACCURACY = 1e-13
_MOST_STEPS = 200
_FEW = 2_000


class Values(NamedTuple):
    """Undiscounted, for a call; a put has the same time value, and a delta that is 1 less."""

    time_value: Floats
    vega: Floats
    """By the standard deviation."""
    d1: Floats


def normal_cdf(x: Floats) -> Floats:
    """SciPy's is quicker on many numbers, but loading it takes longer than valuing a small book."""
    if x.size > _FEW:
        return np.asarray(scipy.special.ndtr(x))
    twice: Floats = np.fromiter(map(math.erfc, (x.ravel() * -math.sqrt(0.5)).tolist()), float, x.size)
    return twice.reshape(x.shape) / 2


def option_time(start: Serials, end: Serials, today: int, decay: str) -> Floats:
    """Years of volatility left in a rate that sets from `start` to `end`.

    Without decay this is eq. 13. With it, it is the integral of eq. 15 squared, which is eq. 16 before the start.
    """
    if decay == "none":
        return np.maximum(end - today, 0) / DAYS_IN_YEAR
    setting = np.maximum(end - np.maximum(start, today), 0)
    days: Floats = np.maximum(start - today, 0) + setting**3 / (3 * np.maximum(end - start, 1) ** 2)
    return days / DAYS_IN_YEAR


def values(model: Model, forward: Floats, strike: Floats, deviation: Floats) -> Values:
    """Eq. 3 or 8, less intrinsic value. `deviation` is the volatility times the root of the option's time."""
    spread = np.maximum(deviation, _TINY)
    if model == "normal":
        d1 = np.clip((forward - strike) / spread, -40, 40)
        density, out_of_the_money = np.exp(-0.5 * d1 * d1) / math.sqrt(2 * math.pi), -np.abs(d1)
        return Values((normal_cdf(out_of_the_money) * out_of_the_money + density) * deviation, density, d1)
    with np.errstate(invalid="ignore", divide="ignore"):
        d1 = np.clip(np.log(forward / strike) / spread + spread / 2, -1e3, 1e3)
    side = np.where(forward < strike, 1.0, -1.0)  # the option that is out of the money
    value = side * (forward * normal_cdf(side * d1) - strike * normal_cdf(side * (d1 - spread)))
    vega = forward * np.exp(-0.5 * d1 * d1) / math.sqrt(2 * math.pi)
    return Values(np.where(deviation > 0, np.maximum(value, 0), 0.0), vega, d1)


def implied(
    model: Model,
    owner: Indices,
    weight: Floats,
    forward: Floats,
    strike: Floats,
    time: Floats,
    target: Floats,
    normal_vol: Floats | None = None,
) -> Floats:
    """For each trade, the one volatility at which its optionlets' weighted time values add up to `target`.

    It is NaN where there is none from 0 to the model's limit. Newton's steps run on logs, within a bracket.
    A `normal_vol` that gives about the same value makes a close first guess.
    """
    count, root_time = len(target), np.sqrt(time)

    def totals(vol: Floats, rows: Indices | slice) -> tuple[Floats, Floats]:
        own = owner[rows]
        optionlets = values(model, forward[rows], strike[rows], vol[own] * root_time[rows])
        value = np.bincount(own, weight[rows] * optionlets.time_value, count).astype(float)
        return value, np.bincount(own, weight[rows] * optionlets.vega * root_time[rows], count) * vol

    # At the money a Normal option's time value is proportional to its volatility, and elsewhere it is less.
    level = np.sqrt(np.abs(forward * strike)) if model == "black" else 1.0
    at_the_money = np.bincount(owner, weight * root_time * level, count) / math.sqrt(2 * math.pi)
    active = (target > 0) & (at_the_money > 0)
    result = np.where((target == 0) & (at_the_money > 0), 0.0, np.nan)
    limit = math.log(MAX_VOL[model])
    with np.errstate(all="ignore"):
        low, high = np.log(target / at_the_money) - 1, np.full(count, limit + 1)
        guess = np.clip(low + 1, limit - 3, limit)
        if normal_vol is not None:
            near = np.log(
                normal_vol * np.bincount(owner, weight * root_time, count) / at_the_money / math.sqrt(2 * math.pi)
            )
            guess = np.where((near > low) & (near < high), near, guess)
        for _ in range(_MOST_STEPS):
            if not active.any():
                break
            value, slope = totals(np.exp(guess), slice(None) if active.mean() > 0.8 else np.flatnonzero(active[owner]))
            miss = np.log(value / target)
            low, high = np.where(miss < 0, guess, low), np.where(miss > 0, guess, high)
            step = miss * value / slope
            done = active & ((np.abs(step) < math.sqrt(_ACCURACY)) | (high - low < _ACCURACY))
            newton = guess - step
            guess = np.where((newton >= low) & (newton <= high), newton, np.where(done, guess, (low + high) / 2))
            result[done] = np.exp(guess[done])
            active &= ~done
    return np.where(result < MAX_VOL[model], result, np.nan)
