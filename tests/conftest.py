import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
import QuantLib as ql
from hypothesis import settings

from zaronia_ql.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("seeded")

STYLE = re.compile(r"\x1b\[[0-3]m")
"""Bold, dim and italic, which tables have on a terminal."""
PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    """The path of a publisher's file, which the repository does not hold."""

    def path(name):
        if not (PUBLIC_DATA / name).exists():
            pytest.skip(f"needs the publisher's file {name} in ../shared/data")
        return PUBLIC_DATA / name

    return path


@pytest.fixture(autouse=True)
def _quantlib_as_new():
    yield
    ql.Settings.instance().resetEvaluationDate()
    ql.IndexManager.instance().clearHistories()


@pytest.fixture
def write(tmp_path):
    """Writes text to a file under a temporary folder, and gives its path."""

    def file(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return file


class Run(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs the command in this process. A fault of ours raises, where a user would get a message."""
    monkeypatch.setenv("ZARONIA_QL_DEBUG", "1")

    def run(*arguments):
        with pytest.raises(SystemExit) as exit_:
            main([str(each) for each in arguments])
        out, err = capsys.readouterr()
        return Run(exit_.value.code, STYLE.sub("", out), err)

    return run


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Makes standard output a terminal of some width, without colours."""

    def of_width(width):
        monkeypatch.setattr(type(sys.stdout), "isatty", lambda _: True)
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setenv("NO_COLOR", "1")

    return of_width


@pytest.fixture
def python():
    """Runs code in a new interpreter, and gives what it printed."""
    return lambda code: subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
