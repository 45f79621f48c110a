"""Figures and objects as a notebook shows them."""

from pathlib import Path

import nbformat
import pandas as pd
from nbclient import NotebookClient

import zaronia_ql as zq


def test_matplotlib_is_loaded_only_to_draw_and_pyplot_never(python):
    code = """
import sys, zaronia_ql as zq, zaronia_ql.cli
market = zq.Market.example()
market._repr_html_()
print("matplotlib" in sys.modules)
zq.plot_curves(market)._repr_png_()
print("matplotlib.pyplot" in sys.modules)
"""
    assert python(code).split() == ["False", "False"]


def test_a_figure_shows_once_with_or_without_pyplot():
    draw = "zq.plot_distribution(zq.Benchmark.example())"
    cells = [f"import zaronia_ql as zq\n{draw}", "import matplotlib.pyplot as plt\nplt.close(plt.figure())", draw]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": Path(zq.__file__).parents[1]}}).execute()
    images = [sum("image/png" in output.get("data", ()) for output in cell.outputs) for cell in notebook.cells]
    assert images == [1, 0, 1]


def test_a_trade_shows_its_terms_as_text(book):
    shown = book["spot-5y"].replace(id="<b>x</b>", payment_lag=1)._repr_html_()
    for text in ("&lt;b&gt;x&lt;/b&gt;: ois", ">100,000,000<", ">7.25%<", ">long<", ">ZAR-OIS<", ">1 (override)<"):
        assert text in shown
    assert ">80bp<" in book["caplet"]._repr_html_()
    assert all(trade.id in trade._repr_html_() for trade in book.values())


def test_a_market_shows_what_it_holds_even_if_no_curve_fits(market):
    for text in ("Illustrative market on 2026-05-27", "zaronia_ois (26)", "ZAR swaption", "to 2026-05-26"):
        assert text in market._repr_html_()
    unfit = zq.Market("2026-05-27", quotes={"zaronia_ois": {"10Y": "7%", "12Y": "39%"}})
    assert "zaronia_ois (2)" in unfit._repr_html_()


def test_the_conformance_report_shows_every_row():
    report = zq.validate()
    shown = report._repr_html_()
    assert shown.count("<tr>") == len(report) + 1
    assert f"matches: {(report.status == 'matches').sum()}" in shown
    assert type(report[report.status == "erratum"]) is pd.DataFrame
