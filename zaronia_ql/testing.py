"""For your own tests: hold a QuantLib object that you have built to its convention, on the trades of the test set."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import pandas as pd

from zaronia_ql.books.reading import read_trades
from zaronia_ql.conformance.auditing.report import audit
from zaronia_ql.conformance.auditing.terms import other_terms
from zaronia_ql.conformance.vectors.folder import drawn
from zaronia_ql.dates.calendars import NO_ADDITIONS
from zaronia_ql.market.market import Market
from zaronia_ql.products.registry import product_name
from zaronia_ql.products.terms import AnyTrade, Trade
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import InputError, choose

__all__ = ["Vector", "assert_conforms", "vectors"]


@dataclass(frozen=True)
class Vector:
    """One trade of the test set. As a parameter of a test, it gives that its name."""

    trade: AnyTrade
    probes: str
    """The rule that it tests."""
    seed: int

    @property
    def market(self) -> Market:
        """The test set's illustrative market, which all its trades share."""
        return drawn(self.seed).market

    @property
    def expected(self) -> pd.DataFrame:
        """Its rows of `cashflows`."""
        flows = drawn(self.seed).expected
        return flows[flows["id"] == self.trade.id].reset_index(drop=True)

    @property
    def __name__(self) -> str:
        trade = self.trade
        return f"{trade.id}-{trade.tenor}-{trade.trade_date}-{self.probes.partition(':')[0].replace(' ', '_')}"


@lru_cache(maxsize=2)
def _every(seed: int) -> list[Vector]:
    rows = drawn(seed).trades
    return [Vector(trade, probes, seed) for trade, probes in zip(read_trades(rows), rows["probes"], strict=True)]


def vectors(
    product: str | None = None, *, currency: str | None = None, probes: str | None = None, seed: int = 1
) -> list[Vector]:
    """The trades that `zq.vectors` writes, for `pytest.mark.parametrize`. `probes` picks one rule, such as `stub`."""
    chosen = _every(seed)
    filters: tuple[tuple[str, str | None, Callable[[Vector], Any]], ...] = (
        ("product", product and product_name(product), lambda each: each.trade.product),
        ("currency", currency, lambda each: each.trade.currency),
        ("rule", probes, lambda each: each.probes.partition(":")[0]),
    )
    for what, wanted, own in filters:
        if wanted is not None:  # one that leaves none is refused, as pytest would skip the test
            name = choose(f"{what} among these vectors", wanted, dict.fromkeys(map(own, chosen)))
            chosen = [each for each in chosen if own(each) == name]
    return list(chosen)


def assert_conforms(
    quantlib_object: Any,
    trade: Vector | AnyTrade | None = None,
    *,
    trade_date: DateLike = None,
    convention: Any = None,
    market: Market | None = None,
) -> None:
    """Raise an `AssertionError` with the object's `audit`, if that finds anything.

    With a vector or a trade, the object is held to that trade's date and convention, and must have its product,
    periods, notionals, rates and side.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    rule, terms = (f"It probes {trade.probes}.", trade.trade) if isinstance(trade, Vector) else ("", trade)
    if terms is not None and not isinstance(terms, Trade):
        raise InputError(f"give a vector or a trade, not {type(terms).__name__}: a date goes in trade_date")
    if terms is not None:
        trade_date, convention = trade_date or terms.trade_date, convention or terms.rules
    report = audit(quantlib_object, trade_date=trade_date, convention=convention, market=market)
    holidays = market.holidays if market else NO_ADDITIONS
    problem = repr(report) if len(report) else terms and other_terms(quantlib_object, terms, holidays)
    if problem:
        raise AssertionError(f"{problem}\n{rule}".strip())
