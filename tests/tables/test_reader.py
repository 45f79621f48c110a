import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest

import zaronia_ql as zq
from zaronia_ql.tables import limits

HEADER = "id,product,trade_date,tenor,notional,rate,side"
CLEAN = f"{HEADER}\né,ois,2026-03-04,2.5Y,1500000.5,0.0725,long\nb,ois,2026-05-27,1M,2000000,0.06875,short\n"
EXPECTED = [
    zq.OIS(id="é", trade_date=date(2026, 3, 4), tenor="2.5Y", notional=1_500_000.5, rate=0.0725, side="long"),
    zq.OIS(id="b", trade_date=date(2026, 5, 27), tenor="1M", notional=2e6, rate=0.06875, side="short"),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize(("separator", "newline"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), (" | ", "\n")])
def test_encodings_and_separators(write, encoding, separator, newline):
    assert zq.read_trades(write("t.csv", CLEAN.replace(",", separator).replace("\n", newline), encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "Desk book;;\n\nTrade ID;Product;Trade Date;TENOR;Nominal;Fixed rate;Direction;Desk\n"
        "é;OIS;04/03/2026;2.5y;R1 500 000,50;7,25;Pay;x\n;;;\nb;OIS;27/05/2026;1m;2m;6,875;Receive;y\n;;\n",
        "id,product,trade_date,tenor,notional (m),rate (bp),side\n"
        "é,ois,3/4/2026,2.5Y,1.5000005,725,buy\nb,ois,5/27/2026,1M,2,687.5,sell",
        f'sep=,\n{HEADER}\n,,,,ZAR,%,\né,ois,46085,2.5Y,"1,500,000.50",7.25,long\n{HEADER}\nb,ois,46169,1M,2e6,6.875%,short',
        '{"trades": [{"id": "é", "product": "ois", "trade_date": "4 Mar 2026", "tenor": "2.5Y", "notional": 1500000.5,'
        '"rate": 0.0725, "side": "long"}, {"id": "b", "product": "ois", "trade_date": 20260527, "tenor": "1M",'
        '"notional": "2m", "rate": "6.875%", "side": "short"}]}',
    ],
)
def test_files_as_people_save_them(write, text):
    assert zq.read_trades(write("t.csv", text)) == EXPECTED


def test_workbook_dates_and_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Book")
    sheet.append(["A title"])
    sheet.append([*HEADER.split(","), "Spread (%)"])
    sheet.append([7, "ois", date(2026, 3, 4), "1Y", 1e6, 0.0725, "long", 0.0102])
    sheet.append([8, "ois", date(2026, 3, 4), "1Y", 1e6, 0.0725, "long", 1.02])
    sheet["H3"].number_format = sheet["F3"].number_format = "0.00%"
    book.save(tmp_path / "t.xlsx")
    trades = zq.read_trades(tmp_path / "t.xlsx")
    assert [(t.id, t.rate, t.spread) for t in trades] == [("7", 0.0725, 0.0102), ("8", 0.0725, 0.0102)]
    for cell in ("#N/A", "=A1*2"):  # neither may pass for a blank spread
        sheet["H4"] = cell
        book.save(tmp_path / "t.xlsx")
        with pytest.raises(zq.InputError, match="row 4, column Spread"):
            zq.read_trades(tmp_path / "t.xlsx")


