"""The changes of terms and habits that are worth trying, each on the trades whose breaks it could cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from zaronia_ql.conformance.changes import unchecked
from zaronia_ql.conformance.reconciling import reworks
from zaronia_ql.conformance.reconciling.matching import EXTRA, FIELDS, Comparison
from zaronia_ql.conformance.reconciling.ours import Change
from zaronia_ql.conformance.reconciling.sheets import DATES, Sheet
from zaronia_ql.conventions.base import display
from zaronia_ql.conventions.vocabulary import Averaging, BusinessDayRule, DateGeneration, DayCount, MonthEnd, Stub
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Flags, Floats, Indices
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.departures import needed
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.fields import choices

Suspect = tuple[Change, Indices]
"""With the trades to try it on."""

PERIODS, PAYMENTS, FIGURES = DATES[:2], DATES[2:], ("rate", "amount", "status")
_LAGS = range(6)
_CALENDARS = ("ZAJO", "GBLO", "USNY", "USGS", "AUSY", "ZAJO+GBLO", "ZAJO+USNY", "ZAJO+USGS")
_ROUNDED_RATE, _ROUNDED_AMOUNT = 2e-6, 1
"""Rounding is suspected only where the rate or the amount differs by less."""

_TERMS: dict[tuple[str, ...], dict[str, Sequence[Any]]] = {
    PAYMENTS: {
        **dict.fromkeys(("payment_lag", "fixed_payment_lag", "exchange_lag", "settlement_lag"), _LAGS),
        **dict.fromkeys(("premium_lag", "cash_settlement_lag"), _LAGS),
        "premium_type": ("spot", "forward"),
        "settlement_style": ("in_arrears", "in_advance"),
        "notional_exchange": (True, False),
    },
    PERIODS: {
        "spot_lag": _LAGS,
        **dict.fromkeys(
            ("business_day_convention", "forward_convention", "expiry_convention"), choices(BusinessDayRule)
        ),
        "date_generation": choices(DateGeneration),
        "end_of_month": choices(MonthEnd),
        "stub": choices(Stub),
        **dict.fromkeys(("accrual_period", "fixed_accrual_period"), ("1M", "3M", "6M", "1Y")),
        "include_first_period": (True, False),
        "spot_start_period": ("0M", "3M"),
    },
    FIGURES: {
        **dict.fromkeys(("day_count", "fixed_day_count", "usd_day_count", "zar_day_count"), choices(DayCount)),
        **dict.fromkeys(("lookback", "lockout", "observation_shift"), range(11)),
        "averaging": choices(Averaging),
        "spread_method": ("simple, added after compounding", "compounded"),
        **dict.fromkeys(("acfr_decimals", "usd_acfr_decimals", "zar_acfr_decimals"), range(4, 10)),
        "cash_decimals": (0, 1),
        "stub_rate": ("index", "interpolated"),
        "fallback_spread": (0,),
    },
}
"""By the fields that they move first. A product takes those that its table has."""


@dataclass(frozen=True)
class Evidence:
    """The breaks of some trades."""

    comparison: Comparison
    batches: list[Batch[Any]]

    @cached_property
    def ours(self) -> Sheet:
        """Our flow beside each of theirs."""
        return self.comparison.beside

    @property
    def theirs(self) -> Sheet:
        return self.comparison.theirs

    def rows(self, fields: Sequence[str]) -> Flags:
        """Those of their flows that are paired, and differ in one of these fields."""
        differ = self.comparison.broken[:, [*map(FIELDS.index, fields)]].any(axis=1)
        return np.asarray(differ & (self.comparison.pair >= 0))

    @cached_property
    def rate_gap(self) -> Floats:
        """By flow, about what difference of rates would give that of the amounts."""
        ours, theirs = self.ours, self.theirs
        with np.errstate(invalid="ignore", divide="ignore"):
            years = (ours.accrual_end - ours.accrual_start) / DAYS_IN_YEAR
            implied = np.abs(theirs.amount - ours.amount) / (ours.notional * years)
        gaps: Floats = np.where(self.rows(["rate"]), np.abs(theirs.rate - ours.rate), implied)
        return gaps

    def trades(self, fields: Sequence[str]) -> Indices:
        """Those on which a change that moves these fields might show. Dates show in all that follows from them."""
        broken, theirs = self.comparison.broken, self.theirs
        if fields == FIGURES:
            return np.unique(theirs.trade[self.rows(fields)])
        unstated = ~np.all([theirs.has(name) for name in fields], axis=0) & broken.any(axis=1)
        unpaired = self.comparison.ours.trade[self.comparison.missing]
        return np.union1d(theirs.trade[self.rows(fields) | unstated | broken[:, EXTRA]], unpaired)


def _change(trade: AnyTrade, name: str, value: object) -> Iterator[Change]:
    """Nothing where the trade's table lacks the term, or already has that value."""
    rules, cause = trade.rules, f"{name}={display(value)}"
    if name not in rules.computing_features() or not needed([(name, value)], unchecked(rules, **{name: value}), rules):
        return
    # A lookback and a shift name one lag, so each takes the other's place.
    terms = {"lookback": 0, "observation_shift": 0} if name in ("lookback", "observation_shift") and value else {}
    yield Change(cause, tuple((terms | {name: value}).items()))
    if name == "fixed_day_count":  # our legs are then rounded apart, and theirs may not be
        floating = (("day_count", value), (name, rules.fixed_day_count or rules.day_count))
        yield Change(cause, ((name, value), *reworks.UNROUNDED_CASH.items()))
        yield Change(f"day_count={value} on the floating leg", (*floating, *reworks.UNROUNDED_CASH.items()))


