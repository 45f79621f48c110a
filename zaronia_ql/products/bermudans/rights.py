"""The right to enter one of several swaps, each by notice on a day of its own."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, nearest_months
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.legs.leg import Leg, floating_leg, on_market
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import largest, pick
from zaronia_ql.products.bermudans.model import GaussianModel
from zaronia_ql.products.bermudans.terms import BermudanSwaption
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.value import EXTRAPOLATED, OptionPricer, OptionValue
from zaronia_ql.products.results import Rows, Texts
from zaronia_ql.products.swaps.value import swap_curves
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.products.swaptions.value import Swaptions
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.formulas import Model
from zaronia_ql.volatility.strips import Quoted, Strip, check_model

R = TypeVar("R", bound=BermudanSwaption | Swaption)

_FITS, _CENT = 1e-3, 0.01


@dataclass(frozen=True, kw_only=True)
class RightsValue(OptionValue):
    note: Texts


@dataclass(frozen=True, kw_only=True)
class Calibration(Rows):
    expiry_date: Serials
    accrual_start: Serials
    forward: Floats
    strike: Floats
    model: Model
    vol: Floats
    market_value: Floats
    model_value: Floats
    model_vol: Floats
    mean_reversion: float


class SwapRights(OptionPricer[R]):
    """One trade."""

    @property
    @abstractmethod
    def omega(self) -> int: ...

    @property
    @abstractmethod
    def notices(self) -> Serials:
        """The days, from the as-of date on, on which notice can still be given."""

    @property
    @abstractmethod
    def swap_periods(self) -> Periods:
        """Of the swap that each of those delivers, with that day's place as their owner."""

    @property
    @abstractmethod
    def atm_rate(self) -> Floats: ...

    @property
    def premium_dates(self) -> Serials:
        return np.array([self.trade.premium_day(self.market.holidays)])

    def on_market(self, periods: Periods, curve: str, paid_after: int | None = None) -> Leg:
        floating, problems = floating_leg(self.trade.swap_rules, self.market.holidays), Problems()  # by swap
        leg = on_market(periods, floating, curve, self.market, problems, paid_after)
        problems.raise_first()
        return leg

    @cached_property
    def swaps(self) -> Leg:
        return self.on_market(self.swap_periods, self.curve)

    @cached_property
    def spans(self) -> tuple[Serials, Serials]:
        """Each swap's start and end."""
        periods = self.swap_periods
        first = np.searchsorted(periods.owner, np.arange(periods.count + 1))
        return periods.start[first[:-1]], periods.end[first[1:] - 1]

    @cached_property
    def strike(self) -> Floats:
        strike = self.in_numbers("rate", lambda: self.atm_rate)
        self.problems.raise_first()
        return strike

    def _europeans(self, chosen: Flags) -> Quoted:
        """The swaptions on some of the swaps, at the trade's strike, and its own volatility or the market's."""
        trade, expiry, count = self.trade, self.notices[chosen], int(chosen.sum())
        strip = Strip(
            count=count,
            owner=np.arange(count),
            source=np.arange(count),
            position=np.ones(count),
            omega=np.full(count, float(self.omega)),
            weight=pick(self.swaps.annuity, chosen),
            forward=pick(self.swaps.par_rate, chosen),
            strike=self.strike.repeat(count),
            sets_from=expiry,
            expiry=expiry,
            live=expiry > self.market.today,
            length=nearest_months(*self.spans)[chosen] / 12,
        )
        problems = Problems()  # by swaption
        if form := trade.quote_format:
            model: Model = "black" if form == "black_vol" else "normal"
            check_model(strip, model, problems)
            quoted = Quoted(strip, model, "none", self.batch.numbers[form].repeat(count), self.market.today)
        else:
            quoted = self.surfaces()[0].quoted(strip, problems)
        problems.raise_first()
        return quoted

    @cached_property
    def later(self) -> Flags:
        """The days after the as-of date."""
        return self.notices > self.market.today

    @cached_property
    def exercise_value(self) -> Floats:
        """What notice on the as-of date would deliver, if that is worth having."""
        today = self._europeans(~self.later)
        return largest(today.strip.weight * today.payoff, 0.0)

    @cached_property
    def model(self) -> GaussianModel | None:
        """None once no day after the as-of date is left."""
        if not self.later.any():
            return None
        if (reversion := self.trade.rules.mean_reversion) is None:
            raise InputError(f"{self.trade.rules.name} has no model for early exercise: give mean_reversion")
        swaps = self.swaps.take(self.later[self.swaps.owner])
        swaps = replace(swaps, count=int(self.later.sum()), owner=swaps.owner - swaps.owner[0])
        return GaussianModel(self._europeans(self.later), swaps, reversion, basis(self.trade.swap_rules.index))

    @cached_property
    def option_value(self) -> Floats:
        if not len(self.notices):
            return np.zeros(1)
        return np.maximum(self.exercise_value, self.model.value if self.model else 0.0)

    def edges_passed(self) -> Indices:
        edges = self.model.europeans.edges_passed if self.model else None
        return np.zeros(1, np.int64) if edges is None else np.asarray(edges.sum(axis=-1, keepdims=True))

    def width(self) -> int:
        return 1

    def notes(self) -> list[str]:
        misses = self.model and np.abs(self.model.misfit).max() > max(_FITS * self.option_value[0], _CENT)
        notes = ["the model cannot fit every European swaption: see its calibration"] if misses else []
        return notes + [EXTRAPOLATED] * bool(self.edges_passed()[0])

    def value(self) -> OptionValue:
        if not len(self.notices):
            return self._value(self.strike, None)
        value = self._value(self.strike, self.atm_rate)
        return RightsValue(**vars(value), note=np.array(["; ".join(self.notes()) or None], object))

    def other_curves(self) -> set[str]:
        return swap_curves(self.trade.swap_rules, self.market)

    def surfaces(self) -> list[MarketSurface]:
        return [Swaptions.surface(self.market, self.trade.rules.currency)]

    def calibration(self) -> list[Calibration]:
        if not (model := self.model):
            return []
        europeans = model.europeans
        rows = Calibration(
            owner=np.zeros(europeans.strip.count, np.int64),
            expiry_date=europeans.strip.expiry,
            accrual_start=self.spans[0][self.later],
            forward=europeans.strip.forward,
            strike=europeans.strip.strike,
            model=europeans.model,
            vol=europeans.vol,
            market_value=model.european_values,
            model_value=model.european_values + model.misfit,
            model_vol=model.vols(),
            mean_reversion=model.mean_reversion,
        )
        return [rows]
