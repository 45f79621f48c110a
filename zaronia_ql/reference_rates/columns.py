"""A table's columns as arrays, and the words that a file of transactions may use."""

from collections.abc import Callable, Mapping, Sequence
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
from zaronia_ql.values.answers import NO, YES, yes_or_no
from zaronia_ql.values.errors import choose, key

Codes = NDArray[np.int64]
"""Each row's place in a list of words."""
BLANK = -1


def _codes(table: Table, column: str, code: Callable[[str], int]) -> Codes:
    if column not in table:
        return np.full(len(table), BLANK)
    return np.array([BLANK if place is None else place for place in table.parsed(column, code)], np.int64)


class Words:
    """The values of a column, each with its other spellings."""

    def __init__(self, names: Sequence[str], synonyms: Mapping[str, Sequence[str]]) -> None:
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


COUNTERPARTIES = Words(
    get_args(CounterpartyType),
    {
        "non_bank_financial_corporate": ("non-bank financial", "NBFC", "NBFI"),
        "non_financial_corporate": ("non-financial", "NFC"),
        "commercial_bank": ("bank", "interbank"),
        "public_sector": ("public sector institution",),
        "central_bank": ("SARB",),
        "retail": ("household", "individual"),
    },
)
INSTRUMENTS = Words(
    get_args(Instrument),
    {
        "call_deposit": ("call",),
        "fixed_deposit": ("term deposit",),
        "repo": ("classic repo", "bilateral repo", "tri-party repo", "repurchase"),
        "sell_buy_back": ("SBB",),
        "ncd": ("negotiable certificate of deposit",),
    },
)
COLLATERAL = Words(
    get_args(Collateral),
    {
        "none": ("unsecured", *NO),
        "government": ("government bond", "government securities", "government security", "treasury bill", "SAGB"),
        "other": ("corporate", "corporate bond", "equity"),
        "unstated": ("secured", *YES),
    },
)
RATE_TYPES = Words(("fixed", "floating"), {"floating": ("variable", "float")})
SIDES = Words(("borrowing", "lending"), {"borrowing": ("borrow", "taken"), "lending": ("lend", "placed")})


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
