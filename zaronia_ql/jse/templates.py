"""Steps 1 to 4 of the note: each contributor's template, with its last quotes on today's curve and futures."""

import re
from collections.abc import Collection, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from zaronia_ql.jse import reports
from zaronia_ql.jse.contributions import Contribution, read_overrides, read_sent
from zaronia_ql.jse.contributors import read_names
from zaronia_ql.jse.conversion import Conversion
from zaronia_ql.jse.days import STANDARD, ConventionLike
from zaronia_ql.jse.futures import Futures, read_futures
from zaronia_ql.jse.opening import Opening, open_day
from zaronia_ql.jse.swap_curve import read_swap_curve
from zaronia_ql.jse.template_workbook import template_workbook
from zaronia_ql.tables.cells import Cells
from zaronia_ql.tables.writer import write_atomically
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import InputError, warn

_NEEDED = ("futures", "contributors", "swap_curve")


def _most_recent(
    opening: Opening, names: Collection[str], futures: Futures, passed: Collection[str]
) -> dict[str, Contribution]:
    """A folder's contributions may be left over from any week, so they serve only where no record is known."""
    as_of, inputs, days, _, previous = opening
    previous.check_before(as_of)
    if stale := previous.stale(as_of, days):
        warn(f"{stale}: the templates may not hold the last quotes")
    recent = {name: previous.last_sent(name) for name in names}
    if "contributions" in passed or previous.contributions is None:
        sent = read_sent(inputs.get("contributions", {}), inputs.get("overrides"), names, futures, days.rules, as_of)
        recent |= {name: contribution for name, contribution in sent.items() if contribution.quotes}
    elif "overrides" in passed:
        for name, own in read_overrides(inputs["overrides"], names, futures, days.rules).items():
            recent[name] = Contribution(recent[name].quotes, recent[name].overrides | own)
    if blank := [name for name in names if not recent[name].quotes]:
        mend = ": give the last calibration's workbook as previous" if previous.contributions is None else ""
        warn(f"no quotes of {', '.join(blank)} are known, so each gets a blank template{mend}")
    return recent


def _bond_vols(name: str, contribution: Contribution, conversion: Conversion) -> Iterator[Cells]:
    for future in conversion.futures:
        for moneyness in conversion.rules.moneyness:
            level = conversion.level(contribution, future, moneyness) or (None, None, False)
            terms = (future.expiry, future.bond.code, moneyness, future.strike(moneyness))
            yield name, *terms, future.ytm, future.modified_duration, *level


def _save(workbooks: Mapping[str, bytes], folder: Path) -> None:
    """A file's name must give its contributor back, and one that is there may be a returned contribution."""
    files = {folder / (re.sub(r"[^\w &-]", "_", name) + ".xlsx"): content for name, content in workbooks.items()}
    if taken := [str(path) for path in files if path.exists()]:
        raise InputError(f"{', '.join(taken)} would be replaced: name a new folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}. Name another folder") from None
    for path, content in files.items():
        write_atomically(path, content)


def jse_templates(
    folder: str | PathLike[str] | None = None,
    as_of: DateLike = None,
    *,
    save_to: str | PathLike[str] | None = None,
    example: bool = False,
    convention: ConventionLike = STANDARD,
    **inputs: Any,
) -> pd.DataFrame:
    """The bond volatilities that each contributor's last quotes give on the day's swap curve and futures.

    Args:
        folder: holds the day's inputs, as for `jse_marks`. It needs `futures`, `contributors` and `swap_curve`.
        save_to: a folder in which to write each contributor's template. `jse_marks` reads it back as a contribution.
        example: use the data of the JSE's note. Its date and swap curve are illustrative.
        inputs: as for `jse_marks`. The quotes are those of `previous`, or any `contributions` and `overrides` that
            you pass. The folder's own serve only where `previous` holds no quotes.
    """
    opening = open_day(
        folder, as_of, inputs, example=example, convention=convention, purpose="a template", needed=_NEEDED
    )
    day, files, days, bonds, _ = opening
    futures = read_futures(files["futures"], day, bonds, days)
    conversion = Conversion(futures.values(), read_swap_curve(files["swap_curve"], day, days), days.rules)
    passed = [name for name, source in inputs.items() if source is not None]
    recent = _most_recent(opening, read_names(files["contributors"]), futures, passed)
    if save_to is not None:
        workbooks = {name: template_workbook(name, day, each, conversion) for name, each in recent.items()}
        _save(workbooks, Path(save_to).expanduser())
    rows = (row for name, each in recent.items() for row in _bond_vols(name, each, conversion))
    return reports.frame("templates", rows)
