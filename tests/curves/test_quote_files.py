"""Quotes as screens and desks lay them out, and the slips in them. All figures are illustrative."""

from datetime import date

import pandas as pd
import pytest

import zaronia_ql as zq
from zaronia_ql.curves.reading import read_quotes

DAY = date(2026, 5, 27)
LADDER = [("zaronia_ois", "1Y", 0.0705), ("zaronia_ois", "5Y", 0.074)]
LONG = "instrument,tenor,quote{}\nzaronia_ois,1Y,7.05{}\nzaronia_ois,5Y,7.40{}"


def quotes(source):
    return [(each.instrument, each.tenor, round(each.value, 12)) for each in read_quotes(source, DAY)[0]]


def beside(header, cell):
    return LONG.format(f",{header}", f",{cell}", f",{cell}")


@pytest.mark.parametrize(
    "text",
    [
        "instrument,tenor,Bid (%),Offer (%)\nzaronia_ois,1Y,7.03,7.07\nzaronia_ois,5Y,7.425,7.375",
        "instrument;tenor;bid;ask\nzaronia_ois;1Y;7,025%;7,075%\nzaronia_ois;5Y;7,39%;7,41%",
        "instrument,tenor,bid,mid,ask\nzaronia_ois,1Y,7.00,7.05,7.20\nzaronia_ois,5Y,7.39,,7.41",
        "instrument,tenor,quote\nzaronia_ois,1Y,7.03/7.07\nzaronia_ois,5Y,7.39 / 7.41%",
        "instrument,tenor,quote,unit\nzaronia_ois,1Y,705,bp\nzaronia_ois,5Y,0.074,decimal",
        "date,instrument,1Y,2Y,5Y\n2026-05-26,zaronia_ois,7,,7.3\n2026-05-27,zaronia_ois,7.05,,7.4",
        "ZARONIA OIS\n,1Y (%),5Y (%)\n2026-05-27,7.05,7.4",
        "Date,ZARONIA 1Y,ZARONIA 5Y\n27 May 2026,7.05,7.4",
        "Date,Instrument,1Y Bid,1Y Ask,5Y Bid,5Y Ask\n27 May 2026,ZARONIA,7.04,7.06,7.3,7.5",
        "Index,Term,Last\nZAR-ZARONIA-OIS Compound,P1Y,7.05\nZAR-ZARONIA-OIS Compound,P5Y,7.4",
        "Date,1Y ZARONIA,ZARONIA P5Y\n27 May 2026,7.05,7.4",
        "date,instrument,Bid 1Y,Ask 1Y,Bid 5Y,Ask 5Y\n2026-05-26,ZARONIA,7,,7,7\n2026-05-27,ZARONIA,7,7.1,7.3,7.5",
        beside("Discounting", "ZARONIA"),
        beside("Start", "T+0"),
        beside("Ccy", "ZAR"),
        beside("Day Count", "ACT/365"),
        beside("Start Date", "2026-05-27"),
    ],
)
def test_shapes(write, text):
    path = write("screen.csv", text)
    assert quotes(path) == LADDER
    if text.startswith(("inst", "date", "Date", "Index")):
        assert quotes(pd.read_csv(path, sep=";" if ";" in text else ",")) == LADDER


def test_two_way_spot_points_and_basis(write):
    text = "instrument,tenor,bid,ask\nusdzar_spot,,18.14,18.15\nusdzar_fx_swap,3M,1250 pips,1275 pips"
    text += "\nusdzar_basis,2Y,-2bp,6bp"
    assert [value for *_, value in quotes(write("q.csv", text))] == [18.145, 0.12625, 0.0002]


