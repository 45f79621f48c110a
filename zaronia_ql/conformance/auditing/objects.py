"""Takes a QuantLib object apart into legs of coupons. It calls nothing that changes the object."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import QuantLib as ql

from zaronia_ql.conventions.vocabulary import DayCount
from zaronia_ql.dates.calendars import QL_RULE, business_calendar
from zaronia_ql.dates.day_counts import day_counter
from zaronia_ql.dates.serials import Serials
from zaronia_ql.values.fields import choices
from zaronia_ql.values.periods import MAX_YEARS, Period

Maker = Literal["MakeOIS", "MakeVanillaSwap", "OISRateHelper", "SwapRateHelper", "helper", "leg"]
"""Whose arguments a mend names."""

_HELPER_CASTS = (
    "as_oisratehelper",
    "as_swapratehelper",
    "as_constnotionalcrosscurrencybasisswapratehelper",
    "as_mtmcrosscurrencybasisswapratehelper",
)
ONE_PERIOD = f"{MAX_YEARS}Y"
_MONTHS = {ql.Months: 1, ql.Years: 12}
_STUBS = {ql.DateGeneration.Backward: "short", ql.DateGeneration.Forward: "short_final"}


def in_months(period: ql.Period) -> int:
    """Zero for days or weeks."""
    return int(period.length() * _MONTHS.get(period.units(), 0))


def rule_name(rule: int) -> str:
    return next((name for name, each in QL_RULE.items() if each == rule), "Nearest")


def day_count_name(counter: ql.DayCounter) -> str:
    """Ours for it, or else QuantLib's."""
    own = counter.name()
    ours = {day_counter(name, business_calendar("ZAJO")).name(): name for name in choices(DayCount)}
    return str(ours.get(own, "Business/252" if own.startswith("Business/252") else own))


class Coupon(NamedTuple):
    """One coupon, as each of the classes that it is. For the others QuantLib gives None."""

    plain: ql.Coupon
    floating: ql.FloatingRateCoupon
    overnight: ql.OvernightIndexedCoupon
    capped: ql.CappedFlooredOvernightIndexedCoupon
    resets: bool

    @classmethod
    def of(cls, flow: ql.CashFlow) -> "Coupon":
        capped, reset = ql.as_capped_floored_overnight_indexed_coupon(flow), ql.as_fx_reset_coupon(flow)
        inner = (capped or reset).underlying() if capped or reset else flow
        kinds = ql.as_floating_rate_coupon(inner), ql.as_overnight_indexed_coupon(inner)
        return cls(ql.as_coupon(flow), *kinds, capped, bool(reset))

    @property
    def dates(self) -> tuple[int, int, int]:
        days = self.plain.accrualStartDate(), self.plain.accrualEndDate(), self.plain.date()
        return days[0].serialNumber(), days[1].serialNumber(), days[2].serialNumber()


@dataclass(frozen=True)
class Leg:
    coupons: list[Coupon]
    exchanges: list[int]
    """The days of its other flows."""
    sign: int = 1
    """Positive if it is received."""
    calendar: ql.Calendar | None = None
    """This and the rest are None where the object does not keep them."""
    rule: str | None = None
    end_rule: str | None = None
    frequency: str | None = None
    stub: str | None = None
    """Where its schedule's rule would put one."""
    payment_calendar: ql.Calendar | None = None
    payment_delay: int | None = None

    @classmethod
    def of(cls, flows: Iterable[ql.CashFlow], sign: int = 1) -> "Leg":
        """Of several coupons on one period, as an option on a term rate has, the first stands for all."""
        listed = list(flows)
        coupons = {each.dates: each for each in map(Coupon.of, filter(ql.as_coupon, reversed(listed)))}
        others = sorted(flow.date().serialNumber() for flow in listed if not ql.as_coupon(flow))
        return cls([coupons[dates] for dates in sorted(coupons)], others, sign)

    @cached_property
    def dates(self) -> Serials:
        """Three rows: the starts, ends and payment dates."""
        return np.array([each.dates for each in self.coupons]).T

    @cached_property
    def index(self) -> Any:
        """A `ql.IborIndex`, or None for a fixed leg."""
        return next((ql.as_iborindex(each.floating.index()) for each in self.coupons if each.floating), None)

    @property
    def is_overnight(self) -> bool:
        return bool(next((each.overnight for each in self.coupons if each.floating), None))

    @property
    def notionals(self) -> list[float]:
        return [abs(each.plain.nominal()) for each in self.coupons if not each.resets]

    @property
    def direction(self) -> int:
        """Positive if it is received, which a negative nominal turns round."""
        return -self.sign if self.coupons[0].plain.nominal() < 0 else self.sign

    def is_scaled_to(self, other: "Leg") -> bool:
        """Whether its nominals make up for a day count that is not the other's."""
        own, hers = ([abs(c.plain.nominal()) * c.plain.accrualPeriod() for c in leg.coupons] for leg in (self, other))
        return len(own) == len(hers) and np.allclose(own, hers, rtol=1e-12, atol=0)


