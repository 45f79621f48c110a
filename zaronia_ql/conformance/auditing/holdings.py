"""The standard trades that a position is, but for their dates and its faults."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import QuantLib as ql

from zaronia_ql.conformance.auditing.checks import Audit
from zaronia_ql.conformance.auditing.findings import Terms
from zaronia_ql.conformance.auditing.objects import Leg, Position, probe
from zaronia_ql.conformance.auditing.starts import exercise_days
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.linear import SwapRules
from zaronia_ql.conventions.options import CapRules, UnderlyingRules
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.day_counts import TIME
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.values.errors import InputError

HELPER_NOTIONAL = 1e6
_SWAPS = {"ois": "ois", "jibar_swap": "jibar_swap", "term_swap": "bbsw_swap"}


def as_term(values: Sequence[float]) -> float | list[float]:
    """One number, unless it changes from period to period."""
    return list(values) if len(set(values)) > 1 else values[0]


def side_of(sign: float) -> str:
    return "long" if sign > 0 else "short"


def _floating_terms(leg: Leg) -> Terms:
    floating = [each.floating for each in leg.coupons if each.floating and bool(each.overnight) == leg.is_overnight]
    if len({each.gearing() for each in floating}) > 1:
        raise InputError("its gearing changes")
    terms = {"notional": as_term(leg.notionals), "side": side_of(leg.direction)}
    return terms | {"spread": as_term([each.spread() for each in floating]), "gearing": floating[0].gearing()}


def _check_legs(position: Position) -> None:
    """Ours have one floating leg against at most one other, and no options within them."""
    first, *others = position.legs
    if position.kind != "cap" and any(each.capped for leg in position.legs for each in leg.coupons):
        raise InputError("its coupons have a cap or a floor")
    if position.kind != "cap" and any(leg.direction == first.direction for leg in others):
        raise InputError("both its legs are paid the same way")
    if (fixed := position.fixed) and position.floating:
        floating = position.floating[0]
        if {*fixed.notionals} != {*floating.notionals} and not floating.is_scaled_to(fixed):
            raise InputError("its legs have different notionals")


def _check_flat(terms: Terms, what: str) -> None:
    if (terms["spread"], terms["gearing"]) != (0, 1):
        raise InputError(f"{what} has a spread or a gearing")


def _swap(position: Position, table: Convention) -> Terms:
    """A floating leg alone is a swap at a fixed rate of zero."""
    terms = _floating_terms(position.floating[0]) | {"product": _SWAPS[table.kind], "convention": table}
    if isinstance(position.owner, ql.RateHelper):
        return terms | {"notional": HELPER_NOTIONAL, "rate": probe(position.owner.quote().value) or 0.0}
    if not (fixed := position.fixed):
        return terms | {"rate": 0.0}
    return terms | {
        "notional": as_term(fixed.notionals),
        "rate": as_term([each.plain.rate() for each in fixed.coupons]),
    }


def _caplet_vol(leg: Leg, strike: float) -> Terms:
    """Her own, for the last caplet. Without one, or with a shifted one, the market's are used."""
    coupon = leg.coupons[-1].capped
    pricer = coupon and coupon.pricer() and ql.as_overnight_indexed_coupon_pricer(coupon.pricer())
    vols = pricer and pricer.capletVolatility()
    vol = (
        probe(lambda: vols.volatility(coupon.fixingDate(), strike, True)) if vols and not vols.displacement() else None
    )
    return {"normal_vol" if vols.volatilityType() == ql.Normal else "black_vol": vol} if vol else {}


def _strikes(position: Position, leg: Leg) -> Iterator[tuple[str, list[float], int]]:
    """Each option's product and strikes, and whether it is bought. A leg that is not naked has sold its cap."""
    if isinstance(cap := position.owner, ql.CapFloor):
        caps, floors = list(cap.capRates()), list(cap.floorRates())
        signs = {"cap": 1, "floor": -1 if cap.type() == ql.CapFloor.Collar else 1}
    else:
        coupons = [each.capped for each in leg.coupons if each.capped]
        caps, floors = [c.cap() for c in coupons if c.isCapped()], [c.floor() for c in coupons if c.isFloored()]
        buys_cap = bool(coupons) and coupons[0].nakedOption() and not floors
        signs = {"cap": 1 if buys_cap else -1, "floor": 1}
    yield from ((name, strikes, signs[name]) for name, strikes in (("cap", caps), ("floor", floors)) if strikes)


