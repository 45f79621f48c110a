"""The repo rate, FRAs and long-term spreads that contingency needs."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any

import pandas as pd

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.reference_rates.columns import names_table
from zaronia_ql.reference_rates.published import tenor_named
from zaronia_ql.tables.layouts import Layout, layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.tables.units import SPREAD, rand_level
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, parse_rate

RepoLike = Any
"""One rate for every day, or the rates by the date from which each applies: a file, DataFrame, Series or mapping."""
SpreadLike = float | str | Mapping[str, float | str]

_DAY = timedelta(1)
_REPO_LAYOUT = layout("repo rates")
_FRA_LAYOUT = layout("FRA rates")


class MissingInputError(InputError):
    """What a step of contingency needs, and was not given."""


@dataclass(frozen=True)
class MarketRates:
    """Each method that may rest on an assumption adds it to `caveats`."""

    repo: Sequence[tuple[date, Fraction]]
    fras: Mapping[tuple[str, date], Fraction]
    spreads: Mapping[str, Fraction]
    meetings: Sequence[date]

    def _repo_on(self, day: date) -> Fraction | None:
        at = bisect_right(self.repo, day, key=lambda row: row[0])
        return self.repo[at - 1][1] if at else None

    def _met(self, since: date, day: date) -> list[date]:
        """The MPC's meetings from one day to another, both included."""
        return [meeting for meeting in self.meetings if since <= meeting <= day]

    def _check_held(self, since: date, day: date, caveats: list[str], *, any_meeting: bool = False) -> None:
        """Meetings before `day` that the repo rates cannot show. With `any_meeting`, also those before `since`."""
        last, shortest_gap = self.repo[-1][0], min(b - a for a, b in pairwise(self.meetings))
        if day - _DAY > max(last, self.meetings[-1] + shortest_gap - _DAY):
            caveats.append(
                f"we know no MPC date after {self.meetings[-1]}, so the repo rate is taken as unchanged: to confirm "
                "it, give a file of date, repo that has a row for the last day (--repo FILE)"
            )
        elif last == date.min:
            caveats.extend(
                f"one repo rate was given, so the MPC is taken to have held on {meeting}: if it did not, give the "
                "rates by date (--repo FILE)"
                for meeting in self._met(since, day - _DAY)
            )
        elif unseen := self._met(last + _DAY if any_meeting else max(since, last + _DAY), day - _DAY):
            caveats.append(f"the repo rates end on {last}, so the MPC is taken to have held on {unseen[-1]}")

    def _check_dated(self, since: date, day: date, caveats: list[str]) -> None:
        """A change that is dated on a meeting may be dated by its announcement."""
        caveats.extend(
            f"the repo rate changes on {meeting}, when the MPC met: check that it applied that day"
            for meeting in self._met(since, day)
            if self._repo_on(meeting - _DAY) not in (None, self._repo_on(meeting))
        )

    def _repo_change(self, since: date, day: date, caveats: list[str]) -> Fraction | None:
        before, now = self._repo_on(since), self._repo_on(day)
        if before is not None and now is not None:
            self._check_held(since, day, caveats)
            self._check_dated(since, day, caveats)
            return now - before
        listed = bool(self.meetings) and self.meetings[0] < since and day < self.meetings[-1]
        if not self.repo and listed and not self._met(since, day):
            caveats.append("no repo rate was given: it is taken as unchanged, as the MPC did not meet")
            return Fraction()
        return None

    def mean_change(self, names: Sequence[str], since: date, day: date, caveats: list[str]) -> Fraction:
        """The mean of the changes in these rates from one day to another."""
        changes, missing = [], []
        for name in names:
            if name == "repo":
                if (change := self._repo_change(since, day, caveats)) is None:
                    missing.append(f"the repo rate on {since} and {day} (--repo)")
                else:
                    changes.append(change)
            elif absent := [str(each) for each in (since, day) if (name, each) not in self.fras]:
                missing.append(f"the {name} FRA on {' and '.join(absent)} (--fras)")
            else:
                changes.append(self.fras[name, day] - self.fras[name, since])
        if missing:
            raise MissingInputError(", and ".join(missing))
        return sum(changes, Fraction()) / len(changes)

    def substitute(self, since: date, day: date, tenor: str, caveats: list[str]) -> Fraction:
        """The repo rate plus the long-term spread. `since` is the business day before."""
        repo, spread = self._repo_on(day), self.spreads.get(tenor)
        if repo is None or spread is None:
            missing = {f"the repo rate on {day} (--repo)": repo, "its long-term spread over repo (--spread)": spread}
            raise MissingInputError(", and ".join(name for name, value in missing.items() if value is None))
        self._check_held(since, day, caveats, any_meeting=True)
        self._check_dated(day, day, caveats)
        return repo + spread


def _dated_rates(source: TableLike, kind: Layout, names: Sequence[str]) -> dict[tuple[str, date], Fraction]:
    table = read_filled(source, kind)
    days = table.dates("date")
    rates: dict[tuple[str, date], Fraction] = {}
    for name in names:
        for row, (day, rate) in enumerate(zip(days, table.rates(name, rand_level()), strict=True)):
            if day and rate is not None and rates.setdefault((name, day), exact(rate)) != exact(rate):
                table.note(row, f"an earlier row has another rate for {day}: remove the wrong one", name)
    table.raise_problems()
    if not rates:
        raise InputError(f"{table.name} has no {kind.what}: it needs date, and rates under {', '.join(names)}")
    return rates


def _repo(source: RepoLike) -> list[tuple[date, Fraction]]:
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame(list(source.items()), columns=["date", "repo"])
    if names_table(source):
        return sorted((day, rate) for (_, day), rate in _dated_rates(source, _REPO_LAYOUT, ["repo"]).items())
    try:
        return [(date.min, exact(parse_rate(source)))]
    except InputError as error:
        raise InputError(f"repo takes a rate, such as 6.75%, or a file of date, repo: {error}") from None


def _spreads(given: SpreadLike, convention: BenchmarkConvention) -> dict[str, Fraction]:
    if not isinstance(given, Mapping):
        if len(convention.tenors) > 1:
            raise InputError(f"{convention.published_as} has a long-term spread a tenor: name it, as in 3M=35bp")
        given = {convention.tenors[0]: given}
    return {tenor_named(tenor, convention): exact(parse_rate(spread, SPREAD.high)) for tenor, spread in given.items()}


def read_market_rates(
    repo: RepoLike, fras: TableLike | None, spread: SpreadLike | None, convention: BenchmarkConvention
) -> MarketRates:
    return MarketRates(
        repo=[] if repo is None else _repo(repo),
        fras={} if fras is None else _dated_rates(fras, _FRA_LAYOUT, _FRA_LAYOUT.optional),
        spreads={} if spread is None else _spreads(spread, convention),
        meetings=sorted(index_convention("ZARONIA").policy_meetings),
    )
