"""The result of a day's calibration and marks."""

from dataclasses import dataclass, field, fields
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from zaronia_ql.tables.writer import write
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.saved import Saved

PERCENT_COLUMNS = (
    *("strike", "future_yield", "yield_vol", "price_vol", "old_price_vol"),
    *("new", "old", "change", "weight", "impact", "vol"),
)


@dataclass(frozen=True, eq=False, repr=False)
class JSEMarks(Saved):
    """A day's bond option surface and marks, with how they came about. Rates and volatilities are decimals."""

    as_of: date
    kind: str
    """`scheduled`, `ad_hoc` or `marks_only`."""
    surface: pd.DataFrame
    """A row for each future and moneyness, with the previous price volatility beside the new one."""
    changes: pd.DataFrame
    """The new and old ATM price volatility of each future, and the change."""
    marks: pd.DataFrame
    """A row for each position."""
    exclusions: pd.DataFrame
    """All that was set aside, with the rule and the reason."""
    contributors: pd.DataFrame
    """Each contributor's status, weight and unbroken weeks."""
    conversions: pd.DataFrame
    """Each contributor's own yield and price volatilities, and their weights."""
    checks: pd.DataFrame
    """The requests for an ad-hoc calibration, the signs of a material change, and the limit on open interest."""
    quotes: pd.DataFrame
    """The swaption volatilities that stood for each contributor, which a later day may carry."""
    overrides: pd.DataFrame
    """The overrides that went with them."""
    latest_quotes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The swaption volatilities that each contributor last sent, on this day or before, even if late or incomplete."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """For a pickle that names the class's module. Tables that it lacks get their defaults."""
        vars(self).update(vars(JSEMarks(**state)))

    def sheets(self) -> dict[str, pd.DataFrame]:
        """Every table, by its name."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.type is pd.DataFrame}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the workbook, which the next calibration takes as `previous`."""
        file = Path(path).expanduser()
        if file.suffix.lower() != ".xlsx":
            raise InputError(f"{file.name} cannot hold several tables: end its name with .xlsx")
        write(file, self.sheets(), dict.fromkeys(PERCENT_COLUMNS, "0.00%") | {"moneyness": "0%"})

    def __repr__(self) -> str:
        counts = f"{len(self.changes)} futures, {len(self.exclusions)} exclusions, {len(self.marks)} positions"
        return f"<JSE marks on {self.as_of}, {self.kind.replace('_', ' ')}: {counts}>"
