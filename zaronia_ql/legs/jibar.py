"""The floating rates of periods on Jibar: its own up to cessation, and the fallback's after it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from zaronia_ql.conventions.jibar import JibarRules, JibarSwapConvention
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import roll
from zaronia_ql.dates.serials import Floats, Serials, from_serial, serial
from zaronia_ql.fixings.fallback import stub_spread, stub_windows, tenor_shares, windows
from zaronia_ql.fixings.history import MissingFixingsError
from zaronia_ql.legs.curve_set import CurveSet
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.rates import FIXED, Rates, combined
from zaronia_ql.legs.term import TermLeg
from zaronia_ql.values.errors import Failures
from zaronia_ql.values.numbers import exact, round_half_up

DECIMALS = 14
"""Rounding a sum of two short decimals to this many removes the float's error, and nothing else."""


@dataclass(frozen=True)
class JibarLeg:
    rules: JibarRules
    holidays: Holidays

    @property
    def term(self) -> TermLeg:
        return TermLeg(self.rules.index, self.holidays)

    @property
    def overnight(self) -> OvernightLeg:
        return OvernightLeg(self.rules.fallback_rules.acfr_rules, self.holidays)

    @property
    def spread(self) -> float:
        return self.rules.fallback_rules.spread(self.rules.accrual_period)

    def curves(self, market: CurveSet) -> set[str]:
        ceased = market.as_of > self.rules.fallback_rules.cessation_date
        return self.overnight.curves(market) | (set() if ceased else self.term.curves(market))

    def _windows(self, start: Serials, end: Serials, fixing: Serials, observed: Serials) -> tuple[Serials, Serials]:
        return windows(self.rules.fallback_rules, self.rules.accrual_period, fixing, observed, self.holidays)

    def _spreads(self, start: Serials, end: Serials) -> Floats:
        return np.full(len(start), self.spread)

    def _on_jibar(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        return self.term.rates(start, end, market)

    def setting(self, start: Serials, end: Serials) -> tuple[Serials, Serials]:
        """Jibar's fixing date twice, or the start and end of the fallback's window."""
        table, rolling = self.rules.fallback_rules, roll(self.rules, self.holidays)
        fixing, _ = self.term.setting(start, end)
        observed = rolling.payment_calendar.advanced(rolling.payment_dates(start, end), -table.observation_lag)
        late, first, last = fixing > serial(table.cessation_date), fixing.copy(), fixing.copy()
        first[late], last[late] = self._windows(start[late], end[late], fixing[late], observed[late])
        return first, last

    def surely_covers(self, first: int, last: int, market: CurveSet) -> bool:
        return False

    def rates(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        first, last = self.setting(start, end)
        late, spreads = first < last, np.zeros(len(start))
        spreads[late] = self._spreads(start[late], end[late])
        on_jibar = self._on_jibar(start[~late], end[~late], market)
        compounded = self.overnight.rates(first[late], last[late], market)
        rates, failures = combined(len(start), [(~late, on_jibar), (late, compounded)])
        rate, fixed = rates.rate + spreads, rates.status == FIXED
        rate[..., fixed] = rate[..., fixed].round(DECIMALS)
        return Rates(rates.status, rate, first, last, spreads), failures


class StubsOnTheIndex(JibarLeg):
    """Odd periods that pay the index's whole tenor, and so are projected over that."""

    def _on_jibar(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        return self.term.rates(start, self.term.tenor_ends(start), market)


@dataclass(frozen=True)
class InterpolatedStubs(JibarLeg):
    """Odd periods whose rate is interpolated for their own length."""

    rules: JibarSwapConvention

    def _windows(self, start: Serials, end: Serials, fixing: Serials, observed: Serials) -> tuple[Serials, Serials]:
        return stub_windows(self.rules.fallback_rules, start, end, observed, self.holidays)

    def _spreads(self, start: Serials, end: Serials) -> Floats:
        """A trade's own spread holds in all its periods."""
        if self.rules.fallback_spread is not None:
            return super()._spreads(start, end)
        table, tenor = self.rules.fallback_rules, self.rules.accrual_period
        spans = zip(start.tolist(), end.tolist(), strict=True)
        return np.array([stub_spread(table, tenor, *span, self.holidays) for span in spans], float)

    def _on_jibar(self, start: Serials, end: Serials, market: CurveSet) -> tuple[Rates, Failures]:
        """Between the fixings of the two nearest tenors. Until then it is the forward on the trade's own curve."""
        rates, failures = self.term.rates(start, end, market)
        for at in np.flatnonzero(rates.status == FIXED).tolist():
            shares = tenor_shares(self.rules.fallback_rules, start.item(at), end.item(at), self.holidays)
            day, weights = from_serial(rates.sets_to[at]), {f"JIBAR{n}M": share for n, share in shares.items()}
            fixings = {index: market.fixings(index).by_date.get(day, np.nan) for index in weights}
            if missing := {index: [day] for index, fixing in fixings.items() if np.isnan(fixing)}:
                failures[at], rates.rate[..., at] = MissingFixingsError(missing), np.nan
                continue
            failures.pop(at, None)
            between = sum((share * exact(fixings[index]) for index, share in weights.items()), Fraction())
            rates.rate[..., at] = float(round_half_up(between, self.rules.stub_decimals))
        return rates, failures
