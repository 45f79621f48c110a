"""A benchmark as published: its name and tenors, and its rates in the SARB's download or a result of ours."""

from collections.abc import Iterable
from datetime import date
from fractions import Fraction
from os import PathLike
from typing import NamedTuple

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.benchmarks import OVERNIGHT, BenchmarkConvention
from zaronia_ql.conventions.registry import lookup, published
from zaronia_ql.reference_rates.clock import Moment, parse_moment
from zaronia_ql.tables.cells import Cells
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import rand_level
from zaronia_ql.values.errors import InputError, choose, key, listed, shown, unknown, warn
from zaronia_ql.values.numbers import exact
from zaronia_ql.values.periods import parse_period

BenchmarkLike = str | PathLike[str] | Convention
"""A benchmark's published name, its table's name, a TOML file, or a convention."""
Mark = tuple[date, str]
"""A day and a tenor."""
NORMAL, CONTINGENCY = "normal", "contingency"
NO_LEVEL, NO_RATE = "no level applies", "the methodology gives no rate"
"""One of these is in the `error` of a day that no input would give a rate. Saved results hold them: keep the words."""

_LAYOUT = layout("benchmark rates")


class Published(NamedTuple):
    where: str
    day: date
    tenor: str
    rate: Fraction | None
    method: str | None
    volume: float | None
    republished: bool
    found_at: Moment | None
    error: str | None = None
    declared: str | None = None
    had_banks: bool = False

    @property
    def has_no_rate(self) -> bool:
        """Whether it says that there was no rate. A result of ours that lacked an input does not."""
        return self.rate is None and (not self.error or NO_LEVEL in self.error or NO_RATE in self.error)


def benchmark_convention(name: BenchmarkLike) -> BenchmarkConvention:
    if not isinstance(name, str) or ".toml" in name.lower():
        return lookup(name, BenchmarkConvention)
    known = [rules for rules in published() if isinstance(rules, BenchmarkConvention)]
    for rules in known:
        if key(name) in map(key, (rules.published_as, rules.name, rules.title, *rules.aliases)):
            return rules
    raise unknown("benchmark", name, (rules.published_as for rules in known))


def tenor_named(text: str, convention: BenchmarkConvention) -> str:
    """The tenor as the convention spells it: `1Y` is `12M`."""
    period = parse_period(OVERNIGHT if key(text) == "overnight" else text)
    for tenor in convention.tenors:
        if parse_period(tenor) == period:
            return tenor
    raise unknown(f"tenor of {convention.published_as}", text, convention.tenors)


def _own_rows(table: Table, name: str) -> Table:
    if "benchmark" not in table:
        return table
    table.require("benchmark")
    names = table.text("benchmark")
    own = [row for row, each in enumerate(names) if not each or key(each).removesuffix("proxy") == key(name)]
    if names and not own:
        raise InputError(f"{table.name} has rates for {shown(names[0])}, and none for {name}: give {name}'s")
    return table.keep(own)


def read_published(source: TableLike, convention: BenchmarkConvention) -> list[Published]:
    table = _own_rows(read_table(source, _LAYOUT), convention.published_as)
    if not len(table):
        warn(f"{table.name} has no rates below its header: export it again if it should have")
    if len(convention.tenors) > 1:
        if "tenor" not in table:
            raise InputError(f"{table.name} has no column tenor: {convention.published_as} needs one")
        table.require("tenor")
    table.require("date")
    columns: tuple[Cells, ...] = (
        [table.where(row) for row in range(len(table))],
        table.dates("date"),
        [tenor or convention.tenors[0] for tenor in table.parsed("tenor", lambda text: tenor_named(text, convention))],
        [None if rate is None else exact(rate) for rate in table.rates("rate", rand_level())],
        table.parsed("method", lambda text: choose("method", text, (NORMAL, CONTINGENCY))),
        table.numbers("volume"),
        [key(kind) == "republished" for kind in table.text("publication_type")],
        table.parsed("found_at", parse_moment),
        table.text("error"),
        table.text("declared"),
        [banks not in (None, "0", "0.0") for banks in table.text("banks")],
    )
    table.raise_problems()
    return [Published(*row) for row in zip(*columns, strict=True)]


def by_day(rows: Iterable[Published]) -> dict[Mark, Published]:
    """The one rate of each day and tenor. A republished one replaces the first."""
    standing: dict[Mark, Published] = {}
    conflicts = []
    for row in sorted(rows, key=lambda row: not row.republished):
        first = standing.setdefault((row.day, row.tenor), row)
        if first.rate != row.rate and first.republished == row.republished:
            conflicts.append(f"{first.where} and {row.where} give two {row.tenor} rates for {row.day}: remove one")
    if conflicts:
        raise InputError(listed(conflicts))
    return standing
