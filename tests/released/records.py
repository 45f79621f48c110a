"""What the library gives, as plain data. `write.py` stores it for a release, and the tests take it again.

Paths are relative: the current folder is the release's.
"""

import csv
import dataclasses
import inspect
import json
import math
import pickle
import warnings
from datetime import date, time
from enum import Enum
from functools import cache
from pathlib import Path
from typing import get_args, get_type_hints

import pandas as pd
import typer
from pydantic import BaseModel

import zaronia_ql as zq
from zaronia_ql.cli.app import app

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
AS_OF = "2026-06-10"
FIXINGS = "inputs/market/fixings/ZARONIA.csv"

INTERNAL = ("Fixings.require", "Fixings.on_open_days", "MissingFixingsError.joined", "Scenario.shift")
UNPINNED = ("version", "format_version", "title", "sources", "note", "reason", "meaning")
"""Fields and columns whose values may change: format versions and prose."""
MONEY = (
    *("npv", "amount", "notional", "premium", "value", "annuity", "settlement_value", "market_value", "model_value"),
    *("delta", "gamma", "vega", "theta", "pnl", "var", "expected_shortfall", "value_before", "value_after"),
    *("accrued", "clean_value", "spread_delta", "new_trade", "carry", "rates", "basis", "fx", "volatility", "residual"),
)


@cache
def stored(release, name):
    return json.loads((release / f"{name}.json").read_text())


def cases(names):
    """A test's parameters: each release, with each of the names that a function gives for it."""
    return [(release, name) for release in RELEASES for name in names(release)]


def plain(value):
    """A value as JSON holds it. A table is its columns, and a model or result its fields."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("list"))
    if isinstance(value, BaseModel):
        return plain({name: getattr(value, name) for name in type(value).model_fields})
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        return plain({name: getattr(value, name) for name, given in members(type(value)).items() if given is None})
    if isinstance(value, dict):
        return {str(name): plain(each) for name, each in value.items() if name not in UNPINNED}
    if isinstance(value, list | tuple | frozenset):
        return [plain(each) for each in (sorted(value) if isinstance(value, frozenset) else value)]
    if isinstance(value, Enum):
        return value.value
    if repr(value) == "<factory>":  # a dataclass's default, as its signature has it
        return None
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if pd.isna(value):
        return None
    if isinstance(value, date | time):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return float(f"{value:.11g}") + 0.0
    return value


def changes(old, new, at=""):
    """Where `new` is not `old`. It may have further keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, each in old.items():
            yield from changes(each, new[name], f"{at}/{name}") if name in new else [f"{at}/{name} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from changes(*pair, at)
    elif isinstance(old, float) and isinstance(new, int | float):
        if not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-3 if at.rpartition("/")[2] in MONEY else 1e-11):
            yield f"{at} was {old}, and is {new}"
    elif old != new:
        yield f"{at} was {old!r}, and is {new!r}"


# The interface


def parameters(function):
    """Each parameter's kind, and its default if it has one."""
    if isinstance(function, type) and issubclass(function, BaseModel):
        return {
            name: ["KEYWORD_ONLY", *([] if each.is_required() else [_default(name, each)])]
            for name, each in function.model_fields.items()
        }
    return {
        name: [each.kind.name, *([] if each.default is each.empty else [plain(each.default)])]
        for name, each in inspect.signature(function).parameters.items()
        if name not in ("self", "cls") and not name.startswith("_")
    }


def _default(name, field):
    default = field.get_default(call_default_factory=True)
    return None if name == "version" else plain(getattr(default, "name", default))


def members(cls):
    """The parameters of each method that the library defines, and None for each field and property."""
    own = [each for each in cls.__mro__ if each.__module__.startswith("zaronia_ql")]
    names = [name for each in own for name in vars(each) if not name.startswith("model_")]
    names += [*getattr(cls, "model_fields", ()), *getattr(cls, "__dataclass_fields__", ())]
    found = {name: getattr(cls, name, None) for name in sorted(names) if not name.startswith("_")}
    return {
        name: parameters(each) if callable(each) and not isinstance(each, type) else None
        for name, each in found.items()
        if f"{cls.__name__}.{name}" not in INTERNAL
    }


