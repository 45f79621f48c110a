"""Some of a swap's periods as another swap."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.dates.serials import Floats, from_serial, serial
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.swaps.dates import pays_fixed_less_often, swap_periods
from zaronia_ql.products.swaps.terms import Swap
from zaronia_ql.products.swaps.value import SwapPricer
from zaronia_ql.values.errors import InputError

S = TypeVar("S", bound=Swap[Any])
_GENERATIONS = ("Backward (EOM)", "Backward", "From start")


def _in_force(periods: Periods, values: Floats, others: Periods) -> Any:
    """The values on the other periods' first days: as a list, unless they are all the same."""
    found = values[np.maximum(periods.start.searchsorted(others.start, "right") - 1, 0)].tolist()
    return found if len(set(found)) > 1 else found[0]


@dataclass(frozen=True)
class Part:
    """One swap's floating periods from `first` up to `stop`. Its fixed leg comes with them only if it fits."""

    whole: SwapPricer[Any]
    first: int
    stop: int

    @property
    def start(self) -> int:
        return self.whole.periods.start.item(self.first)

    @property
    def end(self) -> int:
        return self.whole.periods.end.item(self.stop - 1)

    @property
    def with_whole_fixed_periods(self) -> "Part":
        """From the latest earlier day on which both legs start a period."""
        floating, fixed = self.whole.dated
        shared = np.isin(floating.start[: self.first + 1], (fixed or floating).start)
        return replace(self, first=int(np.flatnonzero(shared)[-1]))

    def _periods(self, swap: Swap[Any]) -> tuple[Periods, Periods]:
        floating, fixed = swap_periods(Batch.of([swap]), self.whole.market.holidays, problems := Problems())
        problems.raise_first()
        return floating, fixed or floating

    def _ways(self, swap: Swap[Any]) -> Iterator[dict[str, Any]]:
        """An adjusted date can suggest another day of the month, so each way to state the dates is tried."""
        whole, anchor = self.whole.periods, self.whole.trade.effective_date
        meant = [serial(anchor) if anchor else whole.start[0], *whole.accruals.unadjusted_end[whole.place]]
        days = [*map(from_serial, meant[self.first : self.stop + 1])]
        if len(days) == 2 and swap.product == self.whole.trade.product:
            # The long stub keeps a lone period whole where adjustment has stretched it.
            yield {"effective_date": from_serial(self.start), "maturity_date": from_serial(self.end), "stub": "long"}
        regular = [(None, None), (days[1], None), (None, days[-2]), (days[1], days[-2])]
        stubs = [("short", "long"), ("short_final", "long_final")]
        generations = dict.fromkeys((swap.rules.date_generation, *_GENERATIONS))
        ways = itertools.product(regular, stubs, (from_serial(self.start), days[0]), generations, (0, 1))
        for (first, last), stub, start, generation, long in ways:
            dates: dict[str, Any] = {"effective_date": start, "maturity_date": days[-1]}
            dates |= {"first_regular_date": first, "last_regular_date": last}
            terms = {"date_generation": generation, "stub": stub[long]}
            yield dates | {name: value for name, value in terms.items() if value != getattr(swap.rules, name)}

    def _fits(self, swap: Swap[Any], *, both_legs: bool) -> bool:
        (floating, fixed), whole, own = self._periods(swap), self.whole.periods, slice(self.first, self.stop)
        start = whole.calendar.adjusted(np.array([self.start]), swap.rules.business_day_convention)
        cuts = (self.whole.dated[1] or whole).end
        pairs: list[tuple[Any, Any]] = [(floating.start[:1], start), (floating.end, whole.end[own])]
        if both_legs:
            pairs.append((fixed.end[:-1], cuts[(cuts > self.start) & (cuts < self.end)]))
        is_unset = whole.start[self.stop - 1] >= self.whole.market.today
        if isinstance(swap.rules, JibarRules) and (is_unset or swap.rules.interpolates_stubs):  # then a stub differs
            pairs.append((floating.is_stub, whole.is_stub[own]))
        return all(np.array_equal(*pair) for pair in pairs)

    def dated(self, swap: S, *, both_legs: bool = True) -> S:
        """A swap without lists, on the part's dates. It departs from its own terms as little as that needs."""
        for terms in self._ways(swap):
            with suppress(InputError):
                if self._fits(other := swap.replace(**terms), both_legs=both_legs):
                    return other
        span = f"from {from_serial(self.start)} to {from_serial(self.end)}"
        raise InputError(f"no one {swap.product} has the dates of its periods {span}: split it where they change")

    def has_due(self, swap: Swap[Any]) -> bool:
        """Whether a swap on both its legs' dates has the same fixed coupons still to pay."""
        whole, today = self.whole.dated[1] or self.whole.periods, self.whole.market.today
        due = whole.payment[whole.end > self.start] > today
        return bool(due.sum() == (self._periods(swap)[1].payment > today).sum())

    def valued(self, swap: S, spreads: Floats) -> S:
        """With the whole's notionals and fixed rates in its own periods. `spreads` are by the whole's."""
        whole, (floating, fixed) = self.whole, self._periods(swap)
        whole_fixed = whole.dated[1] or whole.periods
        less_often = fixed if pays_fixed_less_often(swap.rules) else floating
        return swap.replace(
            notional=_in_force(whole.periods, whole.periods.notional, less_often),
            rate=_in_force(whole_fixed, whole.batch.by_period("rate", whole_fixed, whole.fixed_rate), fixed),
            spread=_in_force(whole.periods, spreads, floating),
        )
