"""Commands on the SARB's benchmarks."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.fixings import FixingsFile
from zaronia_ql.cli.output import FACTOR, FINE_RATE, MONEY, Format, Style, emit, files_in, say
from zaronia_ql.cli.plot import PlotFile, check_plot, draw

Name = Annotated[
    str, typer.Option(help="ZARONIA, ZARIBOR, ZASFR, TERM-FINANCIAL, TERM-NON-FINANCIAL, or your own TOML file.")
]
_MINOR = ("benchmark", "unrounded_rate", "publication_date", "format_version", "declared")
_MAIN = ("date", "row", "bank", "rate", "fate", "rule", "kept", "amount", "volume")


class Show(StrEnum):
    rates = "rates"
    breakdown = "breakdown"
    audit = "audit"
    contributions = "contributions"


def _percent(decimals: int) -> Style:
    """For a rate that has this many decimals as a decimal."""
    places = max(decimals - 2, 1)
    return Style(f".{places}%", f"0.{'0' * places}%")


def _spreads(given: list[str]) -> str | dict[str, str] | None:
    if len(given) == 1 and "=" not in given[0]:
        return given[0]
    by_tenor = dict(each.split("=", 1) for each in given if "=" in each)
    if len(by_tenor) < len(given):
        raise zq.InputError("give one --spread, or one a tenor, as in --spread 3M=35bp --spread 6M=50bp")
    return by_tenor or None


def _declaration(given: str) -> str | dict[str, str]:
    """A date, a file, or `DATE=REASON`."""
    day, _, reason = given.partition("=")
    return {day: reason} if "=" in given and not Path(given[:255]).is_file() else given


def benchmark(
    transactions: Annotated[
        Path | None,
        typer.Argument(help="date, bank, counterparty_type, rate, amount, maturity_date.", show_default=False),
    ] = None,
    name: Name = "ZARONIA",
    example: Annotated[bool, typer.Option("--example", help="Use the built-in illustrative transactions.")] = False,
    show: Annotated[Show, typer.Option(case_sensitive=False, help="Which table to give.")] = Show.rates,
    repo: Annotated[
        str | None, typer.Option(metavar="RATE|FILE", help="The repo rate, or date, repo from each change.")
    ] = None,
    fras: Annotated[Path | None, typer.Option(metavar="FILE", help="For level 3: date, 3x6, 6x9, 9x12.")] = None,
    spread: Annotated[
        list[str] | None, typer.Option(help="The substitute rate's spread over repo, as in -15bp or 3M=35bp.")
    ] = None,
    history: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Published rates: date, tenor, rate, method.")
    ] = None,
    contingency: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DATE=REASON|FILE",
            help="Declare contingency, as in '2026-05-28=system failure', or date, reason, tenor. May be repeated.",
        ),
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="The first day to report.")] = None,
    end: Annotated[str | None, typer.Option(metavar="DATE", help="The last day to report.")] = None,
    tenor: Annotated[list[str] | None, typer.Option(help="Report only this tenor. May be repeated.")] = None,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
    plot: PlotFile = None,
) -> None:
    """Determine a SARB benchmark from transactions, by the draft methodology of June 2020."""
    from zaronia_ql.reference_rates.transactions import EXAMPLE_FOLDER
    from zaronia_ql.tables.limits import VERSION_NAME
    from zaronia_ql.values.saved import FORMAT_VERSION

    check_plot(plot)
    if example == (transactions is not None):
        raise zq.InputError("name a file of transactions, or try --example, but not both")
    if transactions is None:
        transactions = EXAMPLE_FOLDER / "transactions.csv"
        market = EXAMPLE_FOLDER / "market-rates.csv"
        repo, fras = repo or str(market), fras or market
        say(f"These figures are illustrative: the transactions in {transactions} are made up.")
    result = zq.benchmark(
        transactions,
        name,
        repo=repo,
        fras=fras,
        spread=_spreads(spread or []),
        history=history,
        start=start,
        end=end,
        tenors=tenor or (),
        holidays=holidays,
        errors="collect",
        contingency=[_declaration(each) for each in contingency or ()],
    )
    draw(plot, lambda: zq.plot_distribution(result))
    named = [Path(text[:255]) for text in (repo, name, *(contingency or ())) if text]
    inputs = [transactions, fras, history, holidays, *named]
    styles = {"volume": MONEY, "kept": Style(".2%", "0.00%")}
    published = _percent(result.convention.rate_decimals)
    if show == Show.rates:
        percentiles = [f"p{percent}" for percent in result.convention.percentiles]
        volumes = [f"{each}_volume" for each in percentiles]
        styles |= dict.fromkeys(("rate", *percentiles), published) | dict.fromkeys(volumes, MONEY)
        frame = result.rates.copy()
        frame.insert(list(frame).index("error") + 1, VERSION_NAME, FORMAT_VERSION)  # newer columns follow it
        sheets = {"breakdown": result.breakdown} if output else None
        title = "fixings" if output else "benchmark"  # by that name a workbook's sheet is read back as fixings
        emit(title, frame, form, output, inputs=inputs, styles=styles, minor=[*_MINOR, *volumes], sheets=sheets)
        return
    styles["rate"] = published if show == Show.breakdown else FINE_RATE
    emit(show.value, getattr(result, show.value), form, output, inputs=inputs, styles=styles, main=_MAIN)
    if len(failed := result.rates["error"].dropna()):
        say(f"Failed: {len(failed):,} of the rates, which --show rates lists. The first is {failed.iloc[0]}")
        raise typer.Exit(1)


def republication(
    published: Annotated[Path, typer.Argument(help="The SARB's download, or date, tenor, rate.")],
    corrected: Annotated[Path, typer.Argument(help="The corrected rates, and optionally found_at.")],
    name: Name = "ZARONIA",
    found_at: Annotated[
        str | None, typer.Option(metavar="TIME", help="For rows that do not say, as in '2026-05-28 11:15'.")
    ] = None,
    monthly: Annotated[bool, typer.Option("--monthly", help="Give the monthly summary instead.")] = False,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Say which errors in a benchmark's published rates lead to republication."""
    from zaronia_ql.reference_rates.published import benchmark_convention

    rules = benchmark_convention(name)
    result = zq.republication(published, corrected, rules, found_at=found_at, holidays=holidays)
    styles = dict.fromkeys(("published", "corrected", "rate"), _percent(rules.rate_decimals))
    styles["mean_abs_bp"] = Style(".2f", "0.00")
    frame = result.monthly if monthly else result.errors
    emit("errors", frame, form, output, inputs=[published, corrected, holidays], styles=styles)


def averages(
    fixings: FixingsFile,
    base_date: Annotated[
        str | None, typer.Option(metavar="DATE", help="Continue the index from this day, with --base-value.")
    ] = None,
    base_value: Annotated[str | None, typer.Option(metavar="NUMBER", help="The index on --base-date.")] = None,
    holidays: o.HolidaysFile = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """ZARONIA's compounded index and its 1W to 12M averages, as the SARB publishes them."""
    if (base_date is None) != (base_value is None):
        raise zq.InputError("give --base-date and --base-value together")
    base: dict[str, Any] = {"base_date": base_date, "base_value": base_value} if base_date else {}
    frame = zq.averages(fixings, holidays=holidays, **base)
    styles = dict.fromkeys(frame.columns, FINE_RATE) | {"index": FACTOR}
    emit("averages", frame, form, output, inputs=[fixings, holidays, *files_in(fixings)], styles=styles)
