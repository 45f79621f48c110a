"""The error-handling policy of section 11: which errors lead to republication, and their monthly summary."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime

import pandas as pd

from zaronia_ql.conventions.benchmarks import BenchmarkConvention
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.reference_rates.clock import Moment, parse_moment
from zaronia_ql.reference_rates.published import (
    CONTINGENCY,
    BenchmarkLike,
    Published,
    benchmark_convention,
    by_day,
    read_published,
)
from zaronia_ql.tables.reader import TableLike
from zaronia_ql.values.errors import InputError, listed
from zaronia_ql.values.numbers import EXPONENT, exact, round_half_up
from zaronia_ql.values.saved import Saved

_Rates = Mapping[tuple[date, str], Published]
_COLUMNS = {
    "date": "datetime64[s]",
    "tenor": "object",
    "found_at": "datetime64[s]",
    **dict.fromkeys(("published", "corrected", "error_bp"), "float64"),
    **dict.fromkeys(("material", "in_time", "republished"), "bool"),
    "rate": "float64",
    "footnote": "object",
}


@dataclass(frozen=True, eq=False)
class Republication(Saved):
    """The errors in a benchmark's published rates."""

    errors: pd.DataFrame
    """A row an error: its size, whether it is republished, and the rate that then stands."""
    monthly: pd.DataFrame
    """A row for each tenor and month in which errors were found, republished or not."""


def _found(row: Published, default: Moment | None, rules: BenchmarkConvention, publication: date) -> datetime:
    moment = row.found_at or default
    if moment is None:
        raise InputError("say when the error was found, in a column found_at or with --found-at")
    found, *others = moment.local(publication, rules.time_zone)
    if others:
        raise InputError(f"found_at may be {found:%Y-%m-%d %H:%M} or {others[0]:%Y-%m-%d %H:%M}: write it in that form")
    if found < (out := datetime.combine(publication, rules.publication_time)):
        raise InputError(
            f"the rate of {row.day} was published at {out:%Y-%m-%d %H:%M}, after the error was found "
            f"({found:%Y-%m-%d %H:%M}): check that time"
        )
    return found


def _timed(
    corrections: list[Published], first: _Rates, default: Moment | None, rules: BenchmarkConvention, calendar: Calendar
) -> list[tuple[datetime, Published]]:
    """The corrections that change a rate or may change it back, in the order in which they were found."""
    timed, problems = [], []
    for row in corrections:
        try:
            was = first.get((row.day, row.tenor))
            if was and was.rate is None and row.rate is None:
                continue
            if was is None or was.rate is None:
                raise InputError(f"there is no published {row.tenor} rate for {row.day}: add it, or remove the row")
            if row.rate is None:
                raise InputError("it has no corrected rate: fill it in, or remove the row")
            if row.found_at or round_half_up(row.rate, rules.rate_decimals) != was.rate:
                timed.append((_found(row, default, rules, calendar.advance(row.day, rules.publication_lag)), row))
        except InputError as error:
            problems.append(f"{row.where}: {error}")
    seen: dict[tuple[datetime, date, str], Published] = {}
    for found, row in timed:
        if (other := seen.setdefault((found, row.day, row.tenor), row)).rate != row.rate:
            problems.append(f"{other.where} and {row.where} correct one rate differently at one time: remove one")
    if problems:
        raise InputError(listed(problems))
    return [(mark[0], row) for mark, row in sorted(seen.items())]


def _footnote(row: Published, was: Published, day_before: Published | None) -> str:
    """Section 11.1."""
    if row.method == CONTINGENCY and day_before and day_before.rate == row.rate:
        return "revised: the previous day's rate"
    return "revised: on reduced volume" if row.volume and was.volume and row.volume < was.volume else "revised"


def _errors(
    timed: list[tuple[datetime, Published]], first: _Rates, rules: BenchmarkConvention, calendar: Calendar
) -> Iterator[tuple[object, ...]]:
    """Each correction is measured against the rate that stood when it was found."""
    standing = dict(first)
    for found, row in timed:
        was = standing[row.day, row.tenor]
        assert row.rate is not None and was.rate is not None
        right = round_half_up(row.rate, rules.rate_decimals)
        if right == was.rate:
            continue
        deadline = datetime.combine(calendar.advance(row.day, rules.publication_lag), rules.republication_deadline)
        material = abs(was.rate - right) >= exact(rules.republication_threshold)
        in_time = found < deadline
        footnote = None
        if material and in_time:
            standing[row.day, row.tenor] = row._replace(rate=right)
            footnote = _footnote(row, was, standing.get((calendar.advance(row.day, -1), row.tenor)))
        sizes = (was.rate, right, (was.rate - right) * 10 ** -EXPONENT["bp"])
        verdict = (material, in_time, material and in_time, standing[row.day, row.tenor].rate, footnote)
        yield row.day, row.tenor, found, *sizes, *verdict


def _monthly(errors: pd.DataFrame) -> pd.DataFrame:
    marked = errors.assign(
        month=errors["found_at"].dt.strftime("%Y-%m"),
        small=~errors["material"],
        late=errors["material"] & ~errors["in_time"],
        size=errors["error_bp"].abs(),
    )
    return marked.groupby(["month", "tenor"], as_index=False, sort=False).agg(
        errors=("size", "count"),
        republished=("republished", "sum"),
        below_threshold=("small", "sum"),
        too_late=("late", "sum"),
        mean_abs_bp=("size", "mean"),
        max_abs_bp=("size", "max"),
    )


def republication(
    published: TableLike,
    corrected: TableLike,
    name: BenchmarkLike = "ZARONIA",
    *,
    found_at: str | datetime | None = None,
    holidays: HolidaysLike = None,
) -> Republication:
    """Compare corrected rates with the published ones, and apply the rule on republication.

    Args:
        published: the SARB's download, or a table of `date, rate`, with `tenor` for a term benchmark.
        corrected: the same columns, such as a benchmark's `rates`, and optionally `found_at`.
        found_at: when the errors were found, for rows that do not say. A time alone is on the day of publication.
    """
    rules = benchmark_convention(name)
    calendar = business_calendar(rules.calendar, read_holidays(holidays))
    first = by_day(read_published(published, rules))
    default = None if found_at is None else parse_moment(str(found_at))
    timed = _timed(read_published(corrected, rules), first, default, rules, calendar)
    errors = pd.DataFrame(list(_errors(timed, first, rules, calendar)), columns=list(_COLUMNS)).astype(_COLUMNS)
    return Republication(errors, _monthly(errors))
