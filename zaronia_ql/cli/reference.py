"""Commands that need no input: the conventions, the conformance suite and the template."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

import zaronia_ql as zq
from zaronia_ql.cli import options as o
from zaronia_ql.cli.output import Format, emit, say


def conventions(
    name: Annotated[
        str | None, typer.Argument(help="A name, an alias, or your own TOML file.", show_default=False)
    ] = None,
    schema: Annotated[bool, typer.Option("--schema", help="Print the JSON Schema instead.")] = False,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """List the conventions, or show one with the source of each value."""
    import pandas as pd
    from rich.console import Console

    from zaronia_ql.conventions.registry import json_schema, published
    from zaronia_ql.tables.writer import write_atomically

    if schema:
        text = json.dumps(zq.convention(name).model_json_schema() if name else json_schema(), indent=2)
        write_atomically(output, text.encode()) if output else print(text)
    elif name is None:
        rows = sorted((each.kind, each.name, each.title, ", ".join(each.aliases)) for each in published())
        frame = pd.DataFrame(rows, columns=["kind", "name", "title", "aliases"])
        emit("conventions", frame[["name", "kind", "title", "aliases"]], form, output)
    elif form == Format.table and output is None:
        Console().print(zq.convention(name)) if sys.stdout.isatty() else print(zq.convention(name))
    else:
        emit("convention", zq.convention(name).table(), form, output)


def validate(
    convention: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Run the examples on your own convention TOML.")
    ] = None,
    fixings: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="Downloads, for the factors whose tables omit rows.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compare your own system's results instead.")
    ] = None,
    form: o.As = Format.table,
    output: o.Output = None,
) -> None:
    """Check the library against the papers' worked numbers."""
    from zaronia_ql.conformance.report import in_brief

    result = zq.validate(conventions=convention or (), fixings=fixings or None, against=against)
    counts = result["status"].value_counts()
    minor = ([] if against or "failed" in counts else ["difference"]) + ([] if convention else ["table"])
    on_screen = form == Format.table and output is None and sys.stdout.isatty()
    shown = in_brief(result) if on_screen and not against else result
    emit(
        "validate",
        shown,
        form,
        output,
        inputs=[against, *(fixings or ())],
        main=["check", "status", "printed", "computed"],
        minor=minor,
    )
    say(", ".join(f"{status}: {count}" for status, count in counts.items()))
    if "failed" in counts:
        raise typer.Exit(1)


def template(folder: Annotated[Path, typer.Argument(help="Where to write them. No file is replaced.")]) -> None:
    """Write the example's trades and illustrative market to a folder, as files to start from."""
    from zaronia_ql.market.data import EXAMPLE_DATE, EXAMPLE_FOLDER

    copy_example(EXAMPLE_FOLDER, folder)
    say(f"In {folder}, try: zaronia-ql price trades.csv --market market --as-of {EXAMPLE_DATE}")


def copy_example(example: Path, folder: Path) -> None:
    from zaronia_ql.tables.writer import write_folder

    names = [path.relative_to(example) for path in sorted(example.rglob("*.csv"))]
    write_folder(folder, {name: (example / name).read_bytes() for name in names})
    print(*(folder / name for name in names), sep="\n")