def result_classes():
    """The classes that only a result gives."""
    swap = zq.OIS(trade_date=AS_OF, tenor="1Y", notional=1, rate="7%", payment_lag=0)
    rules = zq.convention("JSE-BOND")
    found = {name: type(made()) for name, made in RESULTS.items() if name not in (*zq.__all__, "Departure")}
    return found | {
        "AccrualPeriod": type(swap.schedule().periods[0]),
        "Departure": type(next(iter(swap.departures()))),
        "CouponPeriod": type(zq.bond("R186").periods(date(2026, 1, 2))[0]),
        "Convention": type(rules),
        "Source": type(rules.source("books_closed_days")),
    }


def python_interface():
    found = {}
    for name, each in ({name: getattr(zq, name) for name in zq.__all__} | result_classes()).items():
        entry = found[name] = {}
        if name in zq.__all__ and name not in ("InputError", "DataWarning"):
            entry["parameters"] = parameters(each)
        if isinstance(each, type):
            given = members(each)
            entry["attributes"] = [member for member in given if given[member] is None]
            entry["methods"] = {member: given[member] for member in given if given[member] is not None}
        if isinstance(each, type) and issubclass(each, Exception):
            entry["bases"] = [base.__name__ for base in each.__mro__[1:-3]]
        if hasattr(each, "terms"):
            entry["terms"] = list(each.terms())
        if hasattr(each, "_fields"):
            entry["order"] = list(each._fields)
    return found


def _choices(hint):
    if isinstance(hint, type) and issubclass(hint, Enum):
        return [each.value for each in hint]
    return [hint] if isinstance(hint, str) else [choice for each in get_args(hint) for choice in _choices(each)]


def commands():
    """Each command's flags by every spelling, and its arguments by their places. What is unset is left out."""
    group, found = typer.main.get_command(app), {}
    for name, command in {"zaronia-ql": group, **group.commands}.items():
        hints, found[name] = get_type_hints(inspect.unwrap(command.callback)), {}
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            entry = {
                "default": plain(each.default),
                "required": each.required,
                "switch": getattr(each, "is_flag", False),
                "repeats": each.multiple,
                "choices": _choices(hints.get(each.name, type(None))),
            }
            entry = {part: value for part, value in entry.items() if value not in (None, []) and value is not False}
            spellings = [f"{arguments.index(each) + 1}"] if each in arguments else each.opts + each.secondary_opts
            found[name] |= dict.fromkeys(spellings, entry)
    return found


# Results


class Inputs:
    """A release's book and market."""

    def __init__(self):
        self.market = zq.Market.load("inputs/market", AS_OF)
        self.book = zq.read_trades("inputs/book.csv")
        self.scenarios = zq.Scenario.read("inputs/scenarios.csv")

    def only(self, *words):
        return [each for each in self.book if any(word in each.product for word in words)]

    def named(self, *ids):
        return [each for each in self.book if each.id in ids]

    @property
    def options(self):
        """Without the Bermudans."""
        return self.only("cap", "floor", "collar", "payer", "receiver", "straddle", "wedge", "bond")

    @property
    def quoted(self):
        return [each for each in self.options if str(each.trade_date) == AS_OF and "bond" not in each.product]

    @property
    def exercisable(self):
        return [each for each in self.only("payer", "receiver", "swaption_straddle", "bond") if not each.exercised]

    @property
    def quick(self):
        """The book without its Bermudans, which are slow to revalue."""
        return [each for each in self.book if each.product != "bermudan_swaption"]


@cache
def _inputs(folder):
    return Inputs()


def inputs():
    return _inputs(Path.cwd())


@cache
def _report(folder, name):
    return REPORTS[name](inputs())


def report(name):
    return _report(Path.cwd(), name)


def built(given):
    with given.market.activate():
        rows = [(each.id, zq.build(each, given.market).NPV()) for each in given.book]
    return pd.DataFrame(rows, columns=["id", "npv"])


