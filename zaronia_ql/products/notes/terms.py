"""The floating rate note."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from zaronia_ql.conventions.base import display
from zaronia_ql.conventions.cash import JibarNoteConvention, NoteConvention, NoteRules
from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.products.departures import Departure
from zaronia_ql.products.terms import DatedTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import MAX_SPREAD, NormalVol, Rate, Spread
from zaronia_ql.values.numbers import parse_price

Price = Annotated[float, BeforeValidator(parse_price)]
QUOTES = ("market_spread", "all_in_price", "clean_price")


class FloatingRateNote(DatedTrade[NoteConvention | JibarNoteConvention]):
    """A note that pays ZARONIA plus a margin, which is its `rate`. Long holds it.

    With `index="JIBAR3M"` it pays Jibar, and the fallback after cessation. One of `market_spread`, `all_in_price` and
    `clean_price` gives the others. Without any, it is discounted at its own margin.
    """

    convention_model = NoteRules
    numbers = (*DatedTrade.numbers, *QUOTES, "normal_vol")

    product: Literal["frn"] = "frn"
    market_spread: Spread | None = None
    """The margin at which it is discounted."""
    all_in_price: Price | None = None
    """Per 100 of nominal, with accrued interest."""
    clean_price: Price | None = None
    """Per 100 of nominal, without accrued interest."""
    floor_rate: Rate | None = None
    """The least that a period's rate can be before the margin, or with it if the floor applies to the coupon."""
    normal_vol: NormalVol | None = None
    """A flat Normal volatility for the floor, in place of the market's."""

    @model_validator(mode="before")
    @classmethod
    def _has_no_spread(cls, values: Any) -> Any:
        if isinstance(values, dict) and "spread" in values:
            raise InputError("a note has no spread: its margin is its rate, and it is discounted at its market_spread")
        return values

    @model_validator(mode="after")
    def _one_margin_and_quote(self) -> Self:
        if isinstance(self.rate, str):
            raise InputError("a note's rate is its margin: write it as 102bp or 1.02%")
        if abs(self.rate) >= MAX_SPREAD:
            raise InputError(f"a margin of {self.rate:.0%} is too large: write it with its bp or %")
        if len(given := [name for name in QUOTES if getattr(self, name) is not None]) > 1:
            raise InputError(f"{' and '.join(given)} are two quotes for one note: keep one")
        if self.normal_vol is not None and self.floor_rate is None:
            raise InputError("normal_vol values a floor: give floor_rate, or leave it out")
        return self

    @property
    def standard_convention(self) -> str:
        index = self.rules.index if self.convention else index_name(str(dict(self.overrides).get("index")))
        return "JIBAR-FRN" if str(index).startswith("JIBAR") else "ZAR-FRN"

    @property
    def quote_format(self) -> str | None:
        return None if self.normal_vol is None else "normal_vol"

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        if self.floor_rate is not None:
            yield Departure("floor_rate", "none", display(self.floor_rate))
