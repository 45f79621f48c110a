"""Results by trade, or totalled by a column of the trades file."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from zaronia_ql.book_risk.positions import Position
from zaronia_ql.books.book import Book
from zaronia_ql.dates.serials import Floats, Indices
from zaronia_ql.legs.stacks import totals
from zaronia_ql.products.results import Texts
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


def _runs(column: Floats, length: int) -> Floats:
    """A view with a row for each place in the column: the entries from there on."""
    return sliding_window_view(column, length, writeable=True) if len(column) >= length else np.empty((0, length))


def _spread_out(values: list[str | None], codes: Indices) -> Texts:
    if len(set(values)) != 1:
        return np.array(values, object)[codes]
    column = np.empty(len(codes), object)
    if values[0] is not None:
        column.fill(values[0])
    return column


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
        failed, count = np.array(list(failures), np.int64), len(self.book.ids)
        widths, firsts = np.zeros((2, count), np.int64)
        widths[failed], firsts[failed] = 1, range(len(failed))
        texts: dict[str, list[Any]] = {name: [None] * len(failed) for name in ("currency", *labels)}
        texts["error"] = [str(error) for error in failures.values()]
        kept = []
        for position, buckets, measures in parts:
            good = ~np.isin(position.batch.rows, failed) if failures else slice(None)
            rows, width = position.batch.rows[good], measures[results[0]].shape[1]
            widths[rows], firsts[rows] = width, len(texts["error"])
            shared = {"currency": [position.batch.trade.currency] * width, "error": [None] * width}
            for name, values in (shared | buckets).items():
                texts[name].extend(values)
            kept.append((rows, {name: measures[name][good] for name in results}))
        starts, size = np.cumsum(widths) - widths, int(widths.sum())
        columns: dict[str, Any] = {name: np.full(size, np.nan) for name in results}
        for rows, figures in kept:
            for name, each in figures.items():
                _runs(columns[name], each.shape[1])[starts[rows]] = each + 0.0
        trades = np.arange(count).repeat(widths)
        codes = (firsts - starts).repeat(widths)
        codes += np.arange(size)
        columns |= {name: _spread_out(values, codes) for name, values in texts.items()}
        columns["id"] = np.fromiter(self.book.ids, object, count)[trades]
        order = ("id", "currency", *labels, *results, "error")
        return pd.DataFrame(
            {name: pd.Series(columns[name], dtype=columns[name].dtype, copy=False) for name in order}, copy=False
        )
