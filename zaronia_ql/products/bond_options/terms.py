"""Options on Australian government bonds."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from zaronia_ql.conventions.afma import TreasuryOptionConvention
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays, business_calendar
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import serial
from zaronia_ql.products.departures import periods_between
from zaronia_ql.products.options.terms import Option
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import Date, Rate, one_of
from zaronia_ql.values.numbers import BASIS_POINT, parse_amount
from zaronia_ql.volatility.formulas import CALL, PUT

MILLION = 1e6
_Exercised = Literal["yes", "no"]


class BondOption(Option[TreasuryOptionConvention]):
    """The right to buy or sell a bond at the yield `rate`. The tenor, or `maturity_date`, gives the expiry.

    `ATM` is the bond's yield today and `ATMF` its forward yield. Volatilities are the yield's.
    `premium_per_million` may stand in place of `premium_bp`.
    """

    convention_model = TreasuryOptionConvention
    default_currency = "AUD"
    in_arrays = False

    product: Literal["bond_call", "bond_put"]
    coupon: Annotated[Rate, Field(ge=0)]
    """The bond's annual coupon rate, paid half-yearly."""
    bond_maturity: Date
    bond_yield: Rate | None = None
    """The bond's market yield on the as-of date."""
    repo_rate: Rate | None = None
    """A simple rate for carrying the bond, in place of the discount curve's."""
    exercised: Annotated[_Exercised, one_of("answer", _Exercised)] | None = None
    """From expiry on: `yes` or `no`."""
    exercise_date: Date | None = None
    """The day of an American option's early exercise."""
    expiry_rate: Rate | None = None
    """For cash settlement: the bond's market yield at exercise."""

    @classmethod
    def terms(cls) -> tuple[str, ...]:  # type: ignore[override]
        return (*super().terms(), "premium_per_million")

    @model_validator(mode="before")
    @classmethod
    def _per_million(cls, values: Any) -> Any:
        if not isinstance(values, dict) or values.get("premium_per_million") is None:
            return values
        if values.get("premium_bp") is not None:
            raise InputError("premium_per_million and premium_bp are two quotes for one option: keep one")
        others = {name: value for name, value in values.items() if name != "premium_per_million"}
        return others | {"premium_bp": parse_amount(values["premium_per_million"]) / (MILLION * BASIS_POINT)}

    @model_validator(mode="after")
    def _usable(self) -> "BondOption":
        if self.forward_period or self.effective_date or (self.tenor and self.maturity_date):
            raise InputError("a bond option has only an expiry: give it as a tenor such as 3M, or as maturity_date")
        if self.exercise_date and (self.rules.exercise_style != "american" or self.exercised == "no"):
            raise InputError("exercise_date is for an American option that was exercised")
        return self

    @property
    def omega(self) -> int:
        return CALL if self.product == "bond_call" else PUT

    @property
    def standard_convention(self) -> str:
        if self.currency not in (None, "AUD"):
            raise InputError("bond_call and bond_put are AFMA's, in AUD. `jse-marks` values the JSE's bond options")
        return "AUD-BOND-OPTION"

    def expiry(self, holidays: Holidays) -> date:
        day = (
            self.parsed_tenor.length.after(self.trade_date)
            if self.parsed_tenor
            else self.maturity_date or self.trade_date
        )
        expiry = business_calendar(self.rules.calendar, holidays).adjust(day, self.rules.business_day_convention)
        if expiry < self.trade_date or self.settlement_date(expiry, holidays) >= self.bond_maturity:
            raise InputError(
                f"it expires on {expiry}: that must be from the trade date, and settle before the bond matures"
            )
        return expiry

    def roll(self, holidays: Holidays = NO_ADDITIONS) -> Roll:
        raise InputError("a bond option has no periods: zq.schedule(option) gives its expiry and payment dates")

    def _dates(self) -> object:
        return self.expiry(NO_ADDITIONS)

    def _without_dates(self) -> Iterator[dict[str, str | None]]:
        lengths = periods_between(self.trade_date, self.expiry(NO_ADDITIONS))
        return ({"tenor": str(length), "maturity_date": None} for length in lengths)

    def settlement_date(self, day: date, holidays: Holidays) -> date:
        return business_calendar(self.rules.calendar, holidays).advance(day, self.rules.settlement_lag)

    def premium_day(self, holidays: Holidays) -> int:
        """A spot premium is paid at expiry if that is sooner."""
        expiry = serial(self.expiry(holidays))
        day = int(self.premium_dates(np.array([serial(self.trade_date)]), np.array([expiry]), holidays)[0])
        return day if self.premium_date or self.rules.premium_type == "forward" else min(day, expiry)
