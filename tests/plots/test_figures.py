"""What each figure draws, against the reports or a calculation of our own."""

import math

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from matplotlib.dates import date2num

import zaronia_ql as zq

TODAY = "2026-05-27"


def lines(axes):
    return {line.get_label(): line.get_data() for line in axes.lines}


def heights(bars):
    return np.array([bar.get_height() for bar in bars])


def labels(ticks):
    return [tick.get_text() for tick in ticks]


@pytest.mark.parametrize("name", ["ZARONIA", "ZAR_USD_CSA"])
def test_zero_rates_are_the_nodes_and_forwards_compound_to_them(market, name):
    figure, nodes = zq.plot_curves(market), market.nodes().query("curve == @name")
    drawn, days = lines(figure.axes[0]), (nodes.date - nodes.as_of).dt.days.to_numpy()
    assert np.interp(days / 365, *drawn[f"{name} zero"]) == pytest.approx(nodes.zero_rate * 100, abs=1e-9)
    factors = np.exp(-np.cumsum(drawn[f"{name} forward"][1]) / 36500)
    assert factors[days - 1] == pytest.approx(nodes.discount_factor, abs=1e-11)
    assert "illustrative" in figure.get_suptitle()


def test_forwards_step_on_the_marked_meetings():
    quotes = {"MPC0": 0.066, "MPC1": 0.0685, "MPC2": 0.0702, "MPC3": 0.069}
    figure = zq.plot_curves(zq.Market(TODAY, quotes={"zaronia_ois": quotes}, meetings=["2026-11-19", "2027-01-28"]))
    days, rates = lines(figure.axes[1])["ZARONIA forward"]
    marked = [str(line.get_xdata()[0]) for line in figure.axes[1].lines if line.get_label().startswith("MPC")]
    assert [*map(str, days[1:][np.abs(np.diff(rates)) > 1e-6])] == marked[:3]
    assert marked[:3] == ["2026-05-29", "2026-07-24", "2026-09-25"]
    assert "illustrative" not in figure.get_suptitle()


def test_it_says_where_the_mpc_dates_run_out(market):
    def legend(each):
        return " ".join(labels(zq.plot_curves(each).legends[0].texts))

    quotes = {"zaronia_ois": {"2Y": 0.07}}
    assert "unknown: add meetings.csv" in legend(market)
    assert "unknown" not in legend(zq.Market("2025-11-24", quotes=quotes))
    with pytest.warns(zq.DataWarning, match="no MPC lines, .* Add a file named meetings.csv"):
        assert "unknown" in legend(zq.Market("2026-12-24", quotes=quotes))


def test_a_users_own_curve_without_an_end():
    own = zq.Market(TODAY, curves={"SOFR": ql.FlatForward(ql.Date(27, 5, 2026), 0.04, ql.Actual365Fixed())})
    axes = zq.plot_curves(own).axes[0]
    years, rates = lines(axes)["SOFR zero"]
    assert axes.get_ylim() == pytest.approx((3.95, 4.05))
    assert (years[-1], rates) == (pytest.approx(30), pytest.approx(4))


def test_a_timeline_has_the_schedules_dates(book):
    axes, table = zq.plot_timeline(book.values()).axes[0], zq.schedule(book.values())
    assert labels(axes.get_yticklabels()) == list(book)
    assert [bar.get_x() for bar in axes.patches] == list(date2num(table.accrual_start))
    assert [bar.get_width() for bar in axes.patches] == list(table.days)
    for label, (days, rows) in lines(axes).items():
        expected = table[["id", f"{label.lower()}_date"]].dropna().itertuples(index=False, name=None)
        assert {(list(book)[round(row)], pd.Timestamp(day)) for day, row in zip(days, rows, strict=True)} == {*expected}
    assert set(lines(axes)) == {"Payment", "Expiry", "Premium"}


def test_one_trade_has_its_dates_written_out(book):
    axes = zq.plot_timeline(book["fra-3x6"]).axes[0]
    assert labels(axes.get_yticklabels()) == ["2026-08-27 to 2026-11-27, paid 2026-12-01"]


def test_a_bond_option_has_no_accrual():
    bond = {"coupon": "4.25%", "bond_maturity": "2036-03-21", "bond_yield": "4.8%"}
    option = zq.BondOption(product="bond_call", trade_date=TODAY, tenor="6M", notional=1e7, rate=0.048, **bond)
    axes = zq.plot_timeline(option).axes[0]
    assert (len(axes.patches), set(lines(axes))) == (0, {"Payment", "Expiry", "Premium"})


def test_a_large_book_says_what_it_leaves_out_and_ids_are_not_formulas(book):
    figure = zq.plot_timeline([book["spot-5y"].replace(id=rf"$\oops{at}$") for at in range(50)])
    assert "40 of 50 trades" in figure.get_suptitle()
    assert figure._repr_png_().startswith(b"\x89PNG")


def dots(axes, label):
    (line,) = (each for each in axes.lines if each.get_label() == label)
    return tuple(np.asarray(each)[line.get_markevery()] for each in line.get_data())


def test_smiles_pass_through_the_surfaces_volatilities(market):
    report, (caps, _, five_years, _) = zq.vols(market), zq.plot_smiles(market).axes
    for tenor, rows in report.query("instrument == 'cap'").groupby("tenor"):
        assert dots(caps, tenor) == (pytest.approx(rows.rate * 100), pytest.approx(rows.surface_vol * 1e4))
    offsets, vols = dots(five_years, "1Y")
    assert offsets == pytest.approx([-400, -200, -100, 0, 100, 200, 400])
    assert vols == pytest.approx(report.query("tenor == '1Y5Y'").quote * 1e4)


