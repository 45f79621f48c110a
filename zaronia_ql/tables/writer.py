"""Writes DataFrames as CSV, JSON or a workbook: full precision, ISO dates, and text that stays text."""

import csv
import io
import json
import os
import secrets
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.limits import VERSION_NAME
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.saved import FORMAT_VERSION

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SHEET_ROWS = 1_048_575
_WIDEST = 60
_GENERAL_WIDTH = 11


def plain(cell: Cell) -> Cell:
    """A cell as None, a bool, a number, text, a date, or a datetime where it has a time of day."""
    if cell is None or cell is pd.NA or cell != cell:
        return None
    if isinstance(cell, pd.Timestamp):
        return cell.date() if cell.tz is None and cell == cell.normalize() else cell.to_pydatetime()
    if isinstance(cell, np.generic):
        return cell.item()
    return cell if isinstance(cell, int | float | str | date) else str(cell)


def plain_rows(frame: pd.DataFrame) -> list[tuple[Cell, ...]]:
    columns = []
    for _, series in frame.items():
        if pd.api.types.is_datetime64_dtype(series) and (series.isna() | (series == series.dt.normalize())).all():
            columns.append(series.to_numpy().astype("datetime64[D]").tolist())
        else:
            columns.append([plain(cell) for cell in series.tolist()])
    return list(zip(*columns, strict=True))


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        text = repr(cell + 0.0)
        return np.format_float_positional(cell, trim="0") if "e" in text else text
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) and not _is_number(cell):
        return f"'{cell}"  # a spreadsheet would run it
    return "" if cell is None else str(cell)


def _is_number(text: str) -> bool:
    return text[0] == "-" and text[1:].removesuffix("%").replace(".", "", 1).isdigit()


def to_csv(frame: pd.DataFrame) -> str:
    buffer = io.StringIO()
    rows = [tuple(map(str, frame.columns)), *plain_rows(frame)]
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return buffer.getvalue()


def to_json(frame: pd.DataFrame) -> str:
    names = [str(name) for name in frame.columns]
    records = (
        json.dumps(dict(zip(names, row, strict=True)), default=lambda day: day.isoformat()) for row in plain_rows(frame)
    )
    return "[\n" + ",\n".join(records) + "\n]\n"


def _width(cells: list[Cell], number_format: str) -> int:
    """The characters that a column's widest cell shows. A spreadsheet hides a number that does not fit as `###`."""
    width = max((len(str(cell)) for cell in cells if cell is not None and not isinstance(cell, float)), default=0)
    numbers = [abs(cell) for cell in cells if isinstance(cell, int | float)]
    if not numbers:
        return width
    whole = len(f"-{max(numbers) * (100 if '%' in number_format else 1):,.0f}")
    if number_format == "General":
        return max(width, whole, _GENERAL_WIDTH * any(isinstance(cell, float) for cell in numbers))
    return max(width, whole + len(number_format.partition(".")[2]) + 1)


def to_xlsx(sheets: Mapping[str, pd.DataFrame], formats: Mapping[str, str]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(buffer, options) as workbook:
        workbook.set_custom_property(VERSION_NAME, FORMAT_VERSION)
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        dates = {date: day, datetime: workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})}
        for name, frame in sheets.items():
            if len(frame) > _SHEET_ROWS:
                raise InputError(f"{len(frame):,} rows do not fit on a sheet: write CSV instead")
            sheet, rows = workbook.add_worksheet(name), plain_rows(frame)
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(map(str, frame.columns)):
                # A workbook's times have no zone, so a time with one stays text.
                cells = [row[place].isoformat() if getattr(row[place], "tzinfo", None) else row[place] for row in rows]
                number = workbook.add_format({"num_format": formats.get(column, "General")})
                sheet.set_column(place, place, min(_WIDEST, max(len(column), _width(cells, number.num_format)) + 2))
                sheet.write_string(0, place, column, bold)
                for row, cell in enumerate(cells, 1):
                    if isinstance(cell, str):
                        sheet.write_string(row, place, cell)
                    elif cell is not None:
                        sheet.write(row, place, cell, dates.get(type(cell), number))
    return buffer.getvalue()


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file whole, or leave it as it was."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is not a file: name one")
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. Check that its folder exists and that it is not open"
        ) from None
    finally:
        if draft.exists():
            draft.unlink()


def write_folder(folder: Path, files: Mapping[str | Path, bytes]) -> None:
    """Write files by their paths within a folder. If one is there already, none is written."""
    contents = {folder / name: content for name, content in files.items()}
    if taken := [str(path) for path in contents if path.exists()]:
        raise InputError(f"{', '.join(taken)} would be replaced: name a new folder")
    for path, content in contents.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make {path.parent}: {error.strerror}. Name another folder") from None
        write_atomically(path, content)


def write(path: Path, sheets: Mapping[str, pd.DataFrame], formats: Mapping[str, str] | None = None) -> None:
    """Write by the file's extension. CSV and JSON take the first sheet alone.

    `formats` gives a workbook's number formats by column name.
    """
    first = next(iter(sheets.values()))
    match path.suffix.lower():
        case ".csv":
            text = to_csv(first)
            content = text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark
        case ".json":
            content = to_json(first).encode()
        case ".xlsx":
            content = to_xlsx(sheets, formats or {})
        case _:
            raise InputError(f"cannot tell how to write {path.name}: end its name with .csv, .json or .xlsx")
    write_atomically(path, content)
