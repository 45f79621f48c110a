"""Groups of rows that several products' tables share."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from zaronia_ql.conventions.base import DESCRIBES, Convention
from zaronia_ql.conventions.index_names import one_index_of
from zaronia_ql.conventions.vocabulary import (
    Averaging,
    BusinessDayRule,
    CalendarName,
    Currency,
    DateGeneration,
    DayCount,
    MonthEnd,
    Stub,
)
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import BusinessDays, Decimals, Frequency
from zaronia_ql.values.periods import parse_period

_OvernightIndex = Literal["ZARONIA", "SOFR", "SONIA", "AONIA"]
OvernightIndexName = Annotated[_OvernightIndex, one_index_of("overnight index", _OvernightIndex)]
PublicationLag = Annotated[BusinessDays, Field(ge=1)]


def _months(text: str) -> str:
    if not parse_period(text).months:
        raise InputError(f"an accrual period is a whole number of months, such as 3M or 1Y, not {text}")
    return text


AccrualFrequency = Annotated[Frequency, AfterValidator(_months)]


class DateRules(Convention):
    """How a trade's dates follow from its trade date and tenor."""

    calendar: CalendarName
    """The business days of the forward date and of accrual period ends."""
    spot_calendar: CalendarName | None = None
    """The business days of the spot lag, where they differ from `calendar`."""
    payment_calendar: CalendarName | None = None
    """The business days of the payment lag, where they differ from `calendar`."""
    spot_lag: BusinessDays
    """Business days from the forward date to the effective date."""
    business_day_convention: BusinessDayRule
    """How a date that falls on a closed day moves."""
    accrual_period: AccrualFrequency
    """The length of a regular period. A trade no longer than this has one period."""
    date_generation: DateGeneration
    """Period ends count back from the roll-day, with the end-of-month rule or without, or keep the start's day."""
    end_of_month: MonthEnd
    """Which effective dates count as a month end."""
    stub: Stub
    """Whether an odd period is shorter or longer than a regular one. It comes first, unless it is `final`."""
    payment_lag: BusinessDays
    """Business days from a period's last publication date to its payment."""

    @property
    def forward_rule(self) -> str:
        """How the forward date moves from a closed day."""
        return self.business_day_convention

    @property
    def default_forward_months(self) -> int:
        """The forward period of a tenor that names none."""
        if (period := parse_period(vars(self).get("spot_start_period", "0M"))).days:
            raise InputError(f"spot_start_period is {period}, not whole months: put it in the tenor, as in {period}x1Y")
        return period.months

    @property
    def shared_months(self) -> int:
        """The longest span of which every leg's period is a multiple."""
        return parse_period(self.accrual_period).months

    @property
    def payment_delay(self) -> int:
        """Business days from a period's end to its payment."""
        return self.payment_lag

    @property
    def pays_in_advance(self) -> bool:
        """Whether a period pays on its first day. Only a table with a `settlement_style` can say so."""
        return vars(self).get("settlement_style") == "in_advance"


@dataclass(frozen=True)
class AcfrRules:
    """All that decides one leg's annualised cumulative floating rate (ACFR)."""

    index: str
    averaging: str
    lookback: int
    lockout: int
    observation_shift: int
    decimals: int
    spread: float = 0.0
    """Added to each fixing, and so compounded with it."""

    @property
    def fixing_lag(self) -> int:
        """Business days between an accrual day and the fixing that it earns."""
        return self.observation_shift or self.lookback

    @property
    def projectable(self) -> bool:
        """Whether QuantLib can project it."""
        return self.averaging != "simple" or not (self.fixing_lag or self.lockout)


class LagRules(Convention):
    """Which fixing each day earns."""

    lookback: BusinessDays
    """Each day earns the fixing of this many business days earlier, and keeps its own weight."""
    observation_shift: BusinessDays
    """Each day takes both fixing and weight from this many business days earlier."""

    @model_validator(mode="before")
    @classmethod
    def _shift_as_a_flag(cls, values: Any) -> Any:
        """`observation_shift=True` shifts the lookback, as QuantLib's flag does."""
        flag = str(values.get("observation_shift")).lower() if isinstance(values, dict) else ""
        if flag in ("true", "yes"):
            if str(values.get("lookback", 0)) == "0":
                raise InputError("an observation shift needs its number of business days, or a lookback")
            return values | {"observation_shift": values["lookback"]}
        return values | {"observation_shift": 0} if flag in ("false", "no") else values

    @model_validator(mode="after")
    def _one_fixing_lag(self) -> Self:
        if self.lookback and self.observation_shift not in (0, self.lookback):
            raise InputError(
                f"a lookback of {self.lookback} and an observation shift of {self.observation_shift} "
                "name two lags for one fixing: give one of them"
            )
        return self


class OvernightRules(LagRules, DateRules):
    """How overnight fixings become a period's rate, and the rate a cash flow."""

    averaging: Averaging
    """Whether fixings are compounded, or averaged by their days."""
    lockout: BusinessDays
    """This many last days of a period repeat the fixing before them."""
    acfr_convention: Annotated[Literal["simple"], DESCRIBES]
    """The ACFR is an annualised simple rate."""
    spread_method: Annotated[Literal["simple, added after compounding"], DESCRIBES]
    """How a spread enters the floating rate."""
    rate_decimals: Annotated[Decimals, DESCRIBES]
    """Decimals to which a fixed rate, strike or basis is quoted. A trade keeps the rate that it is given."""
    cash_decimals: Decimals
    """Decimals of a settled amount."""

    def _acfr_rules(self, index: str, decimals: int) -> AcfrRules:
        return AcfrRules(index, self.averaging, self.lookback, self.lockout, self.observation_shift, decimals)

    def _delay(self, publication_lag: int) -> int:
        # The period's last fixing is for the business day before its end.
        return publication_lag - 1 + self.payment_lag


class SingleIndexRules(OvernightRules):
    """The rows of a product in one currency, on one overnight index."""

    currency: Annotated[Currency, DESCRIBES]
    """The currency of notional and payments."""
    index: OvernightIndexName
    """The floating reference rate."""
    day_count: DayCount
    """The day count of fixed and floating amounts. Fixings compound on their index's own."""
    publication_lag: PublicationLag
    """Business days from a fixing's date to its publication, which is also the calculation lag."""
    acfr_decimals: Decimals
    """Decimals of the ACFR, as a decimal: 6 is 4 in percent."""

    @property
    def acfr_rules(self) -> AcfrRules:
        return self._acfr_rules(self.index, self.acfr_decimals)

    @property
    def payment_delay(self) -> int:
        return self._delay(self.publication_lag)


_TermIndex = Literal["BBSW1M", "BBSW3M", "BBSW6M"]


class TermRules(DateRules):
    """The rows of a product on a term rate, which is fixed on the day that its period starts."""

    currency: Annotated[Currency, DESCRIBES]
    """The currency of notional and payments."""
    index: Annotated[_TermIndex, one_index_of("term rate", _TermIndex)]
    """The floating reference rate."""
    forward_convention: BusinessDayRule
    """How the forward date moves from a closed day."""
    day_count: DayCount
    """The day count of fixed and floating amounts."""
    cash_decimals: Decimals
    """Decimals of a settled amount."""

    @model_validator(mode="after")
    def _index_of_the_period(self) -> "TermRules":
        tenor = re.sub(r"^\D+", "", self.index)
        if parse_period(tenor) != parse_period(self.accrual_period):
            raise InputError(
                f"{self.index} is the rate for {tenor}, and the accrual_period is {self.accrual_period}: set both"
            )
        return self

    @property
    def forward_rule(self) -> str:
        return self.forward_convention
