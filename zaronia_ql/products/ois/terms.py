"""The overnight indexed swap."""

from collections.abc import Iterator
from typing import Literal

from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.products.departures import Departure
from zaronia_ql.products.swaps.terms import Swap
from zaronia_ql.values.periods import parse_period, parse_tenor


class OIS(Swap[OISConvention]):
    """An overnight indexed swap: spot- or forward-starting, of one period or many."""

    convention_model = OISConvention

    product: Literal["ois"] = "ois"

    @property
    def standard_convention(self) -> str:
        return f"{self.currency or 'ZAR'}-OIS"

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        standard, tenor = lookup(self.standard_convention, OISConvention), self.parsed_tenor
        if tenor is None or not standard.segments or tenor in map(parse_tenor, standard.standard_tenors):
            return
        yield Departure("tenor", f"one quoted in {', '.join(standard.segments)}", str(self.tenor))
        forward, length = tenor
        limit = standard.forward_period_below
        single = standard.single_period_max_tenor
        multi = standard.multi_period_min_tenor
        if forward and limit and forward.years >= parse_period(limit).years:
            yield Departure("forward_period", f"under {limit}", str(forward))
        if forward and length not in map(parse_period, standard.forward_starting_tenors):
            yield Departure("swap_tenor", " or ".join(standard.forward_starting_tenors), str(length))
        if not forward and single and multi and parse_period(single).years < length.years < parse_period(multi).years:
            yield Departure("swap_tenor", f"up to {single}, or from {multi}", str(length))
