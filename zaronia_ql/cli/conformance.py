"""Commands that hold another system to the conventions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import FINE_RATE, MONEY, Format, emit, files_in, say

if TYPE_CHECKING:
    import pandas as pd

_MOST_CAUSES = 5
_LONGEST_CAUSE = 70


def _for_the_screen(breaks: "pd.DataFrame") -> "pd.DataFrame":
    """One column holds dates, rates and amounts, so each cell is styled by its row's field."""

    def cell(value: Any, field: str) -> Any:
        if not isinstance(value, float) or value != value:
            return value
        is_date = field.endswith(("_date", "_start", "_end"))
        return f"{value:+.0f}d" if is_date else format(value, (FINE_RATE if field == "rate" else MONEY).terminal)

    figures = ("ours", "theirs", "difference")
    return breaks.assign(**{name: [*map(cell, breaks[name], breaks["field"])] for name in figures})


def _summary(breaks: "pd.DataFrame") -> str:
    from zaronia_ql.conformance.reconciling.report import COMPARED, WITH_AMOUNTS
    from zaronia_ql.values.errors import some

    counts, flows = breaks["cause"].value_counts(), f"their {breaks.attrs[COMPARED]:,} flows"
    if (with_amounts := breaks.attrs[WITH_AMOUNTS]) < breaks.attrs[COMPARED]:
        flows += f" ({with_amounts:,} with an amount)"
    causes = [
        f"{count:,} {str(cause)[:_LONGEST_CAUSE]}{'...' * (len(str(cause)) > _LONGEST_CAUSE)}"
        for cause, count in counts.items()
    ]
    return (
        f"Breaks among {flows}, by cause: {some(causes, _MOST_CAUSES, '; ')}" if causes else f"No break among {flows}."
    )


def reconcile(
    trades: Annotated[Path, typer.Argument(help="A trades file, or FpML.", show_default=False)],
    theirs: Annotated[
        Path, typer.Argument(help="Their cash flows, net or by leg; or FpML that has cashflows.", show_default=False)
    ],
    market: o.MarketFolder = None,
    as_of: o.AsOf = None,
    tolerance: Annotated[str, typer.Option(metavar="AMOUNT", help="A difference in money that is no break.")] = "0",
    settled_only: Annotated[
        bool, typer.Option("--settled-only", help="Compare rates and amounts only once they are fixed.")
    ] = False,
    paid_from: o.PaidFrom = None,
    paid_to: o.PaidTo = None,
    party: o.Party = None,
    convention: o.Conventions = None,
    interpolation: o.Interpolate = o.Interpolation.log_linear,
    extrapolate: o.Extrapolate = False,
    use_as_of_fixing: o.UseAsOfFixing = False,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Compare another system's cash flows with ours, and explain each break. It exits with 1 if there is one."""
    options = {"interpolation": interpolation.value, "extrapolate": extrapolate, "use_as_of_fixing": use_as_of_fixing}
    loaded = o.load_market(market, as_of, False, **options) if market else zq.Market(as_of) if as_of else None
    scope = {"tolerance": tolerance, "settled_only": settled_only, "paid_from": paid_from, "paid_to": paid_to}
    breaks = zq.reconcile(trades, theirs, loaded, errors="collect", party=party, convention=convention, **scope)  # type: ignore[arg-type]
    say(_summary(breaks))
    on_screen = form == Format.table and not output
    if len(breaks) or not on_screen:
        shown = _for_the_screen(breaks) if on_screen else breaks
        inputs = [trades, theirs, *files_in(market)]
        emit(
            "breaks", shown, form, output, inputs=inputs, main=["id", "cause", "field", "difference"], minor=["status"]
        )
    if len(breaks):
        raise typer.Exit(1)


def vectors(
    folder: Annotated[Path, typer.Argument(help="Where to write them. No file is replaced.")],
    seed: Annotated[int, typer.Option(help="Another seed gives other trades and fixings.")] = 1,
) -> None:
    """Write a test set for another system to book: trades, an illustrative market and the expected flows."""
    from zaronia_ql.conformance.vectors.market import AS_OF

    say(f"Wrote {len(zq.vectors(folder, seed=seed)):,} illustrative trades to {folder}. Book them, and there run:")
    print(f"zaronia-ql reconcile trades.csv YOURS.csv --market market --as-of {AS_OF}")
