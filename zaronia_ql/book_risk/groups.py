"""Results in buckets: by trade, or totalled by a column of the trades file."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from zaronia_ql.book_risk.positions import Position
from zaronia_ql.books.grouping import Grouping
from zaronia_ql.dates.serials import Floats, Indices
from zaronia_ql.legs.stacks import totals
from zaronia_ql.values.errors import Errors, Failures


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


class Groups(Grouping):
    def totalled(self, part: Part) -> Part:
        codes = self.of(part.position.batch)[0]
        return part._replace(results={name: by_group(each, codes) for name, each in part.results.items()})

    def frame(
        self, parts: list[Part], failures: Failures, errors: Errors, labels: tuple[str, ...], results: tuple[str, ...]
    ) -> pd.DataFrame:
        if self.column != "id":
            return self.totals([*map(self._long, parts)], failures, labels, results)
        self.book.settle(failures, errors)
        return self.book.noting(failures, self._by_trade(parts, failures, labels, results))

    def _long(self, part: Part) -> dict[str, Any]:
        """A row for each group and bucket."""
        batch, width = part.position.batch, next(iter(part.results.values())).shape[1]
        names = self.of(batch)[1]
        columns = {"group": np.repeat(names, width), "currency": batch.trade.currency}
        columns |= {name: np.tile(np.array(values, object), len(names)) for name, values in part.labels.items()}
        return columns | {name: values.ravel() for name, values in part.results.items()}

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
