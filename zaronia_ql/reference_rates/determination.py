"""Determines each business day's rates in turn: normally, or by contingency."""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zaronia_ql.dates.serials import from_serial
from zaronia_ql.reference_rates import fallbacks
from zaronia_ql.reference_rates.ledger import Determination, Ledger
from zaronia_ql.reference_rates.market_rates import MissingInputError
from zaronia_ql.reference_rates.pools import Rows, pool_of
from zaronia_ql.reference_rates.published import CONTINGENCY, NORMAL
from zaronia_ql.values.periods import parse_period


class _Run(NamedTuple):
    """Days of contingency in a row: the first, and whether the day before it is known to have been normal."""

    first: date
    certain: bool


def _none_eligible(ledger: Ledger, rows: Rows) -> str:
    if not len(rows):
        return "no transactions"
    failed = ledger.screening.failed[rows]
    counts = np.bincount(failed[failed >= 0])
    if len(ledger.convention.tenors) > 1 and counts.sum() < len(rows):
        return "no eligible transactions"
    reasons = (f"{count:,} by {ledger.screening.rules[rule]}" for rule, count in enumerate(counts.tolist()) if count)
    return f"no eligible transactions (excluded: {', '.join(reasons)})"


def _tested(ledger: Ledger, day: date, tenor: str) -> Determination:
    """Sections 4.3.2 and 5.3.2. A day that meets no trigger gets its rate."""
    rules, rows = ledger.convention, ledger.rows_on(day)
    own = pool_of(ledger.deals, rows[ledger.screening.tenor[rows] == rules.tenors.index(tenor)])
    if not len(own):
        return Determination(day, tenor, own, 0, _none_eligible(ledger, rows))
    banks, largest, share = own.largest_share(ledger.deals.bank)
    limit = Fraction(rules.max_bank_share)
    triggers = []
    if banks < rules.min_banks:
        triggers.append(f"only {banks} of the {rules.min_banks} banks needed")
    if share > limit or (share == limit and rules.max_share_triggers):
        triggers.append(f"{ledger.deals.bank_names[largest]} has {float(share):.2%} of the volume")
    return Determination(day, tenor, own, banks, "; ".join(triggers) or None, None if triggers else ledger.trimmed(own))


def _run_from(ledger: Ledger, day: date, tenor: str) -> _Run:
    """The run that `day` opens. On the transactions' first day, the history may show that it began earlier."""
    while (before := (ledger.calendar.advance(day, -1), tenor)) not in ledger.determined:
        method = ledger.history[before].method if before in ledger.history else None
        if method != CONTINGENCY:
            return _Run(day, method == NORMAL)
        day = before[0]
    return _Run(day, True)


def _own_mean(ledger: Ledger, today: Determination) -> str:
    """On a file's first day, the figure that someone who checks a few transactions by hand is looking for."""
    if not len(today.own) or today.day > from_serial(ledger.deals.day.min()):
        return ""
    mean = ledger.rounded(ledger.trimmed(today.own).rate)
    places = max(ledger.convention.rate_decimals - 2, 0)
    return f". The day's own trimmed mean, {float(mean):.{places}%}, is not the benchmark"


def _by_contingency(ledger: Ledger, today: Determination, run: _Run) -> Determination:
    rules = ledger.convention
    substitute_from = ledger.calendar.advance(run.first, rules.contingency_days)
    if today.day >= parse_period(rules.substitute_period).after(substitute_from):
        return replace(
            today,
            error=f"the substitute rate has applied since {substitute_from}, and may not run beyond "
            f"{rules.substitute_period}: the methodology gives no rate until the SARB has reviewed it",
        )
    caveats = [] if run.certain else [f"contingency is counted from {run.first}, as no earlier method is known"]
    steps: dict[str, fallbacks.Fallback] = (
        fallbacks.short_term(rules) if today.day < substitute_from else {"substitute": fallbacks.substitute}
    )
    for name, step in steps.items():
        try:
            outcome = step(ledger, today, caveats)
        except MissingInputError as missing:
            return replace(today, error=f"{name} needs {missing}{_own_mean(ledger, today)}")
        if outcome:
            return replace(today, outcome=outcome, fallback=name, caveats=tuple(caveats))
    return replace(
        today,
        error="no level applies: there are no two normal neighbours and no off-tenor transaction that is large "
        "enough, and this tenor has no level 3",
    )


def determine(ledger: Ledger, first: date, last: date) -> None:
    """Enter every business day from `first` to `last` in the ledger, also those without transactions."""
    runs: dict[str, _Run] = {}
    for day in ledger.calendar.business_days(first, last):
        tested = [_tested(ledger, day, tenor) for tenor in ledger.convention.tenors]
        ledger.determined.update({(day, each.tenor): each for each in tested})
        runs = {
            each.tenor: runs.get(each.tenor) or _run_from(ledger, day, each.tenor) for each in tested if each.trigger
        }
        for tenor, run in runs.items():
            ledger.determined[day, tenor] = _by_contingency(ledger, ledger.determined[day, tenor], run)
