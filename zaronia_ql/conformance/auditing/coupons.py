"""Checks how a leg's coupons are worked out."""

import numpy as np
import QuantLib as ql

from zaronia_ql.conformance.auditing.findings import Finding, Findings, mend
from zaronia_ql.conformance.auditing.indexes import check_in_use, index_table, tenor_of
from zaronia_ql.conformance.auditing.objects import Coupon, Leg, day_count_name, probe
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.linear import CCBSConvention, IndexConvention
from zaronia_ql.conventions.rules import AcfrRules, DateRules
from zaronia_ql.dates.schedules import roll
from zaronia_ql.dates.serials import from_serial, serial
from zaronia_ql.quantlib.state import evaluation_day

_DECIMALS = range(1, 11)
_SAME_RATE = 1e-13
_FALLBACK_STARTS = 10
"""The fallback's first window may start this many days before cessation, at most."""
_SCALED = (
    "ql.BlackCompoundingOvernightIndexedCouponPricer(vol, True), with the volatility scaled by "
    "sqrt(time to the period's end / time to its last fixing)"
)


def _row(table: DateRules, leg: str, name: str) -> str:
    """A basis swap's table has one for each leg."""
    return f"{leg.lower()}_{name}" if isinstance(table, CCBSConvention) else name


def on_the_fallback(table: DateRules, coupon: Coupon) -> bool:
    """Such a coupon runs over the fallback's window, and not over its period."""
    if not isinstance(table, JibarRules) or not coupon.overnight:
        return False
    return coupon.dates[0] > serial(table.fallback_rules.cessation_date) - _FALLBACK_STARTS


def _check_day_count(found: Findings, table: DateRules, leg: Leg, name: str, fixed: Leg | None) -> None:
    """QuantLib accrues an overnight coupon on its index's day count, and a scaled nominal gives another's amounts."""
    row, coupons = _row(table, name, "day_count"), [each for each in leg.coupons if not on_the_fallback(table, each)]
    of_index = day_count_name(leg.index.dayCounter()) if leg.index else None
    for own in dict.fromkeys(day_count_name(each.plain.dayCounter()) for each in coupons):
        if own == of_index and (usual := index_table(leg.index)) and own != usual.day_count:
            continue  # the index is the cause
        if leg.is_overnight and own == of_index:
            if fixed and leg.is_scaled_to(fixed):
                own = day_count_name(fixed.coupons[0].plain.dayCounter())
            elif own != getattr(table, row):
                found.notes.append(f"The {name} leg accrues on {own}. Its nominals may be scaled to make up for that.")
                continue
        found.check(row, own, name if row == "day_count" else None)


def _check_simple(found: Findings, leg: Leg) -> None:
    rates = (coupon.interestRate() for each in leg.coupons if (coupon := ql.as_fixed_rate_coupon(each.plain)))
    if any(each.compounding() != ql.Simple for each in rates):
        source = "a fixed amount is the notional times the rate times the day count fraction"
        found.add(Finding("rate", "a fixed rate that compounds", "simple", source, "compounding=ql.Simple"))


def _check_rounding(found: Findings, row: str, rules: AcfrRules, coupons: list[Coupon]) -> None:
    """Only an amount shows it. Unrounded is right for value and risk, so that is no fault.

    QuantLib rounds projected rates too, which no trade of ours does.
    """
    for coupon in (each.overnight for each in coupons if each.overnight and not each.capped):
        rate, amount, size = probe(coupon.rate), probe(coupon.amount), coupon.nominal() * coupon.accrualPeriod()
        if rate is not None and amount is not None and size and abs(amount / size - rate) > _SAME_RATE:
            fits = [each for each in _DECIMALS if abs(round(rate, each) - amount / size) < _SAME_RATE]
            if fits:
                own = rules.decimals if rules.decimals in fits else fits[0]
                found.check(row, own, mend=mend("acfr_decimals", found.maker, rules.decimals), terms=None)
                return


def _check_telescopic(found: Findings, coupons: list[Coupon]) -> None:
    """Such dates run for a few days from when the coupon was made."""
    for coupon in (each.overnight for each in coupons if each.overnight):
        days = np.array([day.serialNumber() for day in coupon.valueDates()])
        calendar = coupon.index().fixingCalendar()
        if len(days) <= calendar.businessDaysBetween(*(ql.Date(days.item(at)) for at in (0, -1))) - 1:
            run_out = days.item(np.diff(days).argmax())
            if coupon.lockoutDays() or coupon.applyObservationShift() or run_out < evaluation_day():
                found.check(
                    "averaging",
                    f"telescopic dates, daily only to {from_serial(run_out)}",
                    mend="telescopicValueDates=False",
                    terms=None,
                )
            else:
                found.notes.append(f"Its dates are telescopic, so its amounts go wrong after {from_serial(run_out)}.")
            return


