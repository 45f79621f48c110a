"""FpML's `capFloor`, and the premium that any option may have."""

from zaronia_ql.fpml import dates
from zaronia_ql.fpml.booking import Deal, fitted
from zaronia_ql.fpml.cashflows import check_cashflows
from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.indexes import Terms
from zaronia_ql.fpml.streams import ACCOUNTS, Stream, as_term, by_period, read_stream
from zaronia_ql.fpml.swaps import DESCRIPTIONS, check_no_exchange
from zaronia_ql.products.terms import AnyTrade


def premium_terms(option: Node, buyer: str, seller: str, currency: str) -> Terms:
    if not (premium := option.find("premium")):
        return {}
    premium.pass_over(*ACCOUNTS, "paymentType", "premiumType", "percentageOfNotional", "settlementInformation")
    premium.need("paymentAmount", "currency").must_be(currency)
    parties = premium.need("payerPartyReference").href, premium.need("receiverPartyReference").href
    if set(parties) != {buyer, seller}:
        raise premium.refusal("we cannot honour a premium that is not between the buyer and the seller")
    stated, day = premium.find("adjustedPaymentDate"), premium.find("paymentDate")
    paid = dates.date_of(day or stated or premium.need("paymentDate"))
    if stated and stated.day != paid:
        raise stated.refusal(f"it is {stated.day}, and our calendar gives {paid}: check the holidays")
    amount = premium.need("paymentAmount", "amount").number
    return {"agreed_premium": amount if parties[0] == buyer else -amount, "premium_date": paid}


def _strikes(stream: Stream, name: str) -> tuple[float | list[float], str] | None:
    """With the party that has bought the option."""
    if not (schedule := stream.rate.find(name)):
        return None
    roles = {"Payer": stream.payer, "Receiver": stream.receiver}
    buyer, seller = (role.meaning(roles) if (role := schedule.find(each)) else None for each in ("buyer", "seller"))
    if buyer and buyer == seller:
        raise schedule.refusal("its buyer is its seller: check them")
    bought = buyer or (stream.payer if seller == stream.receiver else stream.receiver)
    return as_term(by_period(schedule, stream.periods)), bought


def cap_floor(node: Node, deal: Deal) -> AnyTrade:
    node.pass_over(*DESCRIPTIONS)
    stream = read_stream(node.need("capFloorStream"))
    cap, floor = _strikes(stream, "capRateSchedule"), _strikes(stream, "floorRateSchedule")
    if not stream.index or not (first := cap or floor):
        raise stream.rate.refusal("we need a floating rate with its capRateSchedule or floorRateSchedule")
    if "spread" in stream.floating:
        raise stream.rate.refusal("we cannot honour a spreadSchedule beside a strike: take it into the strike")
    if stream.currency == "AUD" and not stream.index.tenor:
        raise stream.rate.refusal(f"we cannot honour a cap or floor on {stream.index.name}: in AUD, only on BBSW")
    check_no_exchange(stream)
    check_cashflows(stream)
    (rate, buyer), on_jibar = first, stream.index.name.startswith("JIBAR")
    seller = stream.receiver if buyer == stream.payer else stream.payer
    terms = stream.date_terms | stream.floating | premium_terms(node, buyer, seller, stream.currency)
    terms |= {"currency": stream.currency, "side": deal.side(buyer), "day_count": stream.day_count}
    terms |= {"notional": as_term(stream.notionals), "rate": rate}
    if not (cap and floor):
        is_single = len(stream.payments) == 1 and not stream.index.tenor
        product = f"{'jibar_' * on_jibar}{'cap' if cap else 'floor'}{'let' * is_single}"
    elif floor[1] == buyer and floor[0] != rate:
        raise stream.rate.refusal("we cannot honour a capRateSchedule and a floorRateSchedule bought at two strikes")
    else:
        product = "cap_floor_straddle" if floor[1] == buyer else "collar"
        terms |= {
            "floor_rate": floor[0] if product == "collar" else None,
            "convention": "JIBAR-CAP" if on_jibar else None,
        }
    return fitted(deal, product, terms, {"floating": stream}, node)
