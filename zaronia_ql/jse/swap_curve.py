"""The swap curve, Jibar's or ZARONIA's, and the duration of the swaps that swaptions are quoted on."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import QuantLib as ql

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.slips import off_the_curve
from zaronia_ql.dates.calendars import QL_RULE, Calendar
from zaronia_ql.dates.day_counts import TIME, day_counter, year_fraction
from zaronia_ql.dates.serials import from_ql, serial, to_ql
from zaronia_ql.jse.bonds import rand_rates
from zaronia_ql.jse.cells import positive_rates, sound_rows
from zaronia_ql.jse.days import Days
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.quantlib.state import borrowed, state
from zaronia_ql.quantlib.types import CurveLike
from zaronia_ql.tables.dated import on_date
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, choose, warn_of
from zaronia_ql.values.periods import MAX_YEARS, Period, Tenor, parse_period, parse_tenor

_LAYOUT = layout("swap_curve")
_INDEXES = {"JIBAR3M": "Jibar", "ZARONIA": "ZARONIA"}


@dataclass(frozen=True)
class SwapCurve:
    """Discount factors, and the fixed leg of the swaps on them."""

    curve: CurveLike
    months: int
    day_count: str
    rule: str
    calendar: Calendar

    def forward_rate(self, start: date, tenor_months: int) -> float:
        """The par rate of a swap. Past the curve's end, its last forward rate runs on."""
        ends = sorted(range(tenor_months, 0, -self.months))
        dates = [self.calendar.adjust(Period(months).after(start), self.rule) for months in (0, *ends)]
        discount = {day: float(self.curve.discount(to_ql(day), True)) for day in dates}
        annuity = sum(year_fraction(self.day_count, self.calendar, a, b) * discount[b] for a, b in pairwise(dates))
        return (discount[dates[0]] - discount[dates[-1]]) / annuity

    def duration(self, start: date, tenor_months: int) -> float:
        """The modified duration, at its start, of a par bond that pays the swap's fixed leg."""
        rate, months = self.forward_rate(start, tenor_months), min(self.months, tenor_months)
        if rate <= 0:
            raise InputError(f"the swap curve gives {rate:.2%} for {Period(tenor_months)} from {start}: check it")
        return float(1 - (1 + rate * months / 12) ** (-tenor_months / months)) / rate


def _jibar(quotes: dict[Tenor, float], as_of: date, days: Days) -> SwapCurve:
    rules, calendar = days.rules, days.calendar.ql
    months = parse_period(rules.jibar_period).months
    rule = QL_RULE[rules.jibar_business_day_convention]
    period = ql.Period(months, ql.Months)
    counter = day_counter(rules.jibar_day_count, days.calendar)
    # A name of its own keeps a user's Jibar fixings out of the curve.
    lag, dating = rules.jibar_spot_lag, (calendar, rule, rules.jibar_end_of_month, counter)
    index = ql.IborIndex("Jibar curve", period, lag, ql.ZARCurrency(), *dating)

    def helper(tenor: Tenor, rate: float) -> ql.RateHelper:
        quote, (forward, length) = ql.QuoteHandle(ql.SimpleQuote(rate)), tenor
        if forward and not forward.days and length == Period(months):
            return ql.FraRateHelper(quote, forward.months, index)
        if forward or length.days:
            raise InputError(f"{tenor} is no Jibar deposit of whole months, FRA or spot swap: remove it")
        if length.months <= months:
            return ql.DepositRateHelper(quote, ql.Period(length.months, ql.Months), lag, *dating)
        swap = (ql.Period(length.months, ql.Months), calendar, period.frequency(), rule, counter, index)
        spot_start = (ql.QuoteHandle(), ql.Period(0, ql.Days), ql.YieldTermStructureHandle(), lag)
        return ql.SwapRateHelper(quote, *swap, *spot_start, ql.Pillar.LastRelevantDate, ql.Date(), index.endOfMonth())

    with borrowed(state(as_of, {})):
        try:
            helpers = [helper(tenor, rate) for tenor, rate in quotes.items()]
            nodes = ql.PiecewiseLogLinearDiscount(to_ql(as_of), helpers, TIME).nodes()
        except RuntimeError as error:
            raise InputError(f"the quotes give no Jibar curve ({error}): check them") from None
    curve = ql.DiscountCurve([day for day, _ in nodes], [factor for _, factor in nodes], TIME)
    return SwapCurve(curve, months, rules.jibar_day_count, rules.jibar_business_day_convention, days.calendar)


def _zaronia(market: Market, as_of: date, days: Days) -> SwapCurve:
    if market.as_of != as_of:
        raise InputError(f"the market is of {market.as_of}, and the calibration of {as_of}: give that day's market")
    ois = lookup(str(index_convention("ZARONIA").swap), OISConvention)
    months = parse_period(ois.accrual_period).months
    horizon = serial(Period(MAX_YEARS * 12).after(as_of))
    snapshot = inputs(market).snapshot(horizon)
    return SwapCurve(
        snapshot.ql_curve("ZARONIA", horizon), months, ois.day_count, ois.business_day_convention, days.calendar
    )


def _par_rates(table: Table) -> dict[Tenor, float]:
    """With a warning for any that lies far from its neighbours."""
    quotes: dict[Tenor, float] = {}
    rows: dict[Tenor, int] = {}
    ends: dict[float, Tenor] = {}
    for row, tenor, rate in sound_rows(
        table, table.parsed("tenor", parse_tenor), positive_rates(table, "rate", rand_rates())
    ):
        other = ends.setdefault(round(tenor.forward_period.years + tenor.length.years, 9), tenor)
        rows[tenor] = row
        if other != tenor or quotes.setdefault(tenor, rate) != rate:
            table.note(row, f"it ends on the same day as {other} in an earlier row: keep one")
    table.raise_problems()
    years, tenors = sorted(ends), [ends[end] for end in sorted(ends)]
    warn_of(
        f"{table.where(rows[tenors[at]])}: {tenors[at]} is {quotes[tenors[at]]:.3%}, far from its neighbours: check it"
        for at, _ in off_the_curve(years, [quotes[tenor] for tenor in tenors])
    )
    return quotes


def _from_table(source: TableLike, as_of: date, days: Days) -> SwapCurve:
    table = on_date(read_table(source, _LAYOUT), as_of).without_gaps("rate")
    table.require(*_LAYOUT.required)
    indexes = table.parsed(
        "index", lambda text: choose("index", _INDEXES.get(str(index_name(text)), text), _INDEXES.values())
    )
    quotes = _par_rates(table)
    try:
        if len(set(indexes)) != 1:
            raise InputError("give the quotes of one index, Jibar or ZARONIA")
        if indexes[0] == "Jibar":
            return _jibar(quotes, as_of, days)
        ois = {"zaronia_ois": {str(tenor): rate for tenor, rate in quotes.items()}}
        return _zaronia(Market(as_of, quotes=ois, holidays=days.holidays), as_of, days)
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None


def read_swap_curve(source: TableLike | Market, as_of: date, days: Days) -> SwapCurve:
    """From a market's ZARONIA curve, or a table of par rates. It must reach the longest swap tenor."""
    swaps = _zaronia(source, as_of, days) if isinstance(source, Market) else _from_table(source, as_of, days)
    longest = Period(days.rules.tenor_months[-1])
    if (end := from_ql(swaps.curve.maxDate())) < days.calendar.adjust(longest.after(as_of), "Preceding"):
        raise InputError(f"the swap curve ends on {end}: add quotes out to {longest} at least")
    return swaps
