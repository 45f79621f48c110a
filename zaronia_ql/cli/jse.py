"""Commands on JSE bonds and the marks of options on their futures."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import DECIMAL, FINE_RATE, MONEY, Format, Style, emit, files_in, print_table, say

if TYPE_CHECKING:
    from zaronia_ql.jse.result import JSEMarks

_PRICE = Style(".5f", "0.00000")
_BOND_STYLES = {
    **dict.fromkeys(("all_in", "clean", "accrued", "duration", "modified_duration", "convexity", "delta"), _PRICE),
    **dict.fromkeys(("rands_per_point", "all_in_consideration", "clean_consideration"), MONEY),
    "interest_consideration": MONEY,
    "ytm": FINE_RATE,
}
_MARKS_STYLES = {
    **dict.fromkeys(("future_price", "strike_price", "premium", "modified_duration"), _PRICE),
    **dict.fromkeys(("value", "vega", "position_delta"), MONEY),
    "delta": DECIMAL,
    "moneyness": Style(".0%", "0%"),
}
_MINOR = ("format_version", "calibrated")
_MAIN = {
    "surface": ("expiry", "bond", "moneyness", "price_vol", "strike", "yield_vol", "old_price_vol"),
    "marks": ("id", "value", "premium", "price_vol", "bond", "type", "strike", "contracts"),
    "conversions": ("contributor", "expiry", "bond", "moneyness", "price_vol", "yield_vol", "weight"),
}

OwnConvention = Annotated[str | None, typer.Option(metavar="FILE", help="Your own convention TOML.")]
CurveMarket = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Take the swap curve from this market's ZARONIA curve.")
]
NoteExample = Annotated[bool, typer.Option("--example", help="Run the data of the JSE's note.")]


class Show(StrEnum):
    surface = "surface"
    changes = "changes"
    marks = "marks"
    exclusions = "exclusions"
    contributors = "contributors"
    conversions = "conversions"
    checks = "checks"
    quotes = "quotes"
    overrides = "overrides"
    latest_quotes = "latest_quotes"


def _rate(text: str | None) -> str | None:
    """A bare 7.5 can only be percent. A bare number under 1 stays a decimal."""
    from zaronia_ql.values.numbers import MAX_RATE, parse_number

    number = None if text is None else parse_number(text, small=True)
    return f"{text}%" if number and not number.unit and number.value >= MAX_RATE else text


def _list_bonds(own: Path | None, form: Format, output: Path | None) -> None:
    import pandas as pd

    from zaronia_ql.jse.catalogue import catalogue

    known = sorted(catalogue(own).values(), key=lambda each: each.maturity)
    frame = pd.DataFrame([each.model_dump(exclude={"version", "convention"}) for each in known])
    for column in ("coupon_dates", "books_closed"):
        frame[column] = [" ".join(days) if days else None for days in frame[column]]
    frame = frame.assign(format_version=known[0].version)
    emit("bonds", frame, form, output, inputs=[own], styles={"coupon": Style(".3%", "0.000%")}, minor=_MINOR)


def bond(
    code: Annotated[
        str | None, typer.Argument(help="Such as R2030. Without it, the bonds are listed.", show_default=False)
    ] = None,
    settle: Annotated[str | None, typer.Option(metavar="DATE", help="The settlement date.")] = None,
    trade_date: Annotated[str | None, typer.Option(metavar="DATE", help="Or the trade date, for T+3.")] = None,
    ytm: Annotated[str | None, typer.Option("--yield", metavar="RATE", help="The yield, as in 9.7%.")] = None,
    all_in: Annotated[str | None, typer.Option(metavar="PRICE", help="Or the all-in price per 100.")] = None,
    clean: Annotated[str | None, typer.Option(metavar="PRICE", help="Or the clean price per 100.")] = None,
    nominal: Annotated[str | None, typer.Option(help="Also give the considerations, as for 1.5m.")] = None,
    forward: Annotated[str | None, typer.Option(metavar="DATE", help="Add a row for this later settlement.")] = None,
    repo: Annotated[str | None, typer.Option(metavar="RATE", help="The simple repo rate to that date.")] = None,
    bonds: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own bonds: code, coupon, maturity.")] = None,
    convention: OwnConvention = None,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Price a bond by the JSE's formula, or find its yield."""
    import pandas as pd

    if code is None:
        if any((settle, trade_date, ytm, all_in, clean, nominal, forward, repo)):
            raise zq.InputError("name the bond, as in: zaronia-ql bond R2030 --settle 2026-06-01 --yield 8%")
        return _list_bonds(bonds, form, output)
    if (settle is None) == (trade_date is None):
        raise zq.InputError("give one of --settle DATE and --trade-date DATE")
    if (forward is None) != (repo is None):
        raise zq.InputError("a forward price needs both --forward DATE and --repo RATE")
    priced = zq.bond(code, bonds=bonds, **({"convention": convention} if convention else {}))
    day = settle if trade_date is None else priced.settlement_date(trade_date, holidays)
    prices = [priced.price(day, _rate(ytm), all_in=all_in, clean=clean, nominal=nominal)]
    if repo is not None:
        prices.append(priced.forward(prices[0], forward, _rate(repo) or repo, nominal=nominal))
    if priced.source.startswith("Unconfirmed"):
        say(f"The terms of {priced.code} are unconfirmed: --bonds FILE gives your own.")
    frame = pd.concat([each.to_frame() for each in prices], ignore_index=True)
    minor = [name for name in frame.columns if name.startswith("unrounded")]
    return emit("bond", frame, form, output, inputs=[bonds, holidays], styles=_BOND_STYLES, minor=minor)


