"""A Bermudan's exercise dates, the co-terminal European swaptions that they stand for, and its value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR, year_fractions
from zaronia_ql.dates.serials import Flags, Floats, Serials, from_serial, serial
from zaronia_ql.legs.periods import Leg, Periods, floating_leg, on_market
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.bermudans.model import Calibration, GaussianModel, Pieces
from zaronia_ql.products.bermudans.terms import BermudanSwaption
from zaronia_ql.products.options.surfaces import MarketSurface
from zaronia_ql.products.options.value import EXTRAPOLATED, OptionPricer, OptionValue, Payments
from zaronia_ql.products.results import Flows, PeriodRows, Rows, Texts
from zaronia_ql.products.swaps.value import swap_curve, swap_curves
from zaronia_ql.products.swaptions.value import Swaptions
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.formulas import Model
from zaronia_ql.volatility.strips import Quoted, Strip, check_model

AMERICAN_DATES = 24
"""How many evenly spaced dates, beside the rolls, stand for every business day of an American window."""
_FITS = 1e-3


@dataclass(frozen=True, kw_only=True)
class BermudanValue(OptionValue):
    note: Texts


@dataclass(frozen=True, kw_only=True)
class Coterminals(Rows):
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


def _periods(trade: BermudanSwaption, holidays: Holidays, start: Serials, end: Serials, payment: Serials) -> Periods:
    calendar, name, count = trade.roll(holidays).calendar, trade.swap_rules.day_count, len(start)
    fractions = year_fractions(name, calendar, start, end)
    return Periods(
        1, np.zeros(count, np.int64), start, end, payment, np.full(count, trade.notional), fractions, name, calendar
    )


class Bermudan(OptionPricer[BermudanSwaption]):
    """One trade."""

    @classmethod
    def schedule(cls, batch: Batch[BermudanSwaption], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        """A period's `expiry_date` is the day for notice that delivers the swap from its start."""
        trade = batch.trade
        periods = _periods(trade, holidays, *trade.schedule(holidays).serials)
        last = trade.last_exercise_date
        notice = periods.calendar.advanced(periods.start, -trade.rules.notice_period)
        expiry = np.where(notice > serial(last), 0, notice) if last else notice
        return [PeriodRows.of(periods, expiry, np.array([trade.premium_day(holidays)]))]

    @cached_property
    def periods(self) -> Periods:
        return _periods(self.trade, self.market.holidays, *self.trade.schedule(self.market.holidays).serials)

    @property
    def premium_dates(self) -> Serials:
        return np.array([self.trade.premium_day(self.market.holidays)])

    def notice(self, starts: Serials) -> Serials:
        return self.periods.calendar.advanced(starts, -self.trade.rules.notice_period)

    @cached_property
    def window(self) -> tuple[int, int]:
        """The first and last day for notice."""
        days, last = self.notice(self.periods.start), self.trade.last_exercise_date
        american = self.trade.rules.exercise_style == "american"
        if last is None or (not american and serial(last) >= days[0]):
            return int(days[0]), int(days[days <= serial(last)][-1] if last else days[-1])
        if not days[0] <= serial(last) < self.notice(self.periods.end)[-1]:
            raise InputError(f"last_exercise_date must be from {from_serial(days[0])}, and before the swap ends")
        return int(days[0]), serial(self.periods.calendar.adjust(last, "Preceding"))

    @cached_property
    def starts(self) -> Serials:
        """The swap starts that notice can still deliver."""
        if self.trade.exercise_date or self.trade.exercised:
            return np.empty(0, np.int64)
        first, last = max(self.window[0], self.market.today), self.window[1]
        days, calendar = self.notice(self.periods.start), self.periods.calendar
        starts: Serials = self.periods.start[(days >= first) & (days <= last)]
        if self.trade.rules.exercise_style == "american" and first <= last:
            spaced = calendar.adjusted(np.linspace(first, last, AMERICAN_DATES).astype(np.int64), "Following")
            starts = np.union1d(starts, calendar.advanced(spaced, self.trade.rules.notice_period))
        if not len(starts):
            raise InputError(
                f"its last exercise date was {from_serial(last)}: give exercise_date, or set exercised to no"
            )
        return starts

    def _leg(self, periods: Periods, curve: str, *, past: bool = False) -> Leg:
        floating = floating_leg(self.trade.swap_rules, self.market.holidays)
        leg = on_market(periods, floating, curve, self.market, self.problems, past=past)
        self.problems.raise_first()
        return leg

    def swap_from(self, start: int) -> Periods:
        """What exercise delivers. Between two rolls, that has a short first period."""
        rest = self.periods.take(self.periods.end > start)
        return _periods(self.trade, self.market.holidays, np.maximum(rest.start, start), rest.end, rest.payment)

    @cached_property
    def delivered_swap(self) -> Periods | None:
        """The swap that notice has delivered."""
        if (day := self.trade.exercise_date) is None:
            if self.trade.exercised and self.window[1] > self.market.today:
                raise InputError(f"it can be exercised until {from_serial(self.window[1])}: leave out exercised")
            return None
        on_a_roll = serial(day) in self.notice(self.periods.start)
        allowed = on_a_roll or (self.trade.rules.exercise_style == "american" and self.periods.calendar.is_open(day))
        if not allowed or not self.window[0] <= serial(day) <= min(self.window[1], self.market.today):
            raise InputError(f"{day} is not one of its exercise dates up to the as-of date: `schedule` lists them")
        return self.swap_from(serial(self.periods.calendar.advance(day, self.trade.rules.notice_period)))

    @cached_property
    def swaps(self) -> dict[int, Leg]:
        """The co-terminal swaps, by their starts."""
        return {start: self._leg(self.swap_from(start), self.curve) for start in self.starts.tolist()}

    @cached_property
    def forwards(self) -> Floats:
        return np.array([swap.par_rate[0] for swap in self.swaps.values()])

    @cached_property
    def strike(self) -> Floats:
        strike = self.in_numbers("rate", lambda: np.append(self.forwards, np.nan)[:1])
        self.problems.raise_first()
        return strike

    def _europeans(self, chosen: Flags) -> Quoted:
        """Some co-terminal swaptions at the trade's strike, at its own volatility or the market's."""
        trade, starts, count = self.trade, self.starts[chosen], int(chosen.sum())
        expiry, places = self.notice(starts), np.arange(count)
        strip = Strip(
            count=count,
            owner=places,
            source=places,
            position=np.ones(count),
            omega=np.full(count, float(trade.omega)),
            weight=np.array([self.swaps[start].annuity[0] for start in starts.tolist()]),
            forward=self.forwards[chosen],
            strike=self.strike.repeat(count),
            sets_from=expiry,
            expiry=expiry,
            live=expiry > self.market.today,
            length=np.rint((self.periods.end[-1] - starts) * 12 / 365.25) / 12,
        )
        problems = Problems()  # by swaption
        if trade.quote_format:
            model: Model = "black" if trade.black_vol is not None else "normal"
            check_model(strip, model, problems)
            quoted = Quoted(strip, model, "none", np.full(count, getattr(trade, trade.quote_format)), self.market.today)
        else:
            quoted = self.surfaces()[0].quoted(strip, problems)
        problems.raise_first()
        return quoted

    @cached_property
    def later(self) -> Flags:
        """The starts for which notice is given after the as-of date."""
        return self.notice(self.starts) > self.market.today

    @cached_property
    def exercise_value(self) -> float:
        """What notice on the as-of date would deliver, if that is worth having."""
        today = self._europeans(~self.later)
        return float((today.strip.weight * today.payoff).max(initial=0.0))

    @cached_property
    def model(self) -> GaussianModel:
        trade, market, first = self.trade, self.market, self.starts[self.later][0]
        cuts = np.union1d(self.starts[self.later], self.periods.end[self.periods.end > first])
        swaps = [self.swaps.get(cut) or self._leg(self.swap_from(cut), self.curve) for cut in cuts[:-1].tolist()]
        annuity = -np.diff([*(swap.annuity[0] for swap in swaps), 0.0])
        floating = -np.diff([*(swap.annuity[0] * swap.par_rate[0] for swap in swaps), 0.0])
        nominals = annuity / (np.diff(cuts) / DAYS_IN_YEAR * market.factors(self.curve, cuts[1:]))
        pieces = Pieces(cuts, nominals, floating / annuity, trade.roll().months, trade.rules.currency)
        last = int(cuts[-1]) + DAYS_IN_YEAR
        curves = (market.ql_curve(name, last) for name in (trade.swap_rules.index, self.curve))
        return GaussianModel(self._europeans(self.later), pieces, trade.rules.mean_reversion, *curves)

    @cached_property
    def calibrated(self) -> Calibration:
        with self.market.in_force():
            return self.model.calibrate()

    @cached_property
    def holding_value(self) -> float:
        """The model's value of not giving notice on the as-of date."""
        with self.market.in_force():
            return float(self.model.bermudan(self.calibrated.vols).NPV())

    @property
    def european_values(self) -> Floats:
        return self.model.europeans.strip.weight * self.model.europeans.payoff

    @property
    def misfit(self) -> Floats:
        """Each later co-terminal swaption's value in the model, less the market's."""
        return self.calibrated.time_values - self.model.europeans.time_value

    @cached_property
    def option_value(self) -> Floats:
        """The grid's error can leave the engine a hair under a European, which the option is never worth less than."""
        held = [self.holding_value, *self.european_values] if self.later.any() else []
        return np.array([max([self.exercise_value, *held])])

    def delivered(self) -> list[Payments]:
        if not (periods := self.delivered_swap):
            self.starts  # noqa: B018 (it refuses a trade that has run out and does not say how)
            return []
        trade = self.trade
        leg = self._leg(periods, swap_curve(trade.swap_rules), past=self.past)
        amounts = leg.amounts(trade.sign * trade.omega, [-self.strike[leg.owner]], trade.swap_rules.cash_decimals)
        return [Payments(Flows.interest(leg, amounts), leg.discount)]

    def cashflows(self) -> list[Flows]:
        """Until it is exercised, only the premium has a date and an amount."""
        return [*self.agreed_premium(), *(each.flows for each in self.delivered())]

    def value(self) -> OptionValue:
        if not len(self.starts):
            return self._value(self.strike, None)
        value, notes = self._value(self.strike, self.forwards[:1]), []
        if self.later.any() and np.abs(self.misfit).max() > _FITS * self.option_value[0]:
            notes.append("the model cannot fit every co-terminal swaption: see its calibration")
        if self.later.any() and np.any(self.model.europeans.extrapolated):
            notes.append(EXTRAPOLATED)
        if self.window[0] < self.market.today:
            notes.append("it is taken not to have been exercised so far")
        return BermudanValue(**vars(value), note=np.array(["; ".join(notes) or None], object))

    def other_curves(self) -> set[str]:
        return swap_curves(self.trade.swap_rules, self.market)

    def surfaces(self) -> list[MarketSurface]:
        return [Swaptions.surface(self.market, self.trade.rules.currency)]

    def calibration(self) -> list[Coterminals]:
        if self.delivered_swap or not self.later.any():
            return []
        europeans = self.model.europeans
        rows = Coterminals(
            owner=np.zeros(europeans.strip.count, np.int64),
            expiry_date=europeans.strip.expiry,
            accrual_start=self.starts[self.later],
            forward=europeans.strip.forward,
            strike=europeans.strip.strike,
            model=europeans.model,
            vol=europeans.vol,
            market_value=self.european_values,
            model_value=self.european_values + self.misfit,
            model_vol=self.calibrated.vols,
            mean_reversion=self.trade.rules.mean_reversion,
        )
        return [rows]
