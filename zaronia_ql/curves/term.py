"""A term rate's projection curve from swap quotes, discounted on the overnight curve."""

from collections.abc import Sequence

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import TermSwapConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.curves.solver import Equations
from zaronia_ql.curves.targets import Formula, target_of
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.stacks import summed
from zaronia_ql.values.periods import parse_tenor


def _swap(name: str, quote: MarketQuote, market: CurveSet) -> Formula:
    rules = lookup(str(index_convention(name).swap), TermSwapConvention)
    rolling = roll(rules, market.holidays)
    dates = schedule(rolling, market.as_of, parse_tenor(quote.tenor))
    start, end, payment = dates.serials
    weights = year_fractions(rules.day_count, rolling.calendar, start, end)
    if len(weights) > 1:  # one period's rate needs no discounting
        weights = weights * market.factors(discount_curve(rules.currency, rules.csa), payment)
    shares = weights / summed(weights) * basis(name) / (end - start)
    return Formula(
        dates, np.append(start[0], end), lambda factors: summed(shares * (factors[..., :-1] / factors[..., 1:] - 1))
    )


def term_equations(name: str, quotes: Sequence[MarketQuote], market: CurveSet, *, smooth: bool) -> Equations:
    target = target_of(name, quotes, lambda quote: _swap(name, quote, market))
    return Equations(name, market.today, [target], 0 if smooth and len(quotes) > 1 else None)
