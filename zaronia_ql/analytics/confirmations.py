"""The items that section 4.3 of AFMA's "Interest Rate Options Conventions" wants confirmed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from zaronia_ql.analytics.reports import schedule
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.tables.table import Table
from zaronia_ql.trades.bermudans import BermudanSwaption
from zaronia_ql.trades.bond_options import BondOption
from zaronia_ql.trades.book import TradesLike, each_trade, read_book
from zaronia_ql.trades.caps import CALL, PUT, CapFloor
from zaronia_ql.trades.options import Option
from zaronia_ql.trades.swaptions import Swaption
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, key, listed
from zaronia_ql.values.saved import Saved

Items = dict[str, str | None]
_NOT_DISCOUNTED = "FRA Yield Discounting will not apply. State this where the 2006 ISDA Definitions govern."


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


def _rate(rate: float | str | None) -> str | None:
    """`ATM` is not a rate that two parties can confirm."""
    return f"{rate * 100:.10g}%" if isinstance(rate, float) else None


def _days(days: Iterable[Any]) -> str:
    return ", ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in days if pd.notna(day)))


def _money(trade: Option[Any], *amounts: float | None) -> str | None:
    return None if None in amounts else f"{trade.currency} " + "; ".join(f"{amount:,.2f}" for amount in amounts)


def _by(rules: Any) -> str:
    return f"by {rules.exercise_closes:%H:%M} {rules.time_zone}"


def _cap_items(trade: CapFloor, dates: pd.DataFrame, shared: Items) -> Items:
    rules, kinds = trade.rules, dict(trade.parts)
    strikes = {"Cap Rate": _rate(trade.rate)} if CALL in kinds else {}
    strikes |= (
        {"Floor Rate": _rate(trade.rate if trade.floor_rate is None else trade.floor_rate)} if PUT in kinds else {}
    )
    sells_floor = f", and {shared['Buyer']} under the floor" if trade.product == "collar" and shared["Buyer"] else ""
    spread = f" plus {_rate(trade.spread)}" if trade.spread else ""
    return strikes | {
        "Fixed Rate Payer": shared["Buyer"],
        "Fixed Amount": shared["Premium"],
        "Fixed Rate Payer Payment Date": shared["Premium Payment Date"],
        "Floating Rate Payer": shared["Seller"] and shared["Seller"] + sells_floor,
        "Notional Amount and Currency": _money(trade, *(trade.notionals or [trade.notional])),
        "Effective Date": _days(dates["accrual_start"][:1]),
        "Termination Date": _days(dates["accrual_end"][-1:]),
        "Reset Dates": f"{_days(dates['expiry_date'])}, on {rules.index}{spread}",
        "Payment Dates": _days(dates["payment_date"]),
        "Business Day Convention": f"{rules.business_day_convention}, {rules.calendar}",
        "Day Count Fraction": rules.day_count,
    }


def _swaption_items(trade: Swaption | BermudanSwaption, dates: pd.DataFrame) -> Items:
    rules, swap, rate = trade.rules, trade.swap_rules, _rate(trade.rate)
    by = _by(rules)
    if isinstance(trade, Swaption):
        sides, cash = [omega for omega, _ in trade.parts], trade.rules.settlement == "cash"
        procedure = (
            f"European, on {_days(dates['expiry_date'])} {by}" + ", with fallback exercise" * trade.rules.has_fallback
        )
        settlement = (
            f"Cash, zero coupon method, {trade.rules.cash_settlement_lag} business day after exercise"
            if cash
            else "Physical"
        )
    else:
        sides, settlement, last = [trade.omega], "Physical", trade.last_exercise_date or dates["expiry_date"].max()
        window = f"American, from {_days(dates['expiry_date'][:1])} to {last:%Y-%m-%d}"
        rolls = f"Bermudan, on {_days(dates['expiry_date'])}"
        procedure = f"{window if trade.rules.exercise_style == 'american' else rolls} {by}"
    details = (
        f"The buyer {' or '.join('pays' if omega == CALL else 'receives' for omega in sides)} {rate} "
        f"against {swap.index} on {_money(trade, trade.notional)}, "
        f"from {_days(dates['accrual_start'][:1])} to {_days(dates['accrual_end'][-1:])}, "
        f"every {swap.accrual_period}, {swap.day_count}, {swap.business_day_convention}, {swap.calendar}"
    )
    return {
        "Procedure for Exercise": procedure,
        "Settlement Terms": settlement,
        "Underlying Swap Transaction": rate and details,
    }


def _bond_items(trade: BondOption, dates: pd.DataFrame) -> Items:
    rules, rate = trade.rules, _rate(trade.rate)
    when = "up to" if rules.exercise_style == "american" else "on"
    how = "Physical delivery" if rules.settlement == "physical" else "Cash, par method"
    bond = f"{_money(trade, trade.notional)} of the {_rate(trade.coupon)} bond due {trade.bond_maturity}"
    return {
        "Option Style": rules.exercise_style.capitalize(),
        "Option Type": "Call" if trade.omega == CALL else "Put",
        "Procedure for Exercise": f"Notice {when} {_days(dates['expiry_date'])} {_by(rules)}",
        "Settlement Terms": f"{how}, {rules.settlement_lag} business days after exercise",
        "Underlying Bond": rate and f"{bond}, at a yield of {rate}",
    }


def _confirmation(
    name: str, trade: Option[Any], parties: tuple[str | None, str | None], agreement: Any, holidays: Any
) -> Confirmation:
    dates, (buyer, seller) = schedule(trade, holidays=holidays), parties[:: trade.sign]
    items: Items = {
        "Trade Date": str(trade.trade_date),
        "Date of ISDA Master Agreement": agreement and str(agreement),
        "Buyer": buyer,
        "Seller": seller,
        "Premium": _money(trade, trade.agreed_premium),
        "Premium Payment Date": _days(dates["premium_date"]),
    }
    if isinstance(trade, CapFloor):
        items |= _cap_items(trade, dates, items)
    elif isinstance(trade, BondOption):
        items |= _bond_items(trade, dates)
    elif isinstance(trade, Swaption | BermudanSwaption):
        items |= _swaption_items(trade, dates)
    remarks = [_NOT_DISCOUNTED] * (isinstance(trade, CapFloor) and not trade.rules.pays_in_advance)
    remarks += [
        f"Not standard: {each.feature} is {each.trade} (standard: {each.standard})." for each in trade.departures()
    ]
    return Confirmation(
        name, {item: items[item] for item in trade.rules.confirmation_items if item in items}, tuple(remarks)
    )


def _as_confirmed(name: str, trade: Option[Any], holidays: HolidaysLike) -> list[tuple[str, Option[Any]]]:
    """A wedge is confirmed as its two straddles, with the net premium on the first."""
    if not isinstance(trade, Swaption) or trade.product != "wedge":
        return [(name, trade)]
    day = schedule(trade, holidays=holidays)["premium_date"].iloc[0]
    caps = trade.cap_part().replace(agreed_premium=trade.agreed_premium, premium_date=day)
    other = trade.replace(
        product="swaption_straddle", side="short" if trade.sign > 0 else "long", agreed_premium=0, premium_date=day
    )
    return [(f"{name}, cap and floor straddle", caps), (f"{name}, swaption straddle", other)]


def confirmations(
    trades: TradesLike,
    *,
    party: str | None = None,
    counterparty: str | None = None,
    master_agreement_date: DateLike = None,
    holidays: HolidaysLike = None,
) -> list[Confirmation]:
    """A confirmation for each AUD option among the trades, naming any items that are missing.

    `party` holds the trades. Columns of a trades file with the names of these three arguments come first.
    """
    book, added = read_book(trades), read_holidays(holidays)
    found, failures = each_trade(book)
    if failures:
        raise InputError(listed([f"trade {book.ids[row]}: {error}" for row, error in sorted(failures.items())]))
    own = Table("the trades", range(1, len(book.ids) + 1), {key(name): cells for name, cells in book.others.items()})
    parties, others, agreements = own.text("party"), own.text("counterparty"), own.dates("masteragreementdate")
    own.raise_problems()
    agreed = None if master_agreement_date is None else parse_date(master_agreement_date)
    result = [
        _confirmation(
            name, part, (parties[row] or party, others[row] or counterparty), agreements[row] or agreed, added
        )
        for row, trade in found.items()
        if isinstance(trade, Option) and trade.rules.confirmation_items
        for name, part in _as_confirmed(book.ids[row], trade, added)
    ]
    if not result:
        raise InputError("none of the trades is an AUD option, and only AFMA's paper lists confirmation items")
    return result
