"""QuantLib's coupons on our periods, and a cash flow whose amount is a quote."""

from typing import Any

import QuantLib as ql

from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.values.errors import InputError


def check_projectable(rules: AcfrRules) -> None:
    if not rules.projectable:
        raise InputError(
            "QuantLib cannot project a simple average with a lookback, lockout or shift: use compounded "
            "averaging. `compound` gives such a period's rate once it is fixed"
        )


def fixing_arguments(rules: AcfrRules) -> dict[str, int]:
    """Averaging, lookback, lockout and shift, as QuantLib's coupons, swaps and helpers name them."""
    check_projectable(rules)
    return {
        "averagingMethod": ql.RateAveraging.Simple if rules.averaging == "simple" else ql.RateAveraging.Compound,
        "lookbackDays": rules.fixing_lag or ql.nullInt(),
        "lockoutDays": rules.lockout,
        "applyObservationShift": bool(rules.observation_shift),
    }


def overnight_coupon(
    period: AccrualPeriod, notional: float, index: ql.OvernightIndex, rules: AcfrRules, **options: Any
) -> ql.OvernightIndexedCoupon:
    start, end, payment = map(to_ql, period)
    return ql.OvernightIndexedCoupon(payment, notional, start, end, index, **fixing_arguments(rules), **options)


def window_notional(notional: float, fraction: float, window: AccrualPeriod, index: ql.OvernightIndex) -> float:
    """The nominal on which a coupon over the window, on its index's day count, pays for this year fraction.

    QuantLib's overnight pricers mix the index's day count with the coupon's, so the coupon is given no other.
    """
    return float(notional * (fraction / index.dayCounter().yearFraction(to_ql(window.start), to_ql(window.end))))


def term_coupon(
    period: AccrualPeriod,
    notional: float,
    index: ql.IborIndex,
    counter: ql.DayCounter,
    bounds: tuple[float, float] | None = None,
    spread: float = 0.0,
    gearing: float = 1.0,
    ex_coupon: int = 0,
) -> ql.FloatingRateCoupon:
    """`bounds` are a cap and a floor. `ex_coupon` is a date's serial number, or 0 for none."""
    start, end, payment = map(to_ql, period)
    terms = (payment, notional, start, end, index.fixingDays(), index, gearing, spread)
    in_arrears, ex_coupon_date = False, to_ql(ex_coupon) if ex_coupon else ql.Date()
    if bounds:
        return ql.CappedFlooredIborCoupon(*terms, *bounds, start, end, counter, in_arrears, ex_coupon_date)
    return ql.IborCoupon(*terms, start, end, counter, in_arrears, ex_coupon_date)


def term_pricer(volatility: ql.OptionletVolatilityStructureHandle | None = None, *, over_tenor: bool) -> Any:
    """It projects over the coupon's own dates, or else `over_tenor` of its index."""
    vols = ql.OptionletVolatilityStructureHandle() if volatility is None else volatility
    return ql.BlackIborCouponPricer(vols, ql.BlackIborCouponPricer.Black76, ql.makeQuoteHandle(1.0), over_tenor)


def quoted_cash_flow(rate: ql.QuoteHandle, size: float, day: int) -> ql.CashFlow:
    """A cash flow of `size` times a live quote: a year's growth of an index that has the quote as its rate."""
    start = ql.Date(day)
    growth, none = (ql.YieldTermStructureHandle(ql.FlatForward(start, r, TIME, ql.Simple)) for r in (rate, 0.0))
    index = ql.EquityIndex(
        "zaronia-ql adjustment", ql.NullCalendar(), ql.Currency(), growth, none, ql.makeQuoteHandle(1.0)
    )
    return ql.IndexedCashFlow(size, index, start, start + DAYS_IN_YEAR, start, True)
