"""A user's own word on what a column is, as in `Value Date = effective_date`."""

import configparser
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from zaronia_ql.tables import limits
from zaronia_ql.tables.headers import Hints, hints, known_note, with_notes
from zaronia_ql.tables.layouts import MAPPED, Layout, Match, all_columns, all_inputs
from zaronia_ql.values.errors import InputError, key, shown, unknown, warn_of
from zaronia_ql.values.text import read_settings

FILE_NAME = "columns.ini"
IGNORE = "ignore"
_ALL_INPUTS = "all"


class Rule(NamedTuple):
    header: str
    target: str
    only_for: str
    """The kind of input, or the file's name, that its section gives."""
    source: str


_given: ContextVar[tuple[Rule, ...]] = ContextVar("columns", default=())


def _parsed(text: str, source: str) -> list[Rule]:
    parser = configparser.ConfigParser(delimiters="=", interpolation=None, inline_comment_prefixes="#", strict=False)
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    try:
        parser.read_string("\n".join([f"[{_ALL_INPUTS}]", *map(str.strip, text.splitlines())]))
    except configparser.ParsingError as error:
        raise InputError(
            f"{source}: line {error.errors[0][0] - 1} is no mapping: write it as Value Date = effective_date"
        ) from None
    limits.check_format(source, parser[_ALL_INPUTS].pop(limits.VERSION_NAME, "1"))
    return [
        Rule(header, target.strip("\"'"), section, source)
        for section in parser.sections()
        for header, target in parser[section].items()
    ]


def _rules(given: Mapping[str, str | None] | str | PathLike[str]) -> list[Rule]:
    if isinstance(given, Mapping):
        return [
            Rule(str(header), str(target or IGNORE), _ALL_INPUTS, "the mapping") for header, target in given.items()
        ]
    if isinstance(given, str) and "=" in given:
        return _parsed(given, "the mapping")
    if not isinstance(given, str | PathLike) or not (path := Path(given).expanduser()).is_file():
        raise InputError(f'{shown(given)} is no mapping and no file of them: write "Value Date = effective_date"')
    return _parsed(read_settings(path), path.name)


@contextmanager
def columns(*mappings: Mapping[str, str | None] | str | PathLike[str]) -> Iterator[None]:
    """Within this `with` block, each input's columns are read as these mappings say.

    Each is a dict such as `{"Value Date": "effective_date", "Fee": "ignore"}`, a line such as
    `"Value Date = effective_date"`, or a file of such lines. A file `columns.ini` beside an input always applies.
    """
    token = _given.set((*_given.get(), *(rule for each in mappings for rule in _rules(each))))
    try:
        yield
    finally:
        _given.reset(token)


def _spelling(header: str) -> str:
    return key(header.replace("%", "pct"))


def _joined(own: str, headers: str) -> str:
    """A rule's note counts in place of the header's, but for the currency that the header gives."""
    currency = (meaning := hints(headers)) and meaning.currency
    return headers if not own else f"{currency} {own}" if currency and not (hints(own) or Hints()).currency else own


class Mapper:
    """Matches one input's headers: by the user's rules, of which the last counts, and else by the layout."""

    def __init__(self, path: Path | None) -> None:
        beside = path and path.with_name(FILE_NAME)
        self._rules = [*(_rules(beside) if beside and beside.is_file() else ()), *_given.get()]
        self._file_names = (path.name, path.stem) if path else ()

    def _rules_for(self, header: str, layout: Layout, beside: Sequence[str] = ()) -> Iterator[tuple[Rule, str]]:
        """Each with the header's note. A rule for `Spread` is also for `Spread (bp)`, unless it stands `beside`."""
        sections = {key(name) for name in (_ALL_INPUTS, layout.what, *self._file_names)}
        for rule in (rule for rule in reversed(self._rules) if key(rule.only_for) in sections):
            notes = [note for name, note in with_notes(header) if note and key(name) == key(rule.header)]
            if _spelling(rule.header) == _spelling(header):
                yield rule, known_note(header)
            elif notes and _spelling(rule.header) not in map(_spelling, beside):
                yield rule, notes[0]

    def match(self, header: str, layout: Layout, beside: Sequence[str] = ()) -> Match | None:
        """A rule whose column is another input's does not apply."""
        for rule, note in self._rules_for(header, layout, beside) if self._rules else ():
            if key(rule.target) == IGNORE:
                return Match(IGNORE, MAPPED, "")
            if found := layout.match(rule.target):
                return Match(found.column, MAPPED, _joined(found.note, note))
        return layout.match(header)

    def matches(self, headers: Sequence[str], layout: Layout) -> list[Match | None]:
        """For a whole header row. A rule for one of them whose column no input has is refused."""
        for rule in (rule for header in headers if self._rules for rule, _ in self._rules_for(header, layout, headers)):
            names = {key(name) for name, _ in with_notes(rule.target)}
            elsewhere = key(rule.only_for) == _ALL_INPUTS and names & all_columns()
            if key(rule.target) != IGNORE and not layout.match(rule.target) and not elsewhere:
                problem = unknown(f"column of {layout.what}", rule.target, (*layout.columns, IGNORE))
                raise InputError(f"{rule.source}, {rule.header}: {problem}")
        return [self.match(header, layout, headers) for header in headers]

    def ignores_title(self, layout: Layout) -> bool:
        return any(key(rule.target) == IGNORE for rule, _ in self._rules_for("title", layout))

    def warn_of_idle_rules(self, unused: Sequence[str], layout: Layout) -> None:
        """Those that name a column which has come to nothing: reversed, or meant for another input."""
        names = {key(name) for header in unused if self._rules for name in (header, *dict(with_notes(header)))}
        warn_of(
            f"{rule.source}: {rule.header} = {rule.target} does not apply to the {layout.what}. Write the file's "
            f"header, then one of our columns, under [{layout.what}] or under no section"
            for rule in self._rules
            if (key(rule.target) in names and layout.match(rule.header))
            or (key(rule.header) in names and key(rule.only_for) not in all_inputs() and "." not in rule.only_for)
        )
