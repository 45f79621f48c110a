"""The commands, and what all of them do with errors and warnings."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import benchmarks, conformance, fixings, jibar, jse, options, quotes, reference, risk, trades
from zaronia_ql.cli.help import Command, Group
from zaronia_ql.cli.output import say

_OBJECTS_BETWEEN_COLLECTIONS = 500_000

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

    reads_no_table = command in (reference.conventions, reference.template, conformance.vectors)
    return run if reads_no_table else options.with_options(run, columns=(options.Columns, None))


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


_JOBS: dict[str, tuple[Callable[..., None], ...]] = {
    "Get started": (reference.template, reference.conventions),
    "Value a book": (trades.price, trades.cashflows, trades.schedule, risk.attribution, risk.risk, risk.scenarios),
    "Caps and swaptions": (
        quotes.quote,
        quotes.grid,
        quotes.vols,
        trades.explain,
        trades.exercise,
        trades.calibration,
        trades.confirm,
    ),
    "Curves, fixings and Jibar": (trades.curve, fixings.compound, jibar.fallback, jibar.convert),
    "Check conformance": (reference.validate, trades.departures, conformance.reconcile, conformance.vectors),
    "The SARB's benchmarks": (benchmarks.benchmark, benchmarks.averages, benchmarks.republication),
    "The JSE's bonds and marks": (jse.bond, jse.jse_marks, jse.jse_templates),
}
for _job, _commands in _JOBS.items():
    for _command in _commands:
        app.command(_command.__name__.replace("_", "-"), cls=Command, rich_help_panel=_job)(_guarded(_command))


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is ours, and would spend a third of its time searching its imports for garbage
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(fixings.with_shift_value(sys.argv[1:] if arguments is None else arguments), prog_name="zaronia-ql")
