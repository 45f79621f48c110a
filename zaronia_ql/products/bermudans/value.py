"""A Bermudan's days of exercise, the co-terminal swaps that they deliver, and what it becomes after notice."""

from functools import cached_property

import numpy as np

from zaronia_ql.dates.calendars import Calendar, Holidays
from zaronia_ql.dates.serials import Floats, Indices, Serials, from_serial, serial
from zaronia_ql.legs.distinct import distinct
from zaronia_ql.legs.periods import Accruals, Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.bermudans.rights import SwapRights
from zaronia_ql.products.bermudans.terms import BermudanSwaption
from zaronia_ql.products.options.value import Delivery, Payments, on_the_clock
from zaronia_ql.products.results import Flows, PeriodRows
from zaronia_ql.products.swaps.value import swap_curve
from zaronia_ql.products.swaptions.exercise import NEEDS_THE_AMOUNT, Exercise, settlement_values
from zaronia_ql.values.errors import InputError


def _periods(trade: BermudanSwaption, holidays: Holidays, dates: Serials, owner: Indices | None = None) -> Periods:
    """`dates` has rows of starts, ends and payment dates."""
    calendar, name, (start, end, payment) = trade.roll(holidays).calendar, trade.swap_rules.day_count, dates
    owner, (kinds, place) = np.zeros(len(start), np.int64) if owner is None else owner, distinct([start, end])
    accruals = Accruals.of(start[kinds], end[kinds], payment[kinds], name, calendar)
    return Periods(int(owner[-1]) + 1, owner, np.full(len(start), trade.notional), place, accruals, name, calendar)


def _notice(trade: BermudanSwaption, calendar: Calendar, starts: Serials) -> Serials:
    """The day for notice of a swap that starts on each of these days. It is never after the start."""
    days = trade.rules.notice_period
    return calendar.advanced(starts, -days) if days else calendar.adjusted(starts, "Preceding")


