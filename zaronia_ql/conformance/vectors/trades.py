"""Draws the test set's trades. All follow their published tables, with no override."""

import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any, TypeVar

from zaronia_ql.books.book import make_trade
from zaronia_ql.conformance.vectors.market import AS_OF, FIRST_TRADE, LEVELS, USDZAR
from zaronia_ql.conformance.vectors.probes import PROBES, Dated, Probe
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.registry import convention
from zaronia_ql.dates.calendars import business_calendar
from zaronia_ql.dates.schedules import Roll, schedule
from zaronia_ql.products.registry import PRODUCTS
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.periods import Period, parse_tenor

T = TypeVar("T")
Row = dict[str, Any]

_TRIES = 400
_BOND: Row = {"coupon": "4.25%", "bond_maturity": date(2034, 6, 21)}
_AROUND_A_RECORD_DATE = 8
_LEVELS: dict[str, float] = {index_convention(index).currency: level for index, level in reversed(LEVELS.items())}
"""By currency, the level of its first index."""


def pick(draw: Random, among: Sequence[T]) -> T:
    """Python promises the same numbers in every release only for `random`."""
    return among[int(draw.random() * len(among))]


def percent(rate: float) -> str:
    return f"{rate:.4%}"


def plain_terms(draw: Random, product: str, currency: str) -> Row:
    rate = _LEVELS[currency] + pick(draw, range(-5000, 5000)) / 1e6
    notional = pick(draw, range(1, 500)) * 1e6 + pick(draw, (0, 0, 250_000, 123_457))
    row = {"product": product, "currency": currency, "notional": notional, "rate": percent(rate)}
    row["side"] = pick(draw, ("long", "short"))
    if PRODUCTS[product].rate_is_spread:
        row["rate"] = percent(pick(draw, range(200, 12000)) / 1e6)
    if product == "ccbs":
        row["fx_rate"] = round(USDZAR + pick(draw, range(-20000, 20000)) / 1e4, 4)
    if product == "collar":
        row["floor_rate"] = percent(rate - 0.002)
    if "agreed_premium" in PRODUCTS[product].terms.terms():
        row |= {
            "normal_vol": f"{pick(draw, range(70, 120))}bp",
            "agreed_premium": pick(draw, range(10**6, 10**8)) / 100,
        }
    return row


def _dated(row: Row, roll: Roll | None) -> Dated:
    if roll:
        return Dated(row["trade_date"], schedule(roll, row["trade_date"], parse_tenor(row["tenor"])), roll)
    trade = make_trade(row)
    return Dated(trade.trade_date, trade.schedule(), trade.roll())


def _exercised(row: Row, dated: Dated, draw: Random) -> Row | None:
    """Only an option that has been exercised has flows that do not rest on a model."""
    terms, start = PRODUCTS[row["product"]].terms.terms(), dated.dates.effective_date
    if "exercised" not in terms:
        return row
    if start >= AS_OF:
        return None
    if row["product"] == "bermudan_swaption":
        return row | {"exercise_date": dated.calendar.advance(start, -make_trade(row).rules.notice_period)}
    is_two_way = row["product"] in ("swaption_straddle", "wedge")
    return row | {"exercised": pick(draw, ("payer", "receiver")) if is_two_way else "yes"}


def _trade_date(draw: Random, aim: date, tenor: str) -> date:
    """About one from which the trade starts or ends on the day."""
    forward, length = parse_tenor(tenor)
    months = forward.months + pick(draw, (0, length.months))
    return Period(months).after(aim, -1) - timedelta(pick(draw, (0, 0, 0, 1, 2, 3, 4)))


def _aimed(entry: Row, probe: Probe, draw: Random) -> Iterator[Row]:
    """As many as the entry asks for, where its trades can probe the rule at all."""
    if not (tenors := entry.get("stubs" if probe.needs_a_stub else "tenors")):
        return
    rolls: dict[tuple[str, str], Roll | None] = {}
    seen, days = set[tuple[object, ...]](), None
    for _ in range(_TRIES * entry["each"]):
        product, tenor = entry["products"][len(seen) % len(entry["products"])], pick(draw, tenors)
        row = plain_terms(draw, product, entry["currency"]) | entry.get("terms", {}) | {"tenor": tenor}
        if (product, tenor) not in rolls:
            sample = make_trade(row | {"trade_date": AS_OF})
            rolls[product, tenor] = sample.roll() if sample.in_arrays else None
            days = probe.days(sample.roll().calendar) if days is None else days
        if not days or len(seen) == entry["each"]:
            return
        row["trade_date"] = day = _trade_date(draw, pick(draw, days), tenor)
        with suppress(InputError):
            if FIRST_TRADE <= day <= AS_OF and (product, tenor, day) not in seen:
                dated = _dated(row, rolls[product, tenor])
                rule = probe.rule(dated) if dated.roll.spot_calendar.is_open(day) else None
                if rule and (whole := _exercised(row, dated, draw)):
                    seen.add((product, tenor, day))
                    yield whole | {"probes": f"{probe.name}: {rule}"}


def bond_options(seed: int) -> Iterator[Row]:
    """Exercised ones that expire on each day around a record date of their bond."""
    draw, rules = Random(f"{seed} bonds"), convention("AUD-BOND-OPTION")
    for days in range(rules.record_days + _AROUND_A_RECORD_DATE):
        row = plain_terms(draw, pick(draw, ("bond_call", "bond_put")), rules.currency) | _BOND
        coupon = _BOND["bond_maturity"].replace(year=pick(draw, range(FIRST_TRADE.year + 1, AS_OF.year)))
        traded = business_calendar(rules.calendar).adjust(Period(3).after(coupon - timedelta(days), -1), "Following")
        rule = f"ex-interest: a bond that settles after the record date of its coupon on {coupon} is priced without it"
        yield row | {"trade_date": traded, "tenor": "3M", "exercised": "yes", "probes": rule}


def dated_trades(seed: int) -> list[Row]:
    entries = tomllib.loads(Path(__file__).with_name("products.toml").read_text("utf-8"))["entry"]
    return [
        row
        for at, entry in enumerate(entries)
        for probe in PROBES
        for row in _aimed(entry, probe, Random(f"{seed} {at} {probe.name}"))
    ]
