"""The rules of the JSE's note and of the bond pricing formula that come with no printed number."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from functools import partial
from typing import Any

import pandas as pd

from zaronia_ql.conformance.figures import Example, Figure, Histories, figures, worked_numbers
from zaronia_ql.jse import days, terms
from zaronia_ql.jse.catalogue import bond
from zaronia_ql.jse.days import jse_calibration_days
from zaronia_ql.jse.process import jse_marks
from zaronia_ql.jse.result import JSEMarks
from zaronia_ql.jse.templates import jse_templates
from zaronia_ql.values.numbers import parse_rate

NOTE = "JSE bond option note"
SPECIFICATION = "Bond pricing specification"
_Case = Mapping[str, Any]
_NOBODY = "none"
_STRIKES = ("ATM-100", "ATM", "ATM+100")
_TENORS = ("1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y")
"""The headings of the note's step 3. The examples' quotes do not follow the table that is on test."""


def _derived(paper: str, name: str, case: _Case, computed: Mapping[str, Any], absent: Any = None) -> Iterator[Figure]:
    ours = defaultdict(lambda: absent, computed)
    for figure in figures(paper, name, case["figures"], ours, {"ytm": "yield", "settle": "settlement date"}):
        yield replace(figure, derived=True, place=None)


def _jibar(rates: Mapping[str, str]) -> pd.DataFrame:
    return pd.DataFrame({"index": "Jibar", "tenor": list(rates), "rate": list(rates.values())})


def level_quotes(vols: Iterable[tuple[str, date, Sequence[str]]]) -> pd.DataFrame:
    """The note's blocks, from a contributor, an expiry and one volatility a strike. An empty one is not quoted."""
    rows = [
        (name, expiry, tenor, strike, vol)
        for name, expiry, skew in vols
        for strike, vol in zip(_STRIKES, skew, strict=True)
        for tenor in (_TENORS if vol else ())
    ]
    return pd.DataFrame(rows, columns=["contributor", "expiry", "tenor", "strike", "vol"])


def _calendar(case: _Case, rules: Any, _: Histories) -> Iterator[Figure]:
    closed = pd.DataFrame({"calendar": "ZAJO", "date": case["closed"]})
    rows = jse_calibration_days(case["start"], case["end"], holidays=closed, convention=rules).to_dict("records")
    weekly = [row for row in rows if row["weekly"]]
    computed = {
        "weekly calibrations": len(weekly),
        "those not on a Wednesday": " ".join(f"{row['date']:%m-%d}" for row in weekly if row["weekday"] != "Wednesday"),
        "month ends": " ".join(f"{row['date']:%m-%d}" for row in rows if row["month_end"]),
    }
    return _derived(NOTE, f"second half of {case['start'].year}", case, computed)


def _template(case: _Case, rules: Any, _: Histories) -> Iterator[Figure]:
    quotes = [
        (case["expiry"], tenor, strike, parse_rate(atm) + parse_rate(spread))
        for tenor, atm in case["atm"].items()
        for strike, spread in case["skew"].items()
    ]
    yields = case["futures"]
    bond_vols = jse_templates(
        as_of=case["as_of"],
        convention=rules,
        futures=pd.DataFrame({"bond": list(yields), "expiry": case["expiry"], "yield": list(yields.values())}),
        swap_curve=_jibar(case["swap_curve"]),
        contributors=pd.DataFrame({"contributor": ["A"]}),
        contributions={"A": pd.DataFrame(quotes, columns=["expiry", "tenor", "strike", "vol"])},
    )
    computed = {
        f"{row['bond']} {column.replace('_', ' ')} at {row['moneyness']:.0%}": row[column]
        for row in bond_vols.dropna().to_dict("records")
        for column in ("strike", "yield_vol", "price_vol")
    }
    return _derived(NOTE, "template", case, computed)


