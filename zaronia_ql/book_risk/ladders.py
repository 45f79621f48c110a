"""Delta and vega to each market quote, parallel gamma, and the par swaps that hedge a book."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from zaronia_ql.analytics.explain import VOL_UNIT
from zaronia_ql.analytics.frames import Errors, run
from zaronia_ql.book_risk.groups import Groups, Part
from zaronia_ql.book_risk.positions import Position, npv, positions
from zaronia_ql.book_risk.scenarios import Scenario
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.dates.serials import Floats
from zaronia_ql.market.instruments import INSTRUMENTS, USD_CSA
from zaronia_ql.market.live_market import LiveMarket
from zaronia_ql.market.market import Market, live
from zaronia_ql.market.shifts import Shift
from zaronia_ql.pricing.ccbs import forward_fx
from zaronia_ql.pricing.problems import Problems
from zaronia_ql.pricing.surfaces import quote_places
from zaronia_ql.trades.book import TradesLike, read_book
from zaronia_ql.values.errors import warn
from zaronia_ql.values.numbers import BASIS_POINT

_UNITS = {"normal_vol": VOL_UNIT["normal"], "black_vol": VOL_UNIT["black"], "premium_bp": 1.0}
_VOL_STEP = 0.01
"""The share of a unit by which a volatility quote is bumped. A whole one can leave a strip without a solution."""
_SMALLEST_HEDGE = 1e-7

Measure = Callable[[Position, Any, Problems], list[tuple[dict[str, Any], dict[str, Floats]]]]


class Bucket(NamedTuple):
    """A quote, or a node of a curve that was given as nodes."""

    instrument: str
    tenor: str
    place: int
    curve: str | None = None

    def shift(self, size: float) -> Shift:
        return Shift(zero_rates={self.curve: {self.place: size}}) if self.curve else Shift(quotes={self.place: size})


def _buckets(curves: Iterable[str], market: LiveMarket) -> list[Bucket]:
    names = [name for name in market.names if name in curves]
    market.require_shiftable(names)
    quotes = enumerate(market.data.quotes)
    found = [
        Bucket(q.instrument, q.tenor or "spot", at)
        for at, q in quotes
        if (INSTRUMENTS[q.instrument].curve or USD_CSA) in names
    ]
    nodes = (each for each in market.data.curves if each.curve in names)
    return found + [
        Bucket(each.curve, str(day), at, each.curve) for each in nodes for at, day in enumerate(each.dates) if at
    ]


def _central(count: int, size: float = 1.0) -> Floats:
    """From values on up and down markets in turn, the change for one unit."""
    return np.kron(np.eye(count), [[0.5], [-0.5]]) / size


def _measured(
    trades: TradesLike,
    market: LiveMarket,
    by: str,
    errors: Errors,
    measure: Measure,
    labels: tuple[str, ...],
    results: tuple[str, ...],
) -> pd.DataFrame:
    book, parts = read_book(trades), list[Part]()
    groups = Groups(book, by)
    with market.active():
        held, failures = positions(book, market)
        for position in held:
            found, problems = run(position.batch, lambda _, problems, p=position: measure(p, groups.of(p)[0], problems))  # type: ignore[misc]
            failures |= {int(position.batch.rows[trade]): error for trade, error in problems.items()}
            parts += [(position, buckets, values) for buckets, values in found or ()]
    return groups.frame(parts, failures, errors, labels, results)


def _labels(rows: Sequence[Sequence[Any]], *names: str) -> dict[str, Any]:
    return {name: np.array([row[at] for row in rows], object) for at, name in enumerate(names)}


def risk(trades: TradesLike, market: Market, *, by: str = "id", errors: Errors = "raise") -> pd.DataFrame:
    """`delta`: the change in value for +1bp in each quote that a trade's curves are built on.

    A basis point of spot or of forward points is R0.0001. A curve that was given as nodes has a row for each
    node's zero rate. Volatility quotes stay as they are. `by` totals by any column of the trades.
    """
    inner = live(market)
    moved = cache(lambda bucket, size: inner.shifted(bucket.shift(size)))

    def measure(position: Position, totals: Any, problems: Problems) -> list[Any]:
        if not (buckets := _buckets(position.curves, inner)):
            return []
        markets = [moved(bucket, size) for bucket in buckets for size in (BASIS_POINT, -BASIS_POINT)]
        return [
            (
                _labels(buckets, "instrument", "tenor"),
                {"delta": position.values(markets, problems, _central(len(buckets)), totals)},
            )
        ]

    return _measured(trades, inner, by, errors, measure, ("instrument", "tenor"), ("delta",))


def gamma(trades: TradesLike, market: Market, *, by: str = "id", errors: Errors = "raise") -> pd.DataFrame:
    """`delta` for +1bp in every swap rate at once, and `gamma`, the change in that delta for +1bp."""
    inner = live(market)
    markets = [inner.shifted(Scenario.parallel(size)._shift(inner)) for size in (BASIS_POINT, -BASIS_POINT)]

    def measure(position: Position, totals: Any, problems: Problems) -> list[Any]:
        found = position.values([*markets, inner], problems, np.array([[0.5, 1], [-0.5, 1], [0, -2]]), totals)
        return [({}, {"delta": found[:, :1], "gamma": found[:, 1:]})]

    return _measured(trades, inner, by, errors, measure, (), ("delta", "gamma"))


def _own_vega(position: Position, form: str, market: LiveMarket, problems: Problems) -> Floats:
    batch, step = position.batch, _UNITS[form] * _VOL_STEP
    low = np.maximum(batch.numbers[form] - step, 0)
    bumped = (
        replace(batch, lead=batch.lead.replace(**{form: float(v[0])}), numbers=batch.numbers | {form: v})
        for v in (low + 2 * step, low)
    )
    up, down = (npv(each, market, problems) for each in bumped)
    return ((up - down) / (2 * _VOL_STEP))[:, None]


def vega(trades: TradesLike, market: Market, *, by: str = "id", errors: Errors = "raise") -> pd.DataFrame:
    """`vega`: the change in value for one unit more of each volatility quote that an option depends on.

    The unit is 1bp of a Normal volatility or of a premium, and 1% of a Black one. An option that carries its own
    quote has one row, `own quote`. Other trades have none.
    """
    inner, names = live(market), ("instrument", "tenor", "strike", "format")
    moved = cache(
        lambda at, sign: inner.shifted(Shift(vols={at: sign * _VOL_STEP * _UNITS[inner.data.vols[at].format]}))
    )

    def measure(position: Position, totals: Any, problems: Problems) -> list[Any]:
        lead = position.batch.lead
        if form := getattr(lead, "quote_format", None):
            own = _own_vega(position, form, inner, problems)
            return [(_labels([("own quote", "", "", form)], *names), {"vega": own if totals is None else totals @ own})]
        if not (places := [at for family in position.families for at in quote_places(inner, family, lead.currency)]):
            return []
        quotes, markets = (inner.data.vols[at] for at in places), [moved(at, sign) for at in places for sign in (1, -1)]
        labels = _labels([(q.instrument, q.tenor, q.strike_text, q.format) for q in quotes], *names)
        return [(labels, {"vega": position.values(markets, problems, _central(len(places), _VOL_STEP), totals)})]

    return _measured(trades, inner, by, errors, measure, names, ("vega",))


def _par_swaps(market: LiveMarket, instruments: set[str]) -> pd.DataFrame:
    """Each OIS and basis quote as a long trade on a notional of 1."""
    rows = []
    for quote in (market.current(at) for at, each in enumerate(market.data.quotes) if each.instrument in instruments):
        curve, tenor = str(INSTRUMENTS[quote.instrument].curve), quote.tenor
        if tenor.startswith("MPC"):
            tenor = next(f"{fit.start}/{fit.end}" for fit in market.built(curve).fits.values() if fit.tenor == tenor)
        product = ("ccbs", "ZAR") if curve == USD_CSA else ("ois", index_convention(curve).currency)
        rows.append(
            (f"{quote.instrument} {quote.tenor}", *product, pd.Timestamp(market.as_of), tenor, 1.0, quote.value, "long")
        )
    return pd.DataFrame(rows, columns=["id", "product", "currency", "trade_date", "tenor", "notional", "rate", "side"])


def hedge(trades: TradesLike, market: Market) -> pd.DataFrame:
    """The par OIS and basis swaps that bring the book's delta to their quotes to zero, as a table of trades.

    A delta that none of them hedges, as to FX or BBSW quotes, is reported in a warning.
    """
    inner, deltas = live(market), risk(trades, market, by="currency")
    deltas = deltas[deltas["delta"].abs() > _SMALLEST_HEDGE * deltas["delta"].abs().max()]
    traded = {name for name in set(deltas["instrument"]) if name.endswith("_ois") or name == "usdzar_basis"}
    if left := sorted(set(deltas["instrument"]) - traded):
        warn(f"the hedge leaves the delta to {', '.join(left)}: no par swap that we trade offsets it")
    swaps = _par_swaps(inner, traded)
    if swaps.empty:
        return swaps
    # A par swap has a delta to its own quote alone.
    unit = risk(swaps, market)
    unit = unit[unit["id"] == unit["instrument"] + " " + unit["tenor"]].set_index("id")
    deltas = deltas.assign(id=deltas["instrument"] + " " + deltas["tenor"]).join(
        unit["currency"].rename("currency_swap"), on="id", how="inner"
    )
    if (foreign := deltas["currency"] != deltas["currency_swap"]).any():
        with inner.active():
            rand_per_dollar = float(forward_fx(inner, np.array([inner.today]))[0])
        deltas.loc[foreign, "delta"] *= rand_per_dollar ** np.where(deltas.loc[foreign, "currency"] == "USD", 1.0, -1.0)
    size = swaps["id"].map(-deltas.groupby("id")["delta"].sum() / unit["delta"]).fillna(0).round()
    sized = swaps.assign(notional=size.abs(), side=np.where(size > 0, "long", "short"))
    return sized[sized["notional"] > 0].reset_index(drop=True)
