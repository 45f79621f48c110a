"""The ways to a rate on a day of contingency. Each gives None where the methodology passes on to the next.

So does one that needs an earlier rate which was never published. One that applies and lacks an input raises
instead. The administrator would have had that input, so the next level's rate would be a wrong one.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from fractions import Fraction

import numpy as np

from zaronia_ql.conventions.benchmarks import BenchmarkConvention, OvernightBenchmarkConvention, TermBenchmarkConvention
from zaronia_ql.dates.serials import serial
from zaronia_ql.reference_rates.eligibility import tenor_dates
from zaronia_ql.reference_rates.ledger import Determination, Grounds, Ledger, Outcome
from zaronia_ql.reference_rates.market_rates import MissingInputError
from zaronia_ql.reference_rates.pools import Pool, joined, pool_of
from zaronia_ql.values.numbers import exact

Fallback = Callable[[Ledger, Determination, Grounds], Outcome | None]
_LEVEL_1 = "level 1"


def _term(ledger: Ledger) -> TermBenchmarkConvention:
    assert isinstance(ledger.convention, TermBenchmarkConvention)
    return ledger.convention


def _ends(ledger: Ledger, start: int, tenors: Sequence[str]) -> list[int]:
    return [int(tenor_dates(np.array([start]), tenor, _term(ledger), ledger.calendar)[0]) for tenor in tenors]


def _earlier(ledger: Ledger, today: Determination) -> Determination:
    """The business day before. If the file lacks it and the history shows that it had transactions, we need them."""
    day = ledger.calendar.advance(today.day, -1)
    earlier = ledger.determined.get((day, today.tenor))
    if earlier is None or (day in earlier.gaps and ledger.had_transactions((day, today.tenor))):
        raise MissingInputError(f"the transactions of {day} (add them to the file)")
    return earlier


def _underlying(earlier: Determination, grounds: Grounds) -> Pool:
    grounds.rest_on(earlier)
    if earlier.outcome is None or earlier.outcome.pool is None:
        raise MissingInputError(f"the transactions behind the rate of {earlier.day}, which has none")
    return earlier.outcome.pool


def _pooled(ledger: Ledger, today: Determination, grounds: Grounds) -> Outcome:
    """Section 4.3.3: with the previous day's transactions, moved by the change in the repo rate."""
    assert isinstance(ledger.convention, OvernightBenchmarkConvention)
    earlier = _earlier(ledger, today)
    takes_own = len(earlier.own) and ledger.convention.previous_day == "own"
    pool = earlier.own if takes_own else _underlying(earlier, grounds)
    change = ledger.market.mean_change(["repo"], earlier.day, today.day, grounds.caveats)
    return ledger.trimmed(joined([today.own, pool.shifted(change)]))


def _interpolated(ledger: Ledger, today: Determination, grounds: Grounds) -> Outcome | None:
    """Section 5.3.4: between two normal neighbours, plus the spread adjustment factor."""
    rules = _term(ledger)
    at = rules.tenors.index(today.tenor)
    if at in (0, len(rules.tenors) - 1):
        return None
    shorter, _, longer = three = rules.tenors[at - 1 : at + 2]
    neighbours = [ledger.determined[today.day, tenor] for tenor in (shorter, longer)]
    if any(each.trigger for each in neighbours):
        return None

    def line(day: date, low: Fraction, high: Fraction) -> Fraction:
        first, middle, last = _ends(ledger, serial(day), three)
        return low + (high - low) * Fraction(middle - first, last - first)

    days = [ledger.calendar.advance(today.day, -back) for back in range(1, rules.spread_adjustment_days + 1)]
    if not ledger.were_published(days, three, grounds):
        return None
    past = ledger.published(days, three, grounds)
    spreads = [past[day, today.tenor] - line(day, past[day, shorter], past[day, longer]) for day in days]
    low, high = (ledger.rounded(each.outcome.rate) for each in neighbours if each.outcome)
    return Outcome(line(today.day, low, high) + sum(spreads, Fraction()) / len(spreads))


