"""A book's trades in groups, by one of their terms or by a column of the user's own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.books.book import Book
from zaronia_ql.dates.serials import Indices
from zaronia_ql.products.batch import Batch
from zaronia_ql.tables.cells import coded
from zaronia_ql.tables.table import as_text
from zaronia_ql.values.errors import Failures, choose, key


def apart_from(name: str, taken: Sequence[str]) -> str:
    """Where a report has a column of the same name, as a ladder has `tenor`, the trades' own is `trade_tenor`."""
    return apart_from(f"trade_{name}", taken) if key(name) in map(key, taken) else name


@dataclass(frozen=True)
class Grouping:
    """Totals never add two currencies, and a book with a failed trade has none."""

    book: Book
    by: str

    @cached_property
    def column(self) -> str:
        alone = not self.book.columns and len(self.book.ids) == 1 and not self.book.failures
        terms = type(self.book.trade(0)).model_fields if alone else self.book.columns
        names = ["id", "currency", *terms, "product", "side", *self.book.by_header]
        names = [*{key(name): name for name in reversed(names)}.values()][::-1]
        return choose("column to total by", self.by, dict.fromkeys(names))

    @cached_property
    def _labels(self) -> tuple[Indices, list[str]]:
        """Each trade's group, and the groups' names."""
        book, name = self.book, self.column
        if name in book.columns:
            cells: Sequence[Any] = [book.columns[name].at(row) for row in range(len(book.ids))]
        elif name in book.by_header:
            cells = book.by_header[name]
        else:  # a single trade has no columns
            cells = [getattr(book.trade(0), name)]
        codes, distinct = coded(cells)
        return codes, ["" if each is None else as_text(each) for each in distinct]

    def of(self, batch: Batch[Any]) -> tuple[Indices | None, list[str]]:
        """The group of each of a batch's trades, unless results are by trade, and those groups' names."""
        if self.column == "id":
            return None, []
        if self.column in ("currency", "product", "side"):
            return np.zeros(len(batch), np.int64), [str(getattr(batch.trade, self.column))]
        codes, distinct = pd.factorize(self._labels[0][batch.rows])
        return codes, [self._labels[1][each] for each in distinct.tolist()]

    def totals(
        self, parts: Sequence[dict[str, Any]], failures: Failures, labels: Sequence[str], results: Sequence[str]
    ) -> pd.DataFrame:
        """Each part has the columns `group` and `currency`, the `labels`, and the `results` that are added up."""
        self.book.settle(failures, "raise", "A total would leave them out: mend or remove them.")
        group = apart_from(self.column, [*labels, *results])
        keys = list(dict.fromkeys([group, "currency", *labels]))
        frames = [pd.DataFrame({n: part[n] for n in (*keys[1:], *results)} | {group: part["group"]}) for part in parts]
        whole = pd.concat(frames) if frames else pd.DataFrame(columns=[*keys, *results])
        sums = whole.groupby(keys, sort=False, dropna=False)[list(results)].sum().reset_index()
        return sums.sort_values(group, kind="stable", ignore_index=True)
