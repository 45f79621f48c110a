"""The terms that every option has: its quote and its premium."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import BeforeValidator, model_validator

from zaronia_ql.conventions.options import OptionRules
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays, business_calendar
from zaronia_ql.dates.serials import Serials, serial
from zaronia_ql.products.departures import Departure
from zaronia_ql.products.terms import Trade
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import Amount, BasisPoints, BlackVol, Date, NormalVol
from zaronia_ql.values.periods import parse_tenor
from zaronia_ql.values.strikes import atm_offset
from zaronia_ql.volatility.quotes import QUOTE_FORMATS

R = TypeVar("R", bound=OptionRules)


def _time_of_day(value: Any) -> Any:
    if isinstance(value, datetime):
        raise InputError("give the time of day alone, on the clock of the currency's centre, as in 11:30")
    return value.zfill(5) if isinstance(value, str) else value


class Option(Trade[R]):
    """An option may carry one quote, which then counts in place of the market's volatilities."""

    numbers = (*Trade.numbers, *QUOTE_FORMATS, "agreed_premium")

    black_vol: BlackVol | None = None
    """A flat log-normal volatility, as in `15%`."""
    normal_vol: NormalVol | None = None
    """A flat Normal volatility, as in `100bp`."""
    premium_bp: BasisPoints | None = None
    """Today's premium, in basis points of the notional."""
    agreed_premium: Amount | None = None
    """The amount that the buyer agreed to pay. It is a cash flow. A collar's or wedge's may be below zero."""
    premium_date: Date | None = None
    """An agreed premium date, in place of the convention's."""
    trade_time: Annotated[time, BeforeValidator(_time_of_day)] | None = None
    """The time of the trade in the convention's zone, where the premium has a cut-off. Before it by default."""

    @model_validator(mode="before")
    @classmethod
    def _vol_has_a_model(cls, values: Any) -> Any:
        if isinstance(values, dict) and {"vol", "volatility"} & set(values):
            raise InputError("a volatility needs its model: give it as black_vol or normal_vol")
        return values

    @model_validator(mode="after")
    def _one_quote(self) -> "Option[R]":
        if len(given := [name for name in QUOTE_FORMATS if getattr(self, name) is not None]) > 1:
            raise InputError(f"{' and '.join(given)} are two quotes for one option: keep one")
        if (self.agreed_premium or 0) < 0 and not self.buys_and_sells:
            raise InputError("agreed_premium is what the buyer pays, and is not below zero: `side` gives the direction")
        if self.premium_date and self.premium_date < self.trade_date:
            raise InputError(f"the premium_date {self.premium_date} is before the trade date: check it")
        if self.trade_time and self.trade_time.tzinfo:
            zoned = datetime.combine(self.trade_date, self.trade_time).astimezone(ZoneInfo(self.rules.time_zone))
            object.__setattr__(self, "trade_time", zoned.time())
        return self

    @property
    def quote_format(self) -> str | None:
        return next((name for name in QUOTE_FORMATS if getattr(self, name) is not None), None)

    @property
    def buys_and_sells(self) -> bool:
        """Whether the long side also sells an option, so that its premium may be below zero and tells no volatility."""
        return False

    def premium_terms(self) -> tuple[str, int]:
        """The premium's type and its lag."""
        return self.rules.premium_type, self.rules.premium_lag

    def premium_dates(self, trade_dates: Serials, forward_dates: Serials, holidays: Holidays) -> Serials:
        """The premium dates of trades on these terms."""
        if self.premium_date:
            return np.full(len(trade_dates), serial(self.premium_date))
        (kind, lag), cutoff = self.premium_terms(), self.rules.premium_cutoff
        if cutoff and self.trade_time and self.trade_time >= cutoff and self.rules.late_premium_lag is not None:
            lag = self.rules.late_premium_lag
        calendar = business_calendar(self.rules.premium_calendar, holidays)
        return calendar.advanced(trade_dates if kind == "spot" else forward_dates, lag)

    def premium_day(self, holidays: Holidays) -> int:
        days = np.array([[serial(self.trade_date)], [serial(self.schedule(holidays).forward_date)]])
        return int(self.premium_dates(days[0], days[1], holidays)[0])

    def _usual_premium_day(self) -> int | None:
        with suppress(InputError):  # `schedule` names a fault in its dates
            return self.replace(premium_date=None).premium_day(NO_ADDITIONS)
        return None

    def _departures(self) -> Iterator[Departure]:
        yield from super()._departures()
        standard = lookup(self.standard_convention, OptionRules)
        if (
            self.tenor
            and standard.lengths
            and parse_tenor(self.tenor) not in map(parse_tenor, standard.standard_tenors)
        ):
            yield Departure("tenor", f"one quoted in {standard.name}", self.tenor)
        offset = atm_offset(self.rate)
        if offset and standard.strike_offsets and round(abs(offset), 12) not in standard.strike_offsets:
            offsets = ", ".join(f"{each:.2%}" for each in standard.strike_offsets)
            yield Departure("strike", f"at the money, or {offsets} from it", str(self.rate))
        if standard.standard_sizes and self.tenor and (size := standard.standard_size(self.tenor)) != self.notional:
            yield Departure(
                "notional",
                f"{size:,.0f}" if size else "none: the tenor is off the grid of sizes",
                f"{self.notional:,.0f}",
            )
        if self.premium_date and serial(self.premium_date) != self._usual_premium_day():
            yield Departure("premium_date", "from the premium lag", str(self.premium_date))
