"""The separate calculation: each report of a derived case, worked from the papers with no code of the library's.

A trade here is one mapping: its table from papers.py, with the case's terms over it. Rates in it are decimals.
"""

import math
import re
from datetime import date, datetime, time
from decimal import Decimal
from itertools import pairwise
from zoneinfo import ZoneInfo

from tests import cash_oracle, jibar_oracle, oracle
from tests.conformance import hull_white, treasury_bonds
from tests.conformance.papers import FALLBACK_EXERCISE, INDEXES, MPC_ANNOUNCEMENTS, ON_THE_RUN, SEGMENTS, TABLES
from tests.oracle import DAY, following, half_up, modified_following, plus_months, step, years

CURVES = {"ZARONIA": 0.07, "ZAR_USD_CSA": 0.074, "JIBAR3M": 0.072, "SOFR": 0.04, "SONIA": 0.042}
CURVES |= {"AONIA": 0.038, "BBSW3M": 0.041, "BBSW6M": 0.043, "JIBAR1M": 0.0705, "JIBAR6M": 0.0745}
_WOBBLE = (0, 173, 59, 311, 97, 240, 18, 389, 131, 277, 205)
FIXINGS = {
    index: [round(rate + by / 100_000, 5) for by in _WOBBLE] for index, rate in CURVES.items() if index in INDEXES
}
MARKET = {"usdzar_spot": 18.25, "curves": CURVES, "fixings": FIXINGS}
"""Illustrative: flat curves, and fixings that differ from one day to the next."""

_RULES = {"Following": following, "Modified Following": modified_following}


class History:
    """An index's fixings by date."""

    def __init__(self, index):
        self.rates = FIXINGS[index]

    def __getitem__(self, day):
        return exact(self.rates[day.toordinal() % len(self.rates)])


def exact(number):
    return Decimal(str(number))


def cents(amount):
    """With two more places, so that an amount which is not rounded to the cent shows."""
    return f"{half_up(Decimal(amount), 2):z.4f}"


def percent(rate, decimals=8):
    return f"{rate * 100:.{decimals}f}%"


def months_of(tenor):
    """The forward period and the length."""
    parts = [int(count) * (12 if unit == "Y" else 1) for count, unit in re.findall(r"(\d+)([MY])", tenor)]
    return [0, *parts][-2:]


def trade_on(table, terms):
    trade = TABLES[table] | terms
    length = months_of(trade["tenor"])[1]
    if "half_yearly_from" in trade and (length >= trade["half_yearly_from"] or terms.get("accrual_period") == "6M"):
        trade |= {"accrual_period": "6M", "index": "BBSW6M"}  # AFMA 3.8
    return trade


def is_term(trade):
    return bool(INDEXES[trade["index"]]["months"])


def omegas(trade):
    name = trade.get("option_type", trade["product"])
    if "straddle" in name or name == "wedge":
        return [1, -1]
    return [-1] if re.search("floor|receiver|put", name) else [1]


# Dates: section 7.2 of the non-linear paper, and AFMA's 3.12.


def forward_date(trade):
    forward = months_of(trade["tenor"])[0] or trade.get("least_forward", 0)
    day = plus_months(trade["trade_date"], forward)
    return _RULES[trade["forward_rule"]](day, trade["expiry_closed"]) if forward else day


def start_date(trade):
    return step(forward_date(trade), trade["spot_lag"], trade["spot_closed"])


def periods(trade):
    """Each (start, end, payment)."""
    if trade["product"] == "bermudan_swaption":
        return _callable_periods(trade)
    start, length, every = start_date(trade), months_of(trade["tenor"])[1], months_of(trade["accrual_period"])[1]
    if trade["rolls"] == "Backward (EOM)":
        days = oracle.backward(start, length, every, trade["closed"])
    else:
        offsets = reversed(range(length, 0, -every))
        days = [start, *(modified_following(plus_months(start, offset), trade["closed"]) for offset in offsets)]
    if trade.get("stub") == "long" and length % every and length > every:
        del days[1]
    if trade.get("settlement_style") == "in_advance":
        return [(first, last, first) for first, last in pairwise(days)]
    closed = trade["payment_closed"]
    return [(first, last, step(last, trade["payment_lag"], closed)) for first, last in pairwise(days)]


