"""FpML's `swaption`, European or Bermudan."""

from datetime import date

from zaronia_ql.conventions.indexes import currency_index
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import Calendar, business_calendar
from zaronia_ql.fpml import dates
from zaronia_ql.fpml.booking import Deal, as_dates, booked, misfit, schedule_of
from zaronia_ql.fpml.elements import Node
from zaronia_ql.fpml.indexes import Terms
from zaronia_ql.fpml.options import premium_terms
from zaronia_ql.fpml.streams import ACCOUNTS, Stream
from zaronia_ql.fpml.swaps import DESCRIPTIONS, fixed_for_floating, two_streams
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import key, warn

_OF_THE_OPTION = ("calendar", "business_day_convention", "accrual_period", "payment_lag")
"""The overrides of a swap that an option on it can carry."""
_BESPOKE = ("spread", "gearing", "notionals", "rates", "spreads", "first_regular_date", "last_regular_date")
_ON_THE_CURVE = ("collateralizedCashPriceMethod", "cashPriceMethod", "zeroCouponYieldAdjustedMethod")
_LONGEST_SPOT_LAG = 10
"""Beyond this it is an option on a forward swap."""
_OF_A_PRICE = (
    "settlementRateSource",
    "quotationRateType",
    "cashSettlementReferenceBanks",
    "mutuallyAgreedClearinghouse",
)


def _days_between(calendar: Calendar, first: date, last: date) -> int:
    return len(calendar.business_days(first, last)) - 1 if first <= last else -1


def _swap_terms(node: Node, swap: AnyTrade) -> Terms:
    """An option's swap follows its currency's table, but for a few rows."""
    own = {name: value for name, value in swap.overrides if name != "definitions"}
    bespoke = [name for name in _BESPOKE if getattr(swap, name) != type(swap).model_fields[name].default]
    if others := [*bespoke, *(f"{name}={own[name]}" for name in own if name not in (*_OF_THE_OPTION, "index"))]:
        raise node.refusal(f"we cannot honour {' or '.join(others)} in the swap of an option")
    terms = {name: getattr(swap, name) for name in ("effective_date", "maturity_date", "notional", "rate", "currency")}
    stated = own.keys() & _OF_THE_OPTION
    if swap.currency == "AUD":  # the option's table would choose its periods by the swap's length
        stated.add("accrual_period")
    return terms | {name: getattr(swap.rules, name) for name in stated}


def _times(exercise: Node, option: AnyTrade, names: dict[str, str]) -> Terms:
    """They must be stated in a centre that is on the clock of the option's table."""
    centres = str(convention(option.standard_convention).premium_calendar).split("+")
    exercise.pass_over("earliestExerciseTime", "latestExerciseTime")
    terms = {}
    for element, term in names.items():
        if clock := exercise.find(element):
            clock.need("businessCenter").must_be(*centres)
            terms[term] = clock.need("hourMinuteTime").text
    return terms


def _check_discounting(method: Node, currency: str) -> None:
    method.pass_over(*_OF_A_PRICE)
    own, rate = currency_index(currency).name, method.find("agreedDiscountRate")
    if rate and key(rate.text) not in (key(own), key(currency + own)):
        raise rate.refusal(f"we cannot honour {rate.text}: the swap is discounted on {own}")


def _settlement(node: Node, currency: str, calendar: Calendar, expiry: date | None) -> Terms:
    if physical := node.find("physicalSettlement"):
        physical.pass_over("clearedPhysicalSettlement", "predeterminedClearingOrganizationPartyReference")
        _check_discounting(physical, currency)
    if physical or not (cash := node.find("cashSettlement")):
        return {"settlement": "physical"}
    if not expiry:
        raise cash.refusal("we cannot honour it for a Bermudan here: book it in a trades file")
    cash.pass_over("cashSettlementValuationTime")
    method = next(filter(None, map(cash.find, _ON_THE_CURVE)), None) or cash.need(_ON_THE_CURVE[0])
    method.may_be("cashSettlementCurrency", currency)
    _check_discounting(method, currency)
    if (valued := cash.find("cashSettlementValuationDate")) and dates.date_of(valued) != expiry:
        raise valued.refusal(f"we cannot honour {dates.date_of(valued)}, only the expiry on {expiry}")
    if not (payment := cash.find("cashSettlementPaymentDate")):
        return {"settlement": "cash"}
    paid = dates.date_of(payment.find("adjustableDates") or payment)
    if paid < expiry or not calendar.is_open(paid):
        raise payment.refusal(f"we cannot honour {paid}, only a business day from the expiry on")
    return {"settlement": "cash", "cash_settlement_lag": _days_between(calendar, expiry, paid)}


def _procedure(node: Node) -> Terms:
    if not (procedure := node.find("exerciseProcedure")):
        return {}
    procedure.pass_over("followUpConfirmation", "limitedRightToConfirm", "splitTicket")
    if threshold := procedure.find("automaticExercise", "thresholdRate"):
        return {"exercise_procedure": "fallback", "fallback_threshold": threshold.number}
    manual = procedure.need("manualExercise")
    manual.pass_over("exerciseNotice")
    fallback = manual.find("fallbackExercise")
    return {"exercise_procedure": "fallback" if fallback.flag else "manual"} if fallback else {}


