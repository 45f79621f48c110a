"""Judges whether a column that is not ours may hold a term, from its header's words and the form of its cells."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

from zaronia_ql.tables.cells import Cell
from zaronia_ql.tables.days import date_readings
from zaronia_ql.tables.headers import Hints, has_word, says
from zaronia_ql.tables.labels import of_cell
from zaronia_ql.tables.layouts import Layout
from zaronia_ql.values.errors import InputError, key
from zaronia_ql.values.numbers import parse_number
from zaronia_ql.values.periods import parse_period
from zaronia_ql.values.words import spellings, words

Form = Literal["index", "currency", "day_count", "frequency", "date", "period", "rate", "number", "side", "text"]
_CELLS_JUDGED = 30
_MOST_WORDS = 200
"""A column with more distinct cells than this is no choice among words."""
_LARGEST_RATE = 0.25
_WHEN: tuple[Form, ...] = ("date", "period")
_FORMS: dict[str, tuple[Form, ...]] = {
    **dict.fromkeys(
        ("date", "period", "end", "trade_date", "effective_date", "maturity_date", "settlement_date"), _WHEN
    ),
    **dict.fromkeys(("rate", "spread"), ("rate", "number")),
    "tenor": ("period",),
    "side": ("side",),
    "csa": ("index", "currency"),
}
"""The forms that some terms must have. Cells of any other do not hold them, whatever the header says."""
_TERMS: dict[Form, str] = {
    "day_count": "day_count",
    "frequency": "accrual_period",
    "date": "date",
    "period": "other",
    "rate": "nothing",
}
"""The term that a form points to under any header."""


def _form(cell: Cell, loosely: bool) -> Form:
    text, found = str(cell), of_cell(cell)
    if (
        len(text) > 2
        and text != "Sonia"
        and found.is_named
        and (found.plain or (found.indexes and (loosely or "+" in text)))
    ):
        return "index" if found.indexes else "currency"
    if key(text) in (*words("day count"), *map(key, spellings()["day count"])):
        return "day_count"
    if len(text) > 3 and text.isalpha() and key(text) in words("frequency"):
        return "frequency"
    if key(text) in (*words("side", "swap side"), *spellings()["side"]):
        return "side"
    with suppress(InputError):
        return "period" if parse_period(text) and not text.endswith("m") else "number"  # 100m is an amount
    with suppress(ValueError):
        return "date" if date_readings(cell, year_last=True) else "text"
    with suppress(InputError):
        number = parse_number(cell)
        return "rate" if number.unit and abs(number.rate()) < _LARGEST_RATE else "number"
    return "number" if ";" in text or text.upper().startswith("ATM") else "text"


def form_of(sample: Sequence[Cell], hints: Hints, layout: Layout) -> Form:
    """That of half its distinct cells or more. One that says little, such as a number, yields to the others."""
    forms = Counter(_form(cell, "index" in layout.across) for cell in sample[:_CELLS_JUDGED])
    for form, count in sorted(forms.items(), key=lambda item: item[0] in ("number", "text")):
        if 2 * count >= forms.total():
            return "rate" if form == "number" and hints.unit == "bp" else form
    return forms.most_common(1)[0][0] if forms else "text"


def reads_as(column: str, form: Form) -> bool:
    """Whether cells of this form, under a loose name such as `Margin`, are surely that column's."""
    return form in _FORMS.get(column, ()) and (form != "number" or column == "rate")


def term_of(header: str, sample: Sequence[Cell], hints: Hints, layout: Layout, *, by_header: bool = True) -> str | None:
    form, own = form_of(sample, hints, layout), has_word(header, "own")
    term = layout.term_in(header) if by_header else None
    in_words = own or (layout.all_terms and has_word(header, "name"))
    has_term_word = len(sample) < _MOST_WORDS and any(map(layout.is_term_word, sample))
    if has_term_word and (not in_words or says(header, ["status"])):
        return term if term and layout.all_terms else "word"
    if term and form not in _FORMS.get(term, (form,)) and (form, term) != ("index", "rate"):
        term = None
    is_of_index = says(header, ["index", "rate"]) or "index" in layout.across
    has_currency = layout.currency or "currency" in (*layout.terms, *layout.columns)
    if form == "index" and has_currency and term not in ("csa", "rate") and (not in_words or is_of_index):
        return "index"
    if term or (in_words and form != "day_count") or has_word(header, "identifier"):
        return term
    if form == "currency" and has_currency:
        return "currency"
    by_form = _TERMS.get(form)
    return by_form if layout.all_terms or by_form in layout.terms.keys() - {"date", "nothing", "other"} else None
