"""A term rate's projection curve from swap quotes, discounted on the overnight curve."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import TermSwapConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.dates.serials import Floats
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.market.bootstrap import Built
from zaronia_ql.market.instruments import discount_curve
from zaronia_ql.market.quotes import MarketQuote
from zaronia_ql.market.solver import Target, solve
from zaronia_ql.values.errors import all_or_raise
from zaronia_ql.values.periods import parse_tenor

if TYPE_CHECKING:
    from zaronia_ql.market.live_market import LiveMarket


def _swap(name: str, quote: MarketQuote, market: "LiveMarket") -> Target:
    rules = lookup(str(index_convention(name).swap), TermSwapConvention)
    rolling = roll(rules, market.holidays)
    dates = schedule(rolling, market.as_of, parse_tenor(quote.tenor))
    start, end, payment = dates.serials
    weights = year_fractions(rules.day_count, rolling.calendar, start, end)
    if len(weights) > 1:  # one period's rate needs no discounting
        weights *= all_or_raise(market.discounts(discount_curve(rules.currency, rules.csa), payment))

    def par_rate(factors: Floats) -> float:
        return float(weights @ ((factors[:-1] / factors[1:] - 1) * basis(name) / (end - start)) / weights.sum())

    return Target(
        quote.tenor, dates.effective_date, dates.periods[-1].end, quote.value, np.append(start[0], end), par_rate
    )


def term_curve(name: str, quotes: Sequence[MarketQuote], market: "LiveMarket") -> Built:
    return solve(name, quotes, lambda quote: _swap(name, quote, market), market.data)
