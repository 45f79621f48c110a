"""A workbook's sheets as rows of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from zaronia_ql.tables import limits
from zaronia_ql.tables.cells import Cell
from zaronia_ql.values.errors import InputError

ERROR_CELL = "#ERROR"
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_SCALED = "scaled"
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")'
_ERROR_CELL = re.compile(_CELL + rb'(?=[^>]*\bt="e")')
_UNCALCULATED = re.compile(_CELL + rb'(?![^>]*t="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
_MAX_DESCRIPTION_BYTES = 20_000_000
_DAMAGED = (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, EOFError, RuntimeError)


class Sheet(NamedTuple):
    name: str
    rows: list[list[Cell]]
    formats_lost: bool
    """Number formats are read from xlsx alone."""


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _part(archive: zipfile.ZipFile, name: str) -> ElementTree.Element:
    if name not in archive.namelist() or archive.getinfo(name).file_size > _MAX_DESCRIPTION_BYTES:
        return ElementTree.Element("absent")
    return ElementTree.fromstring(archive.read(name))


def _shown_unit(code: str) -> str | None:
    """The unit that a number format adds. `0%` scales the number to show it; `0"%"` and `0"bp"` only label it."""
    positive = code.partition(";")[0]
    digits = re.sub(r"[_*].|\[[^]]*]", "", _LITERAL.sub("", positive)).strip()
    if "%" in digits:
        return _SCALED
    label = "".join(text or letter for text, letter in _LITERAL.findall(positive)).strip().lower()
    match = re.fullmatch(r"(%|bps?)|(?:r|zar|usd|\$)? *(k|m|mn|bn)", label)
    # In `0,,"m"` the commas divide by a million, so the cell holds the whole amount.
    return match[1] or match[2] if match and not digits.endswith(",") else None


def _unit_styles(archive: zipfile.ZipFile) -> dict[str, list[bytes]]:
    """The numbers of the cell styles that show each unit."""
    styles = _part(archive, "xl/styles.xml")
    codes = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    by_unit: dict[str, list[bytes]] = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if unit := _shown_unit(codes.get(style.get("numFmtId", ""), "")):
            by_unit.setdefault(unit, []).append(b"%d" % number)
    return by_unit


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    targets = {link.get("Id"): link.get("Target", "") for link in _part(archive, "xl/_rels/workbook.xml.rels")}
    return {
        sheet.get("name", ""): "xl/" + targets[link].lstrip("/").removeprefix("xl/")
        for sheet in _part(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def _check_extent(xml: bytes, name: str) -> None:
    columns = set(re.findall(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)\d+"[^>]*(?<!/)>', xml))
    last_value = max(xml.rfind(b"v>"), xml.rfind(b"is>"))
    start = xml.rfind(b' r="', 0, max(last_value, 0))
    last_row = re.match(rb' r="[A-Z]*(\d+)"', xml[start : start + 40])
    rows, filled = int(last_row[1]) if last_row else 0, (xml.count(b"v>") + xml.count(b"is>")) // 2
    limits.check_extent(name, rows, max(map(_column, columns), default=0) + 1, filled)


def _check_ods_extent(xml: bytes, name: str) -> None:
    """OpenDocument gives no addresses: it counts repeats of empty rows and cells."""
    for sheet in re.split(rb"<table:table[ >]", xml)[1:]:
        row = column = rows = columns = filled = height = 0
        for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)(?=[ />])([^>]*)", sheet):
            repeats = re.search(rb'-repeated="(\d{1,18})', tag[2])
            count = int(repeats[1]) if repeats else 1
            if tag[1] == b"row":
                row, column, height = row + count, 0, count
                continue
            column += count
            if b"value" in tag[2]:
                rows, columns, filled = row, max(columns, column), filled + count * height
        limits.check_extent(name, rows, columns, filled)


def _check_format(archive: zipfile.ZipFile, name: str) -> None:
    """Custom properties outlast a save as ods. Ones that cannot be parsed state no version."""
    with suppress(ElementTree.ParseError):
        for entry in (*_part(archive, "docProps/custom.xml"), *_part(archive, "meta.xml").iterfind("*/*")):
            if limits.VERSION_NAME in entry.attrib.values() and (version := "".join(entry.itertext()).strip()):
                limits.check_format(name, version)


def _checked_archive(data: bytearray, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > limits.MAX_BYTES:
        raise InputError(f"{name} unpacks to over the limit of {limits.MAX_BYTES / 1e6:,.0f} MB: split it")
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} is damaged")
    _check_format(archive, name)
    if "xl/workbook.bin" in archive.namelist():
        raise InputError(f"{name} is a binary workbook (xlsb): save it as xlsx")
    if "content.xml" in archive.namelist():
        _check_ods_extent(archive.read("content.xml"), name)
    return archive


def _fill_merged(rows: list[list[Cell]], merged: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged down several rows holds for each of them, and must not pass for a blank."""
    for (top, column), (bottom, _) in merged:
        if top < len(rows) and column < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if any(cell != "" for cell in row):
                    row[column] = rows[top][column]


def _mark_cells(rows: list[list[Cell]], xml: bytes, unit_styles: dict[str, list[bytes]]) -> None:
    """Show what the reader drops: the unit that a number is shown with, and that a blank is a failed formula."""

    def cells(pattern: re.Pattern[bytes]) -> Iterator[tuple[list[Cell], int]]:
        for letters, number in pattern.findall(xml):
            if int(number) <= len(rows) and _column(letters) < len(rows[0]):
                yield rows[int(number) - 1], _column(letters)

    for unit, styles in unit_styles.items():
        for row, column in cells(re.compile(_CELL + rb'(?=[^>]*\bs="(?:%b)")' % b"|".join(styles))):
            if type(row[column]) in (float, int):
                number = Decimal(f"{row[column]:.15g}")
                # With an exponent, 1.125 cannot be taken for thousands.
                exponent = "e0" if unit.startswith(("k", "m", "bn")) else ""
                row[column] = f"{number.scaleb(2):f}%" if unit == _SCALED else f"{number:f}{exponent}{unit}"
    if b't="e"' in xml:
        for row, column in cells(_ERROR_CELL):
            row[column] = ERROR_CELL
    if b"f>" in xml:
        for row, column in cells(_UNCALCULATED):
            row[column] = "#FORMULA NOT CALCULATED"


def sheets(data: bytearray, name: str) -> Iterator[Sheet]:
    """Each visible sheet. A number that is shown with a unit, such as `%`, comes as text with that unit."""
    try:
        archive = _checked_archive(data, name) if data.startswith(b"PK") else None
        parts, styles = (_sheet_parts(archive), _unit_styles(archive)) if archive else ({}, {})
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in workbook.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
                xml = archive.read(parts[sheet.name]) if archive and sheet.name in parts else b""
                _check_extent(xml, f"{name}, sheet {sheet.name}")
                content = workbook.get_sheet_by_name(sheet.name)
                rows = content.to_python(skip_empty_area=False) if content.start else []
                _mark_cells(rows, xml, styles)
                if not xml or b"mergeCell" in xml:
                    _fill_merged(rows, content.merged_cell_ranges or ())
                yield Sheet(sheet.name, rows, formats_lost=not xml)
    except _DAMAGED as error:
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}): remove any password, and save it again as xlsx or CSV"
        ) from None
