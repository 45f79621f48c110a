"""A `swap` of SOFR against ZARONIA."""

from zaronia_ql.fpml import dates
from zaronia_ql.fpml.booking import Deal, fitted
from zaronia_ql.fpml.cashflows import check_cashflows, observed_fx_rates
from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.indexes import Terms
from zaronia_ql.fpml.streams import Stream, as_term
from zaronia_ql.products.terms import AnyTrade

_OF_BOTH_LEGS = ("averaging", "lookback", "lockout", "observation_shift")


def _exchanged(stream: Stream, name: str) -> bool:
    flag = stream.node.find("principalExchanges", name)
    return bool(flag and flag.flag)


def _resets(linked: Node, usd: Stream) -> Terms:
    """The USD notional resets at spot for each period's start."""
    linked.pass_over("constantNotionalScheduleReference", "fxSpotRateSource")
    fixing, exchange = (
        linked.need("varyingNotionalFixingDates"),
        linked.need("varyingNotionalInterimExchangePaymentDates"),
    )
    for offset in (fixing, exchange):
        if (anchor := offset.need("dateRelativeTo").target).name not in ("resetDates", "calculationPeriodDates"):
            raise offset.refusal(f"we cannot honour a date relative to {anchor.name}, only to each period's start")
    if dates.business_days(exchange) or dates.business_days(fixing) > 0:
        raise linked.refusal("we can honour a reset that is fixed by each period's start and exchanged on it, no other")
    linked.pass_over(exchange.name)
    return {
        "notional_type": "resetting",
        "spot_lag": -dates.business_days(fixing),
        "spot_calendar": dates.adjustment(fixing).centres,
        "fx_resets": observed_fx_rates(usd) or None,
    }


def basis_swap(node: Node, deal: Deal, usd: Stream, zar: Stream) -> AnyTrade:
    legs = {"USD": usd, "ZAR": zar}
    linked = usd.node.need("calculationPeriodAmount", "calculation").find("fxLinkedNotionalSchedule")
    exchanges = {_exchanged(leg, name) for leg in legs.values() for name in ("initialExchange", "finalExchange")}
    usd_interim, _ = (_exchanged(leg, "intermediateExchange") for leg in (usd, zar))  # the rand notional never moves
    if len(exchanges) > 1 or (linked and usd_interim not in exchanges):
        raise node.refusal("we can honour principalExchanges that are all made, or none, and no others")
    terms = usd.date_terms | {name: usd.floating[name] for name in _OF_BOTH_LEGS}
    for currency, leg in legs.items():
        check_cashflows(leg, exchanged=all(exchanges) and not linked)
        own = {name: value for name, value in leg.floating.items() if value != terms.get(name) and name != "index"}
        terms[f"{currency.lower()}_day_count"] = leg.day_count
        terms[f"{currency.lower()}_acfr_decimals"] = own.pop("acfr_decimals", None)
        if leg is zar:
            terms["rate"] = own.pop("spread", 0.0)
        if isinstance(as_term(leg.notionals), list) or isinstance(terms.get("rate"), list):
            raise leg.node.refusal("we cannot honour a step in a basis swap's notional or spreadSchedule")
        if own:
            raise leg.rate.refusal(f"we cannot honour a {' or '.join(own)} of the {currency} leg's own")
    if min(usd.notionals[0], zar.notionals[0]) <= 0:
        raise node.refusal("each notional must be above zero: check them")
    terms |= {
        "side": deal.side(usd.receiver),
        "notional": usd.notionals[0],
        "fx_rate": zar.notionals[0] / usd.notionals[0],
        "notional_exchange": exchanges.pop(),
    }
    return fitted(deal, "ccbs", terms | (_resets(linked, usd) if linked else {}), legs, node)
