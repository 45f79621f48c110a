"""Steps 1 to 4: a template goes out filled, and comes back as a contribution. All inputs are illustrative."""

import json
import pickle
import re
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import zaronia_ql as zq
from tests.jse.conftest import flat_surface

pytestmark = pytest.mark.filterwarnings("ignore:.*column price_vol. .* is taken as a decimal")

NEXT_WEEK = "2026-06-10"
OVERRIDE = pd.DataFrame([{"contributor": "A", "bond": "R2030", "expiry": "2026-08-06", "moneyness": 0.8}])


def sloped(atm):
    table = flat_surface(atm)
    return table.assign(vol=table["vol"] + [int(tenor[:-1]) / 1000 for tenor in table["tenor"]])


SENT = {"A": sloped(0.2), "B": sloped(0.21), "C/D Ltd.": sloped(0.22)}


@pytest.fixture
def today(inputs):
    """Next week's market."""
    return {
        "futures": inputs["futures"].assign(**{"yield": 0.09}),
        "swap_curve": inputs["swap_curve"].assign(rate=0.08),
    }


@pytest.fixture
def last_week(run):
    return run(SENT, overrides=OVERRIDE.assign(price_vol=0.047))


@pytest.fixture
def send(today, last_week, tmp_path):
    def templates(**options):
        contributors = pd.DataFrame({"contributor": list(SENT), "received": "2026-06-03 09:00"})
        given = today | {"contributors": contributors, "previous": last_week, "save_to": tmp_path / "out"}
        return zq.jse_templates(**{"as_of": NEXT_WEEK} | given | options)

    return templates


@pytest.fixture
def receive(run, today, last_week, tmp_path):
    def calibrate(as_of=NEXT_WEEK, **options):
        given = today | {"previous": last_week, "contributions": tmp_path / "out"}
        return run(dict.fromkeys(SENT), as_of, **given | options)

    return calibrate


def edit(path, **sheets):
    """As a program does that calculates no formula."""
    book = openpyxl.load_workbook(path)
    for sheet, cells in sheets.items():
        for address, value in cells.items():
            book[sheet][address] = value
    book.save(path)


def recalculate(path):
    """As a spreadsheet does, but each formula is then replaced by its value."""
    book = openpyxl.load_workbook(path)
    sheet = book["bond_vols"]
    functions = {
        "IF": lambda test, then, otherwise: then() if test else otherwise,
        "COUNT": lambda *cells: sum(isinstance(cell, float) for cell in cells),
        "ISNUMBER": lambda cell: isinstance(cell, float),
        "at": lambda name, address: (book[name] if name else sheet)[address].value,
    }
    for cell in (cell for row in sheet.iter_rows() for cell in row if str(cell.value).startswith("=")):
        code = re.sub(r"(?:(\w+)!)?\b([A-Z]\d+)\b", r"at('\1','\2')", cell.value[1:].replace("=", "=="))
        cell.value = eval(re.sub(r"^(IF\(\w+\(.*?\)\)(?:==\d)?),", r"\1,lambda:", code), functions)
    book.save(path)


def bond_vols(path):
    return pd.read_excel(path, sheet_name="bond_vols", engine="calamine")


def test_it_holds_last_weeks_quotes_on_todays_curve_and_futures(send, tmp_path):
    shown = send().query("contributor == 'B' and bond == 'R2040'").head(3)
    book = openpyxl.load_workbook(tmp_path / "out" / "B.xlsx")
    rows = list(book["quotes"].iter_rows(values_only=True))
    assert rows[0][0] == "Contribution of B, due by 09:30 on 2026-06-10"
    assert rows[5] == (datetime(2026, 8, 6), *(approx(0.2 + years / 1000) for years in (1, 2, 3, 4, 5, 7, 10)))
    assert [row[2] for row in book["swap_curve"].iter_rows(2, 8, values_only=True)] == approx([0.08] * 7, abs=1e-5)
    duration = zq.bond("R2040").price("2026-08-06", 0.09).modified_duration  # longer than the 10Y swap's
    assert list(shown["price_vol"]) == approx([vol * 0.09 * duration for vol in (0.21, 0.22, 0.24)])
    assert list(bond_vols(tmp_path / "out" / "B.xlsx")["price_vol"][3:6]) == approx(list(shown["price_vol"]))


@pytest.mark.parametrize("saved", [lambda path: None, edit, recalculate], ids=["as sent", "uncalculated", "as values"])
def test_sent_back_unchanged_it_is_last_weeks_contribution(send, receive, tmp_path, saved):
    shown = send()
    for path in (tmp_path / "out").iterdir():
        saved(path)
    returned, carried = receive(), receive(contributions={}, columns={"carry": "yes"})
    assert list(returned.contributors["status"]) == ["counted"] * 3
    for table in ("surface", "quotes", "overrides"):
        pd.testing.assert_frame_equal(getattr(returned, table), getattr(carried, table))
    columns = ["contributor", "expiry", "bond", "moneyness", "yield_vol", "price_vol", "overridden"]
    pd.testing.assert_frame_equal(shown[columns], returned.conversions[columns])


