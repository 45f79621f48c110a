"""Results as a readable table, as CSV or JSON on standard output, or as a file."""

import re
import sys
from collections.abc import Iterable, Mapping
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

if TYPE_CHECKING:
    import pandas as pd

_ROWS_ON_SCREEN = 2_000
_UNWRAPPED_WIDTH = 400
_PROSE = ("check", "note", "title", "aliases", "standard", "trade", "reason", "cause")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Style(NamedTuple):
    """A kind of number, as the terminal and a workbook show it."""

    terminal: str
    workbook: str
    in_bp: bool = False
    """Whether the terminal shows a decimal in basis points."""


MONEY = Style(",.2f", "#,##0.00")
RATE = Style(".4%", "0.0000%")
FINE_RATE = Style(".5%", "0.00000%")
FACTOR = Style(".12f", "0.000000000000")
DECIMAL = Style(".6f", "0.000000")
NORMAL_VOL = Style(".2f", "0.0000%", in_bp=True)

_STYLES = {
    **dict.fromkeys(
        (
            "premium",
            "value",
            "annuity",
            "settlement_value",
            "premium_per_million",
            "market_value",
            "model_value",
            "delta",
            "gamma",
            "pnl",
            "var",
            "expected_shortfall",
            "vega",
            "theta",
            "accrued",
            "spread_delta",
        ),
        MONEY,
    ),
    **dict.fromkeys(("forward", "strike", "swap_rate", "bond_yield", "vol", "model_vol", "mean_reversion"), RATE),
    "premium_bp": Style(",.2f", "#,##0.00"),
    "black_vol": Style(".2%", "0.00%"),
    "normal_vol": NORMAL_VOL,
    "time": DECIMAL,
    **dict.fromkeys(("all_in_price", "clean_price"), Style(".5f", "0.00000")),
    **dict.fromkeys(("npv", "amount", "notional"), MONEY),
    **dict.fromkeys(("rate", "atm_rate", "market_spread", "quote", "repriced", "zero_rate"), RATE),
    **dict.fromkeys(("factor", "overnight_factor", "discount_factor"), FACTOR),
    "year_fraction": DECIMAL,
}


def style_of(column: str) -> Style:
    return _STYLES[column]


def printable(text: str) -> str:
    """Users' text cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(message: str) -> None:
    """To standard error, which leaves standard output to the result."""
    print(printable(message), file=sys.stderr)


def _cell(value: Any, style: Style | None) -> str:
    if isinstance(value, float) and style and style.in_bp:
        return f"{value * 1e4:z{style.terminal}}bp"
    if isinstance(value, float):
        return format(value, f"z{style.terminal}" if style else "z.10g")
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M %Z}".strip()
    return "" if value is None else printable(str(value))


def print_table(frame: "pd.DataFrame", styles: Mapping[str, Style] | None = None, title: str | None = None) -> None:
    """No number is ever cut short: prose wraps, and a table that is still too wide runs past the edge."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from zaronia_ql.tables.writer import plain_rows

    known = _STYLES | dict(styles or {})
    names = [str(name) for name in frame.columns]
    rows = [
        [_cell(c, known.get(n)) for n, c in zip(names, row, strict=True)]
        for row in plain_rows(frame.head(_ROWS_ON_SCREEN))
    ]
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, title=title and Text(title), title_justify="left"
    )
    needed = 0
    for place, name in enumerate(names):
        width = max(Text(text).cell_len for text in [name, *(row[place] for row in rows)])
        needed += 3 + (min(width, 28) if name in _PROSE else width)
        numeric = frame.dtypes.iloc[place].kind in "fi"
        table.add_column(
            Text(name), justify="right" if numeric else "left", no_wrap=name not in _PROSE, overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    console.width = max(needed, console.width if console.is_terminal else _UNWRAPPED_WIDTH)
    console.print(table)
    if len(frame) > _ROWS_ON_SCREEN:
        say(f"These are the first {_ROWS_ON_SCREEN:,} of {len(frame):,} rows: --output FILE or --format csv gives all.")


def emit(
    name: str,
    frame: "pd.DataFrame",
    form: Format,
    output: Path | None,
    *,
    inputs: Iterable[Path | None] = (),
    styles: Mapping[str, Style] | None = None,
    hidden: Iterable[str] = (),
    sheets: "Mapping[str, pd.DataFrame] | None" = None,
) -> None:
    """Give a result, and exit with 1 if a row failed.

    `inputs` are files that `output` must not replace. `hidden` columns stay off the screen, and `sheets`
    follow the first in a workbook.
    """
    from zaronia_ql.tables import writer
    from zaronia_ql.values.errors import FAILURES, InputError, listed

    failed = frame[frame["error"].notna()] if "error" in frame else frame.iloc[:0]
    if output:
        if output.exists() and any(each and each.exists() and output.samefile(each) for each in inputs):
            raise InputError(f"{output} is one of this command's inputs: write to another file")
        formats = {column: style.workbook for column, style in (_STYLES | dict(styles or {})).items()}
        writer.write(output, {name: frame, **(sheets or {})}, formats)
        say(f"Wrote {len(frame):,} rows to {output}")
    if form != Format.table:
        text = writer.to_csv(frame) if form == Format.csv else writer.to_json(frame)
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    elif not output:
        shown = frame.drop(columns=["error", *hidden], errors="ignore")
        print_table(shown.dropna(axis="columns", how="all") if len(shown) else shown, styles)
    sys.stdout.flush()
    each_row = (f"{row.get('id', name)}: {row['error']}" for row in failed.to_dict("records"))
    for line in (frame.attrs.get(FAILURES) or listed(each_row)).splitlines():
        say(f"Failed: {line.removeprefix('trade ')}")
    if len(failed):
        raise typer.Exit(1)


def files_in(folder: Path | None) -> list[Path]:
    """A folder's files and those one level down, as inputs to protect."""
    return [*folder.glob("*"), *folder.glob("*/*")] if folder else []