def _outcome(result: JSEMarks) -> dict[str, Any]:
    """The first future's skew, and who falls under each rule of exclusion and meets each check."""
    names: dict[str, list[str]] = defaultdict(list)
    for rule, name in zip(result.exclusions["rule"], result.exclusions["contributor"], strict=True):
        names[rule].append(name)
    for check in result.checks.to_dict("records"):
        names[check["check"]] += [check["subject"]] if check["met"] else []
    rows = reversed(result.surface.to_dict("records"))
    skew = {f"price vol at {row['moneyness']:.0%}": row["price_vol"] for row in rows}
    return {rule: ", ".join(each) or _NOBODY for rule, each in names.items()} | skew


def _ad_hoc_inputs(day: _Case, expiries: Sequence[date]) -> dict[str, pd.DataFrame]:
    answers = ((name, expiry, ("", vol, "")) for name, vol in day["atm"].items() for expiry in expiries)
    inputs = {name: pd.DataFrame(day[name]) for name in ("requests", "trades") if name in day}
    if "levels" in day:
        closes = pd.DataFrame({"date": day["closes"], **day["levels"]})
        inputs["levels"] = closes.melt("date", var_name="series", value_name="level")
    return inputs | {"contributions": level_quotes(answers)}


def _week(case: _Case, rules: Any, _: Histories) -> Iterator[Figure]:
    """A weekly calibration, and the ad-hoc ones that follow it."""
    expiries, people = case["expiries"], case["contributors"]
    accounts = [(name, number, held) for name, each in case["accounts"].items() for number, held in enumerate(each)]
    run = partial(
        jse_marks,
        convention=rules,
        futures=pd.DataFrame({"bond": case["bond"], "expiry": expiries, "yield": case["yield"]}),
        swap_curve=_jibar(case["swap_curve"]),
        accounts=pd.DataFrame(accounts, columns=["member", "account", "open_interest"]),
    )
    usual = {"role": "member", "received": "08:00", "two_way": "yes", "weeks": 0}
    contributors = pd.DataFrame(
        {"contributor": name} | {column: who.get(column, cell) for column, cell in usual.items()}
        for name, who in people.items()
    )
    result = run(
        as_of=case["as_of"],
        contributors=contributors,
        contributions=level_quotes(
            (name, expiry, vols)
            for name, who in people.items()
            for expiry, vols in zip(expiries, (who["vols"], who.get("later", who["vols"])), strict=True)
        ),
        positions=pd.DataFrame([{"bond": case["bond"], "expiry": expiries[0], **case["position"]}]),
    )
    (mark,) = result.marks.to_dict("records")
    computed = {f"weight of {row['contributor']}": row["weight"] for row in result.contributors.to_dict("records")}
    computed |= {"future price": mark["future_price"]}
    computed |= {"option's price vol": mark["price_vol"], "option's value": mark["value"]}
    yield from _derived(NOTE, "weekly calibration", case, _outcome(result) | computed, _NOBODY)
    for day in case["ad_hoc"]:
        inputs = _ad_hoc_inputs(day, expiries) | {"contributors": contributors.drop(columns="received")}
        result = run(as_of=day["as_of"], kind="ad_hoc", previous=result, **inputs)  # type: ignore[arg-type]
        yield from _derived(NOTE, day["name"], day, _outcome(result), _NOBODY)


def _bonds(cases: _Case, rules: Any, _: Histories) -> Iterator[Figure]:
    for name, case in cases.items():
        given = case["given"]
        priced = bond(given["bond"], convention=rules)
        settle = given.get("settle") or priced.settlement_date(given["trade_date"])
        price = priced.price(settle, given.get("ytm"), all_in=given.get("all_in"), nominal=given.get("nominal"))
        if "forward" in given:
            price = priced.forward(price, given["forward"], given["repo"])
        yield from _derived(SPECIFICATION, f"{priced.code} {name}", case, asdict(price))


def examples() -> Iterator[Example]:
    runs = {"calendar": _calendar, "template": _template, "week": _week, "bonds": _bonds}
    for name, case in worked_numbers("jse_rules.toml").items():
        paper, table = (SPECIFICATION, terms.STANDARD) if name == "bonds" else (NOTE, days.STANDARD)
        yield Example(paper, name, table, partial(runs[name], case))
