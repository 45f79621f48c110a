"""Contributed swaption volatilities and manual overrides, and the files that hold them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from math import isclose
from os import PathLike
from pathlib import Path

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.blocks import read_blocks, read_bond_vols, typed_over
from zaronia_ql.jse.cells import PRICE_VOLS, YIELD_VOLS, positive_rates, sound_rows
from zaronia_ql.jse.futures import Futures, Surface
from zaronia_ql.tables.dated import on_date
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table, table_files
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, choose, key, listed, shown, warn
from zaronia_ql.values.numbers import BASIS_POINT, clean, parse_number
from zaronia_ql.values.periods import Period, parse_period

Point = tuple[date, int, float]
"""A point of the swaption surface: expiry, swap tenor in months, and the moneyness that its strike stands for."""
Quotes = dict[Point, float]


_QUOTES = layout("contributions")
_OVERRIDES = layout("overrides")


@dataclass(frozen=True)
class Contribution:
    quotes: Quotes
    overrides: Surface = field(default_factory=dict)
    on_template: bool = False
    """A template shows every override, so one that it lacks has been withdrawn."""


def strike_name(moneyness: float, rules: BondOptionConvention) -> str:
    offset = rules.strike_offsets[rules.moneyness.index(moneyness)]
    return f"ATM{offset / BASIS_POINT:+g}" if offset else "ATM"


def point_name(point: Point, rules: BondOptionConvention) -> str:
    return f"{point[0]} {Period(point[1])} {strike_name(point[2], rules)}"


def _strike(text: str, rules: BondOptionConvention) -> float:
    """The moneyness for `ATM-100`, `-100bp` or `-1%`. A bare number is in basis points."""
    try:
        offset = parse_number(clean(text).lower().removeprefix("atm").strip(" ()") or "0").rate("bp")
        return rules.skew_points[offset]
    except (InputError, KeyError):
        names = ", ".join(strike_name(each, rules) for each in rules.moneyness)
        raise InputError(f"{shown(text)} is not one of the strikes {names}") from None


def parse_moneyness(text: str, rules: BondOptionConvention) -> float:
    """`80%`, `80` or `0.8`."""
    number = parse_number(ATM if clean(text).lower() == "atm" else text, small=True)
    for moneyness in (number.rate(), number.rate("percent")):
        if moneyness in rules.moneyness:
            return moneyness
    raise InputError(f"{shown(text)} is not one of {', '.join(f'{each:.0%}' for each in rules.moneyness)}")


def _contributors(table: Table, names: Collection[str] | None) -> list[str | None]:
    return table.parsed("contributor", lambda text: text if names is None else choose("contributor", text, names))


def read_quotes(
    source: TableLike,
    names: Collection[str] | None,
    rules: BondOptionConvention,
    owner: str | None = None,
    as_of: date | None = None,
    sheet: str = _QUOTES.what,
) -> dict[str, Quotes]:
    """The volatilities in one `owner`'s table or template, or in a table that names a contributor in each row.

    A `date` column may hold a history, of which the rows of `as_of` are read.
    """
    blocks = read_blocks(Path(source).expanduser()) if owner and isinstance(source, str | PathLike) else None
    table = read_table(source, replace(_QUOTES, what=sheet)) if blocks is None else blocks
    table = table if as_of is None else on_date(table, as_of)
    if owner is None and "contributor" not in table:
        raise InputError(f"{table.name} has no column contributor: add it, or give each contributor a file of its own")
    table.require("expiry", "tenor", *(name for name in _QUOTES.optional if name in table))
    columns = (
        _contributors(table, names) if "contributor" in table else [owner] * len(table),
        table.dates("expiry"),
        table.parsed("tenor", parse_period),
        table.parsed("strike", lambda text: _strike(text, rules)) if "strike" in table else [ATM] * len(table),
        positive_rates(table, "vol", YIELD_VOLS, ours=names is None),
    )
    quotes: dict[str, Quotes] = defaultdict(dict, {owner: {}} if owner else {})
    unused = set()
    for row, name, expiry, tenor, moneyness, vol in sound_rows(table, *columns):
        point = (expiry, tenor.months, moneyness)
        if owner not in (None, name):
            table.note(row, f"it is {name}'s, in the file of {owner}: move it")
        elif tenor.months not in rules.tenor_months:
            unused.add(str(tenor))
        elif vol is not None and quotes[name].setdefault(point, vol) != vol:
            table.note(row, f"{point_name(point, rules)} has another volatility further up: keep one")
    try:
        table.raise_problems()
    except InputError as error:  # a block's bad expiry or tenor is in each of its cells
        raise InputError(listed(list(dict.fromkeys(str(error).splitlines())))) from None
    if unused:
        warn(f"{table.name}: tenors {', '.join(sorted(unused))} are not used, only {', '.join(rules.tenors)}")
    return dict(quotes)


def _contribution(
    quotes: Quotes, file: TableLike, owner: str, futures: Futures, rules: BondOptionConvention, as_of: date
) -> Contribution:
    """With the price volatilities that a contributor has typed into its template, if the file is one."""
    table = read_bond_vols(file)
    if table is None:
        return Contribution(quotes)
    if others := {name for name in table.text("contributor") if name and key(name) != key(owner)}:
        raise InputError(f"it is the template of {min(others)}: name the file after that contributor")
    if days := {day for day in table.dates("date") if day and day != as_of}:
        warn(f"{owner} has sent the template of {min(days)}, not of {as_of}: check that its quotes are today's")
    return Contribution(quotes, _overrides(typed_over(table), [owner], futures, rules).get(owner, {}), on_template=True)


def _read_contributions(
    source: TableLike | Mapping[str, TableLike],
    names: Collection[str],
    futures: Futures,
    rules: BondOptionConvention,
    as_of: date,
) -> dict[str, Contribution]:
    """From a folder of files named after their contributors, a mapping by them, a table of all, or one template."""
    if isinstance(source, str | PathLike) and (folder := Path(source).expanduser()).is_dir():
        files: Iterable[tuple[str, TableLike]] = [(path.stem, path) for path in table_files(folder)]
    elif isinstance(source, Mapping):
        files = source.items()
    elif template := read_bond_vols(source):
        files = [(str(template.text("contributor")[0]), source)]
    else:
        return {name: Contribution(quotes) for name, quotes in read_quotes(source, names, rules, as_of=as_of).items()}
    sent: dict[str, Contribution] = {}
    problems = []
    for name, file in files:
        try:
            owner = choose("contributor", name, names)
            if owner in sent:
                raise InputError(f"{owner} has a second file: keep one")
            quotes = read_quotes(file, names, rules, owner, as_of)[owner]
            sent[owner] = _contribution(quotes, file, owner, futures, rules, as_of)
        except InputError as error:
            problems.append(f"the contribution of {name}: {error}")
    if problems:
        raise InputError(listed(problems))
    return sent


def read_sent(
    contributions: TableLike | Mapping[str, TableLike],
    overrides: TableLike | None,
    names: Collection[str],
    futures: Futures,
    rules: BondOptionConvention,
    as_of: date,
) -> dict[str, Contribution]:
    """What each contributor has sent, with the overrides of its template and of the `overrides` table."""
    sent = _read_contributions(contributions, names, futures, rules, as_of)
    listed_apart = {} if overrides is None else read_overrides(overrides, names, futures, rules)
    if alone := [name for name in listed_apart if name not in sent]:
        raise InputError(f"the overrides of {', '.join(alone)} go with no contribution: add it, or remove them")
    for name, own in listed_apart.items():
        for (code, expiry, moneyness), vol in own.items():
            if not isclose(sent[name].overrides.setdefault((code, expiry, moneyness), vol), vol):
                raise InputError(
                    f"{name}'s template and the overrides differ on {code} {expiry} at {moneyness:.0%}: keep one"
                )
    return sent


def read_overrides(
    source: TableLike, names: Collection[str] | None, futures: Futures | None, rules: BondOptionConvention
) -> dict[str, Surface]:
    """Each contributor's own price volatilities. An earlier day's are read without `names` and `futures`."""
    return _overrides(read_table(source, _OVERRIDES), names, futures, rules)


def _overrides(
    table: Table, names: Collection[str] | None, futures: Futures | None, rules: BondOptionConvention
) -> dict[str, Surface]:
    table.require(*_OVERRIDES.required)
    codes = dict.fromkeys(code for code, _ in futures or ())
    columns = (
        _contributors(table, names),
        table.parsed("bond", lambda text: choose("bond", text, codes) if futures else text),
        table.dates("expiry"),
        table.parsed("moneyness", lambda text: parse_moneyness(text, rules)),
        positive_rates(table, "price_vol", PRICE_VOLS, ours=names is None),
    )
    overrides: dict[str, Surface] = defaultdict(dict)
    for row, name, code, expiry, moneyness, vol in sound_rows(table, *columns):
        if futures and (code, expiry) not in futures:
            table.note(row, f"there is no {code} future for {expiry}: check the expiry, or add the future")
        elif overrides[name].setdefault((code, expiry, moneyness), vol) != vol:
            table.note(row, "an earlier row overrides the same point: keep one")
    table.raise_problems()
    return dict(overrides)
