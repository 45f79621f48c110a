"""What the builders of options share: live volatilities, the premium, and several parts as one."""

from collections.abc import Callable, Iterable
from typing import Any

import QuantLib as ql

from zaronia_ql.dates.serials import Floats, to_ql
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.options.strips import StripPricer
from zaronia_ql.products.options.value import OptionPricer
from zaronia_ql.products.results import Flows
from zaronia_ql.products.swaps.build import discounting

Parts = list[tuple[ql.Instrument, float]]
_MOST_STEPS, _MATCHES, _WIDEST_FACTOR = 6, 1e-8, 2.0


def live_vols(pricer: StripPricer[Any], market: LiveMarket) -> Callable[[], Floats]:
    """Each optionlet's volatility after any move. A trade's own quote stays the volatility that it is today."""
    today = pricer.quoted.vol
    if pricer.trade.quote_format or not pricer.strip.live.any():
        return lambda: today
    kind, struck = type(pricer), pricer.struck()

    def vols(snapshot: Snapshot) -> Floats:
        later = kind(struck, snapshot)
        vols = later.quoted.vol
        later.problems.raise_first()
        return vols

    return market.shared(vols, struck.horizon, {pricer.market: today})


def matched(make: Callable[[float, float], ql.Instrument], value: float) -> ql.Instrument:
    """An option with early exercise, on a QuantLib engine that gives the lattice's value.

    The engines are too slow for as fine a grid, or for every day. So `make` takes a factor on the volatility, which
    is solved for, and one on the size, which makes up the little that is then left.
    """
    factor, found = 1.0, make(1.0, 1.0).NPV()
    if min(found, value) <= 0:
        return make(1.0, 1.0)
    next_factor = value / found
    for _ in range(_MOST_STEPS):
        next_factor = min(max(next_factor, 1 / _WIDEST_FACTOR), _WIDEST_FACTOR)
        if abs(found / value - 1) < _MATCHES or (then := make(next_factor, 1.0).NPV()) == found:
            break
        slope = (then - found) / (next_factor - factor)
        factor, found, next_factor = next_factor, then, next_factor + (value - then) / slope
    return make(factor, value / found if found > 0 else 1.0)


def unpaid(flows: Iterable[Flows], today: int) -> list[ql.CashFlow]:
    return [
        ql.SimpleCashFlow(amount, to_ql(day))
        for each in flows
        for day, amount in zip(each.payment_date.tolist(), each.amount.tolist(), strict=True)
        if day > today and amount
    ]


def cash_leg(cash: list[ql.CashFlow], curve: str, market: LiveMarket) -> ql.Swap:
    last = max((flow.date().serialNumber() for flow in cash), default=0)
    return discounting(ql.Swap([cash], [False]), curve, last, market)


def composite(parts: Parts, cash: Iterable[Flows], pricer: OptionPricer[Any], market: LiveMarket) -> ql.Instrument:
    """One instrument as it is, or with others, any cash and the premium, a `ql.CompositeInstrument` of `parts`."""
    if (due := unpaid([*pricer.agreed_premium(), *cash], pricer.market.today)) or not parts:
        parts = [*parts, (cash_leg(due, pricer.curve, market), 1.0)]
    if len(parts) == 1 and parts[0][1] == 1:
        return parts[0][0]
    whole = ql.CompositeInstrument()
    for instrument, sign in parts:
        whole.add(instrument, float(sign))
    whole.parts = list(parts)
    return whole
