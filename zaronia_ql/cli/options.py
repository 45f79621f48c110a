"""Arguments and options that several commands share."""

from collections.abc import Callable
from enum import StrEnum
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from zaronia_ql.cli.output import Format, say

if TYPE_CHECKING:
    from zaronia_ql.market.market import Market


class Interpolation(StrEnum):
    log_linear = "log_linear"
    monotone_cubic = "monotone_cubic"


Trades = Annotated[
    Path | None,
    typer.Argument(help="A trades file: CSV, JSON, a workbook, or FpML, alone or in a folder.", show_default=False),
]
Party = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Whose side of an FpML trade we are on. By default, the first party's."),
]
Conventions = Annotated[
    list[str] | None,
    typer.Option(
        "--convention", metavar="FILE", help="Your desk's TOML, for every trade that it fits. May be repeated."
    ),
]
By = Annotated[str, typer.Option(metavar="COLUMN", help="Total by this column of the trades, such as currency.")]
MarketFolder = Annotated[
    Path | None, typer.Option("--market", metavar="DIR", help="The folder of quotes, curves and fixings.")
]
AsOf = Annotated[str | None, typer.Option("--as-of", metavar="DATE", help="The valuation date, or today.")]
Example = Annotated[bool, typer.Option("--example", help="Use the built-in illustrative market and trades.")]
Interpolate = Annotated[Interpolation, typer.Option(help="How curves built from quotes run between nodes.")]
Extrapolate = Annotated[bool, typer.Option("--extrapolate", help="Run a curve's last forward rate on beyond its end.")]
UseAsOfFixing = Annotated[
    bool, typer.Option("--use-as-of-fixing", help="Use the as-of day's overnight fixing, once the history has it.")
]
SabrBeta = Annotated[float | None, typer.Option(help="Fit each smile by SABR, with this beta.")]
HeldVol = Annotated[
    str | None, typer.Option(metavar="MODEL", help="Hold each quote's normal or black volatility, whatever its format.")
]
HolidaysFile = Annotated[
    Path | None, typer.Option("--holidays", metavar="FILE", help="Added closed days: calendar, date.")
]
PaidFrom = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first payment date that counts.")]
PaidTo = Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last payment date that counts.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="MAPPING", help='"Value Date = effective_date", "Fee = ignore", or a file of such lines.'),
]
As = Annotated[Format, typer.Option("--format", case_sensitive=False, help="csv and json have full precision.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write a .csv, .json or .xlsx file.")
]


def with_options(command: Callable[..., None], **options: tuple[Any, Any]) -> Callable[..., None]:
    """A command that takes any keywords gets these as options, each given by its type and default."""
    own = signature(command)
    named = [each for each in own.parameters.values() if each.kind != Parameter.VAR_KEYWORD]
    more = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=value, annotation=kind)
        for name, (kind, value) in options.items()
    ]
    command.__signature__ = own.replace(parameters=[*named, *more])  # type: ignore[attr-defined]
    return command


def trades_file(trades: Path | None, example: bool) -> Path:
    from zaronia_ql.market.data import EXAMPLE_FOLDER
    from zaronia_ql.values.errors import InputError

    if trades is None and not example:
        raise InputError(
            "name a trades file, or try --example. `zaronia-ql template FOLDER` writes files to start from"
        )
    return trades or EXAMPLE_FOLDER / "trades.csv"


def load_market(folder: Path | None, as_of: str | None, example: bool, **options: Any) -> "Market":
    from zaronia_ql.market.data import EXAMPLE_DATE
    from zaronia_ql.market.market import Market
    from zaronia_ql.values.days import parse_date
    from zaronia_ql.values.errors import InputError

    if example:
        if folder or (as_of and parse_date(as_of) != EXAMPLE_DATE):
            raise InputError(f"--example has its own market, on {EXAMPLE_DATE}: leave out --market and --as-of")
        market = Market.example(**options)
    elif folder is None or as_of is None:
        raise InputError("give --market DIR and --as-of DATE, or try --example")
    else:
        market = Market.load(folder, as_of, **options)
    if market.illustrative:
        say(f"The market on {market.as_of} is illustrative: its figures are made up.")
    return market
