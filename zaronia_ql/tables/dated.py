"""Files of market data: which day their rows are of, and whether they are made up."""

from dataclasses import replace
from datetime import date

from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError


def says_illustrative(table: Table) -> bool:
    """Whether a file's notes or title say that its figures are made up."""
    notes = {*table.cells("note"), *table.title}
    return any("illustrative" in str(note).lower() for note in notes)


def on_date(table: Table, as_of: date, column: str = "date") -> Table:
    """The rows of one day, where a column of dates holds a history."""
    if column not in table:
        return table
    dated = replace(table, problems={})  # another day's faults do not matter
    dated.require(column)
    days = dated.dates(column)
    dated.raise_problems()
    if len(table) and as_of not in days:
        known = sorted(filter(None, days))
        span = f"from {known[0]} to {known[-1]}" if known[0] != known[-1] else f"for {known[0]}"
        raise InputError(f"{table.name} has no rows for {as_of}, only {span}: add them, or change the as-of date")
    return table.keep(row for row, day in enumerate(days) if day == as_of)
