"""Refuses an oversized file from its bytes as they are read, before any of it is parsed."""

import re
import struct
from collections import Counter
from typing import Literal

from zaronia_ql.tables import limits
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.text import encoding_of

FileForm = Literal["zip", "xls", "json", "text"]
SEPARATORS = ",;\t|"
_HEAD_BYTES = 4096
_STEP_BYTES = 1 << 16
_LEAST_RECORDS = 1_000
"""A few records may hold long lists."""
_JSON_START = re.compile(r"\s*(```\w*\s*)?(\[\s*[{\]]|\{)")
_XLS_EXTENT = re.compile(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", re.DOTALL)
"""A sheet's DIMENSIONS record: its first row, the row after its last, and the same for its columns."""


def file_form(data: bytes | bytearray) -> FileForm:
    """The content decides, not the extension."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "zip" if data.startswith(b"PK") else "xls"
    head = data[:_HEAD_BYTES].decode(encoding_of(data[:400]) or "utf-8", errors="ignore").lstrip("\ufeff")
    return "json" if _JSON_START.match(head) else "text"


class Gauge:
    """Counts what decides the memory that a file will take."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._form: FileForm | None = None
        self._counts = Counter[str]()
        self._unbroken = 0

    def __call__(self, piece: bytes, size: int) -> None:
        self._form = self._form or file_form(piece)
        if self._form == "xls":
            self._hold(size, limits.MAX_XLS_BYTES, "MB for xls: save it as xlsx or CSV")
        elif self._form == "json":
            self._hold(size, limits.MAX_JSON_BYTES, "MB for JSON: save it as CSV")
            records, commas, lists = self._counted(piece, "{,[")
            self._hold(records, limits.MAX_JSON_RECORDS, "records for JSON: save it as CSV")
            self._hold(commas + lists, limits.MAX_JSON_VALUES, "values for JSON: save it as CSV")
            limits.check_size(self._name, 0, (commas + lists) // max(records, _LEAST_RECORDS), "at least ")
            self._hold(self._longest(piece, ","), limits.MAX_LINE_BYTES, "MB for one value: check that it is a table")
        elif self._form == "text":
            lines, separators = max(self._counted(piece, "\n\r")), max(self._counted(piece, SEPARATORS))
            limits.check_size(self._name, lines, separators // (lines + 1), "at least ")
            self._hold(self._longest(piece, "\n\r"), limits.MAX_LINE_BYTES, "MB for one line: check that it is a table")

    def _hold(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            raise InputError(
                f"{self._name} is over the limit of {limit // 10**6 if what[:2] == 'MB' else limit:,} {what}"
            )

    def _counted(self, piece: bytes, marks: str) -> list[int]:
        """How many of each the file has so far."""
        self._counts.update({mark: piece.count(mark.encode()) for mark in marks})
        return [self._counts[mark] for mark in marks]

    def _longest(self, piece: bytes, marks: str) -> int:
        """The longest stretch without one of these, to within a step."""
        longest = 0
        for start in range(0, len(piece), _STEP_BYTES):
            part = piece[start : start + _STEP_BYTES]
            end = max(part.rfind(mark.encode()) for mark in marks)
            self._unbroken = self._unbroken + len(part) if end < 0 else len(part) - end - 1
            longest = max(longest, self._unbroken)
        return longest


def check_xls_extent(data: bytes | bytearray, name: str) -> None:
    """All sheets are loaded together, each as a rectangle, however few of its cells are filled."""
    extents = (struct.unpack("<IIHH", each) for each in _XLS_EXTENT.findall(data))
    cells = sum(rows * columns for _, rows, _, columns in extents if rows <= 1 << 16 and columns <= 1 << 8)
    if cells > limits.MAX_XLS_CELLS:
        raise InputError(
            f"{name} spans {cells:,} cells, over the limit of {limits.MAX_XLS_CELLS:,} for xls: clear any stray cells "
            "(Ctrl+End finds the last), or save it as xlsx"
        )
