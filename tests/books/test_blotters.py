"""A desk's own headers and words give the trade that ours give, or stop the run. All figures are illustrative."""

import warnings

import pandas as pd
import pytest

import zaronia_ql as zq

MARKET = zq.Market.example()
SWAP = {"product": "ois", "trade_date": "2026-05-27", "tenor": "3Y", "notional": "80m", "rate": "7.2%", "side": "buy"}
SWAPTION = {"product": "receiver_swaption", "tenor": "2Y5Y"}
BASIS = {"product": "ccbs", "rate": "20bp", "notional": "5m"}
AUD_CAP = {"product": "cap", "currency": "AUD", "notional": "50m", "rate": "4%", "normal_vol": "80bp"}


@pytest.fixture(params=["file", "frame"])
def blotter(request, write):
    """Rows that differ from the swap by these cells, as a file and as a DataFrame."""

    def make(*rows):
        frame = pd.DataFrame([{name: cell for name, cell in (SWAP | row).items() if cell is not None} for row in rows])
        return frame if request.param == "frame" else write("desk.csv", frame.to_csv(index=False))

    return make


def flows(trades):
    return zq.cashflows(trades, MARKET).to_csv()


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"Flt Leg Sprd (bp)": "15"}, {"spread": "15bp"}),
        ({"SpreadFloating": "15bp"}, {"spread": "15bp"}),
        ({"Pmt Freq": "Quarterly"}, {"accrual_period": "3M"}),
        ({"Frequency": "Semi-Annual"}, {"accrual_period": "6M"}),
        ({"Frequency": "At maturity"}, {"accrual_period": "3Y"}),
        ({"DCC": "A/360"}, {"day_count": "ACT/360"}),
        ({"Eff Dt": "2026-08-27"}, {"effective_date": "2026-08-27"}),
        ({"Pay Delay": "T+0", "Lookback Days": "5 days"}, {"payment_lag": "0", "lookback": "5"}),
        ({"Fwd Start": "6 MO"}, {"tenor": "6Mx3Y"}),
        ({"Starts In": "Spot"}, {}),
        ({"Nominal Ccy": "USD"}, {"currency": "USD"}),
        ({"notional": None, "Notional (USD m)": "80"}, {"currency": "USD"}),
        ({"Floating Rate Option": "USD-SOFR-COMPOUND"}, {"currency": "USD"}),
        ({"side": None, "P/R": "R"}, {"side": "short"}),
        ({"side": None, "B/S": "S"}, {"side": "short"}),
        ({"tenor": "P1Y6M"}, {"tenor": "18M"}),
        (SWAPTION | {"tenor": "5Y", "Option Expiry": "2Y"}, SWAPTION),
        (SWAPTION | {"side": None, "B/S": "B", "P/R": "R"}, SWAPTION),
        (BASIS | {"Notional Currency": "USD"}, BASIS),
        (SWAPTION | {"side": None, "P/R": "R", "B/S": "S"}, SWAPTION | {"side": "sell"}),
        (SWAPTION | {"tenor": "5Y", "Expiry Date": "2027-05-27"}, SWAPTION | {"tenor": "1Y5Y"}),
        (
            SWAPTION | {"tenor": "5Y", "Expiry Date": "2027-06-09"},
            SWAPTION | {"effective_date": "2027-06-09", "tenor": "5Y"},
        ),
        (SWAPTION | {"Option Type": "Receiver", "Swap Term": "5Y"}, SWAPTION),
        ({"Period To Start": "1Y", "effective_date": "2027-05-27"}, {"tenor": "1Y3Y"}),
        ({"Fixed Freq": "3M", "Float Freq": "3M"}, {"accrual_period": "3M"}),
        ({"Fixed Freq": "Annual", "Float Freq": "Quarterly"}, {"accrual_period": "3M", "fixed_accrual_period": "1Y"}),
        ({"Fixed DCC": "30/360", "Float DCC": "ACT/360"}, {"day_count": "ACT/360", "fixed_day_count": "30/360"}),
        ({"Fixed Frequency": "12M", "Float Reset Frequency": "1D"}, {}),
        ({"Fixed Frequency": "12M", "Float Frequency": "Daily"}, {}),
        ({"gearing (%)": "50"}, {"gearing": 0.5}),
        ({"Fixed Pay Lag": "0", "Float Pay Lag": "2"}, {"fixed_payment_lag": 0}),
        ({"Fixed Leg Day Count": "ACT/365", "Gearing": "1"}, {}),
        (
            {"Leverage": "150%", "Stub": "Short Final", "tenor": "30M"},
            {"gearing": 1.5, "stub": "short_final", "tenor": "30M"},
        ),
        (
            {"rate": "7%;7.1%;7.2%", "spread": "10bp;0;5bp"},
            {"rate": [0.07, 0.071, 0.072], "spread": [0.001, 0, 0.0005]},
        ),
        (AUD_CAP | {"currency": "ZAR", "Gearing": "1", "Fixed DCC": "ACT/365"}, AUD_CAP | {"currency": "ZAR"}),
        ({"Float Spread": "-", "Notional Currency": "N/A", "Trade Time": "10:15"}, {}),
        ({"Float Index": "ZARONIA O/N"}, {}),
        ({"notional": None, "ZAR Notional": "80m"}, {}),
        ({"spread": "", "Margin": "15bp"}, {"spread": "15bp"}),
    ],
    ids=str,
)
def test_a_term_under_another_name_is_read(blotter, theirs, ours):
    assert flows(blotter(theirs)) == flows([SWAP | ours | {"id": "1"}])


