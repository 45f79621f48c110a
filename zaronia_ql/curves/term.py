"""A term rate's projection curve from swap quotes, discounted on the overnight curve."""

from collections.abc import Sequence

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import TermSwapConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.bootstrap import Built
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.curves.solver import Target, solve
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.dates.serials import Floats
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.values.periods import parse_tenor


def _swap(name: str, quote: MarketQuote, market: CurveSet) -> Target:
    rules = lookup(str(index_convention(name).swap), TermSwapConvention)
    rolling = roll(rules, market.holidays)
    dates = schedule(rolling, market.as_of, parse_tenor(quote.tenor))
    start, end, payment = dates.serials
    weights = year_fractions(rules.day_count, rolling.calendar, start, end)
    if len(weights) > 1:  # one period's rate needs no discounting
        weights *= market.factors(discount_curve(rules.currency, rules.csa), payment)

    def par_rate(factors: Floats) -> float:
        return float(weights @ ((factors[:-1] / factors[1:] - 1) * basis(name) / (end - start)) / weights.sum())

    return Target(quote, dates, np.append(start[0], end), par_rate)


def term_curve(name: str, quotes: Sequence[MarketQuote], market: CurveSet, *, smooth: bool) -> Built:
    return solve(name, quotes, lambda quote: _swap(name, quote, market), market.as_of, smooth=smooth)
