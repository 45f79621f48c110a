"""What a market holds, read from its inputs alone, so that showing it builds no curve."""

from collections import Counter
from collections.abc import Iterator

from zaronia_ql.market.inputs import Inputs


def _source(market: Inputs, curve: str) -> str:
    if curve in market.own_curves.handles:
        return "your own QuantLib curve"
    if curve in market.data.given:
        return f"discount factors to {market.data.given[curve].dates[-1]}"
    counts = Counter(market.data.quotes[at].instrument for at in market.data.places[curve])
    quotes = ", ".join(f"{name} ({count})" for name, count in counts.items())
    return f"quotes: {quotes}; {market.data.interpolation}"


def contents(market: Inputs) -> Iterator[tuple[str, str, str]]:
    """Rows of kind, name and content."""
    data = market.data
    for name in market.names:
        yield "curve", name, _source(market, name)
    for at, quote in enumerate(data.quotes):
        if not quote.tenor:
            yield "FX rate", quote.instrument, f"{market.quotes[at].value():.12g}"
    fit = "" if data.sabr_beta is None else f"; SABR with beta {data.sabr_beta:g}"
    for name, count in Counter(f"{quote.currency} {quote.family}" for quote in data.vols).items():
        yield "volatilities", name, f"quotes: {count:,}{fit}"
    for each in data.fixings:
        if each.rates:
            yield "fixings", each.index, f"{len(each.rates):,} from {each.rates[0][0]} to {each.rates[-1][0]}"
    for calendar in sorted({calendar for calendar, _ in data.holidays}):
        yield "added holidays", calendar, ", ".join(sorted(str(day) for own, day in data.holidays if own == calendar))
    if data.meetings:
        yield "meetings", "MPC", ", ".join(map(str, data.meetings))
