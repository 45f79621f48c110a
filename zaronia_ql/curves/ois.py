"""An overnight curve from spot, forward-starting and meeting-dated swap quotes."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.bootstrap import Built, Pillar, bootstrap, piecewise, refuse_shared_ends
from zaronia_ql.curves.helpers import dated_helper
from zaronia_ql.curves.jacobian import Jacobian
from zaronia_ql.curves.meetings import meeting_period, steps
from zaronia_ql.curves.quotes import MarketQuote, meeting_number
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Schedule, roll, schedule
from zaronia_ql.dates.serials import from_ql, serial, to_ql
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.nodes import Nodes
from zaronia_ql.quantlib.indexes import make_index
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.periods import dated_tenor, parse_tenor


class OISQuotes:
    """Turns one index's quotes into dates and helpers."""

    def __init__(self, name: str, market: CurveSet, meetings: Sequence[date]) -> None:
        self.name = name
        self.as_of = market.as_of
        self.meetings = meetings
        self.terms = index_convention(name)
        self.rules = lookup(str(self.terms.swap), OISConvention)
        self.roll = roll(self.rules, market.holidays)
        self.calendar = market.calendar(self.terms.calendar)
        self.index = make_index(name, self.calendar.ql, None)
        self.spot = schedule(self.roll, self.as_of, parse_tenor("ON")).effective_date

    def between(self, start: date, end: date) -> Schedule:
        return schedule(self.roll, self.as_of, None, start, end)

    def meeting_dates(self, tenor: str) -> tuple[date, date] | None:
        number = meeting_number(tenor)
        if number is None:
            return dated_tenor(tenor)
        return meeting_period(number, steps(self.terms, self.meetings, self.calendar, self.as_of), self.spot)

    def dates(self, quote: MarketQuote) -> Schedule:
        try:
            dated = self.meeting_dates(quote.tenor)
            dates = self.between(*dated) if dated else schedule(self.roll, self.as_of, parse_tenor(quote.tenor))
            if dates.effective_date < self.as_of:
                raise InputError(f"it starts before the as-of date, {self.as_of}: remove it")
            if dated and len(dates.periods) > 1:
                raise InputError("a quote between two dates has one period: give a longer swap by its tenor")
        except InputError as error:
            raise InputError(f"the quote {quote}: {error}") from None
        return dates

    def pillar(self, tenor: str | None, dates: Schedule, *, at_maturity: bool) -> tuple[Pillar, ql.SimpleQuote]:
        """A node, and the quote that sets it."""
        quote = ql.SimpleQuote(0.0)
        # Telescopic dates are safe here: the standard swap has no lookback or lockout, and the date does not move.
        helper = dated_helper(
            dates, self.roll, self.rules, ql.QuoteHandle(quote), self.index, at_maturity=at_maturity, telescopic=True
        )
        return Pillar(tenor, dates.effective_date, dates.end, from_ql(helper.pillarDate()), helper), quote

    def carried_to(self, step: date, pillars: Sequence[Pillar]) -> tuple[Pillar, ql.SimpleQuote]:
        """A node on a step that no quote ends on, at which the forward before it has simply run on."""
        earlier = [each.end for each in pillars if each.date < step]
        if not earlier:
            raise InputError(
                f"no {self.name} quote gives the rate up to {step}, where the meeting-dated quotes start: "
                "add one with the tenor MPC0 or ON"
            )
        dates = self.between(max(earlier), step)
        return self.pillar(
            None, dates._replace(periods=(dates.periods[-1]._replace(start=max(earlier)),)), at_maturity=True
        )


class OISCurve:
    """The helpers of one day's tenors, made once, on which any values of the quotes can be bootstrapped.

    Up to the last meeting-dated quote, nodes stand on period ends and forwards are flat between them.
    """

    def __init__(self, source: OISQuotes, quotes: Sequence[MarketQuote], *, smooth: bool) -> None:
        self._source, name = source, source.name
        rows = [(quote.tenor, dates, dates.end) for quote in quotes for dates in [source.dates(quote)]]
        self._dates = [dates for _, dates, _ in rows]
        refuse_shared_ends(name, [(end, tenor) for tenor, _, end in rows])
        meetings = sorted((dates.effective_date, end) for tenor, dates, end in rows if source.meeting_dates(tenor))
        last_step = max((end for _, end in meetings), default=source.as_of)
        made = [source.pillar(tenor, dates, at_maturity=end <= last_step) for tenor, dates, end in rows]
        refuse_shared_ends(name, [(each.date, str(each.tenor)) for each, _ in made])
        if inside := [tenor for tenor, _, end in rows if any(source.spot < a < end < b for a, b in meetings)]:
            warn(
                f"the {name} quotes {', '.join(inside)} end between meetings, so forwards also step there. "
                "Remove them to keep forwards flat between meetings"
            )
        for step, _ in meetings:
            if step > source.spot and step not in (each.date for each, _ in made):
                made.append(source.carried_to(step, [each for each, _ in made]))
        self._pillars, self._quotes = [each for each, _ in made], [quote for _, quote in made]
        self._linear = sum(each.date <= last_step for each in self._pillars) if smooth else None

    def jacobian(self, nodes: Nodes) -> Jacobian | None:
        """Only where each node has its quote, and each period's rate is a ratio of two discount factors."""
        source = self._source
        swap, *days = np.array(
            [(at, *map(serial, period)) for at, each in enumerate(self._dates) for period in each.periods]
        ).T
        if (
            self._linear is not None
            or len(nodes.dates) != len(self._dates) + 1
            or not source.calendar.open[days[:2]].all()
        ):
            return None
        return Jacobian(
            nodes, swap, np.array(days), year_fractions(source.rules.day_count, source.roll.calendar, days[0], days[1])
        )

    def bootstrap(self, values: Sequence[float]) -> Built:
        """QuantLib must have the market's date."""
        name, as_of = self._source.name, self._source.as_of
        for quote, value in zip(self._quotes, values, strict=False):
            quote.setValue(value)
        for pillar, quote in list(zip(self._pillars, self._quotes, strict=True))[len(values) :]:
            curve = piecewise(name, as_of, [each for each in self._pillars if each.date < pillar.date])
            quote.setValue(
                curve.forwardRate(
                    to_ql(pillar.start), to_ql(pillar.end), self._source.index.dayCounter(), ql.Simple
                ).rate()
            )
        return bootstrap(name, as_of, self._pillars, self._linear)
