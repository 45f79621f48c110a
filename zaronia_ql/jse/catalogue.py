"""Finds a bond by its code, among the government's and a user's own."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from zaronia_ql.jse.bonds import Bond, rand_rates
from zaronia_ql.jse.terms import month_days
from zaronia_ql.tables.cells import Cells
from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import TableLike, read_filled
from zaronia_ql.values.errors import InputError, choose, key, unknown

Bonds = dict[str, Bond]

_LAYOUT = layout("bonds")


@cache
def _government() -> Bonds:
    document = tomllib.loads((Path(__file__).parent / "bonds.toml").read_text(encoding="utf-8"))
    return {
        code: Bond(code=code, source=group["source"], **terms)
        for group in document["group"]
        for code, terms in group["bonds"].items()
    }


def _read(source: TableLike) -> Bonds:
    table = read_filled(source, _LAYOUT)
    columns: dict[str, Cells] = {
        "code": table.text("code"),
        "coupon": table.rates("coupon", rand_rates()),
        "maturity": table.dates("maturity"),
        "books_closed_days": table.numbers("books_closed_days"),
    }
    columns |= {name: table.parsed(name, month_days) for name in ("coupon_dates", "books_closed")}
    bonds: Bonds = {}
    for row in (row for row in range(len(table)) if row not in table.problems):
        try:
            bond = Bond(source=table.name, **{name: cells[row] for name, cells in columns.items()})
        except InputError as error:
            table.note(row, error)
            continue
        if bonds.setdefault(key(bond.code), bond) != bond:
            table.note(row, f"{bond.code} has other terms in an earlier row: keep one")
    table.raise_problems()
    return bonds


def catalogue(own: TableLike | None = None) -> Bonds:
    """Every known bond by its code. A user's own replaces the government's of the same code."""
    merged = {key(code): each for code, each in _government().items()} | ({} if own is None else _read(own))
    return {each.code: each for each in merged.values()}


def bond(code: str, /, *, bonds: TableLike | None = None, **terms: Any) -> Bond:
    """A government bond by its code, or a bond of your own.

    Args:
        bonds: a file or DataFrame of `code, coupon, maturity`, and optionally the other terms below.
        terms: `coupon` and `maturity` for a new bond, or changes to a known one: those two, `coupon_dates`,
            `books_closed`, `books_closed_days` and `convention`.
    """
    if stray := next((name for name in terms if name not in Bond.model_fields), None):
        raise unknown("term of a bond", stray, (*_LAYOUT.required[1:], *_LAYOUT.optional, "convention"))
    if {"coupon", "maturity"} <= terms.keys():
        return Bond(**{"code": code} | terms)
    known = catalogue(bonds)
    try:
        standard = known[choose("bond", code, known)]
    except InputError as error:
        raise InputError(f"{error}; or give its coupon and maturity") from None
    if terms.keys() - {"convention"}:
        terms = {"source": f"{standard.code} with changed terms"} | terms
    return standard.replace(**terms) if terms else standard