def _callable_periods(trade):
    """A Bermudan's swap runs from spot, and can be entered from the end of the forward period or at its first roll."""
    forward, length = months_of(trade["tenor"])
    whole = periods(trade | {"product": "swap", "tenor": f"{forward + length}M"})
    return whole[-(length // months_of(trade["accrual_period"])[1]) :] if forward else whole[1:]


def expiry_dates(trade):
    if trade["product"] == "bermudan_swaption":
        return [step(start, -trade["notice"], trade["closed"]) for start, _, _ in periods(trade)]
    if trade["product"].startswith("bond"):
        return [following(plus_months(trade["trade_date"], months_of(trade["tenor"])[1]), trade["closed"])]
    return [forward_date(trade)]


def premium_date(trade):
    kind, lag, wedge = trade["premium_type"], trade["premium_lag"], trade["product"] == "wedge"
    if trade.get("trade_time", "") > "11:00":
        lag = trade.get("premium_lag_after_11", lag)
    if wedge and "wedge_lag" in trade:  # table 6
        kind, lag = "spot", trade["wedge_lag"]
    if trade.get("afma") and (wedge or kind == "forward"):  # 3.11.3 and 3.11.4
        kind, lag = "forward", 1 if trade["settlement"] == "cash" else 0
    day = step(trade["trade_date"] if kind == "spot" else forward_date(trade), lag, trade["premium_closed"])
    return min(day, *expiry_dates(trade)) if trade["product"].startswith("bond") else day  # 3.11.1


def schedule(table, terms, _):
    trade = trade_on(table, terms)
    to_agree = trade.get("quarterly_up_to", math.inf) < months_of(trade["tenor"])[1] < trade.get("half_yearly_from", 0)
    if to_agree and "accrual_period" not in terms:
        return {"refused": "yes"}
    cells = {"expiry_date": expiry_dates(trade)}
    if "premium_type" in trade:
        cells["premium_date"] = premium_date(trade)
    if trade["product"].startswith("bond"):
        return cells | {"payment_date": _delivery_date(trade)}
    if trade["product"] != "bermudan_swaption":
        cells["expiry_date"] = forward_date(trade)
    starts, ends, payments = map(list, zip(*periods(trade), strict=True))
    return cells | {"accrual_start": starts[0], "accrual_end": ends, "payment_date": payments}


def fx_swap(table, terms, _):
    """From a month's last business day, the forward date is one too."""
    trade = trade_on(table, terms)
    spot, closed = start_date(trade), trade["closed"]
    month_end = step(spot, 1, closed).month != spot.month
    return {
        "value_dates": [spot, modified_following(plus_months(spot, months_of(trade["tenor"])[1], month_end), closed)]
    }


# Settled amounts: sections 7.4 to 7.6 of the non-linear paper, AFMA's 5.2.4 and 5.2.5, and ISDA's fallback.


def _falls_back(trade, start):
    return trade["index"].startswith("JIBAR") and start > jibar_oracle.CESSATION


def fixed_rate(trade, start, end, payment):
    index = INDEXES[trade["index"]]
    if trade.get("stub_rate") == "interpolated" and start == start_date(trade):
        fixings = {months: History(f"JIBAR{months}M")[start] for months in (1, 3, 6)}
        return half_up(jibar_oracle.interpolated(fixings, start, end), 5)
    if _falls_back(trade, start):
        return jibar_oracle.fallback_rate(History("ZARONIA"), start, index["months"], payment)
    if is_term(trade):
        return History(trade["index"])[start]
    own = {"year": index["year"], "closed": index["closed"], "lookback": trade.get("lookback", 0)}
    rate = oracle.acfr(History(trade["index"]), start, end, **own)
    return half_up(rate, trade["acfr_decimals"])


def _amount(trade, start, end, payment):
    notional, strike, rate = exact(trade["notional"]), exact(trade["rate"]), fixed_rate(trade, start, end, payment)
    accrual, in_advance = Decimal((end - start).days) / trade["year"], trade.get("settlement_style") == "in_advance"
    net = notional * (rate + exact(trade.get("spread", 0)) - strike) * accrual
    if not re.search("cap|floor", trade["product"]):
        return net / (1 + rate * accrual) if in_advance else net
    if in_advance:
        net = notional / (1 + strike * accrual) - notional / (1 + rate * accrual)
    return sum(max(omega * net, 0) for omega in omegas(trade))


def _coupon(trade, start, end, payment):
    rate = max(fixed_rate(trade, start, end, payment), exact(trade.get("floor_rate", -1))) + exact(trade["rate"])
    return exact(trade["notional"]) * rate * (end - start).days / 365


def _basis_swap_flows(trade):
    """Section 10.5 of the guide. The long side lends dollars, and notionals move on days open in every centre."""
    dates, flows = periods(trade), []
    rand = half_up(exact(trade["notional"]) * exact(trade["fx_rate"]), 2)
    for table, lent, basis in (("USD-OIS", exact(trade["notional"]), 0), ("ZAR-OIS", -rand, trade["rate"])):
        leg = TABLES[table] | {"product": "ccbs", "notional": lent, "rate": 0, "spread": basis}
        flows += [(period[2], _amount(leg, *period)) for period in dates]
        flows += [(following(dates[0][0], trade["payment_closed"]), -lent)]
        flows += [(following(dates[-1][1], trade["payment_closed"]), lent)]
    return sorted(flows, key=lambda flow: flow[0])


def cashflows(table, terms, _):
    """Of a long trade whose periods are all fixed."""
    trade = trade_on(table, terms)
    if trade["product"] == "ccbs":
        flows = _basis_swap_flows(trade)
    elif trade["product"] == "frn":
        flows = [(period[2], _coupon(trade, *period)) for period in periods(trade)]
        flows.append((flows[-1][0], trade["notional"]))
    elif trade["product"].startswith("bond"):  # an exercised one
        day = _delivery_date(trade)
        flows = [(day, -omegas(trade)[0] * treasury_bonds.amount(trade, day, trade["rate"]))]
    else:
        flows = [(period[2], _amount(trade, *period)) for period in periods(trade)]
    return {"payment_date": [day for day, _ in flows], "amount": [cents(amount) for _, amount in flows]}


def fallback(_table, terms, _):
    day, months = terms["fixing_date"], months_of(terms["tenor"])[1]
    if "stub_end" in terms:
        return {"rate": percent(jibar_oracle.stub_fallback_rate(History("ZARONIA"), day, terms["stub_end"]))}
    payment = terms.get("payment_date") or modified_following(plus_months(day, months))
    start, end = jibar_oracle.window(day, months, payment)
    rate = jibar_oracle.fallback_rate(History("ZARONIA"), day, months, payment)
    return {"start": start, "end": end, "rate": percent(rate)}


# Values on flat curves: eq. 10 to 18 of the non-linear paper.


def discount(curve, today, day):
    return oracle.flat_discount(CURVES[curve], today, day)


def option_curve(trade):
    return trade["curve"] if trade.get("csa") == "ZAR" else trade.get("option_curve", trade["curve"])


def forward_rate(index, start, end):
    return math.expm1(CURVES[index] * years(start, end)) * INDEXES[index]["year"] / (end - start).days


def _setting(trade, start, end, payment):
    """A period's index rate, what is added to it, and the days over which it is set."""
    if _falls_back(trade, start):
        months = INDEXES[trade["index"]]["months"]
        first, last = jibar_oracle.window(start, months, payment)
        return forward_rate("ZARONIA", first, last), float(jibar_oracle.SPREADS[months]), first, last
    return forward_rate(trade["index"], start, end), 0, start, start if is_term(trade) else end


def _weight(trade, curve, today, start, end, payment):
    return trade["notional"] * (end - start).days / trade["year"] * discount(curve, today, payment)


def swap_rate(trade, curve, today, dates):
    """Eq. 10, and its denominator times the notional."""
    weights = [_weight(trade, curve, today, *period) for period in dates]
    rates = [sum(_setting(trade, *period)[:2]) for period in dates]
    return math.fsum(w * rate for w, rate in zip(weights, rates, strict=True)) / sum(weights), sum(weights)


def _option(trade, forward, strike, time_):
    (quote,) = oracle.FORMULAS.keys() & trade.keys()
    if not time_:
        return sum(max(omega * (forward - strike), 0) for omega in omegas(trade))
    return sum(oracle.FORMULAS[quote](forward, strike, trade[quote], time_, omega) for omega in omegas(trade))


def cap_value(trade, today):
    """Eq. 11 to 13 and 16, as a value today."""
    value = 0
    for period in periods(trade):
        forward, added, first, last = _setting(trade, *period)
        decayed = years(first, last) * 2 / 3 if trade.get("decay") == "linear" else 0
        payoff = _option(trade, forward, trade["rate"] - added, years(today, last) - decayed)
        value += _weight(trade, option_curve(trade), today, *period) * payoff
    return value


def swaption_value(trade, today, dates, expiry):
    """Eq. 17 and 18, as a value today."""
    forward, annuity = swap_rate(trade, option_curve(trade), today, dates)
    return annuity * _option(trade, forward, trade["rate"], years(today, expiry))


def _right(trade, today, expiry, dates):
    """The swap's bonds in the model, and the European's value."""
    bonds = []
    for start, end, payment in dates:
        paid = omegas(trade)[0] * trade["notional"] * discount(option_curve(trade), today, payment)
        accrual = (end - start).days / trade["year"]
        growth = 1 + sum(_setting(trade, start, end, payment)[:2]) * accrual
        bonds += [(years(today, start), years(today, end), years(today, payment), paid * growth)]
        bonds += [(0, 0, years(today, payment), -paid * (1 + trade["rate"] * accrual))]
    return hull_white.Right(years(today, expiry), bonds, swaption_value(trade, today, dates, expiry))


def _exercises(trade, today):
    """A Bermudan enters what is left of one swap. An American enters one of the whole tenor from any business day."""
    if trade["product"] == "bermudan_swaption":
        dates, last = periods(trade), trade.get("last_exercise_date", date.max)
        return [_right(trade, today, day, dates[at:]) for at, day in enumerate(expiry_dates(trade)) if day <= last]
    window = (today + DAY * n for n in range((forward_date(trade) - today).days + 1))
    spot = trade | {"tenor": f"{months_of(trade['tenor'])[1]}M"}
    days = (day for day in window if oracle.is_open(day, trade["expiry_closed"]))
    return [_right(trade, today, day, periods(spot | {"trade_date": day})) for day in days]


def _option_value(trade, today, terms):
    product = trade["product"]
    if product == "bermudan_swaption" or trade.get("exercise_style") == "american":
        return hull_white.early_exercise(_exercises(trade, today), trade["mean_reversion"])
    if product.startswith("bond"):
        return _bond_option_value(trade, today)
    if re.search("cap|floor", product):
        return cap_value(trade, today)
    value = swaption_value(trade, today, periods(trade), forward_date(trade))
    return cap_value(trade_on(trade["cap"], terms), today) - value if product == "wedge" else value


class _SoFar:
    """ZARONIA's fixings before a day, and the flat curve's overnight forwards from it."""

    def __init__(self, today):
        self.today = today

    def __getitem__(self, day):
        return History("ZARONIA")[day] if day < self.today else Decimal(forward_rate("ZARONIA", day, step(day, 1)))


def _note_price(trade, today):
    """On a day within a period. The books of a ZARONIA note close on the business day up to a day before its coupon."""
    dates = [period for period in periods(trade) if period[2] > today]
    (start, end, _), margin = dates[0], trade["rate"]
    if _falls_back(trade, start):
        first, last = jibar_oracle.window(start, 3, end)
        whole, left = (
            float(oracle.acfr(_SoFar(today), day, last)) + float(jibar_oracle.SPREADS[3])
            for day in (first, step(today, -2))
        )
        rates = [whole, *(sum(_setting(trade, *period)[:2]) for period in dates[1:])]
        so_far, ex_coupon = whole, False
    elif is_term(trade):
        rates = [float(fixed_rate(trade, *dates[0])), *(sum(_setting(trade, *period)[:2]) for period in dates[1:])]
        so_far, left, ex_coupon = rates[0], None, False
    else:

        def rate(first, last):
            unrounded = oracle.acfr(_SoFar(today), first, last, lookback=5)
            return float(half_up(unrounded, 6) if step(last, -6) < today else unrounded)

        rates, so_far, left = [rate(*period[:2]) for period in dates], rate(start, today), rate(today, end)
        ex_coupon = today >= step(end, -1)
    all_in = cash_oracle.note_all_in(dates, rates, margin, trade["market_spread"], today, left, ex_coupon)
    accrued = ((so_far + margin) * (today - start).days - ex_coupon * (rates[0] + margin) * (end - start).days) / 365
    return {"all_in_price": f"{100 * all_in:.6f}", "clean_price": f"{100 * (all_in - accrued):.6f}"}


def loan(_table, terms, _):
    owed = {terms["start"]: terms["notional"]} | {date.fromisoformat(d): x for d, x in terms["principal"].items()}
    floor = exact(terms["floor"]) if "floor" in terms else None
    days = cash_oracle.loan_days(
        History("ZARONIA"), terms["start"], terms["end"], owed, exact(terms["spread"]), floor=floor
    )
    return {"daily_rate": [percent(each[1]) for each in days], "amount": cents(sum(each[2] for each in days))}


def cleared(_table, terms, today):
    """A swap that pays fixed, on its trade date. What Jibar will not fix becomes an OIS that pays two days later."""
    trade = trade_on("JIBAR-SWAP", terms)
    late = [period for period in periods(trade) if _falls_back(trade, period[0])]
    lagged = [(start, end, step(end, 2)) for start, end, _ in late]
    before, annuity = swap_rate(trade, "ZARONIA", today, late)
    after, later_annuity = swap_rate(trade | {"index": "ZARONIA"}, "ZARONIA", today, lagged)
    after += float(jibar_oracle.SPREADS[3])
    compensation = (before - trade["rate"]) * annuity - (after - trade["rate"]) * later_annuity
    dates = [*periods(trade)[: -len(late)], *lagged]
    return {"payment_date": [period[2] for period in dates], "compensation": f"{compensation:.2f}"}


def price(table, terms, today):
    """Of a long trade on its trade date."""
    trade = trade_on(table, terms)
    if trade["product"] == "frn":
        return _note_price(trade, today)
    if not oracle.FORMULAS.keys() & terms.keys():
        rate, annuity = swap_rate(trade, trade["curve"], today, periods(trade))
        if trade.get("settlement_style") == "in_advance":
            ((start, end, _),) = periods(trade)
            annuity /= 1 + rate * years(start, end)
        return {"npv": f"{(rate - trade['rate']) * annuity:.2f}", "atm_rate": percent(rate)}
    value = _option_value(trade, today, terms)
    premium = value / discount(option_curve(trade), today, premium_date(trade))
    cells = {"npv": f"{value:.2f}", "premium": f"{premium:.2f}", "premium_date": premium_date(trade)}
    cells["premium_bp"] = f"{premium / trade['notional'] * 1e4:.2f}"
    return cells | ({"atm_rate": percent(trade["bond_yield"])} if "bond_yield" in trade else {})  # AFMA 3.6


def calibration(table, terms, today):
    trade = trade_on(table, terms)
    return {"model_vol": percent(hull_white.volatility(_exercises(trade, today)[0], trade["mean_reversion"]), 4)}


# Exercise: the non-linear paper's tables 2 and 6 and section 7.6, and AFMA's 3.16 and 5.


def _delivery_date(trade):
    return step(expiry_dates(trade)[0], trade["delivery_lag"], trade["closed"])


def _bond_option_value(trade, today):
    spot, delivery = step(today, trade["delivery_lag"], trade["closed"]), _delivery_date(trade)
    forward, strike, duration = treasury_bonds.forward(trade, spot, delivery, CURVES[trade["curve"]])
    option = oracle.black(
        forward, strike, trade["normal_vol"] * duration, years(today, expiry_dates(trade)[0]), *omegas(trade)
    )
    return trade["notional"] / 100 * discount(trade["curve"], today, delivery) * option


def exercise(table, terms, today):
    """On the expiry date, at `expiry_rate`."""
    trade = trade_on(table, terms)
    expiry, cells = expiry_dates(trade)[0], {"settlement": trade["settlement"], "exercise_opens": "none"}
    for name in {"opens", "closes"} & trade.keys():
        moment = datetime.combine(expiry, time.fromisoformat(trade[name]), ZoneInfo(trade["zone"]))
        cells[f"exercise_{name}"] = moment.isoformat(" ", "minutes")
    (omega,) = omegas(trade)
    if trade["product"].startswith("bond"):
        day = _delivery_date(trade)
        at_market, at_strike = (treasury_bonds.amount(trade, day, trade[name]) for name in ("expiry_rate", "rate"))
        return cells | {"settlement_date": day, "settlement_value": cents(max(omega * (at_market - at_strike), 0))}
    if "expiry_rate" not in trade:
        return cells
    in_cash, gain = trade["settlement"] == "cash", omega * (exact(trade["expiry_rate"]) - exact(trade["rate"]))
    day = step(expiry, trade["cash_lag"] if in_cash else 0, trade["closed"])
    annuity = swap_rate(trade, trade["curve"], today, periods(trade))[1] / discount(trade["curve"], today, day)
    on_the_run = all(months in quoted for months, quoted in zip(months_of(trade["tenor"]), ON_THE_RUN, strict=True))
    automatic = gain >= Decimal(FALLBACK_EXERCISE) and (not trade.get("afma") or (on_the_run and not in_cash))
    return cells | {
        "settlement_date": day,
        "settlement_value": cents(max(float(gain), 0) * annuity),
        "fallback": trade["product"].removesuffix("_swaption").removeprefix("jibar_") if automatic else "no",
    }


def confirmation(table, _terms, _):
    return {"exercise_closes": TABLES[table]["closes"]}


# Indexes and segments.


def index(table, terms, _):
    rules, starts = INDEXES[table], terms["fixing_dates"]
    closed, months = rules["closed"], rules["months"]
    ends = [
        modified_following(plus_months(day, months), closed) if months else following(day + DAY, closed)
        for day in starts
    ]
    return {
        "currency": rules["currency"],
        "holidays": sorted(day for day in closed if day.year == starts[0].year and day.weekday() < 5),
        "maturity_date": ends,
        "year_fraction": [f"{(end - start).days / rules['year']:.9f}" for start, end in zip(starts, ends, strict=True)],
    }


def meetings(_table, terms, _):
    return {"first_day_of_the_new_rate": step(min(day for day in MPC_ANNOUNCEMENTS if day >= terms["after"]), 1)}


def rows(table, _terms, _):
    return dict(zip(("standard_tenors", "curve_coverage"), SEGMENTS[table], strict=True))
