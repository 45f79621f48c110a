from pathlib import Path

import pytest

from tests.released.records import RELEASES

assert RELEASES, "no release's folder is here, so every test would be skipped"


@pytest.fixture(autouse=True)
def _in_its_folder(release, monkeypatch):
    monkeypatch.chdir(release)


def pytest_make_parametrize_id(val):
    return val.name if isinstance(val, Path) else None
