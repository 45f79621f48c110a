"""Reads the transactions that banks report."""

from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates import zajo
from zaronia_ql.dates.serials import LAST, Serials, from_serial, serial
from zaronia_ql.reference_rates import columns as c
from zaronia_ql.reference_rates.clock import Moment, find_moment, parse_moment
from zaronia_ql.tables.cells import Flags, Floats, collector_paused
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.units import rand_level
from zaronia_ql.values.errors import InputError, key, shown, warn

EXAMPLE_FOLDER = Path(__file__).parent / "example"
CENTS = 100
_MAX_AMOUNT = 1e13
"""Below this a float holds every cent."""

_LAYOUT = layout("transactions")
_SECURED = ("repo", "sell_buy_back")


@dataclass(frozen=True)
class Transactions:
    """An array a column, with every default filled in."""

    row_numbers: NDArray[np.int64]
    ids: list[str | None]
    bank_names: list[str]
    bank: c.Codes
    day: Serials
    minute: NDArray[np.int64]
    """Minutes after midnight, or `BLANK`."""
    settlement: Serials
    maturity: Serials
    rate: Floats
    amount: Floats
    foreign: Flags
    counterparty: c.Codes
    instrument: c.Codes
    collateral: c.Codes
    floating: Flags
    lending: Flags
    related: Flags
    """Within a group, or otherwise not at arm's length."""
    prime_broking: Flags
    sarb_operation: Flags
    rejected: Flags

    def __len__(self) -> int:
        return len(self.day)


def minute_of(clock: time) -> int:
    return clock.hour * 60 + clock.minute


def _banks(table: Table) -> tuple[list[str], c.Codes]:
    """`ABSA` and `Absa` are one bank: counted as two, they could hide a trigger."""
    given = table.text("bank")
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(given):
        spellings.setdefault(key(name), str(name))
    places = {name: place for place, name in enumerate(spellings)}
    codes = {name: places[key(name)] for name in set(given)}
    return list(spellings.values()), np.array([codes[name] for name in given], np.int64)


def _dates(table: Table, days: list[date | None]) -> tuple[Serials, Serials, Serials]:
    day, maturity = c.serials(days), c.serials(table.dates("maturity_date"))
    settlement = c.serials(table.dates("settlement_date")) if "settlement_date" in table else day
    settlement = np.where(settlement > 0, settlement, day)
    known = f"our calendars run from {zajo.FIRST_DAY} to {from_serial(LAST)}: check it"
    table.note_rows((day > 0) & (day < serial(zajo.FIRST_DAY)) | (day > LAST), known, "date")
    table.note_rows(settlement < day, "it is before the trade date: correct one of them", "settlement_date")
    early = (maturity > 0) & (maturity < settlement)
    table.note_rows(early, "it is before the transaction starts: correct one of the dates", "maturity_date")
    return day, settlement, maturity


def _time_in_date(text: str) -> Moment | None:
    """Midnight is how spreadsheets and databases write a date that has no time."""
    moment = find_moment(text)
    return moment if moment and moment.clock.replace(tzinfo=None) != time() else None


def _minutes(table: Table, days: list[date | None], zone: str) -> NDArray[np.int64]:
    """From the column of times, or else from a time beside the date."""
    minutes = np.full(len(table), c.BLANK)
    for column, parse in (("date", _time_in_date), ("time", parse_moment)):
        moments = table.parsed(column, parse) if column in table else []
        if not any(moments):
            continue
        for row, (moment, day) in enumerate(zip(moments, days, strict=True)):
            if moment and day:
                local = moment.local(day, zone)
                minutes[row] = minute_of(local[0].time())
                if all(each.date() != day for each in local):
                    table.note(row, f"that is on {local[0].date()} in {zone}, not on {day}: correct it", column)
    return minutes


def _currency(text: str) -> str:
    code = {"r": "ZAR", "rand": "ZAR"}.get(key(text), text.upper())
    if len(code) != 3 or not code.isalpha():
        raise InputError(f"{shown(text)} is not a currency: write its code, such as ZAR")
    return code