def _ascribed_parts(ledger: Ledger, today: Determination) -> Iterator[tuple[str, Pool, int, int]]:
    """Transactions between this tenor and a neighbour: that neighbour, the pool, and both tenors' dates."""
    rules, deals = _term(ledger), ledger.deals
    rows = ledger.rows_on(today.day)
    rows = rows[ledger.screening.off_tenor[rows]]
    at = rules.tenors.index(today.tenor)
    for start in np.unique(deals.settlement[rows]).tolist():
        for other in (*rules.tenors[:at][-1:], *rules.tenors[at + 1 :][:1]):
            ends = _ends(ledger, start, (today.tenor, other))
            between = (min(ends) < deals.maturity[rows]) & (deals.maturity[rows] < max(ends))
            yield other, pool_of(deals, rows[between & (deals.settlement[rows] == start)]), ends[0], ends[1]


def _ascribed(ledger: Ledger, today: Determination, grounds: Grounds) -> Outcome | None:
    """Section 5.3.5: the tenor's last rate, plus each off-tenor transaction's spread over the last curve."""
    least = exact(_term(ledger).min_ascribed_amount)
    splits = []
    for other, pool, own_end, other_end in _ascribed_parts(ledger, today):
        span = abs(other_end - own_end)
        away = np.abs(ledger.deals.maturity[pool.rows] - own_end).astype(object)
        volumes = pool.volumes * (span - away)
        large = volumes * least.denominator > least.numerator * pool.volume_scale * span
        if large.any():
            part = Pool(pool.rows, pool.rates, volumes, pool.rate_scale, pool.volume_scale * span)
            splits.append((other, part.only(large), away[large], span))
    before = ledger.calendar.advance(today.day, -1)
    splits = [split for split in splits if ledger.were_published([before], (today.tenor, split[0]), grounds)]
    if not splits:
        return None
    past = ledger.published([before], dict.fromkeys([today.tenor, *(split[0] for split in splits)]), grounds)
    parts = []
    for other, part, away, span in splits:
        # Own rate + (observed - interpolated) is the observed rate less the curve's rise from the tenor to it.
        slope = (past[before, other] - past[before, today.tenor]) / span
        rates = part.rates * slope.denominator - away * (slope.numerator * part.rate_scale)
        parts.append(Pool(part.rows, rates, part.volumes, part.rate_scale * slope.denominator, part.volume_scale))
    whole = joined(parts)
    return Outcome(whole.mean(Fraction()), whole)


def _prior_dates(ledger: Ledger, today: Determination, grounds: Grounds) -> Outcome | None:
    """Section 5.3.6: with the transactions behind the last rate that had any, moved by repo and FRAs since."""
    names = dict(_term(ledger).prior_date_adjustments).get(today.tenor)
    if names is None:
        return None
    earlier = _earlier(ledger, today)
    while earlier.fallback == _LEVEL_1:
        earlier = _earlier(ledger, earlier)
    pool = _underlying(earlier, grounds)
    change = ledger.market.mean_change(names, earlier.day, today.day, grounds.caveats)
    return ledger.trimmed(joined([today.own, pool.shifted(change)]))


def substitute(ledger: Ledger, today: Determination, grounds: Grounds) -> Outcome:
    """Sections 4.3.4.1 and 5.3.7.1."""
    before = ledger.calendar.advance(today.day, -1)
    return Outcome(ledger.market.substitute(before, today.day, today.tenor, grounds.caveats))


def short_term(convention: BenchmarkConvention) -> dict[str, Fallback]:
    """The fallbacks of a run's first days, in the order in which they are tried."""
    if isinstance(convention, OvernightBenchmarkConvention):
        return {"pooling": _pooled}
    return {_LEVEL_1: _interpolated, "level 2": _ascribed, "level 3": _prior_dates}
