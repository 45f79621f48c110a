"""A loan's interest by the non-cumulative compounded daily rate, in exact arithmetic."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from zaronia_ql.conventions.cash import LoanConvention
from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.day_counts import year_fraction
from zaronia_ql.fixings.acfr import Acfr, Observation, basis
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.values.days import parse_date
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, parse_amount, round_half_up


class _Days(NamedTuple):
    """An entry a business day, under the names of the daily table's columns."""

    year_fraction: list[Fraction]
    overnight_factor: list[Fraction]
    factor: list[Fraction]
    rate_used: list[Fraction]
    """The fixing as it is compounded: after any floor, and with a margin that compounds."""
    cumulative_rate: list[Fraction]
    daily_rate: list[Fraction]


def _days(
    observed: Sequence[Observation], rules: LoanConvention, history: Fixings, calendar: Calendar, within: Fraction
) -> tuple[Acfr, _Days]:
    """With A(i) the cumulative rate over the first t(i) days, day i earns what it adds to A(i) t(i), as a rate."""
    history.require(each.fixing_date for each in observed)
    year = basis(rules.index)

    def floored(rate: Fraction, what: str, added: Fraction = Fraction()) -> Fraction:
        applies = rules.floor is not None and rules.floor_applies_to == what
        return max(rate, exact(rules.floor) + added) if applies else rate

    fixings = [floored(exact(history.by_date[each.fixing_date]), "fixing") + within for each in observed]
    growth = [1 + rate * each.days / year for rate, each in zip(fixings, observed, strict=True)]
    factors, weights = [*accumulate(growth, Fraction.__mul__)], accumulate(each.days for each in observed)
    unrounded = [(factor - 1) * year / days for factor, days in zip(factors, weights, strict=True)]
    cumulative = [floored(round_half_up(rate, rules.acfr_decimals), "cumulative rate", within) for rate in unrounded]
    times = [year_fraction(rules.day_count, calendar, observed[0].start, each.end) for each in observed]
    earned = pairwise([Fraction(), *(rate * time for rate, time in zip(cumulative, times, strict=True))])
    fractions = [later - earlier for earlier, later in pairwise([Fraction(), *times])]
    if not all(fractions):
        raise InputError(f"{rules.day_count} gives some business days no length, and so no daily rate: use actual days")
    daily = [(now - before) / fraction for (before, now), fraction in zip(earned, fractions, strict=True)]
    if rules.daily_rate_decimals is not None:
        daily = [round_half_up(rate, rules.daily_rate_decimals) for rate in daily]
    whole_period = Acfr(factors[-1], unrounded[-1], cumulative[-1])
    return whole_period, _Days(fractions, growth, factors, fixings, cumulative, daily)


def _principals(observed: Sequence[Observation], opening: float | None, changes: Mapping[Any, Any]) -> list[Fraction]:
    """What is owed on each business day. A change is the new balance, from its day on."""
    if not hasattr(changes, "items"):
        raise InputError("give the principal by date, as in {'2026-04-15': '80m'}, and one amount as the notional")
    days, balances = [each.start for each in observed], dict[date, float]()
    for written, amount in changes.items():
        if (day := parse_date(written)) in balances:
            raise InputError(f"the principal is given twice for {day}: keep one")
        if not days[0] <= day < observed[-1].end:
            raise InputError(f"a principal from {day} is outside the period, whose end earns nothing: leave it out")
        if day not in days:
            raise InputError(f"the principal changes on {day}, which is no business day: check the date")
        balances[day] = parse_amount(amount)
        if balances[day] < 0 or re.match(r"\D*\+", str(amount)):
            raise InputError(f"a principal is what is owed, not a change such as {amount}: give the new balance")
    if opening is not None and balances.setdefault(days[0], opening) != opening:
        raise InputError(f"the notional and the principal on {days[0]} differ: give one of them")
    if days[0] not in balances:
        raise InputError(f"give the principal on {days[0]} too, as the notional")
    if balances[days[0]] < 0:
        raise InputError("a loan's notional is what is owed, and is not below zero: leave out its sign")
    return [exact(balances[max(each for each in balances if each <= day)]) for day in days]


def loan(
    observed: Sequence[Observation],
    rules: LoanConvention,
    history: Fixings,
    calendar: Calendar,
    margin: Fraction,
    opening: float | None,
    changes: Mapping[Any, Any] | None,
) -> tuple[Acfr, float | None, dict[str, Any]]:
    """The period's rate, its interest if there is a principal, and the columns of its daily table."""
    within = margin if rules.spread_method == "compounded" else Fraction()
    acfr, days = _days(observed, rules, history, calendar, within)
    columns = days._asdict() | {"spread": [margin - within] * len(observed)}
    amount = None
    if opening is not None or changes is not None:
        owed = _principals(observed, opening, {} if changes is None else changes)
        lines = zip(owed, days.daily_rate, days.year_fraction, strict=True)
        interest = [principal * (rate + margin - within) * fraction for principal, rate, fraction in lines]
        if rules.round_each_day:
            interest = [round_half_up(each, rules.cash_decimals) for each in interest]
        columns |= {"principal": owed, "interest": interest, "accrued": [*accumulate(interest)]}
        amount = float(round_half_up(sum(interest, Fraction()), rules.cash_decimals))
    earning = {"days": [(each.end - each.start).days for each in observed]}  # which a shift does not move
    earning["observation_days"] = [each.days for each in observed]
    return acfr, amount, earning | {name: [*map(float, values)] for name, values in columns.items()}
