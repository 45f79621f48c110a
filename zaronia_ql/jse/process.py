"""The whole of the JSE's process for one day: from contributions to the surface, its changes and the marks."""

from collections.abc import Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Literal, get_args

from zaronia_ql.conventions.jse import BondOptionConvention
from zaronia_ql.conventions.registry import lookup
from zaronia_ql.dates.holidays import read_holidays
from zaronia_ql.jse import reports
from zaronia_ql.jse.accounts import read_accounts
from zaronia_ql.jse.calibration import calibrate
from zaronia_ql.jse.catalogue import catalogue
from zaronia_ql.jse.contributions import Contribution, read_contributions, read_overrides
from zaronia_ql.jse.contributors import Contributor, check_times, read_contributors
from zaronia_ql.jse.conversion import Conversion
from zaronia_ql.jse.days import STANDARD, ConventionLike, Days
from zaronia_ql.jse.folder import EXAMPLE_DATE, EXAMPLE_FOLDER, INPUTS, input_files
from zaronia_ql.jse.futures import Futures, Surface, read_futures
from zaronia_ql.jse.grounds import check_grounds, limit_check, move_checks, request_checks, trade_checks
from zaronia_ql.jse.marks import marks
from zaronia_ql.jse.previous import Previous, read_previous
from zaronia_ql.jse.result import JSEMarks
from zaronia_ql.jse.screening import Entry, Screening
from zaronia_ql.jse.swap_curve import read_swap_curve
from zaronia_ql.market.market import Market
from zaronia_ql.values.days import DateLike, parse_date
from zaronia_ql.values.errors import Errors, InputError, choose, collects, unknown, warn

Kind = Literal["scheduled", "ad_hoc", "marks_only"]
_Inputs = dict[str, Any]
_NEEDED = {
    "scheduled": ("futures", "contributors", "contributions", "swap_curve"),
    "ad_hoc": ("futures", "contributors", "swap_curve", "previous", "requests"),
    "marks_only": ("futures", "previous"),
}


def _gathered(folder: str | PathLike[str] | None, given: _Inputs, kind: str) -> _Inputs:
    if stray := next((name for name in given if name not in INPUTS), None):
        raise unknown("input", stray, INPUTS)
    files = {} if folder is None else input_files(Path(folder).expanduser())
    inputs = {name: source for name, source in {**files, **given}.items() if source is not None}
    if missing := [name for name in _NEEDED[kind] if name not in inputs]:
        raise InputError(
            f"{folder or 'the call'} has no {', '.join(missing)}: the kind {kind} needs {', '.join(_NEEDED[kind])}. "
            "`zaronia-ql jse-marks --template FOLDER` writes files to start from"
        )
    return inputs


def _check_day(as_of: date, kind: str, days: Days, previous: Previous) -> None:
    last, following = days.around(as_of)
    calibrated = previous.calibrated
    if not days.calendar.is_open(as_of):
        raise InputError(f"{as_of} is not a business day: check it. The next scheduled calibration is on {following}")
    if kind == "scheduled" and last != as_of:
        raise InputError(
            f"{as_of} has no scheduled calibration; the nearest are on {last} and {following}. "
            "Check the date, or ask for an ad-hoc calibration or for marks only"
        )
    if kind == "ad_hoc" and last == as_of:
        raise InputError(f"{as_of} has a scheduled calibration, of skews too: run that instead of an ad-hoc one")
    if calibrated and (calibrated > as_of or (calibrated == as_of and kind != "marks_only")):
        raise InputError(f"the previous calibration is of {calibrated}, not before {as_of}: give an earlier one")
    if kind == "marks_only" and calibrated and calibrated < last:
        warn(f"the surface is of {calibrated}, and a calibration was due on {last}")


def _sent(
    inputs: _Inputs, contributors: Mapping[str, Contributor], futures: Futures, day: Screening
) -> dict[str, Contribution]:
    quotes = read_contributions(inputs.get("contributions", {}), contributors, day.rules, day.as_of)
    overrides = read_overrides(inputs["overrides"], contributors, futures, day.rules) if "overrides" in inputs else {}
    if alone := [name for name in overrides if name not in quotes]:
        raise InputError(f"the overrides of {', '.join(alone)} go with no contribution: add it, or remove them")
    check_times(list(contributors.values()), quotes)
    return {name: Contribution(quotes[name], overrides.get(name, {})) for name in quotes}


