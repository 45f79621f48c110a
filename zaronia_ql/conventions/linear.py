"""Models of the tables for indexes, swaps and their market segments."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import model_validator

from zaronia_ql.conventions.base import DESCRIBES, Convention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.conventions.rules import (
    AccrualFrequency,
    AcfrRules,
    DateRules,
    OvernightRules,
    PublicationLag,
    SingleIndexRules,
    TermRules,
)
from zaronia_ql.conventions.vocabulary import BusinessDayRule, CalendarName, Currency, DayCount, SpreadMethod
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import SEVERAL, BusinessDays, Date, Decimals, PeriodText, Rate, TenorText, one_of
from zaronia_ql.values.periods import parse_period

OF_EACH_LEG = ("accrual_period", "day_count", "payment_lag")


class IndexConvention(Convention):
    """An interest rate index."""

    kind: Literal["index"] = "index"
    currency: Currency
    """The index's currency."""
    calendar: CalendarName
    """The days that have a fixing."""
    day_count: DayCount
    """The day count on which a fixing accrues."""
    tenor: PeriodText | None = None
    """The length of a term rate. An overnight rate has none."""
    swap: Annotated[str | None, DESCRIBES] = None
    """The convention of swaps on this index."""
    usual_range: Annotated[tuple[Rate, Rate], DESCRIBES]
    """The levels by which a file's bare numbers are told to be percent or decimals."""
    near_zero_until: Annotated[Date | None, DESCRIBES] = None
    """Up to this date the index may also have been just above zero."""
    volatile_until: Annotated[Date | None, DESCRIBES] = None
    """Up to this date a fixing may lie points away from those around it, and be no slip."""
    policy_meetings: Annotated[tuple[Date, ...], DESCRIBES] = ()
    """The days on which the central bank announces its policy rate."""
    policy_lag: BusinessDays | None = None
    """Business days from such an announcement to the first day of the new rate."""
    business_day_convention: BusinessDayRule | None = None
    """How a term rate's end moves from a closed day."""
    fixing_lag: BusinessDays | None = None
    """Business days from a term rate's fixing to the start of its period."""
    end_of_month: bool | None = None
    """Whether a term rate that starts on a month's last business day also ends on one."""


class SegmentConvention(Convention):
    """A segment of the interbank market, and the tenors quoted in it."""

    kind: Literal["segment"] = "segment"
    segment: Annotated[str, DESCRIBES]
    """What trades in the segment."""
    reference_rate: Annotated[str, DESCRIBES]
    """The floating rate."""
    standard_tenors: Annotated[tuple[TenorText, ...], SEVERAL, DESCRIBES]
    """The quoted tenors."""
    curve_coverage: Annotated[tuple[PeriodText, PeriodText], DESCRIBES]
    """The shortest and longest maturity that the quotes cover."""
    successor: Annotated[str | None, DESCRIBES] = None
    """The ZARONIA segment that replaces a Jibar one."""


class SwapRules(DateRules):
    """The rows in which a swap's fixed leg may differ from its floating one. Such legs are paid apart, not net."""

    fixed_accrual_period: AccrualFrequency | None = None
    """The length of the fixed leg's periods, where it is not `accrual_period`."""
    fixed_day_count: DayCount | None = None
    """The fixed leg's day count, where it is not `day_count`."""
    fixed_payment_lag: BusinessDays | None = None
    """The fixed leg's payment lag, where it is not `payment_lag`."""

    @cached_property
    def fixed_leg(self) -> dict[str, Any]:
        """The rows that the fixed leg has otherwise, by the floating leg's names for them."""
        own = {name: getattr(self, f"fixed_{name}") for name in OF_EACH_LEG}
        if own["accrual_period"] and parse_period(own["accrual_period"]) == parse_period(self.accrual_period):
            del own["accrual_period"]
        return {name: value for name, value in own.items() if value not in (None, getattr(self, name))}

    @property
    def fixed_months(self) -> int:
        return parse_period(self.fixed_accrual_period or self.accrual_period).months

    @property
    def fixed_lag(self) -> int:
        return self.payment_lag if self.fixed_payment_lag is None else self.fixed_payment_lag

    @property
    def shared_months(self) -> int:
        return math.gcd(self.fixed_months, super().shared_months)

    @property
    def compounds_spread(self) -> bool:
        return False


