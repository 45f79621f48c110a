"""What a product says of its trades: rows of the reports, in arrays."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from zaronia_ql.dates.serials import Floats, Indices, Serials
from zaronia_ql.legs.leg import Leg
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.rates import FIXED, STATUSES

Texts = NDArray[np.object_]
_STATUSES = np.array(STATUSES, object)


def add_note(notes: Texts, trades: Indices, note: str) -> None:
    for at in np.unique(trades).tolist():
        notes[at] = "; ".join(filter(None, [notes[at], note]))


@dataclass(frozen=True, kw_only=True)
class Rows:
    """Each field is a column, with an entry a row or one for all. Dates are serial numbers, and 0 is none.

    A field that is None is no column.
    """

    owner: Indices | None = None
    """Each row's trade within its batch. Without it there is a row a trade."""

    def columns(self) -> dict[str, Any]:
        return {name: cells for name, cells in vars(self).items() if cells is not None and name != "owner"}


@dataclass(frozen=True, kw_only=True)
class PeriodRows(Rows):
    accrual_start: Serials | None = None
    accrual_end: Serials | None = None
    payment_date: Serials | int
    days: Serials | None = None
    year_fraction: Floats | None = None
    notional: Floats | float
    expiry_date: Serials | int | None = None
    premium_date: Serials | int | None = None
    leg: str | None = None
    """Where a swap's two are paid apart."""

    @classmethod
    def of(cls, periods: Periods, expiry: Serials | None = None, premium: Serials | None = None) -> Self:
        """`expiry` has an entry a period, and `premium` one a trade."""
        return cls(
            owner=periods.owner,
            accrual_start=periods.start,
            accrual_end=periods.end,
            payment_date=periods.payment,
            days=periods.end - periods.start,
            year_fraction=periods.fraction,
            notional=periods.notional,
            expiry_date=expiry,
            premium_date=None if premium is None else premium[periods.owner],
        )


@dataclass(frozen=True, kw_only=True)
class Flows(Rows):
    """Payments, signed for the holder."""

    owner: Indices
    kind: Literal["interest", "notional", "premium"]
    payment_date: Serials
    amount: Floats
    status: Indices | int = FIXED
    currency: str | None = None
    """Where it is not the trade's."""
    accrual_start: Serials | None = None
    accrual_end: Serials | None = None
    rate: Floats | None = None
    notional: Floats | None = None
    leg: str | None = None
    """Where a swap's two are paid apart."""

    @classmethod
    def interest(cls, leg: Leg, amounts: Floats, currency: str | None = None) -> Self:
        return cls(
            owner=leg.owner,
            kind="interest",
            payment_date=leg.payment,
            amount=amounts,
            status=leg.status,
            currency=currency,
            accrual_start=leg.start,
            accrual_end=leg.end,
            rate=leg.rate,
            notional=leg.notional,
        )

    def paid_between(self, first: int, last: int) -> Self:
        if (due := (first <= self.payment_date) & (self.payment_date <= last)).all():
            return self
        arrays: dict[str, Any] = {name: each[due] for name, each in vars(self).items() if np.ndim(each)}
        return replace(self, **arrays)

    def columns(self) -> dict[str, Any]:
        return super().columns() | {"status": _STATUSES[self.status], "amount": self.amount + 0.0}


@dataclass(frozen=True, kw_only=True)
class Value(Rows):
    npv: Floats
    rate: Floats
    """The fixed rate, strike or basis, as a number also where it was written `ATM`."""
    atm_rate: Floats | float | None = None
    accrued: Floats | None = None
    clean_value: Floats | None = None