def _check_overnight(found: Findings, table: DateRules, leg: Leg, name: str, rules: AcfrRules) -> None:
    found.revealed |= {"lookback", "observation_shift"}
    for coupon in (each.overnight for each in leg.coupons if each.overnight):
        found.check("averaging", "simple" if coupon.averagingMethod() == ql.RateAveraging.Simple else "compounded")
        found.check("lockout", coupon.lockoutDays())
        lag, shifts = coupon.fixingDays(), bool(coupon.applyObservationShift() and coupon.fixingDays())
        if (lag, shifts) != (rules.fixing_lag, bool(rules.observation_shift)):
            terms = {"lookback": lag * (not shifts), "observation_shift": lag * shifts}
            row = "observation_shift" if shifts or rules.observation_shift else "lookback"
            how = mend("lookback", found.maker, rules.fixing_lag, shift=bool(rules.observation_shift))
            found.check(row, terms[row], mend=how, terms=terms)
        window = coupon.rateComputationStartDate(), coupon.rateComputationEndDate()
        if window not in ((ql.Date(), ql.Date()), (coupon.accrualStartDate(), coupon.accrualEndDate())):
            found.check("lookback", "a rate that is set over another period", mend="inArrears=True", terms=None)
        if coupon.spread() and coupon.compoundSpreadDaily():
            found.check("spread_method", "compounded", mend="compoundSpreadDaily=False", terms=None)
            found.notes.append("With compoundSpreadDaily, QuantLib leaves the spread out of the days that it projects.")
        elif not getattr(table, "compounds_spread", False):
            found.revealed.add("spread_method")
    _check_rounding(found, _row(table, name, "acfr_decimals"), rules, leg.coupons)
    _check_telescopic(found, leg.coupons)


def _check_options(found: Findings, table: DateRules, leg: Leg) -> None:
    for coupon in (each.capped for each in leg.coupons if each.capped and not on_the_fallback(table, each)):
        if coupon.dailyCapFloor():
            found.check("averaging", "an option on each day's rate", mend="dailyCapFloor=False", terms=None)
        pricer = coupon.pricer() and ql.as_overnight_indexed_coupon_pricer(coupon.pricer())
        if pricer and hasattr(table, "decay") and not pricer.effectiveVolatilityInput():
            found.check("decay", "linear", mend=_SCALED)
        elif pricer:
            found.notes.append("Its option time is in its volatility. QuantLib's ends on the last fixing, a day early.")


def _check_term(found: Findings, table: DateRules, leg: Leg, index: IndexConvention) -> None:
    coupons = [each.floating for each in leg.coupons if each.floating and not each.overnight]
    for lag in dict.fromkeys("in arrears" if each.isInArrears() else each.fixingDays() for each in coupons):
        on_index = lag == coupons[0].index().fixingDays()
        how = mend("index", found.maker, index.name) if on_index else mend("fixing_lag", found.maker, index.fixing_lag)
        found.check("fixing_lag", lag, table=index, mend=how, terms=None)
    if isinstance(table, JibarRules) and coupons:
        rules, last = table.fallback_rules, from_serial(coupons[-1].fixingDate().serialNumber())
        if last > rules.cessation_date:
            how = "zq.build, whose coupons change to the fallback rate"
            cells = str(rules.cessation_date), str(rules.source("cessation_date")), how, {"cessation_date": last}
            found.add(Finding("cessation_date", f"Jibar is fixed up to {last}", *cells))


def check_index_name(found: Findings, table: DateRules, leg: Leg, name: str) -> IndexConvention | None:
    """Gives the table of her index, unless the leg is all on the fallback or the index is none that we know."""
    coupons = [each for each in leg.coupons if each.floating and not on_the_fallback(table, each)]
    if not coupons:
        return None
    row, hers = _row(table, name, "index"), index_table(leg.index)
    terms = None
    if hers and hers.tenor and index_convention(getattr(table, row)).tenor:
        terms = {row: hers.name, "accrual_period": tenor_of(leg.index)}
    found.check(
        row, hers.name if hers else leg.index.name(), terms=terms, mend=mend("index", found.maker, getattr(table, row))
    )
    return hers


def check_coupons(
    found: Findings, table: DateRules, leg: Leg, name: str, fixed: Leg | None, index: IndexConvention | None
) -> None:
    _check_day_count(found, table, leg, name, None if leg is fixed else fixed)
    _check_simple(found, leg)
    if index is None:
        return
    own = [each for each in leg.coupons if each.floating and not on_the_fallback(table, each)]
    first = own[0].overnight.fixingDates()[0] if own[0].overnight else own[0].floating.fixingDate()
    check_in_use(found, leg.index, index, (min(first.serialNumber(), own[0].dates[0]), own[-1].dates[1]))
    if (counted := day_count_name(leg.index.dayCounter())) != index.day_count:
        cells = {"mend": mend("index", found.maker, index.name), "terms": {}, "day_count_of": (index.name, counted)}
        found.check("day_count", counted, name, table=index, **cells)
    acfr = getattr(table, _row(table, name, "acfr_rules"), None)
    if leg.is_overnight and acfr:
        _check_overnight(found, table, leg, name, acfr)
    elif index.tenor:
        _check_term(found, table, leg, index)
    _check_options(found, table, leg)


def check_exchanges(found: Findings, table: CCBSConvention, legs: list[Leg]) -> None:
    resets = any(each.resets for leg in legs for each in leg.coupons)
    classes = {"constant": "ql.ConstNotionalCrossCurrencyBasisSwap", "resetting": "ql.MtMCrossCurrencyBasisSwap"}
    if len(legs[0].coupons) > 1 and (resets or table.notional_type == "constant"):
        found.check("notional_type", "resetting" if resets else "constant", mend=classes[table.notional_type])
    found.check("notional_exchange", all(leg.exchanges for leg in legs), mend=classes[table.notional_type])
    calendar = roll(table, found.holidays).payment_calendar
    for leg in (each for each in legs if each.exchanges):
        lag = calendar.counted(calendar.advanced(leg.dates[1, -1:], 0), np.array(leg.exchanges[-1:])).item()
        found.check("exchange_lag", lag, mend=f"paymentLagOnNotionalExchanges={bool(table.exchange_lag)}")
