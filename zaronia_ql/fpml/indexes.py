"""A floating rate as FpML states it: the index, how its fixings become a period's rate, and when it is reset."""

from datetime import date
from typing import Any

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import index_convention, indexes
from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import NO_ADDITIONS, business_calendar
from zaronia_ql.dates.serials import serial
from zaronia_ql.fixings.fallback import tenor_shares
from zaronia_ql.fpml import dates
from zaronia_ql.fpml.dates import CalculationPeriods
from zaronia_ql.fpml.elements import Node
from zaronia_ql.values.errors import InputError, key, shown
from zaronia_ql.values.periods import Period, parse_period
from zaronia_ql.values.words import words

Terms = dict[str, Any]

_FIXING_LAGS = {"lookback": "lookback", "observationShift": "observation_shift", "lockout": "lockout"}
_BOND_MARKET = {"SOFR": "USGS", "RITS": "AUSY"}
"""The business centre by which FpML names the days of such an index."""


def check_indexes(product: Node) -> None:
    """Before anything else, as it is the plainest reason to refuse a trade."""
    named = dict.fromkeys(product.texts_below("floatingRateIndex"))
    if foreign := [name for name in named if not (index_name(name) or words("index family").get(key(name)))]:
        raise InputError(
            f"we have no index {' or '.join(map(shown, foreign))}, only ZARONIA, Jibar, SOFR, SONIA, AONIA and BBSW: "
            "leave this trade out"
        )
    known = {each.currency for each in indexes()}
    if others := sorted(set(product.texts_below("currency")) - known):
        raise InputError(
            f"we have no {' or '.join(map(shown, others))}, only {', '.join(sorted(known))}: leave this trade out"
        )


def term_index(name: Node, tenor: Node) -> IndexConvention:
    family, months = words("index family").get(key(name.text)), dates.months(tenor)
    if not family or not (index := index_name(f"{family}{months}M")):
        raise tenor.refusal(f"we have no {name.text} of {Period(months)}: leave this trade out")
    return index_convention(index)


def index_of(rate: Node) -> IndexConvention:
    name = rate.need("floatingRateIndex")
    if key(name.text) in words("index family"):
        return term_index(name, rate.need("indexTenor"))
    rate.pass_over("indexTenor")  # an overnight rate has none, though some platforms write one
    return index_convention(name.text)


def compounding(rate: Node, index: IndexConvention) -> Terms:
    """How an overnight index's fixings become a period's rate."""
    name, method = rate.need("floatingRateIndex"), rate.find("calculationParameters")
    terms: Terms = {"averaging": "compounded"} | dict.fromkeys(_FIXING_LAGS.values(), 0)
    if rounding := rate.find("finalRateRounding"):
        rounding.need("roundingDirection").must_be("Nearest")
        terms["acfr_decimals"] = rounding.need("precision").count
    if not method:
        if "compound" not in key(name.text):
            raise name.refusal(f"{shown(name.text)} alone is one day's rate: we need its calculationParameters")
        return terms
    terms["averaging"] = method.need("calculationMethod").meaning({"Compounding": "compounded", "Averaging": "simple"})
    days, own = method.find("applicableBusinessDays"), _BOND_MARKET.get(index.calendar, index.calendar)
    if days and dates.centres(days) != own:
        raise days.refusal(f"we compound {index.name} on the days of {own} alone")
    for element, term in _FIXING_LAGS.items():
        if lag := method.find(element):
            terms[term] = lag.need("offsetDays").count
            lag.may_be("observationPeriodDates", "Standard")
    return terms


def check_fixing_days(offset: Node, resets: list[date], starts: list[date], index: IndexConvention) -> None:
    """A term rate must be fixed on the days that its table says."""
    calendar = business_calendar(index.calendar)
    for reset, start in zip(resets, starts, strict=True):
        ours = calendar.advance(calendar.adjust(start, "Preceding"), -(index.fixing_lag or 0))
        if (theirs := dates.relative(offset, reset)) != ours:
            raise offset.refusal(f"it fixes on {theirs} for {start}, and we fix {index.name} on {ours}")


def check_resets(node: Node, periods: CalculationPeriods, index: IndexConvention) -> None:
    node.pass_over("calculationPeriodDatesReference")
    frequency, offset = node.need("resetFrequency"), node.need("fixingDates")
    if not index.tenor:
        node.may_be("resetRelativeTo", "CalculationPeriodEndDate")
        if dates.business_days(offset):
            raise offset.refusal("we cannot honour an offset here: state a lookback under calculationParameters")
        node.pass_over("fixingDates", "resetDatesAdjustments")  # they say when the rate is known, not what it is
        if (frequency.need("periodMultiplier").text, frequency.need("period").text) == ("1", "D"):
            return
    if dates.months(frequency) != periods.months:
        raise frequency.refusal("we cannot honour a reset other than once a period")
    if index.tenor:
        node.may_be("resetRelativeTo", "CalculationPeriodStartDate")
        adjust, starts = dates.adjustment(node.need("resetDatesAdjustments")), periods.adjusted[:-1]
        check_fixing_days(offset, [*map(adjust, starts)], starts, index)


def is_interpolated(node: Node, named: list[IndexConvention], own: IndexConvention, start: date, end: date) -> bool:
    """Whether an odd period's rates are the two Jibar tenors around it, and not simply the trade's own index."""
    if all(each.name == own.name for each in named):
        return False
    if own.name.startswith("JIBAR"):
        around = tenor_shares(convention("JIBAR-FALLBACK"), serial(start), serial(end), NO_ADDITIONS)
        if {each.name for each in named} == {f"JIBAR{months}M" for months in around}:
            return True
    raise node.refusal(
        f"we cannot honour {' and '.join(each.name for each in named)} from {start} to {end}, "
        "only the trade's own index or the Jibar tenors around that period"
    )


def stub_terms(node: Node, periods: CalculationPeriods, index: IndexConvention) -> Terms:
    node.pass_over("calculationPeriodDatesReference")
    days, ways = periods.adjusted, {}
    for name, span, regular in zip(("initialStub", "finalStub"), (days[:2], days[-2:]), periods.regular, strict=True):
        if stub := node.find(name):
            named = [index_of(rate) for rate in stub.all("floatingRate")]
            stub.refuse_the_rest()
            ways[name] = bool(named) and is_interpolated(stub, named, index, *span)
        elif regular:
            ways[name] = False
    if len(set(ways.values())) > 1:
        raise node.refusal("we cannot honour one stub that is interpolated beside one that is not")
    return {"stub_rate": "interpolated"} if any(ways.values()) else {}


def tenor_months(index: IndexConvention) -> int:
    return parse_period(index.tenor).months if index.tenor else 0
