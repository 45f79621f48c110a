"""DTCC's public trade reports. The reports written here are illustrative."""

import zipfile
from datetime import date

import pandas as pd
import pytest

import zaronia_ql as zq
from zaronia_ql.curves.reading import read_quotes

pytestmark = pytest.mark.filterwarnings("ignore:.*does not say who pays")
DAY = date(2026, 7, 15)
ID, ORIGINAL, RATE, END = (
    "Dissemination Identifier",
    "Original Dissemination Identifier",
    "Fixed rate-Leg 1",
    "Expiration Date",
)
FIXED_PERIOD, FLOAT_PERIOD = (
    f"{kind} rate payment frequency period-Leg {leg}" for kind, leg in (("Fixed", 1), ("Floating", 2))
)
REPORT = {
    ORIGINAL: "",
    "Action type": "NEWT",
    "Event type": "TRAD",
    "Cleared": "I",
    "Execution Timestamp": "2026-07-15T09:00:00Z",
    "Effective Date": "2026-07-15",
    END: "2028-07-15",
    "Notional amount-Leg 1": "50,000,000",
    "Notional amount-Leg 2": "50,000,000",
    "Notional currency-Leg 1": "ZAR",
    RATE: "0.07",
    "Fixed rate day count convention-leg 1": "A005",
    "Floating rate day count convention-leg 2": "A005",
    FIXED_PERIOD: "YEAR",
    FLOAT_PERIOD: "YEAR",
    "Fixed rate payment frequency period multiplier-Leg 1": "1",
    "Floating rate payment frequency period multiplier-Leg 2": "1",
    "UPI FISN": "NA/Swap OIS ZAR",
    "UPI Underlier Name": "ZAR-ZARONIA-OIS Compound",
}


def reports(*changes):
    return pd.DataFrame([{ID: str(number)} | REPORT | each for number, each in enumerate(changes, 101)])


def ladder(source):
    return {quote.tenor: quote.value for quote in read_quotes(source, DAY)[0]}


def test_the_real_swaps_depart_only_where_a_rate_has_seven_decimals(public_data):
    path = public_data("dtcc-zaronia-ois.csv")
    rates = pd.read_csv(path, dtype=str).query("`Action type` == 'NEWT'")[RATE]
    assert [trade.rate for trade in zq.read_trades(path)] == rates.astype(float).tolist()
    found = zq.departures(path)
    assert (len(rates), set(found.feature)) == (34, {"rate"})
    assert found.trade.tolist() == [rate for rate in rates if len(rate.partition(".")[2]) > 6]


