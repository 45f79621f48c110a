"""The JSE's note and bond formula written a second time, plainly, with nothing from the library or QuantLib.

Each function takes a case of `jse_rules.toml`, and gives its figures by name.
"""

import math
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import combinations, pairwise
from statistics import median

from tests.oracle import DAY, ZA, black, half_up, is_open, modified_following, plus_months, step, years

BONDS = {
    "R188": (10.5, date(2027, 12, 21)),
    "R2030": (8, date(2030, 1, 31)),
    "R213": (7, date(2031, 2, 28)),
    "R2033": (10, date(2033, 3, 31)),
    "R2037": (8.5, date(2037, 1, 31)),
    "R2040": (9, date(2040, 1, 31)),
    "R2048": (8.75, date(2048, 2, 28)),
}
MONEYNESS = {"ATM-100": 0.8, "ATM": 1.0, "ATM+100": 1.2}


def exact(text):
    return Decimal(text[:-1]) / 100 if text.endswith("%") else Decimal(text)


def rate(text):
    return float(exact(text))


def rounded(value, decimals):
    return float(half_up(Decimal(repr(value)), decimals))


def root(function, low, high):
    """By halving. The function rises."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return middle


def between(x, xs, ys):
    """Linear, and flat outside."""
    x = min(max(x, xs[0]), xs[-1])
    (x0, y0), (x1, y1) = next(pair for pair in pairwise(zip(xs, ys, strict=True)) if x <= pair[1][0])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


# Bonds


def coupon_days(code, settle):
    """The last coupon day, and those to come. A late maturity pays on month ends, and February's is the 28th."""
    days = [BONDS[code][1]]
    while days[0] > settle:
        day = plus_months(days[-1], -6 * len(days), month_end=days[-1].day >= 28)
        days.insert(0, day.replace(day=28) if day.month == 2 else day)
    return days


def is_ex(coupon_day, settle):
    return (coupon_day - settle).days <= 10


def dirty(code, settle, ytm, coupon=None):
    """A complex yield gives the slope too."""
    half = (BONDS[code][0] if coupon is None else coupon) / 2
    last, first, *later = coupon_days(code, settle)
    due = 0 if is_ex(first, settle) else half
    if not later:
        return (100 + due) / (1 + ytm * years(settle, first))
    v, n = 1 / (1 + ytm / 2), len(later)
    return v ** ((first - settle) / (first - last)) * (due + half * v * (1 - v**n) / (1 - v) + 100 * v**n)


def duration(code, settle, ytm, coupon=None):
    price = dirty(code, settle, complex(ytm, 1e-20), coupon)
    return -price.imag / 1e-20 / price.real


def quoted(code, settle, price):
    """The all-in price, as the sum of the rounded clean price and accrued interest; and the latter."""
    last, first, *_ = coupon_days(code, settle)
    accrued = BONDS[code][0] * years(first if is_ex(first, settle) else last, settle)
    return rounded(price - accrued, 5) + rounded(accrued, 5), rounded(accrued, 5)


def all_in(code, settle, ytm):
    return quoted(code, settle, dirty(code, settle, ytm))[0]


def bond(case):
    given = case["given"]
    code, settle = given["bond"], given.get("settle") or step(given["trade_date"], 3)
    if "all_in" in given:
        return {"ytm": rounded(root(lambda ytm: rate(given["all_in"]) - dirty(code, settle, ytm), 0.01, 0.3), 7)}
    price, accrued = quoted(code, settle, dirty(code, settle, rate(given["ytm"])))
    if end := given.get("forward"):
        repo, paid = rate(given["repo"]), [day for day in coupon_days(code, settle)[1:] if day <= end]
        coupons = sum(BONDS[code][0] / 2 * (1 + repo * years(day, end)) for day in paid)
        price, accrued = quoted(code, end, price * (1 + repo * years(settle, end)) - coupons)
    cash = rounded(price * given.get("nominal", 0) / 100, 2)
    return {"settle": settle, "all_in": price, "accrued": accrued, "all_in_consideration": cash}


# The note


def calendar(case):
    closed = ZA | set(case["closed"])
    days = [case["start"] + DAY * count for count in range((case["end"] - case["start"]).days + 1)]
    weekly = [modified_following(day, closed) for day in days if day.weekday() == 2]
    month_ends = {day.month: day for day in days if is_open(day, closed)}
    return {
        "weekly calibrations": len(weekly),
        "those not on a Wednesday": " ".join(f"{day:%m-%d}" for day in weekly if day.weekday() != 2),
        "month ends": " ".join(f"{day:%m-%d}" for day in month_ends.values()),
    }


