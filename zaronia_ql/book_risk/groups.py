"""Results by trade, or totalled by a column of the trades file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zaronia_ql.book_risk.positions import Position
from zaronia_ql.books.book import Book
from zaronia_ql.dates.serials import Floats, Indices
from zaronia_ql.legs.stacks import totals
from zaronia_ql.tables.cells import coded
from zaronia_ql.tables.table import as_text
from zaronia_ql.values.errors import Errors, Failures, choose, key


class Part(NamedTuple):
    position: Position
    labels: dict[str, list[str]]
    """Of each bucket."""
    results: dict[str, Floats]
    """A row a trade or total, and a column a bucket."""


def by_group(results: Floats, groups: Indices | None) -> Floats:
    """From a row a trade."""
    return results if groups is None else totals(groups, results.T, int(groups.max()) + 1).T


def _runs(column: NDArray[Any], length: int) -> NDArray[Any]:
    """A view with a row for each place in the column: the entries from there on."""
    if len(column) < length:
        return np.empty((0, length), column.dtype)
    return sliding_window_view(column, length, writeable=True)


@dataclass(frozen=True)
class Groups:
    """Totals never add two currencies, and a group with a failed trade has no total.

    Where the report has a column of the same name, as a ladder has `tenor`, the trades' own is `trade_tenor`.
    """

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

    def of(self, position: Position) -> tuple[Indices | None, list[str]]:
        """The group of each of a position's trades, unless results are by trade, and those groups' names."""
        rows, trade = position.batch.rows, position.batch.trade
        if self.column == "id":
            return None, []
        if self.column in ("currency", "product", "side"):
            codes, names = np.zeros(len(rows), np.int64), [str(getattr(trade, self.column))]
        else:
            codes, distinct = pd.factorize(self._labels[0][rows])
            names = [self._labels[1][each] for each in distinct.tolist()]
        return codes, names

    def totalled(self, part: Part) -> Part:
        codes = self.of(part.position)[0]
        return part._replace(results={name: by_group(each, codes) for name, each in part.results.items()})

    def frame(
        self, parts: list[Part], failures: Failures, errors: Errors, labels: tuple[str, ...], results: tuple[str, ...]
    ) -> pd.DataFrame:
        if self.column == "id":
            self.book.settle(failures, errors)
            return self.book.noting(failures, self._by_trade(parts, failures, labels, results))
        self.book.settle(failures, "raise", "A total would leave them out: mend or remove them.")
        group = f"trade_{self.column}" if self.column in (*labels, *results) else self.column
        keys = list(dict.fromkeys([group, "currency", *labels]))
        frames = []
        for position, buckets, measures in parts:
            names, width = self.of(position)[1], next(iter(measures.values())).shape[1]
            columns = {group: np.repeat(names, width), "currency": position.batch.trade.currency}
            columns |= {name: np.tile(np.array(values, object), len(names)) for name, values in buckets.items()}
            frames.append(pd.DataFrame(columns | {name: values.ravel() for name, values in measures.items()}))
        whole = pd.concat(frames) if frames else pd.DataFrame(columns=[*keys, *results])
        sums = whole.groupby(keys, sort=False, dropna=False)[list(results)].sum().reset_index()
        return sums.sort_values(group, kind="stable", ignore_index=True)

    def _by_trade(
        self, parts: list[Part], failures: Failures, labels: tuple[str, ...], results: tuple[str, ...]
    ) -> pd.DataFrame:
        """Rows are written straight to their places: sorting millions of them would cost more than the risk."""
        failed, ids = np.array(list(failures), np.int64), np.fromiter(self.book.ids, object, len(self.book.ids))
        blocks: list[tuple[Indices, int, dict[str, NDArray[Any]]]]
        blocks = [(failed, 1, {"error": np.array([*map(str, failures.values())], object)[:, None]})]
        for position, buckets, measures in parts:
            good = ~np.isin(position.batch.rows, failed) if failures else slice(None)
            texts = {"currency": position.batch.trade.currency, **buckets}
            cells = {name: np.array(each, object) for name, each in texts.items()}
            cells |= {name: measures[name][good] + 0.0 for name in results}
            blocks.append((position.batch.rows[good], cells[results[0]].shape[1], cells))
        widths = np.zeros(len(ids), np.int64)
        for rows, width, _ in blocks:
            widths[rows] = width
        starts, size = widths.cumsum() - widths, int(widths.sum())
        order = ("id", "currency", *labels, *results, "error")
        columns = {name: np.full(size, np.nan) if name in results else np.empty(size, object) for name in order}
        for rows, width, cells in blocks:
            for name, each in (cells | {"id": ids[rows, None]}).items():
                _runs(columns[name], width)[starts[rows]] = each
        return pd.DataFrame(
            {name: pd.Series(columns[name], dtype=columns[name].dtype, copy=False) for name in order}, copy=False
        )
