"""Runs every paper's checks."""

from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from zaronia_ql.conformance import afma, averages, benchmarks, ccbs, derived, jse, notes, ois
from zaronia_ql.conformance.figures import Example, Figure
from zaronia_ql.conformance.own_results import compared
from zaronia_ql.conformance.report import Report
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.likeness import nearest
from zaronia_ql.conventions.registry import convention
from zaronia_ql.fixings.reading import FixingsLike, read_histories
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.errors import InputError

_SUITES = (ois, ccbs, afma, notes, jse, benchmarks, averages, derived)
_COLUMNS = ["source", "check", "printed", "computed", "status", "difference", "note"]


def examples() -> list[Example]:
    return [example for suite in _SUITES for example in suite.examples()]


def _row(figure: Figure) -> tuple[object, ...]:
    return figure.source, figure.check, str(figure.printed), figure.shown, figure.status, figure.difference, figure.note


def _stand_ins(tables: Iterable[Convention], tested: Collection[str]) -> dict[str, list[Convention]]:
    """A user's tables, by the name of the published one whose examples they run."""
    replaced: dict[str, list[Convention]] = {}
    for table in tables:
        if (usual := nearest(table)) is None or usual.name not in tested:
            raise InputError(f"no worked example would test {table.name}: none uses a table of its kind and currency")
        replaced.setdefault(usual.name, []).append(table)
    return replaced


def validate(*, conventions: Any = (), fixings: FixingsLike = None, against: TableLike | None = None) -> pd.DataFrame:
    """The papers' worked numbers beside ours, a row a figure.

    `status` is `matches`, `derived` (the paper prints only the rule, and `printed` is a separate working of it),
    `erratum` (the paper is wrong, and we have the right figure), `approximate`, `not checkable` or `failed`.
    `table` is the convention that gave the figure. A report on `against` has no such column.

    Args:
        conventions: your own conventions or TOML files. Each takes the place of the published one nearest to it.
        fixings: publishers' downloads, for the factors whose tables omit rows, and a note's announced coupon.
        against: your own system's results, to compare in place of ours. A row a period, with `example`
            and any of `accrual_start, accrual_end, payment_date, factor, acfr, amount`.
    """
    given = conventions if isinstance(conventions, list | tuple) else [conventions]
    own = [each if isinstance(each, Convention) else convention(each) for each in given]
    chosen = examples()
    replaced = _stand_ins(own, {example.table for example in chosen})
    downloads = {} if fixings is None else read_histories(fixings, "ZARONIA")
    results = [
        (figure, table.name)
        for example in chosen
        for table in replaced.get(example.table) or [convention(example.table)]
        for figure in example.run(table, downloads)
    ]
    if against is not None:
        return Report(map(_row, compared([figure for figure, _ in results], against)), columns=_COLUMNS)
    return Report([(*_row(figure), name) for figure, name in results], columns=[*_COLUMNS, "table"])
