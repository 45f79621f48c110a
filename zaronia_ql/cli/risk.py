"""Commands for a book's risk, scenarios and change in value."""

from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import MONEY, Format, emit, files_in, say
from zaronia_ql.cli.plot import PlotFile, check_plot, draw

_HALF_A_CENT = 0.005


class Measure(StrEnum):
    delta = "delta"
    vega = "vega"
    gamma = "gamma"
    hedge = "hedge"


def risk(
    trades: o.Trades = None,
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    example: o.Example = False,
    show: Annotated[
        Measure, typer.Option(help="By quote, parallel (gamma), or the par swaps that hedge.")
    ] = Measure.delta,
    by: o.By = "id",
    interpolation: o.Interpolate = o.Interpolation.log_linear,
    extrapolate: o.Extrapolate = False,
    form: o.As = Format.table,
    output: o.Output = None,
    plot: PlotFile = None,
    key_rates: Annotated[
        bool, typer.Option("--key-rates", help="Give deltas to each curve's key zero rates, in place of its quotes.")
    ] = False,
    sabr_beta: o.SabrBeta = None,
    held_vol: o.HeldVol = None,
    use_as_of_fixing: o.UseAsOfFixing = False,
    party: o.Party = None,
    convention: o.Conventions = None,
) -> None:
    """Show the change in value for +1bp in each quote."""
    check_plot(plot)
    if plot and show not in (Measure.delta, Measure.vega):
        raise zq.InputError("--plot draws a ladder: use it with --show delta or --show vega")
    if key_rates and show != Measure.delta:
        raise zq.InputError("--key-rates gives deltas: leave out --show")
    file = o.trades_file(trades, example)
    options = {"sabr_beta": sabr_beta, "held_vol": held_vol, "use_as_of_fixing": use_as_of_fixing}
    loaded = o.load_market(
        market, as_of, example, interpolation=interpolation.value, extrapolate=extrapolate, **options
    )
    if show == Measure.hedge:
        result = zq.hedge(file, loaded, party=party, convention=convention)
    else:
        measure = partial(zq.risk, key_rates=key_rates) if show == Measure.delta else getattr(zq, show.value)
        result = measure(file, loaded, by=by, errors="collect", party=party, convention=convention)
    draw(plot, lambda: zq.plot_ladder(result))
    if form == Format.table and not output and show in (Measure.delta, Measure.vega):
        if count := int((zero := result[show.value].abs() < _HALF_A_CENT).sum()):
            say(f"{count:,} rows that round to zero are not shown.")
        result = result[~zero]
    main = ["id", "notional", "side", "rate"] if show == Measure.hedge else [str(result.columns[0]), show.value]
    emit(show.value, result, form, output, inputs=[file, *files_in(market)], main=main)


def scenarios(
    trades: o.Trades = None,
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    example: o.Example = False,
    parallel: Annotated[
        list[str] | None, typer.Option(metavar="SIZE", help="Shift every swap rate, as in 25bp.")
    ] = None,
    mpc: Annotated[
        list[str] | None, typer.Option(metavar="MEETING=SIZE", help="As in 1=-25bp or 2026-07-23=-25bp.")
    ] = None,
    file: Annotated[Path | None, typer.Option("--file", help="A file of scenario, instrument, tenor, shift.")] = None,
    history: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Quotes with a date column: each change.")
    ] = None,
    horizon: Annotated[int, typer.Option(help="How many dates of the history each change spans.")] = 1,
    var: Annotated[
        str | None, typer.Option(metavar="LEVEL", help="Show VaR and expected shortfall instead, as in 99%.")
    ] = None,
    by: o.By = "id",
    workers: Annotated[int, typer.Option(min=1, help="Processes to share the scenarios among.")] = 1,
    interpolation: o.Interpolate = o.Interpolation.log_linear,
    extrapolate: o.Extrapolate = False,
    form: o.As = Format.table,
    output: o.Output = None,
    sabr_beta: o.SabrBeta = None,
    held_vol: o.HeldVol = None,
    use_as_of_fixing: o.UseAsOfFixing = False,
    party: o.Party = None,
    convention: o.Conventions = None,
) -> None:
    """Show profit and loss by trade and scenario, or value at risk."""
    book = o.trades_file(trades, example)
    options = {"sabr_beta": sabr_beta, "held_vol": held_vol, "use_as_of_fixing": use_as_of_fixing}
    loaded = o.load_market(
        market, as_of, example, interpolation=interpolation.value, extrapolate=extrapolate, **options
    )
    chosen = [zq.Scenario.parallel(size) for size in parallel or ()]
    chosen += [zq.Scenario.mpc(meeting or 1, size) for meeting, _, size in (each.rpartition("=") for each in mpc or ())]
    chosen += zq.Scenario.read(file) if file else []
    chosen += zq.Scenario.history(history, loaded, horizon) if history else []
    if not chosen:
        raise zq.InputError("name the scenarios with --parallel, --mpc, --file or --history")
    by = "currency" if var and by == "id" else by
    with ProcessPoolExecutor(workers) if workers > 1 else nullcontext() as executor:
        result = zq.scenario_pnl(
            book, loaded, chosen, by=by, executor=executor, errors="collect", party=party, convention=convention
        )
    result = zq.value_at_risk(result, var, by=str(result.columns[0])) if var else result
    emit("scenarios", result, form, output, inputs=[book, file, history, *files_in(market)])


def attribution(
    trades: Annotated[Path, typer.Argument(help="A trades file, as it stands on the later date.", show_default=False)],
    market: Annotated[Path, typer.Option(metavar="DIR", help="The market's folder. Its files hold both dates.")],
    start: Annotated[str, typer.Option(metavar="DATE", help="The earlier date.")],
    end: Annotated[str, typer.Option(metavar="DATE", help="The later date, or today.")],
    by: o.By = "id",
    interpolation: o.Interpolate = o.Interpolation.log_linear,
    extrapolate: o.Extrapolate = False,
    sabr_beta: o.SabrBeta = None,
    held_vol: o.HeldVol = None,
    use_as_of_fixing: o.UseAsOfFixing = False,
    party: o.Party = None,
    convention: o.Conventions = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Explain the change in each trade's value between two dates."""
    from zaronia_ql.book_risk.attribution import FIGURES

    options = {
        "extrapolate": extrapolate,
        "sabr_beta": sabr_beta,
        "held_vol": held_vol,
        "use_as_of_fixing": use_as_of_fixing,
    }
    first, last = (
        o.load_market(market, day, False, interpolation=interpolation.value, **options) for day in (start, end)
    )
    result = zq.attribution(trades, first, last, by=by, errors="collect", party=party, convention=convention)
    main = [str(result.columns[0]), "currency", *FIGURES]
    emit(
        "attribution",
        result,
        form,
        output,
        inputs=[trades, *files_in(market)],
        styles=dict.fromkeys(FIGURES, MONEY),
        main=main,
    )
