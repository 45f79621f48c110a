"""Results as a readable table, as CSV or JSON on standard output, or as a file."""

import re
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import typer

if TYPE_CHECKING:
    import pandas as pd

_ROWS_ON_SCREEN = 2_000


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
            "clean_value",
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


def print_table(
    frame: "pd.DataFrame",
    styles: Mapping[str, Style] | None = None,
    title: str | None = None,
    main: Sequence[str] = (),
    minor: Collection[str] = (),
) -> None:
    """Its columns that hold anything. A narrow terminal keeps the `main` ones first, and the `minor` ones last."""
    from zaronia_ql.cli.screen import Column, show
    from zaronia_ql.tables.writer import plain_rows

    frame = frame.drop(columns="error", errors="ignore")
    frame, known = frame.dropna(axis="columns", how="all") if len(frame) else frame, _STYLES | dict(styles or {})
    rows = list(plain_rows(frame.head(_ROWS_ON_SCREEN)))
    columns = [
        Column(printable(str(name)), [_cell(row[at], known.get(str(name))) for row in rows], kind.kind in "fi")
        for at, (name, kind) in enumerate(frame.dtypes.items())
    ]
    show(columns, title, main, minor)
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
    main: Sequence[str] = (),
    minor: Collection[str] = (),
    sheets: "Mapping[str, pd.DataFrame] | None" = None,
) -> None:
    """Give a result, and exit with 1 if a row failed.

    `inputs` are files that `output` must not replace. `sheets` follow the first in a workbook.
    """
    from zaronia_ql.tables import writer
    from zaronia_ql.values.errors import FAILURES, InputError, listed

    failed = frame[frame["error"].notna()] if "error" in frame else frame.iloc[:0]
    if output:
        if output.exists() and any(each and each.exists() and output.samefile(each) for each in inputs):
            raise InputError(f"{output} is one of this command's inputs: write to another file")
        formats = {column: style.workbook for column, style in (_STYLES | dict(styles or {})).items()}
        writer.write(output, {name: frame, **(sheets or {})}, formats)
        say(f"Wrote {len(frame):,} row{'s' * (len(frame) != 1)} to {output}")
    if form != Format.table:
        text = writer.to_csv(frame) if form == Format.csv else writer.to_json(frame)
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    elif not output:
        print_table(frame, styles, main=main, minor=minor)
    sys.stdout.flush()
    each_row = (f"{row.get('id', name)}: {row['error']}" for row in failed.to_dict("records"))
    for line in (frame.attrs.get(FAILURES) or listed(each_row)).splitlines():
        say(f"Failed: {line.removeprefix('trade ')}")
    if len(failed):
        raise typer.Exit(1)


def files_in(folder: Path | None) -> list[Path]:
    """A folder's files and those one level down, as inputs to protect."""
    return [*folder.glob("*"), *folder.glob("*/*")] if folder else []
