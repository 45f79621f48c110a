"""Delta and vega to each market quote, key-rate deltas, and parallel gamma."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, partial
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from zaronia_ql.book_risk.groups import Groups, Part
from zaronia_ql.book_risk.positions import Holdings, Markets, Position, holdings
from zaronia_ql.book_risk.scenarios import Scenario, as_shifts
from zaronia_ql.books.book import TradesLike
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.dates.serials import Floats
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.data import CAPTION
from zaronia_ql.market.market import Market
from zaronia_ql.market.shifts import KEY_TENORS, Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.registry import pricer_of
from zaronia_ql.values.errors import Errors, warn
from zaronia_ql.values.numbers import BASIS_POINT
from zaronia_ql.volatility.formulas import VOL_UNIT

_UNITS = {"normal_vol": VOL_UNIT["normal"], "black_vol": VOL_UNIT["black"], "premium_bp": 1.0}
_VOL_STEP = 0.01
"""The share of a unit by which a volatility quote is bumped. A whole one can leave a strip without a solution."""

Measure = Callable[[Position, Problems], Part | None]


class _Bucket(NamedTuple):
    """A row of a ladder: a quote, a node of a given curve, or a key rate."""

    instrument: str
    tenor: str
    curve: str
    shift: Callable[[float], Shift]


def _buckets(market: Snapshot, key_rates: bool) -> list[_Bucket]:
    def quote(at: int, instrument: str, tenor: str) -> _Bucket:
        return _Bucket(instrument, tenor or "spot", INSTRUMENTS[instrument].moves, lambda size: Shift({at: size}))

    def node(name: str, at: int, day: date) -> _Bucket:
        return _Bucket(name, str(day), name, lambda size: Shift(nodes={name: {at: size}}))

    def key_rate(name: str, tenor: str) -> _Bucket:
        return _Bucket(name, tenor, name, lambda size: Shift(key_rates={name: {tenor: size}}))

    data = market.data
    by_key = [name for name in market.names if key_rates or name in market.unquoted]
    quotes = [(at, q) for at, q in enumerate(data.quotes) if not (key_rates and INSTRUMENTS[q.instrument].curve)]
    given = () if key_rates else data.curves
    return [
        *(quote(at, each.instrument, each.tenor) for at, each in quotes),
        *(node(nodes.curve, at, day) for nodes in given for at, day in enumerate(nodes.dates) if at),
        *(key_rate(name, tenor) for name in by_key for tenor in KEY_TENORS),
    ]


def ladder_shifts(market: Snapshot, key_rates: bool = False) -> list[Shift]:
    """Each bucket up, and then down."""
    return [bucket.shift(size) for bucket in _buckets(market, key_rates) for size in (BASIS_POINT, -BASIS_POINT)]


def _central(values: Floats) -> Floats:
    """From values on up and down markets in turn, the change for one shift."""
    return (values[0::2] - values[1::2]) / 2


def _measured(
    held: Holdings, by: str, errors: Errors, measure: Measure, labels: tuple[str, ...], results: tuple[str, ...]
) -> pd.DataFrame:
    groups, parts, failures = Groups(held.book, by), [], dict(held.failures)
    with held.market.in_force():
        for position in held.positions:
            problems = Problems()
            if part := problems.noting(partial(measure, position, problems), len(position.batch)):
                parts.append(groups.totalled(part))
            else:
                problems.update(position.problems(held.market))
            failures |= problems.by_row(position.batch.rows)
    report = groups.frame(parts, failures, errors, labels, results)
    report.attrs[CAPTION] = held.market.data.caption
    return report


def _labels(rows: Sequence[Sequence[Any]], names: Sequence[str]) -> dict[str, list[str]]:
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def deltas(held: Holdings, by: str, errors: Errors, key_rates: bool = False) -> pd.DataFrame:
    """Of holdings that have the `ladder_shifts`."""
    buckets, names = _buckets(held.market, key_rates), ("instrument", "tenor")

    @cache
    def markets(*places: int) -> Markets:
        return Markets(held.market, [held.shifts[2 * at + down] for at in places for down in (0, 1)])

    def measure(position: Position, problems: Problems) -> Part | None:
        if not (places := [at for at, bucket in enumerate(buckets) if bucket.curve in position.curves]):
            return None
        delta = position.figures(markets(*places), _central, problems)
        return Part(position, _labels([buckets[at] for at in places], names), {"delta": delta})

    return _measured(held, by, errors, measure, names, ("delta",))


def risk(
    trades: TradesLike,
    market: Market,
    *,
    by: str = "id",
    errors: Errors = "raise",
    key_rates: bool = False,
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """`delta`: the change in value for +1bp in each quote that a trade's curves are built on.

    A basis point of spot or of forward points is R0.0001. A curve that was given as nodes has a row for each
    node's zero rate. Your own QuantLib curve has a row for each key rate, unless you gave its quotes too; with
    `key_rates`, every curve has. Volatilities stay as they are, also where they are quoted as premiums.
    `by` totals by any column of the trades.
    """
    return deltas(
        holdings(
            trades, market, partial(ladder_shifts, key_rates=key_rates), by=by, party=party, convention=convention
        ),
        by,
        errors,
        key_rates,
    )


def gamma(
    trades: TradesLike,
    market: Market,
    *,
    by: str = "id",
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """`delta` for +1bp in every swap rate at once, and `gamma`, the change in that delta for +1bp."""
    both_ways = [Scenario.parallel(size) for size in (BASIS_POINT, -BASIS_POINT)]
    held = holdings(trades, market, partial(as_shifts, both_ways), by=by, party=party, convention=convention)
    markets, on_an_edge = Markets(held.market, [*held.shifts, Shift()]), list[int]()

    def measure(position: Position, problems: Problems) -> Part:
        up, down, today = position.figures(markets, np.asarray, problems).T[..., None]
        if position.vol_places and not problems:
            edges = position.figures(markets, np.asarray, problems, methodcaller("edges_passed"))
            on_an_edge.extend(position.batch.rows[edges[:, 0] != edges[:, 1]].tolist())
        return Part(position, {}, {"delta": (up - down) / 2, "gamma": up + down - 2 * today})

    result = _measured(held, by, errors, measure, (), ("delta", "gamma"))
    if ids := [held.book.ids[row] for row in sorted(on_an_edge)]:
        warn(
            f"the gamma of trade {', '.join(ids[:20]) + ', ...' * (len(ids) > 20)} is mostly the corner where a smile "
            "turns flat, as it is struck on the outermost quote: quote a wider strike, or give it its own volatility"
        )
    return result


def _own_vega(batch: Batch[Any], form: str, market: Snapshot, problems: Problems) -> Floats:
    step = _UNITS[form] * _VOL_STEP
    low = np.maximum(batch.numbers[form] - step, 0)
    up, down = (pricer_of(batch.with_terms(**{form: vol}), market, problems).npv() for vol in (low + 2 * step, low))
    return ((up - down) / (2 * _VOL_STEP))[:, None]


def vega(
    trades: TradesLike,
    market: Market,
    *,
    by: str = "id",
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """`vega`: the change in value for one unit more of each volatility quote that an option depends on.

    The unit is 1bp of a Normal volatility or of a premium, and 1% of a Black one. An option that carries its own
    quote has one row, `own quote`. Other trades have none.
    """
    held, names = (
        holdings(trades, market, by=by, party=party, convention=convention),
        ("instrument", "tenor", "strike", "format"),
    )
    quotes = held.market.data.vols

    @cache
    def markets(*places: int) -> Markets:
        sizes = [(at, sign * _VOL_STEP * _UNITS[quotes[at].format]) for at in places for sign in (1, -1)]
        return Markets(held.market, [Shift(vols={at: size}) for at, size in sizes])

    def measure(position: Position, problems: Problems) -> Part | None:
        if form := position.batch.trade.quote_format:
            own = _own_vega(position.batch, form, held.market, problems)
            return Part(position, _labels([("own quote", "", "", form)], names), {"vega": own})
        if not (places := position.vol_places):
            return None
        rows = [(q.instrument, q.tenor, q.strike_text, q.format) for q in (quotes[at] for at in places)]
        changes = position.figures(markets(*places), _central, problems) / _VOL_STEP
        return Part(position, _labels(rows, names), {"vega": changes})

    return _measured(held, by, errors, measure, names, ("vega",))
