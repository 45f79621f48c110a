"""A table of text on standard output. A terminal gets what fits its width, and a pipe or a file gets all."""

import shutil
import sys
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from zaronia_ql.values.errors import some

_GAP = 2
_PROSE, _LONGEST_ID = 16, 24
"""The widths to which text may be wrapped, and an id broken."""
_MOST_ON_END = 3
"""A table of so few rows is turned on its side, if it then fits."""
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str]
    is_number: bool

    @cached_property
    def width(self) -> int:
        return max(map(cell_len, [self.name, *self.cells]))

    @cached_property
    def least(self) -> int:
        """No number is ever cut or wrapped."""
        if self.is_number:
            return self.width
        longest = max((cell_len(word) for cell in (self.name, *self.cells) for word in cell.split()), default=0)
        return min(self.width, max(_PROSE, min(longest, _LONGEST_ID) if self.name == "id" else longest))

    @cached_property
    def constant(self) -> str | None:
        """What every row says, if that is the same."""
        return self.cells[0] if len(self.cells) > 1 and len(set(self.cells)) == 1 else None


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _fitting(columns: Sequence[Column], room: int, main: Sequence[str], minor: Collection[str]) -> list[Column]:
    """First the `main` ones in their order, then from the left, and last those that say least."""

    def rank(column: Column) -> tuple[bool, bool, int]:
        place = main.index(column.name) if column.name in main else len(main)
        return column.name in minor, column.constant is not None, place

    kept: list[Column] = []
    for column in sorted(columns, key=rank):
        if not kept or _span([each.least for each in (*kept, column)]) <= room:
            kept.append(column)
    return [column for column in columns if column in kept]


def _widths(columns: Sequence[Column], room: int) -> list[int]:
    """Text takes the room that is left, in turn."""
    widths = [column.least for column in columns]
    while _span(widths) < room and (wrapped := [at for at, each in enumerate(columns) if widths[at] < each.width]):
        widths[min(wrapped, key=widths.__getitem__)] += 1
    return widths


def _on_end(columns: Sequence[Column]) -> list[Column]:
    """A row for each column, under the first one."""
    first, *others = columns
    by_row = [Column(head, [each.cells[row] for each in others], False) for row, head in enumerate(first.cells)]
    return [Column(first.name, [each.name for each in others], False), *by_row]


def _left_out(columns: Sequence[Column], first: Column) -> list[str]:
    """Their names. A note says how far to trust a figure, so the first few are given in full."""
    notes: dict[str, list[str]] = {}
    for column in (each for each in columns if each.name == "note"):
        for label, note in zip(first.cells, column.cells, strict=True):
            notes.setdefault(note, []).append(label)
    lines = [
        f"Note on {some([*dict.fromkeys(labels)], _MOST_NAMED)}: {note}." for note, labels in notes.items() if note
    ]
    names = [f"{each.name}={each.constant}" if each.constant and each.name != "note" else each.name for each in columns]
    return [
        *some(lines, _MOST_NAMED, "\n").splitlines(),
        f"Left out to fit: {', '.join(names)}. A pipe or --output FILE has all.",
    ]


def show(columns: Sequence[Column], title: str | None, main: Sequence[str], minor: Collection[str]) -> None:
    shown = columns = sorted(columns, key=lambda each: each.name in minor)
    widths = [column.width for column in columns]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _span(widths)
    if _span(widths) > room:
        shown = _fitting(columns, room, main, minor)
        is_cut = any(each not in shown and each.name not in minor for each in columns)
        if is_cut and 0 < len(columns[0].cells) <= _MOST_ON_END:
            turned = _on_end(columns)
            columns, shown = (turned, turned) if _span([each.least for each in turned]) <= room else (columns, shown)
        widths = _widths(shown, room)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, _GAP - 1, 0, 0), pad_edge=False)
    for column, width in zip(shown, widths, strict=True):
        table.add_column(
            Text(column.name), justify="right" if column.is_number else "left", width=width, overflow="fold"
        )
    for row in zip(*(column.cells for column in shown), strict=True):
        table.add_row(*map(Text, row))
    console = Console(width=max(room, _span(widths)), height=1)  # without a height, a dumb terminal is 80 wide
    if title:
        console.print(Text(title, "italic"), soft_wrap=True)
    console.print(table)
    if missing := [column for column in columns if column not in shown]:
        console.print(Text("\n".join(_left_out(missing, shown[0])), "dim"))


def wrapped(text: str) -> str:
    """For a terminal, with each long line run on under its own indent."""
    if not sys.stdout.isatty():
        return text
    room = shutil.get_terminal_size().columns
    return "\n".join(textwrap.fill(line, room, subsequent_indent="    ") for line in text.splitlines())
