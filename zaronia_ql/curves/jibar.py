"""Jibar's projection curve from deposits, FRAs and swaps, for the fixings that are left before cessation."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from zaronia_ql.conventions.jibar import JibarSwapConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.curves.instruments import discount_curve
from zaronia_ql.curves.quotes import Fixing, MarketQuote, tenor_key
from zaronia_ql.curves.solver import Equations
from zaronia_ql.curves.targets import Formula, Target, target_of
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import AccrualPeriod, roll, schedule
from zaronia_ql.dates.serials import Floats, serial
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.jibar import JibarLeg
from zaronia_ql.legs.stacks import placed, summed
from zaronia_ql.values.errors import InputError, all_or_raise, warn
from zaronia_ql.values.periods import Tenor, parse_tenor

_APART = timedelta(45)
"""Half a period: the least that a swap which outlives Jibar must add to the curve."""
_DISTINCT = timedelta(14)
"""Between nearer nodes, a small gap between two quotes would become a large forward rate."""


def _formula(quote: MarketQuote, leg: JibarLeg, market: CurveSet) -> Formula:
    """Its `days` are those of the periods that Jibar has still to fix. The others' rates are known without it."""
    rules, tenor = leg.rules, parse_tenor(quote.tenor)
    rolling = roll(rules, market.holidays)
    dates = schedule(rolling, market.as_of, tenor)
    periods = dates.periods
    if quote.instrument != "jibar_swap" and len(periods) > 1:
        raise InputError(f"it is longer than {rules.accrual_period}, the curve's own rate: remove it")
    if quote.instrument == "jibar_fra" and not tenor.forward_period:
        raise InputError("an FRA needs its start: write it as 3x6")
    start, end, payment = dates.serials
    known, rates = np.less(*leg.setting(start, end)), np.zeros(len(start))
    weights = year_fractions(rules.day_count, rolling.calendar, start, end)
    if len(periods) > 1:
        # Today's fixing counts, as it does in `price`.
        known[0] = periods[0].start == market.as_of and market.as_of in market.fixings(rules.index).by_date
        weights = weights * market.factors(discount_curve(rules.currency, None), payment)
        rates = placed(len(start), [(known, all_or_raise(leg.rates(start[known], end[known], market)).rate)], 0.0)
    if quote.instrument != "jibar_deposit" and (tenor.length.days or tenor.length.months % rolling.months):
        end = np.append(leg.term.tenor_ends(start[:1]), end[1:])  # a stub pays the index's whole tenor
    first, last, shares = start[~known], end[~known], weights / summed(weights)

    def par_rate(factors: Floats) -> Floats:
        forwards = (factors[..., : len(first)] / factors[..., len(first) :] - 1) * basis(rules.index) / (last - first)
        return summed(shares[..., ~known] * forwards) + summed(shares * rates)

    return Formula(dates, np.append(first, last), par_rate)


def _periods(tenor: str, leg: JibarLeg, market: CurveSet) -> tuple[AccrualPeriod, ...]:
    return schedule(roll(leg.rules, market.holidays), market.as_of, parse_tenor(tenor)).periods


def _anchor(quotes: Sequence[MarketQuote], leg: JibarLeg, market: CurveSet) -> list[MarketQuote]:
    """Today's fixing as a deposit, where no deposit stands for it."""
    tenor = leg.rules.accrual_period
    fixing = market.fixings(leg.rules.index).by_date.get(market.as_of)
    end = _periods(tenor, leg, market)[0].end
    deposits = [_periods(each.tenor, leg, market)[-1].end for each in quotes if each.instrument == "jibar_deposit"]
    if fixing is None or any(abs(end - each) < _APART for each in deposits):
        return []
    return [Fixing(instrument="jibar_deposit", tenor=tenor, value=fixing)]


def _informative(quotes: Sequence[MarketQuote], leg: JibarLeg, market: CurveSet) -> list[MarketQuote]:
    """The quotes that say something new of Jibar: deposits and FRAs first, and then swaps from the shortest.

    A swap's last Jibar period must end well apart from the others', and after them if the swap outlives Jibar.
    """
    cessation, kept, nodes = leg.rules.fallback_rules.cessation_date, [], list[date]()
    dated = [(quote, _periods(quote.tenor, leg, market)) for quote in (*_anchor(quotes, leg, market), *quotes)]
    for quote, periods in sorted(dated, key=lambda each: (each[0].instrument == "jibar_swap", each[1][-1].end)):
        ends = [each.end for each in periods if each.start <= cessation]
        gaps = [ends[-1] - node for node in nodes] if ends and quote.instrument == "jibar_swap" else []
        if ends and all(abs(gap) >= _DISTINCT if len(ends) == len(periods) else gap >= _APART for gap in gaps):
            kept.append(quote)
            nodes.append(ends[-1])
    if not kept:
        raise InputError(f"Jibar ends on {cessation}, before any of its quotes fixes: remove them")
    if idle := [str(quote) for quote in quotes if quote not in kept]:
        message = (
            f"the quotes {', '.join(idle)} are not used: shorter ones cover their fixings up to {cessation}, "
            "and later fixings follow from ZARONIA and the fallback spread"
        )
        market.once(message, lambda: warn(message))  # and not again for each shift
    return kept


def jibar_equations(name: str, quotes: Sequence[MarketQuote], market: CurveSet) -> Equations:
    """Log-linear. Where the quotes outlive Jibar, the last quarter's forward runs on to the end of its last period."""
    rules = lookup("JIBAR-SWAP", JibarSwapConvention)
    if any(not isinstance(tenor_key(quote.tenor), Tenor) for quote in quotes):
        raise InputError("a Jibar quote needs a tenor such as 3M, 3x6 or 2Y, and not dates or meetings: change it")
    leg = JibarLeg(rules, market.holidays)
    kept = _informative(quotes, leg, market)
    targets = [target_of(name, kept, lambda quote: _formula(quote, leg, market))]
    cessation, end = rules.fallback_rules.cessation_date, max(each.day for each in targets[0].pillars)
    last = serial(schedule(roll(rules, market.holidays), cessation, parse_tenor(rules.accrual_period)).end)
    if last > end and any(_periods(quote.tenor, leg, market)[-1].start > cessation for quote in quotes):
        targets.append(Target.carried(max(end - 2 * _APART.days, market.today), end, last))
    return Equations(name, market.today, targets, None)
