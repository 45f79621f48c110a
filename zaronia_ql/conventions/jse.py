"""Models of the tables for JSE bonds and for the marks of options on their futures."""

from datetime import time
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from zaronia_ql.conventions.base import DESCRIBES, Convention
from zaronia_ql.conventions.options import TimeZone
from zaronia_ql.conventions.vocabulary import BusinessDayRule, CalendarName, DayCount
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import SEVERAL, Amount, BusinessDays, Decimals, PeriodText, Rate, Spread, Whole, one_of
from zaronia_ql.values.numbers import parse_rate
from zaronia_ql.values.periods import parse_period

ATM = 1.0
"""The moneyness of the future's own yield."""

_MAX_RATIO = 10
Ratio = Annotated[float, Field(gt=0), BeforeValidator(lambda value: parse_rate(value, _MAX_RATIO))]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(lambda value: parse_rate(value, _MAX_RATIO))]
Threshold = Annotated[Rate, Field(gt=0)]
Size = Annotated[Amount, Field(gt=0)]
BooksClosedDays = Annotated[Whole, Field(le=90)]

Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
_LastPeriod = Literal["simple", "compounded"]
_DurationDate = Literal["expiry", "delivery"]
_InterpolationDuration = Literal["par", "own"]
_Scope = Literal["contribution", "expiry"]
_SkewAxis = Literal["moneyness", "strike"]


class BondConvention(Convention):
    """The JSE's pricing formula for fixed-rate bonds."""

    kind: Literal["bond"] = "bond"
    calendar: CalendarName
    """The business days of the settlement lag."""
    settlement_lag: BusinessDays
    """Business days from a trade to its settlement."""
    coupon_period: Annotated[Literal["6M"], DESCRIBES]
    """The formula is for half-yearly coupons and a yield compounded as often."""
    books_closed_days: BooksClosedDays
    """Calendar days before a coupon from which a bond settles without it, unless its terms say otherwise."""
    day_count: DayCount
    """The day count of accrued interest, and of simple interest in the last period."""
    last_period: Annotated[_LastPeriod, one_of("last-period rule", _LastPeriod)]
    """How the yield discounts once the next coupon is the last."""
    price_decimals: Decimals
    """Decimals of the clean price and accrued interest per 100. The all-in price is their sum."""
    yield_decimals: Decimals
    """Decimals of a yield found from a price, as a decimal: 7 is 5 in percent."""
    cash_decimals: Decimals
    """Decimals of a consideration."""
    point_nominal: Size
    """The nominal for which rands per point are quoted."""
    repo_day_count: DayCount
    """The day count of the simple repo rate that carries a price forward."""


