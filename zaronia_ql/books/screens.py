"""The broker's grid of option quotes, and how the market's surfaces fit theirs."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np
import pandas as pd

from zaronia_ql.books.book import make_trade
from zaronia_ql.books.reports import price
from zaronia_ql.conventions.options import OptionRules
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.options.strips import StripPricer
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.registry import PRODUCTS, pricer_of, product_name
from zaronia_ql.values.errors import Errors, InputError
from zaronia_ql.values.numbers import BASIS_POINT


def quote_grid(product: str, market: Market, *, errors: Errors = "raise", **terms: Any) -> pd.DataFrame:
    """A broker's screen: a row for each standard tenor and strike, with its quote in all three formats.

    `terms` are as for a trade: `convention="ZAR-FORWARD-CAP"` for another table's grid, `currency`, `csa`,
    `decay`, or one volatility for the whole grid in place of the market's.
    """
    shared = {"product": product, "trade_date": market.as_of, "notional": 1, "side": "long"} | terms
    sample = make_trade(shared | {"tenor": PRODUCTS[product_name(product)].sample_tenor, "rate": 0})
    if not isinstance(sample.rules, OptionRules) or not sample.rules.lengths:
        raise InputError(f"the table {sample.rules.name} lists no standard option tenors: `quote` takes any one trade")
    rules = sample.rules
    strikes = [
        f"ATM{each / BASIS_POINT:+g}bp" if each else "ATM"
        for each in sorted({0, *rules.strike_offsets, *(-o for o in rules.strike_offsets)})
    ]
    grid = pd.DataFrame(
        [(tenor, strike) for tenor in rules.standard_tenors for strike in strikes], columns=["tenor", "strike"]
    )
    trades = [
        shared | {"id": f"{tenor} {strike}", "tenor": tenor, "rate": strike}
        for tenor, strike in grid.itertuples(index=False)
    ]
    return grid.join(
        price(trades, market, errors=errors).drop(columns=["npv", "premium", "product", "currency"], errors="ignore")
    )


def market_surface(market: Snapshot, family: str, currency: str) -> MarketSurface:
    """That of the product whose options the quotes of this family are."""
    pricers = (product.pricer for product in PRODUCTS.values() if issubclass(product.pricer, StripPricer))
    surface: MarketSurface = next(each for each in pricers if each.family == family).surface(market, currency)
    return surface


def _fits(source: MarketSurface) -> Iterator[tuple[int, dict[str, object]]]:
    """Each quote's place, and its row."""
    surface = source.fitted()
    for quoted in source.batches:
        form = quoted.trade.quote_format
        batch = quoted.with_terms(**{form: None})
        pricer = cast(StripPricer[Any], pricer_of(batch, source.market, Problems()))
        value, strip = pricer.value(), pricer.strip
        pricer.problems.raise_first()
        last_optionlet = dict(zip(strip.owner.tolist(), range(len(strip.owner)), strict=True))
        for trade, at in last_optionlet.items():
            place = source.places[batch.rows[trade]]
            quote = source.market.data.vols[place]
            repriced = getattr(value, form)[trade]
            sabr = surface.smile(strip.expiry[at], strip.length[at]).sabr
            row = {
                "instrument": quote.instrument,
                "currency": quote.currency,
                "tenor": quote.tenor,
                "rate": value.rate[trade],
                "format": form,
                "quote": quote.value,
                "repriced": repriced,
                "fit_error": repriced - quote.value,
                "premium_bp": value.premium_bp[trade],
                "model": surface.model,
                "surface_vol": pricer.quoted.vol[at],
            }
            yield place, row | (sabr._asdict() if sabr else {})


def vols(market: Market) -> pd.DataFrame:
    """Each volatility quote beside what the surface gives for it. `fit_error` is in the quote's own unit.

    `surface_vol` is the swaption's volatility, or the stripped one of a cap's last caplet, in `model`. With
    `sabr_beta`, the fitted parameters follow.
    """
    with inputs(market).in_force(), np.errstate(invalid="ignore", divide="ignore"):
        snapshot = inputs(market).snapshot()
        kinds = dict.fromkeys((quote.family, quote.currency) for quote in snapshot.data.vols)
        rows = dict(row for kind in kinds for row in _fits(market_surface(snapshot, *kind)))
    return pd.DataFrame([rows[place] for place in sorted(rows)])
