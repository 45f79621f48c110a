"""Commands for leaving Jibar."""

from enum import StrEnum
from typing import Annotated

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.fixings import STYLES, FixingsFile
from zaronia_ql.cli.output import FINE_RATE, MONEY, Format, emit, files_in


class Method(StrEnum):
    compensation = "compensation"
    rate = "rate"
    clearing = "clearing"


def fallback(
    fixings: FixingsFile,
    fixing_date: Annotated[str, typer.Option(metavar="DATE", help="The day on which Jibar would have been fixed.")],
    tenor: Annotated[str, typer.Option(help="Jibar's tenor: 1M, 3M, 6M, 9M or 12M.")] = "3M",
    payment_date: Annotated[
        str | None, typer.Option(metavar="DATE", help="When the period pays. One tenor after the fixing by default.")
    ] = None,
    spread: Annotated[str | None, typer.Option(help="In place of the table's second-hand one, as in 16.19bp.")] = None,
    convention: Annotated[str, typer.Option(help="The fallback's table, or your own TOML file.")] = "JIBAR-FALLBACK",
    daily: Annotated[bool, typer.Option("--daily", help="List each overnight period instead.")] = False,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
    payment_calendar: Annotated[
        str | None, typer.Option(help="The payment's business days, as in ZAJO+USNY. Johannesburg's by default.")
    ] = None,
    stub_end: Annotated[
        str | None, typer.Option(metavar="DATE", help="For an interpolated stub from the fixing date: its end.")
    ] = None,
) -> None:
    """Compound ZARONIA into the rate that replaces a Jibar fixing."""
    result = zq.fallback(
        fixings,
        fixing_date,
        tenor,
        payment_date=payment_date,
        spread=spread,
        convention=convention,
        holidays=holidays,
        payment_calendar=payment_calendar,
        stub_end=stub_end,
    )
    frame = result.daily if daily else result.to_frame()
    inputs = [fixings, holidays, *files_in(fixings)]
    emit(
        "fallback",
        frame,
        form,
        output,
        inputs=inputs,
        styles=STYLES,
        minor=[] if daily else ["factor", "unrounded_acfr"],
    )


def convert(
    trades: o.Trades = None,
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    method: Annotated[
        Method,
        typer.Option(help="What keeps the value: cash, a new fixed rate, or cash on the clearing houses' terms."),
    ] = Method.compensation,
    add_spread: Annotated[
        bool, typer.Option("--add-spread", help="Put the fallback spread on the OIS's floating leg.")
    ] = False,
    example: o.Example = False,
    interpolation: o.Interpolate = o.Interpolation.log_linear,
    extrapolate: o.Extrapolate = False,
    form: o.As = Format.table,
    output: o.Output = None,
    clearing_rules: Annotated[
        str | None, typer.Option(metavar="FILE", help="Your own table, based on JIBAR-CLEARING.")
    ] = None,
    use_as_of_fixing: o.UseAsOfFixing = False,
    party: o.Party = None,
    convention: o.Conventions = None,
) -> None:
    """Turn Jibar swaps and FRAs into ZARONIA OIS of the same value. The output is a trades file."""
    file = o.trades_file(trades, example)
    options = {"extrapolate": extrapolate, "use_as_of_fixing": use_as_of_fixing}
    loaded = o.load_market(market, as_of, example, interpolation=interpolation.value, **options)
    result = zq.convert(
        file,
        loaded,
        method=method.value,
        add_spread=add_spread,
        errors="collect",
        clearing_rules=clearing_rules,
        party=party,
        convention=convention,
    )
    styles = dict.fromkeys(("value_before", "value_after", "compensation"), MONEY) | dict.fromkeys(
        ("spread", "fallback_spread"), FINE_RATE
    )
    main = ["id", "action", "compensation", "rate", "product", "maturity_date", "value_before"]
    minor = ["trade_date", "currency", "stub", "original_id"]
    emit("trades", result, form, output, inputs=[file, *files_in(market)], styles=styles, main=main, minor=minor)
