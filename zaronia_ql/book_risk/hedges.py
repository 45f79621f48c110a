"""The par swaps that hedge a book."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from zaronia_ql.book_risk.ladders import deltas, ladder_shifts
from zaronia_ql.book_risk.positions import holdings
from zaronia_ql.books.book import TradesLike
from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.curves.ois import OISQuotes
from zaronia_ql.curves.quotes import latest_end, meeting_number
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.registry import PRODUCTS
from zaronia_ql.values.errors import warn

_SMALLEST_HEDGE = 1e-7
_COLUMNS = ("id", "product", "currency", "trade_date", "tenor", "notional", "rate", "side")


def _par_swaps(market: Snapshot, products: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    """Each quote of these instruments as a long trade on a notional of 1."""
    rows = []
    for quote in (market.quote(at) for at, each in enumerate(market.data.quotes) if each.instrument in products):
        tenor = quote.tenor
        if meeting_number(tenor) is not None:
            dates = OISQuotes(INSTRUMENTS[quote.instrument].moves, market, market.data.meetings).dates(quote)
            tenor = f"{dates.effective_date}/{dates.end}"
        rows.append(
            (str(quote), *products[quote.instrument], pd.Timestamp(market.as_of), tenor, 1.0, quote.value, "long")
        )
    return pd.DataFrame(rows, columns=_COLUMNS)


def hedge(trades: TradesLike, market: Market) -> pd.DataFrame:
    """The par OIS and basis swaps that bring the book's delta to their quotes to zero, as a table of trades.

    A delta that none of them hedges, as to FX or BBSW quotes, is reported in a warning.
    """
    longest = max((latest_end(quote.tenor, market.as_of) for quote in inputs(market).data.quotes), default=0)
    held = holdings(trades, market, ladder_shifts, longest)
    ladder = deltas(held, "currency", "raise")
    ladder = ladder[ladder["delta"].abs() > _SMALLEST_HEDGE * ladder["delta"].abs().max()]
    traded = {
        instrument: (name, currency)
        for name, product in PRODUCTS.items()
        for instrument, currency in product.hedges.items()
        if instrument in set(ladder["instrument"])
    }
    if left := sorted(set(ladder["instrument"]) - traded.keys()):
        warn(f"the hedge leaves the delta to {', '.join(left)}: no par swap that we trade offsets it")
    if (swaps := _par_swaps(held.market, traded)).empty:
        return swaps
    # A par swap has a delta to its own quote alone.
    unit = deltas(held.of(swaps), "id", "raise")
    unit = unit[unit["id"] == unit["instrument"] + " " + unit["tenor"]].set_index("id")
    ladder = ladder.assign(id=ladder["instrument"] + " " + ladder["tenor"])
    ladder = ladder.join(unit["currency"].rename("currency_swap"), on="id", how="inner")
    if (foreign := ladder["currency"] != ladder["currency_swap"]).any():
        rand_per_dollar = float(held.market.forward_fx(np.array([held.market.today]))[0])
        ladder.loc[foreign, "delta"] *= rand_per_dollar ** np.where(ladder.loc[foreign, "currency"] == "USD", 1.0, -1.0)
    size = swaps["id"].map(-ladder.groupby("id")["delta"].sum() / unit["delta"]).fillna(0).round()
    sized = swaps.assign(notional=size.abs(), side=np.where(size > 0, "long", "short"))
    return sized[sized["notional"] > 0].reset_index(drop=True)
