"""From a Jibar swap or FRA to a ZARONIA OIS of the same value."""

from itertools import pairwise
from typing import Any

import numpy as np

from zaronia_ql.conventions.jibar import ClearingConvention
from zaronia_ql.conventions.linear import OF_EACH_LEG
from zaronia_ql.dates.serials import Floats, from_serial
from zaronia_ql.legs.jibar import DECIMALS
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.jibar.terms import JibarSwap
from zaronia_ql.products.ois.terms import OIS
from zaronia_ql.products.protocol import Conversion, Method
from zaronia_ql.products.swaps.parts import Part
from zaronia_ql.products.swaps.value import SwapPricer
from zaronia_ql.values.numbers import exact, round_half_up

_UNDATED = dict.fromkeys(("tenor", "first_regular_date", "last_regular_date"))
_LEVEL = dict.fromkeys(("notionals", "rates", "spreads"), ())


def _npv(pricer: SwapPricer[Any]) -> float:
    npv = pricer.npv().item()
    pricer.problems.raise_first()
    return npv


def _kept(part: Part, name: str) -> Conversion:
    """Periods that stay on Jibar, as a trade of their own."""
    jibar, dates = part.whole, {"effective_date": from_serial(part.start), "maturity_date": from_serial(part.end)}
    swap = part.dated(jibar.trade.replace(id=f"{jibar.trade.id}-{name}", **_UNDATED | _LEVEL | dates))
    swap = part.valued(swap, jibar.batch.by_period("spread", jibar.periods))
    value = _npv(type(jibar)(Batch.of([swap]), jibar.market))
    return Conversion(swap, "kept", value, value, 0.0)


def _left_on_jibar(jibar: SwapPricer[JibarSwap], first: int, stop: int, method: Method) -> list[Conversion]:
    """One short swap if it is cleared, or if its legs are apart. Otherwise a trade a period."""
    fixed = jibar.dated[1]
    if fixed is not None:  # an unpaid fixed period may have begun before the first unpaid floating one
        first = int(np.count_nonzero(jibar.periods.end[:first] <= jibar.fixed_leg.start.min(initial=fixed.end[-1])))
    if method.clearing or fixed:
        return [_kept(Part(jibar, first, stop), "jibar" if method.clearing else "fixed")] if first < stop else []
    periods = enumerate(pairwise(range(first, stop + 1)), 1)
    return [_kept(Part(jibar, *period), f"fixed{count if count > 1 else ''}") for count, period in periods]


def _kept_terms(part: Part, standard: OIS, clearing: ClearingConvention | None) -> dict[str, Any]:
    """The Jibar swap's rows that an OIS on the same periods takes."""
    rules = part.whole.trade.rules
    names = ["calendar", "business_day_convention", "day_count", "fixed_accrual_period", "fixed_day_count"]
    names += ["end_of_month"] * (rules.date_generation == "Backward (EOM)")
    names += ["accrual_period"] * (part.stop - part.first > 1)
    terms = {name: getattr(rules, name) for name in names}
    if clearing:
        terms |= {"payment_lag": clearing.payment_lag, "payment_calendar": rules.payment_calendar}
        if not clearing.keep_fixed_leg:
            terms |= {f"fixed_{name}": getattr(standard.rules, name) for name in OF_EACH_LEG if name != "payment_lag"}
        if not clearing.lag_fixed_leg:
            terms["fixed_payment_lag"] = rules.fixed_leg.get("payment_lag", rules.payment_lag)
    return {name: value for name, value in terms.items() if value != getattr(standard.rules, name)}


def _spreads(jibar: SwapPricer[JibarSwap], *, with_fallback: bool) -> Floats:
    """By period, paid ones too."""
    spreads, added = jibar.batch.by_period("spread", jibar.periods).copy(), jibar.leg.fallback_spread
    if with_fallback and added is not None:
        own = jibar.trade.rules.fallback_rules.spread(jibar.trade.rules.accrual_period)
        spreads[-len(added) :] += jibar.trade.gearing * np.where(jibar.leg.sets_from < jibar.leg.sets_to, added, own)
    return spreads.round(DECIMALS)


def _successor(part: Part, method: Method) -> OIS:
    """The standard OIS to the same maturity, or where the method or the terms ask for it, one on the same periods."""
    jibar, trade, start = part.whole, part.whole.trade, from_serial(part.start)
    swap = OIS(
        id=trade.id,
        trade_date=min(jibar.market.as_of, start),
        effective_date=start,
        maturity_date=trade.schedule(jibar.market.holidays).roll_day,
        notional=trade.notional,
        rate=0,
        side=trade.side,
        gearing=trade.gearing,
        **dict[str, Any]({"csa": trade.rules.csa} if trade.rules.csa else {}),
    )
    with_fallback = method.add_spread or method.clearing is not None
    amortises = len(set(jibar.periods.notional[part.first :].tolist())) > 1
    if with_fallback or amortises or trade.rates or trade.spreads:  # the spread makes up for the index, and no more
        both_legs = not method.clearing or method.clearing.keep_fixed_leg
        swap = part.dated(swap.replace(**_kept_terms(part, swap, method.clearing)), both_legs=both_legs)
    return part.valued(swap, _spreads(jibar, with_fallback=with_fallback))


def converted(jibar: SwapPricer[JibarSwap], method: Method) -> list[Conversion]:
    """Periods that are fixed stay on Jibar, as in clearing do all that Jibar will fix. The rest become one OIS."""
    trade, leg, value = jibar.trade, jibar.leg, _npv(jibar)
    stays = leg.status == FIXED
    if method.clearing and method.clearing.keep_jibar_fixings:
        stays |= leg.sets_from == leg.sets_to
    if stays.all():
        return [Conversion(trade, "kept", value, value, 0.0)]
    count = len(jibar.periods.owner)
    first_unpaid = count - len(stays)
    change = first_unpaid + int(stays.argmin())
    kept = [each for each in _left_on_jibar(jibar, first_unpaid, change, method) if each.value_before or stays[0]]
    ois: SwapPricer[OIS] = SwapPricer(Batch.of([_successor(Part(jibar, change, count), method)]), jibar.market)
    before, after = value - sum(each.value_before or 0.0 for each in kept), _npv(ois)
    if method.by_rate:
        rise = trade.sign * (after - before) / ois.fixed_leg.annuity.item()
        rates = np.add(ois.trade.rates or ois.fixed_rate, rise).tolist()
        ois = SwapPricer(Batch.of([ois.trade.replace(rate=rates)]), jibar.market)
        after = _npv(ois)
    compensation = float(round_half_up(exact(before - after), trade.rules.cash_decimals))
    return [*kept, Conversion(ois.trade, "converted", before, after, compensation)]
