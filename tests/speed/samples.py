"""Seeded books of every product, and the illustrative market that they are valued on."""

import json
from datetime import date, timedelta

import numpy as np
import pandas as pd

import zaronia_ql as zq
from tests import oracle
from tests.markets import TENORS, ql_date
from zaronia_ql.market.data import EXAMPLE_DATE as TODAY, EXAMPLE_FOLDER

_SCALES = {"ZARONIA": ("ZAJO", 1), "SOFR": ("SOFR", 0.5), "JIBAR3M": ("ZAJO", 1.02)}
_JIBAR = [("jibar_deposit", "3M", "7.02%"), ("jibar_fra", "3x6", "7.21%"), ("jibar_swap", "2Y", "7.19%")]
_EXAMPLE = pd.read_csv(EXAMPLE_FOLDER / "market" / "quotes.csv", dtype=str, comment="#")
QUOTES = [*_EXAMPLE[["instrument", "tenor", "quote"]].itertuples(index=False, name=None), *_JIBAR]
VOLS = pd.read_csv(EXAMPLE_FOLDER / "market" / "vols.csv", dtype=str, comment="#")


def _history(index, calendar, scale):
    made_up = oracle.made_up_rates(date(2025, 4, 1), TODAY - timedelta(1), closed=())
    is_open = zq.calendar(calendar).isBusinessDay
    return zq.Fixings(
        index=index, rates={d: round(float(r) * scale, 5) for d, r in made_up.items() if is_open(ql_date(d))}
    )


FIXINGS = {index: _history(index, *terms) for index, terms in _SCALES.items()}
TRADE_DATES = [str(day) for day in [*FIXINGS["ZARONIA"].by_date][-250:]] + [str(TODAY)]


def market(**options):
    """A new one, so that its curves and surfaces have still to be built."""
    return zq.Market(TODAY, quotes=QUOTES, vols=VOLS, fixings=FIXINGS, **options)


LEVELS = {(each["instrument"], each["tenor"]): each["value"] for each in json.loads(market().to_json())["quotes"]}


def book(size, product, tenors, dates=TRADE_DATES, rates=(60_000, 90_000), **more):
    """Traded over the past year, so that most trades are seasoned."""
    random = np.random.default_rng(1)
    columns = {
        "id": [f"T{number}" for number in range(size)],
        "product": product,
        "trade_date": random.choice(np.array(dates, object), size),
        "tenor": random.choice(np.array(tenors, object), size),
        "notional": random.integers(1, 1000, size) * 1e6,
        "rate": random.integers(*rates, size) / 1e6,
        "side": random.choice(np.array(["long", "short"], object), size),
    }
    return pd.DataFrame(columns | more)


def swaps(size, product="ois", **more):
    return book(size, product, TENORS, **more)


def forward_swaps(size):
    return book(
        size, "ois", [f"{wait}Mx{years}Y" for wait in range(1, 13) for years in (*range(1, 11), 15, 20)], [str(TODAY)]
    )


def basis_swaps(size):
    tenors = ["1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y", "15Y", "20Y"]
    trades = book(size, "ccbs", tenors, TRADE_DATES[-240:], rates=(-1000, 2000))
    return trades.assign(notional=trades.notional / 10, fx_rate=np.linspace(16, 18, size).round(4))


def notes(size):
    trades = book(size, "frn", ["1Y", "2Y", "3Y", "5Y", "7Y"], TRADE_DATES[-240:], rates=(5000, 20_000))
    return trades.assign(clean_price=np.linspace(99, 101, size).round(5))


def caps(size):
    return book(size, "cap", ["1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y", "15Y"])


def swaptions(size):
    tenors = [f"{wait}x{years}Y" for wait in ("1Y", "18M", "2Y", "3Y", "5Y", "7Y", "10Y") for years in range(1, 11)]
    return book(size, "payer_swaption", tenors, TRADE_DATES[-200:])


def bermudans(size):
    return book(size, "bermudan_swaption", ["1Y9Y", "2Y8Y"], TRADE_DATES[-200:], option_type="payer")


def bond_options(size):
    terms = {"coupon": 0.0425, "bond_maturity": "2035-12-21", "bond_yield": 0.045, "normal_vol": 0.009}
    return book(size, "bond_call", ["6M", "9M"], TRADE_DATES[-60:], (42_000, 48_000), currency="AUD", **terms)


def mixed(size=10_000):
    """Its parts, by name."""
    shares = {
        "OIS": (0.54, swaps),
        "notes": (0.01, notes),
        "lookback OIS": (0.05, lambda count: swaps(count, lookback=5)),
        "Jibar swaps": (0.1, lambda count: swaps(count, "jibar_swap")),
        "basis swaps": (0.05, basis_swaps),
        "caps": (0.12, caps),
        "swaptions": (0.127, swaptions),
        "Bermudans": (0.001, bermudans),
        "bond options": (0.002, bond_options),
    }
    return {name: make(round(size * share)) for name, (share, make) in shares.items()}


def together(parts):
    whole = pd.concat(parts.values(), ignore_index=True)
    return whole.assign(id=[f"T{number}" for number in range(len(whole))])


def _moves(count):
    """Of every quote: a shared move in rates, and a smaller one of its own."""
    random, scales = np.random.default_rng(2), {"usdzar_spot": 20, "usdzar_fx_swap": 0.3, "usdzar_basis": 0.1}
    moves = random.normal(0, 4e-4, (count, 1)) + random.normal(0, 5e-5, (count, len(LEVELS)))
    return moves * [scales.get(instrument, 1) for instrument, _ in LEVELS]


def random_scenarios(count):
    return [
        zq.Scenario(name=str(at), shifts=[(*quote, size) for quote, size in zip(LEVELS, row, strict=True)])
        for at, row in enumerate(_moves(count).tolist())
    ]


def history(changes=250):
    """A quotes file of days on which every market was open, each near today's levels."""
    days = zq.calendar("ZAJO+USNY+GBLO+AUSY").businessDayList(ql_date(TODAY - timedelta(2 * changes)), ql_date(TODAY))
    rows = [
        (day.to_date(), instrument, tenor or "spot", level + move)
        for day, moves in zip(days[-changes - 1 :], _moves(changes + 1).tolist(), strict=True)
        for ((instrument, tenor), level), move in zip(LEVELS.items(), moves, strict=True)
    ]
    return pd.DataFrame(rows, columns=["date", "instrument", "tenor", "quote"])
