"""HTML for notebooks, in which users' text stays text."""

import html
from collections.abc import Iterable, Mapping, Sequence

_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
"""Without these classes, Jupyter typesets whatever stands between two dollar signs."""


def _row(tag: str, cells: Sequence[object], styles: Mapping[str, str]) -> str:
    texts = map(str, cells)
    tagged = (f'<{tag} style="text-align:left{styles.get(text, "")}">{html.escape(text)}</{tag}>' for text in texts)
    return f"<tr>{''.join(tagged)}</tr>"


def html_table(
    caption: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    notes: Sequence[str] = (),
    colours: Mapping[str, str] | None = None,
) -> str:
    """A table with notes below it. `colours` picks out cells by their text."""
    styles = {text: f";font-weight:bold;color:{colour}" for text, colour in (colours or {}).items()}
    look = "caption-side:top;text-align:left;font-weight:bold;white-space:nowrap"
    title = f'<caption style="{look}">{html.escape(caption)}</caption>'
    body = "".join(_row("td", row, styles) for row in rows)
    below = f"<p>{'<br>'.join(map(html.escape, notes))}</p>" if notes else ""
    table = f"<table>{title}<thead>{_row('th', header, {})}</thead><tbody>{body}</tbody></table>"
    return f'<div class="{_NO_FORMULAS}">{table}{below}</div>'
