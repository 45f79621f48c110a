"""The floating rates of periods on Jibar: its own up to cessation, and the fallback's after it."""

from dataclasses import dataclass

import numpy as np

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import roll
from zaronia_ql.dates.serials import Serials, serial
from zaronia_ql.fixings.fallback import windows
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.rates import FIXED, Rates
from zaronia_ql.legs.stacks import placed
from zaronia_ql.legs.term import TermLeg
from zaronia_ql.values.errors import Failures

DECIMALS = 14
"""Rounding a sum of two short decimals to this many removes the float's error, and nothing else."""


@dataclass(frozen=True)
class JibarLeg:
    rules: JibarRules
    holidays: Holidays

    @property
    def term(self) -> TermLeg:
        return TermLeg(self.rules.index, self.holidays)

    @property
    def overnight(self) -> OvernightLeg:
        return OvernightLeg(self.rules.fallback_rules.acfr_rules, self.holidays)

    @property
    def spread(self) -> float:
        return self.rules.fallback_rules.spread(self.rules.accrual_period)

    def curves(self, market: CurveSet) -> set[str]:
        ceased = market.as_of > self.rules.fallback_rules.cessation_date
        return self.overnight.curves(market) | (set() if ceased else self.term.curves(market))

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """Jibar's fixing date twice, or the start and end of the fallback's window."""
        rules = self.rules
        table = rules.fallback_rules
        rolling = roll(rules, self.holidays)
        fixing, _ = self.term.setting(start, end)
        observed = rolling.payment_calendar.advanced(rolling.payment_dates(start, end), -table.observation_lag)
        late, first, last = fixing > serial(table.cessation_date), fixing.copy(), fixing.copy()
        first[late], last[late] = windows(table, rules.accrual_period, fixing[late], observed[late], self.holidays)
        return first, last

    def surely_covers(self, first: int, last: int, market: CurveSet) -> bool:
        return False

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        first, last = self.setting(start, end)
        falls_back = first < last
        status, parts = np.zeros(len(start), np.int64), []
        failures: Failures = {}
        for leg, chosen, near, far in ((self.term, ~falls_back, start, end), (self.overnight, falls_back, first, last)):
            rows = np.flatnonzero(chosen)
            rates, failed = leg.rates(near[rows], far[rows], market)
            status[rows] = rates.status
            parts.append((rows, rates.rate))
            failures |= {int(rows[at]): error for at, error in failed.items()}
        spread, fixed = np.where(falls_back, self.spread, 0.0), status == FIXED
        rate = placed(len(start), parts) + spread
        rate[..., fixed] = rate[..., fixed].round(DECIMALS)
        return Rates(status, rate, first, last, spread), failures
