"""The two legs of a USDZAR basis swap on a market."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.curves.instruments import USD_CSA
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import Floats, Serials, from_serial
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.periods import Leg, Periods, discounted, on_market
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED, PROJECTED
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.ccbs.terms import CCBS
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.results import Flows, PeriodRows, Value
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, round_half_up

CURVES = {"USD": "SOFR", "ZAR": USD_CSA}
_LONG_LENDS = {"USD": 1, "ZAR": -1}


class BasisSwap(Pricer[CCBS]):
    """One trade. Settled flows need no curve."""

    @classmethod
    def schedule(cls, batch: Batch[CCBS], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        """Both legs have the same dates. The notional and year fraction are the USD leg's."""
        return [PeriodRows.of(batch.periods(batch.trade.rules.usd_day_count, holidays, problems)[1])]

    def _cents(self, amount: float) -> float:
        return float(round_half_up(exact(amount), self.trade.rules.cash_decimals))

    @cached_property
    def periods(self) -> dict[str, Periods]:
        """By currency, both on the USD notional."""
        rules = self.trade.rules
        _, usd = self.batch.periods(rules.usd_day_count, self.market.holidays, self.problems)
        self.problems.raise_first()
        fraction = year_fractions(rules.zar_day_count, usd.calendar, usd.start, usd.end)
        return {"USD": usd, "ZAR": replace(usd, fraction=fraction, day_count=rules.zar_day_count)}

    @property
    def acfr_rules(self) -> dict[str, AcfrRules]:
        return {"USD": self.trade.rules.usd_acfr_rules, "ZAR": self.trade.rules.zar_acfr_rules}

    @cached_property
    def roll(self) -> Roll:
        return self.trade.roll(self.market.holidays)

    @cached_property
    def fx_rate(self) -> float:
        if self.trade.fx_rate is None and self.trade.trade_date != self.market.as_of:
            raise InputError("give fx_rate, the rand per dollar that was agreed: spot stands in only on the trade date")
        return self.trade.fx_rate or self.market.spot_rate()

    @cached_property
    def zar_notional(self) -> float:
        return self._cents(self.trade.notional * self.fx_rate)

    @cached_property
    def value_days(self) -> Serials:
        """Each period's start, and maturity, on a day when both currencies can be paid."""
        periods = self.periods["USD"]
        return self.roll.payment_calendar.advanced(np.append(periods.start, periods.end[-1]), 0)

    @cached_property
    def exchange_days(self) -> Serials:
        periods = self.periods["USD"]
        days = np.append(periods.start, periods.end[-1])
        return self.roll.payment_calendar.advanced(days, self.trade.rules.exchange_lag)

    @cached_property
    def reset_days(self) -> Serials:
        """The day on which the spot rate is for delivery on each period's start."""
        return self.roll.spot_calendar.advanced(self.value_days[:-1], -self.roll.spot_lag)

    @cached_property
    def known_notionals(self) -> list[float]:
        """The USD notionals of the first periods, as far as they are set."""
        trade, count = self.trade, len(self.reset_days)
        if trade.rules.notional_type == "constant":
            return [trade.notional] * count
        needed = np.count_nonzero(self.reset_days[1:] < self.market.today)
        possible = np.count_nonzero(self.reset_days[1:] <= self.market.today)
        if not needed <= len(trade.fx_resets) <= possible:
            days = ", ".join(str(from_serial(day)) for day in self.reset_days[1 : needed + 1])
            wanted = f"the USDZAR rates fixed on {days}" if needed else "no rate yet"
            raise InputError(f"fx_resets has {len(trade.fx_resets)} rates, and needs {wanted}")
        return [trade.notional, *(self._cents(self.zar_notional / rate) for rate in trade.fx_resets)]

    @cached_property
    def notionals(self) -> dict[str, Floats]:
        later = self.value_days[len(self.known_notionals) : -1]
        forward = self.zar_notional / self.market.forward_fx(later) if len(later) else np.empty(0)
        return {
            "USD": np.append(self.known_notionals, forward),
            "ZAR": np.full(len(self.reset_days), self.zar_notional),
        }

    @cached_property
    def legs(self) -> dict[str, Leg]:
        legs, market = {}, self.market
        for currency, acfr in self.acfr_rules.items():
            periods = replace(self.periods[currency], notional=self.notionals[currency])
            floating = OvernightLeg(acfr, market.holidays)
            legs[currency] = on_market(periods, floating, CURVES[currency], market, self.problems, past=self.past)
        self.problems.raise_first()
        return legs

    def exchanges(self, currency: str, sign: int = 1) -> Flows:
        """Notional payments as the lender of the currency sees them."""
        count = len(self.reset_days)
        amount = -np.diff(self.notionals[currency], prepend=0, append=0)
        set_so_far = len(self.known_notionals) if currency == "USD" else count
        status = np.where(np.minimum(np.arange(count + 1), count - 1) < set_so_far, FIXED, PROJECTED)
        amount = np.where(status == FIXED, np.round(amount, self.trade.rules.cash_decimals), amount)
        paid = ((amount != 0) | (status != FIXED)) & self.trade.rules.notional_exchange
        return Flows(
            owner=np.zeros(paid.sum(), np.int64),
            kind="notional",
            currency=currency,
            payment_date=self.exchange_days[paid],
            amount=sign * amount[paid],
            status=status[paid],
        )

    def interest(self, currency: str, basis: float) -> Floats:
        """As the lender of the currency sees it."""
        leg = self.legs[currency]
        spread = np.full(len(leg.start), basis if currency == "ZAR" else 0.0)
        return leg.amounts(1.0, [spread], self.trade.rules.cash_decimals)

    def leg_value(self, currency: str, basis: float) -> float:
        exchanges = self.exchanges(currency)
        factors = discounted(self.market, CURVES[currency], exchanges.payment_date, exchanges.owner, self.problems)
        return float(self.interest(currency, basis) @ self.legs[currency].discount + exchanges.amount @ factors)

    @cached_property
    def usd_value(self) -> float:
        return self.leg_value("USD", 0.0)

    @cached_property
    def fx_today(self) -> float:
        return float(self.market.forward_fx(np.array([self.market.today]))[0])

    @cached_property
    def fair_basis(self) -> Floats:
        annuity = self.legs["ZAR"].annuity
        return (self.usd_value * self.fx_today - self.leg_value("ZAR", 0.0)) / np.where(annuity == 0, np.nan, annuity)

    @cached_property
    def basis(self) -> float:
        basis = self.in_numbers("rate", lambda: self.fair_basis)
        self.problems.raise_first()
        return float(basis[0])

    @property
    def is_paid(self) -> bool:
        last_exchange = self.exchange_days[-1] * self.trade.rules.notional_exchange
        return bool(max(self.periods["USD"].payment[-1], last_exchange) <= self.market.today)

    def cashflows(self) -> list[Flows]:
        flows = []
        for currency, lends in _LONG_LENDS.items():
            sign = self.trade.sign * lends
            coupons = Flows.interest(self.legs[currency], sign * self.interest(currency, self.basis), currency)
            flows += [coupons, self.exchanges(currency, sign)]
        return flows

    def npv(self) -> Floats:
        if self.is_paid:
            return np.zeros(1)
        basis = self.basis
        in_rand = self.usd_value * self.fx_today - self.leg_value("ZAR", basis)
        return np.array([self.trade.sign * (in_rand if self.trade.currency == "ZAR" else in_rand / self.fx_today)])

    def value(self) -> Value:
        return Value(npv=self.npv(), rate=np.array([self.basis]), atm_rate=None if self.is_paid else self.fair_basis)

    def curves(self) -> set[str]:
        return {*CURVES.values(), *(rules.index for rules in self.acfr_rules.values())}

    def struck(self) -> Batch[CCBS]:
        return self.batch if self.is_paid else self.batch.with_terms(rate=np.array([self.basis]), fx_rate=self.fx_rate)
