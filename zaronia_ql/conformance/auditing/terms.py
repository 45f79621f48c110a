"""Whether a QuantLib object is one particular trade. An audit cannot tell: another trade may conform as well."""

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.objects import Leg, Position, positions
from zaronia_ql.dates.calendars import NO_ADDITIONS
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.market.market import Market
from zaronia_ql.products.terms import AnyTrade


def _differs(what: str, found: list[float], wanted: object) -> str | None:
    if not isinstance(wanted, float | tuple) or not found:
        return None
    same = np.shape(wanted) in ((), (len(found),)) and np.allclose(found, wanted, rtol=1e-12, atol=1e-14)
    return None if same else f"its {what} is {found[0]:,.12g}, and the trade's is {np.ravel(wanted)[0]:,.12g}"


def _term(trade: AnyTrade, name: str) -> object:
    return getattr(trade, trade.by_period.get(name, name), None) or getattr(trade, name, None)


def _of_swap(position: Position, fixed: Leg, trade: AnyTrade) -> str | None:
    pays_fixed = (
        trade.side == "long"
        if position.kind == "swap"
        else "receiver" not in f"{trade.product}{vars(trade).get('option_type')}"
    )
    floating = [each.floating for each in position.floating[0].coupons if each.floating] if position.floating else []
    on_index = [each.spread() for each in floating if each.index().name() == floating[0].index().name()]
    problems = (
        _differs("fixed rate", [each.plain.rate() for each in fixed.coupons], _term(trade, "rate")),
        _differs("notional", fixed.notionals, _term(trade, "notional")),
        _differs("spread", on_index, _term(trade, "spread")),
        "it is on the other side" if (fixed.sign < 0) != pays_fixed and "straddle" not in trade.product else None,
    )
    return next(filter(None, problems), None)


def other_terms(given: object, trade: AnyTrade, market: Market | None) -> str | None:
    """The first way in which it is another trade. Of what `build` made, the trade is known."""
    if (built := getattr(given, "_trade", None)) is not None:
        same = built.replace(id=trade.id) == trade
        return None if same else "It conforms, but was built from another trade."
    days = trade.schedule(market.holidays if market else NO_ADDITIONS).dates
    for position in positions(given):
        start, end = (from_serial(day) for day in (position.legs[0].dates[0, 0], position.legs[0].dates[1, -1]))
        if (start, end) != (days[0], days[-1]):
            return f"It runs from {start} to {end}, and the trade from {days[0]} to {days[-1]}."
        if isinstance(position.owner, ql.RateHelper):
            continue
        if position.fixed:
            problem = _of_swap(position, position.fixed, trade)
        else:
            sizes = [
                leg.notionals
                for leg in position.legs
                if trade.product != "ccbs" or leg.index.currency().code() == "USD"
            ]
            strikes = [
                c.capped.cap() if c.capped.isCapped() else c.capped.floor()
                for c in position.legs[0].coupons
                if c.capped
            ]
            problem = _differs("notional", sizes[0] if sizes else [], _term(trade, "notional"))
            problem = problem or _differs("strike", strikes * (position.kind == "cap"), _term(trade, "rate"))
        if problem:
            return f"It conforms, but {problem}."
    return None