def _standing(previous: Previous, futures: Futures) -> Surface:
    surface = {node: vol for node, vol in previous.surface.items() if node[:2] in futures}
    if not surface:
        raise InputError("the previous surface has none of the day's futures: give the last calibration's")
    return surface


def jse_marks(
    folder: str | PathLike[str] | None = None,
    as_of: DateLike = None,
    *,
    kind: Kind = "scheduled",
    example: bool = False,
    convention: ConventionLike = STANDARD,
    errors: Errors = "raise",
    **inputs: Any,
) -> JSEMarks:
    """Calibrate the JSE's bond option surface from contributed swaption volatilities, and mark positions on it.

    Args:
        folder: holds the day's inputs, each a file named after it.
        kind: `scheduled`, `ad_hoc` (new ATM levels on the last skew) or `marks_only` (on the last surface).
        example: run the data of the JSE's note. Its date, swap curve and positions are illustrative.
        errors: with `collect`, a position that fails keeps its row, with the reason in `error` and no number.
        inputs: paths or DataFrames in place of the folder's files: `futures`, `contributors`, `contributions`
            (also a folder, or a mapping by contributor), `swap_curve` (also a `Market`), `overrides`, `previous`
            (also an earlier result), `accounts`, `positions`, `requests`, `levels`, `trades`, `bonds` and
            `holidays`.
    """
    if example and folder is not None:
        raise InputError("the example has its own folder: leave yours out")
    if as_of is None and not example:
        raise InputError("give a folder and the as-of date, or try the example")
    day = parse_date(EXAMPLE_DATE if as_of is None else as_of)
    chosen = choose("kind", kind, get_args(Kind))
    collect = collects(errors)
    rules = lookup(convention, BondOptionConvention)
    inputs = _gathered(EXAMPLE_FOLDER if example else folder, inputs, chosen)
    curve = inputs.get("swap_curve")
    holidays = read_holidays(inputs.get("holidays")) | (curve.holidays if isinstance(curve, Market) else frozenset())
    days, bonds = Days(rules, holidays), catalogue(inputs.get("bonds"))
    previous = read_previous(inputs.get("previous"), bonds, rules)
    _check_day(day, chosen, days, previous)
    futures = read_futures(inputs["futures"], day, bonds, days)

    checks = move_checks(inputs["levels"], day, bonds, days) if "levels" in inputs else []
    checks += trade_checks(inputs["trades"], day, days) if "trades" in inputs else []
    accounts = read_accounts(inputs["accounts"], day) if "accounts" in inputs else None
    entries: list[Entry] = []
    if chosen == "marks_only":
        surface, calibrated = _standing(previous, futures), previous.calibrated
    else:
        contributors = read_contributors(inputs["contributors"], day, rules, accounts)
        if chosen == "ad_hoc":
            requests = request_checks(inputs["requests"], day, contributors, accounts, days, previous.calibrated)
            check_grounds(day, requests, checks)
            checks = requests + checks
        conversion = Conversion(futures.values(), read_swap_curve(inputs["swap_curve"], day, days), rules)
        screening = Screening(day, chosen == "ad_hoc", days, conversion, previous)
        sent = _sent(inputs, contributors, futures, screening)
        surface, entries = calibrate(screening, contributors.values(), sent)
        calibrated = day

    checks += [] if accounts is None else [limit_check(accounts, rules)]
    positions = marks(inputs["positions"], futures, surface, day, collect) if "positions" in inputs else []
    return JSEMarks(
        as_of=day,
        kind=chosen,
        surface=reports.surface(surface, previous.surface, futures, calibrated),
        changes=reports.changes(surface, previous.surface),
        marks=reports.frame("marks", positions),
        checks=reports.frame("checks", checks),
        **reports.audit(entries, futures, rules),
    )
