"""The derived cases. `python -m tests.conformance.cases` works them out and writes zaronia_ql/conformance/derived.toml.

To add one, add a line here, teach working.py any new rule or term, and run that command. All trades are illustrative.
A table's cases run in this order, so the cheap ones come first.
"""

import json
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from tests.conformance import working
from tests.conformance.papers import INDEXES, SEGMENTS, TABLES

FILE = Path(__file__).parents[2] / "zaronia_ql" / "conformance" / "derived.toml"
_HEADING = """\
# Rules for which the papers print no number, worked by a calculation that uses neither this library nor QuantLib.
# The trades and the market are illustrative. Do not edit: `python -m tests.conformance.cases` writes this file.
version = 1
"""
GUIDE, PAPER, AFMA = "Practical guide", "Non-linear conventions", "AFMA conventions"
READING, ISDA = "Our reading", "ISDA's fallback, second-hand"
STUB = "ISDA's fallback, stubs as recalled"
MONTH_END = f"{READING}, the end-of-month rule"
_CASES = {}
D = date.fromisoformat
TODAY = D("2027-10-27")
"""Values are on this day, so that their periods cross a leap day."""


def case(table, source, name, report, columns, terms, market=None, tolerance=None):
    """`report` is a function of working.py, and the library's report of that name. `columns` are those to compare."""
    cells = getattr(working, report)(table, terms, market and market["as_of"])
    given = {"name": name, "source": source, "report": report, "terms": terms, "market": market, "tolerance": tolerance}
    expected = {column: cells[column] for column in columns.split()}
    _CASES.setdefault(table, []).append({key: each for key, each in given.items() if each} | {"expected": expected})


class Trades:
    """Cases of one table. Each takes a name, a trade date and tenor, the columns to compare, and any other terms."""

    def __init__(self, table, source, product, rate, **terms):
        self.table, self.source = table, source
        self.shared = {"product": product, "notional": 100_000_000, "rate": rate} | terms

    def _terms(self, dealt, terms):
        day, tenor = dealt.split()
        return self.shared | {"trade_date": D(day), "tenor": tenor} | terms

    def dates(self, name, dealt, columns, *, source=None, report="schedule", **terms):
        case(self.table, source or self.source, name, report, columns, self._terms(dealt, terms))

    def settled(self, name, dealt, columns="amount", *, source=None, **terms):
        """After the last payment."""
        terms, index = self._terms(dealt, terms), TABLES[self.table].get("index", "SOFR")
        last = max(working.cashflows(self.table, terms, None)["payment_date"])
        both = index.startswith("JIBAR") or terms["product"] == "ccbs"
        # An FRA on the fallback pays the rate of the months before its period.
        since = terms["trade_date"] - timedelta(120 if terms["product"] == "jibar_fra" else 14)
        indexes = [index, *["ZARONIA"] * both, *["JIBAR1M", "JIBAR6M"] * ("stub_rate" in terms)]
        market = {"as_of": last + timedelta(7), "fixings": indexes, "since": since}
        case(self.table, source or self.source, name, "cashflows", columns, terms, market)

    def value(self, name, tenor, columns, *, source=None, report="price", tolerance=None, today=TODAY, **terms):
        """On the trade date."""
        terms = self._terms(f"{today} {tenor}", terms)
        case(self.table, source or self.source, name, report, columns, terms, {"as_of": today}, tolerance)

    def exercise(self, name, dealt, columns, *, source=None, **terms):
        """On the first expiry date."""
        terms = self._terms(dealt, terms)
        expiry = working.expiry_dates(working.trade_on(self.table, terms))[0]
        case(self.table, source or self.source, name, "exercise", columns, terms, {"as_of": expiry})


START, END, PAID, PREMIUM = "accrual_start", "accrual_end", "payment_date", "premium_date"
LAGS = {"spot_lag": 2, "payment_lag": 2}
"""A lag of no days has no calendar to show, so some cases agree one."""
BLACK, NORMAL, LATE = {"black_vol": 0.18}, {"normal_vol": 0.011}, {"trade_time": "16:00"}
DECAY, WEDGE = {"decay": "linear"}, NORMAL | {"product": "wedge"}


