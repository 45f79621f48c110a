import re

import zaronia_ql as zq


def test_every_public_name_is_there_and_documented():
    assert all(getattr(zq, name).__doc__ for name in zq.__all__)


def test_help_shows_a_trades_own_terms_before_and_after_first_use(python):
    code = """
import zaronia_ql as zq
help(zq.OIS)
zq.OIS(trade_date="2026-05-27", tenor="1Y", notional=1, rate=0)
help(zq.OIS)
"""
    signatures = re.findall(r"OIS\( ?\*.*?\*\*\w+", " ".join(python(code).replace("|", " ").split()))
    assert len(signatures) == 2
    assert all("product='ois'" in line and "spread=0.0, notionals=()" in line and "**" in line for line in signatures)


def test_importing_leaves_quantlib_as_it_was(python):
    code = """
import QuantLib as ql
ql.Settings.instance().evaluationDate = ql.Date(2, 1, 2020)
from zaronia_ql import *
print(ql.Settings.instance().evaluationDate.ISO(), end=" ")
print(ql.IndexManager.instance().histories(), ql.SouthAfrica().addedHolidays())
"""
    assert python(code) == "2020-01-02 () ()\n"
