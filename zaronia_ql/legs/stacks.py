"""Arrays that may hold the same figures on each of several markets.

The last axis runs over days, periods or trades. On a stack of markets an axis comes before it, a row a market, and a
single figure is a column. What no shift moves keeps its one axis. So broadcasting lets a formula serve one market and
many alike, provided that it selects and joins entries with these functions.
"""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
import scipy  # its subpackages load on first use
from numpy.typing import ArrayLike, NDArray

from zaronia_ql.dates.serials import Flags, Floats, Indices

A = TypeVar("A", bound=NDArray[Any])


def pick(values: A, places: Indices | Flags | slice) -> A:
    """Some entries of each market. The markets' values of one entry lie together in memory, and are copied at once."""
    return values.T[places].T  # type: ignore[return-value]


def along(values: Floats, places: Indices) -> Floats:
    """As `pick`, where each market may have places of its own."""
    if places.ndim == 1:
        return pick(values, places)
    return values[places] if values.ndim == 1 else np.take_along_axis(values, places, axis=-1)


def on_first(values: A) -> A:
    """The first market's, for entries that are the same on all."""
    return values[(0,) * (values.ndim - 1)]  # type: ignore[no-any-return]


def on_any(flags: Flags) -> Flags:
    return flags if flags.ndim == 1 else np.asarray(flags.any(axis=0))


def totals(owner: Indices, values: Floats | Flags | Indices, count: int) -> Floats:
    """The sum of the values of each of `count` owners."""
    if values.ndim == 1:
        return np.bincount(owner, values, count).astype(float, copy=False)
    adding = scipy.sparse.csc_array((np.ones(len(owner)), owner, np.arange(len(owner) + 1)), (count, len(owner)))
    return np.asarray(adding @ values.T).T


def markets_of(arrays: Sequence[NDArray[Any]]) -> tuple[int, ...]:
    """The axes before the last that any of the arrays has."""
    shapes = {each.shape[:-1] for each in arrays} - {()}
    return np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())


def on_each(values: A, markets: tuple[int, ...]) -> A:
    """With a row for each of the markets, also where they are all the same."""
    return values if values.shape[:-1] == markets else np.broadcast_to(values, (*markets, values.shape[-1]))  # type: ignore[return-value]


def distinct_markets(arrays: Sequence[Floats], markets: tuple[int, ...]) -> tuple[list[Floats], Indices]:
    """The arrays with one row for the markets on which all of them agree, and each market's row among those."""
    whole = [on_each(each, markets) for each in arrays]
    seen: dict[bytes, int] = {}
    firsts = [seen.setdefault(row.tobytes(), at) for at, row in enumerate(np.concatenate(whole, axis=-1))]
    kept, places = np.unique(firsts, return_inverse=True)
    return [each[kept] for each in whole], places


def joined(parts: Sequence[ArrayLike]) -> Floats:
    """Arrays and single figures, end to end."""
    arrays = [part if isinstance(part, np.ndarray) and part.ndim else np.array([part]) for part in parts]
    markets = markets_of(arrays)
    return np.concatenate([on_each(each, markets) for each in arrays], axis=-1)


def summed(values: Floats) -> Floats:
    """The sum of each market's entries, as a single figure."""
    return np.asarray(values.sum(axis=-1, keepdims=True))


def largest(values: Floats, least: float = -np.inf) -> Floats:
    """Each market's largest entry, as a single figure."""
    return np.asarray(values.max(axis=-1, keepdims=True, initial=least))


def interleaved(first: Floats, second: Floats) -> Floats:
    return placed(2 * first.shape[-1], [(slice(0, None, 2), first), (slice(1, None, 2), second)])


def placed(size: int, parts: Sequence[tuple[Indices | Flags | slice, NDArray[Any]]], fill: float = np.nan) -> Floats:
    """An array that has each part's values in that part's places, and `fill` in the rest."""
    whole = np.full((*markets_of([values for _, values in parts]), size), fill, order="F")
    for places, values in parts:
        whole[..., places] = values
    return whole
