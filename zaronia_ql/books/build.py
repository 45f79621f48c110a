"""From one trade to a native QuantLib instrument."""

from typing import Any

import QuantLib as ql

from zaronia_ql.books.batches import horizon
from zaronia_ql.books.definitions import warn_of_no_fallback
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, live
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import pricer_of, product_of
from zaronia_ql.products.terms import AnyTrade, Trade
from zaronia_ql.quantlib.guard import guarded
from zaronia_ql.values.errors import InputError


def build(trade: AnyTrade, market: Market, *, rounded: bool = False) -> ql.Instrument:
    """A trade as a native QuantLib instrument with its engine. It follows the market's quotes.

    Its own methods use the market's date and fixings. Its coupons need `market.activate()` for those.
    In a swap, QuantLib rounds every coupon's ACFR or none. The default, none, is right for value and risk;
    `rounded` is for reading settled amounts off the coupons.
    """
    if not isinstance(trade, Trade):
        raise InputError(f"build takes one trade, not {type(trade).__name__}: read_trades gives a file's as a list")
    edge, product, batch = live(market), product_of(trade), Batch.of([trade])
    if (builder := product.build) is None:
        terms = " on these terms" * bool(product.covers)
        raise InputError(f"QuantLib has no instrument for the product {trade.product}{terms}: `price` values it")

    def built(batch: Batch[Any], snapshot: Snapshot) -> tuple[Pricer[Any], ql.Instrument]:
        """What `price` refuses, it refuses too."""
        pricer = pricer_of(batch, snapshot, Problems())
        pricer.problems.noting(pricer.check, 1)
        pricer.problems.raise_first()
        try:
            return pricer, builder(pricer, edge, rounded)
        except RuntimeError as error:
            raise InputError(f"QuantLib cannot build it ({error}): check its terms, or let `price` value it") from None

    with edge.inputs.in_force():
        snapshot = edge.inputs.snapshot(horizon([batch], market))
        pricer, native = built(batch, snapshot)
        warn_of_no_fallback([trade.id or "1"], [batch], snapshot)
        latest = None
        if not product.follows_quotes:
            struck = pricer.struck()
            latest = edge.shared(lambda later: built(struck, later)[1], batch.horizon, {snapshot: native})
    instrument = guarded(native, edge.links.in_force, latest=latest)
    instrument.market = market
    instrument._trade = trade  # for `audit`: QuantLib has no place for a trade date
    return instrument