def _amounts(table: Table, currency: str) -> tuple[Floats, Flags]:
    """Each amount, and whether it is in another currency."""
    amount, in_cells = table.amounts("amount")
    table.note_rows(amount < 1 / CENTS, "it must be above zero: mark a loan with side lending", "amount")
    table.note_rows(amount >= _MAX_AMOUNT, f"it is not below {_MAX_AMOUNT:,.0f}: check its unit", "amount")
    stated = table.parsed("currency", _currency)
    for row, named in in_cells.items():
        if stated[row] not in (None, named):
            table.note(row, f"it is in {named}, and the currency is {stated[row]}: correct one of them", "amount")
        stated[row] = named
    return amount, np.array([code not in (None, currency) for code in stated])


def _security(table: Table, convention: BenchmarkConvention) -> tuple[c.Codes, c.Codes]:
    """Instrument and collateral. Where one is blank, it follows from the other."""
    instrument = c.INSTRUMENTS.read(table, "instrument")
    collateral = c.COLLATERAL.read(table, "collateral")
    kind, security = c.INSTRUMENTS.names.index, c.COLLATERAL.names.index
    wants_security = "none" not in convention.collateral
    secured = c.INSTRUMENTS.among(instrument, _SECURED)
    if wants_security and "collateral" not in table:
        taken = "repo" if "instrument" in table else "transaction"
        warn(f"{table.name} has no column collateral: each {taken} is taken to be secured on government securities")
        collateral = np.where(secured | ("instrument" not in table), security("government"), security("none"))
    collateral = np.where(collateral == c.BLANK, np.where(secured, security("unstated"), security("none")), collateral)
    if wants_security:
        mend = f"{convention.published_as} needs to know the collateral: write government or other"
        table.note_rows(collateral == security("unstated"), mend, "collateral")
    implied = np.where(collateral == security("none"), kind("deposit"), kind("repo"))
    instrument = np.where(instrument == c.BLANK, implied, instrument)
    return np.where(c.flags(table, "tradable"), kind("ncd"), instrument), collateral


def _ids(table: Table, bank: c.Codes, day: Serials) -> list[str | None]:
    ids = table.text("id")
    if "id" in table and len(set(ids)) < len(ids):
        first: dict[tuple[str | None, int, int], int] = {}
        for row, mark in enumerate(zip(ids, bank.tolist(), day.tolist(), strict=True)):
            if mark[0] and first.setdefault(mark, row) != row:
                earlier = table.row_numbers[first[mark]]
                table.note(row, f"row {earlier} has the same id, bank and date: remove one, or change its id", "id")
    return ids


@collector_paused()
def read_transactions(source: TableLike, convention: BenchmarkConvention) -> Transactions:
    table = read_filled(source, _LAYOUT)
    if not len(table):
        raise InputError(f"{table.name} has no transactions below its header: export it again")
    days = table.dates("date")
    day, settlement, maturity = _dates(table, days)
    bank_names, bank = _banks(table)
    amount, foreign = _amounts(table, convention.currency)
    instrument, collateral = _security(table, convention)
    counterparty = c.COUNTERPARTIES.read(table, "counterparty_type")
    prime_broking = c.flags(table, "prime_broking")
    transactions = Transactions(
        row_numbers=np.asarray(table.row_numbers),
        ids=_ids(table, bank, day),
        bank_names=bank_names,
        bank=bank,
        day=day,
        minute=_minutes(table, days, convention.time_zone) if convention.hours else np.full(len(table), c.BLANK),
        settlement=settlement,
        maturity=maturity,
        rate=table.rate_array("rate", rand_level()),
        amount=amount,
        foreign=foreign,
        counterparty=counterparty,
        instrument=instrument,
        collateral=collateral,
        floating=c.RATE_TYPES.among(c.RATE_TYPES.read(table, "rate_type"), ["floating"]),
        lending=c.SIDES.among(c.SIDES.read(table, "side"), ["lending"]),
        related=c.flags(table, "intra_group", prime_broking) | ~c.flags(table, "arms_length", True),
        prime_broking=prime_broking,
        sarb_operation=c.flags(table, "sarb_operation"),
        rejected=c.flags(table, "rejected"),
    )
    table.raise_problems()
    return transactions
