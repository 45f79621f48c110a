"""The terms that every fixed-for-floating swap has."""

from collections.abc import Iterator
from typing import Annotated, Self, TypeVar

from pydantic import BeforeValidator, model_validator

from zaronia_ql.conventions.base import display
from zaronia_ql.conventions.linear import SwapRules
from zaronia_ql.products.departures import Departure
from zaronia_ql.products.terms import SpreadTrade, SwapSide
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.numbers import parse_number

C = TypeVar("C", bound=SwapRules)
_LARGEST_GEARING = 10


def _gearing(given: object) -> float:
    if not 0 < abs(factor := parse_number(given, small=True).rate()) <= _LARGEST_GEARING:
        raise InputError(
            f"{shown(given)} must be a factor up to {_LARGEST_GEARING}, not 0: write 150% as 1.5 or '150%'"
        )
    return factor


class Swap(SpreadTrade[C]):
    side: SwapSide = "long"
    """Long pays fixed. `pay` and `receive` also work."""
    gearing: Annotated[float, BeforeValidator(_gearing)] = 1.0
    """The factor on the floating rate, after its rounding and before the spread is added."""

    @model_validator(mode="after")
    def _gears_the_index_alone(self) -> Self:
        if self.gearing != 1 and self.rules.compounds_spread:
            raise InputError("a compounded spread would be geared with the rate: leave out gearing or spread_method")
        return self

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        if self.gearing != 1:
            yield Departure("gearing", "1", display(self.gearing))
