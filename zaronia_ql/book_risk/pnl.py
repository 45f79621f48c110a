"""Profit and loss under scenarios, value at risk and expected shortfall."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.analytics.frames import Errors, run
from zaronia_ql.book_risk.groups import Groups
from zaronia_ql.book_risk.positions import Position, positions
from zaronia_ql.book_risk.scenarios import Scenario
from zaronia_ql.dates.serials import Floats
from zaronia_ql.market.market import Market, live
from zaronia_ql.trades.book import TradesLike, read_book
from zaronia_ql.values.errors import Failures, InputError, unknown
from zaronia_ql.values.numbers import exact, parse_rate

_SCENARIOS_AT_ONCE = 50


def _profits(
    held: Sequence[tuple[Position, Any]], market: Market, chosen: Sequence[Scenario]
) -> tuple[list[Floats], Failures]:
    """One task: each position's trades or totals, by scenario."""
    inner, failures, found = live(market), Failures(), []
    with inner.active():
        shifts = [scenario._shift(inner) for scenario in chosen]
        markets = [inner.shifted(shift) for shift in shifts]
        for position, totals in held:
            moved = [at for at, shift in enumerate(shifts) if shift.touches(inner.data) & position.curves]
            less_today = np.vstack([np.eye(len(moved)), -np.ones(len(moved))])
            profits = np.zeros((len(position.batch) if totals is None else totals.shape[0], len(chosen)))

            def revalue(
                some: Sequence[int], combine: Floats | None, position: Position = position, totals: Any = totals
            ) -> Any:
                return run(
                    position.batch,
                    lambda _, failed: position.values([*(markets[at] for at in some), inner], failed, combine, totals),
                )

            values, problems = revalue(moved, less_today) if moved else (profits[:, :0], {})
            profits[:, moved] = np.nan if values is None else values
            for at in moved if problems else ():  # again one by one, to name the scenario
                for trade, error in revalue([at], None)[1].items():
                    failures.setdefault(
                        int(position.batch.rows[trade]), InputError(f"in scenario {chosen[at].name}: {error}")
                    )
            found.append(profits)
    return found, failures


def _with_progress(results: Iterable[Any], count: int) -> Iterator[Any]:
    from rich.console import Console
    from rich.progress import track

    quiet = count < 2 or not sys.stderr.isatty()
    yield from track(results, "Scenarios", total=count, console=Console(stderr=True), transient=True, disable=quiet)


def scenario_pnl(
    trades: TradesLike,
    market: Market,
    scenarios: Any,
    *,
    by: str = "id",
    executor: Executor | None = None,
    errors: Errors = "raise",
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
    book, inner = read_book(trades), live(market)
    groups = Groups(book, by)
    with inner.active():
        found, failures = positions(book, inner)
    held = [(position, groups.of(position)[0]) for position in found]
    tasks = [chosen[first : first + _SCENARIOS_AT_ONCE] for first in range(0, len(chosen), _SCENARIOS_AT_ONCE)]
    if executor is None:
        results = (_profits(held, market, task) for task in tasks)
    else:
        results = (future.result() for future in [executor.submit(_profits, held, market, task) for task in tasks])
    done = list(_with_progress(results, len(tasks)))
    for _, failed in done:
        failures = failed | failures
    names = {"scenario": np.array([each.name for each in chosen], object)}
    parts = [
        (position, names, {"pnl": np.hstack([profits[at] for profits, _ in done])}) for at, position in enumerate(found)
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
