"""The results in docs/peers.md. `python -m tests.peers.page` writes them again."""

from importlib.metadata import version
from pathlib import Path

import pandas as pd

from tests.peers import compare
from tests.peers.ore import PACKAGE

PAGE = Path(__file__).parents[2] / "docs" / "peers.md"
START, END = "<!-- Written by python -m tests.peers.page -->\n", "<!-- End of what it writes -->\n"


def _table(heading, frame):
    rows = [[heading, *frame.columns], ["---", *["---:"] * frame.shape[1]]]
    rows += [[name, *(f"{value:z,.2f}" for value in values)] for name, *values in frame.itertuples()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _columns(frame):
    differences = {"Difference": frame["ours"] - frame["ore"], "Once reconciled": frame["ours"] - frame["reconciled"]}
    return pd.DataFrame({"zaronia-ql": frame["ours"], "ORE": frame["ore"], **differences})


def results():
    values = pd.concat([compare.values(), compare.bermudan_value()])
    deltas = compare.deltas().groupby("instrument", sort=False).sum().rename("Book's delta to `{}`".format)
    return f"\n{_table(f'In rand, against ORE {version(PACKAGE)}', _columns(pd.concat([values, deltas])))}\n"


def parts():
    """The page's text before the results, the results, and its text after them."""
    before, rest = PAGE.read_text(encoding="utf-8").split(START)
    return before, *rest.split(END)


if __name__ == "__main__":
    before, _, after = parts()
    PAGE.write_text(before + START + results() + END + after, encoding="utf-8", newline="\n")
