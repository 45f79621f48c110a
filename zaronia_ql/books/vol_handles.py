"""The market's surfaces as QuantLib volatility structures."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, get_args

import numpy as np
import QuantLib as ql

from zaronia_ql.books.screens import market_surface
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.registry import convention
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.dates.calendars import QL_RULE
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, TIME, day_counter
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import Floats, serial, to_ql
from zaronia_ql.market.links import Link, Links
from zaronia_ql.market.market import Market, live
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.quantlib.guard import guarded
from zaronia_ql.quantlib.indexes import make_index, ql_currency
from zaronia_ql.quantlib.types import VolHandle, VolStructure
from zaronia_ql.values.errors import choose
from zaronia_ql.values.numbers import BASIS_POINT, MAX_RATE
from zaronia_ql.values.periods import MAX_YEARS, Period
from zaronia_ql.volatility.formulas import QL_MODEL
from zaronia_ql.volatility.quotes import Family
from zaronia_ql.volatility.smiles import CapletSurface, Surface, SwaptionCube

_MONTHS_IN_YEAR = 12


def _strike_grid(strikes: Iterable[Floats]) -> Floats:
    """QuantLib draws straight lines, so it is given each basis point of the smiles, and a far point on each side."""
    quoted = np.concatenate([*strikes])
    between = np.arange(np.ceil(quoted.min() / BASIS_POINT), quoted.max() / BASIS_POINT) * BASIS_POINT
    return np.unique(np.round(np.concatenate([quoted, between, [-MAX_RATE, MAX_RATE]]), 12))


def _optionlets(surface: CapletSurface, source: MarketSurface, links: Links) -> VolStructure:
    market = source.market
    far = market.today + MAX_YEARS * DAYS_IN_YEAR
    days = np.unique(np.concatenate([[market.today + 1, far], surface.pillars, surface.pillars + 1]))
    strikes = _strike_grid([smile.strikes for smile in surface.smiles])
    rows = [surface.vols(np.full(len(strikes), day), strikes)[0].tolist() for day in days]
    index = make_index(source.batches[0].trade.rules.index, ql.NullCalendar(), None)
    dates = [*map(to_ql, days.tolist())]
    quotes = [[ql.makeQuoteHandle(vol) for vol in row] for row in rows]
    stripped = ql.StrippedOptionlet(
        0, ql.NullCalendar(), ql.Following, index, dates, strikes.tolist(), quotes, TIME, QL_MODEL[surface.model]
    )
    return ql.StrippedOptionletAdapter(stripped)


def _swap_index(swaption: Any, links: Links) -> ql.SwapIndex:
    """QuantLib's cube finds its at-the-money rates from a swap index: this is the nearest to our swap."""
    rules, roll = swaption.swap_rules, swaption.roll(links.inputs.data.holidays)
    period, counter = ql.Period(roll.months, ql.Months), day_counter(rules.day_count, roll.calendar)
    shared = (rules.spot_lag, ql_currency(rules.currency), roll.calendar.ql)
    own_counter = day_counter(index_convention(rules.index).day_count, roll.calendar)
    floating = ql.IborIndex(
        f"{rules.index} period", period, *shared, QL_RULE[roll.rule], False, own_counter, links.curve(rules.index)
    )
    length = ql.Period(swaption.parsed_tenor.length.months, ql.Months)
    discount = discount_curve(rules.currency, swaption.rules.csa)
    return ql.SwapIndex(
        f"{rules.index} swap", length, *shared, period, QL_RULE[roll.rule], counter, floating, links.curve(discount)
    )


