"""The curve that discounts rand under USD collateral, from FX swaps and basis swaps."""

from collections.abc import Callable, Sequence

import numpy as np

from zaronia_ql.conventions.linear import CCBSConvention, FXSwapConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.instruments import USD_CSA
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.curves.solver import Equations
from zaronia_ql.curves.targets import Formula, target_of
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Schedule, roll, schedule
from zaronia_ql.dates.serials import Floats, serial
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.stacks import summed
from zaronia_ql.values.errors import InputError, all_or_raise
from zaronia_ql.values.periods import parse_tenor


def fx_dates(market: CurveSet, tenor: str = "1M") -> Schedule:
    """An FX swap's dates. Its effective date is the spot date."""
    return schedule(roll(lookup("USDZAR-FX-SWAP", FXSwapConvention), market.holidays), market.as_of, parse_tenor(tenor))


def _fx_swap(quote: MarketQuote, market: CurveSet, spot: Floats | float) -> Formula:
    if quote.tenor in ("ON", "O/N"):
        raise InputError("tenors count from the spot date, so leave out the swaps before it")
    if parse_tenor(quote.tenor).forward_period:
        raise InputError("it starts after the spot date: give the points from spot to its end, under a tenor like 1Y")
    dates = fx_dates(market, quote.tenor)
    days = np.array([serial(day) for day in dates.dates])
    usd = market.factors("SOFR", days)
    carried = spot * usd[..., 1:] / usd[..., :1]
    return Formula(dates, days, lambda zar: carried * zar[..., :1] / zar[..., 1:] - spot)


def _basis_swap(quote: MarketQuote, market: CurveSet) -> Formula:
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

    def leg(factors: Floats, interest: Floats) -> Floats:
        """Per unit of notional, on the spot date: there the two notionals are worth the same."""
        spot, lent, repaid = (factors[..., at : at + 1] for at in range(3))
        return (repaid - lent + summed(interest * factors[..., 3:])) / spot

    usd, zar_interest = leg(market.factors("SOFR", days), usd_rates * usd_years), zar_rates * zar_years

    def fair_basis(zar: Floats) -> Floats:
        return (usd - leg(zar, zar_interest)) * zar[..., :1] / summed(zar_years * zar[..., 3:])

    return Formula(dates, days, fair_basis)


def csa_equations(
    quotes: Sequence[MarketQuote], market: CurveSet, spot_rate: Callable[[], Floats | float], *, smooth: bool
) -> Equations:
    def formula(quote: MarketQuote) -> Formula:
        is_basis = quote.instrument == "usdzar_basis"
        return _basis_swap(quote, market) if is_basis else _fx_swap(quote, market, spot_rate())

    linear_segments = 0 if smooth and len(quotes) > 1 else None
    return Equations(USD_CSA, market.today, [target_of(USD_CSA, quotes, formula)], linear_segments)
