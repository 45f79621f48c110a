"""What each fault is worth: the standard trade is given her faults one after another, and valued each time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import QuantLib as ql

from zaronia_ql.books.says import conventions_of
from zaronia_ql.conformance.auditing.checks import Audit
from zaronia_ql.conformance.auditing.findings import Finding, Terms
from zaronia_ql.conformance.auditing.objects import Leg, Position, probe
from zaronia_ql.conformance.auditing.periods import with_calendar
from zaronia_ql.conformance.auditing.starts import exercise_days
from zaronia_ql.conformance.changes import their_market
from zaronia_ql.conventions.base import Convention
from zaronia_ql.conventions.linear import SwapRules
from zaronia_ql.conventions.options import CapRules, UnderlyingRules
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import NO_ADDITIONS, Holidays, business_calendar
from zaronia_ql.dates.day_counts import ACTUAL_BASIS, TIME
from zaronia_ql.dates.serials import from_serial
from zaronia_ql.fixings.acfr import basis
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.registry import PRODUCTS, pricer_of
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError

HELPER_NOTIONAL = 1e6
_SWAPS = {"ois": "ois", "jibar_swap": "jibar_swap", "term_swap": "bbsw_swap"}


def _term(values: Sequence[float]) -> float | list[float]:
    return list(values) if len(set(values)) > 1 else values[0]


def _side(sign: float) -> str:
    return "long" if sign > 0 else "short"


def _floating_terms(leg: Leg) -> Terms:
    floating = [each.floating for each in leg.coupons if each.floating and bool(each.overnight) == leg.is_overnight]
    terms = {"notional": _term(leg.notionals), "side": _side(leg.sign * leg.coupons[0].plain.nominal())}
    return terms | {"spread": _term([each.spread() for each in floating]), "gearing": floating[0].gearing()}


def _swap(position: Position, table: Convention) -> Terms:
    """A floating leg alone is a swap at a fixed rate of zero."""
    terms, fixed = (
        _floating_terms(position.floating[0]) | {"product": _SWAPS[table.kind], "convention": table},
        position.fixed,
    )
    if isinstance(position.owner, ql.RateHelper):
        return terms | {"notional": HELPER_NOTIONAL, "rate": probe(position.owner.quote().value) or 0.0}
    if not fixed:
        return terms | {"rate": 0.0}
    return terms | {"notional": _term(fixed.notionals), "rate": _term([each.plain.rate() for each in fixed.coupons])}


def _caplet_vol(leg: Leg, strike: float) -> Terms:
    """Her own, for the last caplet. Without one, the market's are used."""
    coupon = leg.coupons[-1].capped
    pricer = coupon and coupon.pricer() and ql.as_overnight_indexed_coupon_pricer(coupon.pricer())
    vols = pricer and pricer.capletVolatility()
    vol = probe(lambda: vols.volatility(coupon.fixingDate(), strike, True)) if vols else None
    return {"normal_vol" if vols.volatilityType() == ql.Normal else "black_vol": vol} if vol else {}


def _strikes(position: Position, leg: Leg) -> Iterator[tuple[str, list[float], int]]:
    """Each option's product and strikes, and whether it is bought. A leg that is not naked has sold its cap."""
    if isinstance(cap := position.owner, ql.CapFloor):
        caps, floors, buys_cap = list(cap.capRates()), list(cap.floorRates()), True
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
            own = {"product": product, "convention": table, "rate": _term(strikes), "side": _side(sign * leg.sign)}
            yield terms | own | _caplet_vol(leg, strikes[-1])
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
    sizes = [legs[name].notionals[0] for name in ("USD", "ZAR")]
    terms = {"product": "ccbs", "convention": audit.table, "side": usd["side"], "rate": zar["spread"]}
    if isinstance(helper := audit.position.owner, ql.RateHelper):
        return terms | {"notional": HELPER_NOTIONAL, "rate": probe(helper.quote().value) or 0.0}
    return terms | {"notional": sizes[0], "fx_rate": sizes[1] / sizes[0]}


