"""Who may ask for an ad-hoc calibration, and by when."""

from collections.abc import Mapping
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from zaronia_ql.jse.cells import moments, sizes, sound_rows
from zaronia_ql.jse.contributors import Contributor
from zaronia_ql.jse.days import Days
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.values.errors import key
from zaronia_ql.values.numbers import exact

_SIZES = ("open_interest", "planned_trade", "market_open_interest")
_LAYOUT = Layout(
    "requests",
    ("member", "received"),
    _SIZES,
    {"member": ("contributor", "name"), "received": ("requested", "time"), "planned_trade": ("potential_trade",)},
)


class Check(NamedTuple):
    """A ground for an ad-hoc calibration, and whether it holds."""

    check: str
    subject: str
    met: bool
    note: str


def _share(check: str, member: str, size: Fraction, market: Fraction, needed: float) -> Check:
    note = f"{float(size / market):.2%} of the market's open interest, where {needed:.0%} is needed"
    return Check(check, member, size >= exact(needed) * market, note)


def request_checks(
    source: TableLike, as_of: date, contributors: Mapping[str, Contributor], days: Days, since: date | None
) -> list[Check]:
    """Each ground that the requests give. One that is met allows the calibration.

    A request that was in time for the calibration of `since` has had its answer.
    """
    rules, table = days.rules, read_filled(source, _LAYOUT)
    members, times = table.text("member"), moments(table, "received", rules.time_zone)
    rows = sound_rows(table, members, times, *(sizes(table, name) for name in _SIZES))

    def deadline(day: date) -> datetime:
        return datetime.combine(days.calendar.advance(day, -rules.request_lag), rules.request_deadline)

    known = {key(name): name for name, each in contributors.items() if each.role == "member"}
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
