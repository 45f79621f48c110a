"""Commands on options' quotes."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import DECIMAL, Format, Style, emit, files_in, print_table, say, style_of
from zaronia_ql.cli.plot import PlotFile, check_plot, draw

if TYPE_CHECKING:
    from zaronia_ql.market.market import Market

Product = Annotated[str, typer.Argument(help="caplet, floorlet, cap, floor, payer_swaption, receiver_swaption, ...")]
BlackVol = Annotated[str | None, typer.Option(help="A Black volatility, as in 15%.")]
NormalVol = Annotated[str | None, typer.Option(help="A Normal volatility, as in 100bp.")]
Decay = Annotated[str | None, typer.Option(help="none or linear: whether the volatility decays.")]
Currency = Annotated[str | None, typer.Option(help="Picks the convention. ZAR by default.")]
Csa = Annotated[str | None, typer.Option(help="The collateral's currency, which picks the discount curve.")]
FlatRate = Annotated[str | None, typer.Option(help="In place of a market: every curve flat at this continuous rate.")]


def _given(**terms: Any) -> dict[str, Any]:
    return {name: value for name, value in terms.items() if value is not None}


def _market(folder: o.MarketFolder, as_of: str | None, example: bool, flat_rate: str | None) -> "Market":
    import QuantLib as ql

    from zaronia_ql.curves.instruments import CURVES
    from zaronia_ql.dates.day_counts import TIME
    from zaronia_ql.dates.serials import to_ql
    from zaronia_ql.values.days import parse_date
    from zaronia_ql.values.numbers import parse_rate

    if flat_rate is None:
        return o.load_market(folder, as_of, example)
    if as_of is None or folder or example:
        raise zq.InputError("--flat-rate takes the place of --market and --example, and needs --as-of DATE")
    return zq.Market(
        as_of, curves=dict.fromkeys(CURVES, ql.FlatForward(to_ql(parse_date(as_of)), parse_rate(flat_rate), TIME))
    )


def quote(
    product: Product,
    tenor: Annotated[str, typer.Argument(help="As in 3M3M, 5Y or 1Y5Y.")],
    strike: Annotated[str, typer.Option("--strike", "--rate", help="A rate, ATM or ATM+50bp.")] = "ATM",
    floor_rate: Annotated[str | None, typer.Option(help="A collar's lower strike.")] = None,
    premium_bp: Annotated[str | None, typer.Option(help="A premium, in basis points of the notional.")] = None,
    black_vol: BlackVol = None,
    normal_vol: NormalVol = None,
    vol: Annotated[str | None, typer.Option(hidden=True)] = None,
    decay: Decay = None,
    notional: Annotated[str, typer.Option(help="For the premium in money.")] = "100m",
    currency: Currency = None,
    csa: Csa = None,
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    example: o.Example = False,
    flat_rate: FlatRate = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Turn one option's premium, Black or Normal volatility into the other two. With none, use the market's."""
    loaded = _market(market, as_of, example, flat_rate)
    terms = _given(
        floor_rate=floor_rate,
        premium_bp=premium_bp,
        black_vol=black_vol,
        normal_vol=normal_vol,
        vol=vol,
        decay=decay,
        currency=currency,
        csa=csa,
    )
    terms |= {"product": product, "trade_date": loaded.as_of, "tenor": tenor, "notional": notional, "rate": strike}
    emit("quote", zq.quote(terms, loaded).drop(columns=["id", "error"]), form, output, inputs=files_in(market))


def grid(
    product: Product,
    show: Annotated[str, typer.Option(help="On screen: premium_bp, black_vol or normal_vol.")] = "premium_bp",
    convention: Annotated[str | None, typer.Option(help="Another table's grid, such as ZAR-FORWARD-CAP.")] = None,
    black_vol: BlackVol = None,
    normal_vol: NormalVol = None,
    decay: Decay = None,
    currency: Currency = None,
    csa: Csa = None,
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    example: o.Example = False,
    flat_rate: FlatRate = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Show a broker's screen of the standard tenors and strikes."""
    from zaronia_ql.values.errors import choose
    from zaronia_ql.volatility.quotes import QUOTE_FORMATS

    column = choose("quote format", show, QUOTE_FORMATS)
    terms = _given(
        convention=convention, black_vol=black_vol, normal_vol=normal_vol, decay=decay, currency=currency, csa=csa
    )
    result = zq.quote_grid(product, _market(market, as_of, example, flat_rate), errors="collect", **terms)
    if form != Format.table or output or column not in result:
        emit("grid", result, form, output, inputs=files_in(market))
        return
    tenors, strikes = (list(dict.fromkeys(result[name])) for name in ("tenor", "strike"))
    screen = result.pivot(index="tenor", columns="strike", values=column).loc[tenors, strikes]
    screen.insert(0, "atm_rate", result.groupby("tenor")["atm_rate"].first())
    styles = {name.removeprefix("ATM") or name: style_of(column) for name in strikes}
    from_the_middle = sorted(styles, key=lambda name: abs(2 * [*styles].index(name) + 1 - len(styles)))
    print_table(
        screen.rename(columns=dict(zip(strikes, styles, strict=True))).reset_index(),
        styles,
        title=f"{product}: {column}",
        main=["tenor", *from_the_middle],
    )
    for note, count in result["note"].value_counts().items():
        say(f"In {count} cells, {note}.")
    for error, count in result["error"].value_counts().items():
        say(f"Failed in {count} cells: {error}")
    if result["error"].notna().any():
        raise typer.Exit(1)


def vols(
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    example: o.Example = False,
    sabr_beta: o.SabrBeta = None,
    form: o.As = Format.table,
    output: o.Output = None,
    plot: PlotFile = None,
) -> None:
    """Strip the caps and build the swaption cube, and show how each quote is repriced."""
    check_plot(plot)
    loaded = o.load_market(market, as_of, example, sabr_beta=sabr_beta)
    result = zq.vols(loaded)
    if result.empty:
        raise zq.InputError(f"{market} has no volatilities: add a file named vols")
    draw(plot, lambda: zq.plot_smiles(loaded))
    styles = dict.fromkeys(("quote", "repriced", "surface_vol"), DECIMAL) | {"fit_error": Style(".1e", "0.0E+00")}
    emit(
        "vols",
        result,
        form,
        output,
        inputs=files_in(market),
        styles=styles,
        main=["instrument", "tenor", "rate", "quote", "format", "fit_error"],
    )