def test_a_start_in_a_column_of_its_own_is_the_forward_period(write):
    assert quotes(write("q.csv", beside("Fwd Start", "3M")))[0] == ("zaronia_ois", "3Mx1Y", 0.0705)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instrument,tenor,bid,ask\nzaronia_ois,1Y,7.03,", "^q.csv, row 2, column bid: it has one side alone[^\n]*$"),
        ("instrument,tenor,bid,ask\nzaronia_ois,1Y,703bp,7.07%", "not written in one unit"),
        ("instrument,tenor,quote\nzaronia_ois,1Y,7.03/07", "write both in full"),
        ("date,instrument,1Y,5Y\n2026-05-27,zaronia_ois,7.05,x", "row 2, column 5Y: 'x' is not a number"),
        ("date,instrument,1Y,1Y\n2026-05-27,zaronia_ois,7.05,7.06", "both give quote"),
        ("date,1Y,5Y\n2026-05-27,7.05,7.4", "no column instrument"),
        ("ZARONIA zero rates (NACC)\ntenor,rate\n1Y,7", "no column instrument"),
        (beside("Quote Type", "Zero"), "column Quote Type"),
        (beside("Basis", "ACT/360"), "column Basis"),
        (beside("Value Date", "2027-05-27"), "column Value Date"),
        (beside("Ccy", "USD"), "column Ccy: 'USD'"),
        (beside("Curve", "SOFR"), "column Curve: 'SOFR'"),
        (beside("Pay Freq", "Quarterly"), "column Pay Freq"),
        (beside("Start Date", "2026-08-27"), "column Start Date"),
        ("SOFR OIS\n" + LONG.format("", "", ""), "title says SOFR, and its rows are for ZAR"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(zq.InputError, match=message):
        quotes(write("q.csv", text))


@pytest.mark.parametrize(
    ("text", "message", "quote"),
    [
        ("instrument,tenor,Last,Bid,Ask\nzaronia_ois,1Y,6.9,7.03,7.07", "not used: column 'Last'", 0.0705),
        ("instrument,tenor,bid,ask\nzaronia_ois,1Y,7.10,7.74", "row 2: .* bid 7.100% and ask 7.740%", 0.0742),
        ("date,instrument,1Y,2Y\n2026-05-26,ZARONIA,7,7\n2026-05-27,ZARONIA,7.05,#N/A", "row 3, column 2Y", 0.0705),
    ],
)
def test_what_is_set_aside_or_odd_is_named(write, text, message, quote):
    with pytest.warns(zq.DataWarning, match=message):
        assert quotes(write("q.csv", text)) == [("zaronia_ois", "1Y", quote)]


def test_a_slip_in_discount_factors_is_named(write):
    rows = "".join(f"ZARONIA,{year}-05-27,{factor}\n" for year, factor in ((2027, 0.93), (2028, 0.68), (2029, 0.8)))
    with pytest.warns(zq.DataWarning, match="row 3: the ZARONIA zero rate to 2028-05-27"):
        zq.Market(DAY, curves=write("c.csv", f"curve,date,df\n{rows}"))


def test_a_series_is_no_table_of_quotes():
    with pytest.raises(zq.InputError, match="give each quote as"):
        zq.Market(DAY, quotes=pd.Series({"1Y": 7.04}))


def ladder(text, instrument="zaronia_ois", unit="%"):
    return {instrument: {tenor: f"{rate}{unit}" for tenor, rate in (each.split("=") for each in text.split())}}


def test_years_and_months_among_spot_quotes_are_named():
    with pytest.warns(zq.DataWarning, match="row 2, column tenor: 1Y6M among spot .* 1Yx6M for that, or 18M"):
        quotes(ladder("1Y=7 1Y6M=7.1 2Y=7.2"))
    for doubtful in ("1Y=7 1Y-6M=7.1 2Y=7.2", "1Y=7 3x6=7 1Y3M=7.1"):
        with pytest.warns(zq.DataWarning, match="among spot quotes"):
            quotes(ladder(doubtful))
    for plain in ("1Y=7 1Yx6M=7.1 2Y=7.2", "1Y=7 P1Y6M=7.1 2Y=7.2", "1Y=7 1Y1Y=7.1 3Y=7.2"):
        assert len(quotes(ladder(plain))) == 3


@pytest.mark.parametrize(
    ("given", "named"),
    [
        (ladder("1Y=7.15 2Y=7.2 3Y=8.24 4Y=7.3 5Y=7.4"), "row 3: zaronia_ois 3Y is 8.240%"),
        (ladder("1Y=0.715 2Y=7.2 3Y=7.24 4Y=7.3"), "row 1: zaronia_ois 1Y"),
        (ladder("1Y=7.15 2Y=7.2 5Y=7.4 10Y=17.9"), "row 4: zaronia_ois 10Y"),
        (ladder("1Y=7.15 2Y=7.2 5Y=4.7"), "row 3: zaronia_ois 5Y"),
        (ladder("1x4=7 2x5=7.05 3x6=1.7 6x9=7.2", "jibar_fra"), "row 3: jibar_fra 3x6"),
        (ladder("1Y=20 2Y=250 3Y=28 5Y=30", "usdzar_basis", "bp"), "row 2: usdzar_basis 2Y"),
        (
            ladder("1M=450 2M=9000 3M=1350", "usdzar_fx_swap", " pips") | {"usdzar_spot": {"": 18}},
            "row 2: .* 2M implies",
        ),
    ],
)
def test_a_slip_is_named_and_its_neighbours_are_not(given, named):
    with pytest.warns(zq.DataWarning, match=f"^the quotes table, {named}[^\n]*$"):
        quotes(given)


@pytest.mark.parametrize(
    "shape",
    [
        "1D=0.8 1M=1.1 3M=1.7 6M=2.3 1Y=3.0 2Y=3.2 5Y=2.9 30Y=2.5",  # a fast cycle of rises
        "1M=5.3 2Y=3.7 5Y=3.4 30Y=3.3 50Y=2.9",
        "1M=3.5 1Y=3.6 2Y=4.2 5Y=5.8 10Y=7.8 20Y=9.0 30Y=8.6",  # the rand's, after deep cuts
        "3M=12 1Y=10.5 10Y=8.2",
    ],
)
def test_a_steep_inverted_or_humped_curve_is_none(shape):
    assert len(quotes(ladder(shape))) == len(shape.split())


def moves(source, given=None):
    found = zq.Scenario.history(source, zq.Market(DAY, quotes=given or ladder("1Y=7 5Y=7.4")))
    return {each.name[5:]: [round(size * 1e4, 6) for *_, size in each.shifts] for each in found}


def wide(*rows):
    return "date,instrument,1Y,5Y\n" + "".join(f"2026-{day},zaronia_ois,{cells}\n" for day, cells in rows)


def test_a_history_leaves_out_closed_and_empty_days_and_says_so(write):
    text = wide(
        ("04-24", "7.00,7.30"),
        ("04-25", "7.00,7.30"),
        ("04-26", "7.00,7.31"),
        ("04-27", "7.00,7.30"),  # Freedom Day
        ("04-28", "7.02,7.33"),
        ("04-29", "7.03,"),
        ("04-30", "7.01,7.35"),
        ("05-01", "#N/A,#N/A"),
        ("05-04", "7.01,7.35"),
    )
    with pytest.warns(zq.DataWarning) as caught:
        assert moves(write("h.csv", text)) == {"04-28": [2, 3], "04-30": [-1, 2], "05-04": [0, 0]}
    assert "row 7, column 5Y: it is empty" in str(caught[0].message)
    assert "2026-04-25 to 2026-04-27, 2026-05-01" in str(caught[0].message)


def test_one_markets_holiday_is_left_out_only_if_its_quotes_stand_still(write):
    def history(sofr_on_the_holiday):
        rows = (("22", 7.3, 3.6), ("25", 7.32, sofr_on_the_holiday), ("26", 7.31, 3.65))
        text = "date,ZARONIA 5Y,SOFR 5Y\n" + "".join(f"2026-05-{day},{zar},{usd}\n" for day, zar, usd in rows)
        return moves(write("h.csv", text), ladder("5Y=7.4") | ladder("5Y=3.7", "sofr_ois"))

    assert history(3.62) == {"05-25": [2, 2], "05-26": [-1, 3]}
    with pytest.warns(zq.DataWarning, match="left out of the history: 2026-05-25"):
        assert history(3.6) == {"05-26": [1, 5]}


def test_a_slip_in_a_history_is_named(write):
    text = "date,instrument,5Y\n" + "".join(
        f"2026-05-{18 + n},zaronia_ois,{r}\n" for n, r in enumerate([7.3, 7.4, 3.7, 7.3])
    )
    with pytest.warns(zq.DataWarning, match="row 4: zaronia_ois 5Y is 3.700%, far from 7.300% on 2026-05-18"):
        moves(write("h.csv", text), ladder("5Y=7.4"))


@pytest.mark.parametrize(
    ("kind", "header"),
    [
        ("quotes", "instrument,tenor,quote"),
        ("vols", "instrument,tenor,normal_vol"),
        ("holidays", "calendar,date"),
        ("meetings", "date"),
        ("curves", "curve,date,df"),
    ],
)
def test_a_header_alone_is_named(write, kind, header):
    with pytest.warns(zq.DataWarning, match="has no rows below its header"):
        zq.Market(DAY, **{kind: write("f.csv", header)})


def test_a_curve_or_a_scenario_of_another_currency_is_refused(write):
    with pytest.raises(zq.InputError, match="column Currency: 'USD'"):
        zq.Market(DAY, curves=write("c.csv", "curve,Currency,date,df\nZARONIA,USD,2027-05-27,0.93"))
    with pytest.raises(zq.InputError, match="column Ccy: 'ZAR'"):
        zq.Scenario.read(write("s.csv", "scenario,Ccy,instrument,shift\nup,ZAR,all,25bp"))


@pytest.mark.parametrize("text", ["shift,Direction\nx,all,25bp,Down", "5Y,10Y+\nx,all,25bp,30bp"])
def test_a_scenarios_column_that_we_cannot_read_stops_the_run(write, text):
    with pytest.raises(zq.InputError, match="may be a term"):
        zq.Scenario.read(write("s.csv", f"scenario,instrument,{text}"))


def test_scenarios_with_a_column_a_tenor(write):
    (found,) = zq.Scenario.read(
        write("s.csv", "scenario,instrument,1Y (bp),2Y (bp),5Y (bp)\nsteep,zaronia_ois,-10,,15")
    )
    assert found.shifts == (("zaronia_ois", "1Y", -0.001), ("zaronia_ois", "5Y", 0.0015))


@pytest.mark.parametrize(
    "row",
    ["usdzar_spot,,,16.50,0", "usdzar_basis,2Y,,10bp,200bp", "zaronia_ois,1Y,7.03/7.70,,", "zaronia_ois,1Y,,0,7.07"],
)
def test_sides_that_are_far_apart_are_named(write, row):
    with pytest.warns(zq.DataWarning, match="row 2.*check them"):
        quotes(write("q.csv", f"instrument,tenor,quote,bid,ask\n{row}"))


def test_a_dealers_shorthand_is_refused(write):
    with pytest.raises(zq.InputError, match="'1225/75' is not a bid and an ask"):
        quotes(write("q.csv", "instrument,tenor,quote\nusdzar_spot,,18\nusdzar_fx_swap,3M,1225/75"))


@pytest.mark.parametrize(
    ("quote", "header", "right", "wrong"),
    [
        ("zaronia_ois,1Y,7.05", "Start Date", "2026-05-27", "2026-05-29"),
        ("zaronia_ois,1Mx1Y,7.05", "Start Date", "2026-06-29", "2026-06-30"),
        ("zaronia_ois,1Mx1Y,7.05", "Start Date", "2026-06-27", "2026-06-26"),  # a Saturday, before its adjustment
        ("sofr_ois,1Y,3.85", "Start Date", "2026-05-29", "2026-05-27"),
        ("usdzar_basis,2Y,5bp", "Value Date", "2026-05-29", "2026-06-01"),
        ("zaronia_ois,1Y,7.05", "Start", "T+0", "T+2"),
        ("sofr_ois,1Y,3.85", "Start", "T+2", "T+1"),
        ("sofr_ois,1Y,3.85", "Start", "Spot", "T+0"),
        ("aonia_ois,1Y,4.1", "Start", "T+1", "T+2"),
        ("jibar_swap,1Y,7.2", "Pay Freq", "Quarterly", "At maturity"),
        ("jibar_fra,3x6,7.2", "Pay Freq", "At maturity", "Monthly"),
        ("zaronia_ois,1Y,7.05", "Pay Freq", "At maturity", "Quarterly"),
    ],
)
def test_a_start_or_a_lone_payment_must_be_the_instruments_own(write, quote, header, right, wrong):
    text = f"instrument,tenor,quote,{header}\n{quote},"
    assert quotes(write("q.csv", text + right)) == quotes(write("q.csv", f"instrument,tenor,quote\n{quote}"))
    with pytest.raises(zq.InputError, match=f"column {header}"):
        quotes(write("q.csv", text + wrong))


@pytest.mark.parametrize(
    ("tenor", "message"),
    [
        ("6x12", "usdzar_fx_swap 6x12: it starts after the spot date"),
        ("2026-05-29/2027-05-28", "row 3, column tenor: a usdzar_fx_swap quote needs a tenor such as 3M"),
    ],
)
def test_an_fx_swap_runs_from_spot_for_a_tenor(tenor, message):
    rows = [("sofr_ois", "2Y", 0.04), ("usdzar_spot", "", 18.0), ("usdzar_fx_swap", tenor, "R0.28")]
    with pytest.raises(zq.InputError, match=message):
        zq.Market(DAY, quotes=rows).nodes()
