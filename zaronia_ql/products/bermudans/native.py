"""A Bermudan's model as QuantLib's `Gsr`, and a swaption on it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.serials import Flags, Floats, Serials, to_ql
from zaronia_ql.products.bermudans.model import GaussianModel
from zaronia_ql.products.bermudans.value import Bermudan
from zaronia_ql.quantlib.indexes import ql_currency

_AMERICAN_DAYS = 24
"""How many evenly spread days, beside the rolls, stand for an American window. The engine is too slow for all."""


def projected_on(option: Bermudan) -> str:
    """The curve that the stand-in's term rate follows. Jibar's own ends with it."""
    rules = option.trade.swap_rules
    return rules.fallback_rules.index if isinstance(rules, JibarRules) else rules.index


@dataclass(frozen=True)
class StandIn:
    """QuantLib's Gaussian engines know only term rates, and enter only whole periods.

    So the swap is cut at each start that exercise can deliver, and each piece is given a term rate, with the
    nominal and spread at which every co-terminal swap has its true value and annuity today.
    """

    model: GaussianModel
    days: Flags
    """Those of the model's on which it can be exercised."""
    cuts: Serials
    nominals: Floats
    rates: Floats
    months: int
    currency: str
    projection: ql.YieldTermStructureHandle
    discount: ql.YieldTermStructureHandle

    @classmethod
    def of(cls, option: Bermudan, model: GaussianModel) -> Self:
        trade, market, starts = option.trade, option.market, option.spans[0][option.later]
        days = np.isin(starts, option.periods.start)
        days[np.linspace(0, len(days) - 1, _AMERICAN_DAYS).astype(np.int64)] = True
        cuts = np.union1d(starts[days], option.periods.end[option.periods.end > starts[0]])
        swaps = option.on_market(option.swaps_from(cuts[:-1]), option.curve)
        annuity, floating = (-np.diff(each, append=0) for each in (swaps.annuity, swaps.annuity * swaps.par_rate))
        nominals = annuity / (np.diff(cuts) / DAYS_IN_YEAR * market.factors(option.curve, cuts[1:]))
        curves = (market.ql_curve(name, int(cuts[-1]) + DAYS_IN_YEAR) for name in (projected_on(option), option.curve))
        return cls(model, days, cuts, nominals, floating / annuity, trade.roll().months, trade.rules.currency, *curves)

    def _swap(self, size: float) -> ql.NonstandardSwap:
        strip, dating = self.model.europeans.strip, (ql.NullCalendar(), ql.Unadjusted, False, TIME)
        tenor, curve = ql.Period(self.months, ql.Months), _extended(self.projection)
        index = ql.IborIndex("zaronia-ql stand-in", tenor, 0, ql_currency(self.currency), *dating, curve)
        days, nominals = [*map(to_ql, self.cuts.tolist())], (size * self.nominals).tolist()
        spreads = (self.rates - [index.fixing(day) for day in days[:-1]]).tolist()
        fixed = (ql.Schedule(days), [float(strip.strike[0])] * len(nominals), TIME)
        floating = (ql.Schedule(days), index, [1.0] * len(nominals), spreads, TIME)
        side = ql.Swap.Payer if strip.omega[0] > 0 else ql.Swap.Receiver
        return ql.NonstandardSwap(side, nominals, nominals, *fixed, *floating, False, False, ql.Unadjusted)

    def swaption(self, vol_factor: float, size: float) -> ql.NonstandardSwaption:
        """QuantLib must have the as-of date."""
        europeans = self.model.europeans
        expiries = [*map(to_ql, europeans.strip.expiry[self.days].tolist())]
        vols = [*map(ql.makeQuoteHandle, (vol_factor * self.model.vols(self.days)).tolist())]
        horizon = float(self.cuts[-1] - europeans.today) / DAYS_IN_YEAR + 1
        reversion = [ql.makeQuoteHandle(self.model.mean_reversion)]
        gsr = ql.Gsr(_extended(self.discount), expiries[:-1], vols, reversion, horizon)
        swaption = ql.NonstandardSwaption(self._swap(size), ql.BermudanExercise(expiries))
        swaption.setPricingEngine(ql.Gaussian1dNonstandardSwaptionEngine(gsr))
        return swaption


def _extended(handle: ql.YieldTermStructureHandle) -> ql.YieldTermStructureHandle:
    """The same curve, running on past its end: the model's horizon lies beyond the trade's."""
    curve = ql.ImpliedTermStructure(handle, handle.referenceDate())
    curve.enableExtrapolation()
    return ql.YieldTermStructureHandle(curve)
