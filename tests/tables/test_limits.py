"""Oversized input is refused before it is loaded: each file here would need far more memory than the command gets."""

import struct
import subprocess
import sys
import zipfile
import zlib

import openpyxl
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")

HEADER = "id,product,trade_date,tenor,notional,rate,side\n"
TRADE = "a,ois,2026-05-27,5Y,1m,7%,long\n"
XLS = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
CAPPED = """
import resource, sys
import zaronia_ql
from zaronia_ql.cli import main

zaronia_ql.schedule(zaronia_ql.OIS(trade_date="2026-05-27", tenor="1Y", notional=1, rate=0.07))  # loads the libraries
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 250_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        main(["schedule", path, "--format", "csv"])
    except SystemExit as end:
        print(f"exit {end.code}", end="\\0", file=sys.stderr)
"""


def packed_workbook(path):
    """Two gigabytes of spaces. Packing one piece and repeating it takes a moment, where packing them all would not."""
    piece, times, packer, checksum = b" " * 10_000_000, 200, zlib.compressobj(wbits=-15), 0
    packed = packer.compress(piece) + packer.flush(zlib.Z_FULL_FLUSH)
    for _ in range(times):
        checksum = zlib.crc32(piece, checksum)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/sharedStrings.xml", packed * times + packer.flush())
        part = archive.getinfo("xl/sharedStrings.xml")
        part.compress_type, part.file_size, part.CRC = zipfile.ZIP_DEFLATED, len(piece) * times, checksum


def stray_cell(address):
    def save(path):
        book = openpyxl.Workbook()
        for line in (HEADER, TRADE):
            book.active.append(line.strip().split(","))
        book.active[address] = "x"
        book.save(path)

    return save


def repeated(head, piece, megabytes):
    def save(path):
        with path.open("wb") as file:
            file.write(head)
            for _ in range(megabytes):
                file.write(piece * (1_000_000 // len(piece)))

    return save


def sparse(head, size):
    """It takes no space on the disk."""

    def save(path):
        with path.open("wb") as file:
            file.write(head)
            file.truncate(size)

    return save


def zipped(make):
    def save(path):
        make(inner := path.with_suffix(".inner.csv"))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.write(inner, "trades.csv")
        inner.unlink()

    return save


def text(content):
    return lambda path: path.write_text(content())


CASES = {
    "ordinary.csv": (text(lambda: HEADER + TRADE), 0, ""),
    "rows.csv": (text(lambda: HEADER + "a,b\n" * 5_000_001), 2, "rows, over the limit of 5,000,000"),
    "columns.csv": (text(lambda: HEADER + "a," * 20_000_000), 2, "columns, over the limit of 1,000"),
    "bytes.csv": (sparse(b"", 3_000_000_000), 2, "over the limit of 500 MB"),
    "line.csv": (sparse(HEADER.encode() + b"x" * 5_000, 475_000_000), 2, "over the limit of 1 MB for one line"),
    "line.zip": (zipped(repeated(HEADER.encode(), b"x", 20)), 2, "over the limit of 1 MB for one line"),
    "bytes.json": (sparse(b'[{"id": "a"},' * 500, 475_000_000), 2, "over the limit of 200 MB for JSON"),
    "rows.json": (repeated(b"[", b"{},", 30), 2, "over the limit of 2,000,000 records"),
    "record.json": (repeated(b'{"a": [', b"1.5,", 60), 2, "columns, over the limit of 1,000"),
    "values.json": (repeated(b"[", b'{"a":[' + b"1," * 40 + b"1]},", 60), 2, "limit of 15,000,000 values"),
    "value.json": (repeated(b'[{"id": "', b"x", 20), 2, "over the limit of 1 MB for one value"),
    "bytes.xls": (sparse(XLS, 400_000_000), 2, "over the limit of 60 MB for xls"),
    "corner.xls": (
        sparse(XLS + struct.pack("<HHIIHHH", 0x200, 14, 0, 65_536, 0, 256, 0), 9_000),
        2,
        "16,777,216 cells",
    ),
    "tenor.csv": (text(lambda: HEADER + TRADE.replace("5Y", "9999Y")), 1, "longer than the limit of 100 years"),
    "packed.xlsx": (packed_workbook, 2, "unpacks to over the limit of 500 MB"),
    "corner.xlsx": (stray_cell("XFD1048576"), 2, "row 1,048,576 and column 16,384, over the limit"),
    "bottom.xlsx": (stray_cell("Z1048576"), 2, "row 1,048,576 and column 26, over the limit"),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oversized")
    for name, (make, _, _) in CASES.items():
        make(folder / name)
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *(folder / name for name in CASES)], capture_output=True, text=True, check=False
    )
    for name in CASES:
        (folder / name).unlink()
    assert run.returncode == 0, run.stderr
    return dict(zip(CASES, run.stderr.split("\0"), strict=False))


@pytest.mark.parametrize("name", CASES)
def test_under_a_memory_cap(messages, name):
    _, code, message = CASES[name]
    assert messages[name].endswith(f"exit {code}"), messages[name]
    assert message in messages[name]
