"""The note's examples of a material change: large trades, and moves of the rand and of bond yields."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction
from itertools import combinations

from zaronia_ql.jse.bonds import parse_price, rand_rates
from zaronia_ql.jse.catalogue import Bonds
from zaronia_ql.jse.cells import sizes, sound_rows
from zaronia_ql.jse.days import Days
from zaronia_ql.jse.requests import Check
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.values.errors import choose
from zaronia_ql.values.numbers import BASIS_POINT, exact

_RAND = ("USDZAR", "EURZAR")
_LEVELS = Layout("levels", ("date", "series", "level"), (), {"series": ("name", "code"), "level": ("value", "close")})
_TRADES = Layout("trades", ("date",), ("contracts", "nominal"), {"date": ("trade_date",), "nominal": ("notional",)})


def _window(as_of: date, days: Days) -> dict[date, int]:
    """The business days that count, numbered. The first is the close that the first move starts from."""
    first = days.calendar.advance(as_of, -days.rules.move_window - 1)
    return {day: number for number, day in enumerate(days.calendar.business_days(first, as_of))}


def _moves(series: str, levels: Mapping[date, Fraction], window: Mapping[date, int], days: Days) -> Iterator[Check]:
    rules, rand = days.rules, series in _RAND
    moves = [
        ((levels[end] - levels[start]) / (levels[start] if rand else 1), start, end)
        for start, end in combinations([day for day in window if day in levels], 2)
    ]

    def text(move: float) -> str:
        return f"{move:.2%}" if rand else f"{move / BASIS_POINT:.1f}bp"

    for span, one_day, limit in (
        ("in a day", True, rules.rand_move_in_a_day if rand else rules.yield_move_in_a_day),
        ("over days", False, rules.rand_move_over_days if rand else rules.yield_move_over_days),
    ):
        name = f"{'rand' if rand else 'yield'} move {span}"
        if found := [each for each in moves if (window[each[2]] - window[each[1]] == 1) == one_day]:
            move, start, end = max(found, key=lambda each: abs(each[0]))
            note = f"the largest is {text(float(move))}, from {start} to {end}; the limit is {text(limit)}"
            yield Check(name, series, abs(move) > exact(limit), note)
        else:
            yield Check(name, series, False, f"too few levels from {min(window)} to {max(window)} to tell")


def move_checks(source: TableLike, as_of: date, bonds: Bonds, days: Days) -> list[Check]:
    """The largest recent moves in a table of `date, series, level`: USDZAR, EURZAR and bonds' yields."""
    table = read_filled(source, _LEVELS)
    names = table.parsed("series", lambda text: choose("series", text, (*_RAND, *bonds)))
    prices = table.parsed("level", parse_price, [name in _RAND for name in names])
    yields = table.rates("level", [rand_rates() if name in bonds else None for name in names])
    series: dict[str, dict[date, Fraction]] = defaultdict(dict)
    for row, name, day, price, ytm in sound_rows(table, names, table.dates("date"), prices, yields):
        if series[name].setdefault(day, exact(price or ytm)) != exact(price or ytm):
            table.note(row, f"{name} has another level for {day} in an earlier row: keep one")
    table.raise_problems()
    return [check for name, levels in series.items() for check in _moves(name, levels, _window(as_of, days), days)]


def trade_checks(source: TableLike, as_of: date, days: Days) -> list[Check]:
    """Each recent large trade in a table of `date` and `contracts` or `nominal`."""
    rules, table = days.rules, read_filled(source, _TRADES)
    first = days.calendar.advance(as_of, -rules.move_window)
    limits = f"{rules.large_trade_contracts:,.0f} contracts or R{rules.large_trade_nominal:,.0f}"
    checks = []
    for row, day, contracts, nominal in sound_rows(
        table, table.dates("date"), sizes(table, "contracts"), sizes(table, "nominal")
    ):
        if contracts is None and nominal is None:
            table.note(row, "it has no size: give contracts or nominal")
            continue
        nominal = nominal or (contracts or 0) * rules.contract_nominal
        contracts = contracts or nominal / rules.contract_nominal
        if first <= day <= as_of and (contracts > rules.large_trade_contracts or nominal > rules.large_trade_nominal):
            note = f"{contracts:,.0f} contracts, R{nominal:,.0f}; the limit is {limits}"
            checks.append(Check("large trade", str(day), True, note))
    table.raise_problems()
    return checks or [Check("large trade", "", False, f"none from {first} to {as_of} is over {limits}")]
