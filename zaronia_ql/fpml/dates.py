"""Dates as FpML states them, worked out by its own rules so that a trade can be held to them."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple, get_args

from zaronia_ql.conventions.vocabulary import Centre
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.fpml.elements import Node
from zaronia_ql.values.periods import MAX_YEARS, Period

_RULES = {
    "FOLLOWING": "Following",
    "MODFOLLOWING": "Modified Following",
    "PRECEDING": "Preceding",
    "MODPRECEDING": "Modified Preceding",
    "NONE": "Unadjusted",
    "NotApplicable": "Unadjusted",
}
_CENTRES = {name: name for name in get_args(Centre) if name not in ("SOFR", "RITS")}
_MONTH_END = 31
_ROLL_DAYS = {**{str(day): day for day in range(1, _MONTH_END)}, "EOM": _MONTH_END}
_STUBS = {"ShortInitial": "short", "LongInitial": "long", "ShortFinal": "short_final", "LongFinal": "long_final"}


@dataclass(frozen=True)
class Adjustment:
    rule: str = "Unadjusted"
    centres: str | None = None

    @property
    def calendar(self) -> Calendar:
        return business_calendar(str(self.centres))

    def __call__(self, day: date) -> date:
        return self.calendar.adjust(day, self.rule) if self.centres else day


def centres(node: Node) -> str | None:
    """Those that an element lists or refers to, as a calendar's name."""
    reference = node.find("businessCentersReference")
    listed = reference.target if reference else node.find("businessCenters")
    return "+".join(dict.fromkeys(each.meaning(_CENTRES) for each in listed.all("businessCenter"))) if listed else None


def adjustment(node: Node) -> Adjustment:
    found = Adjustment(node.need("businessDayConvention").meaning(_RULES), centres(node))
    if found.rule != "Unadjusted" and not found.centres:
        raise node.refusal("it moves dates and names no businessCenters: add them")
    return found


def own_adjustment(node: Node) -> Adjustment:
    """That of an adjustable date, or of a list of them."""
    reference = node.find("dateAdjustmentsReference")
    stated = reference.target if reference else node.find("dateAdjustments")
    return adjustment(stated) if stated else Adjustment()


def adjusted(node: Node) -> date:
    """An adjustable date. Where the message also gives the result, the two must agree."""
    stated = node.find("adjustedDate")
    if stated and not node.find("unadjustedDate"):
        return stated.day
    day = own_adjustment(node)(node.need("unadjustedDate").day)
    if stated and stated.day != day:
        raise node.refusal(f"its adjustedDate is {stated.day}, and our calendar gives {day}: check the holidays")
    return day


def months(node: Node) -> int:
    """A frequency or tenor. The whole term, `1T`, gives 0."""
    count = node.need("periodMultiplier").count
    length = count * node.need("period").meaning({"M": 1, "Y": 12, "T": 0})
    if count < 1 or length > 12 * MAX_YEARS:
        raise node.refusal(f"its periodMultiplier must be above zero, and give {MAX_YEARS} years at most: check it")
    return length


def business_days(offset: Node) -> int:
    count = offset.need("periodMultiplier").count
    offset.may_be("dayType", "Business", *["Calendar"] * (not count))
    if count:
        offset.need("period").must_be("D")
        offset.need("dayType")
    offset.find("period")
    return count


def moved(day: date, days: int, then: Adjustment, node: Node) -> date:
    if days and not then.centres:
        raise node.refusal("it counts business days and names no businessCenters: add them")
    return then.calendar.advance(day, days) if days else then(day)


def relative(offset: Node, day: date) -> date:
    """The date that an offset gives from this one. The caller knows what it is relative to."""
    offset.pass_over("dateRelativeTo")
    found = moved(day, business_days(offset), adjustment(offset), offset)
    if (stated := offset.find("adjustedDate")) and stated.day != found:
        raise offset.refusal(f"its adjustedDate is {stated.day}, and our calendar gives {found}: check the holidays")
    return found


def date_of(node: Node, seen: tuple[Node, ...] = ()) -> date:
    """Of any element that gives one date: plainly, as an adjustable date, or relative to another such."""
    if any(each.element is node.element for each in seen):
        raise node.refusal("it is relative to itself: give a date")
    if not node.names:
        return node.day
    if inner := node.find("expirationDate") or node.find("adjustableDate") or node.find("relativeDate"):
        return date_of(inner, (*seen, node))
    if anchor := node.find("dateRelativeTo"):
        return relative(node, date_of(anchor.target, (*seen, node)))
    return adjusted(node)


class CalculationPeriods(NamedTuple):
    """Each list has the effective date, and then each period's end."""

    unadjusted: list[date]
    adjusted: list[date]
    months: int
    adjustment: Adjustment
    regular: tuple[date | None, date | None]


def _rolls(frequency: Node, start: date, end: date, adjust: Adjustment, stub: str | None) -> list[date]:
    """The roll dates strictly between two dates."""
    every, roll = months(frequency), frequency.need("rollConvention")
    if not every or adjust(Period(every).after(start)) > adjust(end) + timedelta(3):
        return []
    roll_day, is_final = roll.meaning(_ROLL_DAYS), bool(stub and stub.endswith("final"))
    origin, goal, step = (start, end, every) if is_final else (end, start, -every)
    span = (end.year - start.year) * 12 + end.month - start.month
    firsts = (Period(step).after(origin.replace(day=1), times) for times in range(span // every + 1))
    rolls = [day.replace(day=min(roll_day, monthrange(day.year, day.month)[1])) for day in firsts]
    inner = [day for day in rolls[1:] if adjust(start) < adjust(day) < adjust(end)]
    is_even = adjust(rolls[-1]) == adjust(goal)
    if inner and (adjust(rolls[0]) != adjust(origin) or not (is_even or stub)):
        raise roll.refusal(f"its rolls do not lead from {start} to {end}: give the dates of the regular periods")
    return sorted(inner[:-1] if not is_even and stub and stub.startswith("long") else inner)


def calculation_periods(node: Node) -> CalculationPeriods:
    ends = [node.need(name) for name in ("effectiveDate", "terminationDate")]
    start, end = (each.need("unadjustedDate").day for each in ends)
    first, last = (
        each.day if (each := node.find(name)) else None
        for name in ("firstRegularPeriodStartDate", "lastRegularPeriodEndDate")
    )
    if not start <= (first or start) <= (last or end) <= end or start == end:
        raise node.refusal("its dates are not in order: check them")
    adjust, frequency = (
        adjustment(node.need("calculationPeriodDatesAdjustments")),
        node.need("calculationPeriodFrequency"),
    )
    stub = each.meaning(_STUBS) if (each := node.find("stubPeriodType")) else None
    inner = _rolls(frequency, first or start, last or end, adjust, None if first or last else stub)
    days = sorted({start, first or start, *inner, last or end, end})
    on_open_days = [adjusted(ends[0]), *map(adjust, days[1:-1]), adjusted(ends[1])]
    regular = (None if first == start else first, None if last == end else last)
    return CalculationPeriods(days, on_open_days, months(frequency), adjust, regular)
