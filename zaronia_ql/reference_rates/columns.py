"""A table's columns as arrays, and the words that a file of transactions may use."""

from collections.abc import Callable, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zaronia_ql.conventions.benchmarks import Collateral, CounterpartyType, Instrument
from zaronia_ql.dates.serials import Serials, serial
from zaronia_ql.tables.cells import Flags
from zaronia_ql.tables.grids import EXTENSIONS
from zaronia_ql.tables.table import Table
from zaronia_ql.values.answers import yes_or_no
from zaronia_ql.values.errors import choose, key
from zaronia_ql.values.words import spellings

Codes = NDArray[np.int64]
"""Each row's place in a list of words."""
BLANK = -1


def _codes(table: Table, column: str, code: Callable[[str], int]) -> Codes:
    if column not in table:
        return np.full(len(table), BLANK)
    return np.array([BLANK if place is None else place for place in table.parsed(column, code)], np.int64)


class Words:
    """The values of a column, each with its other spellings."""

    def __init__(self, names: Sequence[str], kind: str) -> None:
        synonyms = spellings()[kind]
        self.names = tuple(dict.fromkeys((*names, *synonyms)))
        self._offered = names
        self._codes = {
            key(spelling): code for code, name in enumerate(self.names) for spelling in (name, *synonyms.get(name, ()))
        }

    def read(self, table: Table, column: str) -> Codes:
        def code(text: str) -> int:
            typed = key(text)
            place = self._codes.get(typed, self._codes.get(typed.removesuffix("s")))
            return self.names.index(choose(column.replace("_", " "), text, self._offered)) if place is None else place

        return _codes(table, column, code)

    def among(self, codes: Codes, names: Sequence[str]) -> Flags:
        return np.isin(codes, [self.names.index(name) for name in names])


COUNTERPARTIES = Words(get_args(CounterpartyType), "counterparty type")
INSTRUMENTS = Words(get_args(Instrument), "money-market instrument")
COLLATERAL = Words(get_args(Collateral), "collateral")
RATE_TYPES = Words(("fixed", "floating"), "rate type")
SIDES = Words(("borrowing", "lending"), "money-market side")


def flags(table: Table, column: str, default: Flags | bool = False) -> Flags:
    """A column of yes and no."""
    answers = _codes(table, column, lambda text: yes_or_no(text, column.replace("_", " ")))
    return np.where(answers == BLANK, default, answers == 1)


def names_table(source: object) -> bool:
    """For an argument that takes either a table or a plain value."""
    if isinstance(source, str):
        return source.lower().endswith(EXTENSIONS) or Path(source[:255]).is_file()
    return isinstance(source, pd.DataFrame | PathLike)


def serials(days: Sequence[date | None]) -> Serials:
    """A blank is 0."""
    numbers = {day: serial(day) if day else 0 for day in set(days)}
    return np.fromiter(map(numbers.__getitem__, days), np.int64, len(days))
