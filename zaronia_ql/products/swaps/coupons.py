"""One trade's legs as QuantLib's coupons, for what its own swaps cannot hold."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import QuantLib as ql

from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.rules import AcfrRules, SingleIndexRules, TermRules
from zaronia_ql.dates.schedules import AccrualPeriod
from zaronia_ql.dates.serials import Floats, Serials, from_serial, to_ql
from zaronia_ql.legs.jibar import DECIMALS
from zaronia_ql.legs.leg import EVER, Leg, floating_leg, on_market
from zaronia_ql.legs.periods import Periods
from zaronia_ql.legs.problems import Problems
from zaronia_ql.legs.rates import FIXED
from zaronia_ql.market.live import LiveMarket
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.quantlib.coupons import overnight_coupon, quoted_cash_flow, term_coupon, term_pricer, window_notional
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import exact, round_half_up


def _survives_rounding(spread: float, decimals: int) -> bool:
    """QuantLib rounds a coupon's rate with its spread. The convention rounds the ACFR, and then adds the spread."""
    return round_half_up(exact(spread), decimals) == exact(spread)


def check_roundable(spread: float, decimals: int) -> None:
    if not _survives_rounding(spread, decimals):
        raise InputError(
            f"QuantLib would round the spread with the rate, to {decimals} decimals: "
            "leave out rounded, and read `cashflows`"
        )


def _in_arrears(periods: Periods, at: int) -> AccrualPeriod:
    """QuantLib's coupons cannot be paid before they end."""
    period = periods.dates(at)
    return period._replace(payment=max(period.payment, period.end))


def _fixed_coupon(periods: Periods, at: int, rate: float) -> ql.FixedRateCoupon:
    start, end, payment = map(to_ql, _in_arrears(periods, at))
    return ql.FixedRateCoupon(payment, periods.notional.item(at), rate, periods.counter, start, end, start, end)


def fixed_coupons(periods: Periods, rates: Floats) -> list[ql.FixedRateCoupon]:
    return [_fixed_coupon(periods, at, rate) for at, rate in enumerate(rates.tolist())]


@dataclass(frozen=True)
class FloatingCoupons:
    """On Jibar they are Ibor coupons up to cessation, and overnight ones over the fallback's windows after it."""

    rules: SingleIndexRules | TermRules
    periods: Periods
    spreads: Floats
    snapshot: Snapshot
    market: LiveMarket
    gearing: float = 1.0
    rounded: bool = False
    ex_coupon: Serials | None = None
    """For a note: the day from which each coupon is not the buyer's, or 0."""

    @cached_property
    def _leg(self) -> Leg:
        """A paid period may lack its fixings: QuantLib asks for them only if its amount is read."""
        floating = floating_leg(self.rules, self.snapshot.holidays)
        return on_market(self.periods, floating, None, self.snapshot, Problems(), EVER)

    def _overnight(self, at: int, window: AccrualPeriod, acfr: AcfrRules, spread: float, ex_coupon: int) -> ql.Coupon:
        """QuantLib rounds a coupon's whole rate, so a fixed one is rounded only where that comes to the same."""
        index, is_fixed = self.market.index(acfr.index), self._leg.status[at] == FIXED
        if self.rounded and self.gearing != 1:
            raise InputError("QuantLib would round the geared rate: leave out rounded, and read `cashflows`")
        if self.rounded and is_fixed:
            check_roundable(spread, acfr.decimals)
        rounds = self.rounded or (is_fixed and self.gearing == 1 and _survives_rounding(spread, acfr.decimals))
        options = {"spread": spread, "gearing": self.gearing, "roundingPrecision": acfr.decimals if rounds else None}
        options |= {"exCouponDate": to_ql(ex_coupon)} if ex_coupon else {}
        nominal = window_notional(self.periods.notional[at], self.periods.fraction[at], window, index)
        return overnight_coupon(window, nominal, index, acfr, **options)

    def _coupon(self, at: int) -> ql.Coupon:
        rules, leg, period, spread = self.rules, self._leg, _in_arrears(self.periods, at), self.spreads.item(at)
        ex_coupon = 0 if self.ex_coupon is None else self.ex_coupon.item(at)
        if isinstance(rules, SingleIndexRules):
            return self._overnight(at, period, rules.acfr_rules, spread, ex_coupon)
        if isinstance(rules, JibarRules) and leg.fallback_spread is not None and leg.sets_from[at] < leg.sets_to[at]:
            window = period._replace(start=from_serial(leg.sets_from[at]), end=from_serial(leg.sets_to[at]))
            spread = round(spread + self.gearing * leg.fallback_spread.item(at), DECIMALS)
            return self._overnight(at, window, rules.fallback_rules.acfr_rules, spread, ex_coupon)
        is_stub = isinstance(rules, JibarRules) and bool(leg.is_stub[at])
        is_interpolated = isinstance(rules, JibarRules) and rules.interpolates_stubs and is_stub
        if is_interpolated and leg.status[at] == FIXED:
            return _fixed_coupon(leg, at, self.gearing * leg.rate.item(at) + spread)
        terms = (period, leg.notional.item(at), self.market.index(rules.index), leg.counter)
        coupon = term_coupon(*terms, spread=spread, gearing=self.gearing, ex_coupon=ex_coupon)
        coupon.setPricer(term_pricer(over_tenor=is_stub and not is_interpolated))
        return coupon

    @cached_property
    def coupons(self) -> list[ql.Coupon]:
        return [*map(self._coupon, range(len(self.spreads)))]

    def _shortfall(self, coupon: ql.OvernightIndexedCoupon) -> float:
        """What compounding adds to a coupon's rate, whose own spread is simple."""
        days, spread = coupon.dt(), coupon.spread()
        growth = math.prod(1 + (rate + spread) * part for rate, part in zip(coupon.indexFixings(), days, strict=True))
        return float((growth - 1) / sum(days) - coupon.amount() / coupon.accrualPeriod() / coupon.nominal())

    def spread_compounding(self) -> list[ql.CashFlow]:
        """A cash flow beside each coupon. QuantLib's `compoundSpread` drops the spread from projected days."""
        if self.rounded:
            raise InputError("QuantLib cannot round a compounded spread: leave out rounded, and read `cashflows`")
        return [
            quoted_cash_flow(
                self.market.quote(partial(self._shortfall, coupon)),
                coupon.nominal() * coupon.accrualPeriod(),
                coupon.date().serialNumber(),
            )
            for coupon in self.coupons
        ]
