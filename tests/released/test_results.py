"""A release's book has the same dates, amounts, values and risk."""

import io

import pytest

from tests.released import records
from tests.released.records import cases, changes


@pytest.mark.parametrize(("release", "path"), cases(lambda release: sorted(release.glob("results/*.csv"))))
def test_report_has_the_same_rows(release, path):
    text = io.StringIO()
    records.write_rows(records.report(path.stem), text)
    old, new = records.read_rows(path.read_text()), records.read_rows(text.getvalue())
    assert [row["id"] for row in new] == [row["id"] for row in old]
    assert [change for was, row in zip(old, new, strict=True) for change in changes(was, row, was["id"])] == []
