"""What every convention has: a name, values, and a source for each value."""

from datetime import time
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field

from zaronia_ql.values.errors import unknown
from zaronia_ql.values.fields import Version
from zaronia_ql.values.frozen import Frozen
from zaronia_ql.values.markup import html_table
from zaronia_ql.values.saved import FORMAT_VERSION

if TYPE_CHECKING:
    import pandas as pd

DESCRIBES = Field(json_schema_extra={"computing": False})
"""Marks a field that describes the standard, and changes no built object."""


class Source(Frozen):
    """Where a value comes from."""

    paper: str = ""
    table: str = ""
    section: str = ""
    reading: str = ""
    """Our reading, where the paper is silent, or the note that a user set the value."""

    @property
    def place(self) -> str:
        """Table, section and reading, without the paper's title."""
        cited = [f"{name} {value}" for name in ("table", "section") if (value := getattr(self, name))]
        return "; ".join(filter(None, [", ".join(cited), self.reading]))

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.paper, self.place]))


def display(value: object) -> str:
    """A convention's value as a table shows it."""
    if isinstance(value, tuple):
        nested = any(isinstance(item, tuple | Frozen) for item in value)
        return ("; " if nested else ", ").join(map(display, value))
    if isinstance(value, Frozen):
        return ", ".join(f"{name} {display(item)}" for name, item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, time):
        return f"{value:%H:%M}"
    return "-" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


class Convention(Frozen):
    """One column of a published convention table.

    A row that was added after format version 1 has a default: the value that files without it were computed with.
    """

    version: Version = FORMAT_VERSION
    kind: str
    name: str
    title: str = ""
    aliases: tuple[str, ...] = ()
    sources: tuple[tuple[str, Source], ...] = Field(default=(), repr=False)

    @classmethod
    def features(cls) -> list[str]:
        """The names of the table's rows."""
        return [name for name in cls.model_fields if name not in Convention.model_fields]

    @classmethod
    def computing_features(cls) -> list[str]:
        """The rows that change dates, amounts or values. The others describe the standard."""
        return [name for name in cls.features() if cls.model_fields[name].json_schema_extra is None]

    def source(self, feature: str) -> Source:
        """The paper, table and section that a value comes from."""
        if feature not in self.features():
            raise unknown(f"field of {self.name}", feature, self.features())
        return dict(self.sources).get(feature, Source(reading="not set"))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some values changed. Their source becomes the override."""
        for name in changes:
            if name not in type(self).model_fields:
                raise unknown(f"field of {self.name}", name, self.features())
        copy = super().replace(**changes)
        overridden = {
            name: Source(reading=f"override of {display(getattr(self, name))}")
            for name in self.features()
            if getattr(copy, name) != getattr(self, name)
        }
        sources = changes.get("sources", tuple((dict(self.sources) | overridden).items()))
        return Frozen.replace(copy, sources=sources)

    def table(self) -> "pd.DataFrame":
        """A row a feature: its value, meaning and source."""
        import pandas as pd

        fields = type(self).model_fields
        return pd.DataFrame(
            {"feature": name, "value": display(getattr(self, name)), "meaning": fields[name].description or ""}
            | self.source(name).model_dump()
            for name in self.features()
        )

    def _saved_name(self) -> str:
        return f"kind {self.kind}"

    def _saved(self) -> dict[str, Any]:
        return self.model_dump()

    def _heading(self) -> str:
        return f"{self.name}: {self.title}" if self.title else self.name

    def _cited(self) -> tuple[list[tuple[str, str, str]], list[str]]:
        """The rows with short citations, and the papers that those number."""
        sources = {name: self.source(name) for name in self.features()}
        papers = list(dict.fromkeys(source.paper for source in sources.values() if source.paper))
        rows = [
            (name, display(getattr(self, name)), f"[{papers.index(s.paper) + 1}] {s.place}" if s.paper else s.place)
            for name, s in sources.items()
        ]
        return rows, [f"[{number}] {paper}" for number, paper in enumerate(papers, 1)]

    def __rich__(self) -> Any:
        from rich import box
        from rich.table import Table
        from rich.text import Text

        rows, papers = self._cited()
        table = Table(box=box.SIMPLE_HEAD, title=Text(self._heading()), caption=Text("\n".join(papers)))
        table.title_justify = table.caption_justify = "left"
        for column in ("feature", "value", "source"):
            table.add_column(column, no_wrap=column == "feature", overflow="fold")
        for row in rows:
            table.add_row(*map(Text, row))
        return table

    def __str__(self) -> str:
        from rich.console import Console

        console = Console(width=110, color_system=None, force_jupyter=False)
        with console.capture() as captured:
            console.print(self)
        return "\n".join(line.rstrip() for line in captured.get().splitlines())

    def _repr_html_(self) -> str:
        rows, papers = self._cited()
        return html_table(self._heading(), ("feature", "value", "source"), rows, papers)
