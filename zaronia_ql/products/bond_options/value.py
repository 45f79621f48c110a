"""A bond option on a market."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import scipy  # its subpackages load on first use

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import DAYS_IN_YEAR
from zaronia_ql.dates.serials import Floats, Serials, serial
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED, PROJECTED
from zaronia_ql.legs.stacks import joined
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.bond_options.bonds import FACE, TreasuryBond
from zaronia_ql.products.bond_options.model import ExerciseDays
from zaronia_ql.products.bond_options.terms import MILLION, BondOption
from zaronia_ql.products.options.value import OptionPricer, OptionValue, Payments, on_the_clock
from zaronia_ql.products.results import Flows, PeriodRows, Rows, Texts
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.fields import MAX_NORMAL_VOL
from zaronia_ql.values.numbers import BASIS_POINT


@dataclass(frozen=True, kw_only=True)
class BondOptionValue(OptionValue):
    normal_vol: float | None
    black_vol: float | None
    premium_per_million: Floats


@dataclass(frozen=True, kw_only=True)
class Exercise(Rows):
    expiry_date: int
    exercise_closes: Texts
    rate: float
    bond_yield: float
    settlement: str
    settlement_date: int
    settlement_value: float


class BondOptionPricer(OptionPricer[BondOption]):
    """One trade."""

    marks = (*OptionPricer.marks, "bond_yield", "repo_rate")

    @classmethod
    def schedule(cls, batch: Batch[BondOption], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        trade, expiry = batch.trade, batch.trade.expiry(holidays)
        settles = serial(trade.settlement_date(expiry, holidays))
        premium = trade.premium_day(holidays)
        return [
            PeriodRows(payment_date=settles, notional=trade.notional, expiry_date=serial(expiry), premium_date=premium)
        ]

    @property
    def premium_dates(self) -> Serials:
        return np.array([self.trade.premium_day(self.market.holidays)])

    @cached_property
    def bond(self) -> TreasuryBond:
        rules = self.trade.rules
        return TreasuryBond(self.trade.coupon, self.trade.bond_maturity, rules, self.market.calendar(rules.calendar))

    @cached_property
    def expiry(self) -> date:
        return self.trade.expiry(self.market.holidays)

    def settles(self, exercise: date) -> date:
        return self.trade.settlement_date(exercise, self.market.holidays)

    def discount(self, day: date) -> Floats:
        return self.market.factors(self.curve, np.array([serial(day)]))

    def _carry(self, day: date) -> Floats:
        """A discount factor for financing the bond."""
        rate, days = self.trade.repo_rate, (day - self.settles(self.market.as_of)).days
        return self.discount(day) if rate is None else np.array([1 / (1 + rate * days / DAYS_IN_YEAR)])

    @property
    def spot_yield(self) -> float:
        if self.trade.bond_yield is None:
            raise InputError("give bond_yield, the bond's market yield on the as-of date")
        return self.trade.bond_yield

    def forward_price(self, settle: date) -> Floats:
        bond, spot = self.bond, self.settles(self.market.as_of)
        received = map(bond.payment_date, range(bond.coupons_due(settle), bond.coupons_due(spot)))
        coupons = bond.half_coupon * sum(map(self._carry, received))
        return (bond.price(spot, self.spot_yield) * self._carry(spot) - coupons) / self._carry(settle)

    def _yield_for(self, settle: date) -> float:
        return self.bond.yield_and_duration(settle, self.forward_price(settle))[0].item()

    @cached_property
    def forward_yield(self) -> float:
        return self._yield_for(self.settles(self.expiry))

    @property
    def atm_rate(self) -> float:
        forward = str(self.trade.rate).startswith("ATMF") or self.trade.rules.at_the_money == "forward"
        return self.forward_yield if forward else self.spot_yield

    @cached_property
    def strike(self) -> float:
        strike = self.in_numbers("rate", lambda: np.array([self.atm_rate]))
        self.problems.raise_first()
        return float(strike[0])

    @cached_property
    def exercised_on(self) -> date | None:
        """The day of exercise, if there has been one."""
        trade, today = self.trade, self.market.as_of
        day = trade.exercise_date or self.expiry
        said = (
            trade.exercised
            or trade.exercise_date
            or (trade.expiry_rate is not None and trade.rules.settlement == "cash")
        )
        if said and not trade.trade_date <= day <= min(today, self.expiry):
            raise InputError(
                f"it cannot have been exercised or have lapsed on {day}: check the dates, or leave that out"
            )
        if day != self.expiry and not self.market.calendar(trade.rules.calendar).is_open(day):
            raise InputError(f"exercise_date must be a business day, and {day} is not")
        if not said and self.expiry < today:
            raise InputError(f"it expired on {self.expiry}: say whether it was exercised")
        return day if said and trade.exercised != "no" else None

    @property
    def is_open(self) -> bool:
        return self.exercised_on is None and self.trade.exercised is None

    def difference(self, settle: date, market_yield: float) -> float:
        """The par method: the settled amounts at the market yield and at the strike, as the buyer nets them."""
        at_market, at_strike = (
            self.bond.amount(settle, each, self.trade.notional) for each in (market_yield, self.strike)
        )
        return round(self.trade.omega * (at_market - at_strike), self.trade.rules.cash_decimals)

    def exercise_value(self, day: date) -> float:
        """What exercise is worth to the buyer on its settlement date."""
        settle = self.settles(day)
        if self.trade.rules.settlement == "physical":
            return self.difference(settle, self.spot_yield)
        if self.trade.expiry_rate is None:
            raise InputError("give expiry_rate, the bond's market yield at exercise, for the cash settlement")
        return max(self.difference(settle, self.trade.expiry_rate), 0.0)

    @cached_property
    def days(self) -> ExerciseDays:
        american, today, bond = self.trade.rules.exercise_style == "american", self.market.as_of, self.bond
        days = sorted({*(bond.calendar.business_days(today, self.expiry) if american else ()), self.expiry})
        rows = [self._forward(self.settles(day)) for day in days]
        return ExerciseDays(
            self.market.today, self.trade.omega, np.array([*map(serial, days)]), *map(joined, zip(*rows, strict=True))
        )

    def in_money(self, settle: date) -> tuple[Floats, Floats]:
        """The bond's forward price and the strike's, as amounts today."""
        size = self.trade.notional / FACE * self.discount(settle)
        return size * self.forward_price(settle), size * self.bond.price(settle, self.strike)

    def _forward(self, settle: date) -> tuple[Floats, ...]:
        return *self.in_money(settle), *self.bond.yield_and_duration(settle, self.forward_price(settle))

    def _value_at(self, normal_vol: float) -> Floats:
        return self.days.value(np.full(len(self.days.days), normal_vol))

    @cached_property
    def normal_vol(self) -> float:
        """The yield's, from whichever quote the trade carries. NaN on the expiry date."""
        trade = self.trade
        if self.expiry == self.market.as_of:
            return math.nan
        if trade.normal_vol is not None:
            return trade.normal_vol
        if trade.black_vol is not None:
            return trade.black_vol * self.forward_yield
        if trade.premium_bp is None:
            raise InputError("a bond option needs its own quote: give normal_vol, black_vol or premium_per_million")
        per_bp = trade.notional * BASIS_POINT * float(self.premium_discount[0])
        low = self._value_at(0).item() / per_bp
        high = self._value_at(MAX_NORMAL_VOL).item() / per_bp
        premium = trade.premium_bp
        if not low <= premium <= high:
            raise InputError(
                f"a premium of {premium:g}bp is outside its bounds: it must be from {low:.4f}bp to {high:.4f}bp"
            )
        return float(
            scipy.optimize.brentq(
                lambda vol: self._value_at(vol).item() / per_bp - premium, 0, MAX_NORMAL_VOL, xtol=1e-14
            )
        )

    @property
    def volatility(self) -> float:
        return float(np.nan_to_num(self.normal_vol))

    def quoted_normal_vol(self) -> Floats:
        return np.array([self.normal_vol if self.is_open else 0.0])

    @cached_property
    def option_value(self) -> Floats:
        """A Black volatility is the same share of each day's forward yield."""
        if not self.is_open:
            return np.zeros(1)
        if self.trade.black_vol is None or self.expiry == self.market.as_of:
            return self._value_at(self.volatility)
        if ((yields := self.days.forward_yield)[..., -1] <= 0).any():
            raise InputError("a Black volatility needs a forward yield above zero: quote a Normal volatility")
        return self.days.value(self.trade.black_vol * np.maximum(yields, 0))

    def width(self) -> int:
        return 1

    def _settlement(self, amount: float, status: int = FIXED) -> Flows:
        days = np.array([serial(self.settles(self.exercised_on or self.expiry))])
        amounts = np.array([amount])
        return Flows(
            owner=np.zeros(1, np.int64),
            kind="notional",
            payment_date=days,
            amount=self.trade.sign * amounts,
            status=status,
        )

    def delivered(self) -> list[Payments]:
        if (day := self.exercised_on) and self.settles(day) > self.market.as_of:
            return [self.discounted(self._settlement(self.exercise_value(day)))]
        return []

    def cashflows(self) -> list[Flows]:
        """An open option has its expected payoff. Delivery has the price paid, and not the bond that it buys."""
        trade, flows = self.trade, self.agreed_premium()
        if self.is_open:
            flows.append(
                self._settlement((self.option_value / self.discount(self.settles(self.expiry))).item(), PROJECTED)
            )
        elif (day := self.exercised_on) and trade.rules.settlement == "physical":
            flows.append(
                self._settlement(-trade.omega * self.bond.amount(self.settles(day), self.strike, trade.notional))
            )
        elif day:
            flows.append(self._settlement(self.exercise_value(day)))
        return flows

    def proceeds(self) -> list[Flows]:
        flows = self.agreed_premium()
        if (day := self.exercised_on) and self.is_wanted(np.array([serial(self.settles(day))]))[0]:
            flows.append(self._settlement(self.exercise_value(day)))
        return flows

    def without_hindsight(self) -> list[Batch[BondOption]]:
        return self.undecided(np.array([(self.trade.exercise_date or self.expiry) > self.market.as_of]))

    def value(self) -> BondOptionValue:
        value = self._value(np.array([self.strike]), self.atm_rate if self.is_open else None)
        normal = black = None
        if self.is_open:
            normal = self.normal_vol
            black = self.normal_vol / self.forward_yield if self.forward_yield > 0 else np.nan
        per_million = value.premium / self.trade.notional * MILLION
        return BondOptionValue(**vars(value), normal_vol=normal, black_vol=black, premium_per_million=per_million)

    def other_curves(self) -> set[str]:
        return set()

    def exercise(self) -> list[Exercise]:
        trade, rules, today = self.trade, self.trade.rules, self.market.as_of
        day = self.exercised_on if trade.exercise_date and self.exercised_on else self.expiry
        if day < today:
            raise InputError(
                f"it {'expired' if day == self.expiry else 'was exercised'} on {day}: use that day's market"
            )
        expiry, settle = serial(day), self.settles(day)
        level = self._yield_for(settle) if trade.expiry_rate is None else trade.expiry_rate
        amount = 0.0 if trade.exercised == "no" else max(self.difference(settle, level), 0.0)
        rows = Exercise(
            expiry_date=expiry,
            exercise_closes=on_the_clock(np.array([expiry]), rules.exercise_closes, rules.time_zone),
            rate=self.strike,
            bond_yield=level,
            settlement=rules.settlement,
            settlement_date=serial(settle),
            settlement_value=trade.sign * amount + 0.0,
        )
        return [rows]
