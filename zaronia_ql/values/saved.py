"""Format versions, and pickles that do not depend on where a class is defined.

A pickle holds a public name, the format version and the fields, and `zaronia_ql._restore` makes the object again.
Release 0.1.0 wrote each class's module instead: `_MODULES_OF_0_1_0` has those that are no longer there.
"""

import sys
from dataclasses import fields
from importlib import import_module
from types import ModuleType
from typing import Any, Self, SupportsIndex

from zaronia_ql.values.errors import InputError

FORMAT_VERSION = 1
"""The version of every file, JSON document and pickle that the library saves."""

_MODULES_OF_0_1_0 = {
    "analytics": None,
    "analytics.confirmations": "books.confirmations",
    "trades": None,
    "trades.base": "products.terms",
    "trades.bermudans": "products.bermudans.terms",
    "trades.bond_options": "products.bond_options.terms",
    "trades.caps": "products.caps.terms",
    "trades.ccbs": "products.ccbs.terms",
    "trades.jibar": "products.jibar.terms",
    "trades.ois": "products.ois.terms",
    "trades.swaptions": "products.swaptions.terms",
}


def check_version(version: object) -> int:
    if str(version).removesuffix(".0") != str(FORMAT_VERSION):
        raise InputError(
            f"format version {version} is not one that this release reads ({FORMAT_VERSION}): upgrade zaronia-ql"
        )
    return FORMAT_VERSION


def _saved_class(name: str) -> Any:
    """A public class by its name, or a convention's model by its kind."""
    if name.startswith("kind "):
        return import_module("zaronia_ql.conventions").KINDS.get(name.removeprefix("kind "))
    package = import_module("zaronia_ql")
    return getattr(package, name) if name in package.__all__ else None


def _restore(name: str, version: int, saved: dict[str, Any]) -> Any:
    check_version(version)
    if (cls := _saved_class(name)) is None:
        raise InputError(f"the pickle holds a {name}, which this release lacks: upgrade zaronia-ql")
    return cls._from_saved(saved)


_restore.__module__ = "zaronia_ql"


class Saved:
    """The base of every public class. As it stands, it serves a dataclass."""

    def _saved_name(self) -> str:
        return type(self).__name__

    def _saved(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    @classmethod
    def _from_saved(cls, saved: dict[str, Any]) -> Self:
        return cls(**saved)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if _saved_class(name := self._saved_name()) is not type(self):  # an internal class, or a user's subclass
            return self._from_saved, (self._saved(),)
        return _restore, (name, FORMAT_VERSION, self._saved())


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        home = _MODULES_OF_0_1_0[self.__name__.removeprefix("zaronia_ql.")]
        if home is None or not name[0].isupper():
            raise AttributeError(name)
        return getattr(import_module(f"zaronia_ql.{home}"), name)


def open_old_pickles() -> None:
    """Stand in for the modules that old pickles name. Nothing is imported until a pickle asks for a class."""
    sys.modules.update({f"zaronia_ql.{old}": _MovedModule(f"zaronia_ql.{old}") for old in _MODULES_OF_0_1_0})