def test_its_formulas_show_what_the_calibration_makes_of_new_quotes(send, receive, tmp_path):
    send()
    file = tmp_path / "out" / "B.xlsx"
    before = bond_vols(file)
    edit(file, quotes={"D11": 0.225, "E11": 0.23, "H6": 0.205})
    uncalculated = receive().conversions.query("contributor == 'B'")
    recalculate(file)
    after, ours = bond_vols(file), receive().conversions.query("contributor == 'B'")
    assert list(after.index[(after["price_vol"] - before["price_vol"]).abs() > 1e-9]) == [1, 3]
    for column in ("yield_vol", "price_vol"):
        assert list(after[column]) == approx(list(ours[column])) == list(uncalculated[column])
    assert not ours["overridden"].any()


@pytest.mark.parametrize("saved", [lambda path: None, recalculate], ids=["uncalculated", "calculated"])
def test_a_price_vol_typed_over_is_an_override_and_a_cleared_one_is_none(send, receive, tmp_path, saved):
    send()
    for name, cells in {"A": {"J2": None}, "B": {"J3": 0.057}}.items():
        edit(tmp_path / "out" / f"{name}.xlsx", bond_vols=cells)
        saved(tmp_path / "out" / f"{name}.xlsx")
    overrides = receive().overrides.drop(columns="expiry")
    assert overrides.to_numpy().tolist() == [["B", "R2030", 1.0, 0.057]]


def test_a_yield_vol_typed_over_is_not_lost(send, receive, tmp_path):
    ratio = send().eval("future_yield * modified_duration")[1]
    edit(tmp_path / "out" / "B.xlsx", bond_vols={"I3": 0.22})
    with pytest.raises(zq.InputError, match="row 3, column yield_vol: it is typed over"):
        receive()
    recalculate(tmp_path / "out" / "B.xlsx")
    assert receive().overrides.query("contributor == 'B'")["price_vol"].item() == approx(0.22 * ratio)


def test_one_template_names_its_contributor_and_its_sheets_may_be_renamed(send, tmp_path):
    send()
    book = openpyxl.load_workbook(tmp_path / "out" / "A.xlsx")
    book["bond_vols"].title = "Bonds"
    book.save(tmp_path / "reply.xlsx")
    shown = send(contributions=tmp_path / "reply.xlsx", previous=None, save_to=None, contributors=OVERRIDE)
    assert shown.query("overridden")[["contributor", "price_vol"]].to_numpy().tolist() == [["A", 0.047]]


def test_it_holds_the_most_recent_quotes_even_if_they_were_late_or_are_older(run, send, tmp_path):
    late = run(SENT | {"B": 0.215}, columns={"received": ["09:00", "09:45", "09:00"]}, as_of="2026-05-29")
    with pytest.warns(zq.DataWarning, match="rests on one"):
        run({"A": 0.2, "B": None, "C/D Ltd.": None}, previous=late).save(tmp_path / "last.xlsx")
    shown = send(previous=tmp_path / "last.xlsx").query("contributor == 'B' and moneyness == 1")
    assert list(shown["yield_vol"]) == approx([0.215] * 4)


def test_a_new_expiry_and_a_new_contributor_get_blanks(send, receive, today, tmp_path):
    futures = pd.concat([today["futures"], pd.DataFrame([{"bond": "R2030", "expiry": "2027-02-04", "yield": 0.09}])])
    with pytest.warns(zq.DataWarning, match="no quotes of E are known"):
        shown = send(futures=futures, contributors=pd.DataFrame({"contributor": [*SENT, "E"]}))
    assert list(shown["price_vol"].isna()) == list((shown["expiry"] == "2027-02-04") | (shown["contributor"] == "E"))
    contributors = pd.DataFrame({"contributor": [*SENT, "E"], "open_interest": 1})
    with pytest.raises(zq.InputError, match=r"(?s)A: it lacks 21 of 63 points.*E: it lacks 63 of 63"):
        receive(futures=futures, contributors=contributors)


def test_quotes_that_are_passed_take_the_place_of_last_weeks(send):
    shown = send(contributions={"B": flat_surface(0.25)}, save_to=None).query("moneyness == 1 and bond == 'R2040'")
    assert list(shown["yield_vol"]) == approx([0.21, 0.21, 0.25, 0.25, 0.23, 0.23])


