"""A calibration's tables, as DataFrames."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import pandas as pd

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.blend import weights
from zaronia_ql.jse.contributions import Quotes, strike_name
from zaronia_ql.jse.futures import Futures, Node, Surface
from zaronia_ql.jse.screening import Entry
from zaronia_ql.tables.cells import Cell, Cells
from zaronia_ql.values.periods import Period
from zaronia_ql.values.saved import FORMAT_VERSION

_COLUMNS = {
    "surface": "expiry bond moneyness strike future_yield modified_duration yield_vol price_vol old_price_vol "
    "calibrated format_version",
    "changes": "expiry bond new old change",
    "marks": "id bond expiry type strike contracts future_yield future_price strike_price price_vol premium value "
    "delta position_delta vega error",
    "exclusions": "contributor rule reason expiry",
    "contributors": "contributor role status open_interest weight weeks impact",
    "conversions": "contributor expiry bond moneyness strike yield_vol price_vol overridden weight",
    "templates": "contributor expiry bond moneyness strike future_yield modified_duration yield_vol price_vol "
    "overridden",
    "checks": "check subject met note",
    "quotes": "contributor expiry tenor strike vol",
    "overrides": "contributor bond expiry moneyness price_vol",
    "latest_quotes": "contributor expiry tenor strike vol",
}
_AUDIT = ("exclusions", "contributors", "conversions", "quotes", "overrides", "latest_quotes")
_DATES = ("expiry", "calibrated")
_NUMBERS_WITH_GAPS = ("old_price_vol", "new", "old", "change", "weight", "impact", "yield_vol", "price_vol")


def frame(name: str, rows: Iterable[Cells | Mapping[str, Cell]]) -> pd.DataFrame:
    result = pd.DataFrame(list(rows), columns=_COLUMNS[name].split())
    for column in result.columns:
        if column in _DATES:
            result[column] = result[column].astype("datetime64[s]")
        elif column in _NUMBERS_WITH_GAPS:
            result[column] = result[column].astype("float64")
    return result


def changes(new: Surface, old: Surface) -> pd.DataFrame:
    """Step 7 of the note. A future that is new, or is gone, has one level and no change."""
    rows = []
    for node in new | old:
        code, expiry, moneyness = node
        if moneyness == ATM:
            change = new[node] - old[node] if node in new and node in old else None
            rows.append((expiry, code, new.get(node), old.get(node), change))
    return frame("changes", rows)


def surface(new: Surface, old: Surface, futures: Futures, calibrated: date | None) -> pd.DataFrame:
    rows = []
    for (code, expiry, moneyness), vol in new.items():
        future = futures[code, expiry]
        terms = (expiry, code, moneyness, future.strike(moneyness), future.ytm, future.modified_duration)
        vols = (vol / future.vol_ratio, vol, old.get((code, expiry, moneyness)))
        rows.append((*terms, *vols, calibrated, FORMAT_VERSION))
    return frame("surface", rows)


def _status(entry: Entry) -> str:
    return "excluded" if not entry.counted else "carried" if entry.carried else "counted"


def _quotes(name: str, quotes: Quotes, rules: BondOptionConvention) -> list[Cells]:
    return [
        (name, expiry, str(Period(months)), strike_name(moneyness, rules), vol)
        for (expiry, months, moneyness), vol in quotes.items()
    ]


def audit(entries: Sequence[Entry], futures: Futures, rules: BondOptionConvention) -> dict[str, pd.DataFrame]:
    """The tables that say what became of each contribution."""
    weight: dict[Node, dict[str, float]] = {
        node: weights({e.contributor.name: e.contributor.open_interest for e in entries if node in e.counted}, rules)
        for node in {node for entry in entries for node in entry.counted}
    }
    at_the_money = [weight[node] for node in sorted(weight) if node[2] == ATM]
    rows: dict[str, list[Cells]] = {name: [] for name in _AUDIT}
    for entry in entries:
        who, name = entry.contributor, entry.contributor.name
        mean = sum(each.get(name, 0) for each in at_the_money) / len(at_the_money)
        rows["contributors"].append(
            (name, who.role, _status(entry), who.open_interest, mean, entry.weeks, entry.impact)
        )
        rows["exclusions"] += [(name, *each) for each in entry.exclusions]
        for (code, expiry, moneyness), level in entry.levels.items():
            strike = futures[code, expiry].strike(moneyness)
            share = weight[code, expiry, moneyness].get(name, 0.0)
            rows["conversions"].append((name, expiry, code, moneyness, strike, *level, share))
        rows["latest_quotes"] += _quotes(name, entry.latest, rules)
        if entry.contribution:
            rows["quotes"] += _quotes(name, entry.contribution.quotes, rules)
            rows["overrides"] += [(name, *node, vol) for node, vol in entry.contribution.overrides.items()]
    return {name: frame(name, rows[name]) for name in _AUDIT}