@pytest.mark.parametrize(
    ("trade", "header", "same", "other"),
    [
        ({}, "Value Date", "2026-05-27", "2027-05-27"),
        ({}, "Settlement Dt", "27 May 2026", "29 May 2026"),
        ({"tenor": "1Y", "trade_date": "2026-05-22"}, "Expiry Date", "2027-05-22", "2027-05-21"),  # a Saturday
        ({}, "Final Maturity", "3Y", "5Y"),
        ({}, "Fixed Leg Frequency", "Annual", "Quarterly"),
        ({}, "Reset Freq", "Daily", "3M"),
        ({}, "Float DCC", "Actual/365 (Fixed)", "ACT/360"),
        ({"Fixed Freq": "1Y"}, "Float Reset Freq", "1D", "3M"),
        ({}, "Float Pay Lag", "2", "0"),
        ({}, "Bus Day Adj", "MODFOLLOWING", "Following"),
        ({}, "Holidays", "ZAJO", "ZAJO+GBLO"),
        ({}, "Compounding", "Compounded", "Simple"),
        ({}, "Underlier", "ZAR-ZARONIA-OIS Compound", "ZAR-JIBAR-SAFEX"),
        ({}, "Settle Ccy", "ZAR", "EUR"),
        ({}, "Collateral Ccy", "ZAR", "USD"),
        ({}, "Upfront Fee", "0.00", "25000"),
        ({}, "Amortising?", "No", "Yes"),
        ({}, "Current Notional", "80,000,000", "60,000,000"),
        ({}, "Strike", "7.20", "7.5%"),
        ({}, "Pay/Receive", "Pay", "Receive"),
        ({}, "Koers", "N/A", "7.5%"),  # the header says nothing to us, but its cells are rates
        ({}, "Leg2", "ZARONIA", "SOFR"),
        ({}, "Aanvang", "2026-05-27", "2026-06-29"),
        (SWAPTION, "Expiry Date", "2028-05-30", "2027-05-27"),  # 29 May 2028 is closed in London
        (SWAPTION, "Option Style", "European", "American"),
        (SWAPTION, "Index Name", "ZARONIA", "JIBAR"),
        ({"product": "caplet", "tenor": "6M3M"}, "Expiry", "6M", "3M"),
        (BASIS, "Float Basis", "ACT/360", "30/360"),
        (BASIS, "Pay DCC", "ACT/365", "ACT/360"),
        (BASIS, "Rec Ccy", "USD", "ZAR"),
        (BASIS, "Final Exchange", "Y", "N"),
        (BASIS, "Basis Spread", "20bp", "25bp"),
        ({}, "Pay Leg", "Fixed", "Float"),
        ({}, "Float Leg", "Rec", "Pay"),
        ({}, "Pay Fixed", "Yes", "No"),
        ({}, "Floating Rate", "ZARONIA", "ZARONIA + 25bp"),
        ({}, "Receive Leg", "ZARONIA", "ZARONIA+25"),
        ({}, "Receive Rate", "Float", "7.2%"),
        ({}, "Reset Type", "In Arrears", "In Advance"),
        ({}, "Amortisation", "Bullet", "Linear"),
        ({}, "Floor", "No", "0%"),
        ({"notional": "90m;60m;30m"}, "Amortising", "Yes", "No"),
        ({"tenor": "6M"}, "Fixed Freq", "6M", "3M"),
        ({"side": "sell"}, "Pay Leg", "Float", "Fixed"),
        ({"spread": "15bp"}, "Pay Spread", "0", "15bp"),
        ({"product": "jibar_swap"}, "Compounding", "None", "Flat"),
        (SWAPTION, "Payer/Receiver", "Receiver", "Pay"),
        (BASIS, "Rec Spread", "0", "20bp"),
        ({}, "Leg Type", "Fixed", "Floating"),
        ({}, "Base Rate", "ZARONIA", "SOFR"),
        ({}, "Roll Day", "27", "15"),
        ({}, "Roll Convention", "STD", "EOM"),
        ({}, "Position", "Long", "Short"),
        ({}, "Term", "36M", "5Y"),
        ({}, "Rec Notional", "-80m", "-60m"),
        ({}, "Day Basis Fixed", "365", "360"),
        ({"spread": "0bp"}, "Margin", "0bp", "25bp"),
        ({"spread": "15bp"}, "Client Spread", "0.15", "0.25"),
        ({}, "CAS (bp)", "0", "16"),
        ({}, "Structure", "Vanilla", "Amortising"),
        ({}, "Status", "Live", "Cancelled"),
        (SWAPTION, "Type", "Receiver", "Bermudan"),
        (SWAPTION | {"agreed_premium": "1.5m"}, "Premium Amount", "1500000", "1600000"),
        ({"product": "cap"}, "Cap/Floor", "Cap", "Floor"),
    ],
    ids=str,
)
def test_a_column_that_may_hold_a_term_must_agree_with_the_trade(blotter, trade, header, same, other):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not used")  # where its first cell does not look like a term
        assert zq.schedule(blotter(trade | {header: same})).equals(zq.schedule(blotter(trade)))
    with pytest.raises(zq.InputError, match=r"row [23], column .*= ignore") as refusal:
        zq.schedule(blotter(trade | {header: same}, trade | {header: other}), errors="collect")
    assert header in str(refusal.value)
    assert other in str(refusal.value)