def _roundings(trade: AnyTrade) -> Iterator[Change]:
    features = trade.rules.computing_features()
    if "cash_decimals" in features:
        yield Change("rounding: amounts truncated", rework=reworks.amounts_rounded(np.trunc))
        yield Change("rounding: amounts half to even", rework=reworks.amounts_rounded(np.rint))
        if len(terms := reworks.unrounded_acfr(trade)) > 1:
            yield Change("rounding: ACFR not rounded", tuple(terms.items()))
            yield Change("rounding: ACFR truncated", rework=reworks.acfr_truncated)
    yield Change("rounding: each leg before netting", rework=reworks.legs_rounded_apart)


def of_terms(evidence: Evidence) -> Iterator[Suspect]:
    theirs, by_fields = evidence.theirs, {fields: evidence.trades(fields) for fields in _TERMS}
    within_rounding = evidence.rows(FIGURES) & (
        (evidence.rate_gap < _ROUNDED_RATE) | (np.abs(theirs.amount - evidence.ours.amount) < _ROUNDED_AMOUNT)
    )
    habits = (
        (Change("their rate includes the spread", rework=reworks.rate_with_spread), "rate"),
        (Change("their accrual_end is the last day accrued", rework=reworks.last_day_as_end), "accrual_end"),
    )
    yield from ((change, np.unique(theirs.trade[evidence.rows([field])])) for change, field in habits)
    for batch in evidence.batches:
        for fields, terms in _TERMS.items():
            if len(trades := np.intersect1d(by_fields[fields], batch.rows)):
                changes = (_change(batch.trade, name, value) for name, values in terms.items() for value in values)
                yield from ((change, trades) for each in changes for change in each)
        trades = np.intersect1d(theirs.trade[within_rounding], batch.rows)
        yield from ((change, trades) for change in _roundings(batch.trade))


def of_whole_calendars(evidence: Evidence) -> Iterator[Suspect]:
    moved = np.union1d(evidence.trades(PERIODS), evidence.trades(PAYMENTS))
    for batch in evidence.batches:
        trades = np.intersect1d(moved, batch.rows)
        names = [name for name in batch.trade.rules.computing_features() if name.endswith("calendar")]
        changes = (_change(batch.trade, name, value) for name in names for value in _CALENDARS) if len(trades) else ()
        yield from ((change, trades) for each in changes for change in each)
