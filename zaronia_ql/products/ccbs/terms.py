"""The USDZAR cross-currency basis swap."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, model_validator

from zaronia_ql.conventions.linear import CCBSConvention
from zaronia_ql.curves.fx_quotes import parse_fx_rate
from zaronia_ql.products.departures import Departure
from zaronia_ql.products.terms import DatedTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import MAX_SPREAD, SEVERAL
from zaronia_ql.values.periods import parse_period

FXRate = Annotated[float, BeforeValidator(parse_fx_rate)]


class CCBS(DatedTrade[CCBSConvention]):
    """SOFR against ZARONIA plus a basis. Long receives the USD interest.

    `notional` is in USD, `rate` is the basis on the ZAR leg, and `currency` is that of the value.
    """

    convention_model = CCBSConvention
    numbers = (*DatedTrade.numbers, "fx_rate")

    product: Literal["ccbs"] = "ccbs"
    fx_rate: FXRate | None = None
    """The rand per dollar that set the ZAR notional. On the trade date, spot by default."""
    fx_resets: Annotated[tuple[FXRate, ...], SEVERAL] = ()
    """For a resetting notional: the rates fixed so far, from the second period on."""

    @model_validator(mode="after")
    def _usd_and_zar(self) -> "CCBS":
        if self.currency not in ("ZAR", "USD"):
            raise InputError(f"a USDZAR swap is valued in ZAR or USD, not {self.currency}")
        if isinstance(self.rate, float) and abs(self.rate) >= MAX_SPREAD:
            raise InputError(f"a basis of {self.rate:.0%} is too large: write it with its bp or %")
        if self.fx_resets and self.rules.notional_type != "resetting":
            raise InputError("fx_resets are for a resetting notional: set notional_type to resetting")
        return self

    @property
    def standard_convention(self) -> str:
        return "USDZAR-CCBS"

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        if (tenor := self.parsed_tenor) and tenor.length.years < parse_period(self.rules.min_tenor).years:
            yield Departure("swap_tenor", f"from {self.rules.min_tenor}", str(tenor.length))
        if self.forward_period:
            yield Departure("forward_period", "none", str(self.forward_period))
