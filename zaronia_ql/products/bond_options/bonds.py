"""Australian Treasury Bonds, by the AOFM's published pricing formulae."""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction

from scipy.optimize import brentq

from zaronia_ql.conventions.afma import TreasuryOptionConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, round_half_up
from zaronia_ql.values.periods import Period

FACE = 100
_HALF_YEAR = Period(months=6)
_YIELDS = (-0.5, 2.0)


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
        count = max((self.maturity - settle).days // 184 - 1, 0)
        while self.coupon_date(count + 1) > settle:
            count += 1
        return count

    def coupons_due(self, settle: date) -> int:
        """How many coupons go to a buyer who settles on this day."""
        later = self._half_years_after_next(settle)
        return later + (settle <= self.record_date(later))

    def price(self, settle: date, bond_yield: float) -> float:
        """Formulae 1 and 2 (basic and ex-interest), and 3 and 4 (near maturity)."""
        due, n = self.coupons_due(settle), self._half_years_after_next(settle)
        if due <= 1:
            days = (self.payment_date(0) - settle).days
            return (FACE + due * self.half_coupon) / (1 + bond_yield * days / DAYS_IN_YEAR)
        v, upcoming = 1 / (1 + bond_yield / 2), self.coupon_date(n)
        annuity = sum(v**k for k in range(1, n + 1))
        part = (upcoming - settle).days / (upcoming - self.coupon_date(n + 1)).days
        return float(v**part * (self.half_coupon * (due - n + annuity) + FACE * v**n))

    def amount(self, settle: date, bond_yield: float, face_value: float) -> float:
        """What a trade settles for."""
        price: Fraction = exact(self.price(settle, bond_yield))
        price = price if self.coupons_due(settle) <= 1 else round_half_up(price, self.rules.price_decimals)
        return float(round_half_up(price * exact(face_value) / FACE, self.rules.cash_decimals))

    def implied_yield(self, settle: date, price: float) -> float:
        if not self.price(settle, _YIELDS[1]) < price < self.price(settle, _YIELDS[0]):
            raise InputError(f"no yield gives the bond a forward price of {price:.3f}: check bond_yield and repo_rate")
        return float(brentq(lambda each: self.price(settle, each) - price, *_YIELDS, xtol=1e-15))

    def modified_duration(self, settle: date, bond_yield: float) -> float:
        step = 1e-6
        return (self.price(settle, bond_yield - step) - self.price(settle, bond_yield + step)) / (
            2 * step * self.price(settle, bond_yield)
        )
