"""From a Jibar swap or FRA to a ZARONIA OIS of the same value."""

from dataclasses import replace
from typing import Any, Literal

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
from zaronia_ql.products.swaps.terms import Swap
from zaronia_ql.products.swaps.value import SwapPricer
from zaronia_ql.values.numbers import exact, round_half_up

_UNDATED = dict.fromkeys(("tenor", "first_regular_date", "last_regular_date"))
_ONE_LEG = dict.fromkeys(f"fixed_{name}" for name in OF_EACH_LEG)
_LEVEL = dict.fromkeys(("notionals", "rates", "spreads"), ())


def _npv(pricer: SwapPricer[Any]) -> float:
    npv = pricer.npv().item()
    pricer.problems.raise_first()
    return npv


def _beside(jibar: SwapPricer[JibarSwap], swap: Swap[Any], action: Literal["kept", "overlay"]) -> Conversion:
    """A trade that takes over some of the value, so that no cash is due for it."""
    value = _npv((type(jibar) if isinstance(swap, JibarSwap) else SwapPricer)(Batch.of([swap]), jibar.market))
    return Conversion(swap, action, value, value, 0.0)


def _kept(part: Part, name: str, *, floating_alone: bool = False) -> Conversion:
    """Periods that stay on Jibar, as a trade of their own."""
    jibar, dates = part.whole, {"effective_date": from_serial(part.start), "maturity_date": from_serial(part.end)}
    swap = jibar.trade.replace(id=f"{jibar.trade.id}-{name}", **_UNDATED | _LEVEL | dates)
    swap = part.dated(swap.replace(**_ONE_LEG) if floating_alone else swap, both_legs=not floating_alone)
    swap = part.valued(swap, jibar.batch.by_period("spread", jibar.periods))
    return _beside(jibar, swap.replace(rate=0) if floating_alone else swap, "kept")


def _left_on_jibar(stays: Part, unpaid: Part, method: Method, *, spanned: bool) -> list[Conversion]:
    """One short swap if it is cleared, or if its legs are apart. Otherwise a trade a period."""
    name = "jibar" if method.clearing else "fixed"
    if method.clearing or stays.whole.trade.rules.fixed_leg:
        part = stays if spanned else replace(stays, first=unpaid.first)
        return [_kept(part, name, floating_alone=spanned)] if part.first < part.stop else []
    periods = enumerate(range(stays.first, stays.stop), 1)
    return [_kept(Part(stays.whole, at, at + 1), f"{name}{count if count > 1 else ''}") for count, at in periods]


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
            terms["fixed_payment_lag"] = rules.fixed_lag
    return {name: value for name, value in terms.items() if value != getattr(standard.rules, name)}


def _spreads(jibar: SwapPricer[JibarSwap], *, with_fallback: bool) -> Floats:
    """By period, paid ones too."""
    spreads, leg, rules = jibar.batch.by_period("spread", jibar.periods), jibar.leg, jibar.trade.rules
    added = np.full(len(spreads), rules.fallback_rules.spread(rules.accrual_period))
    if leg.fallback_spread is not None:  # an interpolated stub has its own
        late = np.flatnonzero(leg.sets_from < leg.sets_to)
        paid = len(spreads) - len(leg.owner)
        added[paid + late] = leg.fallback_spread[late]
    return np.asarray(spreads + with_fallback * jibar.trade.gearing * added).round(DECIMALS)


def _keeps_periods(part: Part, method: Method) -> bool:
    """The fallback's spread makes up for the index and no more, and a list by period needs its periods.

    Nor is a new fixed rate to make up for fixed interest that a leg apart earned or paid before the change.
    """
    trade, notionals = part.whole.trade, set(part.whole.periods.notional[part.first :].tolist())
    by_period, apart = len(notionals) > 1 or trade.rates or trade.spreads, "accrual_period" in trade.rules.fixed_leg
    return bool(method.add_spread or by_period or (method.by_rate and apart))


def _successor(part: Part, method: Method, *, floating_alone: bool = False) -> OIS:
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
    if floating_alone or _keeps_periods(part, method):
        terms = _kept_terms(part, swap, method.clearing)
        terms = {name: value for name, value in terms.items() if not (floating_alone and name in _ONE_LEG)}
        both_legs = not floating_alone and (not method.clearing or method.clearing.keep_fixed_leg)
        swap = part.dated(swap.replace(**terms), both_legs=both_legs)
        if both_legs and not part.has_due(swap):  # the new lag would pay a coupon again, or pass it over
            swap = swap.replace(fixed_payment_lag=trade.rules.fixed_lag, payment_calendar=trade.rules.payment_calendar)
    return part.valued(swap, _spreads(jibar, with_fallback=method.add_spread))


def _overlay(part: Part, method: Method) -> Conversion:
    """It pays back the ZARONIA that the OIS earns over these periods."""
    swap = _successor(part, method, floating_alone=True)
    opposite = swap.replace(id=f"{swap.id}-overlay", rate=0, side="short" if swap.side == "long" else "long")
    return _beside(part.whole, opposite, "overlay")


def _unpaid(jibar: SwapPricer[JibarSwap]) -> Part:
    """From a day on which both legs start a period, and before which all is paid."""
    start = jibar.fixed_leg.start.min(initial=jibar.leg.start[0])
    first = int(jibar.periods.start.searchsorted(start, "right")) - 1
    return Part(jibar, first, len(jibar.periods.owner)).with_whole_fixed_periods


def converted(jibar: SwapPricer[JibarSwap], method: Method) -> list[Conversion]:
    """Periods that are fixed stay on Jibar, as in clearing do all that Jibar will fix. The rest become one OIS.

    A fixed period that spans the change is never cut. To keep it, the OIS starts earlier and an overlay cancels that.
    """
    trade, leg, value, count = jibar.trade, jibar.leg, _npv(jibar), len(jibar.periods.owner)
    on_jibar = leg.status == FIXED
    if method.clearing and method.clearing.keep_jibar_fixings:
        on_jibar |= leg.sets_from == leg.sets_to
    if on_jibar.all():
        return [Conversion(trade, "kept", value, value, 0.0)]
    first, unpaid = count - len(on_jibar), _unpaid(jibar)
    change = first + int(on_jibar.argmin())
    stays, rest = Part(jibar, first, change), Part(jibar, change, count)
    spanned = rest.with_whole_fixed_periods.first < change
    others = _left_on_jibar(stays, unpaid, method, spanned=spanned)
    if spanned and _keeps_periods(rest, method) and (not method.clearing or method.clearing.keep_fixed_leg):
        rest, others = unpaid, [*others, _overlay(replace(unpaid, stop=change), method)]
    ois: SwapPricer[OIS] = SwapPricer(Batch.of([_successor(rest, method)]), jibar.market)
    before, after = value - sum(each.value_before or 0.0 for each in others), _npv(ois)
    if method.by_rate:
        rise = trade.sign * (after - before) / ois.fixed_leg.annuity.item()
        rates = np.add(ois.trade.rates or ois.fixed_rate, rise).tolist()
        ois = SwapPricer(Batch.of([ois.trade.replace(rate=rates)]), jibar.market)
        after = _npv(ois)
    compensation = float(round_half_up(exact(before - after), trade.rules.cash_decimals))
    return [*others, Conversion(ois.trade, "converted", before, after, compensation)]
