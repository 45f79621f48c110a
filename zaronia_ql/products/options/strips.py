"""Caps and European swaptions: strips of options on a forward rate, each valued by a formula."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Spans
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials
from zaronia_ql.legs.leg import Leg
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import pick
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.value import EXTRAPOLATED, O, OptionPricer, OptionValue
from zaronia_ql.products.results import Flows, Rows, Texts
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.numbers import BASIS_POINT
from zaronia_ql.volatility.formulas import CALL, VOL_UNIT, Model, normal_cdf
from zaronia_ql.volatility.quotes import Family
from zaronia_ql.volatility.strips import Quoted, Strip, check_model, flat_vol, vol_of_premium

OPTIONLET_WIDTH = 20
"""About how many numbers the valuation of one holds."""


@dataclass(frozen=True, kw_only=True)
class StripValue(OptionValue):
    black_vol: Floats
    normal_vol: Floats
    note: Texts
    decay: str | None = None
    csa_adjustment_bp: Floats | None = None
    """What the trade's own collateral adds to the premium that is quoted under its currency's."""


@dataclass(frozen=True, kw_only=True)
class Optionlets(Rows):
    """The formula's inputs, value and Greeks, signed for the holder."""

    kind: Texts
    accrual_start: Serials
    accrual_end: Serials
    expiry_date: Serials
    forward: Floats
    strike: Floats
    time: Floats
    model: Model
    vol: Floats
    discount_factor: Floats
    annuity: Floats
    value: Floats
    delta: Floats
    gamma: Floats
    vega: Floats
    theta: Floats


def optionlet_sides(parts: Sequence[tuple[int, int]], count: int) -> tuple[Indices, Floats, Floats]:
    """For a trade's parts on each of `count` rates: each optionlet's rate, its omega and its position."""
    omega, position = np.repeat(np.array(parts, float).T, count, axis=1)
    return np.tile(np.arange(count), len(parts)), omega, position