def overnight_swaps():
    zar = Trades("ZAR-OIS", f"{GUIDE}, table 5", "ois", 0.07)
    zar.dates("a stub from a month's last day", "2027-06-30 18M", PAID)
    zar.dates("from a last business day", "2027-02-26 2M", f"{END} {PAID}", source=MONTH_END)
    zar.dates("a roll past mid-month", "2026-01-14 2M", END)
    zar.dates("an agreed spot lag over Workers' Day", "2026-04-29 2M", START, spot_lag=2)

    usd = Trades("USD-OIS", f"{PAPER}, table 1", "ois", 0.04)
    usd.dates("a stub from a month's last day", "2027-09-28 18M", PAID)
    usd.dates("from a last business day", "2026-01-28 2M", END, source=MONTH_END)
    usd.dates("a roll past mid-month", "2026-01-12 2M", PAID)
    usd.dates("to an open Good Friday", "2026-01-30 2M", END)
    usd.dates("from an open Good Friday", "2026-04-01 18M", START)
    usd.dates("spot over a bond market holiday", "2026-06-01 1M3M", START)

    gbp = Trades("GBP-OIS", f"{PAPER}, table 1", "ois", 0.04)
    gbp.dates("a stub from a month's last day", "2026-11-30 18M", PAID)
    gbp.dates("from a last business day", "2026-02-27 2M", PAID, source=MONTH_END)
    gbp.dates("a roll past mid-month", "2026-01-14 2M", END)
    gbp.dates("agreed lags over the late bank holidays", "2026-04-22 1M3M", PAID, **LAGS)
    gbp.dates("agreed lags over the early bank holiday", "2026-04-30 2M", START, **LAGS)

    aud = Trades("AUD-OIS", READING, "ois", 0.04)
    aud.dates("a stub from a month's last day", "2026-06-29 18M", PAID)
    aud.dates("from a last business day", "2027-02-25 18M", PAID)
    aud.dates("a roll past mid-month", "2026-01-13 2M", END)
    aud.dates("spot over the August bank holiday", "2026-07-31 2M", START)
    aud.dates("paid over the August bank holiday", "2027-05-28 2M", PAID)

    for swaps in (zar, usd, gbp, aud):
        swaps.settled("over Easter and a leap day", "2028-02-03 3M", spread=0.0025, notional=123_400_000)
        swaps.value("on a flat curve", "30M", "npv atm_rate", source=f"{PAPER}, eq. 10")


def basis_swaps():
    ccbs = Trades("USDZAR-CCBS", f"{GUIDE}, table 9", "ccbs", 0.0035, fx_rate=18.1435)
    ccbs.dates("from a month's last day", "2027-09-28 1Y", PAID)
    ccbs.dates("a stub from a last business day", "2027-02-24 10M", END, source=MONTH_END)
    ccbs.dates("a roll past mid-month and a US holiday", "2026-01-12 10M", END)
    ccbs.dates("spot over both centres' Christmas", "2027-12-22 10M", START)
    ccbs.dates("paid over a bond market holiday", "2026-02-26 10M", PAID)
    ccbs.settled("both legs and their notionals", "2028-01-25 6M", f"{PAID} amount", notional=123_456_789)

    fx = Trades("USDZAR-FX-SWAP", READING, "fx_swap", 0)
    for name, dealt in {
        "from a last business day": "2026-01-28 2M",
        "to a month's closed end": "2026-03-26 2M",
        "past mid-month and a US holiday": "2026-01-12 1M",
        "over both centres' Christmas": "2027-12-22 2Y",
        "from a London holiday": "2026-04-29 1M",
    }.items():
        fx.dates(name, dealt, "value_dates", report="fx_swap")


