"""Names for the QuantLib types that stand for one another."""

from typing import TypeAlias

import QuantLib as ql

CurveLike: TypeAlias = ql.YieldTermStructure | ql.YieldTermStructureHandle
LiveQuote: TypeAlias = ql.Quote | ql.QuoteHandle
RateIndex: TypeAlias = ql.OvernightIndex | ql.IborIndex
VolStructure: TypeAlias = ql.OptionletVolatilityStructure | ql.SwaptionVolatilityStructure
VolHandle: TypeAlias = ql.OptionletVolatilityStructureHandle | ql.SwaptionVolatilityStructureHandle
Structure: TypeAlias = ql.YieldTermStructure | VolStructure
Handle: TypeAlias = ql.YieldTermStructureHandle | VolHandle
