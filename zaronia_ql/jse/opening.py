"""What every run starts from: its inputs, its calendar and bonds, and the previous calibration."""

from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from zaronia_ql.conventions.jse import BondOptionConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.dates.holidays import read_holidays
from zaronia_ql.jse.catalogue import Bonds, catalogue
from zaronia_ql.jse.days import ConventionLike, Days
from zaronia_ql.jse.folder import EXAMPLE_DATE, EXAMPLE_FOLDER, INPUTS, input_files
from zaronia_ql.jse.previous import Previous, read_previous
from zaronia_ql.market.market import Market
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import InputError, unknown

Inputs = Mapping[str, Any]
Folder = str | PathLike[str] | None


class Opening(NamedTuple):
    as_of: date
    inputs: Inputs
    days: Days
    bonds: Bonds
    previous: Previous


def _gathered(folder: Folder, given: Inputs, purpose: str, needed: Sequence[str]) -> Inputs:
    if stray := next((name for name in given if name not in INPUTS), None):
        raise unknown("input", stray, INPUTS)
    files = {} if folder is None else input_files(Path(folder).expanduser())
    inputs = {name: source for name, source in {**files, **given}.items() if source is not None}
    if missing := [name for name in needed if name not in inputs]:
        raise InputError(
            f"{folder or 'the call'} has no {', '.join(missing)}: {purpose} needs {', '.join(needed)}. "
            "`zaronia-ql jse-marks --template FOLDER` writes files to start from"
        )
    return inputs


def open_day(
    folder: Folder,
    as_of: DateLike,
    given: Inputs,
    *,
    example: bool,
    convention: ConventionLike,
    purpose: str,
    needed: Sequence[str],
) -> Opening:
    """`given` inputs replace the folder's files. Those that the `purpose` has `needed` must be among the two."""
    if example and folder is not None:
        raise InputError("the example has its own folder: leave yours out")
    if as_of is None and not example:
        raise InputError("give a folder and the as-of date, or try the example")
    day = parse_date(EXAMPLE_DATE if as_of is None else as_of)
    rules = lookup(convention, BondOptionConvention)
    inputs = _gathered(EXAMPLE_FOLDER if example else folder, given, purpose, needed)
    curve = inputs.get("swap_curve")
    holidays = read_holidays(inputs.get("holidays")) | (curve.holidays if isinstance(curve, Market) else frozenset())
    days, bonds = Days(rules, holidays), catalogue(inputs.get("bonds"))
    previous = read_previous(inputs.get("previous"), bonds, rules)
    if not days.calendar.is_open(day):
        following = days.around(day)[1]
        raise InputError(f"{day} is not a business day: check it. The next scheduled calibration is on {following}")
    return Opening(day, inputs, days, bonds, previous)
