"""The curve that discounts rand under USD collateral, from FX swaps and basis swaps.

QuantLib's helpers take one calendar, and the basis swap has three, so the curve is solved on our own dates.
"""

from collections.abc import Callable, Sequence

import numpy as np

from zaronia_ql.conventions.linear import CCBSConvention, FXSwapConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.bootstrap import Built
from zaronia_ql.curves.instruments import USD_CSA
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.curves.solver import Target, solve
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Schedule, roll, schedule
from zaronia_ql.dates.serials import Floats, serial
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.values.errors import InputError, all_or_raise
from zaronia_ql.values.periods import parse_tenor


def fx_dates(market: CurveSet, tenor: str = "1M") -> Schedule:
    """An FX swap's dates. Its effective date is the spot date."""
    return schedule(roll(lookup("USDZAR-FX-SWAP", FXSwapConvention), market.holidays), market.as_of, parse_tenor(tenor))


def _fx_swap(quote: MarketQuote, market: CurveSet, spot: float) -> Target:
    if quote.tenor in ("ON", "O/N"):
        raise InputError("tenors count from the spot date, so leave out the swaps before it")
    dates = fx_dates(market, quote.tenor)
    days = np.array([serial(day) for day in dates.dates])
    usd = market.factors("SOFR", days)
    carried = spot * usd[1] / usd[0]
    return Target(quote, dates, days, lambda zar: carried * zar[0] / zar[1] - spot)


def _basis_swap(quote: MarketQuote, market: CurveSet) -> Target:
    rules = lookup("USDZAR-CCBS", CCBSConvention)
    rolling = roll(rules, market.holidays)
    dates = schedule(rolling, market.as_of, parse_tenor(quote.tenor))
    start, end, payment = dates.serials
    exchanges = rolling.payment_calendar.advanced(np.array([start[0], end[-1]]), rules.exchange_lag)
    days = np.concatenate([[serial(fx_dates(market).effective_date)], exchanges, payment])
    usd_rates, zar_rates = (
        all_or_raise(OvernightLeg(each, market.holidays).rates(start, end, market)).rate
        for each in (rules.usd_acfr_rules, rules.zar_acfr_rules)
    )
    usd_years, zar_years = (
        year_fractions(each, rolling.calendar, start, end) for each in (rules.usd_day_count, rules.zar_day_count)
    )

    def leg(factors: Floats, interest: Floats) -> float:
        """Per unit of notional, on the spot date: there the two notionals are worth the same."""
        return float(factors[2] - factors[1] + interest @ factors[3:]) / float(factors[0])

    usd = leg(market.factors("SOFR", days), usd_rates * usd_years)

    def fair_basis(zar: Floats) -> float:
        return (usd - leg(zar, zar_rates * zar_years)) * float(zar[0] / (zar_years @ zar[3:]))

    return Target(quote, dates, days, fair_basis)


def csa_curve(
    quotes: Sequence[MarketQuote], market: CurveSet, spot_rate: Callable[[], float], *, smooth: bool
) -> Built:
    def target(quote: MarketQuote) -> Target:
        is_basis = quote.instrument == "usdzar_basis"
        return _basis_swap(quote, market) if is_basis else _fx_swap(quote, market, spot_rate())

    return solve(USD_CSA, quotes, target, market.as_of, smooth=smooth)
