"""The formula of the Bond Exchange's "Bond Pricing Formula: Specifications" (2005), and the carry at a repo rate.

QuantLib's bonds accrue and discount the last period otherwise, so the formula is written out here.
"""

from dataclasses import asdict, dataclass
from datetime import date
from fractions import Fraction

import pandas as pd
import QuantLib as ql

from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.day_counts import year_fraction
from zaronia_ql.jse.terms import COUPONS_A_YEAR, FACE, BondTerms
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import BASIS_POINT, MAX_RATE, exact, round_half_up
from zaronia_ql.values.saved import Saved

PERCENT = 1e-2
_YIELD_ACCURACY = 1e-14


@dataclass(frozen=True)
class BondPrice(Saved):
    """A bond's figures for one settlement date. Prices are per 100 of nominal, and rates are decimals."""

    code: str
    settle: date
    ytm: float
    """The yield as given, or as found from a price and rounded by the convention."""
    all_in: float
    clean: float
    accrued: float
    """Negative while the books are closed."""
    ex_coupon: bool
    duration: float
    modified_duration: float
    convexity: float
    delta: float
    """The slope of the all-in price, per percentage point of yield."""
    rands_per_point: float
    """What a million of nominal loses per basis point of yield."""
    unrounded_ytm: float
    unrounded_all_in: float
    unrounded_clean: float
    unrounded_accrued: float
    all_in_consideration: float | None = None
    clean_consideration: float | None = None
    interest_consideration: float | None = None

    def to_frame(self) -> pd.DataFrame:
        """One row. The considerations are there if a nominal was given."""
        return pd.DataFrame([{name: value for name, value in asdict(self).items() if value is not None}])


def _years(terms: BondTerms, day_count: str, start: date, end: date) -> Fraction:
    return year_fraction(day_count, business_calendar(terms.convention.calendar), start, end)


class Settlement:
    """What the buyer of a bond gets for settlement on one day."""

    def __init__(self, terms: BondTerms, settle: date) -> None:
        self.terms, self.settle = terms, settle
        rules, periods = terms.convention, terms.periods(settle)
        start, end, books_close = periods[0]
        self.ex_coupon = settle >= books_close
        self.accrued = (
            FACE * exact(terms.coupon) * _years(terms, rules.day_count, end if self.ex_coupon else start, settle)
        )
        self._amounts = [FACE * terms.coupon / COUPONS_A_YEAR] * len(periods)
        if self.ex_coupon:
            self._amounts[0] = 0
        self._amounts[-1] += FACE
        self._broken_period = (end - settle).days / (end - start).days
        simple = len(periods) == 1 and rules.last_period == "simple"
        self._simple_years = float(_years(terms, rules.day_count, settle, end)) if simple else None

    def all_in(self, ytm: float) -> tuple[float, float, float]:
        """The unrounded all-in price, and its first and second derivative by the yield."""
        if (years := self._simple_years) is not None:
            growth = 1 + ytm * years
            price = self._amounts[0] / growth
            return price, -price * years / growth, 2 * price * (years / growth) ** 2
        growth = 1 + ytm / COUPONS_A_YEAR
        flows = [(count + self._broken_period, amount) for count, amount in enumerate(self._amounts)]
        values = [(periods, amount / growth**periods) for periods, amount in flows]
        scale = COUPONS_A_YEAR * growth
        return (
            sum(value for _, value in values),
            -sum(periods * value for periods, value in values) / scale,
            sum(periods * (periods + 1) * value for periods, value in values) / scale**2,
        )

    def implied_yield(self, all_in: float) -> float:
        lowest, highest = self.all_in(MAX_RATE)[0], self.all_in(-MAX_RATE)[0]
        if not lowest < all_in < highest:
            raise InputError(
                f"no yield within {MAX_RATE:.0%} of zero gives {self.terms.code} an all-in price of {all_in:g} on "
                f"{self.settle}: prices are per {FACE} of nominal, and this one must lie from {lowest:.6g} to "
                f"{highest:.6g}"
            )
        solver = ql.Brent()
        solver.setMaxEvaluations(1000)
        return float(solver.solve(lambda ytm: self.all_in(ytm)[0] - all_in, _YIELD_ACCURACY, 0.0, -MAX_RATE, MAX_RATE))

    def at_yield(self, ytm: float, nominal: float | None = None) -> BondPrice:
        return self._figures(ytm, ytm, self.all_in(ytm)[0], nominal)

    def at_price(self, all_in: float, nominal: float | None = None) -> BondPrice:
        ytm = self.implied_yield(all_in)
        quoted = float(round_half_up(exact(ytm), self.terms.convention.yield_decimals))
        return self._figures(quoted, ytm, all_in, nominal)

    def _figures(self, quoted: float, ytm: float, price: float, nominal: float | None) -> BondPrice:
        rules = self.terms.convention
        _, slope, curvature = self.all_in(ytm)
        unrounded_clean = exact(price) - self.accrued
        clean, accrued = (round_half_up(each, rules.price_decimals) for each in (unrounded_clean, self.accrued))
        cash: dict[str, float] = {}
        if nominal is not None:
            total, interest = (
                round_half_up(each * exact(nominal) / FACE, rules.cash_decimals) for each in (clean + accrued, accrued)
            )
            amounts = {"all_in": total, "clean": total - interest, "interest": interest}
            cash = {f"{name}_consideration": float(amount) for name, amount in amounts.items()}
        return BondPrice(
            code=self.terms.code,
            settle=self.settle,
            ytm=quoted,
            all_in=float(clean + accrued),
            clean=float(clean),
            accrued=float(accrued),
            ex_coupon=self.ex_coupon,
            duration=-slope / price * (1 + ytm / COUPONS_A_YEAR),
            modified_duration=-slope / price,
            convexity=curvature / price,
            delta=slope * PERCENT,
            rands_per_point=-slope * BASIS_POINT * rules.point_nominal / FACE,
            unrounded_ytm=ytm,
            unrounded_all_in=price,
            unrounded_clean=float(unrounded_clean),
            unrounded_accrued=float(self.accrued),
            **cash,
        )


def carried(terms: BondTerms, all_in: float, settle: date, forward: date, repo: float) -> float:
    """An all-in price grown at the repo rate, less the coupons whose books close on the way, each at that rate."""
    if forward < settle:
        raise InputError(f"the forward date, {forward}, is before the settlement date, {settle}: check both")

    def growth(start: date, end: date) -> float:
        return 1 + repo * float(_years(terms, terms.convention.repo_day_count, start, end))

    kept = [period.end for period in terms.periods(settle) if settle < period.books_close <= forward]
    coupons = sum(growth(paid, forward) if paid <= forward else 1 / growth(forward, paid) for paid in kept)
    return all_in * growth(settle, forward) - coupons * FACE * terms.coupon / COUPONS_A_YEAR
