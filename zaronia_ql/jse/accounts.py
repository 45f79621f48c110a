"""The `accounts` file: the whole market's open interest, which belongs to the member whose accounts hold it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from zaronia_ql.jse.cells import sizes, sound_rows
from zaronia_ql.tables.dated import on_date
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.values.errors import InputError, key, shown
from zaronia_ql.values.numbers import exact

_LAYOUT = layout("accounts")


@dataclass(frozen=True)
class OpenInterest:
    members: dict[str, Fraction]
    """Each member's, summed over its own and its clients' accounts."""

    @property
    def market(self) -> Fraction:
        return sum(self.members.values(), Fraction())

    def member(self, name: str) -> str:
        """A name as the accounts spell it. One that they lack may be a slip, so it does not pass for holding none."""
        known = {key(member): member for member in self.members}
        if key(name) not in known:
            raise InputError(
                f"the accounts have no member {shown(name)}, only {', '.join(self.members)}: check the name, "
                "or give it a row there, with 0 if it holds none"
            )
        return known[key(name)]


def agreed(stated: float | None, summed: Fraction) -> float:
    """The accounts' figure, which another file may repeat and may not contradict."""
    if stated is not None and exact(stated) != summed:
        raise InputError(f"it is {stated:,.15g}, and the accounts sum to {float(summed):,.15g}: clear it, or mend them")
    return float(summed)


def read_accounts(source: TableLike, as_of: date) -> OpenInterest:
    """A `date` column may hold a history."""
    table = on_date(read_table(source, _LAYOUT), as_of)
    table.require(*_LAYOUT.required)
    spellings: dict[str, str] = {}
    accounts: dict[str, dict[str, Fraction]] = defaultdict(dict)
    for row, name, account, held in sound_rows(
        table, table.text("member"), table.text("account"), sizes(table, "open_interest")
    ):
        member = spellings.setdefault(key(name), name)
        if total := next((each for each in (name, account) if key(each).endswith(("total", "totals"))), None):
            table.note(row, f"{shown(total)} would count the accounts above it twice: remove the row, or rename it")
        elif key(account) in accounts[member]:
            table.note(row, f"{member}'s account {account} is in an earlier row too: give its total in one")
        accounts[member][key(account)] = exact(held)
    table.raise_problems()
    open_interest = OpenInterest({member: sum(held.values(), Fraction()) for member, held in accounts.items()})
    if not open_interest.market:
        raise InputError(f"{table.name} holds no open interest: list the whole market's accounts, or leave it out")
    return open_interest
