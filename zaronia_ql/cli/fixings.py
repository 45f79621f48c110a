"""Commands on a history of fixings."""

from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import FINE_RATE, MONEY, Format, Style, emit, files_in

FixingsFile = Annotated[Path, typer.Argument(help="A publisher's download, a file of date, rate, or a folder of them.")]


STYLES = dict.fromkeys(("acfr", "rate", "spread", "rate_used", "cumulative_rate"), FINE_RATE)
STYLES |= dict.fromkeys(("unrounded_acfr", "daily_rate"), Style(".8%", "0.00000000%"))
STYLES |= dict.fromkeys(("principal", "interest"), MONEY)
_BESIDE_A_NOTICE = ("index", "rate", "end", "publication_date", "year_fraction", "overnight_factor", "factor")
"""A loan's daily columns that a bank's notice does not have."""


def _balances(changes: list[str]) -> dict[str, str]:
    parts = [each.partition("=") for each in changes]
    balances = {day.strip(): amount for day, equals, amount in parts if equals}
    if len(balances) < len(parts):
        raise zq.InputError("write each --principal as a date of its own and the new balance, as in 2026-04-15=80m")
    return balances


def with_shift_value(arguments: list[str]) -> list[str]:
    """`--observation-shift` may stand alone, which Typer's options with a value cannot."""
    return [
        f"{word}=yes" if word == "--observation-shift" and not following.lstrip("-").isdigit() else word
        for word, following in zip_longest(arguments, arguments[1:], fillvalue="")
    ]


def compound(
    fixings: FixingsFile,
    start: Annotated[str, typer.Option(metavar="DATE", help="The period's first day.")],
    end: Annotated[str, typer.Option(metavar="DATE", help="The period's end, which does not accrue.")],
    index: Annotated[
        str | None, typer.Option(help="The index, where the file does not say. ZARONIA by default.")
    ] = None,
    lookback: Annotated[int | None, typer.Option(help="Business days by which each fixing is taken earlier.")] = None,
    lockout: Annotated[int | None, typer.Option(help="Last business days that repeat the fixing before them.")] = None,
    observation_shift: Annotated[
        str | None, typer.Option(metavar="[DAYS]", help="Take the weights earlier too. Without DAYS, by the lookback.")
    ] = None,
    averaging: Annotated[str | None, typer.Option(help="compounded (the default) or simple.")] = None,
    spread: Annotated[str, typer.Option(help="Added to the rounded ACFR, as in 1.02% or 102bp.")] = "0",
    notional: Annotated[str | None, typer.Option(help="Also give the interest on this amount, as in 756m.")] = None,
    daily: Annotated[bool, typer.Option("--daily", help="List each overnight period instead.")] = False,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
    convention: Annotated[
        str | None, typer.Option(help="ZAR-LOAN, ZAR-FRN or your own TOML file. That of the index's swaps by default.")
    ] = None,
    principal: Annotated[
        list[str] | None, typer.Option(metavar="DATE=AMOUNT", help="A loan's new balance from a day on.")
    ] = None,
    floor: Annotated[str | None, typer.Option(help="A loan's least rate before the margin, as in 0%.")] = None,
) -> None:
    """Compound fixings into a period's annualised cumulative floating rate (ACFR), or a loan's interest."""
    given: dict[str, Any] = {
        "lookback": lookback,
        "lockout": lockout,
        "observation_shift": observation_shift,
        "averaging": averaging,
        "convention": convention,
        "principal": principal and _balances(principal),
        "floor": floor,
    }
    overrides = {name: value for name, value in given.items() if value not in (None, [])}
    result = zq.compound(
        fixings, start, end, index=index, spread=spread, notional=notional, holidays=holidays, **overrides
    )
    frame = result.daily if daily else result.to_frame()
    main = ["start", "days", "interest", "accrued", "daily_rate", "factor"]
    minor: tuple[str, ...] = ()
    if "daily_rate" in frame:
        minor = (*_BESIDE_A_NOTICE, *["observation_days"] * frame["days"].equals(frame["observation_days"]))
    emit(
        "compound",
        frame,
        form,
        output,
        inputs=[fixings, holidays, *files_in(fixings)],
        styles=STYLES,
        main=main,
        minor=minor or ["publication_date", "year_fraction"],
    )
