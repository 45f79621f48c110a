"""The floating rates of periods on Jibar: its own up to cessation, and the fallback's after it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.dates.calendars import Holidays, business_calendar
from zaronia_ql.dates.schedules import AccrualPeriod, roll
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial, serial, to_ql
from zaronia_ql.fixings.fallback import windows
from zaronia_ql.market.legs import FIXED, OvernightLeg, Rates, Ratios
from zaronia_ql.market.term_leg import TermLeg
from zaronia_ql.values.errors import Failures

if TYPE_CHECKING:
    from zaronia_ql.market.live_market import LiveMarket

DECIMALS = 14
"""Rounding a sum of two short decimals to this many removes the float's error, and nothing else."""


class Setting(NamedTuple):
    """When each period's rate is set: on its fixing date, or over the fallback's window."""

    falls_back: Flags
    first: Serials
    last: Serials


def setting(rules: JibarRules, start: Serials, end: Serials, holidays: Holidays) -> Setting:
    table, rolling = rules.fallback_rules, roll(rules, holidays)
    fixing = business_calendar(index_convention(rules.index).calendar, holidays).adjusted(start, "Preceding")
    payment = start if rules.pays_in_advance else rolling.payment_calendar.advanced(end, rolling.payment_delay)
    late, first, last = fixing > serial(table.cessation_date), fixing.copy(), fixing.copy()
    first[late], last[late] = windows(table, rules.accrual_period, fixing[late], payment[late], holidays)
    return Setting(late, first, last)


@dataclass(frozen=True)
class JibarLeg:
    rules: JibarRules
    market: "LiveMarket"

    @property
    def index(self) -> str:
        return self.rules.index

    @property
    def term(self) -> TermLeg:
        return TermLeg(self.index, self.market)

    @property
    def overnight(self) -> OvernightLeg:
        return OvernightLeg(self.rules.fallback_rules.acfr_rules, self.market)

    @property
    def spread(self) -> float:
        return self.rules.fallback_rules.spread(self.rules.accrual_period)

    @property
    def curves(self) -> tuple[str, ...]:
        """The curves that it may project from."""
        ceased = self.market.as_of > self.rules.fallback_rules.cessation_date
        return self.overnight.curves + (() if ceased else self.term.curves)

    def setting(self, start: Serials, end: Serials) -> Setting:
        return setting(self.rules, start, end, self.market.holidays)

    def volatile(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        return self.setting(start, end)[1:]

    def spreads(self, start: Serials, end: Serials) -> Floats:
        """The fallback spread within each period's rate."""
        return np.where(self.setting(start, end).falls_back, self.spread, 0.0)

    def window(self, period: AccrualPeriod) -> AccrualPeriod | None:
        """The fallback's window, with the period's payment date. None where Jibar fixes the period."""
        late, first, last = self.setting(np.array([serial(period.start)]), np.array([serial(period.end)]))
        return AccrualPeriod(from_serial(first[0]), from_serial(last[0]), period.payment) if late[0] else None

    def fallback_coupon(
        self, period: AccrualPeriod, window: AccrualPeriod, notional: float, counter: Any, **options: Any
    ) -> Any:
        """A `ql.OvernightIndexedCoupon` over the window, with the nominal that gives the period's own amount."""
        own, observed = (counter.yearFraction(to_ql(each.start), to_ql(each.end)) for each in (period, window))
        return self.overnight.coupon(window, notional * own / observed, dayCounter=counter, **options)

    def ratios(self, start: Serials, end: Serials, status: Indices) -> Ratios:
        """None: its periods follow two curves and a spread, so risk values them in full."""
        return Ratios(np.empty(0, np.int64), start[:0], end[:0], np.empty(0))

    def rates(self, start: Serials, end: Serials) -> tuple[Rates, Failures]:
        """A rate on the fallback includes its spread."""
        late, first, last = self.setting(start, end)
        status, rate = np.zeros(len(start), np.int64), np.empty(len(start))
        failures: Failures = {}
        for leg, chosen, near, far in ((self.term, ~late, start, end), (self.overnight, late, first, last)):
            rows = np.flatnonzero(chosen)
            (status[rows], rate[rows]), failed = leg.rates(near[rows], far[rows])
            failures |= {int(rows[at]): error for at, error in failed.items()}
        rate += late * self.spread
        return Rates(status, np.where(status == FIXED, rate.round(DECIMALS), rate)), failures
