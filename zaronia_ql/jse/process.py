"""The whole of the JSE's process for one day: from contributions to the surface, its changes and the marks."""

from datetime import date
from os import PathLike
from typing import Any, Literal, get_args

from zaronia_ql.jse import reports
from zaronia_ql.jse.accounts import read_accounts
from zaronia_ql.jse.calibration import calibrate
from zaronia_ql.jse.contributions import read_sent
from zaronia_ql.jse.contributors import check_times, read_contributors
from zaronia_ql.jse.conversion import Conversion
from zaronia_ql.jse.days import STANDARD, ConventionLike, Days
from zaronia_ql.jse.futures import Futures, Surface, read_futures
from zaronia_ql.jse.grounds import check_grounds, limit_checks, move_checks, request_checks, trade_checks
from zaronia_ql.jse.marks import marks
from zaronia_ql.jse.opening import open_day
from zaronia_ql.jse.previous import Previous
from zaronia_ql.jse.result import JSEMarks
from zaronia_ql.jse.screening import Entry, Screening
from zaronia_ql.jse.swap_curve import read_swap_curve
from zaronia_ql.values.days import DateLike
from zaronia_ql.values.errors import Errors, InputError, choose, collects, warn

Kind = Literal["scheduled", "ad_hoc", "marks_only"]
_NEEDED = {
    "scheduled": ("futures", "contributors", "contributions", "swap_curve"),
    "ad_hoc": ("futures", "contributors", "swap_curve", "previous", "requests"),
    "marks_only": ("futures", "previous"),
}


def _check_day(as_of: date, kind: str, days: Days, previous: Previous) -> None:
    last, following = days.around(as_of)
    calibrated = previous.calibrated
    if kind == "scheduled" and last != as_of:
        raise InputError(
            f"{as_of} has no scheduled calibration; the nearest are on {last} and {following}. "
            "Check the date, or ask for an ad-hoc calibration or for marks only"
        )
    if kind == "ad_hoc" and last == as_of:
        raise InputError(f"{as_of} has a scheduled calibration, of skews too: run that instead of an ad-hoc one")
    if (kind, calibrated) != ("marks_only", as_of):
        previous.check_before(as_of)
    if kind == "marks_only" and calibrated and calibrated < last:
        warn(f"the surface is of {calibrated}, and a calibration was due on {last}")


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
    chosen = choose("kind", kind, get_args(Kind))
    collect = collects(errors)
    purpose, needed = f"the kind {chosen}", _NEEDED[chosen]
    day, files, days, bonds, previous = open_day(
        folder, as_of, inputs, example=example, convention=convention, purpose=purpose, needed=needed
    )
    rules = days.rules
    _check_day(day, chosen, days, previous)
    futures = read_futures(files["futures"], day, bonds, days)

    checks = move_checks(files["levels"], day, bonds, days) if "levels" in files else []
    checks += trade_checks(files["trades"], day, days) if "trades" in files else []
    accounts = read_accounts(files["accounts"], day) if "accounts" in files else None
    entries: list[Entry] = []
    if chosen == "marks_only":
        surface, calibrated = _standing(previous, futures), previous.calibrated
    else:
        contributors = read_contributors(files["contributors"], day, rules, accounts)
        if chosen == "ad_hoc":
            requests = request_checks(files["requests"], day, contributors, accounts, days, previous.calibrated)
            check_grounds(day, requests, checks)
            checks = requests + checks
        conversion = Conversion(futures.values(), read_swap_curve(files["swap_curve"], day, days), rules)
        screening = Screening(day, chosen == "ad_hoc", days, conversion, previous)
        sent = read_sent(files.get("contributions", {}), files.get("overrides"), contributors, futures, rules, day)
        check_times(contributors.values(), sent)
        surface, entries = calibrate(screening, contributors.values(), sent)
        calibrated = day

    checks += [] if accounts is None else limit_checks(accounts, rules)
    positions = marks(files["positions"], futures, surface, day, collect) if "positions" in files else []
    return JSEMarks(
        as_of=day,
        kind=chosen,
        surface=reports.surface(surface, previous.surface, futures, calibrated),
        changes=reports.changes(surface, previous.surface),
        marks=reports.frame("marks", positions),
        checks=reports.frame("checks", checks),
        **reports.audit(entries, futures, rules),
    )
