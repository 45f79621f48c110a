"""Commands on a trades file and a market folder."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import FINE_RATE, Format, emit, files_in, printable, say
from zaronia_ql.cli.plot import PlotFile, check_plot, draw


def _on_a_market(
    name: str, summary: str, own: Mapping[str, tuple[Any, Any]] | None = None, **looks: Any
) -> Callable[..., None]:
    """The command that runs the library's function of this name on trades and a market.

    `own` gives the type and default of each further argument that it passes on. `looks` are for `emit`.
    """

    def command(
        trades: o.Trades = None,
        market: o.MarketFolder = None,
        as_of: o.AsOf = None,
        example: o.Example = False,
        interpolation: o.Interpolate = o.Interpolation.log_linear,
        extrapolate: o.Extrapolate = False,
        sabr_beta: o.SabrBeta = None,
        form: o.As = Format.table,
        output: o.Output = None,
        use_as_of_fixing: o.UseAsOfFixing = False,
        **passed_on: Any,
    ) -> None:
        file = o.trades_file(trades, example)
        options = {"extrapolate": extrapolate, "sabr_beta": sabr_beta, "use_as_of_fixing": use_as_of_fixing}
        loaded = o.load_market(market, as_of, example, interpolation=interpolation.value, **options)
        result = getattr(zq, name)(file, loaded, errors="collect", **passed_on)
        emit(name, result, form, output, inputs=[file, *files_in(market)], **looks)

    command.__name__, command.__doc__ = name, summary
    return o.with_options(command, **own or {}, party=(o.Party, None), convention=(o.Conventions, None))


_Legs = Annotated[bool, typer.Option("--legs", help="Give a swap's fixed and floating amounts apart.")]

price = _on_a_market(
    "price",
    "Value each trade: what is paid after the as-of date, signed for its holder.",
    {"by": (o.By, "id")},
    main=["id", "npv", "currency", "accrued", "clean_value", "product", "rate"],
)
cashflows = _on_a_market(
    "cashflows",
    "List each trade's payments, past and future. Fixed periods are settled to the cent.",
    {"legs": (_Legs, False), "paid_from": (o.PaidFrom, None), "paid_to": (o.PaidTo, None)},
    styles={"rate": FINE_RATE},
    main=["id", "amount", "payment_date", "currency", "leg", "status", "kind", "rate"],
    minor=["notional"],
)
explain = _on_a_market(
    "explain",
    "Show each caplet's or swaption's forward, time, volatility, value and Greeks.",
    main=["id", "expiry_date", "value", "forward", "vol", "model", "delta", "vega", "time"],
    minor=["accrual_start", "accrual_end"],
)
calibration = _on_a_market(
    "calibration",
    "Show how each Bermudan swaption's model fits its co-terminal swaptions.",
    main=["id", "expiry_date", "market_value", "model_value", "model_vol"],
)
exercise = _on_a_market(
    "exercise",
    "Show each swaption's exercise window, settlement value and fallback.",
    main=["id", "expiry_date", "settlement_value", "currency", "fallback"],
)


def schedule(
    trades: o.Trades = None,
    example: o.Example = False,
    holidays: o.HolidaysFile = None,
    market: o.MarketFolder = None,
    form: o.As = Format.table,
    output: o.Output = None,
    plot: PlotFile = None,
    party: o.Party = None,
    convention: o.Conventions = None,
) -> None:
    """List each trade's accrual and payment dates. Of a market, it uses only the holidays."""
    from zaronia_ql.market.data import market_files

    check_plot(plot)
    file = o.trades_file(trades, example)
    added = holidays or (market_files(market).get("holidays") if market else None)
    result = zq.schedule(file, holidays=added, errors="collect", party=party, convention=convention)
    draw(plot, lambda: zq.plot_timeline(result))
    emit("schedule", result, form, output, inputs=[file, added], minor=["year_fraction"])


def departures(
    trades: o.Trades = None,
    example: o.Example = False,
    form: o.As = Format.table,
    output: o.Output = None,
    party: o.Party = None,
    convention: o.Conventions = None,
) -> None:
    """Say where each trade departs from the market's standard."""
    file = o.trades_file(trades, example)
    result = zq.departures(file, errors="collect", party=party, convention=convention)
    if result.empty:
        say("Every trade is standard.")
    emit("departures", result, form, output, inputs=[file])


def confirm(
    trades: o.Trades = None,
    party: Annotated[str | None, typer.Option(help="Your own name, as the holder of the trades.")] = None,
    counterparty: Annotated[
        str | None, typer.Option(help="The other party, where the file has no such column.")
    ] = None,
    master_agreement_date: Annotated[
        str | None, typer.Option(metavar="DATE", help="The ISDA Master Agreement's date.")
    ] = None,
    example: o.Example = False,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
    convention: o.Conventions = None,
) -> None:
    """State AFMA's confirmation items for each AUD option. It exits with 1 if one is missing."""
    import pandas as pd

    from zaronia_ql.cli.screen import wrapped

    file = o.trades_file(trades, example)
    confirmed = zq.confirmations(
        file,
        party=party,
        counterparty=counterparty,
        master_agreement_date=master_agreement_date,
        holidays=holidays,
        convention=convention,
    )
    if form == Format.table and output is None:
        print(wrapped(printable("\n\n".join(map(str, confirmed)))))
    else:
        emit("confirmations", pd.concat([each.to_frame() for each in confirmed]), form, output, inputs=[file, holidays])
    if any(each.missing for each in confirmed):
        raise typer.Exit(1)


def curve(
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    example: o.Example = False,
    interpolation: o.Interpolate = o.Interpolation.log_linear,
    form: o.As = Format.table,
    output: o.Output = None,
    plot: PlotFile = None,
    plot_curve: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A curve to draw, in place of the rand's. May be repeated.")
    ] = None,
) -> None:
    """Build the curves and list their nodes. Saved as a `curves` file, they load again exactly."""
    from zaronia_ql.values.errors import InputError

    check_plot(plot)
    if plot_curve and not plot:
        raise InputError("--plot-curve chooses what --plot draws: add --plot FILE")
    loaded = o.load_market(market, as_of, example, interpolation=interpolation.value)
    result = loaded.nodes()
    if result.empty:
        raise InputError(f"{market} has no quotes or curves: add one of those files")
    draw(plot, lambda: zq.plot_curves(loaded, plot_curve))
    minor = ["start", "end", "interpolation", "as_of", "format_version", "note"]
    emit("curves", result, form, output, inputs=files_in(market), minor=minor)