def overnight_caps():
    caplet = Trades("ZAR-CAPLET", f"{PAPER}, table 3", "caplet", 0.07)
    caplet.dates("from a month's last day", "2026-12-30 9M3M", f"{PAID} {PREMIUM}", **LATE)
    caplet.dates("from a last business day", "2026-04-30 9M3M", END, source=MONTH_END)
    caplet.dates("from past mid-month to Youth Day", "2026-01-14 2M3M", PAID)
    caplet.dates("an agreed spot lag over Workers' Day", "2026-04-29 0M3M", f"{END} {PREMIUM}", spot_lag=2)
    caplet.dates("two periods, the first a stub", "2026-06-01 4M", END, product="cap")

    cap = Trades("ZAR-CAP", f"{PAPER}, table 4", "cap", 0.07)
    cap.dates("from a month's last day", "2026-04-30 1Y", f"{PAID} {PREMIUM}", **LATE)
    cap.dates("from a last business day", "2026-01-30 1Y", PAID, source=MONTH_END)
    cap.dates("a stub, and a roll past mid-month", "2026-01-14 10M", PAID)
    cap.dates("an agreed spot lag over Christmas", "2027-12-24 10M", f"{START} {PREMIUM}", spot_lag=2)

    forward = Trades("ZAR-FORWARD-CAP", f"{PAPER}, table 5", "cap", 0.07)
    forward.dates("a stub from a month's last day", "2026-04-30 2M10M", f"{PAID} {PREMIUM}", **LATE)
    forward.dates("from a last business day", "2027-07-29 3M1Y", PAID, source=MONTH_END)
    forward.dates("from past mid-month", "2026-06-15 2M10M", f"{START} {PREMIUM}")
    forward.dates("an agreed spot lag over Workers' Day", "2026-01-29 3M1Y", START, spot_lag=2)

    usd = Trades("USD-CAP", f"{PAPER}, table 1", "cap", 0.04)
    usd.dates("from a month's last day", "2026-04-28 1Y", END)
    usd.dates("from a last business day", "2026-01-28 1Y", END, source=MONTH_END)
    usd.dates("a stub, and a roll past mid-month", "2026-01-12 10M", PAID)
    usd.dates("a roll on an open Good Friday", "2026-02-27 10M", PAID)
    usd.dates("from an open Good Friday", "2026-04-01 1Y", f"{START} {PREMIUM}", **LATE)
    usd.dates("spot over a bond market holiday", "2027-06-17 1Y", f"{PAID} {PREMIUM}")

    gbp, lags = Trades("GBP-CAP", f"{PAPER}, table 1", "cap", 0.04), LAGS | {"premium_lag": 2}
    gbp.dates("from a month's last day, before 11:00", "2026-04-30 1Y", f"{PAID} {PREMIUM}", trade_time="10:59")
    gbp.dates(
        "from a last business day, after 11:00",
        "2026-01-30 1Y",
        f"{END} {PREMIUM}",
        trade_time="11:01",
        source=MONTH_END,
    )
    gbp.dates("a stub, and a roll past mid-month", "2026-01-14 10M", PAID)
    gbp.dates("agreed lags over a bank holiday", "2026-04-30 10M", f"{PAID} {PREMIUM}", **lags)
    gbp.dates("agreed lags over Johannesburg's holidays", "2027-03-19 1Y", f"{PAID} {PREMIUM}", **lags)

    for caps in (cap, usd, gbp):
        caps.dates("a forward start has a spot premium", "2026-06-01 3M1Y", PREMIUM)

    payoff, price, decayed = f"{PAPER}, section 7.6", f"{PAPER}, eq. 11 to 13", f"{PAPER}, eq. 16"
    caplet.settled("over a leap day", "2028-02-03 0M3M", source=payoff)
    cap.settled("a floor over a leap day", "2028-02-03 6M", source=payoff, product="floor", rate=0.075)
    forward.settled("with a spread", "2028-01-04 1M6M", source=payoff, spread=0.0025)
    for caps in (usd, gbp):
        caps.settled("over a leap day", "2028-02-03 3M", source=payoff)
    for caps, tenor, floor in ((caplet, "3M3M", "floorlet"), (cap, "2Y", "floor"), (forward, "1Y2Y", "floor")):
        caps.value("Black", tenor, "premium", source=price, **BLACK)
        caps.value(f"a {floor}, Normal", tenor, "premium", source=price, product=floor, **NORMAL)
        caps.value(f"a {floor}, Black with decay", tenor, "premium", source=decayed, product=floor, **BLACK, **DECAY)
        caps.value("Normal with decay", tenor, "premium", source=decayed, **NORMAL, **DECAY)
    cap.value("under a rand CSA", "2Y", "premium", source=f"{PAPER}, section 8.2", csa="ZAR", **BLACK)
    for caps in (usd, gbp):
        caps.value("Normal", "2Y", "premium", source=price, **NORMAL)


