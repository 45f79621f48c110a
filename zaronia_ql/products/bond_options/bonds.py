"""Australian Treasury Bonds, by the AOFM's published pricing formulae."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from zaronia_ql.conventions.afma import TreasuryOptionConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, round_half_up
from zaronia_ql.values.periods import Period

FACE = 100
_HALF_YEAR = Period(months=6)
_MOST_DAYS_IN_HALF_YEAR = 184
_LOWEST_YIELD, _HIGHEST_YIELD = -0.5, 2.0
_STEP, _REPRICED, _MOST_STEPS = 1e-20, 1e-13, 50

Yield = Any
"""A yield or a price, or an array of them."""


@dataclass(frozen=True)
class TreasuryBond:
    """Prices are gross, per 100 of face value. Yields compound half-yearly."""

    coupon: float
    maturity: date
    rules: TreasuryOptionConvention
    calendar: Calendar

    @property
    def half_coupon(self) -> float:
        return FACE * self.coupon / 2

    def coupon_date(self, before_maturity: int) -> date:
        return _HALF_YEAR.after(self.maturity, -before_maturity)

    def record_date(self, before_maturity: int) -> date:
        day = self.coupon_date(before_maturity) - timedelta(self.rules.record_days)
        return self.calendar.adjust(day, self.rules.record_convention)

    def payment_date(self, before_maturity: int) -> date:
        return self.calendar.adjust(self.coupon_date(before_maturity), self.rules.coupon_convention)

    def _half_years_after_next(self, settle: date) -> int:
        count = max((self.maturity - settle).days // _MOST_DAYS_IN_HALF_YEAR - 1, 0)
        while self.coupon_date(count + 1) > settle:
            count += 1
        return count

    def coupons_due(self, settle: date) -> int:
        """How many coupons go to a buyer who settles on this day."""
        later = self._half_years_after_next(settle)
        return later + (settle <= self.record_date(later))

    def pricing(self, settle: date) -> Callable[[Yield], Yield]:
        """The price by its yield: formulae 1 and 2 (basic and ex-interest), and 3 and 4 (near maturity)."""
        due, n = self.coupons_due(settle), self._half_years_after_next(settle)
        if due <= 1:
            days = (self.payment_date(0) - settle).days
            return lambda bond_yield: (FACE + due * self.half_coupon) / (1 + bond_yield * days / DAYS_IN_YEAR)
        upcoming = self.coupon_date(n)
        part = (upcoming - settle).days / (upcoming - self.coupon_date(n + 1)).days

        def price(bond_yield: Yield) -> Yield:
            v = 1 / (1 + bond_yield / 2)
            annuity = np.power.outer(v, np.arange(1, n + 1)).sum(axis=-1)
            return v**part * (self.half_coupon * (due - n + annuity) + FACE * v**n)

        return price

    def price(self, settle: date, bond_yield: float) -> float:
        return float(self.pricing(settle)(bond_yield))

    def amount(self, settle: date, bond_yield: float, face_value: float) -> float:
        """What a trade settles for."""
        price: Fraction = exact(self.price(settle, bond_yield))
        price = price if self.coupons_due(settle) <= 1 else round_half_up(price, self.rules.price_decimals)
        return float(round_half_up(price * exact(face_value) / FACE, self.rules.cash_decimals))

    def yield_and_duration(self, settle: date, price: Floats) -> tuple[Floats, Floats]:
        """At a price. The log of the price is convex in the yield, so Newton's steps rise to it from below."""
        at = self.pricing(settle)
        has_a_yield = (at(_HIGHEST_YIELD) < price) & (price < at(_LOWEST_YIELD))
        if len(beyond := price[~has_a_yield]):
            raise InputError(
                f"no yield gives the bond a forward price of {beyond[0]:.3f}: check bond_yield and repo_rate"
            )
        bond_yield = np.full(price.shape, self.coupon)
        for _ in range(_MOST_STEPS):
            logs = np.log(at(bond_yield + 1j * _STEP) / price)  # an imaginary step gives the slope without rounding
            duration, miss = -logs.imag / _STEP, logs.real
            bond_yield = np.maximum(bond_yield + miss / duration, _LOWEST_YIELD)
            if np.abs(miss).max() < _REPRICED:
                break
        return bond_yield, duration
