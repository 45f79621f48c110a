"""Strikes and fixed rates, which may be written against the at-the-money rate."""

from typing import Annotated

from pydantic import BeforeValidator

from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.fields import MAX_SPREAD
from zaronia_ql.values.numbers import clean, parse_number, parse_rate


def atm_offset(rate: object) -> float | None:
    """The offset of a rate written as `ATM` or `ATM+50bp`; None for any other."""
    if not isinstance(rate, str) or not (text := clean(rate).upper().replace(" ", "")).startswith("ATM"):
        return None
    if (text := text.replace("ATMF", "ATM")) == "ATM":
        return 0.0
    if text[3] not in "+-" or parse_number(text[3:], small=True).unit is None:
        raise InputError(f"{shown(rate)} needs a sign and a unit: write it as ATM+50bp or ATM-0.5%")
    return parse_rate(text[3:], MAX_SPREAD)


def parse_strike(rate: object) -> float | str:
    """A rate as a decimal, or at-the-money text in one spelling."""
    offset = atm_offset(rate)
    if offset is None:
        return parse_rate(rate)
    name = "ATMF" if "F" in str(rate).upper() else "ATM"  # only a bond option tells them apart
    return f"{name}{offset * 1e4:+.12g}bp" if offset else name


Strike = Annotated[float | str, BeforeValidator(parse_strike)]
