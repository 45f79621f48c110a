"""Who contributes, and the `contributors` file."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Literal, NamedTuple, get_args

from zaronia_ql.conventions.jse import BondOptionConvention
from zaronia_ql.jse.accounts import OpenInterest, agreed
from zaronia_ql.jse.cells import moments, sizes, sound_rows
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_filled, read_table
from zaronia_ql.tables.table import Table
from zaronia_ql.values.answers import yes_or_no
from zaronia_ql.values.errors import InputError, choose, key
from zaronia_ql.values.numbers import parse_number

Role = Literal["member", "newcomer", "third_party"]

_NOBODY = "names no contributor: add a row for each"
_LAYOUT = layout("contributors")


class Contributor(NamedTuple):
    name: str
    role: Role
    open_interest: float
    received: datetime | None
    """None where no times are kept, or nothing came."""
    carry: bool
    """Whether it asked for its last levels to stand."""
    two_way: bool
    weeks: int
    """The unbroken weeks that it had contributed for, where no earlier result says."""


class Exclusion(NamedTuple):
    rule: str
    reason: str
    expiry: date | None = None
    """Set where only one expiry is excluded."""


def _open_interest(table: Table) -> list[float | None]:
    """Contracts, nominal or shares: only the proportions matter, so all must be of one kind."""
    cells = table.cells("open_interest")
    if not any("%" in str(cell) for cell in cells):
        return sizes(table, "open_interest")

    def share(text: str) -> float:
        number = parse_number(text, small=True)
        if number.value < 0 or (number.value and number.unit != "percent"):
            raise InputError("other rows give a share: write this one with its % too, and not below zero")
        return number.rate()

    return table.parsed("open_interest", share)


def _from_accounts(table: Table, roles: Sequence[str | None], accounts: OpenInterest) -> list[float | None]:
    held = _open_interest(table)
    for row, name, role in sound_rows(table, table.text("contributor"), roles):
        try:
            if role != "third_party" or key(name) in map(key, accounts.members):
                held[row] = agreed(held[row], accounts.members[accounts.member(name)])
        except InputError as error:
            table.note(row, error, "open_interest")
    return held


def read_contributors(
    source: TableLike, as_of: date, rules: BondOptionConvention, accounts: OpenInterest | None = None
) -> dict[str, Contributor]:
    table = read_table(source, _LAYOUT)
    if accounts is None and "open_interest" not in table:
        raise InputError(f"{table.name} has no column open_interest: add it, or give the market's accounts")
    table.require("contributor", *(["role"] if "role" in table else []))
    roles = table.parsed("role", lambda text: choose("role", text, get_args(Role)))
    columns = (
        table.text("contributor"),
        roles,
        _open_interest(table) if accounts is None else _from_accounts(table, roles, accounts),
        moments(table, "received", rules.time_zone, as_of),
        table.parsed("carry", yes_or_no),
        table.parsed("two_way", yes_or_no),
        sizes(table, "weeks"),
    )
    contributors: dict[str, Contributor] = {}
    for row, name, role, held, received, carry, two_way, weeks in sound_rows(table, *columns):
        if key(name) in map(key, contributors):
            table.note(row, f"{name} is in an earlier row too: keep one, and list client accounts in `accounts`")
        elif role == "third_party" and held:
            table.note(row, "a third party holds no open interest: clear it, or change the role")
        elif role != "third_party" and held is None:
            table.note(row, "it is empty: write 0 if there is none", "open_interest")
        elif received and received.date() < as_of:
            table.note(row, f"{received.date()} is before the template of {as_of} went out: update it", "received")
        contributors[name] = Contributor(
            name, role or "member", held or 0.0, received, bool(carry), two_way is not False, int(weeks or 0)
        )
    table.raise_problems()
    if not contributors:
        raise InputError(f"{table.name} {_NOBODY}")
    return contributors


def read_names(source: TableLike) -> list[str]:
    """The contributors alone: when templates go out, the other columns may still be last week's."""
    table = read_filled(source, _LAYOUT)
    names = {key(name): name for name in table.text("contributor") if name}
    table.raise_problems()
    if not names:
        raise InputError(f"{table.name} {_NOBODY}")
    return list(names.values())


def check_times(contributors: Collection[Contributor], senders: Collection[str]) -> None:
    """Where times are kept, each member's contribution has one, and each time has its contribution."""
    members = [who for who in contributors if who.role != "third_party"]
    if any(who.received for who in members):
        problems = [
            f"{who.name} has a time received and no contribution: add its file, or clear the time"
            if who.received
            else f"{who.name} has a contribution and no time received: fill it in, as for the others"
            for who in members
            if (who.name in senders) != bool(who.received)
        ]
        if problems:
            raise InputError("\n".join(problems))
