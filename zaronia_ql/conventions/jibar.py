"""Models of the tables for legacy Jibar trades, and for the fallback and the conversion that follow cessation."""

import re
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from zaronia_ql.conventions.afma import SettlementStyle, TermCapConvention
from zaronia_ql.conventions.base import DESCRIBES, Convention
from zaronia_ql.conventions.index_names import one_index_of
from zaronia_ql.conventions.linear import TermSwapConvention
from zaronia_ql.conventions.options import SwaptionConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.conventions.rules import AcfrRules, TermRules
from zaronia_ql.conventions.vocabulary import BusinessDayRule
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import BusinessDays, Date, Decimals, Spread, one_of
from zaronia_ql.values.periods import parse_period

_Jibar = Literal["JIBAR1M", "JIBAR3M", "JIBAR6M", "JIBAR9M", "JIBAR12M"]
JIBAR_MONTHS = (1, 3, 6, 9, 12)
_Definitions = Literal[
    "2021", "2021 unamended", "2006", "2006 amended", "2006 unamended", "2000", "2000 amended", "2000 unamended"
]
_FIRST_VERSION_WITH_FALLBACK = 13


def _without_version(given: object) -> object:
    """`2021 v13` and later versions have the fallback. An earlier one must say whether it was amended."""
    if not (version := re.search(r"(?i)\bv(?:ersion|\.)? ?(\d+)(?:\.0)?$", text := str(given))):
        return given
    if int(version[1]) < _FIRST_VERSION_WITH_FALLBACK:
        raise InputError(
            f"before version {_FIRST_VERSION_WITH_FALLBACK} there is no fallback unless it was added: "
            "write '2021 amended' or '2021 unamended'"
        )
    return text[: version.start()]


Definitions = Annotated[_Definitions, one_of("definitions", _Definitions), BeforeValidator(_without_version)]
_StubRate = Literal["index", "interpolated"]
_StubSpread = Literal["interpolated", "interpolated from zero", "index"]


class FallbackConvention(Convention):
    """What replaces a Jibar fixing after cessation."""

    kind: Literal["fallback"] = "fallback"
    cessation_date: Date
    """The last day on which Jibar is published."""
    spreads_fixed_on: Annotated[Date, DESCRIBES]
    """The day on which the spreads were fixed."""
    spread_1m: Spread
    """Added to the compounded rate that replaces 1-month Jibar."""
    spread_3m: Spread
    """Added to the compounded rate that replaces 3-month Jibar."""
    spread_6m: Spread
    """Added to the compounded rate that replaces 6-month Jibar."""
    spread_9m: Spread
    """Added to the compounded rate that replaces 9-month Jibar."""
    spread_12m: Spread
    """Added to the compounded rate that replaces 12-month Jibar."""
    method: Annotated[Literal["compounded in arrears, plus the spread"], DESCRIBES]
    """How the rate is made."""
    index: Annotated[Literal["ZARONIA"], DESCRIBES]
    """The overnight rate that is compounded."""
    offset_lag: BusinessDays
    """Business days by which the compounding starts before the fixing date."""
    observation_lag: BusinessDays
    """Business days before payment by which the rate must be known. Otherwise an earlier day's rate is used."""
    business_day_convention: BusinessDayRule
    """How the end of the compounding moves from a closed day."""
    acfr_decimals: Decimals
    """Decimals of the compounded rate, as a decimal: 7 is 5 in percent."""
    stub_shift: BusinessDays = 2
    """An interpolated stub compounds over its own dates, moved back by this many business days."""
    stub_spread: Annotated[_StubSpread, one_of("stub spread", _StubSpread)] = "interpolated"
    """Its spread lies between two tenors'. Under a month it is 1M's, or falls to zero. `index` is the trade's own."""

    @property
    def acfr_rules(self) -> AcfrRules:
        return AcfrRules(self.index, "compounded", 0, 0, 0, self.acfr_decimals)

    def spread(self, tenor: str) -> float:
        """The spread for a Jibar tenor, such as `3M`."""
        months, days = parse_period(tenor)
        if days or not hasattr(self, name := f"spread_{months}m"):
            raise InputError(f"Jibar has no {tenor} rate: use 1M, 3M, 6M, 9M or 12M")
        return float(getattr(self, name))


