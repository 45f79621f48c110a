import re
from datetime import date

import pandas as pd
import pytest
import QuantLib as ql
from pytest import approx

import zaronia_ql as zq
from zaronia_ql.conformance.figures import worked_numbers
from zaronia_ql.jse.days import Days
from zaronia_ql.jse.folder import EXAMPLE_FOLDER
from zaronia_ql.jse.swap_curve import read_swap_curve

TEMPLATE = (EXAMPLE_FOLDER / "contributions" / "Template.csv").read_text()
STEP_4 = worked_numbers("jse.toml")["step_4"]["bonds"]
DAY, EXPIRY = date(2026, 6, 3), date(2026, 8, 6)


def percent(text):
    return float(text.removesuffix("%")) / 100


def curve(index, quotes):
    table = pd.DataFrame({"index": index, "tenor": list(quotes), "rate": list(quotes.values())})
    return read_swap_curve(table, DAY, Days(zq.convention("JSE-MARKS")))


def from_template(file):
    return zq.jse_marks(example=True, contributions={"Template": file})


def test_the_printed_yield_vols_convert_to_the_printed_price_vols():
    surface = zq.jse_marks(example=True).surface.query("moneyness == 1").set_index("bond")
    assert list(surface.index) == list(STEP_4)
    for code, printed in STEP_4.items():
        ratio = surface.at[code, "price_vol"] / surface.at[code, "yield_vol"]
        assert percent(printed["yield_vol"][1]) * ratio == approx(percent(printed["price_vol"][1]), abs=0.0015)


def test_one_yield_gives_all_three_printed_strikes_of_each_bond():
    # The note omits its exact yields. These are chosen to fit,
    # so this shows only that the strike rule can give its table.
    yields = [5.4, 5.33, 5.5, 5.9, 6.25, 6.5, 6.5, 6.8, 7.5, 7.9, 8.15, 8.25]
    futures = pd.DataFrame({"bond": list(STEP_4), "expiry": "2013-05-02", "yield (%)": yields})
    strikes = zq.jse_marks(example=True, futures=futures).surface["strike"]
    printed = [percent(each) for row in STEP_4.values() for each in row["strike"]]
    assert list(strikes) == approx(printed, abs=0.000501)  # the note prints one decimal


def test_validate_shows_steps_4_6_and_7():
    found = zq.validate().set_index("source")
    assert set(found.loc["JSE bond option note, step 4", "status"]) == {"approximate"}
    step_6 = found.loc["JSE bond option note, step 6"]
    assert (step_6["printed"], step_6["computed"], step_6["status"]) == ("7.805%", "7.875%", "erratum")
    assert "7.750%" in step_6["note"]
    assert dict(found.loc["JSE bond option note, step 7", "status"].value_counts()) == {"matches": 10, "approximate": 2}
    assert set(found.loc["Bond pricing specification, example 1", "status"]) == {"matches"}


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("JSE-MARKS", {"open_interest_weight": "50%"}),
        ("JSE-MARKS", {"strike_step": "2%"}),
        ("BESA", {"day_count": "ACT/360"}),
    ],
)
def test_validate_fails_a_wrong_convention(name, change):
    assert "failed" in set(zq.validate(conventions=zq.convention(name, **change))["status"])


@pytest.mark.parametrize("index", ["Jibar", "ZARONIA"])
def test_the_swap_curve_gives_its_quotes_back(index):
    quotes = {"3M": 0.068, "1Y": 0.07, "2Y": 0.073, "5Y": 0.078, "10Y": 0.085}
    built = curve(index, quotes)
    # An OIS pays two days after each period's end, which the duration's swap leaves out.
    close = 1e-10 if index == "Jibar" else 5e-6
    assert [built.forward_rate(DAY, months) for months in (3, 12, 24, 60, 120)] == approx(
        list(quotes.values()), abs=close
    )


def test_a_jibar_curve_takes_fras():
    built = curve("Jibar", {"3M": 0.068, "3x6": 0.071, "10Y": 0.08})
    assert built.forward_rate(date(2026, 9, 3), 3) == approx(0.071)


