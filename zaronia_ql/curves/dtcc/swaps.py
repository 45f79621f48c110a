"""A report's terms, where they are those of a swap that we can value."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.linear import SwapConvention
from zaronia_ql.curves.dtcc.events import ID, standing
from zaronia_ql.curves.instruments import INSTRUMENTS, JIBAR
from zaronia_ql.tables.doubts import settle
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.values.errors import InputError, key, warn_of
from zaronia_ql.values.numbers import parse_number
from zaronia_ql.values.periods import Period, nearest_period, parse_period

REPORTS = layout("trade reports")
_DAY_COUNTS = {"A001": "30/360", "A004": "ACT/360", "A005": "ACT/365 Fixed", "A007": "30E/360", "A008": "ACT/ACT ISDA"}
_MONTHS_IN = {"MNTH": 1, "QURT": 3, "YEAR": 12}
MOST_ROWS = 10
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


def _leg_terms(report: _Report, leg: str, whole: int) -> tuple[str | None, int | None]:
    """The day count and the months between payments, where the report gives them."""
    codes = report.of_legs(f"{leg} rate day count convention")
    months = {min(each or whole, whole) for each in report.months(f"{leg} rate payment frequency")}
    if len(codes) > 1 or not codes <= _DAY_COUNTS.keys():
        raise InputError("a leg has two day counts, or one that we lack")
    if len(months) > 1 or min(months, default=1) < 0:
        raise InputError("a leg pays at two frequencies, or not in whole months")
    return _DAY_COUNTS[codes.pop()] if codes else None, min(months, default=None)


def _overrides(report: _Report, rules: SwapConvention, length: Period) -> dict[str, str]:
    """A term that the report gives for one leg alone is taken for both."""
    standard, whole = parse_period(rules.accrual_period).months, max(length.months, 1)
    (fixed_count, fixed_months), (count, months) = (_leg_terms(report, leg, whole) for leg in ("Fixed", "Floating"))
    count, months = count or fixed_count or rules.day_count, months or fixed_months or min(standard, whole)
    floating = report.months("Floating rate payment frequency") or report.months("Fixed rate payment frequency")
    if rules.index == JIBAR and (floating | report.months("Floating rate reset frequency")) - {standard}:
        raise InputError("it does not fix and pay at Jibar's standard frequency")
    terms = {
        "day_count": count != rules.day_count and count,
        "accrual_period": months != min(standard, whole) and str(Period(months)),
        "fixed_day_count": fixed_count != count and fixed_count,
        "fixed_accrual_period": fixed_months not in (None, months) and str(Period(fixed_months or 0)),
    }
    return {name: value for name, value in terms.items() if value}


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


def reported_swaps(whole: Table) -> Iterator[Reported]:
    """Each report that we cannot honour in full is left out, and named."""
    whole.raise_problems()
    settle(whole, REPORTS)
    rows = standing(whole)
    instruments = {row: name for row in rows if (name := _instrument(_Report(whole, row)))}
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
                id=report.text(ID),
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
    if others := len(rows) - len(instruments):
        left_out.append(f"{whole.name}: left out {others:,} reports of other products, or on indexes that we lack")
    warn_of(left_out, MOST_ROWS)
