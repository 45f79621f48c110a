"""Solves a curve for quotes whose dates QuantLib's rate helpers cannot follow."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.optimize import root

from zaronia_ql.curves.bootstrap import Built, Fit, check_repriced, refuse_shared_ends
from zaronia_ql.curves.quotes import MarketQuote
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.schedules import Schedule
from zaronia_ql.dates.serials import Floats, Serials, from_serial, serial
from zaronia_ql.legs.nodes import Nodes, interpolated
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import MAX_RATE

_FIRST_GUESS = 0.05


class Target(NamedTuple):
    """A quote, and its fair value as a function of the curve's discount factors on `days`."""

    quote: MarketQuote
    dates: Schedule
    days: Serials
    implied: Callable[[Floats], float]


def solve(
    name: str, given: Sequence[MarketQuote], target: Callable[[MarketQuote], Target], as_of: date, *, smooth: bool
) -> Built:
    """The curve, with a node on each quote's last day, on which all reprice."""
    targets = []
    for quote in given:
        try:
            targets.append(target(quote))
        except InputError as error:
            raise InputError(f"the {name} curve cannot use the quote {quote}: {error}") from None
    refuse_shared_ends(name, [(each.dates.end, each.quote.tenor) for each in targets])
    refuse_shared_ends(name, [(from_serial(each.days.max()), each.quote.tenor) for each in targets])
    targets = sorted(targets, key=lambda each: int(each.days.max()))
    knots = np.array([serial(as_of), *(each.days.max() for each in targets)])
    years = (knots[1:] - knots[0]) / DAYS_IN_YEAR
    days = np.concatenate([each.days for each in targets])
    cuts = np.cumsum([len(each.days) for each in targets])[:-1]
    quotes = np.array([each.quote.value for each in targets])
    linear = 0 if smooth and len(targets) > 1 else None

    def logs(zero_rates: Floats) -> Floats:
        return np.append(0.0, -np.clip(zero_rates, -MAX_RATE, MAX_RATE) * years)

    def implied(zero_rates: Floats, linear_segments: int | None = linear) -> Floats:
        parts = np.split(interpolated(knots, logs(zero_rates), linear_segments, days), cuts)
        return np.array([each.implied(part) for each, part in zip(targets, parts, strict=True)])

    def solved(guess: Floats, linear_segments: int | None) -> Floats:
        def misses(zero_rates: Floats) -> Floats:
            return np.asarray(implied(zero_rates, linear_segments) - quotes)

        return np.asarray(root(misses, guess, tol=1e-14).x)

    solution = solved(np.full(len(targets), _FIRST_GUESS), None)
    if linear is not None:  # the smooth curve lies close to the log-linear one
        solution = solved(solution, linear)
    dates = [from_serial(day) for day in knots]
    fits = {
        day: Fit(each.quote.tenor, each.dates.effective_date, each.dates.end, each.quote.value, value)
        for day, each, value in zip(dates[1:], targets, implied(solution).tolist(), strict=True)
    }
    check_repriced(name, fits.values())
    factors = tuple(np.exp(logs(solution)).tolist())
    return Built(Nodes(curve=name, dates=tuple(dates), discount_factors=factors, linear_segments=linear), fits)