def test_a_dataframe_reads_as_its_file_does(write):
    assert zq.read_trades(pd.read_csv(write("t.csv", CLEAN), parse_dates=["trade_date"], index_col="id")) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\na,ois,04/03/2026,1Y,1m,7%,long", r"t.csv, column trade_date: .*\(dd/mm/yyyy\)"),
        (f"{HEADER}\na,ois,14/03/2026,1Y,1m,7%,long\nb,ois,03/14/2026,1Y,1m,7%,long", "has the day first and"),
        (CLEAN.replace("0.0725", "7.25"), "not all in one unit: row 3 has '0.06875' and row 2 has '7.25'"),
        (CLEAN.replace("0.0725", "7.25").replace("0.06875", "96.5"), "row 3, column rate: '96.5' would be 96.5000%"),
        (f"{HEADER},spread\na,ois,2026-03-04,1Y,1m,7%,long,2", r"may be in bp or percent.*'spread \(bp\)'"),
        (f"{HEADER}\na,ois,2026-03-04,1Y,1m,7.25,long\nb,ccbs,2026-03-04,1Y,1m,2,long", "'2' may be in bp or percent"),
        (f"{HEADER},spread\na,ois,2026-03-04,1Y,1m,7.25,long,0.0102", "may be in decimal or percent"),
        (CLEAN.replace("rate", "rate (%)"), "would be only 0.0725%"),
        (CLEAN.replace("rate", "rate (NACQ)"), "unit or note that we do not know"),
        (f"{HEADER},spred\na,ois,2026-03-04,1Y,1m,7%,long,1%", "misspelt 'spread'"),
        (f"{HEADER},Rate\na,ois,2026-03-04,1Y,1m,7%,long,8%", "both give rate"),
        (f"{HEADER}\na,ois,2026-03-04,1Y,1m,7%,long,1%", "more cells than the header"),
        (f"{HEADER},Tenor\na,ois,2026-03-04,15Y,1m,7%,long,1.5Y", "both give tenor"),
        (f"{HEADER},Strike\na,cap,2026-03-04,1Y,1m,ATM+50bp,long,ATM-50bp", "both give rate"),
        (f"{HEADER},Deal Date\na,ois,2026-1-12,1Y,1m,7%,long,2026-11-2", "both give trade_date"),
        (f"{HEADER},Gearing Factor\na,ois,2026-03-04,1Y,1m,7%,long,-1", "'-1': it may be a term"),
        (f"{HEADER}\na,ois,2026-03-04,1Y,USD 1m,7%,long", "it is in USD"),
        (f"{HEADER},currency\na,ois,2026-03-04,1Y,$1m,4%,long,USD", "write USD or AUD"),
        (f"{HEADER}\na,ois,2026-03-04,1Y,1.500,7%,long".replace(",", ";"), "decimals or thousands"),
        (CLEAN.replace("é", '"é'), "opened and not closed"),
        ("id,product\na,ois", "no column trade_date, notional, rate, side"),
        (HEADER, "no trades"),
        ("", "is empty"),
        ("\0\1\2binary", "not a text file"),
    ],
)
def test_it_never_guesses(write, text, message):
    with pytest.raises(zq.InputError, match=message):
        zq.read_trades(write("t.csv", text))


def test_a_column_that_says_the_same_again_is_let_be(write):
    text = f"{HEADER},Strike,Deal Date,Gearing Factor\na,cap,2026-03-04,1Y,1m,ATM-50bp,long,atm - 50 BP,2026/03/04,1"
    assert zq.read_trades(write("t.csv", text))[0].rate == "ATM-50bp"


def test_a_dataframe_in_percent_does_not_have_its_spread_taken_as_a_decimal(write):
    frame = pd.read_csv(write("t.csv", f"{HEADER},spread\na,ois,2026-03-04,1Y,1m,7.25,long,0.1"))
    assert zq.read_trades(frame)[0].spread == 0.001


def test_all_bad_rows_are_named_at_once(write):
    with pytest.raises(zq.InputError) as error:
        zq.read_trades(write("t.csv", f"{HEADER}\na,ois,never,1Y,1m,n/a,long\n\nb,ois,2026-03-04,1Q,1m,7%,long"))
    assert all(part in str(error.value) for part in ("row 2, column trade_date", "row 2, column rate", "row 4: tenor"))


def test_oversized_input_is_refused(write, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "sparse.xlsx")
    with pytest.raises(zq.InputError, match="over the limit"):
        zq.read_trades(tmp_path / "sparse.xlsx")
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 200_000)
    for path in (tmp_path / "packed.xlsx", write("rows.csv", CLEAN), write("bytes.csv", "x" * 100_001)):
        with pytest.raises(zq.InputError, match="over the limit"):
            zq.read_trades(path)
