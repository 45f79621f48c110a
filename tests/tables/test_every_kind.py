"""Each kind of input file gives the same values, however it was saved."""

import re
from datetime import date, time

import openpyxl
import pytest
from openpyxl.packaging.custom import IntProperty, StringProperty

import zaronia_ql as zq
from zaronia_ql.curves.meetings import read_meetings
from zaronia_ql.curves.reading import read_quotes
from zaronia_ql.curves.saved import read_curves
from zaronia_ql.dates.holidays import read_holidays
from zaronia_ql.jse import contributions
from zaronia_ql.reference_rates.transactions import read_transactions
from zaronia_ql.values.errors import DataWarning
from zaronia_ql.volatility.reading import read_vols

DAY, JULY = date(2026, 5, 27), date(2026, 7, 23)
ISO = r"(\d{4})-(\d\d)-(\d\d)"


def transactions(path):
    found = read_transactions(path, zq.convention("ZARIBOR-BENCHMARK"))
    return [*found.rate, *found.amount, *found.minute, *(found.maturity - found.day)]


def contribution(path):
    return contributions.read_quotes(path, ["A"], zq.convention("JSE-BOND-OPTIONS"), "A")["A"]


KINDS = {
    "trades": (
        "id,product,trade_date,tenor,notional,rate,side\na,ois,2026-05-27,5Y,1500000.5,7.25%,pay",
        lambda path: [(t.trade_date, t.notional, t.rate) for t in zq.read_trades(path)],
        [(DAY, 1_500_000.5, 0.0725)],
    ),
    "quotes": (
        "instrument,tenor,quote\nzaronia_ois,1Y,7.125%\nusdzar_spot,,16.45\nusdzar_fx_swap,2Y,1.125",
        lambda path: [quote.value for quote in read_quotes(path, DAY)[0]],
        [0.07125, 16.45, 1.125],
    ),
    "curves": (
        "curve,date,discount_factor\nZARONIA,2026-05-27,1\nZARONIA,2026-07-23,0.989",
        lambda path: [(each.dates, each.discount_factors) for each in read_curves(path, DAY)[0]],
        [((DAY, JULY), (1, 0.989))],
    ),
    "vols": (
        "instrument,expiry,tenor,strike,quote,model\ncap,,2Y,7.5%,82.5bp,normal\nswaption,1Y,5Y,ATM,15.5%,black",
        lambda path: [(q.tenor, q.strike, q.format, q.value) for q in read_vols(path, DAY)[0]],
        [("2Y", 0.075, "normal_vol", 0.00825), ("1Y5Y", "ATM", "black_vol", 0.155)],
    ),
    "fixings": ("date,rate\n2026-05-27,6.855%", lambda path: list(zq.read_fixings(path).rates), [(DAY, 0.06855)]),
    "holidays": ("calendar,date\nZAJO,2026-07-23", read_holidays, {("ZAJO", JULY)}),
    "meetings": ("date\n2026-07-23\n2026-09-03", read_meetings, (JULY, date(2026, 9, 3))),
    "scenarios": (
        "scenario,instrument,tenor,shift\nSteep,zaronia_ois,2Y,-12.5bp\nSTEEP,zaronia_ois,10Y,0.15%",
        lambda path: [(each.name, each.shifts) for each in zq.Scenario.read(path)],
        [("Steep", (("zaronia_ois", "2Y", -0.00125), ("zaronia_ois", "10Y", 0.0015)))],
    ),
    "transactions": (
        "date,time,bank,counterparty_type,rate,amount,maturity_date\n"
        "2026-05-27,09:30,A,commercial_bank,6.755%,320000000,2026-05-28",
        transactions,
        [0.06755, 320e6, 570, 1],
    ),
    "contribution": ("expiry,tenor,strike,vol\n2026-07-23,2Y,ATM,13.25%", contribution, {(JULY, 24, 1.0): 0.1325}),
    "blocks": (
        "Vols: ATM\nExpiry,1y,2y\n2026-07-23,10.5%,14%",
        contribution,
        {(JULY, 12, 1.0): 0.105, (JULY, 24, 1.0): 0.14},
    ),
}
TEXT_FORMS = {
    "clean": lambda text: text,
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "tabs and day first": lambda text: re.sub(ISO, r"\3/\2/\1", text).replace(",", "\t"),
    "titles and empty rows": lambda text: "Desk file\nDate,2026-01-15\n\n" + text.replace("\n", "\n\n"),
}


