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
