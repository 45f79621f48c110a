"""Overnight indexed swaps on a market, and on many markets at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zaronia_ql.dates.serials import SPAN, Floats, Serials
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.ois.terms import OIS
from zaronia_ql.products.protocol import Revaluation
from zaronia_ql.products.swaps.value import SwapPricer, swap_curve


@dataclass(frozen=True)
class _Linear:
    """Each swap is worth the sum over its periods of [growing x P(near) / P(far) + level] x D(payment).

    P is the index's curve and D the discount curve. The two weights have a row a swap and a column a distinct period.
    """

    index: str
    curve: str
    near: Serials
    far: Serials
    payment: Serials
    growing: csr_array
    level: csr_array

    def __call__(self, markets: Sequence[Snapshot], mix: Floats, totals: csr_array | None) -> Floats:
        discounts = np.array([market.factors(self.curve, self.payment) for market in markets])
        days = np.append(self.near, self.far)
        growth = np.array([np.divide(*market.factors(self.index, days).reshape(2, -1)) for market in markets])
        growing, level = (each if totals is None else totals @ each for each in (self.growing, self.level))
        mixing = csr_array(mix.T)
        return np.asarray(growing @ (mixing @ (growth * discounts)).T + level @ (mixing @ discounts).T)


class OISPricer(SwapPricer[OIS]):
    def revaluation(self) -> Revaluation | None:
        """Where every period that is not fixed compounds plainly."""
        leg, market, rules = self.leg, self.market, self.trade.rules
        floating = OvernightLeg(rules.acfr_rules, market.holidays)
        rows, first, last, per_year = floating.ratios(leg.start, leg.end, leg.status, market)
        if len(rows) != np.count_nonzero(leg.status != FIXED):
            return None
        # Such a period's rate plus `per_year` is proportional to P(near) / P(far). The rest of its amount stays.
        moving = self.trade.sign * (leg.notional * leg.fraction)[rows] * (leg.rate[rows] + per_year)
        level, growing = self.net_amounts.copy(), np.zeros(len(leg.owner))
        level[rows] -= moving
        growing[rows] = moving * market.factors(rules.index, last) / market.factors(rules.index, first)
        near, far = np.full((2, len(leg.owner)), market.today)
        near[rows], far[rows] = first, last
        columns, distinct = pd.factorize((near * SPAN + far) * SPAN + leg.payment)
        starts = np.searchsorted(leg.owner, np.arange(leg.count + 1))
        shape = (leg.count, len(distinct))
        growth, flat = (csr_array((each, columns, starts), shape) for each in (growing, level))
        near, far, payment = distinct // SPAN**2, distinct // SPAN % SPAN, distinct % SPAN
        curve = swap_curve(rules)
        return _Linear(rules.index if len(rows) else curve, curve, near, far, payment, growth, flat)
