"""A stream's `cashflows` block: the sender's own working of its dates and amounts."""

from collections.abc import Iterator
from typing import Any

from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.streams import Stream

Row = dict[str, Any]
"""In the columns of `cashflows`."""


def _are_usual(exchanges: list[Node], stream: Stream) -> bool:
    """Whether the stream's payer receives the notional at the start, and pays it at the end."""
    usual = [(0, -stream.notionals[0]), (-1, stream.notionals[0])]
    for node, (at, amount) in zip(exchanges, usual, strict=False):
        day = node.find("adjustedPrincipalExchangeDate") or node.need("unadjustedPrincipalExchangeDate")
        on_time = day.day in (stream.periods.unadjusted[at], stream.periods.adjusted[at])
        if not on_time or node.need("principalExchangeAmount").number != amount:
            return False
    return len(exchanges) == len(usual)


def check_cashflows(stream: Stream, *, exchanged: bool = False) -> None:
    """A block that says it does not follow from the parameters overrides them, so it may say nothing new.

    `exchanged` says that the parameters give one notional's exchange at both ends.
    """
    if (block := stream.node.find("cashflows")) and not (matches := block.need("cashflowsMatchParameters")).flag:
        listed = block.all("principalExchange")
        if "paymentCalculationPeriod" in block.names or (listed and not (exchanged and _are_usual(listed, stream))):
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
    days, row = {"payment_date": payment.find("adjustedPaymentDate")}, Row(kind="interest")
    if amount := payment.find("fixedPaymentAmount"):
        row["amount"] = sign * amount.number
    elif money := payment.find("forecastPaymentAmount") or (period and period.find("forecastAmount")):
        row |= {"amount": sign * money.need("amount").number, "currency": money.need("currency").text}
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


def not_compared(stream: Node) -> list[str]:
    """The elements of its block that `stated_flows` has not read."""
    block = stream.find("cashflows")
    return [name.rpartition("/")[2] for name in block.unread()] if block else []
