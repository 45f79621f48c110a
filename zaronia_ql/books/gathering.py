"""Terms that a trades file spreads over several columns, brought into one."""

from contextlib import suppress
from datetime import date

from zaronia_ql.conventions.linear import OF_EACH_LEG
from zaronia_ql.products.registry import PRODUCTS, idle_terms, product_name
from zaronia_ql.tables.cells import Cell, blank
from zaronia_ql.tables.headers import says
from zaronia_ql.tables.table import Doubt, Table
from zaronia_ql.tables.tenors import names_a_period, period_in, prefix_tenors
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.periods import Period, nearest_period
from zaronia_ql.values.words import words

_OF_BOTH_LEGS = (*OF_EACH_LEG, "calendar", "business_day_convention")
_WEEKEND_DAYS = 2
_NOT_APPLICABLE = ("-", "--", "N/A", "NA")


def _expires_at_start(product: Cell) -> bool:
    with suppress(InputError):
        return PRODUCTS[product_name(product)].expires_at_start
    return False


def _period_to(expiry: date | None, traded: date | None) -> Period | None:
    """Whole months if they give the day, or the weekend before it. Otherwise its days."""
    if not expiry or not traded or expiry <= traded:
        return None
    months = nearest_period(traded, expiry)
    late = (expiry - months.after(traded)).days
    rolled = 0 < late <= _WEEKEND_DAYS and expiry.weekday() == 0
    return months if months and (not late or rolled) else Period(days=(expiry - traded).days)


def _forward_periods(table: Table, doubt: Doubt) -> list[Period | None]:
    """A period to the start, or a swaption's expiry. A trade that has its effective date needs neither."""
    periods = {cell: period_in(cell, in_days=False) for cell in set(doubt.cells)}
    found = [periods[cell] for cell in doubt.cells]
    if doubt.term == "expiry":
        expires = {product: _expires_at_start(product) for product in set(table.cells("product"))}
        days = table.dates_of(doubt)
        traded = (
            table.dates_of(doubt._replace(cells=table.cells("trade_date"), hints=table.hint("trade_date")))
            if any(days)
            else days
        )
        found = [
            (period or _period_to(day, first)) if expires[product] else None
            for period, day, first, product in zip(found, days, traded, table.cells("product"), strict=True)
        ]
    return [
        period if start is None else None for period, start in zip(found, table.cells("effective_date"), strict=True)
    ]


def _is_of_payments(doubt: Doubt, leg: str) -> bool:
    """How often a rate is reset says nothing of how often it is paid."""
    is_daily = doubt.term == "accrual_period" and any(key(cell) in words("daily") for cell in set(doubt.cells))
    return says(doubt.header, [leg]) and not (is_daily or says(doubt.header, ["reset", "fixing", "index", "tenor"]))


def _set_idle_aside(table: Table) -> None:
    """A column that no product in the file takes is the user's own."""
    terms: set[str] = set()
    for product in set(table.cells("product")) if idle_terms() & table.columns.keys() else ():
        with suppress(InputError):
            terms |= set(PRODUCTS[product_name(product)].terms.terms())
    for name in [name for name in table.columns if name in idle_terms() - terms]:
        header = table.headers.pop(name)
        table.others[header] = table.columns.pop(name)
        table.unused += [header] * (not blank(table.others[header]).all())


def _gather_legs(table: Table, term: str) -> None:
    """A column for each leg gives the term, and the fixed leg's own. One alone may mean both, so stays in doubt."""
    own = f"fixed_{term}"
    fixed, floating = (
        next((each for each in table.doubts if each.term == term and _is_of_payments(each, leg)), None)
        for leg in ("fixed", "float")
    )
    if term in table or not floating or not (fixed or own in table):
        return
    if fixed and own not in table and fixed.cells != floating.cells:
        if term not in OF_EACH_LEG:
            return
        table.columns[own], table.headers[own] = fixed.cells, fixed.header
    table.columns[term], table.headers[term] = floating.cells, floating.header


def gather(table: Table) -> None:
    """What is gathered stays in doubt, so it is also checked against the trade that it gives."""
    _set_idle_aside(table)
    for name in table.columns.keys() - {"id", "product", "trade_date", "notional", "rate", "side"}:
        if table.headers.get(name, name) != name:
            table.columns[name] = [None if cell in _NOT_APPLICABLE else cell for cell in table.columns[name]]
    for doubt in table.doubts:
        if doubt.term in ("forward_period", "expiry") and names_a_period(doubt.header):
            prefix_tenors(table, _forward_periods(table, doubt))
    for term in _OF_BOTH_LEGS:
        _gather_legs(table, term)