def months_in(tenor):
    return int(tenor[:-1]) * (12 if tenor.endswith("Y") else 1)


def swap_days(start, months):
    return [modified_following(plus_months(start, offset)) for offset in range(0, months + 1, 3)]


def par_rate(logs, start, months):
    """Of a quarterly swap, on discount factors whose logarithms are linear between their days."""
    days, known = swap_days(start, months), [day.toordinal() for day in logs]
    factors = {day: math.exp(between(day.toordinal(), known, list(logs.values()))) for day in days}
    return (factors[days[0]] - factors[days[-1]]) / sum(years(a, b) * factors[b] for a, b in pairwise(days))


def jibar_curve(today, quotes):
    logs = {today: 0.0}
    for tenor, quote in quotes.items():
        end = swap_days(today, months_in(tenor))[-1]

        def excess(log, end=end, tenor=tenor, quote=quote):
            return rate(quote) - par_rate(logs | {end: log}, today, months_in(tenor))

        logs[end] = root(excess, -3, 0)
    return logs


def par_bond_duration(coupon, quarters):
    v = 1 / (1 + coupon / 4)
    flows = [(count, coupon / 4 + (count == quarters)) for count in range(1, quarters + 1)]
    return sum(count / 4 * amount * v ** (count + 1) for count, amount in flows)


