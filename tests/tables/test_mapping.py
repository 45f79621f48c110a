"""A user says once what a column is."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd
import pytest

import zaronia_ql as zq

BLOTTER = (
    "product,Handelsdag,tenor,notional,rate,side,Value Date,Marge (bp),Upfront\n"
    "ois,2026-05-27,2Y,100m,7%,pay,2027-05-27,25,10000\n"
)
LINES = ["Handelsdag = trade_date", "Value Date = effective_date", "Marge = spread", "Upfront = ignore"]
FIXINGS = "Value Date,Rate\n2026-05-26,6.6\n"


def terms(source):
    (trade,) = zq.read_trades(source)
    return trade.trade_date, trade.effective_date, trade.spread


RIGHT = (date(2026, 5, 27), date(2027, 5, 27), 0.0025)


def test_in_python_as_lines_a_dict_or_a_file(write):
    path = write("t.csv", BLOTTER)
    as_dict = dict(line.split(" = ") for line in LINES)
    for mappings in (LINES, [as_dict], [write("names.txt", "\n".join(LINES))], ["\n".join(LINES)]):
        with zq.columns(*mappings):
            assert terms(path) == terms(pd.read_csv(path)) == RIGHT
    with pytest.raises(zq.InputError, match=r'no column trade_date.*--columns "Its Name = trade_date"'):
        terms(path)


def test_it_holds_in_its_own_thread_alone(write):
    path = write("t.csv", BLOTTER)
    with zq.columns(*LINES), ThreadPoolExecutor(1) as other, pytest.raises(zq.InputError):
        other.submit(terms, path).result()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_beside_the_input_needs_no_option(write, encoding):
    write(
        "columns.ini",
        "\r\n".join(["# Désk", "format_version = 1", "", *(f"  {line}  # why" for line in LINES)]),
        encoding,
    )
    assert terms(write("t.csv", BLOTTER)) == RIGHT


def test_on_the_command_line(write, cli):
    path = write("t.csv", BLOTTER)
    refused = cli("schedule", path, "--columns", LINES[0])
    assert refused.code == 2
    assert '--columns "Value Date = effective_date"' in refused.err
    for options in (
        [word for line in LINES for word in ("--columns", line)],
        ["--columns", write("n.txt", "\n".join(LINES))],
    ):
        result = cli("schedule", path, *options, "--format", "csv")
        assert (result.code, result.err) == (0, "")
        assert result.out.splitlines()[1].startswith("1,2027-05-27,2028-05-29")


@pytest.mark.parametrize("rule", ["Value Date = effective_date", "Value Date = ignore", "[trades]\nRate = ignore"])
def test_a_rule_for_one_input_leaves_another_alone(write, rule):
    with zq.columns(rule):
        assert zq.read_fixings(write("ZARONIA.csv", FIXINGS)).rates == ((date(2026, 5, 26), 0.066),)


def test_a_section_names_a_file_and_the_last_rule_counts(write):
    write("columns.ini", "\n".join([*LINES, "[spot.csv]", "Value Date = ignore"]))
    assert terms(write("spot.csv", BLOTTER))[1] is None
    with zq.columns("Marge (bp) = spread (%)"), pytest.raises(zq.InputError, match="would be 25%"):
        terms(write("t.csv", BLOTTER))


def test_a_column_of_ours_can_be_ignored_and_is_still_carried(write):
    path = write("t.csv", "product,trade_date,tenor,notional,rate,side,Margin\nois,2026-05-27,2Y,100m,7%,pay,IM")
    with zq.columns({"Margin": None}):
        assert set(zq.risk(path, zq.Market.example(), by="Margin")["Margin"]) == {"IM"}


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ("Value Date = efective_date", "did you mean effective_date"),
        ("[trades]\nValue Date = discount_factor", "unknown column of trades"),
        ("Value Date = trade_date", "both give trade_date"),
        ("a = b\nValue Date effective_date", "line 2 is no mapping"),
        ("no-such-file.ini", "no mapping and no file"),
        ("format_version = 2", "format version 2"),
    ],
)
def test_a_bad_mapping(write, mapping, message):
    with pytest.raises(zq.InputError, match=message), zq.columns(*LINES, mapping):
        terms(write("t.csv", BLOTTER))


PLAIN = "product,trade_date,tenor,notional,rate,side,{}\nois,2026-05-27,2Y,100m,7%,pay,{}"


@pytest.mark.parametrize("rule", ["spread = Marge", "[trade]\nMarge = spread (bp)"])
def test_a_rule_that_comes_to_nothing_is_named(write, rule):
    with zq.columns(rule), pytest.warns(zq.DataWarning) as caught:
        terms(write("t.csv", PLAIN.format("Marge", 25)))
    assert "does not apply to the trades" in str(caught[0].message)


def test_a_rule_for_a_name_spares_its_twin_with_a_unit(write):
    with zq.columns("Spread = ignore"):
        assert terms(write("t.csv", PLAIN.format("Spread,Spread (bp)", "wide,25")))[2] == 0.0025


@pytest.mark.parametrize("header", ["Fee #1", "[Fee]", "Fee (1=paid)", ""])
def test_the_line_that_a_refusal_suggests_works(write, header):
    path = write("t.csv", PLAIN.format(f"{header},Book", "25bp,"))
    with pytest.raises(zq.InputError) as refusal:
        terms(path)
    write("columns.ini", str(refusal.value).splitlines()[0].split('"')[-2])
    assert terms(path)[2] == 0


def test_a_rule_for_a_name_with_a_unit_spares_its_twin_without(write):
    with zq.columns("Spread (%) = ignore"):
        assert terms(write("t.csv", PLAIN.format("Spread,Spread (%)", "25bp,9")))[2] == 0.0025


def test_a_mapped_header_keeps_its_currency_and_scale(write):
    def notional(header, rule):
        with zq.columns(rule):
            (trade,) = zq.read_trades(
                write("t.csv", f"product,trade_date,tenor,rate,side,{header}\nois,2026-05-27,2Y,7%,pay,5")
            )
        return trade.currency, trade.notional

    assert notional("Size (USD)", "Size = notional (m)") == ("USD", 5e6)
    assert notional("Size (millions of rand)", "Size = notional") == ("ZAR", 5e6)
    for header, message in (("Size (EUR)", "unknown currency 'EUR'"), ("Size (lakh)", "note that we do not know")):
        with pytest.raises(zq.InputError, match=message):
            notional(header, "Size = notional")
