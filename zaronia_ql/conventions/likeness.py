"""Which published table a user's own takes the place of."""

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.registry import published


def _likeness(own: Convention, other: Convention) -> tuple[bool, int, int]:
    """A table that is based on another keeps the sources of the rows that it leaves alone."""
    alike = sum(getattr(own, row) == getattr(other, row) for row in own.features())
    return own.name == other.name, len({*own.sources} & {*other.sources}), alike


def nearest(own: Convention) -> Convention | None:
    """Of its kind and currency: the one of its name, the one that it is based on, or the one with most rows alike."""
    of_kind = [each for each in published() if each.kind == own.kind]
    alike = [each for each in of_kind if getattr(each, "currency", None) == getattr(own, "currency", None)]
    candidates = alike or [each for each in of_kind if each.name == own.name]
    return max(candidates, key=lambda each: _likeness(own, each), default=None)