def european_swaptions():
    zar = Trades("ZAR-SWAPTION", f"{PAPER}, table 6", "payer_swaption", 0.07)
    zar.dates("expiry after both centres' May holidays", "2026-04-01 1M2Y", f"expiry_date {PAID}")
    zar.dates("expiry past mid-month", "2026-01-14 1M2Y", PREMIUM, **LATE)
    zar.dates("an agreed premium lag over Workers' Day", "2026-01-29 3M2Y", f"{PAID} {PREMIUM}", premium_lag=2)

    usd = Trades("USD-SWAPTION", f"{PAPER}, table 2", "payer_swaption", 0.04)
    usd.dates("expiry on an open Good Friday", "2026-03-03 1M2Y", f"expiry_date {START}")
    usd.dates("expiry on a closed Good Friday", "2027-02-26 1M2Y", PAID)
    usd.dates("a roll past mid-month", "2026-01-12 3M2Y", PAID)
    usd.dates("a premium over an open Good Friday", "2026-01-02 3M2Y", PREMIUM, **LATE)
    usd.dates("a premium over a bond market holiday", "2026-01-02 6M1Y", PREMIUM)
    usd.dates("a stub to an open Good Friday", "2026-01-30 1M13M", END)

    gbp = Trades("GBP-SWAPTION", f"{PAPER}, table 2", "payer_swaption", 0.04)
    gbp.dates("expiry on a Johannesburg holiday", "2026-01-26 3M2Y", PREMIUM, **LATE)
    gbp.dates("a roll past mid-month", "2027-09-15 3M2Y", PAID)
    gbp.dates("an agreed premium lag over a bank holiday", "2026-05-29 3M2Y", f"{END} {PREMIUM}", premium_lag=2)

    aud = Trades("AUD-SWAPTION", f"{AFMA}, section 3.12", "payer_swaption", 0.04)
    aud.dates("expiry into the next month", "2026-07-30 6M1Y", f"{END} {PREMIUM}", **LATE)
    aud.dates("expiry on the August bank holiday", "2026-05-01 3M1Y", f"{END} {PREMIUM}")
    aud.dates("a roll past mid-month", "2026-02-13 3M1Y", PAID)
    aud.dates("a roll back from a month's end", "2026-01-29 3M1Y", END)
    aud.dates("expiry on a London holiday", "2026-02-02 3M1Y", "expiry_date")
    aud.dates("between three and four years", "2026-02-02 3M42M", "refused", source=f"{AFMA}, section 3.8")
    aud.dates("a forward premium", "2026-02-02 3M1Y", PREMIUM, source=f"{AFMA}, section 3.11.3", premium_type="forward")

    for swaptions in (zar, usd, gbp, aud):
        dealt, strike = "2026-10-27 1Y2Y", swaptions.shared["rate"]
        rule = f"{AFMA}, section 3.16" if swaptions is aud else None
        payoff = f"{AFMA}, section 5.2.2" if swaptions is aud else f"{PAPER}, section 7.6"
        at, under, below = ({"expiry_rate": round(strike + by, 6)} for by in (0.001, 0.00095, -0.004))
        columns = "exercise_opens exercise_closes settlement fallback"
        swaptions.exercise("10bp in the money", dealt, columns, source=rule, **at)
        swaptions.exercise("9.5bp in the money", dealt, "fallback", source=f"{READING}, ISDA's threshold", **under)
        in_cash = below | {"product": "receiver_swaption", "settlement": "cash"}
        swaptions.exercise("a receiver in cash", dealt, "settlement_date settlement_value", source=payoff, **in_cash)
        swaptions.value("a payer, Normal", "1Y5Y", "premium", source=f"{PAPER}, eq. 17", **NORMAL)
        swaptions.value("a wedge", "1Y2Y", f"premium {PREMIUM}", source=f"{PAPER}, eq. 11 to 18", **WEDGE)
        american = NORMAL | {"exercise_style": "american"}
        swaptions.value("an American", "6M2Y", "premium", source=f"{READING}, Hull-White", tolerance=1, **american)
    aud.exercise("off the run", "2026-10-27 9M2Y", "fallback", source=f"{AFMA}, section 3.16", expiry_rate=0.05)
    zar.value(
        "a receiver, Black", "18M3Y", "npv premium", source=f"{PAPER}, eq. 18", product="receiver_swaption", **BLACK
    )