@pytest.mark.parametrize(("index", "frequency"), [("Jibar", 4), ("ZARONIA", 1)])
def test_a_swaps_duration_is_that_of_a_par_bond(index, frequency):
    built = curve(index, {"1Y": 0.07, "5Y": 0.078, "15Y": 0.09})
    rate = built.forward_rate(EXPIRY, 84)

    def par_bond(ytm):
        growth = 1 + ytm / frequency
        return sum(rate / frequency / growth**n for n in range(1, 7 * frequency + 1)) + growth ** (-7 * frequency)

    assert built.duration(EXPIRY, 84) == approx((par_bond(rate - 1e-6) - par_bond(rate + 1e-6)) / 2e-6, rel=1e-8)


@pytest.mark.parametrize(("choice", "coupon"), [("par", 0.11), ("own", 0.08)])
def test_yield_vols_are_linear_in_duration_and_flat_outside(run, flat, inputs, vols, choice, coupon):
    """With each tenor's volatility a line in its duration, a bond's lies on the same line."""
    swaps = read_swap_curve(inputs["swap_curve"], DAY, Days(zq.convention("JSE-MARKS")))
    table = flat(0.1)
    table["vol"] += [swaps.duration(EXPIRY, 12 * int(tenor[:-1])) / 100 for tenor in table["tenor"]]
    futures = pd.DataFrame({"bond": ["R186", "R2030", "R2053"], "expiry": EXPIRY, "yield": 0.11})
    result = run({"A": table}, futures=futures, convention=zq.convention("JSE-MARKS", interpolation_duration=choice))
    place = zq.bond("R2030", coupon=coupon).price(EXPIRY, 0.11).modified_duration
    assert vols(result)[1] == approx(0.1 + place / 100)
    duration = zq.bond("R2030").price(EXPIRY, 0.11).modified_duration
    assert vols(result, column="price_vol") == approx([each * 0.11 * duration for each in vols(result)])
    assert vols(result, "R186")[1] == approx(0.1 + swaps.duration(EXPIRY, 12) / 100)
    assert vols(result, "R2053")[1] == approx(0.1 + swaps.duration(EXPIRY, 120) / 100)


def test_the_duration_can_be_taken_at_delivery(run, vols):
    result = run({"A": 0.2}, convention=zq.convention("JSE-MARKS", duration_date="delivery"))
    duration = zq.bond("R2030").price("2026-08-12", 0.08).modified_duration  # 10 August is a holiday
    assert vols(result, column="price_vol")[1] == approx(0.2 * 0.08 * duration)


def test_a_market_serves_as_the_curve_and_quantlib_is_left_as_it_was(run, vols):
    ql.Settings.instance().evaluationDate = ql.Date(2, 1, 2020)
    assert vols(run({"A": 0.2}, "2026-05-27", swap_curve=zq.Market.example())) == approx([0.19, 0.2, 0.22])
    run({"A": 0.2})
    assert ql.Settings.instance().evaluationDate == ql.Date(2, 1, 2020)
    with pytest.raises(zq.InputError, match="the market is of 2026-05-27"):
        run({"A": 0.2}, swap_curve=zq.Market.example())


@pytest.mark.parametrize(
    ("index", "quotes", "message"),
    [
        ("Jibar", {"1Y": 0.07, "7Y": 0.07}, "out to 10Y"),
        ("Jibar", {"1Y": 0.07, "12M": 0.071}, "same day as 1Y"),
        ("Jibar", {"1Y5Y": 0.07, "10Y": 0.07}, "no Jibar deposit"),
        (["Jibar", "ZARONIA"], {"1Y": 0.07, "10Y": 0.07}, "one index"),
    ],
)
def test_a_bad_curve_is_refused(index, quotes, message):
    with pytest.raises(zq.InputError, match=message):
        curve(index, quotes)


@pytest.mark.parametrize(
    "saved",
    [
        TEMPLATE.replace(",", "\t"),
        TEMPLATE.replace(",", ";").replace(".", ","),
        TEMPLATE.replace("%", ""),
        "Weekly template\n\n" + "".join(f",{line}\n\n" for line in TEMPLATE.splitlines()),
        TEMPLATE.replace("Expiry / Tenor", "").replace("ATM-100", "atm (-100bp)").replace("ATM+100", "ATM + 100 (%)"),
        TEMPLATE.replace("\nExpiry / Tenor", ""),
        re.sub(r"(\d{4})/(..)/(..)", r"\3/\2/\1", TEMPLATE).replace("Expiry / Tenor", "Expiry (dd/mm/yyyy)", 1),
    ],
    ids=["tabs", "decimal commas", "bare percent", "indented", "other titles", "titles in the corner", "day first"],
)
def test_the_template_reads_however_it_is_saved(write, saved):
    quotes = from_template(write("a.csv", saved)).quotes.set_index(["expiry", "tenor", "strike"])["vol"]
    assert len(quotes) == 84
    assert quotes["2013-05-02", "1Y", "ATM-100"] == 0.0975
    assert quotes["2013-08-01", "5Y", "ATM"] == 0.2
    assert quotes["2014-02-06", "10Y", "ATM+100"] == 0.2245


