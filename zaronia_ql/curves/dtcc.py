"""The swaps in DTCC's public reports under Part 43 of the CFTC's rules, as trades and as a day's quotes.

The codes are those of the CFTC's technical specification for Parts 43 and 45.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.curves.instruments import INSTRUMENTS, JIBAR
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.doubts import settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.values.errors import InputError, key, warn_of
from zaronia_ql.values.numbers import exact, parse_number
from zaronia_ql.values.periods import Period, Tenor, nearest_period, parse_period

REPORTS = layout("trade reports")
_ID, _ORIGINAL = "Dissemination Identifier", "Original Dissemination Identifier"
_STANDING = ("NEWT", "MODI", "CORR", "REVI")
"""The actions after which a trade stands. An error withdraws it, and a termination ends it."""
_DAY_COUNTS = {"A001": "30/360", "A004": "ACT/360", "A005": "ACT/365 Fixed", "A007": "30E/360", "A008": "ACT/ACT ISDA"}
_MONTHS_IN = {"MNTH": 1, "QURT": 3, "YEAR": 12}
_FLOAT_DIGITS = 15
_MOST_ROWS = 10
_AT_MATURITY = "EXPI"
_SPREAD_EXPONENT = {"3": 0, "4": -4}
"""By the notation's code: a decimal, or basis points."""
_BEYOND_THE_REPORT = {
    "Non-standardized term indicator": "it has terms that the report does not show",
    "Post-priced swap indicator": "its rate was not yet set",
    "Embedded Option type": "it has an embedded option",
    "Other payment amount": "it has a further payment",
}


class Reported(NamedTuple):
    """A swap of a fixed rate against one of our indexes."""

    row: int
    id: str
    instrument: str
    rules: SwapConvention
    """The standard swap on its index."""
    is_new: bool
    """Whether its rate was agreed on its trade date, and not as the result of another event."""
    trade_date: date
    effective_date: date
    maturity_date: date
    notional: float
    capped: bool
    side: str
    """Empty, unless the user has added it."""
    rate: float
    spread: float
    overrides: dict[str, str]


def _lost_digits(table: Table) -> InputError:
    return InputError(
        f"{table.name}: its identifiers have lost digits, as in a spreadsheet or as floats, so a correction "
        "cannot be matched to its trade: give the file as it was downloaded"
    )


def _named(table: Table, originals: Sequence[Cell], ids: Sequence[str | None]) -> list[str | None]:
    """The identifier that each correction names. Once it has been a float, only its first digits are left to match."""
    known: dict[str, set[str]] = defaultdict(set)
    names: list[str | None] = []
    for cell in originals:
        text = None if cell is None else as_text(cell)
        if isinstance(cell, float | Decimal) or (
            text and (not text.isdigit() or text[_FLOAT_DIGITS:].strip("0") == "")
        ):
            for each in filter(None, ids if not known else ()):
                known[_first_digits(each)].add(each)
            if len(near := known[_first_digits(str(text))]) > 1:
                raise _lost_digits(table)
            text = min(near, default=text)
        names.append(text)
    return names


def _first_digits(identifier: str) -> str:
    with suppress(InputError):
        return f"{parse_number(identifier).value:.{_FLOAT_DIGITS - 2}e}"
    return identifier


def _standing(table: Table) -> list[int]:
    """The row of each trade's last report, unless that withdraws or ends it."""
    ids, actions = table.text(_ID), table.text("Action type")
    originals = _named(table, table.cells(_ORIGINAL), ids)
    amends = {name: original for name, original in zip(ids, originals, strict=True) if original}
    if amends and len({*zip(ids, actions, table.text("Execution Timestamp"), strict=True)}) > len(set(ids)):
        raise _lost_digits(table)

    def first_report(name: str | None) -> str | None:
        seen = set()
        while name in amends and name not in seen:
            seen.add(name)
            name = amends[name]
        return name

    # Identifiers rise with time, and a file's rows are in no order.
    in_order = sorted(range(len(table)), key=lambda row: (bool(originals[row]), str(ids[row]).zfill(30)))
    last = {first_report(ids[row]) if amends else row: row for row in in_order}
    return sorted(row for row in last.values() if str(actions[row]).upper() in _STANDING)


