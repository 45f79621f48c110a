"""Refuses an oversized file from its bytes as they are read, before any of it is parsed."""

import re
import struct
from typing import Literal

from zaronia_ql.tables import limits
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.text import encoding_of

Form = Literal["zip", "xls", "json", "text"]
SEPARATORS = ",;\t|"
_HEAD_BYTES = 4096
_JSON_START = re.compile(r"\s*(```\w*\s*)?(\[\s*[{\]]|\{)")
_XLS_EXTENT = re.compile(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", re.DOTALL)
"""A sheet's DIMENSIONS record: its first row, the row after its last, and the same for its columns."""


def form_of(data: bytes | bytearray) -> Form:
    """The content decides, not the extension."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "zip" if data.startswith(b"PK") else "xls"
    head = data[:_HEAD_BYTES].decode(encoding_of(data[:400]) or "utf-8", errors="ignore").lstrip("\ufeff")
    return "json" if _JSON_START.match(head) else "text"


class Gauge:
    """Counts what decides the memory that a file will take."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._form: Form | None = None
        self._counts = dict.fromkeys(SEPARATORS + "\n\r{[", 0)
        self._line = 0

    def __call__(self, piece: bytes, size: int) -> None:
        self._form = self._form or form_of(piece)
        if self._form in ("json", "xls"):
            limit = limits.MAX_JSON_BYTES if self._form == "json" else limits.MAX_XLS_BYTES
            self._refuse(
                size > limit,
                f"is over the limit of {limit / 1e6:,.0f} MB for {self._form}: save it as CSV, or split it",
            )
        if self._form in ("json", "text"):
            for mark in self._counts if self._form == "text" else ",{[":
                self._counts[mark] += piece.count(mark.encode())
            (self._check_json if self._form == "json" else self._check_text)(piece)

    def _refuse(self, is_over: bool, problem: str) -> None:
        if is_over:
            raise InputError(f"{self._name} {problem}")

    def _check_json(self, _: bytes) -> None:
        records, values = self._counts["{"], self._counts[","] + self._counts["["]
        limits.check_size(
            self._name, records, values // max(records, 1) if values > limits.MAX_SPARSE_CELLS else 0, "at least "
        )
        self._refuse(
            values > limits.MAX_JSON_VALUES,
            f"has over the limit of {limits.MAX_JSON_VALUES:,} values for JSON: save it as CSV",
        )

    def _check_text(self, piece: bytes) -> None:
        lines = max(self._counts["\n"], self._counts["\r"])
        limits.check_size(self._name, lines, max(map(self._counts.__getitem__, SEPARATORS)) // (lines + 1), "at least ")
        step = limits.MAX_LINE_BYTES // 4
        for start in range(0, len(piece), step):
            part = piece[start : start + step]
            end = max(part.rfind(b"\n"), part.rfind(b"\r"))
            self._line = self._line + len(part) if end < 0 else len(part) - end - 1
            self._refuse(
                self._line > limits.MAX_LINE_BYTES,
                f"has a line over the limit of {limits.MAX_LINE_BYTES / 1e6:,.0f} MB: give a table, a row a line",
            )


def check_xls_extent(data: bytes | bytearray, name: str) -> None:
    """All sheets are loaded together, each as a rectangle, however few of its cells are filled."""
    extents = (struct.unpack("<IIHH", each) for each in _XLS_EXTENT.findall(data))
    cells = sum(rows * columns for _, rows, _, columns in extents if rows <= 1 << 16 and columns <= 1 << 8)
    if cells > limits.MAX_XLS_CELLS:
        raise InputError(
            f"{name} spans {cells:,} cells, over the limit of {limits.MAX_XLS_CELLS:,} for xls: clear any stray cells "
            "(Ctrl+End finds the last), or save it as xlsx"
        )
