"""Either side's cash flows, in arrays."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from zaronia_ql.conventions.vocabulary import Currency
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.rates import STATUSES as _STATUSES
from zaronia_ql.values.fields import choices

# Words go by their places in these. The first is for a cell that is empty.
KINDS = (None, "interest", "notional", "premium")
LEGS = (None, "fixed", "floating", "net")
CURRENCIES = (None, *choices(Currency), "another")
STATUSES = (None, *_STATUSES)
WORDS = {"kind": KINDS, "leg": LEGS, "currency": CURRENCIES, "status": STATUSES}
INTEREST = KINDS.index("interest")
FIXED_LEG, FLOATING_LEG, NET = LEGS.index("fixed"), LEGS.index("floating"), LEGS.index("net")
PROJECTED, SETTLED = STATUSES.index("projected"), STATUSES.index("fixed")

DATES = ("accrual_start", "accrual_end", "payment_date")
NUMBERS = ("rate", "notional", "amount")


class Sheet(NamedTuple):
    """A row a flow. An empty cell is 0, or NaN among numbers. One that we cannot work out is infinite."""

    trade: Indices
    kind: Indices
    leg: Indices
    currency: Indices
    status: Indices
    accrual_start: Serials
    accrual_end: Serials
    payment_date: Serials
    rate: Floats
    notional: Floats
    amount: Floats

    @classmethod
    def of(cls, trade: Indices, **columns: Any) -> "Sheet":
        """A column may be one value for all rows, or None."""
        filled = {
            name: np.full(len(trade), np.nan) if name in NUMBERS else np.zeros(len(trade), np.int64)
            for name in cls._fields
        }
        for name, cells in (columns | {"trade": trade}).items():
            if cells is not None:
                filled[name][:] = cells
        return cls._make(filled.values())

    @classmethod
    def joined(cls, sheets: Sequence["Sheet"]) -> "Sheet":
        """By trade, and then in order of date."""
        whole = cls._make(map(np.concatenate, zip(cls.of(np.empty(0, np.int64)), *sheets, strict=True)))
        return whole.take(whole.order)

    @property
    def order(self) -> Indices:
        return np.lexsort([self.accrual_start, self.accrual_end, self.payment_date, self.trade])

    @property
    def size(self) -> int:
        return len(self.trade)

    def take(self, chosen: Flags | Indices) -> "Sheet":
        return Sheet._make(column[chosen] for column in self)

    def has(self, field: str) -> Flags:
        cells: Floats = getattr(self, field)
        return ~np.isnan(cells) if field in NUMBERS else cells > 0

    def netted(self) -> "Sheet":
        """Legs that are paid on one day as one row, which has the floating leg's dates and rate."""
        if not self.leg.any():
            return self
        return Sheet.joined([self.take(self.leg == 0), self.take(self.leg > 0).summed()])

    def summed(self) -> "Sheet":
        """A row for each trade's payment in a currency on a day. It has the dates and rate of any floating interest."""
        keys = self.currency, self.payment_date, self.trade
        order = np.lexsort([-self.leg, self.kind, *keys])
        firsts, rows = np.flatnonzero(np.diff(np.array(keys)[:, order], prepend=-1).any(axis=0)), self.take(order)
        amount, status = np.add.reduceat(rows.amount, firsts), np.minimum.reduceat(rows.status, firsts)
        return rows.take(firsts)._replace(leg=np.zeros_like(firsts), amount=amount, status=status)