def _expiries(quoted: list[Batch[Any]], roll: Roll, as_of: date) -> tuple[list[ql.Period], list[int]]:
    """The quoted ones and two later, as periods and as dates."""
    timings = [
        zip(each.timing.forward_months.tolist(), each.timing.forward_days.tolist(), strict=True) for each in quoted
    ]
    forwards = {Period(months, days) for each in timings for months, days in each}
    periods = sorted(forwards | {Period(max(forwards).months + step * _MONTHS_IN_YEAR) for step in (1, 2)})
    calendar = roll.forward_calendar
    days = sorted({serial(calendar.adjust(each.after(as_of), roll.forward_rule)) for each in periods})
    if not any(each.days for each in periods):
        return [ql.Period(each.months, ql.Months) for each in periods], days
    # QuantLib cannot order weeks against months, so all are then given in business days.
    return [ql.Period(len(calendar.open_days(serial(as_of) + 1, day)), ql.Days) for day in days], days


def _cube(surface: SwaptionCube, source: MarketSurface, links: Links) -> VolStructure:
    market, quoted = source.market, source.batches
    swaption = quoted[0].trade
    roll = swaption.roll(market.holidays)
    expiries, days = _expiries(quoted, roll, market.as_of)
    months = sorted({round(years * _MONTHS_IN_YEAR) for smiles in surface.smiles.values() for years in smiles})
    months += [months[-1] + _MONTHS_IN_YEAR]  # QuantLib needs two, and then runs flat beyond the last as we do
    lengths, rule = [ql.Period(each, ql.Months) for each in months], QL_RULE[roll.forward_rule]
    offsets = _strike_grid(
        [np.zeros(1), *(smile.strikes for smiles in surface.smiles.values() for smile in smiles.values())]
    )
    grid = np.meshgrid(days, np.array(months) / _MONTHS_IN_YEAR, offsets, indexing="ij")
    vols = surface.vols(*(each.ravel() for each in grid))[0].reshape(grid[0].shape)
    atm = vols[:, :, int(np.flatnonzero(offsets == 0)[0])]
    axes = (to_ql(market.as_of), roll.forward_calendar.ql, rule, [to_ql(day) for day in days], lengths)
    matrix = ql.SwaptionVolatilityMatrix(*axes, ql.Matrix(atm.tolist()), TIME, True, QL_MODEL[surface.model])
    spreads = [
        [ql.makeQuoteHandle(each) for each in row]
        for row in (vols - atm[:, :, None]).reshape(-1, len(offsets)).tolist()
    ]
    by_length = sorted((batch.trade for batch in quoted), key=lambda each: each.parsed_tenor.length.years)
    short = [each for each in by_length if each.swap_rules == by_length[0].swap_rules][-1]
    cube = ql.InterpolatedSwaptionVolatilityCube(
        ql.SwaptionVolatilityStructureHandle(matrix),
        expiries,
        lengths,
        offsets.tolist(),
        spreads,
        _swap_index(by_length[-1], links),
        _swap_index(short, links),
        False,
    )
    cube.enableExtrapolation()
    return cube


_STRUCTURES: dict[str, tuple[Callable[..., VolStructure], type, type]] = {
    "cap": (_optionlets, ql.OptionletVolatilityStructureHandle, ql.RelinkableOptionletVolatilityStructureHandle),
    "swaption": (_cube, ql.SwaptionVolatilityStructureHandle, ql.RelinkableSwaptionVolatilityStructureHandle),
}


def vol_handle(market: Market, product: str, currency: str = "ZAR") -> VolHandle:
    """The market's `cap` or `swaption` volatilities as a QuantLib handle, which follows the market while it is kept.

    The optionlet structure has the volatilities as quoted, by the date on which a caplet's option ends. Both
    structures are in the model of their quotes, which `volatilityType()` gives.
    """
    links, code = live(market).links, convention(f"{currency}-CAP").currency
    family = choose("product", product, get_args(Family))
    structure, plain, relinkable = _STRUCTURES[family]

    def fitted(snapshot: Snapshot) -> Surface:
        return market_surface(snapshot, family, code).fitted()

    def make(surface: Surface, links: Links) -> VolStructure:
        with links.inputs.in_force():
            return structure(surface, market_surface(links.inputs.latest, family, code), links)

    return guarded(links.linked((family, code), lambda: Link(relinkable(), fitted, make)), links.in_force, cls=plain)
