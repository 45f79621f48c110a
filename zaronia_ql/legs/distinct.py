"""A book has far fewer distinct dates than trades, so what follows from dates alone is worked out once for each."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from zaronia_ql.dates.serials import Flags, Indices

_FEW = 200
"""Among fewer rows, the search costs more than it saves."""
_LARGEST_KEY = 2**62


def distinct(columns: Sequence[Indices | Flags]) -> tuple[Indices | slice, Indices]:
    """Of rows of whole numbers from 0: one of each kind, and each row's place among those."""
    rows = np.arange(len(columns[0]))
    if len(rows) < _FEW:
        return slice(None), rows
    keys, kinds = np.zeros(len(rows), np.int64), 1
    for column in columns:
        if (values := int(column.max()) + 1) > 1:
            if kinds * values > _LARGEST_KEY:
                keys, kinds = pd.factorize(keys)[0], len(rows)
            keys, kinds = keys * values + column, kinds * values
    place, found = pd.factorize(keys)
    examples = np.empty(len(found), np.int64)
    examples[place] = rows
    return examples, place
