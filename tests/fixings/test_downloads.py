"""Publishers' layouts, whose index a file holds, and slips. The rates are illustrative."""

import csv
import io
import json
from datetime import date

import openpyxl
import pandas as pd
import pytest

import zaronia_ql as zq
from zaronia_ql.fixings.reading import read_histories

FRIDAY, TUESDAY = date(2026, 5, 22), date(2026, 5, 26)  # the Monday between is closed in London and New York
TWO_DAYS = ((FRIDAY, 0.0371), (TUESDAY, 0.03725))
SONIA = "Daily Sterling overnight index average (SONIA) rate"
FED = "Effective Date,Rate Type,Rate (%),1st Percentile (%),Volume ($Billions),SOFR Index,Revision Indicator (Y/N)"
LAYOUTS = {
    "Bank of England, web": (
        "SONIA",
        f'"Date","{SONIA}  \t\t[a] [b] \t\tIUDSOIA"\n"26 May 26","3.725"\n"22 May 26","3.71"\n',
    ),
    "Bank of England, database": (
        "SONIA",
        f"SERIES,DESCRIPTION\nIUDSOIA,{SONIA}\n\nDATE,IUDSOIA\n22 May 2026,3.71\n26 May 2026,3.725",
    ),
    "Bank of England, long": ("SONIA", "DATE,SERIES,VALUE\n22 May 2026,IUDSOIA,3.71\n26 May 2026,IUDSOIA,3.725"),
    "FRED": ("SOFR", "observation_date,SOFR\n2026-05-22,3.71\n2026-05-25,\n2026-05-26,3.725"),
    "FRED, older": ("SONIA", "DATE,IUDSOIA\n2026-05-22,3.71\n2026-05-25,.\n2026-05-26,3.725"),
    "FRED, titled": (
        "SOFR",
        'FRED Graph Observations\nSOFR,"Secured Overnight Financing Rate, Percent, Daily"\n\nFrequency: Daily\n'
        "observation_date,SOFR\n2026-05-22,3.71\n2026-05-25,#N/A\n2026-05-26,3.725",
    ),
    "New York Fed": ("SOFR", f"{FED}\n05/26/2026,SOFR,3.725,3.6,3100,,\n05/22/2026,SOFR,3.71,3.6,3000,,Y"),
    "New York Fed, older": (
        "SOFR",
        'DATE, BENCHMARK NAME ,"RATE\n(PERCENT)","1ST\n(PERCENT)"\n05/26/2026,SOFR,3.725,3.6\n05/22/2026,SOFR,3.71,3.6',
    ),
    "SARB, saved by Excel": (
        "ZARONIA",
        'Selections,,,\n"Selected benchmarks: ZARONIA,",,,\nDate,ZARONIA,Date,ZARONIA\n'
        "2026/05/26,3.725,,\n2026/05/22,3.71,,\n2026/05/26,3.725,,",
    ),
}


def as_workbook(text, path):
    book = openpyxl.Workbook()
    book.active.append(["FRED Graph Observations"])
    sheet = book.create_sheet("Results")
    for row in csv.reader(io.StringIO(text)):
        sheet.append([float(cell) if cell.replace(".", "", 1).isdigit() else cell or None for cell in row])
    book.save(path)
    return path


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_download_gives_its_index_without_a_word(write, tmp_path, name):
    index, text = LAYOUTS[name]
    for path in (write("download.csv", text), write("u.txt", text, "utf-16"), as_workbook(text, tmp_path / "d.xlsx")):
        assert zq.read_fixings(path) == zq.Fixings(index=index, rates=TWO_DAYS)


def test_the_new_york_feds_web_service(write):
    records = ",".join(
        f'{{"effectiveDate": "{day}", "type": "SOFR", "percentRate": {rate}, "revisionIndicator": ""}}'
        for day, rate in ((FRIDAY, 3.71), (TUESDAY, 3.725))
    )
    assert zq.read_fixings(write("search.json", f'{{"refRates": [{records}]}}')) == zq.Fixings(
        index="SOFR", rates=TWO_DAYS
    )


def test_the_sarbs_file_after_pandas_has_read_it():
    frame = pd.read_csv(io.StringIO(LAYOUTS["SARB, saved by Excel"][1]), skiprows=2)
    assert zq.read_fixings(frame).rates == TWO_DAYS


def rows(header, *cells, title=""):
    return f"{title}\n{header}\n" + "".join(
        ",".join([str(day), *cells, f"{rate * 100:g}"]) + "\n" for day, rate in TWO_DAYS
    )