@pytest.mark.parametrize("header", ["Cap Level", "Fixed Leg", "Reset Lag", "Floor", "Break Date", "Start Month"])
def test_a_term_that_we_have_no_check_for_stops_the_run(blotter, header):
    with pytest.raises(zq.InputError, match=f'column {header}: .*"{header} = ignore"'):
        zq.read_trades(blotter({header: "2"}))  # which is also the payment lag


OWN = {
    "Trader Id": "T7",
    "Trade Name": "2Y",
    "Book": "SOFR",
    "Reporting Currency": "USD",
    "Next Payment Date": "2027-05-31",
    "Booking Date": "2026-05-28",
    "MTM": "1,234.50",
    "Par Rate": "7.31%",
    "Type": "Vanilla",
    "Amount": "12",
    "Counterparty Rating": "AA",
    "Cost Centre": "4410",
    "Business Date": "2026-06-30",
    "CSA Id": "C-17",
    "Payment Ref": "PX1",
    "Rate Source": "Reuters",
    "Days To Maturity": "1096",
    "Hedge Ratio": "100%",
    "Deal Name": "Jibar swap 1",
    "Checker": "Sonia",
    "Start Balance": "100M",
    "Forward Exposure": "3M",
}


def test_the_users_own_columns_are_named_in_one_line(blotter):
    with pytest.warns(zq.DataWarning) as caught:
        found = zq.cashflows(blotter(OWN | {"Empty": ""}), MARKET)
    assert found.loc[:, :"error"].to_csv() == flows([SWAP | {"id": "1"}])
    assert [name.removeprefix("trade_") for name in found.loc[:, "error":]] == ["error", *OWN, "Empty"]
    (line,) = str(caught.pop().message).splitlines()
    assert line.endswith(f"not used: columns {', '.join(map(repr, OWN))}, except to label the result")
    assert not caught


def test_that_line_stops_no_program_and_leaves_out_what_the_report_uses(blotter):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        totals = zq.risk(blotter({"Book": "A", "Trader": "T", "Float Index": "ZARONIA"}), MARKET, by="book")
        by_header = zq.risk(blotter({"Float Index": "ZARONIA"}), MARKET, by="Float Index")
    assert [str(each.message).partition(": ")[2] for each in caught] == ["not used: column 'Trader'"]
    assert (set(totals["Book"]), set(by_header["Float Index"])) == ({"A"}, {"ZARONIA"})


