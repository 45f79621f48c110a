"""Finds each break's cause: a change under which that figure is theirs, and no figure that agreed stops agreeing."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from zaronia_ql.conformance.reconciling import days, suspects
from zaronia_ql.conformance.reconciling.matching import (
    EXTRA,
    FIELDS,
    Comparison,
    Scope,
    amount_tolerance,
    compare,
    is_compared,
)
from zaronia_ql.conformance.reconciling.ours import Change, Ours
from zaronia_ql.conformance.reconciling.sheets import NUMBERS
from zaronia_ql.conformance.reconciling.suspects import Evidence, Suspect
from zaronia_ql.dates.serials import Flags, Indices

Cell = tuple[int, int]
"""One of their flows and a field. A trade's missing flows are one cell, `MISSING`."""
Mended = dict[int, dict[Change, frozenset[Cell]]]
"""By trade, the breaks that each change does away with."""

MISSING: Cell = (-1, -1)
UNEXPLAINED = "unexplained"
_OPPOSITE = Change("the opposite sign", sign=-1)
_MOST_SECOND_SEARCHES = 12


def break_cells(broken: Flags) -> Flags:
    """An extra flow is one break, and not one a field."""
    return np.asarray(broken & (~broken[:, [EXTRA]] | (np.arange(len(FIELDS)) == EXTRA)))


def _in_words(changes: Iterable[Change]) -> str:
    """Stale fixings, of which many may fit, share their words."""
    dates: dict[str, list[str]] = {}
    for cause, is_stale in dict.fromkeys((each.cause, bool(each.stale)) for each in changes):
        start, _, last = cause.rpartition(" ") if is_stale else (cause, "", "")
        dates.setdefault(start, []).append(last)
    return " or ".join(f"{start} {' or '.join(ends)}".strip() for start, ends in dates.items())


