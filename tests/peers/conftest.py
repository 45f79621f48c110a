import os
from importlib.util import find_spec

import pytest


@pytest.fixture(autouse=True)
def _ore_is_installed():
    """ORE is looked for, and never imported: its QuantLib must not meet ours."""
    if find_spec("ORE") is None:
        stop = pytest.fail if os.environ.get("ZARONIA_QL_REQUIRE_PEERS") else pytest.skip
        stop('needs ORE: pip install -e ".[peers]"')