def term_swaps_and_caps():
    source = f"{AFMA}, section 3.12"
    quarterly = Trades("AUD-SWAP-3M", source, "bbsw_swap", 0.04)
    quarterly.dates("a stub, and rolls on the 29th", "2026-03-25 1M10M", PAID)
    quarterly.dates("spot over the August bank holiday", "2026-07-31 1Y", START)
    quarterly.dates("a start in the next month", "2027-09-30 1M10M", START)
    quarterly.dates("a roll past mid-month", "2026-02-13 3M1Y", PAID)
    quarterly.dates("an agreed payment lag", "2027-04-28 1M10M", PAID, payment_lag=2)

    half_yearly = Trades("AUD-SWAP-6M", source, "bbsw_swap", 0.04)
    half_yearly.dates("a stub, and rolls on the 29th", "2027-05-26 1M20M", PAID)
    half_yearly.dates("spot over Labour Day", "2026-09-02 1M20M", START)
    half_yearly.dates("a start in the next month", "2026-11-27 3M2Y", START)
    half_yearly.dates("a roll past mid-month", "2026-01-12 3M2Y", PAID)
    half_yearly.dates("an agreed payment lag", "2027-04-28 1M20M", PAID, payment_lag=2)

    cap = Trades("AUD-CAP", source, "cap", 0.04)
    cap.dates("a stub, and rolls on the 29th", "2026-01-27 10M", PAID)
    cap.dates("a start in the next month", "2027-07-30 10M", f"{START} {PREMIUM}", **LATE)
    cap.dates("spot over the August bank holiday", "2027-04-30 1Y", START)
    cap.dates("a roll past mid-month", "2026-01-12 10M", END)
    cap.dates("an agreed payment lag", "2027-05-27 10M", f"{PAID} {PREMIUM}", payment_lag=2)

    for swaps in (quarterly, half_yearly):
        swaps.settled("over a leap day", "2027-11-03 1Y", source=f"{AFMA}, section 3.8")
        swaps.value("on flat curves", "3Y", "npv", source=f"{PAPER}, eq. 10")
    cap.settled("over a leap day", "2027-11-03 6M", source=f"{AFMA}, section 5.2.5")
    cap.value("Normal", "2Y", "premium", source=f"{PAPER}, eq. 11", **NORMAL)


def bermudans():
    zar = Trades("ZAR-BERMUDAN", READING, "bermudan_swaption", 0.075, option_type="payer")
    zar.dates("a roll back from a month's end", "2026-04-29 3Y", f"expiry_date {PREMIUM}", **LATE)
    zar.dates("a roll past mid-month and a holiday", "2026-12-15 1Y3Y", "expiry_date")
    zar.dates("a roll on a London holiday", "2026-08-28 1Y2Y", "expiry_date")

    aud = Trades("AUD-BERMUDAN", f"{AFMA}, section 3.12", "bermudan_swaption", 0.045, option_type="payer")
    aud.dates("spot over the August bank holiday", "2026-07-31 1Y", f"expiry_date {PREMIUM}", **LATE)
    aud.dates("spot on a London holiday", "2026-05-01 1Y3Y", f"expiry_date {PREMIUM}")
    aud.dates("half-yearly, past mid-month", "2026-05-13 6M4Y", "expiry_date")
    aud.dates("between three and four years", "2026-05-13 6M42M", "refused", source=f"{AFMA}, section 3.8")
    aud.dates("confirmed", "2026-07-31 1Y", "exercise_closes", source=f"{AFMA}, section 3.16", report="confirmation")

    model = f"{READING}, Hull-White"
    once = NORMAL | {"last_exercise_date": D("2028-11-15")}
    for bermudan in (zar, aud):
        rule = f"{AFMA}, section 5.2.2" if bermudan is aud else None
        in_cash = {"settlement": "cash", "exercise_date": D("2027-10-27"), "expiry_rate": 0.08}
        bermudan.exercise("on a day for notice", "2026-10-27 1Y2Y", "exercise_closes settlement")
        bermudan.exercise("in cash", "2026-10-27 1Y2Y", "settlement_date settlement_value", source=rule, **in_cash)
        bermudan.value("one date, as a European", "1Y2Y", "premium", source=f"{PAPER}, eq. 17", tolerance=0.05, **once)
    aud.value("one date, calibrated", "1Y5Y", "model_vol", source=model, report="calibration", tolerance=0.0002, **once)
    zar.value("nine dates", "1Y9Y", "premium", source=model, tolerance=2, **NORMAL)
    aud.value("eight dates", "1Y4Y", "premium", source=model, tolerance=2, **NORMAL)


