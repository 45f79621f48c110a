"""Columns that may hold a term. One that only repeats what its rows already say is let be; any other stops the run."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache

from pydantic import TypeAdapter, ValidationError

from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.indexes import index_convention, indexes
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.headers import says
from zaronia_ql.tables.labels import Label, is_name_alone, of_cell
from zaronia_ql.tables.layouts import Layout
from zaronia_ql.tables.mapping import FILE_NAME
from zaronia_ql.tables.placing import how_to_map
from zaronia_ql.tables.table import Doubt, Table, as_text
from zaronia_ql.values.answers import NO, YES
from zaronia_ql.values.errors import InputError, key, notice, shown
from zaronia_ql.values.fields import parse_frequency
from zaronia_ql.values.numbers import parse_number
from zaronia_ql.values.periods import parse_period
from zaronia_ql.values.words import is_missing, words

Dissent = Callable[[Doubt], int | None]
"""Gives the first row in which a column is not what the row already says, if there is one."""
EVERY_COLUMN = ("*",)
"""For a caller that carries all of the user's own columns into its result."""
_COLUMN_OF = {"start": "effective_date", "forward_period": "effective_date", "end": "maturity_date"}
"""The column to suggest for a term of another name."""


def _stated(tables: Iterable[Convention], term: str) -> list[tuple[Convention, str]]:
    """The rows that give a term. A basis swap's table has one for each leg."""
    names = (term, f"usd_{term}", f"zar_{term}")
    return [(table, name) for table in tables for name in names if getattr(table, name, None) is not None]


def indexes_of(tables: Sequence[Convention]) -> set[str]:
    named = {getattr(table, name) for table, name in _stated(tables, "index")}
    return named | {table.name for table in tables if table.kind == "index"}


def currencies_of(tables: Sequence[Convention]) -> set[str]:
    own = {getattr(table, name) for table, name in _stated(tables, "currency")}
    return own | {index_convention(name).currency for name in indexes_of(tables)}


@cache
def _reader(model: type[Convention], name: str) -> TypeAdapter[object]:
    return TypeAdapter(model.model_fields[name].rebuild_annotation())


def _is_number(cell: Cell, number: int) -> bool:
    with suppress(InputError):
        return parse_number(cell).rate() == number
    return False


def _fits(found: Label, tables: Sequence[Convention]) -> bool:
    on_index = not found.indexes or bool(found.indexes & indexes_of(tables))
    return on_index and found.all_currencies <= currencies_of(tables)


def agrees(tables: Sequence[Convention], term: str, cell: Cell) -> bool:
    """Whether a cell, read as this term, is what these conventions already say."""
    text = as_text(cell)
    if term == "nothing":
        return key(text) in (*NO, "none") or _is_number(cell, 0)
    if term == "one":
        return _is_number(cell, 1) or (key(text) in YES and key(text).isalpha())  # the key of -1 is 1
    if term in ("index", "currency"):
        found = of_cell(text)
        return bool(found) and _fits(found, tables) and (term == "currency" or is_name_alone(text))
    if term == "csa":
        own = {getattr(table, "csa", None) or getattr(table, "currency", None) for table in tables[:1]}
        return of_cell(text).all_currencies in (own, set())
    if term == "averaging" and key(text) in YES:
        text = "compounded"
    if term.endswith("day_count") and text.isdigit():
        text = f"ACT/{text}"
    if key(text) in words("daily") and term in ("accrual_period", "averaging"):
        return any(not index_convention(name).tenor for name in indexes_of(tables))
    for table, name in _stated(tables, term):
        with suppress(InputError, ValidationError):
            if term.endswith("period") and parse_period(parse_frequency(text)) == parse_period(getattr(table, name)):
                return True
            if _reader(type(table), name).validate_python(text) == getattr(table, name):
                return True
    return False


def states(tables: Sequence[Convention], term: str) -> bool:
    return bool(_stated(tables, term))


