"""Determines each business day's rates in turn: normally, or by contingency."""

from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction

import numpy as np

from zaronia_ql.dates.serials import from_serial
from zaronia_ql.reference_rates import fallbacks
from zaronia_ql.reference_rates.ledger import Determination, Grounds, Ledger
from zaronia_ql.reference_rates.market_rates import MissingInputError
from zaronia_ql.reference_rates.pools import Rows, pool_of
from zaronia_ql.reference_rates.published import CONTINGENCY, NO_LEVEL, NO_RATE, NORMAL
from zaronia_ql.values.periods import parse_period


@dataclass
class _Run:
    """One tenor's days of contingency in a row so far. There may be none."""

    first: date
    caveats: list[str] = field(default_factory=list)
    """What its length assumes."""
    gaps: set[date] = field(default_factory=set)
    """The days that count only because they are missing from the transactions."""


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
    """Sections 4.3.2 and 5.3.2. A day that meets no trigger, and is not declared, gets its rate."""
    rules, rows = ledger.convention, ledger.rows_on(day)
    own = pool_of(ledger.deals, rows[ledger.screening.tenor[rows] == rules.tenors.index(tenor)])
    reason = ledger.declared.get((day, tenor))
    triggers = [f"declared: {reason}"] if reason else []
    if not len(own):
        missing = not len(rows) and (not reason or ledger.had_transactions((day, tenor)))
        gaps = frozenset([day] if missing else ())
        return Determination(day, tenor, own, 0, "; ".join([*triggers, _none_eligible(ledger, rows)]), gaps=gaps)
    banks, largest, share = own.largest_share(ledger.deals.bank)
    limit = Fraction(rules.max_bank_share)
    if banks < rules.min_banks:
        triggers.append(f"only {banks} of the {rules.min_banks} banks needed")
    if share > limit or (share == limit and rules.max_share_triggers):
        triggers.append(f"{ledger.deals.bank_names[largest]} has {float(share):.2%} of the volume")
    return Determination(day, tenor, own, banks, "; ".join(triggers) or None, None if triggers else ledger.trimmed(own))


def _run_before(ledger: Ledger, day: date, tenor: str) -> _Run:
    """The run that the transactions' first day would join, as far as the history and declarations show it."""
    while (method := ledger.published_method((before := ledger.calendar.advance(day, -1), tenor))) == CONTINGENCY:
        day = before
    return _Run(day, [] if method == NORMAL else [f"contingency is counted from {day}, as no earlier method is known"])


def _run_after(ledger: Ledger, today: Determination, run: _Run) -> _Run:
    """The run that the next day would join. A day's published method outranks the one determined here."""
    published = ledger.published_method((today.day, today.tenor))
    if (published or today.method) == NORMAL:
        run = _Run(ledger.calendar.advance(today.day, 1))
    elif not published and today.day in today.gaps and today.day < _limits(ledger, run)[1]:
        run.gaps.add(today.day)
    if published not in (None, today.method):
        run.caveats.append(
            f"{today.day} counts as {published}, as in the history, though the transactions make it {today.method}"
        )
    return run


def _limits(ledger: Ledger, run: _Run) -> tuple[date, date]:
    """The first day of the substitute rate, and the date from which it may no longer be used."""
    first = ledger.calendar.advance(run.first, ledger.convention.contingency_days)
    return first, parse_period(ledger.convention.substitute_period).after(first)


def _own_mean(ledger: Ledger, today: Determination) -> str:
    """On a file's first day, the figure that someone who checks a few transactions by hand is looking for."""
    if not len(today.own) or today.day > from_serial(ledger.deals.day.min()):
        return ""
    mean = ledger.rounded(ledger.trimmed(today.own).rate)
    places = max(ledger.convention.rate_decimals - 2, 0)
    return f". The day's own trimmed mean, {float(mean):.{places}%}, is not the benchmark"


def _by_fallbacks(ledger: Ledger, today: Determination, run: _Run, grounds: Grounds) -> Determination:
    rules = ledger.convention
    substitute_from, substitute_until = _limits(ledger, run)
    steps = fallbacks.short_term(rules)
    if today.day >= substitute_from:
        steps = {"substitute": fallbacks.substitute}
        grounds.gaps |= run.gaps
    if today.day >= substitute_until:
        return replace(
            today,
            error=f"the substitute rate has applied since {substitute_from}, and may not run beyond "
            f"{rules.substitute_period}: {NO_RATE} until the SARB has reviewed it",
        )
    for name, step in steps.items():
        try:
            outcome = step(ledger, today, grounds)
        except MissingInputError as missing:
            error = f"{name} needs {missing}"
            behind = f". Before that, {grounds.needs}" if grounds.needs else _own_mean(ledger, today)
            return replace(today, error=error + behind, needs=grounds.needs or f"{today.day} {today.tenor}: {error}")
        if outcome:
            return replace(today, outcome=outcome, fallback=name)
    lack = "there are no two normal neighbours and no off-tenor transaction that is large enough"
    if grounds.unpublished:
        lack = "an earlier rate that it would take was never published"
    return replace(today, error=f"{NO_LEVEL}: {lack}, and this tenor has no level 3")


def _by_contingency(ledger: Ledger, today: Determination, run: _Run) -> Determination:
    grounds = Grounds(list(run.caveats), set(today.gaps))
    return replace(
        _by_fallbacks(ledger, today, run, grounds),
        caveats=tuple(dict.fromkeys(grounds.caveats)),
        gaps=frozenset(grounds.gaps),
        unpublished=tuple(dict.fromkeys(grounds.unpublished)),
    )


def determine(ledger: Ledger, first: date, last: date) -> None:
    """Enter every business day from `first` to `last` in the ledger, also those without transactions."""
    first = ledger.calendar.advance(first, 0)
    runs = {tenor: _run_before(ledger, first, tenor) for tenor in ledger.convention.tenors}
    for day in ledger.calendar.business_days(first, last):
        ledger.determined.update({(day, tenor): _tested(ledger, day, tenor) for tenor in runs})
        for tenor, run in runs.items():
            if (today := ledger.determined[day, tenor]).trigger:
                ledger.determined[day, tenor] = _by_contingency(ledger, today, run)
            runs[tenor] = _run_after(ledger, today, run)