def bond_options():
    bond = {"coupon": 0.0425, "bond_maturity": D("2036-03-21"), "notional": 12_345_678}
    call = Trades("AUD-BOND-OPTION", f"{AFMA}, section 3.11.1", "bond_call", 0.045, **bond)
    call.dates("a premium over the August bank holiday", "2026-07-30 6M", f"expiry_date {PREMIUM}", **LATE)
    call.dates("a premium over a London holiday", "2026-05-01 3M", f"{PAID} {PREMIUM}")
    call.dates("expiry on a London holiday", "2026-02-02 3M", "expiry_date")

    for name, dealt, maturity in (
        ("delivered on the record date", "2026-06-09 3M", "2036-03-19"),
        ("delivered after a record date that moves back a month", "2026-07-29 3M", "2036-11-09"),
        ("delivered near a maturity on a closed day", "2026-12-01 3M", "2027-07-31"),
    ):
        call.settled(name, dealt, source=f"{READING}, the AOFM's formulae", bond_maturity=D(maturity), exercised="yes")
    columns, in_cash = "exercise_closes settlement_date settlement_value", {"settlement": "cash", "expiry_rate": 0.0412}
    call.exercise("in cash, on the par method", "2027-07-27 3M", columns, source=f"{AFMA}, section 5.2.1", **in_cash)
    put = NORMAL | {"product": "bond_put", "bond_yield": 0.046}
    call.value("a put over a coupon", "6M", "premium atm_rate", source=f"{READING}, Black's model", **put)


def jibar():
    swap = Trades("JIBAR-SWAP", READING, "jibar_swap", 0.07)
    fra = Trades("JIBAR-FRA", READING, "jibar_fra", 0.07)
    cap = Trades("JIBAR-CAP", READING, "jibar_cap", 0.07)
    for trades in (swap, cap):
        trades.dates("a stub, and rolls on the 30th", "2026-03-30 1M10M", PAID)
        trades.dates("from past mid-month", "2026-01-14 1M10M", END)
        trades.dates("a roll past mid-month", "2026-05-14 1Y", PAID)
        trades.dates("from a month's closed end", "2027-01-27 1M10M", PAID)
    cap.dates("a forward start has a spot premium", "2026-06-01 3M1Y", PREMIUM)
    swap.dates("agreed lags over Workers' Day", "2026-01-29 3M1Y", START, **LAGS)
    cap.dates("agreed lags over Christmas", "2027-12-24 1Y", f"{END} {PREMIUM}", **LAGS, **LATE)
    in_arrears = LAGS | {"settlement_style": "in_arrears"}
    fra.dates("from a month's closed end", "2026-07-31 3M3M", f"{END} {PAID}")
    fra.dates("to past mid-month", "2026-04-15 1M3M", END)
    fra.dates("four months, with agreed lags", "2026-09-14 2M4M", PAID, **in_arrears)
    fra.dates("agreed lags over a London holiday", "2026-07-27 6M3M", PAID, **in_arrears)
    fra.dates("agreed lags over Workers' Day", "2026-01-29 3M3M", END, **in_arrears)

    for trades in (swap, cap):
        trades.settled("on the last Jibar, then the fallback", "2026-12-31 6M", source=ISDA)
        trades.settled("on the first fallback", "2027-01-04 3M", source=ISDA)
    swap.settled("an interpolated stub", "2026-03-17 5M", source=STUB, stub_rate="interpolated")
    swap.settled("a stub on the index", "2026-03-17 2M")
    fra.settled("an interpolated four months", "2026-02-17 1M4M", source=STUB, stub_rate="interpolated")
    fra.settled("four months on the index", "2026-02-17 1M4M", product="jibar_swap")  # an FRA would warn of it
    fra.settled("on the last Jibar", "2026-08-31 4M3M")
    fra.settled("on the first fallback", "2026-11-04 2M3M", source=ISDA)

    before_cessation = D("2026-06-01")
    swap.value("on Jibar and the fallback", "2Y", "npv", today=before_cessation)
    cap.value("on Jibar and the fallback", "1M2Y", "premium", today=before_cessation, **NORMAL)
    fra.value("on the fallback, over a leap day", "18M3M", "npv", today=before_cessation)


