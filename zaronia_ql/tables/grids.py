"""A file as rows of cells, before anything is known about its columns."""

import csv
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path

from zaronia_ql.tables import limits, workbooks
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.sizing import SEPARATORS, Gauge, check_xls_extent, file_form
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.text import decode, read_all, read_bytes

_HEAD_CHARACTERS = 100_000
_TEXT_EXTENSIONS = (".csv", ".tsv", ".txt", ".json")
EXTENSIONS = (*_TEXT_EXTENSIONS, ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: a sheet of a workbook, or text split on one separator."""

    name: str
    rows: list[list[Cell]]
    first_row: int = 1
    separator: str | None = None
    text: str | None = None
    """Where set, `rows` is only the head of this text, and `whole` splits the rest."""
    sheet: str = ""
    """The name of the sheet, in a workbook."""
    formats_lost: bool = False
    title: tuple[str, ...] = ()
    """The text that a JSON document has beside its records."""

    def whole(self) -> list[list[Cell]]:
        if self.text is None or self.separator is None:
            return self.rows
        try:
            return _split(self.text, self.separator, strict=True)
        except csv.Error:
            rows = _split(self.text, self.separator, strict=False, name=self.name)
        # Loosely quoted text is readable, unless an open quote has swallowed the rows after it.
        for number, row in enumerate(rows, self.first_row):
            if any("\n" in cell and self.separator in cell for cell in row):
                raise InputError(f'{self.name}, row {number}: a quote (") is opened and not closed')
        return rows


def _split(text: str, separator: str, *, strict: bool, name: str = "the file") -> list[list[Cell]]:
    lines = io.StringIO(text, newline=None)
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t", strict=strict))
    except csv.Error as error:
        if strict:
            raise
        raise InputError(f'{name} cannot be split into cells ({error}): look for a quote (") left open') from None


def _no_repeats(pairs: list[tuple[str, Cell]]) -> dict[str, Cell]:
    record = dict(pairs)
    if len(record) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f"a record has {next(name for name in names if names.count(name) > 1)!r} twice")
    return record


def _texts(document: dict[str, Cell]) -> Iterator[str]:
    """What stands beside the records: the name of their list, and text at any depth."""
    for name, value in document.items():
        if isinstance(value, dict):
            yield from _texts(value)
        elif isinstance(value, str | list):
            yield value if isinstance(value, str) else name


def _json_grid(text: str, name: str) -> Grid:
    load = partial(json.loads, parse_float=Decimal, parse_constant=str, object_pairs_hook=_no_repeats)
    try:
        try:
            document = load(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [load(line) for line in text.splitlines() if line.strip()]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}. Download or save it again") from None
    title: tuple[str, ...] = ()
    if isinstance(document, dict):
        lists = [
            value for value in document.values() if isinstance(value, list) and value and isinstance(value[0], dict)
        ]
        title = tuple(_texts(document)) if len(lists) == 1 else ()
        document = lists[0] if len(lists) == 1 else [document]
    if not all(isinstance(record, dict) for record in document):
        raise InputError(f"{name} must be a JSON list of records, each with the columns as its keys")
    header = list(dict.fromkeys(column for record in document for column in record))
    limits.check_size(name, len(document), len(header))
    for at, record in enumerate(document):  # in place, so that the records are freed as the rows are made
        document[at] = [";".join(map(str, c)) if isinstance(c, list | dict) else c for c in map(record.get, header)]
    return Grid(name, [header, *document], first_row=0, title=title)


def _unpacked(data: bytearray, name: str) -> bytearray:
    """The one table in a zip file, as DTCC's downloads come. A workbook stays as it is."""
    with suppress(zipfile.BadZipFile, zlib.error, RuntimeError, EOFError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if not part.is_dir() and not part.filename.startswith("__MACOSX")]
        if len(parts) == 1 and parts[0].filename.lower().endswith(_TEXT_EXTENSIONS):
            with archive.open(parts[0]) as file:
                return read_all(file, parts[0].file_size, name, limits.MAX_BYTES, Gauge(name))
    return data


def grids(path: Path) -> Iterator[Grid]:
    """Each way to see the file as rows."""
    data = read_bytes(path, limits.MAX_BYTES, Gauge(path.name))
    data = _unpacked(data, path.name) if file_form(data) == "zip" else data
    form = file_form(data)
    if form in ("zip", "xls"):
        if form == "xls":
            check_xls_extent(data, path.name)
        for sheet in workbooks.sheets(data, path.name):
            yield Grid(
                f"{path.name}, sheet {sheet.name}", sheet.rows, sheet=sheet.name, formats_lost=sheet.formats_lost
            )
        return
    text = decode(data, path.name).lstrip("\ufeff")
    del data
    text = re.sub(r"(?m)^```\w*[ \t]*(?=\r?$)", "", text) if "```" in text else text
    if not text or text.isspace():
        raise InputError(f"{path.name} is empty: export it again")
    if form == "json":
        yield _json_grid(text, path.name)
        return
    for separator in SEPARATORS:
        head = _split(text[:_HEAD_CHARACTERS], separator, strict=False, name=path.name)
        yield Grid(path.name, head, separator=separator, text=text)
