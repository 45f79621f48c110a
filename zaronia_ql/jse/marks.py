"""Values positions in options on bond futures: Black's formula on the all-in price, with no discounting."""

import math
from datetime import date

import numpy as np
import QuantLib as ql

from zaronia_ql.dates.day_counts import year_fraction
from zaronia_ql.jse.bonds import parse_price, rand_rates
from zaronia_ql.jse.cells import positive_rates
from zaronia_ql.jse.formula import PERCENT
from zaronia_ql.jse.futures import Future, Futures, Surface
from zaronia_ql.jse.terms import FACE
from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_table
from zaronia_ql.values.errors import InputError, choose, warn
from zaronia_ql.values.words import named

_LAYOUT = layout("positions")


def skew_vol(future: Future, surface: Surface, strike: float) -> float:
    """Linear in the strike's yield between the skew's points, and flat outside them."""
    rules = future.days.rules
    if any(future.node(each) not in surface for each in rules.moneyness):
        raise InputError(f"the surface has no skew for {future.bond.code} {future.expiry}: calibrate that future")
    strikes = [future.ytm * each if rules.skew_axis == "moneyness" else future.strike(each) for each in rules.moneyness]
    return float(np.interp(strike, strikes, [surface[future.node(each)] for each in rules.moneyness]))


def _black(call: bool, forward: float, strike: float, vol: float, years: float) -> tuple[float, float, float]:
    """Premium, delta and vega. On its expiry day an option is worth its intrinsic value."""
    sign = 1 if call else -1
    if not years:
        gain = sign * (forward - strike)
        return max(gain, 0.0), sign * (0.5 if gain == 0 else float(gain > 0)), 0.0
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike)
    black = ql.BlackCalculator(payoff, forward, vol * math.sqrt(years))
    return black.value(), black.deltaForward(), black.vega(years)


def _mark(position: dict[str, Cell], futures: Futures, surface: Surface, as_of: date) -> dict[str, float]:
    code, expiry, strike, strike_price = (position[name] for name in ("bond", "expiry", "strike", "strike_price"))
    if (future := futures.get((code, expiry))) is None:
        mend = "it has expired, so remove the row" if expiry < as_of else "check the expiry, or add the future"
        raise InputError(f"there is no {code} future for {expiry}: {mend}")
    if (strike is None) == (strike_price is None):
        raise InputError("give either strike, as a yield, or strike_price, as an all-in price")
    if strike is None:
        strike, usual = future.delivery.implied_yield(strike_price), rand_rates()
        if not usual.low <= strike <= usual.high:
            raise InputError(
                f"an all-in price of {strike_price:g} is a yield of {strike:.2%}: put a yield under strike"
            )
    else:
        strike_price = future.delivery.at_yield(strike).all_in
    contracts, side = position["contracts"], position["side"]
    if contracts != int(contracts):
        raise InputError(f"{contracts:g} is no whole number of contracts: check it")
    if side and contracts < 0:
        raise InputError("it has both a side and a negative number of contracts: keep one of them")
    contracts *= -1 if side == "short" else 1
    rules, vol = future.days.rules, skew_vol(future, surface, strike)
    years = float(year_fraction(rules.option_day_count, future.days.calendar, as_of, expiry))
    premium, delta, vega = _black(position["type"] == "call", future.all_in, strike_price, vol, years)
    rands = contracts * rules.contract_nominal / FACE
    return {
        "strike": strike,
        "contracts": contracts,
        "future_yield": future.ytm,
        "future_price": future.all_in,
        "strike_price": strike_price,
        "price_vol": vol,
        "premium": premium,
        "value": premium * rands,
        "delta": delta,
        "position_delta": delta * contracts,
        "vega": vega * PERCENT * rands,
    }


def marks(source: TableLike, futures: Futures, surface: Surface, as_of: date, collect: bool) -> list[dict[str, Cell]]:
    """A row a position. With `collect`, one that fails keeps its row, with the reason and no number."""
    table = read_table(source, _LAYOUT)
    table.require(*_LAYOUT.required, *(["side"] if any(table.cells("side")) else []))
    if not len(table):
        warn(f"{table.name} holds no positions")
    codes = dict.fromkeys(code for code, _ in futures)
    columns: dict[str, Cells] = {
        "id": [name or f"row {number}" for name, number in zip(table.text("id"), table.row_numbers, strict=True)],
        "bond": table.parsed("bond", lambda text: choose("bond with a future", text, codes)),
        "expiry": table.dates("expiry"),
        "type": table.parsed("type", lambda text: named("call or put", text, "type")),
        "strike": positive_rates(table, "strike", rand_rates()),
        "strike_price": table.parsed("strike_price", parse_price),
        "contracts": table.numbers("contracts"),
        "side": table.parsed("side", lambda text: named("side", text)),
    }
    rows = []
    for row in range(len(table)):
        position, figures = {name: cells[row] for name, cells in columns.items()}, {}
        if row not in table.problems:
            try:
                figures = _mark(position, futures, surface, as_of)
            except InputError as error:
                table.note(row, error)
        names = {name: position[name] for name in ("id", "bond", "expiry", "type")}
        rows.append(names | figures | {"error": "; ".join(table.problems.get(row, ())) or None})
    if not collect:
        table.raise_problems()
    return rows
