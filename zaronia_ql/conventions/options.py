"""Models of the tables for caps, floors and swaptions on overnight rates."""

from datetime import time
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from zaronia_ql.conventions.base import DESCRIBES, Convention
from zaronia_ql.conventions.rules import DateRules, SingleIndexRules
from zaronia_ql.conventions.vocabulary import BusinessDayRule, CalendarName, Collateral, Currency
from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.fields import (
    SEVERAL,
    Amount,
    BusinessDays,
    Decimals,
    Frequency,
    PeriodText,
    Rate,
    Spread,
    Whole,
    one_of,
)
from zaronia_ql.values.numbers import exact, parse_rate, round_half_up
from zaronia_ql.values.periods import parse_tenor


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"{shown(name)} is not a time zone: write it as Africa/Johannesburg") from None
    return name


_Decay = Literal["none", "linear"]
_PremiumType = Literal["spot", "forward"]
_Exercise = Literal["fallback", "manual"]
_Settlement = Literal["physical", "cash"]
_ExerciseStyle = Literal["european", "american"]
Settlement = Annotated[_Settlement, one_of("settlement", _Settlement)]
ExerciseStyle = Annotated[_ExerciseStyle, one_of("exercise style", _ExerciseStyle)]
MeanReversion = Annotated[Rate, Field(ge=0)]
Decay = Annotated[_Decay, one_of("decay", _Decay)]
TimeZone = Annotated[str, AfterValidator(_zone)]


class OptionRules(Convention):
    """The rows that all options share: collateral, premium and quotation."""

    csa: Collateral
    """The currency of the benchmark collateral agreement, which picks the discount curve."""
    premium_type: Annotated[_PremiumType, one_of("premium type", _PremiumType)]
    """Whether the premium lag counts from the trade date (spot) or from the forward date."""
    premium_lag: BusinessDays
    """Business days to the premium's payment."""
    premium_calendar: CalendarName
    """The business days of the premium lag."""
    decay: Decay
    """Whether a caplet's quoted volatility decays through its accrual period. A swaption's never does."""
    premium_cutoff: time | None = None
    """A trade struck from this time of day pays its premium on the late lag."""
    late_premium_lag: BusinessDays | None = None
    """Business days to the premium's payment, for a trade struck from the cut-off."""
    time_zone: Annotated[TimeZone, DESCRIBES]
    """The zone of the table's times of day."""
    quote_formats: Annotated[tuple[Literal["premium", "black_vol", "normal_vol"], ...], SEVERAL, DESCRIBES]
    """The ways in which the market quotes the option."""
    max_forward_period: Annotated[PeriodText | None, DESCRIBES] = None
    """The longest standard forward period."""
    forward_periods: Annotated[tuple[PeriodText, ...], SEVERAL, DESCRIBES] = ()
    """The quoted forward periods."""
    lengths: Annotated[tuple[PeriodText, ...], SEVERAL, DESCRIBES] = ()
    """The quoted lengths that follow each forward period."""
    strike_offsets: Annotated[tuple[Spread, ...], SEVERAL, DESCRIBES] = ()
    """The quoted strikes' distances from the at-the-money rate, on either side."""
    rate_decimals: Annotated[Decimals, DESCRIBES]
    """Decimals to which a strike is quoted. A trade keeps the strike that it is given."""
    standard_sizes: Annotated[tuple[tuple[str, Amount], ...], DESCRIBES] = ()
    """The standard notional by tenor. `any` stands for every tenor."""
    confirmation_items: Annotated[tuple[str, ...], DESCRIBES] = ()
    """What a confirmation must state."""
    confirmation_hours: Annotated[Whole | None, DESCRIBES] = None
    """Within how many hours of dealing a trade should be confirmed."""

    def standard_size(self, tenor: str) -> float | None:
        """The standard notional for a tenor, or None for one that is off the table's grid."""
        return next(
            (size for each, size in self.standard_sizes if each == "any" or parse_tenor(each) == parse_tenor(tenor)),
            None,
        )

    @property
    def standard_tenors(self) -> tuple[str, ...]:
        """Each quoted forward period with each quoted length."""
        return tuple(f"{forward}{length}" for forward in self.forward_periods or ("",) for length in self.lengths)

    def strike_grid(self, atm_rate: float | str) -> tuple[float, ...]:
        """The quoted strikes around an at-the-money rate, rounded as strikes are quoted."""
        atm = round_half_up(exact(parse_rate(atm_rate)), self.rate_decimals)
        offsets = {sign * exact(offset) for offset in (0, *self.strike_offsets) for sign in (-1, 1)}
        return tuple(float(atm + offset) for offset in sorted(offsets))


