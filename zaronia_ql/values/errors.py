"""The errors and the warning that the library raises, and helpers to word them."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, TypeVar

if TYPE_CHECKING:
    from pydantic import ValidationError

T = TypeVar("T")
_ROW = re.compile(r", row (\d+)(?=[,:])")
_MOST_LISTED = 200


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the mend."""

    __module__ = "zaronia_ql"  # the name that pickles and tracebacks use


class DataWarning(UserWarning):
    """Input that was usable, but of which a part was set aside or deserves a look."""

    __module__ = "zaronia_ql"


Failures = dict[int, InputError]
"""Why some entries of an array have no number, by their places."""


FAILURES = "failures"
"""The key, in a report's `attrs`, of one message for all its failed rows."""


def all_or_raise(outcome: tuple[T, Failures]) -> T:
    """The result, for a caller that needs every number of it."""
    for error in outcome[1].values():
        raise error
    return outcome[0]


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=3)


def notice(message: str) -> None:
    """A warning about input that is most likely right. It is shown, and stops no program that makes warnings errors."""
    try:
        warnings.warn(message, DataWarning, stacklevel=3)
    except DataWarning as raised:
        warnings.showwarning(raised, DataWarning, "zaronia_ql", 0)


def warn_of(problems: Iterable[str], most_rows: int = _MOST_LISTED) -> None:
    """One warning for all of them, if there are any."""
    if message := listed(problems, most_rows):
        warnings.warn(message, DataWarning, stacklevel=3)


def key(text: object) -> str:
    """A name without its letter case, spaces and punctuation, for look-ups."""
    return _key(str(text))


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def shown(value: object) -> str:
    """A user's value, quoted and cut to a length that fits a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def unknown(what: str, given: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`, with the nearest one suggested."""
    names = {key(name): name for name in known}
    near = difflib.get_close_matches(key(given)[:80], names, n=1, cutoff=0.7)
    hint = f"did you mean {names[near[0]]}? " if near else ""
    return InputError(f"unknown {what} {shown(given)}: {hint}Use one of {', '.join(names.values())}")


def choose(what: str, given: object, known: Iterable[str]) -> str:
    """The one of `known` that `given` spells, in any letter case and punctuation."""
    if isinstance(known, tuple | dict) and isinstance(given, str) and given in known:
        return given
    names = {key(name): name for name in known}
    if key(given) not in names:
        raise unknown(what, given, names.values())
    return names[key(given)]


Errors = Literal["raise", "collect"]


def collects(errors: Errors) -> bool:
    """Whether the caller wants a row for each failure, in place of an error."""
    return choose("way to treat errors", errors, ("raise", "collect")) == "collect"


def runs(items: Sequence[T], follows: Callable[[T, T], bool]) -> list[Sequence[T]]:
    """Sorted items in stretches, of one each unless three or more follow each other."""
    cuts = [0, *(at for at in range(1, len(items)) if not follows(items[at - 1], items[at])), len(items)]
    stretches = [items[start:end] for start, end in pairwise(cuts)]
    return [run for each in stretches for run in ([each] if len(each) > 2 else ([item] for item in each))]


def some(names: Sequence[str], limit: int, between: str = ", ") -> str:
    more = [f"and {len(names) - limit:,} more"] if len(names) > limit else []
    return between.join([*names[:limit], *more])


def alike(problems: Iterable[str], most_rows: int = _MOST_LISTED) -> Iterator[tuple[str, list[int]]]:
    """Each problem once, with its places among them. Those that differ only in their row are one, with all its rows."""
    found: dict[str, list[tuple[int, int]]] = {}
    for place, problem in enumerate(problems):
        row = _ROW.search(problem)
        pattern = _ROW.sub(lambda each: "\0" if each[1] == row[1] else each[0], problem) if row else problem  # noqa: B023
        found.setdefault(pattern, []).append((place, int(row[1]) if row else 0))
    for pattern, cases in found.items():
        stretches = runs(sorted({row for _, row in cases}), lambda before, row: row == before + 1)
        rows = [f"rows {run[0]} to {run[-1]}" if len(run) > 1 else f"row {run[0]}" for run in stretches]
        yield pattern.replace("\0", f", {some(rows, most_rows)}"), [place for place, _ in cases]


def listed(problems: Iterable[str], most_rows: int = _MOST_LISTED) -> str:
    """Many problems as one message, a line each."""
    return some([problem for problem, _ in alike(problems, most_rows)], _MOST_LISTED, "\n")


def explain(error: "ValidationError") -> str:
    """Pydantic's findings in one line, each with its field."""
    parts = []
    for item in error.errors():
        field = ".".join(str(part) for part in item["loc"] if isinstance(part, str) and "[" not in part)
        if item["type"] == "missing":
            parts.append(f"{field} is missing")
            continue
        message = item["msg"].removeprefix("Value error, ")
        if item["type"] != "value_error":
            message = f"{message[:1].lower()}{message[1:]}, not {shown(item['input'])}"
        parts.append(f"{field}: {message}" if field else message)
    return "; ".join(dict.fromkeys(parts))