def test_sent_back_unchanged_it_brings_an_ad_hoc_calibration_nothing(send, receive, inputs, last_week):
    send(as_of="2026-06-05", **inputs)
    asked = pd.DataFrame({"member": ["A", "B"], "received": "2026-06-04 10:00"})
    result = receive("2026-06-05", kind="ad_hoc", requests=asked, **inputs)
    assert list(result.surface["price_vol"]) == approx(list(last_week.surface["price_vol"]), abs=1e-7)


def test_a_template_in_the_wrong_place_is_noticed(send, receive, tmp_path):
    send()
    with pytest.raises(zq.InputError, match=r"A\.xlsx.* would be replaced"):
        send()
    with pytest.raises(zq.InputError, match="the contribution of B: it is the template of A"):
        receive(contributions={"B": tmp_path / "out" / "A.xlsx"})
    with pytest.raises(zq.InputError, match="A's template and the overrides differ on R2030 2026-08-06 at 80%"):
        receive(overrides=OVERRIDE.assign(price_vol=0.048))
    with pytest.warns(zq.DataWarning, match="has sent the template of 2026-06-10, not of 2026-06-17"):
        receive("2026-06-17", previous=None)


def test_a_typed_word_and_a_later_format_are_refused(send, receive, tmp_path, monkeypatch):
    send()
    edit(tmp_path / "out" / "B.xlsx", bond_vols={"J3": "same"})
    with pytest.raises(zq.InputError, match="row 3, column price_vol: 'same' is not a number"):
        receive()
    monkeypatch.setattr("zaronia_ql.jse.template_workbook.FORMAT_VERSION", 2)
    send(save_to=tmp_path / "later")
    with pytest.raises(zq.InputError, match="format version 2"):
        receive(contributions=tmp_path / "later")


def test_it_needs_last_weeks_calibration(send, last_week):
    with pytest.warns(zq.DataWarning, match="blank template: give the last calibration's workbook"):
        send(previous=last_week.surface, save_to=None)
    with pytest.warns(zq.DataWarning, match="one was due on 2026-06-10"):
        send(as_of="2026-06-17", save_to=None)
    with pytest.raises(zq.InputError, match="not before 2026-06-03"):
        send(as_of="2026-06-03")


def test_a_result_of_the_first_release_fills_a_template(pytestconfig):
    release = pytestconfig.rootpath / "tests" / "released" / "0.1.0"
    for previous in (release / "saved/marks.xlsx", pickle.loads((release / "saved/JSEMarks.pickle").read_bytes())):
        shown = zq.jse_templates(release / "inputs/jse", date(2026, 6, 17), previous=previous)
        assert shown["price_vol"].notna().all()


def test_the_command_writes_templates_that_the_calibration_reads(cli, tmp_path):
    day, book = tmp_path / "day", tmp_path / "week.xlsx"
    cli("jse-marks", "--template", day)
    cli("jse-marks", day, "--as-of", "2013-04-17", "--output", book)
    (day / "contributions" / "Template.csv").unlink()
    week = (day, "--as-of", "2013-04-24", "--previous", book, "--format", "json")
    sent = cli("jse-templates", *week, "--save-to", day / "contributions")
    assert (sent.code, "Wrote the templates of Template" in sent.err) == (0, True)
    surface = json.loads(cli("jse-marks", *week).out)
    assert [row["price_vol"] for row in json.loads(sent.out)] == approx([row["price_vol"] for row in surface])
    assert re.search(r"R206 +80%.* 9\.750%", cli("jse-templates", "--example").out)
    assert cli("jse-templates").code == 2


def test_an_override_that_is_cleared_on_an_ad_hoc_template_stops(run, inputs, tmp_path):
    week = run(SENT, overrides=OVERRIDE.assign(moneyness=1, price_vol=0.05))
    zq.jse_templates(as_of="2026-06-05", previous=week, contributors=week.contributors, save_to=tmp_path, **inputs)
    asked = pd.DataFrame({"member": ["A", "B"], "received": "2026-06-04 14:00"})

    def levels(result):
        return list(result.surface.query("moneyness == 1")["price_vol"])

    def returned():
        options = {"kind": "ad_hoc", "previous": week, "requests": asked, "contributions": tmp_path}
        return levels(run(dict.fromkeys(SENT), "2026-06-05", **options))

    assert returned() == approx(levels(week))
    edit(tmp_path / "A.xlsx", bond_vols={"J3": None})
    assert returned() == approx(levels(run(SENT)))
    assert returned() != approx(levels(week))


def test_overrides_that_are_passed_go_on_the_last_quotes(send):
    found = send(overrides=OVERRIDE.assign(contributor="B", price_vol=0.049)).query("overridden")
    assert found[["contributor", "price_vol"]].values.tolist() == [["A", 0.047], ["B", 0.049]]