class _Report:
    """One row's cells."""

    def __init__(self, table: Table, row: int) -> None:
        self._table, self._row = table, row

    def text(self, column: str) -> str:
        cell = self._table.columns[column][self._row] if column in self._table else None
        return "" if cell is None else as_text(cell)

    def number(self, column: str, *, small: bool = False) -> Decimal:
        text = self.text(column).rstrip("+") or "0"
        return Decimal(repr(parse_number(text, self._table.decimal_mark or ".", small=small).rate()))

    def of_legs(self, column: str) -> set[str]:
        """What either leg says, in the capitals of either column's name."""
        return {self.text(f"{column}-{word} {leg}").upper() for word in ("Leg", "leg") for leg in (1, 2)} - {""}

    def months(self, name: str) -> set[int]:
        """Each leg's period. One that ends at maturity is 0, and one in days or weeks is negative."""
        found = set()
        for leg in ("Leg 1", "Leg 2", "leg 1", "leg 2"):
            if unit := self.text(f"{name} period-{leg}").upper():
                count = int(self.number(f"{name} period multiplier-{leg}"))
                found.add(0 if unit == _AT_MATURITY else count * _MONTHS_IN.get(unit, -1))
        return found

    def spread(self) -> float:
        legs = [leg for leg in (1, 2) if self.number(f"Spread-Leg {leg}", small=True)]
        if not legs:
            return 0.0
        notation = self.text(f"Spread notation-Leg {legs[0]}")
        if len(legs) > 1 or notation not in _SPREAD_EXPONENT:
            raise InputError("its spread is not one rate")
        return float(self.number(f"Spread-Leg {legs[0]}", small=True).scaleb(_SPREAD_EXPONENT[notation]))


def _instrument(report: _Report) -> str | None:
    """The quoted swap on its index, if it is a swap and we have one."""
    index, product = index_name(report.text("UPI Underlier Name")), report.text("UPI FISN").upper()
    if not product.startswith(("NA/SWAP OIS", "NA/SWAP FXD FLT")) or not index:
        return None
    return next(
        (name for name, each in INSTRUMENTS.items() if each.curve == index and name.endswith(("_ois", "jibar_swap"))),
        None,
    )


def _overrides(report: _Report, rules: SwapConvention, length: Period) -> dict[str, str]:
    codes = report.of_legs("Fixed rate day count convention") | report.of_legs("Floating rate day count convention")
    periods = report.months("Fixed rate payment frequency") | report.months("Floating rate payment frequency")
    if len(codes) > 1 or not codes <= _DAY_COUNTS.keys():
        raise InputError("its legs have two day counts, or one that we lack")
    standard, whole = parse_period(rules.accrual_period).months, max(length.months, 1)
    months = {min(each or whole, whole) for each in periods}
    if len(months) > 1 or min(months, default=1) < 0:
        raise InputError("its legs pay at two frequencies, or not in whole months")
    if rules.index == JIBAR and (periods | report.months("Floating rate reset frequency")) - {standard}:
        raise InputError("it does not fix and pay at Jibar's standard frequency")
    own = {}
    if codes and (day_count := _DAY_COUNTS[codes.pop()]) != rules.day_count:
        own["day_count"] = day_count
    if months and (period := months.pop()) != min(standard, whole):
        own["accrual_period"] = str(Period(period))
    return own


def _check_terms(report: _Report, currency: str) -> None:
    for column, reason in _BEYOND_THE_REPORT.items():
        if key(report.text(column)).strip("0") not in ("", "false"):
            raise InputError(reason)
    amounts = {report.number(f"Notional amount-Leg {leg}") for leg in (1, 2)} - {0}
    if len(amounts) != 1 or any(
        ";" in each for each in report.of_legs("Notional amount in effect on associated effective date")
    ):
        raise InputError("its notional is not one amount")
    if report.of_legs("Notional currency") | report.of_legs("Settlement currency") != {currency}:
        raise InputError("it is not all in its index's currency")
    if sum(bool(report.text(f"Fixed rate-Leg {leg}")) for leg in (1, 2)) != 1:
        raise InputError("it does not have one fixed rate")


