"""What a workbook shows beyond its cells' values, and workbooks that are damaged or not xlsx."""

import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import zaronia_ql as zq

HEADER = ["product", "trade_date", "tenor", "notional", "rate", "side"]
ROW = ["ois", date(2026, 5, 27), "5Y", 1e6, "4.25%", "pay"]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def trades(book, folder):
    book.save(folder / "t.xlsx")
    return zq.read_trades(folder / "t.xlsx")


def write_ods(path, rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">{rows}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(*cells):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    percent = '<table:table-cell office:value-type="percentage" office:value="{}"/>'
    inner = "".join((percent if isinstance(cell, float) else text).format(cell) for cell in cells)
    return f"<table:table-row>{inner}</table:table-row>"


def ods_gap(rows):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )


@pytest.mark.parametrize(
    ("value", "number_format", "spread"),
    [(0.5, '0.0"bp"', 0.00005), (2, r"0\ \b\p", 0.0002), (0.02, '0.00"%"', 0.0002), (0.0002, "[Blue]0.00%_)", 0.0002)],
)
def test_a_unit_in_the_number_format_counts(tmp_path, value, number_format, spread):
    book = workbook([*HEADER, "spread"], [*ROW, value])
    book.active["G2"].number_format = number_format
    assert trades(book, tmp_path)[0].spread == spread


@pytest.mark.parametrize(
    ("value", "number_format"), [(1.125, '"R"0.000"m"'), (1_125_000, '0.000,,"m"'), (1_125_000, '"R"#,##0.00')]
)
def test_an_amount_is_read_as_it_is_shown(tmp_path, value, number_format):
    book = workbook(HEADER, ROW)
    book.active["D2"], book.active["D2"].number_format = value, number_format
    assert trades(book, tmp_path)[0].notional == 1_125_000


def test_a_cell_merged_down_holds_for_each_row(tmp_path):
    book = workbook([*HEADER, "currency"], [None, None, None, None, "%"], [*ROW, "USD"], ROW)
    for cells in ("A1:A2", "G3:G4"):
        book.active.merge_cells(cells)
    assert [trade.currency for trade in trades(book, tmp_path)] == ["USD", "USD"]


def test_dates_that_count_from_1904(tmp_path):
    book = workbook(HEADER, ROW)
    book.epoch = CALENDAR_MAC_1904
    assert trades(book, tmp_path)[0].trade_date == date(2026, 5, 27)


def test_formatting_far_away_is_not_a_stray_cell(tmp_path):
    book = workbook(HEADER, ROW)
    book.active["ZZ900000"].number_format = "0.00%"
    assert len(trades(book, tmp_path)) == 1


def test_a_damaged_workbook_is_refused_or_read_right(tmp_path):
    expected = trades(workbook(HEADER, ROW), tmp_path)
    sound = (tmp_path / "t.xlsx").read_bytes()
    for at in range(4, len(sound), 23):
        for data in (sound[:at], sound[:at] + bytes([sound[at] ^ 0xFF]) + sound[at + 1 :]):
            (tmp_path / "t.xlsx").write_bytes(data)
            try:
                found = zq.read_trades(tmp_path / "t.xlsx")
            except zq.InputError:
                continue
            assert found == expected


def test_an_ods_number_that_may_be_a_percent_cell_is_not_guessed(tmp_path):
    def read(header):
        rows = ods_row(*HEADER, header) + ods_row(*map(str, ROW), 0.0102) + ods_gap(1_048_574)
        return zq.read_trades(write_ods(tmp_path / "t.ods", rows))

    assert read("spread (decimal)")[0].spread == 0.0102
    with pytest.raises(zq.InputError, match="may be a percent cell"):
        read("spread (%)")


def test_a_far_cell_in_an_ods_file_is_refused(tmp_path):
    path = write_ods(tmp_path / "t.ods", ods_row(*HEADER) + ods_gap(900_000) + ods_row("x"))
    with pytest.raises(zq.InputError, match="row 900,002 and column 6, over the limit"):
        zq.read_trades(path)


def test_an_ods_keeps_its_format_version(tmp_path):
    path = write_ods(tmp_path / "t.ods", ods_row("date", "rate") + ods_row("2026-05-27", "7%"))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr(
            "meta.xml",
            '<o:document-meta xmlns:o="office" xmlns:m="meta"><o:meta>'
            '<m:user-defined m:name="format_version" m:value-type="float">2</m:user-defined>'
            "</o:meta></o:document-meta>",
        )
    with pytest.raises(zq.InputError, match=r"t\.ods: format version 2"):
        zq.read_fixings(path)


def test_damaged_properties_state_no_version(tmp_path):
    expected = trades(workbook(HEADER, ROW), tmp_path)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "a") as archive:
        archive.writestr("docProps/custom.xml", "<Properties")
    assert list(zq.read_trades(tmp_path / "t.xlsx")) == list(expected)
