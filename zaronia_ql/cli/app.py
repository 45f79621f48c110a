"""The commands, and what all of them do with errors and warnings."""

import io
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import benchmarks, conformance, fixings, jibar, jse, options, quotes, reference, risk, trades
from zaronia_ql.cli.help import Command, Group
from zaronia_ql.cli.output import say

app = typer.Typer(
    cls=Group,
    help="ZARONIA market conventions on QuantLib. Start with: zaronia-ql price --example",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """It also gets the option `--columns`, unless it reads no table."""

    @wraps(command)
    def run(columns: list[str] | None = None, **arguments: Any) -> None:
        from zaronia_ql.values.errors import DataWarning, InputError

        with warnings.catch_warnings():
            warnings.simplefilter("default", DataWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            try:
                with zq.columns(*columns) if columns else nullcontext():
                    command(**arguments)
            except (typer.Exit, BrokenPipeError):
                raise
            except InputError as error:
                say(f"Error: {error}")
                raise typer.Exit(2) from None
            except Exception as error:
                if os.environ.get("ZARONIA_QL_DEBUG"):
                    raise
                say(f"Error: {type(error).__name__}: {error}. This may be our fault: ZARONIA_QL_DEBUG=1 shows where")
                raise typer.Exit(2) from None

    if command not in (reference.conventions, reference.template, conformance.vectors):
        own = signature(command)
        option = Parameter("columns", Parameter.KEYWORD_ONLY, default=None, annotation=options.Columns)
        run.__signature__ = own.replace(parameters=[*own.parameters.values(), option])  # type: ignore[attr-defined]
    return run


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"zaronia-ql {version('zaronia-ql')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


for _command in (
    trades.price,
    trades.schedule,
    trades.cashflows,
    risk.risk,
    risk.scenarios,
    trades.explain,
    trades.exercise,
    trades.calibration,
    trades.confirm,
    trades.departures,
    trades.curve,
    quotes.quote,
    quotes.grid,
    quotes.vols,
    fixings.compound,
    jibar.fallback,
    jibar.convert,
    benchmarks.averages,
    benchmarks.benchmark,
    benchmarks.republication,
    jse.bond,
    jse.jse_marks,
    jse.jse_templates,
    reference.conventions,
    reference.validate,
    conformance.reconcile,
    conformance.vectors,
    reference.template,
):
    app.command(_command.__name__.replace("_", "-"), cls=Command)(_guarded(_command))


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(fixings.with_shift_value(sys.argv[1:] if arguments is None else arguments), prog_name="zaronia-ql")
