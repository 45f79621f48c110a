"""Which published table a user's own takes the place of."""

from collections.abc import Collection, Iterable

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.registry import published
from zaronia_ql.values.errors import InputError


def _distance(own: Convention, other: Convention) -> tuple[bool, int, int]:
    """A table that is based on another keeps the sources of the rows that it leaves alone, and they settle a tie."""
    rows = own.features()
    return (
        own.name != other.name,
        sum(getattr(own, row) != getattr(other, row) for row in rows),
        sum(own.source(row) != other.source(row) for row in rows),
    )


def nearest(own: Convention) -> str | None:
    """Of its kind and currency: the one of its name, or else the one from which the fewest rows differ."""
    of_kind = [each for each in published() if each.kind == own.kind]
    alike = [each for each in of_kind if getattr(each, "currency", None) == getattr(own, "currency", None)]
    candidates = alike or [each for each in of_kind if each.name == own.name]
    return min(candidates, key=lambda each: _distance(own, each)).name if candidates else None


def stand_ins(tables: Iterable[Convention], tested: Collection[str]) -> dict[str, list[Convention]]:
    """A user's tables, by the name of the published one whose examples they run."""
    replaced: dict[str, list[Convention]] = {}
    for table in tables:
        if (name := nearest(table)) is None or name not in tested:
            raise InputError(f"no worked example would test {table.name}: none uses a table of its kind and currency")
        replaced.setdefault(name, []).append(table)
    return replaced