def test_surfaces_hold_the_reports_volatilities(market):
    report, (caps, swaptions, *_) = zq.vols(market), zq.plot_surface(market).axes
    stripped = report.query("instrument == 'cap'").surface_vol
    assert np.ravel(caps.images[0].get_array()).tolist() == pytest.approx(list(stripped * 1e4))
    atm = report.groupby("tenor").quote.agg(lambda smile: smile.iloc[3])
    tenors = [a + b for a in labels(swaptions.get_yticklabels()) for b in labels(swaptions.get_xticklabels())]
    assert np.ravel(swaptions.images[0].get_array()).tolist() == pytest.approx(list(atm[tenors] * 1e4))


@pytest.mark.parametrize("plot", [zq.plot_smiles, zq.plot_surface])
def test_one_black_quote_is_drawn_in_percent(plot):
    vols = pd.DataFrame([{"instrument": "swaption", "tenor": "1Y2Y", "black_vol": "15%", "csa": "ZAR"}])
    figure = plot(zq.Market(TODAY, quotes={"zaronia_ois": {"1Y": 0.07, "5Y": 0.074}}, vols=vols))
    axes = figure.axes[0]
    assert (axes.lines[0].get_ydata()[0] if axes.lines else axes.images[0].get_array()[0, 0]) == pytest.approx(15)
    assert figure.axes[-1].get_ylabel() == "Black volatility (%)"


@pytest.mark.parametrize(("label", "decay"), [("No decay", "none"), ("Linear decay", "linear")])
def test_option_time_is_the_pricers_and_the_integral_of_the_drawn_variance(market, book, label, decay):
    level, left = zq.plot_decay(book["caplet"]).axes
    share, years = lines(level)[label][1] / 100, lines(left)[label][1]
    assert years[0] == pytest.approx(zq.explain(book["caplet"].replace(decay=decay), market).time[0])
    a, b = share[:-1], share[1:]
    assert years == pytest.approx([*np.cumsum(((a * a + a * b + b * b) / 3)[::-1])[::-1] / 365, 0])


def test_a_ladder_totals_trades_but_not_currencies(market, book):
    trades = [book[name] for name in ("spot-5y", "fra-3x6", "sofr-2y")]
    rand, dollar = zq.plot_ladder(zq.risk(trades, market)).axes
    totals = zq.risk(trades, market, by="currency")
    for axes, currency in ((rand, "ZAR"), (dollar, "USD")):
        rows = totals[totals.currency == currency]
        assert f"total {currency} {rows.delta.sum():,.0f}" in axes.get_title()
        rows = rows[rows.delta.abs() >= rows.delta.abs().max() / 1000]
        assert heights(axes.patches) == pytest.approx(rows.delta, abs=1e-4)
        assert (labels(axes.get_xticklabels()), axes.get_ylabel()) == (list(rows.tenor), f"{currency} for +1bp")


def test_a_ladder_has_its_date_and_says_that_it_is_illustrative(market, book):
    for report in (zq.risk(book["spot-5y"], market), zq.vega(book["cap-5y"], market, by="currency")):
        assert zq.plot_ladder(report).get_suptitle().endswith("ladder on 2026-05-27 (illustrative market)")


def test_a_ladder_names_what_it_leaves_out(market, book):
    trades = [book["basis-3y"], book["spot-5y"].replace(tenor="50Y")]
    figure = zq.plot_ladder(zq.risk(trades, market, errors="collect"))
    assert "1 failed" in figure.get_suptitle()
    assert "usdzar_fx_swap in ZAR" in figure.get_supxlabel()


def test_a_vega_ladder(market, book):
    vega = zq.vega(book["payer-1y5y"], market)
    assert heights(zq.plot_ladder(vega).axes[0].patches).sum() == pytest.approx(vega.vega.sum())


def test_the_kept_bars_average_to_the_rate():
    result = zq.Benchmark.example()
    for row in result.rates.dropna(subset="volume").itertuples():
        axes = zq.plot_distribution(result, row.date).axes[0]
        kept, trimmed = axes.containers
        mean = np.average([bar.get_center()[0] for bar in kept], weights=heights(kept))
        assert math.isclose(mean, row.unrounded_rate * 100, abs_tol=0.005)
        assert (heights(kept).sum(), heights(trimmed).sum()) == pytest.approx(np.array([0.8, 0.2]) * row.volume / 1e9)
        assert axes.lines[0].get_xdata()[0] == pytest.approx(row.rate * 100)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda market, book: zq.plot_curves(market, "ZARONA"), "did you mean ZARONIA"),
        (lambda market, book: zq.plot_curves(zq.Market(TODAY)), "no curve"),
        (lambda market, book: zq.plot_smiles(zq.Market(TODAY)), "no volatilities"),
        (lambda market, book: zq.plot_surface(market, currency="AUD"), "Use one of ZAR"),
        (lambda market, book: zq.plot_timeline([]), "no dates"),
        (lambda market, book: zq.plot_decay(book["spot-5y"]), "caplet"),
        (lambda market, book: zq.plot_decay(book["aud-cap-3y"]), "overnight"),
        (lambda market, book: zq.plot_ladder(zq.gamma(book["spot-5y"], market)), "table of `risk`"),
        (lambda market, book: zq.plot_ladder(zq.vega(book["spot-5y"], market)), "no vega"),
        (lambda market, book: zq.plot_distribution(zq.Benchmark.example(), "2020-01-02"), "choose a day"),
    ],
)
def test_what_cannot_be_drawn(market, book, draw, message):
    with pytest.raises(zq.InputError, match=message):
        draw(market, book)