def test_the_real_quotes_are_each_tenors_median(public_data, tmp_path):
    path = public_data("dtcc-zaronia-ois.csv")
    frame = pd.read_csv(path).query("`Action type` == 'NEWT'")
    medians = frame.groupby(frame[END].str[:4].astype(int) - 2026)[RATE].median()
    with zipfile.ZipFile(tmp_path / "rates.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, "CFTC_CUMULATIVE_RATES.csv")
    frame.to_excel(tmp_path / "rates.xlsx", index=False)  # its identifiers lose their last digits
    frame.to_csv(tmp_path / "semicolons.csv", index=False, sep=";", decimal=",")
    for source in (path, frame, *tmp_path.iterdir()):
        assert ladder(source) == pytest.approx({f"{years}Y": rate for years, rate in medians.items()}, abs=1e-15)


def test_corrections_replace_and_errors_and_terminations_remove():
    book = reports(
        {"Action type": "CORR", ORIGINAL: "103", RATE: "0.072", ID: "110"},
        {"Action type": "MODI", ORIGINAL: "110", RATE: "0.073", ID: "111"},
        {},
        {},
        {"Action type": "EROR", ORIGINAL: "104"},
        {},
        {"Action type": "TERM", ORIGINAL: "106"},
        {RATE: "0.071"},
    )
    assert [(trade.id, trade.rate) for trade in zq.read_trades(book)] == [("111", 0.073), ("108", 0.071)]
    with pytest.raises(zq.InputError, match="identifiers have lost digits"):
        zq.read_trades(book.assign(**{ID: "4.20885E+18"}))


def test_a_correction_finds_its_trade_after_pandas_has_made_its_number_a_float(tmp_path):
    first = "4208850141000000301"
    book = reports({ID: first}, {ID: "4209310828000001001", ORIGINAL: first, "Action type": "CORR", RATE: "0.08"})
    book.to_csv(tmp_path / "a.csv", index=False)
    pd.read_csv(tmp_path / "a.csv").to_csv(tmp_path / "b.csv", index=False)
    for source in (pd.read_csv(tmp_path / "a.csv"), tmp_path / "b.csv"):
        assert [trade.rate for trade in zq.read_trades(source)] == [0.08]


QUARTERLY = {FIXED_PERIOD: "MNTH", FLOAT_PERIOD: "MNTH"} | {name: "3" for name in REPORT if "multiplier" in name}


def test_terms_are_read_and_only_standard_spot_swaps_are_quotes():
    book = reports(
        {RATE: "", "Fixed rate-Leg 2": "0.071"},
        {"Spread-Leg 2": "0.0025", "Spread notation-Leg 2": "3"},
        {"Spread-Leg 1": "-3", "Spread notation-Leg 1": "4"},
        QUARTERLY,
        dict.fromkeys([name for name in REPORT if "day count" in name], "A004"),
        {FIXED_PERIOD: "EXPI", FLOAT_PERIOD: "EXPI", END: "2027-01-15"},
        {FIXED_PERIOD: "EXPI", FLOAT_PERIOD: "EXPI"},
        {"Effective Date": "2026-10-15", END: "2027-01-15"},
        {END: "2031-06-16"},
        QUARTERLY | {"UPI FISN": "NA/Swap Fxd Flt ZAR", "UPI Underlier Name": "ZAR-JIBAR-SAFEX", END: "2027-07-15"},
    )
    trades = zq.read_trades(book)
    assert [trade.spread for trade in trades[:3]] == [0, 0.0025, -0.0003]
    assert [dict(trade.overrides) for trade in trades[3:7]] == [
        {"accrual_period": "3M"},
        {"day_count": "ACT/360"},
        {},
        {"accrual_period": "2Y"},
    ]
    assert trades[-1].product == "jibar_swap"
    quotes = [(each.instrument, each.tenor, each.value) for each in read_quotes(book, DAY)[0]]
    assert quotes == [("jibar_swap", "1Y", 0.07), ("zaronia_ois", "6M", 0.07), ("zaronia_ois", "2Y", 0.071)]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"Other payment amount": "20564.60"}, "row 2: left out, as it has a further payment"),
        ({"Effective Date": ""}, "one of its dates is missing"),
        ({"Embedded Option type": "OPET"}, "embedded option"),
        ({"Non-standardized term indicator": "TRUE"}, "terms that the report does not show"),
        ({"Notional amount in effect on associated effective date-Leg 1": "50000000;25000000"}, "not one amount"),
        ({"Settlement currency-Leg 1": "USD"}, "not all in its index's currency"),
        ({"Floating rate day count convention-leg 2": "NARR"}, "one that we lack"),
        ({FLOAT_PERIOD: "WEEK"}, "not in whole months"),
        ({"UPI FISN": "NA/O Call Epn OIS ZAR"}, "1 reports? of other products"),
        ({"UPI Underlier Name": "EUR-EuroSTR-COMPOUND"}, "indexes that we lack"),
    ],
)
def test_a_report_that_we_cannot_honour_is_left_out_by_name(change, reason):
    book = reports({}, change | {RATE: "0.09"})
    with pytest.warns(zq.DataWarning, match=reason):
        assert ladder(book) == {"2Y": 0.07}


@pytest.mark.filterwarnings("ignore:.*does not say who pays")
def test_legs_with_their_own_terms_are_a_trade_and_no_quote():
    book = reports({}, {"Floating rate day count convention-leg 2": "A004", FLOAT_PERIOD: "MNTH", RATE: "0.09"})
    floating, fixed = {"accrual_period": "1M", "day_count": "ACT/360"}, ("1Y", "ACT/365 Fixed")
    rules = zq.read_trades(book)[1].rules
    assert ({name: getattr(rules, name) for name in floating}, (rules.fixed_accrual_period, rules.fixed_day_count)) == (
        floating,
        fixed,
    )
    assert ladder(book) == {"2Y": 0.07}


def test_the_side_and_a_capped_notional_are_named():
    capped = dict.fromkeys(("Notional amount-Leg 1", "Notional amount-Leg 2"), "900,000,000+")
    with pytest.warns(zq.DataWarning, match="(?s)does not say who pays.*row 1: its notional is the cap"):
        (trade,) = zq.read_trades(reports(capped))
    assert (trade.notional, trade.side) == (900e6, "long")
    assert zq.read_trades(reports({"Side": "Receive"}))[0].side == "short"


@pytest.mark.parametrize("read", [ladder, zq.read_trades])
def test_a_report_with_more_cells_than_the_header_is_refused(write, read):
    text = reports({}, {}).to_csv(index=False).replace(",0.07,", ",0,07,", 1)
    with pytest.raises(zq.InputError, match="row 2: it has more cells than the header"):
        read(write("reports.csv", text))
