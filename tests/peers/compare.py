"""Our figures beside ORE's. `reconciled` is ORE's once the known differences in method are taken out."""

from functools import cache

import numpy as np
import pandas as pd

import zaronia_ql as zq
from tests.peers import bermudan, book, ore
from tests.peers.reconcile import by_the_papers

BP = 1e-4
_COLUMNS = ["ore", "reconciled"]


@cache
def ore_results():
    return ore.run(ore.Job(book.CLOSED_FORM))[0]


def _figures(deal, results):
    return results[deal.name].npv, by_the_papers(deal, results[deal.name])


def _with_ours(rows, deals):
    ours = zq.price([deal.trade for deal in deals], book.market()).set_index("id")["npv"]
    return pd.DataFrame(rows, [deal.name for deal in deals], _COLUMNS).assign(ours=ours)


@cache
def values():
    """By trade, without the Bermudan."""
    return _with_ours([_figures(deal, ore_results()) for deal in book.CLOSED_FORM], book.CLOSED_FORM)


@cache
def bermudan_value():
    return _with_ours([(bermudan.calibrated_by_ore().npv, bermudan.fitted().npv)], [book.BERMUDAN])


def _moved(instrument, tenor, shift):
    quotes = book.QUOTES[instrument]
    return book.QUOTES | {instrument: quotes | {tenor: quotes[tenor] + shift}}


@cache
def deltas():
    """By trade, instrument and tenor. ORE builds its curves again with each quote a basis point up, and down."""
    quotes = [(instrument, tenor) for instrument, tenors in book.QUOTES.items() for tenor in tenors]
    results = ore.run(*(ore.Job(book.CLOSED_FORM, _moved(*quote, shift)) for quote in quotes for shift in (BP, -BP)))
    rows = {
        (deal.name, *quote): np.subtract(_figures(deal, up), _figures(deal, down)) / 2
        for quote, up, down in zip(quotes, results[::2], results[1::2], strict=True)
        for deal in book.CLOSED_FORM
    }
    keys = ["id", "instrument", "tenor"]
    theirs = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows, names=keys), _COLUMNS)
    ours = zq.risk([deal.trade for deal in book.CLOSED_FORM], book.market()).set_index(keys)["delta"]
    return theirs.assign(ours=ours.reindex(theirs.index, fill_value=0.0))  # we give no row to a quote that is not used