@pytest.mark.parametrize(
    ("name", "text", "index"),
    [
        ("f.csv", rows("date,Ticker,rate", "SOFRRATE Index"), "SOFR"),
        ("f.csv", rows("date,Description,rate", "Secured Overnight Financing Rate"), "SOFR"),
        ("f.csv", rows("date,ccy,rate", "GBP"), "SONIA"),
        ("f.csv", rows("date,Index Name,rate", "USD-SOFR-1D"), "SOFR"),
        ("f.csv", rows("date,rate", title="SOFR by day"), "SOFR"),
        ("f.csv", rows("date,Note,rate", "SOFR"), "SOFR"),
        ("f.csv", rows("date,rate", title="Sonia fixings (BoE)"), "SONIA"),
        ("f.csv", rows("date,Base Rate,rate", "SOFR"), "SOFR"),
        ("f.csv", rows("date,Description,rate", "SOFR as published in New York"), "SOFR"),
        ("f.csv", rows("date,rate\n,USD"), "SOFR"),
        ("f.csv", rows("date,rate", title="US dollar overnight rate"), "SOFR"),
        ("f.csv", rows("date,rate", title="Prepared by Sonia Naidoo\nSterling Capital"), "ZARONIA"),
        ("f.json", json.dumps({"SOFR": [{"date": str(day), "value": rate} for day, rate in TWO_DAYS]}), "SOFR"),
        ("f.csv", rows("date,rate (USD)"), "SOFR"),
        ("f.csv", rows("date,rate", title="SONIA, from the treasury system"), "SONIA"),
        ("f.csv", rows("date,rate", title="USD overnight fixings"), "SOFR"),
        ("f.csv", rows("date,index,tenor,rate", "JIBAR", "6M"), "JIBAR6M"),
        ("f.csv", rows("date,index,rate", "AUD-BBR-BBSW 6M"), "BBSW6M"),
        ("f.csv", rows("date,index,rate", "GBP-WMBA-SONIA-COMPOUND"), "SONIA"),
        ("Jibar 12 month.csv", rows("date,Jibar"), "JIBAR12M"),
        ("jibar_fallback_inputs.csv", rows("date,ZARONIA"), "ZARONIA"),
        ("f.csv", rows("date,SOFR", title="Treasury Repo Reference Rates"), "SOFR"),
    ],
)
def test_whatever_names_the_index_is_believed(write, name, text, index):
    assert zq.read_fixings(write(name, text)) == zq.Fixings(index=index, rates=TWO_DAYS)
    if index != "ZARONIA":
        with pytest.raises(zq.InputError, match=f"are for {index}"):
            zq.compound(write(name, text), FRIDAY, TUESDAY, index="ZARONIA")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("ZARONIA.csv", rows("date,SOFR"), "rows say SOFR, and the name 'ZARONIA' says ZARONIA"),
        ("f.csv", rows("date,ZARONIA", title="SOFR history"), "its title says SOFR"),
        ("f.csv", rows("date,ccy,ZARONIA", "USD"), "column ccy says 'USD'"),
        ("f.csv", rows("date,index,Series,rate", "ZARONIA", "IUDSOIA"), "row 3: .* cannot both be right"),
        ("f.csv", rows("date,ccy,rate", "EUR"), "says 'EUR'. We have only"),
        ("f.csv", rows("date,Series,rate", "EFFR"), "says 'EFFR'. We have only"),
        ("f.csv", rows("date,rate", title="Effective Federal Funds Rate"), "says Federal Funds"),
        ("ZARONIA.csv", rows("date,rate", title="Jibar fixings from the JSE"), "cannot both be right"),
        ("f.csv", rows("date,rate", title="ZARONIA 3M compounded average"), "an average or percentile"),
        ("f.csv", rows("date,rate", title="South African prime lending rate"), "says prime lending rate"),
        ("SOFR99.csv", rows("date,SOFR99"), "no column rate"),
        ("ESTR.csv", rows("date,rate"), "says ESTR"),
        ("f.csv", rows("date,index,tenor,rate", "ZARONIA", "3M"), "cannot both be right"),
        ("f.csv", rows("date,index,rate", "AUD-BBSW"), "which BBSW"),
        ("f.csv", rows("date,SOFR Index"), "no column rate"),
        ("f.csv", rows("date,30-Day Average SOFR"), "no column rate"),
    ],
)
def test_a_conflict_or_another_series_is_refused(write, name, text, message):
    with pytest.raises(zq.InputError, match=message):
        zq.read_fixings(write(name, text))


def test_a_key_or_a_name_in_python_is_believed_too():
    series = pd.Series(dict(TWO_DAYS), name="USD-SOFR")
    assert zq.read_fixings(series).index == "SOFR"
    for source in (series, zq.read_fixings(series), series.rename_axis("date").reset_index()):
        with pytest.raises(zq.InputError, match="its key says ZARONIA"):
            zq.Market(TUESDAY, fixings={"ZARONIA": source})


def test_a_column_an_index_or_a_tenor(write):
    wide = read_histories(write("f.csv", "date,ZARONIA,SOFR,3M Jibar\n2026-05-22,6.6,3.7,\n2026-05-25,6.61,,6.9"))
    assert {name: len(each.rates) for name, each in wide.items()} == {"ZARONIA": 2, "SOFR": 1, "JIBAR3M": 1}
    jibar = read_histories(write("Jibar.csv", "date,1M,3M\n2026-05-22,6.8,6.9"))
    assert {name: each.rates[0][1] for name, each in jibar.items()} == {"JIBAR1M": 0.068, "JIBAR3M": 0.069}


