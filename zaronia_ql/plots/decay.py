"""How a caplet's volatility dies away while its rate is being set."""

import numpy as np
from matplotlib.figure import Figure

from zaronia_ql.books.reports import schedule
from zaronia_ql.conventions.options import CapConvention
from zaronia_ql.dates.holidays import HolidaysLike, read_holidays
from zaronia_ql.dates.serials import serial, to_datetime64
from zaronia_ql.legs.leg import floating_leg
from zaronia_ql.plots.canvas import BLUE, ORANGE, PALE_BLUE, PERCENT, canvas, date_axis, legend_below
from zaronia_ql.products.terms import AnyTrade
from zaronia_ql.values.errors import InputError
from zaronia_ql.volatility.formulas import option_time

_DECAYS = (("none", "No decay", ORANGE, "--"), ("linear", "Linear decay", BLUE, "-"))


def plot_decay(trade: AnyTrade, *, holidays: HolidaysLike = None) -> Figure:
    """A caplet's or floorlet's volatility and the option time that is left, day by day, with and without decay.

    These are eq. 13, 15 and 16 of the non-linear conventions. Of a cap or floor it shows the last period.
    """
    if not isinstance(getattr(trade, "rules", None), CapConvention):
        raise InputError("only an option on a compounded overnight rate decays: give one ZARONIA caplet or floorlet")
    periods = schedule(trade, holidays=holidays)
    accrual = [np.array([serial(periods[name].iloc[-1].date())]) for name in ("accrual_start", "accrual_end")]
    start, end = floating_leg(trade.rules, read_holidays(holidays)).setting(*accrual)
    days = np.arange(min(serial(trade.trade_date), start[0]), end[0] + 1)
    subject = " ".join(filter(None, [trade.tenor, trade.product.replace("_", " ")]))
    title = f"Volatility decay of {'the' if len(periods) == 1 else 'the last period of the'} {subject}"
    figure, (level, left) = canvas(f"{title}, traded on {trade.trade_date}", 2)
    for decay, label, colour, line in _DECAYS:
        share = np.minimum((end - days) / (end - start), 1) if decay == "linear" else np.ones(len(days))
        years = np.concatenate([option_time(start, end, day, decay) for day in days.tolist()])
        for axes, values in ((level, share * PERCENT), (left, years)):
            axes.plot(to_datetime64(days), values, color=colour, linestyle=line, label=label)
    for axes in (level, left):
        axes.axvspan(*to_datetime64(np.concatenate(accrual)), color=PALE_BLUE, alpha=0.3, label="Accrual period")
        axes.set_ylim(bottom=0)
        date_axis(axes)
    level.set(title="Volatility of the compounded rate", ylabel="Share of the quoted volatility (%)")
    left.set(title="Variance still to come", ylabel="Option time (years)")
    legend_below(figure, level)
    return figure
