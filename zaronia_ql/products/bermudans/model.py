"""The one-factor Gaussian model of the curve (Hull and White's), fitted to a European swaption on each day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # its subpackages load on first use

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Flags, Floats, Serials
from zaronia_ql.legs.leg import Leg
from zaronia_ql.legs.stacks import interleaved, largest, pick
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.lattice import Payoffs
from zaronia_ql.volatility.strips import Quoted, flat_vol

_MOST_PASSES, _ACCURACY = 20, 1e-9
_SMALLEST_VOL = 1e-6
_SMALLEST_TIME_VALUE = 1e-12
"""As a rate. Below it a swaption says nothing of the volatility."""


@dataclass(frozen=True)
class GaussianModel:
    """Of one trade's days of exercise after the as-of date. Every curve moves by the same state."""

    europeans: Quoted
    swaps: Leg
    """Their swaps, each with its swaption's place as its owner."""
    mean_reversion: float
    basis: int
    """Days in the year of the floating rate's index."""

    def _exposure(self, days: Serials) -> Floats:
        """That of a payment to the state, less that of the last one."""
        years, left = (days - self.europeans.today) / DAYS_IN_YEAR, (self.swaps.payment.max() - days) / DAYS_IN_YEAR
        exposure: Floats = (
            -np.exp(-self.mean_reversion * years) * left * scipy.special.exprel(-self.mean_reversion * left)
        )
        return exposure

    def _payoffs(self, strike: Floats) -> Payoffs:
        """A period pays the growth from its start to its end, less one and the fixed interest."""
        swaps, strip = self.swaps, self.europeans.strip
        size, per_year = strip.omega[swaps.owner] * swaps.weight, self.basis / (swaps.end - swaps.start)
        start, end, paid = map(self._exposure, (swaps.start, swaps.end, swaps.payment))
        amount = interleaved(size * (swaps.rate + per_year), -size * (pick(strike, swaps.owner) + per_year))
        return Payoffs(swaps.count, swaps.owner.repeat(2), amount, interleaved(paid + start - end, paid))

    @cached_property
    def payoffs(self) -> Payoffs:
        return self._payoffs(self.europeans.strip.strike)

    def _normal_vols(self, time_values: Floats, near: Floats) -> Floats:
        return flat_vol(self.europeans.strip, "normal", self.europeans.time, time_values, near)

    @cached_property
    def variances(self) -> Floats:
        """The state's, on each day. Where a swaption would need less than the one before it, it is not fitted.

        A swaption depends only on the variance at its expiry, and its own Normal variance is nearly proportional
        to that. So all of them are corrected at once, in a few passes.
        """
        quoted, payoffs = self.europeans, self.payoffs
        roughly = quoted.vol * (quoted.strip.forward if quoted.model == "black" else 1)
        telling = quoted.values.time_value > _SMALLEST_TIME_VALUE
        target = np.where(telling, self._normal_vols(quoted.time_value, roughly), np.nan)
        at_par = self._payoffs(quoted.strip.forward)
        rate_moves = at_par.total(at_par.amount * at_par.exposure) / quoted.strip.weight
        variances = (np.where(np.isnan(target), roughly, target) / rate_moves) ** 2 * quoted.time
        for _ in range(_MOST_PASSES):
            ratio = np.nan_to_num(target / self._normal_vols(payoffs.time_values(variances), target), nan=1.0) ** 2
            variances = variances * np.clip(ratio, 0.25, 4)
            if np.abs(ratio - 1).max() < _ACCURACY:
                break
        return np.maximum.accumulate(variances, axis=-1)

    def vols(self, days: Flags | slice = slice(None)) -> Floats:
        """The short rate's volatility up to each of some of its days, from the one before."""
        times = np.append(0, self.europeans.time[days])
        clock = times * scipy.special.exprel(2 * self.mean_reversion * times)
        vols: Floats = np.sqrt(np.diff(self.variances[days], prepend=0) / np.diff(clock))
        return np.maximum(vols, _SMALLEST_VOL)

    @cached_property
    def european_values(self) -> Floats:
        """The market's."""
        return self.europeans.strip.weight * self.europeans.payoff

    @cached_property
    def misfit(self) -> Floats:
        """Each European's value in the model, less the market's."""
        return self.payoffs.time_values(self.variances) - self.europeans.time_value

    @cached_property
    def value(self) -> Floats:
        """Of the right to one of the swaps. Rounding can leave the grid a hair under a European."""
        if not self.payoffs.fit_the_grid(self.variances):
            raise InputError("its volatility is too high for the model of so long a swap: check the quotes' units")
        return np.maximum(self.payoffs.value(self.variances), largest(self.european_values))
