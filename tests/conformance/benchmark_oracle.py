"""The SARB's benchmark methodology written a second time, with nothing from the library, its tables or QuantLib.

It works the cases in the library's conformance files. Rates are exact fractions, as decimals.
"""

from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import pairwise
from math import floor, prod

from tests import oracle

BANK, FINANCIAL = "commercial_bank", "non_bank_financial_corporate"
OTHERS = {"non_financial_corporate", "public_sector"}
RULES = {  # instruments, collateral, counterparties, least amount, whether prime broking counts
    "ZARONIA": ({"deposit", "call_deposit"}, "none", {BANK, FINANCIAL, *OTHERS}, 20_000_000, True),
    "ZARIBOR": ({"deposit", "call_deposit", "fixed_deposit"}, "none", {BANK}, 50_000_000, False),
    "ZASFR": ({"repo", "sell_buy_back"}, "government", {BANK, FINANCIAL, *OTHERS}, 50_000_000, True),
    "TERM-FINANCIAL": ({"deposit", "fixed_deposit"}, "none", {BANK, FINANCIAL}, 20_000_000, False),
    "TERM-NON-FINANCIAL": ({"deposit", "fixed_deposit"}, "none", OTHERS, 20_000_000, False),
}
BUCKETS = {"1W": 2, "1M": 5, "3M": 5, "6M": 10, "9M": 10, "12M": 15}
FRAS = {"1M": [], "3M": [], "6M": ["3x6"], "9M": ["3x6", "6x9"], "12M": ["3x6", "6x9", "9x12"]}


def number(text):
    for unit, size in (("%", Fraction(1, 100)), ("bp", Fraction(1, 10_000)), ("m", 10**6)):
        if text.endswith(unit):
            return Fraction(text.removesuffix(unit)) * size
    return Fraction(text)


def rounded(value, decimals=5):
    return Fraction(floor(value * 10**decimals + Fraction(1, 2)), 10**decimals)


def percent(rate, decimals=5):
    """Rounded, with one more decimal, which is 0."""
    return f"{float(rounded(rate, decimals)):.{decimals - 1}%}"


def due(start, tenor):
    if tenor == "1W":
        return oracle.modified_following(start + timedelta(7))
    return oracle.modified_following(oracle.plus_months(start, int(tenor[:-1]), (start + oracle.DAY).day == 1))


def open_days(first, last):
    return [day for n in range((last - first).days + 1) if oracle.is_open(day := first + timedelta(n))]


def volume(pool):
    return sum(amount for _, amount in pool)


def mean(pool, trim=Fraction(1, 10)):
    """Each (rate, amount) counts by its overlap with the middle of the volume."""
    low, high, below, earned = volume(pool) * trim, volume(pool) * (1 - trim), 0, 0
    for rate, amount in sorted(pool):
        earned += rate * max(0, min(high, below + amount) - max(low, below))
        below += amount
    return earned / (high - low)


def percentile(pool, share):
    rate = min(rate for rate, _ in pool if volume([each for each in pool if each[0] <= rate]) >= volume(pool) * share)
    return rate, volume([each for each in pool if each[0] == rate])


