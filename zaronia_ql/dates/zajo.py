"""Johannesburg's closed days, from the Public Holidays Act and the proclamations under it."""

import tomllib
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from dateutil.easter import easter

from zaronia_ql.values.days import LAST_YEAR

FIRST_DAY = date(1995, 1, 1)
"""The Act's first year. Earlier holidays were different, and we do not have them."""
_SUNDAY = 6


@cache
def _listed() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def proclaimed() -> dict[date, str]:
    """The holidays that no rule gives."""
    return {date.fromisoformat(day): reason for day, reason in _listed()["proclaimed"].items()}


@cache
def holidays() -> dict[date, str]:
    """Every public holiday with its reason."""
    data = _listed()
    reasons: dict[date, str] = {}
    for year in range(FIRST_DAY.year, LAST_YEAR + 1):
        for month_day, reason in data["fixed"].items():
            day = date.fromisoformat(f"{year}-{month_day}")
            reasons[day] = reason
            if day.weekday() == _SUNDAY:
                reasons[day + timedelta(1)] = f"{reason} fell on a Sunday"
        reasons |= {easter(year) + timedelta(int(offset)): reason for offset, reason in data["easter"].items()}
    return reasons | proclaimed()
