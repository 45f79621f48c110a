"""The items that section 4.3 of AFMA's "Interest Rate Options Conventions" wants confirmed."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from zaronia_ql.books.book import TradesLike, all_trades
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.reading import is_fpml, read_book
from zaronia_ql.books.reports import schedule
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.products.options.confirm import dates_text, money
from zaronia_ql.products.protocol import Items
from zaronia_ql.products.registry import product_of
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.table import Table
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.saved import Saved


@dataclass(frozen=True)
class Confirmation(Saved):
    """One trade's items, in the paper's order. An item that the trade does not give is None."""

    id: str
    items: Items
    remarks: tuple[str, ...] = ()

    @property
    def missing(self) -> tuple[str, ...]:
        return tuple(name for name, value in self.items.items() if value is None)

    def to_frame(self) -> pd.DataFrame:
        rows = [*self.items.items(), *(("Remark", remark) for remark in self.remarks)]
        return pd.DataFrame(
            [(self.id, name, value, value is None) for name, value in rows], columns=["id", "item", "value", "missing"]
        )

    def __str__(self) -> str:
        lines = [
            f"Confirmation of trade {self.id}",
            *(f"  {name}: {value or 'MISSING'}" for name, value in self.items.items()),
        ]
        return "\n".join(
            [
                *lines,
                *(f"  {remark}" for remark in self.remarks),
                *([f"Missing: {', '.join(self.missing)}"] if self.missing else []),
            ]
        )


def _confirmation(
    name: str,
    trade: AnyTrade,
    whole: AnyTrade,
    parties: tuple[str | None, str | None],
    agreement: date | None,
    holidays: Holidays,
) -> Confirmation:
    """Of a trade, or of one part of it. It is the whole that is standard or not."""
    dates, (buyer, seller) = schedule(trade, holidays=holidays), parties[:: trade.sign]
    items: Items = {
        "Trade Date": str(trade.trade_date),
        "Date of ISDA Master Agreement": str(agreement) if agreement else None,
        "Buyer": buyer,
        "Seller": seller,
        "Premium": money(trade, getattr(trade, "agreed_premium", None)),
        "Premium Payment Date": dates_text(dates["premium_date"]),
    }
    if own_items := product_of(trade).confirm:
        items |= own_items(trade, dates, items, holidays)
    remarks = [*filter(None, [items.get("Remark")])]
    remarks += [
        f"Not standard: {each.feature} is {each.trade} (standard: {each.standard})." for each in whole.departures()
    ]
    return Confirmation(
        name, {item: items[item] for item in trade.rules.confirmation_items if item in items}, tuple(remarks)
    )


def _as_confirmed(name: str, trade: AnyTrade, holidays: Holidays) -> dict[str, AnyTrade]:
    split = product_of(trade).confirmed_as
    parts = split(trade, holidays) if split else {}
    return {f"{name}, {label}": part for label, part in parts.items()} or {name: trade}


def confirmations(
    trades: TradesLike,
    *,
    party: str | None = None,
    counterparty: str | None = None,
    master_agreement_date: DateLike = None,
    holidays: HolidaysLike = None,
    convention: ConventionsLike = None,
) -> list[Confirmation]:
    """A confirmation for each AUD option among the trades, naming any items that are missing.

    `party` holds the trades. Columns of a trades file with the names of these three arguments come first.
    """
    book = read_book(
        trades, ("party", "counterparty", "master_agreement_date"), party if is_fpml(trades) else None, convention
    )
    added = read_holidays(holidays)
    trades = all_trades(book)
    own = Table("the trades", range(1, len(book.ids) + 1), {key(name): cells for name, cells in book.others.items()})
    parties = own.text("party")
    others = own.text("counterparty")
    agreements = own.dates("masteragreementdate")
    own.raise_problems()
    agreed = None if master_agreement_date is None else parse_date(master_agreement_date)
    result = [
        _confirmation(
            name, part, trade, (parties[row] or party, others[row] or counterparty), agreements[row] or agreed, added
        )
        for row, trade in enumerate(trades)
        if getattr(trade.rules, "confirmation_items", ())
        for name, part in _as_confirmed(book.ids[row], trade, added).items()
    ]
    if not result:
        raise InputError("none of the trades is an AUD option, and only AFMA's paper lists confirmation items")
    return result