def test_a_column_without_a_header_is_named_too(write):
    text = f"product,,{','.join(list(SWAP)[1:])}\nois,x,{','.join(list(SWAP.values())[1:])}"
    with pytest.warns(zq.DataWarning, match="not used: column 'column 2'"):
        zq.read_trades(write("t.csv", text))
    with pytest.raises(zq.InputError, match="column 2: '25bp'"):
        zq.read_trades(write("t.csv", text.replace(",x,", ",25bp,")))


def test_two_columns_for_one_term_fill_each_others_blanks(blotter):
    book = blotter({"rate": None, "Fixed Rate (%)": "7.2", "Strike": "-"}, SWAPTION | {"rate": None, "Strike": "7.5%"})
    assert [trade.rate for trade in zq.read_trades(book)] == [0.072, 0.075]


def test_one_index_column_serves_a_mixed_book(blotter):
    rows = [{}, SWAPTION, BASIS, {"product": "jibar_swap"}, AUD_CAP]
    names = ["ZAR-ZARONIA", "ZAR-ZARONIA-OIS Compound", "USD-SOFR", "ZAR-JIBAR-SAFEX", "AUD-BBR-BBSW"]
    named = blotter(*(row | {"index": name} for row, name in zip(rows, names, strict=True)))
    assert zq.departures(named).empty
    with pytest.raises(zq.InputError, match="index is 'ZAR-JIBAR', which is not this receiver_swaption's index"):
        zq.read_trades(blotter(SWAPTION | {"index": "ZAR-JIBAR"}))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"currency": "ZAR", "Notional Currency": "USD"}, "it is USD, but this trade's notional is in ZAR"),
        ({"currency": "ZAR", "notional": None, "Notional (USD)": "80m"}, "it is in USD, but this trade's is in ZAR"),
        ({"currency": "ZAR", "Floating Index": "SOFR"}, "SOFR is an index for USD"),
        (BASIS | {"Notional Currency": "ZAR"}, "it is ZAR, but this trade's notional is in USD"),
        ({"Floating Index": "JIBAR3M"}, "JIBAR3M"),
        ({"Notional Currency": "EUR"}, "unknown currency 'EUR'"),
        ({"index": "ZARONIA - 50"}, "unknown overnight index"),
        ({"Notional (USD)": "80m"}, "both give notional"),
        ({"Reference": "USD-SOFR"}, "column Reference"),
    ],
)
def test_a_conflict_of_currency_or_index_is_refused(blotter, cells, message):
    with pytest.raises(zq.InputError, match=message):
        zq.read_trades(blotter(cells))


def test_a_title_gives_the_currency_and_must_not_be_contradicted(write):
    def titled(title, **cells):
        return write("t.csv", f"{title}\n{pd.DataFrame([SWAP | cells]).to_csv(index=False)}")

    with pytest.warns(zq.DataWarning, match="taken as USD"):
        assert zq.read_trades(titled("SOFR swaps"))[0].currency == "USD"
    for title in (
        "Values in USD",
        "USD CSA book",
        "ZARONIA and SOFR",
        "Jibar transition",
        "Base Currency,USD",
        "Trader: Sonia",
        "Amounts in R",
        "Sterling Capital",
    ):
        assert zq.read_trades(titled(title))[0].currency == "ZAR"
    with pytest.raises(zq.InputError, match="title says SOFR, and its rows are for ZAR"):
        zq.read_trades(titled("SOFR swaps", currency="ZAR"))
    for title in ("Index: ZAR-JIBAR-SAFEX", "Euribor swaps"):
        with pytest.raises(zq.InputError, match="rows are for ZARONIA"):
            zq.read_trades(titled(title))
        with zq.columns("title = ignore"):
            assert zq.read_trades(titled(title))[0].currency == "ZAR"
    with pytest.warns(zq.DataWarning, match="title says USD, and its rows are for ZAR"):
        assert zq.read_trades(titled("Hedges of the USD bond"))[0].currency == "ZAR"


def test_a_header_that_names_the_other_leg_stops_the_run(blotter):
    for cells in ({"Receive Rate": "7.2%"}, {"Pay Index": "ZARONIA"}):
        assert zq.read_trades(blotter(cells | {"side": "sell"}))
        with pytest.raises(zq.InputError, match=f"column {min(cells)}"):
            zq.read_trades(blotter(cells))


