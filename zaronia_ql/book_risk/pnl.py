"""Profit and loss under scenarios, value at risk and expected shortfall."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from functools import cache, partial
from os import PathLike
from typing import NamedTuple

import numpy as np
import pandas as pd

from zaronia_ql.book_risk.groups import Groups, Part, by_group
from zaronia_ql.book_risk.positions import Markets, Position, holdings
from zaronia_ql.book_risk.scenarios import Scenario, as_shifts
from zaronia_ql.books.book import TradesLike
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.dates.serials import Floats, Indices
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import placed
from zaronia_ql.market.market import Market
from zaronia_ql.market.shifts import Shift
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.errors import Errors, Failures, InputError, unknown
from zaronia_ql.values.numbers import exact, parse_rate

_AT_ONCE, _SHARED_OUT = 250, 50
"""Scenarios in one task: here, and for an executor."""


class _Profits(NamedTuple):
    by_position: list[Floats]
    """A row a trade or total, and a column a scenario."""
    failures: Failures


def _profits(held: Sequence[tuple[Position, Indices | None]], base: Snapshot, shifts: Mapping[str, Shift]) -> _Profits:
    """One task, of some scenarios by name."""
    names, each, result = list(shifts), list(shifts.values()), _Profits([], {})
    touched = [shift.touches(base.data) for shift in each]

    @cache
    def markets(*places: int) -> Markets:
        return Markets(
            base, [Shift(), *(each[at] for at in places)], ["today", *(f"in scenario {names[at]}" for at in places)]
        )

    with base.in_force():
        for position, groups in held:
            moved, problems = [at for at, curves in enumerate(touched) if curves & position.curves], Problems()
            changes = by_group(position.figures(markets(*moved), lambda npv: npv[1:] - npv[0], problems), groups)
            result.by_position.append(placed(len(names), [(np.array(moved, np.int64), changes)], 0.0))
            result.failures.update(problems.by_row(position.batch.rows))
    return result


def _with_progress(results: Iterable[_Profits], count: int) -> Iterator[_Profits]:
    from rich.console import Console
    from rich.progress import track

    quiet = count < 2 or not sys.stderr.isatty()
    yield from track(results, "Scenarios", total=count, console=Console(stderr=True), transient=True, disable=quiet)


def scenario_pnl(
    trades: TradesLike,
    market: Market,
    scenarios: Scenario | Iterable[Scenario] | TableLike,
    *,
    by: str = "id",
    executor: Executor | None = None,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """`pnl`: each trade's change in value under each scenario, by full revaluation on the as-of date.

    Args:
        scenarios: a `Scenario`, a list of them, or a file or DataFrame for `Scenario.read`.
        by: a column of the trades to total by, such as `currency` for the whole book.
        executor: shares the scenarios out. Threads take turns at QuantLib, so only processes gain time.
    """
    if isinstance(scenarios, pd.DataFrame | str | PathLike):
        scenarios = Scenario.read(scenarios)
    chosen: list[Scenario] = [scenarios] if isinstance(scenarios, Scenario) else list(scenarios)
    if not chosen or not all(isinstance(each, Scenario) for each in chosen):
        raise InputError('give at least one Scenario, as in Scenario.parallel("25bp")')
    if len({each.name for each in chosen}) < len(chosen):
        raise InputError("two scenarios have one name: give each its own")
    held = holdings(trades, market, partial(as_shifts, chosen), by=by, party=party, convention=convention)
    groups, names = Groups(held.book, by), [scenario.name for scenario in chosen]
    totalled = [(position, groups.of(position.batch)[0]) for position in held.positions]
    shifts = [*zip(names, held.shifts, strict=True)]
    lot = _AT_ONCE if executor is None else _SHARED_OUT
    tasks = [dict(shifts[first : first + lot]) for first in range(0, len(shifts), lot)]
    if executor is None:
        results = (_profits(totalled, held.market, task) for task in tasks)
    else:
        futures = [executor.submit(_profits, totalled, held.market, task) for task in tasks]
        results = (future.result() for future in futures)
    done, failures = list(_with_progress(results, len(tasks))), held.failures
    for task in done:
        failures = task.failures | failures
    parts = [
        Part(position, {"scenario": names}, {"pnl": np.hstack([task.by_position[at] for task in done])})
        for at, position in enumerate(held.positions)
    ]
    return groups.frame(parts, failures, errors, ("scenario",), ("pnl",))


def value_at_risk(pnl: pd.DataFrame, level: float | str = 0.99, *, by: str = "currency") -> pd.DataFrame:
    """`var` and `expected_shortfall`, as positive losses, from the result of `scenario_pnl`.

    Scenarios count equally. With n of them, the tail is the worst n x (1 - level). `var` is the smallest loss that
    is wholly or partly in it, and `expected_shortfall` is its mean.
    """
    confidence = exact(parse_rate(level))
    if confidence < Fraction(1, 2):
        raise InputError(f"a level of {float(confidence):.0%} is no confidence level: write it as 99% or 0.99")
    if by not in pnl:
        raise unknown("column of the profits", by, map(str, pnl.columns))
    if pnl["pnl"].isna().any():
        raise InputError("some trades have no profit and loss, so a total would be wrong: mend or remove them")
    keys, rows = list(dict.fromkeys([by, "currency"])), []
    for group, own in pnl.groupby(keys, sort=False):
        losses = np.sort(-own.groupby("scenario")["pnl"].sum().to_numpy(float))[::-1]
        tail = len(losses) * (1 - confidence)
        worst = losses[: math.ceil(tail)]
        shares = np.minimum(float(tail) - np.arange(len(worst)), 1)
        rows.append((*group, float(confidence), len(losses), worst[-1] + 0.0, float(shares @ worst / shares.sum())))
    return pd.DataFrame(rows, columns=[*keys, "level", "scenarios", "var", "expected_shortfall"])
