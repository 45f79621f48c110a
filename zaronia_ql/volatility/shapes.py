"""What a table of volatilities leaves to its title, its corner or its other columns."""

import re
from typing import Any

from zaronia_ql.tables.doubts import currency_in_title
from zaronia_ql.tables.headers import Hints, hints, says, vocabulary
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.table import Table
from zaronia_ql.tables.tenors import names_a_period, period_in
from zaronia_ql.values.errors import InputError, notice, shown, warn
from zaronia_ql.values.numbers import Unit
from zaronia_ql.values.words import words

_SWAPTIONS = {"payer": "payer_swaption", "receiver": "receiver_swaption", "straddle": "swaption_straddle"}
_CAPS = ("cap", "caplet", "floor", "floorlet")
_BEYOND_US = re.compile(r"(?i)atmf? ?[-+] ?\d|strike\W*\d|[-+]\d+ ?bp|\d ?%|\bshift|/ ?day|daily vol")
"""In a title: a strike, or another kind of volatility."""


def _one(found: set[Any]) -> Any:
    return found.pop() if len(found) == 1 else None


def _instrument(said: set[str]) -> str | None:
    if "swaption" in said:
        kinds = said & _SWAPTIONS.keys()
        return None if said & set(_CAPS) else _one({_SWAPTIONS[kind] for kind in kinds}) if kinds else "swaption"
    kinds = said & set(_CAPS)
    if "straddle" in said:
        return "cap_floor_straddle" if kinds & {"cap", "floor"} else None
    return "cap" if kinds == {"cap", "floor"} and "premium" not in said else _one(kinds)  # they share a volatility


def fill_from_title(table: Table) -> None:
    """Only where the table has no such column, and only from a line that says nothing else."""
    lines = [re.sub(r"(?i)log\W?normal", "lognormal", line) for line in (*table.title, *table.file_names)]
    for line in lines[: len(table.title) + 1]:
        if (found := _BEYOND_US.search(line)) and ("strike" not in table or not re.search(r"\d", found[0])):
            raise InputError(
                f"{table.name}: we cannot take {shown(line)} from a title. Give a strike in a column, and yearly "
                'volatilities without a shift. If they are so, pass the title over with --columns "title = ignore"'
            )
    known = {*words("model"), *vocabulary()["words"]["label"]}
    said: set[str] = set()
    units: set[Unit | None] = set()
    for line in lines:
        own = {word if word in known else word.removesuffix("s") for word in re.findall(r"[a-z]+", line.lower())}
        if all(word in known or of_cell(word) for word in own):
            said |= {word.removesuffix("s") for word in own}
            units |= {(hints(line) or Hints()).unit}
    implied = {
        "instrument": _instrument(said),
        "model": _one({words("model")[word] for word in said & words("model").keys()}),
    }
    if "quote" in table and not table.hint("quote").unit and ("quote" in table.from_grid or "model" not in table):
        table.hints["quote"] = Hints(_one(units - {None}))
    for name, value in implied.items():
        if value and name not in table:
            table.columns[name] = [value] * len(table)
    stated = next((each.cells for each in table.doubts if each.term in ("index", "currency")), None)
    if "currency" not in table and stated is not None:
        table.columns["currency"] = [_one(set(of_cell(cell).all_currencies)) for cell in stated]
    elif "currency" not in table and (currency := currency_in_title(table)):
        table.columns["currency"] = [currency] * len(table)


def say_which_way_round(table: Table) -> None:
    """A grid's corner of `Tenor`, or of nothing, may be the name of its rows or of its columns."""
    across = next((name for name in ("expiry", "tenor") if name in table.from_grid), None)
    down = {"expiry": "tenor", "tenor": "expiry"}.get(str(across))
    corner = table.headers.get(str(down), "")
    if down == "tenor" and not says(corner, ["swap", "underlying", "tail", "expiry"]):
        warn(
            f"{table.name}: its rows are taken as swap tenors, and its columns as expiries. "
            f"Name column {corner} 'Swap tenor' or 'Expiry'"
        )
    elif down == "expiry" and down in table and not corner:
        notice(f"{table.name}: its rows are taken as expiries, and its columns as swap tenors")


def take_expiries(table: Table) -> None:
    """Periods under a header such as `Fwd`. Beside a column of expiries, such a column is something else."""
    for doubt in [each for each in table.doubts if each.term == "period"]:
        if "expiry" in table:
            table.unused.append(doubt.header)
        elif names_a_period(doubt.header) and all(period_in(cell) is not None for cell in doubt.cells if cell):
            table.columns["expiry"], table.headers["expiry"] = doubt.cells, doubt.header
        else:
            continue
        table.doubts = [each for each in table.doubts if each is not doubt]
