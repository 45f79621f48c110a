"""A quotes file of many dates, as the days between which a market really moved."""

from collections import defaultdict
from collections.abc import Collection, Hashable
from datetime import date

from zaronia_ql.curves.instruments import INSTRUMENTS, instrument_name
from zaronia_ql.curves.quotes import quote_tenor, tenor_key
from zaronia_ql.curves.reading import QuotesLike, quotes_table, typed_quotes
from zaronia_ql.dates.calendars import Calendar, Holidays, business_calendar
from zaronia_ql.values.errors import InputError, warn_of
from zaronia_ql.values.words import is_missing

Key = tuple[str, Hashable]
"""An instrument, and its tenor in any spelling."""
Levels = dict[Key, float]


def calendar_of(instrument: str, holidays: Holidays) -> Calendar:
    return business_calendar(INSTRUMENTS[instrument].benchmark.calendar, holidays)


def _is_stale(day: date, levels: Levels, before: Levels, quoted: Collection[Key], holidays: Holidays) -> bool:
    """Whether every market was closed, or one was and shows no move."""
    names = {name for name, _ in quoted}
    closed = {name for name in names if not calendar_of(name, holidays).is_open(day)}
    moved = {name for name, tenor in levels if levels[name, tenor] != before.get((name, tenor))}
    return bool(closed) and (closed == names or not closed <= moved)


def read_history(source: QuotesLike, wanted: Collection[Key], as_of: date, holidays: Holidays) -> dict[date, Levels]:
    """The wanted quotes by date, up to `as_of`. Closed days, and days with an empty quote, are left out and named."""
    whole = quotes_table(source, holidays)
    if "date" not in whole:
        raise InputError(f"{whole.name} has no column date, and so holds no history")
    whole.require("date")
    days, empty = whole.dates("date"), [*map(is_missing, whole.cells("quote"))]
    names, tenors = whole.parsed("instrument", instrument_name, empty), whole.parsed("tenor", quote_tenor, empty)
    whole.raise_problems()
    filled = [row for row in range(len(whole)) if not empty[row]]
    by_date: dict[date, Levels] = {day: {} for day in sorted(set(filter(None, days))) if day <= as_of}
    repeated = set()
    for row, quote in zip(filled, typed_quotes(whole.keep(filled), [days[row] for row in filled])[0], strict=True):
        if (day := days[row]) in by_date:
            if (key := (quote.instrument, tenor_key(quote.tenor))) in by_date[day]:
                repeated.add(str(day))
            by_date[day][key] = quote.value
    if repeated:
        raise InputError(f"the history has a quote twice on {', '.join(sorted(repeated)[:20])}: keep one")
    quoted = {key for levels in by_date.values() for key in levels if key in wanted}
    gaps = defaultdict(list)
    for row in (row for row in range(len(whole)) if empty[row]):
        if names[row] and (names[row], tenor_key(tenors[row] or "")) in quoted:
            gaps[days[row]].append(f"{whole.where(row, 'quote')}: it is empty, so its date is left out of the history")
    kept: dict[date, Levels] = {}
    closed, problems = [], []
    for day, levels in by_date.items():
        if _is_stale(day, levels, next(reversed(kept.values()), {}), quoted, holidays):
            closed.append(day)
        elif day in gaps:
            problems += gaps[day]
        else:
            kept[day] = {key: value for key, value in levels.items() if key in quoted}
    if closed:
        ranges = calendar_of(min(name for name, _ in quoted), holidays).in_ranges(closed)
        problems.append(f"{whole.name}: days when the market was closed are left out of the history: {ranges}")
    warn_of(problems)
    return kept
