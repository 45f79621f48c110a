"""QuantLib's one-factor Gaussian model, calibrated to a Bermudan's co-terminal swaptions."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.serials import Floats, Serials, to_ql
from zaronia_ql.quantlib.indexes import ql_currency
from zaronia_ql.volatility.formulas import CALL, PUT
from zaronia_ql.volatility.strips import Quoted, flat_vol

_POINTS, _DEVIATIONS = 64, 7.0
_MOST_PASSES, _ACCURACY = 8, 1e-6
_SMALLEST_VOL = 1e-6
_SMALLEST_TIME_VALUE = 1e-8
"""As a rate. Below it the engine's own error outweighs what a swaption says of the volatility."""


class Pieces(NamedTuple):
    """QuantLib's Gaussian engines know only term rates, and enter only whole periods.

    So the swap is cut at each start that exercise can deliver, and each piece is given a term rate, with the
    nominal and spread at which every co-terminal swap has its true value and annuity today.
    """

    cuts: Serials
    nominals: Floats
    rates: Floats
    months: int
    currency: str


class Calibration(NamedTuple):
    vols: Floats
    """The model's, up to each expiry."""
    time_values: Floats
    """The co-terminal swaptions', in the model."""


@dataclass(frozen=True)
class GaussianModel:
    """Of one trade that can still be exercised after the as-of date. QuantLib must have that date."""

    europeans: Quoted
    """The co-terminal swaptions that expire after it."""
    pieces: Pieces
    mean_reversion: float
    projection: ql.YieldTermStructureHandle
    discount: ql.YieldTermStructureHandle

    @cached_property
    def _legs(self) -> tuple[object, ...]:
        """`ql.NonstandardSwap`'s arguments after its side."""
        cuts, nominals, rates, months, currency = self.pieces
        dating = (ql.NullCalendar(), ql.Unadjusted, False, TIME)
        tenor, curve = ql.Period(months, ql.Months), _extended(self.projection)
        index = ql.IborIndex("zaronia-ql stand-in", tenor, 0, ql_currency(currency), *dating, curve)
        days = [*map(to_ql, cuts.tolist())]
        spreads, count = (rates - [index.fixing(day) for day in days[:-1]]).tolist(), len(nominals)
        fixed = (ql.Schedule(days), [float(self.europeans.strip.strike[0])] * count, TIME)
        floating = (ql.Schedule(days), index, [1.0] * count, spreads, TIME)
        return (nominals.tolist(), nominals.tolist(), *fixed, *floating, False, False, ql.Unadjusted)

    def swaption(self, omega: float, expiries: Serials, model: ql.Gsr) -> ql.NonstandardSwaption:
        swap = ql.NonstandardSwap(ql.Swap.Payer if omega > 0 else ql.Swap.Receiver, *self._legs)
        swaption = ql.NonstandardSwaption(swap, ql.BermudanExercise([*map(to_ql, expiries.tolist())]))
        swaption.setPricingEngine(ql.Gaussian1dNonstandardSwaptionEngine(model, _POINTS, _DEVIATIONS))
        return swaption

    def _vols(self, variances: Floats) -> Floats:
        """The volatility up to each expiry at which the model's state has these variances."""
        reversion, times = self.mean_reversion, np.append(0, self.europeans.time)
        clock = np.expm1(2 * reversion * times) / (2 * reversion) if reversion else times
        grown = np.maximum.accumulate(np.append(0, variances) * np.exp(2 * reversion * times))
        return np.maximum(np.sqrt(np.diff(grown) / np.diff(clock)), _SMALLEST_VOL)

    def gsr(self, vols: Floats) -> ql.Gsr:
        steps = [to_ql(day) for day in self.europeans.strip.expiry[:-1].tolist()]
        quotes = [ql.makeQuoteHandle(vol) for vol in vols.tolist()]
        reversion = [ql.makeQuoteHandle(self.mean_reversion)]
        horizon = float(self.pieces.cuts[-1] - self.europeans.today) / DAYS_IN_YEAR + 1
        return ql.Gsr(_extended(self.discount), steps, quotes, reversion, horizon)

    def _time_values(self, model: ql.Gsr) -> Floats:
        """Each co-terminal swaption's in the model: the value of its side that is out of the money."""
        strip = self.europeans.strip
        sides = np.where(strip.forward < strip.strike, CALL, PUT)
        return np.array([self.swaption(side, strip.expiry[[at]], model).NPV() for at, side in enumerate(sides)])

    def calibrate(self) -> Calibration:
        """A swaption depends on the model only through the variance at its expiry, and its Normal variance is
        nearly proportional to that. So all of them are corrected at once, in a few passes.
        """
        quoted = self.europeans

        def variances_of(time_values: Floats) -> Floats:
            return flat_vol(quoted.strip, "normal", quoted.time, time_values) ** 2 * quoted.time

        variances = target = np.nan_to_num(variances_of(quoted.time_value))
        telling = quoted.values.time_value > _SMALLEST_TIME_VALUE
        for _ in range(_MOST_PASSES):
            vols = self._vols(variances)
            values = self._time_values(self.gsr(vols))
            ratio = np.where(telling, np.clip(np.nan_to_num(target / variances_of(values), nan=1.0), 0.25, 4), 1.0)
            if np.all((np.abs(ratio - 1) < _ACCURACY) | ((vols <= _SMALLEST_VOL) & (ratio < 1))):
                break
            variances = variances * ratio
        return Calibration(vols, values)

    def bermudan(self, vols: Floats) -> ql.NonstandardSwaption:
        strip = self.europeans.strip
        return self.swaption(strip.omega[0], strip.expiry, self.gsr(vols))


def _extended(handle: ql.YieldTermStructureHandle) -> ql.YieldTermStructureHandle:
    """The same curve, running on past its end: the model's horizon lies beyond the trade's."""
    curve = ql.ImpliedTermStructure(handle, handle.referenceDate())
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)
