"""One trade or a book, to a DataFrame."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from zaronia_ql.books.batches import batches
from zaronia_ql.books.book import TradesLike, each_trade
from zaronia_ql.books.desk import ConventionsLike
from zaronia_ql.books.frames import Shape, lay_out, report, tabulate
from zaronia_ql.books.reading import read_book
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.serials import paid_between, serial
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.market import Market, inputs
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.departures import Departure
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.registry import product_of
from zaronia_ql.products.results import Rows, Value
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import Errors

_PERIOD = ("accrual_start", "accrual_end", "payment_date")


def schedule(
    trades: TradesLike,
    *,
    holidays: HolidaysLike = None,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row a period: accrual and payment dates. It needs no market; `holidays` are days added to the calendars.

    With `errors="collect"`, a trade that fails keeps one row, with the reason in `error` and no number.
    """
    book, added = read_book(trades, (), party, convention), read_holidays(holidays)

    def periods(batch: Batch[Any], problems: Problems) -> Sequence[Rows]:
        rows: Sequence[Rows] = product_of(batch.trade).pricer.schedule(batch, added, problems)
        return rows

    return tabulate(book, batches(book), periods, Shape(("id", *_PERIOD, "days", "year_fraction", "notional")), errors)


def cashflows(
    trades: TradesLike,
    market: Market,
    *,
    errors: Errors = "raise",
    legs: bool = False,
    paid_from: DateLike = None,
    paid_to: DateLike = None,
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row a payment, past and future, signed for the holder. A fixed period's amount is the settled one.

    Args:
        legs: give a swap's fixed and floating amounts apart. Each is rounded, so their sum may be a cent off the net.
        paid_from: with `paid_to`, the first and last payment dates to list. Earlier payments then need no fixings.
    """
    (first, last), today = paid_between(paid_from, paid_to), serial(inputs(market).data.as_of)
    columns = ("id", "kind", *(["leg"] if legs else []), "currency", *_PERIOD, "status", "rate", "amount", "notional")

    def due(pricer: Pricer[Any]) -> list[Rows]:
        return [flows.paid_between(first, last) for flows in pricer.cashflows()]

    book = read_book(trades, (), party, convention, carried=True)
    shape = Shape(columns, sort_by="payment_date", carries=True)
    return report(book, market, due, shape, errors, paid_after=min(first - 1, today), by_leg=legs)


def _with_accrued(pricer: Pricer[Any]) -> list[Value]:
    value, accrued = pricer.value(), pricer.accrued() + 0.0
    return [replace(value, accrued=accrued, clean_value=value.npv - accrued)]


def price(
    trades: TradesLike,
    market: Market,
    *,
    errors: Errors = "raise",
    by: str = "id",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row a trade. `npv` is the signed value on the as-of date of what is paid after it.

    `accrued` is the unpaid interest up to that date, and `clean_value` the rest of `npv`.
    Options add `premium`, which is the long side's, on its `premium_date`, and its quote in all three formats.
    The user's own columns come last. `by` totals by any column of the trades.
    """
    first, last = ("id", "product", "currency", "npv", "rate", "atm_rate"), ("accrued", "clean_value")
    book = read_book(trades, [by], party, convention, carried=by == "id")
    return report(book, market, _with_accrued, Shape(first, last, carries=True, totals=("npv", *last)), errors, by)


def quote(
    trades: TradesLike,
    market: Market,
    *,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """An option's premium in bp, Black and Normal volatility. An overnight cap has a second row, with decay."""
    quotes = report(
        read_book(trades, (), party, convention),
        market,
        lambda pricer: pricer.quotes(),
        Shape(("id", "product", "currency", "decay")),
        errors,
    )
    return quotes.drop(columns="npv", errors="ignore")


def explain(
    trades: TradesLike,
    market: Market,
    *,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row for each unpaid caplet, floorlet or open swaption: the formula's inputs, its value and its Greeks.

    All are signed for the holder, in money. `delta` is for +1bp in the forward, and `gamma` is the change in
    `delta` for +1bp. `vega` is for +1bp of Normal or +1% of Black volatility. `theta` is for one calendar day of
    option time. Trades that are not such options have no rows.
    """
    return report(
        read_book(trades, (), party, convention), market, lambda pricer: pricer.explain(), Shape(("id", "kind")), errors
    )


def exercise(
    trades: TradesLike,
    market: Market,
    *,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row a swaption or bond option: its zoned exercise window, settlement value and fallback.

    On the day of exercise these are final. Before it, they are what today's forward rate would give at expiry.
    A Bermudan has a row only on a day when notice can be given.
    """
    return report(
        read_book(trades, (), party, convention),
        market,
        lambda pricer: pricer.exercise(),
        Shape(("id", "currency")),
        errors,
    )


def calibration(
    trades: TradesLike,
    market: Market,
    *,
    errors: Errors = "raise",
    party: str | None = None,
    convention: ConventionsLike = None,
) -> pd.DataFrame:
    """A row for each European swaption that a Bermudan or American is fitted to: its market and model values.

    `model_vol` is the Gaussian model's volatility up to that expiry. Other trades have no rows.
    """
    return report(
        read_book(trades, (), party, convention), market, lambda pricer: pricer.calibration(), Shape(("id",)), errors
    )


def departures(
    trades: TradesLike, *, errors: Errors = "raise", party: str | None = None, convention: ConventionsLike = None
) -> pd.DataFrame:
    """A row for each way in which a trade is not the market's standard one. A standard trade has none."""
    book = read_book(trades, (), party, convention)
    readable, failures = each_trade(book)
    book.settle(failures, errors)
    rows = [(row, each) for row, trade in readable.items() for each in trade.departures()]
    columns = {name: np.array([getattr(each, name) for _, each in rows], object) for name in Departure._fields}
    return lay_out(
        book, [(np.array([row for row, _ in rows], np.int64), columns)], failures, Shape(("id", *Departure._fields))
    )
