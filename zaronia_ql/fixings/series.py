"""Which index each row of a fixings table holds. All that says so is believed, and must agree."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import currency_index, index_convention, indexes
from zaronia_ql.tables.labels import Label, of_cell
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.values.errors import InputError, key, notice, shown, some, warn
from zaronia_ql.values.periods import parse_period
from zaronia_ql.values.words import words

_ALL = frozenset[str](each.name for each in indexes())
_MOST_NAMED = 12
_REMARK = "remark"
"""The term of a column that names an index or currency under a header of its own."""


class Claim(NamedTuple):
    """One thing that says which index it is, and the indexes that it leaves possible."""

    says: str
    possible: frozenset[str]
    plain: bool = True


def claim(source: str, found: Label) -> Claim:
    if found.derived:
        return Claim(f"{source} says an average or percentile of {found}", frozenset())
    return Claim(f"{source} says {found}", found.possible, found.plain)


def _of_tenor(text: str) -> frozenset[str]:
    with suppress(InputError):
        period = parse_period(words("daily").get(key(text), text))
        return frozenset(each.name for each in indexes() if parse_period(each.tenor or "ON") == period)
    return frozenset()


def _of_row(term: str, header: str, cell: object) -> Claim:
    """In the column for it, an index's name must stand alone. `ZARONIA 3M` is another series anywhere."""
    found, text = of_cell(cell), as_text(cell)
    in_passing = term == _REMARK and not found.derived and not re.search(r"(?i)\d ?[wmy]", text)
    possible = _of_tenor(text) if term == "tenor" else found.possible if found.plain or in_passing else frozenset()
    return Claim(f"{header} says {shown(cell)}", possible)


def _of_file(table: Table, given: Sequence[Claim]) -> tuple[list[Claim], list[Claim]]:
    """Those that must hold, and those that count only where nothing else speaks: a name such as `jibar_project.csv`."""
    sure, unsure = list(given), list[Claim]()
    header = "" if "rate" in table.from_grid else table.headers["rate"]
    if found := of_cell(header):
        sure.append(claim(f"column {header}", found))
    if currency := table.hint("rate").currency:
        sure.append(claim("the unit of its rates", of_cell(currency)))
    if found := table.label:
        (sure if found.certain else unsure).append(claim("its title", found))
    for name in table.file_names:
        if found := of_cell(name):
            (sure if found.plain or found.derived else unsure).append(claim(f"the name {shown(name)}", found))
    return sure, sorted(unsure, key=lambda each: len(each.possible) or len(_ALL))


def _conflict(table: Table, claims: Sequence[Claim], place: str | None = None) -> InputError:
    said = ", and ".join(each.says for each in claims)
    if all(each.possible for each in claims):
        return InputError(f"{place or table.name}: {said}. They cannot both be right: mend the wrong one")
    foreign = next(each for each in claims if not each.possible)
    return InputError(f"{table.name}: {foreign.says}. We have only {', '.join(each.name for each in indexes())}")


def _chosen(table: Table, possible: frozenset[str], plain: bool, default: str | None) -> str:
    """A currency alone means its overnight index, and Jibar alone its 3-month rate."""
    if len(possible) == 1 or default in possible:
        return default if default in possible else min(possible)
    currencies = {index_convention(name).currency for name in possible}
    if len(currencies) == 1 and (overnight := currency_index(currencies.pop()).name) in possible:
        return overnight
    families = {name.rstrip("M").rstrip("0123456789") for name in possible}
    if len(families) > 1:
        raise InputError(
            f"{table.name} does not say whose fixings it holds: name it after its index, as in ZARONIA.csv"
        )
    (family,) = families
    if plain and (usual := index_name(family)):
        return usual
    spelt = "Jibar" if family == "JIBAR" else family
    raise InputError(f"{table.name} does not say which {spelt} it holds: name it as in {family}3M.csv")


def _row_claims(table: Table) -> tuple[list[tuple[object, ...]], Callable[[tuple[object, ...]], list[Claim]]]:
    """Each row's cells in the columns that speak of its index, and what such cells claim."""
    if "index" in table:
        table.require("index")
    ours = (name for name in ("index", "tenor", "currency") if name in table)
    sources = [(name, table.headers.get(name), table.cells(name)) for name in ours]
    for each in (each for each in table.doubts if each.term in ("index", "currency")):
        labels = [of_cell(cell) for cell in set(each.cells)]
        if all(labels) or all(found.plain for found in labels if found):
            sources.append((_REMARK, each.header, list(each.cells)))
        else:  # remarks on some days, such as `Jibar cessation announced`
            table.unused.append(each.header)
    table.doubts = [each for each in table.doubts if each.term not in ("index", "currency")]

    def claims(cells: tuple[object, ...]) -> list[Claim]:
        return [
            _of_row(term, f"column {header}" if header else "its header", cell)
            for (term, header, _), cell in zip(sources, cells, strict=True)
            if cell is not None
        ]

    return list(zip(*(cells for *_, cells in sources), strict=True)) if sources else [()] * len(table), claims


def _narrowed(table: Table, possible: frozenset[str], unsure: Sequence[Claim]) -> tuple[frozenset[str], bool]:
    """By the claims that count only where several indexes are still possible; and whether all of those were plain."""
    plain = True
    for each in unsure if len(possible) > 1 else ():
        if possible & each.possible:
            possible, plain = possible & each.possible, plain and each.plain
        elif possible == _ALL:
            raise _conflict(table, [each])
    return possible, plain


def series(table: Table, given: Sequence[Claim], default: str | None) -> list[str | None]:
    """Each row's index, or None for a benchmark that we do not use. `default` counts where several are possible."""
    rows, claims_of = _row_claims(table)
    sure, unsure = _of_file(table, given)
    if not (of_file := _ALL.intersection(*(each.possible for each in sure))):
        raise _conflict(table, sure)
    names: dict[tuple[object, ...], str | None] = {}
    passed_over: list[Claim] = []
    for cells in dict.fromkeys(rows):
        claims = claims_of(cells)
        possible = _ALL.intersection(*(each.possible for each in claims))
        if not possible and all(each.possible for each in claims):
            raise _conflict(table, claims, table.where(rows.index(cells)))
        passed_over += [each for each in claims if not each.possible][:1]
        possible, plain = _narrowed(table, possible & of_file or possible, unsure)
        plain = "index" in table or (plain and all(each.plain for each in sure))
        names[cells] = _chosen(table, possible, plain, default) if possible else None
    held = frozenset(filter(None, names.values()))
    if rows and not held:
        raise _conflict(table, passed_over)
    if rows and not held & of_file:
        raise _conflict(table, [Claim(f"its rows say {' and '.join(sorted(held))}", held), *sure])
    if others := [*dict.fromkeys(each.says for each in passed_over)]:
        warn(f"{table.name}: rows are not used where {some(others, _MOST_NAMED, ', or ')}")
    if rows and table.label.is_named and not held & table.label.possible:
        notice(f"{table.name} is read as {' and '.join(sorted(held))}, though its title mentions {table.label}")
    return [names[cells] for cells in rows]