def holdings(audit: Audit) -> list[Terms]:
    """The standard trades that her position is, but for their dates. It has none where we have no such product."""
    position, table = audit.position, audit.table
    if not position.floating:
        return []
    if isinstance(table, UnderlyingRules):
        return [_swaption(audit, table)]
    if isinstance(table, CapRules):
        return [*_caps(position, table)]
    if isinstance(table, SwapRules):
        return [_swap(position, table)] * (position.kind == "swap")
    if table.kind == "ccbs":
        return [_basis_swap(audit)] if len(audit.legs) > 1 else []
    terms = _floating_terms(position.floating[0])
    return [{"product": "frn", "convention": table, "rate": terms.pop("spread")} | terms]


@dataclass(frozen=True)
class _Faults:
    """Those that have been put in so far."""

    terms: Terms
    days: dict[str, Holidays] = field(default_factory=dict)
    day_counts: dict[str, str] = field(default_factory=dict)

    def with_one(self, finding: Finding) -> "_Faults":
        uses = {use: days | self.days.get(use, NO_ADDITIONS) for use, days in finding.days.items()}
        counts = dict([finding.day_count_of] if finding.day_count_of else [])
        return _Faults(self.terms | (finding.terms or {}), self.days | uses, self.day_counts | counts)

    def market(self, ours: Snapshot) -> Snapshot:
        """An index on another day count projects the same amounts, and earns more or less on each fixing."""
        market = their_market(ours, self.days.get("index", NO_ADDITIONS))
        histories = dict(market.histories)
        for index, name in self.day_counts.items():
            if name not in ACTUAL_BASIS:
                raise InputError(f"we cannot compound on {name}")
            rates = tuple((day, rate * basis(index) / ACTUAL_BASIS[name]) for day, rate in market.fixings(index).rates)
            histories[index] = Fixings.model_construct(index=index, rates=rates)
        return ours.restated(market.holidays, histories)

    def trade(self, own: Terms, holidays: Holidays) -> AnyTrade:
        model, terms = PRODUCTS[own["product"]].terms, own | self.terms
        idle = {"gearing": 1.0, "spread": 0.0, "decay": "linear"}
        trade = model(**{name: v for name, v in terms.items() if name in model.terms() or idle.get(name, ...) != v})
        rolling, table = trade.roll(holidays), vars(conventions_of(trade)[-1])
        paid_on = business_calendar(
            table["payment_calendar"] or table["calendar"], holidays | self.days.get("payment_calendar", NO_ADDITIONS)
        )
        hers = with_calendar(
            rolling, business_calendar(table["calendar"], holidays | self.days.get("calendar", NO_ADDITIONS))
        )
        # No term can give a trade one calendar of her own for its periods, and another for its payments.
        object.__setattr__(trade, "roll", lambda _=None: hers._replace(payment_calendar=paid_on))
        return trade


def _value(held: list[Terms], faults: _Faults, market: Snapshot) -> float:
    total, hers = 0.0, faults.market(market)
    for terms in held:
        batch, problems = Batch.of([faults.trade(terms, market.holidays)]), Problems()
        npv = problems.noting(pricer_of(batch, hers, problems).npv, 1)
        problems.raise_first()
        total += float(np.ravel(npv if npv is not None else np.nan)[0])
    return total


def effects(
    held: list[Terms], dates: Terms, findings: Sequence[Finding], market: Snapshot, trade_date: date | None
) -> tuple[list[float], list[str]]:
    """Each fault's, given those before it, so that they add up to the whole. Also why any is not known."""
    blank: list[Any] = [np.nan] * len(findings)
    if not held:
        return blank, ["No effect is given: it is no whole trade that we can value."]
    faults = _Faults(dates | {"trade_date": min(trade_date or market.as_of, market.as_of, dates["effective_date"])})
    try:
        value = _value(held, faults, market)
    except InputError as error:
        return blank, [f"No effect is given: {error}"]
    amounts, notes = [], []
    for finding in findings:
        try:
            if finding.terms is None:
                raise InputError("no trade of ours has such a term")
            before, value, faults = value, _value(held, faults.with_one(finding), market), faults.with_one(finding)
            amounts.append(value - before)
        except InputError as error:
            amounts.append(np.nan)
            notes.append(f"No effect is given for {finding.field}: {error}")
    return amounts, notes
