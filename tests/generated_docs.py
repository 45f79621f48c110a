"""Rewrites the manual's generated pages from the code and the convention tables: python -m tests.generated_docs

What stands above a page's marker is written, and is kept. Signatures come from the source text and options from their
declarations, as what Python, pandas and Typer print for them changes from release to release.
"""

import ast
import dataclasses
import inspect
import re
import textwrap
from enum import Enum
from functools import cached_property
from itertools import groupby, pairwise
from pathlib import Path
from typing import get_args

from pydantic import BaseModel
from typer.models import ArgumentInfo

import zaronia_ql as zq
from zaronia_ql.cli.app import app
from zaronia_ql.conventions.base import display
from zaronia_ql.conventions.registry import KINDS, published
from zaronia_ql.products.terms import Trade

DOCS = Path(__file__).parents[1] / "docs"
MARKER = "<!-- `python -m tests.generated_docs` writes the rest of this page. -->"


def table(header, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join(map(line, [header, ["---"] * len(header), *rows]))


def link(heading, text=None):
    return f"[{text or heading}](#{re.sub(r'[^a-z0-9_-]', '', heading.lower().replace(' ', '-'))})"


def summary(item):
    """A docstring's first paragraph."""
    return " ".join(inspect.cleandoc(item.__doc__ or "").split("\n\n")[0].split())


def conventions():
    ordered = sorted(published(), key=lambda each: list(KINDS).index(each.kind))
    papers = sorted({source.paper for each in ordered for _, source in each.sources} - {""})
    yield "## Index"
    yield table(
        ["Name", "Kind", "Title", "Aliases"],
        [(link(each.name), f"`{each.kind}`", each.title, ", ".join(each.aliases)) for each in ordered],
    )
    yield "## Sources"
    yield "\n".join(f"{number}. {paper}" for number, paper in enumerate(papers, 1))
    for kind, members in groupby(ordered, key=lambda each: each.kind):
        model = KINDS[kind]
        yield f"## Kind `{kind}`"
        yield summary(model)
        marks = dict.fromkeys(model.features(), " †") | dict.fromkeys(model.computing_features(), "")
        meanings = [(f"`{name}`{mark}", model.model_fields[name].description or "") for name, mark in marks.items()]
        yield f"<details><summary>What each field means</summary>\n\n{table(['Field', 'Meaning'], meanings)}"
        yield "</details>"
        for each in members:
            yield f"### {each.name}"
            yield f"{each.title}."
            yield table(["Field", "Value", "Source"], convention_rows(each, papers))


def convention_rows(convention, papers):
    for name in convention.features():
        if name in dict(convention.sources):
            source = convention.source(name)
            paper = f"[{papers.index(source.paper) + 1}] " if source.paper else ""
            yield f"`{name}`", display(getattr(convention, name)), paper + source.place


def option(parameter):
    """A command's argument or option: its spelling, its help and its default."""
    hint, declared = get_args(parameter.annotation)[:2]
    kind = get_args(hint)[0] if type(None) in get_args(hint) else hint
    required, notes = parameter.default is parameter.empty, [declared.help or ""]
    choices = isinstance(kind, type) and issubclass(kind, Enum)
    if choices and not all(each.value in notes[0] for each in kind):
        notes.append(f"One of {', '.join(f'`{each.value}`' for each in kind)}.")
    if isinstance(declared, ArgumentInfo):
        spelling = declared.metavar or parameter.name.upper()
    else:
        # Inside Annotated, Typer keeps an option's first name as its default.
        names = [name for name in (declared.default, *(declared.param_decls or ())) if isinstance(name, str)]
        value = declared.metavar or {bool: "", int: "N", float: "NUMBER", Path: "PATH"}.get(kind, "VALUE")
        spelling = f"{', '.join(names) or '--' + parameter.name.replace('_', '-')} {value}".strip()
        if getattr(kind, "__origin__", None) is list and "repeated" not in notes[0]:
            notes.append("May be repeated.")
    unset = parameter.default is None or parameter.default is False or parameter.default == ""
    default = "required" if required else "" if unset else f"`{getattr(parameter.default, 'value', parameter.default)}`"
    return f"`{spelling}`", " ".join(notes), default


def shown_options(command):
    parameters = inspect.signature(command).parameters.values()
    return [option(each) for each in parameters if not get_args(each.annotation)[1].hidden]


def commands():
    found = {each.name: inspect.unwrap(each.callback) for each in app.registered_commands}
    options = {name: shown_options(each) for name, each in found.items()}
    usual = [row for row in options["price"] if row[0].startswith(("`--format", "`--output"))]
    yield "## Index"
    yield table(["Command", "Purpose"], [(link(name, f"`{name}`"), summary(each)) for name, each in found.items()])
    for name, command in found.items():
        yield f"## {name}"
        yield inspect.cleandoc(command.__doc__)
        yield table(["Argument or option", "Meaning", "Default"], [row for row in options[name] if row not in usual])
        for flag in ("--format", "--output"):
            if not any(flag in spelling for spelling, _, _ in options[name]):
                yield f"It has no `{flag}`."


def definition(item):
    return ast.parse(textwrap.dedent(inspect.getsource(item))).body[0]


def constant(name, function):
    """A default that is the name of some text, as that text."""
    value = inspect.unwrap(function).__globals__.get(name)
    return repr(value) if isinstance(value, str) else name


def signature(name, function):
    """As the source has it, without `self` and the types of the arguments."""
    node = definition(function)
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    arguments = re.sub(r"^(self|cls)\b(, /)?(, )?", "", ast.unparse(node.args))
    arguments = re.sub(r"(?<==)[A-Z_]+\b(?![a-z])", lambda name: constant(name[0], function), arguments)
    result = ast.unparse(node.returns).strip("'") if node.returns else "Any"
    return f"`{name}({arguments})" + ("`" if result in ("Any", "None") else f" -> {result}`")


def model_fields(model):
    for name, field in model.model_fields.items():
        if name != "version":
            unset = field.default_factory or field.default in (None, (), "")
            default = "required" if field.is_required() else "" if unset else f"`{display(field.default)}`"
            choices = [f"`{each}`" for each in get_args(field.annotation) if isinstance(each, str)]
            meaning = (field.description or "") + (f" One of {', '.join(choices)}." if len(choices) > 1 else "")
            yield f"`{name}`", meaning, default


def members(cls):
    """A result's fields, and the methods and properties that the library defines."""
    if dataclasses.is_dataclass(cls):
        for node, following in pairwise([*definition(cls).body, None]):
            if isinstance(node, ast.AnnAssign) and not node.target.id.startswith("_"):
                yield f"`.{node.target.id}`", following.value.value if isinstance(following, ast.Expr) else ""
    owners = [each for each in reversed(cls.__mro__) if each.__module__.startswith("zaronia_ql")]
    for name, member in {name: member for each in owners for name, member in vars(each).items()}.items():
        if name.startswith(("_", "model_")):
            continue
        if isinstance(member, property | cached_property):
            yield f"`.{name}`", summary(member)
        elif inspect.isfunction(function := getattr(member, "__func__", member)):
            yield signature(f"{'' if function is member else cls.__name__}.{name}", function), summary(function)


def class_section(name, cls):
    yield f"### {name}"
    yield summary(cls)
    if issubclass(cls, BaseModel):
        shared = [*model_fields(Trade)] if issubclass(cls, Trade) else []
        yield table(["Keyword", "Meaning", "Default"], [row for row in model_fields(cls) if row not in shared])
    elif "__init__" in vars(cls) and not dataclasses.is_dataclass(cls) and not issubclass(cls, Exception):
        yield signature(name, cls.__init__)
    if not issubclass(cls, Trade) and (rows := [*members(cls)]):
        yield table(["Member", "Purpose"], rows)


def public_names(module=zq, prefix=""):
    for name in sorted(module.__all__, key=str.casefold):
        item = getattr(module, name)
        yield from public_names(item, f"{prefix}{name}.") if inspect.ismodule(item) else [(prefix + name, item)]


def api():
    names = dict(public_names())
    classes = {name: item for name, item in names.items() if inspect.isclass(item)}
    trades = {name: item for name, item in classes.items() if issubclass(item, Trade)}
    yield "## Functions"
    functions = [(signature(name, item), summary(item)) for name, item in names.items() if name not in classes]
    yield table(["Function", "Purpose"], functions)
    yield "## Trades"
    yield "Every trade takes these keywords, and those under its class. Any other overrides a field of its convention."
    yield table(["Keyword", "Meaning", "Default"], [row for row in model_fields(Trade) if row[0] != "`product`"])
    for name, cls in trades.items():
        yield from class_section(name, cls)
    yield "## Other classes"
    for name, cls in classes.items():
        if name not in trades:
            yield from class_section(name, cls)


PAGES = {"conventions.md": conventions, "commands.md": commands, "api.md": api}


def current(page):
    written = (DOCS / page).read_text(encoding="utf-8").partition(MARKER)[0]
    return "\n\n".join([written.rstrip(), MARKER, *PAGES[page]()]) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(current(page), encoding="utf-8", newline="\n")
