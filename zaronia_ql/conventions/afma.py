"""Models of AFMA's tables: options on a term rate, Bermudan swaptions and bond options."""

from datetime import time
from typing import Annotated, Literal

from zaronia_ql.conventions.base import DESCRIBES
from zaronia_ql.conventions.options import (
    CapRules,
    ExerciseStyle,
    MeanReversion,
    OptionRules,
    Settlement,
    SwaptionConvention,
    UnderlyingRules,
)
from zaronia_ql.conventions.rules import TermRules
from zaronia_ql.conventions.vocabulary import BusinessDayRule, CalendarName, Currency
from zaronia_ql.values.fields import BusinessDays, Decimals, PeriodText, Whole, one_of

_SettlementStyle = Literal["in_arrears", "in_advance"]
_STYLES = {"arrears": "in_arrears", "advance": "in_advance", "discounted_in_advance": "in_advance"}
SettlementStyle = Annotated[_SettlementStyle, one_of("settlement style", _SettlementStyle, _STYLES)]
_CallStyle = Literal["bermudan", "american"]
_AtTheMoney = Literal["spot", "forward"]


class TermCapConvention(CapRules, TermRules):
    """A cap, floor or collar on a term rate, which is fixed when its period starts."""

    kind: Literal["term_cap"] = "term_cap"
    spot_start_period: PeriodText
    """The forward period of a trade whose tenor names none."""
    settlement_style: SettlementStyle
    """Whether a period pays at its end, or pays the discounted amount at its start."""
    exercise_procedure: Annotated[Literal["automatic"], DESCRIBES]
    """Each period that is in the money pays without notice."""


class TermSwaptionConvention(SwaptionConvention):
    """An option on a swap against a term rate."""

    kind: Literal["term_swaption"] = "term_swaption"  # type: ignore[assignment]
    expiry_convention: BusinessDayRule
    """How the expiry moves from a closed day."""
    physical_premium_lag: BusinessDays
    """Business days from expiry to a forward premium, with physical settlement."""
    cash_premium_lag: BusinessDays
    """Business days from expiry to a forward premium, with cash settlement."""
    cash_method: Annotated[Literal["zero coupon"], DESCRIBES]
    """A cash settlement discounts each of the swap's payments on the curve."""
    fallback_on_the_run_only: bool = False
    """Whether fallback exercise is only for the tenors on the grid of standard sizes."""

    @property
    def forward_rule(self) -> str:
        return self.expiry_convention

    @property
    def has_fallback(self) -> bool:
        """AFMA gives fallback exercise to physical settlement alone."""
        return self.exercise_procedure == "fallback" and self.settlement == "physical"

    def premium_terms(self, wedge: bool) -> tuple[str, int]:
        if self.premium_type == "forward" or (wedge and self.wedge_premium_lag is None):
            return "forward", self.cash_premium_lag if self.settlement == "cash" else self.physical_premium_lag
        return super().premium_terms(wedge)


class BermudanConvention(UnderlyingRules):
    """The right to enter what is left of a swap, on any one of its roll dates."""

    kind: Literal["bermudan"] = "bermudan"
    exercise_style: Annotated[_CallStyle, one_of("exercise style", _CallStyle)]
    """An American option may also be exercised between roll dates."""
    notice_period: BusinessDays
    """Business days from the notice of exercise to the start of the swap that it delivers."""
    mean_reversion: MeanReversion
    """The one-factor Gaussian model's mean reversion, which the co-terminal swaptions do not determine."""
    settlement: Settlement = "physical"
    """Whether exercise delivers the swap, or its value."""
    cash_settlement_lag: BusinessDays | None = None
    """Business days from the notice of exercise to the payment of a cash settlement."""


class TreasuryOptionConvention(OptionRules):
    """An option on an Australian government bond."""

    kind: Literal["treasury_option"] = "treasury_option"
    currency: Annotated[Currency, DESCRIBES]
    """The currency of the bond."""
    calendar: CalendarName
    """The business days of expiry and delivery."""
    business_day_convention: BusinessDayRule
    """How the expiry moves from a closed day."""
    at_the_money: Annotated[_AtTheMoney, one_of("at-the-money rule", _AtTheMoney)]
    """Whether `ATM` is the bond's yield today, or its forward yield."""
    exercise_style: ExerciseStyle
    """Whether it may also be exercised before expiry."""
    exercise_closes: time
    """The latest time of exercise on the expiry date."""
    settlement: Settlement
    """Whether exercise delivers the bond, or the difference of its prices at two yields."""
    cash_method: Annotated[Literal["par"], DESCRIBES]
    """A cash settlement prices the bond at the strike yield and at the market yield."""
    settlement_lag: BusinessDays
    """Business days from a bond trade, or from exercise, to its settlement."""
    record_days: Whole
    """Calendar days from a coupon's record date to its payment. After the record date the bond is ex-interest."""
    price_decimals: Decimals
    """Decimals of a settled price per 100, for a bond that is not near maturity."""
    cash_decimals: Decimals
    """Decimals of a settled amount."""
    coupon_convention: BusinessDayRule = "Following"
    """How the payment of a coupon or of the principal moves from a closed day."""
    record_convention: BusinessDayRule = "Preceding"
    """How a record date moves from a closed day."""