@dataclass
class Search:
    ours: Ours
    found: Comparison
    scope: Scope
    breaks: dict[int, set[Cell]] = field(default_factory=dict)
    """By trade, those that have no cause yet."""
    causes: dict[tuple[int, Cell], str] = field(default_factory=dict)

    def _missing(self, comparison: Comparison) -> Indices:
        return np.bincount(comparison.ours.trade[comparison.missing], minlength=len(self.ours.forms))

    def _compared(self, change: Change, trades: Indices) -> tuple[Indices, Comparison]:
        rows = np.flatnonzero(np.isin(self.found.theirs.trade, trades))
        return rows, compare(self.ours.sheet(trades, change), self.found.theirs.take(rows), self.scope)

    def _try(self, change: Change, trades: Indices, mended: Mended) -> None:
        rows, after = self._compared(change, trades)
        before, owner, beside = self.found.broken[rows], after.theirs.trade, after.beside
        was_missing, missing = self._missing(self.found), self._missing(after)
        harmed = missing > was_missing
        harmed[owner[(after.broken & ~before).any(axis=1)]] = True
        harmed[np.setdiff1d(trades, after.ours.trade)] = True
        gone = break_cells(before) & ~after.broken & ~harmed[owner, None]
        for name in NUMBERS:  # one that is no longer compared has not been reproduced
            gone[:, FIELDS.index(name)] &= is_compared(name, beside, self.scope)
        gone[:, EXTRA] &= ~after.broken.any(axis=1)
        cells: dict[int, set[Cell]] = {}
        for at, column in zip(*np.nonzero(gone), strict=True):
            cells.setdefault(owner.item(at), set()).add((rows.item(at), int(column)))
        found_all = (was_missing > 0) & (missing == 0) & ~harmed
        found_all[owner[after.broken.any(axis=1) & before[:, EXTRA]]] = False
        for trade in trades[found_all[trades]].tolist():
            cells.setdefault(trade, set()).add(MISSING)
        for trade, own in cells.items():
            mended.setdefault(trade, {})[change] = frozenset(own)

    def _try_all(self, candidates: Iterable[Suspect], prior: Change, mended: Mended) -> None:
        gathered: dict[Change, list[Indices]] = {}
        for change, trades in candidates:
            if len(trades) and not (
                dict(prior.terms).keys() & dict(change.terms).keys() or (prior.rework and change.rework)
            ):
                gathered.setdefault(change, []).append(trades)
        for change, parts in gathered.items():
            self._try(prior & change, np.unique(np.concatenate(parts)), mended)

    def _evidence(self, prior: Change, trades: Iterable[int]) -> Evidence:
        chosen = np.array(sorted(trades), np.int64)
        return Evidence(self._compared(prior, chosen)[1], [*self.ours.among(chosen)])

    def _single_changes(self, prior: Change, trades: Iterable[int]) -> Mended:
        evidence, mended, market = self._evidence(prior, trades), Mended(), self.ours.market
        self._try_all(suspects.of_terms(evidence), prior, mended)
        whole = [trade for trade, own in mended.items() if any(cells >= self.breaks[trade] for cells in own.values())]
        self._try_all(days.of_holidays(evidence, market, np.array(whole, np.int64)), prior, mended)
        self._try_all(days.of_fixings(evidence, market), prior, mended)
        return mended

    def _name(self, mended: Mended) -> None:
        """A change is not named where another does all that it does for a trade, and more.

        Those that mend the most in the whole file come first.
        """
        support: Counter[Change] = Counter()
        for own in mended.values():
            support.update({change: len(cells) for change, cells in own.items()})
        for trade, found in mended.items():
            own = dict(sorted(found.items(), key=lambda each: -support[each[0]]))
            kinds = set(own.values())
            best = {cells for cells in kinds if not any(cells < other for other in kinds)}
            for cell in self.breaks[trade] & set().union(*best):
                self.causes[trade, cell] = _in_words(
                    each for each, cells in own.items() if cells in best and cell in cells
                )
            self.breaks[trade] -= set().union(*best)

    @property
    def _open(self) -> list[int]:
        return [trade for trade, cells in self.breaks.items() if cells]

    def _signs(self, mended: Mended) -> set[int]:
        """An amount that is ours to the cent with the other sign needs no other evidence, so goes flow by flow.

        Gives the trades in which all amounts have the other sign.
        """
        ours, theirs, column = self.found.beside, self.found.theirs, FIELDS.index("amount")
        turned = np.abs(theirs.amount + ours.amount) <= amount_tolerance(ours, self.scope)
        for row in np.flatnonzero(turned & self.found.broken[:, column]).tolist():
            own = mended.setdefault(theirs.trade.item(row), {})
            own[_OPPOSITE] = own.get(_OPPOSITE, frozenset()) | {(row, column)}
        signs = np.sign(theirs.amount * ours.amount)
        return set(theirs.trade[signs < 0].tolist()) - set(theirs.trade[signs > 0].tolist())

    def _second_changes(self, first: Mended, turned: set[int]) -> None:
        """On top of a trade's best change so far. The commonest few of those are followed up."""
        best = {
            trade: _OPPOSITE if trade in turned else max(first[trade].items(), key=lambda each: len(each[1]))[0]
            for trade in self._open
            if trade in turned or trade in first
        }
        for prior, _ in Counter(best.values()).most_common(_MOST_SECOND_SEARCHES):
            self._name(self._single_changes(prior, [trade for trade, change in best.items() if change == prior]))

    def run(self) -> None:
        """Single changes come first. A whole calendar, a holiday that we lack, or two changes are larger ones."""
        theirs = self.found.theirs
        for row, column in zip(*np.nonzero(break_cells(self.found.broken)), strict=True):
            self.breaks.setdefault(theirs.trade.item(row), set()).add((int(row), int(column)))
        for trade in np.intersect1d(np.flatnonzero(self._missing(self.found)), theirs.trade).tolist():
            self.breaks.setdefault(trade, set()).add(MISSING)
        every = {trade: frozenset(cells) for trade, cells in self.breaks.items()}
        first = self._single_changes(Change(), self._open)
        turned = self._signs(first)
        self._name(first)
        evidence, larger = self._evidence(Change(), self._open), Mended()
        self._try_all(
            [*suspects.of_whole_calendars(evidence), *days.of_added_holidays(evidence, theirs)], Change(), larger
        )
        for trade, own in larger.items():  # one that mends all a trade's breaks outranks those that mend a few
            self.breaks[trade] |= every[trade] if every[trade] in own.values() else set()
        self._name(larger)
        self._second_changes(larger | first, turned)
