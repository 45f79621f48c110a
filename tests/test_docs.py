"""Runs every example of the README and the manual, each page in a folder that holds the template."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.+?)\")?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def words(text):
    return text.replace("─", " ").split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_shows(page, cli, terminal, write, tmp_path, monkeypatch, capsys):
    """A block with a title is a file. A `text` block is part of what the block before it showed on a terminal."""
    terminal(100)
    monkeypatch.chdir(tmp_path)
    assert cli("template", ".").code == 0
    names, printed = {}, ""
    for language, title, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            write(title, code)
        elif language == "python":
            exec(code, names)
            printed = capsys.readouterr().out
        elif language == "sh":
            printed = ""
            for line in code.replace("\\\n", " ").splitlines():
                if command := re.search(r"(?:^|/)zaronia-ql (.*)", line):
                    result = cli(*shlex.split(command[1], comments=True))
                    assert result.code == (1 if "exits with 1" in line else 0), f"{line}\n{result.err}"
                    printed += result.out
        elif language == "text":
            lines = [words(line) for line in printed.splitlines()]
            assert [line for line in code.splitlines() if words(line) and words(line) not in lines] == [], printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_manuals_own_pytest_file_passes_and_fails_on_a_wrong_builder(write):
    ((title, code),) = [each[1:] for each in BLOCK.findall((ROOT / "docs" / "audit.md").read_text("utf-8")) if each[1]]
    wrong = code.replace("ql.Date.isEndOfMonth(start)", "zq.calendar('ZAJO').isEndOfMonth(start)")
    runs = [(write(title, code), ()), (write("test_wrong.py", wrong), ("-k", "last_business_day"))]
    right, wrong = (
        subprocess.run([sys.executable, "-m", "pytest", path, *more], capture_output=True, text=True, cwd=path.parent)
        for path, more in runs
    )
    assert right.returncode == 0 and int(re.search(r"(\d+) passed", right.stdout)[1]) > 500, right.stdout
    assert wrong.returncode == 1 and "endOfMonth=False" in wrong.stdout
