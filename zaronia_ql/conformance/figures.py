"""A printed figure beside the computed one, and the verdict on the pair."""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NamedTuple

from zaronia_ql.conventions.base import Convention
from zaronia_ql.fixings.history import Fixings
from zaronia_ql.values.errors import InputError
from zaronia_ql.values.numbers import EXPONENT, exact, parse_number, round_half_up

Status = Literal["matches", "derived", "erratum", "approximate", "not checkable", "failed"]
Value = date | int | float | str
Histories = Mapping[str, Fixings]
RULE_ONLY = "the paper prints only the rule; the case is ours"


@dataclass(frozen=True)
class Figure:
    """A printed number is text, so that its decimals and its % say how closely to compare."""

    source: str
    check: str
    printed: Value
    computed: Value | None
    right: Value | None = None
    """For an erratum: what the paper should have printed."""
    tolerance: float | None = None
    """How far off it may be, in the printed unit: where the paper rounds or omits inputs, or a model has a grid."""
    checkable: bool = True
    derived: bool = False
    """The paper prints only a rule, and `printed` is that rule worked through by a separate calculation."""
    note: str = ""
    place: tuple[str, int, str] | None = None
    """The example, period and column at which a user's own results give this figure."""

    def _in_printed_unit(self) -> tuple[Decimal, Decimal] | None:
        """The expected number, and the computed one rounded to as many decimals."""
        if not isinstance(self.computed, float):
            return None
        expected = parse_number(str(self.printed if self.right is None else self.right), small=True)
        decimals = max(0, -int(expected.value.as_tuple().exponent))
        rounded = round_half_up(exact(self.computed) * 10 ** -EXPONENT[expected.unit or "decimal"], decimals)
        return expected.value, Decimal(int(rounded * 10**decimals)).scaleb(-decimals)

    @property
    def shown(self) -> str:
        """The computed figure, written as the paper writes it."""
        if numbers := self._in_printed_unit():
            return f"{numbers[1]:f}" + next((unit for unit in ("%", "bp") if str(self.printed).endswith(unit)), "")
        return "" if self.computed is None else str(self.computed)

    @property
    def difference(self) -> float | None:
        """Computed less right: in days for a date, and otherwise in the printed unit."""
        expected = self.printed if self.right is None else self.right
        if numbers := self._in_printed_unit():
            return float(numbers[1] - numbers[0])
        if isinstance(self.computed, date) and isinstance(expected, date):
            return (self.computed - expected).days
        return self.computed - expected if isinstance(self.computed, int) and isinstance(expected, int) else None

    @property
    def status(self) -> Status:
        if not self.checkable:
            return "not checkable"
        difference = self.difference
        if self.tolerance is not None:
            near = difference is not None and abs(difference) <= self.tolerance
            return "failed" if not near else "derived" if self.derived else "approximate"
        if difference == 0 or self.computed == (self.printed if self.right is None else self.right):
            return "derived" if self.derived else "matches" if self.right is None else "erratum"
        return "failed"


def worked_numbers(file: str) -> dict[str, Any]:
    """A TOML file of this folder, without its version."""
    document = tomllib.loads((Path(__file__).parent / file).read_text(encoding="utf-8"))
    return {name: value for name, value in document.items() if name != "version"}


def figures(
    paper: str, example: str, entries: Mapping[str, Any], computed: Mapping[str, Any], labels: Mapping[str, str]
) -> Iterator[Figure]:
    """A figure for each entry that has a printed value. A list gives one a period."""
    for name, entry in entries.items():
        if not isinstance(entry, dict) or "printed" not in entry:
            continue
        several = isinstance(entry["printed"], list)
        printed, ours = (entry["printed"], computed[name]) if several else ([entry["printed"]], [computed[name]])
        right: Any = entry.get("right", printed) if several else [entry.get("right", printed[0])]
        for period, value in enumerate(printed):
            wrong = right[period] != value
            yield Figure(
                source=f"{paper}, {entry['at']}",
                check=f"{example}: {labels.get(name, name.replace('_', ' '))}"
                + (f" {period + 1}" if len(printed) > 1 else ""),
                printed=value,
                computed=ours[period] if period < len(ours) else None,
                right=right[period] if wrong else None,
                tolerance=entry.get("tolerance"),
                note=entry.get("note", "") if wrong or "right" not in entry else "",
                place=(example, period, name),
            )


class Example(NamedTuple):
    """Some figures that one table gives."""

    source: str
    name: str
    table: str
    """The published convention, for which a user's may stand in."""
    figures: Callable[[Any, Histories], Iterator[Figure]]
    """From that table, and any fixings that the user gave."""

    def run(self, table: Convention, fixings: Histories) -> Iterator[Figure]:
        """One that cannot run, as under a user's convention, fails with its reason."""
        try:
            yield from self.figures(table, fixings)
        except (InputError, RuntimeError) as error:
            yield Figure(self.source, f"{self.name}: the example runs", "yes", "no", note=str(error))
