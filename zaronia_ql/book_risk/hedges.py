"""The par swaps that hedge a book."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from zaronia_ql.book_risk.ladders import deltas, ladder_shifts
from zaronia_ql.book_risk.positions import Holdings, holdings
from zaronia_ql.books.book import TradesLike
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.curves.ois import OISQuotes
from zaronia_ql.curves.quotes import latest_end, meeting_number
from zaronia_ql.dates.serials import Flags, from_serial
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.registry import PRODUCTS, pricer_of
from zaronia_ql.values.errors import all_or_raise, warn

_SMALLEST_HEDGE = 1e-7
_SAME_RATE = 1e-10
_UNIT = 1e10
"""A par swap's notional. It is large, so that a second currency's rounding to the cent does not show."""
_COLUMNS = ("id", "product", "currency", "trade_date", "tenor", "notional", "rate", "side")


def _par_swaps(market: Snapshot, products: Mapping[str, tuple[str, str]]) -> pd.DataFrame:
    """Each quote of these instruments as a long trade on the unit notional."""
    rows = []
    for quote in (market.quote(at) for at, each in enumerate(market.data.quotes) if each.instrument in products):
        if not PRODUCTS[products[quote.instrument][0]].is_par_trade(quote):
            continue
        tenor = quote.tenor
        if meeting_number(tenor) is not None:
            dates = OISQuotes(INSTRUMENTS[quote.instrument].moves, [quote], market, market.data.meetings).dates
            tenor = f"{from_serial(dates.start[0])}/{from_serial(dates.end[0])}"
        rows.append(
            (str(quote), *products[quote.instrument], pd.Timestamp(market.as_of), tenor, _UNIT, quote.value, "long")
        )
    return pd.DataFrame(rows, columns=_COLUMNS)


def _at_par(swaps: pd.DataFrame, held: Holdings) -> pd.DataFrame:
    """A user's own curve need not give a swap the rate that it is quoted at."""
    par = swaps["rate"].to_numpy(copy=True)
    for position in held.of(swaps).positions if held.market.own_curves else ():
        par[position.batch.rows] = pricer_of(position.batch, held.market, Problems()).value().atm_rate
    return swaps.assign(rate=swaps["rate"].where((swaps["rate"] - par).abs() < _SAME_RATE, par))


def _in_quote_currency(ladder: pd.DataFrame, currencies: Mapping[str, str], market: Snapshot) -> pd.DataFrame:
    """The material deltas, each in the currency of the swap that trades its quote, with that swap's id as `quote`."""
    material: Flags = ladder["delta"].abs().to_numpy() > _SMALLEST_HEDGE * ladder["delta"].abs().max()
    ladder = ladder[material]
    delta, wanted = ladder["delta"], ladder["instrument"].map(currencies).fillna(ladder["currency"])
    if (foreign := ladder["currency"] != wanted).any():
        rand_per_dollar = all_or_raise(market.forward_fx(np.array([market.today]))).item()
        exchange_rate = np.where(ladder["currency"] == "USD", rand_per_dollar, 1 / rand_per_dollar)
        delta = delta * np.where(foreign, exchange_rate, 1.0)
    return ladder.assign(delta=delta, quote=ladder["instrument"] + " " + ladder["tenor"])


def _tradable() -> dict[str, tuple[str, str]]:
    """By instrument: the product that trades it, and its currency."""
    return {
        instrument: (instrument if instrument in product.names else product.names[0], currency)
        for product in PRODUCTS.values()
        for instrument, currency in product.hedges.items()
    }


def hedge(
    trades: TradesLike, market: Market, *, party: str | None = None, convention: ConventionsLike = None
) -> pd.DataFrame:
    """The par OIS, basis swaps, and Jibar swaps and FRAs that bring the book's delta to their quotes to zero.

    They come as a table of trades. A delta that none of them hedges, as to FX or BBSW quotes, is reported in a warning.
    """
    longest = max((latest_end(quote.tenor, market.as_of) for quote in inputs(market).data.quotes), default=0)
    held, tradable = holdings(trades, market, ladder_shifts, longest, party=party, convention=convention), _tradable()
    currencies = {instrument: currency for instrument, (_, currency) in tradable.items()}
    book = _in_quote_currency(deltas(held, "currency", "raise"), currencies, held.market)
    traded = {each: tradable[each] for each in tradable.keys() & set(book["instrument"])}
    swaps, left = _par_swaps(held.market, traded), set(book["instrument"]) - traded.keys()
    unmatched = set(book.loc[book["instrument"].isin(traded), "quote"])
    if not swaps.empty:
        swaps = _at_par(swaps, held)
        # On our curves a par swap has a delta to its own quote alone. On a user's it may have others. It has none
        # if its curve leaves the quote out, or if its only rate is already fixed.
        units = _in_quote_currency(deltas(held.of(swaps), "id", "collect"), currencies, held.market)
        swaps = swaps[swaps["id"].isin(units.loc[units["id"] == units["quote"], "id"])]
        matrix = units.pivot_table("delta", "quote", "id").reindex(index=swaps["id"], columns=swaps["id"]).fillna(0)
        wanted = -book.groupby("quote")["delta"].sum().reindex(swaps["id"], fill_value=0.0)
        unmatched -= set(swaps["id"])
        size = (_UNIT * np.linalg.lstsq(matrix, wanted, rcond=None)[0]).round()
        swaps = swaps.assign(notional=np.abs(size), side=np.where(size > 0, "long", "short"))[size != 0]
        left |= set(units.loc[units["id"].isin(swaps["id"]), "instrument"]) & (tradable.keys() - traded.keys())
    if left := left | unmatched:
        warn(f"the hedge leaves the delta to {', '.join(sorted(left))}: no par swap that we trade offsets it")
    return swaps.reset_index(drop=True)