def by_row(
    layout: Layout, conventions: Callable[[int], Sequence[Convention] | None], kinds: Sequence[object]
) -> Dissent:
    """Checks a column against each row's conventions. Rows of one kind share them, and a row with none passes."""

    def dissent(doubt: Doubt) -> int | None:
        first_rows: dict[object, int] = {
            pair: row for row, pair in reversed(list(enumerate(zip(kinds, doubt.cells, strict=True))))
        }
        for row in sorted(first_rows.values()):
            tables, cell = conventions(row), doubt.cells[row]
            if tables is None or is_missing(cell):
                continue
            if layout.is_term_word(cell) if doubt.term == "word" else not agrees(tables, doubt.term, cell):
                return row
        return None

    return dissent


def in_currency(currency: str | None) -> list[Convention]:
    return [each for each in indexes() if each.currency == currency]


def currency_in_title(table: Table) -> str | None:
    """The one currency that the title surely names, or failing that a plain name of the sheet or file."""
    names = (each for each in map(of_cell, table.file_names) if each.plain)
    found = next((each for each in (table.label, *names) if each.certain), Label())
    return min(found.all_currencies) if len(found.all_currencies) == 1 else None


def check_title(table: Table, tables: Sequence[Convention], *, by_index: bool = True) -> None:
    """Refuse a file whose title names an index or currency that none of its rows has. A passing mention is named."""
    named = next((each._replace(certain=False) for each in map(of_cell, table.file_names) if each.plain), Label())
    title, source = (table.label, "title") if table.label else (named, "name")
    if not tables or not title.is_named:
        return
    currencies = currencies_of(tables)
    other_currency = title.all_currencies and not title.all_currencies & currencies
    other_index = by_index and title.plain and title.indexes and not title.indexes & indexes_of(tables)
    if other_currency or other_index:
        own = " and ".join(sorted(currencies if other_currency else indexes_of(tables) or currencies))
        problem = f"{table.name}: its {source} says {title}, and its rows are for {own}"
        if title.certain:
            raise InputError(f'{problem}: mend the wrong one, or pass the title over with --columns "title = ignore"')
        notice(f"{problem}. If the {source} is right, say so in a column")


def _cause(table: Table, doubt: Doubt) -> str:
    if doubt.instead_of:
        return f"it and {shown(table.headers[doubt.instead_of])} both give {doubt.instead_of}, and they differ"
    if doubt.term in ("index", "currency"):
        return f"that is not the {doubt.term} that the rest of the row gives"
    return "it may be a term that we cannot place"


def settle(
    table: Table, layout: Layout, dissent: Dissent | None = None, used: Sequence[str] = (), *, carried: bool = False
) -> None:
    """Stop at the columns in doubt, and name in one line those that are not used.

    The caller reads the `used` ones, and if the rest are `carried`, copies them to its result.
    """
    own = in_currency(layout.currency)
    check_title(table, own, by_index=False)
    if not dissent and not own:  # its rows have no index to differ from
        table.unused += [each.header for each in table.doubts if each.term == "index"]
        table.doubts = [each for each in table.doubts if each.term != "index"]
    dissent = dissent or by_row(layout, lambda _: own, [None] * len(table))
    problems = []
    for doubt in table.doubts:
        if (row := dissent(doubt)) is not None:
            column = doubt.instead_of or _COLUMN_OF.get(doubt.term, doubt.term)
            if says(doubt.header, ["fixed"]) and f"fixed_{column}" in layout.columns:
                column = f"fixed_{column}"
            cause = _cause(table, doubt)
            mend = how_to_map(doubt.header, column if column in layout.columns and column not in table else None)
            place = table.where(row, doubt.header.removeprefix("column "))
            problems.append(f"{place}: {shown(doubt.cells[row])}: {cause}. {mend}")
    if problems:
        again = f"Such lines can stand in a file {FILE_NAME} beside the input. In Python, give them to zq.columns"
        raise InputError("\n".join([*problems, again]))
    unused = [header for header in dict.fromkeys(table.unused) if key(header) not in map(key, used)]
    if unused and used != EVERY_COLUMN:
        names = f"column{'s' * (len(unused) > 1)} {', '.join(map(shown, unused))}"
        notice(f"{table.name}: not used: {names}{', except to label the result' * carried}")
    table.doubts, table.unused = [], []
