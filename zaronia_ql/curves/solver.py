"""From quotes to the nodes on which they all reprice. One solver serves every curve, and every shift of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zaronia_ql.curves import newton
from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.curves.targets import Pillar, Target
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Indices, Serials, from_serial
from zaronia_ql.legs.discounts import Discounts, LogDiscounts
from zaronia_ql.legs.nodes import Nodes
from zaronia_ql.legs.stacks import joined, pick
from zaronia_ql.values.errors import InputError

_FIRST_GUESS = 0.05
_SHORT, _SHORT_FORWARDS = 7 / DAYS_IN_YEAR, (1, 0.1, 3)
"""Nodes this near may imply a forward far from the rest. These are guesses at it, as shares of the usual rate."""
_REPRICING = 1e-10


class Fit(NamedTuple):
    """How one quote came out."""

    tenor: str
    start: date
    end: date
    quote: float
    repriced: float


class Built(NamedTuple):
    nodes: Nodes
    fits: dict[date, Fit]
    """By the date of the node that each quote fixes."""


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
        """The quickest first. Where two quotes end days apart, a smooth curve may exist though no linear one does."""
        is_rate = [
            each.quote is not None and INSTRUMENTS[each.quote.instrument].kind == "rate" for each in self.pillars
        ]
        rates, years = np.where(is_rate, quotes, _FIRST_GUESS), (self._knots[1:] - self.today) / DAYS_IN_YEAR
        yield -rates * years
        lengths = np.diff(years, prepend=0)
        for share in (1,) if self.linear_segments is None else _SHORT_FORWARDS:
            yield -np.median(rates) * np.cumsum(np.where(lengths < _SHORT, share, 1) * lengths)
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
