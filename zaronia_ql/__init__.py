"""ZARONIA market conventions as data, built into native QuantLib objects.

The public API is listed in `__init__.pyi`. Each name is imported on first use, so importing the package is instant.
"""

from importlib import import_module

import lazy_loader

from zaronia_ql.values.saved import _restore, open_old_pickles  # noqa: F401 (pickles name it here)

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
open_old_pickles()


def __getattr__(name):
    return import_module("importlib.metadata").version("zaronia-ql") if name == "__version__" else _public(name)