def test_rows_and_columns_of_other_series_are_named(write):
    with pytest.warns(zq.DataWarning, match="rows are not used where column index says 'ZARONA'"):
        zq.read_fixings(write("f.csv", "date,index,rate\n2026-05-22,ZARONIA,6.6\n2026-05-25,ZARONA,6.6"))
    with pytest.warns(zq.DataWarning, match="not used: column 'DFF'"):
        assert zq.read_fixings(write("fredgraph.csv", rows("DATE,DFF,SOFR", "3.6"))).rates == TWO_DAYS


def test_an_indexs_own_column_outranks_a_vague_one(write):
    with pytest.warns(zq.DataWarning, match="not used: column 'Close'"):
        assert zq.read_fixings(write("f.csv", rows("date,Close,SOFR", "18.2"))) == zq.Fixings(
            index="SOFR", rates=TWO_DAYS
        )
    with pytest.raises(zq.InputError, match="'Date' both give date"):
        zq.read_fixings(write("f.csv", rows("Date,Effective Date,rate", "2026-05-21")))


def test_a_publishers_frame_keeps_its_publishers_unit():
    frame = pd.DataFrame({"observation_date": ["2021-03-01"], "SOFR": [0.02]})
    with pytest.warns(zq.DataWarning, match="taken as percent"):
        assert zq.read_fixings(frame).rates == ((date(2021, 3, 1), 0.0002),)


def test_percent_in_a_frame_or_series_gets_a_files_care():
    day = date(2019, 3, 1)
    assert zq.read_fixings(pd.Series({day: 0.7053}), "SONIA").rates == ((day, 0.007053),)  # 70% is no fixing
    with pytest.warns(zq.DataWarning, match=r"column rate: '0.05' is taken as a decimal, 5.0000%"):
        assert zq.read_fixings(pd.Series({day: 0.05}), "SONIA").rates == ((day, 0.05),)
    for name, rate in (("SONIA (%)", 0.0005), ("SONIA (decimal)", 0.05)):
        assert zq.read_fixings(pd.Series({day: 0.05}, name=name)).rates == ((day, rate),)
    with pytest.warns(zq.DataWarning, match="0.0660%"):
        zq.read_fixings({TUESDAY: 0.00066})  # divided by 100 twice


def week(*rates):
    return "date,rate\n" + "".join(
        f"2026-05-{day},{rate}\n" for day, rate in zip((11, 12, 13, 14, 15, 18, 19), rates, strict=False)
    )


@pytest.mark.parametrize(
    ("rates", "named"),
    [
        ((6.61, 6.6, 6.16, 6.61, 6.62), [13]),
        ((6.61, 7.6, 6.61), [12]),
        ((6.61, 6.6, 0.661, 0.661, 6.61, 6.6, 6.61), [13, 14]),
        ((16.61, 6.6, 6.61, 6.61), [11]),
        ((6.61, 6.6, 6.61, 0), [14]),
        ((6.61, 6.6, "", 6.61), [13]),
        ((6.61, 6.6, 6.61, "N/A"), [14]),
    ],
)
def test_a_slip_is_named_by_row_and_date(write, rates, named):
    with pytest.warns(zq.DataWarning) as caught:
        zq.read_fixings(write("ZARONIA.csv", week(*rates)))
    lines = str(caught[0].message).splitlines()
    assert [line.split(": ")[0] for line in lines] == [f"ZARONIA.csv, row {day - 9}" for day in named]
    assert all(f"2026-05-{day}" in line for day, line in zip(named, lines, strict=True))


@pytest.mark.parametrize("rates", [(6.61, 6.6, 5.6, 5.61, 5.6), (6.61, 6.6, 6.61, 5.61), (6.61, 6.6, 6.8, 6.61, 6.6)])
def test_a_cut_or_a_month_end_is_none(write, rates):
    assert len(zq.read_fixings(write("ZARONIA.csv", week(*rates))).rates) == len(rates)


@pytest.mark.parametrize("name", ["SARB-benchmark-data.csv", "SOFR.csv", "RBA-f1-data.csv", "SARB-web-api.json"])
def test_real_history_gives_no_warning(public_data, name):
    assert all(len(each.rates) > 100 for each in read_histories(public_data(name)).values())


def test_a_header_alone_is_named(write):
    with pytest.warns(zq.DataWarning, match="SOFR.csv has no rows below its header"):
        zq.Market(TUESDAY, fixings=[write("SOFR.csv", "date,rate\n"), write("ZARONIA.csv", week(6.6))])


@pytest.mark.parametrize("extra", ["event\n,\nJibar cessation announced", "days\n4\n1", "Day\nFri\nTue"])
def test_a_remark_or_a_count_of_days_changes_nothing(write, extra):
    header, *cells = (cell.strip(",") for cell in extra.split("\n"))
    lines = (f"{day},{rate},{cell}" for (day, rate), cell in zip(TWO_DAYS, cells, strict=True))
    with pytest.warns(zq.DataWarning, match=f"not used: column '{header}'"):
        assert zq.read_fixings(write("ZARONIA.csv", "\n".join([f"date,rate,{header}", *lines]))).rates == TWO_DAYS