class OISConvention(SwapRules, SingleIndexRules):
    """An overnight indexed swap."""

    kind: Literal["ois"] = "ois"
    spread_method: SpreadMethod  # type: ignore[assignment]
    """Whether a spread is added to the rounded ACFR, or to each fixing and so compounded."""
    csa: Currency | None = None
    """The currency of the collateral, which picks the discount curve, where it is not the swap's own."""
    single_period_max_tenor: Annotated[PeriodText | None, DESCRIBES] = None
    """The longest standard spot-starting single-period swap."""
    multi_period_min_tenor: Annotated[PeriodText | None, DESCRIBES] = None
    """The shortest standard multi-period swap."""
    forward_starting_tenors: Annotated[tuple[PeriodText, ...], SEVERAL, DESCRIBES] = ()
    """The lengths of standard forward-starting swaps."""
    forward_period_below: Annotated[PeriodText | None, DESCRIBES] = None
    """A standard forward period is shorter than this."""
    segments: Annotated[tuple[str, ...], SEVERAL, DESCRIBES] = ()
    """The market segments whose tables list the quoted tenors."""

    @model_validator(mode="after")
    def _compounds_or_averages(self) -> Self:
        if self.compounds_spread and self.averaging == "simple":
            raise InputError("a simple average compounds nothing: leave out spread_method")
        return self

    @property
    def compounds_spread(self) -> bool:
        return self.spread_method == "compounded"

    @property
    def standard_tenors(self) -> tuple[str, ...]:
        """The quoted tenors of all its segments."""
        return tuple(t for name in self.segments for t in lookup(name, SegmentConvention).standard_tenors)


class TermSwapConvention(SwapRules, TermRules):
    """A swap of a fixed rate against a term rate."""

    kind: Literal["term_swap"] = "term_swap"
    csa: Currency | None = None
    """The currency of the collateral, which picks the discount curve, where it is not the swap's own."""


SwapConvention = OISConvention | TermSwapConvention


class FXSwapConvention(DateRules):
    """The dates of a USDZAR FX swap: spot, and one forward date."""

    kind: Literal["fx_swap"] = "fx_swap"


_Notional = Literal["constant", "resetting"]


class CCBSConvention(OvernightRules):
    """A USDZAR cross-currency basis swap."""

    kind: Literal["ccbs"] = "ccbs"
    usd_index: Annotated[Literal["SOFR"], DESCRIBES]
    """The USD leg's floating reference rate."""
    zar_index: Annotated[Literal["ZARONIA"], DESCRIBES]
    """The ZAR leg's floating reference rate."""
    usd_day_count: DayCount
    """The day count of USD amounts."""
    zar_day_count: DayCount
    """The day count of ZAR amounts."""
    usd_publication_lag: PublicationLag
    """Business days from a SOFR fixing's date to its publication."""
    zar_publication_lag: PublicationLag
    """Business days from a ZARONIA fixing's date to its publication."""
    usd_acfr_decimals: Decimals
    """Decimals of the USD ACFR."""
    zar_acfr_decimals: Decimals
    """Decimals of the ZAR ACFR."""
    notional_type: Annotated[_Notional, one_of("notional type", _Notional)]
    """Whether the USD notional stays, or resets each period to the ZAR notional at the day's spot rate."""
    notional_exchange: bool
    """Whether notionals are exchanged at the start and at maturity."""
    csa: Annotated[Literal["USD"], DESCRIBES]
    """The currency of the collateral: SOFR discounts the USD leg, and the USD-CSA curve the ZAR leg."""
    min_tenor: Annotated[PeriodText, DESCRIBES]
    """The shortest standard swap."""
    exchange_lag: BusinessDays = 0
    """Business days from the start, a reset or maturity to its exchange of notionals."""

    @property
    def usd_acfr_rules(self) -> AcfrRules:
        return self._acfr_rules(self.usd_index, self.usd_acfr_decimals)

    @property
    def zar_acfr_rules(self) -> AcfrRules:
        return self._acfr_rules(self.zar_index, self.zar_acfr_decimals)

    @property
    def payment_delay(self) -> int:
        return self._delay(max(self.usd_publication_lag, self.zar_publication_lag))