def test_a_titles_scale_is_not_dropped(write):
    text = "Notionals in ZAR millions\n" + pd.DataFrame([SWAP]).to_csv(index=False)
    assert zq.read_trades(write("t.csv", text))[0].notional == 80e6
    with pytest.raises(zq.InputError, match=r"Name the column 'notional \(m\)'"):
        zq.read_trades(write("t.csv", text.replace("80m", "80")))


def test_a_converted_book_keeps_its_value_beside_a_column_with_a_loose_name(blotter):
    quotes = {"zaronia_ois": {"1Y": "7%", "5Y": "7.4%"}, "jibar_deposit": {"3M": "7%"}, "jibar_fra": {"6x9": "7.2%"}}
    market = zq.Market("2026-05-27", quotes=quotes)
    converted = zq.convert(blotter({"product": "jibar_swap", "spread": "0", "Margin": "25"}), market)
    with pytest.warns(zq.DataWarning, match="not used: column 'Margin'"):
        assert zq.price(converted, market).npv.tolist() == pytest.approx(converted.value_after.tolist(), abs=0.01)


def test_a_frames_index_of_dates_and_its_odd_cells_do_no_harm():
    frame = pd.DataFrame([SWAP | {"note": (1, [2])}], index=pd.to_datetime(["2026-06-30"]))
    assert len(zq.read_trades(frame)) == 1


def test_a_frequency_that_changes_no_date_is_no_departure(blotter):
    found = zq.departures(blotter({"tenor": "6M", "Frequency": "Term"}, {"tenor": "6M", "Frequency": "Q"}))
    assert found[["id", "feature", "trade"]].to_numpy().tolist() == [["2", "accrual_period", "3M"]]


def test_a_small_strike_in_basis_points_is_not_silently_a_rate(blotter):
    with pytest.warns(zq.DataWarning, match=r"rate of 0.50%. For an offset from the money, write ATM\+50bp"):
        zq.read_trades(blotter(SWAPTION | {"rate": "+50bp"}))


@pytest.mark.parametrize("label", ["Total", "TOTALS:", "Grand total (2 trades)", "Total ZAR", "Sum"])
def test_a_closing_total_is_set_aside(blotter, label):
    total = dict.fromkeys(SWAP) | {"product": label, "notional": "160m"}
    with pytest.warns(zq.DataWarning, match="taken as a footer"):
        assert len(zq.read_trades(blotter({}, {}, total))) == 2


def test_a_problem_of_many_trades_is_stated_once(blotter):
    with pytest.raises(zq.InputError) as refusal:
        zq.read_trades(blotter(*[{"side": "up"}] * 500, {}, {"side": "up"}))
    (line,) = str(refusal.value).splitlines()
    assert "trades 1, 2, 3," in line
    assert "and 481 more" in line
    assert "rows 2 to 501, row 503: " in line or "rows 1 to 500, row 502: " in line


def test_missing_fixings_are_ranges_and_are_given_once_for_the_book(write, cli, tmp_path):
    days = [day for day in pd.bdate_range("2026-01-05", "2026-05-26") if not "02-02" <= f"{day:%m-%d}" <= "03-13"]
    closed = ("04-03", "04-06", "04-27", "05-01", "05-20")  # the last is only missing
    write("m/fixings.csv", "date,ZARONIA\n" + "".join(f"{d:%F},6.7\n" for d in days if f"{d:%m-%d}" not in closed))
    write("m/quotes.csv", "instrument,tenor,quote\nzaronia_ois,5Y,7.2")
    starts = ("2026-01-05", "2026-02-16", "2026-04-01")
    book = write("t.csv", pd.DataFrame([SWAP | {"trade_date": day} for day in starts]).to_csv(index=False))
    once = "trades 1, 2, 3: no ZARONIA fixing for 2026-02-02 to 2026-03-13, 2026-05-20. "
    with pytest.raises(zq.InputError, match=once) as refusal:
        zq.price(book, zq.Market.load(tmp_path / "m", "2026-05-27"))
    assert str(refusal.value).count("no ZARONIA fixing") == 1
    for command in ("price", "risk", "cashflows"):
        result = cli(command, book, "--market", tmp_path / "m", "--as-of", "2026-05-27", "--format", "csv")
        assert (result.code, result.err.count("no ZARONIA fixing"), once in result.err) == (1, 1, True)
        assert "no ZARONIA fixing for 2026-02-16 to 2026-03-13, 2026-05-20" in result.out