def hedge(given):
    with warnings.catch_warnings(action="ignore", category=zq.DataWarning):  # it leaves the delta to spot
        return zq.hedge(given.named("ois", "ois-seasoned", "ccbs", "cap", "payer"), given.market)


def attribution(given):
    """From a day earlier, when the ZARONIA 1Y and 2Y quotes were 5bp lower."""
    earlier = zq.Market.load("inputs/market", "2026-06-09")
    for quote in (earlier.quote("zaronia_ois", tenor) for tenor in ("1Y", "2Y")):
        quote.setValue(quote.value() - 0.0005)
    with warnings.catch_warnings(action="ignore", category=zq.DataWarning):  # the volatilities stand still
        return zq.attribution(given.quick, earlier, given.market)


def marks(**options):
    return zq.jse_marks("inputs/jse", "2026-06-17", **options)


def deposits(first, last):
    return pd.read_csv("inputs/transactions.csv", skiprows=1).query("@first <= date <= @last")


RESULTS = {
    "Compounding": lambda: zq.compound(FIXINGS, "2026-05-08", "2026-05-12", spread="25bp", notional=1e6),
    "FallbackRate": lambda: zq.fallback(FIXINGS, "2026-05-06", "1M"),
    "Confirmation": lambda: zq.confirmations(inputs().named("aud-cap"), party="Us")[0],
    "Republication": lambda: zq.republication("saved/rates.csv", "inputs/corrected.csv"),
    "Benchmark": lambda: zq.benchmark(deposits("2026-06-01", "2026-06-02"), repo="7%"),
    "JSEMarks": lambda: zq.jse_marks("inputs/jse", AS_OF),
    "BondPrice": lambda: zq.bond("R2030").price(AS_OF, "8.5%", nominal=1e6),
    "Schedule": lambda: inputs().named("ois")[0].schedule(),
    "Departure": lambda: list(inputs().named("ois-overrides")[0].departures()),
}

VALUED = {
    "schedule": lambda x: zq.schedule(x.book, holidays=x.market.holidays),
    "cashflows": lambda x: zq.cashflows(x.book, x.market),
    "price": lambda x: zq.price(x.book, x.market),
    "built": built,
    "explain": lambda x: zq.explain(x.options, x.market),
    "exercise": lambda x: zq.exercise(x.exercisable, x.market),
    "quote": lambda x: zq.quote(x.quoted, x.market),
    "risk": lambda x: zq.risk(x.quick, x.market),
    "gamma": lambda x: zq.gamma(x.quick, x.market),
    "vega": lambda x: zq.vega(x.options, x.market),
    "hedge": hedge,
    "scenario_pnl": lambda x: zq.scenario_pnl(x.quick, x.market, x.scenarios),
    "convert": lambda x: zq.convert(x.only("jibar_fra", "jibar_cap", "jibar_floor"), x.market),
    "convert-rate": lambda x: zq.convert(x.only("jibar_fra"), x.market, method="rate"),
    "convert-swaps": lambda x: zq.convert(x.only("jibar_swap"), x.market),
    "smile": lambda x: zq.price(
        x.named("cap", "payer"), zq.Market.load("inputs/market", AS_OF, vols="inputs/smile.csv")
    ),
    "calibration": lambda x: zq.calibration(x.only("bermudan"), x.market),
    "attribution": attribution,
    "cashflows-legs": lambda x: zq.cashflows(x.named("ois-seasoned", "jibar-swap"), x.market, legs=True),
}
"""The reports whose values are stored."""
VALUES_ONLY = ("built", "smile", "convert-rate", "convert-swaps")

