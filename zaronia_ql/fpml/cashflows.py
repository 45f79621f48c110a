"""A stream's `cashflows` block: the sender's own working of its dates and amounts."""

from collections.abc import Iterator
from typing import Any

from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.streams import Stream

Row = dict[str, Any]
"""In the columns of `cashflows`."""


def _exchange(node: Node) -> tuple[Node | None, Node | None]:
    day = node.find("adjustedPrincipalExchangeDate") or node.find("unadjustedPrincipalExchangeDate")
    return day, node.find("principalExchangeAmount")


def check_cashflows(stream: Stream) -> None:
    """A block that says it does not follow from the parameters overrides them, so it may say nothing new."""
    if (block := stream.node.find("cashflows")) and not (matches := block.need("cashflowsMatchParameters")).flag:
        ends = {days[at] for days in stream.periods[:2] for at in (0, -1)}
        usual = (
            day and amount and day.day in ends and abs(amount.number) == stream.notionals[0]
            for day, amount in map(_exchange, block.all("principalExchange"))
        )
        if "paymentCalculationPeriod" in block.names or not all(usual):
            raise matches.refusal("it is false, and we cannot honour cash flows that the parameters do not give")
    stream.node.pass_over("cashflows")


def _periods(stream: Node) -> list[tuple[Node, Node | None]]:
    """Each payment, with its calculation period."""
    block = stream.find("cashflows")
    payments = block.all("paymentCalculationPeriod") if block else []
    for payment in payments:
        if payment.names.count("calculationPeriod") > 1:
            raise payment.refusal("we cannot honour several calculationPeriods in one payment")
    return [(payment, payment.find("calculationPeriod")) for payment in payments]


def observed_fx_rates(stream: Stream) -> list[float]:
    """Those at which the notional has been reset, from the second period on."""
    rates = []
    for _, period in _periods(stream.node)[1:]:
        if not (rate := period and period.find("fxLinkedNotionalAmount", "observedFxSpotRate")) or not rate.number:
            break
        rates.append(rate.number)
    return rates


def _rate(period: Node) -> float | None:
    """A clearing house writes 0 for a rate that has not been observed."""
    if fixed := period.find("fixedRate"):
        return fixed.number
    floating = period.find("floatingRateDefinition")
    observed = [each.find("observedRate") for each in floating.all("rateObservation")] if floating else []
    rate = (floating and floating.find("calculatedRate")) or (observed[0] if len(observed) == 1 else None)
    return (rate.number or None) if rate else None


def _interest(payment: Node, period: Node | None, sign: int) -> Row:
    amount = payment.find("fixedPaymentAmount") or payment.find("forecastPaymentAmount", "amount")
    amount = amount or (period and period.find("forecastAmount", "amount"))
    days = {"payment_date": payment.find("adjustedPaymentDate")}
    row: Row = {"kind": "interest", "amount": amount and sign * amount.number}
    if period:
        days |= {"accrual_start": period.find("adjustedStartDate"), "accrual_end": period.find("adjustedEndDate")}
        notional = period.find("notionalAmount") or period.find("fxLinkedNotionalAmount", "notionalAmount")
        row |= {"rate": _rate(period), "notional": notional and notional.number}
    return row | {name: day.day for name, day in days.items() if day}


def stated_flows(stream: Node, party: str) -> Iterator[Row]:
    """Signed for the party. FpML signs an amount as one that the stream's payer pays."""
    if not (block := stream.find("cashflows")):
        return
    if not (matches := block.need("cashflowsMatchParameters")).flag:
        if "paymentCalculationPeriod" in block.names:
            raise matches.refusal("it is false, so the block is no check on the trade's terms")
        return
    sign = -1 if stream.need("payerPartyReference").href == party else 1
    calculation = stream.need("calculationPeriodAmount", "calculation")
    currencies = [*calculation.texts_below("varyingNotionalCurrency"), *calculation.texts_below("currency")]
    shared = {"currency": next(iter(currencies), None)}
    leg = {"leg": "fixed" if "fixedRateSchedule" in calculation.names else "floating"}
    yield from (shared | leg | _interest(payment, period, sign) for payment, period in _periods(stream))
    for exchange in block.all("principalExchange"):
        day, amount = exchange.find("adjustedPrincipalExchangeDate"), exchange.find("principalExchangeAmount")
        yield shared | {"kind": "notional", "payment_date": day and day.day, "amount": amount and sign * amount.number}
