"""Reads the USDZAR rate, and FX swap points, which are quoted in pips or in rand."""

import re
from collections.abc import Mapping
from contextlib import suppress

from zaronia_ql.values.errors import InputError, shown
from zaronia_ql.values.numbers import parse_number
from zaronia_ql.values.periods import parse_tenor

Points = tuple[float, float | None]
"""A number, and its unit's size in rand if the cell names the unit."""

_RAND_PER_DOLLAR = (1, 1000)
_PIP = 1e-4
_USUAL_CARRY = (0.003, 0.3)


def parse_fx_rate(value: object) -> float:
    number = parse_number(value, small=True)
    if number.unit or not _RAND_PER_DOLLAR[0] < number.value < _RAND_PER_DOLLAR[1]:
        raise InputError(f"{shown(value)} is not a USDZAR rate: give rand per dollar, as in 18.1435")
    return float(number.value)


def parse_points(text: str, decimal_comma: bool) -> Points:
    bare = re.sub(r"(?i)\s*(pips?|points?|pts)$", "", text)
    number = parse_number(bare, "," if decimal_comma else ".")
    if number.unit or number.multiple:
        raise InputError(f"{shown(text)} is not forward points: write them as 450 pips or R0.045")
    return float(number.value), _PIP if bare != text else 1.0 if number.currency else None


def parse_points_shift(value: object, decimal_comma: bool = False) -> float:
    """A move in forward points, in rand. A basis point is a pip. A bare number is in rand, unless it may be pips."""
    with suppress(InputError):
        if (rate := parse_number(value, small=True)).unit:
            return rate.rate()
    number, unit = parse_points(str(value), decimal_comma)
    if unit is None and abs(number) >= 1:
        raise InputError(f"{shown(value)} may be pips or rand: write it with its unit, as in 100 pips or R0.01")
    return round(number * (unit or 1.0), 14)


def points_in_rand(file: str, rows: Mapping[int, tuple[str, Points]], spot: float | None) -> dict[int, float]:
    """Each row's points in rand. Bare numbers share the one unit in which they imply a usual rate differential."""
    if rows and spot is None:
        raise InputError(f"{file} has usdzar_fx_swap quotes and no usdzar_spot: add it")
    bare = [
        abs(n) / (spot or 1) / parse_tenor(tenor).length.years for tenor, (n, unit) in rows.values() if n and not unit
    ]
    fits = [unit for unit in (_PIP, 1.0) if all(_USUAL_CARRY[0] <= carry * unit <= _USUAL_CARRY[1] for carry in bare)]
    if not fits:
        raise InputError(
            f"{file}: the usdzar_fx_swap quotes do not look like forward points, in pips or in rand. "
            "Give the forward less spot, and write each with its unit, as in 450 pips or R0.045"
        )
    return {row: round(number * (unit or fits[0]), 14) for row, (_, (number, unit)) in rows.items()}
