"""Files as bytes, and bytes as text."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path
from typing import IO

from zaronia_ql.values.errors import InputError, warn

Check = Callable[[bytes, int], None]
"""Sees each piece of a file as it comes, with the file's size as far as that is known, and may refuse it."""
_PIECE_BYTES = 1 << 22
_MAX_SETTINGS_BYTES = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_all(file: IO[bytes], size: int, name: str, limit: int, check: Check | None = None) -> bytearray:
    """Refused unread if its `size` is over `limit` bytes. A pipe has no size to ask for, so it is read in pieces."""
    data = bytearray()
    while size <= limit and (piece := file.read(_PIECE_BYTES)):
        data += piece
        size = max(size, len(data))
        if check:
            check(piece, size)
    if size > limit:
        raise InputError(f"{name} is over the limit of {limit / 1e6:,.0f} MB: split it")
    return data


def read_bytes(path: Path, limit: int, check: Check | None = None) -> bytearray:
    try:
        with path.open("rb") as file:
            return read_all(file, path.stat().st_size, str(path), limit, check)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path") from None


def read_settings(path: Path) -> str:
    """A small file that is written by hand, with plain spaces and line ends."""
    text = decode(read_bytes(path, _MAX_SETTINGS_BYTES), path.name)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def encoding_of(head: bytes | bytearray) -> str | None:
    """UTF-16 or UTF-32, where a file's first bytes show one of them."""
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return encoding


def decode(data: bytes | bytearray, name: str) -> str:
    """Text in UTF-8, UTF-16 or UTF-32, or else in the Windows code page of English and Afrikaans."""
    encoding = encoding_of(data[:400])
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0" if encoding else data.decode("cp1252", errors="replace")
        if "\0" not in text and re.search(r"[^\x00-\x7f\xa0]{2}", text):
            warn(f"{name} is not UTF-8, and was read as Windows-1252. If its text looks wrong, save it as UTF-8")
    if "\0" in text:
        raise InputError(f"{name} is not a text file, or is cut short: save it again as CSV or xlsx")
    return text.removesuffix("\x1a")