def template(case):
    expiry, curve = case["expiry"], jibar_curve(case["as_of"], case["swap_curve"])
    tenors = [months_in(tenor) for tenor in case["atm"]]
    swaps = [par_bond_duration(par_rate(curve, expiry, months), months // 3) for months in tenors]
    figures = {}
    for code, text in case["futures"].items():
        ytm = rate(text)
        atm = between(duration(code, expiry, ytm, 100 * ytm), swaps, [rate(vol) for vol in case["atm"].values()])
        for strike, moneyness in MONEYNESS.items():
            vol = atm + rate(case["skew"][strike])
            figures[f"{code} yield vol at {moneyness:.0%}"] = vol
            figures[f"{code} price vol at {moneyness:.0%}"] = vol * ytm * duration(code, expiry, ytm)
            figures[f"{code} strike at {moneyness:.0%}"] = rounded(ytm * moneyness * 400, 0) / 400
    return figures


def weights(held):
    """Step 6. No more than one share can be over a half."""
    largest = max(held, key=held.get)
    top, rest = min(0.5, held[largest] / sum(held.values())), sum(held.values()) - held[largest]
    others = {name: (1 - top) * (size / rest if rest else 1 / (len(held) - 1)) for name, size in held.items()}
    return {name: 0.4 / len(held) + 0.6 * share for name, share in (others | {largest: top}).items()}


def blend(vols, held):
    return sum(weight * float(vols[name]) for name, weight in weights({name: held[name] for name in vols}).items())


def step_6(case):
    return blend({name: rate(vol) for name, vol in case["vols"].items()}, case["open_interest"])


def named(names):
    return ", ".join(map(str, names)) or "none"


def outliers(quotes):
    """From each contributor's volatilities, with None for one that it does not give."""
    medians = [median(vol for vol in column if vol) for column in zip(*quotes.values(), strict=True)]
    far = {
        name: max(abs(vol - middle) for vol, middle in zip(vols, medians, strict=True) if vol)
        for name, vols in quotes.items()
    }
    return [name for name, distance in far.items() if distance >= Decimal("0.03")]


def screened(people):
    """Who is out under each rule, and the first expiry's volatilities of the rest."""
    members = {name: who for name, who in people.items() if who.get("role") != "third_party"}
    in_utc = {name: time.fromisoformat(who["received"][:-1]) for name, who in members.items() if "received" in who}
    out = {
        "late": [name for name, at in in_utc.items() if time(at.hour + 2, at.minute) > time(9, 30)],
        "incomplete": [name for name, who in members.items() if not all(who["vols"])],
        "one-way": [name for name, who in people.items() if who.get("two_way") == "no"],
        "newcomer": [name for name, who in people.items() if who.get("role") == "newcomer" and who["weeks"] < 4],
    }
    quotes = {
        name: [exact(vol) if vol else None for vol in who["vols"] + who.get("later", who["vols"])]
        for name, who in people.items()
        if not any(name in names for names in out.values())
    }
    out["outlier"] = outliers(quotes)
    return out, {name: vols[:3] for name, vols in quotes.items() if name not in out["outlier"]}


def grounds(day, people, held):
    market, deadline = sum(held.values()), datetime.combine(step(day["as_of"], -1), time(15))
    asked = {each["member"]: each.get("planned_trade", 0) for each in day["requests"] if each["received"] <= deadline}
    contributing = [name for name in asked if name in people]
    return {
        "open interest": named(name for name in asked if 5 * held[name] >= market),
        "planned trade": named(name for name, trade in asked.items() if 5 * trade >= market + trade),
        "contributors asking": named(contributing if len(contributing) >= 2 else []),
    }


def material_changes(day):
    first = day["as_of"] - timedelta(weeks=1)
    large = [each for each in day.get("trades", ()) if each["contracts"] > 2500 or each["nominal"] > 250e6]
    met = {f"{what} move {span}": {} for what in ("rand", "yield") for span in ("in a day", "over days")}
    limits = dict(zip(met, map(exact, ("3%", "5%", "0.15%", "0.25%")), strict=True))
    for series, levels in day.get("levels", {}).items():
        closes = [each for each in zip(day["closes"], map(exact, levels), strict=True) if each[0] >= step(first, -1)]
        for (start, old), (end, new) in combinations(closes, 2):
            what, move = ("rand", new / old - 1) if series.endswith("ZAR") else ("yield", new - old)
            check = f"{what} move {'in a day' if step(start, 1) == end else 'over days'}"
            if abs(move) > limits[check]:
                met[check][series] = True
    met["large trade"] = [each["date"] for each in large if each["date"] >= first]
    return {check: named(subjects) for check, subjects in met.items()}


def week(case):
    """The weekly calibration's figures, and then each ad-hoc one's."""
    code, expiry, ytm, people = case["bond"], case["expiries"][0], rate(case["yield"]), case["contributors"]
    held = dict.fromkeys(people, 0) | {name: sum(accounts) for name, accounts in case["accounts"].items()}
    out, counted = screened(people)
    atm = {name: vols[1] for name, vols in counted.items()}
    skew = [blend({name: v[at] - v[1] for name, v in counted.items() if v[at]}, held) for at in range(3)]

    def price_vols():
        vols = [(blend(atm, held) + spread) * ytm * duration(code, expiry, ytm) for spread in skew]
        return {f"price vol at {moneyness:.0%}": vol for moneyness, vol in zip(MONEYNESS.values(), vols, strict=True)}

    position, delivery = case["position"], step(expiry, 3)
    strike, future = rate(position["strike"]), all_in(code, delivery, ytm)
    vol = between(strike / ytm, list(MONEYNESS.values()), list(price_vols().values()))
    omega = 1 if position["type"] == "call" else -1
    premium = black(future, all_in(code, delivery, strike), vol, years(case["as_of"], expiry), omega)
    yield {
        **{rule: named(names) for rule, names in out.items()},
        **{f"weight of {name}": weight for name, weight in weights({name: held[name] for name in atm}).items()},
        **price_vols(),
        "future price": future,
        "option's price vol": vol,
        "option's value": premium / 100 * 100_000 * position["contracts"],
    }
    for day in case["ad_hoc"]:
        atm |= {name: exact(vol) for name, vol in day["atm"].items() if exact(vol) != exact(people[name]["vols"][1])}
        in_the_median = {name: exact(people[name]["vols"][1]) for name in out["outlier"]} | atm
        assert not outliers({name: [vol] for name, vol in in_the_median.items()})
        yield grounds(day, people, held) | material_changes(day) | price_vols()


def figures(document):
    """Each case of the file, with its worked figures."""
    yield document["calendar"], calendar(document["calendar"])
    yield document["template"], template(document["template"])
    yield from zip([document["week"], *document["week"]["ad_hoc"]], week(document["week"]), strict=True)
    yield from ((case, bond(case)) for case in document["bonds"].values())


def written(value, like):
    """A number to as many decimals as another, and in its unit."""
    if not isinstance(value, float):
        return value
    unit = "%" if like.endswith("%") else ""
    return f"{value * (100 if unit else 1):.{len(like.removesuffix('%').partition('.')[2])}f}{unit}"
