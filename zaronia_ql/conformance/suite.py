"""Runs every paper's checks."""

from typing import Any

import pandas as pd

from zaronia_ql.conformance import afma, ccbs, jse, ois
from zaronia_ql.conformance.figures import Example
from zaronia_ql.conformance.own_results import compared
from zaronia_ql.conformance.report import Report
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.registry import convention, published
from zaronia_ql.fixings.reading import FixingsLike, read_histories
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.errors import InputError

_SUITES = (ois, ccbs, afma, jse)


def examples() -> list[Example]:
    return [example for suite in _SUITES for example in suite.examples()]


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

    `status` is `matches`, `derived` (the paper prints only the rule, and `printed` is a separate working of it),
    `erratum` (the paper is wrong, and we have the right figure), `approximate`, `not checkable` or `failed`.

    Args:
        conventions: your own conventions or TOML files, to run the examples on in place of the published ones.
        fixings: publishers' downloads, for the factors whose tables omit rows.
        against: your own system's results, to compare in place of ours. A row a period, with `example`
            and any of `accrual_start, accrual_end, payment_date, factor, acfr, amount`.
    """
    given = conventions if isinstance(conventions, list | tuple) else [conventions]
    own = [each if isinstance(each, Convention) else convention(each) for each in given]
    stand_ins, chosen = {_replaced(table): table for table in own}, examples()
    tested = {example.table for example in chosen}
    if idle := [table.name for name, table in stand_ins.items() if name not in tested]:
        raise InputError(f"no worked example would test {', '.join(idle)}: they use {', '.join(sorted(tested))}")
    downloads = {} if fixings is None else read_histories(fixings, "ZARONIA")
    figures = [
        figure for each in chosen for figure in each.run(stand_ins.get(each.table) or convention(each.table), downloads)
    ]
    return Report(
        [
            (each.source, each.check, str(each.printed), each.shown, each.status, each.difference, each.note)
            for each in (figures if against is None else compared(figures, against))
        ],
        columns=["source", "check", "printed", "computed", "status", "difference", "note"],
    )
