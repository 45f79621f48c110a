"""Swaps against BBSW."""

from typing import Literal, Self

from pydantic import model_validator

from zaronia_ql.conventions.index_names import index_name
from zaronia_ql.conventions.indexes import index_convention
from zaronia_ql.conventions.jibar import JibarRules
from zaronia_ql.conventions.linear import TermSwapConvention
from zaronia_ql.products.swaps.terms import Swap
from zaronia_ql.values.errors import InputError


class BBSWSwap(Swap[TermSwapConvention]):
    """A swap against 3-month BBSW, or with `index="BBSW6M"` a half-yearly one."""

    convention_model = TermSwapConvention
    default_currency = "AUD"

    product: Literal["bbsw_swap"] = "bbsw_swap"

    @model_validator(mode="after")
    def _on_bbsw(self) -> Self:
        if isinstance(self.rules, JibarRules):
            raise InputError(f"{self.rules.name} is a convention for Jibar: use the product jibar_swap")
        return self

    @property
    def standard_convention(self) -> str:
        index = self.rules.index if self.convention else index_name(str(dict(self.overrides).get("index")))
        return (str(index).startswith("BBSW") and index_convention(str(index)).swap) or "AUD-SWAP-3M"