class BondOptionConvention(Convention):
    """How the JSE turns contributed swaption volatilities into marks for options on bond futures."""

    kind: Literal["bond_option_marks"] = "bond_option_marks"
    calendar: CalendarName
    """The business days of calibrations, deadlines and delivery."""
    weekday: Annotated[Weekday, one_of("weekday", Weekday)]
    """The day of the weekly calibration."""
    business_day_convention: BusinessDayRule
    """How a weekly calibration moves off a holiday."""
    month_end_calibration: bool
    """Whether there is also a calibration on each month's last business day."""
    time_zone: TimeZone
    """The zone of the table's times of day."""
    template_sent: Annotated[time, DESCRIBES]
    """When contributors have their templates."""
    contribution_deadline: time
    """The last moment at which a contribution is on time."""
    levels_updated: Annotated[time, DESCRIBES]
    """When the exchange has its new levels."""
    levels_sent: Annotated[time, DESCRIBES]
    """When the market has them."""
    levels_published: Annotated[time, DESCRIBES]
    """When the exchange's website has them."""

    tenors: Annotated[tuple[PeriodText, ...], SEVERAL, Field(min_length=1)]
    """The swap tenors of a complete contribution, shortest first."""
    strike_offsets: Annotated[tuple[Spread, ...], SEVERAL]
    """The swaption strikes of a complete contribution, from the at-the-money rate."""
    moneyness: Annotated[tuple[Ratio, ...], SEVERAL]
    """The bond strike that each swaption strike stands for, as a share of the future's yield."""
    strike_step: Threshold
    """The surface's strikes are rounded to a multiple of this."""
    duration_date: Annotated[_DurationDate, one_of("duration date", _DurationDate)]
    """The day on which a bond's modified duration is taken."""
    interpolation_duration: Annotated[
        _InterpolationDuration, one_of("interpolation duration", _InterpolationDuration)
    ] = "own"
    """The duration at which a bond takes its yield volatility: at par, with its yield as its coupon, or its own."""
    jibar_period: PeriodText
    """The length of the periods of both legs of a Jibar swap."""
    jibar_day_count: DayCount
    """The day count of both legs of a Jibar swap."""
    jibar_business_day_convention: BusinessDayRule
    """How a Jibar swap's dates move off closed days."""
    jibar_spot_lag: BusinessDays = 0
    """Business days from the calibration to the start of the curve's Jibar deposits and swaps."""
    jibar_end_of_month: bool = False
    """Whether one of those that starts on a month's last business day also ends on one."""

    outlier_distance: Threshold
    """A yield volatility this far from the median, or further, is excluded."""
    outlier_scope: Annotated[_Scope, one_of("outlier scope", _Scope)]
    """How much of a contribution an outlier takes out with it."""
    newcomer_weeks: Whole
    """The unbroken weeks for which a newcomer contributes before it counts."""
    newcomer_max_impact: Threshold | None = None
    """A newcomer that would move a price volatility by more than this is excluded. Unset, it is only reported."""
    third_parties_count: bool
    """Whether third parties enter the median and the averages, or are only shown beside them."""
    open_interest_weight: Share
    """The weight of the average by open interest. The plain average has the rest."""
    open_interest_cap: Annotated[Share, Field(gt=0)]
    """The largest share that one contributor has in the average by open interest. 100% lifts the cap."""

    request_deadline: time
    """The last moment at which an ad-hoc calibration can be asked for."""
    request_lag: BusinessDays
    """Business days from that deadline to the calibration."""
    request_share: Share
    """The share of the market's open interest with which one member may ask."""
    request_contributors: Annotated[Whole, Field(ge=1)]
    """The number of contributors who may ask together."""
    large_trade_contracts: Size
    """A trade of more contracts is a material change."""
    large_trade_nominal: Size
    """A trade of more nominal is a material change."""
    rand_move_in_a_day: Threshold
    """A larger move of the rand against the dollar or euro in one day is a material change."""
    rand_move_over_days: Threshold
    """The same, over two days or more."""
    yield_move_in_a_day: Threshold
    """A larger move of a bond's yield in one day is a material change."""
    yield_move_over_days: Threshold
    """The same, over two days or more."""
    move_window: Annotated[BusinessDays, Field(ge=2)]
    """The business days before a calibration in which moves and trades are looked for."""

    bond_convention: str
    """The formula that turns yields into all-in prices."""
    contract_nominal: Size
    """The nominal of one future, and of one option on it."""
    delivery_lag: BusinessDays
    """Business days from a future's expiry to the delivery that its yield is quoted for."""
    option_day_count: DayCount
    """The day count of an option's time to expiry."""
    skew_axis: Annotated[_SkewAxis, one_of("skew axis", _SkewAxis)]
    """Whether the skew's points stand at their exact moneyness or at their rounded strikes."""

    @model_validator(mode="after")
    def _usable_grid(self) -> "BondOptionConvention":
        rising = all(a < b for each in (self.strike_offsets, self.moneyness) for a, b in pairwise(each))
        if not rising or len(self.strike_offsets) != len(self.moneyness) or self.skew_points.get(0) != ATM:
            raise InputError("strike_offsets and moneyness must rise in pairs, one of them 0bp and 100%")
        if not all(a < b for a, b in pairwise((0, *self.tenor_months))):
            raise InputError("tenors must be whole months or years, shortest first")
        if not parse_period(self.jibar_period).months:
            raise InputError("jibar_period must be whole months, such as 3M")
        return self

    @property
    def skew_points(self) -> dict[float, float]:
        """The moneyness of each swaption strike offset."""
        return dict(zip(self.strike_offsets, self.moneyness, strict=True))

    @property
    def tenor_months(self) -> tuple[int, ...]:
        return tuple(parse_period(tenor).months for tenor in self.tenors)