def cell_of(text):
    """The value and number format that a spreadsheet user would have."""
    if re.fullmatch(ISO, text):
        return date.fromisoformat(text), "dd/mm/yyyy"
    if re.fullmatch(r"\d\d:\d\d", text):
        return time.fromisoformat(text), "hh:mm"
    if match := re.fullmatch(r"(-?[\d.]+)(%|bp|)", text):
        return float(match[1]) / (100 if match[2] == "%" else 1), {"%": "0.00%", "bp": '0.0"bp"', "": "0.00"}[match[2]]
    return text or None, "General"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", TEXT_FORMS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_files(write, kind, form, encoding):
    text, read, expected = KINDS[kind]
    assert read(write("file.csv", TEXT_FORMS[form](text), encoding)) == expected


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("left", [1, 3])
def test_workbooks_with_titles_real_dates_and_percent_cells(tmp_path, kind, left):
    text, read, expected = KINDS[kind]
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Data")
    sheet.append(["Desk file"])
    sheet.append(["Date:", date(2026, 1, 15)])
    sheet.merge_cells("A1:D1")
    for row, line in enumerate(text.splitlines(), 4):
        for column, typed in enumerate(line.split(","), left):
            cell = sheet.cell(row, column)
            cell.value, cell.number_format = cell_of(typed)
    book.save(tmp_path / "file.xlsx")
    assert read(tmp_path / "file.xlsx") == expected


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_of_a_later_format_is_refused(tmp_path, kind):
    text, read, expected = KINDS[kind]

    def saved_with(custom_property):
        book = openpyxl.Workbook()
        for line in text.splitlines():
            book.active.append(line.replace("1.125", "1.1250").split(","))
        book.custom_doc_props.append(custom_property)
        book.save(tmp_path / "file.xlsx")
        return tmp_path / "file.xlsx"

    assert read(saved_with(IntProperty("format_version", 1))) == expected
    assert read(saved_with(IntProperty("revision", 2))) == expected
    for later in (IntProperty("format_version", 2), StringProperty("format_version", "2")):
        with pytest.raises(zq.InputError, match=r"^file\.xlsx: format version 2 .* upgrade"):
            read(saved_with(later))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "blocks"])
def test_a_table_of_a_later_format_is_refused(write, kind):
    text, read, _ = KINDS[kind]
    header, *rows = text.splitlines()
    with pytest.raises(zq.InputError, match=r"^file\.csv: format version 2 .* upgrade"):
        read(write("file.csv", "\n".join([f"{header},format_version", *(f"{row},2" for row in rows)])))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "blocks"])
def test_a_footnote_is_set_aside_with_a_warning(write, kind):
    text, read, expected = KINDS[kind]
    with pytest.warns(DataWarning, match="'Source: the desk' is taken as a footer"):
        assert read(write("file.csv", f"{text}\n\nSource: the desk\n")) == expected


def test_a_total_is_set_aside_but_a_trade_named_total_is_not(write):
    text, read, expected = KINDS["trades"]
    with pytest.warns(DataWarning, match="row 3: 'Total'"):
        assert read(write("t.csv", f"{text}\nTotal,,,,1500000.5,,")) == expected
    for row in ("Total,ois,2026-05-27,5Y,1m,,pay", "b,,,,,,"):
        with pytest.raises(zq.InputError, match="row 3, column rate"):
            read(write("t.csv", f"{text}\n{row}"))


def test_a_two_digit_year_needs_its_order_in_the_header(write):
    assert read_meetings(write("m.csv", "date (dd/mm/yy)\n03/09/26")) == (date(2026, 9, 3),)
    assert read_meetings(write("m.csv", "date (mm/dd/yy)\n03/09/26")) == (date(2026, 3, 9),)
    with pytest.raises(zq.InputError, match=r"row 2, column date: .* year first or last.*\(dd/mm/yy\)"):
        read_meetings(write("m.csv", "date\n23/07/26"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_convention_files(write, encoding, newline):
    lines = ["[MY-OIS]", 'based_on = "ZAR-OIS"', 'title = "Désk"', "payment_lag =\xa05"]
    found = zq.convention(write("desk.toml", newline.join(lines), encoding))
    assert (found.title, found.payment_lag) == ("Désk", 5)
