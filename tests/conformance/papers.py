"""The conventions, typed from the papers and from docs/readings.md. Nothing here is read from the shipped tables.

A key that has the name of a convention's field is one that a case's terms may override.
"""

from datetime import date, timedelta

import holidays
from dateutil.easter import easter

from tests.oracle import NSW, ZA

_YEARS = range(2024, 2046)
LONDON = frozenset(holidays.UK(subdiv="ENG", years=_YEARS))
USGS = frozenset(holidays.financial_holidays("USGS", years=_YEARS))
USNY = frozenset(holidays.financial_holidays("USNY", years=_YEARS))
NO_SOFR = USGS | {easter(year) - timedelta(2) for year in _YEARS}
NO_CASH_RATE = NSW & frozenset(holidays.AU(subdiv="VIC", years=_YEARS))
"""The RBA publishes it unless both Sydney and Melbourne are closed."""

MPC_ANNOUNCEMENTS = (date(2026, 7, 23), date(2026, 9, 23), date(2026, 11, 19))


def _index(currency, closed, year, months=0):
    return {"currency": currency, "closed": closed, "year": year, "months": months}


INDEXES = {
    **{name: _index("ZAR", ZA, 365) for name in ("ZARONIA", "ZARIBOR", "ZASFR")},
    "SOFR": _index("USD", NO_SOFR, 360),
    "SONIA": _index("GBP", LONDON, 365),
    "AONIA": _index("AUD", NO_CASH_RATE, 365),
    **{f"BBSW{months}M": _index("AUD", NSW, 365, months) for months in (1, 3, 6)},
    **{f"JIBAR{months}M": _index("ZAR", ZA, 365, months) for months in (1, 3, 6, 9, 12)},
}


def _centre(closed):
    return dict.fromkeys(("closed", "spot_closed", "payment_closed", "premium_closed", "expiry_closed"), closed)


# The guide's table 5, and the non-linear paper's table 1.
_OVERNIGHT = {"rolls": "Backward (EOM)", "forward_rule": "Modified Following", "accrual_period": "12M", "year": 365}
_OVERNIGHT |= {"acfr_decimals": 6, "spot_lag": 0, "payment_lag": 2}
_ZAR = _OVERNIGHT | _centre(ZA) | {"index": "ZARONIA", "curve": "ZARONIA", "zone": "Africa/Johannesburg"}
_GBP = _OVERNIGHT | _centre(LONDON) | {"index": "SONIA", "curve": "SONIA", "zone": "Europe/London", "payment_lag": 0}
_USD = _OVERNIGHT | _centre(USGS) | {"index": "SOFR", "curve": "SOFR", "zone": "America/New_York"}
_USD |= {"spot_lag": 2, "spot_closed": USGS | USNY, "payment_closed": USNY, "premium_closed": USGS | USNY}
_USD |= {"year": 360, "acfr_decimals": 7}

# The guide's table 9 and section 10.
_JOINT = ZA | USGS | USNY
_BASIS_SWAP = _OVERNIGHT | _centre(_JOINT) | {"closed": ZA | USGS, "expiry_closed": ZA | USGS}
_BASIS_SWAP |= {"accrual_period": "3M", "spot_lag": 2}

# The non-linear paper's tables 1 to 6.
_SPOT_PREMIUM = {"premium_type": "spot", "premium_lag": 2}
_CAP = _SPOT_PREMIUM | {"accrual_period": "3M"}
_SWAPTION = {"premium_type": "forward", "premium_lag": 0, "opens": "09:00", "closes": "11:00"}
_SWAPTION |= {"settlement": "physical", "cash_lag": 0, "mean_reversion": 0.03}
_USD_CSA = {"option_curve": "ZAR_USD_CSA"}

# AFMA's sections 3.3, 3.8, 3.11, 3.12, 3.16 and 5.
_TERM = {"rolls": "from the start", "accrual_period": "3M", "year": 365, "payment_lag": 0}
_AUD = _TERM | _centre(NSW) | _SPOT_PREMIUM | {"forward_rule": "Following", "spot_lag": 1}
_AUD |= {"index": "BBSW3M", "curve": "AONIA", "zone": "Australia/Sydney"}
_AUD_SWAPTION = _AUD | {"half_yearly_from": 48, "quarterly_up_to": 36, "closes": "10:00"}
_AUD_SWAPTION |= {"settlement": "physical", "cash_lag": 1, "mean_reversion": 0.03}
ON_THE_RUN = ((1, 3, 6, 12, 24, 36, 48, 60, 84, 120), (12, 24, 36, 48, 60, 84, 120, 180, 240, 360))
"""The expiries and lengths of section 3.4, in months."""

