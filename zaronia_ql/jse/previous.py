"""What a calibration takes from the one before: its surface, and each contributor's levels and record."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.catalogue import Bonds
from zaronia_ql.jse.cells import PRICE_VOLS, positive_rates, sizes, sound_rows
from zaronia_ql.jse.contributions import Contribution, parse_moneyness, read_overrides, read_quotes
from zaronia_ql.jse.futures import SYNONYMS, Surface
from zaronia_ql.jse.result import JSEMarks
from zaronia_ql.tables.grids import grids
from zaronia_ql.tables.headers import Layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.values.errors import InputError, key

_SURFACE = Layout("surface", ("bond", "expiry", "price_vol"), ("moneyness", "calibrated"), SYNONYMS)
_RECORD = Layout("contributors", ("contributor", "weeks"))
_SHEETS = {"surface", "contributors", "quotes", "overrides"}


@dataclass(frozen=True)
class Previous:
    surface: Surface = field(default_factory=dict)
    calibrated: date | None = None
    contributions: Mapping[str, Contribution] | None = None
    """By the key of the contributor's name, as `weeks` is. None where only the surface is known."""
    weeks: Mapping[str, int] = field(default_factory=dict)


def _surface(source: TableLike, bonds: Bonds, rules: BondOptionConvention) -> tuple[Surface, date | None]:
    table = read_filled(source, _SURFACE, "moneyness")
    codes = {key(code): code for code in bonds}
    columns = (
        table.parsed("bond", lambda text: codes.get(key(text), text)),
        table.dates("expiry"),
        table.parsed("moneyness", lambda text: parse_moneyness(text, rules)),
        positive_rates(table, "price_vol", PRICE_VOLS, ours="modified_duration" in table.others),
    )
    days = set(table.dates("calibrated")) - {None}
    surface: Surface = {}
    for row, code, expiry, moneyness, vol in sound_rows(table, *columns):
        if surface.setdefault((code, expiry, moneyness or ATM), vol) != vol:
            table.note(row, "an earlier row gives the same point another volatility: keep one")
    table.raise_problems()
    if not surface:
        raise InputError(f"{table.name} holds no volatilities: give the last calibration's, or leave it out")
    if len(days) > 1:
        raise InputError(f"{table.name} holds {len(days)} days' surfaces: keep the last")
    return surface, next(iter(days), None)


def _sheets(source: JSEMarks | TableLike) -> Mapping[str, TableLike]:
    if isinstance(source, JSEMarks):
        return source.sheets()
    if isinstance(source, str | PathLike) and {grid.sheet for grid in grids(Path(source).expanduser())} >= _SHEETS:
        return dict.fromkeys(_SHEETS, source)
    return {"surface": source}


def read_previous(source: JSEMarks | TableLike | None, bonds: Bonds, rules: BondOptionConvention) -> Previous:
    """From an earlier result, the workbook that it was saved as, or a table of its surface alone."""
    if source is None:
        return Previous()
    sheets = _sheets(source)
    surface, calibrated = _surface(sheets["surface"], bonds, rules)
    if "quotes" not in sheets:
        return Previous(surface, calibrated)
    record = read_filled(sheets["contributors"], _RECORD)
    rows = sound_rows(record, record.text("contributor"), sizes(record, "weeks"))
    record.raise_problems()
    if not rows:  # a day of marks alone passes its surface on, and has no contributions
        return Previous(surface, calibrated)
    overrides = read_overrides(sheets["overrides"], None, None, rules)
    contributions = {
        key(name): Contribution(quotes, overrides.get(name, {}))
        for name, quotes in read_quotes(sheets["quotes"], None, rules).items()
    }
    return Previous(surface, calibrated, contributions, {key(name): int(weeks) for _, name, weeks in rows})
