"""The base of all plain data: frozen, validated on every way in, and fit for JSON and pickle."""

from collections.abc import Mapping
from inspect import Parameter, Signature
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from zaronia_ql.values.docstrings import field_docstrings
from zaronia_ql.values.errors import InputError, explain
from zaronia_ql.values.saved import Saved


class Frozen(Saved, BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    if not TYPE_CHECKING:  # type checkers keep the signature that the fields give

        def __init__(self, /, **values):
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise InputError(explain(error)) from None

        @classmethod
        def __pydantic_init_subclass__(cls):
            for name, text in field_docstrings(cls).items():
                if name in cls.model_fields:
                    cls.model_fields[name].description = text
            cls._sign()

        @classmethod
        def _sign(cls):
            """For `help`. Pydantic's signature is the base class's until first use, and then full of validators."""
            given = cls.model_fields.items()
            defaults = {name: ... if f.default_factory else f.default for name, f in given if not f.is_required()}
            own = [
                Parameter(name, Parameter.KEYWORD_ONLY, default=defaults.get(name, Parameter.empty))
                for name, _ in given
            ]
            further = [Parameter("convention_fields", Parameter.VAR_KEYWORD)] if "overrides" in defaults else []
            cls.__signature__ = Signature(own + further)

        @classmethod
        def model_rebuild(cls, **options):
            rebuilt = super().model_rebuild(**options)
            cls._sign()
            return rebuilt

    def _saved(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).model_fields}

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """For a pickle that names the class's module. What it had cached is dropped, and newer fields get defaults."""
        saved = {name: value for name, value in state["__dict__"].items() if name in type(self).model_fields}
        super().__setstate__(type(self).model_construct(**saved).__getstate__())

    def __eq__(self, other: object) -> bool:
        """By fields alone: what a model has cached is no part of its value."""
        return type(other) is type(self) and all(
            getattr(self, name) == getattr(other, name) for name in type(self).model_fields
        )

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, name) for name in type(self).model_fields))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**Frozen._saved(self) | changes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As `replace`. Pydantic's own would skip validation."""
        return self.replace(**(update or {}))
