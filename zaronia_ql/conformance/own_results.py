"""Puts another system's dates and cash flows in the place of ours."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from zaronia_ql.conformance.figures import Figure
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.tables.units import Plausible
from zaronia_ql.values.errors import InputError, choose
from zaronia_ql.values.numbers import parse_number

_DATES = ("accrual_start", "accrual_end", "payment_date")
_LAYOUT = layout("results")
_RATES_IN_THE_EXAMPLES = Plausible(0.005, 0.4)


def compared(ours: Sequence[Figure], source: TableLike) -> Iterator[Figure]:
    """The figures that the user's table gives, a row a period, each with their value as the computed one."""
    placed = [(figure.place, figure) for figure in ours if figure.place and figure.place[2] in _LAYOUT.optional]
    examples = list(dict.fromkeys(place[0] for place, _ in placed))
    table = read_table(source, _LAYOUT)
    table.require("example")
    names = table.parsed("example", lambda text: choose("example", text, examples))
    columns: dict[str, list[Any]] = {name: table.dates(name) for name in _DATES}
    columns["factor"] = table.parsed("factor", lambda text: parse_number(text, small=True).rate())
    columns |= {"acfr": table.rates("acfr", _RATES_IN_THE_EXAMPLES), "amount": table.numbers("amount")}
    table.raise_problems()
    given = {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
    if not given:
        raise InputError(f"{table.name} has nothing to compare: fill in some of {', '.join(_LAYOUT.optional)}")
    order = next((given[name] for name in _DATES if name in given and None not in given[name]), range(len(table)))
    for example in (name for name in examples if name in names):
        rows = sorted((row for row, name in enumerate(names) if name == example), key=order.__getitem__)
        own = [(place, figure) for place, figure in placed if place[0] == example]
        yield Figure(own[0][1].source, f"{example}: periods", 1 + max(place[1] for place, _ in own), len(rows))
        for (_, period, column), figure in own:
            if period < len(rows) and column in given and (theirs := given[column][rows[period]]) is not None:
                note = (
                    "this ties only on the guide's own fixings, of which it omits most"
                    if "factor" in figure.note
                    else ""
                )
                yield replace(figure, computed=theirs, note=note or figure.note)