def _swaps(whole: Table) -> Iterator[Reported]:
    """Each report that we cannot honour in full is left out, and named."""
    settle(whole, REPORTS)
    standing = _standing(whole)
    instruments = {row: name for row in standing if (name := _instrument(_Report(whole, row)))}
    table, left_out = whole.keep(instruments), []
    dates = ("Execution Timestamp", "Effective Date", "Expiration Date")
    columns = [table.dates(name) for name in dates]
    for row, (instrument, traded, start, end) in enumerate(zip(instruments.values(), *columns, strict=True)):
        report, rules = _Report(table, row), INSTRUMENTS[instrument].rules
        try:
            if not (traded and start and end):
                raise InputError("one of its dates is missing")
            _check_terms(report, rules.currency)
            yield Reported(
                row=table.row_numbers[row],
                id=report.text(_ID),
                instrument=instrument,
                rules=rules,
                is_new=report.text("Event type").upper() in ("", "TRAD"),
                trade_date=traded,
                effective_date=start,
                maturity_date=end,
                notional=float(max(report.number(f"Notional amount-Leg {leg}") for leg in (1, 2))),
                capped=report.text("Notional amount-Leg 1").endswith("+"),
                side=report.text("side"),
                rate=float(sum(report.number(f"Fixed rate-Leg {leg}", small=True) for leg in (1, 2))),
                spread=report.spread(),
                overrides=_overrides(report, rules, nearest_period(start, end)),
            )
        except InputError as error:
            left_out.append(f"{table.where(row)}: left out, as {error}")
    if others := len(standing) - len(instruments):
        left_out.append(f"{whole.name}: left out {others:,} reports of other products, or on indexes that we lack")
    warn_of(left_out, _MOST_ROWS)


def _table(like: Table, rows: list[int], records: list[dict[str, Cell]]) -> Table:
    if not records:
        raise InputError(f"{like.name} reports no swap that we can use: give another day's file")
    names = dict.fromkeys(name for record in records for name in record)
    return Table(like.name, rows, {name: [record.get(name) for record in records] for name in names})


def _percent(rate: float) -> str:
    return f"{float(exact(rate) * 100)!r}%"


def as_trades(table: Table) -> Table:
    """A trades table. A report does not say who pays, so each swap is long."""
    swaps = list(_swaps(table))
    records = [
        {
            "id": swap.id,
            "product": "jibar_swap" if swap.rules.index == JIBAR else "ois",
            "currency": swap.rules.currency,
            **{name: getattr(swap, name) for name in ("trade_date", "effective_date", "maturity_date", "notional")},
            "rate": _percent(swap.rate),
            "side": swap.side or "long",
            **({"spread": _percent(swap.spread)} if swap.spread else {}),
            **swap.overrides,
        }
        for swap in swaps
    ]
    trades = _table(table, [swap.row for swap in swaps], records)
    capped = [
        f"{table.name}, row {swap.row}: its notional is the cap, and the true one is larger"
        for swap in swaps
        if swap.capped
    ]
    remark = f"{table.name}: a report does not say who pays, so each swap is taken as paying fixed"
    warn_of([*[remark] * (not all(swap.side for swap in swaps)), *capped], _MOST_ROWS)
    return trades


def _spot_tenor(swap: Reported, holidays: Holidays) -> Period | None:
    """The tenor of the standard spot-starting swap that has its dates.

    It is whole months up to a year, quarters up to two, and then years. A lone trade beside those would kink the curve.
    """
    length, rolling = nearest_period(swap.effective_date, swap.maturity_date), roll(swap.rules, holidays)
    if not length or length.months % (1 if length.years <= 1 else 3 if length.years <= 2 else 12):
        return None
    try:
        standard = schedule(rolling, swap.trade_date, Tenor(Period(), length))
        own = schedule(rolling, swap.trade_date, None, swap.effective_date, swap.maturity_date)
    except InputError:
        return None
    return length if own.periods == standard.periods else None


def as_quotes(table: Table, holidays: Holidays) -> Table:
    """A quotes table: by day and tenor, the median rate of the new, standard, spot-starting swaps."""
    ladders: dict[tuple[date, str, Period], list[Reported]] = defaultdict(list)
    for swap in _swaps(table):
        if swap.is_new and not swap.spread and not swap.overrides and (tenor := _spot_tenor(swap, holidays)):
            ladders[swap.trade_date, swap.instrument, tenor].append(swap)
    records = [
        {"date": day, "instrument": name, "tenor": str(tenor), "quote": _percent(median(each.rate for each in swaps))}
        for (day, name, tenor), swaps in sorted(ladders.items())
    ]
    return _table(table, [ladders[each][0].row for each in sorted(ladders)], records)