REPORTS = VALUED | {
    "departures": lambda x: zq.departures(x.book),
    "quote_grid": lambda x: zq.quote_grid("caplet", x.market, errors="collect"),
    "vols": lambda x: zq.vols(x.market),
    "value_at_risk": lambda x: zq.value_at_risk(zq.scenario_pnl(x.named("ois"), x.market, x.scenarios), 0.5),
    "averages": lambda x: zq.averages(FIXINGS, base_date="2026-05-04"),
    "jse_calibration_days": lambda x: zq.jse_calibration_days("2026-06-01", "2026-06-30"),
    "validate": lambda x: zq.validate(),
    "audit": lambda x: zq.audit(zq.build(x.named("ois-overrides")[0], x.market), market=x.market),
    "reconcile": lambda x: zq.reconcile("inputs/few.csv", "inputs/flows.csv", x.market),
    "Market.nodes": lambda x: x.market.nodes(),
    "Fixings.to_frame": lambda x: x.market.fixings().to_frame(),
    "Convention.table": lambda x: zq.convention("ZAR-OIS").table(),
}
"""The reports whose columns are stored, but for those of `VALUES_ONLY`."""


def tables(result):
    """A result's tables, by their names."""
    found = {name: getattr(result, name) for name, given in members(type(result)).items() if given is None}
    found |= {"to_frame": result.to_frame()} if hasattr(result, "to_frame") else {}
    return {name: each for name, each in found.items() if isinstance(each, pd.DataFrame)}


def result_columns():
    made = {name: each() for name, each in RESULTS.items()}
    return {f"{kind}.{name}": list(table) for kind, each in made.items() for name, table in tables(each).items()}


def write_rows(frame, file):
    columns = plain(frame)
    csv.writer(file, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def read_rows(text):
    return [{name: _cell(cell) for name, cell in row.items()} for row in csv.DictReader(text.splitlines())]


# Saved files


def _market(market):
    """What each part of a market gives."""
    book = inputs().named("ois", "ois-seasoned", "ccbs", "cap", "payer", "aud-cap", "jibar-swap")
    kept = json.loads(market.to_json())
    return {name: kept[name] for name in ("interpolation", "extrapolate", "sabr_beta", "meetings")} | {
        "as_of": market.as_of,
        "illustrative": market.illustrative,
        "holidays": market.holidays,
        "fixings": {name: len(market.fixings(name).rates) for name in ("ZARONIA", "SOFR", "JIBAR3M")},
        "npv": list(zq.price(book, market)["npv"]),
        "pnl": list(zq.scenario_pnl(book[0], market, [zq.Scenario.mpc(1, "-25bp")])["pnl"]),
    }


def load(path):
    """The object of a pickle or JSON file. A JSON file's name starts with its class."""
    if path.suffix == ".pickle":
        return pickle.loads(path.read_bytes())
    kind = path.name.split(".")[0]
    if kind == "Market":
        return zq.Market.from_json(path.read_text())
    model = type(zq.convention(path.name.split(".")[1])) if kind == "Convention" else getattr(zq, kind)
    return model.model_validate_json(path.read_text())


def contents(path):
    """What a saved file gives when it is put to its use."""
    kind = path.name.split(".")[0]
    if kind == "curves":
        return plain(_market(zq.Market.load("inputs/market", AS_OF, quotes="inputs/spot.csv", curves=path)))
    if kind == "marks":
        carried = marks(previous=path, contributors="inputs/carry.csv", contributions={})
        return plain({name: getattr(carried, name) for name in ("surface", "contributors", "marks")})
    if kind == "surface":
        return plain(zq.jse_marks("inputs/jse", "2026-06-11", kind="marks_only", previous=path).marks)
    if kind == "rates":
        later = zq.benchmark(deposits("2026-06-09", "2026-06-09"), history=path, repo="7%", spread="-15bp")
        return plain({"later": later.rates, "fixings": zq.read_fixings(path)})
    if path.suffix == ".toml":
        rules = zq.convention(path)
        used = {"marks": marks(convention=rules).marks} if rules.kind == "bond_option_marks" else {}
        return plain({"fields": rules} | used)
    found = load(path)
    if kind == "Market":
        return plain(_market(found))
    if isinstance(found, Exception):
        return plain({"class": type(found).__name__, "args": found.args, "gaps": getattr(found, "gaps", None)})
    if kind == "Bond":
        return plain({"fields": found, "all_in": found.price(AS_OF, "8.5%").unrounded_all_in})
    if kind == "Convention":
        return plain({"fields": found, "cited": {name: str(found.source(name)) for name in found.features()}})
    return plain(found)
