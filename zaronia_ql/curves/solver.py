"""From quotes to the nodes on which they all reprice. One solver serves every curve, and every shift of it."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np

from zaronia_ql.curves import newton
from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.schedules import Schedule
from zaronia_ql.dates.serials import Floats, Indices, Serials, from_serial, serial
from zaronia_ql.legs.discounts import Discounts, LogDiscounts
from zaronia_ql.legs.nodes import Nodes
from zaronia_ql.legs.splines import steps
from zaronia_ql.legs.stacks import joined, pick
from zaronia_ql.values.errors import InputError

_FIRST_GUESS = 0.05
_REPRICING = 1e-10


class Pillar(NamedTuple):
    """A node, and the quote that fixes it, with that quote's start and end. One that carries a forward on has none."""

    day: int
    quote: MarketQuote | None = None
    start: int = 0
    end: int = 0


class Target(NamedTuple):
    """Some pillars, and their fair quotes as a function of the curve."""

    pillars: Sequence[Pillar]
    implied: Callable[[Discounts], Floats]

    @classmethod
    def carried(cls, before: int, node: int, later: int) -> Self:
        """A node on a `later` day, up to which the forward rate from `before` to a `node` runs on."""
        days = np.array([before, node, later])
        return cls(
            [Pillar(later)], lambda discounts: steps(steps(np.log(discounts(days))) * DAYS_IN_YEAR / np.diff(days))
        )


class Formula(NamedTuple):
    """One quote's fair value as a function of the discount factors on some `days`. Its node is on the last of them."""

    dates: Schedule
    days: Serials
    implied: Callable[[Floats], Floats]


class Fit(NamedTuple):
    """How one quote came out."""

    tenor: str
    start: datetime.date
    end: datetime.date
    quote: float
    repriced: float


class Built(NamedTuple):
    nodes: Nodes
    fits: dict[date, Fit]
    """By the date of the node that each quote fixes."""


def _refuse_shared_ends(name: str, ends: Sequence[tuple[int, str]]) -> None:
    pairs = pairwise(sorted(ends))
    if clashes := [f"{a} and {b} both end on {from_serial(day)}" for (day, a), (other, b) in pairs if day == other]:
        raise InputError(f"the {name} quotes {'; '.join(clashes)}: a curve has one node a date, so keep one of them")


def check_apart(name: str, pillars: Sequence[Pillar]) -> None:
    _refuse_shared_ends(name, [(each.end, each.quote.tenor) for each in pillars if each.quote])
    _refuse_shared_ends(name, [(each.day, each.quote.tenor) for each in pillars if each.quote])


def target_of(name: str, quotes: Sequence[MarketQuote], formula: Callable[[MarketQuote], Formula]) -> Target:
    """Of quotes that each have a formula. The curve is read once for them all."""
    formulas, pillars = [], []
    for quote in quotes:
        try:
            formulas.append(each := formula(quote))
        except InputError as error:
            raise InputError(f"the {name} curve cannot use the quote {quote}: {error}") from None
        pillars.append(Pillar(int(each.days.max()), quote, serial(each.dates.effective_date), serial(each.dates.end)))
    check_apart(name, pillars)
    days, cuts = np.concatenate([each.days for each in formulas]), [0, *accumulate(len(each.days) for each in formulas)]

    def implied(discounts: Discounts) -> Floats:
        factors = discounts(days)
        return joined([each.implied(factors[..., a:b]) for each, (a, b) in zip(formulas, pairwise(cuts), strict=True)])

    return Target(pillars, implied)