def test_a_workbook_and_a_plain_table_give_what_the_template_gives(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row, line in enumerate(TEMPLATE.splitlines(), 3):
        for column, text in enumerate(line.split(","), 2):
            cell = book.active.cell(
                row, column, date(*map(int, text.split("/"))) if text[:2] == "20" and "/" in text else text
            )
            if text.endswith("%"):
                cell.value, cell.number_format = percent(text), "0.00%"
    book.save(tmp_path / "a.xlsx")
    expected = zq.jse_marks(example=True)
    expected.quotes.to_csv(tmp_path / "all.csv", index=False)
    for result in (from_template(tmp_path / "a.xlsx"), zq.jse_marks(example=True, contributions=tmp_path / "all.csv")):
        pd.testing.assert_frame_equal(result.surface, expected.surface)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Swaption Yield Vols: ATM\n", "", "row 7: the block has no title"),
        ("ATM+100", "ATM+50", "not one of the strikes ATM-100, ATM, ATM.100"),
        ("ATM+100", "ATM", "has another volatility"),
        ("9.75%", "9,75%", "row 3: a cell has no tenor above it"),
        ("9.75%", "n/a", "row 3, column vol: 'n/a' is not a number"),
        ("9.75%", "-9.75%", "above zero"),
        ("2013/05/02,9", "3M,9", "'3M' is not a date"),
        ("ATM-100", "ATM-100,ATM", "side by side"),
        ("9.75%", "", "lacks 1 of 21 points, such as 2013-05-02 1Y ATM-100"),
    ],
)
def test_a_bad_template_is_refused(write, old, new, message):
    with pytest.raises(zq.InputError, match=message):
        from_template(write("a.csv", TEMPLATE.replace(old, new, 1)))


def test_other_tenors_are_reported(run, flat):
    table = pd.concat([flat(0.2), flat(0.5).assign(tenor="15Y")])
    with pytest.warns(zq.DataWarning, match="tenors 15Y are not used"):
        run({"A": table})


def test_every_bad_future_is_named(run, write):
    rows = ["R2030,2026-05-07,8", "R2030,2026-08-08,8", "R186,2027-02-04,8", "R2040,2026-08-06,96.5", "R1,2026-08-06,8"]
    causes = "expired.*not a business day.*matures on.*would be 96%.*unknown bond"
    with pytest.raises(zq.InputError, match=f"(?s){causes}"):
        run({"A": 0.2}, futures=write("futures.csv", "\n".join(["bond,expiry,yield", *rows])))


def test_normal_volatilities_and_yields_a_hundred_times_too_small_are_reported(run, flat, inputs):
    with pytest.warns(zq.DataWarning, match="row 1: the vol is 1.2000%, below the usual 2.00%, as are 41 more"):
        run({"A": flat(0.2).assign(vol="120bp")})
    with pytest.warns(zq.DataWarning, match="the yield is 0.0800%, below the usual 0.50%"):
        run({"A": 0.2}, futures=inputs["futures"].assign(**{"yield": "0.08%"}))


def test_a_contribution_of_another_day_is_not_todays(run, flat, vols):
    old, new = flat(0.21).assign(date="2026-05-27"), flat(0.2).assign(date="2026-06-03")
    with pytest.raises(zq.InputError, match="no rows for 2026-06-03, only for 2026-05-27"):
        run({"A": old})
    assert vols(run({"A": pd.concat([old, new])})) == approx([0.19, 0.2, 0.22])
    everyone = pd.concat([new.assign(contributor="A"), new.assign(contributor="B"), old.assign(contributor="C")])
    result = run(dict.fromkeys("ABC"), contributions=everyone)
    assert result.exclusions[["contributor", "rule"]].to_numpy().tolist() == [["C", "missing"]]
    assert vols(result) == approx([0.19, 0.2, 0.22])
