"""The holidays and fixings that are worth suspecting, each on the trades whose breaks lie near it."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from zaronia_ql.books.says import conventions_of
from zaronia_ql.conformance.reconciling import reworks
from zaronia_ql.conformance.reconciling.ours import Change
from zaronia_ql.conformance.reconciling.sheets import CURRENCIES, DATES, FIXED_LEG, PROJECTED, SETTLED, Sheet
from zaronia_ql.conformance.reconciling.suspects import FIGURES, Evidence, Suspect
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.options import CapRules
from zaronia_ql.conventions.rules import AcfrRules, TermRules
from zaronia_ql.dates.calendars import CLOSED, OPEN, Calendar
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.serials import Flags, Indices, from_serial, is_weekday
from zaronia_ql.fixings.acfr import basis, observations
from zaronia_ql.legs.leg import floating_leg
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.tables.doubts import indexes_of
from zaronia_ql.values.errors import InputError

_REACH = 7
"""Calendar days over which a holiday can move a date."""
_LARGEST_GAP = 0.005
"""One holiday moves no period's rate by more."""

# Each day of a period could be stale, so an estimate picks those that get a full run. These are its margins.
_HALF_A_UNIT = 5.1e-7
_CENTS = 0.025
_SECOND_ORDER = 0.005
_GROWTH_TO_COME = 0.25


def _calendar(trade: AnyTrade, market: Snapshot) -> Calendar:
    """Closed whenever one of the trade's centres is."""
    tables = conventions_of(trade)
    names = {value for table in tables for name, value in table if name.endswith("calendar") and value}
    names |= {index_convention(name).calendar for name in indexes_of(tables)}
    return market.calendar("+".join(sorted({centre for name in names for centre in name.split("+")})))


def _both_ways(cause: str, state: str, day: int, trades: Indices) -> Iterator[Suspect]:
    """The day may be wrong in their index's calendar too, or only in their schedules'."""
    for rework in (None, reworks.dates_alone):
        yield Change(f"{cause} {from_serial(day)}", days=frozenset({(state, from_serial(day))}), rework=rework), trades


def _near(evidence: Evidence, day: int, rows: Flags) -> Indices:
    """The trades of those flows that have a date near the day, or that accrue over it and are a little off."""
    ours = evidence.ours
    near = np.any([np.abs(getattr(ours, name) - day) <= _REACH for name in DATES], axis=0)
    within = (ours.accrual_start < day) & (day < ours.accrual_end) & (ours.status != PROJECTED)
    return np.unique(ours.trade[rows & (near | (within & evidence.rows(FIGURES) & (evidence.rate_gap < _LARGEST_GAP)))])


def of_holidays(evidence: Evidence, market: Snapshot, explained: Indices) -> Iterator[Suspect]:
    """To rival a cause that has `explained` a whole trade, a holiday must bear on its first break."""
    ours, rows = evidence.ours, evidence.rows((*DATES, *FIGURES))
    first = np.zeros_like(rows)
    first[np.flatnonzero(rows)[np.unique(ours.trade[rows], return_index=True)[1]]] = True
    rows &= first | ~np.isin(ours.trade, explained)
    for batch in evidence.batches:
        if (own := rows & np.isin(ours.trade, batch.rows)).any():
            days = np.concatenate([getattr(ours, name)[own & ours.has(name)] for name in DATES])
            holidays = np.array(sorted(_calendar(batch.trade, market).holidays))
            between = (holidays >= days.min() - _REACH) & (holidays <= days.max() + _REACH) & is_weekday(holidays)
            for day in holidays[between].tolist():
                yield from _both_ways("their calendar lacks", OPEN, day, _near(evidence, day, own))


def of_added_holidays(evidence: Evidence, whole_file: Sheet) -> Iterator[Suspect]:
    """A day of ours that they never use, and have moved off more than once."""
    moved = Counter(day for name in DATES for day in getattr(evidence.ours, name)[evidence.rows([name])].tolist())
    used = set(np.concatenate([getattr(whole_file, name) for name in DATES]).tolist())
    for day in sorted(day for day, count in moved.items() if count > 1 and day not in used):
        yield from _both_ways("their calendar also closes", CLOSED, day, _near(evidence, day, evidence.rows(DATES)))


