"""An illustrative market with every curve, surface and history, on any day."""

from datetime import date, timedelta
from functools import cache

import pandas as pd

import zaronia_ql as zq
from tests import oracle
from tests.markets import ql_date

DAYS = {
    "open": date(2026, 5, 27),
    "a Saturday at a month's end": date(2026, 2, 28),
    "closed in Johannesburg alone": date(2026, 6, 16),
    "closed in London alone": date(2026, 8, 31),
    "closed in New York alone": date(2026, 11, 26),
    "Good Friday": date(2026, 4, 3),
    "open at a month's end": date(2026, 9, 30),
    "after Jibar": date(2027, 2, 15),
}
LEVELS = {"ZAR": 0.072, "USD": 0.037, "GBP": 0.04, "AUD": 0.044}
_CALENDARS = {"ZARONIA": "ZAJO", "SOFR": "SOFR", "SONIA": "GBLO", "AONIA": "RITS"}
_CALENDARS |= {"BBSW3M": "AUSY", "BBSW6M": "AUSY", **{f"JIBAR{months}M": "ZAJO" for months in (1, 3, 6, 9, 12)}}


def _sloping(level):
    return {"3M": level - 0.002, "2Y": level, "8Y": level + 0.003}


QUOTES = {
    "zaronia_ois": _sloping(0.072),
    "sofr_ois": _sloping(0.037),
    "sonia_ois": _sloping(0.04),
    "aonia_ois": _sloping(0.042),
    "bbsw3m_swap": _sloping(0.044),
    "bbsw6m_swap": {"6M": 0.044, "8Y": 0.048},
    "jibar_deposit": {"3M": 0.071},
    "usdzar_spot": {"spot": 16.5049},
    "usdzar_fx_swap": {"3M": 0.1345},
    "usdzar_basis": {"2Y": 0.0008, "8Y": 0.0016},
}
VOLS = [
    {"instrument": instrument, "currency": currency, "tenor": tenor, "strike": strike, "normal_vol": vol + skew}
    for currency, level in LEVELS.items()
    for instrument, tenor, vol in (
        ("cap", "1Y", 0.008),
        ("cap", "5Y", 0.0095),
        ("payer_swaption", "6M2Y", 0.009),
        ("payer_swaption", "3Y2Y", 0.0102),
    )
    for strike, skew in zip(
        (level - 0.015, level, level + 0.015) if instrument == "cap" else ("ATM-150bp", "ATM", "ATM+150bp"),
        (-0.0002, 0, 0.0009),
        strict=True,
    )
]


@cache
def fixings(as_of):
    """They run past the as-of date, so that a later one would show if it were used."""
    every = oracle.made_up_rates(as_of - timedelta(640), as_of + timedelta(5), closed=())
    histories = {}
    for index, name in _CALENDARS.items():
        calendar, scale = zq.calendar(name), LEVELS[zq.convention(index).currency] / LEVELS["ZAR"]
        days = (day for day in every if calendar.isBusinessDay(ql_date(day)))
        histories[index] = zq.Fixings(index=index, rates=tuple((d, round(float(every[d]) * scale, 5)) for d in days))
    return histories


def _given_curves(as_of, shift):
    rows = [
        (name, day, oracle.flat_discount(rate + shift, as_of, day))
        for name, rate in (("JIBAR1M", 0.07), ("JIBAR6M", 0.075), ("JIBAR12M", 0.078), ("AUD_USD_CSA", 0.039))
        for day in (as_of + timedelta(400), as_of + timedelta(3400))
    ]
    return pd.DataFrame(rows, columns=["curve", "date", "discount_factor"])


def market(as_of, moves=None, shift=0, vols=VOLS, **options):
    """A new one. `moves` are added to the quotes, by instrument and tenor, and `shift` to the given curves."""
    quotes = {
        name: {tenor: quote + (moves or {}).get((name, tenor), 0) for tenor, quote in each.items()}
        for name, each in QUOTES.items()
        if name != "jibar_deposit" or as_of.year < 2027
    }
    given = {"curves": _given_curves(as_of, shift), "fixings": fixings(as_of), "extrapolate": True}
    return zq.Market(as_of, quotes=quotes, vols=vols, **given | options)


unmoved = cache(market)
