"""Warns of quotes that look like slips: far from their neighbours, or from their own bid and ask."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from zaronia_ql.curves.instruments import INSTRUMENTS
from zaronia_ql.curves.quotes import meeting_number
from zaronia_ql.tables.slips import Slip, slips
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.tenors import tenor_in
from zaronia_ql.tables.units import rate_level
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import BASIS_POINT

Row = tuple[int, date, str, str, float]
"""Its place in the table, and its date, instrument, tenor and value. Forward points are given as a yearly rate."""

_HUMP = {"rate": 30 * BASIS_POINT, "basis": 20 * BASIS_POINT, "points": 100 * BASIS_POINT}
"""How far a real curve lies beyond both neighbours, and further for each factor of e between their maturities."""
_END = 4
"""A curve's first and last quotes may lie this many times as far, since it slopes."""
_DAILY_MOVE = 100 * BASIS_POINT
_HALF_SPREAD = 25 * BASIS_POINT
_SHORTEST_POINTS = 28 / 365
"""In years. Over a turn, shorter FX swaps imply any rate."""


def off_the_curve(times: Sequence[float], rates: Sequence[float], kind: str = "rate") -> list[Slip]:
    """The rates, in order of their maturities, that no real curve has beside their neighbours."""

    def allowed(at: int, neighbours: tuple[int, ...]) -> float:
        span = sum(abs(math.log(times[other] / times[at])) for other in neighbours)
        return _HUMP[kind] * (1 + span) * (_END if len(neighbours) == 1 else 1)

    return slips(rates, _HUMP[kind], allowed)


def _along_curves(rows: Sequence[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Spot and forward rates lie on different curves."""
    ladders: dict[Hashable, list[tuple[float, Row]]] = defaultdict(list)
    for row in rows:
        _, day, name, text, _ = row
        if tenor := tenor_in(text):
            years = tenor.forward_period.years + tenor.length.years
            if INSTRUMENTS[name].kind != "points" or years >= _SHORTEST_POINTS:
                ladders[day, name, tenor.forward_period and tenor.length].append((years, row))
        elif (meeting := meeting_number(text)) is not None:
            ladders[day, name, "meetings"].append((meeting + 1, row))
    for ladder in ladders.values():
        times, ordered = zip(*sorted(ladder), strict=True)
        for at, neighbours in off_the_curve(times, [row[-1] for row in ordered], INSTRUMENTS[ordered[0][2]].kind):
            yield ordered[at], [ordered[other] for other in neighbours]


def _along_time(rows: Sequence[Row]) -> Iterator[tuple[Row, list[Row]]]:
    series: dict[Hashable, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row[1]):
        series[row[2:4]].append(row)
    for each in (each for each in series.values() if INSTRUMENTS[each[0][2]].kind != "points"):

        def allowed(at: int, neighbours: tuple[int, ...], each: Sequence[Row] = each) -> float:
            days = max(abs((each[other][1] - each[at][1]).days) for other in neighbours)
            return _DAILY_MOVE * math.sqrt(max(days / 7, 1)) * (2 if len(neighbours) == 1 else 1)

        for at, neighbours in slips([row[-1] for row in each], _DAILY_MOVE, allowed):
            yield each[at], [each[other] for other in neighbours]


def far_quotes(table: Table, rows: Sequence[Row]) -> Iterator[str]:
    found = dict(_along_time(rows)) | dict(_along_curves(rows))
    for (row, day, name, tenor, value), neighbours in sorted(found.items()):
        beside = " and ".join(
            f"{each[-1]:.3%} {f'at {each[3]}' if each[1] == day else f'on {each[1]}'}" for each in neighbours
        )
        verb = "implies" if INSTRUMENTS[name].kind == "points" else "is"
        yield f"{table.where(row)}: {name} {tenor} {verb} {value:.3%}, far from {beside}: check it"


def wide_quotes(table: Table, rows: Sequence[Row]) -> Iterator[str]:
    """A rate's bid or ask that is far from its mid."""
    if "bid" not in table or "ask" not in table:
        return
    rated = {row[0]: row for row in rows if INSTRUMENTS[row[2]].kind == "rate"}
    levels = [
        rate_level(INSTRUMENTS[each[2]].benchmark, each[1]) if (each := rated.get(row)) else None
        for row in range(len(table))
    ]
    with suppress(InputError):  # sides that cannot be read have not been used
        sides = [replace(table, problems={}, units=dict(table.units)).rates(side, levels) for side in ("bid", "ask")]
        for row, _, name, tenor, mid in rated.values():
            bid, ask = (each[row] for each in sides)
            if bid is not None and ask is not None and max(abs(bid - mid), abs(ask - mid)) > _HALF_SPREAD:
                yield f"{table.where(row)}: {name} {tenor} is {mid:.3%}, bid {bid:.3%} and ask {ask:.3%}: check them"