def _moves(rules: AcfrRules, start: int, end: int, market: Snapshot) -> tuple[dict[date, float], float | None]:
    """By day, what a stale fixing adds to a period's rate. Also that rate before rounding, once it is known."""
    calendar, year = market.calendar(index_convention(rules.index).calendar), basis(rules.index)
    observed, rates = (
        observations(from_serial(start), from_serial(end), rules, calendar),
        market.fixings(rules.index).by_date,
    )
    known = [each for each in observed if each.fixing_date < market.as_of and each.fixing_date in rates]
    days = list(dict.fromkeys(each.fixing_date for each in known))
    before = dict(zip(days, [calendar.advance(day, -1) for day in days[:1]] + days, strict=False))
    earned = np.array([rates[each.fixing_date] * each.days / year for each in known])
    compounds, total = rules.averaging != "simple", sum(each.days for each in observed)
    growth, moves = float(np.prod(1 + earned)) if compounds else 1.0, dict.fromkeys(days, 0.0)
    for each in known:
        change = rates.get(before[each.fixing_date], np.nan) - rates[each.fixing_date]
        moves[each.fixing_date] += growth * change * each.days / total
    rate = (growth - 1 if compounds else float(earned.sum())) * year / total
    return moves, rate if len(known) == len(observed) else None


def _rate_gap(table: Any, ours: Sheet, theirs: Sheet, market: Snapshot) -> tuple[float, float] | None:
    """How far one flow's rate is from ours, and how well that is known. None where its amount is no guide."""
    if (gap := abs(theirs.rate - ours.rate).item()) > _HALF_A_UNIT:
        return gap, _HALF_A_UNIT
    if not (ours.amount * theirs.amount).any():  # an option that is out of the money
        return None
    if isinstance(table, CapRules) and ours.status.item() != SETTLED:  # it is no straight line in the rate
        return None
    name = getattr(table, "day_count", None) or getattr(table, f"{CURRENCIES[ours.currency.item()]}_day_count".lower())
    fraction = year_fractions(name, market.calendar(table.calendar), ours.accrual_start, ours.accrual_end)
    size = max((ours.notional * fraction).item(), 1.0)
    gap = abs(theirs.amount - ours.amount).item() / size
    return gap, _CENTS / size + gap * _GROWTH_TO_COME * table.pays_in_advance


def _stale_days(trade: AnyTrade, ours: Sheet, theirs: Sheet, market: Snapshot) -> list[tuple[str, date]]:
    """The fixings of one flow that would move its rate as far as theirs is."""
    start, end, table = ours.accrual_start, ours.accrual_end, conventions_of(trade)[-1]
    rules = reworks.overnight_rules(trade, ours.currency.item())
    if isinstance(table, TermRules):
        start, end = floating_leg(table, market.holidays).setting(start, end)
        if start == end:
            return [(table.index, from_serial(start.item()))]
        rules = table.fallback_rules.acfr_rules if isinstance(table, JibarRules) else None
    if rules is None:
        return []
    is_plain = getattr(trade, "gearing", 1) == 1 and not getattr(table, "compounds_spread", False)
    gap, error = (is_plain and _rate_gap(table, ours, theirs, market)) or (0.0, np.inf)
    unit, is_settled = 10.0**-rules.decimals, ours.status.item() == SETTLED
    if is_settled and abs(math.remainder(gap, unit)) > error:
        return []
    moves, unrounded = _moves(rules, start.item(), end.item(), market)
    off = math.remainder(unrounded, unit) if is_settled and unrounded is not None else 0.0
    slack = error + (unit / 2 + gap * _SECOND_ORDER if is_settled else gap * _GROWTH_TO_COME)
    return [(rules.index, day) for day, move in moves.items() if move and abs(abs(off + move) - gap) <= slack]


def of_fixings(evidence: Evidence, market: Snapshot) -> Iterator[Suspect]:
    ours, suspects = evidence.ours, dict[tuple[str, date], list[int]]()
    rows = evidence.rows(("rate", "amount")) & ours.has("accrual_start")
    rows &= (ours.status != PROJECTED) & (ours.leg != FIXED_LEG)
    for batch in evidence.batches:
        for row in np.flatnonzero(rows & np.isin(ours.trade, batch.rows))[:, None]:
            with suppress(InputError):
                for fixing in _stale_days(batch.trade, ours.take(row), evidence.theirs.take(row), market):
                    suspects.setdefault(fixing, []).append(ours.trade[row].item())
    for (index, day), trades in sorted(suspects.items()):
        yield Change(f"a stale {index} fixing on {day}", stale=((index, day),)), np.unique(trades)
