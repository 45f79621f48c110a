"""Finds the volatilities that lie far from their neighbours on a surface."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping

from zaronia_ql.tables.slips import slips
from zaronia_ql.values.periods import parse_tenor
from zaronia_ql.values.strikes import atm_offset
from zaronia_ql.volatility.quotes import VolQuote

_FACTOR = 2.0
"""By which a real volatility may lie beyond both neighbours. At the end of a line it is squared."""


def _shown(quote: VolQuote) -> str:
    return f"{quote.value * 1e4:.4g}bp" if quote.format == "normal_vol" else f"{quote.value:.2%}"


def far_vols(quotes: Mapping[str, VolQuote]) -> Iterator[str]:
    """Along strikes, expiries and lengths in turn. The quotes are by their places in the file."""
    lines: dict[Hashable, list[tuple[float, str]]] = defaultdict(list)
    for place, quote in quotes.items():
        if quote.format != "premium_bp" and quote.value > 0:
            offset, (forward, length) = atm_offset(quote.strike), parse_tenor(quote.tenor)
            point = [float(quote.strike) if offset is None else offset, forward.years, length.years]
            surface = (quote.family, quote.currency, quote.format, quote.decay, offset is None)
            for axis, position in enumerate(point):
                lines[surface, axis, *point[:axis], *point[axis + 1 :]].append((position, place))
    found: dict[str, list[VolQuote]] = {}
    least = math.log(_FACTOR)
    for line in lines.values():
        places = [place for _, place in sorted(line)]
        logs = [math.log(quotes[place].value) for place in places]
        for at, neighbours in slips(logs, least, lambda _, neighbours: least * 2 / len(neighbours)):
            found.setdefault(places[at], [quotes[places[other]] for other in neighbours])
    yield from (f"{place}: {quote} is 0: check it" for place, quote in quotes.items() if not quote.value)
    for place in (place for place in quotes if place in found):
        beside = " and ".join(map(_shown, found[place]))
        yield f"{place}: {quotes[place]} is {_shown(quotes[place])}, far from its neighbours' {beside}: check it"