class Bermudan(SwapRights[BermudanSwaption]):
    @classmethod
    def schedule(cls, batch: Batch[BermudanSwaption], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        """A period's `expiry_date` is the day for notice that delivers the swap from its start."""
        trade = batch.trade
        periods = _periods(trade, holidays, trade.schedule(holidays).serials)
        last = trade.last_exercise_date
        notice = _notice(trade, periods.calendar, periods.start)
        expiry = np.where(notice > serial(last), 0, notice) if last else notice
        return [PeriodRows.of(periods, expiry, np.array([trade.premium_day(holidays)]))]

    @property
    def omega(self) -> int:
        return self.trade.omega

    @cached_property
    def periods(self) -> Periods:
        return _periods(self.trade, self.market.holidays, self.trade.schedule(self.market.holidays).serials)

    def notice(self, starts: Serials) -> Serials:
        return _notice(self.trade, self.periods.calendar, starts)

    def start(self, notices: Serials) -> Serials:
        """That of the swap which notice delivers: a roll, or for an American between two, after the notice period."""
        rolls = dict(zip(self.notice(self.periods.start).tolist(), self.periods.start.tolist(), strict=True))
        between = self.periods.calendar.advanced(notices, self.trade.rules.notice_period)
        return np.array([*map(rolls.get, notices.tolist(), between.tolist())], np.int64)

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
    def notices(self) -> Serials:
        if self.trade.exercise_date or self.trade.exercised:
            return np.empty(0, np.int64)
        first, last = max(self.window[0], self.market.today), self.window[1]
        if first > last:
            raise InputError(
                f"its last exercise date was {from_serial(last)}: give exercise_date, or set exercised to no"
            )
        if self.trade.rules.exercise_style == "american":
            return self.periods.calendar.open_days(first, last)
        days = self.notice(self.periods.start)
        return days[(days >= first) & (days <= last)]

    def swaps_from(self, starts: Serials) -> Periods:
        """What is left of the swap from each of these days. Between two rolls, it has a short first period."""
        whole = self.periods
        owner, kept = np.nonzero(whole.end > starts[:, None])
        dates = np.array([np.maximum(whole.start[kept], starts[owner]), whole.end[kept], whole.payment[kept]])
        return _periods(self.trade, self.market.holidays, dates, owner)

    @cached_property
    def swap_periods(self) -> Periods:
        return self.swaps_from(self.start(self.notices))

    @property
    def atm_rate(self) -> Floats:
        """The first swap's."""
        return self.swaps.par_rate[:1] if len(self.notices) else np.full(1, np.nan)

    def notes(self) -> list[str]:
        has_opened = self.window[0] < self.market.today
        return super().notes() + ["it is taken not to have been exercised so far"] * has_opened

    @cached_property
    def exercised_on(self) -> int | None:
        if (day := self.trade.exercise_date) is None:
            if self.trade.exercised and self.window[1] > self.market.today:
                raise InputError(f"it can be exercised until {from_serial(self.window[1])}: leave out exercised")
            return None
        on_a_roll = serial(day) in self.notice(self.periods.start)
        allowed = on_a_roll or (self.trade.rules.exercise_style == "american" and self.periods.calendar.is_open(day))
        if not allowed or not self.window[0] <= serial(day) <= min(self.window[1], self.market.today):
            raise InputError(f"{day} is not one of its exercise dates up to the as-of date: `schedule` lists them")
        return serial(day)

    def delivered_by(self, notice: int) -> Periods:
        return self.swaps_from(self.start(np.array([notice])))

    def _settlement_date(self, notice: int) -> Serials:
        rules = self.trade.rules
        lag = rules.cash_settlement_lag if rules.settlement == "cash" else 0
        return self.periods.calendar.advanced(np.array([notice]), lag or 0)

    def _settlement(self) -> tuple[Floats, Floats]:
        """For notice on the as-of date: the swap's market rate, and what the buyer settles for."""
        trade, today = self.trade, self.market.today
        swap = self.on_market(self.delivered_by(today), swap_curve(trade.swap_rules))
        rate = np.full(1, np.mean(trade.expiry_rate)) if trade.expiry_rate else swap.par_rate
        if trade.settlement_amount is not None:
            return rate, np.array([trade.settlement_amount])
        gain, day = np.maximum(self.omega * (rate - self.strike), 0), self._settlement_date(today)
        return rate, settlement_values(swap, gain, day, trade.swap_rules, self.market, self.problems)

    def _cash(self, notice: int) -> list[Payments]:
        agreed, day = self.trade.settlement_amount, self._settlement_date(notice)
        if not self.is_wanted(day)[0]:
            return []
        if agreed is None and notice < self.market.today:
            raise InputError(NEEDS_THE_AMOUNT)
        amount = self.trade.sign * (self._settlement()[1] if agreed is None else np.array([agreed]))
        return [self.discounted(Flows(owner=np.zeros(1, np.int64), kind="interest", payment_date=day, amount=amount))]

    @cached_property
    def delivery(self) -> Delivery | None:
        trade = self.trade
        if (notice := self.exercised_on) is None or trade.rules.settlement == "cash":
            return None
        leg = self.on_market(self.delivered_by(notice), swap_curve(trade.swap_rules), self.paid_after)
        return Delivery(leg, trade.swap_rules, np.full(1, trade.sign * self.omega), self.strike)

    def delivered(self) -> list[Payments]:
        if (notice := self.exercised_on) is None:
            self.notices  # noqa: B018 (it refuses a trade that has run out and does not say how)
            return []
        return self._cash(notice) if self.trade.rules.settlement == "cash" else super().delivered()

    def without_hindsight(self) -> list[Batch[BermudanSwaption]]:
        day = self.trade.exercise_date
        return self.undecided(np.array([serial(day) if day else self.window[1]]) > self.market.today)

    def cashflows(self) -> list[Flows]:
        """Until it is exercised, only the premium has a date and an amount."""
        return [*self.agreed_premium(), *(each.flows for each in self.delivered())]

    def exercise(self) -> list[Exercise]:
        rules, today = self.trade.rules, np.array([self.market.today])
        if self.window[1] < today[0] or today[0] not in (self.exercised_on, *self.notices[:1]):
            return []
        rate, amount = self._settlement()
        rows = Exercise(
            expiry_date=today,
            exercise_opens=on_the_clock(today, None, rules.time_zone),
            exercise_closes=on_the_clock(today, rules.exercise_closes, rules.time_zone),
            rate=self.strike,
            swap_rate=rate,
            settlement=rules.settlement,
            settlement_date=self._settlement_date(self.market.today),
            settlement_value=self.trade.sign * amount + 0.0,
            fallback=np.array(["no"], object),
        )
        return [rows]
