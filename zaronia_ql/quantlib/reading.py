"""Reads live quotes and curves at one instant."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from itertools import repeat
from operator import call

import numpy as np
import QuantLib as ql
from QuantLib import _QuantLib as compiled

from zaronia_ql.dates.serials import Floats
from zaronia_ql.quantlib.types import LiveQuote

Span = tuple[ql.YieldTermStructureHandle, range]
"""A curve, and the serial numbers of some days."""


@lru_cache(maxsize=32)
def _dates(days: range) -> list[ql.Date]:
    return [ql.Date(day) for day in days]


class QuoteReader:
    """It goes through QuantLib's compiled functions in one call, during which Python lets no other thread run."""

    def __init__(self, quotes: Sequence[LiveQuote]) -> None:
        self._quotes = quotes
        self._readers = [
            partial(compiled.Quote_value if isinstance(quote, ql.Quote) else compiled.QuoteHandle_value, quote)
            for quote in quotes
        ]

    def read(self, spans: Mapping[str, Span]) -> tuple[tuple[float, ...], dict[str, Floats]]:
        """The quotes, with NaN for one that has no value, and each curve's discount factors."""
        discount = compiled.YieldTermStructureHandle_discount
        curves = [map(discount, repeat(curve), _dates(days), repeat(True)) for curve, days in spans.values()]
        try:
            values, *factors = map(tuple, [map(call, self._readers), *curves])
        except RuntimeError:
            if all(quote.isValid() for quote in self._quotes):
                raise
            values = tuple(quote.value() if quote.isValid() else math.nan for quote in self._quotes)
            return values, QuoteReader(()).read(spans)[1]
        return values, dict(zip(spans, map(np.array, factors), strict=True))
