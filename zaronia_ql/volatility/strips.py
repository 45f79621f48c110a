"""Caps and swaptions as strips of options on a forward rate, at their volatilities."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.periods import Arrays
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import markets_of, on_each
from zaronia_ql.values.numbers import BASIS_POINT
from zaronia_ql.volatility.formulas import MAX_VOL, Model, Values, implied, option_time, values

_ROUNDING = 1e-13
"""A premium this little under its intrinsic value, relatively, is on it."""


@dataclass(frozen=True)
class Strip(Arrays):
    """Optionlets, as the long side holds them. A swaption is one, and its weight is the annuity."""

    source: Indices
    """For a caplet, its period in the leg; for a swaption, its trade."""
    position: Floats
    """1 for an option that is bought, and -1 for one that is sold."""
    omega: Floats
    """1 for a call on the rate, and -1 for a put."""
    weight: Floats
    """The value today of one unit of payoff, times the position."""
    forward: Floats
    strike: Floats
    sets_from: Serials
    expiry: Serials
    live: Flags
    """Whether any of its rate is still to be set."""
    length: Floats
    """A swaption's swap, in years."""

    def time(self, today: int, decay: str) -> Floats:
        return option_time(self.sets_from, self.expiry, today, decay) * self.live

    @cached_property
    def intrinsic(self) -> Floats:
        return np.maximum(self.omega * (self.forward - self.strike), 0)


@dataclass(frozen=True)
class Quoted:
    """A strip with a volatility for each optionlet."""

    strip: Strip
    model: Model
    decay: str
    vol: Floats
    today: int
    edges_passed: Indices | None = None
    """Where the volatilities come from the market's surface: how many edges of its quotes each lies beyond."""

    @cached_property
    def time(self) -> Floats:
        return self.strip.time(self.today, self.decay)

    @cached_property
    def deviation(self) -> Floats:
        return self.vol * np.sqrt(self.time)

    @cached_property
    def values(self) -> Values:
        return values(self.model, self.strip.forward, self.strip.strike, self.deviation)

    @cached_property
    def payoff(self) -> Floats:
        """Each optionlet's expected payoff, as a rate."""
        return self.strip.intrinsic + self.values.time_value

    @cached_property
    def time_value(self) -> Floats:
        """By trade, today."""
        return self.strip.total(self.strip.weight * self.values.time_value)


def without_black(strip: Strip) -> Flags:
    """The optionlets that the Black formula cannot value."""
    return strip.live & (np.minimum(strip.forward, strip.strike) <= 0)


def check_model(strip: Strip, model: Model, problems: Problems) -> None:
    if model == "black":
        problems.where(
            without_black(strip),
            lambda at: (
                f"a Black volatility needs a forward and a strike above zero, and they are "
                f"{strip.forward[at]:.4%} and {strip.strike[at]:.4%}: quote a Normal volatility"
            ),
            strip.owner,
        )


def flat_vol(strip: Strip, model: Model, time: Floats, time_value: Floats, normal_vol: Floats | None = None) -> Floats:
    """Each trade's one volatility that gives its time value. NaN where there is none."""
    if model == "black":
        time_value = np.where(strip.total(without_black(strip)) > 0, np.nan, time_value)
    live = strip.take(strip.live)
    terms = (live.weight, live.forward, live.strike, time[strip.live])
    if not (markets := markets_of([*terms, time_value])):
        return implied(model, live.owner, *terms, time_value, normal_vol)
    # Each trade on each market is solved as a trade of its own.
    owner = (live.owner + strip.count * np.arange(markets[0])[:, None]).ravel()
    weight, forward, strike, time, target = (on_each(each, markets).ravel() for each in (*terms, time_value))
    near = None if normal_vol is None else on_each(normal_vol, markets).ravel()
    return implied(model, owner, weight, forward, strike, time, target, near).reshape(*markets, strip.count)


def vol_of_premium(strip: Strip, time: Floats, premium_bp: Floats, per_bp: Floats, problems: Problems) -> Floats:
    """The Normal volatility of each premium: every one from the intrinsic value up has one."""
    intrinsic, premium = strip.total(strip.weight * strip.intrinsic), premium_bp * per_bp
    target = np.where(np.abs(premium - intrinsic) <= _ROUNDING * intrinsic, 0.0, premium - intrinsic)
    vol = flat_vol(strip, "normal", time, target)
    if (failed := np.isnan(vol) & (strip.total(strip.live) > 0)).any():
        top = values("normal", strip.forward, strip.strike, MAX_VOL["normal"] * np.sqrt(time)).time_value
        low, high = intrinsic / per_bp, (intrinsic + strip.total(strip.weight * top)) / per_bp
        problems.where(
            failed,
            lambda at: (
                f"a premium of {premium_bp[at]:g}bp is outside its bounds: it must be from "
                f"the intrinsic value, {low[at]:.4f}bp, to {high[at]:.4f}bp, the value at a Normal volatility of "
                f"{MAX_VOL['normal'] / BASIS_POINT:.0f}bp"
            ),
        )
    return vol