@dataclass(frozen=True)
class Position:
    """One instrument's legs, and what else it tells."""

    legs: list[Leg]
    maker: Maker
    kind: Literal["swap", "cap", "swaption", "note"] = "swap"
    owner: Any = None
    """The swaption, cap or rate helper that they came from."""
    size: float = 1.0
    """How many of it are held."""

    @property
    def floating(self) -> list[Leg]:
        return [leg for leg in self.legs if leg.index]

    @property
    def fixed(self) -> Leg | None:
        return next((leg for leg in self.legs if not leg.index), None)


def _with_schedule(leg: Leg, schedule: ql.Schedule, swap: ql.FixedVsFloatingSwap) -> Leg:
    """A schedule that was given as a list of dates has no calendar or rule of its own."""
    own = schedule.calendar() if schedule.hasRule() and not schedule.calendar().empty() else None
    rule = rule_name(schedule.businessDayConvention()) if own else None
    paid_on = own if swap.paymentCalendar().empty() else swap.paymentCalendar()
    leg = replace(leg, calendar=own, rule=rule, payment_calendar=paid_on, payment_delay=swap.paymentLag())
    if not (own and schedule.hasIsRegular()):  # only dates that QuantLib made itself are known to follow its terms
        return leg
    months, end_rule = in_months(schedule.tenor()), rule_name(schedule.terminationDateBusinessDayConvention())
    frequency = ONE_PERIOD if schedule.rule() == ql.DateGeneration.Zero else str(Period(months)) if months else None
    return replace(leg, end_rule=end_rule, frequency=frequency, stub=_STUBS.get(schedule.rule()))


def _of_legs(legs: Iterable[Leg], maker: Maker) -> Position:
    kept = [leg for leg in legs if leg.coupons]
    is_cap = all(leg.coupons[0].capped for leg in kept)
    return Position(kept, maker, "cap" if is_cap else "swap")


def _of_swap(swap: ql.Swap) -> Position:
    legs = [Leg.of(swap.leg(at), -1 if swap.payer(at) else 1) for at in range(swap.numberOfLegs())]
    if not isinstance(swap, ql.FixedVsFloatingSwap | ql.NonstandardSwap):
        return _of_legs(legs, "leg")
    schedules = swap.fixedSchedule(), swap.floatingSchedule()  # they must not outlive the swap
    legs = [_with_schedule(leg, schedule, swap) for leg, schedule in zip(legs, schedules, strict=True)]
    return _of_legs(legs, "MakeOIS" if legs[1].is_overnight else "MakeVanillaSwap")


def _of_helper(helper: ql.RateHelper) -> Iterator[Position]:
    own = (
        helper if hasattr(helper, "swap") else next(filter(None, (getattr(ql, c)(helper) for c in _HELPER_CASTS)), None)
    )
    if own is not None:
        position = _of_swap(own.swap())
        makers: dict[Maker, Maker] = {"MakeOIS": "OISRateHelper", "MakeVanillaSwap": "SwapRateHelper"}
        yield replace(position, maker=makers.get(position.maker, "leg"), owner=helper)


def _taken_apart(given: object) -> Iterator[Position]:
    if hasattr(given, "parts"):
        yield from (replace(each, size=each.size * size) for part, size in given.parts for each in _taken_apart(part))
    elif isinstance(given, ql.Swap):
        yield _of_swap(given)
    elif isinstance(given, ql.Swaption):
        yield replace(_of_swap(given.underlying()), kind="swaption", owner=given)
    elif isinstance(given, ql.NonstandardSwaption):
        yield replace(_of_swap(given.underlyingSwap()), kind="swaption", owner=given)
    elif isinstance(given, ql.CapFloor):
        yield Position([Leg.of(given.floatingLeg())], "leg", "cap", given)
    elif isinstance(given, ql.Bond):
        yield replace(_of_legs([Leg.of(given.cashflows())], "leg"), kind="note")
    elif isinstance(given, ql.RateHelper):
        yield from _of_helper(given)
    elif isinstance(given, ql.CashFlow):
        yield _of_legs([Leg.of([given])], "leg")
    elif isinstance(given, Sequence | ql.Leg) and all(isinstance(each, ql.CashFlow) for each in given):
        yield _of_legs([Leg.of(given)], "leg")


def positions(given: object) -> list[Position]:
    """Those of its parts that have coupons."""
    return [each for each in _taken_apart(given) if each.legs]


def probe(read: Any) -> Any:
    """What QuantLib gives, or None where it lacks a curve, a fixing or an engine for that."""
    with suppress(RuntimeError):
        return read()
    return None