def _european(node: Node, deal: Deal, product: str, terms: Terms, start: date) -> AnyTrade:
    exercise, plain = node.need("europeanExercise"), booked(deal, product, terms)
    expiry, rules = dates.date_of(exercise.need("expirationDate")), plain.rules
    if relevant := exercise.find("relevantUnderlyingDate"):
        stated = relevant.find("adjustableDates") or relevant.need("relativeDates")
        if dates.date_of(stated) != start:
            raise relevant.refusal(f"we cannot honour {dates.date_of(stated)}, only the swap's start on {start}")
    adjustable = exercise.find("expirationDate", "adjustableDate")
    centres = dates.own_adjustment(adjustable).centres if adjustable else None
    terms = terms | _procedure(node) | _settlement(node, terms["currency"], business_calendar(rules.calendar), expiry)
    terms |= _times(exercise, plain, {"earliestExerciseTime": "exercise_opens", "expirationTime": "exercise_closes"})
    lag = _days_between(plain.roll().spot_calendar, expiry, start)
    if 0 <= lag <= _LONGEST_SPOT_LAG:
        trade = booked(deal, product, terms | {"spot_lag": lag, "exercise_calendar": centres})
        if trade.schedule().forward_date == expiry:
            return trade
    raise exercise.refusal(f"we cannot honour an expirationDate of {expiry} for a swap that starts on {start}")


def _bermudan(node: Node, deal: Deal, terms: Terms, swap: Stream) -> tuple[AnyTrade, int]:
    """With the first of the swap's periods that it can deliver."""
    exercise = node.need("bermudaExercise")
    listed = exercise.need("bermudaExerciseDates", "adjustableDates")
    listed.pass_over("adjustedDate")
    notices = sorted(
        dates.own_adjustment(listed)(each.day)
        for each in listed.all("unadjustedDate") or [listed.need("unadjustedDate")]
    )
    starts, calendar = swap.periods.adjusted[:-1], business_calendar(swap.date_terms["calendar"])
    first = next((at for at, start in enumerate(starts) if start >= notices[0]), len(starts) - 1)
    if relevant := exercise.find("relevantUnderlyingDate"):
        offset = relevant.need("relativeDates")
        if [dates.relative(offset, day) for day in notices] != starts[first : first + len(notices)]:
            raise relevant.refusal("we can honour the starts of the swap's periods, one after another, and no others")
    if _procedure(node).get("exercise_procedure") == "fallback":
        raise node.need("exerciseProcedure").refusal("we cannot honour a Bermudan's exercise without notice")
    terms = terms | _settlement(node, terms["currency"], calendar, None)
    terms |= {"effective_date": swap.periods.unadjusted[first], "last_exercise_date": notices[-1]}
    terms |= {"notice_period": max(_days_between(calendar, notices[0], starts[first]), 0)}
    trade = booked(deal, "bermudan_swaption", terms)
    trade = booked(deal, trade.product, terms | _times(exercise, trade, {"expirationTime": "exercise_closes"}))
    (rows,) = schedule_of(trade)
    if notices != as_dates(rows.expiry_date):
        raise listed.refusal("we can honour notice a set time before each period's start, and no other days")
    return trade, first


def _is_straddle(node: Node, right: str) -> bool:
    """`right` is the one that the swap's streams give the buyer."""
    flag, kind = node.find("swaptionStraddle"), node.find("optionType")
    says = [flag.flag] if flag else []
    if kind:
        says.append(kind.meaning({right.title(): False, "Straddle": True}))
    if len(set(says)) > 1:
        raise node.refusal("its swaptionStraddle and its optionType differ: check them")
    return any(says)


def swaption(node: Node, deal: Deal) -> AnyTrade:
    node.pass_over(*DESCRIPTIONS, *ACCOUNTS, "calculationAgent", "swaptionAdjustedDates")
    buyer, seller = node.need("buyerPartyReference").href, node.need("sellerPartyReference").href
    floating, fixed = two_streams(underlying := node.need("swap"))
    if {buyer, seller} != {fixed.payer, fixed.receiver}:
        raise underlying.refusal("we cannot honour a swap that is not between the buyer and the seller")
    swap = fixed_for_floating(underlying, deal, floating, fixed)
    terms = _swap_terms(underlying, swap) | premium_terms(node, buyer, seller, fixed.currency)
    if terms.get("agreed_premium", 0) < 0:
        raise node.need("premium").refusal("we cannot honour a premium that the seller pays")
    terms["side"] = deal.side(buyer)
    right = "payer" if fixed.payer == buyer else "receiver"
    is_straddle, on_jibar = _is_straddle(node, right), swap.product == "jibar_swap"
    if swap.product == "ois" and swap.currency == "AUD":
        terms |= {"underlying": "AUD-OIS", "long_underlying": "AUD-OIS"}
    if "bermudaExercise" in node.names:
        if is_straddle:
            raise node.need("bermudaExercise").refusal("we cannot honour it in a straddle")
        if on_jibar and deal.definitions not in (None, "2021"):
            warn(
                f"trade {deal.id}: under the {deal.definitions} Definitions it has no fallback unless it was amended. "
                "Any periods after Jibar's cessation are valued on ISDA's fallback, which may not be what is paid"
            )
        terms |= {"option_type": right} | ({"underlying": "JIBAR-SWAP", "csa": "ZAR"} if on_jibar else {})
        trade, first = _bermudan(node, deal, terms, fixed)
    else:
        product = "jibar_" * on_jibar + ("swaption_straddle" if is_straddle else f"{right}_swaption")
        trade, first = _european(node, deal, product, terms, fixed.periods.adjusted[0]), 0
    if wrong := misfit(trade, {"floating": floating, "fixed": fixed}, first):
        raise underlying.refusal(f"we cannot honour its schedule under an option: {wrong}")
    return trade
