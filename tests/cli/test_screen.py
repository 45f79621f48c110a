"""Every table fits the terminal and names what it left out. A pipe gets all of it."""

import csv
import re

import pytest

from tests.released.records import RELEASES, stored

EXAMPLES = ["price", "cashflows --legs", "explain", "exercise", "convert", "vols", "grid cap", "benchmark", "jse-marks"]


def check(run, width, terminal):
    """`run` takes further arguments."""
    header, *rows = csv.reader(run("--format", "csv").out.splitlines())
    filled = {name for at, name in enumerate(header) if any(row[at] for row in rows)} - {"error"}
    piped = run().out
    terminal(width)
    shown = run().out
    assert max(map(len, shown.splitlines()), default=0) <= width and "…" not in shown
    assert "Left out" not in piped
    return filled, piped, shown


@pytest.mark.parametrize("command", stored(RELEASES[-1], "interface")["command_columns"])
def test_each_command_fits_80_columns_and_accounts_for_every_column(command, cli, terminal, monkeypatch):
    monkeypatch.chdir(RELEASES[-1])
    filled, piped, shown = check(lambda *more: cli(*command.split(), *more), 80, terminal)
    if not command.startswith(("confirm", "grid", "conventions ")):  # which have a layout of their own
        assert filled <= set(piped.split()) and filled <= set(re.findall(r"\w+", shown))


@pytest.mark.parametrize("width", [40, 80, 120])
@pytest.mark.parametrize("command", EXAMPLES)
def test_no_number_is_cut_at_any_width(command, width, cli, terminal):
    _, piped, shown = check(lambda *more: cli(*command.split(), "--example", *more), width, terminal)
    numbers = [set(re.findall(r"(?<!\S)-?\d[\d,]*\.\d+\S*", text.partition("Left out")[0])) for text in (shown, piped)]
    assert re.search(r"\d\.\d", shown) and numbers[0] <= numbers[1]


def test_the_value_stays_and_a_note_that_is_left_out_is_given_below(cli, terminal, write):
    book = write(
        "t.csv",
        "id,product,trade_date,tenor,notional,rate,side\n"
        + "".join(f"{n},cap,2026-05-27,2Y,9bn,{n}%,long\n" for n in range(12, 17)),
    )
    terminal(80)
    shown = cli("price", book, "--example").out
    assert "npv" in shown.splitlines()[0] and "Note on 12, 13, 14, 15, 16: the volatility is extrapolated" in shown


def test_a_single_wide_row_is_turned_on_its_side(cli, terminal):
    terminal(80)
    shown = cli("bond", "R2030", "--settle", "2026-06-10", "--yield", "8.5%").out
    assert ["ytm", "8.50000%"] in [line.split() for line in shown.splitlines()] and "Left out" not in shown


def test_a_dumb_terminal_has_its_own_width_too(cli, terminal, monkeypatch):
    terminal(120)
    usual = cli("price", "--example").out
    monkeypatch.setenv("TERM", "dumb")
    assert cli("price", "--example").out == usual


def test_help_groups_the_commands_by_job(cli):
    shown = cli("--help").out
    assert re.search(r"(?s)Value a book.*price.*attribution.*Check conformance.*reconcile", shown)
    assert "Commands" not in shown
