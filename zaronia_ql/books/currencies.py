"""The currency of each trade in a file, from whichever column, header or title says it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from zaronia_ql.conventions.base import Convention
from zaronia_ql.products.registry import PRODUCTS
from zaronia_ql.products.terms import Trade
from zaronia_ql.tables.cells import Cell, Coded, coded_rows
from zaronia_ql.tables.doubts import currency_in_title
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.table import Table, as_text
from zaronia_ql.values.errors import InputError, warn
from zaronia_ql.values.words import currency_code

_SOURCES = ("currency", "notional_currency", "index", "convention")


def _code(cell: Cell) -> str | None:
    return None if cell is None else currency_code(as_text(cell))


def read_currencies(table: Table, products: Coded, find: Callable[[Cell], Convention]) -> tuple[Coded, Coded]:
    """The currency that the file gives each trade, if any, and the one that it will have.

    A bad cell, and an index or convention of another currency, are for the trade to name.
    """
    in_header, in_title = table.hint("notional").currency, currency_in_title(table)
    codes, kinds = coded_rows([products, *(table.coded(name, partial(Table.cells, column=name)) for name in _SOURCES)])
    given: list[str | None] = []
    actual: list[str] = []
    for code, (product, stated, of_notional, index, own) in enumerate(kinds):
        default = (PRODUCTS[product].terms if product else Trade).default_currency
        fixed = PRODUCTS[product].notional_currency if product else None
        of_table = None
        with suppress(InputError):
            of_table = getattr(find(own), "currency", None) if own else None
        of_index = next(iter(found)) if len(found := of_cell(index).all_currencies) == 1 else None
        currency = _code(stated) or (None if fixed or of_table else _code(of_notional) or of_index or in_header)
        if (
            not currency
            and not fixed
            and not of_table
            and default == Trade.default_currency
            and in_title not in (None, default)
        ):
            currency = in_title
            warn(f"{table.name}: trades that name no currency are taken as {currency}, as its title or name says")
        given.append(currency)
        actual.append(currency or of_table or default)
        if _code(of_notional) not in (None, expected := fixed or actual[-1]):
            table.note_rows(
                codes == code,
                f"it is {_code(of_notional)}, but this trade's notional is in {expected}",
                "notional_currency",
            )
    return Coded(codes, given), Coded(codes, actual)