class JibarRules(TermRules):
    """The rows of a product on Jibar."""

    index: Annotated[_Jibar, one_index_of("Jibar rate", _Jibar)]  # type: ignore[assignment]
    """The floating reference rate."""
    settlement_style: SettlementStyle
    """Whether a period pays at its end, or pays the discounted amount at its start."""
    fallback: str
    """The fallback's convention, or its TOML file."""
    fallback_spread: Spread | None = None
    """A spread in place of the fallback table's."""
    cessation_date: Date | None = None
    """A last day of Jibar in place of the fallback table's."""

    @property
    def interpolates_stubs(self) -> bool:
        return False

    @cached_property
    def fallback_rules(self) -> FallbackConvention:
        """The fallback's table, with this one's changes."""
        months = parse_period(self.accrual_period).months
        changes = {f"spread_{months}m": self.fallback_spread, "cessation_date": self.cessation_date}
        given = {name: value for name, value in changes.items() if value is not None}
        table = lookup(self.fallback, FallbackConvention)
        return table.replace(**given) if given else table

    @model_validator(mode="after")
    def _no_lag_in_advance(self) -> Self:
        if self.pays_in_advance and self.payment_lag:
            raise InputError("a payment in advance has no payment_lag: remove it, or set settlement_style=in_arrears")
        return self


class JibarSwapConvention(JibarRules, TermSwapConvention):
    """A swap or FRA on Jibar."""

    kind: Literal["jibar_swap"] = "jibar_swap"  # type: ignore[assignment]
    definitions: Definitions | None = None
    """The ISDA Definitions that bind it, and whether the fallback was added. An unamended trade has none."""
    stub_rate: Annotated[_StubRate, one_of("stub rate", _StubRate)] = "index"
    """Whether a stub takes the index's whole tenor, or a rate interpolated for its own length."""
    stub_decimals: Decimals = 5
    """Decimals of a rate that is interpolated between two fixings, as a decimal: 5 is 3 in percent."""

    @model_validator(mode="after")
    def _net_in_advance(self) -> Self:
        if self.pays_in_advance and self.fixed_leg:
            raise InputError("a payment in advance is net: give both legs one set of terms, or pay in_arrears")
        return self

    @property
    def interpolates_stubs(self) -> bool:
        return self.stub_rate == "interpolated"


class JibarCapConvention(JibarRules, TermCapConvention):
    """A cap or floor on Jibar."""

    kind: Literal["jibar_cap"] = "jibar_cap"  # type: ignore[assignment]
    settlement_style: Annotated[Literal["in_arrears"], DESCRIBES]
    """Each period pays at its end."""
    definitions: Definitions | None = None
    """The ISDA Definitions that bind it, and whether the fallback was added. An unamended trade has none."""


class JibarSwaptionConvention(SwaptionConvention):
    """An option on a swap against Jibar."""

    kind: Literal["jibar_swaption"] = "jibar_swaption"  # type: ignore[assignment]
    fallback: str | None = None
    """The fallback's convention or TOML file, in place of the underlying swap's."""
    fallback_spread: Spread | None = None
    """A spread in place of the fallback table's."""
    cessation_date: Date | None = None
    """A last day of Jibar in place of the fallback table's."""
    definitions: Definitions | None = None
    """The ISDA Definitions that bind it, and whether the fallback was added. An unamended trade has none."""


class ClearingConvention(Convention):
    """How a clearing house turns a Jibar swap into an OIS."""

    kind: Literal["clearing"] = "clearing"
    periods: Annotated[Literal["kept"], DESCRIBES]
    """The OIS has the swap's accrual periods."""
    spread: Annotated[Literal["the fallback's, on the floating leg"], DESCRIBES]
    """What makes up for the change of index."""
    compensation: Annotated[Literal["cash"], DESCRIBES]
    """What makes up for the change in value."""
    payment_lag: BusinessDays
    """Business days from the end of each of the OIS's periods to its payment."""
    lag_fixed_leg: bool
    """Whether the fixed leg takes that lag too. Otherwise it keeps its payment dates."""
    keep_fixed_leg: bool
    """Whether the fixed leg keeps its periods and day count. Otherwise it takes the standard OIS's."""
    keep_jibar_fixings: bool
    """Whether all periods that fix up to cessation stay on Jibar. Otherwise only those already fixed do."""
