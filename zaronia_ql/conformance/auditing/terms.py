"""Whether a QuantLib object is one particular trade. An audit cannot tell: another trade may conform as well."""

from collections.abc import Iterator

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.checks import Audit
from zaronia_ql.conformance.auditing.findings import Terms
from zaronia_ql.conformance.auditing.holdings import as_term, holdings, side_of
from zaronia_ql.conformance.auditing.objects import Position, positions
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.products.caps.terms import CapFloor
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError

_FIGURES = ("notional", "rate", "spread", "gearing")


def _figure(trade: AnyTrade, name: str) -> object:
    """By period, where the trade has it so. Without such a term, it is what leaves the rate as it is."""
    terms = vars(trade)
    if name in trade.by_period and (by_period := terms[trade.by_period[name]]):
        return as_term(by_period)
    return terms.get(name, 1.0 if name == "gearing" else 0.0)


def _wanted(trade: AnyTrade) -> Iterator[Terms]:
    """As `holdings` would give the trade."""
    terms = {name: _figure(trade, name) for name in _FIGURES}
    if isinstance(trade, CapFloor):
        for omega, position in trade.parts:
            strike = {"rate": _figure(trade, "floor_rate")} if position < 0 else {}
            yield terms | strike | {"product": "cap" if omega > 0 else "floor", "side": side_of(trade.sign * position)}
    elif isinstance(trade, Swaption):
        yield from (terms | {"product": f"{'payer' if omega > 0 else 'receiver'}_swaption"} for omega, _ in trade.parts)
    else:
        yield terms | {"product": trade.product, "side": trade.side, "option_type": vars(trade).get("option_type")}


def _hidden(position: Position) -> set[str]:
    """The terms that such an object does not have."""
    if isinstance(position.owner, ql.RateHelper):
        return {"notional", "side"}
    if position.kind == "swap" and len(position.legs) == 1:
        return {"rate", "side"}
    return {"side"} if position.kind == "note" else set()


def _differences(position: Position, held: list[Terms], trade: AnyTrade) -> Iterator[str]:
    wanted = [*_wanted(trade)]
    if (products := [each["product"] for each in held]) != [each["product"] for each in wanted]:
        yield f"it holds {' and '.join(products)}, and the trade is {trade.product}"
    for hers, own in zip(held, wanted, strict=False):
        for name in (name for name in own if name in hers and own[name] is not None and name not in _hidden(position)):
            if name not in _FIGURES:
                if hers[name] != own[name]:
                    yield f"its {name} is {hers[name]}, and the trade's is {own[name]}"
            elif np.shape(hers[name]) != np.shape(own[name]) or not np.allclose(hers[name], own[name], 1e-12, 1e-14):
                found, right = (", ".join(f"{each:.12g}" for each in np.ravel(terms[name])) for terms in (hers, own))
                yield f"its {name} is {found}, and the trade's is {right}"


def _spans(given: object, held: list[Position]) -> list[tuple[int, int]]:
    if isinstance(given, ql.RateHelper) and not held:
        return [(given.earliestDate().serialNumber(), given.maturityDate().serialNumber())]
    return [(leg.dates.item(0, 0), leg.dates.item(1, -1)) for position in held for leg in position.legs]


def other_terms(given: object, trade: AnyTrade, holidays: Holidays) -> str | None:
    """The first way in which it is another trade. Of what `build` made, the trade is known."""
    if (built := getattr(given, "_trade", None)) is not None:
        same = built.replace(id=trade.id) == trade
        return None if same else "It conforms, but was built from another trade."
    days, held = trade.schedule(holidays).dates, positions(given)
    if not (spans := _spans(given, held)):
        return f"It conforms, but has no coupons, and the trade is {trade.product}."
    for start, end in (map(from_serial, span) for span in spans):
        if (start, end) != (days[0], days[-1]):
            return f"It runs from {start} to {end}, and the trade from {days[0]} to {days[-1]}."
    try:
        audits = (Audit(position, trade.rules, holidays, trade.trade_date) for position in held)
        problem = next((text for each in audits for text in _differences(each.position, holdings(each), trade)), None)
    except InputError as error:
        problem = str(error)
    return problem and f"It conforms, but {problem}."