@dataclass(frozen=True, eq=False)
class Equations:
    """One for each node after the as-of date. The unknowns are the logs of the nodes' discount factors."""

    name: str
    today: int
    targets: Sequence[Target]
    linear_segments: int | None
    """As in `Nodes`."""

    @cached_property
    def _order(self) -> Indices:
        return np.argsort([pillar.day for each in self.targets for pillar in each.pillars])

    @cached_property
    def pillars(self) -> list[Pillar]:
        given = [pillar for each in self.targets for pillar in each.pillars]
        return [given[at] for at in self._order.tolist()]

    @cached_property
    def _knots(self) -> Serials:
        return np.array([self.today, *(each.day for each in self.pillars)])

    def _curve(self, logs: Floats, linear_segments: int | None) -> LogDiscounts:
        """With fewer logs than nodes, it is the curve through the first ones."""
        from_today = np.concatenate([np.zeros((*logs.shape[:-1], 1)), logs], axis=-1)
        return LogDiscounts(self._knots[: from_today.shape[-1]], from_today, linear_segments)

    def _implied(self, discounts: Discounts) -> Floats:
        return pick(joined([each.implied(discounts) for each in self.targets]), self._order)

    def _misses(self, quotes: Floats, linear_segments: int | None) -> newton.Misses:
        def misses(logs: Floats) -> Floats:
            return (self._implied(self._curve(logs, linear_segments).discounts) - quotes)[..., : logs.shape[-1]]

        return misses

    def _from(
        self, logs: Floats, quotes: Floats, linear_segments: int | None, inverse: Floats | None = None
    ) -> Floats | None:
        """The solution near a guess, unless it has a rate that no market has."""
        solved = newton.solve(self._misses(quotes, linear_segments), logs, inverse)
        return None if solved is None or self._curve(solved, linear_segments).absurd.any() else solved

    def _node_by_node(self, quotes: Floats) -> Floats:
        """The slow way to the log-linear curve, which finds the quote to blame if there is none."""
        logs = np.empty(0)
        for count, pillar in enumerate(self.pillars, 1):
            run_on = np.log(self._curve(logs, None).discounts(self._knots[count : count + 1])) if count > 1 else [0.0]
            if (solved := self._from(np.append(logs, run_on), quotes, None)) is None:
                where = f"{pillar.quote.tenor} quote" if pillar.quote else f"quotes up to {from_serial(pillar.day)}"
                raise InputError(f"no {self.name} curve fits the {where}: check it and its neighbours")
            logs = solved
        return logs

    def _starts(self, quotes: Floats) -> Iterator[Floats]:
        """The quickest first. Where two quotes end days apart, a smooth curve may be reached from a flat one alone."""
        is_rate = [
            each.quote is not None and INSTRUMENTS[each.quote.instrument].kind == "rate" for each in self.pillars
        ]
        rates, years = np.where(is_rate, quotes, _FIRST_GUESS), (self._knots[1:] - self.today) / DAYS_IN_YEAR
        yield -rates * years
        yield -np.median(rates) * years
        yield self._node_by_node(quotes)

    def _logs(self, quotes: Floats) -> Floats:
        for start in self._starts(quotes):
            if (logs := self._from(start, quotes, self.linear_segments)) is not None:
                return logs
        raise InputError(f"no monotone_cubic {self.name} curve fits the quotes, though a log_linear one does: use that")

    def solved(self, quotes: Floats) -> Built:
        """For one market's quotes, in the pillars' order."""
        logs = self._logs(quotes)
        curve, dates = self._curve(logs, self.linear_segments), [*map(from_serial, self._knots.tolist())]
        rows = zip(dates[1:], self.pillars, quotes.tolist(), self._implied(curve.discounts).tolist(), strict=True)
        fits = {
            day: Fit(pillar.quote.tenor, from_serial(pillar.start), from_serial(pillar.end), quote, repriced)
            for day, pillar, quote, repriced in rows
            if pillar.quote
        }
        if missed := [fit.tenor for fit in fits.values() if not abs(fit.repriced - fit.quote) < _REPRICING]:
            raise InputError(
                f"no {self.name} curve reprices the quotes {', '.join(missed)}: check them and their neighbours"
            )
        factors = tuple(np.exp(curve.logs).tolist())
        return Built(
            Nodes(curve=self.name, dates=tuple(dates), discount_factors=factors, linear_segments=self.linear_segments),
            fits,
        )

    def inverse_jacobian(self, curve: LogDiscounts) -> Floats:
        """Of its solution: how each node moves with each quote."""
        return newton.inverse_jacobian(self._misses(np.zeros(1), curve.linear_segments), curve.logs[1:])

    def moved(self, quotes: Floats, near: LogDiscounts, inverse: Floats, markets: tuple[int, ...]) -> LogDiscounts:
        """The curves of a shifted market, or of a stack, from the one `near` them and its inverse Jacobian."""
        start = np.tile(near.logs[1:], (*markets, 1))
        if (logs := self._from(start, quotes, self.linear_segments, inverse)) is not None:
            return self._curve(logs, self.linear_segments)
        if markets:
            raise InputError(f"no {self.name} curve fits one of the markets")
        return self.solved(quotes).nodes.logs
