"""Reads convention TOML, and finds a convention by its name or alias."""

import tomllib
from collections.abc import Callable
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic.json_schema import models_json_schema

from zaronia_ql.conventions.base import Convention, Source
from zaronia_ql.values.errors import InputError, choose, key, unknown
from zaronia_ql.values.saved import FORMAT_VERSION, check_version
from zaronia_ql.values.text import read_settings

C = TypeVar("C", bound=Convention)

KINDS: dict[str, type[Convention]] = {}
"""The model of each kind of table. The package fills it, as models look each other's tables up here."""
_CITATION = ("paper", "table", "section")


def _published_folder() -> Path:
    """Inside the package in a wheel; at the top of the checkout in an editable install."""
    installed = Path(__file__).parent / "published"
    return installed if installed.is_dir() else Path(__file__).parents[2] / "conventions"


def _same_as(row: str, find: Callable[[str], Convention]) -> object:
    """The value of another table's row, written as `JIBAR-SWAP.day_count`."""
    name, _, feature = row.rpartition(".")
    table = find(name)
    return getattr(table, choose(f"field of {table.name}", feature, table.features()))


def _entry(name: str, rows: dict[str, Any], citation: dict[str, Any], find: Callable[[str], Convention]) -> Convention:
    rows = dict(rows)
    base = find(str(rows.pop("based_on"))) if "based_on" in rows else None
    if base is None and "kind" not in rows:
        raise InputError('say what it starts from, as in based_on = "ZAR-OIS", or give its kind and every field')
    model = type(base) if base else KINDS[choose("kind", rows.pop("kind"), KINDS)]
    inherited = {field: getattr(base, field) for field in model.model_fields} if base else {}
    values: dict[str, Any] = {**inherited, "name": name, "title": "", "aliases": ()}
    sources = dict(base.sources if base else ())
    for feature, given in rows.items():
        if feature not in model.model_fields:
            raise unknown("field", feature, model.features())
        is_cited = isinstance(given, dict) and (given.keys() & {"value", "same_as"} or given.keys() == {"reading"})
        cited = dict(given) if is_cited else {"value": given}  # a reading alone says why a row is not set
        values[feature] = _same_as(str(cited.pop("same_as")), find) if "same_as" in cited else cited.pop("value", None)
        if feature in model.features():
            # A value that names another paper, or is only a reading, takes no table from the file.
            own = "paper" in cited or set(cited) == {"reading"}
            sources[feature] = Source(
                **{part: str(text) for part, text in (cited if own else citation | cited).items()}
            )
    values["sources"] = tuple(sources.items())
    return model(**values)


def _read(path: Path, find: Callable[[str], Convention]) -> list[Convention]:
    try:
        document = tomllib.loads(read_settings(path))
        check_version(document.pop("version", FORMAT_VERSION))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    citation = {part: document.pop(part) for part in _CITATION if part in document} or {"paper": path.name}
    tables: dict[str, Convention] = {}
    for name, rows in document.items():
        if not isinstance(rows, dict):
            raise InputError(f"{path}: put {name} under a heading that names the convention, such as [MY-OIS]")
        try:
            tables[name] = _entry(name, rows, citation, lambda base: tables.get(base) or find(base))
        except InputError as error:
            raise InputError(f"{path}, [{name}]: {error}") from None
    if not tables:
        raise InputError(f"{path} holds no convention: start one with a heading such as [MY-OIS]")
    return list(tables.values())


def _by_name(conventions: list[Convention], name: str) -> Convention:
    for each in conventions:
        if key(name) in map(key, (each.name, *each.aliases)):
            return each
    raise unknown("convention", name, (each.name for each in conventions))


@cache
def published() -> tuple[Convention, ...]:
    """Every convention that ships with the library."""
    tables: list[Convention] = []
    for path in sorted(_published_folder().glob("*.toml")):
        tables.extend(_read(path, partial(_by_name, tables)))
    return tuple(tables)


@cache
def _find(name: str) -> Convention:
    return _by_name(list(published()), name)


def conventions_in(name: str | PathLike[str]) -> list[Convention]:
    """The one that is named, or all of a TOML file's."""
    file, _, chosen = str(name).rpartition("#") if ".toml#" in str(name).lower() else (str(name), "", "")
    if not file.lower().endswith(".toml"):
        return [_find(file)]
    own = _read(Path(file), _find)
    return [_by_name(own, chosen)] if chosen else own


def convention(name: str | PathLike[str], /, **overrides: Any) -> Any:
    """A convention by name or alias, or from a TOML file, as a validated copy with any overrides.

    Where a file holds several, name one as `desk.toml#MY-OIS`.
    """
    table, *more = conventions_in(name)
    if more:
        raise InputError(f"{name} holds {1 + len(more)} conventions: name one, as in {name}#{table.name}")
    return table.replace(**overrides) if overrides else table


def lookup(name: str | PathLike[str] | Convention, model: type[C]) -> C:
    """As `convention`, for a caller that needs one kind."""
    table = name if isinstance(name, Convention) else convention(name)
    if not isinstance(table, model):
        others = ", ".join(each.name for each in published() if isinstance(each, model))
        raise InputError(f"{table.name} is a convention of kind {table.kind}, which does not fit here: use {others}")
    return table


def json_schema() -> dict[str, Any]:
    """The JSON Schema that any convention's JSON satisfies."""
    references, schema = models_json_schema([(model, "validation") for model in KINDS.values()], title="Convention")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "anyOf": list(references.values()), **schema}
