"""An American swaption that is still open: each day up to its expiry delivers a swap of the whole tenor."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import Timing
from zaronia_ql.dates.serials import Floats, Serials, serial
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.bermudans.rights import SwapRights
from zaronia_ql.products.results import Flows, PeriodRows, Rows
from zaronia_ql.products.swaptions.terms import Swaption
from zaronia_ql.products.swaptions.value import Swaptions, expiring_on
from zaronia_ql.values.errors import InputError


class American(SwapRights[Swaption]):
    @classmethod
    def schedule(cls, batch: Batch[Swaption], holidays: Holidays, problems: Problems) -> list[PeriodRows]:
        """That of exercise at expiry."""
        return Swaptions.schedule(batch, holidays, problems)

    @property
    def omega(self) -> int:
        return self.trade.parts[0][0]

    @cached_property
    def notices(self) -> Serials:
        holidays, today = self.market.holidays, self.market.today
        if serial(expiry := self.trade.schedule(holidays).forward_date) < today:
            raise InputError(f"it expired on {expiry}: say whether it was exercised, and if early, give exercise_date")
        return np.union1d(self.trade.roll(holidays).forward_calendar.open_days(today, serial(expiry)), serial(expiry))

    @cached_property
    def swap_periods(self) -> Periods:
        """The last is the European's, which an effective_date may set."""
        early, problems = expiring_on(self.batch, self.notices), Problems()
        timing = Timing(*np.column_stack([np.array(early.timing)[:, :-1], np.array(self.batch.timing)]))
        _, periods = Swaptions.resolve(replace(early, timing=timing), self.market.holidays, problems)
        problems.raise_first()
        return periods

    @property
    def atm_rate(self) -> Floats:
        """The European's."""
        return self.swaps.par_rate[-1:]

    def cashflows(self) -> list[Flows]:
        """Until it is exercised, only the premium has a date and an amount."""
        self.notices  # noqa: B018 (it refuses a trade that has run out and does not say how)
        return self.agreed_premium()

    def exercise(self) -> Sequence[Rows]:
        return Swaptions(self.batch, self.market, self.problems).exercise()
