"""FpML's `swap` and `fra`."""

from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.serials import serial
from zaronia_ql.fpml import dates, indexes
from zaronia_ql.fpml.basis_swaps import basis_swap
from zaronia_ql.fpml.booking import Deal, booked, fitted, schedule_of
from zaronia_ql.fpml.cashflows import check_cashflows
from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.streams import ACCOUNTS, DAY_COUNTS, Stream, as_term, by_period, read_stream
from zaronia_ql.products.terms import AnyTrade

DESCRIPTIONS = ("productType", "productId", "primaryAssetClass", "secondaryAssetClass", "assetClass")
_EXCHANGES = ("initialExchange", "intermediateExchange", "finalExchange")


def two_streams(swap: Node) -> list[Stream]:
    """The floating one first, where the other is fixed."""
    swap.pass_over(*DESCRIPTIONS)
    streams = sorted(map(read_stream, swap.all("swapStream")), key=lambda each: each.index is None)
    if len(streams) != 2 or (streams[0].payer, streams[0].receiver) != (streams[1].receiver, streams[1].payer):
        raise swap.refusal("we can honour two swapStreams, one each way between two parties, and no others")
    return streams


def check_no_exchange(stream: Stream) -> None:
    if (exchanges := stream.node.find("principalExchanges")) and any(exchanges.need(name).flag for name in _EXCHANGES):
        raise exchanges.refusal("we cannot honour an exchange in one currency")


def fixed_for_floating(node: Node, deal: Deal, floating: Stream, fixed: Stream) -> AnyTrade:
    if not floating.index or fixed.index or floating.currency != fixed.currency:
        legs = " against ".join(
            f"{each.index.name if each.index else 'fixed'} in {each.currency}" for each in (floating, fixed)
        )
        raise node.refusal(f"we cannot honour {legs}, only fixed for floating in one currency, or SOFR for ZARONIA")
    terms = floating.date_terms | floating.floating
    terms |= {
        "currency": fixed.currency,
        "side": deal.side(fixed.payer),
        "notional": as_term(min(floating.notionals, fixed.notionals, key=len)),
        "rate": as_term(by_period(fixed.rate, fixed.periods)),
        "day_count": floating.day_count,
        "fixed_day_count": fixed.day_count,
        "fixed_payment_lag": fixed.payment_lag,
        "fixed_accrual_period": None if fixed.payments == floating.payments else fixed.accrual_period,
    }
    product = "ois" if not floating.index.tenor else "jibar_swap" if fixed.currency == "ZAR" else "bbsw_swap"
    terms["convention"] = floating.index.swap if product == "bbsw_swap" else None
    for stream in (floating, fixed):
        check_no_exchange(stream)
        check_cashflows(stream)
    return fitted(deal, product, terms, {"floating": floating, "fixed": fixed}, node)


def swap(node: Node, deal: Deal) -> AnyTrade:
    streams = two_streams(node)
    by_index = {each.index.name: each for each in streams if each.index}
    table = convention("USDZAR-CCBS")
    if by_index.keys() == {table.usd_index, table.zar_index}:
        return basis_swap(node, deal, by_index[table.usd_index], by_index[table.zar_index])
    return fixed_for_floating(node, deal, *streams)


def fra(node: Node, deal: Deal) -> AnyTrade:
    node.pass_over(*DESCRIPTIONS, *ACCOUNTS)
    start, end = node.need("adjustedEffectiveDate").day, node.need("adjustedTerminationDate").day
    name, currency = node.need("floatingRateIndex"), node.need("notional", "currency")
    named = [indexes.term_index(name, tenor) for tenor in node.all("indexTenor") or [node.need("indexTenor")]]
    if not (index := max(named, key=indexes.tenor_months)).name.startswith("JIBAR"):
        raise name.refusal(f"we cannot honour an FRA on {name.text}, only on Jibar")
    currency.must_be(index.currency)
    indexes.check_fixing_days(node.need("fixingDateOffset"), [start], [start], index)
    if (days := node.find("calculationPeriodNumberOfDays")) and days.count != (end - start).days:
        raise days.refusal(f"it is {days.count}, and the dates are {(end - start).days} days apart: check them")
    buyer, _ = (node.need(role).href for role in ("buyerPartyReference", "sellerPartyReference"))
    terms = {
        "effective_date": start,
        "maturity_date": end,
        "side": deal.side(buyer),
        "notional": node.need("notional", "amount").number,
        "rate": node.need("fixedRate").number,
        "index": index.name,
        "accrual_period": index.tenor,
        "day_count": node.need("dayCountFraction").meaning(DAY_COUNTS),
        "settlement_style": node.need("fraDiscounting").meaning({"ISDA": "in_advance", "NONE": "in_arrears"}),
        "stub_rate": "interpolated" if indexes.is_interpolated(node, named, index, start, end) else None,
    }
    trade, paid = booked(deal, "jibar_fra", terms), dates.adjusted(node.need("paymentDate"))
    (rows,) = schedule_of(trade)
    stated = {"adjustedEffectiveDate": start, "adjustedTerminationDate": end, "paymentDate": paid}
    for (element, day), ours in zip(
        stated.items(), (rows.accrual_start, rows.accrual_end, rows.payment_date), strict=True
    ):
        if ours != serial(day):
            raise node.need(element).refusal(f"we cannot honour {day}: it is closed, or does not suit fraDiscounting")
    return trade
