"""Bond futures at their marks, and the `futures` file."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from zaronia_ql.conventions.jse import BondConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.jse.bonds import Bond, rand_rates
from zaronia_ql.jse.catalogue import Bonds
from zaronia_ql.jse.cells import positive_rates, sound_rows
from zaronia_ql.jse.days import Days
from zaronia_ql.jse.formula import Settlement
from zaronia_ql.tables.dated import on_date
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.values.errors import InputError, choose
from zaronia_ql.values.numbers import exact, round_half_up

_LAYOUT = layout("futures")

Node = tuple[str, date, float]
"""A point of the bond option surface: bond, expiry and moneyness."""
Surface = dict[Node, float]
"""All-in price volatilities."""


@dataclass(frozen=True)
class Future:
    bond: Bond
    expiry: date
    ytm: float
    days: Days

    @cached_property
    def delivery(self) -> Settlement:
        return Settlement(self.bond, self.days.calendar.advance(self.expiry, self.days.rules.delivery_lag))

    @cached_property
    def all_in(self) -> float:
        return self.delivery.at_yield(self.ytm).all_in

    def _modified_duration(self, bond: Bond) -> float:
        day = self.expiry if self.days.rules.duration_date == "expiry" else self.delivery.settle
        price, slope, _ = Settlement(bond, day).all_in(self.ytm)
        return -slope / price

    @cached_property
    def modified_duration(self) -> float:
        return self._modified_duration(self.bond)

    @cached_property
    def interpolation_duration(self) -> float:
        """The bond's place among the swaps. The note takes it to trade at par, as they do."""
        at_par = self.days.rules.interpolation_duration == "par"
        return self._modified_duration(self.bond.replace(coupon=self.ytm)) if at_par else self.modified_duration

    @property
    def vol_ratio(self) -> float:
        """Price volatility over yield volatility: the same at every strike, as in the table of the note's step 4."""
        return self.ytm * self.modified_duration

    def node(self, moneyness: float) -> Node:
        return self.bond.code, self.expiry, moneyness

    def strike(self, moneyness: float) -> float:
        step = exact(self.days.rules.strike_step)
        return float(round_half_up(exact(self.ytm) * exact(moneyness) / step, 0) * step)


Futures = dict[tuple[str, date], Future]


def read_futures(source: TableLike, as_of: date, bonds: Bonds, days: Days) -> Futures:
    """The day's futures by bond and expiry, earliest expiry first. A `date` column may hold a history."""
    table = on_date(read_table(source, _LAYOUT), as_of)
    table.require(*_LAYOUT.required)
    formula = lookup(days.rules.bond_convention, BondConvention)
    named = table.parsed("bond", lambda text: bonds[choose("bond", text, bonds)].replace(convention=formula))
    expiries, yields = table.dates("expiry"), positive_rates(table, "yield", rand_rates())
    futures: Futures = {}
    for row, bond, expiry, ytm in sound_rows(table, named, expiries, yields):
        if expiry < as_of:
            table.note(row, f"it expired on {expiry}, before {as_of}: remove the row")
        elif not days.calendar.is_open(expiry):
            table.note(row, f"its expiry, {expiry}, is not a business day: check it")
        elif days.calendar.advance(expiry, days.rules.delivery_lag) >= bond.maturity:
            table.note(row, f"{bond.code} matures on {bond.maturity}, too early for this future: remove the row")
        elif futures.setdefault((bond.code, expiry), Future(bond, expiry, ytm, days)).ytm != ytm:
            table.note(row, f"{bond.code} {expiry} has another yield in an earlier row: keep one")
    table.raise_problems()
    if not futures:
        raise InputError(f"{table.name} has no futures: add a row for each bond and expiry")
    return dict(sorted(futures.items(), key=lambda item: item[1].expiry))
