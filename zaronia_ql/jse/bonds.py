"""A JSE bond: its prices by the exchange's formula, and its QuantLib twin."""

from datetime import date
from typing import Any

import QuantLib as ql

from zaronia_ql.dates import zajo
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.serials import to_ql
from zaronia_ql.jse.formula import BondPrice, Settlement, carried
from zaronia_ql.jse.terms import FACE, BondTerms
from zaronia_ql.tables.units import Plausible, rand_level
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, shown, warn
from zaronia_ql.values.numbers import parse_amount, parse_number, parse_rate


def rand_rates() -> Plausible:
    """The usual size of yields, coupons and swap rates. In a file a larger one is refused: it may be a price."""
    usual = rand_level()
    return usual._replace(limit=usual.high)


def parse_price(value: object) -> float:
    """A price per 100 of nominal, which may carry a % sign. It cannot run to thousands."""
    number = parse_number(value, small=True)
    if number.value <= 0 or number.multiple or number.unit == "bp":
        raise InputError(f"{shown(value)} is not a price: write it per {FACE} of nominal, as in 98.5")
    return float(number.value)


def _usual(what: str, rate: float) -> float:
    usual = rand_rates()
    if not usual.low <= rate <= usual.high:
        warn(f"{what} is {rate:.4%}, outside the usual {usual.low:.1%} to {usual.high:.0%}: check the input's unit")
    return rate


class Bond(BondTerms):
    """A fixed-rate bond with half-yearly coupons, priced as the JSE does."""

    def settlement_date(self, trade_date: DateLike, holidays: HolidaysLike = None) -> date:
        """The standard settlement date of a trade."""
        calendar = business_calendar(self.convention.calendar, read_holidays(holidays))
        return calendar.advance(parse_date(trade_date), self.convention.settlement_lag)

    def price(
        self,
        settle: DateLike,
        ytm: float | str | None = None,
        *,
        all_in: float | str | None = None,
        clean: float | str | None = None,
        nominal: float | str | None = None,
    ) -> BondPrice:
        """Prices, yield and risk from one of the yield, the all-in price and the clean price.

        With a `nominal`, the result also has the considerations.
        """
        if [ytm, all_in, clean].count(None) != 2:
            raise InputError("give one of the yield, the all-in price and the clean price")
        settlement = Settlement(self, parse_date(settle))
        amount = None if nominal is None else parse_amount(nominal)
        if ytm is not None:
            result = settlement.at_yield(parse_rate(ytm), amount)
        else:
            given = parse_price(all_in) if clean is None else parse_price(clean) + float(settlement.accrued)
            result = settlement.at_price(given, amount)
        _usual(f"the yield of {self.code}", result.ytm)
        return result

    def forward(
        self, spot: BondPrice, forward_date: DateLike, repo: float | str, *, nominal: float | str | None = None
    ) -> BondPrice:
        """Prices, yield and risk for a later settlement, from a result of `price` and a simple repo rate."""
        if not isinstance(spot, BondPrice) or spot.code != self.code:
            raise InputError(f"the spot price must be what `price` gave for {self.code}")
        later = Settlement(self, parse_date(forward_date))
        all_in = carried(self, spot.all_in, spot.settle, later.settle, _usual("the repo rate", parse_rate(repo)))
        return later.at_price(all_in, None if nominal is None else parse_amount(nominal))

    def to_ql(self, since: DateLike = zajo.FIRST_DAY, holidays: HolidaysLike = None) -> Any:
        """A `ql.Bond` of face 100 with the coupons after `since`, which goes ex coupon when the books close.

        Its dirty price at a yield (`ql.ActualActual.ISMA`, compounded half-yearly) is the unrounded all-in price,
        but for the last period. Its accrued interest, and so its clean price, is not the JSE's.
        """
        counter, periods = ql.ActualActual(ql.ActualActual.ISMA), self.periods(parse_date(since))
        coupons = [
            ql.FixedRateCoupon(end, FACE, self.coupon, counter, start, end, start, end, books_close)
            for start, end, books_close in (map(to_ql, period) for period in periods)
        ]
        calendar = business_calendar(self.convention.calendar, read_holidays(holidays)).new_ql()
        return ql.Bond(self.convention.settlement_lag, calendar, to_ql(periods[0].start), coupons)
