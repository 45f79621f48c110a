"""A book of trades by column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from zaronia_ql.books.desk import NO_DESK, Desk
from zaronia_ql.books.says import conventions_of, trade_says
from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.linear import OF_EACH_LEG
from zaronia_ql.fixings.history import MissingFixingsError
from zaronia_ql.products.registry import PRODUCTS, idle_terms, product_name
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.columns import Column
from zaronia_ql.tables.labels import is_name_alone
from zaronia_ql.values.errors import FAILURES, Errors, Failures, InputError, alike, collects, listed, shown, some

TradesLike = Any
"""One trade, a list of trades or of mappings, a DataFrame, or the path of a file or of a folder of FpML."""

_COLLECT = 'Pass errors="collect" to keep the other trades\' results.'
_SAYS_NOTHING = {"spread": 0.0, "decay": "none", "agreed_premium": 0.0}
"""What a file of mixed products may have in a column that is not a row's own."""
_DESCRIBES = (
    "index",
    "day_count",
    "accrual_period",
    "option_type",
    "payment_lag",
    "calendar",
    "business_day_convention",
    "gearing",
    *(f"fixed_{term}" for term in OF_EACH_LEG),
)
"""Terms that some products have without taking them."""
_MOST_NAMED = 20


@dataclass(frozen=True)
class Book:
    """A row becomes a trade object only when it is asked for."""

    ids: list[str]
    columns: dict[str, Column]
    failures: Failures
    """The rows that could not be read."""
    trade: Callable[[int], AnyTrade]
    others: dict[str, Sequence[Any]] = field(default_factory=dict)
    """The user's own columns."""
    by_header: dict[str, Sequence[Any]] = field(default_factory=dict)
    """Every column of its file, as it came."""
    repeats: frozenset[str] = frozenset()
    """Those that say again what the terms say, such as a description that names the index."""

    def product(self, row: int) -> str | None:
        return self.columns["product"].at(row) if self.columns else None

    def listed(self, failures: Mapping[int, InputError | str]) -> str:
        """Each problem once, with the trades that have it. Missing fixings are one problem of the whole book."""
        gaps = [error for error in failures.values() if isinstance(error, MissingFixingsError)]
        missing = str(MissingFixingsError.joined(*gaps)) if gaps else ""
        rows = sorted(failures)
        problems = [missing if isinstance(failures[row], MissingFixingsError) else str(failures[row]) for row in rows]
        return listed(
            f"trade{'s' * (len(places) > 1)} {some([self.ids[rows[at]] for at in places], _MOST_NAMED)}: {problem}"
            for problem, places in alike(problems)
        )

    def noting(self, failures: Failures, report: pd.DataFrame) -> pd.DataFrame:
        """The report, with its failures in the words of `listed` for a command to print."""
        if failures:
            report.attrs[FAILURES] = self.listed(failures)
        return report

    def settle(self, failures: Failures, errors: Errors, mend: str = _COLLECT) -> None:
        """Raise for all failed trades at once, unless the caller asked to collect them."""
        if not collects(errors) and failures:
            raise failures[0] if len(self.ids) == 1 else InputError(f"{self.listed(failures)}\n{mend}")


def make_trade(terms: Mapping[str, Any], desk: Desk = NO_DESK, headers: Mapping[str, str] | None = None) -> AnyTrade:
    """A file of mixed products may fill a column that is not a row's own, if it says what the trade does anyway."""
    name = product_name(terms.get("product"))
    model = PRODUCTS[name].terms
    own = {
        term: value
        for term, value in terms.items()
        if term in model.terms() or _SAYS_NOTHING.get(term, ...) != (value.lower() if isinstance(value, str) else value)
    }
    definitions = own.pop("definitions", None)
    own = {
        term: value for term, value in own.items() if term in model.terms() or term not in ("trade_time", *idle_terms())
    }
    described = {term: own.pop(term) for term in _DESCRIBES if term in own and term not in model.terms()}
    if "index" in own and not index_name(str(own["index"])) and is_name_alone(own["index"]):
        described["index"] = own.pop("index")  # such as `ZARONIA O/N`, or BBSW without its tenor
    trade = desk.applied(model(**own | {"product": name}))
    if definitions is not None and isinstance(conventions_of(trade)[-1], JibarRules):
        if "definitions" not in trade.rules.features():
            raise InputError(f"a {name} on Jibar is valued on the fallback, whatever its definitions: leave them blank")
        trade = trade.replace(definitions=definitions)
    for term, value in described.items():
        if not trade_says(trade, "one" if term == "gearing" else term.removeprefix("fixed_"), value):
            header = (headers or {}).get(term, term)
            raise InputError(
                f"{header} is {shown(value)}, which is not this {name}'s {term}: check it, or leave it blank"
            )
    return trade


def each_trade(book: Book) -> tuple[dict[int, AnyTrade], Failures]:
    trades, failures = {}, dict(book.failures)
    for row in (row for row in range(len(book.ids)) if row not in book.failures):
        try:
            trades[row] = book.trade(row)
        except InputError as error:
            failures[row] = error
    return trades, failures


def all_trades(book: Book) -> list[AnyTrade]:
    trades, failures = each_trade(book)
    if failures:
        raise InputError(book.listed(failures))
    return list(trades.values())
