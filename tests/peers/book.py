"""The market and the trades that both libraries value. Every figure is illustrative: it is made up."""

from datetime import date
from typing import NamedTuple

import holidays

import zaronia_ql as zq
from tests import oracle

AS_OF = date(2026, 5, 27)
QUOTES = {
    "zaronia_ois": {
        **{"11M": 0.0713, "1Y": 0.07155, "2Y": 0.072, "3Y": 0.0724, "4Y": 0.0731, "5Y": 0.074},
        **{"6Y": 0.075, "7Y": 0.076, "8Y": 0.077, "9Y": 0.0779, "10Y": 0.0787, "12Y": 0.08},
    },
    "sofr_ois": {"3M": 0.0363, "1Y": 0.037, "3Y": 0.0367, "5Y": 0.0372, "10Y": 0.0394},
    "usdzar_spot": {"spot": 16.5},
    "usdzar_fx_swap": {"3M": 0.1345},
    "usdzar_basis": {"1Y": 0.0002, "3Y": 0.0012, "5Y": 0.0016, "10Y": 0.0008},
}
"""Decimal rates, and rand per dollar for spot and forward points."""

_PAST = date(2025, 5, 2), AS_OF - oracle.DAY
_NO_SOFR = frozenset([*holidays.US(years=(2025, 2026), categories="government"), date(2026, 4, 3)])  # and Good Friday
FIXINGS = {
    "ZARONIA": oracle.made_up_rates(*_PAST),
    "SOFR": {day: rate / 2 for day, rate in oracle.made_up_rates(*_PAST, _NO_SOFR).items()},
}
FX_RESETS = {date(2026, 4, 13): 16.82}
NORMAL_VOL = 0.01


class Deal(NamedTuple):
    """One trade. zaronia-ql gets its `terms`, and finds the dates from the tenor.

    ORE's schedules start from dates, so it gets `start` and the unadjusted `roll_day`, worked from section 7.2 of
    the SARB's non-linear conventions and not by the library.
    """

    name: str
    kind: type
    start: date
    roll_day: date
    terms: dict

    @property
    def trade(self):
        return self.kind(id=self.name, **self.terms)


def _deal(name, kind, tenor, start, roll_day, **terms):
    usual = {"trade_date": AS_OF, "tenor": tenor, "notional": 100e6, "side": "long"}
    return Deal(name, kind, date.fromisoformat(start), date.fromisoformat(roll_day), usual | terms)


def _ois(name, *dates, **terms):
    return _deal(f"OIS {name}", zq.OIS, *dates, **{"csa": "ZAR"} | terms)


def _basis(name, *dates, **terms):
    return _deal(f"Basis swap {name}", zq.CCBS, *dates, notional=10e6, **terms)


def _cap(product, name, *dates, **terms):
    usual = {"product": product, "csa": "USD", "decay": "none"}
    return _deal(f"{product.title()} {name}", zq.CapFloor, *dates, **usual | terms)


def _swaption(side, name, *dates, **terms):
    usual = {"product": f"{side}_swaption", "csa": "USD"}
    return _deal(f"{side.title()} swaption {name}", zq.Swaption, *dates, **usual | terms)


_SPOT_2Y = "2Y", "2026-05-27", "2028-05-27"
_SPOT_5Y = "5Y", "2026-05-27", "2031-05-27"
_1Y5Y = "1Y5Y", "2027-05-27", "2032-05-27"
_SEASONED = "3Y", "2026-01-15", "2029-01-15"
_JANUARY = {"trade_date": "2026-01-15"}
_BASIS_4Y = "4Y", "2026-05-29", "2030-05-29"
_JANUARY_BASIS = {"trade_date": "2026-01-13", "rate": 0.001, "fx_rate": 17.1, "side": "short"}
_RESETS = list(FX_RESETS.values())
_NORMAL, _BLACK, _DECAY = {"normal_vol": NORMAL_VOL}, {"black_vol": 0.14}, {"decay": "linear"}

SWAPS = [
    _ois("5Y", *_SPOT_5Y, rate=0.0725),
    _ois("5Y, USD collateral", *_SPOT_5Y, rate=0.0725, csa="USD"),
    _ois("9M7Y", "9M7Y", "2027-02-26", "2034-02-26", rate=0.078, side="short"),
    _ois("3Y, seasoned", *_SEASONED, rate=0.07, **_JANUARY),
    _ois("2.5Y, stub, month ends", "2.5Y", "2026-03-31", "2028-09-30", rate=0.0705, trade_date="2026-03-31"),
    _ois("3Y, spread", *_SEASONED, rate=0.07, spread=0.0025, **_JANUARY),
    _ois("3Y, lookback", *_SEASONED, rate=0.07, lookback=5, **_JANUARY),
    _ois("3Y, lockout", *_SEASONED, rate=0.07, lockout=3, **_JANUARY),
    _ois("3Y, observation shift", *_SEASONED, rate=0.07, observation_shift=5, **_JANUARY),
    _basis("4Y", *_BASIS_4Y, rate=0.0005, fx_rate=16.5),
    _basis("4Y, resetting", *_BASIS_4Y, rate=0.0005, fx_rate=16.5, notional_type="resetting"),
    _basis("3Y, seasoned", *_SEASONED, **_JANUARY_BASIS),
    _basis("3Y, seasoned, resetting", *_SEASONED, **_JANUARY_BASIS, notional_type="resetting", fx_resets=_RESETS),
]
UNPAID = _ois("2Y, fixed and unpaid", "2Y", "2025-05-26", "2027-05-26", rate=0.07, trade_date="2025-05-26")
"""Its first period ended yesterday, and is paid tomorrow."""
CAPS = [
    _cap("cap", "2Y, Normal", *_SPOT_2Y, rate=0.07, **_NORMAL),
    _cap("cap", "2Y, Normal, decay", *_SPOT_2Y, rate=0.07, **_NORMAL, **_DECAY),
    _cap("floor", "1Y5Y, Black", *_1Y5Y, rate=0.0725, **_BLACK),
    _cap("floor", "1Y5Y, Black, decay", *_1Y5Y, rate=0.0725, **_BLACK, **_DECAY),
    _cap("cap", "3Y, accruing, Black", *_SEASONED, rate=0.07, **_BLACK, **_JANUARY, side="short"),
    _cap("floor", "3Y, accruing, Normal, decay", *_SEASONED, rate=0.07, **_NORMAL, **_DECAY, **_JANUARY),
]
SWAPTIONS = [
    _swaption("payer", "1Y5Y, Normal", *_1Y5Y, rate=0.08, **_NORMAL),
    _swaption("receiver", "1Y5Y, Black", *_1Y5Y, rate=0.0725, **_BLACK),
    _swaption("payer", "3M2Y, rand collateral", "3M2Y", "2026-08-27", "2028-08-27", rate=0.07, csa="ZAR", **_NORMAL),
]
BERMUDAN = _deal(
    "Bermudan receiver 1Y9Y",
    zq.BermudanSwaption,
    *("1Y9Y", "2027-05-27", "2036-05-27"),
    **{"option_type": "receiver", "rate": 0.075, "csa": "ZAR", "mean_reversion": 0.03, **_NORMAL},
)
CLOSED_FORM = [*SWAPS, UNPAID, *SWAPTIONS, *CAPS]


def market():
    return zq.Market(AS_OF, quotes=QUOTES, fixings=FIXINGS)
