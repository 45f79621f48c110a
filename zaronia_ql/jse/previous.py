"""What a calibration takes from the one before: its surface, and each contributor's levels and record."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import isclose
from os import PathLike
from pathlib import Path

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.catalogue import Bonds
from zaronia_ql.jse.cells import PRICE_VOLS, positive_rates, sizes, sound_rows
from zaronia_ql.jse.contributions import Contribution, Quotes, parse_moneyness, read_overrides, read_quotes
from zaronia_ql.jse.contributors import Exclusion
from zaronia_ql.jse.days import Days
from zaronia_ql.jse.futures import Surface
from zaronia_ql.jse.result import JSEMarks
from zaronia_ql.tables.grids import grids
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_filled, table_files
from zaronia_ql.values.errors import InputError, key

_SURFACE = layout("surface")
_RECORD = layout("past contributors")
_EXCLUSIONS = layout("exclusions")
_SHEETS = {"surface", "contributors", "quotes", "overrides"}
_LATEST = "latest_quotes"


@dataclass(frozen=True)
class Previous:
    surface: Surface = field(default_factory=dict)
    calibrated: date | None = None
    contributions: Mapping[str, Contribution] | None = None
    """Those that stood, by the key of the contributor's name, as below. None where only the surface is known."""
    weeks: Mapping[str, int] = field(default_factory=dict)
    latest: Mapping[str, Quotes] = field(default_factory=dict)
    """What each contributor last sent, whether or not it stood."""
    exclusions: Mapping[str, Sequence[Exclusion]] | None = None
    """None where they are not known."""
    counted: Sequence[str] = ()
    """The names of the contributors that the surface rests on."""

    def check_before(self, as_of: date) -> None:
        if self.calibrated and self.calibrated >= as_of:
            raise InputError(
                f"the previous calibration is of {self.calibrated}, not before {as_of}: give an earlier one"
            )

    def stale(self, as_of: date, days: Days) -> str | None:
        """Why it is not last week's calibration, if it is not."""
        due = days.last_weekly_before(as_of)
        if self.calibrated and self.calibrated < due:
            return f"the previous calibration is of {self.calibrated}, and one was due on {due}"
        return None

    def last_sent(self, name: str) -> Contribution:
        """A contributor's latest quotes, with their overrides if those are the quotes that stood."""
        quotes, stood = self.latest.get(key(name), {}), self.stood(name)
        if stood and all(isclose(vol, quotes.get(point, 0)) for point, vol in stood.quotes.items()):
            return Contribution(quotes, stood.overrides)
        return Contribution(quotes)

    def stood(self, name: str) -> Contribution | None:
        return (self.contributions or {}).get(key(name))

    def excluded(self, name: str, *rules: str) -> list[Exclusion]:
        """A contributor's exclusions under any of these rules."""
        return [each for each in (self.exclusions or {}).get(key(name), ()) if each.rule in rules]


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


def _exclusions(source: TableLike) -> dict[str, list[Exclusion]]:
    table = read_filled(source, _EXCLUSIONS)
    exclusions = defaultdict(list)
    for _, name, *exclusion in sound_rows(table, *map(table.text, _EXCLUSIONS.required), table.dates("expiry")):
        exclusions[key(name)].append(Exclusion(*exclusion))
    table.raise_problems()
    return dict(exclusions)


def _sheets(source: JSEMarks | TableLike) -> Mapping[str, TableLike]:
    if isinstance(source, JSEMarks):
        return {name: table for name, table in source.sheets().items() if len(table.columns)}
    if not isinstance(source, str | PathLike):
        return {"surface": source}
    path = Path(source).expanduser()
    if path.is_dir():
        sheets = {file.stem: file for file in table_files(path)}
        if "surface" not in sheets:
            raise InputError(f"{path} has no file named surface: give the last calibration's results, not its inputs")
        return sheets if sheets.keys() >= _SHEETS else {"surface": sheets["surface"]}
    sheets = {grid.sheet: path for grid in grids(path)}
    return sheets if sheets.keys() >= _SHEETS else {"surface": path}


def read_previous(source: JSEMarks | TableLike | None, bonds: Bonds, rules: BondOptionConvention) -> Previous:
    """From an earlier result, its workbook, a folder with a file for each of its tables, or its surface alone."""
    if source is None:
        return Previous()
    sheets = _sheets(source)
    surface, calibrated = _surface(sheets["surface"], bonds, rules)
    if "quotes" not in sheets:
        return Previous(surface, calibrated)
    record = read_filled(sheets["contributors"], _RECORD)
    rows = sound_rows(record, record.text("contributor"), sizes(record, "weeks"), record.text("status"))
    record.raise_problems()
    if not rows:  # a day of marks alone passes its surface on, and has no contributions
        return Previous(surface, calibrated)
    overrides = read_overrides(sheets["overrides"], None, None, rules)
    quotes = read_quotes(sheets["quotes"], None, rules)
    latest = read_quotes(sheets[_LATEST], None, rules, sheet=_LATEST) if _LATEST in sheets else quotes
    return Previous(
        surface,
        calibrated,
        contributions={key(name): Contribution(each, overrides.get(name, {})) for name, each in quotes.items()},
        weeks={key(name): int(weeks) for _, name, weeks, _ in rows},
        latest={key(name): each for name, each in latest.items()},
        exclusions=_exclusions(sheets["exclusions"]) if "exclusions" in sheets else None,
        counted=[name for _, name, _, status in rows if status != "excluded"],
    )
