"""Why some trades of a batch have no result, while the others go on."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from zaronia_ql.dates.serials import Flags, Floats, Indices
from zaronia_ql.fixings.history import MissingFixingsError
from zaronia_ql.legs.stacks import on_any
from zaronia_ql.values.errors import Failures, InputError

T = TypeVar("T")
_ON_A_STACK = "it has no value on one of the markets"
"""No user sees this: the markets are then taken one by one, which gives the reason."""


class Problems(dict[int, InputError]):
    """Each failed trade's first error, by its place in the batch. Gaps in the fixings are all named."""

    def add(self, trade: int, error: InputError) -> None:
        known = self.setdefault(trade, error)
        if known is not error and isinstance(known, MissingFixingsError) and isinstance(error, MissingFixingsError):
            self[trade] = known.joined(error)

    def lacks(self, trade: int, error: InputError) -> None:
        """The market lacks what some of a trade's periods need. Its dates, and its other fixed periods, still hold."""
        self.add(trade, error)

    def where(self, failed: Flags, message: str | Callable[[int], str], owner: Indices | None = None) -> None:
        """Fail each marked trade, or with `owner`, the trade of each marked period."""
        if failed.any():
            if failed.ndim > 1:
                failed, message = on_any(failed), _ON_A_STACK
            for at in np.flatnonzero(failed).tolist():
                trade = at if owner is None else int(owner[at])
                if trade not in self:
                    self[trade] = InputError(message if isinstance(message, str) else message(at))

    def where_not_finite(self, amounts: Floats, owner: Indices | None = None) -> None:
        self.where(~np.isfinite(amounts), "it has no finite value: check its terms", owner)

    def of(self, result: tuple[T, Failures], owner: Indices) -> T:
        """A result by period, with its failures put down to their trades."""
        for at, error in result[1].items():
            self.lacks(int(owner[at]), error)
        return result[0]

    def failed(self, count: int) -> Flags:
        marks = np.zeros(count, bool)
        marks[list(self)] = True
        return marks

    def noting(self, calculate: Callable[[], T], count: int) -> T | None:
        """A calculation's result, or None if it failed for all of `count` trades."""
        try:
            with np.errstate(all="ignore"):  # a failed trade's numbers are NaN, and are dropped
                return calculate()
        except (InputError, RuntimeError) as error:  # QuantLib raises RuntimeError
            for trade in range(count):
                self.add(trade, error if isinstance(error, InputError) else InputError(str(error)))
            return None

    def by_row(self, rows: Indices) -> Failures:
        """By the trades' places in their book."""
        return {int(rows[trade]): error for trade, error in self.items()}

    def raise_first(self) -> None:
        for error in self.values():
            raise error
