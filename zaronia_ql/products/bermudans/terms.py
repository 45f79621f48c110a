"""Bermudan and American swaptions."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from zaronia_ql.conventions.afma import BermudanConvention
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays
from zaronia_ql.dates.schedules import Roll, Schedule, roll, schedule
from zaronia_ql.products.options.terms import Option
from zaronia_ql.products.swaptions.terms import one_or_more, underlying_rules, with_usual_swap
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import Amount, Date, Rate, one_of
from zaronia_ql.values.periods import Period, Tenor, is_fra_style, nearest_period
from zaronia_ql.volatility.formulas import CALL, PUT

_OptionType = Literal["payer", "receiver"]
_Lapsed = Literal["no"]


class BermudanSwaption(Option[BermudanConvention]):
    """The right to enter what is left of a swap, on any one of its roll dates.

    `2Y8Y` is on a ten-year swap from spot, first exercisable after two years. `10Y` is first exercisable at the
    swap's first roll. With an `effective_date`, that is the first start that exercise can deliver.
    """

    convention_model = BermudanConvention
    in_arrays = False

    product: Literal["bermudan_swaption"] = "bermudan_swaption"
    option_type: Annotated[_OptionType, one_of("option type", _OptionType)]
    """Whether the buyer would pay or receive the fixed rate."""
    last_exercise_date: Date | None = None
    """The last day for notice, where that is before the swap's last roll."""
    exercise_date: Date | None = None
    """The day on which notice was given, once it has been."""
    exercised: Annotated[_Lapsed, one_of("answer", _Lapsed)] | None = None
    """`no`, once the last exercise date has passed without notice."""
    expiry_rate: Annotated[tuple[Rate, ...], BeforeValidator(one_or_more)] = ()
    """For cash settlement: the swap's market rate on the day of notice, or a panel's rates to average."""
    settlement_amount: Annotated[Amount, Field(ge=0)] | None = None
    """For cash settlement after the day of notice: the amount that was agreed."""

    @model_validator(mode="after")
    def _usable(self) -> "BermudanSwaption":
        if self.tenor and (is_fra_style(self.tenor) or any(part.days for part in self.parsed_tenor or ())):
            raise InputError(f"write the tenor in months or years, as in 2Y8Y, not {self.tenor}")
        if self.premium_bp is not None:
            raise InputError(
                "a Bermudan is valued from its co-terminal swaptions: give a volatility, or agreed_premium"
            )
        if self.exercise_date and self.exercised:
            raise InputError("it cannot both have an exercise_date and have lapsed: keep one")
        in_cash = self.rules.settlement == "cash"
        if (self.expiry_rate or self.settlement_amount is not None) and not (in_cash and self.exercise_date):
            raise InputError("expiry_rate and settlement_amount need an exercise_date, and settlement set to cash")
        if in_cash and self.rules.cash_settlement_lag is None:
            raise InputError(f"{self.rules.name} does not say when cash is paid: give cash_settlement_lag")
        if self.rules.premium_type != "spot":
            raise InputError("a Bermudan has no one expiry for a forward premium: give premium_date")
        swap = self.swap_rules
        if swap.stub.endswith("final") or (isinstance(swap, JibarRules) and swap.interpolates_stubs):
            raise InputError("a Bermudan's swap can have no final or interpolated stub: change its underlying")
        return self

    @property
    def omega(self) -> int:
        return CALL if self.option_type == "payer" else PUT

    @property
    def standard_convention(self) -> str:
        return f"{self.currency or 'ZAR'}-BERMUDAN"

    @property
    def _whole_length(self) -> Period | None:
        return Period(tenor.forward_period.months + tenor.length.months) if (tenor := self.parsed_tenor) else None

    @property
    def _length(self) -> Period:
        """The swap's at the first exercise. It picks the swap's terms, as for the European of the same tenor."""
        start, tenor = self.effective_date or self.trade_date, self.parsed_tenor
        return tenor.length if tenor else nearest_period(start, self.maturity_date or start)

    @cached_property
    def swap_rules(self) -> SwapConvention:
        return underlying_rules(self.rules, self._length)

    def _standard_table(self) -> Convention:
        return with_usual_swap(super()._standard_table(), self.rules, self._length)

    def roll(self, holidays: Holidays = NO_ADDITIONS) -> Roll:
        return roll(self.swap_rules, holidays)

    def schedule(self, holidays: Holidays = NO_ADDITIONS) -> Schedule:
        """The swap's periods from the first that exercise can deliver."""
        length, rolling = self._whole_length, self.roll(holidays)
        whole = schedule(
            rolling,
            self.trade_date,
            Tenor(Period(), length) if length else None,
            self.effective_date,
            self.maturity_date,
        )
        first = 0 if self.effective_date or self.rules.exercise_style == "american" else 1
        if self.forward_period and self.parsed_tenor:
            count, odd = divmod(self.parsed_tenor.length.months, rolling.months)
            if odd:
                raise InputError(
                    f"{self.tenor} has its first exercise between two rolls: make its length whole periods"
                )
            first = len(whole.periods) - count
        if not (periods := whole.periods[first:]):
            raise InputError("its swap has one period, and so no roll on which to exercise: give a forward period")
        return whole._replace(effective_date=periods[0].start, periods=periods)
