"""Floating rate notes on a market."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.day_counts import year_fractions
from zaronia_ql.dates.serials import Flags, Floats, Indices, Serials, from_serial
from zaronia_ql.legs.leg import floating_leg
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.stacks import placed
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.notes.coupons import NO_VOLATILITY, Coupons
from zaronia_ql.products.notes.pricing import Payments
from zaronia_ql.products.notes.terms import QUOTES, FloatingRateNote
from zaronia_ql.products.options.strips import OPTIONLET_WIDTH
from zaronia_ql.products.options.value import EXTRAPOLATED
from zaronia_ql.products.protocol import Pricer
from zaronia_ql.products.results import Flows, PeriodRows, Texts, Value, add_note
from zaronia_ql.values.errors import notice
from zaronia_ql.values.fields import MAX_SPREAD
from zaronia_ql.volatility.quotes import VolQuote

_PAR = 100
_LARGE_MARGIN = 0.06
"""Few notes pay this much over their index, and few whole coupons are less."""


@dataclass(frozen=True, kw_only=True)
class NoteValue(Value):
    market_spread: Floats
    spread_delta: Floats
    """The change in `npv` for +1bp in the market spread."""
    settlement_date: Serials
    all_in_price: Floats
    clean_price: Floats
    note: Texts


class Notes(Pricer[FloatingRateNote]):
    marks = (*QUOTES, "normal_vol")

    @classmethod
    def schedule(cls, batch: Batch[FloatingRateNote], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        return [PeriodRows.of(batch.periods(batch.trade.rules.day_count, holidays, problems)[1])]

    @cached_property
    def coupons(self) -> Coupons:
        periods = self.batch.periods(self.trade.rules.day_count, self.market.holidays, self.problems)[1]
        settles = self._settlement(self.batch.timing.trade_date)
        self.problems.where(
            periods.total(periods.payment > settles[periods.owner]) == 0,
            lambda at: f"its trade settles on {from_serial(settles[at])}, when it is already repaid: check its dates",
        )
        if (self.rate() >= _LARGE_MARGIN).any():
            notice(f"a note's rate of {self.rate().max():.4%} is taken as its margin: check that it is not the coupon")
        return Coupons(self.batch, periods, self.market, self.problems, self.paid_after)

    def _settlement(self, days: Serials) -> Serials:
        return self.trade.roll(self.market.holidays).payment_calendar.advanced(days, self.trade.rules.settlement_lag)

    @cached_property
    def today(self) -> Serials:
        return np.full(len(self.batch), self.market.today)

    @cached_property
    def settlement_dates(self) -> Serials:
        """Of a trade on the as-of date. A note that has yet to be issued settles when it is."""
        days, periods = self._settlement(self.today), self.coupons.periods
        first = periods.rank == 0
        np.maximum.at(days, periods.owner[first], periods.start[first])
        return days

    @cached_property
    def forgone(self) -> Flags:
        """The coupons that the holder does not get, as her trade settled after their books closed."""
        traded, leg = self.batch.timing.trade_date, self.coupons.leg
        return (self.coupons.books_close <= self._settlement(traded)[leg.owner]) & (traded[leg.owner] < leg.payment)

    def _years(self, start: Serials, end: Serials) -> Floats:
        return year_fractions(self.coupons.leg.day_count, self.coupons.leg.calendar, start, end)

    def _payments(self, days: Serials, is_ex: Flags) -> Payments:
        """After each note's day. One that starts after the as-of date is discounted to then on the overnight curve."""
        coupons, leg, day = self.coupons, self.coupons.leg, days[self.coupons.leg.owner]
        is_first = leg.rank == 0
        since = np.maximum(np.where(is_first, leg.start, np.roll(leg.payment, 1)), day)
        waits = np.flatnonzero(is_first & (day < leg.start))
        grown = 1 / self.problems.of(self.market.discounts(self._overnight, leg.start[waits]), leg.owner[waits])
        return Payments(
            leg.count,
            leg.owner,
            day=leg.payment,
            amount=~is_ex * coupons.amounts + leg.is_last * leg.notional,
            rate=coupons.discount_rates(days),
            years=self._years(np.minimum(since, leg.payment), leg.payment),
            growth_before=placed(len(day), [(waits, grown)], 1.0),
            years_before=placed(len(day), [(waits, self._years(day[waits], leg.start[waits]))], 0.0),
        ).take(leg.payment > day)

    @cached_property
    def held(self) -> Payments:
        """What the holder has to come."""
        return self._payments(self.today, self.forgone)

    @cached_property
    def traded(self) -> tuple[Payments, Floats]:
        """What a buyer on the as-of date has to come, and the interest that she pays for."""
        is_ex = self.coupons.is_ex(self.settlement_dates)
        return self._payments(self.settlement_dates, is_ex), self.coupons.accrued(self.settlement_dates, is_ex)

    @cached_property
    def market_spread(self) -> Floats:
        numbers = self.batch.numbers
        if (price := numbers.get("all_in_price", numbers.get("clean_price"))) is None:
            return numbers.get("market_spread", numbers["rate"])
        payments, accrued = self.traded
        spread = payments.spread(price * numbers["notional"] / _PAR + accrued * ("clean_price" in numbers))
        is_redeemed = payments.total(payments.day) == 0
        self.problems.where(
            np.isnan(spread) & ~is_redeemed,
            lambda at: (
                f"no market spread within {MAX_SPREAD:.0%} gives a price of {price[at]:g}: write it per 100 of nominal"
            ),
        )
        return np.where(is_redeemed, numbers["rate"], spread)

    def cashflows(self) -> list[Flows]:
        leg, sign = self.coupons.leg, self.trade.sign
        due, last = ~self.forgone, leg.is_last
        interest = Flows.interest(leg.take(due), sign * self.coupons.amounts[due])
        interest = replace(interest, rate=self.coupons.floored_rates[due])
        repaid = Flows(
            owner=leg.owner[last], kind="notional", payment_date=leg.payment[last], amount=sign * leg.notional[last]
        )
        return [interest, repaid]

    def npv(self) -> Floats:
        return self.trade.sign * self.held.all_in(self.market_spread) + 0.0

    def knows_cost(self) -> bool:
        return False

    def accrued(self) -> Floats:
        return self.trade.sign * self.coupons.accrued(self.today, self.forgone)

    def _notes(self) -> Texts:
        trade, leg, notes = self.trade, self.coupons.leg, np.full(len(self.batch), None, object)
        if (trade.market_spread, trade.all_in_price, trade.clean_price) == (None, None, None):
            add_note(notes, leg.owner, "it is discounted at its own margin: give market_spread or a price")
        elif trade.market_spread is None:
            late = leg.owner[leg.is_last & (leg.payment <= self.settlement_dates[leg.owner])]
            add_note(notes, late, "it is discounted at its own margin, as it is repaid before a price would settle")
        if leg.fallback_spread is not None:
            add_note(notes, leg.owner[leg.sets_from < leg.sets_to], "ISDA's fallback stands in for the note's own")
        add_note(notes, np.flatnonzero(self.edges_passed()), EXTRAPOLATED)
        if self.coupons.lacks_volatility:
            add_note(notes, leg.owner[self.coupons.floorlets.strip.live], NO_VOLATILITY)
        return notes

    def value(self) -> NoteValue:
        (payments, accrued), spread, sign = self.traded, self.market_spread, self.trade.sign
        per_100 = np.where(payments.total(payments.day) > 0, _PAR / self.batch.numbers["notional"], np.nan)
        all_in = payments.all_in(spread)
        return NoteValue(
            npv=self.npv(),
            rate=self.rate(),
            atm_rate=spread,
            market_spread=spread,
            spread_delta=sign * self.held.per_basis_point(spread) + 0.0,
            settlement_date=self.settlement_dates,
            all_in_price=all_in * per_100,
            clean_price=(all_in - accrued) * per_100,
            note=self._notes(),
        )

    def rate(self) -> Floats:
        return self.batch.numbers["rate"]

    def struck(self) -> Batch[FloatingRateNote]:
        """A price is held as today's market spread."""
        if self.trade.all_in_price is None and self.trade.clean_price is None:
            return self.batch
        return self.batch.with_terms(all_in_price=None, clean_price=None, market_spread=self.market_spread)

    def curves(self) -> set[str]:
        surface, own = self.coupons.surface, floating_leg(self.trade.rules, self.market.holidays).curves(self.market)
        return {self._overnight, *own, *(surface.curves() if surface else ())}

    def vol_places(self) -> list[int]:
        return surface.places if (surface := self.coupons.surface) else []

    def held_vols(self) -> tuple[VolQuote, ...]:
        return tuple(surface.held()) if (surface := self.coupons.surface) else ()

    def edges_passed(self) -> Indices:
        edges = self.coupons.floorlets.edges_passed if self.coupons.surface else None
        return super().edges_passed() if edges is None else self.coupons.leg.total(edges).astype(np.int64)

    def width(self) -> int:
        return OPTIONLET_WIDTH * len(self.coupons.periods.owner)

    @property
    def _overnight(self) -> str:
        return currency_index(self.trade.rules.currency).name
