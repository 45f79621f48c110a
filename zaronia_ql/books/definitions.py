"""The warning for trades that outlive Jibar, and whose Definitions give them no fallback."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from zaronia_ql.books.says import conventions_of
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.dates.serials import Indices, serial
from zaronia_ql.legs.problems import Problems
from zaronia_ql.market.snapshot import Snapshot
from zaronia_ql.products.batch import Batch
from zaronia_ql.products.registry import product_of
from zaronia_ql.values.errors import some, warn_of

_MOST_NAMED = 20


def _why(definitions: str | None) -> str | None:
    year, _, state = (definitions or "2021").partition(" ")
    if state == "unamended":
        then = ", but a poll of dealers and then the calculation agent" * (year == "2006")
        return f"unamended under the {year} Definitions, it has no fallback after Jibar's cessation{then}"
    if year != "2021" and not state:
        return f"under the {year} Definitions it has no fallback unless it was amended: write '{year} amended' if so"
    return None


def _outliving(batch: Batch[Any], rules: JibarRules, market: Snapshot) -> Indices:
    problems, ceased = Problems(), serial(rules.fallback_rules.cessation_date)
    schedules = problems.noting(lambda: product_of(batch.trade).pricer.schedule(batch, market.holidays, problems), 0)
    late = [rows.owner[rows.accrual_start > ceased] for rows in schedules or () if rows.leg != "fixed"]
    return np.unique(batch.rows[np.concatenate([np.empty(0, np.int64), *late])])


def warn_of_no_fallback(ids: Sequence[str], batches: Iterable[Batch[Any]], market: Snapshot) -> None:
    rows: dict[str, list[int]] = {}
    for batch in batches:
        rules = conventions_of(batch.trade)[-1]
        if isinstance(rules, JibarRules) and (why := _why(vars(rules).get("definitions"))):
            rows.setdefault(why, []).extend(_outliving(batch, rules, market).tolist())
    warn_of(
        f"trade {some([ids[row] for row in sorted(each)], _MOST_NAMED)}: {why}. "
        "Its later periods are valued on ISDA's fallback, which may not be what is paid"
        for why, each in rows.items()
        if each
    )