class StripPricer(OptionPricer[O]):
    family: ClassVar[Family]
    terms: ClassVar[type[AnyTrade]]

    @classmethod
    @abstractmethod
    def resolve(cls, batch: Batch[O], holidays: Holidays, problems: Problems) -> tuple[Spans, Periods]: ...

    @property
    @abstractmethod
    def leg(self) -> Leg:
        """The periods that are still under option."""

    @property
    @abstractmethod
    def strip(self) -> Strip: ...

    @property
    def optionlet_values(self) -> Floats:
        """Today's, to the long side."""
        return self.strip.weight * self.quoted.payoff

    @abstractmethod
    def expected(self) -> Floats:
        """By period of the leg: what the long side is paid, or can expect."""

    @classmethod
    def premium_days(cls, batch: Batch[O], dates: Spans, holidays: Holidays) -> Serials:
        return batch.trade.premium_dates(batch.timing.trade_date, dates.forward_date, holidays)

    @classmethod
    def surface(cls, market: Snapshot, currency: str) -> MarketSurface:
        return MarketSurface(market, cls.family, currency, cls.terms, cls)

    @property
    def parts(self) -> "list[StripPricer[Any]]":
        """Itself, and any options of another kind that come with it."""
        return [self]

    @cached_property
    def dated(self) -> tuple[Spans, Periods]:
        return self.resolve(self.batch, self.market.holidays, self.problems)

    @property
    def atm_rate(self) -> Floats:
        return self.leg.par_rate

    @cached_property
    def strike(self) -> Floats:
        return self.in_numbers("rate", lambda: self.atm_rate)

    @cached_property
    def premium_dates(self) -> Serials:
        return self.premium_days(self.batch, self.dated[0], self.market.holidays)

    @cached_property
    def quoted(self) -> Quoted:
        """The strip at its trades' own quotes if they carry any, and otherwise at the market's."""
        strip, numbers, decay, today = self.strip, self.batch.numbers, self.trade.rules.decay, self.market.today
        if (form := self.trade.quote_format) is None:
            return self.surface(self.market, self.trade.rules.currency).quoted(strip, self.problems)
        model: Model = "black" if form == "black_vol" else "normal"
        check_model(strip, model, self.problems)
        vol = numbers[form]
        if form == "premium_bp":
            per_bp = numbers["notional"] * BASIS_POINT * self.premium_discount
            vol = vol_of_premium(strip, strip.time(today, decay), vol, per_bp, self.problems)
            vol = np.where(strip.total(strip.live) > 0, vol, 0.0)
        return Quoted(strip, model, decay, pick(vol, strip.owner), today)

    @cached_property
    def option_value(self) -> Floats:
        return sum((part.strip.total(part.optionlet_values) for part in self.parts), np.zeros(1))

    def cashflows(self) -> list[Flows]:
        expected = [Flows.interest(part.leg, self.trade.sign * part.expected()) for part in self.parts]
        return [*self.agreed_premium(), *(each.flows for each in self.delivered()), *expected]

    def _flat_vol(self, model: Model, decay: str, normal_vol: Floats | None = None) -> Floats:
        """Each trade's one volatility, with or without decay. A quote that was given stays as given."""
        strip, quoted = self.strip, self.quoted
        if f"{model}_vol" in self.batch.numbers and decay == self.trade.rules.decay:
            return np.where(strip.total(strip.live) > 0, self.batch.numbers[f"{model}_vol"], np.nan)
        if self.trade.buys_and_sells:
            return np.full(strip.count, np.nan)
        time = quoted.time if decay == quoted.decay else strip.time(self.market.today, decay)
        return flat_vol(strip, model, time, quoted.time_value, normal_vol)

    def quoted_normal_vol(self) -> Floats:
        return self._flat_vol("normal", self.trade.rules.decay)

    def _note(self, notes: Texts) -> None:
        """Say where the market's volatilities were stretched."""
        if self.quoted.edges_passed is not None:
            notes[self.strip.owner[self.quoted.edges_passed > 0]] = EXTRAPOLATED

    def edges_passed(self) -> Indices:
        edges = [(part.strip, part.quoted.edges_passed) for part in self.parts]
        totals = [strip.total(each) for strip, each in edges if each is not None]
        return sum(totals, np.zeros(len(self.batch))).astype(np.int64)

    def value(self, decay: str | None = None) -> StripValue:
        value, wanted = self._value(self.strike, self.atm_rate), decay or self.trade.rules.decay
        black = self._flat_vol("black", wanted, normal := self._flat_vol("normal", wanted))
        notes = np.full(len(self.batch), None, object)
        if not self.trade.buys_and_sells:
            notes[np.isnan(black) & np.isfinite(normal)] = "no Black volatility gives this premium"
        for part in self.parts:
            part._note(notes)
        adjustment = self._csa_adjustment(value.premium_bp)
        return StripValue(
            **vars(value), black_vol=black, normal_vol=normal, note=notes, decay=decay, csa_adjustment_bp=adjustment
        )

    def rate(self) -> Floats:
        return self.strike

    def _csa_adjustment(self, premium_bp: Floats) -> Floats | None:
        """Sections 3.4.2 and 3.7.1 of AFMA's conventions, at the same strike and volatilities."""
        rules = self.trade.rules
        if rules.csa == rules.currency or convention(self.trade.standard_convention).csa != rules.currency:
            return None
        problems = Problems()  # without its own currency's curve, a trade has no adjustment and still a value
        at_home = type(self)(self.struck().with_terms(csa=rules.currency), self.market, problems)
        quoted = problems.noting(lambda: at_home.option_value / at_home.premium_discount, len(self.batch))
        adjustment = premium_bp - (np.nan if quoted is None else quoted) / self.batch.numbers["notional"] / BASIS_POINT
        return np.where(problems.failed(len(self.batch)), np.nan, adjustment)

    def quotes(self) -> list[StripValue]:
        return [self.value("none")]

    def _optionlets(
        self,
        kinds: tuple[str, str],
        start: Serials,
        end: Serials,
        discount: Floats,
        value: Floats,
        moving: Flags | bool,
    ) -> Optionlets:
        """Each Greek moves one input of the formula, and holds the discount factor. `moving` forwards have a delta."""
        strip, quoted, sign = self.strip, self.quoted, self.trade.sign
        weight, today, uncertain = sign * strip.weight, quoted.values, quoted.deviation > 0
        in_the_money = np.where(
            uncertain, normal_cdf(today.d1) - (strip.omega != CALL), strip.omega * (strip.intrinsic > 0)
        )
        level = strip.forward**2 if quoted.model == "black" else 1.0
        tomorrow = replace(quoted, today=quoted.today + 1).values
        return Optionlets(
            owner=strip.owner,
            kind=np.where(strip.omega == CALL, *kinds),
            accrual_start=start,
            accrual_end=end,
            expiry_date=strip.expiry,
            forward=strip.forward,
            strike=strip.strike,
            time=quoted.time,
            model=quoted.model,
            vol=np.where(strip.live, quoted.vol, np.nan),
            discount_factor=discount,
            annuity=np.abs(strip.weight),
            value=sign * value + 0.0,
            delta=weight * in_the_money * moving * BASIS_POINT + 0.0,
            gamma=np.where(uncertain, weight * today.vega / (level * quoted.deviation), 0.0) * BASIS_POINT**2,
            vega=np.where(strip.live, weight * today.vega * np.sqrt(quoted.time), 0.0) * VOL_UNIT[quoted.model],
            theta=weight * (tomorrow.time_value - today.time_value) + 0.0,
        )
