"""Models of the tables for cash products: floating rate notes and loans."""

from typing import Annotated, Literal

from pydantic import Field

from zaronia_ql.conventions.base import DESCRIBES
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.rules import (
    AcfrRules,
    DateRules,
    LagRules,
    OvernightIndexName,
    PublicationLag,
    SingleIndexRules,
)
from zaronia_ql.conventions.vocabulary import DayCount, SpreadMethod
from zaronia_ql.values.fields import SEVERAL, Amount, BusinessDays, Decimals, PeriodText, Rate, Whole, one_of

_NoteFloor = Literal["index", "coupon"]
_RunningRate = Literal["period", "days left"]
_LoanFloor = Literal["fixing", "cumulative rate"]


class NoteRules(DateRules):
    """The rows that all floating rate notes share."""

    floor_applies_to: Annotated[_NoteFloor, one_of("floored rate", _NoteFloor)]
    """Whether a floor bounds the period's rate before the margin, or with it."""
    books_closed_days: Annotated[Whole, Field(le=27)]
    """Calendar days before a coupon's unadjusted date on which the books close. A closed day moves back. 0 is never."""
    settlement_lag: BusinessDays
    """Business days from a trade in the note to the settlement that its price is for."""
    running_rate: Annotated[_RunningRate, one_of("running rate", _RunningRate)]
    """Whether a running period that compounds is discounted at its whole rate, or at that of the days left in it."""
    rounding_unit: Annotated[Amount, Field(gt=0)] | None = None
    """The nominal on which a coupon is rounded, where that is not the whole holding."""
    pricing: Annotated[Literal["each period at its rate plus the market spread"], DESCRIBES]
    """How coupons and principal are discounted."""


class NoteConvention(NoteRules, SingleIndexRules):
    """A floating rate note on a compounded overnight rate."""

    kind: Literal["note"] = "note"
    missing_fixing: Annotated[str, DESCRIBES]
    """What stands for a fixing that was never published. We fill in nothing: add that rate to the history."""


class JibarNoteConvention(NoteRules, JibarRules):
    """A floating rate note on Jibar."""

    kind: Literal["jibar_note"] = "jibar_note"
    settlement_style: Annotated[Literal["in_arrears"], DESCRIBES]
    """Each period pays at its end."""


class LoanConvention(LagRules):
    """The interest of a loan on an overnight rate, day by day."""

    kind: Literal["loan"] = "loan"
    index: OvernightIndexName
    """The floating reference rate."""
    method: Annotated[Literal["non-cumulative compounded daily rate"], DESCRIBES]
    """Each day earns what it adds to the compounded rate, on that day's principal."""
    usual_periods: Annotated[tuple[PeriodText, ...], SEVERAL, DESCRIBES]
    """The usual lengths of an interest period."""
    day_count: DayCount
    """The day count of the interest. Fixings compound on their index's own."""
    publication_lag: Annotated[PublicationLag, DESCRIBES]
    """Business days from a fixing's date to its publication."""
    acfr_decimals: Decimals
    """Decimals of each day's cumulative rate, as a decimal: 6 is 4 in percent."""
    daily_rate_decimals: Decimals | None = None
    """Decimals of the non-cumulative daily rate, where it is rounded."""
    floor: Rate | None = None
    """The least rate before the margin."""
    floor_applies_to: Annotated[_LoanFloor, one_of("floored rate", _LoanFloor)]
    """Whether the floor bounds each fixing before compounding, or each day's cumulative rate."""
    spread_method: SpreadMethod
    """Whether the margin is added to each daily rate, or to each fixing and so compounded."""
    round_each_day: bool
    """Whether each day's interest is rounded, or only the period's total."""
    cash_decimals: Decimals
    """Decimals of a settled amount."""

    @property
    def acfr_rules(self) -> AcfrRules:
        return AcfrRules(self.index, "compounded", self.lookback, 0, self.observation_shift, self.acfr_decimals)
