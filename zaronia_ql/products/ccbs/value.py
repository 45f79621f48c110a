"""The two legs of USDZAR basis swaps on a market."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from zaronia_ql.conventions.rules import AcfrRules
from zaronia_ql.curves.instruments import USD_CSA
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Roll
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial
from zaronia_ql.legs.leg import Leg, discounted, on_market, to_date
from zaronia_ql.legs.overnight import OvernightLeg
from zaronia_ql.legs.periods import Accruals, Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED, PROJECTED
from zaronia_ql.legs.rounding import as_written
from zaronia_ql.legs.stacks import joined, on_first, pick, placed, totals
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.ccbs.terms import CCBS
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.results import Flows, PeriodRows, Value
from zaronia_ql.values.errors import InputError

CURVES = {"USD": "SOFR", "ZAR": USD_CSA}
_LONG_LENDS = {"USD": 1, "ZAR": -1}


class BasisSwaps(Pricer[CCBS]):
    """Settled flows need no curve."""

    @classmethod
    def schedule(cls, batch: Batch[CCBS], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        """Both legs have the same dates. The notional and year fraction are the USD leg's."""
        return [PeriodRows.of(batch.periods(batch.trade.rules.usd_day_count, holidays, problems)[1])]

    @cached_property
    def roll(self) -> Roll:
        return self.trade.roll(self.market.holidays)

    @property
    def acfr_rules(self) -> dict[str, AcfrRules]:
        return {"USD": self.trade.rules.usd_acfr_rules, "ZAR": self.trade.rules.zar_acfr_rules}

    def exchange_days(self, days: Serials) -> Serials:
        """Those on which notionals are paid, for these starts or ends of periods."""
        return self.roll.payment_calendar.advanced(days, self.trade.rules.exchange_lag)

    @cached_property
    def _all_periods(self) -> Periods:
        return self.batch.periods(self.trade.rules.usd_day_count, self.market.holidays, self.problems)[1]

    @cached_property
    def is_unpaid(self) -> Flags:
        """By trade, whether any of its payments is wanted."""
        periods = self._all_periods
        last = np.maximum(periods.payment, self.exchange_days(periods.end) * self.trade.rules.notional_exchange)
        return periods.total(self.is_wanted(last)) > 0

    @cached_property
    def periods(self) -> dict[str, Periods]:
        """By currency, both on the USD notional. A trade of which no payment is wanted has none."""
        usd, day_count = self._all_periods, self.trade.rules.zar_day_count
        usd = usd.take(self.is_unpaid[usd.owner])
        accruals = Accruals.of(*usd.accruals[:3], day_count, usd.calendar)
        return {"USD": usd, "ZAR": replace(usd, accruals=accruals, day_count=day_count)}

    @property
    def owner(self) -> Indices:
        return self.periods["USD"].owner

    @property
    def number(self) -> Indices:
        """Each period's within its trade, from 0."""
        return self.periods["USD"].rank

    @cached_property
    def fx_rate(self) -> Floats:
        if (agreed := self.batch.numbers.get("fx_rate")) is not None:
            return agreed
        self.problems.where(
            self.batch.timing.trade_date[self.owner] != self.market.today,
            "give fx_rate, the rand per dollar that was agreed: spot stands in only on the trade date",
            self.owner,
        )
        try:
            return np.full(len(self.batch), self.market.spot_rate() if len(self.owner) else np.nan)
        except InputError as error:
            self.problems.where(self.number == 0, str(error), self.owner)
            return np.full(len(self.batch), np.nan)

    @cached_property
    def zar_notional(self) -> Floats:
        """By period."""
        return as_written(self.batch.numbers["notional"] * self.fx_rate, self.trade.rules.cash_decimals)[self.owner]

    @cached_property
    def value_days(self) -> Serials:
        """Each period's start, on a day when both currencies can be paid."""
        return self.roll.payment_calendar.advanced(self.periods["USD"].start, 0)

    @cached_property
    def reset_days(self) -> Serials:
        """The day on which the spot rate is for delivery on each period's start."""
        return self.roll.spot_calendar.advanced(self.value_days, -self.roll.spot_lag)

    @property
    def _resets_so_far(self) -> Indices:
        """By trade, with any of the as-of date."""
        is_past = (self.number > 0) & (self.reset_days <= self.market.today)
        return self.periods["USD"].total(is_past).astype(np.int64)

    @cached_property
    def is_set(self) -> Flags:
        """Whether each period's USD notional is."""
        if self.trade.rules.notional_type == "constant":
            return np.ones(len(self.owner), bool)
        given, periods, resets = len(self.trade.fx_resets), self.periods["USD"], self.number > 0
        needed = resets & (self.reset_days < self.market.today)

        def wanted(trade: int) -> str:
            days = ", ".join(str(from_serial(day)) for day in self.reset_days[needed & (self.owner == trade)])
            rates = f"the USDZAR rates fixed on {days}" if days else "no rate yet"
            return f"fx_resets has {given} rates, and needs {rates}"

        wrong = (periods.total(needed) > given) | (self._resets_so_far < given)
        self.problems.where(wrong & self.is_unpaid, wanted)
        return self.number <= given

    @cached_property
    def notionals(self) -> dict[str, Floats]:
        usd, zar = self.periods["USD"].notional, self.zar_notional
        if self.trade.rules.notional_type == "resetting":
            reset, later = self.is_set & (self.number > 0), ~self.is_set
            fixed = zar[reset] / np.array(self.trade.fx_resets)[self.number[reset] - 1]
            forward = self.problems.of(self.market.forward_fx(self.value_days[later]), self.owner[later])
            cents = as_written(fixed, self.trade.rules.cash_decimals)
            usd = placed(len(usd), [(slice(None), usd), (reset, cents), (later, zar[later] / forward)])
        return {"USD": usd, "ZAR": zar}

    @cached_property
    def legs(self) -> dict[str, Leg]:
        legs, market = {}, self.market
        for currency, acfr in self.acfr_rules.items():
            periods = replace(self.periods[currency], notional=self.notionals[currency])
            floating = OvernightLeg(acfr, market.holidays)
            legs[currency] = on_market(periods, floating, CURVES[currency], market, self.problems, self.paid_after)
        return legs

    def exchanges(self, currency: str, sign: int = 1) -> Flows:
        """Notional payments as the lender of the currency sees them: what each period adds, and the last one's back."""
        rules, periods, notional = self.trade.rules, self.periods[currency], self.notionals[currency]
        last = np.flatnonzero(periods.is_last)
        rows = np.append(np.arange(len(self.owner)), last)
        before = np.where(self.number > 0, np.roll(notional, 1, axis=-1), 0.0)
        amount = joined([before - notional, pick(notional, last)])
        is_fixed = self.is_set[rows] | (currency == "ZAR")
        amount = np.where(is_fixed, np.round(amount, rules.cash_decimals), amount)
        paid = ((on_first(amount) != 0) | ~is_fixed) & rules.notional_exchange
        return Flows(
            owner=self.owner[rows][paid],
            kind="notional",
            currency=currency,
            payment_date=self.exchange_days(np.append(periods.start, periods.end[last])[paid]),
            amount=sign * pick(amount, paid),
            status=np.where(is_fixed[paid], FIXED, PROJECTED),
        )

    def _spread(self, currency: str, basis: Floats | None) -> list[Floats]:
        return [basis] if currency == "ZAR" and basis is not None else []

    def leg_value(self, currency: str, basis: Floats | None = None) -> Floats:
        """As the lender of the currency sees it."""
        interest = self.legs[currency].worth(self._spread(currency, basis), self.trade.rules.cash_decimals)
        exchanges = self.exchanges(currency)
        factors = discounted(self.market, CURVES[currency], exchanges.payment_date, exchanges.owner, self.problems)
        return interest + totals(exchanges.owner, exchanges.amount * factors, len(self.batch))

    @cached_property
    def fx_today(self) -> Floats:
        """By trade. One that is all paid needs none."""
        unpaid = np.flatnonzero(self.is_unpaid)
        rates = self.problems.of(self.market.forward_fx(np.full(len(unpaid), self.market.today)), unpaid)
        return placed(len(self.batch), [(unpaid, rates)], 1.0)

    @cached_property
    def usd_value(self) -> Floats:
        """In rand."""
        return self.leg_value("USD") * self.fx_today

    @cached_property
    def fair_basis(self) -> Floats:
        annuity = self.legs["ZAR"].annuity
        return (self.usd_value - self.leg_value("ZAR")) / np.where(annuity == 0, np.nan, annuity)

    @cached_property
    def basis(self) -> Floats:
        return self.in_numbers("rate", lambda: self.fair_basis)

    def _interest(self, leg: Leg, currency: str) -> Floats:
        """By period, as the lender of the currency sees it."""
        spread = [each[leg.owner] for each in self._spread(currency, self.basis)]
        return leg.amounts(spread, self.trade.rules.cash_decimals)

    def cashflows(self) -> list[Flows]:
        flows = []
        for currency, lends in _LONG_LENDS.items():
            leg, sign = self.legs[currency], self.trade.sign * lends
            interest = Flows.interest(leg, sign * self._interest(leg, currency), currency)
            flows += [interest, self.exchanges(currency, sign)]
        return flows

    def proceeds(self) -> list[Flows]:
        """Payments in the other currency count at today's rate."""
        own = self.trade.currency
        rate = self.fx_today if own == "ZAR" else 1 / self.fx_today
        return [
            each if each.currency == own else replace(each, amount=each.amount * rate[each.owner])
            for each in self.cashflows()
        ]

    def _for_the_holder(self, in_rand: Floats) -> Floats:
        """From the long side's, and in the trade's currency."""
        return self.trade.sign * (in_rand if self.trade.currency == "ZAR" else in_rand / self.fx_today) + 0.0

    def npv(self) -> Floats:
        basis = self.basis
        return self._for_the_holder(self.usd_value - self.leg_value("ZAR", basis))

    def accrued(self) -> Floats:
        def of(currency: str) -> Floats:
            floating = OvernightLeg(self.acfr_rules[currency], self.market.holidays)
            leg = to_date(self.legs[currency], floating, self.market)
            return leg.total(self._interest(leg, currency))

        return self._for_the_holder(of("USD") * self.fx_today - of("ZAR"))

    def value(self) -> Value:
        return Value(npv=self.npv(), rate=self.basis, atm_rate=self.fair_basis)

    def rate(self) -> Floats:
        return self.basis

    def width(self) -> int:
        return 10 * len(self.owner) if self.trade.rules.notional_type == "resetting" else 15 * len(self.batch)

    def curves(self) -> set[str]:
        return {*CURVES.values(), *(rules.index for rules in self.acfr_rules.values())}

    def agreed(self) -> Batch[CCBS]:
        batch = super().agreed()
        if self.trade.fx_rate or np.isnan(self.fx_rate).any():
            return batch
        return batch.with_terms(fx_rate=self.fx_rate)

    def without_hindsight(self) -> list[Batch[CCBS]]:
        if not (resets := self.trade.fx_resets):
            return [self.batch]
        known = self._resets_so_far
        return [self.batch.take(known == n).with_terms(fx_resets=resets[:n]) for n in np.unique(known).tolist()]
