"""The folder that holds one day's inputs."""

from datetime import date
from pathlib import Path

from zaronia_ql.tables.layouts import layout
from zaronia_ql.tables.reader import table_files
from zaronia_ql.values.errors import InputError, warn

EXAMPLE_FOLDER = Path(__file__).parent / "example"
EXAMPLE_DATE = date(2013, 4, 17)

_FILES = layout("JSE files")
INPUTS = _FILES.columns


def input_files(folder: Path) -> dict[str, Path]:
    """A folder's files, and its folder of contributions, by the input that each one is."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the one that holds futures, contributors and contributions")
    inputs: dict[str, Path] = {}
    folders = sorted(path for path in folder.iterdir() if path.is_dir() and not path.name.startswith("."))
    for path in (*folders, *table_files(folder)):
        if match := _FILES.match(path.stem):
            if inputs.setdefault(match.column, path) != path:
                raise InputError(f"{folder} has both {inputs[match.column].name} and {path.name}: keep one")
        elif meant := _FILES.misspelt(path.stem, ()):
            raise InputError(f"{path} looks like a misspelt {meant}: rename it")
        elif path.is_file() and "readme" not in path.stem.lower():
            warn(f"{path} is not used: the folder's files are named {', '.join(INPUTS)}")
    return inputs