_JIBAR = _TERM | _centre(ZA) | {"forward_rule": "Modified Following", "spot_lag": 0}
_JIBAR |= {"index": "JIBAR3M", "curve": "ZARONIA", "zone": "Africa/Johannesburg"}

TABLES = {
    "ZAR-OIS": _ZAR,
    "USD-OIS": _USD,
    "GBP-OIS": _GBP,
    "AUD-OIS": _OVERNIGHT | _centre(NSW) | {"index": "AONIA", "curve": "AONIA", "spot_lag": 1},
    "USDZAR-CCBS": _BASIS_SWAP,
    "USDZAR-FX-SWAP": _OVERNIGHT | _centre(_JOINT) | {"spot_lag": 2},
    **dict.fromkeys(("ZAR-CAPLET", "ZAR-CAP", "ZAR-FORWARD-CAP"), _ZAR | _CAP | _USD_CSA),
    "USD-CAP": _USD | _CAP,
    "GBP-CAP": _GBP | _CAP | {"premium_lag": 0, "premium_lag_after_11": 1},
    "ZAR-SWAPTION": _ZAR | _SWAPTION | _USD_CSA | {"expiry_closed": ZA | LONDON, "cap": "ZAR-CAP", "wedge_lag": 2},
    "USD-SWAPTION": _USD | _SWAPTION | {"premium_lag": 2, "cap": "USD-CAP"},
    "GBP-SWAPTION": _GBP | _SWAPTION | {"cap": "GBP-CAP"},
    "ZAR-BERMUDAN": _ZAR | _SWAPTION | _SPOT_PREMIUM | _USD_CSA | {"notice": 0},
    "AUD-SWAP-3M": _AUD,
    "AUD-SWAP-6M": _AUD | {"accrual_period": "6M", "index": "BBSW6M"},
    "AUD-CAP": _AUD | {"least_forward": 3},
    "AUD-SWAPTION": _AUD_SWAPTION | {"cap": "AUD-CAP", "afma": True},
    "AUD-BERMUDAN": _AUD_SWAPTION | {"notice": 1},
    "AUD-BOND-OPTION": _AUD | {"premium_lag": 3, "delivery_lag": 2, "closes": "15:00", "settlement": "physical"},
    "JIBAR-SWAP": _JIBAR,
    "JIBAR-FRA": _JIBAR | {"stub": "long", "settlement_style": "in_advance"},
    "JIBAR-CAP": _JIBAR | _SPOT_PREMIUM,
    "JIBAR-FALLBACK": _JIBAR,
    "JIBAR-SWAPTION": _JIBAR | _SWAPTION | {"cap": "JIBAR-CAP", "wedge_lag": 2},
    "JIBAR-FRN": _JIBAR,
    "ZAR-FRN": _ZAR | {"accrual_period": "3M", "lookback": 5, "payment_lag": 0},
}
FALLBACK_EXERCISE = "0.001"
"""How far in the money a swaption must be."""

# The guide's tables 3 and 4: the quoted tenors, and the ends of the curve that they cover.
_FRA_STARTS = (*range(1, 10), 12, 15, 18, 21)
_SWAP_YEARS = (*range(1, 11), 12, 15, 20, 25, 30)
SEGMENTS = {
    "ZAR-JIBAR-FRA": ([f"{start}x{start + 3}" for start in _FRA_STARTS], ["1M", "24M"]),
    "ZAR-FSSP": ([*(f"{n}M1M" for n in range(1, 12)), *(f"{n}M3M" for n in _FRA_STARTS)], ["1M", "24M"]),
    "ZAR-JIBAR-IRS": ([f"{years}Y" for years in _SWAP_YEARS], ["1Y", "30Y"]),
    "ZAR-SSMP": ([f"{years}Y" for years in _SWAP_YEARS[1:]], ["2Y", "30Y"]),
    "ZAR-SSSP": ([f"{months}M" for months in range(1, 13)], ["1M", "12M"]),
}