def _caps(position: Position, table: CapRules) -> Iterator[Terms]:
    for leg in position.floating:
        terms, first = _floating_terms(leg), leg.coupons[0].capped
        for product, strikes, sign in _strikes(position, leg):
            own = {"product": product, "rate": as_term(strikes), "side": side_of(sign * leg.direction)}
            yield terms | own | {"convention": table} | _caplet_vol(leg, strikes[-1])
        if first and not first.nakedOption():
            swap = convention(f"{vars(table)['currency']}-OIS")
            rows = {name: getattr(table, name) for name in swap.computing_features() if hasattr(table, name)}
            yield terms | {"product": "ois", "convention": swap.replace(**rows), "rate": 0.0}


def _swaption_vol(swaption: ql.Option, strike: float, side: int) -> Terms:
    """The Normal volatility that her engine's value implies. Without one, the market's are used."""

    def implied() -> float:
        years = TIME.yearFraction(swaption.valuationDate(), swaption.exercise().lastDate())
        forward, premium = swaption.atmForward(), swaption.NPV() / swaption.annuity()
        return float(ql.bachelierBlackFormulaImpliedVol(side, strike, forward, years, premium))

    vol = probe(implied) if isinstance(swaption, ql.Swaption) else None
    return {"normal_vol": vol} if vol else {}


def _swaption(audit: Audit, table: UnderlyingRules) -> Terms:
    position, swap = audit.position, _swap(replace(audit.position, owner=None), audit.rules)
    _check_flat(swap, "its swap")
    pays = swap["side"] == "long"
    terms = {"convention": table, "notional": swap["notional"], "rate": swap["rate"]}
    terms |= {"accrual_period": audit.rules.accrual_period} if table.long_underlying else {}
    terms |= _swaption_vol(position.owner, swap["rate"], ql.Option.Call if pays else ql.Option.Put)
    if table.kind != "bermudan":
        return terms | {"product": "payer_swaption" if pays else "receiver_swaption"}
    last = from_serial(exercise_days(position.owner)[-1])
    return terms | {
        "product": "bermudan_swaption",
        "option_type": "payer" if pays else "receiver",
        "last_exercise_date": last,
    }


def _basis_swap(audit: Audit) -> Terms:
    legs = dict(audit.legs)
    usd, zar = (_floating_terms(legs[name]) for name in ("USD", "ZAR"))
    _check_flat(usd, "its dollar leg")
    sizes = [legs[name].notionals[0] for name in ("USD", "ZAR")]
    terms = {"product": "ccbs", "convention": audit.table, "side": usd["side"], "rate": zar["spread"]}
    terms |= {"gearing": zar["gearing"]}
    if isinstance(helper := audit.position.owner, ql.RateHelper):
        return terms | {"notional": HELPER_NOTIONAL, "rate": probe(helper.quote().value) or 0.0}
    return terms | {"notional": sizes[0], "fx_rate": sizes[1] / sizes[0]}


def holdings(audit: Audit) -> list[Terms]:
    """Raises an `InputError` that says why, where it is none of our products."""
    position, table = audit.position, audit.table
    if not position.floating:
        raise InputError("it has no floating leg")
    _check_legs(position)
    if isinstance(table, UnderlyingRules) and position.kind == "swaption":
        return [_swaption(audit, table)]
    if isinstance(table, CapRules) and position.kind == "cap":
        return [*_caps(position, table)]
    if isinstance(table, SwapRules) and position.kind == "swap":
        return [_swap(position, table)]
    if table.kind == "ccbs" and len(position.floating) > 1:
        return [_basis_swap(audit)]
    if table.kind.endswith("note") and len(position.legs) == 1 and position.kind != "cap":
        terms = _floating_terms(position.floating[0])
        return [{"product": "frn", "convention": table, "rate": terms.pop("spread")} | terms]
    raise InputError(f"it is no whole trade of {table.name}")