def jibar_swaptions():
    payer = Trades("JIBAR-SWAPTION", READING, "jibar_payer_swaption", 0.07)
    payer.dates("expiry on a London holiday", "2026-04-01 1M2Y", f"expiry_date {PAID}")
    payer.dates("expiry past mid-month", "2026-01-14 1M1Y", f"{PREMIUM} {END}", **LATE)
    payer.dates("expiry at a month's closed end", "2026-07-31 3M1Y", f"expiry_date {END}")
    payer.dates("expiry on Youth Day", "2026-03-16 3M1Y", "expiry_date")
    payer.dates("expiry on the early May holiday", "2026-02-04 3M1Y", f"expiry_date {END}")
    payer.dates("an agreed premium lag over Workers' Day", "2026-01-29 3M2Y", PREMIUM, premium_lag=2)
    payer.dates("an agreed premium lag over a London holiday", "2026-05-28 3M2Y", PREMIUM, premium_lag=2)
    dealt, in_cash = "2025-10-27 1Y2Y", {"product": "jibar_receiver_swaption", "settlement": "cash"}
    payer.exercise("10bp in the money", dealt, "exercise_opens exercise_closes settlement fallback", expiry_rate=0.071)
    payer.exercise("9.5bp in the money", dealt, "fallback", expiry_rate=0.07095)
    payer.exercise("a receiver in cash", dealt, "settlement_date settlement_value", expiry_rate=0.066, **in_cash)
    before = {"source": ISDA, "today": D("2026-08-31")}
    payer.value("on the last Jibar, then the fallback", "4M2Y", "premium", **before, **NORMAL)
    payer.value("on the first fallback", "3M2Y", "premium", **before | {"today": D("2026-10-02")}, **BLACK)
    payer.value("a wedge", "1Y2Y", f"premium {PREMIUM}", source=ISDA, **WEDGE)
    american = NORMAL | {"exercise_style": "american", "today": D("2026-06-01")}
    payer.value("an American", "6M2Y", "premium", source=f"{READING}, Hull-White", tolerance=1, **american)


def clearing():
    terms = {"product": "jibar_swap", "trade_date": D("2026-06-01"), "tenor": "2Y", "notional": 10**8, "rate": 0.07}
    name, market = "two years from before cessation", {"as_of": terms["trade_date"]}
    case("JIBAR-CLEARING", f"{READING}, Libor's precedents", name, "cleared", f"{PAID} compensation", terms, market)


def notes():
    zaronia = Trades("ZAR-FRN", f"{READING}, after ABFZ02", "frn", 0.0095)
    zaronia.dates("a stub from a month's last day", "2026-04-30 11M", PAID)
    zaronia.dates("from a last business day", "2027-02-26 2M", END, source=MONTH_END)
    zaronia.dates("a roll past mid-month", "2026-01-14 2M", END)
    zaronia.dates("to a month's closed end", "2026-07-31 3M", END)
    zaronia.dates("an agreed payment lag over a London holiday", "2026-05-28 3M", PAID, payment_lag=2)
    jibar = Trades("JIBAR-FRN", READING, "frn", 0.013)
    jibar.dates("a stub, and rolls on the 30th", "2026-03-30 1M10M", PAID)
    jibar.dates("from past mid-month", "2026-01-14 1M10M", END)
    jibar.dates("a roll past mid-month", "2026-05-14 1Y", PAID)
    jibar.dates("from a month's closed end", "2027-01-27 1M10M", PAID)
    zaronia.settled("over Easter and a leap day", "2028-02-03 6M", notional=123_400_000)
    jibar.settled("on the last Jibar, then the fallback", "2026-12-31 6M", source=ISDA)
    jibar.settled("on the first fallback", "2027-01-04 3M", source=ISDA)
    for note in (zaronia, jibar):
        note.dates("agreed lags over Workers' Day", "2026-01-29 3M1Y", f"{START} {PAID}", **LAGS)
        note.dates("agreed lags over Youth Day", "2026-06-15 3M", START, **LAGS)
        note.dates("an agreed payment lag over Youth Day", "2026-03-13 3M", PAID, payment_lag=2)
        note.settled("floored", "2028-02-03 3M", floor_rate=0.08)
        for name, day in (
            ("in mid-period", "2026-10-14"),
            ("two days before a coupon", "2026-11-24"),
            ("the day before a coupon", "2026-11-25"),
        ):
            terms = note._terms("2026-08-26 1Y", {"market_spread": 0.007})
            market = {"as_of": D(day), "fixings": [TABLES[note.table]["index"]], "since": D("2026-08-03")}
            case(
                note.table,
                f"{READING}, after the 2012 specification",
                name,
                "price",
                "all_in_price clean_price",
                terms,
                market,
            )
    terms = jibar._terms("2027-02-26 1Y", {"market_spread": 0.007})
    market = {"as_of": D("2027-04-14"), "fixings": ["ZARONIA"], "since": D("2027-02-01")}
    case(jibar.table, READING, "in mid-period on the fallback", "price", "all_in_price clean_price", terms, market)


