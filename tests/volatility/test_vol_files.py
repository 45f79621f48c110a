"""Volatilities as brokers lay them out. All figures are illustrative."""

from datetime import date

import pandas as pd
import pytest

import zaronia_ql as zq
from zaronia_ql.volatility.reading import read_vols

ATM = {("1Y2Y", "ATM"): 0.0101, ("1Y5Y", "ATM"): 0.0108, ("2Y5Y", "ATM"): 0.0111}
SMILE = {("1Y5Y", "ATM-50bp"): 0.0104, ("1Y5Y", "ATM"): 0.0108, ("1Y5Y", "ATM+100bp"): 0.0119}


def read(source):
    return read_vols(source, date(2026, 5, 27))[0]


def points(source):
    quotes = read(source)
    assert {(each.family, each.format) for each in quotes} == {("swaption", "normal_vol")}
    return {(each.tenor, each.strike): round(each.value, 12) for each in quotes}


def smile(header, *strikes):
    return f"instrument,tenor,{header},normal_vol\n" + "".join(
        f"swaption,1Y5Y,{strike},{vol}bp\n" for strike, vol in zip(strikes, (104, 108, 119), strict=True)
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("instrument,model,Expiry \\ Tenor,2 YR,5 YR\nswaption,normal,1Y,101,108\nswaption,normal,2Y,,111", ATM),
        ("instrument,model,Swap Tenor,1Y,2Y\nswaption,normal,2Y,101bp,\nswaption,normal,5Y,108bp,111bp", ATM),
        ("instrument,model,tenor,ATM-50,ATM,ATM+100\nswaption,normal,1Y5Y,104,108,119", SMILE),
        ("Swaption normal vols (bp)\nExpiry,2Y,5Y\n1Y,101,108\n2Y,-,111", ATM),
        ("instrument,model,expiry,tenor,-50bp,ATM,+100bp\nswaption,normal,1Y,5Y,104,108,119", SMILE),
        ("instrument,model,expiry,tenor,-50,0,100\nswaption,normal,1Y,5Y,104,108,119", SMILE),
        ("instrument,model,tenor,ATM-0.5%,ATM,ATM+1%\nswaption,normal,1Y5Y,104,108,119", SMILE),
        (smile("Strike Offset (bp)", -50, 0, 100), SMILE),
        (smile("Strike vs ATM", "-50bp", 0, "100bp"), SMILE),
        ("instrument,Fwd,tenor,normal_vol,unit\nswaption,1Y,5Y,1.08,%", {("1Y5Y", "ATM"): 0.0108}),
        (smile("strike,offset", "ATM,-0.5%", "ATM,", "ATM,1%"), SMILE),
        ("instrument,model,tenor,bid,ask\nswaption,normal,1Y5Y,105bp,111bp", {("1Y5Y", "ATM"): 0.0108}),
    ],
)
def test_shapes(write, text, expected):
    found = points(write("broker.csv", text))
    assert {(tenor.replace(" YR", "Y"), strike): vol for (tenor, strike), vol in found.items()} == expected


@pytest.mark.parametrize(
    ("title", "instrument", "form"),
    [
        ("Swaption log-normal vols", "payer_swaption", "black_vol"),
        ("Swaption straddle premium (bp)", "swaption_straddle", "premium_bp"),
        ("Rand Merchant Bank\nReceiver swaptions: premium", "receiver_swaption", "premium_bp"),
    ],
)
def test_a_title_is_read_whole(write, title, instrument, form):
    (quote,) = read(write("v.csv", f"{title}\nExpiry,5Y\n1Y,15"))
    assert (quote.instrument, quote.format) == (instrument, form)


@pytest.mark.parametrize(
    "title",
    [
        "Swaption Black vols: ATM-100",
        "Swaption normal vols (bp/day)",
        "Swaption normal vols +100bp",
        "Swaption shifted lognormal vols",
        "3M JIBAR swaption normal vols",
        "Swaption normal vols, last week's changes",
    ],
)
def test_or_it_is_refused(write, title):
    with pytest.raises(zq.InputError, match=r"title|no column instrument"):
        read(write("v.csv", f'"{title}"\nExpiry,5Y\n1Y,15'))


@pytest.mark.parametrize(
    ("corner", "tenor", "said"), [("Term", "5Y1Y", "rows are taken as swap"), ("", "1Y5Y", "as expiries")]
)
def test_a_corner_with_two_readings_is_named(write, corner, tenor, said):
    with pytest.warns(zq.DataWarning, match=said):
        assert points(write("v.csv", f"Swaption normal vols\n{corner},5Y\n1Y,108")) == {(tenor, "ATM"): 0.0108}


def test_one_offset_leaves_the_other_strikes_as_they_are(write):
    with pytest.warns(zq.DataWarning, match=r"\+50bp are taken"):
        assert [each.strike for each in read(write("v.csv", smile("strike", "7%", "+50bp", "9%")))] == [
            0.07,
            "ATM+50bp",
            0.09,
        ]


def test_a_pivoted_frame():
    grid = pd.DataFrame({"2Y": [0.0101, None], "5Y": [0.0108, 0.0111]}, index=pd.Index(["1Y", "2Y"], name="expiry"))
    assert points(grid.assign(instrument="swaption", model="normal")) == ATM


