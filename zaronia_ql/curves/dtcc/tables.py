"""The reported swaps as a table of trades, and as one of quotes."""

from collections import defaultdict
from datetime import date
from statistics import median

from zaronia_ql.curves.dtcc.swaps import MOST_ROWS, Reported, reported_swaps
from zaronia_ql.curves.instruments import JIBAR
from zaronia_ql.dates.calendars import Holidays
from zaronia_ql.dates.schedules import roll, schedule
from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.table import Table
from zaronia_ql.values.errors import InputError, warn_of
from zaronia_ql.values.numbers import exact
from zaronia_ql.values.periods import Period, Tenor, nearest_period


def _table(like: Table, rows: list[int], records: list[dict[str, Cell]]) -> Table:
    if not records:
        raise InputError(f"{like.name} reports no swap that we can use: give another day's file")
    names = dict.fromkeys(name for record in records for name in record)
    return Table(like.name, rows, {name: [record.get(name) for record in records] for name in names})


def _percent(rate: float) -> str:
    return f"{float(exact(rate) * 100)!r}%"


def as_trades(table: Table) -> Table:
    """A trades table. A report does not say who pays, so each swap is long."""
    swaps = list(reported_swaps(table))
    records = [
        {
            "id": swap.id,
            "product": "jibar_swap" if swap.rules.index == JIBAR else "ois",
            "currency": swap.rules.currency,
            **{name: getattr(swap, name) for name in ("trade_date", "effective_date", "maturity_date", "notional")},
            "rate": _percent(swap.rate),
            "side": swap.side or "long",
            **({"spread": _percent(swap.spread)} if swap.spread else {}),
            **swap.overrides,
        }
        for swap in swaps
    ]
    trades = _table(table, [swap.row for swap in swaps], records)
    remarks = [
        f"{table.name}, row {swap.row}: its notional is the cap, and the true one is larger"
        for swap in swaps
        if swap.capped
    ]
    if not all(swap.side for swap in swaps):
        remarks.insert(0, f"{table.name}: a report does not say who pays, so each swap is taken as paying fixed")
    warn_of(remarks, MOST_ROWS)
    return trades


def _spot_tenor(swap: Reported, holidays: Holidays) -> Period | None:
    """The tenor of the standard spot-starting swap that has its dates.

    It is whole months up to a year, quarters up to two, and then years. A lone trade beside those would kink the curve.
    """
    length, rolling = nearest_period(swap.effective_date, swap.maturity_date), roll(swap.rules, holidays)
    if not length or length.months % (1 if length.years <= 1 else 3 if length.years <= 2 else 12):
        return None
    try:
        standard = schedule(rolling, swap.trade_date, Tenor(Period(), length))
        own = schedule(rolling, swap.trade_date, None, swap.effective_date, swap.maturity_date)
    except InputError:
        return None
    return length if own.periods == standard.periods else None


def as_quotes(table: Table, holidays: Holidays) -> Table:
    """A quotes table: by day and tenor, the median rate of the new, standard, spot-starting swaps."""
    ladders: dict[tuple[date, str, Period], list[Reported]] = defaultdict(list)
    for swap in reported_swaps(table):
        if swap.is_new and not swap.spread and not swap.overrides and (tenor := _spot_tenor(swap, holidays)):
            ladders[swap.trade_date, swap.instrument, tenor].append(swap)
    records = [
        {"date": day, "instrument": name, "tenor": str(tenor), "quote": _percent(median(each.rate for each in swaps))}
        for (day, name, tenor), swaps in sorted(ladders.items())
    ]
    return _table(table, [ladders[each][0].row for each in sorted(ladders)], records)
