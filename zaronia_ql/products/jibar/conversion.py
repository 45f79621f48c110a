"""From a Jibar swap or FRA to a ZARONIA OIS of the same value."""

import itertools
from typing import Any

import numpy as np

from zaronia_ql.dates.serials import Floats, add_months, from_serial, serial
from zaronia_ql.legs.jibar import DECIMALS, JibarLeg
from zaronia_ql.legs.periods import Leg
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.ois.terms import OIS
from zaronia_ql.products.ois.value import OISPricer
from zaronia_ql.products.protocol import Conversion
from zaronia_ql.products.swaps.value import SwapPricer
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, round_half_up
from zaronia_ql.values.periods import parse_period


def _period_values(pricer: SwapPricer[Any]) -> Floats:
    values = pricer.net_amounts * pricer.leg.discount
    pricer.problems.raise_first()
    return values


def _fixed_period(trade: JibarSwap, leg: Leg, at: int, rate: float) -> JibarSwap:
    """One period as a trade. The long stub keeps it whole where adjustment has stretched it."""
    return trade.replace(
        id=f"{trade.id}-fixed{at + 1 if at else ''}",
        tenor=None,
        effective_date=from_serial(leg.start[at]),
        maturity_date=from_serial(leg.end[at]),
        notional=float(leg.notional[at]),
        notionals=(),
        rate=rate,
        stub="long",
    )


def _successor(trade: JibarSwap, left: Leg, rate: float, spread: float, market: Snapshot) -> OIS:
    """The OIS over the periods that are not fixed. Only a notional that changes keeps their dates."""
    start, roll_day = from_serial(left.start[0]), trade.schedule(market.holidays).roll_day
    swap = OIS(
        id=trade.id,
        trade_date=min(market.as_of, start),
        effective_date=start,
        maturity_date=roll_day,
        notional=float(left.notional[0]),
        rate=rate,
        spread=round(spread, DECIMALS),
        side=trade.side,
        **dict[str, Any]({"csa": trade.rules.csa} if trade.rules.csa else {}),
    )
    if len(set(left.notional.tolist())) == 1:
        return swap
    # An adjusted start can suggest another day of the month, so each way to state the dates is tried.
    period, wanted = trade.rules.accrual_period, [start, *map(from_serial, left.end)]
    back = np.array([-len(left.end) * parse_period(period).months])
    unadjusted = from_serial(add_months(np.array([serial(roll_day)]), back)[0])
    for first, rule in itertools.product((start, unadjusted), ("Backward", "Backward (EOM)", "From start")):
        amortising = swap.replace(
            effective_date=first, notionals=left.notional.tolist(), accrual_period=period, date_generation=rule
        )
        if amortising.schedule(market.holidays).dates == wanted:
            return amortising
    raise InputError("no OIS has the dates on which its notional changes: split it into swaps of constant notional")


def converted(jibar: SwapPricer[JibarSwap], *, by_rate: bool, add_spread: bool) -> list[Conversion]:
    """Each period that is fixed stays on Jibar as a trade of its own, and the rest become one OIS."""
    trade, market, values = jibar.trade, jibar.market, _period_values(jibar)
    leg, rate, fixed = jibar.leg, float(jibar.fixed_rate[0]), jibar.leg.status == FIXED

    def kept(part: JibarSwap, value: float) -> Conversion:
        return Conversion(part, "kept", value, value, 0.0)

    if fixed.all():
        return [kept(trade, float(values.sum()))]
    parts = [kept(_fixed_period(trade, leg, at, rate), float(values[at])) for at in np.flatnonzero(fixed).tolist()]
    spread = trade.spread + add_spread * JibarLeg(trade.rules, market.holidays).spread
    ois = OISPricer(Batch.of([_successor(trade, leg.take(~fixed), rate, spread, market)]), market)
    before, after = float(values[~fixed].sum()), float(_period_values(ois).sum())
    if by_rate:
        ois = OISPricer(ois.batch.with_terms(rate=rate + trade.sign * (after - before) / ois.leg.annuity), market)
        after = float(_period_values(ois).sum())
    compensation = float(round_half_up(exact(before - after), trade.rules.cash_decimals))
    return [*parts, Conversion(ois.trade, "converted", before, after, compensation)]
