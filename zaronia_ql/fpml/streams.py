"""One leg of a swap, or a cap's stream: who pays it, its dates, and its terms in our names."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from zaronia_ql.conventions.linear import IndexConvention
from zaronia_ql.fpml import dates, indexes
from zaronia_ql.fpml.dates import CalculationPeriods
from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.indexes import Terms
from zaronia_ql.values.periods import MAX_YEARS, Period

DAY_COUNTS = {
    "ACT/365.FIXED": "ACT/365 Fixed",
    "ACT/360": "ACT/360",
    "ACT/ACT.ISDA": "ACT/ACT ISDA",
    "30/360": "30/360",
    "30E/360": "30E/360",
    "BUS/252": "Business/252",
}
_ROLLED = timedelta(5)
"""How far adjustment may have moved a date."""
ACCOUNTS = tuple(f"{role}AccountReference" for role in ("payer", "receiver", "buyer", "seller"))


@dataclass(frozen=True)
class Stream:
    node: Node
    periods: CalculationPeriods
    payments: list[date]
    payment_lag: int
    payment_calendar: str | None
    currency: str
    notionals: list[float]
    day_count: str
    rate: Node
    """Its `fixedRateSchedule` or `floatingRateCalculation`."""
    index: IndexConvention | None = None
    floating: Terms = field(default_factory=dict)

    @property
    def payer(self) -> str:
        return self.node.need("payerPartyReference").href

    @property
    def receiver(self) -> str:
        return self.node.need("receiverPartyReference").href

    @property
    def accrual_period(self) -> str:
        """A term rate's is its tenor. The whole term is a year where that holds it, as in the tables."""
        months = (self.index and indexes.tenor_months(self.index)) or self.periods.months
        start, *_, end = self.periods.unadjusted
        return str(Period(months or (12 if end <= Period(12).after(start) else 12 * MAX_YEARS)))

    @property
    def date_terms(self) -> Terms:
        start, *_, end = self.periods.unadjusted
        adjust = self.periods.adjustment
        if len(self.payments) == 1 and adjust.rule == "Unadjusted":  # only its own adjustment moves a lone period's end
            adjust = dates.own_adjustment(self.node.need("calculationPeriodDates", "terminationDate"))
        return {
            "effective_date": start,
            "maturity_date": end,
            "accrual_period": self.accrual_period,
            "business_day_convention": adjust.rule,
            "calendar": adjust.centres or self.payment_calendar,
            "payment_calendar": self.payment_calendar,
            "payment_lag": self.payment_lag,
        }


def by_period(schedule: Node, periods: CalculationPeriods) -> list[float]:
    """A schedule's value in each period."""
    values = [schedule.need("initialValue").number] * (len(periods.adjusted) - 1)
    starts = {day: at for days in (periods.adjusted, periods.unadjusted) for at, day in enumerate(days[:-1])}
    for step in sorted(schedule.all("step"), key=lambda each: each.need("stepDate").day):
        if (day := step.need("stepDate").day) not in starts:
            raise step.refusal(f"we cannot honour a step on {day}, when no period starts")
        values[starts[day] :] = [step.need("stepValue").number] * (len(values) - starts[day])
    return values


def as_term(values: list[float]) -> float | list[float]:
    return values if len(set(values)) > 1 else values[0]


def constant(schedule: Node, periods: CalculationPeriods) -> float:
    if isinstance(value := as_term(by_period(schedule, periods)), list):
        raise schedule.refusal("we cannot honour steps in it")
    return value


def _payments(node: Node, periods: CalculationPeriods) -> tuple[list[date], int, str | None]:
    node.pass_over("calculationPeriodDatesReference", "resetDatesReference")
    node.need("payRelativeTo").must_be("CalculationPeriodEndDate")
    frequency, offset = node.need("paymentFrequency"), node.find("paymentDaysOffset")
    every, (start, *inner, end) = dates.months(frequency), periods.unadjusted
    if every != periods.months and (inner or (every and Period(every).after(start) < end - _ROLLED)):
        raise frequency.refusal("we cannot honour a payment other than once a period")
    lag, adjust = dates.business_days(offset) if offset else 0, dates.adjustment(node.need("paymentDatesAdjustments"))
    paid = [dates.moved(day, lag, adjust, node) for day in periods.adjusted[1:]]
    for name, at in (("firstPaymentDate", 1), ("lastRegularPaymentDate", -2 if periods.regular[1] else -1)):
        days = (periods.unadjusted[at], periods.adjusted[at], [None, *paid][at])
        if (stated := node.find(name)) and stated.day not in days:
            raise stated.refusal(
                f"we cannot honour {stated.day}: each period is paid apart, and that one ends {days[0]}"
            )
    return paid, lag, adjust.centres


def _floating(stream: Node, rate: Node, periods: CalculationPeriods) -> tuple[IndexConvention, Terms]:
    index = indexes.index_of(rate)
    if len(periods.adjusted) > 2 and index.tenor and indexes.tenor_months(index) != periods.months:
        raise rate.need("indexTenor").refusal(f"we cannot honour {index.name} on periods of another length")
    terms: Terms = {"index": index.name} | ({} if index.tenor else indexes.compounding(rate, index))
    rate.may_be("negativeInterestRateTreatment", "NegativeInterestRateMethod")
    if (spread := rate.find("spreadSchedule")) and any(spreads := by_period(spread, periods)):
        terms["spread"] = as_term(spreads)
    if (factor := rate.find("floatingRateMultiplierSchedule")) and (gearing := constant(factor, periods)) != 1:
        terms["gearing"] = gearing
    if resets := stream.find("resetDates"):
        indexes.check_resets(resets, periods, index)
    if stubs := stream.find("stubCalculationPeriodAmount"):
        terms |= indexes.stub_terms(stubs, periods, index)
    return index, terms


def read_stream(node: Node) -> Stream:
    node.pass_over(*ACCOUNTS)
    periods = dates.calculation_periods(node.need("calculationPeriodDates"))
    paid = _payments(node.need("paymentDates"), periods)
    calculation = node.need("calculationPeriodAmount", "calculation")
    calculation.pass_over("compoundingMethod")  # it joins periods that are paid together, and none are
    if linked := calculation.find("fxLinkedNotionalSchedule"):
        currency, amounts = linked.need("varyingNotionalCurrency").text, linked
    else:
        amounts = calculation.need("notionalSchedule", "notionalStepSchedule")
        currency = amounts.need("currency").text
    if provision := node.find("settlementProvision"):
        provision.need("settlementCurrency").must_be(currency)
    day_count = calculation.need("dayCountFraction").meaning(DAY_COUNTS)
    shared = (node, periods, *paid, currency, by_period(amounts, periods), day_count)
    if fixed := calculation.find("fixedRateSchedule"):
        return Stream(*shared, fixed)
    rate = calculation.need("floatingRateCalculation")
    index, terms = _floating(node, rate, periods)
    if index.currency != currency:
        raise rate.refusal(f"we cannot honour {index.name} on a notional in {currency}")
    return Stream(*shared, rate, index, terms)
