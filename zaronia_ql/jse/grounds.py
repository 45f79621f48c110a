"""The grounds for an ad-hoc calibration: who asked and by when, and the note's examples of a material change."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from zaronia_ql.conventions.jse import BondOptionConvention
from zaronia_ql.jse.accounts import OpenInterest, agreed
from zaronia_ql.jse.bonds import parse_price, rand_rates
from zaronia_ql.jse.catalogue import Bonds
from zaronia_ql.jse.cells import moments, sizes, sound_rows
from zaronia_ql.jse.contributors import Contributor
from zaronia_ql.jse.days import Days
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, choose, key, listed, warn
from zaronia_ql.values.numbers import BASIS_POINT, exact

_RAND = ("USDZAR", "EURZAR")
_LEVELS = layout("levels")
_TRADES = layout("option trades")
_REQUESTS = layout("requests")


class Check(NamedTuple):
    """A ground for an ad-hoc calibration, or a limit, and whether it is met."""

    check: str
    subject: str
    met: bool
    note: str


def _share(check: str, member: str, size: Fraction, market: Fraction, needed: float) -> Check:
    note = f"{float(size / market):.2%} of the market's open interest, where {needed:.0%} is needed"
    return Check(check, member, size >= exact(needed) * market, note)


def limit_checks(accounts: OpenInterest, rules: BondOptionConvention) -> Iterator[Check]:
    """Each member's share of the whole market, against the limit."""
    limit = rules.open_interest_cap
    for member, held in accounts.members.items():
        share = held / accounts.market
        note = f"{float(share):.2%} of the market's open interest, where {limit:.0%} is the limit"
        if share > exact(limit):
            warn(f"{member} holds {note}")
        yield Check("open interest within the limit", member, share <= exact(limit), note)


def _request_sizes(table: Table, accounts: OpenInterest | None) -> tuple[list[float | None], ...]:
    held, planned, market = (sizes(table, name) for name in _REQUESTS.optional)
    if accounts is not None:
        for row, member in sound_rows(table, table.text("member")):
            try:
                held[row] = agreed(held[row], accounts.members[accounts.member(member)])
                market[row] = agreed(market[row], accounts.market)
            except InputError as error:
                table.note(row, f"open interest: {error}")
    return held, planned, market


def request_checks(
    source: TableLike,
    as_of: date,
    contributors: Mapping[str, Contributor],
    accounts: OpenInterest | None,
    days: Days,
    since: date | None,
) -> list[Check]:
    """Each ground that the requests give. One that is met allows the calibration.

    A request that was in time for the calibration of `since` has had its answer.
    """
    rules, table = days.rules, read_filled(source, _REQUESTS)
    members, times = table.text("member"), moments(table, "received", rules.time_zone)
    rows = sound_rows(table, members, times, *_request_sizes(table, accounts))

    def deadline(day: date) -> datetime:
        return datetime.combine(days.calendar.advance(day, -rules.request_lag), rules.request_deadline)

    known = {key(name): name for name, who in contributors.items() if who.role == "member"}
    checks, askers = [], set()
    for row, member, received, held, planned, market in rows:
        if (held or planned) and (not market or (held or 0) > market):
            table.note(row, "give the whole market's, which includes the member's own", "market_open_interest")
        elif received > deadline(as_of):
            checks.append(Check("request in time", member, False, f"it came at {received}, after {deadline(as_of)}"))
        elif since and received <= deadline(since):
            checks.append(Check("request in time", member, False, f"the calibration of {since} has answered it"))
        else:
            askers.add(known.get(key(member)))
            if held:
                checks.append(_share("open interest", member, exact(held), exact(market), rules.request_share))
            if planned:
                after = exact(market) + exact(planned)
                checks.append(_share("planned trade", member, exact(planned), after, rules.request_share))
    table.raise_problems()
    names = sorted(filter(None, askers))
    note = f"{len(names)} asked in time, where {rules.request_contributors} are needed"
    return [*checks, Check("contributors asking", ", ".join(names), len(names) >= rules.request_contributors, note)]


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
        if in_span := [(move, a, b) for move, a, b in moves if (window[b] - window[a] == 1) == one_day]:
            move, start, end = max(in_span, key=lambda each: abs(each[0]))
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


def check_grounds(as_of: date, requests: list[Check], changes: list[Check]) -> None:
    if not any(check.met for check in requests):
        reasons = [f"{' of '.join(filter(None, (check.check, check.subject)))}: {check.note}" for check in requests]
        raise InputError(listed([f"no request allows an ad-hoc calibration on {as_of}", *reasons]))
    if changes and not any(check.met for check in changes):
        warn("the levels and trades show no material change: an ad-hoc calibration is at the exchange's discretion")