def _styles() -> dict[str, Style]:
    from zaronia_ql.jse.result import PERCENT_COLUMNS

    return dict.fromkeys(PERCENT_COLUMNS, Style(".3%", "0.000%")) | _MARKS_STYLES


def _report(result: "JSEMarks", show: Show | None, form: Format, output: Path | None, inputs: list[Path]) -> None:
    styles, tables = _styles(), result.sheets()
    if show is None and form == Format.table and output is None:
        for name in ("contributors", "exclusions", "checks", "surface", "changes", "marks"):
            if len(tables[name]) and (name, result.kind) != ("changes", "marks_only"):
                print_table(tables[name], styles, name.capitalize(), _MAIN.get(name, ()), _MINOR)
                print()
    else:
        name = show or (Show.marks if result.kind == "marks_only" else Show.surface)
        for row in result.exclusions.to_dict("records"):
            say(f"Set aside: {row['contributor']}, {row['rule']}: {row['reason']}")
        emit(
            name,
            tables[name],
            form,
            output,
            inputs=inputs,
            styles=styles,
            main=_MAIN.get(name, ()),
            minor=_MINOR,
            sheets=tables,
        )
    failed = result.marks[result.marks["error"].notna()]
    for row in failed.to_dict("records"):
        say(f"Failed: {row['id']}: {row['error']}")
    if len(failed):
        raise typer.Exit(1)


def _day(folder: Path | None, as_of: str | None, example: bool, market: Path | None) -> dict[str, Any]:
    """The arguments that say which day is run, and on which curve."""
    if not example and (folder is None or as_of is None):
        raise zq.InputError("give a folder and --as-of DATE, or try --example")
    curve = {"swap_curve": o.load_market(market, as_of, False)} if market else {}
    return {"folder": folder, "as_of": as_of, "example": example, **curve}


def jse_marks(
    folder: Annotated[
        Path | None, typer.Argument(help="The day's futures, contributors and contributions.", show_default=False)
    ] = None,
    as_of: o.AsOf = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The last calibration's workbook, or its surface.")
    ] = None,
    positions: Annotated[Path | None, typer.Option(metavar="FILE", help="The options to mark.")] = None,
    market: CurveMarket = None,
    ad_hoc: Annotated[bool, typer.Option("--ad-hoc", help="Set new ATM levels on the last skew.")] = False,
    marks_only: Annotated[bool, typer.Option("--marks-only", help="Mark on the last surface as it stands.")] = False,
    show: Annotated[
        Show | None, typer.Option(metavar="TABLE", case_sensitive=False, help=f"One table: {', '.join(Show)}.")
    ] = None,
    example: NoteExample = False,
    template: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the example's files there.")] = None,
    calendar: Annotated[
        int | None, typer.Option(metavar="YEAR", min=1995, max=2198, help="List a year's calibration days instead.")
    ] = None,
    convention: OwnConvention = None,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Calibrate the JSE's bond option surface from contributions, and mark positions on it."""
    from zaronia_ql.cli.reference import copy_example
    from zaronia_ql.jse.folder import EXAMPLE_DATE, EXAMPLE_FOLDER

    named = {"previous": previous, "positions": positions, "convention": convention, "holidays": holidays}
    given: dict[str, Any] = {name: value for name, value in named.items() if value}
    if (template or calendar) and (folder or previous or positions or (template and calendar)):
        raise zq.InputError("--template and --calendar each run alone: leave out the other arguments")
    if template:
        copy_example(EXAMPLE_FOLDER, template)
        return say(f"Try: zaronia-ql jse-marks {template} --as-of {EXAMPLE_DATE}")
    if calendar:
        days = zq.jse_calibration_days(f"{calendar}-01-01", f"{calendar}-12-31", **given)
        return emit("calendar", days, form, output, inputs=[holidays])
    given |= _day(folder, as_of, example, market)
    if ad_hoc and marks_only:
        raise zq.InputError("give one of --ad-hoc and --marks-only")
    given["kind"] = "ad_hoc" if ad_hoc else "marks_only" if marks_only else "scheduled"
    result = zq.jse_marks(errors="collect", **given)
    if example:
        say("The volatilities and strikes are from the JSE's note. The date, curve and positions are illustrative.")
    inputs = [*filter(None, (previous, positions, holidays)), *files_in(folder), *files_in(market), *files_in(previous)]
    return _report(result, show, form, output, inputs)


def jse_templates(
    folder: Annotated[
        Path | None, typer.Argument(help="The day's futures, contributors and swap curve.", show_default=False)
    ] = None,
    as_of: o.AsOf = None,
    previous: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The last calibration's workbook, which has the quotes.")
    ] = None,
    save_to: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a workbook for each contributor there.")
    ] = None,
    market: CurveMarket = None,
    example: NoteExample = False,
    convention: OwnConvention = None,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Fill each JSE contributor's template with its last quotes, and show the bond volatilities that they give."""
    named = {"previous": previous, "save_to": save_to, "convention": convention, "holidays": holidays}
    given: dict[str, Any] = {name: value for name, value in named.items() if value}
    bond_vols = zq.jse_templates(**given, **_day(folder, as_of, example, market))
    if example:
        say("The volatilities and strikes are from the JSE's note. The date and curve are illustrative.")
    if save_to:
        say(f"Wrote the templates of {', '.join(bond_vols['contributor'].unique())} to {save_to}")
    inputs = [previous, holidays, *(file for each in (folder, market, previous, save_to) for file in files_in(each))]
    emit("templates", bond_vols, form, output, inputs=inputs, styles=_styles())