class Worked:
    """One benchmark on one case. The day before the case's transactions is normal."""

    def __init__(self, subject, case):
        self.name, self.case, self.term = subject["name"], case, subject["name"].startswith("TERM")
        self.tenors = list(BUCKETS) if self.term else ["ON"]
        deals = [subject["usual"] | group | deal for group in case["transactions"] for deal in group["deals"]]
        self.deals = [deal for deal in deals if self.eligible(deal)]
        self.declared = {day for span in case.get("declared", ()) for day in open_days(span["first"], span["last"])}
        self.days = open_days(deals[0]["date"], max({deals[-1]["date"], *self.declared}))

    def eligible(self, deal):
        """But for its maturity."""
        instruments, collateral, counterparties, least, prime_broking = RULES[self.name]
        return (
            deal["instrument"] in instruments
            and deal["collateral"] == collateral
            and deal["counterparty_type"] in counterparties
            and deal["currency"] == "ZAR"
            and number(deal["amount"]) >= least
            and deal.get("side") != "lending"
            and "sarb_operation" not in deal
            and ("intra_group" not in deal or (prime_broking and "prime_broking" in deal))
            and not (self.term and deal.get("rate_type") == "floating")
            and (self.name != "ZARIBOR" or "07:00" <= deal.get("time", "12:00") <= "23:59")
            and self.start(deal) <= oracle.step(deal["date"], 2 if self.term else 0)
        )

    @staticmethod
    def start(deal):
        return deal.get("settlement_date", deal["date"])

    def matures_at(self, deal, tenor):
        if not self.term:
            return deal["maturity_date"] == oracle.step(deal["date"], 1)
        end = due(self.start(deal), tenor)
        return oracle.step(end, -BUCKETS[tenor]) <= deal["maturity_date"] <= oracle.step(end, BUCKETS[tenor])

    def own(self, day, tenor, bank=None):
        deals = [deal for deal in self.deals if deal["date"] == day and self.matures_at(deal, tenor)]
        return [(number(deal["rate"]), number(deal["amount"])) for deal in deals if bank in (None, deal["bank"])]

    def is_normal(self, day, tenor):
        sizes = [size for bank in {deal["bank"] for deal in self.deals} if (size := volume(self.own(day, tenor, bank)))]
        if day in self.declared or len(sizes) < (3 if self.term else 4):
            return False
        return 3 * max(sizes) < 2 * sum(sizes) if self.term else 3 * max(sizes) <= 2 * sum(sizes)

    def market(self, name, day):
        if name == "repo":
            return number(self.case["repo"][max(since for since in self.case["repo"] if since <= str(day))])
        return number(self.case["fras"][name][self.case["fras"]["date"].index(day)])

    def published(self, day, tenor):
        return number(self.case["history"][tenor][self.case["history"]["date"].index(day)])

    def level_1(self, day, tenor):
        at = self.tenors.index(tenor)
        sides = self.tenors[at - 1 : at + 2 : 2] if at else []
        if len(sides) < 2 or not all(self.is_normal(day, side) for side in sides):
            return None

        def line(day, low, high):
            first, last = (due(day, side) for side in sides)
            return low + (high - low) * (due(day, tenor) - first).days / (last - first).days

        past = [oracle.step(day, -back) for back in range(1, 6)]
        spreads = [self.published(d, tenor) - line(d, *(self.published(d, side) for side in sides)) for d in past]
        return line(day, *(rounded(mean(self.own(day, side))) for side in sides)) + sum(spreads) / 5

    def level_2(self, day, tenor):
        pool, before = [], oracle.step(day, -1)
        odd = [d for d in self.deals if d["date"] == day and not any(self.matures_at(d, each) for each in BUCKETS)]
        for deal, (shorter, longer) in ((deal, pair) for deal in odd for pair in pairwise(BUCKETS) if tenor in pair):
            first, last = due(self.start(deal), shorter), due(self.start(deal), longer)
            weight = Fraction((deal["maturity_date"] - first).days, (last - first).days)
            part = number(deal["amount"]) * (weight if tenor == longer else 1 - weight)
            if 0 < weight < 1 and part > 20_000_000:
                line = (1 - weight) * self.published(before, shorter) + weight * self.published(before, longer)
                pool.append((self.published(before, tenor) + number(deal["rate"]) - line, part))
        return pool

    def fixing(self, day, tenor):
        """The unrounded rate, if there is one, and the transactions behind it."""
        if self.is_normal(day, tenor):
            return mean(self.own(day, tenor)), self.own(day, tenor)
        first = day
        while first > self.days[0] and not self.is_normal(oracle.step(first, -1), tenor):
            first = oracle.step(first, -1)
        if day >= oracle.plus_months(oracle.step(first, 5), 3):
            return None, []
        if day >= oracle.step(first, 5):
            spread = self.case["spread"]
            return self.market("repo", day) + number(spread[tenor] if self.term else spread), []
        before = oracle.step(day, -1)
        if not self.term:
            earlier, names = self.own(before, tenor) or self.fixing(before, tenor)[1], ["repo"]
        elif (rate := self.level_1(day, tenor)) is not None:
            return rate, []
        elif pool := self.level_2(day, tenor):
            return mean(pool, 0), pool
        elif tenor == "1W":
            return None, []
        else:
            while not (earlier := self.fixing(before, tenor)[1]):
                before = oracle.step(before, -1)
            names = ["repo", *FRAS[tenor]]
        change = sum(self.market(name, day) - self.market(name, before) for name in names) / len(names)
        pool = self.own(day, tenor) + [(rate + change, amount) for rate, amount in earlier]
        return mean(pool), pool

    def figure(self, figure):
        column, day, tenor = figure["column"], figure.get("date", self.days[0]), figure.get("tenor", self.tenors[0])
        if column == "layout":
            return f"{self.name}: {' '.join(self.tenors)}; p10 p90"
        if column == "days":
            days = [day for day in self.days if self.fixing(day, tenor)[0] is not None]
            return f"{len(days)}, to {days[-1]}"
        if column == "publication_date":
            return oracle.step(day, 1)
        if column == "volume":
            return f"{float(sum(volume(self.fixing(day, each)[1]) for each in self.tenors)):.2f}"
        rate, pool = self.fixing(day, tenor)
        if column == "fallback":
            return "none" if rate is None else "one"
        if column == "p90_volume":
            return f"{float(percentile(pool, Fraction(9, 10))[1]):.2f}"
        if column == "p10":
            return percent(percentile(pool, Fraction(1, 10))[0])
        return "none" if rate is None else percent(rate)


def republished(case, figure):
    """Section 11. The times are written in South African time."""
    answers = []
    for error in figure["errors"]:
        found, day = datetime.fromisoformat(error["found_at"].removesuffix("+02:00")), oracle.step(error["date"], 1)
        if found < datetime.combine(day, time(10)):
            return "refused"
        large = abs(number(error["rate"]) - number(case["published"])) >= number("2bp")
        answers.append("yes" if large and found < datetime.combine(day, time(12)) else "no")
    return " ".join(answers)


def average_figure(case, figure):
    if figure["column"] == "layout":
        return " ".join(["index", *BUCKETS])
    if made_up := case.get("illustrative"):
        first, step = number(made_up["first_rate"]), number(made_up["daily_change"])
        rates = {day: first + step * n for n, day in enumerate(open_days(made_up["first"], made_up["last"]))}
    else:
        rates = {date.fromisoformat(day): number(rate) for day, rate in case["fixings"].items()}
    end, tenor = figure["date"], figure["column"]

    def factor(start):
        return prod(1 + rates[day] * (after - day).days / 365 for day, after in pairwise(open_days(start, end)))

    if tenor == "index":
        whole, decimals = divmod(rounded(100 * factor(date(2022, 11, 1)), 12), 1)
        return f"{whole}.{int(decimals * 10**12):012}"
    month_end = (end + oracle.DAY).day == 1
    unadjusted = end - timedelta(7) if tenor == "1W" else oracle.plus_months(end, -int(tenor[:-1]), month_end)
    start = unadjusted if oracle.is_open(unadjusted) else oracle.step(unadjusted, -1)
    if tenor != "1W" and start.month != unadjusted.month:
        start = oracle.step(unadjusted, 1)
    text = percent((factor(start) - 1) * 365 / (end - start).days, 7)
    return text if made_up else text.removesuffix("0%") + "%"
