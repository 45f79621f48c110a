"""An overnight indexed swap as QuantLib's, and as a rate helper for a bootstrap of one's own."""

from typing import Any

import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.curves.helpers import dated_helper
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.schedules import Schedule
from zaronia_ql.dates.serials import from_serial, to_ql
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.products.ois.terms import OIS
from zaronia_ql.products.swaps.build import discounting, ql_swap, swap_of_coupons
from zaronia_ql.products.swaps.value import SwapPricer, swap_curve
from zaronia_ql.quantlib.indexes import make_index, quote_handle
from zaronia_ql.quantlib.state import evaluation_day
from zaronia_ql.quantlib.types import CurveLike, LiveQuote
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import InputError


def _fits_quantlibs(trade: OIS) -> bool:
    """Its OIS has one rate, one simple spread, one payment lag and no gearing."""
    by_period, own_lag = trade.rates or trade.spreads, "payment_lag" in trade.rules.fixed_leg
    return not (by_period or own_lag or trade.rules.compounds_spread or trade.gearing != 1)


def build(pricer: SwapPricer[OIS], market: LiveMarket, rounded: bool) -> ql.Swap:
    trade, (periods, fixed) = pricer.trade, pricer.dated
    if _fits_quantlibs(trade):
        roll, rate = trade.roll(pricer.market.holidays), float(pricer.fixed_rate[0])
        swap = ql_swap(trade.rules, periods, roll, trade.sign, rate, market, trade.spread, rounded, fixed=fixed)
    else:
        swap = swap_of_coupons(pricer, market, rounded)
    return discounting(swap, swap_curve(trade.rules), pricer.last_payment, market)


def _same_dates(helper: ql.OISRateHelper, dates: Schedule) -> bool:
    swap = helper.swap()
    return all(
        [(c.accrualStartDate(), c.accrualEndDate(), c.date()) for c in map(ql.as_coupon, leg)]
        == [tuple(map(to_ql, period)) for period in dates.periods]
        for leg in (swap.fixedLeg(), swap.overnightLeg())
    )


def ois_helper(
    tenor: str,
    quote: LiveQuote | float | str,
    *,
    trade_date: DateLike = None,
    discount_curve: CurveLike | None = None,
    holidays: HolidaysLike = None,
    **terms: Any,
) -> ql.OISRateHelper:
    """A `ql.OISRateHelper` with the dates of the OIS of this tenor, for a bootstrap of your own.

    `quote` is a rate, or a QuantLib quote that stays live. `trade_date` is QuantLib's evaluation date by
    default; the helper keeps its dates when that moves. A tenor of two dates, `2026-05-29/2026-07-24`, puts
    the pillar on the second, so that forwards step at meetings. `terms` are as for `OIS`: `currency`,
    `convention`, and overrides.
    """
    day = from_serial(evaluation_day()) if trade_date is None else trade_date
    swap = OIS(trade_date=day, tenor=tenor, notional=1, rate=0, **terms)
    added, index_terms = read_holidays(holidays), index_convention(swap.rules.index)
    dates = swap.schedule(added)
    bespoke = InputError(
        f"QuantLib's rate helper cannot follow these terms for {tenor}: it takes a short first stub, no spread or "
        "gearing, one notional, the index's day count, and on both legs an accrual period that divides a year"
    )
    plain = _fits_quantlibs(swap) and not (swap.spread or swap.notionals or swap.rules.fixed_leg)
    if not plain or swap.rules.day_count != index_terms.day_count:
        raise bespoke
    index = make_index(index_terms.name, business_calendar(index_terms.calendar, added).ql, None)
    arguments: dict[str, Any] = {"at_maturity": swap.tenor is None, "discount_curve": discount_curve}
    try:
        helper = dated_helper(dates, swap.roll(added), swap.rules, quote_handle(quote), index, **arguments)
    except RuntimeError as error:
        raise bespoke from error
    if not _same_dates(helper, dates):
        raise bespoke
    return helper