@pytest.mark.parametrize(
    "text",
    [smile("strike (bp)", -50, 0, 100), smile("strike", "-50bp", "ATM", "+100bp"), smile("strike", "-0.5%", 0, "1%")],
)
def test_strikes_around_zero_in_basis_points_are_offsets(write, text):
    with pytest.warns(zq.DataWarning, match="taken as offsets from ATM"):
        assert points(write("v.csv", text)) == SMILE


def test_other_strikes_in_basis_points_are_rates(write):
    assert [each.strike for each in read(write("v.csv", smile("strike (bp)", 700, 750, 850)))] == [0.07, 0.075, 0.085]
    with pytest.warns(zq.DataWarning, match=r"'50' is taken as a rate of 0.50%.* ATM\+50bp"):
        read(write("v.csv", smile("strike (bp)", 50, 100, 200)))


def test_the_currency_comes_from_a_title_or_an_index_and_must_not_conflict(write):
    text = smile("strike", "3%", "4%", "5%")
    for said in (
        f"USD swaptions ATM normal vols (bp) marked by the desk\n{text}",
        smile("Underlying,strike", "SOFR,3%", "SOFR,4%", "SOFR,5%"),
    ):
        assert {each.currency for each in read(write("v.csv", said))} == {"USD"}
    for wrong in (
        "USD swaption vols\n" + smile("currency,strike", "ZAR,3%", "ZAR,4%", "ZAR,5%"),
        smile("Index,strike", "ZAR-JIBAR,3%", "ZAR-JIBAR,4%", "ZAR-JIBAR,5%"),
    ):
        with pytest.raises(zq.InputError, match=r"USD|JIBAR"):
            read(write("v.csv", wrong))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Expiry Date", "2027-05-27"), ("Shift", "2%"), ("Stk", "7%"), ("Moneyness", "1.1"), ("Maturity", "5Y")],
)
def test_a_column_that_may_place_the_quote_stops_the_run(write, header, cell):
    with pytest.raises(zq.InputError, match=f"column {header}: .*ignore"):
        read(write("v.csv", f"instrument,tenor,normal_vol,{header}\ncaplet,3M,80bp,{cell}"))


def test_slips(write):
    with pytest.warns(zq.DataWarning, match="^v.csv, row 3, column 5Y: .* 2Y5Y at ATM is 11.1bp[^\n]*$"):
        read(
            write(
                "v.csv",
                "instrument,model,expiry,2Y,5Y,10Y\nswaption,normal,1Y,101,108,110\nswaption,normal,2Y,104,11.1,112",
            )
        )
    with pytest.warns(zq.DataWarning, match="1Y6M among spot quotes"):
        read(write("v.csv", "instrument,tenor,normal_vol\ncap,1Y,80bp\ncap,1Y6M,84bp\ncap,2Y,88bp"))


def test_each_smile_has_its_own_kind_of_strike(write):
    grid = "instrument,model,tenor,-2%,ATM,+4%\nswaption,normal,1Y5Y,100,100,116"
    assert [each.strike for each in read(write("v.csv", grid))] == ["ATM-200bp", "ATM", "ATM+400bp"]
    with pytest.warns(zq.DataWarning, match="offsets from ATM"):
        mixed = read(write("v.csv", smile("strike", "-1%", "0%", "1%") + "cap,2Y,7%,80bp"))
    assert [each.strike for each in mixed] == ["ATM-100bp", "ATM", "ATM+100bp", 0.07]


@pytest.mark.parametrize("table", ["Expiry,2Y\n1Y,1.5", "expiry,tenor,quote\n1Y,2Y,1.5"])
def test_a_titles_unit_counts(write, table):
    assert read(write("v.csv", f"Swaption premiums in %\n{table}"))[0].value == 150


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Swaption normal vols\nExpiry,5Y\n1Y,108\n\nSwaption black vols\nExpiry,5Y\n2Y,15", "row 5: .* another grid"),
        ("instrument,tenor,normal_vol (bp/day)\nswaption,1Y5Y,6.8", "unit or note that we do not know"),
    ],
)
def test_another_grid_or_unit_is_refused(write, text, message):
    with pytest.raises(zq.InputError, match=message):
        read(write("v.csv", text))


def test_a_bid_and_ask_beside_a_column_of_one_format_are_named_as_not_used(write):
    path = write("v.csv", "instrument,tenor,normal_vol,Bid,Offer\nswaption,1Y5Y,108bp,150bp,160bp")
    with pytest.warns(zq.DataWarning, match="not used: columns 'Bid', 'Offer'"):
        assert points(path) == {("1Y5Y", "ATM"): 0.0108}


@pytest.mark.parametrize("currency", ["GBP", "sterling"])
def test_a_bare_strike_has_the_unit_of_its_own_currencys_rates(write, currency):
    """Sterling rates were near zero in 2021. Among rand rates, 0.22 would be 22%."""
    path = write("vols.csv", f"instrument,currency,tenor,strike,normal_vol\ncap,{currency},2Y,0.22,50bp\n")
    (quote,), _ = read_vols(path, date(2021, 1, 4))
    assert (quote.currency, quote.strike) == ("GBP", 0.0022)