def loans():
    terms = {"start": D("2028-02-03"), "end": D("2028-05-03"), "notional": 123_400_000, "spread": 0.021}
    terms["principal"] = {"2028-03-22": 80_000_000, "2028-04-18": 95_500_000}
    market = {"as_of": terms["end"], "fixings": ["ZARONIA"], "since": D("2028-01-20")}
    for name, more in (("repaid and drawn again", {}), ("floored", {"floor": 0.072})):
        case("ZAR-LOAN", f"{READING}, after sterling loans", name, "loan", "daily_rate amount", terms | more, market)


def jibar_fallback():
    market = {"as_of": D("2028-02-01"), "fixings": ["ZARONIA"], "since": D("2026-12-01")}
    late = {"payment_date": D("2028-02-01")}
    for name, day, tenor, columns, more in (
        ("paid late, to a month's closed end", "2027-10-04", "1M", "start end rate", late),
        ("paid late, to past mid-month", "2027-04-19", "1M", "end", late),
        ("moved back to be known in time", "2027-02-11", "3M", "start end rate", {}),
        ("a stub between two tenors", "2027-02-11", "3M", "rate", {"stub_end": D("2027-06-17")}),
        ("a stub under a month", "2027-02-11", "3M", "rate", {"stub_end": D("2027-02-23"), **late}),
        ("six months", "2027-01-29", "6M", "rate", {}),
        ("nine months", "2027-03-23", "9M", "rate", {}),
        ("twelve months", "2027-01-04", "12M", "rate", {}),
    ):
        terms = {"fixing_date": D(day), "tenor": tenor} | more
        case("JIBAR-FALLBACK", ISDA, name, "fallback", columns, terms, market)
    Trades("JIBAR-FALLBACK", ISDA, "jibar_swap", 0.07).settled("on the last Jibar", "2026-12-31 3M")


def indexes_and_segments():
    # By tenor, the deposits end on a mid-month weekend and on a month's closed end, and start on a last business day.
    starts = {
        0: ("2026-04-02", "2026-07-30"),
        1: ("2026-01-14", "2026-04-30", "2026-02-27"),
        3: ("2026-05-15", "2026-07-31", "2026-02-27"),
        6: ("2026-05-14", "2026-07-31", "2026-02-27"),
        9: ("2027-04-15", "2026-04-30", "2026-02-27"),
        12: ("2026-05-15", "2026-07-31", "2027-02-26"),
    }
    for name, rules in INDEXES.items():
        in_a_leap_year = "2027-12-31" if rules["months"] else "2028-02-29"
        terms = {"fixing_dates": [*map(D, starts[rules["months"]]), D(in_a_leap_year)]}
        case(
            name, "The index's definition", "its days", "index", "currency holidays maturity_date year_fraction", terms
        )
    for name in ("ZARONIA", "ZARIBOR", "ZASFR"):
        terms = {"after": D("2026-09-01")}
        case(name, READING, "a meeting before Heritage Day", "meetings", "first_day_of_the_new_rate", terms)
    for name in SEGMENTS:
        source = f"{GUIDE}, table {4 if name == 'ZAR-SSSP' else 3}"
        case(name, source, "as quoted", "rows", "standard_tenors curve_coverage", {})


GROUPS = (overnight_swaps, basis_swaps, overnight_caps, european_swaptions, term_swaps_and_caps, bermudans)
GROUPS += (bond_options, jibar, jibar_swaptions, clearing, jibar_fallback, notes, loans, indexes_and_segments)


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value) if isinstance(value, date) else json.dumps(value)


@cache
def worked():
    """Every case, by table."""
    for add in GROUPS:
        add()
    return _CASES


def text():
    """The whole file."""
    tables = worked()
    blocks = [("[market]", working.MARKET), *((f"[[{table}]]", each) for table in tables for each in tables[table])]
    lines = (f"\n{head}\n" + "".join(f"{key} = {_toml(each)}\n" for key, each in rows.items()) for head, rows in blocks)
    return _HEADING + "".join(lines)


if __name__ == "__main__":
    FILE.write_text(text(), encoding="utf-8")
