"""What a curve is solved for: its nodes, and the fair value of each one's quote."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np

from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.schedules import Schedule
from zaronia_ql.dates.serials import Floats, Serials, from_serial, serial
from zaronia_ql.legs.discounts import Discounts
from zaronia_ql.legs.splines import steps
from zaronia_ql.legs.stacks import joined
from zaronia_ql.values.errors import InputError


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
