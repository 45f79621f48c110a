"""An overnight curve from spot, forward-starting and meeting-dated swap quotes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.linear import OISConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.meetings import meeting_period, steps
from zaronia_ql.curves.quotes import MarketQuote, meeting_number
from zaronia_ql.curves.solver import Equations
from zaronia_ql.curves.targets import Pillar, Target, check_apart
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Roll, Schedules, Timing, roll, schedule, schedules
from zaronia_ql.dates.serials import Floats, from_serial, serial
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.discounts import Discounts
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.periods import dated_tenor, parse_tenor


@dataclass(frozen=True)
class OISQuotes:
    """One index's quotes as the swaps that they stand for."""

    name: str
    quotes: Sequence[MarketQuote]
    market: CurveSet
    meetings: Sequence[date]

    @cached_property
    def rules(self) -> OISConvention:
        return lookup(str(index_convention(self.name).swap), OISConvention)

    @cached_property
    def roll(self) -> Roll:
        return roll(self.rules, self.market.holidays)

    @cached_property
    def spot(self) -> date:
        return schedule(self.roll, self.market.as_of, parse_tenor("ON")).effective_date

    def _timing(self, quote: MarketQuote) -> list[int]:
        market, terms = self.market, index_convention(self.name)
        try:
            if (number := meeting_number(quote.tenor)) is None:
                dated = dated_tenor(quote.tenor)
            else:
                later = steps(terms, self.meetings, market.calendar(terms.calendar), market.as_of)
                dated = meeting_period(number, later, self.spot)
        except InputError as error:
            raise InputError(f"the quote {quote}: {error}") from None
        forward, length = ((0, 0), (0, 0)) if dated else parse_tenor(quote.tenor)
        return [market.today, *forward, *length, *(map(serial, dated) if dated else (0, 0))]

    @cached_property
    def timing(self) -> Timing:
        return Timing(*np.array([*map(self._timing, self.quotes)]).T)

    @cached_property
    def dates(self) -> Schedules:
        dates, dated = schedules(self.timing, self.roll), self.timing.maturity_date > 0
        problems = dict(dates.problems)
        for at in np.flatnonzero(dates.spans.effective_date < self.market.today).tolist():
            problems.setdefault(at, f"it starts before the as-of date, {self.market.as_of}: remove it")
        for at in np.flatnonzero(dated & (dates.spans.period_count > 1)).tolist():
            problems.setdefault(at, "a quote between two dates has one period: give a longer swap by its tenor")
        if problems:
            at, reason = min(problems.items())
            raise InputError(f"the quote {self.quotes[at]}: {reason}")
        return dates

    def target(self, last_step: int) -> Target:
        """A node stands on the last day that its swap needs, or up to the `last_step`, on the swap's end."""
        dates, leg = self.dates, OvernightLeg(self.rules.acfr_rules, self.market.holidays)
        _, rates, failures = leg.projection(dates.start, dates.end, self.market, self.market.today)  # as when quoted
        if failures:
            raise InputError(f"the quote {self.quotes[dates.trade[min(failures)]]}: {failures[min(failures)]}")
        fractions = year_fractions(self.rules.day_count, self.roll.calendar, dates.start, dates.end)
        firsts = dates.trade.searchsorted(np.arange(len(self.quotes)))
        ends, paid = dates.spans.last_end, np.maximum.reduceat(dates.payment, firsts)
        nodes = np.where(ends <= last_step, ends, np.maximum(paid, leg.calendar.adjusted(ends, "Following")))

        def par_rates(discounts: Discounts) -> Floats:
            weights = fractions * discounts(dates.payment)
            return np.add.reduceat(weights * rates(discounts), firsts, -1) / np.add.reduceat(weights, firsts, -1)

        rows = zip(nodes.tolist(), self.quotes, dates.spans.effective_date.tolist(), ends.tolist(), strict=True)
        return Target([*map(Pillar._make, rows)], par_rates)


def ois_equations(swaps: OISQuotes, *, smooth: bool) -> Equations:
    """Up to the last meeting-dated quote, nodes stand on period ends and forwards are flat between them."""
    name, today, spot, dates = swaps.name, swaps.market.today, serial(swaps.spot), swaps.dates
    dated = swaps.timing.maturity_date > 0
    meetings = sorted(
        zip(dates.spans.effective_date[dated].tolist(), dates.spans.last_end[dated].tolist(), strict=True)
    )
    last_step = max((end for _, end in meetings), default=today)
    targets = [quoted := swaps.target(last_step)]
    check_apart(name, quoted.pillars)
    ends = zip(swaps.quotes, dates.spans.last_end.tolist(), strict=True)
    if inside := [quote.tenor for quote, end in ends if any(spot < a < end < b for a, b in meetings)]:
        warn(
            f"the {name} quotes {', '.join(inside)} end between meetings, so forwards also step there. "
            "Remove them to keep forwards flat between meetings"
        )
    nodes = [today, *(each.day for each in quoted.pillars)]

    def carry_to(day: int) -> None:
        if len(earlier := sorted(each for each in nodes if each < day)) < 2:
            raise InputError(
                f"no {name} quote gives the rate up to {from_serial(day)}, where the meeting-dated quotes start: "
                "add one with the tenor MPC0 or ON"
            )
        targets.append(Target.carried(earlier[-2], earlier[-1], day))
        nodes.append(day)

    for step, _ in meetings:
        if step > spot and step not in nodes:
            carry_to(step)
    linear = sum(today < each <= last_step for each in nodes)
    if smooth and len(nodes) - 1 - linear >= 2:  # a cubic needs three nodes
        return Equations(name, today, targets, linear)
    if (last_payment := int(dates.payment.max())) > max(nodes):
        carry_to(last_payment)
    return Equations(name, today, targets, None)
