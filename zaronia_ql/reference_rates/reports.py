"""A benchmark's tables: what section 9.1.1 publishes with each rate, and what became of every transaction."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from zaronia_ql.dates.calendars import Calendar
from zaronia_ql.dates.serials import Serials, serial, to_datetime64
from zaronia_ql.reference_rates.columns import BLANK, COUNTERPARTIES, Codes
from zaronia_ql.reference_rates.ledger import Determination, Ledger
from zaronia_ql.reference_rates.pools import Rows
from zaronia_ql.tables.cells import Floats
from zaronia_ql.values.errors import runs

_DAYS_SPELT_OUT = 10


def named_days(days: Iterable[date], calendar: Calendar) -> str:
    """Each of these business days, with a long run of them as a range."""
    stretches = runs(sorted(days), lambda before, day: calendar.advance(before, 1) == day)
    return ", ".join(
        f"{run[0]} to {run[-1]}" if len(run) > _DAYS_SPELT_OUT else ", ".join(map(str, run)) for run in stretches
    )


def _note(ledger: Ledger, fixing: Determination) -> str | None:
    notes = [fixing.trigger, *(f"{day} had no {tenor} rate" for day, tenor in fixing.unpublished)]
    if earlier := fixing.gaps - {fixing.day}:
        notes.append(f"the transactions lack {named_days(earlier, ledger.calendar)}")
    return "; ".join(filter(None, [*notes, *(fixing.caveats if fixing.outcome else ())])) or None


def _row(ledger: Ledger, fixing: Determination) -> dict[str, object]:
    row: dict[str, object] = {
        "date": fixing.day,
        "benchmark": ledger.convention.published_as,
        "tenor": fixing.tenor,
        "method": fixing.method,
        "fallback": fixing.fallback,
        "banks": fixing.banks,
        "publication_date": ledger.calendar.advance(fixing.day, ledger.convention.publication_lag),
        "note": _note(ledger, fixing),
        "error": fixing.error and f"{fixing.day} {fixing.tenor}: {fixing.trigger}; {fixing.error}",
        "declared": ledger.declared.get((fixing.day, fixing.tenor)),
    }
    if fixing.outcome:
        row |= {"rate": ledger.rounded(fixing.outcome.rate), "unrounded_rate": fixing.outcome.rate}
        if (pool := fixing.outcome.pool) is not None:
            row["volume"] = pool.volume
            for percent in ledger.convention.percentiles:
                rate, volume = pool.percentile(percent)
                row |= {f"p{percent}": ledger.rounded(rate), f"p{percent}_volume": volume}
    return row


def rates_table(ledger: Ledger, shown: Sequence[Determination]) -> pd.DataFrame:
    percentiles = [f"p{percent}" for percent in dict.fromkeys(ledger.convention.percentiles)]
    headline = ["rate", "volume", *percentiles]
    detail = [*(f"{name}_volume" for name in percentiles), "unrounded_rate"]
    names = ["date", "benchmark", "tenor", *headline, "method", "fallback", "banks", *detail, "publication_date"]
    frame = pd.DataFrame([_row(ledger, fixing) for fixing in shown], columns=[*names, "note", "error", "declared"])
    dates = dict.fromkeys(("date", "publication_date"), "datetime64[s]")
    return frame.astype(dict.fromkeys((*headline, *detail), "float64") | dates)


def breakdown_table(ledger: Ledger, shown: Sequence[Determination]) -> pd.DataFrame:
    """Each counterparty type's transactions among those behind a rate, averaged as the rate itself was."""
    rows = []
    for fixing in shown:
        if fixing.outcome and (pool := fixing.outcome.pool) is not None:
            types = ledger.deals.counterparty[pool.rows]
            for name in dict.fromkeys(ledger.convention.counterparty_types):
                part = pool.only(types == COUNTERPARTIES.names.index(name))
                rate = ledger.rounded(part.mean(fixing.outcome.trim)) if len(part) else None
                rows.append((fixing.day, fixing.tenor, name, rate, part.volume, len(part)))
    frame = pd.DataFrame(rows, columns=["date", "tenor", "counterparty_type", "rate", "volume", "transactions"])
    return frame.astype({"date": "datetime64[s]", "rate": "float64", "volume": "float64", "transactions": "int64"})


def _named(codes: Codes, names: Sequence[str]) -> NDArray[np.object_]:
    return np.array([*names, None], object)[codes]  # BLANK takes the last


def _identity(ledger: Ledger, rows: Rows) -> dict[str, NDArray[np.generic]]:
    deals = ledger.deals
    return {
        "row": deals.row_numbers[rows],
        "id": np.array(deals.ids, object)[rows],
        "bank": _named(deals.bank[rows], deals.bank_names),
        "counterparty_type": _named(deals.counterparty[rows], COUNTERPARTIES.names),
    }


class _Uses(NamedTuple):
    """An entry for each transaction in each rate."""

    day: Serials
    tenor: Codes
    row: Rows
    rate: Floats
    volume: Floats
    kept: Floats


def _uses(ledger: Ledger, shown: Iterable[Determination]) -> _Uses:
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    parts = [_Uses(whole, whole, whole, real, real, real)]
    for fixing in shown:
        if fixing.outcome and (pool := fixing.outcome.pool) is not None:
            day = np.full(len(pool), serial(fixing.day))
            tenor = np.full(len(pool), ledger.convention.tenors.index(fixing.tenor))
            rate = (pool.rates / pool.rate_scale).astype(np.float64)
            volume = (pool.volumes / pool.volume_scale).astype(np.float64)
            parts.append(_Uses(day, tenor, pool.rows, rate, volume, pool.shares_kept(fixing.outcome.trim)))
    return _Uses(*map(np.concatenate, zip(*parts, strict=True)))


def contributions_table(ledger: Ledger, shown: Sequence[Determination]) -> pd.DataFrame:
    uses = _uses(ledger, shown)
    return pd.DataFrame(
        {
            "date": to_datetime64(uses.day),
            "tenor": _named(uses.tenor, ledger.convention.tenors),
            **_identity(ledger, uses.row),
            "trade_date": to_datetime64(ledger.deals.day[uses.row]),
            **{name: getattr(uses, name) for name in ("rate", "volume", "kept")},
        }
    )


def audit_table(ledger: Ledger) -> pd.DataFrame:
    """Each transaction's fate on its own day."""
    deals, screening = ledger.deals, ledger.screening
    uses = _uses(ledger, ledger.determined.values())
    on_trade_date = uses.day == deals.day[uses.row]
    rows = uses.row[on_trade_date]
    used = np.bincount(rows, minlength=len(deals)) > 0
    part = np.where(screening.off_tenor[rows], uses.volume[on_trade_date] / deals.amount[rows], 1)
    kept = np.bincount(rows, uses.kept[on_trade_date] * part, len(deals)).astype(np.float64)
    fates = {
        "ascribed": used & screening.off_tenor,
        "excluded": screening.failed != BLANK,
        "not used": ~used,
        "trimmed": kept == 0,
        "partly kept": kept < 1,
        "kept": used,
    }
    return pd.DataFrame(
        {
            "date": to_datetime64(deals.day),
            **_identity(ledger, np.arange(len(deals))),
            "rate": deals.rate,
            "amount": deals.amount,
            "maturity_date": to_datetime64(deals.maturity),
            "tenor": _named(screening.tenor, ledger.convention.tenors),
            "fate": _named(np.select(list(fates.values()), list(range(len(fates)))), list(fates)),
            "rule": _named(np.where(used, BLANK, screening.failed), screening.rules),
            "kept": kept,
        }
    )
