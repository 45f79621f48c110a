"""The conformance report as a notebook and a terminal show it."""

import pandas as pd

from zaronia_ql.values.markup import html_table

_COLOURS = {"matches": "#2a8f5a", "derived": "#2a78d6", "erratum": "#c76a10", "failed": "#d63333"}


class Report(pd.DataFrame):
    """A DataFrame that a notebook shows whole, under a count of each status. A selection from it is a plain one."""

    def _repr_html_(self) -> str:
        counts = self["status"].value_counts().items() if "status" in self else ()
        caption = f"{len(self):,} figures. " + ", ".join(f"{status}: {count:,}" for status, count in counts)
        cells = ([_shown(cell) for cell in row] for row in self.itertuples(index=False))
        return html_table(caption, list(self.columns), cells, colours=_COLOURS)


def in_brief(report: pd.DataFrame) -> pd.DataFrame:
    """Each table's derived figures that pass as one row, and then the failures, where they are seen last."""
    status = report["status"]
    counts = report.loc[status == "derived", "table"].value_counts(sort=False)
    sums = [
        {"source": "A separate calculation", "check": f"{table}: {count} that agree", "status": "derived"}
        for table, count in counts.items()
    ]
    others, failed = (
        report[rows].to_dict("records") for rows in (~status.isin(["derived", "failed"]), status == "failed")
    )
    return pd.DataFrame([*others, *sums, *failed], columns=report.columns)


def _shown(cell: object) -> object:
    if cell is None or cell != cell:
        return ""
    return f"{cell:.3g}" if isinstance(cell, float) else cell
