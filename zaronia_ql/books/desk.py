"""A desk's own convention tables, in place of the published ones for a whole book."""

from collections.abc import Iterable, Sequence
from os import PathLike

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.likeness import nearest
from zaronia_ql.conventions.registry import conventions_in, published
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError, notice

_One = str | PathLike[str] | Convention
ConventionsLike = _One | Sequence[_One] | None
"""A convention, its name or a TOML file of one or more, or a list of those."""


def _computing(table: Convention) -> list[object]:
    return [table.kind, *(getattr(table, name) for name in table.computing_features())]


def _stands_for(own: Convention) -> list[str]:
    """The published table that it is nearest to, and those that compute as that one does."""
    usual = _computing(nearest(own) or own)
    return [each.name for each in published() if _computing(each) == usual]


class Desk:
    """Which of its tables takes the place of each published one. A trade that names its own convention keeps that."""

    def __init__(self, given: ConventionsLike = None) -> None:
        several = () if given is None else given if isinstance(given, list | tuple) else [given]
        self._tables = [table for each in several for table in _tables(each)]
        self._instead: dict[str, Convention] = {}
        for table in self._tables:
            for name in _stands_for(table):
                if (first := self._instead.setdefault(name, table)) != table:
                    raise InputError(
                        f"{first.name} and {table.name} both take the place of {name}: give one, as in "
                        f"desk.toml#{first.name}, and name the other in its trades' column convention"
                    )

    def __bool__(self) -> bool:
        return bool(self._tables)

    def applied(self, trade: AnyTrade) -> AnyTrade:
        own = None if trade.convention or not self else self._instead.get(trade.standard_convention)
        return trade.replace(convention=own) if own else trade

    def check(self, trades: Iterable[AnyTrade]) -> None:
        """Say which published tables are still followed. If no trade follows the desk's, that is a mistake."""
        rules = {trade.convention or trade.standard_convention: not trade.convention for trade in trades}
        names = ", ".join(table.name for table in self._tables)
        left = ", ".join(sorted(str(name) for name, is_standard in rules.items() if is_standard))
        if not rules or rules.keys() & {*self._tables}:
            if left:
                notice(f"some trades fit no table of {names}, and follow {left}")
        elif left:
            raise InputError(
                f"no trade fits {names}, as they follow {left}: "
                "base a table on one of those, or check the trades' product and currency"
            )
        else:
            notice(f"{names} is not used, as every trade names its own convention")


def _tables(given: object) -> list[Convention]:
    if not isinstance(given, str | PathLike | Convention):
        raise InputError(f"give a convention, its name or its TOML file, not {type(given).__name__}")
    return [given] if isinstance(given, Convention) else conventions_in(given)


NO_DESK = Desk()