class CapRules(OptionRules, DateRules):
    """The rows that all caps and floors share."""

    include_first_period: bool
    """Whether the first accrual period carries an option."""


class CapConvention(CapRules, SingleIndexRules):
    """A caplet, floorlet, cap or floor on a compounded overnight rate."""

    kind: Literal["cap"] = "cap"
    min_option_tenor: Annotated[PeriodText | None, DESCRIBES] = None
    """The shortest standard cap or floor."""
    max_option_tenor: Annotated[PeriodText | None, DESCRIBES] = None
    """The longest standard forward period and accrual period together."""


class UnderlyingRules(OptionRules):
    """The rows that say which swap an option is on."""

    currency: Annotated[Currency, DESCRIBES]
    """The currency of notional and payments."""
    underlying: str
    """The convention of the underlying swap."""
    short_up_to: PeriodText | None = None
    """The longest swap that follows `underlying`, where longer ones follow `long_underlying`."""
    long_from: PeriodText | None = None
    """The shortest swap that follows `long_underlying`. Between the two, the parties agree."""
    long_underlying: str | None = None
    """The convention of a long underlying swap."""
    accrual_period: Frequency | None = None
    """The underlying swap's accrual period, where it is agreed or is not the standard one."""
    payment_lag: BusinessDays | None = None
    """The underlying swap's payment lag, where it is not the standard one."""
    calendar: CalendarName
    """The business days of the underlying swap's accrual periods."""
    business_day_convention: BusinessDayRule
    """How a period end, and unless another row says otherwise the expiry, moves from a closed day."""
    spot_lag: BusinessDays
    """Business days from a swap's trade date, or a European expiry, to its effective date."""
    exercise_closes: time
    """The latest time of exercise on the expiry date."""


class SwaptionConvention(UnderlyingRules):
    """An option on an overnight indexed swap."""

    kind: Literal["swaption"] = "swaption"
    exercise_calendar: CalendarName
    """The business days on which the option can expire."""
    exercise_procedure: Annotated[_Exercise, one_of("exercise procedure", _Exercise)]
    """With fallback, an option that is far enough in the money is exercised without notice."""
    fallback_threshold: Annotated[Spread, Field(ge=0)]
    """How far in the money the swap rate must be for fallback exercise."""
    exercise_opens: time | None = None
    """The earliest time of exercise on the expiry date."""
    settlement: Settlement
    """Whether exercise delivers the swap, or its value."""
    cash_settlement_lag: BusinessDays
    """Business days from expiry to the payment of a cash settlement."""
    cleared: Annotated[bool, DESCRIBES]
    """Whether the delivered swap is cleared."""
    wedge_premium_lag: BusinessDays | None = None
    """Business days from the trade date to a wedge's premium. Without it, a wedge's premium is a forward one."""
    wedge_cap: Annotated[str, DESCRIBES]
    """The convention of a wedge's cap and floor."""
    exercise_style: ExerciseStyle = "european"
    """An American option may be exercised on any day up to expiry, into a swap of the whole tenor from that day."""
    mean_reversion: MeanReversion | None = None
    """That of the one-factor Gaussian model, which values an American option."""

    @property
    def forward_rule(self) -> str:
        return self.business_day_convention

    @property
    def has_fallback(self) -> bool:
        return self.exercise_procedure == "fallback"

    def premium_terms(self, wedge: bool) -> tuple[str, int]:
        """The premium's type and its lag."""
        if wedge and self.wedge_premium_lag is not None:
            return "spot", self.wedge_premium_lag
        return self.premium_type, self.premium_lag
