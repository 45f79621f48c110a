"""Runs every paper's checks."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from zaronia_ql.conformance import afma, ccbs, jse, ois
from zaronia_ql.conformance.figures import Context, Figure
from zaronia_ql.conformance.own_results import compared
from zaronia_ql.conformance.report import Report
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.registry import convention, published
from zaronia_ql.fixings.reading import FixingsLike, read_histories
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.errors import InputError

_SUITES: tuple[Callable[[Context], Iterator[Figure]], ...] = (ois.checks, ccbs.checks, afma.checks, jse.checks)


class _Asked(dict[str, Convention]):
    """Stand-ins that remember which names the checks asked for."""

    def __init__(self) -> None:
        super().__init__()
        self.names: set[str] = set()

    def get(self, name: str, default: Any = None) -> Any:
        self.names.add(name)
        return super().get(name, default)


def _replaced(own: Convention) -> str:
    """The published convention that a user's one stands in for: of its name, or else of its kind and currency."""
    alike = [
        each
        for each in published()
        if (each.kind, getattr(each, "currency", None)) == (own.kind, getattr(own, "currency", None))
    ]
    return next((each.name for each in alike if each.name == own.name), alike[0].name if alike else own.name)


def validate(*, conventions: Any = (), fixings: FixingsLike = None, against: TableLike | None = None) -> pd.DataFrame:
    """The papers' worked numbers beside ours, a row a figure.

    `status` is `matches`, `erratum` (the paper is wrong, and we have the right figure), `approximate`,
    `not checkable` or `failed`.

    Args:
        conventions: your own conventions or TOML files, to run the examples on in place of the published ones.
        fixings: publishers' downloads, for the factors whose tables omit rows.
        against: your own system's results, to compare in place of ours. A row a period, with `example`
            and any of `accrual_start, accrual_end, payment_date, factor, acfr, amount`.
    """
    stand_ins = _Asked()
    for each in conventions if isinstance(conventions, list | tuple) else [conventions]:
        own = each if isinstance(each, Convention) else convention(each)
        stand_ins[_replaced(own)] = own
    context = Context(stand_ins, {} if fixings is None else read_histories(fixings, "ZARONIA"))
    figures = [figure for suite in _SUITES for figure in suite(context)]
    if idle := [own.name for name, own in stand_ins.items() if name not in stand_ins.names]:
        raise InputError(
            f"no worked example would test {', '.join(idle)}: they use {', '.join(sorted(stand_ins.names))}"
        )
    return Report(
        [
            (each.source, each.check, str(each.printed), each.shown, each.status, each.difference, each.note)
            for each in (figures if against is None else compared(figures, against))
        ],
        columns=["source", "check", "printed", "computed", "status", "difference", "note"],
    )
