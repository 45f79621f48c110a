"""From a Jibar swap or FRA to a ZARONIA OIS of the same value."""

import itertools
from typing import Any

import numpy as np

from zaronia_ql.dates.serials import Floats, from_serial
from zaronia_ql.legs.jibar import DECIMALS, JibarLeg
from zaronia_ql.legs.leg import Leg
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.ois.terms import OIS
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
    """The standard OIS over the periods that are not fixed, on the first one's notional."""
    start = from_serial(left.start[0])
    return OIS(
        id=trade.id,
        trade_date=min(market.as_of, start),
        effective_date=start,
        maturity_date=trade.schedule(market.holidays).roll_day,
        notional=float(left.notional[0]),
        rate=rate,
        spread=round(spread, DECIMALS),
        side=trade.side,
        **dict[str, Any]({"csa": trade.rules.csa} if trade.rules.csa else {}),
    )


def _on_the_same_periods(swap: OIS, trade: JibarSwap, left: Leg, market: Snapshot) -> OIS:
    """With the Jibar trade's accrual dates, day count and notionals, and as few other departures as that needs."""
    rules = trade.rules
    first = market.calendar(rules.calendar).adjust(from_serial(left.start[0]), rules.business_day_convention)
    wanted = [first, *map(from_serial, left.end)]
    kept: dict[str, Any] = {name: getattr(rules, name) for name in ("calendar", "business_day_convention", "day_count")}
    kept |= {"end_of_month": rules.end_of_month} if rules.date_generation == "Backward (EOM)" else {}
    kept |= {"accrual_period": rules.accrual_period} if len(left.end) > 1 else {}
    notionals = left.notional.tolist() if len(set(left.notional.tolist())) > 1 else ()
    # An adjusted start can suggest another day of the month, so each way to state the dates is tried.
    unadjusted = parse_period(rules.accrual_period).after(trade.schedule(market.holidays).roll_day, -len(left.end))
    ways = itertools.product((wanted[0], unadjusted), ("Backward (EOM)", "Backward", "From start"), ("short", "long"))
    for start, generation, stub in ways:
        terms = kept | {"date_generation": generation, "stub": stub}
        changes = {name: value for name, value in terms.items() if value != getattr(swap.rules, name)}
        same = swap.replace(effective_date=start, notionals=notionals, **changes)
        if same.schedule(market.holidays).dates == wanted:
            return same
    raise InputError("no one OIS has the dates of its periods: split it where they change")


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
    left = leg.take(~fixed)
    swap = _successor(trade, left, rate, spread, market)
    if add_spread or len(set(left.notional.tolist())) > 1:  # the spread makes up for the index, and nothing else
        swap = _on_the_same_periods(swap, trade, left, market)
    ois: SwapPricer[OIS] = SwapPricer(Batch.of([swap]), market)
    before, after = float(values[~fixed].sum()), float(_period_values(ois).sum())
    if by_rate:
        ois = SwapPricer(ois.batch.with_terms(rate=rate + trade.sign * (after - before) / ois.leg.annuity), market)
        after = float(_period_values(ois).sum())
    compensation = float(round_half_up(exact(before - after), trade.rules.cash_decimals))
    return [*parts, Conversion(ois.trade, "converted", before, after, compensation)]
